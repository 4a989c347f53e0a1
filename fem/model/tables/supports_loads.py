"""Tables for supports and loads."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

import numpy as np
from numpy import ndarray as Array
from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, model_validator

from fem.model.tables.compaction import Compaction
from fem.model.tables.regions import Names, Point, Vertex, listed
from fem.model.tables.slice import Partial
from materials.base.tables import Table
from materials.base.units import Dimension, Invalid, Length, LineForce, Stress

AXES = ("x", "y", "z")
Value = TypeVar("Value")


def has_length(line: tuple[Value, ...]) -> tuple[Value, ...]:
    if all(start == end for start, end in pairwise(line)):
        raise Invalid("", "the line has no length", "give at least two different points")
    return line


Polyline = Annotated[tuple[Vertex, ...], Field(min_length=2), AfterValidator(has_length)]


class Components(Table, Generic[Value]):
    x: Value | None = None
    """The component along x, which is to the right."""
    y: Value | None = None
    """The component along y, which is up."""
    z: Value | None = None
    """The component along z, which is out of the plane."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.given:
            raise Invalid("", "it is empty", "give x, y or z")
        return self

    @property
    def given(self) -> dict[int, Value]:
        return {axis: value for axis, value in enumerate((self.x, self.y, self.z)) if value is not None}

    def vector(self) -> Array:
        return np.array([self.x or 0.0, self.y or 0.0, self.z or 0.0])


class OnEdges(Table):
    """Something that lies along edges of the mesh."""

    line: Polyline | None = None
    """The points of the line that it lies along. An entry { via = [x, y] } between two points makes an arc."""
    group: str | None = None
    """A physical curve of an imported mesh, in place of the line."""
    around: Names | None = None
    """Regions along whose boundary with the others it lies, in place of the line. A beam has them on its left."""

    @property
    def is_on_edges(self) -> bool:
        """False if it is placed in another way, such as by a point."""
        return bool(self.line or self.group or self.around)


class OnBoundary(OnEdges, Partial):
    """In a slice, one z with no other place stands for the whole plane there."""

    @property
    def covers_plane(self) -> bool:
        places = ("line", "group", "around", "point", "beam", "cable")
        return self.plane is not None and all(getattr(self, key, None) is None for key in places)

    def require_place(self, *keys: str) -> None:
        if not self.covers_plane:
            self.require_one("line", "group", "around", *keys)


class Support(OnBoundary):
    point: Point | None = None
    """A point that it holds, in place of a line."""
    fix: Annotated[tuple[Literal["x", "y", "z", "rotation"], ...], BeforeValidator(listed), Field(min_length=1)]
    """The directions that it holds."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_place("point")
        return self


def _pressures(value: Any) -> float | tuple[float, ...]:
    stress = Dimension(force=1, length=-2)
    return tuple(map(stress, value)) if isinstance(value, list | tuple) else stress(value)


# One pressure, or one for each vertex. The report reads the dimension to show the unit.
Pressures = Annotated[float | tuple[float, ...], BeforeValidator(_pressures), Dimension(force=1, length=-2)]


class Load(OnBoundary):
    point: Point | None = None
    """A point at which it acts, in place of a line."""
    beam: str | None = None
    """A beam that it acts all along. A pressure pushes to the right of that beam's line."""
    cable: str | None = None
    """A cable on whose first point it acts. Only the part along the cable counts."""
    pressure: Pressures | None = None
    """A pressure into the ground. A list gives one value for each point of the line."""
    traction: Components[Stress] | None = None
    """A stress in fixed directions."""
    force: Components[LineForce] | None = None
    """A force at a point or a cable, per unit length out of the plane. So one bar takes `spacing` times as much."""
    compaction: Compaction | None = None
    """The pressure that compacting a backfill puts on a beam."""
    move: Components[Length] | None = None
    """A displacement that is imposed over the stage that adds it, and then held. Adding it again imposes it again."""
    permanent: StrictBool = False
    """Whether a design stage takes it as a permanent load. Otherwise it is variable."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_place("point", "beam", "cable")
        self.require_one("pressure", "traction", "force", "compaction", "move")
        if (self.point is not None or self.cable is not None) != (self.force is not None) and self.move is None:
            cause = "a force acts on a point or a cable, and a stress along a line or a beam"
            raise Invalid("", cause, "give `force` with a point, or `pressure` or `traction` with a line")
        if self.compaction and not self.beam:
            raise Invalid("compaction", "it acts on a wall", "give the wall as `beam`")
        if self.pressure == ():
            raise Invalid("pressure", "the list is empty", "give one pressure, or one for each point of the line")
        if isinstance(self.pressure, tuple) and not self.beam and len(self.pressure) != len(self.line or ()):
            raise Invalid("pressure", "a list needs a line with as many points", "give one pressure for each point")
        return self

    @property
    def acts_along_z(self) -> bool:
        return any(vector is not None and vector.z for vector in (self.traction, self.force, self.move))
