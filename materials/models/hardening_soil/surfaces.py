"""The cone and the cap of Hardening Soil, and the return to them. Here compression is positive, and s1 >= s2 >= s3.

With a = c cot phi, every stiffness is scaled by ((s3 + a) / (pref + a))^m, and qa is the strength over Rf.

    cone    (2 / Ei) q / (1 - q / qa) - 2 q / Eur <= gp,       q = s1 - s3
    flow    d gp (1 - sin psi_m, 0, -1 - sin psi_m) / 2,       psi_m by Rowe
    cap     sqrt(qt^2 / alpha^2 + p^2) <= pp,                  qt = s1 + (delta - 1) s2 - delta s3, with associated flow
    d pp    H ((pp + a) / (pref + a))^m d ev,                  from the cap's own change of volume

The return has three unknowns: the cone's slip, its dilation, and the cap's multiplier. The stress follows from them in
closed form. On an edge, two stresses and their flows are merged.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from numpy import ndarray as Array

from materials.base.jit import subroutine
from materials.kernels.coulomb_return import merged
from materials.kernels.roots import MAX_TRIES, found, guess, narrowed
from materials.kernels.spectral import OWN
from materials.kernels.tensors import Triple

FLOOR = 0.02  # the least (s3 + a) / (pref + a), so that soil at the surface has some stiffness
ONSET = 0.75  # of sin phi: where dilation starts
STEEPEST = 10  # sin psi_m rises no faster than this, so that it has no jump there
OPENING = 10  # in mean tension the cap opens by so many times it, and leaves the stress to the cut-off
NEARLY_ONE = 0.9999  # the most of qa that the hyperbola is asked for
NEWTON_STEPS = 10  # before the slow and sure method takes over
POLISHING = 5  # Newton steps after it
SLIP, DILATION, UNITS = (0.5, 0.0, -0.5), (0.5, 0.0, 0.5), ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
BY_RATE = 3  # the column of the derivative, after those for the trial stresses, that is for log(rate)


class Surfaces(NamedTuple):
    sin_friction: float
    cohesion: float  # c cos phi
    reference: float  # c cos phi + pref sin phi
    exponent: float
    initial: float  # Ei at pref
    initial_ratio: float  # Ei / Eur
    failure_ratio: float
    sin_dilation: float
    alpha: float
    cap_modulus: float  # H


class Step(NamedTuple):
    """What one return starts from."""

    bulk: float
    shear: float
    slip: float  # gp
    cap: float  # pp
    rate: float  # the multiplier on both hardenings


@subroutine
def level(soil: Surfaces, stress: float) -> tuple[float, float]:
    """(stress + a) / (pref + a), with its floor, and its derivative."""
    value = (soil.cohesion + stress * soil.sin_friction) / soil.reference
    return (value, soil.sin_friction / soil.reference) if value > FLOOR else (FLOOR, 0.0)


@subroutine
def scaled(soil: Surfaces, value: float) -> float:
    return math.sqrt(value) if soil.exponent == 0.5 else value**soil.exponent


@subroutine
def _hyperbola(soil: Surfaces, value: float) -> tuple[float, float]:
    """qa and Ei at a level."""
    asymptote = 2 * value * soil.reference / ((1 - soil.sin_friction) * soil.failure_ratio)
    return asymptote, soil.initial * scaled(soil, value)


@subroutine
def slip_to_hold(soil: Surfaces, stress: Triple) -> float:
    """The gp at which the cone passes through a stress."""
    asymptote, initial = _hyperbola(soil, level(soil, stress[2])[0])
    q_ratio = min((stress[0] - stress[2]) / asymptote, NEARLY_ONE)
    return max(2 * asymptote / initial * (q_ratio / (1 - q_ratio) - soil.initial_ratio * q_ratio), 0.0)


@subroutine
def _cone(soil: Surfaces, slip: float, minor: float) -> Triple:
    """The q on the cone, and its derivatives by gp and s3. Solving the quadratic for q avoids the pole at qa."""
    value, slope = level(soil, minor)
    asymptote, initial = _hyperbola(soil, value)
    g = slip * initial / (2 * asymptote)
    b = 1 - soil.initial_ratio + g
    root = math.sqrt(b * b + 4 * soil.initial_ratio * g)
    q_ratio = 2 * g / (b + root) if b > 0 else (root - b) / (2 * soil.initial_ratio)
    rise = (1 - q_ratio) / root
    return (
        asymptote * q_ratio,
        rise * initial / 2,
        slope * asymptote / value * (q_ratio + rise * g * (soil.exponent - 1)),
    )


@subroutine
def dilatancy(soil: Surfaces, major: float, minor: float) -> Triple:
    """sin psi_m, and its derivatives by s1 and s3."""
    sine, most = soil.sin_friction, soil.sin_dilation
    strength = 2 * soil.cohesion + (major + minor) * sine
    mobilised = (major - minor) / strength if strength > 0 else 1.0  # sin phi_m / sin phi
    if mobilised >= 1 or mobilised <= ONSET or most == 0:
        return most * (mobilised >= 1), 0.0, 0.0
    critical = (sine - most) / (1 - sine * most)
    rowe = (mobilised * sine - critical) / (1 - mobilised * sine * critical)
    rise = sine * (1 - critical**2) / (1 - mobilised * sine * critical) ** 2
    if rowe > STEEPEST * (mobilised - ONSET):
        rowe = STEEPEST * (mobilised - ONSET)
        rise = STEEPEST
    if rowe <= 0:
        return 0.0, 0.0, 0.0
    by_gap = rise / strength
    by_mean = rise * mobilised * sine / strength
    return rowe, by_gap - by_mean, -by_gap - by_mean


@subroutine
def _dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@subroutine
def _add(a: Triple, times: float, b: Triple) -> Triple:
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


@subroutine
def _cap_weights(soil: Surfaces, edge: int) -> Triple:
    """Those of the stresses in qt / alpha."""
    delta = (3 + soil.sin_friction) / (3 - soil.sin_friction)
    return merged((1 / soil.alpha, (delta - 1) / soil.alpha, -delta / soil.alpha), edge)


@subroutine
def cap_to_hold(soil: Surfaces, stress: Triple) -> float:
    return math.sqrt(_dot(_cap_weights(soil, 0), stress) ** 2 + max((stress[0] + stress[1] + stress[2]) / 3, 0.0) ** 2)


@subroutine
def _elastic(step: Step, strain: Triple) -> Triple:
    lame_part = (step.bulk - 2 * step.shear / 3) * (strain[0] + strain[1] + strain[2])
    return _add((lame_part, lame_part, lame_part), 2 * step.shear, strain)


@subroutine
def _capped(given: Triple, weights: Triple, of_mean: float, of_shear: float, edge: int) -> Triple:
    """What the cap's flow leaves of a stress, or of a change in one."""
    stress = merged(given, edge)
    lost = of_mean * (stress[0] + stress[1] + stress[2]) / 3
    return _add((stress[0] - lost, stress[1] - lost, stress[2] - lost), -of_shear * _dot(weights, stress), weights)


