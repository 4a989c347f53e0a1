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
    """The thickness of the lining."""
    young: Modulus
    """Young's modulus."""
    poisson: Poisson = 0.2
    """Poisson's ratio."""
    unit_weight: Annotated[UnitWeight, Field(ge=0)] = 0.0
    """The unit weight of the lining."""
    compressive_strength: Modulus | None = None
    """The stress at which it crushes, in either principal direction. Default: no limit."""
    tensile_strength: Annotated[Stress, Field(ge=0)] | None = None
    """The stress at which it yields in tension. Default: no limit."""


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
    """Young's modulus, which with the beam's thickness gives both stiffnesses."""
    axial_stiffness: Annotated[LineForce, Field(gt=0)] | None = None
    """EA, per unit length out of the plane. Default: E t."""
    bending_stiffness: Annotated[Moment, Field(gt=0)] | None = None
    """EI, per unit length out of the plane. Default: E t³ / 12."""

    def of(self, thickness: float | None, before: tuple[float, float] = (0.0, 0.0)) -> tuple[float, float]:
        """EA and EI. A stiffness that is given outright comes before one that follows from the thickness."""
        if self.young and thickness:
            before = self.young * thickness, self.young * thickness**3 / 12
        return self.axial_stiffness or before[0], self.bending_stiffness or before[1]


class NewStiffness(Stiffness):
    """A beam's from some stage on."""

    creep: StrictBool = False
    """Whether the beam keeps its strains, and so sheds load as its stiffness falls. Otherwise it keeps its forces."""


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

    on: str | None = None
    """A dig or a fill, in place of a line. It makes one panel along each lift."""
    thickness: Size | None = None
    """The thickness of a solid section."""
    unit_weight: Annotated[UnitWeight, Field(ge=0)] | None = None
    """The unit weight of a solid section. Give this or `weight`."""
    weight: Annotated[Stress, Field(ge=0)] = 0.0
    """The weight of each unit of its area."""
    axial_capacity: Annotated[LineForce, Field(gt=0)] | None = None
    """The greatest thrust, and the greatest shear along z. Default: no limit."""
    moment_capacity: Capacity | None = None
    """The greatest moment, per unit length out of the plane. Default: no limit."""
    hinged: StrictBool = False
    """Whether it is hinged where it meets other beams."""
    interface: Annotated[Number, Field(gt=0, le=1)] | None = None
    """Gives it an interface with this `share` of the soil's strength, which is named "NAME interface". Default: it is
    bonded."""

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
    """Its angle of friction."""
    share: Annotated[Number, Field(gt=0, le=1)] | None = None
    """Its fraction of the cohesion and tan(friction) of the soil that it touches, in place of its own. Between two
    soils it follows the weaker at 100 kPa."""
    cohesion: Annotated[Stress, Field(ge=0)] = 0.0
    """Its adhesion."""
    tension: Annotated[Stress, Field(ge=0)] = 0.0
    """Its tensile strength."""
    normal_stiffness: Annotated[UnitWeight, Field(gt=0)] | None = None
    """The stress for each unit of closing. Default: that of ground a twentieth of an element thick."""
    shear_stiffness: Annotated[UnitWeight, Field(gt=0)] | None = None
    """The stress for each unit of slip, before it yields. Default: that of ground a twentieth of an element thick."""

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

    table: tuple[tuple[Length, Stress], ...] = ()
    """Pairs of [stretch, tension], through [0, 0]. The curve is level past its ends."""
    shear_stiffness: Annotated[UnitWeight, Field(ge=0)] = 0.0
    """The shear stress for each unit of sliding."""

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
    """The x and y that the bars point away from."""
    inclination: Annotated[Angle, Field(ge=0, le=180)]
    """The angle between the bars and the z axis."""


class Reinforcement(Structure):
    """Parallel bars smeared through regions."""

    kind: ClassVar[Kind] = Kind(
        forces={"force": "force in one bar"}, capacities={"force": "capacity"}, ahead_of_digging=True
    )

    regions: Annotated[Names, Field(min_length=1)]
    """The regions that the bars are smeared through."""
    young: Modulus
    """Young's modulus of a bar."""
    area: Annotated[Area, Field(gt=0)]
    """The area of one bar."""
    spacing: Size
    """The distance between bars, both ways."""
    capacity: Capacity | None = None
    """The yield force of one bar. Default: no limit."""
    direction: tuple[Number, Number, Number] | None = None
    """A vector [x, y, z] along the bars."""
    radial: Radial | None = None
    """Bars that fan out from a centre, in place of one direction."""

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
