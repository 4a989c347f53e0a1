"""The table for nails, anchors, straps and geogrids."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import AfterValidator, Field, StrictBool, ValidationInfo, field_validator, model_validator

from fem.model.snap.rounding import length_error
from fem.model.tables.kinds import Kind, Line, Structure
from fem.model.tables.regions import Point, Size
from fem.model.tables.slice import Partial, Place
from fem.model.tables.structures import Capacity, Modulus
from fem.model.tables.supports_loads import has_length
from materials.base.tables import Table
from materials.base.units import Angle, Area, Dimension, Force, Invalid, Length, LineForce, Number, reading_in

GROUND, FIXED = "ground", "fixed"  # as a head or a tail: a plate that bears on the ground, and a point that cannot move


class Bond(Table):
    """Resistance per unit length of bar = strength + perimeter x effective confinement x tan(friction)."""

    strength: Annotated[LineForce, Field(ge=0)] = 0.0
    """The resistance to slip of each unit of one bar's length."""
    friction: Annotated[Angle, Field(ge=0, lt=90)] = 0.0
    """Adds perimeter x effective confinement x its tangent to that resistance."""
    perimeter: Size | None = None
    """The perimeter of the bar or of its hole."""
    flat: StrictBool = False
    """Whether it is a strap, which only the stress across it confines."""
    stiffness: Modulus | None = None
    """The force per unit length for each unit of slip. Default: the shear modulus of the ground that is there."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.friction and self.perimeter is None:
            raise Invalid("perimeter", "friction needs a surface to act on", "give the bar's or the hole's perimeter")
        if not (self.friction or self.strength):
            raise Invalid("strength", "the bond has no strength", "give a strength or a friction angle")
        return self


class Repeat(Table):
    count: Annotated[int, Field(ge=1, le=300, strict=True)]
    """The number of cables."""
    step: Point | None = None
    """The x and y from each cable to the next, for a row."""
    centre: Point | None = None
    """The point about which a fan turns."""
    turn: Angle | None = None
    """The angle from each cable of a fan to the next, anticlockwise."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("step", "turn")
        if (self.turn is None) != (self.centre is None):
            raise Invalid("centre", "it goes with turn", "give both, or give a step")
        return self


