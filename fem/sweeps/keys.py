"""Telling a mistyped key, which stops a sweep, from an impossible value, which only fails its case."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from fem.api import Model, data_of
from fem.errors import InputError
from fem.model.input.editing import edited
from materials.base.tables import suggest

TRIALS = 20  # cases tried for a key that the model does not have yet


def _children(node: Any) -> dict[str, Any]:
    if isinstance(node, BaseModel):
        return {name: getattr(node, name) for name in type(node).model_fields}
    if isinstance(node, tuple | list):
        named = {entry.name: entry for entry in node if hasattr(entry, "name")}
        return named | {str(index): node[index] for index in range(-len(node), len(node))}
    return dict(node) if isinstance(node, Mapping) else {}


def _walk(model: Model, key: str) -> tuple[str, Any, str | None]:
    """The key in the model's own letter case, the last node that it reaches, and the step that is not there."""
    node: Any = data_of(model).table
    spelt = key.strip()
    for step in re.finditer(r"[^.\[\]]+", spelt):
        children = _children(node)
        alike = [name for name in children if name.lower() == step[0].lower() and len(name) == len(step[0])]
        if step[0] not in children and len(alike) != 1:
            rest = spelt[step.start() :]
            return spelt[: step.start()] + (rest if isinstance(node, Mapping) else rest.lower()), node, step[0]
        name = step[0] if step[0] in children else alike[0]
        spelt, node = spelt[: step.start()] + name + spelt[step.end() :], children[name]
    return spelt, node, None


def spelling(model: Model, key: str) -> str:
    if not isinstance(key, str) or not key.strip():
        raise InputError("sweep", f"{key!r} is not a key", "write a dotted key such as tunnel.depth")
    return _walk(model, key)[0]


def _fault(model: Model, changes: Mapping[str, Any]) -> InputError | None:
    try:
        model.replace(changes)
    except InputError as error:
        return error
    return None


def require_key(model: Model, key: str, cases: Sequence[Mapping[str, Any]]) -> None:
    _, node, missing = _walk(model, key)
    faults = []
    if missing is not None:  # the cases may add a table, or change a material's model and so its keys
        using = [case for case in cases if case.get(key) is not None]
        faults = [_fault(model, case) for case in using[:: len(using) // TRIALS + 1]]
        if None in faults:
            return
        if node is not None:
            names = [name for name in _children(node) if not name.lstrip("-").isdigit()]
            remedy = suggest(missing, names) if names else "check the key against the model"
            raise InputError(key, f"the model has no {missing!r} there", remedy)
    edited(data_of(model).source, {key: 0})
    if faults:  # the key lies in a table that the model leaves out
        alone = _fault(model, {key: 0})
        if alone and alone.cause == "unknown key":
            raise alone
        if faults[0] and all(fault and "missing" in fault.cause for fault in faults):
            raise faults[0]
