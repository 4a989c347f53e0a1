"""The continuous field that best fits the excess pressure at the points.

In undrained ground the pressure at single points scatters by a few percent of the load, and this field does not.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import spsolve

from elements.shapes import PRISMS, SOLIDS
from elements.solid import Solid
from fem.solvers.discretisation.domain import Domain


def corner_functions(solid: Solid) -> Array:
    """The linear shape functions (point, corner) of a solid's cells."""
    shape = solid.geometry.shape
    linear = PRISMS if solid.kinematics.sliced else SOLIDS
    return linear["q4" if shape.corners == 4 else "t3"].values(shape.points)


def _corners(solid: Solid) -> Array:
    """The nodes (cell, corner) of those functions. A prism has its front face's, and then its back face's."""
    shape = solid.geometry.shape
    at_corner = np.arange(shape.corners)
    if solid.kinematics.sliced:
        at_corner = np.append(at_corner, at_corner + (shape.nodes[:, 2] == -1).sum())
    return solid.nodes[:, at_corner]


def fitted(size: int, blocks: Sequence[tuple[Solid, Array, Array, Array]]) -> Array:
    """Values at `size` nodes, by least squares. Each block has its chosen cells, their corners and their values."""
    mass = csc_array((size, size))
    moments = np.zeros(size)
    for solid, cells, corners, values in blocks:
        functions = corner_functions(solid)
        volumes = solid.geometry.volumes[cells]
        rows, columns = np.broadcast_arrays(corners[:, None], corners[..., None])
        entries = np.einsum("ep,pa,pb->eab", volumes, functions, functions)
        mass += csc_array((entries.ravel(), (rows.ravel(), columns.ravel())), (size, size))
        moments += np.bincount(corners.ravel(), ((volumes * values) @ functions).ravel(), size)
    return spsolve(csc_array(mass + diags_array(1.0 * (mass.diagonal() == 0))), moments) if moments.any() else moments


def smoothed_excess(domain: Domain) -> list[Array] | None:
    """The fitted excess pore pressure at the points. It may jump between regions. None if no ground is undrained."""
    if not any(water.active.any() for water in domain.waters):
        return None
    blocks = zip(domain.solids, domain.cut.mesh.blocks, strict=True)
    keys = [_corners(solid) * len(domain.mesh.regions) + block.region[:, None] for solid, block in blocks]
    unique = np.unique(np.concatenate([key.ravel() for key in keys]))
    rows = [(water, np.searchsorted(unique, key)) for water, key in zip(domain.waters, keys, strict=True)]
    nodal = fitted(len(unique), [(w.solid, w.active, corners[w.active], w.excess[w.active]) for w, corners in rows])
    return [nodal[corners] @ corner_functions(water.solid).T for water, corners in rows]
