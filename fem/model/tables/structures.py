"""Tables for what is built in the ground."""

from __future__ import annotations

import math
from typing import Annotated, ClassVar, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, StrictBool, model_validator

from fem.model.tables.kinds import OWN_MOVEMENT, Kind, Line, Structure
from fem.model.tables.regions import Names, Point, Size
from fem.model.tables.slice import Partial
from fem.model.tables.supports_loads import OnBoundary, OnEdges
from materials.base.tables import Table
from materials.base.units import (
    Angle,
    Area,
    Force,
    Invalid,
    Length,
    LineForce,
    Moment,
    Number,
    Stress,
    Units,
    UnitWeight,
)
from materials.material import Poisson

Modulus = Annotated[Stress, Field(gt=0)]
Capacity = Annotated[Force, Field(gt=0)]


class Shotcrete(Table):
    thickness: Size
    young: Modulus
    poisson: Poisson = 0.2
    unit_weight: Annotated[UnitWeight, Field(ge=0)] = 0.0
    compressive_strength: Modulus | None = None
    tensile_strength: Annotated[Stress, Field(ge=0)] | None = None


class AlongEdges(OnEdges):
    @model_validator(mode="after")
    def _check_place(self) -> Self:
        self.require_one("line", "group", "around")
        return self


class Lining(Structure, AlongEdges, Partial, Shotcrete):
    """A membrane."""

    kind: ClassVar[Kind] = Kind(
        forces=dict.fromkeys(("thrust", "shear", "thrust_z", "hoop_thrust"), "force per length"),
        displacements=OWN_MOVEMENT,
        capacities=dict.fromkeys(("thrust", "thrust_z", "hoop_thrust"), "compressive_strength"),
        watertight=True,
        lines_tunnels=True,
        line=Line("tab:purple", 2.2),
        diagrams=("thrust", "hoop_thrust"),
        has_profile=True,
    )

    def capacity_for(self, force: str) -> float | None:
        strength = super().capacity_for(force)
        return None if strength is None else strength * self.thickness


class Stiffness(Table):
    """A beam's, per unit length out of the plane."""

    young: Modulus | None = None
    axial_stiffness: Annotated[LineForce, Field(gt=0)] | None = None
    bending_stiffness: Annotated[Moment, Field(gt=0)] | None = None

    def of(self, thickness: float | None, before: tuple[float, float] = (0.0, 0.0)) -> tuple[float, float]:
        """EA and EI. A stiffness that is given outright comes before one that follows from the thickness."""
        if self.young and thickness:
            before = self.young * thickness, self.young * thickness**3 / 12
        return self.axial_stiffness or before[0], self.bending_stiffness or before[1]


class NewStiffness(Stiffness):
    """A beam's from some stage on."""

    creep: StrictBool = False  # whether it acts on the load that the beam carries already, and not only on later ones


class Beam(Structure, OnEdges, Stiffness):
    kind: ClassVar[Kind] = Kind(
        forces={
            "moment": "moment per length",
            "shear": "force per length",
            "thrust": "force per length",
            "hoop_moment": "moment per length",
            "hoop_thrust": "force per length",
            "shear_z": "force per length",
        },
        displacements=("ux", "uy", *OWN_MOVEMENT),
        capacities={"moment": "moment_capacity", "thrust": "axial_capacity", "hoop_thrust": "axial_capacity"},
        watertight=True,
        holds_loose_ground=True,
        lines_tunnels=True,
        instead_in_slice="model it as a region, or as a lining if it need not bend",
        line=Line("black", 2.6),
        diagrams=("moment", "shear", "thrust", "hoop_thrust"),
        has_profile=True,
        read_at_ends=True,
    )

    on: str | None = None  # in place of a line: one along each lift of a dig or a fill
    thickness: Size | None = None  # of a solid section
    unit_weight: Annotated[UnitWeight, Field(ge=0)] | None = None
    weight: Annotated[Stress, Field(ge=0)] = 0.0  # per unit area
    axial_capacity: Annotated[LineForce, Field(gt=0)] | None = None
    moment_capacity: Capacity | None = None
    hinged: StrictBool = False  # where it meets other beams
    interface: Annotated[Number, Field(gt=0, le=1)] | None = None  # the `share` of an interface on both its faces

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("line", "group", "around", "on")
        for key in ("young", "unit_weight"):
            if getattr(self, key) is not None and self.thickness is None:
                raise Invalid("thickness", f"it is missing, and {key} needs it", "add it")
        if self.thickness and self.young is None and self.unit_weight is None:
            raise Invalid("young", "it is missing, and thickness does nothing without it", "add it")
        for key, value in zip(("axial_stiffness", "bending_stiffness"), self.of(self.thickness), strict=True):
            if not value:
                raise Invalid(key, "this value is missing", "add it, or give thickness and young")
        if self.unit_weight is not None and self.weight:
            raise Invalid("weight", "it is given with unit_weight", "give one of them")
        return self

    @property
    def own_weight(self) -> float:
        return self.weight or (self.unit_weight or 0.0) * (self.thickness or 0.0)

    def derived(self, units: Units) -> dict[str, float]:
        return dict(zip(("axial_stiffness", "bending_stiffness"), self.of(self.thickness), strict=True))


