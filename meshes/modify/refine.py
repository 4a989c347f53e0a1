"""Local refinement into quadratic cells, with no node left hanging.

A marked cell is cut into four like itself. A neighbouring triangle has its longest side bisected first, which keeps
its angles from shrinking. A neighbouring quadrilateral is cut to suit the sides that were split.
"""

from collections.abc import Iterator

import numpy as np

from meshes.mesh import Cells, Mesh, find_pairs, make_blocks, split_pairs
from meshes.modify.order import to_quadratic

Children = Iterator[tuple[tuple[np.ndarray, ...], np.ndarray]]  # corners, and the cells that have such a child


def refine(mesh: Mesh, marked: np.ndarray) -> Mesh:
    """Halve every side of the marked cells. Regions, lines and curved sides are kept."""
    return refine_with_parents(mesh, marked)[0]


def refine_with_parents(mesh: Mesh, marked: np.ndarray) -> tuple[Mesh, np.ndarray]:
    """The finer mesh, and the cell of the coarser one that each of its cells lies in."""
    parent = to_quadratic(mesh)
    edges, nodes, pieces = parent.edges.nodes, [parent.nodes], []
    split = _sides_to_split(parent, marked)
    for block, span in zip(parent.blocks, parent.spans, strict=True):
        sides, cells = parent.sides(block), np.arange(span.start, span.stop)
        if block.shape == "t6":
            order = _longest_first(parent, block)
            corners, sides = np.take_along_axis(block.corners, order, 1), np.take_along_axis(sides, order, 1)
            children = _of_triangles(corners, edges[sides, 2], split[sides])
        else:
            centres = sum(map(len, nodes)) + np.arange(len(cells))
            nodes.append(parent.nodes[block.middles].sum(axis=1) / 2 - parent.nodes[block.corners].sum(axis=1) / 4)
            children = _of_quadrilaterals(block.corners, edges[sides, 2], centres, split[sides])
        pieces += [(np.column_stack(child)[kept], cells[kept]) for child, kept in children]
    traced = make_blocks(pieces)  # with the parent cell in place of the region
    blocks = make_blocks((block.nodes, parent.cell_region[block.region]) for block in traced)
    cuts = np.where(split, edges[:, 2], -1)
    lines = {name: split_pairs(pairs, cuts[parent.edges_named(name)]) for name, pairs in parent.lines.items()}
    child = to_quadratic(Mesh(np.vstack(nodes), blocks, parent.regions, lines))

    # Mid-side nodes go back on to the parent's sides, which may be curved.
    start, end, middle = parent.nodes[edges.T]
    places = np.concatenate(
        [middle[~split], (3 * start + 6 * middle - end)[split] / 8, (3 * end + 6 * middle - start)[split] / 8]
    )
    halves = np.concatenate([edges[~split, :2], edges[split][:, [0, 2]], edges[split][:, [2, 1]]])
    child.nodes[child.edges.nodes[find_pairs(child.edges.nodes, halves), 2]] = places
    used = np.unique(np.concatenate([block.nodes.ravel() for block in child.blocks]))
    blocks = make_blocks((np.searchsorted(used, block.nodes), block.region) for block in child.blocks)
    lines = {name: np.searchsorted(used, pairs) for name, pairs in lines.items()}
    return Mesh(child.nodes[used], blocks, mesh.regions, lines), np.concatenate([block.region for block in traced])


def _longest_first(mesh: Mesh, block: Cells) -> np.ndarray:
    corners = mesh.nodes[block.corners]
    lengths = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=-1)
    return ((lengths / mesh.extent).round(9).argmax(axis=1)[:, None] + np.arange(3)) % 3


def _sides_to_split(mesh: Mesh, marked: np.ndarray) -> np.ndarray:
    """A triangle with a split side splits its longest too, and a quadrilateral with three splits its fourth."""
    split, rules = np.zeros(len(mesh.edges.nodes), dtype=bool), []
    for block, span in zip(mesh.blocks, mesh.spans, strict=True):
        sides = mesh.sides(block)
        split[sides[marked[span]]] = True
        longest = np.take_along_axis(sides, _longest_first(mesh, block)[:, :1], 1) if block.shape == "t6" else None
        rules.append((sides, 3, sides) if longest is None else (sides, 1, longest))
    count = -1
    while count < split.sum():
        count = split.sum()
        for sides, enough, also in rules:
            split[also[split[sides].sum(axis=1) >= enough]] = True
    return split


def _of_triangles(corners: np.ndarray, middles: np.ndarray, split: np.ndarray) -> Children:
    (a, b, c), (ab, bc, ca), (first, second, third) = corners.T, middles.T, split.T
    yield (a, b, c), ~first
    yield (ab, b, c), first & ~second
    yield (ab, b, bc), second
    yield (a, ab, c), first & ~third
    yield (a, ab, ca), third
    yield (ab, bc, c), second & ~third
    yield (ab, c, ca), third & ~second
    yield (ab, bc, ca), second & third
    yield (ca, bc, c), second & third


def _of_quadrilaterals(corners: np.ndarray, middles: np.ndarray, centre: np.ndarray, split: np.ndarray) -> Children:
    count = split.sum(axis=1)
    yield tuple(corners.T), count == 0
    for turn in range(4):
        (a, b, c, d), (ab, bc, cd, da), (first, second, third, _) = (
            np.roll(columns, -turn, axis=1).T for columns in (corners, middles, split)
        )
        one, adjacent, opposite = first & (count == 1), first & second & (count == 2), first & third & (count == 2)
        yield (a, ab, centre, da), count == 4
        yield from (((a, ab, d), one), ((ab, c, d), one), ((ab, b, c), one))
        yield from (((ab, b, bc, centre), adjacent), ((a, ab, centre, d), adjacent), ((centre, bc, c, d), adjacent))
        yield (a, ab, cd, d), opposite
