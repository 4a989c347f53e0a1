"""The conducting ground as small linear triangles, and so as a network of links between their nodes."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from materials.jit import kernel
from meshes.edges import pair_keys
from meshes.mesh import Mesh
from meshes.plane import cross

OF_TRIANGLE = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]
OF_QUADRILATERAL = [[0, 4, 8, 7], [1, 5, 8, 4], [2, 6, 8, 5], [3, 7, 8, 6]]  # node 8 is its centre
NO_LINK = 1e-9  # of the conductances that meet at its ends: the diagonal of a rectangle has only round-off


class Network:
    """A link's flow is its conductance times the fall in head along it."""

    def __init__(self, mesh: Mesh, permeability: Array, axisymmetric: bool) -> None:
        """`mesh` is quadratic. `permeability` is (cell, 2, 2), and zero where no water flows."""
        xy, triangles, self.cell = _triangles(mesh, permeability)
        used = np.flatnonzero(np.bincount(triangles.ravel()))
        self.number = np.full(len(xy), -1)  # of each node of the mesh
        self.number[used] = np.arange(len(used))
        self.xy, self.triangles, self.permeability = xy[used], self.number[triangles], permeability[self.cell]
        self.size, self.y, self.axisymmetric = len(used), self.xy[:, 1], axisymmetric
        corners = self.xy[self.triangles]
        facing = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)  # the side that faces each corner
        areas = cross(facing[:, 0], facing[:, 1]) / 2
        self.gradients = facing[..., ::-1] * [-1, 1] / (2 * areas[:, None, None])
        self.volumes = areas * self.thickness(corners[..., 0].mean(axis=1))
        pairs = np.stack([np.roll(self.triangles, -1, axis=1), np.roll(self.triangles, -2, axis=1)], axis=-1)
        _, first, link = np.unique(pair_keys(pairs), return_index=True, return_inverse=True)
        self.link, self.ends = link.reshape(-1, 3), np.ascontiguousarray(pairs.reshape(-1, 2)[first].T)
        driven = np.roll(self.gradients, -1, axis=1) @ self.permeability
        shares = -self.volumes[:, None] * (driven * np.roll(self.gradients, -2, axis=1)).sum(axis=-1)
        shares *= np.abs(shares) > NO_LINK * shares.sum(axis=1, keepdims=True)
        self.conductance = np.bincount(self.link.ravel(), shares.ravel())

    def thickness(self, x: Array) -> Array:
        """A unit length, or the whole circle."""
        return 2 * np.pi * x if self.axisymmetric else np.ones(x.shape)

    def at_nodes(self, by_end: Array) -> Array:
        """Sum values (2, link) at the nodes."""
        return np.bincount(self.ends.ravel(), by_end.ravel(), self.size)

    def interpolate(self, values: Array, owner: Array, owners: Array, points: Array) -> Array:
        """Nodal values at points. Each is sought among the triangles of its owner, and is NaN if there are none."""
        order, found = np.argsort(owner, kind="stable"), np.full(len(points), np.nan)
        spans = np.searchsorted(owner[order], np.column_stack([owners, owners + 1]))
        triangles = self.triangles[order]
        _interpolate(self.xy[triangles[:, 0]], self.gradients[order], values[triangles], spans, points + 0.0, found)
        return found


def _triangles(mesh: Mesh, permeability: Array) -> tuple[Array, Array, Array]:
    """Nodes, triangles and their cells. A quadrilateral is quartered, and each quarter is cut on its better diagonal."""
    xy, triangles, cells = mesh.nodes, [], []
    for block, span in zip(mesh.blocks, mesh.spans, strict=True):
        own = np.flatnonzero(permeability[span, 0, 0] > 0)
        nodes = block.nodes[own]
        if block.shape == "t6":
            triangles.append(nodes[:, OF_TRIANGLE].reshape(-1, 3))
            cells.append(np.repeat(span.start + own, 4))
            continue
        centres = xy[nodes[:, 4:]].sum(axis=1) / 2 - xy[nodes[:, :4]].sum(axis=1) / 4
        quarters = np.column_stack([nodes, len(xy) + np.arange(len(own))])[:, OF_QUADRILATERAL].reshape(-1, 4)
        xy = np.vstack([xy, centres])
        turned = _diagonal_conductance(xy[quarters], np.repeat(permeability[span][own], 4, axis=0)) < -NO_LINK
        quarters[turned] = np.roll(quarters[turned], 1, axis=1)
        triangles.append(quarters[:, [[0, 1, 2], [2, 3, 0]]].reshape(-1, 3))
        cells.append(np.repeat(span.start + own, 8))
    return xy, np.concatenate(triangles), np.concatenate(cells)


def _diagonal_conductance(corners: Array, permeability: Array) -> Array:
    """That of the link from the first corner to the third, to scale. It is negative if it faces blunt angles."""
    total, scaled = np.zeros(len(corners)), permeability / permeability.max(axis=(1, 2), keepdims=True)
    for apex in (1, 3):
        one, other = ((corners[:, end] - corners[:, apex])[:, ::-1] * [-1, 1] for end in (0, 2))
        total += np.einsum("ni,nij,nj->n", one, scaled, other) / np.abs(cross(one, other))
    return total


@kernel
def _interpolate(first: Array, gradients: Array, values: Array, spans: Array, points: Array, found: Array) -> None:
    """A point that is in none of its triangles takes the plane of the one that it misses by least."""
    for p in range(len(points)):
        best = -np.inf
        for t in range(spans[p, 0], spans[p, 1]):
            x, y = points[p, 0] - first[t, 0], points[p, 1] - first[t, 1]
            b, c = gradients[t, 1, 0] * x + gradients[t, 1, 1] * y, gradients[t, 2, 0] * x + gradients[t, 2, 1] * y
            if min(1 - b - c, b, c) > best:
                best, found[p] = min(1 - b - c, b, c), (1 - b - c) * values[t, 0] + b * values[t, 1] + c * values[t, 2]
