"""How far a run's results move when its model is varied, and that table as text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fem.results.report.text import LIMIT_KEYS, text

Row = dict[str, Any]
COLUMNS = ("mesh", "steps", "boundaries")
WORST_SHOWN = 20
MEANING = (
    "Each change is a share of the value, and is positive where it grows in size. A value that is small beside others "
    "of its kind is measured against a tenth of the largest of them, and one that is nearly zero against all "
    "of it. A dash means there is nothing to compare."
)


@dataclass(frozen=True)
class Sensitivity:
    rows: list[Row]  # those of verify.json, worst first
    alarms: list[str]  # a stage that failed, a result that came or went, or a verdict that changed
    done: list[str]  # what each variation changed
    omitted: list[str]  # what could not be varied, and why
    converged: bool  # whether every stage did, in every solution

    def leading(self) -> list[Row]:
        """The worst rows, and after them every factor and every result of a study that moves."""
        return self.rows[:WORST_SHOWN] + [
            row
            for row in self.rows[WORST_SHOWN:]
            if row["quantity"].startswith(LIMIT_KEYS) or (row["stage"] is None and worst(row))
        ]


def worst(row: Row) -> float:
    return max(abs(row[column] or 0.0) for column in COLUMNS)


def as_text(rows: Sequence[Row]) -> list[list[str]]:
    """With a row of headings first."""
    cells = [
        [row["stage"] or "", row["quantity"], text(row["value"]), *(_percent(row[column]) for column in COLUMNS)]
        for row in rows
    ]
    return [["stage", "quantity", "value", *COLUMNS], *cells]


def _percent(change: float | None) -> str:
    return "-" if change is None else f"{change:+.1%}" if abs(change) >= 5e-4 else "0.0%"
