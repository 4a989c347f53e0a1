"""Fracture-grouted nails in clay: from site tests to the material and the bond of a model.

Equation numbers are those of Cheng, Au, Pearson & Li, "An innovative Geonail system for soft ground stabilization"
(2013). A value may carry its own unit; bare numbers, in and out, are in `units`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fem.model.input.validation import validated
from fem.model.tables.regions import Size
from materials.base.tables import Table
from materials.base.units import Force, Invalid, Number, Stress
from materials.models.mohr_coulomb import MohrCoulomb

__all__ = ["bond", "improve", "improvement_ratios", "network_factor", "regrouting_pressure"]

Value = float | str
Positive = Annotated[Stress, Field(gt=0)]
Ratio = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(gt=0, le=1)]
Replacement = Annotated[Number, Field(gt=0, lt=1)]

RESIDUAL_EXCESS = 0.1  # equation 6: the share of the excess pore pressure that may remain


@dataclass(frozen=True)
class Ratios:
    strength: float
    stiffness: float


class _Arguments(Table):
    units: Literal["SI", "US"]


class _UndrainedClay(MohrCoulomb):
    @model_validator(mode="after")
    def _check_undrained(self) -> Self:
        if self.friction:
            remedy = "give friction = 0 and the undrained strength as cohesion"
            raise Invalid("friction", "the method is for undrained clay", remedy)
        return self


class _Grouting(_Arguments):
    material: _UndrainedClay
    replacement: Replacement
    grout_strength: Positive
    grout_young: Positive
    strength_ratio: Ratio
    stiffness_ratio: Ratio
    strength_factor: Share | None
    stiffness_factor: Share | None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, factor, grout_key, grout, clay in (
            ("strength_factor", self.strength_factor, "grout_strength", self.grout_strength, self.clay_strength),
            ("stiffness_factor", self.stiffness_factor, "grout_young", self.grout_young, self.clay_young),
        ):
            if grout <= clay:
                raise Invalid(grout_key, f"it is not above the consolidated clay's {clay:g}", "check its units")
            if factor is not None and factor * grout < clay * (1 - 1e-9):
                remedy = f"use at least {clay / grout:.3g}, or leave it out"
                raise Invalid(key, "the grout would count for less than the clay that it replaces", remedy)
        return self

    @property
    def clay_strength(self) -> float:
        return self.strength_ratio * self.material.cohesion

    @property
    def clay_young(self) -> float:
        return self.stiffness_ratio * self.material.young

    def mixed(self, clay: float, grout: float, factor: float | None) -> float:
        """Equations 4 and 5."""
        return clay if factor is None else self.replacement * factor * grout + (1 - self.replacement) * clay


def improve(
    material: Mapping[str, Any],
    *,
    replacement: Value,
    grout_strength: Value,
    grout_young: Value,
    strength_ratio: float = 1.0,
    stiffness_ratio: float = 1.0,
    strength_factor: float | None = None,
    stiffness_factor: float | None = None,
    units: str = "SI",
) -> dict[str, Any]:
    """A copy of an undrained `mohr_coulomb` material with the properties of the grouted mass: equations 4 and 5.

    `replacement` is the grout's share of the volume, and `grout_strength` its shear strength. The ratios are the gains
    from consolidation alone. The factors are the shares of the grout's strength and stiffness that its network brings
    to the mass (see `network_factor`); where one is left out, the grout counts as consolidated clay.
    """
    given = validated(
        _Grouting,
        material=material,
        replacement=replacement,
        grout_strength=grout_strength,
        grout_young=grout_young,
        strength_ratio=strength_ratio,
        stiffness_ratio=stiffness_ratio,
        strength_factor=strength_factor,
        stiffness_factor=stiffness_factor,
        units=units,
    )
    improved = dict(
        material,
        cohesion=given.mixed(given.clay_strength, given.grout_strength, given.strength_factor),
        young=given.mixed(given.clay_young, given.grout_young, given.stiffness_factor),
    )
    if gradient := given.material.cohesion_gradient:  # only the clay's part rises with depth
        improved["cohesion_gradient"] = given.mixed(given.strength_ratio * gradient, 0.0, given.strength_factor)
    return improved


class _Comparison(_Arguments):
    before: _UndrainedClay
    after: _UndrainedClay

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.before.cohesion:
            raise Invalid("before.cohesion", "a ratio to zero has no value", "give the strength at the depth tested")
        return self


def improvement_ratios(before: Mapping[str, Any], after: Mapping[str, Any], *, units: str = "SI") -> Ratios:
    """The `strength` and `stiffness` of one material over those of another: equations 1 to 3."""
    given = validated(_Comparison, before=before, after=after, units=units)
    return Ratios(given.after.cohesion / given.before.cohesion, given.after.young / given.before.young)


class _Trial(_Arguments):
    mass: Positive
    consolidated: Positive
    grout: Positive
    replacement: Replacement

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.grout <= self.consolidated:
            raise Invalid("grout", f"it is not above the consolidated clay's {self.consolidated:g}", "check its units")
        most = self.consolidated + self.replacement * (self.grout - self.consolidated)
        if not self.consolidated <= self.mass <= most:
            cause = f"this clay and grout can give only {self.consolidated:g} to {most:g}"
            raise Invalid("mass", cause, "check the test results, their units and the replacement")
        return self


def network_factor(*, mass: Value, consolidated: Value, grout: Value, replacement: Value, units: str = "SI") -> float:
    """The factor of equation 4 or 5 that a site trial implies, from three strengths or three moduli."""
    trial = validated(_Trial, mass=mass, consolidated=consolidated, grout=grout, replacement=replacement, units=units)
    return min((trial.mass - (1 - trial.replacement) * trial.consolidated) / (trial.replacement * trial.grout), 1.0)


class _Piezometer(_Arguments):
    baseline: Stress
    peak: Stress

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.peak < self.baseline:
            raise Invalid("peak", "it is under the baseline", "give the highest pore pressure read during grouting")
        return self


def regrouting_pressure(*, baseline: Value, peak: Value, units: str = "SI") -> float:
    """The pore pressure to which the clay must fall back before it is grouted again: equation 6."""
    read = validated(_Piezometer, baseline=baseline, peak=peak, units=units)
    return read.baseline + RESIDUAL_EXCESS * (read.peak - read.baseline)


class _PullOut(_Arguments):
    pull_out: Annotated[Force, Field(gt=0)]
    length: Size
    friction_loss: Annotated[Force, Field(ge=0)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.friction_loss >= self.pull_out:
            remedy = "give the friction along the free length only, which is less than pull_out"
            raise Invalid("friction_loss", "it leaves no force for the bond", remedy)
        return self


def bond(*, pull_out: Value, length: Value, friction_loss: Value = 0.0, units: str = "SI") -> dict[str, float]:
    """A cable's `bond` from a test's ultimate force, bonded length and friction in the free length: equation 7."""
    test = validated(_PullOut, pull_out=pull_out, length=length, friction_loss=friction_loss, units=units)
    return dict(strength=(test.pull_out - test.friction_loss) / test.length)