@subroutine
def _solve(columns: tuple[Triple, Triple, Triple], right: Triple) -> Triple:
    a, b, c = columns
    bc = b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]
    ar = a[1] * right[2] - a[2] * right[1], a[2] * right[0] - a[0] * right[2], a[0] * right[1] - a[1] * right[0]
    determinant = _dot(a, bc)
    return _dot(right, bc) / determinant, _dot(c, ar) / determinant, -_dot(b, ar) / determinant


@subroutine
def _stress_of(soil: Surfaces, step: Step, trial: Triple, unknowns: Triple) -> tuple[Triple, Triple, float, float, int]:
    """The stress, and the four arguments of `_capped` that gave it."""
    slip, dilation, multiplier = unknowns
    sheared = _add(_add(trial, -slip, _elastic(step, SLIP)), dilation, _elastic(step, DILATION))
    of_mean = step.bulk * multiplier / (1 + step.bulk * multiplier) * (sheared[0] + sheared[1] + sheared[2] > 0)
    edge = 0
    while True:
        weights = _cap_weights(soil, edge)
        of_shear = 2 * step.shear * multiplier / (1 + 2 * step.shear * multiplier * _dot(weights, weights))
        stress = _capped(sheared, weights, of_mean, of_shear, edge)
        if edge or stress[0] >= stress[1] >= stress[2]:
            return stress, weights, of_mean, of_shear, edge
        edge = 1 if stress[0] - stress[1] < stress[1] - stress[2] else 2


