"""The trough over a stage's tunnels beside Peck's, and the damage to buildings on each."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.definition import Definition
from fem.model.tables.buildings import Building
from fem.results.settlement.losses import Digging
from fem.results.settlement.surface import Surface
from fem.solvers.discretisation.probes import Probes
from fem.solvers.discretisation.surface import surface_nodes
from fem.solvers.record import Record

# Peck's i over the depth (O'Reilly & New, "Settlements above tunnels in the United Kingdom"). Drained ground with at
# least this friction counts as sand.
IN_CLAY, IN_SAND, SANDY = 0.5, 0.35, 30
# A computed trough is doubted if its i is over this share of the depth, if this share of its settlement is left at the
# model's edge, or if the ground beside it heaves by this share of its volume.
FLAT, EDGE, HEAVE = 0.8, 0.2, 0.15
REACH, POINTS = 5, 400  # Peck's trough is drawn out to so many times i
TUNNEL_KEYS = ("x", "depth", "volume_loss", "trough_factor", "max_settlement")  # of each, in the summary


@dataclass(frozen=True)
class Opening:
    """A tunnel, with its other half if it lies on a plane of symmetry."""

    x: float
    depth: float
    area: float
    trough_factor: float
    volume_loss: float
    stage: int  # the position of the last stage that dug it

    @property
    def width(self) -> float:
        """Peck's i."""
        return self.trough_factor * self.depth

    @property
    def max_settlement(self) -> float:
        """Of its own Peck trough."""
        return self.volume_loss * self.area / (math.sqrt(2 * math.pi) * self.width)


