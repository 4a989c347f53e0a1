"""Deciding which of a model's sides and base only cut the ground off, and so may be moved."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from fem.model.definition import Definition, on_edges
from fem.model.meshing import edges_of
from fem.model.tables.supports_loads import Load, OnEdges, Support
from meshes.mesh import Mesh

LEFT, RIGHT, BASE = "left side", "right side", "base"
OUTWARDS = {LEFT: (-1.0, 0.0), RIGHT: (1.0, 0.0), BASE: (0.0, -1.0)}
AXIS, DECLARED = "it is the axis", "it is a plane of symmetry"
WHOLE = 1 - 1e-6


def edges_at(mesh: Mesh, boundary: str) -> Array:
    if boundary == BASE:
        return mesh.underside
    return mesh.edges_of_side("right" if boundary == RIGHT else "left")


@dataclass(frozen=True)
class Contact:
    """Some part of the works that reaches a boundary."""

    key: str
    cover: float = 0.0  # the share of the model's width that it covers, if it is of a kind that could go on
    dug: bool = False


class Boundaries:
    """`obstacles` says why each boundary that must stay cannot be moved. `continuing` names loads that go on."""

    def __init__(self, model: Definition, mesh: Mesh, continuing: Collection[str] = ()) -> None:
        self.model, self.mesh, self.continuing = model, mesh, continuing
        self.edges = {boundary: edges_at(mesh, boundary) for boundary in OUTWARDS}
        staged = {name for stage in model.stages for name in (*stage.add, *stage.remove)}
        self.supports = {name: each for name, each in model.supports.items() if name not in staged and each.is_on_edges}
        self.obstacles = {boundary: why for boundary in OUTWARDS if (why := self._obstacle(boundary))}
        self.movable = [boundary for boundary in OUTWARDS if boundary not in self.obstacles]

    def _obstacle(self, boundary: str) -> str | None:
        if why := self._declared(boundary) or (self._base_shape() if boundary == BASE else self._side_shape(boundary)):
            return why
        for contact in self._contacts(boundary):
            if boundary == BASE:
                return f"{contact.key} reaches it"
            if not self._continues(contact, boundary):
                return f"{contact.key} reaches it, so it is taken as a plane of symmetry"
        return None

    def _declared(self, boundary: str) -> str | None:
        if boundary == LEFT and self.model.analysis == "axisymmetric":
            return AXIS if self._on_axis() else "it faces the axis"
        edges = self.edges[boundary]
        named = (self._edges_of(name, each) for name, each in self.supports.items() if "symmetry" in name.lower())
        return DECLARED if any(np.isin(edges, held).any() for held in named) else None

    def _on_axis(self) -> bool:
        return self.model.analysis == "axisymmetric" and self.mesh.nodes[:, 0].min() <= self.mesh.tolerance

    def _edges_of(self, name: str, support: Support) -> Array:
        return edges_of(self.mesh, f"supports.{name}", support)

    def _held(self, axis: str) -> Array:
        """The edges that are held along x or y in every stage."""
        if not self.model.supports:
            return np.concatenate([self.edges[each] for each in (OUTWARDS if axis == "x" else [BASE])])
        axis_edges = self.edges[LEFT] if axis == "x" and self._on_axis() else np.empty(0, dtype=int)
        held = (self._edges_of(name, each) for name, each in self.supports.items() if axis in each.fix)
        return np.concatenate([axis_edges, *held])

    def _nodes(self, edges: Array) -> Array:
        return np.unique(self.mesh.edges.nodes[edges, :2])

    def _side_shape(self, side: str) -> str | None:
        edges, nodes = self.edges[side], self._nodes(self.edges[side])
        if not len(edges):
            return "the ground does not end there in an upright side"
        if not np.isin(edges, self._held("x")).all():
            return "supports do not hold all of it in every stage"
        foot = nodes[self.mesh.nodes[nodes, 1].argmin()]
        if len(nodes) > len(edges) + 1:
            return "an opening reaches it, so it is taken as a plane of symmetry"
        if foot not in self._nodes(np.intersect1d(self.edges[BASE], self._held("y"))):
            return "it does not stand on a supported base"
        return None

    def _base_shape(self) -> str | None:
        edges, nodes = self.edges[BASE], self._nodes(self.edges[BASE])
        if not np.isin(edges, self._held("y")).all():
            return "supports do not hold all of it in every stage"
        runs = np.diff(self.mesh.nodes[self.mesh.edges.nodes[edges, :2], 0])
        if len(nodes) > len(edges) + 1 or (runs <= self.mesh.tolerance).any():
            return "it is stepped or in pieces"
        for side in (LEFT, RIGHT):
            if not np.isin(nodes, self._nodes(np.intersect1d(self.edges[side], self._held("x")))).any():
                return f"it does not meet a supported {side}, so it is taken as a firm foundation"
        return None

    def _continues(self, contact: Contact, side: str) -> bool:
        """A blanket goes on. So does a load or a fill that runs most of the way from works on the other side."""
        if contact.cover >= WHOLE or contact.key in [f"loads.{name}" for name in self.continuing]:
            return True
        other = LEFT if side == RIGHT else RIGHT
        mirrored = bool(self._declared(other)) or any(
            each.cover < WHOLE and (each.dug or not each.cover) for each in self._contacts(other)
        )
        return mirrored and contact.cover > 0.5 and not contact.dug

    def _contacts(self, boundary: str) -> Iterator[Contact]:
        if len(self.edges[boundary]):
            yield from self._ground_contacts(boundary)
            yield from self._placed_contacts(boundary)

    def _ground_contacts(self, boundary: str) -> Iterator[Contact]:
        """Regions that are dug, filled, changed or reinforced, or that take up only part of a slice."""
        mesh = self.mesh
        beside = {mesh.regions[index] for index in mesh.cell_region[mesh.edges.left[self.edges[boundary]]]}
        for stage in self.model.stages:
            for names, dug in ((stage.remove, True), (stage.add, False), (tuple(stage.materials), False)):
                for name in sorted(beside.intersection(names)):
                    chosen = np.isin(np.array(mesh.regions), names)[mesh.cell_region]
                    edges = np.logical_or(*mesh.cells_beside(chosen))
                    yield Contact(f"regions.{name}", self._cover(np.flatnonzero(edges)), dug)
        yield from (Contact(f"regions.{name}") for name in sorted(beside) if self.model.regions[name].z)
        for name, bars in self.model.reinforcements.items():
            if beside.intersection(bars.regions):
                yield Contact(f"reinforcements.{name}")

    def _placed_contacts(self, boundary: str) -> Iterator[Contact]:
        """Loads, structures, and the supports that are not those of the sides and the base."""
        outer = np.concatenate(list(self.edges.values()))
        for key, item in on_edges(self.model):
            if getattr(item, "covers_plane", False):
                continue  # it is on a whole plane of a slice, and goes on with that plane
            if isinstance(item, Support | Load) and item.point is not None:
                if self._reaches(boundary, np.array([item.point])):
                    yield Contact(key)
            elif isinstance(item, Support | Load):
                if not item.is_on_edges:
                    continue  # it acts on a beam or a cable, which is looked at itself
                edges = edges_of(self.mesh, key, item)
                if isinstance(item, Support) and key.removeprefix("supports.") in self.supports:
                    edges = np.setdiff1d(edges, outer)
                if np.isin(self._nodes(edges), self._nodes(self.edges[boundary])).any():
                    yield Contact(
                        key, self._cover(edges) if is_uniform(item) and not np.isin(edges, outer).any() else 0
                    )
            elif self._reaches(boundary, self._points_of(key, item)):
                yield Contact(key)
        for name, cable in self.model.cables.items():
            if self._reaches(boundary, cable.path()[:, :2]):
                yield Contact(f"cables.{name}")

    def _points_of(self, key: str, item: OnEdges) -> Array:
        """A beam's line may leave the ground."""
        return np.array(item.line) if item.line else self.mesh.nodes[self._nodes(edges_of(self.mesh, key, item))]

    def _reaches(self, boundary: str, points: Array) -> bool:
        """Whether any point is on a boundary or past it."""
        along, near = self.mesh.nodes[self._nodes(self.edges[boundary])], 2 * self.mesh.tolerance
        if boundary == BASE:
            return bool((points[:, 1] <= np.interp(points[:, 0], *along[along[:, 0].argsort()].T) + near).any())
        return bool(((points - along[0]) @ OUTWARDS[boundary] >= -near).any())

    def _cover(self, edges: Array) -> float:
        """The share of the model's width that has one of these edges above or below it."""
        spans = np.sort(self.mesh.nodes[self.mesh.edges.nodes[edges, :2], 0], axis=1)
        starts, ends = spans[spans[:, 0].argsort()].T
        gaps = np.maximum(starts[1:] - np.maximum.accumulate(ends)[:-1], 0)
        return float((ends.max() - starts[0] - gaps.sum()) / np.ptp(self.mesh.nodes[:, 0]))


def is_uniform(item: OnEdges) -> bool:
    """Whether it is a load of one stress along edges of the ground."""
    return (
        isinstance(item, Load) and item.is_on_edges and (item.traction is not None or isinstance(item.pressure, float))
    )
