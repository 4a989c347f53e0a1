"""Solving one case, in a worker."""

from __future__ import annotations

import math
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from fem.api import STUDIES, Model, data_of
from fem.errors import InputError
from fem.memory import OUT_OF_MEMORY, is_out_of_memory
from fem.model.input.editing import plain
from fem.model.input.toml import file_tables
from fem.solvers.record import CONVERGED
from fem.solvers.reuse import MemoryStore
from fem.sweeps.job import CRASHED, INVALID, KILLED, Answer, Job

FACTORS = ("factor_of_safety", "collapse_multiplier", "critical_kh")
LAST_CASE = MemoryStore()  # so that cases which differ only in late stages share the early ones


def _scalars(data: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Lists of named tables, such as the stages, are entered by name. Curves are left out."""
    if isinstance(data, list | tuple):
        data = {entry["name"]: entry for entry in data if isinstance(entry, dict) and "name" in entry}
    if isinstance(data, dict):
        for name, value in data.items():
            if name != "name" or isinstance(value, dict):
                yield from _scalars(value, f"{key}.{name}" if key else name)
    else:
        data = data.item() if hasattr(data, "item") else data
        yield key, None if isinstance(data, float) and not math.isfinite(data) else data


def _answer(summary: dict[str, Any]) -> Answer:
    stages = summary["stages"]
    usual = [f"stages.{stage['name']}.{key}" for stage in stages for key in stage if key.startswith(FACTORS)]
    usual += [key for study in STUDIES if study in summary for key, _ in _scalars(summary[study], study)]
    built = [stage for stage in stages if not stage.keys() & FACTORS]
    if built and built[-1]["status"] == CONVERGED:
        usual += [key for key, _ in _scalars(built[-1]["points"], f"stages.{built[-1]['name']}.points")]
    answer = Answer(CONVERGED, "", summary["warnings"], dict(_scalars(summary)), usual)
    for stage in stages:
        if stage["status"] != CONVERGED:
            ending = stage["status"].replace("not_converged", "did not converge")
            return replace(answer, status=stage["status"], cause=f"Stage {stage['name']!r} {ending}.")
    return answer


def _failure(error: Exception) -> Answer:
    if is_out_of_memory(error):
        return Answer(KILLED, OUT_OF_MEMORY)  # it may fit when it is tried again alone
    if isinstance(error, InputError):
        return Answer(INVALID, str(error))
    return Answer(CRASHED, f"{type(error).__name__}: {error}")


def _solve(source: dict[str, Any]) -> Answer:
    try:
        with warnings.catch_warnings(action="ignore"):  # they are in the summary
            return _answer(data_of(Model(**source)).solved(progress=False, reuse=LAST_CASE).summary)
    except Exception as error:
        return _failure(error)


def solve(job: Job) -> Answer:
    try:
        return _solve_with_files(job) if job.files else _solve(job.source)
    except (OSError, MemoryError) as error:  # there was no room for the copies of its files
        return _failure(error)


def _solve_with_files(job: Job) -> Answer:
    with tempfile.TemporaryDirectory(prefix="terrafem-") as folder:
        copies = {name: Path(folder, str(index), Path(name).name) for index, name in enumerate(job.files)}
        for name, copy in copies.items():
            copy.parent.mkdir()
            copy.write_bytes(job.files[name])
        source = plain(job.source)
        for _, table in file_tables(source):
            table["file"] = str(copies[table["file"]])
        answer = _solve(source)
    for name, copy in copies.items():
        answer = replace(answer, cause=answer.cause.replace(str(copy), name))
    return answer
