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
    """The distance between layers of straps."""
    horizontal_spacing: Size = default("0.75 m")
    """The distance between straps along the wall."""
    width: Size = default("50 mm")
    """The width of a strap."""
    thickness: Size = default("6 mm")
    """The thickness of a new strap."""
    young: Modulus = default("200 GPa")
    """Young's modulus of the steel."""
    yield_strength: Modulus = default("350 MPa")
    """The yield stress of the steel."""
    friction_coefficient: Positive = 0.5
    """The friction between a strap and the fill."""
    corrosion: Annotated[Length, Field(ge=0)] = default("1.5 mm")
    """The thickness that is lost from each side over the design life."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if 2 * self.corrosion >= self.thickness:
            raise Invalid("corrosion", "it would eat through the strap", "use a thicker strap")
        return self


class TieRods(Table):
    """One row, vertical, from the top slab into the rock; unbonded within the wall."""

    spacing: Size = default("6 m")
    """The distance between rods along the wall."""
    pretension: Annotated[Force, Field(ge=0)] = default("500 kN")
    """The force that is locked into one rod."""
    diameter: Size = default("40 mm")
    """The diameter of a rod."""
    young: Modulus = default("200 GPa")
    """Young's modulus of the steel."""
    capacity: Capacity = default("1050 kN")
    """The yield force of one rod."""
    position: Annotated[Number, Field(gt=0, lt=1)] = 0.75
    """The distance of the rods from the face, as a fraction of the width."""
    bond_length: Size = default("4 m")
    """The length that is grouted into the rock."""
    bond_stress: Modulus = default("1000 kPa")
    """The shear strength between the grout and the rock."""
    hole_diameter: Size = default("150 mm")
    """The diameter of the grouted hole."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.pretension >= min(self.capacity, np.pi * self.hole_diameter * self.bond_length * self.bond_stress):
            raise Invalid("pretension", "it would break the rod or pull it out", "lower it, or strengthen the rod")
        return self


class Panel(Table):
    """Concrete, as a beam."""

    thickness: Size
    """The thickness of the concrete."""
    young: Modulus = default("30 GPa")
    """Young's modulus of the concrete."""
    unit_weight: Annotated[UnitWeight, Field(ge=0)] = default("24 kN/m3")
    """The unit weight of the concrete."""


class Slab(Panel):
    thickness: Size = default("0.3 m")
    """The thickness of the slab."""


class Facing(Panel):
    """Panels on rubber pads, which set the stiffness up the face."""

    thickness: Size = default("0.14 m")
    """The thickness of a panel."""
    axial_stiffness: Annotated[LineForce, Field(gt=0)] = default("60000 kN/m")
    """EA up the face, which is that of the pads."""


class OldWall(Table):
    """The existing reinforced soil wall, whose reinforcement creeps."""

    unit_weight: Annotated[UnitWeight, Field(gt=0)] = default("20 kN/m3")
    """The unit weight of its fill."""
    friction: Annotated[Angle, Field(gt=0, lt=90)] = 30.0
    """The angle of friction of its fill."""
    transfer: Share = 0.2
    """The fraction of its active pressure that the new wall takes as its reinforcement creeps."""

    def pressure(self, depth: float) -> float:
        return self.transfer * float(np.tan(np.radians(45 - self.friction / 2))) ** 2 * self.unit_weight * depth


class Checks(Table):
    """Inputs of the hand calculations alone."""

    gsi: Annotated[Number, Field(ge=1, le=100)] = 45.0
    """The geological strength index of the fill, once it has cracked into blocks."""
    mi: Positive = 17.0
    """The Hoek-Brown constant of those blocks."""
    blocky_ucs: Modulus | None = None
    """The compressive strength of those blocks. Default: `ucs` / 3."""
    modulus_ratio: Positive = 350.0
    """Young's modulus of those blocks over their compressive strength."""
    working_share: Annotated[Number, Field(gt=0, le=1)] = 0.45
    """The load in the old reinforcement, over its capacity."""
    relaxed_share: Share = 0.15
    """The load that it sheds by relaxing, over its capacity."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.relaxed_share > self.working_share:
            raise Invalid("relaxed_share", "it is more load than the reinforcement has", "use at most working_share")
        return self


class WallParameters(Table):
    fill: str
    """The name of the stabilised fill, which is a `mohr_coulomb` material."""
    rock: str
    """The name of the foundation, which is another."""
    ucs: Modulus
    """The fill's unconfined compressive strength."""
    height: Size
    """The height of the wall."""
    width: Size
    """The width of the wall."""
    lift: Size = default("1 m")
    """The greatest thickness of a lift. The lifts are equal."""
    rock_depth: Size | None = None
    """The depth of rock that is modelled. Default: the height."""
    straps: Straps = default({})
    """The steel strips in every layer."""
    tie_rods: TieRods | None = None
    """One row of vertical rods into the rock. An empty table gives rods with every default. Default: no rods."""
    facing: Facing = default({})
    """The hinged panels on pads that face the wall."""
    slab: Slab = default({})
    """The concrete slab on top."""
    old_wall: OldWall = default({})
    """The existing reinforced soil wall behind it."""
    traffic: Annotated[Stress, Field(ge=0)] = default("20 kPa")
    """A pressure on the top."""
    impact: Annotated[LineForce, Field(ge=0)] = default("17 kN/m")
    """A force outwards at the top, per unit length of wall."""
    kh: Annotated[Number, Field(ge=0, le=1)] = 0.14
    """The seismic coefficient outwards."""
    kv: Annotated[Number, Field(ge=0, le=1)] = 0.07
    """The vertical seismic coefficient."""
    gauge: Size = default("1 m")
    """Peak stresses are means over a square of this side, since the toe is a singularity."""
    safety: StrictBool = True
    """Whether to find the static and the seismic factor of safety."""
    checks: Checks = default({})
    """Inputs of the hand calculations alone."""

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
