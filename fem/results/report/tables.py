"""The tables of a calculation report, as numbers. The report prints them, and each is also a CSV file."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy import ndarray as Array

from fem.model.definition import STRUCTURES
from fem.model.input.listing import inputs
from fem.results.report.text import LIMIT_KEYS, digits
from fem.results.run import RunData
from fem.results.stage import StageData
from fem.results.units import discharge_unit, small_length, structure_unit
from fem.results.walls import Wall

SOIL_KEYS = ("model", "unit_weight", "saturated_unit_weight", "drainage", "cohesion", "friction", "dilation", "k0")


@dataclass(frozen=True)
class Schedule:
    headings: list[str]
    rows: list[list[Any]]
    by_column: bool = True  # whether a column is of one kind, so that its largest number sets its decimals

    def text(self) -> list[list[str]]:
        """With its headings first."""
        columns = [[abs(cell) for cell in column if _is_number(cell)] for column in zip(*self.rows, strict=True)]
        sizes = [max(column, default=0.0) if self.by_column else None for column in columns]
        return [self.headings, *([_shown(*pair) for pair in zip(row, sizes, strict=True)] for row in self.rows)]

    def write(self, path: Path) -> None:
        """A spreadsheet would run a name that starts like a formula, so that gets a space before it."""
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows([_saved(cell) for cell in row] for row in (self.headings, *self.rows))


def _is_number(cell: Any) -> bool:
    return isinstance(cell, float) and math.isfinite(cell)


def _shown(cell: Any, size: float | None) -> str:
    return digits(cell, size) if _is_number(cell) else "" if cell is None or isinstance(cell, float) else str(cell)


def _saved(cell: Any) -> str:
    if isinstance(cell, str):
        return " " * cell.startswith(("=", "+", "@")) + cell
    return f"{round(cell, 9) + 0.0:.6g}" if _is_number(cell) else _shown(cell, None)


def peak(values: Array) -> float:
    """The value of greatest size, with its sign."""
    return float(values.flat[np.nanargmax(np.abs(values))])


def _parameter(value: Any, default: bool) -> str:
    """A value that was given keeps its digits."""
    if not isinstance(value, float):
        return str(value)
    if not 1e-3 <= abs(value or 1) < 1e9:
        return f"{value:.3g}"
    return digits(value) if default or abs(value) >= 1e6 else f"{value:,.6g}"


def soils(run: RunData) -> Schedule:
    """A row for each key that some material has."""
    units, cells = run.stages[0].units, dict[tuple[str, str], dict[str, str]]()
    for name, material in run.given.materials.items():
        for item in inputs(material, units):
            if item.value or not item.default or item.key == "dilation":
                text = _parameter(item.value, item.default)
                cells.setdefault((item.key, item.unit(units)), {})[name] = text + "*" * item.default
    keys = sorted(cells, key=lambda key: SOIL_KEYS.index(key[0]) if key[0] in SOIL_KEYS else len(SOIL_KEYS))
    rows = [
        [key.replace("_", " "), unit, *(cells[key, unit].get(name) for name in run.given.materials)]
        for key, unit in keys
    ]
    return Schedule(["", "unit", *run.given.materials], [row for row in rows if row[0] != "porous" or "False" in row])


def bar_forces(stages: Sequence[StageData]) -> dict[str, Array]:
    """Each cable's greatest force in each stage, and NaN where it is absent."""
    groups = [stage.structures.get("cables", {}) for stage in stages]
    return {
        name: np.array([peak(group[name]["force"]) if name in group else np.nan for group in groups])
        for name in stages[0].model.cables
        if any(name in group for group in groups)
    }


def bars(stages: Sequence[StageData]) -> Schedule:
    forces, force = bar_forces(stages), stages[0].units.force
    capacities = [stages[0].model.cables[name].capacity for name in forces]
    rows: list[list[Any]] = [
        [stage.name, *row]
        for stage, row in zip(stages, np.array([*forces.values()]).T.tolist(), strict=True)
        if not np.isnan(row).all()
    ]
    used = [
        capacity and f"{np.nanmax(np.abs(values)) / capacity:.0%}"
        for capacity, values in zip(capacities, forces.values(), strict=True)
    ]
    return Schedule([f"stage ({force} in one bar)", *forces], [*rows, ["capacity", *capacities], ["most used", *used]])


def _heading(wall: Wall, key: str) -> tuple[float, str]:
    units = wall.stages[0].units
    scale, unit = small_length(units) if key == "deflection" else (1.0, structure_unit(wall.table, key, units))
    return scale, f"{key.replace('_', ' ')} ({unit})"


def wall_peaks(wall: Wall) -> Schedule:
    found = [wall.along(stage) for stage in wall.stages]
    columns = {key: _heading(wall, key) for key in found[0]}
    rows = [
        [
            stage.name,
            *(
                None if stage.is_design and key == "deflection" else scale * peak(values[key])
                for key, (scale, _) in columns.items()
            ),
        ]
        for stage, values in zip(wall.stages, found, strict=True)
    ]
    return Schedule(["stage", *(heading for _, heading in columns.values())], rows)


def wall_profiles(wall: Wall) -> Schedule:
    """Both ends of every element, in every stage. The pressures are those at the element's middle."""
    units, rows, headings = wall.stages[0].units, [], []
    for stage in wall.stages:
        values = wall.along(stage)
        columns = [
            wall.distance,
            *np.moveaxis(wall.ends, -1, 0),
            *(_heading(wall, k)[0] * v for k, v in values.items()),
        ]
        columns += [each.repeat(2) for side in (-1, 1) for each in wall.pressures(stage, side)]
        table = np.column_stack([column.ravel() for column in columns])
        rows += [[stage.name, *row] for row in table[np.isfinite(values["thrust"]).ravel()].tolist()]
        headings = [f"{name} ({units.length})" for name in ("distance", "x", "y")] + [
            _heading(wall, key)[1] for key in values
        ]
    headings += [f"{kind} on its {side} ({units.stress})" for side in ("left", "right") for kind in ("earth", "water")]
    return Schedule(["stage", *headings], rows)


