"""Mohr-Coulomb with dilation and a tension cut-off. Cohesion may rise with depth, or soften."""

from __future__ import annotations

import math
from typing import Annotated, Literal, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, model_validator

from materials.base.units import Angle, Invalid, Length, LineForce, Stress, Units, UnitWeight
from materials.kernels.coulomb_return import NO_CUT_OFF
from materials.law import Law
from materials.material import Envelope, Material
from materials.models.coulomb import Coulomb
from materials.models.elastic import Graded
from materials.models.softening import STATE, Softening
from materials.reduction import FULL_STRENGTH, Reduction


class Frictional(Material):
    """A material whose strength is Mohr-Coulomb's."""

    cohesion: Annotated[Stress, Field(ge=0)]
    """The effective cohesion. With no friction, it is the undrained strength."""
    friction: Annotated[Angle, Field(ge=0, lt=90)]
    """The effective angle of friction."""
    dilation: Annotated[Angle, Field(ge=0, lt=90)] = 0.0
    """The angle of dilation at failure."""
    tension: Annotated[Stress, Field(ge=0)] | None = None
    """The tensile strength, or tension cut-off. Default: the apex of the envelope."""

    @model_validator(mode="after")
    def _check_strength(self) -> Self:
        if self.dilation > self.friction:
            raise Invalid("dilation", "it is above the friction angle", "use at most the friction angle")
        if self.cohesion == self.friction == 0 and not self.gains_cohesion:
            raise Invalid("cohesion", "the soil has no strength", "give a cohesion or a friction angle above zero")
        return self

    @property
    def gains_cohesion(self) -> bool:
        """With depth."""
        return False

    @property
    def friction_angle(self) -> float:
        return self.friction

    @property
    def dilates(self) -> bool:
        return self.dilation > 0

    def coulomb_strength(self, y: Array) -> tuple[Array | float, float]:
        return (self.envelope(y) or self.coulomb_envelope())[:2]

    def coulomb_envelope(self, more_cohesion: Array | float = 0.0) -> Envelope:
        tension = math.inf if self.tension is None else self.tension
        return self.cohesion + more_cohesion, math.tan(math.radians(self.friction)), tension

    def coulomb_radius(self, centre: Array, cohesion: Array | float) -> Array:
        """Ground that meets its cut-off would open, which trapped water prevents. So it goes on to the corner."""
        sine, cosine = math.sin(math.radians(self.friction)), math.cos(math.radians(self.friction))
        radius = cohesion * cosine + centre * sine
        if self.tension is None:
            return radius
        return np.maximum(radius, (cohesion * cosine - self.tension * sine) / (1 - sine))

    def coulomb_law(self, reduction: Reduction, gradient: float = 0.0, datum: float = 0.0) -> Law:
        scale, friction, dilation = reduction.strengths(self.friction, self.dilation)
        per_cohesion = 2 * scale * math.cos(friction)
        tension = NO_CUT_OFF if self.tension is None else self.tension / reduction.factor
        constants = math.sin(friction), math.sin(dilation), per_cohesion * self.cohesion, per_cohesion * gradient
        return Law(Coulomb(*constants, datum, tension), symmetric=dilation == friction)


class MohrCoulomb(Graded, Frictional):
    model: Literal["mohr_coulomb"]
    """Elastic and perfectly plastic Mohr-Coulomb soil, which may also soften."""
    cohesion_gradient: Annotated[UnitWeight, Field(ge=0)] = 0.0
    """The gain in cohesion for each unit of depth under the datum."""
    residual_cohesion: Annotated[Stress, Field(ge=0)] | None = None
    """The cohesion that is left after softening. Give it together with `softening_slip`. Default: no softening."""
    softening_slip: Annotated[Length, Field(gt=0)] | None = None
    """The slip across a shear band over which the cohesion falls to its residual."""
    fracture_energy: Annotated[LineForce, Field(gt=0)] | None = None
    """The work to open a unit area of crack, which softens the tensile strength. Default: no softening."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cohesion_gradient and self.datum is None:
            raise Invalid(
                "datum", "cohesion_gradient needs a level to count from", "give the y at which `cohesion` holds"
            )
        if (self.residual_cohesion is None) != (self.softening_slip is None):
            raise Invalid("softening_slip", "it goes with residual_cohesion", "give both or neither")
        if (self.residual_cohesion or 0) > self.cohesion:
            raise Invalid("residual_cohesion", "it is above the peak cohesion", "use at most `cohesion`")
        if self.fracture_energy and not self.tension:
            raise Invalid(
                "tension", "a crack needs a tensile strength to lose", "give one, or leave out fracture_energy"
            )
        return self

    @property
    def gains_cohesion(self) -> bool:
        return self.cohesion_gradient > 0

    def envelope(self, y: Array) -> Envelope:
        return self.coulomb_envelope(self.cohesion_gradient * np.maximum((self.datum or 0.0) - y, 0))

    @property
    def _lasting(self) -> float:
        """The fraction of the cohesion that counts in an undrained strength: soil that softens has its residual."""
        return 1.0 if self.residual_cohesion is None else self.residual_cohesion / (self.cohesion or 1)

    def undrained_strength(self, centre: Array, y: Array) -> Array:
        return self.coulomb_radius(centre, self._lasting * self.envelope(y)[0])

    def undrained_law(self, units: Units) -> Law:
        lasting = self.model_copy(update={"dilation": 0.0, "cohesion": self._lasting * self.cohesion})
        return lasting.coulomb_law(FULL_STRENGTH, self._lasting * self.cohesion_gradient, self.datum or 0.0)

    def widest_band(self, units: Units) -> float:
        return (
            2 * self.young * self.fracture_energy / self.tension**2
            if self.fracture_energy and self.tension
            else math.inf
        )

    def law(self, units: Units, reduction: Reduction = FULL_STRENGTH) -> Law:
        law = self.coulomb_law(reduction, self.cohesion_gradient, self.datum or 0.0)
        if not (self.softening_slip or self.fracture_energy):
            return law
        residual = law.constants.limit * (self.residual_cohesion or 0) / (self.cohesion or 1)
        opening = 2 * self.fracture_energy / self.tension if self.fracture_energy and self.tension else math.inf
        constants = Softening(law.constants, residual, self.softening_slip or math.inf, opening)
        return Law(constants, STATE, symmetric=law.symmetric, softening=True, slips=True)
