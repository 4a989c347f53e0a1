"""The one definition of reduced strength, and Davis's way of standing associated ground in for non-associated.

Drained ground has its cohesion and tan(friction) divided by the factor. Undrained ground has its undrained strength
divided. Safety stages of both methods, design stages and the search for a collapse all ask for that here.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy import ndarray as Array

from materials.base.jit import subroutine

Flow = Literal["own", "associated", "davis"]


@subroutine
def davis_scale(friction: float, dilation: float) -> float:
    """cos phi cos psi / (1 - sin phi sin psi), from the tangents of the two angles."""
    return 1 / (math.sqrt((1 + friction**2) * (1 + dilation**2)) - friction * dilation)


@dataclass(frozen=True)
class Reduction:
    """`flow` is the material's "own", or "associated", or associated with the strengths of Davis's procedure B."""

    factor: float = 1.0
    flow: Flow = "own"
    undrained: float = 1.0  # a further factor on undrained strength, as a design code may ask
    strict: bool = False  # whether the strength is enforced even at a factor of 1

    @property
    def enforced(self) -> bool:
        """Whether a law that can pass its strength must be kept within it."""
        return self.strict or self.flow != "own" or self.factor != 1

    @property
    def perfectly_plastic(self) -> bool:
        """Whether a law gives way to its strength alone, on moduli that stay as they are.

        A collapse load does not depend on stiffness. And no law that hardens can reach a strength that has been raised.
        """
        return self.flow != "own" or self.factor < 1

    def factors(self, undrained: Array, spared: Array) -> Array:
        """The factor on each of some strengths, given which are undrained strengths and which are to be kept."""
        return np.where(spared, 1.0, self.factor * np.where(undrained, self.undrained, 1.0))

    def on(self, undrained: bool, spared: bool) -> Reduction:
        """The reduction of one strength."""
        return replace(self, factor=float(self.factors(np.array(undrained), np.array(spared))), undrained=1.0)

    def strengths(self, friction: float, dilation: float) -> tuple[float, float, float]:
        """From angles in degrees: the multiplier on cohesion, and the friction and dilation angles in radians."""
        friction, dilation = (math.tan(math.radians(angle)) / self.factor for angle in (friction, dilation))
        scale = davis_scale(friction, dilation) if self.flow == "davis" and dilation < friction else 1.0
        reduced = math.atan(scale * friction)
        return scale / self.factor, reduced, math.atan(dilation) if self.flow == "own" else reduced


FULL_STRENGTH = Reduction()
