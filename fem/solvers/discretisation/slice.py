"""The ground of a slice: the section still answers questions of shape, and the solids are its prisms."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from elements.geometry import EdgeGeometry, Patch
from elements.shapes import EDGES, SOLIDS
from fem.model.definition import Definition
from fem.model.extrusion import SAME, prisms_of
from fem.model.tables.cables import Cable
from fem.model.tables.slice import Partial
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.ground import Faces, Strand
from fem.solvers.discretisation.probes import REACH, Probes
from meshes.mesh import Mesh
from meshes.modify.open_edges import Split


class SliceDomain(Domain):
    def __init__(self, model: Definition, mesh: Mesh) -> None:
        assert model.slice is not None
        self.prisms = prisms_of(model, mesh)
        self.ends = model.slice.ends
        self.thickness = model.slice.thickness
        super().__init__(model, mesh)
        if self.ends == "periodic":
            front, back = (self.unknowns.movement(self.prisms.numbers[end]).ravel() for end in (0, -1))
            self.unknowns.tie(back, front)

    def cut_open(self) -> Split:
        return Split(self.prisms, self.prisms.origin, self.mesh.edges.nodes, self.mesh.edges.nodes)

    @property
    def exists(self) -> Array:
        return self.prisms.exists

    def within(self, item: Partial, nodes: Array) -> Array:
        """On a periodic slice, the nodes of one end are also those of the other."""
        (low, high) = item.z or (-np.inf, np.inf)
        z = self.xy[nodes, 2]
        slack = 2 * SAME * self.thickness
        images = z + self.thickness * np.array([[0], [-1], [1]][: 3 if self.ends == "periodic" else 1])
        return ((images >= low - slack) & (images <= high + slack)).any(axis=0)

    def faces(self, item: Partial, edges: Array, nodes: Array) -> Faces:
        layers = self.prisms.layers_in(item.z)
        sides = self.mesh.edges
        left, right = (self.prisms.cells[layers][:, cells[edges]] for cells in (sides.left, sides.right))
        right = np.where(sides.right[edges] < 0, -1, right)
        return Faces(self.prisms.extruded(nodes, 2, layers), left.ravel(), right.ravel())

    def along_z(self, item: Partial, node: int) -> tuple[Array, Array]:
        layers = self.prisms.layers_in(item.z)
        line = EDGES[2 + self.prisms.quadratic]
        lengths = np.diff(self.prisms.faces)[layers]
        weights = [
            self.prisms.weights_at(k, t)[[node]] * h / 2
            for k, h in zip(layers, lengths, strict=True)
            for t in line.points[:, 0]
        ]
        total = sum(weights[1:], weights[0]).tocoo()
        return total.col, total.data

    def patches(self, item: Partial, edges: Array | None) -> list[Patch]:
        if edges is None:
            return self._end_patches(item)
        faces = self.faces(item, edges, self.mesh.edges.nodes[edges])
        side = EdgeGeometry.of(self.mesh.nodes[self.mesh.edges.nodes[edges]], self.kinematics)
        # The points are the edge's own nodes, as in a plane model, at the integration points along z.
        line = EDGES[side.values.shape[1]]
        depths = np.diff(self.prisms.faces)[self.prisms.layers_in(item.z)]
        local = np.array([[s, t] for t in line.points[:, 0] for s in line.nodes[:, 0]])
        values = EDGES[faces.nodes.shape[1]].values(local)
        areas = (depths[:, None, None] / 2 * np.tile(side.areas @ side.values, 2)).reshape(len(faces.nodes), -1)
        axes = np.zeros((len(edges), 3, 3))
        axes[:, :2, :2], axes[:, 2, 2] = side.mean_axes, 1
        return [Patch(faces.nodes, faces.left, values, areas, np.tile(axes, (len(depths), 1, 1)))]

    def _end_patches(self, item: Partial) -> list[Patch]:
        at_back = (item.plane or 0.0) > self.thickness / 2
        patches = []
        axes = np.array([[0, 0, -1.0 if at_back else 1.0], [1, 0, 0], [0, 1, 0]])
        for solid, block, span in zip(self.solids, self.mesh.blocks, self.mesh.spans, strict=True):
            shape = SOLIDS[block.shape]
            count = len(block.nodes)
            front = solid.geometry.volumes[:count, : len(shape.points)]
            nodes = self.prisms.numbers[-at_back][block.nodes]
            cells = self.prisms.cells[-at_back, span]
            areas = 2 * front / self.prisms.faces[1]
            patches.append(Patch(nodes, cells, shape.values(shape.points), areas, np.tile(axes, (count, 1, 1))))
        return patches

    def probes(self, points: Array, allowed: Array | None = None, reach: float = REACH) -> Probes:
        z = points[:, 2] % self.thickness if self.ends == "periodic" else points[:, 2]
        return Probes.in_prisms(self.prisms, np.column_stack([points[:, :2], z]), allowed, reach)

    def strands(self, cable: Cable) -> list[Strand]:
        """A row of bars with no z of its own is smeared: it has a copy at each integration point along z."""
        path = cable.path()
        faces = self.prisms.faces
        if cable.is_single:
            path = path if cable.plane is None else np.pad(path, ((0, 0), (0, 1)), constant_values=cable.plane)
            from_end = np.abs(path[:, 2, None] - faces[[0, -1]]).max(axis=0).min()
            halved = self.ends == "symmetric" and from_end <= SAME * self.thickness
            return [Strand(path, 0.5 if halved else 1.0, self.thickness)]
        strands = []
        for layer in self.prisms.layers_in(cable.z):
            half = (faces[layer + 1] - faces[layer]) / 2
            for z in faces[layer] + half * (1 + EDGES[2].points[:, 0]):
                at_z = np.pad(path, ((0, 0), (0, 1)), constant_values=z)
                strands.append(Strand(at_z, half / (cable.spacing or 1.0), half))
        return strands

    def layer_crossings(self, path: Array, chainage: Array) -> tuple[Array, Array]:
        faces = self.prisms.faces
        z = path[:, 2]
        partings = np.append(True, (np.diff(self.prisms.cell_region[self.prisms.cells], axis=0) != 0).any(axis=1))
        if self.ends == "periodic":
            turns = np.arange(np.floor(z.min() / self.thickness), z.max() / self.thickness + 1)
            partings[0] = partings[1:].any()
            faces = (faces[:-1] + self.thickness * turns[:, None]).ravel()
            partings = np.tile(partings, len(turns))
        else:
            partings = np.append(partings, True)
        rise = np.diff(z)[:, None]
        fraction = (faces - z[:-1, None]) / np.where(np.abs(rise) > self.prisms.tolerance, rise, np.nan)
        leg, face = np.nonzero((fraction > 0) & (fraction < 1))
        return chainage[leg] + fraction[leg, face] * np.diff(chainage)[leg], partings[face]
