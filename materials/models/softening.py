"""Mohr-Coulomb whose cohesion falls linearly with slip, and its tensile strength with a crack's opening.

Slip and opening are plastic strain times the width of the band that it gathers in: the cell's extent across it.
The energy that a band dissipates is then the same on any mesh.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray as Array

from materials.base.jit import subroutine
from materials.kernels.bands import width_across
from materials.kernels.coulomb_return import Line, excess, return_principal
from materials.kernels.spectral import AXES, MATRIX, OWN, decompose, recompose
from materials.kernels.tensors import ELASTIC, FAILED, IN_TENSION, SLIP_WIDTH, Triple, add_elastic, extremes
from materials.law import Point, implements
from materials.models.coulomb import Coulomb, line_at

STATE = np.dtype([("slip", float), ("opening", float), ("crack_band", float)])  # the band is zero until it cracks
Band = tuple[float, float, float, float]  # bulk modulus, shear modulus, and the widths of a slip's and a crack's band
MAX_PASSES = 200


class Softening(NamedTuple):
    peak: Coulomb
    residual: float  # of the limit
    full_slip: float
    full_opening: float


@subroutine
def _strength(law: Softening, peak: Line, slip: float, opening: float) -> tuple[Line, float]:
    limit = peak[2] + (min(law.residual, peak[2]) - peak[2]) * min(slip / law.full_slip, 1.0)
    return (peak[0], peak[1], limit), law.peak.tension * max(1 - opening / law.full_opening, 0.0)


@subroutine
def _return(
    law: Softening, peak: Line, trial: Triple, band: Band, state: Any, work: Array
) -> tuple[Triple, int, float, float]:
    """The stress, its kind, and the slip and opening at which it lies on the softened surface.

    Each pass softens a little more. Near snap-back that converges slowly, so every third pass leaps to the sum of the
    geometric series (Aitken's method).
    """
    bulk, shear, slip_width, crack_width = band
    slip = state.slip
    opening = state.opening
    last_gain = 0.0
    for attempt in range(MAX_PASSES):
        line, tension = _strength(law, peak, slip, opening)
        result, status = return_principal(line, tension, trial, bulk, shear, work)
        mean = (trial[0] - result[0] + trial[1] - result[1] + trial[2] - result[2]) / 3
        sliding = 0.0  # only shear flow shortens an axis
        for i in range(3):
            sliding -= 2 * min((trial[i] - result[i] - mean) / (2 * shear) + mean / (3 * bulk), 0.0) / (1 - peak[1])
        more_slip = state.slip + slip_width * sliding - slip
        more_opening = state.opening + crack_width * max(mean / bulk - sliding * peak[1], 0.0) - opening
        gain = more_slip / law.full_slip + more_opening / law.full_opening
        if abs(gain) < 1e-13 * (1 + slip / law.full_slip + opening / law.full_opening):
            return result, status, slip + more_slip, opening + more_opening
        ratio = gain / last_gain if attempt % 3 == 2 else 0.0
        leap = 1 / max(1 - ratio, 1 / attempt**3) if ratio > 0.5 else 1.0
        slip = max(slip + leap * more_slip, state.slip)
        opening = max(opening + leap * more_opening, state.opening)
        last_gain = gain
    return trial, FAILED, state.slip, state.opening


@implements(Softening)
def update(
    law: Softening, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array
) -> int:
    add_elastic(point.bulk, point.shear, before, strain, stress)
    peak = line_at(law.peak, point)
    work = point.work
    line, tension = _strength(law, peak, state.slip, state.opening)
    largest, smallest = extremes(stress)
    round_off = 1e-10 * (abs(largest) + abs(smallest))
    if largest <= tension + round_off and excess(line, largest, smallest) <= round_off:
        return ELASTIC
    trial = decompose(stress, work)
    crack_band = state.crack_band or width_across(point.site, work[AXES, 0], work[AXES, 1], work[AXES, 2])
    band = point.bulk, point.shear, point.site[SLIP_WIDTH], crack_band
    result, status, slip, opening = _return(law, peak, trial, band, state, work)
    if status <= ELASTIC:
        return status
    # The tangent is by differences that keep the principal stresses in order: (1, 0, 0), (1, 1, 0) and (1, 1, 1).
    step = 1e-6 * (abs(trial[0]) + abs(trial[2]))
    last = result
    for j in range(3 if len(tangent) else 0):
        nudged = trial[0] + step, trial[1] + step * (j > 0), trial[2] + step * (j > 1)
        moved, found, _, _ = _return(law, peak, nudged, band, state, work[OWN:])
        if found == FAILED:
            return FAILED
        for i in range(3):
            work[MATRIX + i, j] = (moved[i] - last[i]) / step
        last = moved
    state.slip = slip
    state.opening = opening
    if status == IN_TENSION:
        state.crack_band = crack_band
    recompose(trial, result, point.bulk, point.shear, work, stress, tangent)
    return status
