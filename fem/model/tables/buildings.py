"""The table for a building on the ground surface."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from fem.model.tables.regions import Size
from materials.base.tables import Table
from materials.base.units import Invalid, Length, LineForce, Moment, Number, Stress


class Building(Table):
    start: Length
    """The x of its left end."""
    end: Length
    """The x of its right end."""
    height: Size
    """Its height from the foundation to the eaves."""
    stiffness_ratio: Annotated[Number, Field(gt=0)] = 2.6
    """E / G of the building as a deep beam. The default is for masonry."""
    weight: Annotated[Stress, Field(gt=0)] | None = None
    """A pressure over its footprint, which is there from the first stage."""
    axial_stiffness: Annotated[LineForce, Field(gt=0)] | None = None
    """EA of a beam on the ground that stands for it. Give it together with `bending_stiffness`."""
    bending_stiffness: Annotated[Moment, Field(gt=0)] | None = None
    """EI of that beam."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.end <= self.start:
            raise Invalid("end", "it is not right of the start", "give start < end")
        if (self.axial_stiffness is None) != (self.bending_stiffness is None):
            raise Invalid(
                "bending_stiffness", "it goes with axial_stiffness", "give both for a stiff building, or neither"
            )
        return self

    @property
    def acts(self) -> bool:
        """Whether it does more than follow the ground."""
        return self.weight is not None or self.axial_stiffness is not None
