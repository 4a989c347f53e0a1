"""What stands in a stage, drawn over any plot of it: the layers, the water, the structures and the loads."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Rectangle
from matplotlib.transforms import ScaledTranslation
from numpy import ndarray as Array

from fem.model.definition import STRUCTURES
from fem.model.tables.kinds import Line
from fem.model.tables.supports_loads import Load
from fem.results.stage import StageData
from fem.solvers.discretisation.geostatic import overburden
from meshes.geometry2d import chainages

WATER = Line("dodgerblue", 1.4, "-.")
MARGIN = 0.35  # of the size of what happens: the ground that is shown round it
MOVING = 0.3  # of the greatest movement: ground that moves more is kept in view


def colours_of(count: int) -> Array:
    """One for each material, the same in every picture."""
    return (
        colormaps["Pastel2"]((np.arange(count) * 3 + 6) % 8)
        if count <= 8
        else colormaps["tab20"](np.arange(count) % 20)
    )


def _segments(stage: StageData, table: str) -> list[Array]:
    """From the results where there are any, since they show what has not been dug away."""
    if stage.record.fields is not None and STRUCTURES[table].read_at_ends:
        group = stage.fields.structures.get(table, {}).values()
        return [pair for values in group for pair in np.column_stack([values["x"], values["y"]]).reshape(-1, 2, 2)]
    found: list[Array] = []
    for name in stage.phase.names(table) if stage.phase else ():
        item, mesh = getattr(stage.model, table)[name], stage.mesh
        if item.line:
            found.append(np.array(item.line)[:, :2])
        elif getattr(item, "around", None):
            found += list(mesh.nodes[mesh.edges.nodes[mesh.edges_around(item.around), :2]])
    return found


def _surface_over(x0: float, y0: float, x1: float, y1: float, level: float) -> Array:
    """The water's surface over the drowned part of a face."""
    (low, deep_x), (high, shallow_x) = sorted([(y0, x0), (y1, x1)])
    drowned = 1.0 if high <= level else (level - low) / (high - low)
    return np.array([[deep_x, level], [deep_x + drowned * (shallow_x - deep_x), level]])


def _pools(stage: StageData) -> list[Array]:
    """The surface of the free water. Where the results do not hold it, it is the table above the ground."""
    if stage.record.fields is not None and (wetted := stage.record.fields.free_water) is not None:
        return [_surface_over(*face) for face in wetted.tolist() if face[0] - face[2] > stage.mesh.tolerance]
    if stage.phase is None or not stage.phase.water.table:
        return []
    mesh = stage.mesh
    x = np.linspace(mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max(), 801)[1:-1]
    table = np.column_stack([x, stage.phase.water.level(x)])
    free = overburden(mesh, 1.0 * stage.record.active, table - [0, 100 * mesh.tolerance]) <= mesh.tolerance
    cuts = np.flatnonzero(np.diff(free) | (np.abs(np.diff(table[:, 1])) > 5 * np.diff(x))) + 1  # and at each step
    return [line for line, own in zip(np.split(table, cuts), np.split(free, cuts), strict=True) if own[0]]


def _water(stage: StageData) -> list[Array]:
    """The phreatic lines of a flow and its pools, or else the table."""
    if stage.record.seepage is not None:
        return [np.array(line) for line in stage.record.seepage.phreatic_lines] + _pools(stage)
    if stage.phase is None or not (water := stage.phase.water).table or water.steady:
        return []
    (left, _), (right, _), points = stage.mesh.nodes.min(axis=0), stage.mesh.nodes.max(axis=0), water.points
    inside = points[(points[:, 0] > left) & (points[:, 0] < right)]
    return [np.vstack([[left, water.level(left)], inside, [right, water.level(right)]])]


def _loads(stage: StageData) -> dict[str, Load]:
    return {name: stage.model.loads[name] for name in sorted(stage.phase.names("loads"))} if stage.phase else {}


