"""The wall study's plots."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.tri import Triangulation

from fem.results.plots.catalogue import plot_stage
from fem.results.run import Plot
from fem.results.units import small_length
from fem.studies.wall.assessment import MICROCRACKING, YIELDED, WallAssessment


def face_movement(study: WallAssessment, ax: Axes) -> None:
    levels = np.linspace(0, study.wall.height, 69)
    for name, stage in study.cases.items():
        scale, unit = small_length(stage.units)
        ax.plot(-scale * stage.at("ux", np.column_stack([0 * levels, levels])), levels, label=name)
    ax.set(
        title="Movement of the face",
        xlabel=f"outwards, since placing ({unit})",
        ylabel=f"height ({stage.units.length})",
    )
    ax.legend()


def compression(study: WallAssessment, ax: Axes) -> None:
    """In the last load case, with the zones of microcracking and yield."""
    wall, stage = study.wall, list(study.cases.values())[-1]
    plot_stage(stage, "s3", ax)
    x, y = stage.mesh.nodes[stage.sheet.nodes].T
    grid = Triangulation(x, y, stage.sheet.triangles())
    grid.set_mask(y[grid.triangles].mean(axis=1) < 0)
    zones = (
        ("35% of UCS", "tab:orange", -stage.nodal("s3"), MICROCRACKING * wall.ucs),
        ("yield", "red", stage.nodal("yielded"), YIELDED),
    )
    for _, colour, values, level in zones:
        ax.tricontour(grid, values, [level], colors=colour, linewidths=1.5)
    ax.legend(
        handles=[Line2D([], [], color=colour, label=label) for label, colour, *_ in zones],
        loc="upper left",
        fontsize="small",
    )
    ax.set(
        title=f"Major compression: {stage.name}",
        xlim=(-1.2 * wall.width, 1.7 * wall.width),
        ylim=(-0.35 * wall.height, 1.03 * wall.height),
    )


def strap_force(study: WallAssessment, ax: Axes) -> None:
    levels = study.wall.strap_levels
    for name, stage in study.cases.items():
        ax.plot(study.strap_forces(stage), levels, ".-", label=name)
    units = stage.units
    ax.set(
        title="Greatest force in each strap",
        xlabel=f"force in one strap ({units.force})",
        ylabel=f"height ({units.length})",
    )
    ax.legend()


def plots_of(study: WallAssessment) -> dict[str, Plot]:
    plots = (face_movement, compression, strap_force) if study.cases else ()
    return {plot.__name__: partial(plot, study) for plot in plots}
