"""Undrained ground whose strength is reduced: Tresca's law, with a strength of its own at each point.

A search for a limit needs associated flow. Frictional soil would then dilate against its trapped water, gain suction
without limit, and never collapse. So each point keeps the undrained strength that its effective stress gave at the
start, and the factor divides that.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray as Array

from materials.kernels.coulomb_return import NO_CUT_OFF, enforce
from materials.kernels.spectral import WORK_ROWS
from materials.kernels.tensors import ELEVATION, FAILED, XX, XY, YY, add_elastic, principal_values
from materials.law import Law, Point, Points, implements, update_points
from materials.material import Material
from materials.reduction import Reduction

STATE = np.dtype([("undrained_strength", float)])
SHEAR_STRAINS = np.append(0, np.geomspace(2e-4, 0.5, 24))
NEARLY_PLANE = 0.05  # the middle principal strain, over the shear. A triaxial test has a third


class Tresca(NamedTuple):
    factor: float


def undrained_law(own: Law, reduction: Reduction) -> Law:
    """The law of undrained ground under a reduction, from its own at full strength."""
    strength = Law(Tresca(reduction.factor), STATE)
    return strength if reduction.perfectly_plastic else replace(own, symmetric=False, bound=strength)


def implied_strength(material: Material, law: Law, points: Points, strain: Array | None) -> Array:
    """The undrained strength of some points, given their undrained law and perhaps the strain that they are to have."""
    stress = points.stress[points.cells]
    centre = -principal_values(stress)[..., ::2].mean(axis=-1)
    radius = material.undrained_strength(centre, points.site[points.cells, :, ELEVATION])
    least = material.least_undrained_strength
    if material.compacts:
        radius = np.minimum(radius, np.maximum(sheared_radius(law, points, plane_shear(stress)), least))
    if strain is not None and not material.frictionless:
        direction, triaxial = triaxial_shear(strain)
        radius = np.where(triaxial, np.maximum(sheared_radius(law, points, direction), least), radius)
    return radius


def plane_shear(stress: Array) -> Array:
    """The unit shear strain in the plane that carries some stresses further the way that they have gone."""
    xx, yy, xy = (stress[..., component] for component in (XX, YY, XY))
    angle = np.arctan2(xy, (xx - yy) / 2)
    direction = np.zeros(stress.shape)
    direction[..., XX], direction[..., YY], direction[..., XY] = np.cos(angle) / 2, -np.cos(angle) / 2, np.sin(angle)
    return direction


def triaxial_shear(strain: Array) -> tuple[Array, Array]:
    """Some strains as unit shears with no change of volume, and whether each is far from plane."""
    shear = strain.copy()
    shear[..., :3] -= strain[..., :3].mean(axis=-1, keepdims=True)
    principal = principal_values(shear * np.where(np.arange(shear.shape[-1]) < 3, 1.0, 0.5))
    size = np.ptp(principal, axis=-1)
    return shear / (size[..., None] + 1e-300), np.abs(principal[..., 1]) > NEARLY_PLANE * size


def sheared_radius(law: Law, points: Points, direction: Array) -> Array:
    """The radius of Mohr's circle at which some points end, when they are sheared further in a direction."""
    old = Points(np.arange(len(points.cells)), *(values[points.cells] for values in points[1:]))
    shape = direction.shape[:-1]
    status = np.zeros(shape, dtype=np.int8)
    work = np.zeros((WORK_ROWS, 6))
    no_tangent = np.zeros((*shape, 0, 0))
    for step in np.diff(SHEAR_STRAINS):
        new = old._replace(stress=np.zeros(old.stress.shape), state=old.state.copy())
        update_points(law.constants, old, step * direction, new, no_tangent, status, work)
        failed = status == FAILED
        new.stress[failed] = old.stress[failed]
        new.state[failed] = old.state[failed]
        old = new
    return np.ptp(principal_values(old.stress), axis=-1) / 2


@implements(Tresca)
def update(law: Tresca, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array) -> int:
    add_elastic(point.bulk, point.shear, before, strain, stress)
    line = 0.0, 0.0, 2 * state.undrained_strength / law.factor
    return enforce(line, NO_CUT_OFF, point.bulk, point.shear, point.work, stress, tangent)
