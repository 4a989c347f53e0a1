"""Copies of a model's input, with values changed by dotted key."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from fem.errors import InputError
from materials.base.tables import Table, suggest


def plain(data: Any) -> Any:
    """A deep copy in dicts, lists and Python numbers. A key whose value is None is left out."""
    if isinstance(data, Mapping):
        return {key: plain(value) for key, value in data.items() if value is not None}
    if isinstance(data, list | tuple):
        return [plain(value) for value in data]
    return data.tolist() if isinstance(data, np.ndarray | np.generic) else data


def edited(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A list's entry is reached by number, `stages[1].steps`, or by name, `stages.dig.steps`."""
    result = plain(data)
    for key, value in changes.items():
        *path, last = _steps(key)
        table = result
        for step in path:
            slot = _slot(table, step, key)
            if isinstance(table, dict) and table.get(slot) is None:
                # Removing a key must not make its table: an empty one switches on its defaults.
                if value is None:
                    break
                table[slot] = {}
            table = table[slot]
        else:
            table[_slot(table, last, key)] = plain(value)
    return plain(result)


def unknown_step(table: Table, key: str) -> InputError | None:
    """The fault, if a dotted key names what a validated model neither has nor could have."""
    node: Any = table
    for step in _steps(key):
        if isinstance(node, tuple):
            names = {entry.name: entry for entry in node if hasattr(entry, "name")}
            node = names | {str(index): node[index] for index in range(-len(node), len(node))}
        elif not isinstance(node, Table | dict):
            break
        if step not in (members := dict(node)):
            return InputError(key, f"the model has no {step!r} there", suggest(step, members))
        node = members[step]
    return None


def _steps(key: str) -> list[str]:
    return re.sub(r"\[(-?\d+)\]", r".\1", key).split(".")


def _slot(table: Any, step: str, key: str) -> str | int:
    if isinstance(table, dict):
        return step
    if isinstance(table, list):
        names = [entry.get("name") if isinstance(entry, dict) else None for entry in table]
        if step in names:
            return names.index(step)
        if re.fullmatch(r"-?\d+", step) and -len(table) <= int(step) < len(table):
            return int(step)
    raise InputError(key, f"the model has no {step!r} there", "check the key against the model")
