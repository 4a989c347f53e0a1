"""A plane mesh extruded along z."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from meshes.mesh import Cells, Mesh

GROWTH = 0.7  # a layer is thicker than the first by this share of its distance from a change


@dataclass(frozen=True, eq=False, kw_only=True)
class Prisms(Mesh):
    """Each block keeps the name of its plane shape, and lists its cells layer by layer.

    A cell has the nodes of its plane shape at its front, then those at its back. A quadratic one then has its corners
    half way between.
    """

    section: Mesh
    faces: np.ndarray  # the z of the faces between the layers, and of both ends
    exists: np.ndarray = field(repr=False)  # of each cell: false where no region reaches

    @property
    def layers(self) -> int:
        return len(self.faces) - 1

    @cached_property
    def numbers(self) -> np.ndarray:
        return _numbers(self.section, self.layers)

    @cached_property
    def origin(self) -> np.ndarray:
        """The section's node that each node is in line with."""
        return np.nonzero(self.numbers.T >= 0)[0]

    @cached_property
    def cells(self) -> np.ndarray:
        """The prism (layer, cell) on each of the section's cells."""
        return np.hstack([np.arange(span.start, span.stop).reshape(self.layers, -1) for span in self.spans])

    @cached_property
    def below(self) -> np.ndarray:
        """The section's cell of each prism."""
        return np.argsort(self.cells, axis=None) % self.section.cell_count

    @cached_property
    def cell_layer(self) -> np.ndarray:
        return np.argsort(self.cells, axis=None) // self.section.cell_count

    @cached_property
    def areas(self) -> np.ndarray:
        return self.section.areas[self.below]

    @cached_property
    def centroids(self) -> np.ndarray:
        middles = (self.faces[1:] + self.faces[:-1]) / 2
        return np.column_stack([self.section.centroids[self.below], middles[self.cell_layer]])

    @cached_property
    def tolerance(self) -> float:
        return min(self.section.tolerance, 0.01 * float(np.diff(self.faces).min()))

    def layer_at(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The layer at each z, and the local coordinate in it. A face belongs to the layer behind it."""
        layer = np.clip(np.searchsorted(self.faces, z + self.tolerance) - 1, 0, self.layers - 1)
        return layer, 2 * (z - self.faces[layer]) / np.diff(self.faces)[layer] - 1

    def layers_in(self, span: tuple[float, float] | None) -> np.ndarray:
        low, high = span or (-np.inf, np.inf)
        middles = (self.faces[1:] + self.faces[:-1]) / 2
        return np.flatnonzero((middles > low) & (middles < high))

    def extruded(self, nodes: np.ndarray, corners: int, layers: np.ndarray) -> np.ndarray:
        """The nodes, layer by layer, of what some of the section's edges or cells sweep out."""
        return _extruded(self.numbers, nodes, corners, layers, self.quadratic)

    def layer_mesh(self, layer: int) -> Mesh:
        """The section with the regions that one layer has."""
        regions = self.cell_region[self.cells[layer]]
        pairs = zip(self.section.blocks, self.section.spans, strict=True)
        return replace(
            self.section, blocks=tuple(replace(b, region=regions[s]) for b, s in pairs), regions=self.regions
        )

    def weights_at(self, layer: int, local: float) -> csr_array:
        """The matrix from values at the nodes to those at the section's nodes, on a plane through one layer."""
        count, order = len(self.section.nodes), 1 + self.quadratic
        rows, front, back = np.arange(count), self.numbers[order * layer], self.numbers[order * (layer + 1)]
        shape = count, len(self.nodes)

        def picking(nodes: np.ndarray) -> csr_array:
            return csr_array((1.0 * (nodes >= 0), (rows, np.maximum(nodes, 0))), shape)

        linear = picking(front) * ((1 - local) / 2) + picking(back) * ((1 + local) / 2)
        if not self.quadratic:
            return csr_array(linear)
        # A corner also bulges between the faces, and a mid-side node by the mean of its two corners.
        ends = np.column_stack([rows, rows])
        ends[self.section.edges.nodes[:, 2]] = self.section.edges.nodes[:, :2]
        mean = csr_array((np.full(2 * count, 0.5), (rows.repeat(2), ends.ravel())), (count, count))
        bulge = picking(self.numbers[2 * layer + 1]) - (picking(front) + picking(back)) / 2
        return csr_array(linear + (1 - local**2) * (mean @ bulge))


def _numbers(section: Mesh, layers: int) -> np.ndarray:
    """The node (level, node of the section), or -1 for a mid-side node half way through a layer."""
    there = np.ones((layers * (1 + section.quadratic) + 1, len(section.nodes)), dtype=bool)
    for block in section.blocks:
        there[1::2, block.middles] = False
    return np.where(there, np.cumsum(there.T).reshape(there.T.shape).T - 1, -1)


def _extruded(numbers: np.ndarray, nodes: np.ndarray, corners: int, layers: np.ndarray, quadratic: bool) -> np.ndarray:
    front = (1 + quadratic) * layers
    parts = [numbers[front][:, nodes], numbers[front + 1 + quadratic][:, nodes]]
    parts += [numbers[front + 1][:, nodes[:, :corners]]] * quadratic
    swept = np.concatenate(parts, axis=2)
    return swept.reshape(-1, swept.shape[2])


def extrude(section: Mesh, faces: np.ndarray, names: tuple[str, ...], regions: np.ndarray) -> Prisms:
    """`regions` is (layer, cell), and -1 where there is no ground."""
    layers = np.arange(len(faces) - 1)
    numbers = _numbers(section, len(layers))
    node, level = np.nonzero(numbers.T >= 0)
    z = np.interp(level / (1 + section.quadratic), np.arange(len(faces)), faces)
    owners = [regions[:, span].ravel() for span in section.spans]
    blocks = tuple(
        Cells(b.shape, _extruded(numbers, b.nodes, b.corners.shape[1], layers, section.quadratic), np.maximum(own, 0))
        for b, own in zip(section.blocks, owners, strict=True)
    )
    nodes = np.column_stack([section.nodes[node], z])
    return Prisms(nodes, blocks, names, section=section, faces=faces, exists=np.concatenate(owners) >= 0)


def graded_faces(stops: np.ndarray, changes: np.ndarray, size: float, count: int | None, least: int) -> np.ndarray:
    """Faces at each of the `stops`, and between them. Layers are about `size` thick beside the `changes`.

    There are `count` layers if it is given, and otherwise at least `least`.
    """
    runs = []
    for start, end in pairwise(stops):
        z = np.linspace(start, end, 101)
        distance = np.abs((z[1:] + z[:-1])[:, None] / 2 - changes).min(axis=1) if len(changes) else 0.0
        runs.append((z, np.append(0, np.cumsum(np.diff(z) / (size + GROWTH * distance)))))
    wanted = np.array([needed[-1] for _, needed in runs])
    counts = np.ones(len(runs), dtype=int) if count else np.maximum(np.round(wanted).astype(int), 1)
    while counts.sum() < (count or least):
        counts[(wanted / counts).argmax()] += 1
    inner = [np.interp(np.arange(n) / n * needed[-1], needed, z) for n, (z, needed) in zip(counts, runs, strict=True)]
    return np.concatenate([*inner, stops[-1:]])
