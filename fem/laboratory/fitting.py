"""Duncan-Wong parameters from triaxial tests. With s3 the cell pressure and pa one atmosphere:

strength        qf = (2 c cos phi + 2 s3 sin phi) / (1 - sin phi)       a line through the peaks
first loading   q  = e / (1 / Ei + Rf e / qf), Ei = K pa (s3 / pa)^n    least squares, up to each peak
loops           Eur = Kur pa (s3 / pa)^n
volume          ev = (1 - 2 nu) e                                       up to 70% of each peak
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.laboratory.records import TriaxialReadings

LEAST_READINGS = 3  # under load, up to the peak
LEAST_RANGE = 1.2  # of the highest cell pressure over the lowest
LOOP_DEPTH = 0.1  # a smaller drop, as a share of the peak, is noise


def first_loading(test: TriaxialReadings) -> Array:
    """The readings under load up to the peak, less those in unload-reload loops."""
    strain, deviator = test.axial_strain, test.deviator
    onward = (strain > 0) & (strain >= np.maximum.accumulate(strain))
    rows = np.flatnonzero(onward & (deviator > 0))
    rows = rows[: np.argmax(deviator[rows] >= (1 - 1e-6) * deviator[rows].max()) + 1] if len(rows) else rows
    if len(np.unique(strain[rows])) < LEAST_READINGS:
        cause = f"has fewer than {LEAST_READINGS} readings on the way to its peak"
        raise test.fault(cause, "give the whole curve, in the order in which it was measured")
    return rows


def peak(test: TriaxialReadings) -> float:
    return float(test.deviator[first_loading(test)[-1]])


def final_slope(test: TriaxialReadings) -> float:
    """Tangent over secant modulus at the end of first loading: 1 on a straight line, and 0 past a peak."""
    rows = first_loading(test)
    strain, deviator = test.axial_strain[rows], test.deviator[rows]
    if test.axial_strain.max() > 1.1 * strain[-1]:
        return 0.0
    return float(1 - np.interp(0.8 * strain[-1], strain, deviator) / deviator[-1]) / 0.2


def require_failure(test: TriaxialReadings) -> None:
    if final_slope(test) > 0.5:
        raise test.fault("ends far short of failure, so its strength is unknown", "give all of it, or leave it out")


def strength(tests: Sequence[TriaxialReadings]) -> dict[str, float]:
    """Cohesion and friction, neither negative."""
    from scipy.optimize import nnls

    pressures, peaks = np.array([(test.cell_pressure, peak(test)) for test in tests]).T
    if pressures.max() < LEAST_RANGE * pressures.min():
        cause = (
            f"every test has a cell pressure of about {pressures.mean():.4g}, so friction cannot be told from cohesion"
        )
        raise InputError("", cause, "add a test at a different cell pressure; three are usual")
    for test in tests:
        require_failure(test)
    (intercept, slope), _ = nnls(np.column_stack([1 / peaks, pressures / peaks]), np.ones(len(peaks)))
    sine = slope / (2 + slope)
    return dict(cohesion=intercept * (1 - sine) / (2 * math.sqrt(1 - sine**2)), friction=math.degrees(math.asin(sine)))


def curve(soil: Mapping[str, Any], cell_pressure: float, strain: Array, atmosphere: float) -> Array:
    """The deviator stress in first loading, cut off at the strength."""
    angle = math.radians(soil["friction"])
    limit = 2 * (soil["cohesion"] * math.cos(angle) + cell_pressure * math.sin(angle)) / (1 - math.sin(angle))
    initial = soil["modulus_number"] * atmosphere * (cell_pressure / atmosphere) ** soil["exponent"]
    return np.minimum(strain / (1 / initial + soil["failure_ratio"] * strain / limit), limit)


def errors(soil: Mapping[str, Any], test: TriaxialReadings, atmosphere: float) -> Array:
    """Scaled so that their norm is the root-mean-square error as a share of the peak, and each test counts alike."""
    rows = first_loading(test)
    fitted = curve(soil, test.cell_pressure, test.axial_strain[rows], atmosphere)
    return (fitted - test.deviator[rows]) / test.deviator[rows[-1]] / math.sqrt(len(rows))


def stiffness(tests: Sequence[TriaxialReadings], strength: Mapping[str, float], atmosphere: float) -> dict[str, float]:
    """K, n and Rf."""
    from scipy.optimize import least_squares

    def named(values: Array) -> dict[str, float]:
        return dict(modulus_number=math.exp(values[0]), exponent=values[1], failure_ratio=values[2])

    def residuals(values: Array) -> Array:
        return np.concatenate([errors({**strength, **named(values)}, test, atmosphere) for test in tests])

    # Start from the secant to the peak. It is too soft, so the curve stays under the strength and has a gradient.
    secant = min(peak(test) / test.axial_strain[first_loading(test)[-1]] for test in tests)
    start = [math.log(secant / atmosphere), 0.5, 0.8]
    return named(least_squares(residuals, start, bounds=([-np.inf, 0, 0], [np.inf, 1.5, 1])).x)


def loop_moduli(test: TriaxialReadings) -> list[float]:
    """The slope of each unload-reload loop, from where it turns to its lowest stress."""
    strain, deviator = test.axial_strain, test.deviator
    behind = np.append(strain < np.maximum.accumulate(strain), False)
    moduli, depth = [], LOOP_DEPTH * peak(test)
    for turn, last in np.flatnonzero(np.diff(behind)).reshape(-1, 2):
        lowest = turn + np.argmin(deviator[turn : last + 1])
        if deviator[turn] - deviator[lowest] > depth:
            moduli.append(float((deviator[turn] - deviator[lowest]) / (strain[turn] - strain[lowest])))
    return moduli


def poisson(test: TriaxialReadings) -> float | None:
    if test.volumetric_strain is None:
        return None
    rows = first_loading(test)
    rows = rows[(test.deviator[rows] <= 0.7 * peak(test)) & np.isfinite(test.volumetric_strain[rows])]
    if not len(rows):
        return None
    axial, volume = test.axial_strain[rows], test.volumetric_strain[rows]
    ratio = float(1 - axial @ volume / (axial @ axial)) / 2
    if not 0 <= ratio <= 0.5:
        remedy = "check the volumetric strain's unit, and give contraction the sign of axial compression; or remove it"
        raise test.fault(f"gives a Poisson's ratio of {ratio:.2f}, outside 0 to 0.5", remedy)
    return ratio
