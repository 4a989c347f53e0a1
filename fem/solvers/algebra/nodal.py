"""Symmetric equations with one unknown at each node, such as those of a pressure."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy import ndarray as Array

from fem.solvers.algebra.factor import Factor
from fem.solvers.algebra.pattern import Pattern


class NodalEquations:
    def __init__(self, free: Array, blocks: Sequence[Array]) -> None:
        """`blocks` have the nodes (element, node) of each kind of element. A node that is not `free` stays at zero."""
        self.number = np.where(free, np.cumsum(free) - 1, -1)
        self._free = np.flatnonzero(free)
        self._pattern = Pattern([self.number[nodes] for nodes in blocks], len(self._free)) if free.any() else None

    def factorise(self, matrices: Sequence[Array]) -> None:
        """From the matrices (element, node, node) of each block."""
        if (pattern := self._pattern) is None:
            return
        values = np.zeros(pattern.size + 1)
        for positions, matrix in zip(pattern.positions, matrices, strict=True):
            np.add.at(values, np.minimum(positions, pattern.size).ravel(), matrix.ravel())
        self._factor = Factor(pattern, values[:-1])
        self._in_order = self._free[pattern.order]

    def solve(self, right_side: Array) -> Array:
        answer = np.zeros(len(self.number))
        if self._pattern is not None:
            row = right_side[None, self._in_order]
            self._factor.solve(row)
            answer[self._in_order] = row[0]
        return answer
