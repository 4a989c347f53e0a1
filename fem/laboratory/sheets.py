"""Tables as spreadsheets and data loggers save them."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from fem.errors import InputError
from fem.model.input.text import read_text

_SEPARATORS = "\t;|,"  # the comma is last, because the others are used where commas stand inside numbers
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type digits and brackets
_TITLE_ROWS = 200  # how far down the header is looked for
_SYMBOL = r"(?:[kmg]?pa|[km]?n|[cm]?m|in|ft|lbf?|kips?|[pk]si|[pkt]sf|pcf|bar|kgf?|deg(?:rees?)?|rad|percent|pct|%|°)"
_UNIT = rf"{_SYMBOL}(?:\^?[2-4²³])?(?:[/*·]{_SYMBOL}(?:\^?[2-4²³])?)*"
_NO_UNIT = ("-", "--", "\u2013", "\u2014", "ratio")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*(?!\d+\])([^()\[\]]*?)\s*[)\]]", re.DOTALL)  # "polygon[0]" has no unit
_TRAILING = re.compile(rf"(.+?)(?:\s*,\s*|\s+/\s*|\s+in\s+|\s+|(?=%))({_UNIT})", re.IGNORECASE)
_NUMBER = re.compile(r"([-+]?)([.,]?\d(?:[\d.,]|[ '\u2019](?=\d{3}))*)((?:[eE][-+]?\d+)?(?:\s*(?:[^\W\d]|[%°]).*)?)")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,500 is one and a half, or fifteen hundred
_WRITTEN_WITH = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[, '\u2019]\d{3})+)(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[. '\u2019]\d{3})+)(?:,\d+)?"),
}


@dataclass(frozen=True)
class Column:
    """`unit` is None where the header gives none, and "" where it says that there is none, as in "strain (-)"."""

    name: str
    unit: str | None
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """`lines` has the line in the file of each row of cells. `titles` has the line and cells of each row above."""

    columns: list[Column]
    lines: list[int]
    titles: list[tuple[int, list[str]]]


class _Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def read_sheet(path: str | os.PathLike[str], headings: Collection[str] | None = None, text: str | None = None) -> Sheet:
    """Read a table of text cells, whose numbers have decimal points and no thousands separators.

    `headings` are names that columns may have, in any case and punctuation. They tell the header from title rows.
    `text` stands in for the file's.
    """
    file, text, known = (
        str(path),
        read_text(path) if text is None else text,
        {plain_name(name) for name in headings or ()} - {""},
    )
    separators = _SEPARATORS
    if declared := re.match(r'\s*"?sep=(.)"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        separators, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    if not text.strip(_SEPARATORS + separators + ' \n"'):
        raise InputError("", "the file is empty", "give a row of headings, and rows of values under it", file)
    if not declared and (tabbed := _with_tabs(text, known)):
        separators, text = "\t", tabbed
    separator = max(separators, key=lambda mark: _fitness(_rows(text[:200_000], mark, file), known))
    rows = _rows(text, separator, file)
    start = _header(rows, known)
    header, body = rows[start], rows[start + 1 :]
    if all(_is_number(cell) for cell in header.filled):
        cause = "the table starts with numbers, not headings"
        raise InputError(f"line {header.line}", cause, "add a row that names the columns", file)
    names = [split_unit(cell.removeprefix("# ")) for cell in header.cells]
    repeats = [header.cells]
    if body and all(_unit_alone(cell) is not None for cell in body[0].filled):
        names = _with_units(names, body[0], file)
        repeats.append(body.pop(0).cells)
    body = [row for row in body if row.cells not in repeats and not _is_comment(row)]
    if not body:
        raise InputError(f"line {header.line}", "there are no rows under the headings", "add the values", file)
    _require_headings(names, body, file)
    body = _with_points(body, separator, file)
    columns = [Column(name, unit, _cells(body, place)) for place, (name, unit) in enumerate(names) if name]
    return Sheet(columns, [row.line for row in body], [(row.line, row.filled) for row in rows[:start]])


def _with_tabs(text: str, known: set[str]) -> str | None:
    """The same table with tabs, if its columns are parted by spaces."""
    lines = text.split("\n")
    numeric = [line.split() for line in lines if len(line.split()) > 1 and all(map(_is_number, line.split()))]
    if 2 * len(numeric) < sum(any(map(str.isdigit, line[:20])) for line in lines) or not numeric:
        return None
    width = len(numeric[len(numeric) // 2])
    if any("\t" in line.strip() for line in lines if line.split() in numeric[:1]) or any(
        cell.endswith(",") or cell.count(",") > 1 or ("," in cell and "." in cell) for cell in numeric[0]
    ):
        return None
    return "\n".join("\t".join(_spaced(line, width, known)) for line in lines)


def _spaced(line: str, width: int, known: set[str]) -> list[str]:
    """A row's cells. A heading may be several words, and is followed by its unit."""
    words, wide = line.split(), re.split(r"\s{2,}|\t", line.strip())
    if all(map(_is_number, words)) or all(_unit_alone(word) is not None for word in words):
        return words
    if len(wide) == width:
        return wide
    cells, words = list[str](), words[words[0] == "#" :]
    while words:
        count = next((n for n in range(min(len(words), 5), 1, -1) if plain_name(" ".join(words[:n])) in known), 1)
        count += len(words) > count and _unit_alone(words[count]) is not None
        cells, words = [*cells, " ".join(words[:count])], words[count:]
    return cells if len(cells) == width else [line.strip()]


