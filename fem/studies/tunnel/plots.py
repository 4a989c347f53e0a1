"""The tunnel study's plots."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from fem.results.plots import trough
from fem.results.plots.catalogue import plot_stage
from fem.results.plots.scene import colour_bar, frame
from fem.results.run import Plot
from fem.results.units import structure_unit
from fem.studies.tunnel.assessment import LIMITS, TunnelAssessment


def settlement(study: TunnelAssessment, ax: Axes) -> None:
    trough.settlement(study.settlement, study.buildings, ax)


def distortion(study: TunnelAssessment, ax: Axes) -> None:
    distortions, length = study.distortions, study.stage.units.length
    right = (distortions.x >= 0) | (study.surface.mirror is None)
    for (kind, limit), style in zip(LIMITS.items(), ("-", "-", "--"), strict=True):
        (line,) = ax.plot(distortions.x[right], np.abs(getattr(distortions, kind))[right], style, label=kind)
        if kind != "angular":
            ax.axhline(limit, color=line.get_color(), linestyle=":", label=f"{kind} limit, {limit:.2%}")
    ax.yaxis.set_major_formatter(PercentFormatter(1.0))
    title = f"Surface distortion over a gauge of {study.tunnel.gauge_length:.3g} {length}"
    ax.set(title=title, xlabel=f"distance from the centre line ({length})", ylabel="size of distortion", ylim=(0, None))
    ax.legend(fontsize="small")


def deformation(study: TunnelAssessment, ax: Axes) -> None:
    tunnel, length = study.tunnel, study.stage.units.length
    angles = np.radians(np.linspace(-90, 270, 121))
    wall = tunnel.radius * np.column_stack([np.cos(angles), np.sin(angles)]) + np.array(
        [tunnel.centres[-1], -tunnel.depth]
    )
    sides = np.where(wall[:, :1] < 0, [-1, 1], 1) if study.surface.mirror is not None else 1
    moved = sides * np.column_stack([study.stage.at(field, sides * wall) for field in ("ux", "uy")])
    factor = float(f"{0.15 * tunnel.radius / (np.nanmax(np.abs(moved)) or 1):.1g}")
    for (x, y), style, label in (
        (wall.T, "k--", "as dug"),
        ((wall + factor * moved).T, "C0", f"movement x {factor:g}"),
    ):
        ax.plot(x, y, style, label=label)
    ax.set(aspect="equal", title="Deformation of the opening", xlabel=f"x ({length})", ylabel=f"y ({length})")
    ax.legend(loc="center")


def shear_strain(study: TunnelAssessment, ax: Axes) -> None:
    plot_stage(study.stage, "max_shear_strain", ax)
    ax.plot(*study.failure_surface().T, "r--", label="likely failure surface")
    ax.set_title("Maximum shear strain")
    ax.legend(loc="lower right")


def spile_force(study: TunnelAssessment, ax: Axes) -> None:
    spiles, tunnel = study.of_last("spiles"), study.tunnel
    size = np.abs(spiles["force"]).max()
    dots = ax.scatter(
        spiles["x"] + tunnel.centres[-1], spiles["y"], c=spiles["force"], s=12, cmap="coolwarm", vmin=-size, vmax=size
    )
    colour_bar(dots, ax, f"force in one spile ({study.stage.units.force}, tension positive)")
    frame(study.stage, ax, "Spile force")
    reach = 1.15 * np.hypot(spiles["x"], spiles["y"] + tunnel.depth).max()
    left = 0 if study.surface.mirror is not None else tunnel.centres[-1] - reach
    ax.set(xlim=(left, tunnel.centres[-1] + reach), ylim=(-tunnel.depth - reach, -tunnel.depth + reach))


def _round_lining(study: TunnelAssessment, quantity: str, ax: Axes) -> None:
    lining = study.of_last("lining")
    x, y, values = (lining[key].reshape(-1, 2).mean(axis=1) for key in ("x", "y", quantity))  # two points an edge
    angle = np.degrees(np.arctan2(x, y + study.tunnel.depth))
    ax.plot(np.sort(angle), values[np.argsort(angle)])
    ax.axhline(0, color="k", linewidth=0.6)
    ticks = {-180: "invert", -90: "left", 0: "crown", 90: "springline", 180: "invert"}
    ticks = {angle: name for angle, name in ticks.items() if angle >= 0 or study.surface.mirror is None}
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.set_title(f"Lining {quantity}")


def lining_thrust(study: TunnelAssessment, ax: Axes) -> None:
    _round_lining(study, "thrust", ax)
    ax.set_ylabel(f"thrust ({structure_unit('beams', 'thrust', study.stage.units)}, compression positive)")


def lining_moment(study: TunnelAssessment, ax: Axes) -> None:
    _round_lining(study, "moment", ax)
    ax.set_ylabel(f"moment ({structure_unit('beams', 'moment', study.stage.units)}, positive stretches the outside)")


def plots_of(study: TunnelAssessment) -> dict[str, Plot]:
    plots = [settlement, distortion, deformation, shear_strain]
    plots += [spile_force] * bool(study.tunnel.spiles) + [lining_thrust] * bool(study.tunnel.lining)
    plots += [lining_moment] * bool(study.tunnel.lining and study.tunnel.lining.bending)
    return {plot.__name__: partial(plot, study) for plot in plots}
