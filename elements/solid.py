"""Solid cells of one shape: their state, and the calls to the kernels that change it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy import ndarray as Array

from elements import solid_kernels as kernels
from elements.bands import sites, slip_widths
from elements.geometry import CellGeometry, Kinematics
from elements.part import Part, State, Strengths
from elements.shapes import PRISMS, SOLIDS
from elements.solid_states import UNDRAINED_STRENGTH, MaterialStates, key_of
from elements.stress_update import StressUpdater
from elements.unknowns import Unknowns
from elements.zones import Zone, Zoning
from materials.base.units import Units
from materials.kernels.tensors import (
    FAILED,
    HARDENING,
    SHEAR,
    SLIP_WIDTH,
    TIME_STEP,
    ZZ,
    elastic_tangents,
)
from materials.material import Material, Sample
from materials.models import tresca

LEAST_STRENGTH = 1e-6  # of the shear modulus: an undrained strength of exactly zero has no direction of flow
CONFINED = np.array([1, 4 / 3])  # gives the confined modulus from the bulk and shear moduli
FOLLOWED = (0.6, 1.15)  # the moduli of hardening soil are renewed once any has changed by a ratio outside these


class Solid(Part):
    def __init__(
        self, shape: str, nodes: Array, unknowns: Unknowns, materials: Sequence[Material], units: Units
    ) -> None:
        kinematics = unknowns.kinematics
        coordinates = unknowns.xy[nodes]
        self.nodes = nodes
        self.kinematics = kinematics
        self.dofs = unknowns.of_elements(nodes)
        self.materials = materials
        self.units = units
        self.geometry = CellGeometry.of((PRISMS if kinematics.sliced else SOLIDS)[shape], coordinates, kinematics)
        softens = any(material.law(units).softening for material in materials)
        self.site = sites(self.geometry, coordinates, with_bands=softens)
        self.averaged = _averaged_strains(shape, kinematics)
        self.zoning = Zoning(materials, units, len(nodes))
        self.states = MaterialStates(materials, units, self.site)
        points, size = self.geometry.volumes.shape, kinematics.stresses
        self.committed = self.trial = {
            "active": np.zeros(len(nodes), dtype=bool),
            "material": np.zeros(len(nodes), dtype=np.int64),
            "undrained": np.zeros(len(nodes), dtype=bool),
            "saturation": np.zeros(points),  # the fraction of each point's ground that has its saturated weight
            "moduli": np.zeros((*points, 2)),
            "stress": np.zeros((*points, size)),
            "strain": np.zeros((*points, size)),
            "slip_width": np.zeros(points),  # of a shear band, as the last increment showed it
            "status": np.zeros(points, dtype=np.int8),
            "yielded": np.zeros(points, dtype=np.int8),  # how each point last reached its strength
            "locked_forces": np.zeros(self.dofs.shape),
            "forces": np.zeros(self.dofs.shape),
            **self.states.blank(),
        }
        self.moduli = self.committed["moduli"]  # those of the increment being solved
        self._updater = StressUpdater(self.states, self.committed, kinematics.plane_stress, self.elastic_tangent)
        self._elastic = np.empty(0), np.empty(0)  # moduli, and their tangent

    def set_time_step(self, days: float) -> None:
        self.site[..., TIME_STEP] = days

    def reduce(self, strengths: Strengths) -> None:
        self.zoning.reduce(strengths.ground)

    @property
    def zones(self) -> list[Zone]:
        return self.zoning.zones(self.committed)

    def implied_strength(self, movement: Array | None = None) -> Array:
        """The undrained strength (cell, point) that the effective stress gives. It is zero in other ground.

        It is that of plane strain, except where a `movement` shears the ground more as a triaxial test would.
        """
        state = self.committed
        strength = np.zeros(self.geometry.volumes.shape)
        strain = None if movement is None or self.kinematics.plane else self.strains(movement)
        for index, material in enumerate(self.materials):
            cells = np.flatnonzero(state["undrained"] & (state["material"] == index))
            if material.has_strength and len(cells):
                law = material.undrained_law(self.units)
                points = self.states.points(state, law, cells)
                radius = tresca.implied_strength(material, law, points, None if strain is None else strain[cells])
                strength[cells] = np.maximum(radius, LEAST_STRENGTH * material.moduli(self.units)[SHEAR])
        return strength

    @property
    def held_strength(self) -> Array:
        """The undrained strength that a search for a limit divides."""
        if UNDRAINED_STRENGTH not in self.states.kinds:
            return np.zeros(self.geometry.volumes.shape)
        return self.committed[UNDRAINED_STRENGTH][UNDRAINED_STRENGTH]

    def hold_strength(self, strength: Array) -> None:
        if UNDRAINED_STRENGTH in self.states.kinds:
            self.amend(**{UNDRAINED_STRENGTH: np.ascontiguousarray(strength).view(tresca.STATE)})

    @property
    def symmetric(self) -> bool:
        return all(law.symmetric for _, law, _ in self.zones)

    @property
    def can_soften(self) -> bool:
        return any(law.softening for _, law, _ in self.zones)

    @property
    def softening(self) -> bool:
        return any(law.softening and self.trial["status"][cells].any() for _, law, cells in self.zones)

    @property
    def hardening(self) -> bool:
        return any(law.hardening for _, law, _ in self.zones)

    @property
    def at_strength(self) -> bool:
        """Whether any point is at its strength in the trial state."""
        return bool(((self.trial["status"] > 0) & (self.trial["status"] != HARDENING)).any())

    @property
    def stress_dependent(self) -> bool:
        return any(law.secant_moduli for _, law, _ in self.zones)

    def sample_of(self, material: int) -> Sample:
        """The committed points of the active cells of one material."""
        cells = self.active & (self.committed["material"] == material)
        state = self.states.of_material(self.committed, material)
        arrays = self.geometry.positions, self.committed["stress"], state
        return Sample(*(values[cells].reshape(-1, *values.shape[2:]) for values in arrays))

    def restore(self, state: State) -> None:
        super().restore(state)
        self.moduli = state["moduli"]

    def commit(self) -> None:
        if self.trial is not self.committed:
            old = self.committed
            status = self.trial["status"]
            yielded = np.where((status > 0) & (status != HARDENING), status, old["yielded"])
            self.committed = self.trial = self.trial | {
                "strain": old["strain"] + self._updater.last.strain,
                "yielded": yielded,
            }

    def place(self, active: Array, material: Array, undrained: Array) -> None:
        """Set which cells exist and what they are made of.

        A cell that changes material keeps its stress, and the history that both laws share.
        """
        earlier = self.committed["material"]
        stays = self.active & active
        same = self.active & (material == earlier)
        self.activate(active)
        # The moduli of a law that iterates on them are only its first guess at the next ones.
        iterated = np.array([each.law(self.units).secant_moduli is not None for each in self.materials])
        kept = same | (stays & iterated[earlier] & iterated[material])
        self.moduli = np.where(kept[:, None, None], self.committed["moduli"], self.first_moduli(material))
        self.amend(material=material, moduli=self.moduli, undrained=undrained)
        self._start_states(active & ~stays)
        self.amend(**self.states.inherited(self.committed, stays & ~same, earlier))

    def first_moduli(self, material: Array) -> Array:
        """The moduli (cell, point, 2) that each cell's material starts with."""
        moduli = np.empty(self.moduli.shape)
        for index in np.flatnonzero(np.bincount(material)).tolist():
            cells = material == index
            moduli[cells] = self.materials[index].moduli_at(self.units, self.geometry.positions[cells, :, 1])
        return moduli

    def follow_stiffness(self) -> None:
        """Keep the moduli of hardening soil a little above any that it can show, which dynamic relaxation needs."""
        if not self.hardening:
            return
        wanted = self.committed["moduli"].copy()
        for material, law, cells in self.zones:
            if law.hardening:
                wanted[cells] = self.materials[material].stiffest_moduli(self.units, self.committed["stress"][cells])
        ratios = wanted[self.active] / self.committed["moduli"][self.active]
        if not FOLLOWED[0] < ratios.min() <= ratios.max() < FOLLOWED[1]:
            self.moduli = wanted
            self.amend(moduli=wanted)

    def forget_loading(self) -> None:
        """Give hardening soil the state of ground that has long stood under its present stress."""
        if self.hardening:
            self._start_states(
                np.isin(np.arange(len(self.nodes)), np.concatenate([c for _, law, c in self.zones if law.hardening]))
            )

    def prestress(self, stress: Array, in_ground: Array | bool = True) -> None:
        """Start from a known stress, which is that of an overburden in the cells that are `in_ground`."""
        changed = self._change_stress(stress - self.committed["stress"])
        self._start_states(changed & in_ground)
        self._start_states(changed & np.logical_not(in_ground), in_ground=False)

    def add_stress(self, change: Array) -> None:
        """Change the stress with no strain. The cells keep their history."""
        changed = self._change_stress(change)
        self.amend(**self.states.inherited(self.committed, changed, self.committed["material"]))

    def _change_stress(self, change: Array) -> Array:
        """Returns the cells that have changed.

        B-bar sees only a cell's mean pressure, so it would find an exact geostatic field out of balance. The forces
        that it misses are locked into the cell.
        """
        old = self.committed
        change = change * self.active[:, None, None]
        forces = self.stress_forces(change)
        locked = old["locked_forces"] + forces - self.integrate(change)
        self.amend(stress=old["stress"] + change, forces=old["forces"] + forces, locked_forces=locked)
        return change.any(axis=(1, 2))

    def isotropic(self, tension: Array) -> Array:
        """The stress of a tension (cell, point) in every direction that can carry one."""
        directions = 1.0 * (np.arange(self.kinematics.stresses) < 3)
        directions[ZZ] = not self.kinematics.plane_stress
        return tension[..., None] * directions

    def _start_states(self, fresh: Array, in_ground: bool = True) -> None:
        self.amend(**self.states.started(self.committed, fresh, in_ground))

    def _cells(self, chosen: Array, averaged: int) -> kernels.Cells:
        return kernels.Cells(self.dofs, self.geometry.gradients, self.geometry.volumes, chosen, averaged)

    def _integrate(self, stress: Array, averaged: int, forces: Array) -> Array:
        kernels.internal_forces(self._cells(self.active, averaged), np.ascontiguousarray(stress), forces)
        return forces

    def integrate(self, stress: Array) -> Array:
        return self._integrate(stress, self.averaged, np.zeros(self.dofs.shape))

    def stress_forces(self, stress: Array) -> Array:
        """The nodal forces that balance a given stress field."""
        return self._integrate(stress, 0, np.zeros(self.dofs.shape))

    def forces(self) -> Array:
        return self.committed["forces"]

    def strains(self, displacement: Array, chosen: Array | None = None) -> Array:
        strain = np.zeros(self.committed["stress"].shape)
        kernels.strains(self._cells(self.active if chosen is None else chosen, self.averaged), displacement, strain)
        return strain

    def secant_moduli(self, increment: Array) -> Array:
        """The moduli that the soil would have, on average, over a displacement increment."""
        moduli = self.moduli.copy()
        strain = self.strains(increment)
        for _, law, cells in self.zones:
            if law.secant_moduli is not None:
                old = self.states.points(self.committed, law, cells)
                law.secant_moduli(law.constants, old, strain, self.kinematics.plane_stress, moduli, self._updater.work)
        return moduli

    def update(self, increment: Array) -> Array:
        old, zones = self.committed, self.zones
        widths = old["slip_width"]
        if slipping := [cells for _, law, cells in zones if law.slips]:
            widths = self._set_slip_widths(increment, np.concatenate(slipping))
        new = self._updater.update(zones, old, self.strains(increment), self.moduli)
        new["slip_width"] = widths
        new["forces"] = forces = self._integrate(new["stress"], self.averaged, old["locked_forces"].copy())
        if new["status"].min() == FAILED:
            forces[:] = np.nan
        self.trial = new
        return forces

    @property
    def tangent(self) -> Array:  # type: ignore[override]
        return self._updater.tangent

    def _set_slip_widths(self, increment: Array, cells: Array) -> Array:
        """Give the widths that an increment shows.

        A point that is slipping already works with those of the last increment, so that its tangent is exact.
        """
        old = self.committed
        shown = slip_widths(self.geometry, self.site, cells, increment[self.dofs[cells]], old["slip_width"])
        self.site[..., SLIP_WIDTH] = np.where((old["status"] > 0) & (old["slip_width"] > 0), old["slip_width"], shown)
        return shown

    def confined_moduli(self) -> Array:
        return self.committed["moduli"] @ CONFINED

    def elastic_tangent(self) -> Array:
        if self._elastic[0] is not self.moduli:
            moduli = np.where(self.active[:, None, None], self.moduli, 1.0)
            self._elastic = (
                self.moduli,
                elastic_tangents(moduli, self.kinematics.stresses, self.kinematics.plane_stress),
            )
        return self._elastic[1]

    def add_stiffness(self, tangent: Array, chosen: Array, values: Array, positions: Array) -> None:
        scratch = np.zeros((2, self.dofs.shape[1], *tangent.shape[1:3]))
        if self.kinematics.components == 3:
            add = kernels.add_spatial_stiffness
        elif self.averaged or self.kinematics.axisymmetric:
            add = kernels.add_plane_stiffness
        else:
            add = kernels.add_flat_stiffness
        add(self._cells(chosen, self.averaged), tangent, scratch, values, positions)

    def cracks(self) -> Array:
        """The width and the normal's x and y of the widest open crack at each point. No columns if none can crack."""
        cracking = [(self.committed[key_of(law)], cells) for _, law, cells in self.zones if law.cracks]
        shown = np.zeros((*self.geometry.volumes.shape, 3 * bool(cracking)))
        for state, cells in cracking:
            shown[cells, :, 0], shown[cells, :, 1:] = state["width"][cells], state["normal"][cells]
        return shown

    def body_forces(self, acceleration: Array) -> Array:
        shape, state = self.geometry.shape, self.committed
        dry, water = np.array([(each.unit_weight, each.water_weight) for each in self.materials])[state["material"]].T
        weights = (dry[:, None] + water[:, None] * state["saturation"]) * self.active[:, None] * self.geometry.volumes
        nodal = weights @ shape.values(shape.points)
        return (nodal[..., None] * acceleration[: self.kinematics.components]).reshape(self.dofs.shape)


def _averaged_strains(shape: str, kinematics: Kinematics) -> int:
    """The number of normal strains among which B-bar shares a cell's mean change of volume."""
    if shape != "q4" or kinematics.plane_stress:
        return 0
    return 3 if kinematics.axisymmetric else 2
