"""Every value of a model, with its unit and whether it is a default."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BeforeValidator

from materials.base.tables import Table
from materials.base.units import Dimension, Units


@dataclass(frozen=True)
class Input:
    key: str
    value: Any
    dimensions: tuple[Dimension, ...]  # one for a number; a table of springs has two
    default: bool

    def unit(self, units: Units) -> str:
        return ", ".join(dimension.unit(units) for dimension in self.dimensions)


def dimensions_in(*annotations: Any) -> Iterator[Dimension]:
    for annotation in annotations:
        inner = annotation.func if isinstance(annotation, BeforeValidator) else annotation
        yield from [inner] if isinstance(inner, Dimension) else dimensions_in(*get_args(inner))


def _tables(value: Any) -> dict[str, Table]:
    """The tables that a value is or holds, by what each adds to its key."""
    members = {"": value}
    if isinstance(value, dict):
        members = {f".{name}": member for name, member in value.items()}
    elif isinstance(value, tuple):
        members = {f"[{index}]": member for index, member in enumerate(value)}
    return {suffix: member for suffix, member in members.items() if isinstance(member, Table)}


def inputs(table: Table, units: Units, prefix: str = "", default: bool = False) -> Iterator[Input]:
    derived = table.derived(units)
    for name, field in type(table).model_fields.items():
        key, value, left_out = prefix + name, getattr(table, name), default or name not in table.model_fields_set
        value = derived.get(name) if value is None else value
        if members := _tables(value):
            for suffix, member in members.items():
                yield from inputs(member, units, f"{key}{suffix}.", left_out)
        elif value is not None and (not left_out or value not in ((), {}, "")):
            yield Input(key, value, tuple(dict.fromkeys(dimensions_in(field.annotation, *field.metadata))), left_out)
