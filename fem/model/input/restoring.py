"""Tables to plain data and back, with no validation, so that no later rule can refuse a model that was saved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

import numpy as np
from pydantic import TypeAdapter

from fem.model.input.validation import validating
from fem.model.tables.regions import Via
from materials.base.tables import Table

AnyTable = TypeVar("AnyTable", bound=Table)


def as_saved(value: Any) -> Any:
    """A table's keys that were set, as plain data. A drawing's shapes are in the model by now, so it is left out."""
    if isinstance(value, Table):
        keys = [key for key in type(value).model_fields if key in value.model_fields_set and key != "dxf"]
        return {key: as_saved(getattr(value, key)) for key in keys if getattr(value, key) is not None}
    if isinstance(value, Via):
        return {"via": list(value)}
    if isinstance(value, dict):
        return {key: as_saved(member) for key, member in value.items()}
    return [as_saved(member) for member in value] if isinstance(value, tuple) else value


def restored(kind: type[AnyTable], data: Mapping[str, Any]) -> AnyTable:
    """A model from data whose numbers are in its own units already. Keys that this version lacks are dropped."""
    with validating({"units": data.get("units")}):  # for the defaults that carry a unit
        return _table(kind, data)


def _table(kind: type[AnyTable], data: Mapping[str, Any]) -> AnyTable:
    fields = kind.model_fields
    values = {key: _value(field.annotation, data[key]) for key, field in fields.items() if key in data}
    defaults = {
        key: TypeAdapter(field.rebuild_annotation()).validate_python(field.default)
        for key, field in fields.items()
        if key not in data and field.validate_default
    }
    return kind.model_construct(set(values), **values, **defaults)


def _choices(annotation: Any) -> Iterator[Any]:
    """The types that an annotation allows, without their constraints."""
    if get_origin(annotation) is Annotated:
        yield from _choices(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _choices(member)
    else:
        yield annotation


def _value(annotation: Any, value: Any) -> Any:
    choices = list(_choices(annotation))
    members = {get_origin(choice): get_args(choice) for choice in choices}
    if isinstance(value, Mapping):
        if set(value) == {"via"} and tuple in members:
            return Via(value["via"])
        if dict in members:
            return {key: _value(members[dict][1], member) for key, member in value.items()}
        tables = [choice for choice in choices if isinstance(choice, type) and issubclass(choice, Table)]
        if len(tables) > 1:  # materials are told apart by `model`
            tables = [table for table in tables if value["model"] in get_args(table.model_fields["model"].annotation)]
        return _table(tables[0], value)
    if tuple in members and isinstance(value, list | tuple | np.ndarray | str):
        items, kinds = [value] if isinstance(value, str) else value, members[tuple]
        return tuple(_value(kinds[0 if kinds[-1] is ... else index], item) for index, item in enumerate(items))
    if float in choices and isinstance(value, int | float):
        return float(value)
    return Path(value) if Path in choices and isinstance(value, str) else value
