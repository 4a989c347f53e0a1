"""Cutting a mesh along a level, without gmsh."""

from collections.abc import Sequence

import numpy as np

from meshes.generate.input import Circle
from meshes.geometry2d import corner_sines, signed_areas
from meshes.mesh import Mesh, MeshError, make_blocks, split_pairs
from meshes.modify.order import arcs_of

REACH = 0.45  # the share of an edge that a node may slide to meet a level
FAIR_SINE = 0.35  # sliding may sharpen or flatten a corner this far: 20 or 160 degrees


def slice_at(mesh: Mesh, level: float, circles: Sequence[Circle] = ()) -> Mesh:
    """Make a linear mesh conform to the line y = level, by sliding near nodes on to it and splitting other cells.

    Boundaries, region boundaries and lines keep their shape; along `circles`, nodes slide and appear on the true arc.
    The level joins `lines`, named like "y = -2.5", so that a later slice leaves it in place.
    """
    if mesh.quadratic:
        raise MeshError("", "a quadratic mesh cannot be sliced", "slice the linear mesh, then raise its order")
    if not np.isfinite(level):
        raise MeshError("", f"the level is {level}", "give a finite number")
    if not mesh.nodes[:, 1].min() + mesh.tolerance < level < mesh.nodes[:, 1].max() - mesh.tolerance:
        return mesh
    arcs = np.full(len(mesh.edges.left), -1)
    for index, circle in enumerate(circles):
        arcs[arcs_of(mesh, circle)] = index
    nodes = _slide(mesh, level, circles, arcs)
    side = _side(nodes, level, mesh.tolerance)
    crossed, points = _crossings(mesh, nodes, level, circles, arcs)
    cut = np.full(len(arcs), -1)
    cut[crossed] = len(nodes) + np.arange(len(crossed))
    nodes = np.vstack([nodes, points])

    parts = []
    for block in mesh.blocks:
        sides = side[block.nodes]
        split = (sides.min(axis=1) < 0) & (sides.max(axis=1) > 0)
        parts.append((block.nodes[~split], block.region[~split]))
        cuts = cut[mesh.sides(block)[split]]
        for half in (-1, 1):
            outline = np.stack([np.where(sides[split] == -half, -1, block.nodes[split]), cuts], axis=2)
            parts += _fill(nodes, outline.reshape(-1, 2 * cuts.shape[1]), block.region[split])
    lines = {name: split_pairs(pairs, cut[mesh.edges_named(name)]) for name, pairs in mesh.lines.items()}
    sliced = Mesh(nodes, make_blocks(parts), mesh.regions)
    on_level = (_side(nodes, level, mesh.tolerance)[sliced.edges.nodes] == 0).all(axis=1)
    return Mesh(nodes, sliced.blocks, mesh.regions, lines | {f"y = {level:.12g}": sliced.edges.nodes[on_level]})


def _side(nodes: np.ndarray, level: float, tolerance: float) -> np.ndarray:
    height = nodes[:, 1] - level
    return np.where(np.abs(height) <= tolerance, 0, np.sign(height))


