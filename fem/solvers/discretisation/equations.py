"""From the unknowns of a stage to its equations, and back. Unknowns that are tied together have one equation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy import ndarray as Array

from elements.part import Part
from elements.unknowns import Unknowns
from fem.solvers.algebra.factor import Factor
from fem.solvers.algebra.pattern import Pattern


class Equations:
    def __init__(self, parts: Sequence[Part], unknowns: Unknowns, movable: Array) -> None:
        self.parts = parts
        self.unknowns = unknowns
        self._of_unknown = unknowns.equations(movable)
        self.free = self._of_unknown >= 0
        leads = unknowns.leader == np.arange(unknowns.size)
        self._leaders = np.flatnonzero(self.free & leads)
        self._followers = np.flatnonzero(self.free & ~leads)
        self._scale = unknowns.scale[self._leaders]
        self.count = len(self._leaders)
        # The number of further equations that parts solve for themselves.
        self.inner = max((int(part.inner.max()) + 1 for part in parts if part.inner is not None), default=0)

    def scaled(self, forces: Array) -> Array:
        """The forces that must balance, each block scaled so that all can be compared."""
        return self._summed_over_ties(forces).take(self._leaders) * self._scale

    @cached_property
    def pattern(self) -> Pattern:
        numbers = []
        for part in self.parts:
            own = np.where(part.active[:, None], self._of_unknown[part.dofs], -1)
            if part.inner is not None:
                own = np.hstack([own, np.where(part.inner >= 0, part.inner + self.count, -1)])
            numbers.append(own)
        return Pattern(numbers, self.count + self.inner)

    def solve(self, factor: Factor | None, forces: Array) -> Array:
        """For one force vector, or for each row of several."""
        answer = np.zeros((*forces.shape[:-1], self.unknowns.size + 1))
        if factor is not None:
            answer[..., :-1] = self._summed_over_ties(forces)
            rows = answer.take(self._in_order, axis=-1).reshape(-1, len(self._in_order))
            answer[:] = 0.0
            factor.solve(rows)
            for movement, row in zip(answer.reshape(len(rows), -1), rows, strict=True):
                movement[self._in_order] = row
                movement[self._followers] = movement[self.unknowns.leader[self._followers]]
        return answer[..., :-1]

    @cached_property
    def _in_order(self) -> Array:
        """The unknown of each equation, in the order of elimination. Inner equations have a spare one at the end."""
        return np.append(self._leaders, np.full(self.inner, self.unknowns.size))[self.pattern.order]

    def _summed_over_ties(self, forces: Array) -> Array:
        if len(self._followers):
            forces = forces.copy()
            np.add.at(forces.T, self.unknowns.leader[self._followers], forces.T[self._followers])
        return forces
