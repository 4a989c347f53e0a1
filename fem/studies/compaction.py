"""Thrust and base moment of a compacted backfill on a cantilever wall, per unit length of wall.

Equation numbers are those of Chmielewska & Wysocka, "Pressure on Retaining Walls from Compaction Effort" (2012).
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy import ndarray as Array
from numpy.typing import ArrayLike

from fem.model.input.validation import validated
from fem.model.tables.compaction import Compaction
from fem.model.tables.regions import Size


class _Backfill(Compaction):
    height: Size
    units: Literal["SI", "US"]


@dataclass(frozen=True)
class CompactedWall:
    """Moments are about the base. `thrust` and `moment` are the active and the compaction parts together."""

    line_load: float  # equation 1
    locked_pressure: float  # 5a; this and the two depths describe the envelope, whatever the method
    critical_depth: float
    influence_depth: float
    active_thrust: float
    compaction_thrust: float
    thrust: float
    active_moment: float  # 10
    compaction_moment: float  # 6, 7 or 8
    moment: float  # 9
    thrust_ratio: float  # compaction over active
    moment_ratio: float  # 11, 12 or 13
    _backfill: _Backfill = field(repr=False)

    def pressure(self, depth: ArrayLike) -> Array:
        """The horizontal pressure at depths under the top of the fill; zero outside the fill."""
        return self._backfill.pressure(np.asarray(depth, dtype=float), self._backfill.height)


def compaction(height: float | str, *, units: str = "SI", **keys: Any) -> CompactedWall:
    """What compacting a fill of some height does to the wall. `keys` are those of a load's `compaction` table."""
    fill = validated(_Backfill, height=height, units=units, **keys)
    active_thrust = fill.active_coefficient * fill.unit_weight * fill.height**2 / 2
    active_moment = active_thrust * fill.height / 3
    thrust, moment = _added(fill)
    return CompactedWall(
        line_load=fill.line_load,
        locked_pressure=fill.locked_pressure,
        critical_depth=fill.critical_depth,
        influence_depth=fill.influence_depth,
        active_thrust=active_thrust,
        compaction_thrust=thrust,
        thrust=active_thrust + thrust,
        active_moment=active_moment,
        compaction_moment=moment,
        moment=active_moment + moment,
        thrust_ratio=thrust / active_thrust,
        moment_ratio=moment / active_moment,
        _backfill=fill,
    )


def _added(fill: _Backfill) -> tuple[float, float]:
    """The thrust and moment of the excess pressure, by Gauss's rule between the kinks of the envelope."""
    excess = fill.model_copy(update=dict(excess=True))
    points, weights = np.polynomial.legendre.leggauss(32)
    thrust = moment = 0.0
    for top, bottom in pairwise(np.minimum([0, fill.critical_depth, fill.influence_depth, fill.height], fill.height)):
        half = (bottom - top) / 2
        depth = top + half * (points + 1)
        forces = half * weights * excess.pressure(depth, fill.height)
        thrust += float(forces.sum())
        moment += float(forces @ (fill.height - depth))
    return thrust, moment
