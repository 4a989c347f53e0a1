"""The sheets of an Excel workbook, as the text that saving each as CSV would give."""

from __future__ import annotations

import csv
import io
import os
import warnings
import zipfile
from typing import Any

from fem.errors import InputError
from fem.model.input.text import MAX_BYTES

UNPACKED = 10 * MAX_BYTES


def is_workbook(path: str | os.PathLike[str]) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def sheets_of(path: str | os.PathLike[str]) -> dict[str, str]:
    """The visible sheets that hold anything, by name. A formula gives the value that was last saved with it."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > UNPACKED:
            raise InputError("", "the workbook is too large", "copy the readings into one of their own", str(path))
    sheets = {}
    with open(path, "rb") as stream, warnings.catch_warnings(action="ignore"):  # of styles and charts that it skips
        try:
            for sheet in load_workbook(stream, read_only=True, data_only=True).worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # some programs write them wrongly
                    csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n").writerows(
                        map(_text, row) for row in sheet.rows
                    )
                    sheets[sheet.title] = text.getvalue()
        except Exception:  # a damaged file raises whatever the parser happens to meet
            raise InputError("", "the workbook is damaged", "save it again, or as CSV", str(path)) from None
    return {name: text for name, text in sheets.items() if text.strip()}


def _text(cell: Any) -> str:
    """A number has an exponent, so that its point cannot be taken for a separator of thousands."""
    if isinstance(cell.value, float | int) and not isinstance(cell.value, bool):
        percent = "%" in (cell.number_format or "") and '"%"' not in cell.number_format
        value = 100 * cell.value if percent else cell.value
        return (f"{value:.0f}" if value == round(value) else f"{value:.15e}") + "%" * percent
    return "" if cell.value is None else str(cell.value)
