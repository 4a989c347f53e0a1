"""Plots of any model's results."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from elements.shapes import SOLIDS
from fem.errors import NoResultError
from fem.results.plots.scene import colour_bar, frame, zoom
from fem.results.stage import WATER_FIELDS, StageData
from fem.results.units import field_unit, small_length

MOST_CELLS_DRAWN = 60_000
LABELS = {"s1": "least compression, s1", "s3": "greatest compression, s3", "yielded": "has reached its strength"}
CLOSING = 0.12  # of an opening's size: the most that exaggeration may move its wall
SMALL_MECHANISM = 0.1  # of the model's extent: the plot of a smaller one is drawn close up


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="compressed")[1]


def figure_of(plot: Callable[[Axes], object], size: tuple[float, float] = (8, 5)) -> Figure:
    """A figure that needs no screen and leaves pyplot's state alone."""
    figure = Figure(figsize=size, layout="compressed")
    plot(figure.add_subplot())
    return figure


def _one_two_five(top: float) -> np.ndarray:
    """Eight round levels, the last of them at or above `top`."""
    levels = np.outer(10.0 ** (np.floor(np.log10(top)) + np.arange(-3, 2)), [1, 2, 5]).ravel()
    return levels[: np.searchsorted(levels, top) + 1][-8:]


def contours(stage: StageData, field: str, ax: Axes) -> None:
    values, unit = stage.nodal(field), field_unit(field, stage.units)
    if unit == stage.units.length and field != "head":
        values, unit = small_length(stage.units)[0] * values, small_length(stage.units)[1]
    values = values.round(9)  # round-off is not drawn
    levels = np.asarray(MaxNLocator(14).tick_values(values.min(), values.max()))
    x, y = stage.mesh.nodes[stage.sheet.nodes].T
    colours = "YlOrBr" if values.min() >= 0 else "YlOrBr_r" if values.max() <= 0 else "RdBu_r"
    colours = "GnBu" if field in WATER_FIELDS[:3] and values.min() >= 0 else colours
    span: dict[str, Any] = {"vmin": -np.abs(levels).max(), "vmax": np.abs(levels).max()} if colours == "RdBu_r" else {}
    if "strain" in field and values.max() > 0:  # strain gathers in bands, and even steps would show only their peaks
        levels, span = np.append(0, _one_two_five(values.max())), {}
        span["norm"] = BoundaryNorm(levels, 256)
    triangles = stage.sheet.triangles()
    drained = (values[triangles] == 0).all(axis=1) if field == "undrained_strength" and values.any() else None
    grid = Triangulation(x, y, triangles, drained)
    filled = ax.tricontourf(grid, values, levels=levels, cmap=colours, **span)
    frame(stage, ax, stage.title)
    if field not in WATER_FIELDS:
        zoom(stage, ax, stage.fields.displacement if stage.fields.displacement.any() else None)
    colour_bar(filled, ax, f"{LABELS.get(field, field.replace('_', ' '))} ({unit})")