class Cable(Structure, Partial):
    """Properties are those of one bar."""

    kind: ClassVar[Kind] = Kind(
        forces={"force": "force in one bar"},
        displacements=("slip",),
        capacities={"force": "capacity"},
        holds_loose_ground=True,
        line=Line("darkgreen", 1.1),
        diagrams=("force",),
        read_at_ends=True,
    )

    line: Annotated[tuple[Place, ...], Field(min_length=2), AfterValidator(has_length)] = ()
    """Its points, from its head to its tail."""
    start: Point | None = None
    """Its head. With `angle` and `length`, in place of the line."""
    angle: Angle | None = None
    """Its direction, anticlockwise from +x. So -25 dips to the right."""
    length: Size | None = None
    """Its whole length."""
    on: str | None = None
    """A dig or a fill, in place of `start`. It makes one cable from the middle of each lift's face."""
    repeat: Repeat | None = None
    """Makes a row or a fan of cables."""
    bend_radius: Size | None = None
    """Rounds the corners of the line."""
    bearing_width: Size | None = None
    """Spreads its force over a strip, so that crushing does not depend on the mesh."""
    young: Modulus
    """Young's modulus of the bar."""
    area: Annotated[Area, Field(gt=0)]
    """The area of one bar."""
    spacing: Size | None = None
    """The distance between bars out of the plane. Default: one unit of length."""
    capacity: Capacity | None = None
    """The yield force of one bar. Default: no limit."""
    rupture_strain: Annotated[Number, Field(gt=0)] | None = None
    """The total strain at which it breaks. Default: it never does."""
    tension_only: StrictBool = False
    """Whether it goes slack in compression, as a geogrid does."""
    bond: Bond | None = None
    """The grip of the ground along it. Default: it cannot slip."""
    free_length: Annotated[Length, Field(ge=0)] = 0.0
    """The unbonded length, from the head. For a prop it is the whole length."""
    pretension: Annotated[Force, Field(ge=0)] = 0.0
    """The tension in one bar, which is held through the stage that adds it and then locked off. It needs `free_length`
    and `head`."""
    preload: Annotated[Force, Field(ge=0)] = 0.0
    """The same in compression, for a prop. Give it as a positive force."""
    head: str | None = None
    """What its first point is tied to: a beam's name, "ground" for a bearing plate, or "fixed". Default: free."""
    tail: str | None = None
    """What its last point is tied to, likewise. Default: free."""

    @field_validator("pretension", "preload", mode="before")
    @classmethod
    def _refuse_negative_jacking(cls, value: Any, info: ValidationInfo) -> Any:
        if Dimension(force=1)(value) >= 0:
            return value
        if info.field_name == "pretension":
            raise Invalid("", "it is negative", "to jack a strut in compression, give a positive `preload` instead")
        remedy = "give the compression as a positive number; to jack an anchor in tension, give `pretension` instead"
        raise Invalid("", "it is negative", remedy)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._aim()
        if len({len(point) for point in self.line}) > 1:
            raise Invalid("line", "only some of its points have a z", "give all of them x, y and z, or only x and y")
        if len(self.line[0]) == 3 and self.z is not None:
            raise Invalid("z", "the line has a z of its own", "leave this one out")
        for corner in self._rounded()[1]:
            raise Invalid("bend_radius", f"the bend at {corner} does not fit", "use a smaller radius")
        length = self.path_length
        if self.free_length > length + length_error(reading_in.get(), length):
            raise Invalid("free_length", f"the cable is only {length:.3f} long", "shorten the free length")
        if self.free_length >= length * (1 - 1e-6) and self.tail is None:
            raise Invalid("tail", "nothing holds the far end", 'tie it to a beam or to "ground", or bond some length')
        if self.preload and self.pretension:
            raise Invalid("preload", "a jack cannot both push and pull", "give preload or pretension, not both")
        if self.preload and self.tension_only:
            raise Invalid("preload", "the cable takes no compression", "leave out tension_only, or give pretension")
        key = "preload" if self.preload else "pretension"
        if self.jacking_force and not (self.free_length and self.head):
            raise Invalid(key, "a jack needs a free length and something to bear on", "give free_length and head")
        if abs(self.jacking_force) > (self.capacity or math.inf):
            raise Invalid(key, "it is above the capacity", "lower it")
        return self

    def _aim(self) -> None:
        """Find the line from the angle and the length. With `on`, it runs from the origin until it is placed."""
        aimed = [key for key in ("start", "on", "angle", "length") if getattr(self, key) is not None]
        if self.line and aimed:
            raise Invalid(aimed[0], "it is given with line", "give line, or else start, angle and length")
        if self.on and self.repeat:
            raise Invalid("repeat", "`on` repeats it already", "leave out one of them")
        if not self.line:
            if self.angle is None or self.length is None:
                key = "line" if not aimed else "angle" if self.angle is None else "length"
                raise Invalid(key, "this value is missing", "give line, or else start, angle and length")
            self.require_one("start", "on")
            (x, y), angle = self.start or (0.0, 0.0), math.radians(self.angle)
            dx, dy = (self.length * round(ratio(angle), 15) for ratio in (math.cos, math.sin))
            vars(self)["line"] = ((x, y), (x + dx, y + dy))
            self.model_fields_set.add("line")

    @property
    def is_single(self) -> bool:
        """Whether it is one bar at its own place in a slice, and not a row of them."""
        return len(self.line[0]) == 3 or self.plane is not None

    @property
    def jacking_force(self) -> float:
        """The force that is locked into one bar, with tension positive."""
        return self.pretension - self.preload

    @property
    def path_length(self) -> float:
        return float(np.linalg.norm(np.diff(self.path(), axis=0), axis=1).sum())

    def path(self) -> Array:
        """The line, with its corners rounded into short chords."""
        return self._rounded()[0]

    def _rounded(self) -> tuple[Array, list[list[float]]]:
        """The path, and the corners that have no room for `bend_radius` and take the largest that fits."""
        points = np.array(self.line)
        points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
        if self.bend_radius is None:
            return points, []
        path, tight = [points[0]], []
        for corner, end in pairwise(points[1:]):
            lengths = np.linalg.norm([corner - path[-1], end - corner], axis=1)
            if not lengths[0]:  # the last bend took the whole of this leg
                tight.append(corner.tolist())
                continue
            before, after = np.array([corner - path[-1], end - corner]) / lengths[:, None]
            inward = after - (after @ before) * before
            turn = math.atan2(sine := float(np.linalg.norm(inward)), after @ before)
            radius, room = self.bend_radius, float(lengths.min())
            setback = radius * math.tan(turn / 2)
            if setback > room * (1 + 1e-9):
                radius, setback = radius * room / setback, room
                tight.append(corner.tolist())
            sweep = np.linspace(0, turn, 1 + math.ceil(turn / math.radians(6) - 1e-9))[:, None]
            arc = np.sin(sweep) * before + (1 - np.cos(sweep)) * inward / (sine or 1)
            path += list(corner - setback * before + radius * arc)
        points = np.array([*path, points[-1]])
        apart = np.linalg.norm(np.diff(points, axis=0), axis=1) > 1e-8 * self.bend_radius
        return points[np.append(True, apart)], tight
