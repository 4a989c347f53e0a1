"""Hardening Soil parameters from triaxial and oedometer tests, by least squares on the law's own response.

The strength comes from the peaks, and the dilation from the steepest gain of volume. A triaxial sample is taken as
normally consolidated at its cell pressure. Each oedometer sample has a preconsolidation of its own, which is fitted
too.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.laboratory import fitting
from fem.laboratory.records import Compression, TriaxialReadings
from materials.base.units import Units
from materials.kernels.spectral import WORK_ROWS
from materials.kernels.tensors import SITE_SIZE, XX, YY, ZZ
from materials.law import Points, update_points
from materials.models.hardening_soil.parameters import HardeningSoil

STEPS = 80  # along a triaxial test. So many put the fitted e50 under 1% high
GROWTH = 1.15  # the most that an oedometer's stress changes in one step
MAX_ITERATIONS = 30
UNLOADING_RATIO = 3.0  # Eur over E50 where no test unloads
LOOP_WEIGHT = 0.3  # a loop's modulus that is 10% out counts as a curve that is 3% out
WINDOW = 0.15  # of a test's strain: the stretch over which its gain of volume is measured


class _Samples:
    """Points of one soil that are driven side by side. Compression is positive."""

    def __init__(self, soil: Mapping[str, Any], units: Units, vertical: Array, horizontal: Array) -> None:
        self.law, count = HardeningSoil.model_construct(**soil).law(units), len(vertical)
        stress, state = np.zeros((1, count, 4)), np.zeros((1, count), dtype=self.law.state)
        stress[..., YY], stress[..., XX], stress[..., ZZ] = -vertical, -horizontal, -horizontal
        assert self.law.start is not None
        self.law.start(self.law.constants, stress[0], state[0], bool((horizontal != vertical).any()))
        self.old = Points(
            np.zeros(1, dtype=np.int64), np.ones((1, count, 2)), np.zeros((1, count, SITE_SIZE)), stress, state
        )
        self.tangent, self.work = np.zeros((1, count, 4, 4)), np.zeros((WORK_ROWS, 6))

    def step(self, strain: Array, free: list[int], wanted: Array) -> Array:
        """Apply strains (point, 4), with the `free` ones changed until their stress is that wanted. Returns them."""
        new = self.old._replace(stress=self.old.stress.copy(), state=self.old.state.copy())
        status = np.zeros(self.old.state.shape, dtype=np.int8)
        for iteration in range(MAX_ITERATIONS):
            update_points(self.law.constants, self.old, -strain[None], new, self.tangent, status, self.work)
            miss = wanted + new.stress[0, :, free[0]]
            if (np.abs(miss) <= 1e-9 * wanted).all():
                break
            stiffness = np.maximum(self.tangent[0, :, free[0]][:, free].sum(axis=1), 10 * wanted)
            strain[:, free] += (miss / stiffness * (1.0 if iteration < 8 else 0.5))[:, None]
        self.old = new
        return strain


def triaxial_curves(soil: Mapping[str, Any], units: Units, pressures: Array, ends: Array) -> tuple[Array, Array]:
    """Axial strain and deviator stress (step, test), drained, up to some strains."""
    samples, axial = _Samples(soil, units, pressures, pressures), np.outer(np.linspace(0, 1, STEPS + 1) ** 2, ends)
    deviators, spreading = [0 * pressures], 0.2 + 0 * pressures
    for change in np.diff(axial, axis=0):
        strain = samples.step(
            np.column_stack([-spreading * change, change, -spreading * change, 0 * change]), [XX, ZZ], pressures
        )
        spreading = -strain[:, XX] / change
        deviators.append(-samples.old.stress[0, :, YY] - pressures)
    return axial, np.array(deviators)


def oedometer_strains(soil: Mapping[str, Any], units: Units, stresses: Array) -> Array:
    """From the first of some vertical stresses, at each of them."""
    k0 = HardeningSoil.model_construct(**soil).at_rest_under(stresses[:1])
    samples, strains = _Samples(soil, units, stresses[:1], k0 * stresses[:1]), [0.0]
    for start, end in pairwise(stresses):
        path = np.geomspace(start, end, math.ceil(abs(math.log(end / start)) / math.log(GROWTH)) + 1)[1:]
        strains.append(
            strains[-1] + sum(samples.step(np.zeros((1, 4)), [YY], np.array([stress]))[0, YY] for stress in path)
        )
    return np.array(strains)


def dilation(test: TriaxialReadings) -> float | None:
    if test.volumetric_strain is None:
        return None
    onward = (test.axial_strain >= np.maximum.accumulate(test.axial_strain)) & np.isfinite(test.volumetric_strain)
    axial, volume = test.axial_strain[onward], test.volumetric_strain[onward]
    stations = axial.max() * np.linspace(0, 1 - WINDOW, 40)
    gains = np.interp(stations, axial, volume) - np.interp(stations + WINDOW * axial.max(), axial, volume)
    rate = max(gains.max() / (WINDOW * axial.max()), 0.0)
    return math.degrees(math.asin(rate / (2 + rate)))


def triaxial_errors(soil: Mapping[str, Any], units: Units, tests: Sequence[TriaxialReadings]) -> list[Array]:
    """Scaled so that the norm of each test's is its root-mean-square error as a share of its peak."""
    rows = [fitting.first_loading(test) for test in tests]
    pressures, ends = np.array(
        [(test.cell_pressure, test.axial_strain[own[-1]]) for test, own in zip(tests, rows, strict=True)]
    ).T
    axial, deviators = triaxial_curves(soil, units, pressures, ends)
    return [
        (np.interp(test.axial_strain[own], axial[:, k], deviators[:, k]) - test.deviator[own])
        / test.deviator[own[-1]]
        / math.sqrt(len(own))
        for k, (test, own) in enumerate(zip(tests, rows, strict=True))
    ]


