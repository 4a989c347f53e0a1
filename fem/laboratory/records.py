"""Measured triaxial and oedometer tests, from text files and workbooks."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.laboratory.sheets import Column, Sheet, plain_name, read_sheet, split_unit
from fem.laboratory.workbooks import is_workbook, sheets_of
from materials.base.units import Dimension, Invalid, Units

SAME_PRESSURE = 0.05  # readings of cell pressure within this share of each other belong to one test
DRIFT = 0.1  # of its mean: how far the cell pressure may stray in one test
MEAN = "mean stress"
AXIAL, DEVIATOR, CELL, VOLUME = "axial strain", "deviator stress", "cell pressure", "volumetric strain"
EFFECTIVE, PORE, TEST = "effective cell pressure", "pore pressure", "test"
VERTICAL, VOIDS = "vertical stress", "void ratio"
_EPSILON, _SIGMA = ("e", "eps", "epsilon", "\u03b5"), ("s", "sig", "sigma", "\u03c3")
_CELL = ["cell", "cell stress", "confining pressure", "confining stress", "confinement", "radial stress"]
_CELL += ["chamber pressure", "minor principal stress", *(sigma + end for sigma in _SIGMA for end in "3cr")]
_OTHER_NAMES = {
    AXIAL: ["strain", "vertical strain", "ax strain", *(eps + end for eps in _EPSILON for end in ("a", "1", "axial"))],
    DEVIATOR: ["q", "deviator", "deviatoric stress", "dev stress", "corrected deviator stress", "stress difference"]
    + [name for sigma in _SIGMA for name in (f"{sigma}1-{sigma}3", f"{sigma}d")],
    CELL: _CELL,
    EFFECTIVE: [f"{word} {name}" for word in ("effective", "eff") for name in (CELL, *_CELL)],
    VOLUME: ["volume strain", "vol strain", *(eps + end for eps in _EPSILON for end in ("v", "vol"))],
    PORE: ["u", "pwp", "pore water pressure", "excess pore pressure", "excess pore water pressure", "back pressure"],
    VERTICAL: [
        "effective vertical stress",
        "vertical effective stress",
        "effective stress",
        "applied stress",
        "stress",
        "pressure",
        "applied pressure",
        "vertical pressure",
        "axial stress",
        *(sigma + "v" for sigma in _SIGMA),
    ],
    MEAN: ["p", "mean effective stress", "effective mean stress", "mean pressure", "p eff"],
    VOIDS: ["voids ratio"],
    TEST: ["test id", "test no", "specimen", "specimen id", "specimen no", "sample", "sample id"],
}
_MEANINGS = {plain_name(name): meaning for meaning, names in _OTHER_NAMES.items() for name in (meaning, *names)}
_STRAIN_UNITS = {"%": 0.01, "percent": 0.01, "pct": 0.01, "microstrain": 1e-6, "mm/m": 1e-3}
_STRAIN_UNITS |= dict.fromkeys(("", "ratio", "decimal", "fraction", "mm/mm", "m/m", "in/in"), 1.0)
_SPELLINGS = {
    unit.lower(): unit for unit in ("Pa", "kPa", "MPa", "kN/m2", "MN/m2", "N/mm2", "psi", "psf", "ksf", "bar")
}
_SPELLINGS |= {"kg/cm2": "kgf/cm2", "tsf": "tsf", "ksi": "ksi"}
_VALUE = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(%|[^\W\d]\S*)?")
_TITLE = re.compile(r"([^=:]+?)[\s=:]+(\d+(?:[.,]\d{1,2})?)\s*([^\W\d]\S*)?")


@dataclass(frozen=True)
class TriaxialReadings:
    """One test, in the model's units, with strains as ratios and compression positive."""

    file: str
    line: int
    cell_pressure: float
    axial_strain: Array
    deviator: Array
    volumetric_strain: Array | None

    def fault(self, cause: str, remedy: str) -> InputError:
        return InputError(f"line {self.line}", f"the test at {self.cell_pressure:.4g} {cause}", remedy, self.file)


@dataclass(frozen=True)
class Compression:
    """One oedometer test, from its first reading under load."""

    file: str
    stress: Array
    strain: Array


