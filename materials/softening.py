"""Mohr-Coulomb whose cohesion falls linearly with slip, and its tensile strength with a crack's opening.

Slip and opening are plastic strain times the width of the band that it gathers in, which is set by the cell's size. The
energy that a band dissipates is then the same on any mesh.
"""

from __future__ import annotations

from numpy import ndarray as Array

from materials.envelope import Line, excess, return_principal
from materials.jit import kernel
from materials.mohr_coulomb import FULL_OPENING, FULL_SLIP, RESIDUAL, TENSION
from materials.spectral import MATRIX, decompose, recompose
from materials.tensors import ELASTIC, Triple, extremes

SLIP, OPENING = range(2)  # columns of the state


@kernel
def _strength(constants: Array, peak: Line, slip: float, opening: float) -> tuple[Line, float]:
    limit = peak[2] + (min(constants[RESIDUAL], peak[2]) - peak[2]) * min(slip / constants[FULL_SLIP], 1.0)
    return (peak[0], peak[1], limit), constants[TENSION] * max(1 - opening / constants[FULL_OPENING], 0.0)


@kernel
def _return(
    constants: Array, peak: Line, trial: Triple, point: tuple[float, float, float], state: Array, work: Array
) -> tuple[Triple, int, float, float]:
    """The stress, its kind, and the slip and opening at which it lies on the softened surface."""
    bulk, shear, width = point
    slip, opening = state[SLIP], state[OPENING]
    for _ in range(200):  # each pass softens a little more, and converges as fast as the band is from snapping back
        line, tension = _strength(constants, peak, slip, opening)
        result, status = return_principal(line, tension, trial, bulk, shear, work)
        mean = (trial[0] - result[0] + trial[1] - result[1] + trial[2] - result[2]) / 3
        sliding = 0.0  # only shear flow shortens an axis
        for i in range(3):
            sliding -= 2 * min((trial[i] - result[i] - mean) / (2 * shear) + mean / (3 * bulk), 0.0) / (1 - peak[1])
        before = slip / constants[FULL_SLIP] + opening / constants[FULL_OPENING]
        slip = state[SLIP] + width * sliding
        opening = state[OPENING] + width * max(mean / bulk - sliding * peak[1], 0.0)
        if abs(slip / constants[FULL_SLIP] + opening / constants[FULL_OPENING] - before) < 1e-13:
            break
    return result, status, slip, opening


@kernel
def enforce(
    constants: Array,
    peak: Line,
    point: tuple[float, float, float],
    state: Array,
    work: Array,
    stress: Array,
    tangent: Array,
) -> int:
    """`point` is the bulk and shear modulus and the band's width."""
    line, tension = _strength(constants, peak, state[SLIP], state[OPENING])
    largest, smallest = extremes(stress)
    round_off = 1e-10 * (abs(largest) + abs(smallest))
    if largest <= tension + round_off and excess(line, largest, smallest) <= round_off:
        return ELASTIC
    trial = decompose(stress, work)
    step = 1e-6 * (abs(trial[0]) + abs(trial[2]))
    # Differences that keep the principal stresses in order: (1, 0, 0), (1, 1, 0) and (1, 1, 1).
    first = _return(constants, peak, (trial[0] + step, trial[1], trial[2]), point, state, work)[0]
    second = _return(constants, peak, (trial[0] + step, trial[1] + step, trial[2]), point, state, work)[0]
    third = _return(constants, peak, (trial[0] + step, trial[1] + step, trial[2] + step), point, state, work)[0]
    result, status, state[SLIP], state[OPENING] = _return(constants, peak, trial, point, state, work)
    if status == ELASTIC:
        return status
    for i in range(3):
        work[MATRIX + i, 0] = (first[i] - result[i]) / step
        work[MATRIX + i, 1] = (second[i] - first[i]) / step
        work[MATRIX + i, 2] = (third[i] - second[i]) / step
    recompose(trial, result, point[0], point[1], work, stress, tangent)
    return status
