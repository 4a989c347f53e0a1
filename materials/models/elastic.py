"""Linear isotropic elasticity."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, model_validator

from materials.base.units import Invalid, Length, Stress, Units, UnitWeight
from materials.kernels.tensors import ELASTIC, add_elastic
from materials.law import Law, Point, implements
from materials.material import Material, Poisson, laterally_confined
from materials.reduction import FULL_STRENGTH, Reduction


def bulk_and_shear(young: float, poisson: float) -> tuple[float, float]:
    return young / (3 * (1 - 2 * poisson)), young / (2 * (1 + poisson))


class Hookean(Material):
    """A material whose elastic moduli are constant."""

    young: Annotated[Stress, Field(gt=0)]
    """Young's modulus."""
    poisson: Poisson
    """Poisson's ratio."""

    def moduli(self, units: Units) -> tuple[float, float]:
        return bulk_and_shear(self.young, self.poisson)

    def at_rest(self) -> float:
        return laterally_confined(self.poisson) if self.k0 is None else self.k0


class Graded(Hookean):
    """One whose Young's modulus may rise with depth."""

    young_gradient: Annotated[UnitWeight, Field(ge=0)] = 0.0
    """The gain in Young's modulus for each unit of depth under the datum."""
    datum: Length | None = None
    """The level from which gradients count."""

    @model_validator(mode="after")
    def _check_datum(self) -> Self:
        if self.young_gradient and self.datum is None:
            raise Invalid("datum", "young_gradient needs a level to count from", "give the y at which `young` holds")
        return self

    def moduli_at(self, units: Units, y: Array) -> Array:
        gain = self.young_gradient * np.maximum((self.datum or 0.0) - y, 0)
        return (1 + gain / self.young)[..., None] * self.moduli(units)


class Elastic(Graded):
    has_strength: ClassVar[bool] = False
    model: Literal["elastic"]
    """Linear isotropic elasticity, with no strength."""

    def law(self, units: Units, reduction: Reduction = FULL_STRENGTH) -> Law:
        return Law(Linear())


class Linear(NamedTuple):
    """The moduli belong to the point, so this law has no constants."""

    unused: float = 0.0


@implements(Linear)
def update(law: Linear, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array) -> int:
    add_elastic(point.bulk, point.shear, before, strain, stress)
    return ELASTIC
