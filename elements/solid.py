"""Solid cells of one shape: their state, and the calls to the kernels that change it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from elements import solid_kernels as kernels
from elements.bands import sites, slip_widths
from elements.geometry import CellGeometry
from elements.part import Part, State, Strengths, rows_where
from elements.shapes import PRISMS, SOLIDS
from elements.unknowns import Unknowns
from materials.base.units import Units
from materials.kernels.spectral import WORK_ROWS
from materials.kernels.tensors import (
    ELASTIC,
    FAILED,
    HARDENING,
    SHEAR,
    SLIP_WIDTH,
    TIME_STEP,
    ZZ,
    elastic_tangents,
    principal_values,
)
from materials.law import NO_STATE, Law, Points, update_plane_stress, update_points
from materials.material import Material, Sample
from materials.models import tresca
from materials.models.elastic import Linear

LEAST_STRENGTH = 1e-6  # of the shear modulus: an undrained strength of exactly zero has no direction of flow
UNDRAINED_STRENGTH = "undrained_strength"
CONFINED = np.array([1, 4 / 3])  # gives the confined modulus from the bulk and shear moduli
FOLLOWED = (0.6, 1.15)  # the moduli of hardening soil are renewed once any has changed by a ratio outside these


class Zone(NamedTuple):
    """Active cells that follow one law."""

    material: int
    spared: bool  # from the reduction of strength
    held: bool  # so that they cannot yield
    undrained: bool
    cells: Array


class _Update(NamedTuple):
    laws: list[tuple[Law, Array]]
    old: State
    strain: Array  # from the old state to the new
    new: State


class Solid(Part):
    """The states of the points are kept in one array for each kind of state, whose key is its list of fields."""

    def __init__(
        self, shape: str, nodes: Array, unknowns: Unknowns, materials: Sequence[Material], units: Units
    ) -> None:
        self.nodes, self.kinematics, self.dofs = nodes, unknowns.kinematics, unknowns.of_elements(nodes)
        self.materials, self.units, kinematics = materials, units, unknowns.kinematics
        self.geometry = CellGeometry.of(
            (PRISMS if kinematics.sliced else SOLIDS)[shape], unknowns.xy[nodes], kinematics
        )
        laws = [material.law(units) for material in materials]
        self.site = sites(self.geometry, unknowns.xy[nodes], with_bands=any(law.softening for law in laws))
        self.averaged = 0 if shape != "q4" or kinematics.plane_stress else 3 if kinematics.axisymmetric else 2
        self.spared = np.zeros(len(nodes), dtype=bool)  # cells that keep their strength when it is reduced
        self.held = self.spared  # cells that are kept elastic, so that a local slip cannot form in them
        self.strengths, points, size = Strengths(), self.geometry.volumes.shape, kinematics.stresses
        self._states = {_key(law): law.state for law in laws}
        self._states.pop(_key(Law(None)), None)
        if any(material.undrained for material in materials):
            self._states[UNDRAINED_STRENGTH] = tresca.STATE
        self.committed = self.trial = {
            "active": np.zeros(len(nodes), dtype=bool),
            "material": np.zeros(len(nodes), dtype=np.int64),
            "undrained": np.zeros(len(nodes), dtype=bool),
            "saturation": np.zeros(points),  # the share of each point's ground that has its saturated weight
            "moduli": np.zeros((*points, 2)),
            "stress": np.zeros((*points, size)),
            "strain": np.zeros((*points, size)),
            "slip_width": np.zeros(points),  # of a shear band, as the last increment showed it
            "status": np.zeros(points, dtype=np.int8),
            "yielded": np.zeros(points, dtype=np.int8),  # how each point last reached its strength
            "locked_forces": np.zeros(self.dofs.shape),
            "forces": np.zeros(self.dofs.shape),
            **{key: np.zeros(points, dtype=state) for key, state in self._states.items()},
        }
        self.moduli = self.committed["moduli"]  # those of the increment being solved
        self._last, self._has_tangent = _Update([], self.committed, self.committed["strain"], self.committed), True
        self._tangent, self._no_tangent = np.zeros((*points, size, size)), np.zeros((*points, 0, 0))
        self._state_keys = [_key(law) for law in laws]  # of each material
        self._iterates_on_moduli = np.array([law.secant_moduli is not None for law in laws])
        self._work, self._no_state = np.zeros((WORK_ROWS, 6)), np.zeros(points, dtype=NO_STATE)
        self._zoned: tuple[Array, ...] = ()  # the arrays that the zones were found from
        self._zones: list[Zone] = []
        self._laws: list[tuple[Law, Array]] | None = None
        self._elastic = np.empty(0), np.empty(0)  # moduli, and their tangent

    def set_time_step(self, days: float) -> None:
        self.site[..., TIME_STEP] = days

    def reduce(self, strengths: Strengths) -> None:
        if strengths != self.strengths:
            self.strengths, self._laws = strengths, None

    @property
    def laws(self) -> list[tuple[Law, Array]]:
        """Each law in use, and its cells."""
        material, undrained = self.committed["material"], self.committed["undrained"]
        sources = self.active, material, self.spared, self.held, undrained
        if not self._zoned or any(a is not b for a, b in zip(self._zoned, sources, strict=True)):
            kinds = np.where(self.active, 8 * material + 4 * self.spared + 2 * self.held + undrained, -1)
            used, self._zoned, self._laws = np.unique(kinds[self.active]).tolist(), sources, None
            self._zones = [
                Zone(k // 8, bool(k & 4), bool(k & 2), bool(k & 1), np.flatnonzero(kinds == k)) for k in used
            ]
        if self._laws is None:
            self._laws = [(self._law_of(zone), zone.cells) for zone in self._zones]
        return self._laws

    def _law_of(self, zone: Zone) -> Law:
        material = self.materials[zone.material]
        if zone.held:
            return Law(Linear())
        reduction = self.strengths.ground.on(zone.undrained or material.frictionless, zone.spared)
        if zone.undrained and material.has_strength and reduction.enforced:
            return tresca.undrained_law(material.law(self.units), reduction)
        return material.law(self.units, reduction)

    def implied_strength(self, movement: Array | None = None) -> Array:
        """The undrained strength (cell, point) that the effective stress gives. It is zero in other ground.

        It is that of plane strain, except where a `movement` shears the ground more as a triaxial test would.
        """
        strength, state = np.zeros(self.geometry.volumes.shape), self.committed
        strain = None if movement is None or self.kinematics.plane else self.strains(movement)
        for index, material in enumerate(self.materials):
            cells = np.flatnonzero(state["undrained"] & (state["material"] == index))
            if not (material.has_strength and len(cells)):
                continue
            stress, law = state["stress"][cells], material.undrained_law(self.units)
            centre = -principal_values(stress)[..., ::2].mean(axis=-1)
            radius = material.undrained_strength(centre, self.geometry.positions[cells, :, 1])
            points, least = self._points(state, law, cells), material.least_undrained_strength
            if material.compacts:
                sheared = tresca.sheared_radius(law, points, tresca.plane_shear(stress))
                radius = np.minimum(radius, np.maximum(sheared, least))
            if strain is not None and not material.frictionless:
                direction, triaxial = tresca.triaxial_shear(strain[cells])
                radius = np.where(triaxial, np.maximum(tresca.sheared_radius(law, points, direction), least), radius)
            strength[cells] = np.maximum(radius, LEAST_STRENGTH * material.moduli(self.units)[SHEAR])
        return strength

    @property
    def held_strength(self) -> Array:
        """The undrained strength that a search for a limit divides."""
        if UNDRAINED_STRENGTH not in self._states:
            return np.zeros(self.geometry.volumes.shape)
        return self.committed[UNDRAINED_STRENGTH][UNDRAINED_STRENGTH]

    def hold_strength(self, strength: Array) -> None:
        if UNDRAINED_STRENGTH in self._states:
            self.amend(**{UNDRAINED_STRENGTH: np.ascontiguousarray(strength).view(tresca.STATE)})

    @property
    def symmetric(self) -> bool:
        return all(law.symmetric for law, _ in self.laws)

    @property
    def can_soften(self) -> bool:
        return any(law.softening for law, _ in self.laws)

    @property
    def softening(self) -> bool:
        return any(law.softening and self.trial["status"][cells].any() for law, cells in self.laws)

    @property
    def hardening(self) -> bool:
        return any(law.hardening for law, _ in self.laws)

    @property
    def at_strength(self) -> bool:
        """Whether any point is at its strength in the trial state."""
        return bool(((self.trial["status"] > 0) & (self.trial["status"] != HARDENING)).any())

    @property
    def stress_dependent(self) -> bool:
        return any(law.secant_moduli for law, _ in self.laws)

    def sample_of(self, material: int) -> Sample:
        """The committed points of the active cells of one material."""
        cells = self.active & (self.committed["material"] == material)
        state = self.committed.get(self._state_keys[material], self._no_state)
        arrays = self.geometry.positions, self.committed["stress"], state
        return Sample(*(values[cells].reshape(-1, *values.shape[2:]) for values in arrays))

    def restore(self, state: State) -> None:
        super().restore(state)
        self.moduli = state["moduli"]

    def commit(self) -> None:
        if self.trial is not self.committed:
            old, status = self.committed, self.trial["status"]
            yielded = np.where((status > 0) & (status != HARDENING), status, old["yielded"])
            self.committed = self.trial = self.trial | {"strain": old["strain"] + self._last.strain, "yielded": yielded}

    def place(self, active: Array, material: Array, undrained: Array) -> None:
        """Set which cells exist and what they are made of.

        A cell that changes material keeps its stress, and the history that both laws share.
        """
        earlier, stays = self.committed["material"], self.active & active
        same = self.active & (material == earlier)
        self.activate(active)
        iterated = self._iterates_on_moduli  # the moduli of such a law are only its first guess at the next ones
        kept = same | (stays & iterated[earlier] & iterated[material])
        self.moduli = np.where(kept[:, None, None], self.committed["moduli"], self.first_moduli(material))
        self.amend(material=material, moduli=self.moduli, undrained=undrained)
        self._start_states(active & ~stays)
        self._pass_on_history(stays & ~same, earlier)

    def _pass_on_history(self, chosen: Array, earlier: Array) -> None:
        """Give some cells the state that their material takes from an `earlier` one, which may be the same."""
        if not chosen.any():
            return
        before, material = self.committed, self.committed["material"]
        states = {key: rows_where(~chosen, before[key]) for key in self._states}
        for old, new in np.unique(np.column_stack([earlier, material])[chosen], axis=0).tolist():
            if (key := self._state_keys[new]) in states:
                cells = chosen & (earlier == old) & (material == new)
                state, stress = before.get(self._state_keys[old], self._no_state)[cells], before["stress"][cells]
                flat = state.reshape(-1), stress.reshape(state.size, -1)
                taken = self.materials[new].history_from(self.materials[old], *flat, self.units)
                states[key][cells] = taken.reshape(state.shape)
        self.amend(**states)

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
        for zone, (law, cells) in zip(self._zones, self.laws, strict=True):
            if law.hardening:
                wanted[cells] = self.materials[zone.material].stiffest_moduli(
                    self.units, self.committed["stress"][cells]
                )
        ratios = wanted[self.active] / self.committed["moduli"][self.active]
        if not FOLLOWED[0] < ratios.min() <= ratios.max() < FOLLOWED[1]:
            self.moduli = wanted
            self.amend(moduli=wanted)

    def forget_loading(self) -> None:
        """Give hardening soil the state of ground that has long stood under its present stress."""
        if self.hardening:
            self._start_states(
                np.isin(np.arange(len(self.nodes)), np.concatenate([c for law, c in self.laws if law.hardening]))
            )

    def prestress(self, stress: Array, in_ground: Array | bool = True) -> None:
        """Start from a known stress, which is that of an overburden in the cells that are `in_ground`."""
        changed = self._change_stress(stress - self.committed["stress"])
        self._start_states(changed & in_ground)
        self._start_states(changed & np.logical_not(in_ground), in_ground=False)

    def add_stress(self, change: Array) -> None:
        """Change the stress with no strain. The cells keep their history."""
        self._pass_on_history(self._change_stress(change), self.committed["material"])

    def _change_stress(self, change: Array) -> Array:
        """Returns the cells that have changed.

        B-bar sees only a cell's mean pressure, so it would find an exact geostatic field out of balance. The forces
        that it misses are locked into the cell.
        """
        old, change = self.committed, change * self.active[:, None, None]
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
        if not fresh.any():
            return
        states = {key: rows_where(~fresh, self.committed[key]) for key in self._states}
        for index in np.unique(self.committed["material"][fresh & self.active]).tolist():
            law = self.materials[index].law(self.units)
            if law.start is not None:
                chosen = fresh & self.active & (self.committed["material"] == index)
                started, stress = states[_key(law)][chosen], self.committed["stress"][chosen]
                law.start(law.constants, stress.reshape(started.size, -1), started.reshape(-1), in_ground)
                states[_key(law)][chosen] = started
        self.amend(**states)

    def _cells(self, chosen: Array, averaged: int) -> kernels.Cells:
        return kernels.Cells(self.dofs, self.geometry.gradients, self.geometry.volumes, chosen, averaged)

    def _points(self, state: State, law: Law, cells: Array) -> Points:
        return Points(cells, state["moduli"], self.site, state["stress"], state.get(_key(law), self._no_state))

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
        moduli, strain = self.moduli.copy(), self.strains(increment)
        for law, cells in self.laws:
            if law.secant_moduli is not None:
                old = self._points(self.committed, law, cells)
                law.secant_moduli(law.constants, old, strain, self.kinematics.plane_stress, moduli, self._work)
        return moduli

    def update(self, increment: Array) -> Array:
        old, strain, laws = self.committed, self.strains(increment), self.laws
        new = old | self._blank() | {"moduli": self.moduli}
        if slipping := [cells for law, cells in laws if law.slips]:
            new["slip_width"] = self._set_slip_widths(increment, np.concatenate(slipping))
        for zone, (law, cells) in zip(self._zones, laws, strict=True):
            key = self._state_keys[zone.material]
            if key in self._states and key != _key(law):  # a material keeps its history while another law stands in
                new[key][cells] = old[key][cells]
        self._last = _Update(laws, old, strain, new)
        self._update_points(self._last, self._tangent if self.kinematics.plane_stress else self._no_tangent)
        self._has_tangent = self.kinematics.plane_stress
        new["forces"] = forces = self._integrate(new["stress"], self.averaged, old["locked_forces"].copy())
        if new["status"].min() == FAILED:
            forces[:] = np.nan
        self.trial = new
        return forces

    def _blank(self) -> State:
        """The arrays that an update writes."""
        return {
            key: np.zeros(self.committed[key].shape, self.committed[key].dtype)
            for key in ("stress", "status", *self._states)
        }

    def _update_points(self, update: _Update, tangent: Array) -> None:
        run = update_plane_stress if self.kinematics.plane_stress else update_points
        for law, cells in update.laws:
            before, after = self._points(update.old, law, cells), self._points(update.new, law, cells)
            run(law.constants, before, update.strain, after, tangent, update.new["status"], self._work)
            if law.bound is not None:
                self._keep_within(law.bound, cells, update, tangent)

    def _keep_within(self, bound: Law, cells: Array, update: _Update, tangent: Array) -> None:
        """Return the new stresses of some cells to a second law, and chain its derivative to their tangent."""
        new, second = update.new, np.zeros(tangent.shape)
        unbounded, status = new["stress"].copy(), np.zeros(new["status"].shape, dtype=np.int8)
        before = self._points(update.old | {"stress": unbounded}, bound, cells)
        after = self._points(new, bound, cells)
        run = update_plane_stress if self.kinematics.plane_stress else update_points
        run(bound.constants, before, np.zeros(unbounded.shape), after, second, status, self._work)
        returned = (status != ELASTIC) & (new["status"] != FAILED)
        if tangent.size and returned.any():
            elastic = self.elastic_tangent()[returned]
            first = np.where((new["status"][returned] == ELASTIC)[:, None, None], elastic, tangent[returned])
            tangent[returned] = second[returned] @ np.linalg.pinv(elastic, hermitian=True) @ first
        new["status"][returned] = status[returned]

    @property
    def tangent(self) -> Array:  # type: ignore[override]
        """Most updates never need their tangent, so it is found on demand, by updating the yielding cells again."""
        if not self._has_tangent:
            last, self._has_tangent = self._last, True
            yielding = np.zeros(len(self.nodes), dtype=bool)
            yielding[np.flatnonzero(last.new["status"]) // last.strain.shape[1]] = True
            laws = [(law, cells[yielding[cells]]) for law, cells in last.laws]
            self._update_points(last._replace(laws=laws, new=last.new | self._blank()), self._tangent)
        return self._tangent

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
        add = kernels.add_plane_stiffness if self.kinematics.components == 2 else kernels.add_spatial_stiffness
        add(self._cells(chosen, self.averaged), tangent, scratch, values, positions)

    def cracks(self) -> Array:
        """The width and the normal's x and y of the widest open crack at each point. No columns if none can crack."""
        cracking = [(self.committed[_key(law)], cells) for law, cells in self.laws if law.cracks]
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


def _key(law: Law) -> str:
    return " ".join(law.state.names or ())
