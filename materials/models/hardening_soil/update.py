"""The stress update of Hardening Soil, with or without small-strain stiffness.

The elastic moduli are those of the mean s3 over the increment, which is found by iteration. Each pass returns to the
cone and the cap, and then to the Mohr-Coulomb strength and the tension cut-off.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray as Array

from materials.base.jit import kernel, subroutine
from materials.kernels.coulomb_return import return_principal
from materials.kernels.spectral import MATRIX, OWN, WORK_ROWS, decompose, dyad, recompose
from materials.kernels.tensors import ELASTIC, FAILED, HARDENING, Triple, add_elastic, extremes
from materials.law import Point, implements
from materials.models.coulomb import Coulomb, line_at
from materials.models.hardening_soil.bricks import COUNT, Bricks, drag
from materials.models.hardening_soil.surfaces import (
    BY_RATE,
    FLOOR,
    Step,
    Surfaces,
    cap_to_hold,
    harden,
    level,
    scaled,
    slip_to_hold,
)
from materials.models.preconsolidation import Past, past_stress

STATE = np.dtype([("cone", float), ("cap", float)])
SMALL_STATE = np.dtype([("cone", float), ("cap", float), ("softest", float), ("offsets", float, (COUNT, 6))])
NEGLIGIBLE = 2e-3  # a change of log(moduli) in an increment that is ignored, which spares small steps the iteration
MOST = 1.5  # the greatest such change
MAX_PASSES = 120
BY_SECOND = BY_RATE + 1  # the column for what the second return adds to the derivative by log(moduli)
GRADIENT, SPARE, STIFFENING = OWN + 3, OWN + 4, OWN + 5  # rows of the scratch


class Hardening(NamedTuple):
    surfaces: Surfaces
    strength: Coulomb
    bulk: float  # in unloading, at the reference pressure
    shear: float
    past: Past


class SmallStrain(NamedTuple):
    soil: Hardening
    bricks: Bricks
    power: float  # of the least G / Gur so far, which multiplies both hardenings


@subroutine
def _flipped(values: Triple) -> Triple:
    """Between tension positive and compression positive, with the largest first in both."""
    return -values[2], -values[1], -values[0]


@subroutine
def _stiffening(soil: Surfaces, start: float, before: float, after: float) -> tuple[float, float]:
    """The logarithm of the moduli over an increment, less that at its start; and its derivative by the last s3."""
    value, slope = level(soil, (before + after) / 2)
    change = soil.exponent * math.log(value / start)
    if abs(change) <= NEGLIGIBLE or abs(change) >= MOST + NEGLIGIBLE:
        return math.copysign(MOST, change) * (abs(change) > NEGLIGIBLE), 0.0
    return change - math.copysign(NEGLIGIBLE, change), soil.exponent * slope / (2 * value)


@subroutine
def _chain(work: Array, bounded: bool, first: Triple, second: Triple) -> None:
    """Put the derivative of both returns in the MATRIX rows, with tension positive. Their stresses are compressions."""
    for i in range(3):
        work[OWN + i, BY_SECOND] = second[i] - first[i]
        for j in range(3):
            work[OWN + i, BY_SECOND] -= work[OWN + i, j] * (second[j] - first[j])
    for i in range(3):
        row = (
            (work[MATRIX + i, 0], work[MATRIX + i, 1], work[MATRIX + i, 2])
            if bounded
            else (1.0 * (i == 0), 1.0 * (i == 1), 1.0 * (i == 2))
        )
        for j in range(BY_SECOND + 1):
            column = 2 - j if j < BY_RATE else j
            total = row[0] * work[OWN + 2, column] + row[1] * work[OWN + 1, column] + row[2] * work[OWN, column]
            work[MATRIX + i, j] = total if j < BY_RATE else -total


@subroutine
def _add_changes_of_moduli(
    step: Step, before: Array, stress: Array, by_minor: float, power: float, work: Array, tangent: Array
) -> None:
    """The moduli depend on the strain through the bricks, and on the last s3. `power` is that of the hardening rate."""
    size = len(stress)
    mean = (stress[0] - before[0] + stress[1] - before[1] + stress[2] - before[2]) / 3
    for i in range(size):  # the elastic strain
        change = stress[i] - before[i]
        work[SPARE, i] = (change - mean) / (2 * step.shear) + mean / (3 * step.bulk) if i < 3 else change / step.shear
    normal = (dyad(work, 0, 0), dyad(work, 1, 1), dyad(work, 2, 2))
    along = 0.0
    for i in range(size):
        by_moduli = by_rate = 0.0
        for j in range(size):
            by_moduli += tangent[i, j] * work[SPARE, j]
        for k in range(3):
            by_rate += work[MATRIX + k, BY_RATE] * normal[k][i]
            by_moduli += work[MATRIX + k, BY_SECOND] * normal[k][i]
        for j in range(size):
            tangent[i, j] += (by_moduli + power * by_rate) * work[GRADIENT, j]
        work[STIFFENING, i] = by_moduli
        along = along - by_minor * normal[0][i] * (1 + (i > 2)) * by_moduli
    for j in range(size):
        minor = 0.0
        for i in range(size):
            minor -= normal[0][i] * (1 + (i > 2)) * tangent[i, j]
        for i in range(size):
            tangent[i, j] += work[STIFFENING, i] * by_minor * minor / (1 - along)


@subroutine
def _update(
    law: Hardening, point: Point, before: Array, strain: Array, state: Any, small: Triple, stress: Array, tangent: Array
) -> int:
    """`small` is G / Gur, the multiplier on hardening, and the power of the first that the second is."""
    soil = law.surfaces
    work = point.work
    minor = -extremes(before)[0]
    start = level(soil, minor)[0]
    first = small[0] * scaled(soil, start)
    cap = max(state.cap, FLOOR * soil.reference)
    unknowns = (0.0, 0.0, 0.0)
    change = 0.0
    last_change = 0.0
    last_miss = 0.0
    low = -MOST - 1
    high = MOST + 1
    for attempt in range(MAX_PASSES):
        scale = first * math.exp(change) if attempt else first
        step = Step(scale * law.bulk, scale * law.shear, state.cone, cap, small[1])
        add_elastic(step.bulk, step.shear, before, strain, stress)
        trial = decompose(stress, work)
        hardened, unknowns = harden(soil, step, _flipped(trial), unknowns, work, len(tangent) > 0)
        if not hardened[0] >= hardened[2] - 1e-9 * cap:
            return FAILED
        line = line_at(law.strength, point)
        tension = law.strength.tension
        result, status = return_principal(line, tension, _flipped(hardened), step.bulk, step.shear, work)
        wanted, by_minor = _stiffening(soil, start, minor, -result[0])
        miss = wanted - change
        if abs(miss) < 1e-11 or high - low < 1e-11:
            break
        low, high = (change, high) if miss > 0 else (low, change)
        ahead = change - miss * (change - last_change) / (miss - last_miss) if attempt else wanted
        last_change = change
        last_miss = miss
        change = ahead if low < ahead < high and (attempt < 8 or attempt % 2) else (low + high) / 2
    else:
        return FAILED
    if len(tangent):
        _chain(work, status != ELASTIC, hardened, _flipped(result))
    recompose(trial, result, step.bulk, step.shear, work, stress, tangent)
    if len(tangent):
        _add_changes_of_moduli(step, before, stress, by_minor, small[2], work, tangent)
    if status != ELASTIC or unknowns[0] or unknowns[2]:
        failing = max(hardened[0] - hardened[2] - result[0] + result[2], 0.0) / (2 * step.shear)
        state.cone = max(state.cone + step.rate * unknowns[0] + failing, slip_to_hold(soil, _flipped(result)))
        state.cap = max(cap, cap_to_hold(soil, hardened), cap_to_hold(soil, _flipped(result)))
    return HARDENING if status == ELASTIC else status


@implements(Hardening)
def update(
    law: Hardening, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array
) -> int:
    point.work[GRADIENT] = 0.0
    return _update(law, point, before, strain, state, (1.0, 1.0, 0.0), stress, tangent)


@implements(SmallStrain)
def update_small(
    law: SmallStrain, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array
) -> int:
    softest = state.softest or law.bricks.stiffest
    secant, last = drag(law.bricks, state.offsets, strain, point.work[SPARE], point.work[GRADIENT])
    small = secant, min(softest, secant) ** law.power, law.power * (secant < softest)
    state.softest = min(softest, last)
    return _update(law.soil, point, before, strain, state, small, stress, tangent)


@kernel
def _start(law: Hardening, stress: Array, cone: Array, cap: Array, in_ground: bool, work: Array) -> None:
    for p in range(len(stress)):
        now = _flipped(decompose(stress[p], work))
        cone[p] = max(cone[p], slip_to_hold(law.surfaces, now))
        past = past_stress(law.past, stress[p], now, in_ground)
        cap[p] = max(cap[p], cap_to_hold(law.surfaces, now), cap_to_hold(law.surfaces, past))


def start(law: Hardening | SmallStrain, stress: Array, state: Array, in_ground: bool) -> None:
    """Both surfaces hold the stress, and the cap holds that of the past too. New bricks have slack strings."""
    cone = state["cone"].copy()
    cap = state["cap"].copy()
    _start(law.soil if isinstance(law, SmallStrain) else law, stress, cone, cap, in_ground, np.zeros((WORK_ROWS, 6)))
    state["cone"], state["cap"] = cone, cap
