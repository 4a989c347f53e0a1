"""A model and its mesh as parts on flat arrays."""

from __future__ import annotations

from collections.abc import Callable, Collection

import numpy as np
from numpy import ndarray as Array

from elements.part import Part, Strengths
from fem.model.definition import STRUCTURES, Definition
from fem.model.phases import Phase
from fem.model.tables.kinds import PLACES
from fem.solvers.discretisation.ground import GroundParts
from fem.solvers.discretisation.structures.base import Structures
from fem.solvers.discretisation.structures.beams import Beams
from fem.solvers.discretisation.structures.cables import Cables
from fem.solvers.discretisation.structures.interfaces import Interfaces
from fem.solvers.discretisation.structures.linings import Linings
from fem.solvers.discretisation.structures.reinforcements import Reinforcements
from fem.solvers.discretisation.structures.springs import Springs
from fem.solvers.discretisation.system import gather
from fem.solvers.record import Mechanism
from meshes.mesh import Mesh


class Domain(GroundParts):
    """The ground with its structures."""

    def __init__(self, model: Definition, mesh: Mesh) -> None:
        super().__init__(model, mesh)
        self.beams = Beams(self)
        self.interfaces = Interfaces(self, self.beams)
        self.cables = Cables(self, self.beams)
        self.structures: list[Structures] = [
            Linings(self),
            Reinforcements(self),
            self.beams,
            self.interfaces,
            self.cables,
            Springs(self),
        ]
        self.parts: list[Part] = [
            *self.solids,
            *self.waters,
            *(part for table in self.structures for part in table.parts),
        ]
        self.spared: Collection[str] = ()
        # The drained cells whose water is trapped. The supports help to decide that, so a construction sets it.
        self.shut_in: Callable[[Phase], Array] = lambda phase: np.zeros(self.cut.mesh.cell_count, dtype=bool)

    def structures_of(self, table: str) -> Structures:
        return next(each for each in self.structures if each.table == table)

    def cells_of(self, regions: Collection[str]) -> Array:
        return np.array([name in regions for name in self.cut.mesh.regions])[self.cut.mesh.cell_region] & self.exists

    def active_cells(self, phase: Phase) -> Array:
        return self.cells_of(phase.names("regions"))

    def cell_materials(self, phase: Phase) -> Array:
        names = list(self.model.materials)
        return np.array([names.index(phase.materials[name]) for name in self.cut.mesh.regions])[
            self.cut.mesh.cell_region
        ]

    def porous_cells(self, phase: Phase) -> Array:
        return np.array([material.porous for material in self.materials])[self.cell_materials(phase)]

    def cells_of_undrained_material(self, phase: Phase) -> Array:
        undrained = np.array([material.undrained for material in self.materials])
        return undrained[self.cell_materials(phase)] & self.active_cells(phase)

    def undrained_cells(self, phase: Phase) -> Array:
        """An initial stage is drained, because the ground has had all the time that it needs."""
        if phase.stage.initial or not self.waters:
            return np.zeros(self.cut.mesh.cell_count, dtype=bool)
        able = np.array([material.can_be_undrained for material in self.materials])[self.cell_materials(phase)]
        trapped = self.shut_in(phase) & able & self.active_cells(phase)
        return self.cells_of_undrained_material(phase) | trapped

    def place(self, phase: Phase) -> None:
        """Make the parts those of a phase."""
        active = self.active_cells(phase)
        materials = self.cell_materials(phase)
        undrained = self.undrained_cells(phase)
        for solid, span in zip(self.solids, self.cut.mesh.spans, strict=True):
            solid.place(active[span], materials[span], undrained[span])
        for water in self.waters:
            water.place()
        self.beams.stiffen(phase.stiffness)
        for table in self.structures:
            table.follow_soil(materials, active, phase.names(table.table))
            table.place(phase.names(table.table), active)

    def lock_off(self) -> None:
        """End the jacking of the cables that were last placed, so that they are elastic from here on."""
        self.cables.lock_off()

    def reduce(self, strengths: Strengths, spared: Collection[str] = ()) -> None:
        """The regions named in `spared` keep their strength."""
        if spared != self.spared:
            self.spared = spared
            cells = self.cells_of(spared)
            for solid, span in zip(self.solids, self.cut.mesh.spans, strict=True):
                solid.zoning.spared = cells[span]
            for table in self.structures:
                table.spare(cells)
        for part in self.parts:
            part.reduce(strengths)

    def hold(self, cells: Array) -> None:
        """Choose the cells that are kept elastic."""
        for solid, span in zip(self.solids, self.cut.mesh.spans, strict=True):
            if not np.array_equal(solid.zoning.held, cells[span]):
                solid.zoning.held = cells[span]

    @property
    def held(self) -> Array:
        return np.concatenate([solid.zoning.held for solid in self.solids])

    def hold_strengths(self, movement: Array | None = None) -> None:
        """Give undrained ground the strength that its effective stress implies, if it is to move in some way."""
        for solid in self.solids:
            solid.hold_strength(solid.implied_strength(movement))

    def mechanism(self, movement: Array) -> Mechanism:
        unit = movement / (self.largest(movement) or 1)
        rise = {}
        for name in filter(self.beams.is_built, self.beams.names):
            nodes = self.beams.nodes_of(name).ravel()
            width, height = np.ptp(self.xy[nodes, :2], axis=0)
            if width > height:
                rise[name] = float(self.nodal(unit, nodes)[:, 1].max())
        return Mechanism(self.nodal(unit), [solid.strains(unit) for solid in self.solids], rise)

    def largest(self, movement: Array) -> float:
        """The greatest movement of the ground, a beam or a cable."""
        ground = np.linalg.norm(self.unknowns.by_node(movement), axis=1).max()
        return float(max(ground, np.abs(movement[self.cables.decided_slips()]).max(initial=0)))

    def weight(self, acceleration: Array) -> Array:
        return gather(self.parts, (part.body_forces(acceleration) for part in self.parts), self.size)

    def internal(self) -> Array:
        return gather(self.parts, (part.forces() for part in self.parts), self.size)

    def nodal(self, vector: Array, nodes: Array | None = None) -> Array:
        """The x, y and z of a vector at some nodes; by default those of the solids."""
        rows = self.unknowns.by_node(vector)[slice(len(self.cut.mesh.nodes)) if nodes is None else nodes]
        return np.pad(rows, ((0, 0), (0, 3 - self.kinematics.components)))

    def readings(self, displacement: Array) -> dict[str, dict[str, dict[str, Array]]]:
        """The forces in every structure, by table and name, and the movements of the beams."""
        readings = {table.table: found for table in self.structures if (found := table.read())}
        for name, values in readings.get("beams", {}).items():
            ends = self.beams.nodes_of(name)[:, :2].ravel()
            values["ux"], values["uy"], _ = self.nodal(displacement, ends).T
        for table, group in readings.items():
            known = {*PLACES, *STRUCTURES[table].forces, *STRUCTURES[table].displacements}
            unknown = {key for values in group.values() for key in values} - known
            assert not unknown, f"The Kind of {table} must list {unknown}, or they would miss their units and factors."
        return readings
