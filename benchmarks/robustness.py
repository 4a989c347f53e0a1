"""Seeded models of layers, cuts, fills, nails and tunnels, each ending in a safety stage, on coarse meshes. 500 are dry
or in still water, and 120 have seepage, undrained ground or consolidation.

Forty of the first and twelve of the second are also mirrored, moved to survey coordinates, and given in US units. Each
is meshed afresh, which changes the mesh of a mirrored model. To tell that noise from a fault, they are mirrored again
together with their mesh.
"""

from __future__ import annotations

import json
import math
import multiprocessing
import signal
import statistics
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import replace
from typing import Any

import fem
from benchmarks.random_models import FIRST_WET, Tables, random_model
from benchmarks.rows import Row, at_least, at_most, labelled, note
from benchmarks.tables import model_of

PATIENCE = 240  # seconds
SEEDS = {
    "still": (range(FIRST_WET), 40),
    "water": (range(FIRST_WET, FIRST_WET + 120), 12),
}  # and how many are transformed
PARTS = tuple(SEEDS)
WAYS = ("mirrored", "mirrored with its mesh", "moved", "in US units")
UNITS = dict(
    unit_weight="kN/m3", young="kPa", cohesion="kPa", tension="kPa", ucs="kPa", pressure="kPa", size="m", radius="m",
    area="m2", capacity="kN", spacing="m", strength="kN/m", axial_stiffness="kN/m", bending_stiffness="kN*m",
    moment_capacity="kN", saturated_unit_weight="kN/m3",
)  # fmt: skip


def _changed(
    tables: Any, point: Callable[[float, float], list[Any]], value: Callable[[str, Any], Any], key: str = ""
) -> Any:
    if isinstance(tables, dict):
        return {name: _changed(member, point, value, name) for name, member in tables.items()}
    if key in ("centre", "probe"):
        return point(*tables)
    if key in ("polygon", "line", "table"):
        return [point(*pair) for pair in tables]
    return [_changed(member, point, value) for member in tables] if key == "stages" else value(key, tables)


def _mirrored_mesh(tables: Tables) -> Tables:
    """The `mesh` and `regions` that give the mirror image of a model's own mesh. Import turns its cells round."""
    # Only results give the mesh. Safety stages do not change it, and they take most of the time.
    built = dict(safety=None, stages=[stage for stage in tables["stages"] if not stage.get("safety")])
    with warnings.catch_warnings(action="ignore", category=fem.AnalysisWarning):
        mesh = model_of(**tables | built).solve(progress=False).mesh
    return dict(
        mesh=dict(data=fem.Mesh(mesh.nodes * [-1, 1], mesh.blocks, mesh.regions)),
        regions={name: dict(material=region["material"]) for name, region in tables["regions"].items()},
    )


def transformed(tables: Tables, how: str) -> Tables:
    if how == "mirrored with its mesh":
        return transformed(tables, "mirrored") | _mirrored_mesh(tables)
    if how == "mirrored":
        return dict(_changed(tables, lambda x, y: [-x, y], lambda key, value: -value if key == "kh" else value))
    if how == "moved":
        return dict(_changed(tables, lambda x, y: [x + 512_000, y + 6_100_000], lambda key, value: value))
    if how == "in US units":
        metric = _changed(
            tables, lambda x, y: [f"{x} m", f"{y} m"], lambda k, v: f"{v} {UNITS[k]}" if k in UNITS and v else v
        )
        return dict(metric, units="US")
    return deepcopy(tables)


def _answers(stages: list[Tables], how: str) -> dict[str, float]:
    """The factor of safety and the state before it, in kN and m. Only a stage that converged gives any."""
    metre, kilonewton = (1 / 0.3048, 1000 / 4.4482216152605) if how == "in US units" else (1, 1)
    *_, loaded, safety = [{}, *stages]
    if "factor_of_safety" not in safety or loaded.get("status") != "converged":
        return {}
    probe, forces = loaded["points"]["probe"], [cable["max_force"] for cable in loaded.get("cables", {}).values()]
    answers = {
        "factor of safety": safety["factor_of_safety"],
        "base reaction": loaded["reactions"]["base"]["y"] * metre / kilonewton,
        "movement of the probe": math.hypot(probe["ux"], probe["uy"]) / metre,
        "greatest nail force": max(forces, default=0) / kilonewton,
    }
    return {name: value for name, value in answers.items() if value}


def outcome(seed: int, how: str = "") -> dict[str, Any]:
    """How a model ended, and its answers if it has any."""
    start = time.perf_counter()
    try:
        with warnings.catch_warnings(action="ignore", category=fem.AnalysisWarning):
            stages = model_of(**transformed(random_model(seed), how)).solve(progress=False).summary()["stages"]
        json.dumps(stages, allow_nan=False)
    except Exception as error:  # a crash is what is being counted
        return dict(status="crashed", answers={}, cause=repr(error), seconds=time.perf_counter() - start)
    status = next(
        (s for s in ("not_converged", "collapsed") if any(stage["status"] == s for stage in stages)), "converged"
    )
    return dict(status=status, answers=_answers(stages, how), seconds=time.perf_counter() - start)


def _in_time(seed: int, how: str) -> dict[str, Any]:
    def hang(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, hang)
    signal.alarm(PATIENCE)
    result = outcome(seed, how)
    signal.alarm(0)
    if result["status"] not in ("converged", "collapsed"):
        print(f"seed {seed} {how}: {result}", file=sys.stderr, flush=True)
    return result


def _changes(how: str, before: list[Tables], after: list[Tables]) -> Iterator[Row]:
    pairs = list(zip(before, after, strict=True))
    yield at_most(f"{how}: models that end otherwise", 0, sum(old["status"] != new["status"] for old, new in pairs))
    unmatched = sum(len(old["answers"].keys() ^ new["answers"].keys()) for old, new in pairs)
    yield at_most(f"{how}: answers that only one of the pair gives", 0, unmatched)
    changes = defaultdict(list)
    for old, new in pairs:
        for name in sorted(old["answers"].keys() & new["answers"].keys()):
            changes[name].append(100 * abs(new["answers"][name] / old["answers"][name] - 1))
    for name, values in changes.items():
        yield note(f"{how}: {name}, median change % of {len(values)}", statistics.median(values))
        yield labelled("consistency", at_most(f"{how}: {name}, greatest change %", 4, max(values), "mesh noise"))


def rows(*parts: str) -> Iterator[Row]:
    for part in parts or PARTS:
        yield from (replace(row, quantity=f"{part}: {row.quantity}") for row in _rows(*SEEDS[part]))


def _rows(seeds: range, count: int) -> Iterator[Row]:
    jobs = [(seed, "") for seed in seeds] + [(seed, how) for seed in seeds[:count] for how in WAYS]
    with multiprocessing.get_context("spawn").Pool() as pool:
        results = dict(zip(jobs, pool.starmap(_in_time, jobs, chunksize=1), strict=True))
    plain = [results[seed, ""] for seed in seeds]
    statuses = [result["status"] for result in plain]
    yield at_most(
        "models that crash, hang or give NaN", 0, sum(result["status"] == "crashed" for result in results.values())
    )
    yield at_least(
        "% that end converged or collapsed",
        99,
        100 * (statuses.count("converged") + statuses.count("collapsed")) / len(seeds),
    )
    yield note("models that collapse", statuses.count("collapsed"))
    yield note("seconds for the slowest", max(result["seconds"] for result in plain))
    yield note("seconds for the median", statistics.median(result["seconds"] for result in plain))
    for how in WAYS:
        yield from _changes(how, plain[:count], [results[seed, how] for seed in seeds[:count]])