def _crossings(
    mesh: Mesh, nodes: np.ndarray, level: float, circles: Sequence[Circle], arcs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The edges that cross the level, and where."""
    crossed = np.flatnonzero(_side(nodes, level, mesh.tolerance)[mesh.edges.nodes].prod(axis=1) < 0)
    start, end = nodes[mesh.edges.nodes[crossed].T]
    x = start[:, 0] + (level - start[:, 1]) / (end[:, 1] - start[:, 1]) * (end[:, 0] - start[:, 0])
    for index, (point, radius) in enumerate(circles):
        centre, on_arc = np.asarray(point, dtype=float), arcs[crossed] == index
        half_chord = np.sqrt(max(radius**2 - (level - centre[1]) ** 2, 0))
        x[on_arc] = centre[0] + np.copysign(half_chord, x[on_arc] - centre[0])
    return crossed, np.column_stack([x, np.full(len(x), level)])


def _freedom(mesh: Mesh, circles: Sequence[Circle], arcs: np.ndarray) -> np.ndarray:
    """Whether each end of each edge may slide along it without changing any shape that matters."""
    edges, count = mesh.edges, len(mesh.nodes)
    shaping = mesh.on_region_boundary | (arcs >= 0)
    pinned = np.zeros(count, dtype=bool)
    for name, pairs in mesh.lines.items():
        shaping[mesh.edges_named(name)] = True
        pinned |= np.bincount(pairs.ravel(), minlength=count) == 1
    ends = edges.nodes[shaping]
    along = mesh.nodes[ends[:, 1]] - mesh.nodes[ends[:, 0]]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    kink = np.zeros((count, 2))
    np.add.at(kink, ends, np.stack([along, -along], axis=1))
    smooth = np.hypot(*kink.T) < 1e-7
    for index, (centre, _) in enumerate(circles):
        compass = np.abs(mesh.nodes - np.asarray(centre)).min(axis=1) <= mesh.tolerance
        smooth |= (np.bincount(edges.nodes[arcs == index].ravel(), minlength=count) == 2) & ~compass
    degree = np.bincount(ends.ravel(), minlength=count)
    return (degree == 0)[edges.nodes] | (shaping[:, None] & ((degree == 2) & smooth & ~pinned)[edges.nodes])


def _slide(mesh: Mesh, level: float, circles: Sequence[Circle], arcs: np.ndarray) -> np.ndarray:
    """The nodes, with those near the level moved along an edge on to it."""
    crossed, points = _crossings(mesh, mesh.nodes, level, circles, arcs)
    ends = mesh.edges.nodes[crossed]
    distance = np.linalg.norm(mesh.nodes[ends] - points[:, None], axis=2)
    share = distance / distance.sum(axis=1, keepdims=True)
    edge, end = np.nonzero(_freedom(mesh, circles, arcs)[crossed] & (share < REACH))
    order = np.argsort(distance[edge, end], kind="stable")
    movers, nearest = np.unique(ends[edge, end][order], return_index=True)
    nodes = mesh.nodes.copy()
    nodes[movers] = points[edge[order][nearest]]
    while True:  # undo the longest move in each spoilt cell, until there is none
        moved = np.hypot(*(nodes - mesh.nodes).T)
        undo = []
        for block in mesh.blocks:
            cells = block.nodes[moved[block.nodes].any(axis=1)]
            (sine, area), (old_sine, old_area) = _shape(nodes[cells]), _shape(mesh.nodes[cells])
            spoilt = cells[(sine < np.minimum(FAIR_SINE, 0.7 * old_sine)) | (area < 0.25 * old_area)]
            undo.append(spoilt[np.arange(len(spoilt)), moved[spoilt].argmax(axis=1)])
        if not len(back := np.concatenate(undo)):
            return nodes
        nodes[back] = mesh.nodes[back]


def _shape(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return corner_sines(corners).min(axis=1), signed_areas(corners)


def _fill(nodes: np.ndarray, outlines: np.ndarray, region: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Cells for convex outlines of three to five nodes, in rows padded with -1."""
    count = (outlines >= 0).sum(axis=1)
    triangles, quads, pentagons = (outlines[(outlines >= 0) & (count == n)[:, None]].reshape(-1, n) for n in (3, 4, 5))
    turns = pentagons[:, (np.arange(5)[:, None] + np.arange(5)) % 5]
    body, ear = turns[..., :4], turns[..., [3, 4, 0]]
    quality = np.minimum(corner_sines(nodes[body]).min(axis=2), corner_sines(nodes[ear]).min(axis=2))
    best = np.arange(len(turns)), quality.argmax(axis=1)
    return [
        (triangles, region[count == 3]),
        (quads, region[count == 4]),
        (body[best], region[count == 5]),
        (ear[best], region[count == 5]),
    ]
