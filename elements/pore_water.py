"""The water that is trapped in undrained cells. Its one stress is a tension: the excess pore pressure, negated.

Until it is given time to flow, it is a stiff spring on the change of volume at each point. While it flows, its tension
is a continuous field, which follows from the movement of all the cells.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np
from numpy import ndarray as Array

from elements.part import Part, Strengths
from elements.solid import CONFINED, Solid

# The water is so many times as stiff as the confined soil. It then takes all but 0.2% of a sudden load.
STIFFER = 500


class Flow(Protocol):
    """One time step of consolidation, as the water of one block of cells sees it."""

    equations: Array  # (cell, corner)

    def tension(self, displacement: Array) -> Array:
        """The tension (cell, point) that a displacement adds."""

    def stiffness(self) -> Array:
        """The matrix of each cell that has water, over its movements and then its corners' tensions."""


class PoreWater(Part):
    def __init__(self, solid: Solid) -> None:
        self.solid = solid
        self.dofs = solid.dofs
        points = solid.geometry.volumes.shape
        self.flow: Flow | None = None
        self.committed = self.trial = {
            "active": np.zeros(len(self.dofs), dtype=bool),
            "modulus": np.zeros((*points, 1, 1)),
            "stress": np.zeros((*points, 1)),
            "status": np.zeros(points, dtype=np.int8),
        }

    @property
    def tangent(self) -> Array:  # type: ignore[override]
        return self.committed["modulus"]

    @property
    def inner(self) -> Array | None:
        return None if self.flow is None else self.flow.equations

    @property
    def excess(self) -> Array:
        """The committed excess pore pressure (cell, point)."""
        return 0.0 - self.committed["stress"][..., 0]

    def set_excess(self, excess: Array) -> None:
        self.amend(stress=-(excess * self.active[:, None])[..., None])

    def place(self) -> None:
        """Follow the solid. Water that is no longer trapped loses its pressure."""
        state = self.solid.committed
        self.activate(state["undrained"])
        self.amend(modulus=STIFFER * (self.solid.first_moduli(state["material"]) @ CONFINED)[..., None, None])

    def let_flow(self, flow: Flow | None) -> None:
        """A new array of moduli tells the solver that the stiffness has changed."""
        self.flow = flow
        self.amend(modulus=self.tangent.copy())

    def reduce(self, strengths: Strengths) -> None:
        """Water has no strength."""

    def strains(self, displacement: Array, chosen: Array | None = None) -> Array:
        """The water's own change of volume, which is the ground's less what has flowed in."""
        if self.flow is not None:
            return self.flow.tension(displacement)[..., None] / self.tangent[..., 0]
        strain = self.solid.strains(displacement, self.active if chosen is None else chosen)
        return strain[..., :1] + strain[..., 1:2] + strain[..., 2:3]

    def integrate(self, stress: Array) -> Array:
        return self.solid.integrate(self.solid.isotropic(stress[..., 0]))

    def update(self, increment: Array) -> Array:
        stress = self.committed["stress"] + self.tangent[..., 0] * self.strains(increment)
        self.trial = self.committed | {"stress": stress}
        return self.integrate(stress)

    def elastic_tangent(self) -> Array:
        return self.tangent

    def add_stiffness(self, tangent: Array, chosen: Array, values: Array, positions: Array) -> None:
        if not chosen.any():
            return
        if self.flow is None:
            unit = self.solid.isotropic(np.ones(1))
            self.solid.add_stiffness(tangent * (unit.T @ unit), chosen, values, positions)
        else:
            np.add.at(values, np.minimum(positions[chosen], len(values) - 1).ravel(), self.flow.stiffness().ravel())

    def body_forces(self, acceleration: Array) -> Array:
        return np.zeros(self.dofs.shape)
