"""Up to three smeared cracks at right angles, with Hordijk's softening over a crack band:

    s / ft = (1 + (3x)^3) exp(-6.93 x) - 28 x exp(-6.93),    x = w / wc,    wc = 5.14 Gf / ft

A crack unloads towards the origin and closes fully. Strains here are crack strains: openings over the band's width.
"""

from __future__ import annotations

import math

from materials.base.jit import subroutine
from materials.kernels.tensors import Triple

TAIL = 28 * math.exp(-6.93)


@subroutine
def hordijk(x: float) -> tuple[float, float]:
    """The fraction of the tensile strength that is left, and its slope."""
    if x >= 1:
        return 0.0, 0.0
    decay = math.exp(-6.93 * x)
    return (1 + 27 * x**3) * decay - TAIL * x, (81 * x**2 - 6.93 * (1 + 27 * x**3)) * decay - TAIL


@subroutine
def _open(stress: float, stiffness: float, widest: float, strength: float, full: float) -> float:
    """The strain of one crack, given the stress across it if it were shut. NaN if it is not found."""
    if stress <= 0:
        return 0.0
    left = strength * hordijk(widest / full)[0]
    if stress <= left + stiffness * widest:
        return stress * widest / (left + stiffness * widest)
    strain = stress / stiffness  # from above, Newton's method cannot overshoot
    for _ in range(50):
        fraction, slope = hordijk(strain / full)
        step = (stiffness * strain + strength * fraction - stress) / (stiffness + strength * slope / full)
        strain -= step
        if abs(step) <= 1e-9 * strain + 1e-15 * stress / stiffness:
            return strain
    return math.nan


@subroutine
def open_cracks(shut: Triple, widest: Triple, lame: float, shear: float, strength: float, full: Triple) -> Triple:
    """The three crack strains. Each relieves the others through Poisson's ratio, so they are found in turn.

    `full` is the strain at which each crack is fully open. The strains are NaN if they do not settle.
    """
    first = second = third = 0.0
    round_off = 1e-15 * max(shut) / shear
    for _ in range(200):
        before = first + second + third
        first = _open(shut[0] - lame * (second + third), lame + 2 * shear, widest[0], strength, full[0])
        second = _open(shut[1] - lame * (first + third), lame + 2 * shear, widest[1], strength, full[1])
        third = _open(shut[2] - lame * (first + second), lame + 2 * shear, widest[2], strength, full[2])
        change = abs(first + second + third - before)
        if second == third == 0 == before or change <= 1e-14 * before + round_off:
            return first, second, third
    return math.nan, math.nan, math.nan
