"""Undrained ground in a search for a limit: Tresca's law, with a strength of its own at each point.

The search needs associated flow. Frictional soil would then dilate against its trapped water, gain suction without
limit, and never collapse. So each point keeps the undrained strength that its effective stress gave at the start.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray as Array

from materials.envelope import NO_CUT_OFF, enforce
from materials.law import Law, Point, implements
from materials.reduction import Reduction
from materials.tensors import add_elastic

STATE = np.dtype([("undrained_strength", float)])


class Tresca(NamedTuple):
    factor: float
    more_cohesion: float


def undrained_law(reduction: Reduction) -> Law:
    return Law(Tresca(reduction.factor, reduction.more_cohesion), STATE)


@implements(Tresca)
def update(law: Tresca, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array) -> int:
    add_elastic(point.bulk, point.shear, before, strain, stress)
    line = 0.0, 0.0, 2 * (state.undrained_strength + law.more_cohesion) / law.factor
    return enforce(line, NO_CUT_OFF, point.bulk, point.shear, point.work, stress, tangent)
