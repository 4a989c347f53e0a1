"""A drained triaxial test on normally consolidated Hardening Soil with no cohesion, by quadrature along its path."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from scipy.integrate import quad
from scipy.optimize import brentq

CELL, POISSON, FAILURE_RATIO = 100.0, 0.2, 0.9  # the cell pressure is the reference pressure


@dataclass(frozen=True)
class Sand:
    """Angles are in degrees. `initial` is the cone's Ei."""

    initial: float
    eoed: float
    eur: float
    exponent: float
    friction: float
    dilation: float

    @property
    def sine(self) -> float:
        return math.sin(math.radians(self.friction))

    def strength(self, minor: float = CELL) -> float:
        return 2 * self.sine * minor / (1 - self.sine)

    def _slip(self, major: float, minor: float) -> float:
        q, asymptote = major - minor, self.strength(minor) / FAILURE_RATIO
        return (2 / self.initial * q / (1 - q / asymptote) - 2 * q / self.eur) / (minor / CELL) ** self.exponent

    def _dilatancy(self, major: float, minor: float) -> float:
        """Rowe's rule, for the sine of the angle."""
        mobilised, peak = (major - minor) / (major + minor), math.sin(math.radians(self.dilation))
        critical = (self.sine - peak) / (1 - self.sine * peak)
        return 0.0 if mobilised < 0.75 * self.sine else max((mobilised - critical) / (1 - mobilised * critical), 0)

    def _cap(self) -> tuple[float, float]:
        """The alpha and H that give Eoed and Jaky's K0 in an oedometer."""
        k0 = 1 - self.sine
        slip = (self._slip(CELL + 1e-3, k0 * (CELL + 1e-3)) - self._slip(CELL - 1e-3, k0 * (CELL - 1e-3))) / 2e-3
        young, dilatancy = self.eur * k0**self.exponent, self._dilatancy(1, k0)
        volume = 1 / self.eoed - (1 + 2 * k0) * (1 - 2 * POISSON) / young + dilatancy * slip
        shear = 2 / (3 * self.eoed) - 2 * (1 + POISSON) * (1 - k0) / (3 * young) - (3 - dilatancy) * slip / 6
        p, q = (1 + 2 * k0) / 3, 1 - k0
        alpha = math.sqrt(q / p * volume / shear)
        return alpha, math.hypot(p, q / alpha) ** (1 - self.exponent) / volume

    def axial_strain(self, deviator: float) -> float:
        alpha, modulus = self._cap()

        def compliance(q: float) -> float:
            p, major = CELL + q / 3, CELL + q
            slip = (self._slip(major + 1e-4, CELL) - self._slip(major - 1e-4, CELL)) / 2e-4
            size = math.hypot(p, q / alpha)
            volume = (p / 3 + q / alpha**2) / size / (modulus * (size / CELL) ** self.exponent)
            return 1 / self.eur + slip * (1 - self._dilatancy(major, CELL)) / 2 + volume * (1 / 3 + q / alpha**2 / p)

        return quad(compliance, 0, deviator, limit=200)[0]

    def with_secant(self, e50: float) -> Sand:
        """The same soil, with the Ei that gives a secant at half the strength."""
        half = self.strength() / 2
        return replace(
            self,
            initial=brentq(lambda ei: replace(self, initial=ei).axial_strain(half) - half / e50, e50 * 1.8, self.eur),
        )
