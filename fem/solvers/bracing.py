"""How much stiffness to add to each yielding point in a Newton step.

A yielding point has next to no stiffness, so a plain Newton step may send it far into unloading, and the whole step
must then be cut short. Each point is therefore braced with the share of its elastic stiffness that the last step showed
it to lack. Bracing alters the path of the iteration, never the equilibrium that it ends at.
"""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from elements.part import Part
from materials.jit import kernel

FADING = 0.1  # of a point's bracing, at each step that does not renew it
NEGLIGIBLE = 1e-9  # a share that is dropped, so that an elastic cell needs no assembly


class Forecast:
    """The work that a part's tangent expects of each yielding point, in a step from the trial state."""

    def __init__(self, part: Part, direction: Array) -> None:
        self.part, self.points = part, np.flatnonzero(part.trial["status"] != 0)
        if len(self.points):
            self.strain, self.before = _rows(part.yielding_strains(direction)), _rows(part.trial["stress"])
            self.expected, self.elastic = self._work(part.tangent), self._work(part.elastic_tangent())

    def _work(self, tangent: Array) -> Array:
        work = np.empty(len(self.points))
        _quadratic_form(self.points, _rows(tangent), self.strain, work)
        return work

    def revise(self, bracing: Array) -> None:
        """Update the shares (element, point), once the trial state is that at the end of the step."""
        bracing *= FADING * (bracing > NEGLIGIBLE)
        if len(self.points):
            stresses = self.before, _rows(self.part.trial["stress"])
            _raise_to_lacking(self.points, stresses, self.strain, (self.expected, self.elastic), bracing.reshape(-1))


def _rows(values: Array) -> Array:
    """A row for each point, in the one layout that the kernels are compiled for."""
    rows = values.reshape(-1, *values.shape[2:])
    return rows if rows.flags.carray else rows.copy()


@kernel
def _quadratic_form(points: Array, tangent: Array, strain: Array, work: Array) -> None:
    for k, p in enumerate(points):
        total = 0.0
        for i in range(strain.shape[1]):
            for j in range(strain.shape[1]):
                total += strain[p, i] * tangent[p, i, j] * strain[p, j]
        work[k] = total


@kernel
def _raise_to_lacking(
    points: Array, stresses: tuple[Array, Array], strain: Array, works: tuple[Array, Array], bracing: Array
) -> None:
    (before, after), (expected, elastic) = stresses, works
    for k, p in enumerate(points):
        surprise = -expected[k]
        for i in range(strain.shape[1]):
            surprise += (after[p, i] - before[p, i]) * strain[p, i]
        lacking = min(surprise, abs(elastic[k])) / (abs(elastic[k]) + 1e-300)
        if lacking > bracing[p]:  # false for NaN
            bracing[p] = lacking
