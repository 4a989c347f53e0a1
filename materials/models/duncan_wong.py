"""Duncan & Wong's hyperbolic soil. With s1 and s3 the major and minor compression, and pa one atmosphere:

    stress level   L   = (s1 - s3) (1 - sin phi) / (2 c cos phi + 2 s3 sin phi)
    loading        Et  = (1 - Rf L)^2 K pa (s3 / pa)^n
    unload-reload  Eur = Kur pa (s3 / pa)^n               while L is under its past maximum
    bulk modulus   B   = Kb pa (s3 / pa)^m                or a constant Poisson's ratio

`secant_moduli` integrates these along a straight strain path. The solver iterates on the result.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, StrictBool, model_validator

from materials.base.jit import kernel, subroutine
from materials.base.units import Invalid, Number, Stress, Units
from materials.kernels.coulomb_return import enforce
from materials.kernels.tensors import BULK, ELASTIC, SHEAR, XX, YY, ZZ, add_elastic, extremes, principal_values
from materials.law import Law, Point, Points, implements
from materials.material import Envelope, Poisson, Sample, laterally_confined
from materials.models.coulomb import Coulomb, line_at
from materials.models.elastic import bulk_and_shear
from materials.models.mohr_coulomb import Frictional
from materials.reduction import FULL_STRENGTH, Reduction

STATE = np.dtype([("past_level", float), ("past_major", float)])
STIFFNESS_JUMP = 7  # Eur / Et at the start, above which random models scatter widely
LEVEL_CAP = 0.95  # keeps a failed point's modulus above zero
# On a path of constant L, such as one-dimensional compression of sand, round-off would choose between loading and
# unloading. So s1 chooses wherever L stays within this fraction of the stress change, over the strength, of its
# maximum.
NEUTRAL = 0.1
SUBSTEP = 0.05  # largest stress change in one substep, as a fraction of the confinement or strength


class Hyperbola(NamedTuple):
    loading: float
    unloading: float
    exponent: float
    ratio: float
    intercept: float  # with `slope`, s1 - s3 at failure against s3
    slope: float
    poisson: float
    bulk_number: float  # zero where Poisson's ratio holds instead
    bulk_exponent: float
    atmosphere: float
    floor: float  # of the confinement


class Unbounded(NamedTuple):
    soil: Hyperbola


class Bounded(NamedTuple):
    soil: Hyperbola
    strength: Coulomb


class DuncanWong(Frictional):
    model: Literal["duncan_wong"]
    """Duncan and Wong's hyperbolic soil."""
    modulus_number: Annotated[Number, Field(gt=0)]
    """K, the initial Young's modulus at a confinement of one atmosphere, in atmospheres."""
    unloading_number: Annotated[Number, Field(gt=0)]
    """Kur, the same in unloading and reloading."""
    exponent: Annotated[Number, Field(ge=0, le=1.5)]
    """n, the power of the confinement with which Young's modulus grows."""
    failure_ratio: Annotated[Number, Field(ge=0, le=1)]
    """Rf, the strength over the hyperbola's asymptote."""
    poisson: Poisson | None = None
    """Poisson's ratio. Give this, or else `bulk_number` and `bulk_exponent`."""
    bulk_number: Annotated[Number, Field(gt=0)] | None = None
    """Kb, the bulk modulus at a confinement of one atmosphere, in atmospheres."""
    bulk_exponent: Annotated[Number, Field(ge=0, le=1.5)] | None = None
    """m, the power of the confinement with which the bulk modulus grows."""
    minimum_confinement: Annotated[Stress, Field(gt=0)] | None = None
    """The least confinement that the moduli are given. Default: 0.1 atmospheres."""
    bounded: StrictBool = False
    """Whether the strength, with its `dilation` and `tension`, is enforced. If not, passing it gives a warning."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("poisson", "bulk_number")
        if (self.bulk_number is None) != (self.bulk_exponent is None):
            raise Invalid("bulk_exponent", "it goes with bulk_number", "give both, or poisson alone")
        if self.unloading_number < self.modulus_number:
            cause = "the soil would be softer in unloading than in first loading"
            raise Invalid("unloading_number", cause, "use at least modulus_number; 1.2 to 3 times it is usual")
        return self

    def _strength_line(self, factor: float = 1.0) -> tuple[float, float]:
        """s1 - s3 at failure is intercept + slope * s3."""
        sine, _, limit, *_ = self.coulomb_law(Reduction(factor)).constants
        return limit / (1 - sine), 2 * sine / (1 - sine)

    def law(self, units: Units, reduction: Reduction = FULL_STRENGTH) -> Law:
        bound = self.coulomb_law(reduction)
        if reduction.perfectly_plastic:
            return bound
        bounded = self.bounded or reduction.enforced
        constants = Hyperbola(
            *(self.modulus_number, self.unloading_number, self.exponent, self.failure_ratio),
            *self._strength_line(reduction.factor),
            *(self.poisson or 0.0, self.bulk_number or 0.0, self.bulk_exponent or 0.0),
            *(units.atmosphere, self.minimum_confinement or 0.1 * units.atmosphere),
        )
        soil = Bounded(constants, bound.constants) if bounded else Unbounded(constants)
        return Law(soil, STATE, _start, _propose_moduli, symmetric=bound.symmetric or not bounded)

    def moduli(self, units: Units) -> tuple[float, float]:
        return bulk_and_shear(self.modulus_number * units.atmosphere, 0.3)

    def at_rest(self) -> float:
        if self.k0 is not None:
            return self.k0
        if self.poisson is None:
            return 1 - math.sin(math.radians(self.friction))
        return laterally_confined(self.poisson)

    def envelope(self, y: Array) -> Envelope | None:
        return self.coulomb_envelope() if self.bounded else None

    def undrained_strength(self, centre: Array, y: Array) -> Array:
        return self.coulomb_radius(centre, self.cohesion)

    def undrained_law(self, units: Units) -> Law:
        return self.model_copy(update={"dilation": 0.0}).coulomb_law(FULL_STRENGTH)

    def doubts_about(self, points: Sample, initial: bool) -> Iterator[str]:
        if not self.bounded and (beyond := self.beyond_strength(points.stress)).any():
            x, y = points.positions[beyond, :2].T
            yield (
                f"is beyond its Mohr-Coulomb strength. That is so at {beyond.sum()} of {len(beyond)} points, within "
                f"x = {x.min():.4g} to {x.max():.4g} and y = {y.min():.4g} to {y.max():.4g}. "
                "The hyperbola does not enforce the strength, so the real ground would move more there, or fail."
            )
        if initial and (jump := np.median(self.stiffness_jump(points.state))) > STIFFNESS_JUMP:
            yield (
                f"starts about {jump:.0f} times as stiff in unloading as in loading. Where it does some of each, as "
                "beside an excavation, its movements are not unique, and can change by half with the steps. "
                "Check that k0 or poisson does not start it near its strength, and compare runs with other steps."
            )

    def stiffness_jump(self, state: Array) -> Array:
        """Eur / Et at each point's past maximum."""
        level = np.minimum(state["past_level"], LEVEL_CAP)
        return self.unloading_number / (self.modulus_number * (1 - self.failure_ratio * level) ** 2)

    def beyond_strength(self, stress: Array) -> Array:
        """Which stresses lie outside the Mohr-Coulomb envelope, which the hyperbola does not enforce."""
        intercept, slope = self._strength_line()
        minor, _, major = np.moveaxis(-principal_values(stress), -1, 0)
        return major - minor > intercept + slope * minor + 1e-6 * np.abs(major)


