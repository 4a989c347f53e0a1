"""Beams: on the mesh's edges in the ground, and on nodes of their own outside it or between interfaces."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import pairwise

import numpy as np
from numpy import ndarray as Array

from elements.beam import CURVATURE, HOOP_CURVATURE, OUT_OF_PLANE, STRETCH, Beam
from elements.shapes import EDGES
from fem.errors import InputError
from fem.model.meshing import directed, edges_of
from fem.model.tables.structures import Beam as BeamTable
from fem.solvers.discretisation.ground import GroundParts
from fem.solvers.discretisation.probes import Probes
from fem.solvers.discretisation.structures.base import Piece, Readings, Structures, limit, reading, since_built
from meshes.geometry2d import chainages, place, project
from meshes.mesh import pair_keys

# With this shear stiffness, shear deflects a beam by under a thousandth of what bending does.
OVER_AXIAL = 10  # times the axial stiffness
OVER_BENDING = 1e5  # times the bending stiffness over the span squared
REACH = 0.05  # of an element's length: how far from a beam the end of a cable that is tied to it may be
ELEMENTS_OUTSIDE = 24  # along a beam that is wholly out of the ground


class Beams(Structures):
    table = "beams"

    def __init__(self, ground: GroundParts) -> None:
        self.ground = ground
        self.names = list(ground.model.beams)
        self.parts = []
        self.carrier = ground.cut.left  # the nodes that a beam on each of the mesh's edges would have
        self.edges = np.empty(0, dtype=int)
        self.owner = np.empty(0, dtype=int)
        self.nodes = ground.cut.left[:0]
        self.rotations = self.nodes
        if not self.names:
            return
        tables = list(ground.model.beams.values())
        edges = [self._edges(name, table) for name, table in ground.model.beams.items()]
        self.edges = np.concatenate(edges)
        self._free_from_joints()
        self._loose: list[int] = np.unique(self.carrier[self.edges]).tolist()
        nodes = [self._elements(name, table, own) for name, table, own in zip(self.names, tables, edges, strict=True)]
        self.nodes = np.concatenate(nodes)
        self.owner = np.repeat(np.arange(len(nodes)), [len(rows) for rows in nodes])
        # Beams that meet share a rotation, unless one is hinged.
        hinge = np.array([index + 1 if table.hinged else 0 for index, table in enumerate(tables)])[self.owner]
        joints, joint = np.unique(self.nodes * (len(tables) + 1) + hinge[:, None], return_inverse=True)
        lengths = np.linalg.norm(ground.xy[self.nodes[:, 1]] - ground.xy[self.nodes[:, 0]], axis=1)
        rotations = ground.unknowns.add_block("rotation", len(joints), scale=1 / lengths.mean())
        self.rotations = rotations[joint.reshape(self.nodes.shape)]
        spans = np.bincount(self.owner, lengths)
        self.spans = spans
        self.stiffness = {name: table.of(table.thickness) for name, table in ground.model.beams.items()}
        self.part = Beam(self.nodes, self.rotations, ground.unknowns, self._sections())
        capacities = np.array([(limit(table.axial_capacity), limit(table.moment_capacity)) for table in tables])
        self.part.capacity[..., [STRETCH, CURVATURE, OUT_OF_PLANE, HOOP_CURVATURE]] = np.tile(capacities, 2)[
            self.owner, None
        ]
        self.parts = [self.part]

    def _sections(self) -> Array:
        axial, bending = np.array([self.stiffness[name] for name in self.names]).T
        shear = np.maximum(OVER_AXIAL * axial, OVER_BENDING * bending / self.spans**2)
        weights = [table.own_weight for table in self.ground.model.beams.values()]
        return np.column_stack([axial, bending, shear, weights])[self.owner]

    def stiffen(self, stiffness: dict[str, tuple[float, float]]) -> None:
        """Give each beam an EA and an EI for the loads to come."""
        if self.names and stiffness != self.stiffness:
            self.stiffness = stiffness
            self.part.set_stiffness(self._sections())

    def creep(self, names: Collection[str], before: dict[str, tuple[float, float]]) -> None:
        """Let some beams keep their strains as their stiffness falls from what it was, so that they shed load."""
        if not names:
            return
        stress = self.part.committed["stress"].copy()
        for name in names:
            axial, bending = np.minimum(np.divide(self.stiffness[name], before[name]), 1)
            stress[self.owner == self.names.index(name)] *= [axial, bending, bending, axial, bending]
        self.part.amend(stress=stress)

    def _edges(self, name: str, table: BeamTable) -> Array:
        mesh = self.ground.mesh
        return (
            mesh.edges_along(np.array(table.line))
            if table.line and not table.group
            else edges_of(mesh, f"beams.{name}", table)
        )

    def _free_from_joints(self) -> None:
        """On an interface a beam has its own nodes, except at a tip inside the ground, where it bears on the ground."""
        ground, mesh = self.ground, self.ground.mesh
        sliding = np.unique(mesh.edges.nodes[np.intersect1d(self.edges, ground.opened)])
        copied = np.bincount(ground.cut.origin) > 1
        copied[mesh.edges.nodes[mesh.on_outer_boundary]] = True
        sliding = sliding[copied[sliding]]
        own = np.full(len(mesh.nodes), -1)
        own[sliding] = ground.add_nodes(mesh.nodes[sliding], sliding)
        self.carrier = np.where(own[mesh.edges.nodes] >= 0, own[mesh.edges.nodes], ground.cut.left)

    def _elements(self, name: str, table: BeamTable, edges: Array) -> Array:
        """In order along the line, if there is one."""
        ground = self.ground
        mesh = self.ground.mesh
        nodes = self.carrier[edges]
        if table.group or not table.line:
            nodes = directed(mesh, table, edges, nodes)
            starts, ends = (np.bincount(column, minlength=len(ground.xy)) for column in nodes[:, :2].T)
            for node in np.flatnonzero((starts + ends == 2) & (starts != ends)):
                cause = f"its curves run against each other at {place(ground.xy[node])}, so it has no one right side"
                raise InputError(f"beams.{name}.group", cause, "draw them all one way, or give a line")
            return nodes
        flipped = nodes[:, [1, 0, 2][: nodes.shape[1]]]
        line = np.array(table.line)
        runs = []
        length = chainages(line)[-1]
        for start, end in pairwise(line):
            if (span := float(np.linalg.norm(end - start))) <= mesh.tolerance:
                continue
            on, chainage = (
                v.reshape(-1, 2)
                for v in project(ground.xy[nodes[:, :2]].reshape(-1, 2), np.array([start, end]), mesh.tolerance)
            )
            rows = np.where(chainage[:, :1] < chainage[:, 1:], nodes, flipped)[on.all(axis=1)]
            chainage = np.sort(chainage[on.all(axis=1)], axis=1)
            reached = 0.0
            for row in [*np.argsort(chainage[:, 0]), None]:
                first, last = (span, span) if row is None else chainage[row]
                if first - reached > 2 * mesh.tolerance:
                    ends = start + np.outer([reached, first], (end - start) / span)
                    runs.append(self._outside(name, ends, length / ELEMENTS_OUTSIDE))
                runs += [] if row is None else [rows[row : row + 1]]
                reached = last
        return np.concatenate(runs)

    def _outside(self, name: str, ends: Array, size: float) -> Array:
        """Elements across a stretch with no ground, with a node wherever something else meets it."""
        model = self.ground.model
        mesh = self.ground.mesh
        span = float(np.linalg.norm(ends[1] - ends[0]))
        if (Probes.at(mesh, ends[0] + np.outer([0.25, 0.5, 0.75], ends[1] - ends[0]), reach=1e-6).cells >= 0).any():
            cause = "it crosses cells of the mesh"
            raise InputError(f"beams.{name}.line", cause, "on an imported mesh, lay it along edges and end it at nodes")
        marks = [point for beam in model.beams.values() for point in beam.line or ()]
        marks += [support.point for support in model.supports.values() if support.point]
        marks += [load.point for load in model.loads.values() if load.point]
        on, chainage = project(np.array(marks), ends, mesh.tolerance)
        stops = np.unique(np.round(np.append(chainage[on], [0, span]) / span, 7))
        width = self.carrier.shape[1] - 1
        runs = [
            np.linspace(a, b, width * int(np.ceil((b - a) * span / size - 1e-6)) + 1)[1:] for a, b in pairwise(stops)
        ]
        chain = np.array(
            [self._node(ends[0] + fraction * (ends[1] - ends[0])) for fraction in np.concatenate([[0], *runs])]
        )
        return np.column_stack(
            [chain[:-1:width], chain[width::width], chain[1::2]][: width + 1] if width == 2 else [chain[:-1], chain[1:]]
        )

    def _node(self, point: Array) -> int:
        ground = self.ground
        near = np.flatnonzero(np.hypot(*(ground.xy[self._loose] - point).T) <= 2 * ground.mesh.tolerance)
        if len(near):
            return self._loose[near[0]]
        node = ground.mesh.node_at(point)
        self._loose.append(int(ground.add_nodes(point[None])[0]) if node is None else node)
        return self._loose[-1]

    def nodes_of(self, name: str) -> Array:
        return self.nodes[self.owner == self.names.index(name)]

    def rotations_at(self, nodes: Array) -> Array:
        return np.unique(self.rotations[np.isin(self.nodes, nodes)])

    def edges_of(self, name: str) -> Array:
        return self.edges_under(self.nodes_of(name))

    def edges_under(self, nodes: Array) -> Array:
        """The mesh's edges that carry the beam with some nodes."""
        return self.edges[np.isin(self.carrier[self.edges], nodes).all(axis=1)]

    def is_built(self, name: str) -> bool:
        return bool(self.part.active[self.owner == self.names.index(name)].any())

    def out_of_ground(self, active_cells: Array) -> Array:
        """The nodes of the elements that are built and have ground on neither side."""
        if not self.parts:
            return self.nodes
        buried = self.carrier[self.edges[np.any(self.ground.sides_in_ground(self.edges, active_cells), axis=0)]]
        return self.nodes[self.part.active & ~np.isin(pair_keys(self.nodes[:, :2]), pair_keys(buried[:, :2]))]

    def node_at(self, point: tuple[float, float]) -> int | None:
        nodes = self.nodes.ravel()
        near = nodes[np.hypot(*(self.ground.xy[nodes, :2] - point).T) <= 2 * self.ground.mesh.tolerance]
        return int(near[0]) if len(near) else None

    def tie(self, key: str, name: str, point: Array) -> tuple[Array, Array]:
        """The nodes and weights that give a beam's movement at a point on it."""
        rows = self.nodes_of(name)
        start, end = self.ground.xy[rows[:, 0]], self.ground.xy[rows[:, 1]]
        fraction = np.clip(np.einsum("ei,ei->e", point - start, end - start) / np.square(end - start).sum(axis=1), 0, 1)
        weights = EDGES[rows.shape[1]].values(2 * fraction[:, None] - 1)
        misses = np.linalg.norm(np.einsum("ea,eai->ei", weights, self.ground.xy[rows]) - point, axis=1)
        best = misses.argmin()
        if misses[best] > REACH * np.linalg.norm(end[best] - start[best]):
            raise InputError(key, f"that end is {misses[best]:.3g} away from beam {name!r}", "put it on the beam")
        return rows[best], weights[best]

    def place(self, present: Collection[str], active_cells: Array) -> None:
        for part in self.parts:
            part.activate(np.array([name in present for name in self.names])[self.owner])

    def pieces(self) -> Iterator[Piece]:
        for index, name in enumerate(self.names):
            yield Piece(name, self.part, self.part.active & (self.owner == index), self.part.positions)

    def at_capacity(self) -> list[str]:
        if not self.parts:
            return []
        return [self.names[index] for index in np.unique(self.owner[self.part.at_capacity()])]

    def read(self) -> Readings:
        if not self.parts:
            return {}
        diagrams = self.part.diagrams() | since_built(self.part.own_movement())
        built = np.unique(self.owner[self.part.active])
        return {self.names[index]: reading(self.owner == index, self.part.ends, **diagrams) for index in built}
