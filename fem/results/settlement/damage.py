"""Damage to a building that follows the ground, by the limiting tensile strain method.

Burland & Wroth, "Settlement of buildings and associated damage": the deep beam.
Boscardin & Cording, "Building response to excavation-induced settlement": strain limits, angular distortion.
Burland, "Assessment of risk of damage to buildings due to tunnelling and excavation": horizontal strain.
Mair, Taylor & Burland, "Prediction of ground movements and assessment of risk of building damage due to bored
tunnelling": sagging and hogging parts, and the edge of the trough.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fem.errors import InputError

Array = NDArray[np.float64]

ROUND_OFF = 1e-9  # relative
_STRAIN_LIMITS = (0.0005, 0.00075, 0.0015, 0.003)
_SEVERITIES = ("negligible", "very slight", "slight", "moderate", "severe to very severe")
_TROUGH_EDGE = math.exp(-(2.5**2) / 2)  # share of a Gaussian trough's settlement at 2.5 i
_MOST_NOISE = 0.05  # share of the building's deflection above which a wiggle is always real


@dataclass(frozen=True)
class Damage:
    """The part of a building that is strained most. Strains and slopes are ratios, not percentages."""

    category: int  # 0 to 4; strain does not separate 4 from 5
    severity: str
    tensile_strain: float  # the greater of the next two
    bending_strain: float  # with the horizontal extension
    diagonal_strain: float  # with the horizontal extension
    horizontal_strain: float  # average over the part, extension positive
    deflection_ratio: float
    mode: str  # "sagging", "hogging" or "straight"
    start: float
    end: float
    angular_distortion: float  # of the whole building: its greatest slope, less its tilt
    tilt: float  # of the whole building, positive where the right end rises


def assess(x: Array, ux: Array, uy: Array, height: float, stiffness_ratio: float = 2.6, poisson: float = 0.3) -> Damage:
    """Assess a building that covers all of `x`, which rises strictly. `stiffness_ratio` is its E/G."""
    for key, value in (("height", height), ("stiffness_ratio", stiffness_ratio)):
        if not 0 < value < math.inf:
            raise InputError(key, f"it is {value}", "give a finite value above zero")
    if not 0 <= poisson <= 0.5:
        raise InputError("poisson", f"it is {poisson}", "give a value from 0 to 0.5")

    round_off = ROUND_OFF * float(np.abs(uy).max())
    corners = _corners(x, uy, max(_noise(x, uy), round_off))
    tilt = float((uy[-1] - uy[0]) / (x[-1] - x[0]))
    angular = float(np.abs(np.diff(uy[corners]) / np.diff(x[corners]) - tilt).max())

    def part(start: float, end: float) -> Damage:
        at, along, up = between(start, end, x, ux, uy)
        offsets = _off_chord(at, up)
        rise = float(offsets[np.abs(offsets).argmax()])
        mode = "straight" if abs(rise) <= round_off else "hogging" if rise > 0 else "sagging"
        ratio = 0.0 if mode == "straight" else abs(rise) / (end - start)
        horizontal = float(along[-1] - along[0]) / (end - start)
        bending, diagonal = _beam_strains(ratio, (end - start) / height, mode == "hogging", stiffness_ratio)
        extension = max(horizontal, 0.0)  # a footing may slip, so compression cannot be relied on to close cracks
        bending += extension
        diagonal = extension * (1 - poisson) / 2 + math.hypot(extension * (1 + poisson) / 2, diagonal)
        strain = max(bending, diagonal)
        category = bisect_right(_STRAIN_LIMITS, strain)
        severity = _SEVERITIES[category]
        return Damage(category, severity, strain, bending, diagonal, horizontal, ratio, mode, start, end, angular, tilt)

    spans = list(pairwise([float(x[0]), *_inflexions(x[corners], uy[corners]), float(x[-1])]))
    # Ground that does not move would lower a long building's averages, so each part is also tried without it.
    first, last = _moving_span(x, uy)
    spans += [(max(start, first), min(end, last)) for start, end in spans]
    parts = [part(start, end) for start, end in spans if end - start > ROUND_OFF * (x[-1] - x[0])]
    worst = max(each.tensile_strain for each in parts)
    return next(each for each in parts if each.tensile_strain >= worst * (1 - ROUND_OFF))


def between(start: float, end: float, x: Array, *values: Array) -> tuple[Array, ...]:
    """`x` and each of `values`, cut to a span, with points added at its ends."""
    margin = ROUND_OFF * (end - start)
    at = np.concatenate([[start], x[(x > start + margin) & (x < end - margin)], [end]])
    return at, *(np.interp(at, x, each) for each in values)


def _beam_strains(ratio: float, slenderness: float, hogging: bool, stiffness_ratio: float) -> tuple[float, float]:
    """Bending and diagonal strain of a deep beam of unit height, deflected by a load at midspan."""
    # In hogging the foundation holds the neutral axis at the base.
    fibre, inertia = (1.0, 1 / 3) if hogging else (1 / 2, 1 / 12)
    bending = ratio / (slenderness / (12 * fibre) + 3 * inertia * stiffness_ratio / (2 * fibre * slenderness))
    diagonal = ratio / (1 + slenderness**2 / (18 * inertia * stiffness_ratio))
    return bending, diagonal


def _off_chord(x: Array, uy: Array) -> Array:
    return uy - np.interp(x, x[[0, -1]], uy[[0, -1]])


def _noise(x: Array, uy: Array) -> float:
    """The size of mesh noise, judged from points that bend against both neighbours. Zero on a smooth profile."""
    before, after = np.diff(x)[:-1], np.diff(x)[1:]
    bend = uy[1:-1] - (uy[:-2] * after + uy[2:] * before) / (before + after)
    zigzag = bend[1:-1][(bend[1:-1] * bend[:-2] < 0) & (bend[1:-1] * bend[2:] < 0)]
    return float(min(2 * np.abs(zigzag).max(initial=0.0), _MOST_NOISE * np.abs(_off_chord(x, uy)).max()))


def _corners(x: Array, uy: Array, tolerance: float) -> list[int]:
    """The points of a simpler line that stays within `tolerance` of the profile (Douglas & Peucker)."""
    corners, spans = [0], [(0, len(x) - 1)]
    while spans:
        first, last = spans.pop()
        offsets = np.abs(_off_chord(x[first : last + 1], uy[first : last + 1]))
        if offsets.max() > tolerance:
            farthest = first + int(offsets.argmax())
            spans += [(farthest, last), (first, farthest)]
        else:
            corners.append(last)
    return corners


def _inflexions(x: Array, uy: Array) -> list[float]:
    """Where the curvature passes through zero, between two points that bend opposite ways."""
    curvature = 2 * np.diff(np.diff(uy) / np.diff(x)) / (x[2:] - x[:-2])
    at = (x[:-2] + x[1:-1] + x[2:]) / 3  # where that difference is exact for a cubic
    k = np.flatnonzero(curvature[:-1] * curvature[1:] < 0)
    zeros = at[k] + (at[k + 1] - at[k]) * curvature[k] / (curvature[k] - curvature[k + 1])
    return np.clip(zeros, x[k + 1], x[k + 2]).tolist()


def _moving_span(x: Array, uy: Array) -> tuple[float, float]:
    """The span outside which the vertical movement has died away."""
    excess = np.abs(uy) - _TROUGH_EDGE * np.abs(uy).max()
    first, last = np.flatnonzero(excess >= 0)[[0, -1]]
    left, right = [max(first - 1, 0), first], [min(last + 1, len(x) - 1), last]
    return float(np.interp(0, excess[left], x[left])), float(np.interp(0, excess[right], x[right]))
