"""Short texts that change whenever anything in some data does, or in the program that reads it."""

from __future__ import annotations

import dataclasses
import hashlib
import platform
from collections.abc import Callable, Mapping, Set
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

PACKAGES = ("fem", "elements", "materials", "meshes")


def fingerprint(*values: Any) -> str:
    digest = hashlib.sha256()
    _feed(values, digest.update)
    return digest.hexdigest()[:32]


def _feed(value: Any, add: Callable[[Any], None]) -> None:
    """It refuses a kind of value that it does not know, since that could change unseen."""
    add(type(value).__name__.encode())
    if value is None or isinstance(value, str | int | float | bytes | Path | np.generic):
        add(f"{len(text := repr(value))}:{text}".encode())
    elif isinstance(value, np.ndarray):
        _feed((str(value.dtype), value.shape), add)
        add(value.tobytes())
    elif isinstance(value, BaseModel):
        _feed({name: getattr(value, name) for name in type(value).model_fields}, add)
    elif dataclasses.is_dataclass(value):
        _feed({field.name: getattr(value, field.name) for field in dataclasses.fields(value)}, add)
    elif isinstance(value, Mapping):  # the order of a table can matter, as it does where regions overlap
        _feed(list(value.items()), add)
    elif isinstance(value, Set):
        _feed(sorted(value), add)
    elif isinstance(value, list | tuple):
        _feed(len(value), add)
        for member in value:
            _feed(member, add)
    else:
        raise TypeError(f"A {type(value).__name__} has no fingerprint.")


@cache
def solver_hash() -> str:
    """Of the source alone. It is the same on every machine, whatever its line endings."""
    root = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for package in PACKAGES:
        for path in sorted((root / package).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@cache
def of_program() -> str:
    """Of its own source, its numerical libraries and the processor, all of which decide the last digits."""
    import numba
    import scipy
    from llvmlite import binding

    versions = platform.python_version(), np.__version__, scipy.__version__, numba.__version__
    return fingerprint(solver_hash(), versions, binding.get_process_triple(), binding.get_host_cpu_name())
