"""Running safety and design stages beside the construction, on spare cores.

No later stage sees one of them, so it needs only a snapshot. Each spare core has its own construction in which to
restore one. The kernels release Python's lock, so threads serve, and the results are the same to the last digit.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from functools import partial
from typing import Self

from fem.errors import InputError
from fem.solvers.staging.construction import Construction, Snapshot

MOST_SPARE = 3  # more threads would only wait for Python's lock
MOST_UNKNOWNS = 300_000  # each thread needs as much memory as the model, which is about 2 GB at this size
Work = Callable[[Construction, Callable[[float], None]], None]


def cores() -> int:
    """Those that this process may use, or as many as TERRAFEM_THREADS says."""
    if given := os.environ.get("TERRAFEM_THREADS"):
        if not given.isdecimal() or not int(given):
            raise InputError("TERRAFEM_THREADS", f"{given!r} is not a number of threads", "give 1 or more, or unset it")
        return int(given)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Branches:
    def __init__(self, construction: Construction, progress: Callable[[str, float], None]) -> None:
        self.construction = construction
        self.progress = progress
        spare = min(cores() - 1, MOST_SPARE) if construction.domain.size <= MOST_UNKNOWNS else 0
        self._pool = ThreadPoolExecutor(spare, "terrafem") if spare else None
        self._own = threading.local()
        self._stopping = False
        self._started: dict[str, tuple[Future[None], Snapshot, Work]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stopping = True
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def start(self, name: str, work: Work, last: bool) -> None:
        """Branch from the construction as it stands. The `last` stage has nothing to run beside, so it runs here."""
        if self._pool is None or last:
            work(self.construction, partial(self.progress, name))
        else:
            snapshot = self.construction.snapshot()
            self._started[name] = self._pool.submit(self._on_spare_core, snapshot, work), snapshot, work

    def finish(self) -> None:
        """Take on the branches that are still waiting, and wait for the rest. This spoils the construction's state."""
        for name, (future, snapshot, work) in reversed(self._started.items()):
            if future.cancel():
                self.construction.restore(snapshot)
                work(self.construction, partial(self.progress, name))
        for future, *_ in self._started.values():
            if not future.cancelled():
                future.result()

    def _on_spare_core(self, snapshot: Snapshot, work: Work) -> None:
        if not hasattr(self._own, "construction"):
            self._own.construction = Construction(self.construction.model, self.construction.domain.mesh)
        self._own.construction.restore(snapshot)
        work(self._own.construction, self._check_wanted)

    def _check_wanted(self, fraction: float) -> None:
        if self._stopping:  # after an error, or Ctrl-C
            raise CancelledError
