"""The flow net of a stage, and settlement and excess pore pressure against time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation
from numpy import ndarray as Array
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from fem.errors import NoResultError
from fem.results.plots.scene import colour_bar, frame
from fem.results.stage import StageData
from fem.results.units import discharge_unit, small_length
from fem.solvers.record import FlowNet
from fem.solvers.water.network import links_of

CHANNELS = 8  # of equal flow
LONG_WAIT = 5  # time is drawn on a log scale once it is so many times that of the last timed load


def stream_function(net: FlowNet) -> tuple[Array, Array]:
    """Its value at the nodes, and the triangles where it jumps, as it must somewhere round a buried drain.

    From one triangle to the next, it changes by the flow along the side that they share.
    """
    link, ends = links_of(net.triangles)
    order, count = np.argsort(link.ravel(), kind="stable"), len(net.triangles)
    shared = np.flatnonzero(np.diff(link.ravel()[order]) == 0)
    one, other, rise = order[shared] // 3, order[shared + 1] // 3, net.flows.ravel()[order[shared]]
    numbers = np.arange(1, len(one) + 1)
    graph = coo_array(
        (np.append(numbers, -numbers), (np.append(one, other), np.append(other, one))), (count, count)
    ).tocsr()
    values = np.zeros(count)
    for root in np.unique(connected_components(graph, directed=False)[1], return_index=True)[1]:
        reached, parents = breadth_first_order(graph, root, directed=False)
        steps = graph[parents[reached[1:]], reached[1:]] if len(reached) > 1 else np.empty(0, dtype=int)
        for child, change in zip(reached[1:], np.sign(steps) * rise[np.abs(steps) - 1], strict=True):
            values[child] = values[parents[child]] + change
    torn = np.zeros(len(net.nodes), dtype=bool)
    torn[ends[:, link.ravel()[order[shared]][np.abs(values[other] - values[one] - rise) > 1e-3 * np.ptp(values)]]] = (
        True
    )
    nodal = np.bincount(net.triangles.ravel(), values.repeat(3)) / np.bincount(net.triangles.ravel())
    return nodal, torn[net.triangles].any(axis=1)


def flow_net(stage: StageData, ax: Axes) -> None:
    """Heads in colour, with flow lines that part channels of equal flow."""
    net, seepage, length = stage.record.flow_net, stage.record.seepage, stage.units.length
    if net is None or seepage is None:
        raise NoResultError(f'Stage {stage.name!r} has no flow net: only water with flow = "steady" gives one.')
    x, y = net.nodes.T
    dry = (net.head <= y + stage.mesh.tolerance)[net.triangles].all(axis=1)
    if not dry.all():
        heads = net.head[net.head >= y - stage.mesh.tolerance]
        spread = 0 if np.ptp(heads) > stage.mesh.tolerance else 0.5  # still water has one head
        levels = np.asarray(MaxNLocator(12).tick_values(heads.min() - spread, heads.max() + spread))
        grid, head = Triangulation(x, y, net.triangles, dry), np.clip(net.head, levels[0], levels[-1])
        filled = ax.tricontourf(grid, head, levels=levels, cmap="Blues", alpha=0.75)
        colour_bar(filled, ax, f"head ({length})")
        ax.tricontour(grid, head, levels=levels[1:-1], colors="0.45", linewidths=0.5, linestyles="solid")
    if seepage.outflow > 0 and not dry.all():
        values, torn = stream_function(net)
        levels = np.arange(values.min(), values.max(), seepage.outflow / CHANNELS)[1 : 4 * CHANNELS]
        levels = levels[levels < values.max() - seepage.outflow / CHANNELS / 4]
        ax.tricontour(
            Triangulation(x, y, net.triangles, torn | dry),
            values,
            levels,
            colors="darkred",
            linewidths=0.8,
            linestyles="solid",
        )
    link, ends = links_of(net.triangles)
    ax.add_collection(
        LineCollection(list(net.nodes[ends.T[np.bincount(link.ravel()) == 1]]), colors="k", linewidths=0.8)
    )
    unit = discharge_unit(stage.model.analysis, stage.units)
    excess = stage.record.fields and stage.record.fields.excess_pore_pressure
    kind = "flow net once consolidated" if any(block.any() for block in excess or ()) else "flow net"
    frame(stage, ax, f"{stage.name}: {kind}, {seepage.outflow:.3g} {unit}")


def against_time(stages: Sequence[StageData], quantity: str, ax: Axes) -> None:
    """`quantity` is "settlement" or "excess_pore_pressure": the greatest, and that at each named point."""
    timed = [stage.record.history for stage in stages if stage.record.history is not None]
    units = stages[0].units
    scale, unit = small_length(units) if quantity == "settlement" else (1.0, units.stress)
    key, sign = ("uy", -1) if quantity == "settlement" else (quantity, 1)
    time = np.concatenate([each.time for each in timed])
    ax.plot(
        time,
        scale
        * np.concatenate(
            [each.max_settlement if quantity == "settlement" else each.max_excess_pore_pressure for each in timed]
        ),
        "k",
        linewidth=2,
        label="greatest",
    )
    for name in dict.fromkeys(name for each in timed for name in each.points):
        rows = [each.points.get(name, {key: np.full(len(each.time), np.nan)})[key] for each in timed]
        ax.plot(time, sign * scale * np.concatenate(rows), label=name)
    ends = [each.time[-1] for each in timed]
    for end in ends[:-1]:
        ax.axvline(end, color="0.85", linewidth=0.7, zorder=0)
    if len(ends) > 1 and ends[-1] > LONG_WAIT * ends[-2] > 0:
        ax.set_xscale("symlog", linthresh=10 ** np.ceil(np.log10(ends[-2])), linscale=2)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_ticks(np.union1d(ax.get_xticks(), 10 ** np.ceil(np.log10(ends[-2])) * np.linspace(0, 1, 6)))
    ax.set(xlabel="time (days)", ylabel=f"{quantity.replace('_', ' ')} ({unit})", xlim=(0, time[-1] or 1))
    ax.yaxis.set_inverted(quantity == "settlement")
    for text in ax.legend().get_texts():
        text.set_parse_math(False)
