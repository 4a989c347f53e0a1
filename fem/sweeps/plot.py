"""The plot of a sweep."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy import ndarray as Array

from fem.model.definition import require_known
from fem.sweeps.probability import Probability
from fem.sweeps.values import QUANTITY, shown
from materials.base.units import SYSTEMS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LINES, MOST_TICKS = 10, 20


class SweepData(NamedTuple):
    """What the plot needs of a sweep."""

    rows: list[dict[str, Any]]
    inputs: list[str]
    outputs: list[str]
    sampled: list[str]  # the inputs that were drawn at random
    probability: Probability | None
    units: str


def _numbers(sweep: SweepData, key: str) -> Array:
    return np.array([row[key] if isinstance(row[key], int | float) else np.nan for row in sweep.rows], dtype=float)


def _positions(sweep: SweepData, key: str) -> tuple[Array, str, list[str]]:
    """Numbers and their common unit; or, where there is none, places in a list of names."""
    matches = [match for row in sweep.rows if (match := QUANTITY.fullmatch(str(row[key])))]
    if len(matches) == len(sweep.rows) and len({match[2] for match in matches}) == 1:
        return np.array([float(match[1]) for match in matches]), matches[0][2] or "", []
    texts = [shown(row[key]) for row in sweep.rows]
    places = {name: place for place, name in enumerate(dict.fromkeys(texts))}
    return np.array([places[text] for text in texts], dtype=float), "", list(places)


def _influence(x: Array, y: Array) -> float:
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    return float(abs(np.corrcoef(x, y)[0, 1])) if len(y) > 2 and np.ptp(x) and np.ptp(y) else 0.0


def draw(sweep: SweepData, ax: Axes, x: str | None, y: str | None) -> Axes:
    rows = sweep.rows
    for key in filter(None, (x, y)):
        require_known("plot", key, rows[0], "column")
    y = y or next((key for key in sweep.outputs if np.isfinite(_numbers(sweep, key)).any()), "failed")
    ys = _numbers(sweep, y)
    if sweep.sampled:
        x = x or max(sweep.sampled, key=lambda key: _influence(_positions(sweep, key)[0], ys))
    x = x or max(sweep.inputs, key=lambda key: len({str(row[key]) for row in rows}))
    xs, unit, names = _positions(sweep, x)

    others = [key for key in sweep.inputs if key != x and key not in sweep.sampled]
    series: dict[str, list[int]] = {}
    for index in np.argsort(xs, kind="stable").tolist():
        series.setdefault(", ".join(f"{key} = {shown(rows[index][key])}" for key in others), []).append(index)
    joined = not sweep.sampled and not names and len(series) <= MOST_LINES
    legend: dict[str, Any] = {}
    for label, members in (series if len(series) <= MOST_LINES else {"": list(range(len(rows)))}).items():
        legend[label] = ax.plot(xs[members], ys[members], "o-" if joined else "o", markersize=4)[0]

    failed, drawn = np.array([row["failed"] is True for row in rows]), np.isfinite(ys)
    if (ringed := failed & drawn).any():
        legend["failed"] = ax.plot(xs[ringed], ys[ringed], "o", color="red", fillstyle="none", markersize=9)[0]
    for label, chosen, style in (("failed, no value", failed & ~drawn, "rv"), ("no value", ~failed & ~drawn, "kx")):
        if chosen.any():  # along the foot of the plot, so that no case goes unseen
            ax.update_datalim(np.column_stack([xs, xs]), updatey=False)
            foot = np.full(chosen.sum(), 0.02)
            legend[label] = ax.plot(xs[chosen], foot, style, transform=ax.get_xaxis_transform())[0]
    ax.autoscale_view()
    legend.pop("", None)
    if legend:
        for text in ax.legend(legend.values(), legend.keys(), fontsize="small").get_texts():
            text.set_parse_math(False)
    if names:
        every = len(names) // MOST_TICKS + 1
        ticks = [textwrap.shorten(name, 40) for name in names[::every]]
        ax.set_xticks(range(0, len(names), every), ticks, parse_math=False, rotation=30, ha="right")
    units = SYSTEMS[sweep.units]
    title = f"{len(rows):,} cases; results in {units.length}, {units.force} and {units.stress}"
    if sweep.probability:
        title += f"\nProbability of failure {sweep.probability}"
    ax.set_title(title, parse_math=False, fontsize="medium")
    ax.set_xlabel(f"{x} ({unit})" if unit else x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    ax.grid(alpha=0.3)
    return ax
