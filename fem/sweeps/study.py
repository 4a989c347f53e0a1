"""A sweep from end to end."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

from fem.api import Model, data_of, load
from fem.errors import AnalysisWarning
from fem.progress import progress_bar
from fem.results.files.folder import claimed, clear, require_free
from fem.solvers.record import CONVERGED
from fem.sweeps.cases import Grid, Listed, Plan, mixed_units, plan, whole
from fem.sweeps.cluster import Cluster
from fem.sweeps.job import Answer
from fem.sweeps.local import Local
from fem.sweeps.outputs import Criterion, Selector
from fem.sweeps.probability import Probability
from fem.sweeps.running import Runner
from fem.sweeps.store import Store
from fem.sweeps.table import Sweep
from fem.sweeps.values import QUANTITY
from fem.sweeps.writing import OWNER, PLOT, TABLE
from materials.base.units import SYSTEMS


def sweep(
    model: Model | str | os.PathLike[str],
    grid: Grid | None = None,
    *,
    cases: Listed | None = None,
    samples: Mapping[str, str] | None = None,
    count: int | None = None,
    seed: int = 0,
    outputs: str | Sequence[str] | None = None,
    fail: str | None = None,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Sweep:
    """Solve a model many times, with new values for dotted keys.

    `grid` gives each key a list of values; `cases` is a CSV file or a list of dicts; `samples` gives each key a
    distribution such as "normal(30, 2)", drawn `count` times (100). They combine in every way. `outputs` names
    results, and `fail` is a condition such as "factor_of_safety<1.3". With `out`, the table and plot are written
    there, and so is each case as it finishes, so that a rerun resumes. `scheduler` is the address of a Dask scheduler.
    """
    model = model if isinstance(model, Model) else load(model)
    planned = plan(model, grid or {}, cases, samples or {}, count, seed)
    stages = [stage.name for stage in data_of(model).definition.stages]
    chosen = [Selector(key, stages) for key in ([outputs] if isinstance(outputs, str) else outputs or ())]
    criterion = Criterion(fail, stages)
    workers = None if workers is None else whole("workers", workers, 1)
    doubts = mixed_units(planned, SYSTEMS[model.units])
    for doubt in doubts:
        warnings.warn(doubt, AnalysisWarning, stacklevel=2)
    folder = None if out is None else Path(out)
    with claimed(folder) if folder else nullcontext():
        store = Store(folder)
        if folder:
            require_free(folder, [TABLE, PLOT], OWNER)
            store.open()
            clear(folder, OWNER)
        runner = Runner(model, planned.cases, store)
        pool = Cluster(scheduler, workers) if scheduler else Local(workers)
        with closing(runner.answers(pool)) as answers:
            rows, columns = _tabulate(planned, answers, chosen, criterion, doubts, progress)
        failure, probabilities = f"a collapse, or {criterion.text}", _probabilities(planned, rows)
        table = Sweep(rows, planned.keys, columns, planned.sampled, probabilities, failure, model.units, runner.reused)
        if folder:
            table.write(folder)
    return table


def _tabulate(
    planned: Plan,
    answers: Iterable[tuple[int, Answer]],
    chosen: list[Selector],
    criterion: Criterion,
    doubts: list[str],
    progress: bool,
) -> tuple[list[dict[str, Any]], list[str]]:
    """Gather the answers as they come. `doubts` are warnings about the whole sweep, which every row carries."""
    # A mistyped output is refused at the first solved case, unless the cases may have different outputs.
    alike = all(QUANTITY.fullmatch(str(case.get(key))) for case in planned.cases for key in planned.keys)
    unseen, seen = [*chosen, *([criterion.selector] if criterion.given else [])], set[str]()
    verdicts: dict[int, dict[str, Any]] = {}
    results: dict[int, dict[str, Any]] = {}
    with progress_bar(progress) as report:
        for index, answer in answers:
            values = answer.values
            unseen = [selector for selector in unseen if not selector.among(values)]
            if answer.status == CONVERGED and unseen:
                seen.update(values)
                for selector in unseen if alike else ():
                    selector.require_among(seen)
            keys = [key for selector in chosen for key in selector.among(values)]
            keys += criterion.selector.among(values) if criterion.given else []
            results[index] = {sys.intern(key): values[key] for key in keys + ([] if chosen else answer.usual)}
            verdicts[index] = dict(status=answer.status, failed=criterion.failed(answer), cause=answer.cause)
            verdicts[index]["warnings"] = " ".join([*doubts, *answer.warnings])
            report(f"{len(results):,} of {len(planned.cases):,} cases", len(results) / len(planned.cases))
    for selector in unseen if seen else ():
        selector.require_among(seen)
    return _rows(planned, verdicts, results)


def _rows(
    planned: Plan, verdicts: Mapping[int, dict[str, Any]], results: Mapping[int, dict[str, Any]]
) -> tuple[list[dict[str, Any]], list[str]]:
    """The rows in the order of the cases, and the names of their columns of results."""
    keys = dict.fromkeys(key for index in sorted(results) for key in results[index])
    columns = {key: f"{key} (result)" if key in planned.keys else key for key in keys}
    labelled, rows = any(planned.labels), []
    for index, (case, label) in enumerate(zip(planned.cases, planned.labels, strict=True)):
        row: dict[str, Any] = {"case": index + 1} | ({"label": label} if labelled else {})
        row |= {key: "none" if key in case and case[key] is None else case.get(key) for key in planned.keys}
        row |= verdicts[index] | {column: results[index].get(key) for key, column in columns.items()}
        row["warnings"] = row.pop("warnings")  # long, so last
        rows.append(row)
    return rows, list(columns.values())


def _probabilities(planned: Plan, rows: list[dict[str, Any]]) -> dict[str, Probability]:
    probabilities = {}
    for start in range(0, len(rows) if planned.sampled else 0, planned.count):
        fixed = [f"{key} = {rows[start][key]}" for key in planned.cases[start] if key not in planned.sampled]
        failed = [row["failed"] for row in rows[start : start + planned.count]]
        name = ", ".join(filter(None, [planned.labels[start], *fixed]))
        probabilities[name] = Probability(len(failed), failed.count(True), failed.count(None))
    return probabilities
