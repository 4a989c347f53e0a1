"""The mesh itself: nodes, blocks of cells, named regions and lines, and ways to select from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from meshes.geometry2d import cross, project, side_vectors, sum_above

MOST_CELLS = 2_000_000
SHAPES = {"q4": (4, 4), "q8": (4, 8), "t3": (3, 3), "t6": (3, 6)}  # corners, nodes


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


class MeshError(ValueError):
    """Bad geometry or a bad mesh. `key` names the input at fault, and is empty if no single one is."""

    def __init__(self, key: str, cause: str, remedy: str) -> None:
        super().__init__(key, cause, remedy)
        self.key, self.cause, self.remedy = key, cause, remedy

    def __str__(self) -> str:
        return (f"{self.key}: " if self.key else "") + f"{self.cause}; {self.remedy}"


@dataclass(frozen=True, eq=False)
class Cells:
    """Cells of one shape: corners counter-clockwise, then mid-side nodes (side i joins corners i and i + 1)."""

    shape: str
    nodes: np.ndarray
    region: np.ndarray  # index into Mesh.regions

    @property
    def corners(self) -> np.ndarray:
        return self.nodes[:, : SHAPES[self.shape][0]]

    @property
    def middles(self) -> np.ndarray:
        """Mid-side nodes; no columns if the cells are linear."""
        return self.nodes[:, SHAPES[self.shape][0] :]


@dataclass(frozen=True, eq=False)
class Mesh:
    """All linear or all quadratic, with one block at most for each shape. Cells are numbered block after block."""

    nodes: np.ndarray
    blocks: tuple[Cells, ...]
    regions: tuple[str, ...]
    lines: Mapping[str, np.ndarray] = field(default_factory=dict)  # pairs of corner nodes

    @cached_property
    def cell_count(self) -> int:
        return sum(len(block.nodes) for block in self.blocks)

    @cached_property
    def spans(self) -> tuple[slice, ...]:
        """The numbers of each block's cells."""
        ends = np.cumsum([len(block.nodes) for block in self.blocks]).tolist()
        return tuple(slice(end - len(block.nodes), end) for block, end in zip(self.blocks, ends, strict=True))

    @cached_property
    def cell_region(self) -> np.ndarray:
        return np.concatenate([block.region for block in self.blocks])

    def _local_sides(self, block: Cells) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each cell's first node, and the ends of its sides from there, so that survey coordinates lose no digits."""
        origin = self.nodes[block.nodes[:, :1]]
        start = self.nodes[block.corners] - origin
        return origin, start, np.roll(start, -1, axis=1)

    @cached_property
    def centroids(self) -> np.ndarray:
        """Centres of area, taking the sides as straight."""
        centroids = []
        for block in self.blocks:
            origin, start, end = self._local_sides(block)
            weight = cross(start, end)[..., None]
            centroids.append(origin[:, 0] + (weight * (start + end)).sum(axis=1) / (3 * weight.sum(axis=1)))
        return np.concatenate(centroids)

    @cached_property
    def areas(self) -> np.ndarray:
        """Exact for curved sides too, and negative for a clockwise cell."""
        areas = []
        for block in self.blocks:
            origin, start, end = self._local_sides(block)
            share = cross(start, end) / 2
            if block.middles.size:  # a parabolic segment is 4/3 of its inscribed triangle
                share += 2 / 3 * cross(self.nodes[block.middles] - origin - start, end - start)
            areas.append(share.sum(axis=1))
        return np.concatenate(areas)

    @cached_property
    def quadratic(self) -> bool:
        return self.blocks[0].shape in ("q8", "t6")

    @cached_property
    def extent(self) -> float:
        """The larger side of the bounding box."""
        return float(max(np.ptp(values) for values in self.nodes.T))

    @cached_property
    def tolerance(self) -> float:
        """Points closer than this coincide: a millionth of the extent, or less if some cells are tiny."""
        sides = (side_vectors(self.nodes.take(block.corners, axis=0)) for block in self.blocks)
        shortest = np.sqrt(min((x * x + y * y).min() for x, y in sides))
        return float(max(min(1e-6 * self.extent, 0.05 * shortest), 16 * np.spacing(np.abs(self.nodes).max())))

    @cached_property
    def edges(self) -> Edges:
        return find_edges([(block.corners, block.middles) for block in self.blocks])

    @cached_property
    def on_outer_boundary(self) -> np.ndarray:
        """For each edge, whether it has a cell on one side only."""
        return self.edges.right < 0

    @cached_property
    def on_region_boundary(self) -> np.ndarray:
        """For each edge, whether it bounds a region: against another, or against nothing."""
        return self.on_outer_boundary | (self.cell_region[self.edges.left] != self.cell_region[self.edges.right])

    @cached_property
    def underside(self) -> np.ndarray:
        """The outer edges beside which there is ground above and none below, be they level, dipping or steps."""
        edges = np.flatnonzero(self.on_outer_boundary)
        ends = self.nodes[self.edges.nodes[edges, :2]]
        chords = ends[:, 1] - ends[:, 0]
        outside = ends.mean(axis=1) + 4 * self.tolerance * chords[:, ::-1] * [1, -1] / np.hypot(*chords.T)[:, None]
        above = sum_above(ends, np.ones(len(ends)), outside)
        below = sum_above(ends * [1, -1], np.full(len(ends), -1.0), outside * [1, -1])
        return edges[(above > self.tolerance) & (below <= self.tolerance)]

    def edges_of_side(self, side: Literal["left", "right"]) -> np.ndarray:
        """The upright edges at the least x, or at the greatest."""
        x = self.nodes[:, 0]
        distance = x - x.min() if side == "left" else x.max() - x
        return np.flatnonzero((distance <= self.tolerance)[self.edges.nodes].all(axis=1))

    def cells_beside(self, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each edge, whether a chosen cell is on its left, and whether one is on its right."""
        return chosen[self.edges.left], chosen[self.edges.right] & ~self.on_outer_boundary

    def outline(self, chosen: np.ndarray) -> np.ndarray:
        """Nodes (edge, 2 or 3) of some cells' boundary, in order along each edge, with those cells on the left."""
        left, right = self.cells_beside(chosen)
        nodes = self.edges.nodes[:, [0, 2, 1]] if self.quadratic else self.edges.nodes
        return np.concatenate([nodes[left & ~right], nodes[right & ~left, ::-1]])

    def bodies(self, chosen: np.ndarray) -> np.ndarray:
        """Number the groups of chosen cells that are joined by edges, from 0. Every other cell has -1."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        joined = np.logical_and(*self.cells_beside(chosen))
        pairs = self.edges.left[joined], self.edges.right[joined]
        labels = connected_components(coo_array((np.ones(joined.sum()), pairs), (len(chosen),) * 2), directed=False)[1]
        body = np.full(len(chosen), -1)
        body[chosen] = np.unique(labels[chosen], return_inverse=True)[1]
        return body

    def sides(self, block: Cells) -> np.ndarray:
        """The edge that each side of each cell of a block is."""
        return find_pairs(self.edges.nodes, np.stack([block.corners, np.roll(block.corners, -1, axis=1)], axis=2))

    def edges_along(self, polyline: ArrayLike) -> np.ndarray:
        """Edges lying wholly on a polyline, in order along it. They may cover only part of it, or none."""
        points = np.asarray(polyline, dtype=float)
        ends = self.edges.nodes[:, :2]
        corners = np.flatnonzero(np.bincount(ends.ravel()))
        on_line = np.zeros(len(self.nodes), dtype=bool)
        on_line[corners] = project(self.nodes[corners], points, self.tolerance)[0]
        ids = np.flatnonzero(on_line[ends].all(axis=1))
        # An edge with both ends on the line may still cut a corner, or bulge away from it.
        middles = self.nodes[self.edges.nodes[ids, 2]] if self.quadratic else self.nodes[ends[ids]].mean(axis=1)
        keep, chainage = project(middles, points, self.tolerance)
        return ids[keep][np.argsort(chainage[keep], kind="stable")]

    def edges_named(self, name: str) -> np.ndarray:
        """Edges of one of `lines`, in its own order."""
        if name not in self.lines:
            raise MeshError("", f"the mesh has no line named {name!r}", _choices(self.lines))
        ids = find_pairs(self.edges.nodes, self.lines[name])
        if (ids < 0).any():
            raise MeshError("", f"line {name!r} does not follow the sides of cells", "embed it in the surface")
        return ids

    def edges_around(self, region_names: Iterable[str]) -> np.ndarray:
        """Edges between these regions and the others. The outer boundary is left out."""
        names = [region_names] if isinstance(region_names, str) else list(region_names)
        for name in names:
            if name not in self.regions:
                raise MeshError("", f"the mesh has no region named {name!r}", _choices(self.regions))
        inside = np.isin(self.cell_region, [self.regions.index(name) for name in names])
        return np.flatnonzero((self.edges.right >= 0) & (inside[self.edges.left] != inside[self.edges.right]))

    def node_at(self, point: ArrayLike) -> int | None:
        distance = np.hypot(*(self.nodes - np.asarray(point, dtype=float)).T)
        nearest = int(distance.argmin())
        return nearest if distance[nearest] <= self.tolerance else None


def make_blocks(parts: Iterable[tuple[np.ndarray, np.ndarray]]) -> tuple[Cells, ...]:
    """Gather (nodes, region) arrays into one block for each shape, which the number of columns tells."""
    parts = [part for part in parts if len(part[0])]
    blocks = []
    for shape, (_, width) in SHAPES.items():
        if alike := [part for part in parts if part[0].shape[1] == width]:
            nodes, region = (np.concatenate(arrays).astype(np.int64) for arrays in zip(*alike, strict=True))
            blocks.append(Cells(shape, nodes, region))
    return tuple(blocks)


def limit_cells(estimate: float, key: str) -> None:
    """Refuse a cell size that would give too many cells, before they exhaust the memory."""
    if estimate > MOST_CELLS:
        cause = f"this size would give about {estimate:.2g} cells, and the limit is {MOST_CELLS:,}"
        raise MeshError(key, cause, "use a larger size, and check its unit")


def _choices(names: Iterable[str]) -> str:
    listed = ", ".join(names)
    return f"use one of: {listed}" if listed else "name one in the mesh file, or give coordinates instead"
