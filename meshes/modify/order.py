"""Change the kind of cell: linear to quadratic, coarse to fine, quadrilaterals to triangles."""

from collections.abc import Sequence

import numpy as np

from meshes.checks import is_folded
from meshes.generate.input import Circle
from meshes.geometry2d import corner_sines
from meshes.mesh import Cells, Mesh, find_pairs, make_blocks, split_pairs

WIDEST_ARC = np.radians(46)  # a longer edge between two points of a circle is taken to be a chord


def to_quadratic(mesh: Mesh, circles: Sequence[Circle] = ()) -> Mesh:
    """Add mid-side nodes. Those of arcs of `circles` go on to the circle, unless that would fold a cell."""
    if mesh.quadratic:
        return mesh
    straight = mesh.nodes[mesh.edges.nodes].mean(axis=1)
    nodes = np.vstack([mesh.nodes, straight])
    middles = nodes[len(mesh.nodes) :]
    for point, radius in circles:
        arcs, centre = arcs_of(mesh, (point, radius)), np.asarray(point, dtype=float)
        outward = straight[arcs] - centre
        middles[arcs] = centre + radius * outward / np.linalg.norm(outward, axis=1, keepdims=True)
    blocks = make_blocks(
        (np.hstack([block.nodes, len(mesh.nodes) + mesh.sides(block)]), block.region) for block in mesh.blocks
    )
    if circles:
        _unfold(nodes, blocks)
    return Mesh(nodes, blocks, mesh.regions, mesh.lines)


def _unfold(nodes: np.ndarray, blocks: Sequence[Cells]) -> None:
    """Straighten, in place, the curved sides that fold a thin cell. That can in turn fold a neighbour."""
    while folded := [(block, rows) for block in blocks if (rows := is_folded(nodes, block, margin=0.02)).any()]:
        before = nodes.copy()
        for block, rows in folded:
            corners = nodes[block.corners[rows]]
            nodes[block.middles[rows]] = (corners + np.roll(corners, -1, axis=1)) / 2
        if np.array_equal(nodes, before):
            return


def arcs_of(mesh: Mesh, circle: Circle) -> np.ndarray:
    """The short edges that join neighbouring nodes on a circle."""
    offset = mesh.nodes - np.asarray(circle[0], dtype=float)
    ring = np.flatnonzero(np.abs(np.hypot(*offset.T) - circle[1]) <= mesh.tolerance)
    angle = np.arctan2(offset[ring, 1], offset[ring, 0])
    ring, angle = ring[np.argsort(angle)], np.sort(angle)
    ids = find_pairs(mesh.edges.nodes, np.column_stack([ring, np.roll(ring, -1)]))
    return ids[(ids >= 0) & ((np.roll(angle, -1) - angle) % (2 * np.pi) < WIDEST_ARC)]


def subdivide(mesh: Mesh, circles: Sequence[Circle] = (), *, quads: bool) -> Mesh:
    """Halve every edge of a linear mesh. A triangle becomes three quadrilaterals if `quads`, or else four triangles."""
    curved = to_quadratic(mesh, circles)
    nodes, parts = curved.nodes, []
    for block in curved.blocks:
        corners, ahead, behind = block.corners, block.middles, np.roll(block.middles, 1, axis=1)
        count = corners.shape[1]
        if count == 3 and not quads:
            parts.append((np.stack([corners, ahead, behind], axis=2).reshape(-1, 3), np.repeat(block.region, 3)))
            parts.append((ahead, block.region))
            continue
        centres = np.broadcast_to(len(nodes) + np.arange(len(corners))[:, None], corners.shape)
        nodes = np.vstack([nodes, _centres(nodes, block)])
        children = np.stack([corners, ahead, centres, behind], axis=2)
        parts.append((children.reshape(-1, 4), np.repeat(block.region, count)))
    lines = {name: split_pairs(pairs, len(mesh.nodes) + mesh.edges_named(name)) for name, pairs in mesh.lines.items()}
    return Mesh(nodes, make_blocks(parts), mesh.regions, lines)


def _centres(nodes: np.ndarray, block: Cells) -> np.ndarray:
    """Where the shape functions of quadratic cells put the centre."""
    corners, middles = nodes[block.corners].mean(axis=1), nodes[block.middles].mean(axis=1)
    return corners + (middles - corners) * (2 if block.shape == "q8" else 4 / 3)


def to_triangles(mesh: Mesh) -> Mesh:
    """Split each quadrilateral on the diagonal that leaves the larger smallest angle."""
    nodes, parts = mesh.nodes, []
    for block in mesh.blocks:
        if block.corners.shape[1] == 3:
            parts.append((block.nodes, block.region))
            continue
        cells = _turn_to_diagonal(nodes, block.nodes)
        halves = [[0, 1, 2], [0, 2, 3]]
        if mesh.quadratic:
            # Bend the diagonal by as much as the curved sides move the centre of the cell.
            centres = nodes[cells[:, [0, 2]]].mean(axis=1) + _centres(nodes, block) - nodes[block.corners].mean(axis=1)
            cells = np.column_stack([cells, len(nodes) + np.arange(len(cells))])
            nodes = np.vstack([nodes, centres])
            halves = [[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]]
        parts.append((cells[:, halves].reshape(2 * len(cells), -1), np.repeat(block.region, 2)))
    blocks = make_blocks(parts)
    if len(nodes) > len(mesh.nodes):
        _unfold(nodes, blocks)
    return Mesh(nodes, blocks, mesh.regions, mesh.lines)


def _turn_to_diagonal(nodes: np.ndarray, quads: np.ndarray) -> np.ndarray:
    """Renumber quadrilaterals so that the better diagonal joins corners 0 and 2."""
    turned = quads[:, [1, 2, 3, 0, 5, 6, 7, 4][: quads.shape[1]]]
    now, other = (corner_sines(nodes[cells[:, [[0, 1, 2], [0, 2, 3]]]]).min(axis=(1, 2)) for cells in (quads, turned))
    return np.where((other > now + 1e-6)[:, None], turned, quads)  # round-off must not settle a tie
