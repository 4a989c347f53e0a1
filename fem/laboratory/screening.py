"""Leaving out an odd test, or its odd volume, where the others are enough."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem.errors import InputError
from fem.laboratory import fitting
from fem.laboratory.records import TriaxialReadings
from materials.base.units import Units

ODD, ALIKE = 0.15, 0.04  # a test that the others' fit misses by the first, while it misses none of them by the second


def screened(tests: list[TriaxialReadings], units: Units) -> tuple[list[TriaxialReadings], list[str]]:
    """The tests to fit, and a note of each thing that was left out."""

    def named(test: TriaxialReadings) -> str:
        return f"the test at {test.cell_pressure:.4g} {units.stress} in {test.file}"

    notes, faults = [], [_fault(fitting.require_failure, test) for test in tests]
    whole = [test for test, fault in zip(tests, faults, strict=True) if fault is None]
    if len(whole) < len(tests) and _spread(whole):
        notes += [
            f"{named(test)} is left out: {fault.cause}" for test, fault in zip(tests, faults, strict=True) if fault
        ]
        tests = whole
    if (odd := _odd_one(tests, units)) is not None:
        notes.append(f"{named(odd)} is left out: the others agree with each other, and not with it")
        tests = [test for test in tests if test is not odd]
    volumes = [_fault(fitting.poisson, test) for test in tests]
    if any(fault is None and test.volumetric_strain is not None for test, fault in zip(tests, volumes, strict=True)):
        pairs = list(zip(tests, volumes, strict=True))
        notes += [f"the volume of {named(test)} is left out: {fault.cause}" for test, fault in pairs if fault]
        tests = [replace(test, volumetric_strain=None) if fault else test for test, fault in pairs]
    return tests, notes


def _spread(tests: list[TriaxialReadings]) -> bool:
    pressures = [test.cell_pressure for test in tests]
    return bool(tests) and max(pressures) >= fitting.LEAST_RANGE * min(pressures)


def _fault(check: Callable[[TriaxialReadings], object], test: TriaxialReadings) -> InputError | None:
    try:
        check(test)
    except InputError as fault:
        return fault
    return None


def _odd_one(tests: list[TriaxialReadings], units: Units) -> TriaxialReadings | None:
    """Any two tests agree on a strength, so it takes three to show that a fourth is odd."""
    if len(tests) <= 3 or any(_fault(fitting.require_failure, test) for test in tests):
        return None
    odd = []
    for test in tests:
        if _spread(others := [each for each in tests if each is not test]):
            soil = (strength := fitting.strength(others)) | fitting.stiffness(others, strength, units.atmosphere)
            own, *rest = (np.linalg.norm(fitting.errors(soil, each, units.atmosphere)) for each in (test, *others))
            odd += [test] * bool(own > ODD and max(rest) < ALIKE)
    return odd[0] if len(odd) == 1 else None