def read_records(file: str, units: Units) -> tuple[Sequence[TriaxialReadings | Compression], list[str]]:
    """The tests in a file, and notes of what had to be assumed. One with no deviator stress may be an oedometer's."""
    if not is_workbook(file):
        return _read(file, None, units)
    sheets, tests, notes = sheets_of(file), list[TriaxialReadings | Compression](), []
    for name, text in sheets.items():
        headings = (
            _meaning(*split_unit(cell.strip('" ')))[0] for line in text.split("\n")[:200] for cell in line.split("\t")
        )
        if len(sheets) > 1 and not {AXIAL, VOIDS} & set(headings):
            notes.append(f"sheet {name!r} of {file} has no readings, and is left out")
            continue
        found, more = _read(f"{file}, sheet {name!r}", text, units)
        tests, notes = [*tests, *found], notes + more
    if not tests:
        raise InputError("", "no sheet has a column of strain", f'head one "{AXIAL} (%)"', file)
    return tests, notes


def _read(file: str, text: str | None, units: Units) -> tuple[Sequence[TriaxialReadings | Compression], list[str]]:
    table = _Table(read_sheet(file, [*_MEANINGS, *_with_suffixes()], text), file, units)
    is_oedometer = table.has(VERTICAL) and not (table.has(DEVIATOR) or table.has(CELL) or table.has(EFFECTIVE))
    return _compressions(table) if is_oedometer else _triaxials(table), table.notes


def _compressions(table: _Table) -> list[Compression]:
    stress, labels, tests = np.abs(table.stress(VERTICAL)), table.labels(), []
    readings = table.numbers(VOIDS) if table.has(VOIDS) else table.strain(AXIAL)
    for label in dict.fromkeys(labels):
        rows = np.flatnonzero((labels == label) & np.isfinite(stress + readings))
        strain = (
            (readings[rows[:1]] - readings[rows]) / (1 + readings[rows[:1]]) if table.has(VOIDS) else readings[rows]
        )
        loaded = stress[rows] > 0
        if len(np.unique(stress[rows][loaded])) < 3 or not np.ptp(strain):
            raise InputError("", "the oedometer test has fewer than three loads", "give the whole curve", table.file)
        tests.append(Compression(table.file, stress[rows][loaded], np.sign(strain.sum()) * strain[loaded]))
    return tests


def _triaxials(table: _Table) -> list[TriaxialReadings]:
    file = table.file
    strain, deviator = table.strain(AXIAL), table.stress(DEVIATOR)
    volume = table.strain(VOLUME) if table.has(VOLUME) else np.full(len(strain), np.nan)
    pressure, read = table.cell_pressure(), np.isfinite(strain + deviator)
    if not read.any():
        raise InputError("", "no row has both a strain and a stress", "fill in the readings", file)
    if skipped := int((np.isfinite(strain) != np.isfinite(deviator)).sum()):
        table.notes.append(f"rows that lack a strain or a stress are left out of {file}: {skipped} in all")
    if np.nansum(deviator) < 0:
        table.notes.append(f"the deviator stress in {file} is negative, and is read as compression, not extension")
    sign = np.sign(np.nansum(strain))
    strain, volume, deviator = sign * strain, sign * volume, np.sign(np.nansum(deviator)) * deviator
    records = []
    for rows in _tests(np.flatnonzero(read), pressure, table.labels(), strain):
        measured = volume[rows] if np.isfinite(volume[rows]).any() else None
        cell = float(np.mean(np.percentile(pressure[rows], [0, 100] if len(rows) < 20 else [2, 98])))
        record = TriaxialReadings(file, table.sheet.lines[rows[0]], cell, strain[rows], deviator[rows], measured)
        if (drift := np.abs(pressure[rows] / cell - 1).max()) > DRIFT:
            raise record.fault("has a cell pressure that varies", "give drained tests at constant cell pressure")
        if drift > SAME_PRESSURE / 2:
            table.notes.append(f"the cell pressure in {file} strays by {drift:.0%} from {cell:.4g}, which is used")
        table.require_drained(record, rows)
        records.append(record)
    return records


def _with_suffixes() -> dict[str, tuple[str, str]]:
    """Headings such as q_kPa and strain_pct, with their meanings and units."""
    units = [unit for unit in (*_SPELLINGS, "pct", "percent", "ratio") if unit.isalpha()]
    return {name + unit: (meaning, unit) for name, meaning in _MEANINGS.items() for unit in units}


