"""Write the reference of keys, and their types for editors, from the tables' code.

python docs/generate.py
"""

from __future__ import annotations

import subprocess
import sys
import textwrap
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BeforeValidator, WrapValidator

from fem.api import ModelFile
from fem.model.input.reference import Key, keys_of, walk
from fem.model.tables.earthworks import as_layer, as_level
from fem.model.tables.regions import listed
from fem.model.tables.slice import as_span
from fem.model.tables.stages import SETS, named, switched
from materials.base.tables import Table
from materials.material import Material

ROOT = Path(__file__).resolve().parents[1]
REFERENCE_START = """# Keys of the model file

This page is made from the code by `python docs/generate.py`.
[The model file](model-file.md) says how the tables work together.

A key in bold is required. Units are given for SI; in US units they are made of ft, lbf and psf. Any value may carry
its own unit, as in `"50 MPa"`, and a time or a speed must.
"""
TYPES_START = '''"""The keys of a model as types, so that an editor completes them and a type checker finds a wrong one.

A table that is made before the call needs its type, as in `clay: fem.keys.Material = dict(...)`.
This file is written by `python docs/generate.py`, from the tables in `fem.model` and `materials`.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Literal, Required, TypedDict

from numpy import ndarray

from meshes.mesh import Mesh

Quantity = float | str  # a number in the model's units, or a text with its own, such as "50 MPa"
Numbers = Sequence[Quantity] | ndarray
'''
# What may be written in place of a key's whole value, by the function that reads it.
SHORT_FORMS = {
    as_level: "Quantity",
    as_span: "Quantity",
    as_layer: "Quantity | Sequence[Numbers]",
    switched: "bool",
    named: f"Literal[{', '.join(map(repr, SETS))}]",
}


def reference() -> str:
    paths: dict[type[Table], list[str]] = {}
    for path, table in walk(ModelFile):
        paths.setdefault(_generic(table), []).append(path)
    common = keys_of(Material)
    sections = [REFERENCE_START, _section("Top level", [], list(keys_of(ModelFile).values()))]
    sections.append(_section("Every material", ["materials.NAME"], list(common.values())))
    for table, own_paths in list(paths.items())[1:]:
        keys = list(keys_of(table).values())
        if issubclass(table, Material):
            sections.append(_section(keys_of(table)["model"].choices[0], [], [k for k in keys if k.name not in common]))
        else:
            places = list(dict.fromkeys(path.partition(" (")[0] + path.partition(")")[2] for path in own_paths))
            sections.append(_section(places[0].replace(".NAME", "").replace(".", " "), places, keys))
    return "\n".join(sections)


def _section(title: str, paths: list[str], keys: list[Key]) -> str:
    where = f"In {', '.join(f'`{path}`' for path in paths)}.\n\n" if paths else ""
    return f"## {title}\n\n{where}| Key | Meaning | Unit | Default |\n|---|---|---|---|\n" + "".join(map(_row, keys))


def _row(key: Key) -> str:
    name = f"**`{key.name}`**" if key.required else f"`{key.name}`"
    choices = ", ".join(f'`"{word}"`' for word in key.choices)
    meaning = f"{choices}. {key.meaning}" if choices else key.meaning
    return f"| {name} | {meaning} | {key.unit} | {key.default} |\n"


def types() -> str:
    tables = list(dict.fromkeys(_generic(table) for _, table in walk(ModelFile)))
    materials = " | ".join(_name(table) for table in tables if issubclass(table, Material))
    public = ["Material", "Model"]
    public += [_name(key.tables[0]) for key in keys_of(ModelFile).values() if len(key.tables) == 1]
    parts = [TYPES_START, f"__all__ = {sorted(set(public))}", *map(_class, tables), f"Material = {materials}"]
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", "fem/keys.py"]
    return subprocess.run(
        command, input="\n".join(parts), capture_output=True, encoding="utf-8", check=True, cwd=ROOT
    ).stdout


def _generic(table: type[Table]) -> Any:
    """The components of a force and of a move are one table."""
    return table.__pydantic_generic_metadata__["origin"] or table


def _name(table: type[Table]) -> str:
    if table is ModelFile:
        return "Model"
    name, parts = _generic(table).__name__, table.__module__.split(".")
    if parts[:2] != ["fem", "studies"]:
        return name
    study = parts[2].title().replace("_", "")
    return name if study in name else study + name


def _class(table: type[Table]) -> str:
    lines = [f"class {_name(table)}(TypedDict, total=False):"]
    for name, key in keys_of(table).items():
        field = table.model_fields[name]
        written = " | ".join(dict.fromkeys(_written(field.annotation, field.metadata)))
        if key.required:
            written = f"Required[{written}]"
        elif not written.endswith("None"):
            written += " | None"
        lines.append(f"    {name}: {written}")
        lines += textwrap.wrap(f'"""{key.description}"""', 120, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines)


def _written(annotation: Any, metadata: Any = ()) -> list[str]:
    """The types that a user may write for a value."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _written(arguments[0], [*metadata, *arguments[1:]])
    forms = _kept(annotation, origin, arguments)
    for each in metadata:
        if isinstance(each, WrapValidator):  # a corner may be an arc
            forms = [*forms, "Mapping[str, Numbers]"]
        elif isinstance(each, BeforeValidator) and each.func is listed:
            forms = [*_written(arguments[0]), *forms]
        elif isinstance(each, BeforeValidator) and each.func in SHORT_FORMS:
            forms = [SHORT_FORMS[each.func], *forms]
    return forms


def _kept(annotation: Any, origin: Any, arguments: tuple[Any, ...]) -> list[str]:
    if origin in (Union, UnionType):
        if all(isinstance(each, type) and issubclass(each, Material) for each in arguments):
            return ["Material"]
        return [form for each in arguments for form in _written(each)]
    if origin is Literal:
        return [f"Literal[{', '.join(map(repr, arguments))}]"]
    if origin is dict:
        return [f"Mapping[str, {' | '.join(_written(arguments[1]))}]"]
    if origin is tuple:
        members = " | ".join(_written(arguments[0]))
        if members == "Quantity":
            return ["Numbers"]
        return [f"Sequence[{members}]", "ndarray"] if members.startswith("Numbers") else [f"Sequence[{members}]"]
    if isinstance(annotation, type) and issubclass(annotation, Table):
        return [_name(annotation)]
    simple = {NoneType: "None", float: "Quantity", Path: "str | os.PathLike[str]"}
    return [simple.get(annotation) or (annotation.__name__ if isinstance(annotation, type) else "Quantity")]


FILES = {ROOT / "docs" / "keys.md": reference, ROOT / "fem" / "keys.py": types}

if __name__ == "__main__":
    for path, write in FILES.items():
        path.write_text(write(), encoding="utf-8")
