"""Hardening Soil (Schanz, Vermeer & Bonnier, "The hardening soil model: formulation and verification"): its parameters.

The cap's alpha and H are those that give `eoed` and `k0_nc` in an oedometer at the reference pressure.
"""

from __future__ import annotations

import math
from typing import Annotated, Literal, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, model_validator

from materials import hardening_law
from materials.bricks import Bricks
from materials.elastic import bulk_and_shear
from materials.hardening_law import Hardening, SmallStrain
from materials.hardening_surfaces import FLOOR, Surfaces, dilatancy, level, scaled, slip_to_hold
from materials.law import Law
from materials.mohr_coulomb import Frictional
from materials.parameters import Envelope, Poisson
from materials.preconsolidation import Preconsolidated
from materials.reduction import FULL_STRENGTH, Reduction
from materials.tensors import minor_compression
from materials.units import Angle, Invalid, Number, Stress, Units, reading_in

Modulus = Annotated[Stress, Field(gt=0)]
MARGIN = 0.02  # of 1 / Eoed: the least that the cap must add to the compliance, in volume and in shear


class HardeningSoil(Preconsolidated, Frictional):
    model: Literal["hardening_soil"]
    friction: Annotated[Angle, Field(gt=0, lt=90)]
    e50: Modulus  # these three are at the reference pressure
    eoed: Modulus | None = None
    eur: Modulus | None = None
    exponent: Annotated[Number, Field(ge=0, le=1)]
    reference_pressure: Modulus | None = None
    poisson: Poisson = 0.2  # in unloading
    failure_ratio: Annotated[Number, Field(ge=0.1, lt=1)] = 0.9
    tension: Annotated[Stress, Field(ge=0)] = 0.0
    g0: Modulus | None = None
    gamma07: Annotated[Number, Field(gt=0, le=0.01)] | None = None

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
    def unloading_poisson(self) -> float:
        return self.poisson

    def _pressure(self, units: Units) -> float:
        return self.reference_pressure or 100 * units.kilopascal

    def derived(self, units: Units) -> dict[str, float]:
        defaults = dict(eoed=self.eoed or self.e50, eur=self._eur, reference_pressure=self._pressure(units))
        return super().derived(units) | defaults

    def _cone(self, units: Units) -> Surfaces:
        """With no cap yet."""
        angle = math.radians(self.friction)
        sine, cohesion = math.sin(angle), self.cohesion * math.cos(angle)
        hyperbola = self.exponent, self._initial, self._initial / self._eur, self.failure_ratio
        dilation = math.sin(math.radians(self.dilation))
        return Surfaces(sine, cohesion, cohesion + sine * self._pressure(units), *hyperbola, dilation, 1.0, 0.0)

    def _without_cap(self, units: Units) -> tuple[float, float]:
        """The strains of volume and of shear for each unit of vertical stress, along K0 at the reference pressure."""
        cone, k0, top = self._cone(units), self.past.k0_nc, self._pressure(units)
        low, high = (slip_to_hold(cone, (stress, k0 * stress, k0 * stress)) for stress in (0.9999 * top, 1.0001 * top))
        slip, sine = (high - low) / (2e-4 * top), dilatancy(cone, top, k0 * top)[0]
        young = self._eur * scaled(cone, level(cone, k0 * top)[0])
        volume = (1 + 2 * k0) * (1 - 2 * self.poisson) / young - sine * slip
        return volume, 2 * (1 + self.poisson) * (1 - k0) / (3 * young) + (3 - sine) * slip / 6

    def stiffest_eoed(self, units: Units) -> float:
        volume, shear = self._without_cap(units)
        return (1 - MARGIN) / max(volume, 1.5 * shear)

    def surfaces(self, units: Units) -> Surfaces:
        cone, k0, eoed, top = self._cone(units), self.past.k0_nc, self.eoed or self.e50, self._pressure(units)
        volume, shear = np.array([1, 2 / 3]) / eoed - self._without_cap(units)
        mean, deviator = (1 + 2 * k0) / 3, 1 - k0
        alpha = math.sqrt(deviator / mean * volume / shear)
        radius = math.hypot(mean, deviator / alpha)
        return cone._replace(
            alpha=alpha, cap_modulus=float(radius / (volume * scaled(cone, level(cone, radius * top)[0])))
        )

    def law(self, units: Units, reduction: Reduction = FULL_STRENGTH) -> Law:
        bound = self.coulomb_law(reduction)
        if reduction.flow != "own":  # a collapse load does not depend on stiffness, so the moduli stay as they are
            return bound
        bulk, shear = bulk_and_shear(self._eur, self.poisson)
        surfaces = self.surfaces(units)._replace(sin_dilation=bound.constants.sin_dilation)
        soil = Hardening(surfaces, bound.constants, bulk, shear, self.past)
        if self.g0 is None or self.gamma07 is None or self.g0 <= shear:
            return Law(soil, hardening_law.STATE, hardening_law.start, symmetric=False, hardening=True)
        small = SmallStrain(soil, Bricks.of(self.g0 / shear, self.gamma07), 1 + self._eur / (2 * self.e50))
        return Law(small, hardening_law.SMALL_STATE, hardening_law.start, symmetric=False, hardening=True)

    def undrained_law(self, units: Units, factor: float) -> Law:
        return self.model_copy(update={"dilation": 0.0}).law(units, Reduction(factor))

    def moduli(self, units: Units) -> tuple[float, float]:
        return bulk_and_shear(self._eur, self.poisson)

    def stiffest_moduli(self, units: Units, stress: Array) -> Array:
        cone, (bulk, shear) = self._cone(units), self.moduli(units)
        levels = np.maximum((cone.cohesion + cone.sin_friction * minor_compression(stress)) / cone.reference, FLOOR)
        return (levels**self.exponent * max((self.g0 or 0) / shear, 1))[..., None] * [bulk, shear]

    def envelope(self, y: Array) -> Envelope:
        return self.coulomb_envelope()

    def undrained_strength(self, centre: Array, y: Array, factor: float) -> Array:
        return self.coulomb_radius(centre, self.cohesion, factor)


def _rounded_down(value: float) -> float:
    unit = 10 ** (math.floor(math.log10(value)) - 2)
    return float(math.floor(value / unit) * unit)
