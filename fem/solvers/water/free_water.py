"""The water that stands outside the ground: in a river, a pit or a reservoir.

Its level is the table's, unless a face has a level of its own: that of a `head` or a drain on it in steady flow, or the
table of the region that was dug away beside it. Such a pool also wets the watertight faces next to it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from elements.geometry import EdgeGeometry
from fem.model.meshing import edges_of
from fem.model.phases import Phase
from fem.model.tables.water import level_of
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.probes import Probes
from fem.solvers.water.boundaries import boundaries_in, exposed_edges, wall_edges

NONE = -1  # in place of the number of a face, an edge or a cell
NO_WATER = -np.inf  # the level where there is none
PROBED = 1000  # times the nudge of `beside`: how far from a beam its cell is looked for


def beside(domain: Domain, nodes: Array, sides: Array | float) -> Array:
    """The points (edge, point, 2) just to the left (+1) or right (-1) of some edges, where a table may step."""
    geometry = EdgeGeometry.of(domain.xy[nodes], domain.kinematics)
    aside = 2 * domain.mesh.tolerance * np.reshape(sides, (-1, 1)) * geometry.left_normals[..., 0]
    return geometry.positions + (aside * (np.abs(geometry.tangents[..., 0]) < 1e-6))[..., None] * [1, 0]


@dataclass(frozen=True, eq=False)
class _Faces:
    """The exposed edges of the ground, and then both sides of each element of a beam that stands free of it."""

    nodes: Array  # (face, node): those on which the water presses
    sides: Array  # +1 where the ground or the beam is on the left of its nodes, and -1 where it is on the right
    edges: Array  # of the mesh. A free beam has NONE
    outside: Array  # the cell that is absent beyond each face, or NONE
    in_open: Array  # false in a buried opening
    watertight: Array

    @classmethod
    def of(cls, domain: Domain, phase: Phase, fixed: Array) -> _Faces:
        mesh, beams = domain.mesh, domain.beams
        edges, sides, in_open = exposed_edges(domain, phase, fixed, held_top=True)
        on_left = sides > 0
        inside = np.where(on_left, mesh.edges.left[edges], mesh.edges.right[edges])
        outside = np.where(on_left, mesh.edges.right[edges], mesh.edges.left[edges])
        watertight = np.isin(edges, wall_edges(domain, phase)) | ~domain.porous_cells(phase)[inside]
        # Water outside a wall with an interface presses on the wall, and the joint behind it has the ground's.
        on_wall = np.isin(edges, np.intersect1d(domain.opened, beams.edges))
        nodes = np.where(on_wall[:, None], beams.carrier[edges], domain.side_nodes(edges, on_left))

        free = np.tile(beams.out_of_ground(domain.active_cells(phase)), (2, 1))
        free_sides = np.repeat([1.0, -1.0], len(free) // 2)
        free_outside = np.full(len(free), NONE)
        if len(free) and phase.water.regions:
            places = beside(domain, free, -PROBED * free_sides).mean(axis=1)
            free_outside = Probes.at(mesh, places, reach=0).cells
        everywhere = np.ones(len(free), dtype=bool)
        return cls(
            nodes=np.vstack([nodes, free]),
            sides=np.append(sides, free_sides),
            edges=np.append(edges, np.full(len(free), NONE)),
            outside=np.append(outside, free_outside),
            in_open=np.append(in_open, everywhere),
            watertight=np.append(watertight, everywhere),
        )


class FreeWater:
    """Arrays are indexed by face. `ends` run with the ground or the beam on their left, and water on their right."""

    def __init__(self, domain: Domain, phase: Phase, fixed: Array) -> None:
        self.domain = domain
        self.phase = phase
        self._faces = faces = _Faces.of(domain, phase, fixed)
        self.nodes = faces.nodes
        self.sides = faces.sides
        self.edges = faces.edges
        self._corners = np.where(faces.sides[:, None] > 0, faces.nodes[:, :2], faces.nodes[:, 1::-1])
        self.ends = domain.xy[self._corners]
        self.places = beside(domain, faces.nodes, -faces.sides)  # (face, point, 2)
        self._all = np.arange(len(faces.nodes))
        self._pools = self._given_levels()  # NaN where a table decides
        if (sources := self._sources()).any():
            self._spread(sources)

    def level(self, faces: Array, x: Array) -> Array:
        """The level (face, point) of the water outside some faces, at some x along each."""
        water = self.phase.water
        mesh = self.domain.mesh
        outside = self._faces.outside[faces]
        level = water.level(x)
        for name, table in water.regions.items():
            own = (outside != NONE) & (mesh.cell_region[outside] == mesh.regions.index(name))
            level[own] = level_of(table, x[own])
        level[~self._faces.in_open[faces]] = NO_WATER
        pools = self._pools[faces, None]
        return np.where(np.isnan(pools), level, pools)

    def depths(self) -> Array:
        """The depth of water (face, point) at the integration points."""
        return np.maximum(self.level(self._all, self.places[..., 0]) - self.places[..., 1], 0)

    def wetted(self) -> Array:
        """The x and y of both ends of each face that has water on it, and that water's level (face, 5)."""
        levels = self.level(self._all, self.places[..., 0]).mean(axis=1)
        wet = levels > self.ends[..., 1].min(axis=1) + self.domain.mesh.tolerance
        return np.column_stack([self.ends.reshape(-1, 4), levels])[wet]

    def _given_levels(self) -> Array:
        levels = np.full(len(self._all), np.nan)
        if not self.phase.water.steady:
            return levels
        for key, boundary in boundaries_in(self.domain, self.phase).items():
            if boundary.point is not None:
                continue
            on_it = np.isin(self.edges, edges_of(self.domain.mesh, key, boundary))
            if boundary.head is not None:
                levels[on_it] = boundary.head
            elif boundary.drain:  # one that lies under a slab does not drain the water on top of it
                levels[on_it & ~self._faces.watertight & np.isnan(levels)] = NO_WATER
        return levels

    def _sources(self) -> Array:
        """The faces that have a level of their own."""
        faces, mesh = self._faces, self.domain.mesh
        with_tables = [mesh.regions.index(name) for name in self.phase.water.regions]
        dug = (faces.outside != NONE) & np.isin(mesh.cell_region[faces.outside], with_tables)
        return ~np.isnan(self._pools) | (dug & faces.in_open)

    def _spread(self, sources: Array) -> None:
        """Carry each source's level along the watertight faces on both sides of it."""
        passable = self._faces.watertight & ~sources
        levels = self.level(self._all, self.places[..., 0]).max(axis=1)
        following = self._following()
        preceding = np.full(len(following), NONE)
        preceding[following[following != NONE]] = self._all[following != NONE]
        for onward, near_end in ((following, 0), (preceding, 1)):
            heights = self.ends[:, near_end, 1]
            for source in np.flatnonzero(sources & (onward != NONE) & passable[onward]).tolist():
                run = self._run(source, onward, heights, passable, levels)
                self._pools[run] = np.fmax(self._pools[run], levels[source])

    def _run(self, source: int, onward: Array, heights: Array, passable: Array, levels: Array) -> list[int]:
        """The faces that a source reaches in one direction. `heights` is that of the end at which each is entered."""
        run: list[int] = []
        tolerance = self.domain.mesh.tolerance
        face = onward[source]
        while face != NONE and len(run) < len(onward):
            otherwise = levels[face if passable[face] else run[-1]]
            if heights[face] >= max(levels[source], otherwise) - tolerance:
                return run
            if not passable[face]:  # it has passed over a drowned crest, and the far side belongs to other water
                entered = heights[[*run, face]]
                return run[: np.flatnonzero(entered >= entered.max() - tolerance)[-1]]
            run.append(face)
            face = onward[face]
        return run

    def _following(self) -> Array:
        """The face that comes next after each, with the same water on its right."""
        origin = self.domain.origin[self._corners]
        starts, ends = np.where(origin >= 0, origin, self._corners).T  # the two sides of a joint meet in one place
        chords = self.ends[:, 1] - self.ends[:, 0]
        bearings = np.arctan2(chords[:, 1], chords[:, 0])
        leaving: dict[int, list[int]] = {}
        for face, node in enumerate(starts.tolist()):
            leaving.setdefault(node, []).append(face)
        following = np.full(len(starts), NONE)
        for face, node in enumerate(ends.tolist()):
            if choices := leaving.get(node):
                # Turning anticlockwise from the way back. To go back along a beam's other side is the last choice.
                turns = (bearings[choices] - bearings[face] - np.pi - 1e-9) % (2 * np.pi)
                following[face] = choices[turns.argmin()]
        return following
