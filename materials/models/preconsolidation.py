"""The stress that soil has carried in the past, and the K0 that it leaves. Compression is positive."""

from __future__ import annotations

import math
from typing import Annotated, ClassVar, NamedTuple, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, model_validator

from materials.base.jit import subroutine
from materials.base.units import Angle, Invalid, Number, Stress, Units
from materials.kernels.tensors import YY, Triple
from materials.law import Law
from materials.material import Material, laterally_confined, shared_fields


class Past(NamedTuple):
    ocr: float
    pop: float
    k0_nc: float


class Preconsolidated(Material):
    """Soil whose state has a `cap`: the size of the yield surface that its past stress has left."""

    compacts: ClassVar[bool] = True
    friction: Annotated[Angle, Field(gt=0, lt=90)]
    """The angle of friction at the critical state, in triaxial compression."""
    ocr: Annotated[Number, Field(ge=1)] | None = None
    """The overconsolidation ratio: the greatest past vertical effective stress over today's. Default: 1."""
    pop: Annotated[Stress, Field(ge=0)] | None = None
    """The pre-overburden pressure: the greatest past vertical effective stress minus today's. Give this or `ocr`."""
    k0_nc: Annotated[Number, Field(gt=0, lt=1)] | None = None
    """K0 in first loading. Default: 1 - sin(`friction`)."""

    @model_validator(mode="after")
    def _check_past(self) -> Self:
        if self.ocr is not None and self.pop is not None:
            raise Invalid("pop", "it is given with ocr, and both set the preconsolidation", "give one of them")
        return self

    @property
    def past(self) -> Past:
        return Past(self.ocr or 1.0, self.pop or 0.0, self.k0_nc or 1 - math.sin(math.radians(self.friction)))

    @property
    def unloading_poisson(self) -> float:
        raise NotImplementedError

    @property
    def has_cap(self) -> bool:
        return True

    def law_with(self, units: Units, past: Past) -> Law:
        """Its law at full strength, with states that start from another past."""
        raise NotImplementedError

    def cap_over_vertical(self, units: Units) -> float:
        """The size of the cap that each unit of vertical stress leaves, in first loading at rest."""
        raise NotImplementedError

    def history_from(self, earlier: Material, state: Array, stress: Array, units: Units) -> Array:
        """It keeps the greatest past vertical stress, unless it gives an `ocr` or a `pop` that the earlier did not."""
        if not (isinstance(earlier, Preconsolidated) and self._continues(earlier)):
            return super().history_from(earlier, np.zeros(state.shape, state.dtype), stress, units)
        law = self.law_with(units, self.past._replace(ocr=1.0, pop=0.0))
        kept = shared_fields(state, law.state)
        kept["cap"] *= self.cap_over_vertical(units) / earlier.cap_over_vertical(units)
        assert law.start is not None
        law.start(law.constants, stress, kept, False)
        return kept

    def _continues(self, earlier: Preconsolidated) -> bool:
        own_past = (self.ocr, self.pop) not in ((None, None), (earlier.ocr, earlier.pop))
        return self.has_cap and earlier.has_cap and not own_past

    def _k0(self, ocr: Array) -> Array:
        """Unloading is elastic, until the soil fails in extension."""
        unloaded = self.past.k0_nc * ocr - laterally_confined(self.unloading_poisson) * (ocr - 1)
        return np.minimum(unloaded, math.tan(math.radians(45 + self.friction / 2)) ** 2)

    def at_rest(self) -> float:
        return float(self._k0(np.array(self.past.ocr))) if self.k0 is None else self.k0

    def at_rest_under(self, vertical: Array) -> Array | float:
        if self.k0 is not None or not self.pop:
            return self.at_rest()
        return self._k0(1 + self.pop / np.maximum(vertical, 1e-9 * self.pop))

    def derived(self, units: Units) -> dict[str, float]:
        return {"k0_nc": self.past.k0_nc} | ({} if self.pop else super().derived(units) | {"ocr": self.past.ocr})


@subroutine
def past_stress(past: Past, stress: Array, now: Triple, in_ground: bool) -> Triple:
    """The principal stresses of the past, largest first.

    Ground was loaded by its overburden. A stress that is not at rest, as in a triaxial cell, had the same proportions.
    """
    vertical = max(-stress[YY], 0.0)
    greatest = past.ocr * vertical + past.pop
    if in_ground or vertical == 0:
        return greatest, past.k0_nc * greatest, past.k0_nc * greatest
    return now[0] * greatest / vertical, now[1] * greatest / vertical, now[2] * greatest / vertical
