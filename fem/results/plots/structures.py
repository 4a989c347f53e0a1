"""A wall's profiles with their envelopes, and the forces in anchors, nails and props from stage to stage."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy import ndarray as Array

from fem.results.report.tables import bar_forces
from fem.results.stage import StageData
from fem.results.units import small_length, structure_unit
from fem.results.walls import Wall

MOST_LINES = 6  # stages that are drawn beside the envelope
DESIGN: dict[str, Any] = dict(color="tab:red", linestyle="--", linewidth=1.2)


def profiles(wall: Wall, ax: Axes) -> None:
    """An upright wall is drawn against its level, and anything else against the distance along it."""
    units, values = wall.stages[0].units, {stage: wall.along(stage) for stage in wall.stages}
    built = [stage for stage in wall.stages if not stage.is_design] or list(wall.stages)
    shown = [built[index] for index in np.unique(np.linspace(0, len(built) - 1, MOST_LINES).round().astype(int))]
    styles = {
        stage: dict(color=colour, linewidth=1)
        for stage, colour in zip(shown, colormaps["viridis_r"](np.linspace(0.1, 0.9, len(shown))), strict=True)
    }
    styles |= {built[-1]: dict(color="k", linewidth=1.6)} | {stage: DESIGN for stage in wall.stages if stage.is_design}
    keys, (scale, unit) = list(values[built[-1]]), small_length(units)
    if wall.upright and "moment" in keys:  # a retaining wall's thrust seldom matters
        keys.remove("thrust")
    panels, place = _panels(ax, len(keys) + 1, wall.upright), (wall.ends[..., 1] if wall.upright else wall.distance)
    for panel, key in zip(panels, keys, strict=False):
        factor = scale if key == "deflection" else 1.0
        every = factor * np.array([values[stage][key] for stage in built]).reshape(len(built), -1)
        fill = panel.fill_betweenx if wall.upright else panel.fill_between
        fill(place.ravel(), np.fmin.reduce(every), np.fmax.reduce(every), color="0.86", linewidth=0)
        for stage, style in styles.items():
            if not (stage.is_design and key == "deflection"):
                _line(panel, wall.upright, place, factor * values[stage][key], **style)
        sense = ("to the right" if wall.upright else "to its right") if key == "deflection" else ""
        label = f"{key.replace('_', ' ')} ({unit if key == 'deflection' else structure_unit(wall.table, key, units)})"
        _label(panel, wall.upright, label + f"\n{sense}" * bool(sense))
    _pressures(wall, built[-1], panels[-1], place.mean(axis=1))
    start = ", ".join(f"{value:.4g}" for value in wall.ends[0, 0].round(3) + 0.0)
    if wall.upright:
        panels[0].set_ylabel(f"level ({units.length})")
    else:
        panels[-1].set_xlabel(f"distance along it from ({start}), {units.length}")
    handles = [Line2D([], [], **style) for style in styles.values()] + [Patch(color="0.86")]
    legend = ax.legend(
        handles,
        [*(stage.name for stage in styles), "envelope"],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        fontsize="small",
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    stretched = ("right" if wall.normals[0, 0] > 0 else "left") + " face" if wall.upright else "side on its right"
    ax.set_title(wall.name + f": a positive moment stretches the {stretched}" * ("moment" in keys), parse_math=False)


def _panels(ax: Axes, count: int, side_by_side: bool) -> list[Axes]:
    ax.set_axis_off()
    panels: list[Axes] = []
    for index in range(count):
        start, size = index / count, 0.9 / count
        box = (start, 0.08, size, 0.92) if side_by_side else (0.05, 1 - start - size, 0.95, size)
        panels.append(panel := ax.inset_axes(box))
        if index:
            (panel.sharey if side_by_side else panel.sharex)(panels[0])
        panel.tick_params(
            labelsize="small", labelleft=not (side_by_side and index), labelbottom=side_by_side or index == count - 1
        )
        panel.grid(linewidth=0.3)
        (panel.axvline if side_by_side else panel.axhline)(0, color="0.4", linewidth=0.6)
    return panels


def _line(panel: Axes, upright: bool, place: Array, values: Array, **style: Any) -> None:
    panel.plot(*(values.ravel(), place.ravel())[:: 1 if upright else -1], **style)


def _label(panel: Axes, upright: bool, text: str) -> None:
    (panel.set_xlabel if upright else panel.set_ylabel)(
        text if upright else text.replace(" (", "\n("), fontsize="small"
    )


def _pressures(wall: Wall, stage: StageData, panel: Axes, place: Array) -> None:
    """Each is drawn on the side that it acts from."""
    for side in (1, -1):
        sign = side * (np.sign(wall.normals[0, 0]) if wall.upright else 1)
        for values, name, colour in zip(
            wall.pressures(stage, side), ("earth", "water"), ("saddlebrown", "dodgerblue"), strict=True
        ):
            if values.any():
                labelled = name in panel.get_legend_handles_labels()[1]
                _line(
                    panel,
                    wall.upright,
                    place,
                    sign * values,
                    color=colour,
                    linewidth=1.2,
                    label="" if labelled else name,
                )
    (panel.xaxis if wall.upright else panel.yaxis).set_major_formatter(lambda value, _: f"{abs(value):g}")
    _label(panel, wall.upright, f"pressure ({stage.units.stress})" + "\non each face, at last" * wall.upright)
    if panel.get_legend_handles_labels()[1]:
        panel.legend(fontsize="x-small", loc="upper left" if wall.upright else "best")


def bars(stages: Sequence[StageData], ax: Axes) -> None:
    """The greatest force in one bar of each cable. Design stages are marked apart."""
    built, units = [stage for stage in stages if not stage.is_design], stages[0].units
    order, capacities = [*built, *(stage for stage in stages if stage.is_design)], set()
    forces = bar_forces(order)
    colours = (
        colormaps["tab10"](np.arange(len(forces)))
        if len(forces) <= 10
        else colormaps["turbo"](np.linspace(0, 1, len(forces)))
    )
    for (name, values), colour in zip(forces.items(), colours, strict=True):
        ax.plot(values[: len(built)], ".-", color=colour, label=name)
        ax.plot(np.arange(len(built), len(order)), values[len(built) :], "x", color=colour)
        if (capacity := stages[0].model.cables[name].capacity) is not None:
            capacities.add(capacity * (-1 if np.nanmin(values) < -0.02 * capacity else 1))
    for capacity in capacities:
        ax.axhline(capacity, color="0.3", linestyle="--", linewidth=0.9)
        ax.annotate(
            f"capacity {abs(capacity):.4g}",
            (0.01, capacity),
            (0, -10),
            ax.get_yaxis_transform(),
            "offset points",
            fontsize="small",
        )
    ax.axhline(0, color="k", linewidth=0.6)
    every = -(-len(order) // 24)
    ax.set_xticks(
        range(0, len(order), every), [stage.name for stage in order[::every]], rotation=40, ha="right", parse_math=False
    )
    ax.set(ylabel=f"force in one bar ({units.force}, tension positive)", title="Anchors, nails and props")
    for text in ax.legend(
        loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small", ncols=-(-len(forces) // 16)
    ).get_texts():
        text.set_parse_math(False)
