"""The opening that a stage digs, and what belongs to its lining."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy import ndarray as Array

from fem.model.definition import STRUCTURES, Item
from fem.model.meshing import edges_of
from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.probes import Probes

# The tables that can line an opening. Other structures, and loads, only help.
LININGS = ("regions", *(table for table, kind in STRUCTURES.items() if kind.lines_tunnels))


class Opening:
    """`rim` is the edges of the mesh between its `cells` and the ground that stays."""

    def __init__(self, domain: Domain, phase: Phase) -> None:
        self.domain = domain
        self.phase = phase
        self.cells = _dug_by(domain, phase)
        self.standing = domain.active_cells(phase) & ~self.cells
        self.rim = self._edges_against(self.standing)
        self._touching = np.flatnonzero(np.logical_or(*domain.mesh.cells_beside(self.cells)))

    def _edges_against(self, others: Array) -> Array:
        left, right = self.domain.mesh.edges.left, self.domain.mesh.edges.right
        between = (self.cells[left] & others[right]) | (others[left] & self.cells[right])
        return np.flatnonzero(between & (right >= 0))

    def lining_in(self, phase: Phase) -> frozenset[Item]:
        """What a stage adds to line it, with whatever else it adds there. It is empty if nothing lines it."""
        items = frozenset(item for item in phase.added if self._belongs(*item))
        return items if any(table in LININGS for table, _ in items) else frozenset()

    def find_lining(self, sequence: Sequence[Phase]) -> tuple[Phase, frozenset[Item]] | None:
        """The first stage that lines it, and that lining. None if there is none before it is dug any further."""
        names = [each.stage.name for each in sequence]
        for phase in sequence[names.index(self.phase.stage.name) :]:
            if phase.stage.branches:
                continue
            if phase.stage.name != self.phase.stage.name and len(self._edges_against(_dug_by(self.domain, phase))):
                return None
            if lining := self.lining_in(phase):
                return phase, lining
        return None

    def _belongs(self, table: str, name: str) -> bool:
        domain = self.domain
        item = getattr(domain.model, table)[name]
        if table == "regions":
            return bool((domain.cells_of([name]) & self.cells).any())
        if table == "cables":
            return bool((Probes.at(domain.mesh, item.path()[[0, -1], :2], self.cells).cells >= 0).any())
        if table == "loads" and item.beam:
            return self._belongs("beams", item.beam)
        if table in STRUCTURES:
            return bool(np.isin(domain.structures_of(table).edges_of(name), self._touching).any())
        if table == "loads" and item.is_on_edges:
            return bool(np.isin(edges_of(domain.mesh, f"{table}.{name}", item), self._touching).any())
        return False


def _dug_by(domain: Domain, phase: Phase) -> Array:
    return domain.cells_of({name for table, name in phase.removed if table == "regions"})