@subroutine
def stress_level(soil: Hyperbola, stress: Array) -> tuple[float, float, float]:
    """L, the confinement s3 with its floor applied, and s1."""
    largest, smallest = extremes(stress)
    confinement = max(-largest, soil.floor)
    return (largest - smallest) / (soil.intercept + soil.slope * confinement), confinement, -smallest


@subroutine
def _moduli(soil: Hyperbola, level: float, confinement: float, loading: float) -> tuple[float, float]:
    """Bulk and shear modulus, where `loading` is the fraction of the strain that is on the hyperbola."""
    pa = soil.atmosphere
    number = soil.loading * (1 - soil.ratio * min(level, LEVEL_CAP)) ** 2
    number = loading * number + (1 - loading) * soil.unloading
    young = number * pa * (confinement / pa) ** soil.exponent
    bulk = young / (3 * (1 - 2 * soil.poisson))
    if soil.bulk_number > 0:
        bulk = soil.bulk_number * pa * (confinement / pa) ** soil.bulk_exponent
        bulk = min(max(bulk, young / 3), 17 * young)  # Poisson's ratio from 0 to 0.49
    return bulk, 3 * bulk * young / (9 * bulk - young)


@subroutine
def _stress_change(bulk: float, shear: float, strain: Array) -> float:
    """The size of the stress that a strain causes; in a triaxial test, about the change of deviator."""
    volume = strain[0] + strain[1] + strain[2]
    squares = 0.0
    for i in range(len(strain)):
        squares += (strain[i] - volume / 3) ** 2 if i < 3 else strain[i] ** 2 / 2
    return math.sqrt((bulk * volume) ** 2 + 6 * shear**2 * squares) + 1e-300


