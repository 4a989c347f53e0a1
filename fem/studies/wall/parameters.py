"""The wall's inputs. The toe is at the origin, the face on x = 0, and the old wall behind x = width."""

from __future__ import annotations

from typing import Annotated, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from fem.model.tables.regions import Size
from fem.model.tables.stages import Share
from fem.model.tables.structures import Capacity, Modulus
from fem.studies.study import default
from materials.base.tables import Table
from materials.base.units import Angle, Force, Invalid, Length, LineForce, Number, Stress, Units, UnitWeight

Positive = Annotated[Number, Field(gt=0)]


class Straps(Table):
    """Steel strips in every layer, from the facing to the back of the wall."""

    vertical_spacing: Size = default("0.75 m")
    horizontal_spacing: Size = default("0.75 m")
    width: Size = default("50 mm")
    thickness: Size = default("6 mm")
    young: Modulus = default("200 GPa")
    yield_strength: Modulus = default("350 MPa")
    friction_coefficient: Positive = 0.5
    corrosion: Annotated[Length, Field(ge=0)] = default("1.5 mm")  # lost from each side over the design life

    @model_validator(mode="after")
    def _check(self) -> Self:
        if 2 * self.corrosion >= self.thickness:
            raise Invalid("corrosion", "it would eat through the strap", "use a thicker strap")
        return self


class TieRods(Table):
    """One row, vertical, from the top slab into the rock; unbonded within the wall."""

    spacing: Size = default("6 m")
    pretension: Annotated[Force, Field(ge=0)] = default("500 kN")
    diameter: Size = default("40 mm")
    young: Modulus = default("200 GPa")
    capacity: Capacity = default("1050 kN")
    position: Annotated[Number, Field(gt=0, lt=1)] = 0.75  # from the face, as a share of the width
    bond_length: Size = default("4 m")
    bond_stress: Modulus = default("1000 kPa")
    hole_diameter: Size = default("150 mm")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.pretension >= min(self.capacity, np.pi * self.hole_diameter * self.bond_length * self.bond_stress):
            raise Invalid("pretension", "it would break the rod or pull it out", "lower it, or strengthen the rod")
        return self


class Panel(Table):
    """Concrete, as a beam."""

    thickness: Size
    young: Modulus = default("30 GPa")
    unit_weight: Annotated[UnitWeight, Field(ge=0)] = default("24 kN/m3")


class Slab(Panel):
    thickness: Size = default("0.3 m")


class Facing(Panel):
    """Panels on rubber pads, which set the stiffness up the face."""

    thickness: Size = default("0.14 m")
    axial_stiffness: Annotated[LineForce, Field(gt=0)] = default("60000 kN/m")


class OldWall(Table):
    """The existing reinforced soil wall, whose reinforcement creeps."""

    unit_weight: Annotated[UnitWeight, Field(gt=0)] = default("20 kN/m3")
    friction: Annotated[Angle, Field(gt=0, lt=90)] = 30.0
    transfer: Share = 0.2  # of its active pressure, which comes on to the new wall

    def pressure(self, depth: float) -> float:
        return self.transfer * float(np.tan(np.radians(45 - self.friction / 2))) ** 2 * self.unit_weight * depth


class Checks(Table):
    """Inputs of the hand calculations alone."""

    gsi: Annotated[Number, Field(ge=1, le=100)] = 45.0  # of the fill once it has cracked into blocks
    mi: Positive = 17.0
    blocky_ucs: Modulus | None = None  # default: a third of `ucs`
    modulus_ratio: Positive = 350.0
    working_share: Annotated[Number, Field(gt=0, le=1)] = 0.45  # the old reinforcement's load over its capacity
    relaxed_share: Share = 0.15  # the load it sheds by relaxing, over its capacity

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.relaxed_share > self.working_share:
            raise Invalid("relaxed_share", "it is more load than the reinforcement has", "use at most working_share")
        return self


class WallParameters(Table):
    fill: str  # a mohr_coulomb material
    rock: str  # likewise
    ucs: Modulus  # of the fill
    height: Size
    width: Size
    lift: Size = default("1 m")
    rock_depth: Size | None = None  # default: the height
    straps: Straps = default({})
    tie_rods: TieRods | None = None
    facing: Facing = default({})
    slab: Slab = default({})
    old_wall: OldWall = default({})
    traffic: Annotated[Stress, Field(ge=0)] = default("20 kPa")
    impact: Annotated[LineForce, Field(ge=0)] = default("17 kN/m")  # outwards, at the top of the wall
    kh: Annotated[Number, Field(ge=0, le=1)] = 0.14  # outwards
    kv: Annotated[Number, Field(ge=0, le=1)] = 0.07
    gauge: Size = default("1 m")  # the side of the square over which peak stresses are averaged
    safety: StrictBool = True
    checks: Checks = default({})

    @model_validator(mode="after")
    def _check(self) -> Self:
        if 0.75 * self.straps.vertical_spacing >= self.height:
            raise Invalid("straps.vertical_spacing", "no layer fits in the wall", "use a closer spacing")
        return self

    @property
    def base_depth(self) -> float:
        return self.rock_depth or self.height

    def derived(self, units: Units) -> dict[str, float]:
        return {"rock_depth": self.base_depth}

    @property
    def strap_levels(self) -> np.ndarray:
        """Heights above the base, from half a spacing up."""
        spacing = self.straps.vertical_spacing
        return np.arange(spacing / 2, self.height - spacing / 4, spacing)
