"""Where water can enter or leave the ground in one stage, and where it cannot pass."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem.errors import InputError
from fem.model.meshing import edges_of, node_of
from fem.model.phases import Phase
from fem.model.tables.water import Sides, WaterBoundary
from fem.solvers.discretisation.domain import Domain
from meshes.geometry2d import sum_above
from meshes.mesh import Mesh
from meshes.modify.open_edges import Split, split

# The names of the lines that every outline has. Those of the water boundaries are their keys.
WALLS, OPEN_AIR, BURIED, SIDES = "walls", "open air", "buried", "open sides"
EXITS = "exits"  # exposed ground that no wall or drain covers, whatever head it is given


def exposed_edges(domain: Domain, phase: Phase, fixed: Array, held_top: bool = False) -> tuple[Array, Array, Array]:
    """The boundary that no support holds; +1 or -1 for ground on its left or right; and whether it is in the open.

    An edge is in the open if unheld boundary joins it to one that sees the sky. A buried opening is not, so it is dry.
    `held_top` takes in the held edges that see the sky.
    """
    mesh = domain.mesh
    left, right = domain.sides_in_ground(np.arange(len(mesh.edges.left)), domain.active_cells(phase))
    edges = np.flatnonzero(left != right)
    sides = np.where(left[edges], 1.0, -1.0)
    nodes = mesh.edges.nodes[edges, :2]
    ends = mesh.nodes[nodes]
    chords = sides[:, None] * (ends[:, 1] - ends[:, 0])
    held = fixed[domain.unknowns.movement(nodes, (0, 1))].all(axis=1)
    free = ~(held | (np.abs(chords[:, ::-1]) <= mesh.tolerance)).all(axis=1)
    sees_sky = (chords[:, 0] < -mesh.tolerance) & (sum_above(ends, sides, ends.mean(axis=1)) <= mesh.tolerance)
    links = coo_array((np.ones((free | sees_sky).sum()), tuple(nodes[free | sees_sky].T)), (len(mesh.nodes),) * 2)
    chain = connected_components(links, directed=False)[1][nodes[:, 0]]
    chosen = free | (sees_sky & held_top)
    return edges[chosen], sides[chosen], np.isin(chain, chain[sees_sky])[chosen]


def boundaries_in(domain: Domain, phase: Phase) -> dict[str, WaterBoundary]:
    """The water boundaries that are present, by key, in the model's order."""
    given = domain.model.water_boundaries
    present = phase.names("water_boundaries")
    return {f"water_boundaries.{name}": boundary for name, boundary in given.items() if name in present}


def wall_edges(domain: Domain, phase: Phase) -> Array:
    """The edges that no water can cross: those of beams, linings and closed boundaries."""
    walls = [edges_of(domain.mesh, key, each) for key, each in boundaries_in(domain, phase).items() if each.closed]
    for structures in domain.structures:
        if structures.kind.watertight:
            walls += [structures.edges_of(name) for name in sorted(phase.names(structures.table))]
    return _joined(walls)


def _on_springs(domain: Domain, phase: Phase) -> Array:
    """The unknowns that springs bear on. To the flow, a bed of springs is a support like any other."""
    sprung = np.zeros(domain.size, dtype=bool)
    for name in phase.names("springs"):
        if not (bed := domain.model.springs[name]).covers_plane:
            edges = edges_of(domain.mesh, f"springs.{name}", bed)
            sprung[domain.unknowns.movement(domain.mesh.edges.nodes[edges].ravel(), (0, 1))] = True
    return sprung


