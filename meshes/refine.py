"""Local refinement into six-node triangles, by bisecting longest sides so that no node is left hanging."""

import numpy as np

from meshes.edges import find_pairs, split_pairs
from meshes.mesh import Mesh, make_blocks
from meshes.order import to_quadratic, to_triangles


def refine(mesh: Mesh, marked: np.ndarray) -> Mesh:
    """Halve every side of the marked cells. Regions, lines and curved sides are kept."""
    parent = to_triangles(to_quadratic(mesh))
    block, edges = parent.blocks[0], parent.edges.nodes
    sides = parent.sides(block)
    lengths = np.linalg.norm(np.diff(parent.nodes[edges[:, :2]], axis=1)[:, 0], axis=1)
    order = ((lengths[sides] / parent.extent).round(9).argmax(axis=1)[:, None] + np.arange(3)) % 3  # longest side first
    corners, sides = np.take_along_axis(block.corners, order, 1), np.take_along_axis(sides, order, 1)

    split = np.zeros(len(edges), dtype=bool)
    split[sides[_within(mesh, marked, block.corners)]] = True
    while (needed := split[sides].any(axis=1) & ~split[sides[:, 0]]).any():
        split[sides[needed, 0]] = True

    (a, b, c), (ab, bc, ca), (first, second, third) = corners.T, edges[sides, 2].T, split[sides].T
    children = [
        ((a, b, c), ~first),
        ((ab, b, c), first & ~second),
        ((ab, b, bc), second),
        ((a, ab, c), first & ~third),
        ((a, ab, ca), third),
        ((ab, bc, c), second & ~third),
        ((ab, c, ca), third & ~second),
        ((ab, bc, ca), second & third),
        ((ca, bc, c), second & third),
    ]
    blocks = make_blocks((np.column_stack(nodes)[kept], block.region[kept]) for nodes, kept in children)
    cuts = np.where(split, edges[:, 2], -1)
    lines = {name: split_pairs(pairs, cuts[parent.edges_named(name)]) for name, pairs in parent.lines.items()}
    child = to_quadratic(Mesh(parent.nodes, blocks, parent.regions, lines))

    # Mid-side nodes go back on to the parent's sides, which may be curved.
    start, end, middle = parent.nodes[edges.T]
    places = np.concatenate(
        [middle[~split], (3 * start + 6 * middle - end)[split] / 8, (3 * end + 6 * middle - start)[split] / 8]
    )
    pieces = np.concatenate([edges[~split, :2], edges[split][:, [0, 2]], edges[split][:, [2, 1]]])
    child.nodes[child.edges.nodes[find_pairs(child.edges.nodes, pieces), 2]] = places
    used, nodes = np.unique(child.blocks[0].nodes, return_inverse=True)
    blocks = make_blocks([(nodes.reshape(-1, 6), child.blocks[0].region)])
    return Mesh(
        child.nodes[used], blocks, mesh.regions, {name: np.searchsorted(used, pairs) for name, pairs in lines.items()}
    )


def _within(mesh: Mesh, marked: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """Which triangles are, or are halves of, the marked cells."""
    parts = [marked[span] for span in mesh.spans]
    triples = {
        frozenset(cell[start : start + 3])
        for block, chosen in zip(mesh.blocks, parts, strict=True)
        for cell in np.tile(block.corners[chosen], 2).tolist()
        for start in range(len(cell) // 2)
    }
    return np.array([frozenset(corners) in triples for corners in triangles.tolist()])
