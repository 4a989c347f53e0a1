"""The nodes and cells that structures are built on."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy import ndarray as Array

from elements.geometry import Kinematics
from elements.pore_water import PoreWater
from elements.solid import Solid
from elements.unknowns import Unknowns
from fem.errors import InputError
from fem.model.definition import Definition, analysis_of
from fem.model.meshing import edges_of, require_covered
from materials.units import SYSTEMS
from meshes.mesh import Mesh
from meshes.split import split


class Ground:
    """`mesh` answers questions of shape. The solids stand on `cut.mesh`, which is opened along the interfaces.

    Structures add nodes and unknowns of their own.
    """

    def __init__(self, model: Definition, mesh: Mesh) -> None:
        self.model, self.mesh = model, mesh
        self.units, self.kinematics = SYSTEMS[model.units], Kinematics(analysis_of(model))
        if self.kinematics.axisymmetric and mesh.nodes[:, 0].min() < -mesh.tolerance:
            raise InputError("analysis", "an axisymmetric model reaches past its axis", "keep all of it at x >= 0")
        self.joints = {name: edges_of(mesh, f"interfaces.{name}", table) for name, table in model.interfaces.items()}
        self.opened = np.empty(0, dtype=np.int64)
        for name, edges in self.joints.items():
            require_covered(mesh, f"interfaces.{name}", model.interfaces[name], edges)
            if np.isin(edges, self.opened).any():
                raise InputError(f"interfaces.{name}", "it lies on another interface", "give each line one")
            self.opened = np.append(self.opened, edges)
        self.cut = split(mesh, self.opened)
        self.unknowns, self.origin = Unknowns(self.cut.mesh.nodes, self.kinematics), self.cut.origin
        self.materials = list(model.materials.values())
        self.solids = [
            Solid(block.shape, block.nodes, self.unknowns, self.materials, self.units) for block in self.cut.mesh.blocks
        ]
        self.waters = [PoreWater(solid) for solid in self.solids if any(each.undrained for each in self.materials)]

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

    @cached_property
    def cell_moduli(self) -> Array:
        """The bulk and shear modulus that each cell's material starts with."""
        moduli = np.zeros((self.mesh.cell_count, 2))
        for index, name in enumerate(self.mesh.regions):
            cells, material = self.mesh.cell_region == index, self.model.materials[self.model.regions[name].material]
            moduli[cells] = material.moduli_at(self.units, self.mesh.centroids[cells, 1])
        return moduli

    def sides_in_ground(self, edges: Array, active_cells: Array) -> tuple[Array, Array]:
        """Whether each edge has an active cell on its left, and on its right."""
        right = self.mesh.edges.right[edges]
        return active_cells[self.mesh.edges.left[edges]], active_cells[right] & (right >= 0)

    def side_nodes(self, edges: Array, on_left: Array) -> Array:
        return np.where(on_left[:, None], self.cut.left[edges], self.cut.right[edges])
