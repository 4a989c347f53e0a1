"""The keys that every material has, and the questions that it answers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import BeforeValidator, Field, StrictBool, model_validator

from materials.base.tables import Table
from materials.base.units import Angle, Dimension, Invalid, Number, Speed, Units, UnitWeight
from materials.law import Law
from materials.reduction import FULL_STRENGTH, Reduction

Envelope = tuple[Array | float, float, float]  # cohesion, tan(friction) and tensile strength
Poisson = Annotated[Number, Field(ge=0, lt=0.5)]


def laterally_confined(poisson: float) -> float:
    """The ratio of horizontal to vertical stress in elastic ground that cannot spread."""
    return poisson / (1 - poisson)


def shared_fields(state: Array, kind: np.dtype) -> Array:
    """States of another kind, with the fields that both kinds have, and zero in the rest."""
    kept = np.zeros(state.shape, dtype=kind)
    for name in set(kind.names or ()) & set(state.dtype.names or ()):
        kept[name] = state[name]
    return kept


class Permeability(Table):
    """`x` acts along an axis that is turned anticlockwise from the model's by `angle`."""

    x: Annotated[Speed, Field(gt=0)]
    """The permeability along the first axis."""
    y: Annotated[Speed, Field(gt=0)]
    """The permeability along the second axis."""
    angle: Angle = 0.0
    """The turn of the first axis, anticlockwise from the model's x."""


_SPEED = Dimension(length=1, time=-1)


def one_or_two(value: Any) -> Any:
    """Read one permeability, and let a table of two through."""
    if isinstance(value, Mapping | Permeability):
        return value
    if (speed := _SPEED(value)) <= 0:
        raise Invalid("", f"{value!r} is not above zero", "for watertight ground, give porous = false")
    return speed


# The report reads the dimension to show the unit.
Permeabilities = Annotated[Permeability | float, BeforeValidator(one_or_two), _SPEED]


class Sample(NamedTuple):
    """The integration points of one material, in a flat list."""

    positions: Array
    stress: Array
    state: Array


