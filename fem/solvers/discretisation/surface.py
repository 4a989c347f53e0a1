"""The part of the active ground's outline that is open to the sky."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from meshes.geometry2d import sum_above
from meshes.mesh import Mesh


def surface_nodes(mesh: Mesh, active: Array) -> Array:
    """From left to right, those of the boundary edges that face upwards and have no ground above them."""
    edges = mesh.outline(active)
    ends = mesh.nodes[edges[:, [0, -1]]]
    cover = sum_above(ends, np.ones(len(ends)), ends.mean(axis=1))
    top = edges[(ends[:, 0, 0] - ends[:, 1, 0] > mesh.tolerance) & (cover <= mesh.tolerance), ::-1]
    nodes = top[np.argsort(mesh.nodes[top[:, 0], 0])].ravel()
    return nodes[np.append(True, np.diff(nodes) != 0)]


def area_above_zero(x: Array, y: Array) -> float:
    """Under a line through some points."""
    high, low = np.maximum(y[1:], y[:-1]), np.minimum(y[1:], y[:-1])
    crossing = np.maximum(high, 0) ** 2 / np.where(high > low, high - low, 1)
    return float(np.diff(x) @ np.where(low >= 0, high + low, crossing) / 2)