@subroutine
def _with_dilation(soil: Surfaces, step: Step, trial: Triple, slip: float, multiplier: float) -> tuple[Triple, Triple]:
    """The stress and the unknowns, with the dilation that suits the other two."""
    bracket = 0.0, 0.0, 0.0, 0.0
    for attempt in range(MAX_TRIES):
        sine = guess(bracket) if attempt > 1 else attempt * soil.sin_dilation
        stress = _stress_of(soil, step, trial, (slip, slip * sine, multiplier))[0]
        miss = dilatancy(soil, stress[0], stress[2])[0] - sine
        if miss == 0 or (attempt > 1 and found(bracket, sine, miss)):
            break
        bracket = narrowed(bracket, sine, miss) if attempt > 1 else (bracket[2], bracket[3], sine, miss)
    return stress, (slip, slip * sine, multiplier)


@subroutine
def _with_slip(soil: Surfaces, step: Step, trial: Triple, multiplier: float) -> tuple[Triple, Triple]:
    """The same, with the slip that keeps the stress within the cone."""
    bracket = 0.0, 0.0, 0.0, 0.0
    for attempt in range(MAX_TRIES):
        slip = guess(bracket) if attempt > 1 else attempt * (trial[0] - trial[2]) / step.shear
        stress, unknowns = _with_dilation(soil, step, trial, slip, multiplier)
        miss = stress[0] - stress[2] - _cone(soil, step.slip + step.rate * slip, stress[2])[0]
        if (attempt == 0 and miss <= 0) or (attempt > 1 and found(bracket, slip, miss)):
            break
        bracket = narrowed(bracket, slip, miss) if attempt > 1 else (bracket[2], bracket[3], slip, miss)
    return stress, unknowns


@subroutine
def _by_brackets(soil: Surfaces, step: Step, trial: Triple) -> Triple:
    """The unknowns, each found inside the search for the next. It is needed for large steps at low stress."""
    bracket = (0.0, 0.0, 0.0, 0.0)
    multiplier = 0.0
    for attempt in range(MAX_TRIES):
        stress, unknowns = _with_slip(soil, step, trial, multiplier)
        radius = cap_to_hold(soil, stress)
        mean = max((stress[0] + stress[1] + stress[2]) / 3, 0.0)
        modulus = step.rate * soil.cap_modulus * scaled(soil, level(soil, (radius + step.cap) / 2)[0])
        miss = radius - step.cap - modulus * multiplier * mean
        closed = bracket[1] * bracket[3] < 0
        miss += OPENING * min((stress[0] + stress[1] + stress[2]) / 3, 0.0)
        if (attempt == 0 and miss <= 0) or (closed and found(bracket, multiplier, miss)):
            break
        bracket = narrowed(bracket, multiplier, miss) if closed else (bracket[2], bracket[3], multiplier, miss)
        multiplier = guess(bracket) if bracket[1] * bracket[3] < 0 else 4 * multiplier + 1 / step.bulk
    return unknowns


