"""Interfaces: between the two sides of a line, or between a beam and the ground on each side of it.

The mesh is opened for the whole analysis, so an interface that is not present is glued shut.
"""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from numpy import ndarray as Array
from scipy.spatial import KDTree

from elements.interface import ALONG, ALONG_Z, FRICTION, NORMAL, Interface
from fem.errors import InputError
from fem.solvers.discretisation.ground import GroundParts
from fem.solvers.discretisation.probes import Probes
from fem.solvers.discretisation.structures.base import Readings, Structures, reading
from fem.solvers.discretisation.structures.beams import Beams
from materials.kernels.tensors import six_components
from meshes.mesh import pair_keys

VIRTUAL_THICKNESS = 0.05  # of an edge's length: by default a joint is as stiff as a slice of the ground this thick
TYPICAL = 100  # kPa: the pressure at which the strengths of two soils are compared
STIFFEST = 11  # the normal modulus over the shear modulus at a Poisson's ratio of 0.45: more would only slow the solver


class Interfaces(Structures):
    table = "interfaces"

    def __init__(self, ground: GroundParts, beams: Beams) -> None:
        self.ground = ground
        self.beams = beams
        self.names = list(ground.joints)
        self.parts = []
        if not self.names:
            return
        edges = ground.opened
        cut = ground.cut
        tables = list(ground.model.interfaces.values())
        owner = np.repeat(np.arange(len(tables)), [len(own) for own in ground.joints.values()])
        left = ground.mesh.edges.left[edges]
        right = ground.mesh.edges.right[edges]
        beam = np.isin(edges, beams.edges)
        for index in owner[~beam & (right < 0)]:
            cause = "it has ground on one side and nothing on the other"
            raise InputError(f"interfaces.{self.names[index]}", cause, "lay it between regions, or along a beam")
        self.behind = behind = beam & (right >= 0)  # a second element, from the beam to the ground on the right
        self.owner = np.append(owner, owner[behind])
        self.cells = np.vstack(
            [np.column_stack([left, np.where(beam, left, right)]), np.column_stack([right, right])[behind]]
        )
        near = np.vstack([cut.left[edges], beams.carrier[edges[behind]]])
        far = np.vstack([np.where(beam[:, None], beams.carrier[edges], cut.right[edges]), cut.right[edges[behind]]])
        self._pairs = pair_keys(np.stack([near, far], axis=-1))
        self.thickness = VIRTUAL_THICKNESS * np.linalg.norm(ground.xy[near[:, 1]] - ground.xy[near[:, 0]], axis=1)
        given = np.array([(t.normal_stiffness or np.nan, t.shear_stiffness or np.nan) for t in tables])
        self.given_stiffness = given[self.owner]
        strength = np.array([(t.cohesion, np.tan(np.radians(t.friction or 0)), t.tension) for t in tables])[self.owner]
        self.part = Interface(near, far, ground.unknowns, strength)
        self.parts = [self.part]
        self.shares = np.array([table.share or 0.0 for table in tables])[self.owner]
        if ground.waters:
            self.part.excess = self._excess_beside

    def _excess_beside(self) -> Array:
        """The greater excess pore pressure of the cells beside each element, in the trial state. Suction earns none."""
        by_cell = np.concatenate([-water.trial["stress"].mean(axis=(1, 2)) for water in self.ground.waters])
        return by_cell[self.cells].max(axis=1, initial=0.0)

    def follow_soil(self, materials: Array, active_cells: Array, present: Collection[str]) -> None:
        if not self.parts:
            return
        bulk, shear = self.ground.cell_moduli(materials, self.cells).min(axis=1).T
        stiffness = np.column_stack([np.minimum(bulk + 4 * shear / 3, STIFFEST * shear), shear])
        given = self.given_stiffness
        self.part.set_stiffness(np.where(np.isnan(given), stiffness / self.thickness[:, None], given))
        if self.shares.any():
            self._take_shares(materials, active_cells, present)
        on_undrained = self.ground.has_undrained_strength(materials[self.cells]).any(axis=1)
        self.part.undrained = on_undrained & (self.part.strength[:, FRICTION] == 0)

    def _take_shares(self, materials: Array, active: Array, present: Collection[str]) -> None:
        """Give each element that has a share its strength. Between two soils it follows the weaker."""
        y = self.part.positions[..., 1].mean(axis=1)
        strength = self.part.strength.copy()
        sides = np.full((*self.cells.shape, 2), np.inf)  # (element, side, cohesion and tan(friction))
        for index, material in enumerate(self.ground.materials):
            for side in (0, 1):
                touching = materials[self.cells[:, side]] == index
                if (found := material.coulomb_strength(y[touching])) is not None:
                    sides[touching, side, 0], sides[touching, side, 1] = found
        needed = (self.shares > 0) & active[self.cells].all(axis=1) & np.isin(self.names, list(present))[self.owner]
        for index in self.owner[needed & np.isinf(sides).all(axis=(1, 2))]:
            cause = "it touches ground that has no cohesion or friction angle to take a share of"
            raise InputError(f"interfaces.{self.names[index]}.share", cause, "give its friction and cohesion instead")
        weaker = (sides @ [1, TYPICAL * self.ground.units.kilopascal]).argmin(axis=1)
        strength[needed, :2] = self.shares[needed, None] * sides[needed, weaker[needed]]
        self.part.strength = strength

    def place(self, present: Collection[str], active_cells: Array) -> None:
        for part in self.parts:
            part.activate(active_cells[self.cells].all(axis=1))
            built = np.array([name in present for name in self.names])[self.owner]
            tied = self._tied_by_slabs()
            part.amend(joint=1.0 * (built[:, None] & ~tied), gap=part.committed["gap"] * ~tied)

    def _tied_by_slabs(self) -> Array:
        """The points (element, point) at which a beam with no interface meets a wall that has one.

        That beam is bonded to the ground and fixed to the wall, so the ground cannot slip past it there.
        """
        ground, beams = self.ground, self.beams
        built = [beams.edges_of(name) for name in beams.names if beams.is_built(name)]
        bonded = np.setdiff1d(np.concatenate([np.empty(0, dtype=int), *built]), ground.opened)
        corners = np.stack([ground.cut.left[bonded], beams.carrier[bonded]], axis=-1)
        return np.isin(self._pairs, pair_keys(corners[corners[..., 0] != corners[..., 1]]))

    def spare(self, cells: Array) -> None:
        if self.parts:
            self.part.spared = cells[self.cells].all(axis=1)

    def take_forces(self, other: Structures) -> None:
        """Only the gaps are taken, since the tractions follow from the ground. A gap that was lost would have its
        cohesion back, and would have to tear open again. A wider one would only have to close."""
        if isinstance(other, Interfaces) and self.parts and other.part.active.any():
            known = other.part.active
            nearest = KDTree(other._beside()[known].reshape(-1, 2)).query(self._beside())[1]
            gap = other.part.committed["gap"][known].ravel()[nearest] * self.part.active[:, None]
            self.part.amend(gap=np.minimum(gap, self.part.parting_gap))

    def _beside(self) -> Array:
        """Its points, moved a little towards their ground, which tells the two sides of a beam apart."""
        towards = self.ground.mesh.centroids[self.cells].mean(axis=1)[:, None] - self.part.positions
        return self.part.positions + 0.1 * towards

    def start_at_rest(self, water: Array) -> None:
        """Take up the tractions of the ground's stress, less the pressure (side, edge, point) of some `water`."""
        edges = self.part.edges
        probes = Probes.within(self.ground.mesh, edges.positions.reshape(-1, 2), np.repeat(self.cells[:, 0], 2))
        stress = probes.reader(self.ground.solids)([solid.committed["stress"] for solid in self.ground.solids])
        stress = six_components(stress).reshape(-1, 2, 6)[..., [[0, 3], [3, 1], [5, 4]]]
        stress += np.vstack([water[0], water[1, self.behind]])[..., None, None] * np.eye(3, 2)
        self.part.prestress(np.einsum("epij,epj->epi", stress, edges.left_normals))

    def read(self) -> Readings:
        if not self.parts:
            return {}
        state = self.part.committed
        values = dict(
            pressure=-state["stress"][..., NORMAL],
            shear=state["stress"][..., ALONG],
            opening=state["gap"],
            slip=state["slip"],
        )
        if self.ground.kinematics.components == 3:
            values["shear_z"] = np.abs(state["stress"][..., ALONG_Z])  # its sign would hang on the numbering
        shown = self.part.active & state["joint"].any(axis=1)
        return {
            self.names[i]: reading(shown & (self.owner == i), self.part.positions, **values)
            for i in np.unique(self.owner[shown])
        }
