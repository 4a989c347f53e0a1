"""The keys of the soil-mix study, and the dimensions that follow from them."""

from __future__ import annotations

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from fem.model.tables.regions import Size, listed
from fem.model.tables.structures import Modulus
from fem.studies.soil_mix import hand
from fem.studies.study import default
from materials.base.tables import Table
from materials.base.units import Invalid, Number, Stress, UnitWeight


class SoilMixParameters(Table):
    material: str
    """The name of the soil-mix, which is a `cemented` material."""
    radius: Size
    """The radius inside the bend, which is 2 to 10 bar diameters."""
    stirrup_length: Size
    """The length of a stirrup along the wall."""
    spacing: Size
    """The vertical distance between stirrups."""
    section: Literal["AA", "BB", "3D"] | None = None
    """The plane section to solve, or the corner in three dimensions. Default: both plane sections."""
    spring_faces: Annotated[
        tuple[Literal["leg", "cover", "end"], ...], BeforeValidator(listed), Field(min_length=1)
    ] = ("leg",)
    """The faces of section AA' that have springs."""
    fictitious_supports: StrictBool = True
    """Whether to keep the thesis's fictitious supports. Without them, springs on the leg's face keep the 3D block from
    turning."""
    bar_diameter: Size = default("10 mm")
    """The diameter of the stirrup's bar."""
    cover: Size = default("50 mm")
    """The cover to the bar."""
    wall_thickness: Size = default("550 mm")
    """The thickness of the wall."""
    steel_young: Modulus = default("200 GPa")
    """Young's modulus of the bar."""
    steel_yield: Modulus = default("500 MPa")
    """The yield stress of the bar. The bar is elastic in the analysis, and its yield caps the depth."""
    bond_stress: Modulus | None = None
    """The bond strength between the bar and the soil-mix. Default: fc / 5."""
    confinement: Annotated[Stress, Field(ge=0)] = 0.0
    """The vertical stress from the wall above: its unit weight times the depth."""
    pressure_gradient: Annotated[UnitWeight, Field(gt=0)] = default("20 kN/m3")
    """The growth of the pressure on the wall with depth."""
    factor: Annotated[Number, Field(ge=1)] = 1.5
    """The depth at failure over the permissible depth."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 2 - 1e-9 <= self.radius / self.bar_diameter <= 10 + 1e-9:
            raise Invalid(
                "radius", "the effective width is known only from 2 to 10 bar diameters", 'use one such as "50 mm"'
            )
        if self.axis + self.radius + 2 * self.bar_diameter >= self.side:
            raise Invalid(
                "radius", "the bend does not fit in half of the wall", "use a smaller radius or a thicker wall"
            )
        if not 3 * self.bar_diameter <= self.spacing <= self.lever:
            raise Invalid(
                "spacing", "it must be from 3 bar diameters to the wall's thickness less one cover", "check its unit"
            )
        if self.stirrup_length < 2 * (self.radius + self.bar_diameter):
            raise Invalid("stirrup_length", "it is shorter than its two bends", "check its unit")
        if self.section in ("BB", "3D") and "spring_faces" in self.model_fields_set:
            raise Invalid("spring_faces", "it places the springs of section AA'", "leave it out")
        return self

    @property
    def lever(self) -> float:
        return self.wall_thickness - self.cover

    @property
    def side(self) -> float:
        """Of both sections: the cover and the width of the compression arc."""
        return self.cover + self.lever / 2

    @property
    def axis(self) -> float:
        """From a face to the bar's centre."""
        return self.cover + self.bar_diameter / 2

    @property
    def bar_area(self) -> float:
        return math.pi * self.bar_diameter**2 / 4

    @property
    def right(self) -> float:
        """The x of the plan's far face. The arc lands between the stirrup's leg and this one."""
        return self.axis + self.loaded_length("AA")

    @property
    def offset(self) -> float:
        """The x of section BB's free face, clear of AA'."""
        return self.right + self.side / 2

    @property
    def sections(self) -> tuple[str, ...]:
        return (self.section,) if self.section else ("AA", "BB")

    def angle(self, section: str) -> float:
        """Of the load from the x axis, in degrees."""
        return (
            hand.arc_angle(self.stirrup_length, self.lever)
            if section == "AA"
            else hand.diagonal_angle(self.spacing, self.lever)
        )

    def thickness(self, section: str) -> float:
        """Of what is loaded."""
        if section == "3D":
            return self.spacing / 2
        return (5 if section == "AA" else 2) * self.bar_diameter

    def loaded_length(self, section: str) -> float:
        return self.lever / 2 / math.sin(math.radians(self.angle("AA"))) if section != "BB" else self.spacing / 2
