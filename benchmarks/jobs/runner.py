"""Solving a job in a process of its own."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.jobs.models import Tables
from benchmarks.speed import ONE_THREAD, RunError

ROOT = Path(__file__).resolve().parents[2]
WORKER = Path(__file__).with_name("worker.py")


@dataclass(frozen=True)
class Run:
    seconds: float  # from the model's tables to its summary
    process_seconds: float
    summary: Tables
    fields: dict[str, dict[str, list[Any]]]  # by stage and by kind, if they were asked for

    @property
    def stages(self) -> list[Tables]:
        return list(self.summary["stages"])

    @property
    def iterations(self) -> int:
        return sum(stage["iterations"] for stage in self.stages)

    @property
    def status(self) -> str:
        return next((stage["status"] for stage in self.stages if stage["status"] != "converged"), "converged")


@dataclass(frozen=True)
class Runner:
    cache: Path  # of the kernels

    def warm(self, tables: Tables, *, cores: int = 1, fields: bool = False) -> Run:
        """A run in which nothing was compiled. One that added to the kernel cache is made again."""
        request = dict(tables=tables, cores=cores, fields=fields, warm_up=True)
        for _ in range(3):
            before = set(self.cache.rglob("*"))
            run = self._run(request, self.cache)
            if set(self.cache.rglob("*")) == before:
                return run
        raise RunError("every run compiles kernels again")

    def first(self, tables: Tables) -> Run:
        """A run with an empty kernel cache."""
        with tempfile.TemporaryDirectory() as cache:
            return self._run(dict(tables=tables, cores=1, fields=False, warm_up=False), Path(cache))

    def _run(self, request: Tables, cache: Path) -> Run:
        environment = os.environ | ONE_THREAD | dict(PYTHONPATH=str(ROOT), TERRAFEM_CACHE=str(cache))
        environment.pop("TERRAFEM_THREADS", None)  # the worker is given its cores, and must be free to use them
        with tempfile.TemporaryDirectory() as folder:
            asked, answered = Path(folder) / "request.json", Path(folder) / "outcome.json"
            asked.write_text(json.dumps(request), encoding="utf-8")
            command, start = [sys.executable, "-P", str(WORKER), str(asked), str(answered)], time.perf_counter()
            done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace")
            seconds = time.perf_counter() - start
            if done.returncode:
                raise RunError(done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}")
            outcome = json.loads(answered.read_text(encoding="utf-8"))
        return Run(**outcome, process_seconds=seconds)
