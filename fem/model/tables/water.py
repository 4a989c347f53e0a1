"""Tables for groundwater."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import AfterValidator, Field, StrictBool, model_validator

from fem.model.tables.regions import Point
from fem.model.tables.supports_loads import OnEdges
from materials.base.tables import Table
from materials.base.units import Invalid, Length, Speed, Units, UnitWeight


def _in_order(table: tuple[Point, ...]) -> tuple[Point, ...]:
    runs = [end[0] - start[0] for start, end in pairwise(table)]
    if not (all(run >= 0 for run in runs) or all(run <= 0 for run in runs)):
        raise Invalid("", "it doubles back", "list its points in order of x")
    return table


WaterTable = Annotated[tuple[Point, ...], AfterValidator(_in_order)]  # level beyond its ends; empty for no water


def left_to_right(table: tuple[Point, ...]) -> Array:
    return np.array(table if table[0][0] <= table[-1][0] else table[::-1])


def level_of(table: tuple[Point, ...], x: Array) -> Array:
    return np.interp(x, *left_to_right(table).T) if table else np.full(np.shape(x), -np.inf)


class Sides(Table):
    left: Literal["open", "closed"] | None = None
    """Whether water can pass the left side. The table sets the head on an open side."""
    right: Literal["open", "closed"] | None = None
    """Whether water can pass the right side."""


class Water(Table):
    table: WaterTable = ()
    """Points along the water table, which is level beyond its ends. It may step. An empty list is no water."""
    unit_weight: Annotated[UnitWeight, Field(gt=0)] | None = None
    """The unit weight of water. Default: 9.81 kN/m³."""
    flow: Literal["hydrostatic", "steady"] = "hydrostatic"
    """Whether the pressure is hydrostatic under the table, or comes from steady seepage."""
    sides: Sides | None = None
    """Whether water can pass the sides of the model. Steady flow needs it."""
    regions: dict[str, WaterTable] = Field(default_factory=dict)
    """A water table of its own for each named region, as in { rock = [[0, 12]], pit = [] }. Not with steady flow."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.model_fields_set:
            raise Invalid("table", "this value is missing", "add it")
        return self

    @property
    def points(self) -> Array:
        return left_to_right(self.table)

    @property
    def steady(self) -> bool:
        return self.flow == "steady"

    def derived(self, units: Units) -> dict[str, float]:
        return {"unit_weight": self.unit_weight or 9.81 * units.kilopascal / units.metre}

    def level(self, x: Array) -> Array:
        return level_of(self.table, x)

    def changed_by(self, stage: Water) -> Water:
        """A key, a side or a region that the stage leaves out stays as it was. `regions = {}` clears them all."""
        given = {key: getattr(stage, key) for key in stage.model_fields_set}
        if stage.regions:
            given["regions"] = self.regions | stage.regions
        if stage.sides and self.sides:
            given["sides"] = self.sides.model_copy(update=stage.sides.model_dump(exclude_none=True))
        return self.model_copy(update={key: value for key, value in given.items() if value is not None})


DRY = Water.model_construct()


class StageWater(Water):
    flow: Literal["hydrostatic", "steady"] | None = None  # type: ignore[assignment]
    """Whether the pressure is hydrostatic under the table, or comes from steady seepage. Default: as before."""

    def derived(self, units: Units) -> dict[str, float]:
        return {}  # its unit weight stays what it was


class WaterBoundary(OnEdges):
    point: Point | None = None
    """A point at which it acts, in place of a line."""
    head: Length | None = None
    """The level to which the water rises. Above that, the line is a seepage face. In consolidation it has no excess
    pressure."""
    closed: StrictBool | None = None
    """No water passes. It may be a cut-off inside the ground."""
    drain: StrictBool | None = None
    """Water leaves at no pressure, and none enters. In consolidation it has no excess pressure."""
    inflow: Speed | None = None
    """Rain or recharge through each unit of the line's area, with its unit. It is negative for pumping, and needs
    steady flow."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("line", "group", "around", "point")
        self.require_one("head", "closed", "drain", "inflow")
        for key in ("closed", "drain"):
            if getattr(self, key) is False:
                raise Invalid(key, "false sets no condition", "give head, inflow, closed = true or drain = true")
        if self.point is not None and self.head is None and not self.drain:
            raise Invalid("point", "a point has no area to close or to feed", "give a line")
        return self
