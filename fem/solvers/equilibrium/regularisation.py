"""Tangent regularisation: how much stiffness to add to each yielding point in a Newton step.

A yielding point has almost no stiffness, so a plain Newton step may send it far into unloading, and the whole step must
then be cut short. Each point is therefore given the share of its elastic stiffness that the last step showed it to
lack. This alters the path of the iteration, and never the equilibrium at which it ends.
"""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from elements.part import Part
from fem.solvers.algebra.factor import Factor, Singular
from fem.solvers.discretisation.system import System
from materials.base.jit import kernel

FADING = 0.1  # what is left of a point's share after a step that does not renew it
NEGLIGIBLE = 1e-9  # a share that is dropped, so that an elastic cell needs no assembly
# A share on every point keeps the matrix regular once a mechanism has formed. It falls after a long step and rises
# after a short one, within these bounds. It passes the upper one only to make a singular matrix regular.
LEAST_EVERYWHERE, MOST_EVERYWHERE, HOPELESS = 1e-7, 1e-4, 10
SHORT_STEP, GROWTH = 0.4, 4
# Softening points get one more share, enough to keep the matrix positive. It starts here, and fades slowly.
FIRST_SOFTENING, SOFTENING_GROWTH, SOFTENING_FADING = 0.003, 3, 0.8


class Regularisation:
    def __init__(self, system: System) -> None:
        self.system, self.everywhere, self.softening = system, MOST_EVERYWHERE, 0.0
        self.shares = [np.zeros(part.committed["status"].shape) for part in system.parts]

    def factorise(self) -> Factor | None:
        system = self.system
        self._forecasts = [Forecast(part) for part in system.parts]
        if not system.yielding:
            return system.elastic_factor()
        while True:
            shares = [
                own + self.softening * (part.trial["status"] > 0) if self.softening and part.can_soften else own
                for part, own in zip(system.parts, self.shares, strict=True)
            ]
            try:
                return system.tangent_factor(shares, self.everywhere)
            except Singular:
                if self.everywhere > HOPELESS:
                    raise
                if system.softening and self.softening < 1:
                    self._stiffen_softening()
                else:
                    self.everywhere = max(GROWTH * self.everywhere, MOST_EVERYWHERE)

    def _stiffen_softening(self) -> None:
        self.softening = max(SOFTENING_GROWTH * self.softening, FIRST_SOFTENING)

    def before_step(self, direction: Array) -> None:
        for forecast in self._forecasts:
            forecast.expect(direction)

    def at_full_step(self) -> None:
        for forecast, shares in zip(self._forecasts, self.shares, strict=True):
            forecast.revise(shares)

    def after_step(self, length: float, downhill: bool) -> None:
        if not downhill and self.system.softening:
            self._stiffen_softening()
        else:
            self.softening *= SOFTENING_FADING
        wanted = self.everywhere * (1 / GROWTH if length > SHORT_STEP else GROWTH)
        self.everywhere = max(min(wanted, max(MOST_EVERYWHERE, self.everywhere / 2)), LEAST_EVERYWHERE)


class Forecast:
    """The work that a part's tangent expects of each yielding point, in a step from the trial state."""

    def __init__(self, part: Part) -> None:
        self.part, self.points = part, np.flatnonzero(part.trial["status"])
        self.tangent, self.before = part.tangent, _rows(part.trial["stress"])

    def expect(self, direction: Array) -> None:
        if len(self.points):
            chosen = np.zeros(len(self.part.active), dtype=bool)
            chosen[self.points // self.tangent.shape[1]] = True
            self.strain, self.works = _rows(self.part.strains(direction, chosen)), np.empty((len(self.points), 2))
            _expect(self.points, _rows(self.tangent), _rows(self.part.elastic_tangent()), self.strain, self.works)

    def revise(self, shares: Array) -> None:
        """Update the shares (element, point), once the trial state is that at the end of the step."""
        shares *= FADING * (shares > NEGLIGIBLE)
        if len(self.points):
            after = _rows(self.part.trial["stress"])
            _raise_to_lacking(self.points, self.before, after, self.strain, self.works, shares.reshape(-1))


def _rows(values: Array) -> Array:
    """A row for each point, in the one layout that the kernels are compiled for."""
    return np.ascontiguousarray(values).reshape(-1, *values.shape[2:])


@kernel
def _expect(points: Array, tangent: Array, elastic: Array, strain: Array, works: Array) -> None:
    for k in range(len(points)):
        p, expected, full = points[k], 0.0, 0.0
        for i in range(strain.shape[1]):
            for j in range(strain.shape[1]):
                expected += strain[p, i] * tangent[p, i, j] * strain[p, j]
                full += strain[p, i] * elastic[p, i, j] * strain[p, j]
        works[k, 0], works[k, 1] = expected, abs(full)


@kernel
def _raise_to_lacking(points: Array, before: Array, after: Array, strain: Array, works: Array, shares: Array) -> None:
    for k in range(len(points)):
        p, surprise = points[k], -works[k, 0]
        for i in range(strain.shape[1]):
            surprise += (after[p, i] - before[p, i]) * strain[p, i]
        lacking = min(surprise, works[k, 1]) / (works[k, 1] + 1e-300)
        if lacking > shares[p]:  # false for NaN
            shares[p] = lacking
