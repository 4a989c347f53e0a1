"""Opening a mesh along edges, so that the cells on the two sides can move apart."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from meshes.mesh import Cells, Mesh


@dataclass(frozen=True, eq=False)
class Split:
    mesh: Mesh  # the same cells; the nodes that had to be copied come after the rest
    origin: np.ndarray  # each node's number in the whole mesh
    left: np.ndarray  # the nodes of each of the whole mesh's edges, as the cell on its left has them
    right: np.ndarray  # likewise; the same as `left` on the boundary


def split(mesh: Mesh, opened: np.ndarray) -> Split:
    """A node is copied for each fan of cells that the opened edges cut off round it. A slit's tip stays closed."""
    edges, count = mesh.edges, len(mesh.nodes)
    if not len(opened):
        return Split(mesh, np.arange(count), edges.nodes, edges.nodes)
    keys = [
        np.arange(span.start, span.stop)[:, None] * count + block.nodes
        for span, block in zip(mesh.spans, mesh.blocks, strict=True)
    ]
    uses = np.sort(np.concatenate([key.ravel() for key in keys]))  # each use of a node by a cell
    beside = edges.left, np.where(edges.right < 0, edges.left, edges.right)
    left, right = (np.searchsorted(uses, cells[:, None] * count + edges.nodes) for cells in beside)
    joined = ~np.isin(np.arange(len(left)), opened)
    links = coo_array((np.ones(left[joined].size), (left[joined].ravel(), right[joined].ravel())), (len(uses),) * 2)
    fans, fan = connected_components(links, directed=False)
    number = np.empty(fans, dtype=np.int64)
    number[fan] = uses % count
    copies = np.setdiff1d(np.arange(fans), np.unique(number, return_index=True)[1])
    origin = np.append(np.arange(count), number[copies])
    number[copies] = count + np.arange(len(copies))
    node = number[fan]
    blocks = tuple(
        Cells(block.shape, node[np.searchsorted(uses, key)], block.region)
        for block, key in zip(mesh.blocks, keys, strict=True)
    )
    return Split(Mesh(mesh.nodes[origin], blocks, mesh.regions), origin, node[left], node[right])
