"""Load against displacement for each section of the soil-mix study."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fem.results.run import Plot
from fem.results.units import small_length
from fem.studies.soil_mix.assessment import SoilMixAssessment


def _load(section: str, study: SoilMixAssessment, ax: Axes) -> None:
    stage = study.stages[section]
    assert stage.record.curve is not None
    (scale, unit), force = small_length(stage.units), stage.units.force
    movement, load = (stage.record.curve * [scale, study.unit_load(section)]).T
    peak = int(load.argmax())
    ax.plot(movement, load, ".-", markersize=3)
    if (first := study.first_crack(section)) is not None:
        ax.plot(movement[np.argmax(load >= first * (1 - 1e-9))], first, "s", label=f"strut splits, {first:.3g} {force}")
    ax.plot(movement[peak], load[peak], "^", markersize=9, label=f"peak, {load[peak]:.3g} {force}")
    ax.set(
        title="The corner" if section == "3D" else f"Section {section}'",
        xlabel=f"movement of the load ({unit})",
        ylabel=f"load on the slice ({force})",
    )
    ax.legend(loc="lower right")


def plots_of(study: SoilMixAssessment) -> dict[str, Plot]:
    return {f"load_{section.lower()}": partial(_load, section, study) for section in study.stages}
