"""The flow of excess pore pressure in undrained ground, one time step after another (Biot's consolidation).

The water's tension w is linear between the corners of the cells, and zero where the ground drains. With u the movement,
the water that the ground has taken in is m = Q' u - S w, and it changes at the rate H w. The second-order backward
difference over a step dt is

    (S + beta dt H) w = Q' du + S w_old - rho dm_old

So w follows from du, and the ground sees the water as one more elastic part. Every solver of a stage then serves.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import csr_array

from elements.geometry import CellGeometry
from elements.pore_water import PoreWater
from elements.shapes import SOLIDS
from fem.model.phases import Phase
from fem.solvers.algebra.nodal import NodalEquations
from fem.solvers.water.fitting import corner_functions, fitted
from fem.solvers.water.outlets import drainage_outline
from fem.solvers.water.pressure import Groundwater

SAME_SPAN = 1e-9  # a step that differs by less from the last keeps its factors
NEVER = 1e12  # times the quickest cell's: the time that sealed ground is given, so that its equations can be solved
STILL = 1e-6  # kPa: the water that such a pressure would squeeze out is round-off
FREE_DRAINING = 1000  # times the greatest permeability: that of drained ground which is shut in, and was given none


def _permeabilities(water: Groundwater, phase: Phase) -> Array:
    """The tensor (material, 2, 2) of each material."""
    domain = water.domain
    tensors = np.array([material.permeability_tensor() for material in domain.materials])
    greatest = tensors[domain.cell_materials(phase)[domain.undrained_cells(phase)]].max()
    tensors[~tensors.any(axis=(1, 2))] = FREE_DRAINING * greatest * np.eye(2)
    return tensors


class _Intake(NamedTuple):
    """The water that each node took in over a step."""

    volume: Array
    days: float


class _Step(NamedTuple):
    """A step that has begun."""

    days: float
    carried: Array  # rho dm_old
    stored: Array  # S w_old
    tension_if_still: Array  # if the ground does not move


@dataclass
class _Account:
    least: float  # a flow that is only round-off
    unaccounted: float = 0.0
    flowed: float = 0.0


class _Block:
    """The undrained cells of one shape. Arrays are indexed (cell, ...) over those cells alone."""

    def __init__(self, drainage: Drainage, water: PoreWater, corners: Array, conductivity: Array) -> None:
        solid = water.solid
        self.drainage = drainage
        self.water = water
        self.cells = water.active
        volumes = solid.geometry.volumes[self.cells]
        count = corners.shape[1]
        self.corners = corners[self.cells]
        linear = SOLIDS["q4" if count == 4 else "t3"]
        self.equations = np.where(self.cells[:, None], drainage.equations.number[corners], -1)
        self.values = corner_functions(solid)  # (point, corner)
        geometry = CellGeometry.of(linear, drainage.outline.cut.mesh.nodes[self.corners], solid.kinematics)
        gradients = geometry.gradients[..., :2]
        driven = gradients @ conductivity[self.cells, None] * geometry.volumes[..., None, None]
        self.conduction = np.einsum("epai,epbi->eab", driven, gradients)
        everywhere = np.ones((len(self.cells), 1))
        units = (solid.integrate(solid.isotropic(everywhere * column))[self.cells] for column in self.values.T)
        self.coupling = np.stack(list(units), axis=-1)  # (cell, unknown, corner)
        self.compliance = volumes / water.tangent[self.cells, :, 0, 0]  # of the water at each point
        self.mass = np.einsum("ep,pa,pb->eab", volumes, self.values, self.values)
        self.soil_storage = volumes @ self.values / self._confined_moduli()[:, None]
        # A short step drains a layer thinner than a cell, and the pressure beside it would overshoot. Lumping the
        # soil's own storage at the corners prevents that, and fades as the cells shrink.
        self.lumping = self.soil_storage[..., None] * np.eye(count) - self.mass / self._confined_moduli()[:, None, None]
        self.storage = self.lumping + np.einsum("ep,pa,pb->eab", self.compliance, self.values, self.values)

    def _confined_moduli(self) -> Array:
        return self.water.solid.confined_moduli()[self.cells].mean(axis=1)

    def tension(self, displacement: Array) -> Array:
        return self.at_points(self.drainage.equations.solve(self.drainage.coupling @ displacement))

    def at_points(self, nodal: Array) -> Array:
        values = np.zeros((len(self.cells), len(self.values)))
        values[self.cells] = nodal[self.corners] @ self.values.T
        return values

    def matrices(self) -> Array:
        return self.storage + self.drainage.span * self.conduction

    def stiffness(self) -> Array:
        size = self.coupling.shape[1]
        matrix = np.zeros((len(self.corners), *(size + self.corners.shape[1],) * 2))
        matrix[:, :size, size:], matrix[:, size:, :size] = self.coupling, self.coupling.transpose(0, 2, 1)
        matrix[:, size:, size:] = -self.matrices()
        return matrix


class Drainage:
    """Vectors of tension and of volume run over the nodes of the cut mesh."""

    def __init__(self, water: Groundwater, phase: Phase) -> None:
        domain = water.domain
        self.outline, outlets = drainage_outline(domain, phase, water.constraints.fixed(phase))
        mesh = self.outline.cut.mesh
        self.size = len(mesh.nodes)
        self.span = 0.0  # beta dt, for which the equations were last factorised
        rows = zip(domain.waters, mesh.blocks, mesh.spans, strict=True)
        wet = [(part, block.corners, span) for part, block, span in rows if part.active.any()]
        self.used = np.zeros(self.size, dtype=bool)
        for part, corners, _ in wet:
            self.used[corners[part.active]] = True
        self.free = self.used & ~np.isin(np.arange(self.size), outlets)
        self.equations = NodalEquations(self.free, [corners[part.active] for part, corners, _ in wet])
        conductivity = (_permeabilities(water, phase) / water.unit_weight(phase))[domain.cell_materials(phase)]
        self.blocks = [_Block(self, part, corners, conductivity[span]) for part, corners, span in wet]
        self.coupling = sum(self._coupling(block, domain.size) for block in self.blocks)
        self.tension = fitted(
            self.size, [(b.water.solid, b.cells, b.corners, -b.water.excess[b.cells]) for b in self.blocks]
        )
        self._storage = self._sum([block.soil_storage for block in self.blocks])
        self._conduction = self._sum([np.einsum("eaa->ea", block.conduction) for block in self.blocks])
        self._last = _Intake(np.zeros(self.size), 0.0)
        self._account = _Account(least=STILL * float(self._storage.sum()) * domain.units.kilopascal)

    def _coupling(self, block: _Block, unknowns: int) -> csr_array:
        rows, columns = np.broadcast_arrays(block.corners[:, None], block.water.dofs[block.cells][..., None])
        return csr_array((block.coupling.ravel(), (rows.ravel(), columns.ravel())), (self.size, unknowns))

    def _sum(self, by_corner: list[Array]) -> Array:
        pairs = zip(self.blocks, by_corner, strict=True)
        return sum((np.bincount(b.corners.ravel(), v.ravel(), self.size) for b, v in pairs), np.zeros(self.size))

    def _times(self, matrices: list[Array], nodal: Array) -> Array:
        pairs = zip(self.blocks, matrices, strict=True)
        return self._sum([np.einsum("eab,eb->ea", matrix, nodal[block.corners]) for block, matrix in pairs])

    def times(self) -> tuple[float, float]:
        """The times in which the quickest cell and the slowest ground consolidate."""
        quickest = float((self._storage[self.used] / self._conduction[self.used]).min())
        self.equations.factorise([b.conduction + b.storage / (NEVER * quickest) for b in self.blocks])
        return quickest, max(float(self.equations.solve(self._storage).max()), quickest)

    def begin(self, step: float, restart: bool, at_outlets: Array) -> None:
        """Let the water flow for a time with the ground held still. `restart` forgets the steps before.

        `at_outlets` is the tension that the outlets hold, and is zero at the other nodes.
        """
        ratio = 0.0 if restart or not self._last.days else step / self._last.days
        span = step * (1 + ratio) / (1 + 2 * ratio)
        carried = self._last.volume * ratio**2 / (1 + 2 * ratio)
        if abs(span - self.span) > SAME_SPAN * span:
            self.span = span
            self.equations.factorise([block.matrices() for block in self.blocks])
            for block in self.blocks:
                block.water.let_flow(block)
        stored = self._sum([(b.compliance * -b.water.excess[b.cells]) @ b.values for b in self.blocks])
        stored += self._times([block.lumping for block in self.blocks], self.tension)
        volumes = stored
        if at_outlets.any():
            volumes = stored - self._times([block.matrices() for block in self.blocks], at_outlets)
        self._step = _Step(step, carried, stored, at_outlets + self.equations.solve(volumes - carried))
        for block in self.blocks:
            block.water.set_excess(-block.at_points(self._step.tension_if_still))

    def accept(self, displacement: Array) -> None:
        """End the step, in which the ground has moved."""
        step = self._step
        swelling = self.coupling @ displacement
        self.tension = step.tension_if_still + self.equations.solve(swelling)
        conducted = self._times([block.conduction for block in self.blocks], self.tension)
        self._last = _Intake(step.carried + self.span * conducted, step.days)
        # What the ground has gained by swelling and by its water's compression, against what Darcy's law has brought.
        gained = swelling + step.stored - self._times([block.storage for block in self.blocks], self.tension)
        self._account.unaccounted += float((gained - self._last.volume)[self.free].sum())
        self._account.flowed += float(np.abs(gained).sum())

    @property
    def balance(self) -> float:
        """The water that the steps so far leave unaccounted for, over all that has entered or left any node."""
        return abs(self._account.unaccounted) / max(self._account.flowed, self._account.least)

    def empty(self) -> None:
        """Drop the round-off that an endless step leaves."""
        for block in self.blocks:
            block.water.set_excess(np.zeros(block.water.excess.shape))

    @contextmanager
    def flowing(self, flows: bool = True) -> Iterator[None]:
        """Let the water flow, or trap it, and do the opposite afterwards."""
        for block in self.blocks:
            block.water.let_flow(block if flows else None)
        yield
        for block in self.blocks:
            block.water.let_flow(None if flows else block)

    def typical(self, tension: Array) -> float:
        """The root mean square, with each node weighted by how much its soil can be squeezed."""
        return float(np.sqrt(self._storage @ tension**2 / self._storage.sum()))

    def drained_at_once(self) -> tuple[float, float]:
        """The fraction of the soil that stands at the outlets, and the time in which it would really drain."""
        outlets = self.used & ~self.free
        if not outlets.any():
            return 0.0, np.inf
        stored = self._storage[outlets]
        time = stored @ (stored / self._conduction[outlets]) / stored.sum()
        return float(stored.sum() / self._storage.sum()), float(time)
