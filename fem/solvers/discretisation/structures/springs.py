"""Springs along the boundary."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from numpy import ndarray as Array

from elements import spring
from fem.errors import InputError
from fem.model.meshing import edges_of, require_covered
from fem.solvers.discretisation.ground import GroundParts
from fem.solvers.discretisation.structures.base import Readings, Structures, joined, reading


class Springs(Structures):
    table = "springs"

    def __init__(self, ground: GroundParts) -> None:
        self.ground = ground
        mesh = ground.mesh
        self.beds: dict[str, list[tuple[Array, spring.Springs]]] = {}  # each part, with the cells that it bears on
        for name, bed in ground.model.springs.items():
            edges = None if bed.covers_plane else edges_of(mesh, f"springs.{name}", bed)
            if edges is not None:
                require_covered(mesh, f"springs.{name}", bed, edges)
                if (mesh.edges.right[edges] >= 0).any():
                    raise InputError(f"springs.{name}", "it has ground on both sides", "put it on the mesh's boundary")
            self.beds[name] = [
                (patch.cells, spring.Springs(patch, ground.unknowns, bed.curve, bed.shear_stiffness))
                for patch in ground.patches(bed, edges)
            ]
        self.parts = [part for bed in self.beds.values() for _, part in bed]

    def place(self, present: Collection[str], active_cells: Array) -> None:
        for name, bed in self.beds.items():
            for cells, part in bed:
                part.activate(active_cells[cells] & (name in present))

    def _built(self) -> dict[str, list[spring.Springs]]:
        built = {name: [part for _, part in bed if part.active.any()] for name, bed in self.beds.items()}
        return {name: parts for name, parts in built.items() if parts}

    def read(self) -> Readings:
        return {name: joined([_reading(part) for part in parts]) for name, parts in self._built().items()}

    def reactions(self) -> dict[str, Array]:
        count = self.ground.kinematics.components
        return {
            name: np.pad(-np.vstack([part.forces().reshape(-1, count) for part in parts]).sum(axis=0), (0, 3 - count))
            for name, parts in self._built().items()
        }


def _reading(part: spring.Springs) -> dict[str, Array]:
    """In a slice, the shear is the size of its two components."""
    stress = part.committed["stress"]
    shear = stress[..., spring.ALONG] if stress.shape[2] == 2 else np.linalg.norm(stress[..., spring.ALONG :], axis=-1)
    return reading(part.active, part.positions, pressure=-stress[..., spring.NORMAL], shear=shear)
