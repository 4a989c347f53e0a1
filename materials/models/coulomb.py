"""The perfectly plastic Mohr-Coulomb law, which also bounds other laws."""

from __future__ import annotations

from typing import Any, NamedTuple

from numpy import ndarray as Array

from materials.base.jit import subroutine
from materials.kernels.coulomb_return import Line, enforce
from materials.kernels.tensors import ELEVATION, add_elastic
from materials.law import Point, implements


class Coulomb(NamedTuple):
    sin_friction: float
    sin_dilation: float
    limit: float  # 2 c cos(friction)
    gradient: float  # of the limit, with depth under the datum
    datum: float
    tension: float


@subroutine
def line_at(law: Coulomb, point: Point) -> Line:
    return law.sin_friction, law.sin_dilation, law.limit + law.gradient * max(law.datum - point.site[ELEVATION], 0.0)


@implements(Coulomb)
def update(law: Coulomb, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array) -> int:
    add_elastic(point.bulk, point.shear, before, strain, stress)
    return enforce(line_at(law, point), law.tension, point.bulk, point.shear, point.work, stress, tangent)