class Settlement:
    def __init__(self, model: Definition, record: Record, digging: Digging) -> None:
        assert record.fields is not None
        self.model, self.record, self.digging = model, record, digging
        mesh, nodes = record.mesh, surface_nodes(record.mesh, record.active)
        x, self._level = np.maximum.accumulate(mesh.nodes[nodes, 0]), mesh.nodes[nodes, 1]
        ux, uy, uz = record.fields.displacement[nodes].T
        # A side that the digging reaches, and that holds the ground, is a plane of symmetry.
        sides = [float(x[end]) for end in (0, -1) if ux[end] == 0 and self._reaches(digging.dug, x[end])]
        self.surface = Surface(x, ux, uy, uz, mirror=sides[0] if len(sides) == 1 else None)

    def _reaches(self, cells: Array, x: float) -> bool:
        mesh = self.record.mesh
        corners = [block.corners[cells[span]].ravel() for block, span in zip(mesh.blocks, mesh.spans, strict=True)]
        return bool((np.abs(mesh.nodes[np.concatenate(corners), 0] - x) <= mesh.tolerance).any())

    @cached_property
    def openings(self) -> list[Opening]:
        """In the order in which they were dug. A tunnel beside a plane of symmetry comes after its mirror image."""
        if self.model.analysis == "axisymmetric":
            return []
        dug, mirror = self.digging.dug, self.surface.mirror
        body = self.record.mesh.bodies(dug)
        found = []
        for label in np.unique(body[dug]):
            if (opening := self._opening(body == label)) is None:
                continue
            if mirror is not None and opening.x != mirror:
                found.append(replace(opening, x=2 * mirror - opening.x))
            found.append(opening)
        return sorted(found, key=lambda opening: opening.stage)

    def _opening(self, cells: Array) -> Opening | None:
        """None if it is an open cut."""
        mesh, digging, mirror = self.record.mesh, self.digging, self.surface.mirror
        areas = mesh.areas[cells]
        area, (x, y) = float(areas.sum()), areas @ mesh.centroids[cells] / areas.sum()
        loss = float(areas @ digging.volume_loss[cells] / area)
        if mirror is not None and self._reaches(cells, mirror):
            x, area = mirror, 2 * area
        if (depth := float(np.interp(x, self.surface.x, self._level) - y)) <= 0:
            return None
        given = digging.trough_factor[cells][np.argsort(digging.stage[cells])]
        given = given[~np.isnan(given)]
        factor = float(given[-1]) if len(given) else self._factor(x, y, depth)
        return Opening(float(x), depth, area, factor, loss, int(digging.stage[cells].max()))

    def _factor(self, x: float, y: float, depth: float) -> float:
        """The mean over the ground above the axis."""
        above = np.column_stack([np.full(100, x), y + depth * (np.arange(100) + 0.5) / 100])
        cells, soils = Probes.at(self.record.mesh, above).cells, list(self.model.materials.values())
        sandy = np.array([soil.friction_angle >= SANDY and soil.porous and not soil.undrained for soil in soils])
        return round(float(np.where(sandy[self.record.material[cells[cells >= 0]]], IN_SAND, IN_CLAY).mean()), 3)

    @cached_property
    def trough(self) -> Any:
        return self.surface.trough()

    @property
    def volume_loss(self) -> float:
        """Of the computed trough, over the tunnels that were dug since the last reset, or over all if none was."""
        since_reset = [each for each in self.openings if each.stage >= self.digging.last_reset]
        return float(self.trough.volume / sum(opening.area for opening in since_reset or self.openings))

    @cached_property
    def empirical(self) -> Surface:
        """The sum of each tunnel's own Gaussian trough, by Peck. The ground moves towards each tunnel's axis."""
        spans = [each.x + REACH * each.width * np.linspace(-1, 1, POINTS + 1) for each in self.openings]
        ends = self.surface.x[[0, -1]]
        x = np.concatenate([*spans, ends, [] if self.surface.mirror is None else 2 * self.surface.mirror - ends])
        x = np.sort(x)
        x = x[np.append(True, np.diff(x) > 1e-6 * np.ptp(x))]
        ux, uy = np.zeros((2, len(x)))
        for each in self.openings:
            down = each.max_settlement * np.exp(-(((x - each.x) / each.width) ** 2) / 2)
            ux, uy = ux - down * (x - each.x) / each.depth, uy - down
        return Surface(x, ux, uy, 0 * x)

    def empirical_summary(self, buildings: Mapping[str, Building]) -> dict[str, Any]:
        last = self.openings[-1]
        return {
            "max_settlement": self.empirical.max_settlement,
            "trough_width": last.width,
            "trough_factor": last.trough_factor,
            "buildings": damage_on(self.empirical, buildings),
        }

    def doubts(self) -> Iterator[str]:
        """Why the computed trough is not like one in the field."""
        trough, surface = self.trough, self.surface
        depth, spread = max(each.depth for each in self.openings), np.ptp([each.x for each in self.openings]) / 2
        edges = [-surface.uy[end] for end in (0, -1) if surface.x[end] != surface.mirror]
        if trough.heave_volume > HEAVE * trough.volume:
            share = f"{trough.heave_volume / trough.volume:.0%} of the trough's volume" if trough.volume else "all over"
            yield (
                f"The settlement trough is governed by the model's boundaries: the surface heaves by {share}, as the "
                "tunnel floats on the ground under it. Give a volume_loss, "
                "and soil that is stiffer at depth and in unloading."
            )
        if max(edges) > EDGE * trough.max_settlement > 0:
            yield (
                "The settlement trough reaches the side of the model, "
                f"with {max(edges) / trough.max_settlement:.0%} of "
                "its depth. Make the model wider, and give the soil small-strain stiffness."
            )
        elif trough.volume and (trough.width is None or trough.width > math.hypot(FLAT * depth, 1.5 * spread)):
            yield (
                "The settlement trough is flatter than those in the field, so it understates distortion. "
                "Give the soil small-strain stiffness, and judge buildings on the empirical trough."
            )

    def summary(self) -> dict[str, Any]:
        """The entries that a stage gains."""
        entries: dict[str, Any] = (
            {"buildings": damage_on(self.surface, self.model.buildings)} if self.model.buildings else {}
        )
        if self.openings:
            entries["trough"] = {
                "max_settlement": self.trough.max_settlement,
                "trough_width": self.trough.width,
                "volume_loss": self.volume_loss,
                "tunnels": [{key: getattr(each, key) for key in TUNNEL_KEYS} for each in self.openings],
                "empirical": self.empirical_summary(self.model.buildings),
            }
        return entries


def damage_on(surface: Surface, buildings: Mapping[str, Building]) -> dict[str, dict[str, Any]]:
    """A building that has no unbroken ground under it is left out."""
    found = {}
    for name, each in buildings.items():
        try:
            found[name] = asdict(
                surface.damage(each.start, each.end, each.height, stiffness_ratio=each.stiffness_ratio)
            )
        except InputError:
            continue
    return found
