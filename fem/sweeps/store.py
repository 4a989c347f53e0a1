"""Finished cases, kept on disk under a hash of everything that decides their answer."""

from __future__ import annotations

import hashlib
import json
import uuid
from collections.abc import Mapping
from dataclasses import asdict, fields, is_dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from fem.fingerprints import solver_hash
from fem.results.files.folder import writing_to
from fem.sweeps.job import CRASHED, INVALID, KILLED, Answer, Job

FOLDER = ".terrafem-cases"


@lru_cache(maxsize=64)
def _content_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _canonical(data: Any, files: Mapping[str, bytes]) -> Any:
    """Order is kept, because the later of two regions wins. A file counts by its content, wherever it lies."""
    if isinstance(data, str):
        return ["file", _content_hash(files[data])] if data in files else data
    if isinstance(data, int | float):
        return int(data) if isinstance(data, float) and data.is_integer() else data
    if isinstance(data, Mapping):
        return {str(key): _canonical(value, files) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_canonical(value, files) for value in data]
    if isinstance(data, np.ndarray):
        return [data.shape, data.dtype.str, hashlib.sha256(data.tobytes()).hexdigest()]
    if is_dataclass(data):
        return [_canonical(getattr(data, field.name), files) for field in fields(data)]
    return _canonical(dict(data), files) if hasattr(type(data), "model_fields") else repr(data)


def name_of(job: Job) -> str:
    return hashlib.sha256(json.dumps([solver_hash(), _canonical(job.source, job.files)]).encode()).hexdigest()[:32]


class Store:
    """With no folder, nothing is kept."""

    def __init__(self, out: Path | None) -> None:
        self._folder = out and out / FOLDER

    def get(self, name: str) -> Answer | None:
        try:
            return Answer(**json.loads((self._folder / f"{name}.json").read_bytes())) if self._folder else None
        except (OSError, TypeError, ValueError):
            return None

    def put(self, name: str, answer: Answer) -> Answer:
        """Errors are not stored, because their cause, such as a missing library, may be gone by the next run."""
        if self._folder and answer.status not in (INVALID, CRASHED, KILLED):
            self._write(f"{name}.json", json.dumps(asdict(answer)))
        return answer

    def open(self) -> None:
        """Find out now, and not after the first case, if the folder cannot be written. The caller has claimed it."""
        if self._folder:
            with writing_to(self._folder.parent):
                for unfinished in self._folder.glob("*.part"):
                    unfinished.unlink()
            self._write("README.txt", "Finished cases of terrafem sweeps. Delete this folder to solve them again.\n")

    def _write(self, name: str, text: str) -> None:
        assert self._folder
        scratch = self._folder / f"{uuid.uuid4().hex}.part"
        with writing_to(self._folder.parent):
            self._folder.mkdir(parents=True, exist_ok=True)
            scratch.write_text(text, encoding="utf-8")
            scratch.replace(self._folder / name)
