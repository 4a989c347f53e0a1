"""Getting an answer for every case: from the store where it has one, and otherwise from a worker."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from fem.api import Model, data_of
from fem.errors import InputError
from fem.model.checks.size_limits import MAX_MESH_BYTES
from fem.model.input.dxf import MAX_BYTES as MAX_DRAWING_BYTES
from fem.model.input.editing import edited
from fem.model.input.toml import file_tables
from fem.sweeps.job import INVALID, KILLED, Answer, Job
from fem.sweeps.store import Store, name_of


class Pool(Protocol):
    def width(self) -> int:
        """How many cases to have under way."""

    def submit(self, job: Job, keep: Callable[[Answer], Answer]) -> Future[Answer]:
        """`keep` is called as soon as there is an answer, on a thread that Ctrl-C does not interrupt."""

    def close(self) -> None: ...


class Runner:
    def __init__(self, model: Model, cases: Sequence[Mapping[str, Any]], store: Store) -> None:
        self._model, self._cases, self._store = data_of(model), cases, store
        self._contents: dict[str, bytes] = {}
        self.reused = 0

    def _job(self, index: int) -> Job:
        """A file that a case names is sought beside the model file first."""
        own = [table["file"] for _, table in file_tables(self._model.source)]
        source, files = edited(self._model.source, self._cases[index]), {}
        for key, table in file_tables(source):
            beside = Path(self._model.file).parent / table["file"]
            name = os.fspath(beside if table["file"] not in own and os.path.isfile(beside) else table["file"])
            table["file"], files[name] = name, self._content(name, f"{key}.file")
        return Job(source, files)

    def _content(self, name: str, key: str) -> bytes:
        """Read once, so that every case sees the same file. A file that a run would refuse for its size is not read."""
        if name not in self._contents:
            limit = MAX_MESH_BYTES if key == "mesh.file" else MAX_DRAWING_BYTES
            try:
                if os.path.getsize(name) > limit:
                    remedy = "use a coarser mesh" if key == "mesh.file" else "export only the layers needed"
                    raise InputError(key, f"{name} is larger than the limit of {limit // 10**6:,} MB", remedy)
                self._contents[name] = Path(name).read_bytes()
            except OSError as error:
                raise InputError(key, f"{name} cannot be read ({error.strerror})", "check the path") from None
        return self._contents[name]

    def answers(self, pool: Pool) -> Generator[tuple[int, Answer], None, None]:
        """Each case's number and answer, as they finish. A case that is killed is tried once more, alone."""
        killed = []
        with closing(pool):
            for index, answer in self._pass(pool, range(len(self._cases)), pool.width):
                if answer.status == KILLED:
                    killed.append(index)
                else:
                    yield index, answer
            yield from self._pass(pool, killed, lambda: 1)

    def _pass(self, pool: Pool, indices: Sequence[int], width: Callable[[], int]) -> Iterator[tuple[int, Answer]]:
        running: dict[Future[Answer], int] = {}

        def finished() -> Iterator[tuple[int, Answer]]:
            # The timeout lets Ctrl-C through on Windows, and lets a cluster that has grown be given more.
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

        for index in indices:
            try:
                job = self._job(index)
            except InputError as error:
                yield index, Answer(INVALID, str(error))
                continue
            name = name_of(job)
            if stored := self._store.get(name):
                self.reused += 1
                yield index, stored
                continue
            while len(running) >= width():
                yield from finished()
            running[pool.submit(job, partial(self._store.put, name))] = index
        while running:
            yield from finished()
