"""An output folder that shows one run whole, and never loses a file that terrafem did not write."""

from __future__ import annotations

import errno
import hashlib
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from fem.errors import InputError

LAST = "summary.json"  # removed first and written last, so its presence shows that the rest are whole
RETIRED = "superseded"
# A scratch folder is renamed once its files are whole. After a kill, one is deleted and the other installed.
WRITING, WRITTEN = ".terrafem-writing-", ".terrafem-written-"
_claims: ContextVar[tuple[Path, ...]] = ContextVar("claims", default=())


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Refuses at once if another process or thread has the folder.

    The operating system releases the lock however its process ends, and it leaves no file behind.
    """
    try:
        handle = _acquire(folder)
    except (BlockingIOError, FileExistsError):
        cause = f"{folder} is in use by another terrafem command"
        raise InputError("--out", cause, "wait for it to finish, or choose another folder") from None
    try:
        yield
    finally:
        os.close(handle)


if sys.platform == "win32":

    def _acquire(folder: Path) -> int:
        """Windows deletes a temporary file when its last handle closes."""
        return os.open(folder / ".terrafem-lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)

else:
    import fcntl

    def _acquire(folder: Path) -> int:
        handle = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(handle)
            raise
        except OSError:
            pass  # Some network disks have no locks, and results must still be written to them.
        return handle


def remedy_for(error: OSError, otherwise: str) -> str:
    return "free some space on the disk" if error.errno in (errno.ENOSPC, errno.EDQUOT) else otherwise


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a refusal by the disk into an error that names the folder."""
    try:
        yield
    except OSError as error:
        cause = f"{folder} cannot be written ({'it is a file' if error.errno == errno.EEXIST else error.strerror})"
        raise InputError("--out", cause, remedy_for(error, "choose another folder")) from None


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Lock a folder against other commands, clean up after a killed one, and check that it can be written."""
    if folder.absolute() in _claims.get():
        yield
        return
    with ExitStack() as undo:
        with writing_to(folder):
            is_new = not folder.is_dir()
            folder.mkdir(parents=True, exist_ok=True)
            undo.enter_context(locked(folder))
            if is_new:
                undo.callback(_remove_if_empty, folder)
            _recover(folder)
            with _scratch(folder) as scratch:
                (scratch / "trial").write_bytes(bytes(4096))
        undo.callback(_claims.reset, _claims.set((*_claims.get(), folder.absolute())))
        yield


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _recover(folder: Path) -> None:
    for path in folder.glob(f"{WRITING}*"):
        shutil.rmtree(path, ignore_errors=True)
    for path in folder.glob(f"{WRITTEN}*"):
        _install(folder, path.name.removeprefix(WRITTEN))


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    scratch = Path(tempfile.mkdtemp(dir=folder, prefix=WRITING))
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _manifest(owner: str) -> str:
    """The file with the name and hash of each file that a command last wrote."""
    return f".terrafem-{owner}.json"


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _listed(folder: Path, owner: str) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _manifest(owner)).read_text(encoding="utf-8")))
    except (OSError, TypeError, ValueError):
        return {}


def _ours(folder: Path, owner: str) -> list[Path]:
    """The last run's files, less any that have been edited since. The summary comes first."""
    if not (listed := _listed(folder, owner)):
        return []
    files = [path for path in folder.iterdir() if path.name in listed and path.is_file()]
    return sorted((path for path in files if _digest(path) == listed[path.name]), key=lambda path: path.name != LAST)


def clear(folder: Path, owner: str = "files") -> None:
    """Remove the last run's files."""
    with writing_to(folder):
        for path in _ours(folder, owner):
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
    with claimed(folder), writing_to(folder):
        with _scratch(folder) as scratch:
            yield scratch
            digests = {path.name: _digest(path) for path in scratch.iterdir()}
            require_free(folder, list(digests), owner)
            (scratch / _manifest(owner)).write_text(json.dumps(digests), encoding="utf-8")
            scratch.rename(folder / f"{WRITTEN}{owner}")
        _install(folder, owner)


def _install(folder: Path, owner: str) -> None:
    """Move a whole set of files into place. If this is cut short, calling it again finishes the job."""
    written = folder / f"{WRITTEN}{owner}"
    if names := _listed(written, owner):
        waiting = sorted((path.name for path in written.iterdir() if path.name in names), key=lambda name: name == LAST)
        require_free(folder, waiting, owner)
        for path in _ours(folder, owner):
            if path.name in waiting or path.name not in names:
                path.unlink()
        for name in (*waiting, _manifest(owner)):
            (written / name).replace(folder / name)
    _discard(folder / RETIRED, owner)
    shutil.rmtree(written)


def retire(folder: Path) -> None:
    """Move the last run's files aside, so that if this run fails they are neither lost nor taken for its own."""
    retired, manifest = folder / RETIRED, folder / _manifest("files")
    with writing_to(folder):
        files = _ours(folder, "files")
        cut_short = manifest.is_file() and retired.is_dir() and not _listed(retired, "files")
        if files or cut_short:
            _discard(retired, "files")
            retired.mkdir(exist_ok=True)
            require_free(retired, [path.name for path in files])
            for path in (*files, manifest):
                path.replace(retired / path.name)


def _discard(folder: Path, owner: str) -> None:
    if (folder / _manifest(owner)).is_file():
        clear(folder, owner)
        (folder / _manifest(owner)).unlink()
        _remove_if_empty(folder)


@contextmanager
def whole(path: Path) -> Iterator[BinaryIO]:
    """Yield a stream whose content replaces a file atomically. After an error the file is unchanged."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as folder:
            with (scratch := Path(folder, "file")).open("wb") as stream:
                yield stream
            scratch.replace(path)
    except OSError as error:
        cause = f"the file cannot be written ({error.strerror})"
        raise InputError("", cause, remedy_for(error, "choose another place"), str(path)) from None
