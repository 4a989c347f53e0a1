"""Modified Cam-Clay (Roscoe & Burland, "On the generalised stress-strain behaviour of wet clay"). With p a compression:

    yield       q^2 / M^2 + p (p - pc) <= 0, with associated flow        M = 6 sin phi / (3 - sin phi)
    elasticity  dp / p = d ev_e / k,                                     k = Cs / (ln 10 (1 + e))
    hardening   d pc / pc = d ev_p / (l - k),                            l = Cc / (ln 10 (1 + e))

Both are integrated exactly. With u = q / (M p), a point on the ellipse has p = pc / (1 + u^2), so the return is one
equation in u.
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
from materials.kernels.roots import MAX_TRIES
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
CLOSE = 1e-14  # the change in u that ends the return
TRUSTED_STEPS = 10  # of Newton's method. After them, every other step halves the bracket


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


class Trial(NamedTuple):
    """What the return needs to know of a step."""

    first: float  # p before it
    mean: float  # p if it were elastic
    size: float  # pc before it
    products: Triple  # s : s, s : e and e : e, of the deviators of the old stress and of the strain


class OnEllipse(NamedTuple):
    ratio: float  # u = q / (M p)
    mean: float  # p
    size: float  # pc
    shear: float  # the secant shear modulus
    deviator: float  # q of the trial stress, with that modulus
    miss: float  # in the flow rule
    slope: float  # of the miss against u


@subroutine
def _secant(growth: float, ratio: float) -> tuple[float, float]:
    """(e^x - 1) / x and its derivative, given x and e^x. Near zero they are summed as series."""
    x = growth
    if abs(x) < 0.01:
        return 1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x / 720)))), 1 / 2 + x / 3
    secant = (ratio - 1) / x
    return secant, (ratio - secant) / x


@subroutine
def _trial_deviator(products: Triple, shear: float) -> float:
    return math.sqrt(max(1.5 * (products[0] + 4 * shear * (products[1] + shear * products[2])), 0.0))


@subroutine
def _on_ellipse(clay: Clay, trial: Trial, logs: tuple[float, float], u: float) -> OnEllipse:
    """`logs` are those of the trial p over the old pc, and over the old p. Each `d_` is a derivative by u."""
    w = 1 + u * u  # pc / p
    in_series = 1 / (1 / clay.swelling + 1 / clay.hardening)
    plastic = in_series * (logs[0] + math.log(w))  # the plastic compression
    d_plastic = in_series * 2 * u / w
    size = trial.size * math.exp(plastic / clay.hardening)
    mean = size / w

    first_shear = clay.shear_over_bulk * trial.first / clay.swelling
    secant, rise = _secant(logs[1] - plastic / clay.swelling, mean / trial.first)
    shear = clay.shear + first_shear * secant
    d_shear = -first_shear * rise * d_plastic / clay.swelling
    deviator = _trial_deviator(trial.products, shear)
    d_deviator = 3 * (trial.products[1] + 2 * shear * trial.products[2]) / (deviator + 1e-300) * d_shear

    q = clay.slope * mean * u
    d_q = clay.slope * mean * (u * d_plastic / clay.hardening + (1 - u * u) / w)
    slip = (deviator - q) / (3 * shear)  # the plastic shear strain
    d_slip = ((d_deviator - d_q) / 3 - slip * d_shear) / shear
    miss = 2 * plastic * u / clay.slope - slip * (1 - u * u)
    d_miss = 2 * (plastic + u * d_plastic) / clay.slope - d_slip * (1 - u * u) + 2 * u * slip
    return OnEllipse(u, mean, size, shear, deviator, miss, d_miss)


@subroutine
def _return(clay: Clay, trial: Trial, guess: float) -> OnEllipse:
    """By Newton's method from a guess of u, which lies between the critical state and where no volume would flow."""
    edge = math.sqrt(max(trial.size / trial.mean - 1, 0.0))
    low, high = min(edge, 1.0), max(edge, 1.0)
    logs = math.log(trial.mean / trial.size), math.log(trial.mean / trial.first)
    u = min(max(guess, low), high)
    for attempt in range(MAX_TRIES):
        point = _on_ellipse(clay, trial, logs, u)
        step = -point.miss / point.slope
        if point.miss == 0 or min(abs(step), high - low) <= CLOSE * (1 + u * u):
            return point
        if point.miss < 0:
            low = u
        else:
            high = u
        trusted = attempt < TRUSTED_STEPS or attempt % 2 == 1
        u = u + step if trusted and low < u + step < high else (low + high) / 2
    return OnEllipse(math.nan, math.nan, math.nan, math.nan, math.nan, math.nan, math.nan)


@subroutine
def _respond(clay: Clay, before: Array, strain: Array, size: float, guess: float, stress: Array) -> tuple[float, float]:
    """Write the stress. Returns pc, and q / (M p) if the soil yields. A `guess` of that ratio may be zero."""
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
    growth = min(max(-volume / clay.swelling, -20.0), 20.0)
    mean = first * math.exp(growth)
    shear = clay.shear + clay.shear_over_bulk * first / clay.swelling * _secant(growth, mean / first)[0]
    deviator = _trial_deviator((ss, se, ee), shear)
    kept = 1.0
    ratio = 0.0
    if (deviator / clay.slope) ** 2 + mean * (mean - size) > 1e-12 * size**2:
        point = _return(clay, Trial(first, mean, size, (ss, se, ee)), guess or deviator / (clay.slope * mean))
        ratio = point.ratio
        mean = point.mean
        size = point.size
        shear = point.shear
        kept = min(clay.slope * mean * ratio / (point.deviator + 1e-300), 1.0)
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
    state.cap, ratio = _respond(clay, before, strain, size, 0.0, stress)
    nudged = point.work[OWN, :count]
    moved = point.work[OWN + 1, :count]
    for j in range(len(tangent)):
        for i in range(count):
            nudged[i] = strain[i] + NUDGE * clay.swelling * (i == j)
        _respond(clay, before, nudged, size, ratio, moved)
        for i in range(count):
            tangent[i, j] = (moved[i] - stress[i]) / (NUDGE * clay.swelling)
    return FAILED if math.isnan(ratio) else IN_SHEAR if ratio > CRITICAL else HARDENING
