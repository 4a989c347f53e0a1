"""Strength reduction, and Davis's way of standing associated ground in for non-associated."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from materials.jit import subroutine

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
    more_cohesion: float = 0.0  # holds a shallow slip, so that a deeper one can show
    frictionless: float = 1.0  # a further factor on ground that has no friction, as a design code may ask

    def strengths(self, friction: float, dilation: float) -> tuple[float, float, float]:
        """From angles in degrees: the multiplier on cohesion, and the friction and dilation angles in radians."""
        friction, dilation = (math.tan(math.radians(angle)) / self.factor for angle in (friction, dilation))
        scale = davis_scale(friction, dilation) if self.flow == "davis" and dilation < friction else 1.0
        reduced = math.atan(scale * friction)
        return scale / self.factor, reduced, math.atan(dilation) if self.flow == "own" else reduced


FULL_STRENGTH = Reduction()
