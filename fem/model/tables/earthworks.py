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
    material: str | None = None  # default: the layer's name
    size: Size | None = None


class Ground(Table):
    surface: Annotated[WaterTable, Field(min_length=2)]
    layers: Annotated[dict[str, Annotated[Layer, BeforeValidator(as_layer)]], Field(min_length=1)]  # from the top down

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.surface[0][0] == self.surface[-1][0]:
            raise Invalid("surface", "it has no width", "give it from one side of the model to the other")
        return self


class Earthwork(Table):
    face: Polyline | None = None
    side: Literal["left", "right"] | None = None  # of the face: all of it, out to the model's side
    polygon: Outline | None = None
    circle: Circle | None = None
    levels: Annotated[tuple[Length, ...], BeforeValidator(listed)] | None = None  # at which its lifts end
    lifts: Annotated[int, Field(ge=1, le=300, strict=True)] | None = None  # of equal height
    size: Size | None = None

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
