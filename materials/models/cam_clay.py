"""Modified Cam-Clay (Roscoe & Burland, "On the generalised stress-strain behaviour of wet clay"). With p a compression:

    yield       q^2 / M^2 + p (p - pc) <= 0, with associated flow        M = 6 sin phi / (3 - sin phi)
    elasticity  dp / p = d ev_e / k,                                     k = Cs / (ln 10 (1 + e))
    hardening   d pc / pc = d ev_p / (l - k),                            l = Cc / (ln 10 (1 + e))

Both are integrated exactly. A point on the ellipse is p = pc (1 + cos t) / 2 and q = M pc sin t / 2, so the return is
one equation in the angle t.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, model_validator

from materials.base.jit import kernel, subroutine
from materials.base.units import Invalid, Number, Stress, Units
from materials.kernels.coulomb_return import NO_CUT_OFF
from materials.kernels.roots import MAX_TRIES, found, guess, narrowed
from materials.kernels.spectral import OWN, WORK_ROWS, decompose
from materials.kernels.tensors import FAILED, HARDENING, IN_SHEAR, Triple
from materials.law import Law, Point, implements
from materials.material import Poisson
from materials.models.coulomb import Coulomb
from materials.models.preconsolidation import Past, Preconsolidated, past_stress
from materials.reduction import FULL_STRENGTH, Reduction

STATE = np.dtype([("cap", float)])  # pc
SUCTION = 0.1  # kPa. It is added to p, so that soil at the surface has some stiffness
CRITICAL = 0.98  # soil that yields with q / p over this fraction of M is shown as at its strength
NUDGE = 1e-6  # of k, for the tangent by differences


class Clay(NamedTuple):
    slope: float  # M
    swelling: float  # k
    hardening: float  # l - k
    shear: float  # zero where it is in proportion to the bulk modulus
    shear_over_bulk: float
    suction: float
    past: Past


class CamClay(Preconsolidated):
    model: Literal["cam_clay"]
    """Modified Cam-Clay."""
    compression_index: Annotated[Number, Field(gt=0)]
    """Cc, the fall in void ratio for each tenfold stress in first loading."""
    swelling_index: Annotated[Number, Field(gt=0)]
    """Cs, the same in isotropic unloading. It is about twice the Cs of an oedometer."""
    void_ratio: Annotated[Number, Field(gt=0)]
    """The void ratio at the start."""
    poisson: Poisson | None = None
    """Poisson's ratio in unloading. Give this or `shear_modulus`."""
    shear_modulus: Annotated[Stress, Field(gt=0)] | None = None
    """A constant shear modulus."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("poisson", "shear_modulus")
        if self.swelling_index >= self.compression_index:
            raise Invalid("swelling_index", "it is not under compression_index", "a fifth to a tenth of it is usual")
        return self

    @property
    def unloading_poisson(self) -> float:
        return 0.3 if self.poisson is None else self.poisson

    @property
    def friction_angle(self) -> float:
        return self.friction

    def coulomb_strength(self, y: Array) -> tuple[float, float]:
        return 0.0, math.tan(math.radians(self.friction))

    def _clay(self, units: Units) -> Clay:
        sine = math.sin(math.radians(self.friction))
        per_index = 1 / (math.log(10) * (1 + self.void_ratio))
        indices = per_index * self.swelling_index, per_index * (self.compression_index - self.swelling_index)
        ratio = 0.0 if self.poisson is None else 1.5 * (1 - 2 * self.poisson) / (1 + self.poisson)
        return Clay(
            6 * sine / (3 - sine), *indices, self.shear_modulus or 0.0, ratio, SUCTION * units.kilopascal, self.past
        )

    def law(self, units: Units, reduction: Reduction = FULL_STRENGTH) -> Law:
        """The strength that is reduced is Mohr-Coulomb's at the critical state. The ellipse alone can pass it."""
        scale, friction, dilation = reduction.strengths(self.friction, 0)
        limit = 2 * scale * math.cos(friction) * SUCTION * units.kilopascal
        coulomb = Coulomb(math.sin(friction), math.sin(dilation), limit, 0.0, 0.0, NO_CUT_OFF)
        strength = Law(coulomb, symmetric=dilation == friction)
        if reduction.perfectly_plastic:
            return strength
        return replace(self.law_with(units, self.past), bound=strength if reduction.enforced else None)

    def law_with(self, units: Units, past: Past) -> Law:
        return Law(self._clay(units)._replace(past=past), STATE, _start, symmetric=False, hardening=True)

    def undrained_law(self, units: Units) -> Law:
        return self.law(units)

    def undrained_strength(self, centre: Array, y: Array) -> Array:
        """It has no bound but that which shearing it shows."""
        return np.full(centre.shape, np.inf)

    def cap_over_vertical(self, units: Units) -> float:
        k0 = self.past.k0_nc
        return _to_hold(self._clay(units)._replace(suction=0.0), (1.0, k0, k0))

    def moduli(self, units: Units) -> tuple[float, float]:
        bulk, shear = self.stiffest_moduli(units, np.full(4, -units.atmosphere)).tolist()
        return bulk, shear

    def stiffest_moduli(self, units: Units, stress: Array) -> Array:
        clay = self._clay(units)
        bulk = (np.maximum(-stress[..., :3].mean(axis=-1), 0) + clay.suction) / clay.swelling
        return np.stack([bulk, clay.shear + clay.shear_over_bulk * bulk], axis=-1)