def overlay(stage: StageData, ax: Axes) -> None:
    mesh, record, edges = stage.mesh, stage.record, stage.mesh.edges
    inner = np.logical_and(*mesh.cells_beside(record.active))
    parting = inner & (record.material[edges.left] != record.material[edges.right])
    ax.add_collection(LineCollection(list(mesh.nodes[edges.nodes[parting, :2]]), colors="0.35", linewidths=0.5))
    sides = mesh.nodes[mesh.outline(record.active)]
    _, twin, counts = np.unique(sides[:, 0] + sides[:, -1], axis=0, return_inverse=True, return_counts=True)
    # The two faces of an interface are no boundary.
    ax.add_collection(LineCollection(list(sides[counts[twin.ravel()] == 1]), colors="k", linewidths=0.8))
    for table, kind in STRUCTURES.items():
        if kind.line is not None and kind.in_every_plot:
            ax.add_collection(LineCollection(_segments(stage, table), **asdict(kind.line)))
    ax.add_collection(LineCollection(_water(stage), **asdict(WATER)))


def _draw_load(stage: StageData, name: str, load: Load, length: float, ax: Axes) -> None:
    """Arrows of one length, which end on what they push."""
    line = load.line or (stage.model.beams[load.beam].line if load.beam else None)
    given = load.traction or load.force or load.move
    if load.point or load.cable:
        tips = np.array([load.point or stage.model.cables[str(load.cable)].line[0][:2]])
        along = np.zeros((1, 2))
    elif line:
        corners = np.array(line)
        chainage = chainages(corners)
        stations = np.linspace(0, chainage[-1], int(np.clip(chainage[-1] / length * 1.5, 2, 30)))
        tips = np.column_stack([np.interp(stations, chainage, values) for values in corners.T])
        along = np.gradient(tips, axis=0)
    else:
        return
    push = np.broadcast_to(given.vector()[:2], tips.shape) if given else along[:, ::-1] * [1, -1]
    push = push / (np.hypot(*push.T)[:, None] + 1e-300)
    if not (given or load.beam):
        into_air = np.isnan(stage.sheet.weights(tips + 0.02 * length * push)[1][:, 0])
        push = push * (-1 if into_air.mean() > 0.5 else 1)
    ax.quiver(
        *tips.T, *(length * push).T, pivot="tip", angles="xy", scale_units="xy", scale=1, color="tab:red", width=0.003
    )
    size = f" {load.pressure:.4g} {stage.units.stress}" if isinstance(load.pressure, float) else ""
    x, y = (tips - 1.1 * length * push).mean(axis=0)
    ax.text(
        x, y, name + size, color="tab:red", fontsize="small", ha="center", va="bottom", parse_math=False, clip_on=True
    )


def works_of(stage: StageData) -> Array:
    """Points of all that the model builds, digs or loads, in any stage."""
    model, mesh = stage.model, stage.mesh
    staged = np.isin(mesh.regions, [name for each in model.stages for name in (*each.add, *each.remove)])
    found = [mesh.nodes[block.corners[staged[block.region]]].reshape(-1, 2) for block in mesh.blocks]
    found += [np.array(beam.line) for beam in model.beams.values() if beam.line]
    found += [cable.path()[:, :2] for cable in model.cables.values()]
    lines = [np.array(load.line) for load in model.loads.values() if load.line]
    found += [line for line in lines if np.ptp(line[:, 0]) < 0.5 * np.ptp(mesh.nodes[:, 0])]
    return np.vstack(found)


def zoom(stage: StageData, ax: Axes, movement: Array | None = None, works: bool = True) -> None:
    """Keep in view the works, and the ground that a movement (node, axis) moves most."""
    mesh, points = stage.mesh, works_of(stage)[: None if works else 0]
    if movement is not None:
        sizes = np.linalg.norm(movement[stage.sheet.nodes], axis=1)
        points = np.vstack([points, mesh.nodes[stage.sheet.nodes[sizes > MOVING * sizes.max()]]])
    low, high = mesh.nodes.min(axis=0), mesh.nodes.max(axis=0)
    if len(points):
        room = MARGIN * (np.ptp(points, axis=0).max() or 0.02 * mesh.extent)
        near, far = points.min(axis=0) - room, points.max(axis=0) + room
        wider = max(1.4 * (min(far[1], high[1]) - max(near[1], low[1])) - (far[0] - near[0]), 0) / 2
        shallow = high[1] - far[1] < far[1] - near[1]  # so the surface is kept in view
        low = np.minimum(np.maximum(low, near - [wider, 0]), points.min(axis=0))
        high = np.maximum(np.minimum(high, [far[0] + wider, high[1] if shallow else far[1]]), points.max(axis=0))
    water = [line[:, 1].max() for line in _water(stage)]
    top, pad = max([high[1], *water]) if high[1] >= mesh.nodes[:, 1].max() else high[1], 0.02 * (high - low).max()
    ax.set(xlim=(low[0] - pad, high[0] + pad), ylim=(low[1] - pad, top + pad))


