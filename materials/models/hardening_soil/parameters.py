"""Hardening Soil (Schanz, Vermeer & Bonnier, "The hardening soil model: formulation and verification"): its parameters.

The cone's Ei and the cap's alpha and H are found together, so that at the reference pressure the soil has `e50` in a
drained triaxial test, and `eoed` and `k0_nc` in an oedometer's first loading. With no friction there is no cap.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, model_validator

from materials.base.units import Angle, Invalid, Number, Stress, Units, reading_in
from materials.kernels.roots import MAX_TRIES, guess, narrowed
from materials.kernels.tensors import minor_compression
from materials.law import Law
from materials.material import Envelope, Poisson
from materials.models.elastic import bulk_and_shear
from materials.models.hardening_soil import update as hardening_law
from materials.models.hardening_soil.bricks import Bricks
from materials.models.hardening_soil.surfaces import (
    FLOOR,
    Surfaces,
    cap_to_hold,
    dilatancy,
    level,
    scaled,
    slip_to_hold,
)
from materials.models.hardening_soil.update import Hardening, SmallStrain
from materials.models.mohr_coulomb import Frictional
from materials.models.preconsolidation import Past, Preconsolidated
from materials.reduction import FULL_STRENGTH, Reduction

Modulus = Annotated[Stress, Field(gt=0)]
MARGIN = 0.02  # of 1 / Eoed: the least that the cap must add to the compliance, in volume and in shear
NO_CAP = 1e4  # times the reference pressure: the past stress of soil with no friction, which no load will reach
MET = 1e-10  # of e50: a miss that ends the search
MISSED = 0.03  # a shortfall that earns a warning
PIECES = 32  # of the path to half the strength, for the integral of its strain


class HardeningSoil(Preconsolidated, Frictional):
    model: Literal["hardening_soil"]
    """Hardening Soil, with the parameters of PLAXIS's Hardening Soil and HS small."""
    friction: Annotated[Angle, Field(ge=0, lt=90)]
    """The effective angle of friction. With 0 the soil has no cap, and the same stiffness at every stress."""
    e50: Modulus
    """The secant modulus at half the strength, in a drained triaxial test at the reference pressure."""
    eoed: Modulus | None = None
    """The tangent modulus in an oedometer, with the reference pressure as its vertical stress. Default: `e50`."""
    eur: Modulus | None = None
    """Young's modulus in unloading and reloading, at the reference pressure. Default: 3 `e50`."""
    exponent: Annotated[Number, Field(ge=0, le=1)]
    """m. Each modulus grows as (s3 + c cot phi)^m."""
    reference_pressure: Modulus | None = None
    """The stress at which the moduli are given. Default: 100 kPa."""
    poisson: Poisson = 0.2
    """Poisson's ratio in unloading."""
    failure_ratio: Annotated[Number, Field(ge=0.1, lt=1)] = 0.9
    """Rf, the strength over the hyperbola's asymptote."""
    tension: Annotated[Stress, Field(ge=0)] = 0.0
    """The tensile strength, or tension cut-off."""
    g0: Modulus | None = None
    """The shear modulus at very small strain, at the reference pressure. Give it together with `gamma07`."""
    gamma07: Annotated[Number, Field(gt=0, le=0.01)] | None = None
    """The shear strain at which the elastic secant shear modulus has fallen to 0.722 `g0`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        units = reading_in.get()
        if (self.g0 is None) != (self.gamma07 is None):
            raise Invalid("gamma07", "it goes with g0", "give both for small-strain stiffness, or neither")
        if self._eur <= (least := 1.001 * self._initial):
            cause = "the soil would be no stiffer in unloading than at the start of first loading"
            raise Invalid("eur", cause, f"use over {least:.4g} {units.stress}; three times e50 is usual")
        if self.g0 is not None and self.g0 < (least := bulk_and_shear(self._eur, self.poisson)[1]):
            cause = "it is under the shear modulus that eur gives"
            raise Invalid("g0", cause, f"use at least {least:.4g} {units.stress}")
        if not self.has_cap:
            return self
        sine = math.sin(math.radians(self.friction))
        if self.past.k0_nc <= (least := (1 - sine) / (1 + sine)):
            raise Invalid("k0_nc", "the soil would fail at rest", f"use over {least:.3g}")
        if (self.eoed or self.e50) > (most := self.stiffest_eoed(units)):
            cause = "no cap can make the soil so stiff in an oedometer" + (
                "" if self.eoed else ", and its default is e50"
            )
            remedy = f"use at most {_rounded_down(most):.3g} {units.stress}, or raise e50, eur or k0_nc"
            raise Invalid("eoed", cause, remedy)
        return self

    @property
    def _eur(self) -> float:
        return self.eur or 3 * self.e50

    @property
    def _initial(self) -> float:
        return 2 * self.e50 / (2 - self.failure_ratio)

    @property
    def has_cap(self) -> bool:
        return self.friction > 0

    def unfit_for_plane_stress(self) -> tuple[str, str] | None:
        if self.g0 is not None and not self.undrained:
            return "g0", "small-strain stiffness is for ground, not a plate"
        return super().unfit_for_plane_stress()

    def doubts(self, units: Units) -> Iterator[str]:
        if not self.has_cap:
            if unused := [key for key in ("eoed", "exponent", "ocr", "pop", "k0_nc") if getattr(self, key)]:
                yield (
                    "has no friction, so it has no cap, and the same stiffness at every stress. These keys then have "
                    f"no effect: {', '.join(unused)}. If it stiffens with depth, give it in layers."
                )
        elif (secant := self._secant(units, self.surfaces(units))) < (1 - MISSED) * self.e50:
            yield (
                f"cannot meet its e50: in a triaxial test it has {secant:.4g} {units.stress}. So low an eoed "
                "makes the cap too soft. Raise eoed or eur, or lower e50."
            )

    @property
    def unloading_poisson(self) -> float:
        return self.poisson

    def _pressure(self, units: Units) -> float:
        return self.reference_pressure or 100 * units.kilopascal

    def derived(self, units: Units) -> dict[str, float]:
        defaults = dict(eoed=self.eoed or self.e50, eur=self._eur, reference_pressure=self._pressure(units))
        if not self.has_cap:
            return {"k0": self.at_rest(), "eur": self._eur}
        return super().derived(units) | defaults

    def _cone(self, units: Units, initial: float | None = None) -> Surfaces:
        """With no cap yet. By default its Ei is that which gives `e50` without one."""
        angle = math.radians(self.friction)
        initial = initial or self._initial
        sine = math.sin(angle)
        cohesion = self.cohesion * math.cos(angle)
        hyperbola = self.exponent, initial, initial / self._eur, self.failure_ratio
        dilation = math.sin(math.radians(self.dilation))
        return Surfaces(sine, cohesion, cohesion + sine * self._pressure(units), *hyperbola, dilation, 1.0, 0.0)

    def _without_cap(self, units: Units, cone: Surfaces) -> tuple[float, float]:
        """The strains of volume and of shear for each unit of vertical stress, along K0 at the reference pressure."""
        k0 = self.past.k0_nc
        top = self._pressure(units)
        low, high = (slip_to_hold(cone, (stress, k0 * stress, k0 * stress)) for stress in (0.9999 * top, 1.0001 * top))
        slip = (high - low) / (2e-4 * top)
        sine = dilatancy(cone, top, k0 * top)[0]
        young = self._eur * scaled(cone, level(cone, k0 * top)[0])
        volume = (1 + 2 * k0) * (1 - 2 * self.poisson) / young - sine * slip
        return volume, 2 * (1 + self.poisson) * (1 - k0) / (3 * young) + (3 - sine) * slip / 6

    def stiffest_eoed(self, units: Units) -> float:
        volume, shear = self._without_cap(units, self._cone(units))
        return (1 - MARGIN) / max(volume, 1.5 * shear)

    def _with_cap(self, units: Units, initial: float) -> Surfaces:
        """The surfaces with an Ei, and with the cap that then gives `eoed` and `k0_nc`."""
        cone = self._cone(units, initial)
        k0 = self.past.k0_nc
        top = self._pressure(units)
        volume, shear = np.array([1, 2 / 3]) / (self.eoed or self.e50) - self._without_cap(units, cone)
        mean = (1 + 2 * k0) / 3
        deviator = 1 - k0
        alpha = math.sqrt(deviator / mean * volume / shear)
        radius = math.hypot(mean, deviator / alpha)
        modulus = radius / (volume * scaled(cone, level(cone, radius * top)[0]))
        return cone._replace(alpha=alpha, cap_modulus=float(modulus))

    def _secant(self, units: Units, soil: Surfaces) -> float:
        """E50 of a drained triaxial test at the reference pressure, on a sample with this soil's preconsolidation."""
        cell = self._pressure(units)
        ends = np.linspace(0, soil.reference / (1 - soil.sin_friction), PIECES + 1)  # q, up to half the strength
        slips = np.diff([slip_to_hold(soil, (cell + q, cell, cell)) for q in ends])
        caps = np.array([cap_to_hold(soil, (cell + q, cell, cell)) for q in ends])
        caps = np.maximum(caps, self.past.ocr * cell + self.past.pop)
        middles = (ends[1:] + ends[:-1]) / 2
        sines = np.array([dilatancy(soil, cell + q, cell)[0] for q in middles])
        moduli = [soil.cap_modulus * scaled(soil, level(soil, cap)[0]) for cap in (caps[1:] + caps[:-1]) / 2]
        axial_over_volume = 1 / 3 + middles / (soil.alpha**2 * (cell + middles / 3))
        strain = ends[-1] / self._eur + slips @ (1 - sines) / 2 + (np.diff(caps) / moduli) @ axial_over_volume
        return float(ends[-1] / strain)

    def surfaces(self, units: Units) -> Surfaces:
        return _calibrated(self, units) if self.has_cap else self._cone(units)._replace(cap_modulus=self._eur)

    def cap_over_vertical(self, units: Units) -> float:
        return cap_to_hold(self.surfaces(units), (1.0, self.past.k0_nc, self.past.k0_nc))

    def law(self, units: Units, reduction: Reduction = FULL_STRENGTH) -> Law:
        bound = self.coulomb_law(reduction)
        if reduction.perfectly_plastic:
            return bound
        past = self.past if self.has_cap else Past(1.0, NO_CAP * self._pressure(units), 1.0)
        return self._law(units, bound, past)

    def law_with(self, units: Units, past: Past) -> Law:
        return self._law(units, self.coulomb_law(FULL_STRENGTH), past)

    def _law(self, units: Units, bound: Law, past: Past) -> Law:
        bulk, shear = bulk_and_shear(self._eur, self.poisson)
        surfaces = self.surfaces(units)._replace(sin_dilation=bound.constants.sin_dilation)
        soil = Hardening(surfaces, bound.constants, bulk, shear, past)
        if self.g0 is None or self.gamma07 is None or self.g0 <= shear:
            return Law(soil, hardening_law.STATE, hardening_law.start, symmetric=False, hardening=True)
        small = SmallStrain(soil, Bricks.of(self.g0 / shear, self.gamma07), 1 + self._eur / (2 * self.e50))
        return Law(small, hardening_law.SMALL_STATE, hardening_law.start, symmetric=False, hardening=True)

    def undrained_law(self, units: Units) -> Law:
        return self.model_copy(update={"dilation": 0.0}).law(units)

    def moduli(self, units: Units) -> tuple[float, float]:
        return bulk_and_shear(self._eur, self.poisson)

    def stiffest_moduli(self, units: Units, stress: Array) -> Array:
        cone = self._cone(units)
        (bulk, shear) = self.moduli(units)
        levels = np.maximum((cone.cohesion + cone.sin_friction * minor_compression(stress)) / cone.reference, FLOOR)
        return (levels**self.exponent * max((self.g0 or 0) / shear, 1))[..., None] * [bulk, shear]

    def envelope(self, y: Array) -> Envelope:
        return self.coulomb_envelope()

    def undrained_strength(self, centre: Array, y: Array) -> Array:
        return self.coulomb_radius(centre, self.cohesion)

    @property
    def least_undrained_strength(self) -> float:
        return float(self.coulomb_radius(np.array(0.0), self.cohesion))


@lru_cache(maxsize=64)
def _calibrated(soil: HardeningSoil, units: Units) -> Surfaces:
    """The cap adds strain to a triaxial test, so the cone is stiffened until the two together give `e50`."""

    def miss(compliance: float) -> float:
        return soil.e50 / soil._secant(units, soil._with_cap(units, 1 / compliance)) - 1

    stiffest = (1 - soil.failure_ratio / 2) / soil._eur  # the cone then adds no strain up to half the strength
    softest = 1 / soil._initial
    compliance = stiffest
    bracket = (stiffest, miss(stiffest), softest, miss(softest))
    if bracket[3] <= MET:  # the cap is not reached
        return soil._with_cap(units, soil._initial)
    if bracket[1] >= 0:  # the cap alone is too soft
        return soil._with_cap(units, 1 / stiffest)
    for _ in range(MAX_TRIES):
        compliance = guess(bracket)
        if abs(missed := miss(compliance)) < MET:
            break
        bracket = narrowed(bracket, compliance, missed)
    return soil._with_cap(units, 1 / compliance)


def _rounded_down(value: float) -> float:
    unit = 10 ** (math.floor(math.log10(value)) - 2)
    return float(math.floor(value / unit) * unit)
