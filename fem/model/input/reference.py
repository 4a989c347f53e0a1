"""What each key of the model file means, with its unit and its default. All of it is read from the tables' code.

A key's meaning is the string under it in its table. That may end with "Default: ...", for a default that is not a
constant. The schema, `help(fem.Model)`, `fem.keys` and the manual's reference are all made from here.
"""

from __future__ import annotations

import ast
import inspect
import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from fem.model.input.listing import dimensions_in
from materials.base.tables import Table
from materials.base.units import SYSTEMS

PRINTED = str.maketrans("*23", "·²³")


@dataclass(frozen=True)
class Key:
    name: str
    meaning: str
    unit: str  # in SI. It is empty for a plain number, and for what is not a number
    default: str  # empty if it is required, or if leaving it out needs no words
    required: bool
    choices: tuple[str, ...]
    tables: tuple[type[Table], ...]  # that its value is, or holds
    named: bool  # whether it holds them by name

    @property
    def description(self) -> str:
        sentences = [self.meaning]
        if self.unit:
            sentences.append(f"Unit: {self.unit}.")
        if self.default:
            sentences.append(f"Default: {self.default}.")
        return " ".join(sentences)


@cache
def keys_of(table: type[Table]) -> dict[str, Key]:
    """A material's `model` comes first, and then the required keys."""
    meanings: dict[str, str] = {}
    for parent in table.__mro__:
        if issubclass(parent, Table):
            meanings |= {name: text for name, text in _meanings(parent).items() if name not in meanings}
    for name in table.model_fields.keys() - meanings.keys():
        raise TypeError(f"{table.__name__}.{name} needs a string under it that says what it means.")
    keys = [_key(name, meanings[name], field) for name, field in table.model_fields.items()]
    return {key.name: key for key in sorted(keys, key=lambda key: (key.name != "model", not key.required))}


def walk(table: type[Table], path: str = "") -> Iterator[tuple[str, type[Table]]]:
    """A table and all those under it, each with its dotted path in the file. A material's path ends with its model."""
    yield path, table
    for key in keys_of(table).values():
        inner = f"{path}.{key.name}".lstrip(".") + (".NAME" if key.named else "")
        for member in key.tables:
            model = f" ({keys_of(member)['model'].choices[0]})" if len(key.tables) > 1 else ""
            yield from walk(member, inner + model)


def as_text(root: type[Table]) -> str:
    """Every key, for `help`."""
    lines, seen = [], dict[type[Table], str]()
    for path, table in walk(root):
        if table in seen:
            lines += ["", f"{path} has the keys of {seen[table]}."]
            continue
        seen[table] = path
        lines += ["", f"Keys of {path or 'the model'}:"]
        for key in keys_of(table).values():
            choices = f" One of {', '.join(key.choices)}." if len(key.choices) > 1 else ""
            lines.append(f"  {key.name}{' (required)' if key.required else ''}: {key.description}{choices}")
    return "\n".join(lines)


def _key(name: str, text: str, field: FieldInfo) -> Key:
    meaning, _, default = text.partition(" Default: ")
    inside = list(_inside(field.annotation))
    units = [dimension.unit(SYSTEMS["SI"]) for dimension in dimensions_in(field.annotation, *field.metadata)]
    words = [word for each in inside if get_origin(each) is Literal for word in get_args(each)]
    return Key(
        name,
        meaning,
        unit=", ".join(dict.fromkeys(unit.translate(PRINTED) for unit in units if unit)),
        default=default.removesuffix(".") or _constant(field),
        required=field.is_required(),
        choices=tuple(word for word in words if isinstance(word, str)),
        tables=tuple(each for each in inside if type(each) is type(Table) and issubclass(each, Table)),
        named=get_origin(field.annotation) is dict,
    )


def _constant(field: FieldInfo) -> str:
    default = field.default
    if field.is_required() or field.default_factory is not None or default in (None, (), {}, ""):
        return ""
    if isinstance(default, float):
        return f"{default:g}"
    return default if field.validate_default else f"`{json.dumps(default)}`"  # the first kind carries its unit


def _inside(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _inside(argument)


def _meanings(table: type[Table]) -> dict[str, str]:
    return _meanings_in(table.__module__).get(table.__name__, {})


@cache
def _meanings_in(module: str) -> dict[str, dict[str, str]]:
    """By class and key. Pydantic can read these too, but only as it imports each table, which slows every start."""
    found: dict[str, dict[str, str]] = {}
    for node in ast.parse(inspect.getsource(sys.modules[module])).body:
        if not isinstance(node, ast.ClassDef):
            continue
        found[node.name] = {}
        for key, below in pairwise(node.body):
            if isinstance(key, ast.AnnAssign) and isinstance(below, ast.Expr) and isinstance(below.value, ast.Constant):
                found[node.name][ast.unparse(key.target)] = " ".join(str(below.value.value).split())
    return found