def plain_name(name: str) -> str:
    """A heading less its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def split_unit(heading: str) -> tuple[str, str | None]:
    """The name and unit of "q (kPa)", "q [kPa]", "q, kPa" or "q / kPa"."""
    match = _BRACKETED.fullmatch(heading) or _TRAILING.fullmatch(heading)
    if not match or not match[1]:
        return heading, None
    return match[1], "" if match[2].lower() in _NO_UNIT else match[2] or None


def _rows(text: str, separator: str, file: str) -> list[_Row]:
    reader, rows, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), [], 1
    try:
        for cells in reader:
            rows.append(_Row(line, [" ".join(cell.translate(_NARROW).split()) for cell in cells]))
            line = reader.line_num + 1
            if any(cell.count("\n") > 1 and separator in cell for cell in cells) and _is_number(cells[0]):
                raise csv.Error
    except csv.Error:
        at = rows[-1].line if rows and line > reader.line_num else line
        raise InputError(f"line {at}", "a cell runs on and on", "look for an unclosed quotation mark", file) from None
    return [row for row in rows if row.filled]


def _cells(rows: list[_Row], place: int) -> list[str]:
    return [row.cells[place] if place < len(row.cells) else "" for row in rows]


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+\u2212]?[.,]?\d[\d., ]*([eE][-+]?\d+)?%?", cell))


def _is_comment(row: _Row) -> bool:
    return row.cells[0].startswith("# ") or (len(row.filled) == 1 and row.cells[0].startswith("#") and not _failed(row))


def _failed(row: _Row) -> bool:
    """Whether a row starts with a spreadsheet's error, such as #N/A or #DIV/0!, which is a value and no comment."""
    return bool(re.fullmatch(r"#[A-Z/0!?#]+", row.cells[0]))


def _matches(row: _Row, known: set[str]) -> int:
    return sum(plain_name(split_unit(cell)[0]) in known for cell in row.filled if len(cell) < 200)


def _header(rows: list[_Row], known: set[str]) -> int:
    """The row with most known headings; failing that, the first row of words as wide as all the rows below it."""
    top = rows[:_TITLE_ROWS]
    worded = [index for index, row in enumerate(top) if not any(map(_is_number, row.filled))]
    best = max(worded, key=lambda index: (_matches(top[index], known), len(top[index].filled)), default=0)
    if not worded or _matches(top[best], known):
        return best
    widest_below = list(accumulate((len(row.filled) for row in reversed(top)), max))[::-1]
    return next((index for index in worded if len(top[index].filled) >= widest_below[index]), best)


def _fitness(rows: list[_Row], known: set[str]) -> tuple[bool, int]:
    """How well a separator splits the file: into a table of several columns, and with how many known headings."""
    if not rows:
        return False, 0
    header, *body = rows[_header(rows, known) :]
    split = len(header.filled) > 1 and 2 * sum(len(row.cells) > 1 for row in body) >= len(body)
    return split and (bool(body) or len(rows) == 1), _matches(header, known)


def _unit_alone(cell: str) -> str | None:
    match = _BRACKETED.fullmatch(cell)
    unit = match[2] if match and not match[1] else cell
    if unit.lower() in _NO_UNIT:
        return ""
    return unit if unit != cell or re.fullmatch(_UNIT, unit, re.IGNORECASE) else None


def _with_units(names: list[tuple[str, str | None]], row: _Row, file: str) -> list[tuple[str, str | None]]:
    merged = []
    for place, (name, unit) in enumerate(names):
        below = _unit_alone(_cells([row], place)[0])
        if unit is not None and below is not None and unit.lower() != below.lower():
            cause = f"{name!r} has two units, {unit or '-'!r} and {below or '-'!r}"
            raise InputError(f"line {row.line}", cause, "keep the right one", file)
        merged.append((name, unit if below is None else below))
    return merged


def _require_headings(names: list[tuple[str, str | None]], body: list[_Row], file: str) -> None:
    """A value under no heading means that the cells of its row have shifted, unless it only counts the rows."""
    counts = ([str(number + first) for number in range(len(body))] for first in (0, 1))
    counted = not names[0][0] and _cells(body, 0) in counts
    for row in body:
        for place, cell in enumerate(row.cells):
            if cell and not (place < len(names) and names[place][0]) and not (counted and place == 0):
                remedy = "name the column; or, if commas both part the cells and mark decimals, save with semicolons"
                raise InputError(f"line {row.line}", f"{cell!r} in column {place + 1} has no heading", remedy, file)


def _with_points(body: list[_Row], separator: str, file: str) -> list[_Row]:
    """Write every number with a decimal point. The unambiguous numbers decide how to read those such as 1,500."""
    numbers = {cell: _NUMBER.fullmatch(cell.replace("\u2212", "-")) for row in body for cell in row.cells}
    marks = {
        cell: [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(match[2])]
        for cell, match in numbers.items()
        if match
    }
    shown = {found[0] for found in marks.values() if len(found) == 1}
    if not shown and separator != ";" and not any("," in cell for cell in marks):
        shown = {"."}

    def rewritten(cell: str, line: int) -> str:
        match = numbers[cell]
        if not match or not marks[cell]:
            return cell
        sign, digits, rest = match.groups()
        mark = marks[cell][0]
        if _EITHER.fullmatch(digits):
            mark = digits[-4]
            if shown != {mark}:
                grouped = any(len(found) == 1 and found != [mark] and mark in other for other, found in marks.items())
                if len(shown) != 1 or not (grouped or mark == separator):
                    cause = f"{cell!r} could mean {digits.replace(',', '.')}0 or {digits.replace(mark, '')}"
                    remedy = "use one decimal mark and no thousands separators, and add a 0 if it is a decimal"
                    raise InputError(f"line {line}", cause, remedy, file)
                (mark,) = shown
        return sign + re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + rest

    done: dict[str, str] = {}
    for row in body:
        done |= {cell: rewritten(cell, row.line) for cell in row.cells if cell not in done}
    return [_Row(row.line, [done[cell] for cell in row.cells]) for row in body]
