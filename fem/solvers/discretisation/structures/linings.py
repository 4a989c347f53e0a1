"""Membrane linings."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from numpy import ndarray as Array

from elements.membrane import ALONG, OUT_OF_PLANE, SHEAR, Membrane
from fem.model.meshing import directed
from fem.solvers.discretisation.ground import Faces, GroundParts
from fem.solvers.discretisation.structures.base import Piece, Readings, Structures, limit, reading, since_built


class Linings(Structures):
    table = "linings"

    def __init__(self, ground: GroundParts) -> None:
        self.ground = ground
        mesh = ground.mesh
        self.linings: dict[str, tuple[Faces, Membrane]] = {}
        for name, lining in ground.model.linings.items():
            edges = self.bonded_edges(name, "make it a beam")
            section = lining.young * lining.thickness, lining.poisson, lining.unit_weight * lining.thickness
            faces = ground.faces(lining, edges, directed(mesh, lining, edges, ground.cut.left[edges]))
            part = Membrane(faces.nodes, ground.unknowns, *section)
            compression, tension = lining.compressive_strength, lining.tensile_strength
            part.capacities = -limit(compression, lining.thickness), limit(tension, lining.thickness)
            self.linings[name] = faces, part
        self.parts = [part for _, part in self.linings.values()]

    def place(self, present: Collection[str], active_cells: Array) -> None:
        for name, (faces, part) in self.linings.items():
            left, right = faces.in_ground(active_cells)
            part.activate((left | right) & (name in present))

    def pieces(self) -> Iterator[Piece]:
        return (Piece(name, part, part.active, part.positions) for name, (_, part) in self.linings.items())

    def at_capacity(self) -> list[str]:
        """Only crushing counts, because a lining that is given no tensile strength is meant to crack."""
        return [name for name, (_, part) in self.linings.items() if part.crushed()]

    def read(self) -> Readings:
        across = "hoop_thrust" if self.ground.kinematics.axisymmetric else "thrust_z"
        return {
            name: reading(
                part.active,
                part.positions,
                thrust=-part.committed["stress"][..., ALONG],
                shear=part.committed["stress"][..., SHEAR],
                **{across: -part.committed["stress"][..., OUT_OF_PLANE]},
                **since_built(part.own_movement()),
            )
            for name, (_, part) in self.linings.items()
            if part.active.any()
        }
