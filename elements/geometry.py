"""Geometry at the integration points of cells and edges, computed once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from elements.shapes import EDGES, Shape


@dataclass(frozen=True)
class Kinematics:
    """What the mesh stands for."""

    analysis: str

    @property
    def components(self) -> int:
        """Unknowns at a node."""
        return 3 if self.analysis in ("generalized_plane_strain", "slice") else 2

    @property
    def stresses(self) -> int:
        return 2 * self.components

    @property
    def axisymmetric(self) -> bool:
        return self.analysis == "axisymmetric"

    @property
    def sliced(self) -> bool:
        return self.analysis == "slice"

    @property
    def plane(self) -> bool:
        """Whether nothing stretches out of the plane, or nothing is stressed that way."""
        return not (self.axisymmetric or self.sliced)

    @property
    def plane_stress(self) -> bool:
        return self.analysis == "plane_stress"

    def thickness(self, positions: Array) -> Array:
        """Extent out of the plane: a unit length, or one radian. A slice's cells have their own."""
        return positions[..., 0] if self.axisymmetric else np.ones(positions.shape[:-1])


@dataclass(frozen=True, eq=False)
class CellGeometry:
    """Arrays indexed (cell, point, ...)."""

    shape: Shape
    positions: Array
    gradients: Array  # (..., node, 3): dN/dx, dN/dy, and N/r where axisymmetric or dN/dz in a slice
    volumes: Array

    @classmethod
    def of(cls, shape: Shape, coordinates: Array, kinematics: Kinematics) -> CellGeometry:
        values = shape.values(shape.points)
        derivatives = shape.derivatives(shape.points)
        origin = coordinates[:, :1]  # keeps the digits of survey coordinates
        x, y = np.moveaxis(coordinates - origin, -1, 0)[:2]
        along = derivatives[..., 0]
        across = derivatives[..., 1]
        x_along, x_across, y_along, y_across = ((c @ d.T)[..., None] for c in (x, y) for d in (along, across))
        determinant = x_along * y_across - x_across * y_along
        positions = origin + np.stack([c @ values.T for c in np.moveaxis(coordinates - origin, -1, 0)], axis=-1)
        gradients = np.zeros((len(coordinates), *values.shape, 3))
        gradients[..., 0] = (y_across * along - y_along * across) / determinant
        gradients[..., 1] = (x_along * across - x_across * along) / determinant
        if kinematics.axisymmetric:
            gradients[..., 2] = values / positions[..., :1]
        if kinematics.sliced:
            half = np.ptp(coordinates[..., 2], axis=1)[:, None, None] / 2
            gradients[..., 2] = derivatives[..., 2] / half
            determinant = determinant * half
        return cls(shape, positions, gradients, determinant[..., 0] * shape.weights * kinematics.thickness(positions))


@dataclass(frozen=True, eq=False)
class EdgeGeometry:
    """Arrays indexed (edge, point, ...). In a slice, each edge is the face that it sweeps out in one layer."""

    values: Array  # N: (point, node)
    positions: Array
    tangents: Array  # unit vectors from start to end
    slopes: Array  # dN/ds
    areas: Array
    rises: Array | None = None  # dN/dz, in a slice

    @classmethod
    def of(cls, coordinates: Array, kinematics: Kinematics) -> EdgeGeometry:
        shape = EDGES[coordinates.shape[1]]
        values = shape.values(shape.points)
        derivatives = shape.derivatives(shape.points)[..., 0]
        positions = values @ coordinates
        direction = derivatives @ (coordinates - coordinates[:, :1])[..., :2]
        stretch = np.linalg.norm(direction, axis=-1, keepdims=True)
        areas = stretch[..., 0] * shape.weights * kinematics.thickness(positions)
        if coordinates.shape[2] == 2:
            return cls(values, positions, direction / stretch, derivatives / stretch, areas)
        half = np.ptp(coordinates[..., 2], axis=1)[:, None] / 2
        rises = shape.derivatives(shape.points)[..., 1] / half[..., None]
        return cls(values, positions, direction / stretch, derivatives / stretch, areas * half, rises)

    @property
    def mean_axes(self) -> Array:
        """Each edge's left normal and its tangent, as rows."""
        axes = np.stack([self.left_normals.mean(axis=1), self.tangents.mean(axis=1)], axis=1)
        return axes / np.linalg.norm(axes, axis=-1, keepdims=True)

    @property
    def left_normals(self) -> Array:
        return np.stack([-self.tangents[..., 1], self.tangents[..., 0]], axis=-1)

    def nodal_forces(self, traction: Array) -> Array:
        """Consistent forces (edge, node, component) of a traction (edge, point, component)."""
        return np.einsum("pa,ep,epc->eac", self.values, self.areas, traction)


class Patch(NamedTuple):
    """Pieces of a boundary, with the points at which something bears on them."""

    nodes: Array  # (piece, node)
    cells: Array  # that each bounds
    values: Array  # N: (point, node)
    areas: Array  # (piece, point)
    axes: Array  # (piece, axis, component): into the ground, and then along the boundary
