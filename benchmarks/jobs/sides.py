"""Today's code and the release, each solving in a process of its own."""

from __future__ import annotations

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.jobs.models import Tables
from benchmarks.speed import ONE_THREAD, RunError

RELEASE = "e72516f"
ROOT = Path(__file__).resolve().parents[2]
WORKER = Path(__file__).with_name("worker.py")


class NoReleaseError(Exception):
    """The release cannot be had from this copy of the project."""


@dataclass(frozen=True)
class Run:
    seconds: float  # from the model's tables to its summary
    process_seconds: float
    summary: Tables
    mesh: Tables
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
class Side:
    home: Path  # the folder that holds `fem`
    cache: Path

    def warm(self, tables: Tables, *, cores: int = 1, mesh: Tables | None = None, fields: bool = False) -> Run:
        """A run in which nothing was compiled. One that added to the kernel cache is made again."""
        request = dict(tables=self._on_one_mesh(tables), cores=cores, mesh=mesh, fields=fields, warm_up=True)
        for _ in range(3):
            before = set(self.cache.rglob("*"))
            run = self._run(request, self.cache)
            if set(self.cache.rglob("*")) == before:
                return run
        raise RunError("every run compiles kernels again")

    def first(self, tables: Tables) -> Run:
        """A run with an empty kernel cache."""
        with tempfile.TemporaryDirectory() as cache:
            return self._run(
                dict(tables=self._on_one_mesh(tables), cores=1, mesh=None, fields=False, warm_up=False), Path(cache)
            )

    def _on_one_mesh(self, tables: Tables) -> Tables:
        """The release does not adapt the mesh of a safety stage, so today's code is told not to."""
        if self.home != ROOT or "stages" not in tables:
            return tables
        stages = [
            stage | dict(safety=dict(adapt=False)) if stage.get("safety") else stage for stage in tables["stages"]
        ]
        return tables | dict(stages=stages)

    def _run(self, request: Tables, cache: Path) -> Run:
        environment = os.environ | ONE_THREAD | dict(PYTHONPATH=str(self.home), TERRAFEM_CACHE=str(cache))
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
        if (home := Path(outcome.pop("home"))) != self.home.resolve():
            raise RunError(f"the code in {home} ran in place of that in {self.home}")
        return Run(**outcome, process_seconds=seconds)


def release(folder: Path, repository: Path = ROOT) -> Side:
    """Unpack the release into a folder."""
    archive, home = folder / "release.zip", folder / "release"
    # Naming the repository stops git from searching the folders above an installed copy.
    command = ["git", f"--git-dir={repository / '.git'}", "archive", f"--output={archive}", RELEASE]
    try:
        subprocess.run(command, capture_output=True, check=True)
    except FileNotFoundError:
        raise NoReleaseError("git is not installed") from None
    except subprocess.CalledProcessError:
        raise NoReleaseError(f"this copy has no git history that holds {RELEASE}; use a full clone") from None
    with zipfile.ZipFile(archive) as files:
        files.extractall(home)
    compileall.compile_dir(home, quiet=2)  # as installing does, so that no timed run pays for it
    return Side(home, folder / "release kernels")