@subroutine
def harden(
    soil: Surfaces, step: Step, trial: Triple, unknowns: Triple, work: Array, derivative: bool
) -> tuple[Triple, Triple]:
    """The stress after the return, and its unknowns, from a guess of them. The stress is NaN if it was not found.

    The derivative is left in three rows of `work`, from OWN.
    """
    size = abs(trial[0]) + abs(trial[2]) + step.cap * FLOOR
    for iteration in range(NEWTON_STEPS + POLISHING):
        if iteration == NEWTON_STEPS:
            unknowns = _by_brackets(soil, step, trial)
        slip, dilation, multiplier = unknowns
        stress, weights, of_mean, of_shear, edge = _stress_of(soil, step, trial, unknowns)
        deviator, by_slip, by_minor = _cone(soil, step.slip + step.rate * slip, stress[2])
        sine, sine_by_major, sine_by_minor = dilatancy(soil, stress[0], stress[2])
        mean = max((stress[0] + stress[1] + stress[2]) / 3, 0.0)
        shearing = _dot(weights, stress)
        radius = math.sqrt(mean**2 + shearing**2) + 1e-300
        value, slope = level(soil, (radius + step.cap) / 2)
        modulus = step.rate * soil.cap_modulus * (scaled(soil, value) if multiplier or radius > step.cap else 1.0)
        over_cone = stress[0] - stress[2] - deviator
        over_cap = radius - step.cap - modulus * multiplier * mean
        over_cap += OPENING * min((stress[0] + stress[1] + stress[2]) / 3, 0.0)
        on_cone = 1.0 * (over_cone + step.shear * slip > 1e-11 * size)
        on_cap = 1.0 * (over_cap + step.bulk * radius * multiplier > 1e-11 * size)
        residual = over_cone if on_cone else slip, dilation - slip * sine, over_cap if on_cap else multiplier
        error = abs(residual[0]) * (1.0 if on_cone else step.shear) + abs(residual[1]) * step.bulk
        done = (
            error + abs(residual[2]) * (1.0 if on_cap else step.bulk * size)
            <= (1e-12 if iteration < NEWTON_STEPS else 1e-9) * size
        )
        if done and not derivative:
            return stress, unknowns
        # The residuals' gradients in stress, the stress's derivatives by the unknowns, and so the Jacobian's columns.
        by_radius = (1 - modulus * multiplier * mean * soil.exponent * slope / (2 * value)) / radius
        third = (by_radius * mean - modulus * multiplier if mean > 0 else OPENING) / 3
        of_cone = on_cone, 0.0, -on_cone * (1 + by_minor)
        of_flow = -slip * sine_by_major, 0.0, -slip * sine_by_minor
        of_cap = _add((on_cap * third, on_cap * third, on_cap * third), on_cap * by_radius * shearing, weights)
        cap_flow = _add((mean / 3, mean / 3, mean / 3), shearing, weights)
        a = _capped(_elastic(step, (-SLIP[0], 0.0, -SLIP[2])), weights, of_mean, of_shear, edge)
        b = _capped(_elastic(step, DILATION), weights, of_mean, of_shear, edge)
        c = _capped(_elastic(step, (-cap_flow[0], -cap_flow[1], -cap_flow[2])), weights, of_mean, of_shear, edge)
        jacobian = (
            (_dot(of_cone, a) + (-by_slip * step.rate if on_cone else 1.0), _dot(of_flow, a) - sine, _dot(of_cap, a)),
            (_dot(of_cone, b), _dot(of_flow, b) + 1, _dot(of_cap, b)),
            (_dot(of_cone, c), _dot(of_flow, c), _dot(of_cap, c) + (-modulus * mean if on_cap else 1.0)),
        )
        if done:
            for j in range(BY_RATE + 1):
                direct = _capped(UNITS[j], weights, of_mean, of_shear, edge) if j < BY_RATE else (0.0, 0.0, 0.0)
                push = _dot(of_cone, direct), _dot(of_flow, direct), _dot(of_cap, direct)
                if j == BY_RATE:
                    push = -on_cone * by_slip * step.rate * slip, 0.0, -on_cap * modulus * multiplier * mean
                change = _solve(jacobian, push)
                total = _add(_add(_add(direct, -change[0], a), -change[1], b), -change[2], c)
                work[OWN, j], work[OWN + 1, j], work[OWN + 2, j] = total
            return stress, unknowns
        slip, dilation, multiplier = _add(unknowns, -1.0, _solve(jacobian, residual))
        slip = min(max(slip, 0.0), (trial[0] - trial[2]) / step.shear)
        unknowns = slip, min(max(dilation, 0.0), slip * soil.sin_dilation), max(multiplier, 0.0)
    return (math.nan, math.nan, math.nan), unknowns
