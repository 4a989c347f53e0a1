"""Multifrontal factorisation, in place: Cholesky's for a positive definite matrix, and LU for any other.

Each front adds its children's updates to its panel, eliminates its own equations, and passes on the update of the rest.
LU swaps rows only within a front. That serves for Newton's method, which measures its own residual.
"""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from fem.solvers.algebra.blas import dgemm, dgetrf, dpotrf, dsyrk, dtrsm
from fem.solvers.algebra.pattern import Fronts, Pattern
from materials.base.jit import kernel, subroutine, summing_subroutine

SMALL = 80  # with fewer rows, the whole of an update is found sooner than its lower half
LOWER, UPPER, RIGHT, PLAIN, TRANSPOSED, UNIT = b"LURNTU"  # the letters that BLAS takes


class Singular(ArithmeticError):
    """The matrix is singular, or was to be positive definite and is not."""


class Factor:
    def __init__(self, pattern: Pattern, values: Array) -> None:
        """`values` holds one set of panels for a positive definite matrix, and two for any other. It is overwritten."""
        self.pattern = pattern
        self.definite = len(values) == pattern.size
        self.lower, self.upper = values[: pattern.size], values[-pattern.size :]
        self.swaps = np.empty(0 if self.definite else len(pattern.order), dtype=np.int32)
        scratch = np.empty(pattern.scratch + 1)
        info = np.zeros(1, dtype=np.int32)
        if self.definite:
            _cholesky(pattern.fronts, values, scratch, info)
        else:
            _lu(pattern.fronts, self.lower, self.upper, self.swaps, scratch, info)
        if info[0] or not np.isfinite(values[pattern.diagonal]).all():
            raise Singular

    def solve(self, right: Array) -> None:
        """Overwrite each row of `right` with its solution. Equations are in the order of elimination."""
        _substitute(self.pattern.fronts, self.lower, self.upper, self.swaps, np.empty(self.pattern.widest), right)


@subroutine
def _extend_add(fronts: Fronts, f: int, scratch: Array, target: Array, to_panel: bool, triangle: bool) -> None:
    """Add the children's updates to a front: either the columns that are in its panel, or those in its own update."""
    own = fronts.first[f + 1] - fronts.first[f]
    later = fronts.row_start[f + 1] - fronts.row_start[f]
    skipped, height = (0, own + later) if to_panel else (own, later)
    child = f - 1 if f and fronts.parent[f - 1] == f else -1
    while child >= 0:
        places = fronts.in_parent[fronts.row_start[child] : fronts.row_start[child + 1]]
        top = 0
        while top < len(places) and places[top] < skipped:
            top += 1
        for j in range(top, len(places)):
            if to_panel and places[j] >= own:
                break
            source = fronts.update[child] + j * len(places)
            column = (places[j] - skipped) * height - skipped
            for i in range(j if triangle else top, len(places)):  # unsigned indices spare a test for each entry
                target[np.uint64(column + places[np.uint64(i)])] += scratch[np.uint64(source + i)]
        child = fronts.sibling[child]


@kernel
def _cholesky(fronts: Fronts, values: Array, scratch: Array, info: Array) -> None:
    for f in range(len(fronts.parent)):
        k = fronts.first[f + 1] - fronts.first[f]
        n = fronts.row_start[f + 1] - fronts.row_start[f]
        panel = values[fronts.panel[f] :]
        update = scratch[fronts.update[f] :]
        height = k + n
        _extend_add(fronts, f, scratch, panel, True, True)
        dpotrf((LOWER, k, panel, height, info))
        if info[0]:
            return
        dtrsm((RIGHT, LOWER, TRANSPOSED, PLAIN, n, k, 1.0, panel, height, panel[k:], height))
        if n < SMALL:
            dgemm((PLAIN, TRANSPOSED, n, n, k, -1.0, panel[k:], height, panel[k:], height, 0.0, update, max(n, 1)))
        else:
            dsyrk((LOWER, PLAIN, n, k, -1.0, panel[k:], height, 0.0, update, n))
        _extend_add(fronts, f, scratch, update, False, True)