@dataclass(frozen=True, eq=False)
class Outline:
    """The ground through which water flows. Its conditions are named lines of the mesh, so they outlast refinement."""

    mesh: Mesh
    conducting: Array  # of each cell
    given: dict[str, WaterBoundary]

    @classmethod
    def of(cls, domain: Domain, phase: Phase, fixed: Array, conducting: Array) -> Outline:
        mesh = domain.mesh
        given = boundaries_in(domain, phase)
        lines = {key: edges_of(mesh, key, each) for key, each in given.items() if each.point is None}
        for key in given.keys() - lines.keys():
            node_of(mesh, key, given[key].point or (0, 0))
        lines[WALLS] = wall_edges(domain, phase)
        edges, _, open_air = exposed_edges(domain, phase, fixed | _on_springs(domain, phase), held_top=True)
        opened, closed = _sides(domain, phase, conducting)
        # Rain leaves the ground under it exposed. Any other condition replaces what the edge would have had.
        taken = _joined([lines[WALLS], *(lines[key] for key in given.keys() & lines if given[key].inflow is None)])
        exposed = ~np.isin(edges, _joined([taken, opened, closed, mesh.underside]))
        covered = [lines[key] for key in given.keys() & lines if given[key].drain]
        exits = np.setdiff1d(edges, _joined([lines[WALLS], *covered, closed, mesh.underside]))
        lines[SIDES] = np.setdiff1d(opened, _joined(list(lines.values())))
        lines[OPEN_AIR], lines[BURIED] = edges[exposed & open_air], edges[exposed & ~open_air]
        lines[EXITS] = exits
        named = {name: mesh.edges.nodes[found, :2] for name, found in lines.items()}
        return cls(replace(mesh, lines=named), conducting, given)

    @cached_property
    def cut(self) -> Split:
        """The mesh, opened along the walls and wherever the conducting ground ends."""
        left, right = self.mesh.edges.left, self.mesh.edges.right
        rim = np.flatnonzero((right >= 0) & (self.conducting[left] != self.conducting[right]))
        return split(self.mesh, np.union1d(rim, self.mesh.edges_named(WALLS)))

    def faces(self, name: str) -> tuple[Array, Array]:
        """The nodes (face, node) of a line in the cut mesh, with conducting ground on their left, and that cell.

        A line inside the ground has two faces. A point is a face with no length in each cell round it.
        """
        mesh, cut = self.mesh, self.cut
        if name in mesh.lines:
            edges = mesh.edges_named(name)
            cells = np.append(mesh.edges.left[edges], mesh.edges.right[edges])
            nodes = np.vstack([cut.left[edges], cut.right[edges][:, [1, 0, 2][: cut.right.shape[1]]]])
        else:
            node = node_of(mesh, name, self.given[name].point or (0, 0))
            edges, places = np.nonzero(mesh.edges.nodes == node)
            cells = np.append(mesh.edges.left[edges], mesh.edges.right[edges])
            nodes = np.append(cut.left[edges, places], cut.right[edges, places])[:, None].repeat(cut.left.shape[1], 1)
        kept = (cells >= 0) & self.conducting[cells]
        return nodes[kept], cells[kept]


def _joined(lists: list[Array]) -> Array:
    return np.unique(np.concatenate([np.empty(0, dtype=np.int64), *lists]))


def _sides(domain: Domain, phase: Phase, conducting: Array) -> tuple[Array, Array]:
    """The edges of the model's upright sides that are said to be open, and those that are closed."""
    mesh = domain.mesh
    sides = phase.water.sides or Sides()
    found: dict[str | None, list[Array]] = {"open": [], "closed": [], None: []}
    x = mesh.nodes[:, 0]
    key = "water.sides"
    for name, distance in (("left", x - x.min()), ("right", x.max() - x)):
        edges = np.flatnonzero((distance <= mesh.tolerance)[mesh.edges.nodes].all(axis=1) & conducting[mesh.edges.left])
        state = getattr(sides, name)
        if name == "left" and domain.kinematics.axisymmetric and x.min() <= mesh.tolerance:
            if state == "open" and (phase.water.steady or phase.stage.timed):
                raise InputError(f"{key}.left", "it is the axis, which no water can cross", 'give "closed"')
            state = "closed"
        if state is None and len(edges) and phase.water.steady:
            cause = f"it is missing, and the flow in stage {phase.stage.name!r} reaches that side"
            raise InputError(f"{key}.{name}", cause, 'give "open" if the table sets its head, or else "closed"')
        found[state].append(edges)
    return _joined(found["open"]), _joined(found["closed"])
