"""A Newton step made safe for ground that flows: a braced tangent, and a line search."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from fem.solvers.bracing import Forecast
from fem.solvers.linear import Singular
from fem.solvers.system import System

LEAST_BRACING, MOST_FOR_ALL = 1e-7, 1e-4


class Newton:
    def __init__(self, system: System) -> None:
        self.system = system
        self.everywhere = MOST_FOR_ALL  # keeps the tangent regular where a mechanism has formed
        self.softening = 0.0  # on the yielding points of softening parts, enough to keep the tangent positive
        self.bracing = [np.zeros(part.committed["status"].shape) for part in system.parts]

    def factorise(self) -> None:
        system = self.system
        if not system.yielding:
            return system.factorise([part.tangent for part in system.parts])
        while True:
            bracing = [
                own + self.softening * (part.trial["status"] > 0) if part.softening else own
                for part, own in zip(system.parts, self.bracing, strict=True)
            ]
            try:
                return system.factorise_braced(bracing, self.everywhere)
            except Singular:
                if self.everywhere > 10:
                    raise
                if system.softening and self.softening < 1:
                    self.softening = max(3 * self.softening, 0.003)
                else:
                    self.everywhere = max(4 * self.everywhere, 1e-4)

    def search(self, target: Array, start: Array, direction: Array, slope: float) -> tuple[float, Array]:
        """A length at which the residual does little work along `direction`, given that work, `slope`, at the start.

        For associated flow this is the least of a convex energy. The trial state must be that of `start`, and is left
        as that of the length returned, with its residual.
        """
        system = self.system
        forecasts = [Forecast(part, direction) for part in system.parts] if system.yielding else []
        low, high, at_low, at_high, length = 0.0, 1.0, slope, -np.inf, 1.0
        for attempt in range(8):
            residual = target - system.internal(start + length * direction)
            if forecasts and not attempt:
                for forecast, shares in zip(forecasts, self.bracing, strict=True):
                    forecast.revise(shares)
            work = float(residual @ direction)
            if slope <= 0 or abs(work) <= 0.4 * slope or (work > 0 and length == 1) or attempt == 7:
                break
            if work > 0:
                low, at_low = length, work
            else:
                high, at_high = length, work if np.isfinite(work) else -np.inf
            length = low + (high - low) * float(np.clip(at_low / (at_low - at_high), 0.2, 0.8))
        self.softening = max(3 * self.softening, 0.003) if slope <= 0 and system.softening else 0.8 * self.softening
        wanted = self.everywhere * (0.25 if length >= 0.9 else 1 if length > 0.4 else 3)
        self.everywhere = max(min(wanted, max(MOST_FOR_ALL, self.everywhere / 2)), LEAST_BRACING)
        return length, residual
