"""The decorators that compile kernels, with a disk cache that cannot go stale.

Numba's own cache notices neither an edited callee in another file nor changed flags, so the cache folder is named
after a hash of both.
"""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Some of these are private to numba, so pyproject.toml bounds its version, and the tests check what they do.
# error_model: a division by zero gives inf or NaN, which the solver detects, instead of an exception.
# _nrt: no reference counting, which otherwise costs more than the arithmetic. Callers supply any scratch arrays.
FLAGS: dict[str, Any] = {
    "error_model": "numpy",
    "nogil": True,
    "_nrt": False,
    "forceinline": True,
    "no_cfunc_wrapper": True,
}
SIGNS_OF_A_KERNEL = (b"materials.base.jit import", b"@implements", b"numba")
NOTICE = "terrafem: compiling the kernels that this model is the first to need. Later runs will find them ready."
_ROOT = Path(__file__).parents[2]
_KERNELS: set[Any] = set()


@cache
def _cache_root() -> Path | None:
    chosen = os.environ.get("TERRAFEM_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen or platformdirs.user_cache_dir("terrafem"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        warnings.warn(
            f"{root} is not writable, so every run compiles again. Set TERRAFEM_CACHE to a writable folder.",
            stacklevel=2,
        )
        return None
    return root


@cache
def source_hash(package: str) -> str:
    """A hash of the flags, and of every file with a kernel that a kernel in some package can call."""
    digest = hashlib.sha256(repr((FLAGS, numba.__version__)).encode())
    paths = {path for name in (package, "materials") for path in (_ROOT / name).rglob("*.py")}
    for path in sorted(paths):
        source = path.read_bytes()
        if any(sign in source for sign in SIGNS_OF_A_KERNEL):
            digest.update(source)
    return digest.hexdigest()[:16]


class _ForgivingCache(FunctionCache):
    """A file that is empty or damaged, as after a full disk or a power cut, counts as missing."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # damaged bytes can make pickle raise anything
            self.flush()
            return None


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It may call subroutines of its own package and of `materials`."""
    root = _cache_root()
    config: Any = numba.config
    before = config.CACHE_DIR
    if root is not None:
        config.CACHE_DIR = str(root / source_hash(function.__module__.partition(".")[0]))
    try:
        compiled = numba.njit(**FLAGS)(function)
        if root is not None:
            vars(compiled)["_cache"] = _ForgivingCache(function)
    finally:
        config.CACHE_DIR = before
    _KERNELS.add(compiled)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """A part of a kernel. It compiles sooner than a kernel would, and is plain Python when Python calls it."""
    return cast(Function, register_jitable(**FLAGS)(function))


def summing_subroutine(function: Function) -> Function:
    """One whose sums may be taken in any order, which lets the processor take several terms at once."""
    return cast(Function, register_jitable(**FLAGS, fastmath={"reassoc", "contract"})(function))


class _Announcer(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    said = False

    def on_start(self, event: Any) -> None:
        if not self.said and event.data["dispatcher"] in _KERNELS:
            self.said = True
            print(NOTICE, file=sys.stderr)

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
