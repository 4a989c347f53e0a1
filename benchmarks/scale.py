"""Time and peak memory of large models, each in a process of its own with its kernels already compiled."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import fem
from benchmarks import slopes, soil_mix, spiling, stabilised_wall
from benchmarks.random_models import Tables
from benchmarks.rows import Row, at_most, note
from benchmarks.tables import model_of
from benchmarks.water.models import rectangular_dam, strip

CLAY = dict(model="mohr_coulomb", cohesion=100, friction=0, poisson=0.49)


def block(across: int, **material: Any) -> fem.Model:
    """10 x 5 m of Q4 cells under a strip load."""
    return model_of(
        materials=dict(soil=dict(model="elastic", unit_weight=0, young=1e5, poisson=0.3) | material),
        regions=dict(block=dict(material="soil", polygon=[[0, 0], [10, 0], [10, 5], [0, 5]])),
        mesh=dict(element="q4", size=10 / across),
        loads=dict(strip=dict(line=[[0, 5], [1, 5]], pressure=480)),
        stages=[dict(name="load", steps=10 if material else None)],
    )


# Each study on about ten times its usual number of unknowns.
MODELS: dict[str, Callable[[], fem.Model]] = {
    "elastic block": lambda: block(1000),
    "tunnel": lambda: spiling.MODEL.replace({"mesh.size": 0.31}),
    "slope, both factors": lambda: slopes.cases()[0].model.replace(
        {"mesh.size": 0.15, "stages.safety.safety": dict(adapt=False)}
    ),
    "wall, both factors": lambda: stabilised_wall.CHARACTERISTIC.replace({"mesh.size": 0.143}),
    "soil-mix, section BB'": lambda: soil_mix.MODEL.replace(
        {"mesh.size": 0.003, "soil_mix.section": "BB", "soil_mix.spacing": 0.05}
    ),
}


def measure(name: str) -> tuple[int, float, float, bool]:
    """Unknowns, seconds, gigabytes, and whether it converged."""
    with warnings.catch_warnings(action="ignore", category=fem.AnalysisWarning):
        for small in (block(10), block(10, **CLAY), spiling.MODEL):  # to load the kernels
            small.solve(progress=False)
        start = time.perf_counter()
        results = MODELS[name]().solve(progress=False)
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return (
        results.summary()["mesh"]["dofs"],
        seconds,
        peak / (1e9 if sys.platform == "darwin" else 1e6),
        results.converged,
    )


def newton_iteration() -> Iterator[Row]:
    """All the work of a plastic stage's increments over their iterations, against one numeric factorisation."""
    import cProfile
    import pstats

    block(10, **CLAY).solve(progress=False)
    with cProfile.Profile() as profile:
        block(320, **CLAY).solve(progress=False)
    calls = pstats.Stats(profile).get_stats_profile().func_profiles
    factor = calls["_cholesky"]
    factorising = factor.cumtime / int(factor.ncalls)
    iterating = calls["equilibrate"].cumtime / (int(factor.ncalls) - 1)  # the first makes the stage's elastic guess
    yield note("103,000 unknowns: seconds to factorise", factorising)
    yield at_most("103,000 unknowns: a Newton iteration over its factorisation", 1.4, iterating / factorising)


def _profiled(tables: Tables, size: float) -> tuple[int, float, float]:
    """Unknowns, seconds, and seconds for one of the largest kind of factorisation."""
    import cProfile
    import pstats

    with cProfile.Profile() as profile:
        results = model_of(**tables, mesh=dict(size=size)).solve(progress=False)
    stats = pstats.Stats(profile).get_stats_profile()
    factor = stats.func_profiles["_lu"]
    return results.summary()["mesh"]["dofs"], stats.total_tt, factor.cumtime / int(factor.ncalls)


def water() -> Iterator[Row]:
    """The whole of a run against one factorisation, at two sizes."""
    for name, tables, size in (("seepage", rectangular_dam(), 0.2), ("consolidation", strip([1]), 0.2)):
        _profiled(tables, 1.0)
        small, large = (
            min((_profiled(tables, cell) for _ in range(2)), key=lambda run: run[1]) for cell in (size, size / 10**0.5)
        )
        for unknowns, seconds, _ in (small, large):
            yield note(f"{name}, {unknowns:,} unknowns: seconds", seconds)
        yield at_most(f"{name}: growth of the time", large[2] / small[2], large[1] / small[1], "its factorisation's")


PARTS = ("models", "water")


def rows(*parts: str) -> Iterator[Row]:
    if "models" in (parts or PARTS):
        yield from _large_models()
    if "water" in (parts or PARTS):
        yield from water()


def _large_models() -> Iterator[Row]:
    for name in MODELS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            unknowns, seconds, memory, converged = pool.submit(measure, name).result()
        label = f"{name}, {unknowns:,} unknowns" + ("" if converged else ", NOT CONVERGED")
        if name == "elastic block":
            yield at_most(f"{label}: seconds", 20, seconds if converged else None)
            yield at_most(f"{label}: GB", 4, memory if converged else None)
        else:
            yield from (note(f"{label}: seconds", seconds), note(f"{label}: GB", memory))
    yield from newton_iteration()  # last, because a child process inherits its parent's peak memory
