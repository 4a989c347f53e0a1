"""Where the entries of a sparse matrix and of its factor are kept, and where each element's stiffness goes.

Equations are numbered in the order of elimination. A front with k equations of its own, which meet n later ones, keeps
a panel of k columns and k + n rows. A matrix is assembled straight into the panels, and is factorised there. An
unsymmetric matrix has a second set of panels after the first, for the transpose of the rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from fem.solvers.algebra.ordering import Tree, eliminate
from materials.base.jit import kernel

ABSENT = 2**31 - 1  # the position of an entry that is not in the matrix


class Fronts(NamedTuple):
    """The first three arrays have one more entry than there are fronts."""

    first: Array  # of its own equations
    row_start: Array  # in `rows` and `in_parent`
    panel: Array  # the start of its panel among the values
    rows: Array  # the later equations that it meets, in order
    in_parent: Array  # the place of each among its parent's own equations and rows
    sibling: Array  # the child of its parent that comes before it, or -1. A front's last child is just before it
    parent: Array
    update: Array  # where in the scratch it leaves the update of its rows, for its parent


class Pattern:
    """`positions[k]` is (element, row, column) for part k. `order` lists the given equations as they are eliminated."""

    def __init__(self, equations: Sequence[Array], size: int) -> None:
        """`equations[k]` is (element, unknown), and -1 where the unknown is fixed or the element absent."""
        widths = np.concatenate([np.full(len(part), part.shape[1]) for part in equations])
        flat = np.concatenate([part.ravel() for part in equations])
        tree = eliminate(np.repeat(np.arange(len(widths)), widths)[flat >= 0], flat[flat >= 0], size)
        own = np.bincount(tree.front, tree.sizes).astype(np.int64)
        later = tree.later
        count = len(tree.later)
        rows, in_parent = np.empty((2, later.sum()), dtype=np.int32)
        sibling = np.full(count, -1)
        update = np.zeros(count, dtype=np.int64)
        self.fronts = fronts = Fronts(
            _starts(own), _starts(later), _starts(own * (own + later)), rows, in_parent, sibling, tree.parent, update
        )
        self.order = tree.order
        self.size = int(fronts.panel[-1])
        self.widest = int((own + later).max())
        if 2 * self.size >= ABSENT:
            raise MemoryError
        _find_rows(fronts, tree, fronts.row_start.copy(), np.full(count, -1))
        self.scratch = _stack_updates(fronts, np.full(count, -1), np.zeros(count, dtype=np.int64))
        owner = np.repeat(np.arange(count), own)
        number = np.full(size + 1, -1)
        number[self.order] = np.arange(size)
        self.diagonal = fronts.panel[owner] + (np.arange(size) - fronts.first[owner]) * (own + later + 1)[owner]
        self.positions = [np.full((*part.shape, part.shape[1]), ABSENT, dtype=np.int32) for part in equations]
        for part, positions in zip(equations, self.positions, strict=True):
            _place(fronts, owner, number[part], np.empty(part.shape[1], dtype=np.int64), positions)


def _starts(counts: Array) -> Array:
    return np.concatenate([[0], np.cumsum(counts)])


@kernel
def _find_rows(fronts: Fronts, tree: Tree, filled: Array, marked: Array) -> None:
    """Add each group to the rows of the fronts on the way up to it from an earlier neighbour."""
    equation = 0
    for j in range(len(tree.front)):
        for k in range(tree.starts[j], tree.starts[j + 1]):
            f = tree.front[tree.neighbours[k]]
            while f < tree.front[j] and marked[f] != j:
                p = fronts.parent[f]
                place = equation - fronts.first[p]
                if p != tree.front[j]:
                    place = fronts.first[p + 1] - fronts.first[p] + filled[p] - fronts.row_start[p]
                    place -= tree.sizes[j] * (marked[p] == j)
                for i in range(tree.sizes[j]):
                    fronts.rows[filled[f] + i] = equation + i
                    fronts.in_parent[filled[f] + i] = place + i
                marked[f] = j
                filled[f] = filled[f] + tree.sizes[j]
                f = p
        equation += tree.sizes[j]


@kernel
def _stack_updates(fronts: Fronts, last_child: Array, side: Array) -> int:
    """Link the siblings, place the updates, and return the room that they need.

    The scratch is filled from both ends. A front and its children use opposite ends, so they never overlap.
    """
    for f in range(len(side) - 1, -1, -1):
        side[f] = 1 - side[fronts.parent[f]] if fronts.parent[f] >= 0 else 0
    low = high = room = 0
    for f in range(len(side)):
        size = (fronts.row_start[f + 1] - fronts.row_start[f]) ** 2
        child = last_child[f]
        freed = 0
        if fronts.parent[f] >= 0:
            fronts.sibling[f] = last_child[fronts.parent[f]]
            last_child[fronts.parent[f]] = f
        while child >= 0:
            child, freed = fronts.sibling[child], freed + (fronts.row_start[child + 1] - fronts.row_start[child]) ** 2
        room = max(room, low + high + size)
        fronts.update[f] = high + size if side[f] else low
        low, high = (low - freed, high + size) if side[f] else (low + size, high - freed)
    for f in range(len(side)):
        fronts.update[f] = room - fronts.update[f] if side[f] else fronts.update[f]
    return room


@kernel
def _place(fronts: Fronts, owner: Array, equations: Array, local: Array, positions: Array) -> None:
    """An entry goes in the panel of the first front that eliminates its row or its column."""
    first, row_start, panel, rows, in_parent, _, parent, _ = fronts
    for e in range(len(equations)):
        f = len(parent) - 1
        waiting = 0
        for i in range(len(local)):
            if equations[e, i] >= 0:
                f = min(f, owner[equations[e, i]])
                waiting = waiting + 1
        for i in range(len(local)):  # its place in the front, or -1 once it is eliminated
            local[i] = max(equations[e, i] - first[f], -1)
            if equations[e, i] >= first[f + 1]:
                local[i] = first[f + 1] - first[f]
                while rows[row_start[f] + local[i] - first[f + 1] + first[f]] != equations[e, i]:
                    local[i] += 1
        while waiting:
            own = first[f + 1] - first[f]
            height = own + row_start[f + 1] - row_start[f]
            for j in range(len(local)):
                if 0 <= local[j] < own:
                    waiting -= 1
                    for i in range(len(local)):
                        if local[i] >= 0:
                            positions[e, i, j] = panel[f] + local[j] * height + local[i]
                        if local[i] >= own:
                            positions[e, j, i] = panel[-1] + positions[e, i, j]
            for i in range(len(local)):
                local[i] = in_parent[row_start[f] + local[i] - own] if local[i] >= own else -1
            f = parent[f]