def _meaning(heading: str, unit: str | None) -> tuple[str | None, str | None]:
    """What a heading stands for, and its unit. It may be a name and its symbol, as in "Deviator stress, q"."""
    meaning = _MEANINGS.get(plain_name(heading))
    if meaning is None and unit is None:
        meaning, unit = _with_suffixes().get(plain_name(heading), (None, None))
    if meaning is None:
        name, _, symbol = re.sub(r"[(),]", " ", heading).strip().rpartition(" ")
        named = _MEANINGS.get(plain_name(name))
        if (named, _MEANINGS.get(plain_name(symbol))) in ((named, named), (EFFECTIVE, CELL)):
            meaning = named
    return EFFECTIVE if meaning == CELL and re.search("['\u2019\u2032]", heading) else meaning, unit


def _tests(rows: Array, pressure: Array, labels: Array, strain: Array) -> list[Array]:
    """The rows of each test. Tests differ in cell pressure or label, or the strain starts again from nothing."""
    levels = np.unique(pressure[rows])
    group = np.searchsorted(levels[1:][np.diff(levels) > SAME_PRESSURE * levels[1:]], pressure[rows], side="right")
    tests = []
    for level, label in dict.fromkeys(zip(group, labels[rows], strict=True)):
        own = rows[(group == level) & (labels[rows] == label)]
        before, after = strain[own[:-1]], strain[own[1:]]
        tests += np.split(own, 1 + np.flatnonzero((before > 0.3 * before.max(initial=0)) & (after < 0.1 * before)))
    return tests


