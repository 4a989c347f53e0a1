"""The list of cases: every listed case, with every point of the grid, with every sample."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass
from itertools import islice, permutations, product
from numbers import Integral
from pathlib import Path
from typing import Any

from fem.api import Model, data_of
from fem.errors import InputError
from fem.model.input.editing import plain
from fem.sweeps.keys import require_key, spelling
from fem.sweeps.sampling import draw
from fem.sweeps.values import NUMBER, QUANTITY, value_of
from materials.base.units import Units

MAX_CASES = 100_000
COUNT = 100
LABELS = ("case", "name", "id", "label", "note", "notes", "comment", "comments", "description")

Grid = Mapping[str, Iterable[Any]]
Listed = str | os.PathLike[str] | Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Plan:
    cases: list[dict[str, Any]]  # the changes that make each case; those of one set of samples lie together
    labels: list[str]
    keys: list[str]
    sampled: list[str]
    count: int  # samples in a set


def _require_few(total: int) -> None:
    if total > MAX_CASES:
        raise InputError("sweep", f"there are more than {MAX_CASES:,} cases", "use fewer values or samples")


def _require_distinct(keys: list[str]) -> None:
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(key, "this key is given twice", "give it once")


def _require_effective(keys: list[str], cases: list[dict[str, Any]]) -> None:
    """Changes apply in order, so a table that comes after one of its own keys would undo it."""
    for inner, outer in permutations(keys, 2):
        for case in cases if inner.startswith((f"{outer}.", f"{outer}[")) else ():
            if inner in case and case.get(outer) is not None and list(case).index(inner) < list(case).index(outer):
                raise InputError(inner, f"{outer} comes after it, and would overwrite it", f"give {outer} first")


def _dotted(table: Mapping[str, Any]) -> list[str]:
    inner = [f"{name}.{key}" for name, value in table.items() if isinstance(value, dict) for key in _dotted(value)]
    return inner + [name for name, value in table.items() if not isinstance(value, dict)]


def _from_file(model: Model, path: Path) -> list[dict[str, Any]]:
    """An empty cell keeps the model's value."""
    from fem.laboratory.sheets import read_sheet

    sheet = read_sheet(path, [key for key in _dotted(data_of(model).source) if "." in key])
    _require_few(len(sheet.lines))
    _require_distinct([column.name for column in sheet.columns])
    rows: list[dict[str, Any]] = [{} for _ in sheet.lines]
    for column in sheet.columns:
        name, unit = column.name, column.unit
        for row, cell in zip(rows, map(str.strip, column.cells), strict=True):
            if cell and name.lower() in LABELS:
                row[name] = cell
            elif cell:
                row[name] = f"{cell} {unit}" if unit and re.fullmatch(NUMBER, cell) else value_of(cell)
    return rows


def _listed(model: Model, cases: Listed | None) -> list[tuple[str, dict[str, Any]]]:
    if cases is None:
        return [("", {})]
    rows = (
        _from_file(model, Path(cases)) if isinstance(cases, str | os.PathLike) else list(islice(cases, MAX_CASES + 1))
    )
    _require_few(len(rows))
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise InputError("cases", "there are no cases in it", "give a row, or a dict of dotted keys, for each case")
    spelt = {key: spelling(model, key) for key in {key for row in rows for key in row}}
    listed = []
    for row in rows:
        keys = [key for key in row if spelt[key].lower() not in LABELS]
        _require_distinct([spelt[key] for key in keys])
        label = "; ".join(str(row[key]) for key in row if key not in keys)
        listed.append((label, {spelt[key]: plain(row[key]) for key in keys}))
    return listed


def _axis(key: str, values: Any) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        values = [values]
    _require_few(len(values) if isinstance(values, Sized) else 0)
    if not (axis := [plain(value) for value in islice(values, MAX_CASES + 1)]):
        raise InputError(key, "it has no values", "give at least one")
    return axis


def whole(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(name, f"{value!r} is not allowed", f"give a whole number, at least {least}")
    return int(value)


def plan(model: Model, grid: Grid, cases: Listed | None, samples: Mapping[str, str], count: Any, seed: Any) -> Plan:
    if count is not None and not samples:
        raise InputError("count", "there is nothing to sample", "give a key a distribution, or leave out the count")
    count = whole("count", COUNT if count is None else count, 1) if samples else 1
    axes, listed = [_axis(key, values) for key, values in grid.items()], _listed(model, cases)
    _require_few(len(listed) * math.prod(map(len, axes)) * count)
    gridded, sampled = [spelling(model, key) for key in grid], [spelling(model, key) for key in samples]
    keys = [*dict.fromkeys(key for _, row in listed for key in row), *gridded, *sampled]
    if not keys:
        raise InputError("sweep", "nothing is varied", "give values (--set), cases (--cases) or samples (--sample)")
    _require_distinct(keys)
    seed = whole("seed", seed, 0)
    drawn = {key: draw(key, text, count, seed) for key, text in zip(sampled, samples.values(), strict=True)}
    changes, labels = [], []
    for (label, row), point, index in product(listed, product(*axes), range(count)):
        changes.append(row | dict(zip(gridded, point, strict=True)) | {key: drawn[key][index] for key in drawn})
        labels.append(label)
    _require_effective(keys, changes)
    for key in keys:
        require_key(model, key, changes)
    return Plan(changes, labels, keys, sampled, count)


def mixed_units(planned: Plan, units: Units) -> list[str]:
    """A warning for each key that has a unit on only some of its values, as in "200,300 psf"."""
    found, own = [], (None, units.length, units.force, units.stress, "deg", "degrees", "°")
    for key in planned.keys:
        values = [match for case in planned.cases if (match := QUANTITY.fullmatch(str(case.get(key))))]
        bare = next((match[1] for match in values if not match[2] and float(match[1])), None)
        unit = next((match[2] for match in values if match[2] not in own), None)
        if bare and unit:
            found.append(
                f"{key} has a unit on only some of its values, so {bare} is read in the model's units "
                f'({units.length}, {units.force}, {units.stress}). If it is in {unit}, write "{bare} {unit}".'
            )
    return found
