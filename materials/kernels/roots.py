"""The Illinois method, in parts that a kernel can use. A bracket is two points, the newer last, each with its value."""

from __future__ import annotations

from materials.base.jit import subroutine

Bracket = tuple[float, float, float, float]
MAX_TRIES = 100


@subroutine
def guess(bracket: Bracket) -> float:
    """The better end, if the two values have the same sign."""
    old, at_old, new, at_new = bracket
    if at_old * at_new < 0:
        return new - at_new * (new - old) / (at_new - at_old)
    return old if abs(at_old) < abs(at_new) else new


@subroutine
def narrowed(bracket: Bracket, point: float, value: float) -> Bracket:
    old, at_old, new, at_new = bracket
    return (new, at_new, point, value) if value * at_new < 0 else (old, at_old / 2, point, value)


@subroutine
def found(bracket: Bracket, point: float, value: float) -> bool:
    return bracket[1] * bracket[3] >= 0 or value == 0 or abs(point - bracket[2]) <= 1e-14 * abs(point)