class _Table:
    """A sheet's columns by meaning, as numbers."""

    def __init__(self, sheet: Sheet, file: str, units: Units) -> None:
        self.sheet, self.file, self.units = sheet, file, units
        self.notes: list[str] = []
        self.columns: dict[str | None, list[Column]] = {}
        for column in sheet.columns:
            meaning, unit = _meaning(column.name, column.unit)
            if any(column.cells):
                self.columns.setdefault(meaning, []).append(Column(column.name, unit, column.cells))

    def has(self, meaning: str) -> bool:
        return meaning in self.columns

    def _column(self, meaning: str) -> Column:
        if not self.has(meaning):
            found = ", ".join(repr(column.name) for column in self.sheet.columns if any(column.cells))
            unit = "%" if meaning == AXIAL else self.units.stress
            raise InputError(
                "", f"no column gives the {meaning}, among {found}", f'head one "{meaning} ({unit})"', self.file
            )
        first, *others = self.columns[meaning]
        if others:
            cause = f"{first.name!r} and {others[0].name!r} both give the {meaning}"
            raise InputError("", cause, "keep one, and put tests under each other or in files of their own", self.file)
        return first

    def _values(self, column: Column, lines: list[int]) -> tuple[Array, str | None]:
        """NaN for empty cells. The unit is in the heading, or else in every cell."""
        values, unit, seen = np.full(len(lines), np.nan), column.unit, False
        for row, (line, cell) in enumerate(zip(lines, column.cells, strict=True)):
            if not cell:
                continue
            match = _VALUE.fullmatch(cell)
            if not match or not math.isfinite(float(match[1])):
                cause = f"{cell!r} under {column.name!r} is not a number"
                raise InputError(f"line {line}", cause, "mend the cell, or empty it", self.file)
            if not seen and unit is None:
                unit = match[2]
            if match[2] not in (unit, None if column.unit is not None else unit):
                cause = f"{cell!r} under {column.name!r} is not in the unit of the rest"
                raise InputError(f"line {line}", cause, "give one unit, in the heading", self.file)
            values[row], seen = float(match[1]), True
        return values, unit

    def numbers(self, meaning: str) -> Array:
        return self._values(self._column(meaning), self.sheet.lines)[0]

    def strain(self, meaning: str) -> Array:
        column = self._column(meaning)
        values, unit = self._values(column, self.sheet.lines)
        row = int(np.nanargmax(np.abs(values)))
        largest, line = abs(values[row]), f"line {self.sheet.lines[row]}"
        remedy = f'head the column "{column.name} (%)" for percent, or "{column.name} (-)" for a ratio'
        if unit is None:
            if largest <= 1:
                cause = f"{column.name!r} has no unit, and its largest value, {largest:g}, could be a ratio or percent"
                raise InputError(line, cause, remedy, self.file)
            unit = "%"
            self.notes.append(f"{meaning} has no unit and passes 1, so it is read as percent")
        if unit.lower() not in _STRAIN_UNITS:
            raise InputError(column.name, f"{unit!r} is not a unit of strain", remedy, self.file)
        if largest * _STRAIN_UNITS[unit.lower()] > 0.6:
            cause = f"{column.cells[row]!r} would be a strain of {largest * _STRAIN_UNITS[unit.lower()]:.0%}"
            raise InputError(line, cause, remedy, self.file)
        return values * _STRAIN_UNITS[unit.lower()]

    def stress(self, meaning: str) -> Array:
        return self._stress(self._column(meaning), self.sheet.lines)

    def _stress(self, column: Column, lines: list[int]) -> Array:
        values, unit = self._values(column, lines)
        if unit is None:
            self.notes.append(f"{column.name!r} has no unit, so it is read as {self.units.stress}")
            return values
        spelt = _SPELLINGS.get(unit.lower().replace("²", "2").replace("^", "").replace(" ", ""), unit)
        try:
            return values * Dimension(force=1, length=-2)(f"1 {spelt or '?'}")
        except Invalid:
            cause = f"{unit or '-'!r} is not a unit of stress"
            raise InputError(column.name, cause, "use one such as kPa, MPa, psi or psf", self.file) from None

    def _in_titles(self, meaning: str) -> Array | None:
        """A stress given above the table, as in "Cell pressure: 100 kPa", for every row."""
        found = set()
        for line, cells in self.sheet.titles:
            if match := _TITLE.fullmatch(" ".join(cells).lstrip("# ")):
                name, unit = split_unit(match[1])
                if _meaning(name, unit)[0] == meaning:
                    cell = match[2].replace(",", ".") + (match[3] or "")
                    found.add(self._stress(Column(name, _meaning(name, unit)[1], [cell]), [line])[0])
        if len(found) > 1:
            raise InputError("", f"the title rows give more than one {meaning}", "give it as a column", self.file)
        return np.full(len(self.sheet.lines), found.pop()) if found else None

    @property
    def _effective(self) -> bool:
        return self.has(EFFECTIVE) or self._in_titles(EFFECTIVE) is not None

    def cell_pressure(self) -> Array:
        """For every row. An empty cell has the value above it."""
        meaning = EFFECTIVE if self._effective else CELL
        titled = None if self.has(meaning) else self._in_titles(meaning)
        if titled is None and not self.has(meaning) and self.has(MEAN):
            titled = self.stress(MEAN) - self.stress(DEVIATOR) / 3
        values = self.stress(meaning) if titled is None else titled
        values = values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]
        values = -values if (values < 0).all() else values
        for row in np.flatnonzero(~(values > 0)):
            cause = "the cell pressure is " + ("missing" if np.isnan(values[row]) else f"{values[row]:g}")
            remedy = "give it, above zero: an unconfined test cannot be fitted"
            raise InputError(f"line {self.sheet.lines[row]}", cause, remedy, self.file)
        return values

    def labels(self) -> Array:
        """The name of each row's test. A column that differs on most rows counts readings, not tests."""
        cells = np.array(self.columns[TEST][0].cells if self.has(TEST) else [""] * len(self.sheet.lines))
        filled = cells[np.maximum.accumulate(np.where(cells == "", 0, np.arange(len(cells))))]
        return filled if 2 * len(set(filled)) <= len(cells) else np.zeros(len(cells))

    def require_drained(self, record: TriaxialReadings, rows: Array) -> None:
        columns = [self._stress(column, self.sheet.lines) for column in self.columns.get(PORE, [])]
        for values in (*columns, self._in_titles(PORE)):
            if values is None or not len(pore := values[rows][np.isfinite(values[rows])]):
                continue
            if np.ptp(pore) > 2 * SAME_PRESSURE * record.cell_pressure:
                raise record.fault("has a pore pressure that varies", "give drained tests")
            if not self._effective and np.abs(pore).max() > SAME_PRESSURE * record.cell_pressure:
                cause = f"has a pore pressure of {np.median(pore):.4g}, which its cell pressure may or may not include"
                raise record.fault(cause, f'give the difference, in a column headed "{EFFECTIVE}"')
