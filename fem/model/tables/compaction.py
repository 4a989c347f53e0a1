"""The pressure that compacting a backfill puts on a wall.

Equation numbers are those of Chmielewska & Wysocka, "Pressure on Retaining Walls from Compaction Effort" (2012).
"""

from __future__ import annotations

import math
from typing import Annotated, Literal

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, StrictBool

from fem.model.tables.regions import Size
from materials.base.tables import Table
from materials.base.units import Angle, Force, Length, UnitWeight

SPREAD = 1.1  # equation 3's empirical factor on the angle in plan


class Compaction(Table):
    """A compactor on a dry, level, cohesionless fill.

    `envelope` is the pressure left by compacting every layer (equation 5). `point_load` is that of the machine standing
    on top, in its own plane (2), and `averaged` is the same shared along a wall that is stiff lengthwise (3, 4 and 8).
    """

    method: Literal["envelope", "point_load", "averaged"] = "envelope"
    """The envelope is the Canadian manual's pressure after compacting every layer (equation 5). A point load is the
    machine on top, in its own plane (2). Averaged is that load spread over `width` + 2 heights of wall (3, 4, 8)."""
    weight: Annotated[Force, Field(gt=0)]
    """The machine's static force."""
    centrifugal_force: Annotated[Force, Field(ge=0)] = 0.0
    """The machine's dynamic force."""
    width: Size
    """The width of the drum or plate."""
    distance: Annotated[Length, Field(ge=0)]
    """From the wall to the machine's centre. Zero gives the highest envelope."""
    unit_weight: Annotated[UnitWeight, Field(gt=0)]
    """The unit weight of the fill."""
    friction: Annotated[Angle, Field(gt=0, lt=90)]
    """The fill's angle of friction, which gives Ka = tan²(45° - friction / 2)."""
    excess: StrictBool = False
    """Leaves out the active pressure. Use it where the fill is meshed, or its weight would act twice."""

    @property
    def force(self) -> float:
        return self.weight + self.centrifugal_force

    @property
    def line_load(self) -> float:
        """Equation 1."""
        return self.force / self.width

    @property
    def active_coefficient(self) -> float:
        return math.tan(math.radians(45 - self.friction / 2)) ** 2

    @property
    def locked_pressure(self) -> float:
        """The envelope's plateau: equation 5a."""
        return math.sqrt(2 * self.line_load * self.unit_weight / math.pi) * self.width / (self.distance + self.width)

    @property
    def critical_depth(self) -> float:
        """Where the plateau meets the passive line."""
        return self.locked_pressure * self.active_coefficient / self.unit_weight

    @property
    def influence_depth(self) -> float:
        """Where the plateau meets the active line."""
        return self.locked_pressure / (self.active_coefficient * self.unit_weight)

    def pressure(self, depth: Array, height: float) -> Array:
        """The horizontal pressure at depths under the top of a fill of some height; zero outside the fill."""
        depth = np.asarray(depth, dtype=float)
        if height <= 0:
            return np.zeros_like(depth)
        depth = np.where((depth < 0) | (depth > height * (1 + 1e-9)), 0.0, depth)
        active = self.active_coefficient * self.unit_weight * depth
        if self.method == "envelope":
            passive = self.unit_weight * depth / self.active_coefficient
            added = np.maximum(np.minimum(passive, self.locked_pressure) - active, 0.0)
        else:
            added = self._point_load(depth, height) * (self._mean_share(height) if self.method == "averaged" else 1.0)
        return added if self.excess else active + added

    def share(self, offset: Array) -> Array:
        """What is left of the point load's pressure at offsets along the wall: equations 3 and 4."""
        angle = SPREAD * np.arctan2(np.abs(offset), self.distance)
        return np.where(angle >= math.pi / 2, 0.0, np.cos(angle) ** 2)

    def _point_load(self, depth: Array, height: float) -> Array:
        """Equations 2a and 2b."""
        m, n = self.distance / height, depth / height
        shape = 0.28 * n**2 / (0.16 + n**2) ** 3 if m <= 0.4 else 1.77 * m**2 * n**2 / (m**2 + n**2) ** 3
        return shape * self.force / height**2

    def _mean_share(self, height: float) -> float:
        """The mean of `share` over the length width + 2 height: equation 8."""
        half = self.width / 2 + height
        loaded = min(half, self.distance * math.tan(math.pi / 2 / SPREAD))
        points, weights = np.polynomial.legendre.leggauss(32)
        return float(weights @ self.share(loaded * (points + 1) / 2)) * loaded / (2 * half)
