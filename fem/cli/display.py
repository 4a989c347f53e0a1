"""A summary on the terminal."""

from __future__ import annotations

import sys
from typing import Any

from rich.console import Console
from rich.table import Table

from fem.api import STUDIES
from fem.results.report import text as text_tables
from fem.results.report.sensitivity import MEANING, WORST_SHOWN, Sensitivity, as_text
from materials.base.units import SYSTEMS


def show_mesh(mesh: dict[str, Any]) -> None:
    cells = " and ".join(f"{count:,} {shape}" for shape, count in mesh["elements"].items())
    print(f"Mesh: {cells} elements, {mesh['dofs']:,} unknowns")


def show_warnings(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def show_summary(summary: dict[str, Any]) -> None:
    console, units = Console(markup=False, highlight=False, emoji=False), SYSTEMS[summary["units"]]
    console.print(f"{summary['title'] or 'Results'} ({units.length}, {units.force}, {units.stress})", style="bold")
    show_mesh(summary["mesh"])
    studies = [
        [[study, ""], *map(list, text_tables.leaves(summary[study], units))] for study in summary.keys() & STUDIES
    ]
    for headings, *rows in (text_tables.stage_rows(summary), *studies):
        table = Table(*headings, box=None)
        for row in rows:
            table.add_row(*row)
        console.print(table)
    if reused := [stage["name"] for stage in summary["stages"] if stage["reused"]]:
        which = "Every stage was" if len(reused) == len(summary["stages"]) else f"{', '.join(reused)}:"
        console.print(f"{which} unchanged, and taken from the last run.")
    for sentence in text_tables.limits(summary):
        console.print(sentence, style="bold")
    show_warnings(summary["warnings"])


def show_sensitivity(summary: dict[str, Any], sensitivity: Sensitivity) -> None:
    """The table is padded by hand, because a narrow terminal must not cut a key or a number short."""
    for alarm in sensitivity.alarms:
        print(alarm)
    units, leading = SYSTEMS[summary["units"]], sensitivity.leading()
    print(f"{summary['title'] or 'Results'} ({units.length}, {units.force}, {units.stress}): how far the results move")
    rows = as_text(leading)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<>>>>", widths, strict=True)))
    if hidden := len(sensitivity.rows) - len(leading):
        print(f"The other {hidden:,} rows move less than the first {WORST_SHOWN}. All are in verify.json.")
    for sentence in (MEANING, *sensitivity.done, *sensitivity.omitted):
        print(sentence)
    show_warnings(summary["warnings"])
