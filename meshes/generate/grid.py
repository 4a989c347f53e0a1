"""Rectangular grids, and parts of them, without gmsh."""

import numpy as np
from numpy.typing import ArrayLike

from meshes.mesh import Cells, Mesh, MeshError, make_blocks


def grid(xs: ArrayLike, ys: ArrayLike, region: str = "ground") -> Mesh:
    """Rectangles between the given grid lines. Nodes and cells are numbered along x first."""
    x, y = np.asarray(xs, dtype=float), np.asarray(ys, dtype=float)
    for name, values in (("x", x), ("y", y)):
        if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all() or (np.diff(values) <= 0).any():
            raise MeshError("", f"the grid lines in {name} do not make cells", "give two or more increasing numbers")
    nodes = np.stack(np.meshgrid(x, y), axis=2).reshape(-1, 2)
    quads = grid_quads(np.arange(len(nodes)).reshape(len(y), len(x)))
    return Mesh(nodes, (Cells("q4", quads, np.zeros(len(quads), dtype=np.int64)),), (region,))


def grid_quads(ids: np.ndarray) -> np.ndarray:
    """The cells of a table of node numbers: counter-clockwise if columns run along x and rows along y."""
    return np.stack([ids[:-1, :-1], ids[:-1, 1:], ids[1:, 1:], ids[1:, :-1]], axis=2).reshape(-1, 4)


def graded(length: float, first: float, ratio: float) -> np.ndarray:
    """Stations from 0 to `length`, whose spacing starts near `first` and grows by `ratio`."""
    count = max(1, round(np.log(1 + length * (ratio - 1) / first) / np.log(ratio)))
    return length * (ratio ** np.arange(count + 1) - 1) / (ratio**count - 1)


def only(mesh: Mesh, kept: np.ndarray) -> Mesh:
    """The mesh of some cells, with no lines."""
    parts = [
        (block.nodes[kept[span]], block.region[kept[span]]) for block, span in zip(mesh.blocks, mesh.spans, strict=True)
    ]
    used = np.zeros(len(mesh.nodes), dtype=bool)
    for nodes, _ in parts:
        used[nodes] = True
    parts = [((np.cumsum(used) - 1)[nodes], region) for nodes, region in parts]
    return Mesh(mesh.nodes[used], make_blocks(parts), mesh.regions)
