"""Undrained ground in a search for a limit: Tresca's law, with a strength of its own at each point.

The search needs associated flow. Frictional soil would then dilate against its trapped water, gain suction without
limit, and never collapse. So each point keeps the undrained strength that its effective stress gave at the start.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray as Array

from materials.envelope import NO_CUT_OFF, enforce
from materials.law import Law, Point, Points, implements, update_points
from materials.reduction import Reduction
from materials.spectral import WORK_ROWS
from materials.tensors import FAILED, XX, XY, YY, add_elastic, principal_values

STATE = np.dtype([("undrained_strength", float)])
SHEAR_STRAINS = np.append(0, np.geomspace(2e-4, 0.5, 24))


class Tresca(NamedTuple):
    factor: float
    more_cohesion: float


def undrained_law(reduction: Reduction) -> Law:
    return Law(Tresca(reduction.factor, reduction.more_cohesion), STATE)


def sheared_radius(law: Law, points: Points) -> Array:
    """The radius of Mohr's circle at which some points end, when they are sheared further with no change of volume."""
    old = Points(np.arange(len(points.cells)), *(values[points.cells] for values in points[1:]))
    xx, yy, xy = (old.stress[..., component] for component in (XX, YY, XY))
    angle, direction = np.arctan2(xy, (xx - yy) / 2), np.zeros(old.stress.shape)
    direction[..., XX], direction[..., YY], direction[..., XY] = np.cos(angle) / 2, -np.cos(angle) / 2, np.sin(angle)
    status, work, no_tangent = (
        np.zeros(angle.shape, dtype=np.int8),
        np.zeros((WORK_ROWS, 6)),
        np.zeros((*angle.shape, 0, 0)),
    )
    for step in np.diff(SHEAR_STRAINS):
        new = old._replace(stress=np.zeros(old.stress.shape), state=old.state.copy())
        update_points(law.constants, old, step * direction, new, no_tangent, status, work)
        failed = status == FAILED
        new.stress[failed], new.state[failed] = old.stress[failed], old.state[failed]
        old = new
    return np.ptp(principal_values(old.stress), axis=-1) / 2


@implements(Tresca)
def update(law: Tresca, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array) -> int:
    add_elastic(point.bulk, point.shear, before, strain, stress)
    line = 0.0, 0.0, 2 * (state.undrained_strength + law.more_cohesion) / law.factor
    return enforce(line, NO_CUT_OFF, point.bulk, point.shear, point.work, stress, tangent)
