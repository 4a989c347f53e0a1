"""The conducting ground as small linear triangles, and so as a network of links between their nodes."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from materials.base.jit import kernel, subroutine
from meshes.geometry2d import cross
from meshes.mesh import Mesh, pair_keys

CUTS = {  # a quadrilateral's node 8 is its centre
    "t6": [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
    "q8": [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 8], [5, 6, 8], [6, 7, 8], [7, 4, 8]],
}
SIDES = [[1, 2], [2, 0], [0, 1]]  # of a triangle, by the corner that each faces
NO_LINK = 1e-9  # of the conductances that meet at its ends: the diagonal of a rectangle has only round-off


class Network:
    """A link's flow is its conductance times the fall in head along it.

    Values are interpolated on `triangles`, each of which lies in a cell. The links are the sides of `linked` triangles,
    which join the same nodes so that as few links as can be have a negative conductance.
    """

    def __init__(self, mesh: Mesh, permeability: Array, axisymmetric: bool, on_lines: Array) -> None:
        """`mesh` is quadratic. `permeability` is (cell, 2, 2), and zero where no water flows.

        No link will cross between the mesh's nodes that are `on_lines`.
        """
        xy, triangles, self.cell = _triangles(mesh, permeability[:, 0, 0] > 0)
        used = np.flatnonzero(np.bincount(triangles.ravel()))
        self.number = np.full(len(xy), -1)  # of each node of the mesh
        self.number[used] = np.arange(len(used))
        self.xy = xy[used]
        self.triangles = self.number[triangles]
        self.permeability = permeability[self.cell]
        self.size = len(used)
        self.y = self.xy[:, 1]
        self.axisymmetric = axisymmetric
        facing = np.diff(self.xy[self.triangles[:, SIDES]], axis=2)[:, :, 0]
        areas = cross(facing[:, 0], facing[:, 1]) / 2
        self.gradients = facing[..., ::-1] * [-1, 1] / (2 * areas[:, None, None])
        self.volumes = areas * self.thickness(self.xy[self.triangles, 0].mean(axis=1))
        self.linked = self.triangles.copy()
        weights = np.zeros(self.triangles.shape)
        across = _neighbours(self.triangles, self.permeability, np.isin(used, on_lines))
        _flip(self.xy, self.linked, self.permeability, across, weights)
        self.link, self.ends = links_of(self.linked)
        weights *= self.thickness(self.xy[self.linked, 0].mean(axis=1))[:, None]
        self.conductance = np.bincount(self.link.ravel(), weights.ravel())
        self.conductance *= np.abs(self.conductance) > NO_LINK * np.bincount(
            self.link.ravel(), weights.sum(axis=1).repeat(3)
        )

    def thickness(self, x: Array) -> Array:
        """A unit length, or the whole circle."""
        return 2 * np.pi * x if self.axisymmetric else np.ones(x.shape)

    def at_nodes(self, by_end: Array) -> Array:
        """Sum values (2, link) at the nodes."""
        return np.bincount(self.ends.ravel(), by_end.ravel(), self.size)

    def interpolate(self, values: Array, owner: Array, owners: Array, points: Array) -> Array:
        """Nodal values at points. Each is sought among the triangles of its owner, and is NaN if there are none."""
        order = np.argsort(owner, kind="stable")
        found = np.full(len(points), np.nan)
        spans = np.searchsorted(owner[order], np.column_stack([owners, owners + 1]))
        triangles = self.triangles[order]
        _interpolate(self.xy[triangles[:, 0]], self.gradients[order], values[triangles], spans, points + 0.0, found)
        return found


def _triangles(mesh: Mesh, conducting: Array) -> tuple[Array, Array, Array]:
    """Nodes, triangles and their cells."""
    xy = mesh.nodes
    triangles = []
    cells = []
    for block, span in zip(mesh.blocks, mesh.spans, strict=True):
        own = np.flatnonzero(conducting[span])
        nodes = block.nodes[own]
        if block.shape == "q8":
            centres = xy[nodes[:, 4:]].sum(axis=1) / 2 - xy[nodes[:, :4]].sum(axis=1) / 4
            nodes = np.column_stack([nodes, len(xy) + np.arange(len(own))])
            xy = np.vstack([xy, centres])
        triangles.append(nodes[:, CUTS[block.shape]].reshape(-1, 3))
        cells.append(np.repeat(span.start + own, len(CUTS[block.shape])))
    return xy, np.concatenate(triangles), np.concatenate(cells)


@subroutine
def _conductance(xy: Array, triangles: Array, permeability: Array, t: int, corner: int) -> float:
    """What a triangle gives to the conductance of the side that faces a corner, for a unit thickness."""
    apex = triangles[t, corner]
    one = triangles[t, (corner + 1) % 3]
    other = triangles[t, (corner + 2) % 3]
    x0 = xy[one, 0] - xy[apex, 0]
    y0 = xy[one, 1] - xy[apex, 1]
    x1 = xy[other, 0] - xy[apex, 0]
    y1 = xy[other, 1] - xy[apex, 1]
    product = (
        permeability[t, 0, 0] * y0 * y1 - permeability[t, 0, 1] * (x0 * y1 + x1 * y0) + permeability[t, 1, 1] * x0 * x1
    )
    return product / (2 * (x0 * y1 - x1 * y0))


def links_of(triangles: Array) -> tuple[Array, Array]:
    """The link (triangle, 3) that faces each corner, and the ends (2, link) of them all."""
    pairs = triangles[:, SIDES]
    _, first, link = np.unique(pair_keys(pairs), return_index=True, return_inverse=True)
    return link.reshape(-1, 3), np.ascontiguousarray(pairs.reshape(-1, 2)[first].T)


def _neighbours(triangles: Array, permeability: Array, on_lines: Array) -> Array:
    """For each side, the same side of the next triangle, as 3 triangle + corner. It is -1 where the side must stay."""
    keys = pair_keys(triangles[:, SIDES]).ravel()
    order = np.argsort(keys)
    across = np.full(len(keys), -1)
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    one, other = order[shared], order[shared + 1]
    free = (permeability[one // 3] == permeability[other // 3]).all(axis=(1, 2))
    free &= ~on_lines[triangles[:, SIDES].reshape(-1, 2)[one]].all(axis=1)
    across[one[free]], across[other[free]] = other[free], one[free]
    return across


@kernel
def _flip(xy: Array, triangles: Array, permeability: Array, across: Array, weights: Array) -> None:
    """Turn each link that has a negative conductance, until there is none (Lawson's flips), and give the fractions.

    Anisotropy makes many such links, and they keep the free surface from settling.
    """
    flipped = True
    while flipped:
        flipped = False
        for side in range(len(across)):
            t = side // 3
            a = side % 3
            u = across[side] // 3
            b = across[side] % 3
            weights[t, a] = _conductance(xy, triangles, permeability, t, a)
            least = -NO_LINK * (permeability[t, 0, 0] + permeability[t, 1, 1])
            if across[side] > side and weights[t, a] + _conductance(xy, triangles, permeability, u, b) < least:
                triangles[t, (a + 2) % 3], triangles[u, (b + 2) % 3] = triangles[u, b], triangles[t, a]
                ours = 3 * t + (a + 1) % 3
                theirs = 3 * u + (b + 1) % 3
                facing = across[side]
                flipped = True
                for new, old in ((side, theirs), (facing, ours)):
                    across[new] = across[old]
                    if across[new] >= 0:
                        across[across[new]] = new
                across[ours], across[theirs] = theirs, ours


@kernel
def _interpolate(first: Array, gradients: Array, values: Array, spans: Array, points: Array, found: Array) -> None:
    """A point that is in none of its triangles takes the plane of the one that it misses by least."""
    for p in range(len(points)):
        best = -np.inf
        for t in range(spans[p, 0], spans[p, 1]):
            x, y = points[p, 0] - first[t, 0], points[p, 1] - first[t, 1]
            b = gradients[t, 1, 0] * x + gradients[t, 1, 1] * y
            c = gradients[t, 2, 0] * x + gradients[t, 2, 1] * y
            if min(1 - b - c, b, c) > best:
                best = min(1 - b - c, b, c)
                found[p] = (1 - b - c) * values[t, 0] + b * values[t, 1] + c * values[t, 2]
