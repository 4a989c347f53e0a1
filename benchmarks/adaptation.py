"""100 seeded slopes with benches, of varied size in their model, on default settings.

The associated factor is judged against a log-spiral upper bound, which stands for the truth. The bound is itself a
little high, so a factor under it counts as an error too. Each slope is also solved on one mesh, to show what adapting
costs. Times are of the processor, on one thread.
"""

from __future__ import annotations

import math
import multiprocessing
import statistics
import time
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import fem
from benchmarks.independent import log_spiral
from benchmarks.rows import Row, at_least, at_most, note
from benchmarks.tables import model_of

COUNT = 100
Points = list[tuple[float, float]]
STAGES = [dict(name="in situ", initial="gravity"), dict(name="safety", safety=True)]
ONE_MESH = {"stages.safety.safety": dict(adapt=False)}


class Outcome(NamedTuple):
    error: float  # of the associated factor against the bound; infinite if there is no factor
    one_mesh_error: float
    stated: float
    warned: bool  # of its mesh
    cost: float  # over that of one mesh


def profile(rng: np.random.Generator) -> Points:
    """One to three faces. In two slopes of five they are cut into a hillside that is up to ten times as high."""
    points, faces = [(0.0, 0.0)], rng.integers(1, 4)

    def rise(height: float, degrees: float, then: float) -> None:
        x, y = points[-1]
        x += height / math.tan(math.radians(degrees))
        points.extend([(x, y + height), (x + then, y + height)])

    size, hill = rng.uniform(4, 12), rng.uniform(1, 5) * (rng.random() < 0.4)
    if hill:
        rise(hill * size, rng.uniform(10, 18), size * rng.uniform(1, 2))
    for _ in range(faces):
        rise(size * rng.uniform(0.5, 1.3), rng.uniform(30, 80), size * rng.uniform(0.3, 1.5))
    if hill:
        rise(hill * size, rng.uniform(10, 18), size)
    height = points[-1][1]
    points[-1] = points[-1][0] + height * rng.uniform(1.5, 4), height
    return [(round(x, 3), round(y, 3)) for x, y in [(-height * rng.uniform(1, 3), 0.0), *points]]


def ground(surface: Points, base: float, cohesion: float, friction: float) -> fem.Model:
    soil = dict(model="mohr_coulomb", unit_weight=20, young=5e4, poisson=0.3, cohesion=cohesion, friction=friction)
    outline = [(surface[0][0], base), (surface[-1][0], base), *surface[::-1]]
    regions = dict(hill=dict(material="soil", polygon=outline))
    return model_of(materials=dict(soil=soil), regions=regions, stages=STAGES)


def _timed(model: fem.Model) -> tuple[dict[str, Any], float]:
    start = time.process_time()
    with warnings.catch_warnings(action="ignore", category=fem.AnalysisWarning):
        summary = model.solve(progress=False).summary()
    return summary, time.process_time() - start


def outcome(seed: int) -> Outcome:
    rng = np.random.default_rng(seed)
    surface, cohesion, friction = profile(rng), round(rng.uniform(10, 35)), round(rng.uniform(20, 36))
    base = round(-surface[-1][1] * rng.uniform(0.4, 1.5), 3)
    model, bound = (
        ground(surface, base, cohesion, friction),
        log_spiral.factor_of_safety(surface, 20, cohesion, friction, base=base),
    )
    (single, single_seconds), (adapted, seconds) = _timed(model.replace(ONE_MESH)), _timed(model)
    errors = [
        (each["stages"][-1].get("factor_of_safety_associated") or math.inf) / bound - 1 for each in (adapted, single)
    ]
    warned = any("too high" in warning or "unsafe side" in warning for warning in adapted["warnings"])
    return Outcome(
        errors[0], errors[1], adapted["stages"][-1].get("mesh_error") or 0.0, warned, seconds / single_seconds
    )


def _warm_up() -> None:
    _timed(ground([(0, 0), (5, 0), (10, 3), (15, 3)], -3, 10, 30).replace({"mesh.size": 2}))


def rows() -> Iterator[Row]:
    _warm_up()
    first = model_of(
        materials=dict(
            soil=dict(model="mohr_coulomb", unit_weight=20, young=1e5, poisson=0.3, cohesion=10, friction=20)
        ),
        regions=dict(slope=dict(material="soil", polygon=[(0, 0), (32, 0), (12, 10), (0, 10)])),
        stages=STAGES,
    )
    yield at_most(
        "Griffiths & Lane 1, both factors, adapted: seconds", 1.5, statistics.median(_timed(first)[1] for _ in range(5))
    )
    with multiprocessing.get_context("spawn").Pool(initializer=_warm_up) as pool:
        found = pool.map(outcome, range(COUNT), chunksize=1)
    yield at_least("slopes within 2.5% of the bound", 95, sum(abs(each.error) <= 0.025 for each in found))
    yield at_most(
        "slopes over 5% high with no warning", 0, sum(each.error > 0.05 and not each.warned for each in found)
    )
    yield at_least(
        "slopes whose error is within twice that stated", 95, sum(abs(each.error) <= 2 * each.stated for each in found)
    )
    yield at_most("cost of adapting over one mesh, median", 3, statistics.median(each.cost for each in found))
    yield note("cost of adapting over one mesh, greatest", max(each.cost for each in found))
    yield note("slopes that warn of their mesh", sum(each.warned for each in found))
    yield note("slopes within 2.5% on one mesh", sum(abs(each.one_mesh_error) <= 0.025 for each in found))
    for name, errors in (("adapted", [e.error for e in found]), ("on one mesh", [e.one_mesh_error for e in found])):
        for word, pick in (("least", min), ("median", statistics.median), ("greatest", max)):
            yield note(f"error {name}, {word}, %", 100 * value if math.isfinite(value := pick(errors)) else None)