def points(run: RunData, stages: Sequence[StageData]) -> Schedule:
    (scale, unit), stress = small_length(stages[0].units), stages[0].units.stress
    by_name = {stage["name"]: stage["points"] for stage in run.summary["stages"]}
    moves = ["ux", "uy"] + ["uz"] * (run.summary["analysis"] in ("generalized_plane_strain", "slice"))
    keys = ["sxx", "syy", "sxy", "pore_pressure"]
    rows = [
        [name, stage.name, *(scale * values[key] for key in moves), *(values[key] for key in keys)]
        for name in run.model.points
        for stage in stages
        if not stage.is_design and (values := by_name[stage.name].get(name))
    ]
    return Schedule(
        [
            "point",
            "stage",
            *(f"{key} ({unit})" for key in moves),
            *(f"{key.replace('_', ' ')} ({stress})" for key in keys),
        ],
        rows,
    )


def reactions(run: RunData, stages: Sequence[StageData]) -> Schedule:
    units = stages[0].units
    unit = f"{units.force}/" + ("radian" if run.model.analysis == "axisymmetric" else units.length)
    rows = [[stage.name, name, *force.tolist()] for stage in stages for name, force in stage.fields.reactions.items()]
    width = 5 if run.summary["analysis"] in ("generalized_plane_strain", "slice") else 4
    return Schedule(
        ["stage", "support", *(f"{axis} ({unit})" for axis in "xyz")][:width], [row[:width] for row in rows]
    )


def surface(stage: StageData) -> Schedule:
    (scale, unit), found = small_length(stage.units), stage.settlement.surface
    headings = [f"x ({stage.units.length})", f"settlement in {stage.name} ({unit})", f"to the right ({unit})"]
    return Schedule(headings, np.column_stack([found.x, -scale * found.uy, scale * found.ux]).tolist())


def buildings(run: RunData) -> Schedule:
    rows = []
    for stage in run.summary["stages"]:
        for kind, table in (("computed", stage), ("empirical", stage.get("trough", {}).get("empirical", {}))):
            for name, damage in table.get("buildings", {}).items():
                ratios = [
                    100.0 * damage[key] for key in ("tensile_strain", "horizontal_strain", "deflection_ratio", "tilt")
                ]
                rows.append(
                    [name, stage["name"], kind, f"{damage['category']}, {damage['severity']}", damage["mode"], *ratios]
                )
    ratios = [f"{name} (%)" for name in ("tensile strain", "horizontal strain", "deflection ratio", "tilt")]
    return Schedule(["building", "stage", "trough", "damage", "mode", *ratios], rows)


def limits(run: RunData) -> Schedule:
    rows: list[list[Any]] = []
    for stage in run.summary["stages"]:
        for key in LIMIT_KEYS:
            if key in stage:
                values = [
                    stage[each] if f"{each}_exceeds" not in stage else f"over {stage[f'{each}_exceeds']:.3g}"
                    for each in (key, f"{key}_associated")
                ]
                error = stage.get("mesh_error")
                rows.append(
                    [
                        stage["name"],
                        key.replace("_", " "),
                        *values,
                        "not estimated" if error is None else f"{error:.1%}",
                    ]
                )
    return Schedule(["stage", "result", "value", "with associated flow", "mesh error"], rows, by_column=False)


def flows(run: RunData) -> Schedule:
    unit = discharge_unit(run.model.analysis, run.stages[0].units)
    rows: list[list[Any]] = []
    for stage in run.summary["stages"]:
        if flow := stage.get("seepage"):
            through = "; ".join(f"{name} {digits(value)}" for name, value in flow["discharges"].items())
            rows.append(
                [
                    stage["name"],
                    flow["outflow"],
                    f"{flow['mesh_error']:.1%}",
                    through,
                    flow["exit_gradient"],
                    stage.get("heave_factor"),
                ]
            )
        elif stage.get("heave_factor"):
            rows.append([stage["name"], None, None, None, None, stage["heave_factor"]])
    headings = ["stage", f"seepage ({unit})", "mesh error", "out through", "exit gradient", "factor against heave"]
    return Schedule(headings, rows, by_column=False)


def others(run: RunData, stages: Sequence[StageData]) -> Iterator[tuple[str, Schedule]]:
    """The greatest and the least values in the structures that have no table of their own."""
    by_name, (scale, unit) = {stage["name"]: stage for stage in run.summary["stages"]}, small_length(stages[0].units)
    for table, kind in STRUCTURES.items():
        if kind.has_profile or table == "cables":
            continue
        found = [
            (stage.name, name, row) for stage in stages for name, row in by_name[stage.name].get(table, {}).items()
        ]
        if found:
            units = {key: structure_unit(table, key[4:], stages[0].units) for key in found[0][2]}
            moves = {key for key, each in units.items() if each == stages[0].units.length}
            headings = [f"{key.replace('_', ' ')} ({unit if key in moves else each})" for key, each in units.items()]
            rows = [
                [stage, name, *(values[key] * (scale if key in moves else 1) for key in units)]
                for stage, name, values in found
            ]
            yield table, Schedule(["stage", table[:-1], *headings], rows)
