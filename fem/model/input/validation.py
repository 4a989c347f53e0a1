"""Validating input in its own units, and turning each failure into an error that names key, cause and remedy."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import ValidationError

from fem.errors import AnalysisWarning, InputError
from fem.model.checks.plausibility import odd_units
from fem.model.definition import FORMAT, require_known
from materials.base.tables import Table, suggest
from materials.base.units import SYSTEMS, Dimension, Invalid, reading_in
from meshes.mesh import MeshError

AnyTable = TypeVar("AnyTable", bound=Table)


@contextmanager
def blaming(file: str) -> Iterator[None]:
    """Add the file's name to any error in the input that is raised inside this block."""
    try:
        yield
    except (InputError, MeshError) as error:
        raise InputError(error.key, error.cause, error.remedy, getattr(error, "file", "") or file) from None


@contextmanager
def validating(data: Mapping[str, Any]) -> Iterator[None]:
    """Validate tables in the units that `data` names."""
    if isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise InputError("format", f"format {data['format']} is newer than this version reads", "upgrade terrafem")
    token = reading_in.set(SYSTEMS.get(str(data.get("units")), SYSTEMS["SI"]))
    try:
        yield
    except ValidationError as error:
        raise _translate(error.errors()[0], data) from None
    finally:
        reading_in.reset(token)


def validated(kind: type[AnyTable], /, **data: Any) -> AnyTable:
    """A function's arguments, read as a table."""
    with validating(data):
        table = kind.model_validate(data)
    _warn_of_odd_units(data)
    return table


def quantities(key: str, values: Any, dimension: Dimension, units: str) -> list[float]:
    """An argument of one value or several, each perhaps with its own unit, as numbers in `units`."""
    require_known("units", units, SYSTEMS, "unit system")
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not listed:
        raise InputError(key, "it is empty", "give a number")
    try:
        with validating({"units": units}):
            numbers = [dimension(value) for value in listed]
    except Invalid as fault:
        raise InputError(key, fault.cause, fault.remedy) from None
    _warn_of_odd_units({key: listed if len(listed) > 1 else listed[0]})
    return numbers


def _warn_of_odd_units(arguments: Mapping[str, Any]) -> None:
    for message in odd_units(arguments):
        warnings.warn(message, AnalysisWarning, stacklevel=4)  # the line that called the public function


def _key(location: tuple[int | str, ...], data: Any) -> str:
    """The dotted key of a location, less the labels that pydantic adds for the members of a union."""
    key = ""
    for position, step in enumerate(location):
        if isinstance(step, int):
            key += f"[{step}]"
            data = data[step] if isinstance(data, list | tuple) and step < len(data) else None
        elif (
            isinstance(data, Mapping) and step != data.get("model") and (step in data or position == len(location) - 1)
        ):
            key += f".{step}"
            data = data.get(step)
    return key.lstrip(".")


def _translate(error: Mapping[str, Any], data: Mapping[str, Any]) -> InputError:
    key, kind, context, value = _key(error["loc"], data), error["type"], error.get("ctx", {}), error["input"]
    if isinstance(fault := context.get("error"), Invalid):
        return InputError(".".join(filter(None, (key, fault.key))), fault.cause, fault.remedy)
    if kind == "missing":
        return InputError(key, "this value is missing", "add it")
    if kind == "union_tag_not_found":
        return InputError(f"{key}.model", "this value is missing", 'add it, as in model = "elastic"')
    if kind == "union_tag_invalid":
        known = context["expected_tags"].replace("'", "").split(", ")
        return InputError(f"{key}.model", f"there is no model named {context['tag']!r}", suggest(context["tag"], known))
    shown = repr(value) if len(repr(value)) < 60 else repr(value)[:57] + "..."
    if kind in ("too_short", "too_long"):
        bound = f"at least {context['min_length']}" if kind == "too_short" else f"at most {context['max_length']}"
        return InputError(key, f"{shown} has {context['actual_length']} entries", f"give {bound}")
    wanted = {
        "tuple_type": "a list",
        "model_type": "a table",
        "dict_type": "a table",
        "model_attributes_type": "a table",
    }
    remedy = f"it must be {wanted[kind]}" if kind in wanted else error["msg"].replace("Input should", "it must")
    return InputError(key, f"{shown} is not allowed", remedy)