@subroutine
def secant_moduli(soil: Hyperbola, start: Array, state: Any, strain: Array, work: Array) -> tuple[float, float]:
    """The mean bulk and shear modulus over a strain increment, by midpoint substeps. `work` is two spare vectors."""
    stress = work[0][: len(start)]
    probe = work[1][: len(start)]
    for i in range(len(start)):
        stress[i] = start[i]
    past_level, past_major = state.past_level, state.past_major
    left = 1.0
    mean_bulk = 0.0
    mean_shear = 0.0
    while left > 0:
        level, confinement, major = stress_level(soil, stress)
        past_level = max(past_level, level)
        past_major = max(past_major, major)
        strength = soil.intercept + soil.slope * confinement
        bulk, shear = _moduli(soil, level, confinement, 0.0)
        change = _stress_change(bulk, shear, strain)
        fraction = min(left, max(SUBSTEP * min(strength, 2 * confinement) / change, 0.005))
        add_elastic(fraction * bulk, fraction * shear, stress, strain, probe)
        next_level, next_confinement, next_major = stress_level(soil, probe)
        # The substep reloads up to a past maximum, then follows the hyperbola.
        band = NEUTRAL * fraction * change
        by_level = (next_level - past_level) / (next_level - level) if next_level > past_level else 0.0
        by_major = max(next_major - past_major, 0.0) / max(next_major - major, band)
        neutral = min(max(1.5 - abs(next_level - past_level) * strength / band, 0.0), 1.0)
        loading = neutral * by_major + (1 - neutral) * by_level
        confinement = (confinement + next_confinement) / 2
        if loading > 0:
            bulk, shear = _moduli(soil, level, confinement, loading)
            add_elastic(fraction * bulk / 2, fraction * shear / 2, stress, strain, probe)
            level, confinement, _ = stress_level(soil, probe)
        bulk, shear = _moduli(soil, level, confinement, loading)
        add_elastic(fraction * bulk, fraction * shear, stress, strain, stress)
        mean_bulk = mean_bulk + fraction * bulk
        mean_shear = mean_shear + fraction * shear
        left = left - fraction
    return mean_bulk, mean_shear


@kernel
def _propose_moduli(law: Any, old: Points, strain: Array, plane_stress: bool, moduli: Array, work: Array) -> None:
    """Overwrite the moduli with their secant values over a strain increment."""
    for cell in old.cells:
        for p in range(strain.shape[1]):
            step = strain[cell, p]
            bulk = moduli[cell, p, BULK]
            shear = moduli[cell, p, SHEAR]
            if plane_stress:
                step[ZZ] = (2 * shear - 3 * bulk) / (3 * bulk + 4 * shear) * (step[XX] + step[YY])
            secant = secant_moduli(law.soil, old.stress[cell, p], old.state[cell, p], step, work)
            moduli[cell, p, BULK], moduli[cell, p, SHEAR] = secant


@subroutine
def _remember_level(soil: Hyperbola, stress: Array, state: Any) -> None:
    level, _, major = stress_level(soil, stress)
    state.past_level = max(state.past_level, level)
    state.past_major = max(state.past_major, major)


@kernel
def _start(law: Any, stress: Array, state: Array, in_ground: bool) -> None:
    """The soil starts on first loading."""
    for p in range(len(stress)):
        _remember_level(law.soil, stress[p], state[p])


@implements(Unbounded)
def update(
    law: Unbounded, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array
) -> int:
    add_elastic(point.bulk, point.shear, before, strain, stress)
    _remember_level(law.soil, stress, state)
    return ELASTIC


@implements(Bounded)
def update_bounded(
    law: Bounded, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array
) -> int:
    add_elastic(point.bulk, point.shear, before, strain, stress)
    line = line_at(law.strength, point)
    status = enforce(line, law.strength.tension, point.bulk, point.shear, point.work, stress, tangent)
    _remember_level(law.soil, stress, state)
    return status