@subroutine
def _to_hold(clay: Clay, stress: Triple) -> float:
    """The pc of the ellipse through some principal compressions."""
    mean = max((stress[0] + stress[1] + stress[2]) / 3, 0.0) + clay.suction
    square = ((stress[0] - stress[1]) ** 2 + (stress[1] - stress[2]) ** 2 + (stress[0] - stress[2]) ** 2) / 2
    return mean + square / (clay.slope**2 * mean)


@kernel
def _set_ellipses(clay: Clay, stress: Array, sizes: Array, in_ground: bool, work: Array) -> None:
    for p in range(len(stress)):
        first, second, third = decompose(stress[p], work)
        now = -third, -second, -first
        past = past_stress(clay.past, stress[p], now, in_ground)
        sizes[p] = max(sizes[p], _to_hold(clay, now), _to_hold(clay, past))


def _start(clay: Clay, stress: Array, state: Array, in_ground: bool) -> None:
    _set_ellipses(clay, stress, state.view(float), in_ground, np.zeros((WORK_ROWS, 6)))


@subroutine
def _elastic(clay: Clay, first: float, mean: float, products: Triple) -> tuple[float, float]:
    """The secant shear modulus between two mean stresses, and the q of the trial stress."""
    growth = math.log(mean / first)
    shear = clay.shear + clay.shear_over_bulk * first / clay.swelling * (math.expm1(growth) / growth if growth else 1.0)
    return shear, math.sqrt(max(1.5 * (products[0] + 4 * shear * (products[1] + shear * products[2])), 0.0))


@subroutine
def _on_ellipse(clay: Clay, first: float, trial: float, size: float, products: Triple, angle: float) -> Triple:
    """The miss in the flow rule at an angle, and the p and pc there."""
    cosine = math.cos(angle)
    sine = math.sin(angle)
    fraction = math.cos(angle / 2) ** 2
    plastic = math.log(trial / (fraction * size)) / (1 / clay.swelling + 1 / clay.hardening)
    grown = size * math.exp(plastic / clay.hardening)
    shear, deviator = _elastic(clay, first, fraction * grown, products)
    miss = plastic * sine / clay.slope - (deviator - clay.slope * grown * sine / 2) / (3 * shear) * cosine
    return miss, fraction * grown, grown


@subroutine
def _return(clay: Clay, first: float, trial: float, size: float, products: Triple) -> Triple:
    """p, pc and the angle. It lies between the critical state and the angle at which no volume would flow."""
    edge = 2 * math.acos(math.sqrt(min(trial / size, 1.0)))
    low, high = min(edge, math.pi / 2), max(edge, math.pi / 2)
    at_low = _on_ellipse(clay, first, trial, size, products, low)[0]
    bracket = low, at_low, high, _on_ellipse(clay, first, trial, size, products, high)[0]
    for _ in range(MAX_TRIES):
        angle = guess(bracket)
        miss, mean, grown = _on_ellipse(clay, first, trial, size, products, angle)
        if found(bracket, angle, miss):
            return mean, grown, angle
        bracket = narrowed(bracket, angle, miss)
    return math.nan, math.nan, math.nan


@subroutine
def _respond(clay: Clay, before: Array, strain: Array, size: float, stress: Array) -> tuple[float, float]:
    """Write the stress. Returns pc, and q / (M p) if the soil yields."""
    centre = (before[0] + before[1] + before[2]) / 3
    volume = strain[0] + strain[1] + strain[2]
    first = max(clay.suction - centre, 1e-9 * clay.suction)
    ss = 0.0
    se = 0.0
    ee = 0.0
    for i in range(len(stress)):
        s, e, twice = (before[i] - centre, strain[i] - volume / 3, 1) if i < 3 else (before[i], strain[i] / 2, 2)
        ss = ss + twice * s * s
        se = se + twice * s * e
        ee = ee + twice * e * e
    mean = first * math.exp(min(max(-volume / clay.swelling, -20.0), 20.0))
    shear, deviator = _elastic(clay, first, mean, (ss, se, ee))
    kept = 1.0
    ratio = 0.0
    if (deviator / clay.slope) ** 2 + mean * (mean - size) > 1e-12 * size**2:
        mean, size, angle = _return(clay, first, mean, size, (ss, se, ee))
        shear, deviator = _elastic(clay, first, mean, (ss, se, ee))
        kept = min(clay.slope * size * math.sin(angle) / (2 * deviator + 1e-300), 1.0)
        ratio = math.tan(angle / 2)
    for i in range(len(stress)):
        if i < 3:
            stress[i] = kept * (before[i] - centre + 2 * shear * (strain[i] - volume / 3)) + clay.suction - mean
        else:
            stress[i] = kept * (before[i] + shear * strain[i])
    return size, ratio


@implements(Clay)
def update(clay: Clay, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array) -> int:
    count = len(stress)
    size = max(state.cap, 2 * clay.suction)
    state.cap, ratio = _respond(clay, before, strain, size, stress)
    nudged = point.work[OWN, :count]
    moved = point.work[OWN + 1, :count]
    for j in range(len(tangent)):
        for i in range(count):
            nudged[i] = strain[i] + NUDGE * clay.swelling * (i == j)
        _respond(clay, before, nudged, size, moved)
        for i in range(count):
            tangent[i, j] = (moved[i] - stress[i]) / (NUDGE * clay.swelling)
    return FAILED if math.isnan(ratio) else IN_SHEAR if ratio > CRITICAL else HARDENING
