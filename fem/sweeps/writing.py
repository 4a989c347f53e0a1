"""Writing a sweep's table and plot."""

from __future__ import annotations

import csv
import re
import warnings
from pathlib import Path
from typing import Any

from fem.results.files.folder import replacing
from fem.results.run import Plot
from fem.sweeps.values import NUMBER

TABLE, PLOT = "sweep.csv", "sweep.png"
OWNER = "sweep"  # so that a run's files in the same folder are left alone


def _cell(value: Any) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers never do."""
    text = "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    formula = isinstance(value, str) and re.match(r"\s*[-+=@]|[\t\r]", text) and not re.fullmatch(NUMBER, text)
    return f"'{text}" if formula else text


def write(rows: list[dict[str, Any]], plot: Plot, folder: Path) -> None:
    from fem.results.plots.fields import figure_of

    with replacing(folder, OWNER) as scratch:
        # Without a byte-order mark, Excel reads the file in the local code page.
        with (scratch / TABLE).open("w", encoding="utf-8-sig", newline="") as file:
            table = csv.writer(file)
            table.writerow(map(_cell, rows[0]))
            table.writerows(map(_cell, row.values()) for row in rows)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # letters that the font lacks
            figure_of(plot).savefig(scratch / PLOT, dpi=130)