class Interface(Structure, AlongEdges):
    kind: ClassVar[Kind] = Kind(
        forces=dict.fromkeys(("pressure", "shear", "shear_z"), "stress"),
        displacements=("opening", "slip"),
        instead_in_slice="model it as a thin region of weaker ground",
        line=Line("tab:orange", 1.5, "--"),
        in_every_plot=False,
    )

    friction: Annotated[Angle, Field(ge=0, lt=90)] | None = None
    share: Annotated[Number, Field(gt=0, le=1)] | None = (
        None  # of the cohesion and tan(friction) of the soil it touches
    )
    cohesion: Annotated[Stress, Field(ge=0)] = 0.0
    tension: Annotated[Stress, Field(ge=0)] = 0.0
    normal_stiffness: Annotated[UnitWeight, Field(gt=0)] | None = None  # stress per unit movement
    shear_stiffness: Annotated[UnitWeight, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.friction is None and self.share is None:
            raise Invalid("friction", "this value is missing", "add it, or give a share of the soil's strength")
        if self.share is not None and (self.friction is not None or self.cohesion):
            raise Invalid("share", "it sets the friction and the cohesion", "leave those out")
        return self


class Springs(Structure, OnBoundary):
    kind: ClassVar[Kind] = Kind(
        forces=dict.fromkeys(("pressure", "shear"), "stress"), holds_loose_ground=True, line=Line("tab:brown", 3, ":")
    )

    table: tuple[tuple[Length, Stress], ...] = ()  # movement away from the springs, and their tension
    shear_stiffness: Annotated[UnitWeight, Field(ge=0)] = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_place()
        if not (self.table or self.shear_stiffness):
            raise Invalid("table", "the springs have no stiffness", "give a table, or a shear_stiffness")
        movement, stress = self.curve.T
        if (
            len(movement) < 2
            or (np.diff(movement) == 0).any()
            or (movement * stress < 0).any()
            or abs(np.interp(0, movement, stress)) > 1e-9 * np.abs(stress).max()
        ):
            remedy = "give distinct movements, through [0, 0], with tension and stretch positive"
            raise Invalid("table", "it is not the curve of a spring", remedy)
        return self

    @property
    def curve(self) -> Array:
        return np.array(sorted(self.table or ((0.0, 0.0), (1.0, 0.0))))


class Radial(Table):
    centre: Point
    inclination: Annotated[Angle, Field(ge=0, le=180)]  # from the z axis


class Reinforcement(Structure):
    """Parallel bars smeared through regions."""

    kind: ClassVar[Kind] = Kind(
        forces={"force": "force in one bar"}, capacities={"force": "capacity"}, ahead_of_digging=True
    )

    regions: Annotated[Names, Field(min_length=1)]
    young: Modulus
    area: Annotated[Area, Field(gt=0)]
    spacing: Size
    capacity: Capacity | None = None  # the yield force of one bar
    direction: tuple[Number, Number, Number] | None = None
    radial: Radial | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("direction", "radial")
        if self.direction == (0, 0, 0):
            raise Invalid("direction", "it has no length", "give a vector along the bars, such as [1, 0, 0]")
        if self.area >= self.spacing**2:
            raise Invalid("spacing", "the bars would fill the ground", "check the units of area and spacing")
        return self

    @property
    def couples_to_z(self) -> bool:
        if self.radial is not None:
            return self.radial.inclination % 90 != 0
        return self.direction is not None and self.direction[2] != 0 and any(self.direction[:2])

    def directions(self, positions: Array) -> Array:
        """Unit vectors (..., 3) along the bars at positions (..., 2)."""
        if self.radial is None:
            vector = np.array(self.direction)
            return np.broadcast_to(vector / np.linalg.norm(vector), (*positions.shape[:-1], 3))
        x, y = np.moveaxis(positions[..., :2] - self.radial.centre, -1, 0)
        bearing, tilt = np.arctan2(y, x), math.radians(self.radial.inclination)
        across = math.sin(tilt)
        return np.stack([across * np.cos(bearing), across * np.sin(bearing), np.full(x.shape, math.cos(tilt))], axis=-1)
