"""From integration points to nodes, and from nodes to any point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from elements.shapes import PRISMS, SOLIDS
from fem.errors import InputError
from fem.model.definition import Definition
from fem.solvers.discretisation.probes import Probes
from materials.kernels.tensors import AS_MATRIX, principal_values
from materials.material import Material
from meshes.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Sheet:
    """The active cells. A node shared by regions is repeated for each, because stress may jump between them."""

    mesh: Mesh
    active: Array
    nodes: Array  # for each node of the sheet, its number in the mesh
    cells: list[Array]  # for each block, its active cells
    connectivity: list[Array]  # and their nodes in the sheet

    @classmethod
    def of(cls, mesh: Mesh, active: Array) -> Sheet:
        cells = [np.flatnonzero(active[part]) for part in mesh.spans]
        count = len(mesh.regions)
        keys = [block.nodes[on] * count + block.region[on, None] for block, on in zip(mesh.blocks, cells, strict=True)]
        used = np.zeros(len(mesh.nodes) * count, dtype=bool)
        for key in keys:
            used[key] = True
        unique = np.flatnonzero(used)
        return cls(mesh, active, unique // count, cells, [np.searchsorted(unique, key) for key in keys])

    def smooth(self, values: list[Array]) -> Array:
        """Extrapolate (cell, point, component) values to the nodes, and average them there."""
        total, count = np.zeros((len(self.nodes), values[0].shape[-1])), np.zeros(len(self.nodes))
        for block, cells, nodes, field in zip(self.mesh.blocks, self.cells, self.connectivity, values, strict=True):
            nodal = (PRISMS if self.mesh.nodes.shape[1] == 3 else SOLIDS)[block.shape].extrapolation @ field[cells]
            count += np.bincount(nodes.ravel(), minlength=len(count))
            for component in range(total.shape[1]):
                total[:, component] += np.bincount(nodes.ravel(), nodal[..., component].ravel(), len(count))
        return total / count[:, None]

    def at_nodes(self, by_cell: Array) -> Array:
        """Carry a value from the cells to the nodes. It must be the same throughout each region."""
        values = np.zeros(len(self.nodes), dtype=by_cell.dtype)
        for span, cells, nodes in zip(self.mesh.spans, self.cells, self.connectivity, strict=True):
            values[nodes] = by_cell[span][cells, None]
        return values

    def weights(self, points: Array) -> tuple[Array, Array]:
        """Nodes and weights (point, 8) that interpolate at each point; NaN weights where there is no ground."""
        probes, numbers = (
            Probes.at(self.mesh, points, self.active),
            [np.zeros_like(block.nodes) for block in self.mesh.blocks],
        )
        for rows, cells, connectivity in zip(numbers, self.cells, self.connectivity, strict=True):
            rows[cells] = connectivity
        nodes, weights = probes.interpolation(numbers)
        return nodes, np.where(probes.cells[:, None] < 0, np.nan, weights)

    def triangles(self) -> Array:
        """The cells cut into triangles, for drawing."""
        cuts = {
            "t3": [[0, 1, 2]],
            "q4": [[0, 1, 2], [0, 2, 3]],
            "t6": [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
            "q8": [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]],
        }
        pairs = zip(self.mesh.blocks, self.connectivity, strict=True)
        return np.concatenate([nodes[:, cuts[block.shape]].reshape(-1, 3) for block, nodes in pairs])


def require_inside(mesh: Mesh, key: str, point: tuple[float, ...]) -> None:
    if mesh.node_at(np.array(point)) is not None:
        return
    if Probes.at(mesh, np.array([point])).cells[0] < 0:
        raise InputError(key, f"{list(point)} is outside the ground", "move it inside a region")


def require_under_buildings(model: Definition, mesh: Mesh) -> None:
    """A building may reach past a side only into the mirror image of a half model, where some digging meets that
    side."""
    left, right = mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max()
    dug = np.isin(np.array(mesh.regions), [name for stage in model.stages for name in stage.remove])
    x = np.concatenate([mesh.nodes[block.corners[dug[block.region]], 0].ravel() for block in mesh.blocks])
    low, high = (
        side + sign * (right - left) * (np.abs(x - side) <= mesh.tolerance).any()
        for side, sign in ((left, -1), (right, 1))
    )
    for name, building in model.buildings.items():
        if building.start < low - mesh.tolerance or building.end > high + mesh.tolerance:
            raise InputError(
                f"buildings.{name}",
                "it does not stand on the model's surface",
                f"keep it within x = {low:g} to {high:g}",
            )


def admissible(stress: Array, y: Array, material: Array, materials: Sequence[Material], factor: float) -> Array:
    """Stresses (point, 6) with Mohr's circle shrunk about its centre to the strength over `factor`, where need be.

    The strength is enforced at the integration points. Carrying stresses from there to nodes can overshoot it, and
    would show tension in sand.
    """
    stress = stress.copy()
    for index in np.unique(material):
        rows = np.flatnonzero((material == index) & np.isfinite(stress[:, 0]))
        envelope = materials[index].envelope(y[rows])
        if envelope is None:
            continue
        cohesion, slope, tension = (np.broadcast_to(value / factor, rows.shape)[:, None] for value in envelope)
        values = principal_values(stress[rows])
        centre = (values[:, :1] + values[:, 2:]) / 2
        radius = np.maximum(cohesion - slope * centre, 0) / np.hypot(1, slope)
        apex = np.divide(cohesion, slope, out=np.full(slope.shape, np.inf), where=slope > 0)
        bounded = np.minimum(np.clip(values, centre - radius, centre + radius), np.minimum(tension, apex))
        beyond = (bounded != values).any(axis=1)
        axes = np.linalg.eigh(stress[rows[beyond]][:, AS_MATRIX])[1][..., ::-1]
        matrices = (axes * bounded[beyond, None]) @ axes.transpose(0, 2, 1)
        stress[rows[beyond]] = matrices[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    return stress
