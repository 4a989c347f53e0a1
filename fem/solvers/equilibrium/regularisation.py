"""Tangent regularisation: how much stiffness to add to each yielding point in a Newton step.

A yielding point has almost no stiffness, so a plain Newton step may send it far into unloading, and the whole step must
then be cut short. Each point is therefore given the fraction of its elastic stiffness that the last step showed it to
lack. This alters the path of the iteration, and never the equilibrium at which it ends.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from elements.part import Part
from fem.solvers.algebra.factor import Factor, Singular
from fem.solvers.discretisation.system import System
from materials.base.jit import kernel


@dataclass(frozen=True)
class Damping:
    """A shift is the fraction of its elastic stiffness that is added to a point's tangent."""

    fading: float = 0.1  # what is left of a point's own shift after a step that does not renew it
    negligible: float = 1e-9  # a shift that is dropped, so that an elastic cell needs no assembly
    # A shift on every point keeps the matrix regular once a mechanism has formed.
    least_everywhere: float = 1e-7
    most_everywhere: float = 1e-4  # it passes this only to make a singular matrix regular
    greatest_shift: float = 10  # beyond which the matrix counts as singular
    short_step: float = 0.4  # that shift rises after a line search that is shorter than this, and otherwise falls
    growth: float = 4
    # Softening points get one more shift, which is enough to keep the matrix positive.
    first_softening: float = 0.003
    softening_growth: float = 3
    softening_fading: float = 0.8


DAMPING = Damping()


class Regularisation:
    def __init__(self, system: System) -> None:
        self.system = system
        self.everywhere = DAMPING.most_everywhere
        self.softening = 0.0
        self.shifts = [np.zeros(part.committed["status"].shape) for part in system.parts]

    def factorise(self) -> Factor | None:
        system = self.system
        self._forecasts = [Forecast(part) for part in system.parts]
        if not system.yielding:
            return system.elastic_factor()
        while True:
            shifts = [
                own + self.softening * (part.trial["status"] > 0) if self.softening and part.can_soften else own
                for part, own in zip(system.parts, self.shifts, strict=True)
            ]
            try:
                return system.tangent_factor(shifts, self.everywhere)
            except Singular:
                if self.everywhere > DAMPING.greatest_shift:
                    raise
                if system.softening and self.softening < 1:
                    self._stiffen_softening()
                else:
                    self.everywhere = max(DAMPING.growth * self.everywhere, DAMPING.most_everywhere)

    def _stiffen_softening(self) -> None:
        self.softening = max(DAMPING.softening_growth * self.softening, DAMPING.first_softening)

    def before_step(self, direction: Array) -> None:
        for forecast in self._forecasts:
            forecast.expect(direction)

    def at_full_step(self) -> None:
        for forecast, shifts in zip(self._forecasts, self.shifts, strict=True):
            forecast.revise(shifts)

    def after_step(self, length: float, downhill: bool) -> None:
        if not downhill and self.system.softening:
            self._stiffen_softening()
        else:
            self.softening *= DAMPING.softening_fading
        wanted = self.everywhere * (1 / DAMPING.growth if length > DAMPING.short_step else DAMPING.growth)
        self.everywhere = max(min(wanted, max(DAMPING.most_everywhere, self.everywhere / 2)), DAMPING.least_everywhere)


class Forecast:
    """The work that a part's tangent expects of each yielding point, in a step from the trial state."""

    def __init__(self, part: Part) -> None:
        self.part = part
        self.points = np.flatnonzero(part.trial["status"])
        self.tangent = part.tangent
        self.before = _rows(part.trial["stress"])

    def expect(self, direction: Array) -> None:
        if len(self.points):
            chosen = np.zeros(len(self.part.active), dtype=bool)
            chosen[self.points // self.tangent.shape[1]] = True
            self.strain = _rows(self.part.strains(direction, chosen))
            self.works = np.empty((len(self.points), 2))
            _expect(self.points, _rows(self.tangent), _rows(self.part.elastic_tangent()), self.strain, self.works)

    def revise(self, shifts: Array) -> None:
        """Update the shifts (element, point), once the trial state is that at the end of the step."""
        shifts *= DAMPING.fading * (shifts > DAMPING.negligible)
        if len(self.points):
            after = _rows(self.part.trial["stress"])
            _raise_to_lacking(self.points, self.before, after, self.strain, self.works, shifts.reshape(-1))


def _rows(values: Array) -> Array:
    """A row for each point, in the one layout that the kernels are compiled for."""
    return np.ascontiguousarray(values).reshape(-1, *values.shape[2:])


@kernel
def _expect(points: Array, tangent: Array, elastic: Array, strain: Array, works: Array) -> None:
    for k in range(len(points)):
        p = points[k]
        expected = 0.0
        full = 0.0
        for i in range(strain.shape[1]):
            for j in range(strain.shape[1]):
                expected += strain[p, i] * tangent[p, i, j] * strain[p, j]
                full += strain[p, i] * elastic[p, i, j] * strain[p, j]
        works[k, 0], works[k, 1] = expected, abs(full)


@kernel
def _raise_to_lacking(points: Array, before: Array, after: Array, strain: Array, works: Array, shifts: Array) -> None:
    for k in range(len(points)):
        p = points[k]
        extra_work = -works[k, 0]
        for i in range(strain.shape[1]):
            extra_work += (after[p, i] - before[p, i]) * strain[p, i]
        lacking = min(extra_work, works[k, 1]) / (works[k, 1] + 1e-300)
        if lacking > shifts[p]:  # false for NaN
            shifts[p] = lacking
