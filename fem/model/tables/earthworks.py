"""Tables for ground, digs and fills that are given by their levels."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fem.model.tables.regions import Circle, Outline, Point, Size, listed
from fem.model.tables.supports_loads import Polyline
from fem.model.tables.water import WaterTable
from materials.base.tables import Table
from materials.base.units import Invalid, Length


def as_level(value: Any) -> Any:
    """One number is a level line."""
    return ((0, value),) if isinstance(value, str | int | float) else value


def as_layer(value: Any) -> Any:
    return value if isinstance(value, Mapping | Layer) else {"base": value}


class Layer(Table):
    base: Annotated[WaterTable, BeforeValidator(as_level), Field(min_length=1)]
    """The level of its base, or points along it."""
    material: str | None = None
    """The name of its material. Default: the layer's name."""
    size: Size | None = None
    """The size of its elements. Default: `mesh.size`."""


class Ground(Table):
    surface: Annotated[WaterTable, Field(min_length=2)]
    """Points along the ground surface, from one side of the model to the other."""
    layers: Annotated[dict[str, Annotated[Layer, BeforeValidator(as_layer)]], Field(min_length=1)]
    """The layers by name, from the top down. Give the level of each one's base, or points along it, or a table. The
    last base is the model's."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.surface[0][0] == self.surface[-1][0]:
            raise Invalid("surface", "it has no width", "give it from one side of the model to the other")
        return self


class Earthwork(Table):
    face: Polyline | None = None
    """Points along its face."""
    side: Literal["left", "right"] | None = None
    """The side of the face that it takes, out to the side of the model. A dig takes all above, and a fill goes down to
    the ground."""
    polygon: Outline | None = None
    """An outline, in place of the face and the side. It may overshoot the ground."""
    circle: Circle | None = None
    """A circular outline, likewise."""
    levels: Annotated[tuple[Length, ...], BeforeValidator(listed)] | None = None
    """The levels at which its lifts end. Default: one lift."""
    lifts: Annotated[int, Field(ge=1, le=300, strict=True)] | None = None
    """The number of lifts, if they are equal. Default: 1."""
    size: Size | None = None
    """The size of its elements. Default: that of the ground."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("face", "polygon", "circle")
        if (self.face is None) != (self.side is None):
            raise Invalid("side", "it goes with face", 'give both, as in side = "left", or give a polygon alone')
        if self.face and not np.ptp([y for _, y in self.face]):
            raise Invalid("face", "it is level", "give it from its top to its toe")
        if self.levels is not None and self.lifts is not None:
            raise Invalid("lifts", "it is given with levels", "give one of them")
        return self

    def bands(self, outline: tuple[Point, ...], rising: bool, rounding: float) -> list[tuple[float, float]]:
        """The bottom and the top of each lift, in the order of the work."""
        low, high = min(y for _, y in outline), max(y for _, y in outline)
        for level in self.levels or ():
            if not low - rounding <= level <= high + rounding:
                raise Invalid("levels", f"{level:g} is outside it", f"keep them within {low:g} to {high:g}")
        inner = np.linspace(low, high, (self.lifts or 1) + 1).tolist() if self.levels is None else self.levels
        stops = [low, *sorted({level for level in inner if low + rounding < level < high - rounding}), high]
        return list(pairwise(stops))[:: 1 if rising else -1]


class Fill(Earthwork):
    material: str
    """The name of its material."""
