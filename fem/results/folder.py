"""An output folder that shows one run whole, and never loses a file that terrafem did not write."""

from __future__ import annotations

import hashlib
import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from fem.errors import InputError

LAST = "summary.json"  # taken away first and put in last, so that it vouches for the rest
RETIRED = "superseded"


def _manifest(owner: str) -> str:
    """The file with the name and hash of each file that a command last wrote."""
    return f".terrafem-{owner}.json"


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _ours(folder: Path, owner: str) -> list[Path]:
    """The last run's files, less any that have been edited since."""
    try:
        listed = dict(json.loads((folder / _manifest(owner)).read_text(encoding="utf-8")))
    except (OSError, TypeError, ValueError):
        return []
    return [
        path
        for path in folder.iterdir()
        if path.name in listed and path.is_file() and _digest(path) == listed[path.name]
    ]


def clear(folder: Path, owner: str = "files") -> None:
    """Remove the last run's files."""
    for path in sorted(_ours(folder, owner), key=lambda path: path.name != LAST):
        path.unlink()


def require_free(folder: Path, names: list[str], owner: str = "files") -> None:
    ours = _ours(folder, owner)
    for path in (folder / name for name in names):
        if (path.exists() or path.is_symlink()) and path not in ours:
            cause = f"{path} would be overwritten, and terrafem did not write it, or it has been edited"
            raise InputError("--out", cause, "move the file, or choose another folder")


@contextmanager
def replacing(folder: Path, owner: str = "files") -> Iterator[Path]:
    """Yields a scratch folder, whose files then take the place of the last run's."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as name:
            scratch = Path(name)
            yield scratch
            files = sorted(scratch.iterdir(), key=lambda path: path.name == LAST)
            require_free(folder, [path.name for path in files], owner)
            (scratch / _manifest(owner)).write_text(
                json.dumps({path.name: _digest(path) for path in files}), encoding="utf-8"
            )
            clear(folder, owner)
            for path in (scratch / _manifest(owner), *files):
                path.replace(folder / path.name)
        _discard(folder / RETIRED, owner)
    except OSError as error:
        raise InputError("--out", f"{folder} cannot be written ({error.strerror})", "choose another folder") from None


def retire(folder: Path) -> None:
    """Move the last run's files aside, so that if this run fails they are neither lost nor taken for its own."""
    if not (files := _ours(folder, "files")):
        return
    try:
        _discard(folder / RETIRED, "files")
        (folder / RETIRED).mkdir(exist_ok=True)
        require_free(folder / RETIRED, [path.name for path in files])
        for path in (*sorted(files, key=lambda path: path.name != LAST), folder / _manifest("files")):
            path.replace(folder / RETIRED / path.name)
    except OSError as error:
        raise InputError("--out", f"{folder} cannot be written ({error.strerror})", "choose another folder") from None


def _discard(folder: Path, owner: str) -> None:
    if (folder / _manifest(owner)).is_file():
        clear(folder, owner)
        (folder / _manifest(owner)).unlink()
        if not any(folder.iterdir()):
            folder.rmdir()


@contextmanager
def whole(path: Path) -> Iterator[BinaryIO]:
    """Yields a stream whose content takes the place of one file at a stroke, or not at all."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as folder:
            with (scratch := Path(folder, "file")).open("wb") as stream:
                yield stream
            scratch.replace(path)
    except OSError as error:
        cause = f"the file cannot be written ({error.strerror})"
        raise InputError("", cause, "choose another place", str(path)) from None
