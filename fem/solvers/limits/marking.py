"""The shape of a mechanism, and the cells to split so that its factor, and any rival's, comes nearer to the truth."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fem.solvers.discretisation.domain import Domain
from fem.solvers.record import Mechanism
from meshes.mesh import Mesh

BULK = 0.8  # the cells that hold this fraction of a mechanism's shearing are split
MOVING = 0.1  # of the greatest movement: a cell that moves more is part of the mechanism
# A slip in a face is about as large as the face is high.
NEAR_FACE = 0.3  # of that height: the distance within which cells must be small
ACROSS_FACE = 1 / 8  # of that height: their greatest size
STEEPNESS = (20, 35, 50, 70)  # a face is a run of the free surface that is steeper than one of these angles
LOWEST_FACE = 1e-3  # of the model's extent: a lower step is an accident of drawing


def shearing_cells(domain: Domain, movement: Array) -> Array:
    """The fewest cells that hold the bulk of a movement's shearing, among those that have yielded."""
    shearing = np.concatenate(
        [
            (
                np.linalg.norm(solid.strains(movement), axis=-1)
                * solid.geometry.volumes
                * (solid.committed["yielded"] > 0)
            ).sum(axis=1)
            for solid in domain.solids
        ]
    )
    order = np.argsort(-shearing)
    marked = np.zeros(len(shearing), dtype=bool)
    marked[order[: np.searchsorted(np.cumsum(shearing[order]), BULK * shearing.sum()) + 1]] = True
    return marked & (shearing > 0)


def coarse_at_faces(mesh: Mesh, surface: Array, active: Array, yielded: Array) -> Array:
    """The cells that are too large to show a slip in a face of the `surface` edges, near which the ground yields."""
    pairs = mesh.edges.nodes[surface, :2]
    run, rise = np.abs(np.diff(mesh.nodes[pairs], axis=1)[:, 0]).T
    sizes = np.sqrt(mesh.areas * np.concatenate([np.full(len(b.nodes), 5 - b.corners.shape[1]) for b in mesh.blocks]))
    coarse = np.zeros(mesh.cell_count, dtype=bool)
    for angle in STEEPNESS:
        steep = pairs[rise > np.tan(np.radians(angle)) * run]
        links = coo_array((np.ones(len(steep)), tuple(steep.T)), (len(mesh.nodes),) * 2)
        faces = connected_components(links, directed=False)[1][steep[:, 0]]
        for face in np.unique(faces):
            points = mesh.nodes[np.unique(steep[faces == face])]
            if (height := np.ptp(points[:, 1])) > LOWEST_FACE * mesh.extent:
                near = active & (KDTree(points).query(mesh.centroids)[0] < NEAR_FACE * height + sizes)
                coarse |= near & (sizes > ACROSS_FACE * height) & yielded[near].any()
    return coarse


@dataclass(frozen=True)
class Slip:
    """The ground that a mechanism moves."""

    cells: Array
    area: float
    length: float
    place: Array  # of the greatest movement
    corners: Array  # the coordinates of those of its cells

    @classmethod
    def of(cls, mesh: Mesh, active: Array, mechanism: Mechanism) -> Slip:
        movement = np.linalg.norm(mechanism.displacement, axis=1)
        cells = np.concatenate([movement[block.nodes].mean(axis=1) > MOVING for block in mesh.blocks]) & active
        nodes = [block.corners[cells[span]].ravel() for block, span in zip(mesh.blocks, mesh.spans, strict=True)]
        corners = mesh.nodes[np.unique(np.concatenate(nodes))]
        length = np.linalg.norm(np.ptp(corners, axis=0)) if cells.any() else 0.0
        return cls(cells, float(mesh.areas[cells].sum()), float(length), mesh.nodes[movement.argmax()], corners)

    @property
    def thickness(self) -> float:
        return self.area / (self.length or 1)

    @property
    def where(self) -> str:
        return "({:.4g}, {:.4g})".format(*self.place[:2])
