"""Where excess pore pressure can leave the ground. Drained ground is an outlet only if it leads to one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem.model.phases import Phase
from fem.model.tables.water import Sides
from fem.solvers.discretisation.constraints import Constraints
from fem.solvers.discretisation.domain import Domain
from fem.solvers.water.boundaries import BURIED, OPEN_AIR, SIDES, WALLS, Outline


def drainage_outline(domain: Domain, phase: Phase, fixed: Array) -> tuple[Outline, Array]:
    """The undrained ground, and the faces (face, node) of its cut mesh at which the excess pressure is zero."""
    undrained = domain.undrained_cells(phase)
    outline = Outline.of(domain, phase, fixed, undrained)
    draining = domain.porous_cells(phase) & domain.active_cells(phase) & ~undrained & ~domain.shut_in(phase)
    return outline, np.vstack([_own_outlets(outline), _faces_against(outline, draining)])


def sealed_cells(outline: Outline, outlets: Array) -> Array:
    """The conducting cells from which no water can reach some faces."""
    of_nodes, of_cells = _bodies(outline)
    return outline.conducting & ~np.isin(of_cells, of_nodes[outlets[:, :2]])


def dead_ends(domain: Domain, phase: Phase, fixed: Array) -> Array:
    """The drained cells that touch undrained ground, and lead to no outlet.

    A layer that runs from one side of the model to the other is taken to go on beyond it, unless both are closed.
    """
    undrained = domain.cells_of_undrained_material(phase)
    drained = domain.porous_cells(phase) & domain.active_cells(phase) & ~undrained
    if domain.kinematics.sliced or not (undrained.any() and drained.any()):
        return np.zeros_like(drained)
    outline = Outline.of(domain, phase, fixed, drained)
    of_nodes, of_cells = _bodies(outline)
    touching = np.isin(of_cells, of_nodes[_faces_against(outline, undrained)[:, :2]])
    closed_in = touching & sealed_cells(outline, _own_outlets(outline))

    x = outline.cut.mesh.nodes[:, 0]
    tolerance = domain.mesh.tolerance
    sides = phase.water.sides or Sides()
    on_axis = domain.kinematics.axisymmetric and x.min() <= tolerance
    if sides.right == "closed" and (sides.left == "closed" or on_axis):
        return closed_in
    across = np.intersect1d(of_nodes[x <= x.min() + tolerance], of_nodes[x >= x.max() - tolerance])
    return closed_in & ~np.isin(of_cells, across)


class ShutInGround:
    """The drained cells of each stage whose water is trapped, because they are a dead end."""

    def __init__(self, domain: Domain, constraints: Constraints, sequence: Sequence[Phase]) -> None:
        self._domain = domain
        self._constraints = constraints
        self._phases = {phase.stage.name: phase for phase in sequence}
        self._found: dict[str, Array] = {}

    def cells(self, phase: Phase) -> Array:
        """A step within a stage has the cells of the whole stage."""
        name = phase.stage.name
        if name not in self._found:
            self._found[name] = self._find(self._phases[name])
        return self._found[name]

    def _find(self, phase: Phase) -> Array:
        domain = self._domain
        fixed = self._constraints.fixed(phase)
        cells = dead_ends(domain, phase, fixed)
        if not (cells.any() and phase.stage.consolidate):
            return cells
        # The stage asks for the excess pressure to go. Where it has no other way out, a dead end must take it.
        undrained = domain.cells_of_undrained_material(phase)
        outline = Outline.of(domain, phase, fixed, undrained | cells)
        draining = domain.porous_cells(phase) & domain.active_cells(phase) & ~outline.conducting
        return cells & ~sealed_cells(outline, np.vstack([_own_outlets(outline), _faces_against(outline, draining)]))


def _own_outlets(outline: Outline) -> Array:
    """The faces that are exposed, or on an open side, a drain or a head."""
    given = [key for key, each in outline.given.items() if each.drain or each.head is not None]
    return np.vstack([outline.faces(name)[0] for name in (OPEN_AIR, BURIED, SIDES, *given)])


def _faces_against(outline: Outline, others: Array) -> Array:
    """The faces at which the conducting ground meets some other cells, with no wall between."""
    edges, conducting = outline.mesh.edges, outline.conducting
    passable = (edges.right >= 0) & ~np.isin(np.arange(len(edges.left)), outline.mesh.edges_named(WALLS))
    on_left = outline.cut.left[passable & conducting[edges.left] & others[edges.right]]
    on_right = outline.cut.right[passable & conducting[edges.right] & others[edges.left]]
    return np.vstack([on_left, on_right])


def _bodies(outline: Outline) -> tuple[Array, Array]:
    """The number of the connected body that each node of the cut mesh is in, and that of each cell."""
    cut, edges = outline.cut, outline.mesh.edges
    on_right = (edges.right >= 0) & outline.conducting[edges.right]
    pairs = np.vstack([cut.left[outline.conducting[edges.left]], cut.right[on_right]])
    links = coo_array((np.ones(len(pairs)), tuple(pairs[:, :2].T)), (len(cut.mesh.nodes),) * 2)
    of_nodes = connected_components(links, directed=False)[1]
    return of_nodes, of_nodes[np.concatenate([block.nodes[:, 0] for block in cut.mesh.blocks])]