class Material(Table):
    has_strength: ClassVar[bool] = True
    can_be_undrained: ClassVar[bool] = True
    compacts: ClassVar[bool] = False  # whether its effective stress can fall as it shears undrained
    unit_weight: Annotated[UnitWeight, Field(ge=0)]
    """The total unit weight."""
    saturated_unit_weight: Annotated[UnitWeight, Field(ge=0)] | None = None
    """The total unit weight under the water. Default: `unit_weight`."""
    k0: Annotated[Number, Field(ge=0)] | None = None
    """The ratio of horizontal to vertical effective stress in a K0 start. Default: nu / (1 - nu), or else what the
    friction and the preconsolidation give."""
    ru: Annotated[Number, Field(ge=0, lt=1)] | None = None
    """Pore pressure over overburden, in place of that of the water table or the flow."""
    porous: StrictBool = True
    """Whether it has pore water. If not, it is watertight and works in total stress."""
    drainage: Literal["drained", "undrained"] = "drained"
    """Whether its pore water is trapped until it consolidates. Cemented material cannot be undrained."""
    permeability: Permeabilities | None = None
    """The hydraulic conductivity, with its unit. Give one value, or a table of two."""

    @model_validator(mode="after")
    def _check_water(self) -> Self:
        if self.saturated_unit_weight is not None and self.saturated_unit_weight < self.unit_weight:
            raise Invalid("saturated_unit_weight", "it is under unit_weight", "give the total weight, not the buoyant")
        if self.undrained and not self.porous:
            cause = "undrained ground has pore water, and porous = false has none"
            raise Invalid("drainage", cause, "keep drainage for effective stress, or porous for total stress")
        return self

    @property
    def undrained(self) -> bool:
        return self.drainage == "undrained"

    @property
    def water_weight(self) -> float:
        """What the unit weight gains under the water."""
        return 0.0 if self.saturated_unit_weight is None else self.saturated_unit_weight - self.unit_weight

    def permeability_tensor(self) -> Array:
        """Zero if no water flows through it."""
        given = self.permeability if self.porous else None
        if not isinstance(given, Permeability):
            return (given or 0.0) * np.eye(2)
        cosine, sine = math.cos(math.radians(given.angle)), math.sin(math.radians(given.angle))
        axes = np.array([[cosine, -sine], [sine, cosine]])
        return axes * [given.x, given.y] @ axes.T

    @property
    def frictionless(self) -> bool:
        """Whether its strength is an undrained strength, given outright."""
        strength = self.coulomb_strength(np.zeros(1))
        return strength is not None and strength[1] == 0

    def undrained_strength(self, centre: Array, y: Array) -> Array:
        """The radius of the Mohr's circle at which it fails undrained in plane strain, from one about a compression."""
        raise NotImplementedError

    @property
    def least_undrained_strength(self) -> float:
        """What soil that compacts still has when it has lost its effective stress, if it is sheared far enough."""
        return 0.0

    def law(self, units: Units, reduction: Reduction = FULL_STRENGTH) -> Law:
        raise NotImplementedError

    def moduli(self, units: Units) -> tuple[float, float]:
        """Bulk and shear modulus; a first guess where they depend on stress."""
        raise NotImplementedError

    def moduli_at(self, units: Units, y: Array) -> Array:
        """The same (..., 2) at some levels."""
        return np.broadcast_to(self.moduli(units), (*y.shape, 2))

    def stiffest_moduli(self, units: Units, stress: Array) -> Array:
        """For a law that hardens: the greatest moduli (..., 2) that it can show at some stresses."""
        raise NotImplementedError

    def undrained_law(self, units: Units) -> Law:
        """The law that shows what strength it ends at when it is sheared undrained. It does not dilate."""
        raise NotImplementedError

    def doubts(self, units: Units) -> Iterator[str]:
        """What its keys will not do. Each is a sentence that lacks only the material's name."""
        return iter(())

    def history_from(self, earlier: Material, state: Array, stress: Array, units: Units) -> Array:
        """The state of points that change to this material, from their state in an earlier one and their stress.

        It keeps every field that the two laws share.
        """
        law = self.law(units)
        kept = shared_fields(state, law.state)
        if law.start is not None:
            law.start(law.constants, stress, kept, True)
        return kept

    def at_rest_under(self, vertical: Array) -> Array | float:
        """K0 at some vertical effective stresses."""
        return self.at_rest()

    def at_rest(self) -> float:
        """The ratio of horizontal to vertical effective stress in a K0 start."""
        raise NotImplementedError

    def derived(self, units: Units) -> dict[str, float]:
        return {"k0": self.at_rest()}

    def envelope(self, y: Array) -> Envelope | None:
        """Bounds that no stress at some levels can pass, if there are any."""
        return None

    def coulomb_strength(self, y: Array) -> tuple[Array | float, float] | None:
        """Its cohesion and tan(friction), or None if its envelope is not one straight line.

        Whatever has a strength must answer, because a design stage factors a cohesion with no friction as undrained.
        """
        if self.has_strength:
            raise NotImplementedError(f"{type(self).__name__} has a strength, so it must answer coulomb_strength")
        return None

    @property
    def friction_angle(self) -> float:
        """In degrees. It is zero if the material has no one angle."""
        return 0.0

    @property
    def dilates(self) -> bool:
        return False

    def unfit_for_plane_stress(self) -> tuple[str, str] | None:
        """A key that plane stress cannot have, and why."""
        return ("drainage", "plane stress traps no water") if self.undrained else None

    def doubts_about(self, points: Sample, initial: bool) -> Iterator[str]:
        """What must be known of its state after a stage. Each is a sentence that lacks only the material's name."""
        return iter(())

    def widest_band(self, units: Units) -> float:
        """The widest crack band that can soften without snapping back."""
        return math.inf
