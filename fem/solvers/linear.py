"""Sparse factorisation of many matrices with one pattern: CHOLMOD if symmetric, UMFPACK if not."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from cvxopt import cholmod, matrix, spmatrix, umfpack
from numpy import ndarray as Array


class Singular(ArithmeticError):
    """The matrix is singular, or is symmetric and not positive definite."""


@contextmanager
def _guarded() -> Iterator[None]:
    """CHOLMOD's options belong to the process, and with some that a script may set it accepts an indefinite matrix."""
    theirs, cholmod.options = cholmod.options, {}
    try:
        yield
    except ArithmeticError:
        raise Singular from None
    finally:
        cholmod.options = theirs


class Factor:
    """Keeps the symbolic factor between calls. A symmetric pattern holds the lower triangle only."""

    def __init__(self, starts: Array, rows: Array, symmetric: bool) -> None:
        size = len(starts) - 1
        columns = np.repeat(np.arange(size), np.diff(starts))
        self._matrix = spmatrix(1.0, matrix(rows.astype(np.int64)), matrix(columns), (size, size))
        self._values = self._matrix.V
        self._symmetric = symmetric
        self._symbolic = self._numeric = None

    def factorise(self, values: Array) -> None:
        np.asarray(self._values)[:, 0] = values  # cvxopt's own conversion of an array goes an entry at a time
        self._matrix.V = self._values
        with _guarded():
            if self._symbolic is None:
                self._symbolic = (cholmod if self._symmetric else umfpack).symbolic(self._matrix)
            if self._symmetric:
                cholmod.numeric(self._matrix, self._symbolic)
            else:
                self._numeric = umfpack.numeric(self._matrix, self._symbolic)

    def solve(self, right: Array) -> Array:
        """For one vector, or for each row of several."""
        answer = matrix(right.T)
        with _guarded():
            if self._symmetric:
                cholmod.solve(self._symbolic, answer)
            else:
                umfpack.solve(self._matrix, self._numeric, answer)
        return np.asarray(answer).T.reshape(right.shape)
