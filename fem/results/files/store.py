"""The stages and pictures that an output folder keeps for the next run. Whatever cannot be read counts as missing."""

from __future__ import annotations

import hashlib
from collections.abc import Collection
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from elements.part import Strengths
from fem.errors import InputError
from fem.results.files import archive
from fem.results.files.folder import whole
from fem.solvers.reuse import KeptStage
from fem.solvers.staging.construction import History, Snapshot, Unreleased
from meshes.mesh import Mesh

FOLDER = ".terrafem-kept"
DIGEST_SIZE = 32  # bytes of a picture's file that check the rest


class FolderStore:
    def __init__(self, folder: Path, mesh: Mesh, reads: bool = True) -> None:
        """`mesh` is that of most stages, and is not written with each. A store that never `reads` only keeps."""
        self.folder = folder / FOLDER
        self.mesh = mesh
        self.reads = reads
        self.fault: str | None = None  # why a stage could not be kept

    def get(self, key: str) -> KeptStage | None:
        if not self.reads:
            return None
        try:
            content = archive.read(self._path(key))
            if content["key"] != key:
                return None
            record = replace(content["record"], mesh=content["record"].mesh or self.mesh)
            return KeptStage(record, content["snapshot"] and _snapshot(content["snapshot"]))
        except Exception:  # a damaged file can fail in any way
            return None

    def put(self, key: str, stage: KeptStage) -> None:
        record: Any = stage.record
        if record.mesh is self.mesh:
            record = replace(record, mesh=None)
        content = {"key": key, "record": record, "snapshot": stage.snapshot and _plain(stage.snapshot)}
        try:
            archive.write(self._path(key), content)
        except InputError as refusal:  # the run can still finish
            self.fault = refusal.cause

    def keep_only(self, keys: Collection[str]) -> None:
        _remove_all_but(self.folder, "stage-*.npz", {self._path(key) for key in keys})
        for scratch in self.folder.glob(".writing-*"):  # of a run that was killed
            _remove_all_but(scratch, "file", set())
            with suppress(OSError):
                scratch.rmdir()

    def _path(self, key: str) -> Path:
        return self.folder / f"stage-{key}.npz"


class PictureStore:
    """It keeps nothing in a folder that keeps no stages."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / FOLDER

    def get(self, key: str) -> bytes | None:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        image = content[DIGEST_SIZE:]
        return image if content[:DIGEST_SIZE] == _digest(key, image) else None

    def put(self, key: str, image: bytes) -> None:
        if self.folder.is_dir():
            with suppress(InputError), whole(self._path(key)) as stream:
                stream.write(_digest(key, image) + image)

    def keep_only(self, keys: Collection[str]) -> None:
        _remove_all_but(self.folder, "picture-*.bin", {self._path(key) for key in keys})

    def _path(self, key: str) -> Path:
        return self.folder / f"picture-{key}.bin"


def forget_pictures(folder: Path) -> None:
    PictureStore(folder).keep_only(())


def _digest(key: str, image: bytes) -> bytes:
    return hashlib.sha256(key.encode() + image).digest()


def _remove_all_but(folder: Path, pattern: str, wanted: set[Path]) -> None:
    for path in set(folder.glob(pattern)) - wanted:
        with suppress(OSError):
            path.unlink()


def _plain(snapshot: Snapshot) -> dict[str, Any]:
    """Between stages no strength is reduced, so there is only the history and the states of the parts."""
    history = {field.name: getattr(snapshot.history, field.name) for field in fields(History)}
    history["age"] = list(history["age"].items())
    history["unreleased"] = [(each.force, each.released, sorted(each.awaits)) for each in history["unreleased"]]
    return {"history": history, "states": snapshot.states}


def _snapshot(plain: dict[str, Any]) -> Snapshot:
    history = plain["history"]
    unreleased = tuple(
        Unreleased(force, released, frozenset(awaits)) for force, released, awaits in history["unreleased"]
    )
    history = History(**history | {"age": dict(history["age"]), "unreleased": unreleased})
    return Snapshot(history, Strengths(), (), plain["states"])
