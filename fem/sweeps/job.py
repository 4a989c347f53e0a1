"""One case as it travels to a worker, and the answer that comes back. Light to import."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

INVALID, CRASHED, KILLED = "invalid", "crashed", "killed"  # statuses, beside those of a stage


@dataclass(frozen=True)
class Job:
    source: dict[str, Any]  # the whole input
    files: dict[str, bytes]  # the content of each file that it names, as it was when hashed


@dataclass(frozen=True)
class Answer:
    status: str
    cause: str = ""
    warnings: list[str] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)  # every scalar of the summary, by dotted key
    usual: list[str] = field(default_factory=list)  # those that are tabled by default


def file_tables(source: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The key and the table of each mesh or drawing that names a `file`. The input need not be valid."""
    regions = source["regions"] if isinstance(source.get("regions"), dict) else {}
    drawings = {f"regions.{name}.dxf": table.get("dxf") for name, table in regions.items() if isinstance(table, dict)}
    for key, table in ({"mesh": source.get("mesh")} | drawings).items():
        if isinstance(table, dict) and isinstance(table.get("file"), str | PathLike):
            yield key, table
