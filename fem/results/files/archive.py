"""Results on disk: a zip of NumPy arrays, with one JSON document that says what each is. Nothing is pickled."""

from __future__ import annotations

import dataclasses
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from fem.errors import InputError
from fem.results.files.folder import whole
from fem.results.files.migration import record_from_format_1
from fem.solvers.outcomes import DesignResult, Limit, MeshRound, SafetyResult, SeepageResult, TimeHistory, VolumeLoss
from fem.solvers.record import Fields, FlowNet, Mechanism, Record
from meshes.mesh import Cells, Mesh
from meshes.prisms import Prisms

FORMAT = 2
HEADER = "terrafem_results"
OUTCOMES = (DesignResult, Limit, MeshRound, SafetyResult, SeepageResult, TimeHistory, VolumeLoss)
CLASSES = {kind.__name__: kind for kind in (Record, Fields, FlowNet, Mechanism, Mesh, Prisms, Cells, *OUTCOMES)}


def save(path: Path, content: dict[str, Any]) -> None:
    if path.exists() and not _is_ours(path):
        raise InputError("", "the file exists, and does not hold terrafem's results", "choose another name", str(path))
    write(path, content)


def write(path: Path, content: dict[str, Any]) -> None:
    """In place of whatever is there."""
    arrays: dict[str, Any] = {}
    names: dict[int, str] = {}  # stages share most of their arrays

    def encode(value: Any) -> Any:
        """Every table is wrapped and tagged, so that a user's names are never taken for tags."""
        if isinstance(value, np.ndarray):
            name = names.setdefault(id(value), f"a{len(names)}")
            arrays[name] = value
            return {"array": name}
        if dataclasses.is_dataclass(value):
            fields = {field.name: encode(getattr(value, field.name)) for field in dataclasses.fields(value)}
            return {"class": type(value).__name__, "fields": fields}
        if isinstance(value, dict):
            return {"table": {key: encode(member) for key, member in value.items()}}
        if isinstance(value, list | tuple):
            return {"tuple" if isinstance(value, tuple) else "list": [encode(member) for member in value]}
        return value.item() if isinstance(value, np.generic) else str(value) if isinstance(value, Path) else value

    header = json.dumps({"format": FORMAT, "content": encode(content)}).encode()
    arrays[HEADER] = np.frombuffer(header, dtype=np.uint8)
    with whole(path) as stream:
        np.savez(stream, **arrays)


def _is_ours(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return f"{HEADER}.npy" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def read(path: Path) -> dict[str, Any]:
    if not path.exists():
        raise InputError("", "there is no such file", "give a run's folder, or a file from results.save", str(path))
    if not _is_ours(path):
        raise InputError("", "this is not a whole file of terrafem's results", "give a run's results.npz", str(path))

    def decode(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        if "class" in value:
            fields = {key: decode(member) for key, member in value["fields"].items()}
            if value["class"] == "Record" and header["format"] == 1:
                fields = record_from_format_1(fields)
            return CLASSES[value["class"]](**fields)
        ((tag, body),) = value.items()
        if tag == "table":
            return {key: decode(member) for key, member in body.items()}
        return arrays[body] if tag == "array" else (tuple if tag == "tuple" else list)(map(decode, body))

    try:
        with np.load(path, allow_pickle=False) as archive:
            arrays = dict(archive)
        header = json.loads(arrays[HEADER].tobytes())
        if header["format"] <= FORMAT:
            return dict(decode(header["content"]))
    except (KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error):
        raise InputError("", "the file is damaged", "solve the model again", str(path)) from None
    raise InputError(
        "format", f"format {header['format']} is newer than this version reads", "upgrade terrafem", str(path)
    )
