"""Thirteen cases of seepage, undrained strength and consolidation, on default settings.

Consolidation is judged against the load or the final settlement, so those rows give the miss as a percentage of it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

import fem
from benchmarks.independent import groundwater as exact
from benchmarks.random_models import Tables
from benchmarks.rows import Row, at_most, between, near, note
from benchmarks.water import models
from benchmarks.water.models import COHESION, CONFINED, CONSOLIDATION, FRICTION, LOAD, POISSON

TIMES = (0.01, 0.05, 0.1, 0.2, 0.5, 1.0)  # cv t / length^2
BAIOCCHI = "Polubarinova-Kochina"


def _solved(tables: Tables) -> fem.Results:
    return fem.Model(**tables).solve(progress=False)


def _discharge(name: str, reference: float, source: str, stage: Any) -> Iterator[Row]:
    flow = stage.summary()["seepage"]
    yield near(f"{name}: discharge", reference, source, flow["outflow"], 0.01)
    yield near(f"{name}: inflow over outflow", 1, "continuity", flow["inflow"] / flow["outflow"], 1e-6)
    yield note(f"{name}: the error that it states, %", 100 * flow["mesh_error"])


def _surface(stage: Any, x: Sequence[float]) -> list[float]:
    return np.interp(x, *np.array(stage.summary()["seepage"]["phreatic_lines"][0]).T).tolist()


def sheet_pile() -> Iterator[Row]:
    for depth in (5.0, 7.5):
        name, (flow, gradient) = f"1, pile {depth:g} deep", exact.sheet_pile(depth, 10)
        stage = _solved(models.sheet_pile(depth)).stage()
        yield from _discharge(name, 4 * flow, "Harr", stage)
        yield near(f"{name}: exit gradient", 4 * gradient, "Harr", stage.summary()["seepage"]["exit_gradient"], 0.02)
        under = stage.along("head", [(0, -depth), (depth / 2, -depth)])[1].mean()
        reference = depth / (4 * exact.head_under_prism(depth, 10))
        yield near(f"{name}: factor on Terzaghi's prism", reference, "conformal map", depth / under, 0.02)


def rectangular_dam() -> Iterator[Row]:
    stage = _solved(models.rectangular_dam()).stage()
    yield from _discharge("2, dam", (10**2 - 2**2) / 20, "Charny", stage)
    places, levels = (2.5, 5, 7.5, 10), (9.199, 8.026, 6.470, 3.94)
    for x, level, found in zip(places, levels, _surface(stage, places), strict=True):
        yield near(f"2, dam: surface at x = {x:g}", level, BAIOCCHI, found, 0.01 if x < 10 else 0.03)


def cored_dam() -> Iterator[Row]:
    for contrast in (100, 10_000):
        stage = _solved(models.cored_dam(contrast)).stage()
        yield from _discharge(f"3, core {contrast:,} times tighter", 50 / (7.5 * contrast + 22.5), "Charny", stage)


def kozeny() -> Iterator[Row]:
    stage, places = _solved(models.kozeny()).stage(), (0, 8, 16)
    yield from _discharge("4, drain", 2, "Kozeny", stage)
    for x, found in zip(places, _surface(stage, places), strict=True):
        yield near(f"4, drain: surface at x = {x}", math.sqrt(4 + 4 * x), "Kozeny", found, 0.01)


def upward_flow() -> Iterator[Row]:
    stage, flow = _solved(models.upward_flow(2)).stage(), 2 / (3 / 0.1 + 7 / 1)
    summary, at_contact = stage.summary(), 10 * flow * 3 / 0.1
    yield from _discharge("5, upward flow", 4 * flow, "Darcy", stage)
    yield near(
        "5, effective stress at the contact", 24 - at_contact, "by hand", -summary["points"]["contact"]["syy"], 0.01
    )
    heave = (at_contact * 3 / 2 + (at_contact + 20) * 7 / 2) / CONFINED
    yield near("5, heave, mm", 1000 * heave, "by hand", 1000 * summary["points"]["top"]["uy"], 0.01)
    yield near("5, the rise that lifts it", 2 * 24 / at_contact, "by hand", 2 * summary["heave_factor"], 0.01)


def well() -> Iterator[Row]:
    for name, heads, area in (("confined", (15, 20), 10 * (20 - 15)), ("unconfined", (4, 10), (10**2 - 4**2) / 2)):
        stage = _solved(models.well(*heads, confined=name == "confined")).stage()
        yield from _discharge(f"6, {name} well", 2 * math.pi * area / math.log(100), "Thiem and Dupuit", stage)


def _against_time(name: str, source: str, references: Sequence[float], found: Sequence[float]) -> Iterator[Row]:
    """Both are shares of the load or of the final settlement."""
    for time, reference, value in zip(TIMES, references, found, strict=True):
        yield Row(f"{name}, T = {time:g}", reference, source, value, 0.01 / reference, abs(value - reference) <= 0.01)


def _read(tables: Tables, point: str, key: str) -> list[float]:
    return [stage["points"][point][key] for stage in _solved(tables).summary()["stages"]]


def terzaghi() -> Iterator[Row]:
    scale, final = 10**2 / CONSOLIDATION, 10 * LOAD / CONFINED
    for name, ramp in (("7, degree of settlement", 0.0), ("7, ramped", 0.2)):
        _, *found, last = (
            -uy / final for uy in _read(models.terzaghi([scale * t for t in TIMES], scale * ramp), "top", "uy")
        )
        yield from _against_time(name, "Terzaghi", [exact.terzaghi(time, ramp) for time in TIMES], found)
        yield near(f"{name}, in the end", 1, "Terzaghi", last, 0.001)


def _at_centre(name: str, tables: Tables, series: Callable[[float, float], float]) -> Iterator[Row]:
    found = [pressure / LOAD for pressure in _read(tables, "centre", "excess_pore_pressure")[1:-1]]
    yield from _against_time(f"{name}: pressure over load", name[3:], [series(time, POISSON) for time in TIMES], found)


def mandel() -> Iterator[Row]:
    yield from _at_centre("8, Mandel", models.mandel([time / CONSOLIDATION for time in TIMES]), exact.mandel)


def cryer() -> Iterator[Row]:
    arc = [(round(math.cos(angle), 6), round(math.sin(angle), 6)) for angle in np.linspace(0, math.pi / 2, 25)]
    yield from _at_centre("9, Cryer", models.cryer([time / CONSOLIDATION for time in TIMES], arc), exact.cryer)


def strip() -> Iterator[Row]:
    names, references = (
        ("at once", "at 0.1 days", "at 1 day", "at 5 days", "in the end"),
        (14.90, 17.64, 21.04, 23.85, 26.51),
    )
    for name, reference, uy in zip(names, references, _read(models.strip([0.1, 1, 5]), "top", "uy"), strict=True):
        yield near(f"10, strip: mm {name}", reference, "Biot's equations, solved apart", -1000 * uy, 0.2651 / reference)


def undrained_strength() -> Iterator[Row]:
    """The mean effective stress stays as it is, since the soil neither dilates nor contracts."""
    sine = math.sin(math.radians(FRICTION))
    plane = COHESION * math.cos(math.radians(FRICTION)) + LOAD * sine
    tests = (
        ("plane strain", "plane_strain", 0.05, plane),
        ("triaxial compression", "axisymmetric", 0.05, plane / (1 - sine / 3)),
        ("triaxial extension", "axisymmetric", -0.05, plane / (1 + sine / 3)),
    )
    for name, analysis, squeeze, reference in tests:
        point = _solved(models.sample(analysis, squeeze)).stage().summary()["points"]["middle"]
        yield near(f"11, strength in {name}", reference, "by hand", abs(point["sxx"] - point["syy"]) / 2, 0.01)
    found = _solved(models.footing()).stage().summary()["collapse_multiplier"]
    yield near("11, net pressure that fails a strip", (2 + math.pi) * plane, "Prandtl", found, 0.02)


def _factors(name: str, tables: Tables, low: float, high: float) -> Iterator[Row]:
    """A slices analysis compares with associated flow, and should not be under Davis's factor."""
    summary, source = _solved(tables).stage().summary(), "Duncan & Wright"
    yield between(f"{name}: associated factor", low, high, source, summary["factor_of_safety_associated"])
    yield at_most(f"{name}: Davis's factor", high, summary["factor_of_safety"], source)


def seeping_slope() -> Iterator[Row]:
    yield from _factors("12, slope", models.seeping_slope(), 1.11, 1.14)


def seeping_dam() -> Iterator[Row]:
    yield from _factors("13, dam", models.seeping_dam(), 1.07, 1.08)


CASES = (
    *(sheet_pile, rectangular_dam, cored_dam, kozeny, upward_flow, well),
    *(terzaghi, mandel, cryer, strip, undrained_strength, seeping_slope, seeping_dam),
)
PARTS = tuple(case.__name__ for case in CASES)


def rows(*parts: str) -> Iterator[Row]:
    for case in CASES:
        if case.__name__ in (parts or PARTS):
            yield from case()
