"""The one source of each stage's steady water pressure: in the pores, in joints and outside the ground.

It also gives the weight that water adds to the ground. Pressure is positive.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator

import numpy as np
from numpy import ndarray as Array

from fem.model.phases import Phase
from fem.model.tables.water import level_of
from fem.solvers.discretisation.constraints import Constraints
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.geostatic import overburden
from fem.solvers.discretisation.probes import Probes
from fem.solvers.water.boundaries import exposed_edges
from fem.solvers.water.free_water import NONE, FreeWater, beside
from fem.solvers.water.seepage import Seepage
from meshes.geometry2d import sum_above

KEPT_FLOWS = 2  # a stage looks back only to the one before it
INSIDE = 0.999  # a cell's nodes are drawn in by this much, so that a table that steps at its side is read on its own


class Groundwater:
    """Lists of arrays are at the integration points, block by block."""

    def __init__(self, domain: Domain, constraints: Constraints) -> None:
        self.domain = domain
        self.constraints = constraints
        self.changes_weight = any(material.water_weight for material in domain.materials)
        self._flows: dict[Hashable, Seepage] = {}
        self._cells = [np.arange(span.start, span.stop) for span in domain.cut.mesh.spans]

    def sections(self) -> Iterator[Groundwater]:
        """The water of each plane section: a slice has one for each layer."""
        yield self

    def spread(self, phase: Phase, forces: list[Array]) -> Array:
        """The model's forces, from those of each section."""
        return forces[0]

    def is_dry(self, phase: Phase) -> bool:
        water = phase.water
        return not (water.table or water.regions or water.steady or any(each.ru for each in self.domain.materials))

    def unit_weight(self, phase: Phase) -> float:
        return phase.water.derived(self.domain.units)["unit_weight"]

    def pressure_of(self, phase: Phase, pressure_head: Array) -> Array:
        return self.unit_weight(phase) * np.maximum(pressure_head, 0)

    def seepage(self, phase: Phase) -> Seepage:
        """Stages with the same flow share it. It is checked here, and solved when it is first read."""
        items = frozenset(item for item in phase.present if item[0] not in ("loads", "cables", "interfaces"))
        key = phase.water.table, phase.water.sides, items, tuple(phase.materials.values())
        flow = self._flows.pop(key, None) or Seepage(self.domain, phase, self.constraints.fixed(phase))
        self._flows = dict([*self._flows.items(), (key, flow)][-KEPT_FLOWS:])
        return flow

    def level(self, phase: Phase, cells: Array, x: Array) -> Array:
        """The level (cell, point) of each cell's own table. Cell -1 has the general one, and no table is at -inf."""
        level = phase.water.level(x)
        mesh = self.domain.cut.mesh
        for name, table in phase.water.regions.items():
            own = (cells >= 0) & (mesh.cell_region[cells] == mesh.regions.index(name))
            level[own] = level_of(table, x[own])
        return level

    def under_table(self, phase: Phase, cells: Array, places: Array) -> Array:
        """The depth of places (cell, point, 2) under their cells' tables. It is negative above them."""
        return np.maximum(self.level(phase, cells, places[..., 0]) - places[..., 1], -self.domain.mesh.extent)

    def pressure_head(self, phase: Phase, cells: Array, places: Array) -> Array:
        """The same from the flow, in the ground that has any."""
        still = self.under_table(phase, cells, places)
        if not phase.water.steady:
            return still
        found = self.seepage(phase).pressure_head(np.repeat(cells, still.shape[1]), places.reshape(-1, 2))
        return np.where(np.isnan(found).reshape(still.shape), still, found.reshape(still.shape))

    def pore_pressures(self, phase: Phase) -> list[Array]:
        domain = self.domain
        ratios = np.array([np.nan if material.ru is None else material.ru for material in domain.materials])
        porous = np.array([material.porous for material in domain.materials])
        weights = [0.0] * len(domain.solids) if np.isnan(ratios).all() else self.total_overburden(phase)
        pressures = []
        for solid, cells, weight in zip(domain.solids, self._cells, weights, strict=True):
            material = solid.committed["material"][:, None]
            from_head = self.pressure_of(phase, self.pressure_head(phase, cells, solid.geometry.positions))
            pressure = np.where(np.isnan(ratios[material]), from_head, ratios[material] * weight)
            pressures.append(pressure * porous[material] * solid.active[:, None])
        return pressures

    def in_joints(self, phase: Phase) -> tuple[Array, Array]:
        """The pressure (side, edge, point) in the joints, left and then right, and that in the pores of each side.

        A wall parts the water of its two sides. A plain joint has the greater pressure of the ground that feeds it.
        """
        domain, edges = self.domain, self.domain.opened
        cells = np.array([domain.mesh.edges.left[edges], domain.mesh.edges.right[edges]])
        present = np.array(domain.sides_in_ground(edges, domain.active_cells(phase)))[..., None]
        porous = domain.porous_cells(phase)[cells][..., None]
        faces = np.array([self._at_face(phase, cells[0], 1), self._at_face(phase, cells[1], -1)])
        # Watertight ground feeds no joint, unless it is given a table of its own or has no other ground beside it.
        feeds = porous | domain.cells_of(phase.water.regions)[cells][..., None] | ~porous.any(axis=0)
        shared = (faces * feeds).max(axis=0) * present.all(axis=0)
        walled = np.isin(edges, domain.beams.edges)[:, None]
        return np.where(walled, faces * present, shared), faces * porous * present

    def _at_face(self, phase: Phase, cells: Array, side: int) -> Array:
        """The pressure (edge, point) that the cells on one side of the joints would have, if they were porous."""
        domain = self.domain
        places = beside(domain, domain.cut.left[domain.opened], side)
        pressure = self.pressure_of(phase, self.pressure_head(phase, cells, places))
        has_ratio = np.array([material.ru is not None for material in domain.materials])[domain.cell_materials(phase)]
        if not has_ratio[cells].any():
            return pressure
        probes = Probes.within(domain.mesh, places.reshape(-1, 2), np.repeat(cells, places.shape[1]))
        pores = probes.reader(domain.solids)([block[..., None] for block in self.pore_pressures(phase)])
        return np.where(has_ratio[cells, None], pores.reshape(pressure.shape), pressure)

    def saturate(self, phase: Phase) -> None:
        """Give the ground under the water its saturated weight. In a cell that the surface cuts, that is graded.

        Undrained ground loses none until it has consolidated to the end.
        """
        if not self.changes_weight:
            return
        for solid, cells in zip(self.domain.solids, self._cells, strict=True):
            nodes = self.domain.xy[solid.nodes]
            places = solid.geometry.positions
            middle = places.mean(axis=1, keepdims=True)
            rim = self.pressure_head(phase, cells, middle + INSIDE * (nodes - middle))
            low, high = rim.min(axis=1, keepdims=True), rim.max(axis=1, keepdims=True)
            graded = np.clip(0.5 + 2 * self.pressure_head(phase, cells, places) / (high - low + 1e-300), 0, 1)
            kept = solid.committed["saturation"] * (
                solid.committed["undrained"][:, None] & (not phase.stage.consolidate)
            )
            solid.amend(saturation=np.maximum(np.where(low >= 0, 1.0, np.where(high <= 0, 0.0, graded)), kept))

    def total_overburden(self, phase: Phase) -> list[Array]:
        """The weight of the ground above each point, and of any water that stands on it."""
        domain = self.domain
        active = self.domain.active_cells(phase)
        dry, gains = np.array([(each.unit_weight, each.water_weight) for each in domain.materials]).T
        places = np.vstack([solid.geometry.positions.reshape(-1, 2) for solid in domain.solids])
        weight = overburden(domain.mesh, dry[domain.cell_materials(phase)] * active, places)
        if not self.is_dry(phase):
            weight += self._gained(phase, gains[domain.cell_materials(phase)] * active, places)
            weight += self.pressure_of(phase, self.surface(phase, places[:, 0])[1])
        return self.by_block(weight)

    def free_water(self, phase: Phase) -> FreeWater:
        return FreeWater(self.domain, phase, self.constraints.fixed(phase))

    def wetted_faces(self, phase: Phase) -> Array | None:
        """What results keep of the free water."""
        return None if self.is_dry(phase) else self.free_water(phase).wetted()

    def surface(self, phase: Phase, x: Array) -> tuple[Array, Array]:
        """The level of the top of the ground at each x, and the depth of the water on it."""
        mesh = self.domain.mesh
        free = self.free_water(phase)
        edges, sides, _ = exposed_edges(self.domain, phase, np.zeros(self.domain.size, dtype=bool))
        ends = free.ends
        covered = sum_above(mesh.nodes[mesh.edges.nodes[edges, :2]], sides, ends.mean(axis=1)) > mesh.tolerance
        upward = ends[:, 0, 0] - ends[:, 1, 0] > mesh.tolerance
        top = np.flatnonzero(upward & ~covered & (free.edges != NONE))
        top = top[np.argsort(ends[top, :, 0].min(axis=1))]
        over = top[np.maximum(np.searchsorted(ends[top, :, 0].min(axis=1), x, side="right") - 1, 0)]
        (x0, y0), (x1, y1) = ends[over].transpose(1, 2, 0)
        ground = y0 + (y1 - y0) * np.clip((x - x0) / (x1 - x0), 0, 1)
        return ground, np.maximum(free.level(over, x[:, None])[:, 0] - ground, 0)

    def by_block(self, values: Array) -> list[Array]:
        shapes = [solid.geometry.volumes.shape for solid in self.domain.solids]
        blocks = np.split(values, np.cumsum([cells * points for cells, points in shapes])[:-1])
        return [block.reshape(shape) for block, shape in zip(blocks, shapes, strict=True)]

    def _gained(self, phase: Phase, gains: Array, places: Array) -> Array:
        """What saturation adds to the weight above some places, given what it adds to each cell's unit weight."""
        mesh = self.domain.mesh
        weight = np.zeros(len(places))
        if gains.any() and phase.water.steady:
            (flow := self.seepage(phase)).solve()
            network = flow.network
            cells = flow.parents[flow.network.cell]
            wet = _wet_fraction((flow.flow.head - network.y)[network.triangles]) * gains[cells]
            corners = network.xy[network.triangles[wet > 0]]
            sides = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 2)
            weight += sum_above(sides, np.repeat(wet[wet > 0], 3), places)
            gains = gains * ~np.isin(np.arange(len(gains)), cells)
        if not gains.any():
            return weight
        tables = [phase.water.regions.get(name, phase.water.table) for name in mesh.regions]
        for table in sorted(set(tables) - {()}):
            own = gains * np.array([each == table for each in tables])[mesh.cell_region]
            surface = np.column_stack([places[:, 0], np.maximum(level_of(table, places[:, 0]), places[:, 1])])
            weight += overburden(mesh, own, places) - overburden(mesh, own, surface)
        return weight


def _wet_fraction(values: Array) -> Array:
    """The fraction of each triangle in which a linear function is positive, from its values (triangle, 3)."""
    low, middle, high = np.sort(values, axis=1).T
    with np.errstate(divide="ignore", invalid="ignore"):
        cut = np.where(middle < 0, high**2 / (high - middle), high - low - low**2 / (middle - low)) / (high - low)
    return np.where(low >= 0, 1.0, np.where(high <= 0, 0.0, cut))
