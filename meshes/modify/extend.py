"""Continuing a mesh beyond a stretch of its boundary, without changing any cell that it has."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from meshes.generate.grid import graded
from meshes.mesh import Mesh, make_blocks
from meshes.modify.order import to_triangles

GROWTH = 1.25  # of each row of new cells over the last


def extended(mesh: Mesh, edges: np.ndarray, shift: ArrayLike, following: Collection[str] = ()) -> Mesh:
    """Sweep some edges of the boundary outwards by `shift`. Each new cell has the region of the cell that it continues.

    A line named in `following` moves with the edges where it lies on them, and is lengthened where it ends on them.
    """
    shift, sides = np.asarray(shift, dtype=float), mesh.edges.nodes[edges]
    distance, first = float(np.hypot(*shift)), float(np.sqrt(mesh.areas[mesh.edges.left[edges]].mean()))
    shares = graded(distance, first, GROWTH) / distance
    swept, corners = np.unique(sides), np.unique(sides[:, :2])
    rows = len(shares) - 1

    # `copies[k, i]` is the number of the node swept[i] after k rows.
    copies = np.vstack([swept, len(mesh.nodes) + np.arange(rows * len(swept)).reshape(rows, -1)])
    nodes = np.vstack([mesh.nodes, *(mesh.nodes[swept] + share * shift for share in shares[1:])])
    start, end, *middle = (copies[:, np.searchsorted(swept, column)] for column in sides.T)
    cells = [end[:-1], start[:-1], start[1:], end[1:]]  # the old cells are on the left of their edges
    if mesh.quadratic:
        halves = len(nodes) + np.arange(rows * len(corners)).reshape(rows, -1)
        nodes = np.vstack([nodes, *(mesh.nodes[corners] + share * shift for share in (shares[1:] + shares[:-1]) / 2)])
        at_start, at_end = (halves[:, np.searchsorted(corners, column)] for column in sides.T[:2])
        cells += [middle[0][:-1], at_start, middle[0][1:], at_end]
    added = np.stack(cells, axis=2).reshape(-1, len(cells)), np.tile(mesh.cell_region[mesh.edges.left[edges]], rows)

    lines = dict(mesh.lines)
    for name in following:
        pairs = lines[name]
        on_edges = np.isin(mesh.edges_named(name), edges)
        rays = copies[:, np.isin(swept, pairs[~on_edges])]
        lengthened = np.column_stack([rays[:-1].ravel(), rays[1:].ravel()])
        lines[name] = np.vstack([pairs[~on_edges], copies[-1, np.searchsorted(swept, pairs[on_edges])], lengthened])
    blocks = make_blocks([*((block.nodes, block.region) for block in mesh.blocks), added])
    larger = Mesh(nodes, blocks, mesh.regions, lines)
    return to_triangles(larger) if all(block.corners.shape[1] == 3 for block in mesh.blocks) else larger
