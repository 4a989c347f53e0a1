"""Splitting every cell of a mesh into four of its own kind."""

from collections.abc import Sequence

import numpy as np

from meshes.generate.input import Circle
from meshes.mesh import Mesh, find_pairs, make_blocks, split_pairs
from meshes.modify.order import subdivide, to_quadratic


def halved(mesh: Mesh, circles: Sequence[Circle] = ()) -> Mesh:
    """Regions and lines are kept. Quadratic cells keep their curves, and linear ones are bent to follow `circles`."""
    if not mesh.quadratic:
        return subdivide(mesh, circles, quads=False)
    nodes, parts = mesh.nodes, []
    start, end, middle = mesh.edges.nodes.T
    pairs = [np.column_stack([start, middle]), np.column_stack([end, middle])]
    places = [_quarter(nodes, start, middle, end), _quarter(nodes, end, middle, start)]
    for block in mesh.blocks:
        corners, ahead, behind = block.corners, block.middles, np.roll(block.middles, 1, axis=1)
        if block.shape == "q8":
            centres = np.broadcast_to(len(nodes) + np.arange(len(corners))[:, None], corners.shape)
            nodes = np.vstack([nodes, 2 * nodes[ahead].mean(axis=1) - nodes[corners].mean(axis=1)])
            children = np.stack([corners, ahead, centres, behind], axis=2)
            inner, place = centres, _quarter(nodes, ahead, centres, np.roll(ahead, 2, axis=1))
        else:
            parts.append((ahead, block.region))
            children = np.stack([corners, ahead, behind], axis=2)
            # The shape functions of a six-node triangle, half way between two of its mid-side nodes.
            others = nodes[np.roll(corners, 1, axis=1)] + nodes[np.roll(corners, -1, axis=1)]
            inner = behind
            place = (nodes[ahead] + nodes[behind]) / 2 + nodes[np.roll(ahead, -1, axis=1)] / 4 - others / 8
        count = corners.shape[1]
        parts.append((children.reshape(-1, count), np.repeat(block.region, count)))
        pairs.append(np.stack([ahead, inner], axis=2).reshape(-1, 2))
        places.append(place.reshape(-1, 2))
    lines = {name: split_pairs(line, middle[mesh.edges_named(name)]) for name, line in mesh.lines.items()}
    finer = to_quadratic(Mesh(nodes, make_blocks(parts), mesh.regions, lines))
    finer.nodes[finer.edges.nodes[find_pairs(finer.edges.nodes, np.concatenate(pairs)), 2]] = np.concatenate(places)
    return finer


def _quarter(nodes: np.ndarray, start: np.ndarray, middle: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The point a quarter of the way along the parabola through three nodes."""
    return (3 * nodes[start] + 6 * nodes[middle] - nodes[end]) / 8
