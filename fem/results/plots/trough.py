"""The movement of the surface, with its buildings and the empirical trough."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from fem.model.tables.buildings import Building
from fem.results.settlement.surface import whole
from fem.results.settlement.troughs import Settlement
from fem.results.units import small_length
from materials.base.units import SYSTEMS


def settlement(found: Settlement, buildings: Mapping[str, Building], ax: Axes, stage: str = "") -> None:
    units = SYSTEMS[found.model.units]
    (scale, unit), (x, ux, uy, _) = small_length(units), whole(found.surface)
    if not found.openings and not buildings:  # the mirror image of a pit shows nothing more
        x, ux, uy = found.surface.x, found.surface.ux, found.surface.uy
    gaps = np.flatnonzero(np.diff(x) == 0) + 1  # no line is drawn down a step
    x, ux, uy = (np.insert(values, gaps, np.nan) for values in (x, ux, uy))
    width = found.trough.width if len(found.openings) == 1 else None
    ax.plot(x, -scale * uy, linewidth=2, label="computed" + (f", i = {width:.3g} {units.length}" if width else ""))
    if found.openings:
        peck, factors = found.empirical, dict.fromkeys(f"{each.trough_factor:g}" for each in found.openings)
        ax.plot(peck.x, -scale * peck.uy, "C3--", label=f"Peck, K = {' and '.join(factors)}")
    ax.plot(x, scale * ux, "C7", linewidth=0.8, label="horizontal, to the right")
    for name, building in buildings.items():
        ax.axvspan(building.start, building.end, color="0.92", zorder=0)
        middle = (building.start + building.end) / 2
        ax.text(middle, 0.03, name, ha="center", va="bottom", transform=ax.get_xaxis_transform(), parse_math=False)
    ax.axhline(0, color="k", linewidth=0.6)
    ax.invert_yaxis()
    title = f"Settlement trough at a volume loss of {found.volume_loss:.2%}" if found.openings else "Settlement"
    ax.set_title(f"{stage}: {title.lower()}" if stage else title, parse_math=False)
    ax.set(xlabel=f"x ({units.length})", ylabel=f"settlement ({unit})", xlim=(np.nanmin(x), np.nanmax(x)))
    ax.legend(loc="lower left", fontsize="small", handlelength=1.5)