@subroutine
def _extend_add_rows(fronts: Fronts, f: int, scratch: Array, rows: Array) -> None:
    """Add what the children's updates have in a front's own rows and later columns."""
    own = fronts.first[f + 1] - fronts.first[f]
    height = own + fronts.row_start[f + 1] - fronts.row_start[f]
    child = f - 1 if f and fronts.parent[f - 1] == f else -1
    while child >= 0:
        places = fronts.in_parent[fronts.row_start[child] : fronts.row_start[child + 1]]
        for j in range(len(places)):
            for i in range(j):
                if not places[i] < own <= places[j]:
                    break
                rows[places[i] * height + places[j]] += scratch[fronts.update[child] + j * len(places) + i]
        child = fronts.sibling[child]


@kernel
def _lu(fronts: Fronts, lower: Array, upper: Array, swaps: Array, scratch: Array, info: Array) -> None:
    """Leaves L, whose diagonal is one, in the first set of panels, and the transpose of U in the second."""
    for f in range(len(fronts.parent)):
        k = fronts.first[f + 1] - fronts.first[f]
        n = fronts.row_start[f + 1] - fronts.row_start[f]
        columns = lower[fronts.panel[f] :]
        rows = upper[fronts.panel[f] :]
        height = k + n
        update = scratch[fronts.update[f] :]
        swapped = swaps[fronts.first[f] :]
        _extend_add(fronts, f, scratch, columns, True, False)
        _extend_add_rows(fronts, f, scratch, rows)
        dgetrf((k, k, columns, height, swapped, info))
        if info[0]:
            return
        for j in range(k):
            swapped[j] -= 1  # Fortran counts from one
            for i in range(k, k + n if swapped[j] != j else k):
                rows[j * height + i], rows[swapped[j] * height + i] = (
                    rows[swapped[j] * height + i],
                    rows[j * height + i],
                )
            for i in range(j, k):
                rows[j * height + i] = columns[i * height + j]
        dtrsm((RIGHT, UPPER, PLAIN, PLAIN, n, k, 1.0, columns, height, columns[k:], height))
        dtrsm((RIGHT, LOWER, TRANSPOSED, UNIT, n, k, 1.0, columns, height, rows[k:], height))
        dgemm((PLAIN, TRANSPOSED, n, n, k, -1.0, columns[k:], height, rows[k:], height, 0.0, update, max(n, 1)))
        _extend_add(fronts, f, scratch, update, False, False)


@kernel
def _substitute(fronts: Fronts, lower: Array, upper: Array, swaps: Array, work: Array, right: Array) -> None:
    """Forward through the fronts with L, then back with U. `work` holds a front's part of one vector."""
    count = len(fronts.parent)
    for step in range(2 * count):
        f = step if step < count else 2 * count - 1 - step
        first = fronts.first[f]
        k = fronts.first[f + 1] - fronts.first[f]
        rows = fronts.rows[fronts.row_start[f] : fronts.row_start[f + 1]]
        later = work[: len(rows)]
        height = k + len(rows)
        for vector in range(len(right)):
            x = right[vector]
            own = right[vector, first : first + k]
            for i in range(len(rows)):
                later[i] = x[np.uint64(rows[i])]
            if step < count:
                for j in range(k if len(swaps) else 0):
                    own[j], own[swaps[first + j]] = own[swaps[first + j]], own[j]
                for j in range(k):
                    start = fronts.panel[f] + j * height
                    value = own[j] = own[j] if len(swaps) else own[j] / lower[start + j]
                    _subtract(value, lower[start + j + 1 :], own[j + 1 :])
                    _subtract(value, lower[start + k :], later)
                for i in range(len(rows)):
                    x[np.uint64(rows[i])] = later[i]
            else:
                for j in range(k - 1, -1, -1):
                    start = fronts.panel[f] + j * height
                    known = _dot(upper[start + k :], later) + _dot(upper[start + j + 1 :], own[j + 1 :])
                    own[j] = (own[j] - known) / upper[start + j]


@summing_subroutine
def _subtract(multiple: float, column: Array, vector: Array) -> None:
    for i in range(len(vector)):
        vector[i] -= multiple * column[i]


@summing_subroutine
def _dot(column: Array, vector: Array) -> float:
    total = 0.0
    for i in range(len(vector)):
        total += column[i] * vector[i]
    return total
