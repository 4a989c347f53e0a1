"""Tables for what is built in the ground."""

from __future__ import annotations

import math
from typing import Annotated, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, StrictBool, model_validator

from fem.model.boundary import OnBoundary, OnEdges
from fem.model.ground import Names, Point, Size
from fem.model.slice import Partial
from materials.parameters import Poisson, Table
from materials.units import Angle, Area, Force, Invalid, Length, LineForce, Moment, Number, Stress, UnitWeight

Modulus = Annotated[Stress, Field(gt=0)]
Capacity = Annotated[Force, Field(gt=0)]


class Shotcrete(Table):
    thickness: Size
    young: Modulus
    poisson: Poisson = 0.2
    unit_weight: Annotated[UnitWeight, Field(ge=0)] = 0.0
    compressive_strength: Modulus | None = None
    tensile_strength: Annotated[Stress, Field(ge=0)] | None = None


class AlongEdges(OnEdges):
    @model_validator(mode="after")
    def _check_place(self) -> Self:
        self.require_one("line", "group", "around")
        return self


class Lining(AlongEdges, Partial, Shotcrete):
    """A membrane."""


class Beam(AlongEdges):
    """Per unit length out of the plane."""

    axial_stiffness: Annotated[LineForce, Field(gt=0)]
    bending_stiffness: Annotated[Moment, Field(gt=0)]
    weight: Annotated[Stress, Field(ge=0)] = 0.0  # per unit area
    axial_capacity: Annotated[LineForce, Field(gt=0)] | None = None
    moment_capacity: Capacity | None = None
    hinged: StrictBool = False  # where it meets other beams


class Interface(AlongEdges):
    friction: Annotated[Angle, Field(ge=0, lt=90)]
    cohesion: Annotated[Stress, Field(ge=0)] = 0.0
    tension: Annotated[Stress, Field(ge=0)] = 0.0
    normal_stiffness: Annotated[UnitWeight, Field(gt=0)] | None = None  # stress per unit movement
    shear_stiffness: Annotated[UnitWeight, Field(gt=0)] | None = None


class Springs(OnBoundary):
    table: tuple[tuple[Length, Stress], ...] = ()  # movement away from the springs, and their tension
    shear_stiffness: Annotated[UnitWeight, Field(ge=0)] = 0.0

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
    inclination: Annotated[Angle, Field(ge=0, le=180)]  # from the z axis


class Reinforcement(Table):
    """Parallel bars smeared through regions."""

    regions: Annotated[Names, Field(min_length=1)]
    young: Modulus
    area: Annotated[Area, Field(gt=0)]
    spacing: Size
    capacity: Capacity | None = None  # the yield force of one bar
    direction: tuple[Number, Number, Number] | None = None
    radial: Radial | None = None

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
