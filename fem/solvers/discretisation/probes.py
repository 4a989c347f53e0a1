"""Finding the cell that holds a point, and reading the ground's movement and stress there."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import csr_array

from elements.shapes import PRISMS, SOLIDS, Shape
from elements.solid import Solid
from meshes.mesh import Mesh
from meshes.prisms import Prisms

REACH = 0.02  # how far outside a cell, in local coordinates, a point typed on a curved boundary may lie


@dataclass(frozen=True, eq=False)
class Probes:
    mesh: Mesh
    cells: Array  # -1 where there is none
    local: Array
    on_side: Array  # whether the point is on its cell's boundary

    @classmethod
    def at(cls, mesh: Mesh, points: Array, allowed: Array | None = None, reach: float = REACH) -> Probes:
        """Search the allowed cells. On a boundary between regions, the later region wins."""
        import shapely

        found = np.full(len(points), -1)
        local = np.zeros(points.shape)
        best = np.full(len(points), np.inf)
        tree = shapely.STRtree(shapely.points(points))
        on_side = np.zeros(len(points), dtype=bool)
        for block, span in zip(mesh.blocks, mesh.spans, strict=True):
            shape = SOLIDS[block.shape]
            by_node = mesh.nodes.take(block.nodes.T, axis=0)
            low, high = by_node.min(axis=0), by_node.max(axis=0)
            low, high = low - 0.1 * (high - low), high + 0.1 * (high - low)
            near = np.logical_and(*((low <= points.max(axis=0)) & (high >= points.min(axis=0))).T)
            near = np.flatnonzero(near if allowed is None else near & allowed[span])
            cell, point = tree.query(shapely.box(*low[near].T, *high[near].T))
            cell = near[cell]
            places = shape.locate(mesh.nodes[block.nodes[cell]], points[point])
            outside = shape.overshoot(places)
            rank = np.maximum(outside, 1e-6) - 1e-10 * block.region[cell]
            np.minimum.at(best, point[outside <= reach], rank[outside <= reach])
            wins = rank == best[point]
            found[point[wins]] = span.start + cell[wins]
            local[point[wins]] = places[wins]
            on_side[point[wins]] = outside[wins] > -1e-4
        return cls(mesh, found, local, on_side)

    @classmethod
    def in_prisms(cls, prisms: Prisms, points: Array, allowed: Array | None = None, reach: float = REACH) -> Probes:
        """On a face between layers, the one behind it is tried first."""
        found = np.full(len(points), -1)
        local = np.zeros(points.shape)
        on_side = np.zeros(len(points), dtype=bool)
        allowed = prisms.exists if allowed is None else allowed
        for shift in (0, -3 * prisms.tolerance):
            layers, depth = prisms.layer_at(points[:, 2] + shift)
            waiting = (found < 0) & (np.abs(depth) <= 1 + max(reach, 1e-4) + bool(shift) * REACH)
            for layer in np.unique(layers[waiting]):
                here = np.flatnonzero(waiting & (layers == layer))
                plane = cls.at(prisms.layer_mesh(layer), points[here, :2], allowed[prisms.cells[layer]], reach)
                along = 2 * (points[here, 2] - prisms.faces[layer]) / np.diff(prisms.faces)[layer] - 1
                found[here] = np.where(plane.cells < 0, -1, prisms.cells[layer, plane.cells])
                local[here] = np.column_stack([plane.local, along])
                on_side[here] = plane.on_side | (np.abs(along) > 1 - 1e-4)
        return cls(prisms, found, local, on_side & (found >= 0))

    @property
    def shapes(self) -> Mapping[str, Shape]:
        return PRISMS if isinstance(self.mesh, Prisms) else SOLIDS

    @classmethod
    def within(cls, mesh: Mesh, points: Array, cells: Array) -> Probes:
        """For points whose cells are known."""
        local = np.zeros(points.shape)
        for block, span in zip(mesh.blocks, mesh.spans, strict=True):
            here = (cells >= span.start) & (cells < span.stop)
            local[here] = SOLIDS[block.shape].locate(mesh.nodes[block.nodes[cells[here] - span.start]], points[here])
        return cls(mesh, cells, local, np.ones(len(points), dtype=bool))

    def _blocks(self) -> list[tuple[Array, Array, Array]]:
        """For each block: which points are in it, their cells there, and the shape functions at them."""
        result = []
        for block, span in zip(self.mesh.blocks, self.mesh.spans, strict=True):
            here = np.flatnonzero((self.cells >= span.start) & (self.cells < span.stop))
            result.append((here, self.cells[here] - span.start, self.shapes[block.shape].values(self.local[here])))
        return result

    def interpolation(self, connectivity: Sequence[Array] | None = None) -> tuple[Array, Array]:
        """Nodes and weights (point, node); the weights are zero where there is no cell."""
        weights = np.zeros((len(self.cells), max(len(shape.nodes) for shape in self.shapes.values())))
        nodes = np.zeros(weights.shape, dtype=np.int64)
        connectivity = connectivity or [block.nodes for block in self.mesh.blocks]
        for numbers, (here, cells, values) in zip(connectivity, self._blocks(), strict=True):
            nodes[here, : values.shape[1]] = numbers[cells]
            weights[here, : values.shape[1]] = values
        return nodes, weights

    def stress_operators(self, solids: Sequence[Solid], chosen: Array, mix: Array) -> list[csr_array]:
        """For each block, the matrix from all its stresses to a mix (probe, component) of those at some probes."""
        operators = []
        row = np.full(len(self.cells), -1)
        row[chosen] = np.arange(len(chosen))
        for solid, (here, cells, values) in zip(solids, self._blocks(), strict=True):
            stress = solid.committed["stress"]
            wanted = row[here] >= 0
            rows, columns = (
                row[here[wanted]],
                np.arange(stress.size).reshape(stress.shape)[cells[wanted], :, : mix.shape[1]],
            )
            entries = (values[wanted] @ solid.geometry.shape.extrapolation)[..., None] * mix[rows, None]
            places = np.broadcast_to(rows[:, None, None], columns.shape).ravel(), columns.ravel()
            operators.append(csr_array((entries.ravel(), places), (len(chosen), stress.size)))
        return operators

    def reader(self, solids: Sequence[Solid]) -> Callable[[Sequence[Array]], Array]:
        """A function from values at the integration points, block by block, to those at the probes."""
        rows = [
            (here, cells, values @ solid.geometry.shape.extrapolation)
            for solid, (here, cells, values) in zip(solids, self._blocks(), strict=True)
        ]

        def read(fields: Sequence[Array]) -> Array:
            found = np.zeros((len(self.cells), fields[0].shape[-1]))
            for field, (here, cells, weights) in zip(fields, rows, strict=True):
                found[here] = np.einsum("np,nps->ns", weights, field[cells])
            return found

        return read