def oedometer_errors(soil: Mapping[str, Any], units: Units, test: Compression) -> Array:
    """The same, as a share of the test's strain. A sample beds in, so the curves may differ by a constant."""
    errors = oedometer_strains(soil, units, test.stress) - test.strain
    return (errors - errors.mean()) / np.ptp(test.strain) / math.sqrt(len(errors))


class Fit:
    """`soil` has the fitted keys, `assumed` the reasons for any that were not, and `pops` each oedometer sample's."""

    def __init__(self, tests: Sequence[TriaxialReadings], oedometers: Sequence[Compression], units: Units) -> None:
        from scipy.optimize import least_squares

        self.tests, self.oedometers, self.units = tests, oedometers, units
        self.assumed: dict[str, str] = {}
        self.fixed = fitting.strength(tests) | dict(reference_pressure=100 * units.kilopascal)
        if self.fixed["friction"] < 1:
            raise InputError("", "the strength does not rise with the cell pressure", "give drained tests")
        angles = [angle for angle in map(dilation, tests) if angle is not None]
        self.fixed["dilation"] = min(float(np.median(angles)), self.fixed["friction"]) if angles else 0.0
        self.loops = [(test.cell_pressure, modulus) for test in tests for modulus in fitting.loop_moduli(test)]
        self.unloads = bool(self.loops) or any((np.diff(test.stress) < 0).any() for test in oedometers)
        if not angles:
            self.assumed["dilation"] = "no test gives volumetric strain"
        if not self.unloads:
            self.assumed["eur"] = f"{UNLOADING_RATIO:g} times e50, as no test unloads"
        if not oedometers:
            self.assumed["eoed"] = "e50, or the most that is admissible, as there is no oedometer test"
        hyperbola = fitting.stiffness(tests, self.fixed, self.fixed["reference_pressure"])
        e50 = hyperbola["modulus_number"] * self.fixed["reference_pressure"] * (1 - hyperbola["failure_ratio"] / 2)
        # The unknowns are ln e50, the exponent, Rf, eur / e50, eoed over its greatest, and each pop over its test's
        # top.
        start = [
            math.log(e50),
            min(max(hyperbola["exponent"], 0.05), 0.95),
            0.85,
            UNLOADING_RATIO,
            0.6,
            *[0.05] * len(oedometers),
        ]
        bounds = (
            [-np.inf, 0, 0.3, 2.05, 0.02, *[0] * len(oedometers)],
            [np.inf, 1, 0.99, 30, 0.99, *[1] * len(oedometers)],
        )
        self.soil, self.pops = self._named(
            least_squares(self._residuals, start, bounds=bounds, diff_step=1e-4, xtol=1e-4, max_nfev=40).x
        )

    def _named(self, values: Array) -> tuple[dict[str, float], list[float]]:
        e50 = math.exp(values[0])
        soil = dict(
            e50=e50,
            eur=e50 * (values[3] if self.unloads else UNLOADING_RATIO),
            exponent=values[1],
            failure_ratio=values[2],
        )
        soil |= self.fixed
        most = HardeningSoil.model_construct(**soil).stiffest_eoed(self.units)
        pops = [share * test.stress.max() for share, test in zip(values[5:], self.oedometers, strict=True)]
        return {"e50": e50, "eoed": values[4] * most if self.oedometers else min(e50, 0.99 * most)} | soil, pops

    def _residuals(self, values: Array) -> Array:
        soil, pops = self._named(values)
        errors = triaxial_errors(soil, self.units, self.tests)
        errors += [
            oedometer_errors(soil | {"pop": pop}, self.units, test)
            for pop, test in zip(pops, self.oedometers, strict=True)
        ]
        shift = soil["cohesion"] / math.tan(math.radians(soil["friction"]))
        for pressure, modulus in self.loops:
            scale = ((pressure + shift) / (soil["reference_pressure"] + shift)) ** soil["exponent"]
            errors.append(np.array([LOOP_WEIGHT * math.log(soil["eur"] * scale / modulus)]))
        return np.concatenate(errors)
