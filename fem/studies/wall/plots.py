"""The wall study's plots."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.tri import Triangulation

from fem.results.units import small_length
from fem.studies.wall.assessment import MICROCRACKING, YIELDED, WallAssessment


def face_movement(study: WallAssessment, ax: Axes) -> None:
    levels = np.linspace(0, study.wall.height, 69)
    for name, stage in study.cases.items():
        scale, unit = small_length(stage._units)
        ax.plot(-scale * stage.at("ux", np.column_stack([0 * levels, levels])), levels, label=name)
    ax.set(
        title="Movement of the face",
        xlabel=f"outwards, since placing ({unit})",
        ylabel=f"height ({stage._units.length})",
    )
    ax.legend()


def compression(study: WallAssessment, ax: Axes) -> None:
    """In the last load case, with the zones of microcracking and yield."""
    wall, stage = study.wall, list(study.cases.values())[-1]
    stage.plot("s3", ax)
    x, y = stage._mesh.nodes[stage._sheet.nodes].T
    grid = Triangulation(x, y, stage._sheet.triangles())
    grid.set_mask(y[grid.triangles].mean(axis=1) < 0)
    zones = (
        ("35% of UCS", "tab:orange", -stage._nodal("s3"), MICROCRACKING * wall.ucs),
        ("yield", "red", stage._nodal("yielded"), YIELDED),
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
    units = stage._units
    ax.set(
        title="Greatest force in each strap",
        xlabel=f"force in one strap ({units.force})",
        ylabel=f"height ({units.length})",
    )
    ax.legend()
