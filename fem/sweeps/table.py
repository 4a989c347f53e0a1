"""The results of a sweep."""

from __future__ import annotations

import html
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fem.sweeps.probability import Probability
from fem.sweeps.values import shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SHOWN_ROWS, SHOWN_OUTPUTS = 30, 3


@dataclass(frozen=True, repr=False)
class Sweep:
    rows: list[dict[str, Any]]  # one for each case, with the columns of sweep.csv
    inputs: list[str]
    outputs: list[str]  # the most important first
    _sampled: list[str]  # those of the inputs that were drawn at random
    probabilities: dict[str, Probability]  # for each set of samples, by the values that the set holds fixed
    _failure: str  # the condition that, beside a collapse, counts as failure
    _units: str
    reused: int  # cases that an earlier run had finished

    @property
    def probability(self) -> Probability | None:
        """The probability of failure, if there is just one set of samples."""
        return next(iter(self.probabilities.values())) if len(self.probabilities) == 1 else None

    def plot(self, ax: Axes | None = None, *, x: str | None = None, y: str | None = None) -> Axes:
        """Draw one column against another: by default the first output against the input that matters most."""
        from fem.results.plots.fields import axes_or_new
        from fem.sweeps.plot import SweepData, draw

        data = SweepData(self.rows, self.inputs, self.outputs, self._sampled, self.probability, self._units)
        return draw(data, axes_or_new(ax), x, y)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write sweep.csv and sweep.png."""
        from fem.sweeps.writing import write

        write(self.rows, self.plot, Path(folder))

    def _cells(self) -> list[list[str]]:
        labels = ["label"] if "label" in self.rows[0] else []
        columns = ["case", *labels, *self.inputs, "status", "failed", *self.outputs[:SHOWN_OUTPUTS]]
        return [columns, *([shown(row[column]) for column in columns] for row in self.rows[:SHOWN_ROWS])]

    def _notes(self) -> list[str]:
        rows = self.rows
        counts = Counter(row["status"].replace("_", " ") for row in rows)
        tally = ", ".join(f"{count:,} {status}" for status, count in counts.items())
        notes = [f"... and {len(rows) - SHOWN_ROWS:,} more rows"] if len(rows) > SHOWN_ROWS else []
        notes += [f"Cases: {tally}" + (f" ({self.reused:,} from an earlier run)" if self.reused else "")]
        notes += [f"Case {row['case']}: {row['cause']}" for row in rows if row["cause"]][:5]
        if warned := [row for row in rows if row["warnings"]]:
            notes += [f"Warnings in {len(warned):,} of them. Case {warned[0]['case']}: {warned[0]['warnings']}"]
        if self.probabilities:
            notes += [f"Failure is {self._failure}."]
        return notes + [
            f"Probability of failure{' with ' if fixed else ''}{fixed}: {probability}"
            for fixed, probability in self.probabilities.items()
        ]

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join([*("  ".join(map(str.rjust, row, widths)) for row in cells), *self._notes()])

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: list[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        head, *body = self._cells()
        rows = "".join(f"<tr>{tagged('td', row)}</tr>" for row in body)
        return f"<table><tr>{tagged('th', head)}</tr>{rows}</table>{tagged('p', self._notes())}"