def frame(stage: StageData, ax: Axes, title: str) -> None:
    """The ground's outline and what stands in it, true to scale."""
    overlay(stage, ax)
    ax.set(aspect="equal", xlabel=f"x ({stage.units.length})", ylabel=f"y ({stage.units.length})")
    ax.set_title(title, parse_math=False)
    ax.autoscale_view()


def colour_bar(filled: ScalarMappable, ax: Axes, label: str) -> None:
    """Beside a wide, shallow view it would be too short to read, so there it goes underneath."""
    shallow = ax.get_data_ratio() < 0.4
    if ax.figure.get_layout_engine() is None:  # nothing will make room for it, so it is fixed to the axes
        ratio = ax.get_data_ratio()
        if shallow:
            below = ax.transAxes + ScaledTranslation(0, -0.55, ax.figure.dpi_scale_trans)
            bar = ax.inset_axes((0.15, -0.02 / ratio, 0.7, 0.02 / ratio), transform=below)
        else:
            bar = ax.inset_axes((1.04, 0, 0.05 * ratio, 1))
        ax.figure.colorbar(filled, cax=bar, label=label, format="%g", orientation="horizontal" if shallow else None)
        return
    place: dict[str, Any] = dict(location="bottom", shrink=0.7, aspect=40) if shallow else {}
    ax.figure.colorbar(filled, ax=ax, label=label, format="%g", **place)


def _draw_buildings(stage: StageData, ax: Axes) -> None:
    """The view is widened to hold them."""
    for name, each in stage.model.buildings.items():
        x, y = stage.mesh.nodes[stage.mesh.outline(stage.record.active)].reshape(-1, 2).T
        under = y[(x >= x[x <= each.start].max(initial=x.min())) & (x <= x[x >= each.end].min(initial=x.max()))]
        middle, foot = (each.start + each.end) / 2, under.max()
        ax.add_patch(
            Rectangle((each.start, foot), each.end - each.start, each.height, facecolor="0.9", edgecolor="0.4")
        )
        ax.text(middle, foot + each.height / 2, name, ha="center", va="center", fontsize="small", parse_math=False)
        (left, right), (bottom, top), room = ax.get_xlim(), ax.get_ylim(), 0.1 * each.height
        ax.set_xlim(min(left, each.start - room), max(right, each.end + room))
        ax.set_ylim(bottom, max(top, foot + each.height + room))


def picture(stage: StageData, ax: Axes) -> None:
    """The stage as a drawing would show it."""
    mesh, record, colours = stage.mesh, stage.record, colours_of(len(stage.model.materials))
    for block, span in zip(mesh.blocks, mesh.spans, strict=True):
        shown, fills = (
            mesh.nodes[block.corners[record.active[span]]],
            colours[record.material[span][record.active[span]]],
        )
        ax.add_collection(PolyCollection(list(shown), facecolors=fills, edgecolors="face", linewidths=0.3))
    frame(stage, ax, stage.name + stage.where)
    zoom(stage, ax)
    _draw_buildings(stage, ax)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    for name, load in _loads(stage).items():
        _draw_load(stage, name, load, 0.04 * (right - left), ax)
    ax.set_ylim(bottom, top + 0.09 * (right - left) * bool(stage.model.loads))
    x, y = mesh.centroids.T
    for index, name in enumerate(stage.model.materials):
        cells = np.flatnonzero(
            record.active & (record.material == index) & (x > left) & (x < right) & (y > bottom) & (y < top)
        )
        if len(cells):  # towards the right, where the works seldom are
            level = np.average(y[cells], weights=mesh.areas[cells])
            cell = cells[np.hypot((x[cells] - (0.12 * left + 0.88 * right)) / 4, y[cells] - level).argmin()]
            ax.text(
                x[cell],
                y[cell],
                name,
                ha="center",
                va="center",
                fontsize="small",
                color="0.25",
                parse_math=False,
                clip_on=True,
            )
