"""The nodes and cells that structures are built on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from elements.geometry import EdgeGeometry, Kinematics, Patch
from elements.pore_water import PoreWater
from elements.solid import Solid
from elements.unknowns import Unknowns
from fem.errors import InputError
from fem.model.definition import Definition, analysis_of
from fem.model.meshing import edges_of, require_covered
from fem.model.tables.cables import Cable
from fem.model.tables.slice import Partial
from fem.solvers.discretisation.probes import REACH, Probes
from materials.base.units import SYSTEMS
from meshes.mesh import Mesh
from meshes.modify.open_edges import Split, split


class Faces(NamedTuple):
    """Sides of cells, with the cell on each one's left and on its right, which is -1 outside the mesh."""

    nodes: Array
    left: Array
    right: Array

    def in_ground(self, active_cells: Array) -> tuple[Array, Array]:
        return active_cells[self.left], active_cells[self.right] & (self.right >= 0)


class Strand(NamedTuple):
    """A line of a cable's elements."""

    path: Array
    bars: float  # that it stands for
    width: float  # out of the plane, over which it takes a load


class GroundParts:
    """`mesh` answers questions of shape. The solids stand on `cut.mesh`, which is opened along the interfaces.

    Structures add nodes and unknowns of their own. Arrays over cells follow `cut.mesh`, which in a slice is the prisms.
    """

    thickness = 1.0  # by which forces are divided to give those on a unit length

    def __init__(self, model: Definition, mesh: Mesh) -> None:
        self.model = model
        self.mesh = mesh
        self.units = SYSTEMS[model.units]
        self.kinematics = Kinematics(analysis_of(model))
        if self.kinematics.axisymmetric and mesh.nodes[:, 0].min() < -mesh.tolerance:
            raise InputError("analysis", "an axisymmetric model reaches past its axis", "keep all of it at x >= 0")
        self.joints = {name: edges_of(mesh, f"interfaces.{name}", table) for name, table in model.interfaces.items()}
        self.opened = np.empty(0, dtype=np.int64)
        for name, edges in self.joints.items():
            require_covered(mesh, f"interfaces.{name}", model.interfaces[name], edges)
            if np.isin(edges, self.opened).any():
                raise InputError(f"interfaces.{name}", "it lies on another interface", "give each line one")
            self.opened = np.append(self.opened, edges)
        self.cut = self.cut_open()
        self.unknowns = Unknowns(self.cut.mesh.nodes, self.kinematics)
        self.origin = self.cut.origin
        self.materials = list(model.materials.values())
        self.solids = [
            Solid(block.shape, block.nodes, self.unknowns, self.materials, self.units) for block in self.cut.mesh.blocks
        ]
        self.waters = [PoreWater(solid) for solid in self.solids if any(each.undrained for each in self.materials)]

    def cut_open(self) -> Split:
        return split(self.mesh, self.opened)

    @property
    def exists(self) -> Array | bool:
        """Whether any region has each cell."""
        return True

    def within(self, item: Partial, nodes: Array) -> Array:
        """Which of some nodes lie in the part of the thickness that an item covers."""
        return np.ones(len(nodes), dtype=bool)

    def faces(self, item: Partial, edges: Array, nodes: Array) -> Faces:
        """What an item covers along some of the mesh's edges, whose `nodes` are given."""
        return Faces(nodes, self.mesh.edges.left[edges], self.mesh.edges.right[edges])

    def along_z(self, item: Partial, node: int) -> tuple[Array, Array]:
        """The nodes that share a line load through a node, and the length that each takes."""
        return np.array([node]), self.kinematics.thickness(self.xy[[node]])

    def patches(self, item: Partial, edges: Array | None) -> list[Patch]:
        """What an item covers along the boundary, lumped at the nodes. With no edges it is an end of a slice."""
        nodes = self.cut.left[edges]
        sides = EdgeGeometry.of(self.xy[nodes], self.kinematics)
        return [
            Patch(
                nodes, self.mesh.edges.left[edges], np.eye(nodes.shape[1]), sides.areas @ sides.values, sides.mean_axes
            )
        ]

    def probes(self, points: Array, allowed: Array | None = None, reach: float = REACH) -> Probes:
        return Probes.at(self.cut.mesh, points, allowed, reach)

    def strands(self, cable: Cable) -> list[Strand]:
        """Round an axis, `spacing` is an arc at the head."""
        width = float(self.kinematics.thickness((path := cable.path())[0]))
        return [Strand(path, width / (cable.spacing or 1.0), width)]

    def layer_crossings(self, path: Array, chainage: Array) -> tuple[Array, Array]:
        """The chainages at which a path passes from layer to layer, and whether the ground may change at each."""
        return np.empty(0), np.empty(0, dtype=bool)

    def add_nodes(self, xy: Array, origin: Array | int = -1) -> Array:
        """`origin` is the mesh's node at the same place, whose supports the new one shares."""
        self.origin = np.append(self.origin, np.broadcast_to(origin, len(xy)))
        return self.unknowns.add_nodes(xy)

    @property
    def xy(self) -> Array:
        return self.unknowns.xy

    @property
    def size(self) -> int:
        return self.unknowns.size

    def cell_moduli(self, materials: Array, cells: Array) -> Array:
        """The bulk and shear modulus (..., 2) that some cells start with, given the material of every cell."""
        moduli = np.zeros((*cells.shape, 2))
        levels = self.cut.mesh.centroids[cells, 1]
        for index in np.unique(materials[cells]).tolist():
            own = materials[cells] == index
            moduli[own] = self.materials[index].moduli_at(self.units, levels[own])
        return moduli

    def stiffest_shear(self, cell: int) -> float:
        """The greatest shear modulus among the materials that any stage gives to a cell."""
        model, mesh = self.model, self.cut.mesh
        region = mesh.regions[mesh.cell_region[cell]]
        first = model.regions[region].material
        names = {first, *(stage.materials.get(region, first) for stage in model.stages)}
        return max(float(model.materials[name].moduli_at(self.units, mesh.centroids[cell, 1])[1]) for name in names)

    def has_undrained_strength(self, materials: Array) -> Array:
        """Whether each of some materials, by number, is undrained or has no friction."""
        return np.array([material.undrained or material.frictionless for material in self.materials])[materials]

    def sides_in_ground(self, edges: Array, active_cells: Array) -> tuple[Array, Array]:
        """Whether each edge has an active cell on its left, and on its right."""
        return Faces(edges, self.mesh.edges.left[edges], self.mesh.edges.right[edges]).in_ground(active_cells)

    def side_nodes(self, edges: Array, on_left: Array) -> Array:
        return np.where(on_left[:, None], self.cut.left[edges], self.cut.right[edges])
