"""Reference elements: shape functions and integration rules, each derived from its nodes and monomials."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import ndarray as Array


def _monomials(points: Array, powers: Array) -> Array:
    table = np.stack([np.ones_like(points), points, points * points], axis=-1)
    return np.prod(table[..., np.arange(points.shape[-1]), powers], axis=-1)


@dataclass(frozen=True, eq=False)
class Shape:
    nodes: Array  # local coordinates
    powers: Array  # exponents of the monomials that the shape functions span, lowest first
    points: Array  # integration points
    weights: Array
    corners: int  # they come first among the nodes

    @cached_property
    def _coefficients(self) -> Array:
        return np.linalg.inv(_monomials(self.nodes, self.powers))

    def values(self, local: Array) -> Array:
        """N at local coordinates: (..., node)."""
        return _monomials(local, self.powers) @ self._coefficients

    def derivatives(self, local: Array) -> Array:
        """dN / d(local): (..., node, direction)."""
        lowered = [np.maximum(self.powers - unit, 0) for unit in np.eye(self.nodes.shape[1], dtype=int)]
        slopes = [_monomials(local, powers) * self.powers[:, i] for i, powers in enumerate(lowered)]
        return np.stack([slope @ self._coefficients for slope in slopes], axis=-1)

    @cached_property
    def extrapolation(self) -> Array:
        """The matrix that carries values at the integration points to the nodes: (node, point)."""
        powers = self.powers[: len(self.points)]
        return _monomials(self.nodes, powers) @ np.linalg.inv(_monomials(self.points, powers))

    def locate(self, corners: Array, targets: Array) -> Array:
        """Local coordinates of each target (n, 2) in its cell (n, node, 2), by Newton's method."""
        corners = corners - targets[:, None]
        local = np.tile(self.nodes.mean(axis=0), (len(targets), 1))
        for _ in range(12):
            (a, b), (c, d) = np.einsum("nai,naj->ijn", corners, self.derivatives(local))
            x, y = np.einsum("na,nai->in", self.values(local), corners)
            step = np.column_stack([d * x - b * y, a * y - c * x]) / (a * d - b * c + 1e-300)[:, None]
            local, before = np.clip(local - step, -1.5, 1.5), local
            if np.abs(local - before).max(initial=0) < 1e-12:
                break
        return local

    def overshoot(self, local: Array) -> Array:
        """How far local coordinates lie outside the cell; not above zero when inside."""
        if self.corners == 3:
            return np.maximum(-local.min(axis=-1), local.sum(axis=-1) - 1)
        return np.abs(local).max(axis=-1) - 1


def _shape(nodes: list, powers: list, rule: tuple[Array, Array, int]) -> Shape:
    return Shape(np.array(nodes, dtype=float), np.array(powers), *rule)


_SQUARE = [[-1, -1], [1, -1], [1, 1], [-1, 1]]
_TRIANGLE = [[0, 0], [1, 0], [0, 1]]
_BILINEAR = [[0, 0], [1, 0], [0, 1], [1, 1]]
# The integration points, their weights, and the number of corners of the figure that they cover.
_TWO_BY_TWO = np.array(_SQUARE) / np.sqrt(3), np.ones(4), 4
_THREE_POINT = np.array([[1, 1], [4, 1], [1, 4]]) / 6, np.full(3, 1 / 6), 3
_TWO_POINT = np.array([[-1], [1]]) / np.sqrt(3), np.ones(2), 2

SOLIDS = {
    "q4": _shape(_SQUARE, _BILINEAR, _TWO_BY_TWO),
    "q8": _shape(
        [*_SQUARE, [0, -1], [1, 0], [0, 1], [-1, 0]], [*_BILINEAR, [2, 0], [0, 2], [2, 1], [1, 2]], _TWO_BY_TWO
    ),
    "t3": _shape(_TRIANGLE, _BILINEAR[:3], _THREE_POINT),
    "t6": _shape([*_TRIANGLE, [0.5, 0], [0.5, 0.5], [0, 0.5]], [*_BILINEAR, [2, 0], [0, 2]], _THREE_POINT),
}
# Edges by node count, ordered start, end, middle.
EDGES = {2: _shape([[-1], [1]], [[0], [1]], _TWO_POINT), 3: _shape([[-1], [1], [0]], [[0], [1], [2]], _TWO_POINT)}


def _extruded(shape: Shape) -> Shape:
    """The product of a shape and a line: its nodes at the front, at the back, and if quadratic its corners between."""

    def rows(values: Array, *last: float) -> list[Array]:
        return [np.pad(values, ((0, 0), (0, 1)), constant_values=each) for each in last]

    bulging = shape.corners * (len(shape.nodes) > shape.corners)
    fitted = len(shape.points)
    nodes = rows(shape.nodes, -1, 1) + rows(shape.nodes[:bulging], 0)
    powers = rows(shape.powers[:fitted], 0, 1) + rows(shape.powers[fitted:], 0, 1) + rows(shape.powers[:bulging], 2)
    points = np.vstack(rows(shape.points, *_TWO_POINT[0][:, 0]))
    return Shape(np.vstack(nodes), np.vstack(powers), points, np.tile(shape.weights, 2), shape.corners)


PRISMS = {name: _extruded(shape) for name, shape in SOLIDS.items()}
EDGES |= {4: _extruded(EDGES[2]), 8: _extruded(EDGES[3])}  # the faces that edges sweep out in a slice
