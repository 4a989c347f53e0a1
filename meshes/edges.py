"""Which cells meet along which edges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Edges:
    """Every side of every cell, once."""

    nodes: np.ndarray  # start, end and, in a quadratic mesh, middle
    left: np.ndarray  # the cell on the left, going from start to end
    right: np.ndarray  # the cell on the right, or -1 on the outer boundary
    facing: np.ndarray  # the nodes as the cell on the right lists them; the same as `nodes` on the outer boundary


def pair_keys(pairs: np.ndarray) -> np.ndarray:
    """One integer for the first two nodes of each row, the same in either direction."""
    start, end = pairs[..., 0].astype(np.int64), pairs[..., 1].astype(np.int64)
    return np.minimum(start, end) << 32 | np.maximum(start, end)


def _cell_sides(blocks: Sequence[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """The nodes (start, end[, middle]) and the cell of each side, given each block's corners and middles."""
    sides, counts = [], []
    for corners, middles in blocks:
        columns = [corners, np.roll(corners, -1, axis=1)] + ([middles] if middles.size else [])
        sides.append(np.stack(columns, axis=2).reshape(-1, len(columns)))
        counts.append(np.full(len(corners), corners.shape[1]))
    count = np.concatenate(counts)
    return np.concatenate(sides), np.repeat(np.arange(len(count)), count)


def find_edges(blocks: Sequence[tuple[np.ndarray, np.ndarray]]) -> Edges:
    """Pair up the sides of counter-clockwise cells. Edges come out sorted by `pair_keys`."""
    sides, cells = _cell_sides(blocks)
    keys = pair_keys(sides)
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    first, last = order[starts], order[np.append(starts[1:], len(order)) - 1]
    right = np.where(first == last, -1, cells[last])
    return Edges(sides.take(first, axis=0), cells[first], right, sides.take(last, axis=0))


def find_pairs(edge_nodes: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """The row of `Edges.nodes` that joins each pair of nodes, or -1."""
    keys, wanted = pair_keys(edge_nodes), pair_keys(np.asarray(pairs))
    ids = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[ids] == wanted, ids, -1)


def split_pairs(pairs: np.ndarray, middles: np.ndarray) -> np.ndarray:
    """A line in the same order and direction, with each pair cut in two at its middle node, unless that is -1."""
    halves = np.column_stack([pairs[:, 0], np.where(middles < 0, pairs[:, 1], middles), middles, pairs[:, 1]])
    return halves.reshape(-1, 2)[halves[:, ::2].ravel() >= 0]