def mechanism(stage: StageData, ax: Axes, kind: str = "mechanism") -> None:
    """Where the ground shears at collapse, with arrows for how it moves."""
    mesh, sheet, shearing = stage.mesh, stage.sheet, stage.nodal("mechanism")
    x, y = mesh.nodes[sheet.nodes].T
    top = np.percentile(shearing[shearing > 1e-3 * shearing.max()], 95)  # a singular corner must not set the scale
    ax.tricontourf(
        Triangulation(x, y, sheet.triangles()), np.minimum(shearing / top, 0.99), np.linspace(0, 1, 11), cmap="OrRd"
    )
    movement = stage.mechanism.displacement[sheet.nodes, :2]
    moving = np.flatnonzero(np.linalg.norm(movement, axis=1) > 0.08)
    if len(moving):
        pitch = (max(np.ptp(x[moving]), np.ptp(y[moving])) or mesh.extent) / 12
        shown = moving[np.unique(np.column_stack([x, y])[moving] // pitch, axis=0, return_index=True)[1]]
        arrows = pitch * movement[shown] / np.linalg.norm(movement[shown], axis=1).max()
        ax.quiver(x[shown], y[shown], *arrows.T, angles="xy", scale_units="xy", scale=1, width=0.002)
    frame(stage, ax, f"{stage.name}{stage.where}: {kind}, {_verdict(stage)}")
    zoom(stage, ax, 3 * np.minimum(np.linalg.norm(stage.mechanism.displacement, axis=1, keepdims=True), 1 / 3))
    size = max(np.ptp(x[moving]), np.ptp(y[moving])) if len(moving) else 0
    if 0 < size < SMALL_MECHANISM * mesh.extent:
        middle = x[moving].mean(), y[moving].mean()
        ax.set(xlim=middle[0] + size * np.array([-3, 3]), ylim=middle[1] + size * np.array([-1.5, 1.5]))


def deeper_mechanism(stage: StageData, ax: Axes) -> None:
    if stage.record.deeper is None:
        raise NoResultError(f"Stage {stage.name!r} has no deeper mechanism: one is sought only behind a local slip.")
    mechanism(StageData(stage.model, stage.record.deeper), ax, "deeper mechanism")


def _verdict(stage: StageData) -> str:
    if (safety := stage.record.safety) is not None and safety.value is not None:
        return f"{safety.name} {safety.value:.3g}"
    return f"at {stage.record.carried:.0%} of the stage"


def curve(stage: StageData, ax: Axes) -> None:
    """The factor against the movement."""
    safety = stage.record.safety
    if stage.record.curve is None or safety is None:
        raise NoResultError(f"Stage {stage.name!r} has no curve: only a safety stage follows one.")
    scale, unit = small_length(stage.units)
    movement, factor = (stage.record.curve * [scale, 1]).T
    ax.plot(movement, factor, ".-", label=_verdict(stage) if safety.value is not None else "no limit")
    if (upper := safety.associated.value) is not None and upper != safety.value:
        ax.axhline(upper, color="0.4", linestyle="--", label=f"with associated flow {upper:.3g}")
    if (first := safety.first_crack) is not None:
        ax.plot(movement[np.argmax(factor >= first)], first, "s", label=f"first crack {first:.3g}")
        ax.plot(movement[factor.argmax()], factor.max(), "^", label="peak")
    moved = "movement of the load" if safety.on_load else "greatest movement"
    ax.set(xlabel=f"{moved} ({unit})", ylabel=safety.name)
    ax.set_title(stage.name, parse_math=False)
    ax.legend(loc="lower right")


def cracks(stage: StageData, ax: Axes) -> None:
    """A dash along each open crack, heavier where it is wider, over the major compression."""
    contours(stage, "s3", ax)
    mesh = stage.mesh
    widest = max(block[..., :1].max(initial=0) for block in stage.fields.cracks)
    for block, span, crack in zip(mesh.blocks, mesh.spans, stage.fields.cracks, strict=True):
        if crack.size:
            shape, shown = SOLIDS[block.shape], crack[..., 0] > 0.01 * widest
            places = (shape.values(shape.points) @ mesh.nodes[block.nodes])[shown]
            half = (0.25 * np.sqrt(mesh.areas[span])[:, None, None] * crack[..., :0:-1] * [-1, 1])[shown]
            weights = 0.4 + 2 * np.sqrt(crack[shown, 0] / widest)
            ax.add_collection(
                LineCollection(
                    list(np.stack([places - half, places + half], axis=1)), colors="darkred", linewidths=weights
                )
            )
    scale, unit = small_length(stage.units)
    ax.set_title(f"{stage.title}: cracks, the widest {scale * widest:.2g} {unit}", parse_math=False)


def deformed(stage: StageData, ax: Axes) -> None:
    mesh, moved = stage.mesh, stage.fields.displacement[:, :2]
    most = min([0.03 * mesh.extent / (np.abs(moved).max() or np.inf), *_scales_for_openings(stage)])
    scale = float(_one_two_five(most * (1 + 1e-9))[-2]) if most else 0.0
    edges = mesh.edges.nodes[stage.record.active[mesh.edges.left] & (mesh.cell_count < MOST_CELLS_DRAWN), :2]
    places = mesh.nodes + scale * moved
    ax.add_collection(LineCollection(list(places[edges]), colors="tab:blue", linewidths=0.25))
    ax.add_collection(LineCollection(list(places[mesh.outline(stage.record.active)]), colors="tab:blue", linewidths=1))
    frame(stage, ax, f"{stage.title}: " + (f"deformed shape, movement x {scale:g}" if scale else "no movement"))
    zoom(stage, ax, moved if scale else None)
    ax.set_ylim(top=ax.get_ylim()[1] + scale * max(moved[:, 1].max(), 0))


def _scales_for_openings(stage: StageData) -> Iterator[float]:
    mesh, edges, dug = stage.mesh, stage.mesh.edges, ~stage.record.active
    body = mesh.bodies(dug)
    rim = ~mesh.on_outer_boundary & (dug[edges.left] != dug[edges.right])
    owner = body[np.where(dug[edges.left], edges.left, edges.right)]
    for opening in np.unique(owner[rim]):
        nodes = edges.nodes[rim & (owner == opening)].ravel()
        if (size := np.ptp(mesh.nodes[nodes], axis=0).min()) and (
            moved := np.abs(stage.fields.displacement[nodes]).max()
        ):
            yield CLOSING * size / moved
