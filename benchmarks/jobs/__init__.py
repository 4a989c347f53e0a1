"""Whole jobs: how long they take, and how much their answers depend on the steps.

Each solve is timed once, from the model's tables to its summary, in its own process on one thread and one core, with
its kernels compiled. Forces are in kN and m.

To run only some parts, name them: jobs:cantilever,steps. With `steps`, the jobs that are named limit that part too.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.jobs import models
from benchmarks.jobs.answers import changes, key_answers
from benchmarks.jobs.models import without_safety
from benchmarks.jobs.runner import Runner
from benchmarks.rows import Row, at_least, at_most, exactly, labelled, note
from benchmarks.speed import RunError

JOBS = {
    "cantilever": models.cantilever,
    "anchored_wall": models.anchored_wall,
    "geogrid_wall": models.geogrid_wall,
    "nailed_cut": models.nailed_cut,
    "horseshoe_tunnel": models.horseshoe_tunnel,
    "low_bound_wall": models.low_bound_wall,
}
PARTS = (*JOBS, "first_run", "steps", "collapse", "cores")
SHORT_PILE = 6  # metres, which leaves 2 m in the ground: about half of what a cantilever needs in this sand


def _failure(quantity: str, cause: object) -> Row:
    return labelled("target", Row(quantity, None, str(cause), None, None, False))


def _guarded(name: str, part: Iterator[Row]) -> Iterator[Row]:
    """A process that fails costs its own part, and not the rows of the others."""
    try:
        yield from part
    except RunError as error:
        yield _failure(f"{name}: runs", error)


def timed(name: str, runner: Runner) -> Iterator[Row]:
    run = runner.warm(JOBS[name]())
    if run.status != "converged":
        yield _failure(f"{name}: converges", run.status)
        return
    yield note(f"{name}: unknowns", run.summary["mesh"]["dofs"])
    for quantity, value in key_answers(run.stages).items():
        yield note(f"{name}: {quantity}", value)
    yield note(f"{name}: iterations", run.iterations)
    yield note(f"{name}: seconds", run.seconds)


def first_run(runner: Runner) -> Iterator[Row]:
    """Whole processes with an empty kernel cache."""
    for name in ("cantilever", "horseshoe_tunnel"):
        yield note(f"first run, {name}: seconds", runner.first(JOBS[name]()).process_seconds)


def steps(name: str, runner: Runner) -> Iterator[Row]:
    """Automatic steps against ten times as many, in every stage that took any."""
    tables = JOBS[name]()
    if "stages" not in tables:
        yield note(f"{name}: ten times the steps", None, "not judged: the study has no key for its steps")
        return
    tables = without_safety(tables)
    coarse = runner.warm(tables, fields=True)
    taken = {stage["name"]: stage["increments"] for stage in coarse.stages}
    stages = [
        stage | dict(steps=10 * taken[stage["name"]]) if taken.get(stage["name"]) else stage
        for stage in tables["stages"]
    ]
    fine = runner.warm(tables | dict(stages=stages), fields=True)
    if not coarse.status == fine.status == "converged":
        yield _failure(f"{name}: converges with any steps", f"automatic: {coarse.status}; ten times: {fine.status}")
        return
    found = list(changes(coarse.fields, fine.fields))
    for group in ("movement", "force"):
        members = [change for change in found if (change.kind == "movement") == (group == "movement")]
        worst, peak = max(members, key=lambda c: c.anywhere), max(members, key=lambda c: c.of_largest)
        quantity = f"{name}, ten times the steps: change %"
        where = f"{worst.kind} in {worst.stage!r}"
        yield labelled("target", at_most(f"{quantity} of any {group}", 2, 100 * worst.anywhere, where))
        yield note(f"{quantity} of a largest {group}", 100 * peak.of_largest, f"{peak.kind} in {peak.stage!r}")


def collapse(runner: Runner) -> Iterator[Row]:
    """A short cantilever against the one that stands, both without their safety stage."""
    stands, falls = (
        runner.warm(without_safety(models.cantilever())),
        runner.warm(without_safety(models.cantilever(SHORT_PILE))),
    )
    if (stands.status, falls.status) != ("converged", "collapsed"):
        yield _failure("only the short cantilever collapses", f"long: {stands.status}; short: {falls.status}")
    for quantity in ("iterations", "seconds"):
        standing, falling = getattr(stands, quantity), getattr(falls, quantity)
        yield note(f"cantilever that stands: {quantity}", standing)
        yield note(f"short cantilever: {quantity}", falling)
        ratio = falling / standing if (stands.status, falls.status) == ("converged", "collapsed") else None
        yield at_most(f"collapsing over standing: {quantity}", 1, ratio)


def cores(runner: Runner) -> Iterator[Row]:
    """The nailed cut, which has seven safety stages. The libraries keep to one thread in both runs."""
    if not hasattr(os, "sched_getaffinity") or len(os.sched_getaffinity(0)) < 2:
        yield note("nailed_cut on two cores", None, "not judged: it needs two cores, and a system that can assign them")
        return
    one, two = (runner.warm(models.nailed_cut(), cores=count) for count in (1, 2))
    yield note("nailed_cut on one core: seconds", one.seconds)
    yield note("nailed_cut on two cores: seconds", two.seconds)
    same = key_answers(one.stages) == key_answers(two.stages)
    yield exactly("nailed_cut on two cores: the answers are the same (1 is yes)", 1, int(same))
    yield at_least("nailed_cut on two cores: times faster", 1.5, one.seconds / two.seconds)


def rows(*parts: str) -> Iterator[Row]:
    parts = parts or PARTS
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(Path(folder) / "kernels")
        for name in JOBS:
            if name in parts:
                yield from _guarded(name, timed(name, runner))
        if "first_run" in parts:
            yield from _guarded("first run", first_run(runner))
        if "steps" in parts:
            for name in [name for name in JOBS if name in parts] or JOBS:
                yield from _guarded(f"{name}, ten times the steps", steps(name, runner))
        if "collapse" in parts:
            yield from _guarded("short cantilever", collapse(runner))
        if "cores" in parts:
            yield from _guarded("nailed_cut on two cores", cores(runner))
