"""A bed of nonlinear elastic springs on a boundary, lumped at its nodes.

Its strains are the movement away from the bed, which stretches the springs, and the movement along it. In a slice there
are two directions along it.
"""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from elements.geometry import Patch
from elements.member import Member
from elements.part import State
from elements.unknowns import Unknowns

NORMAL, ALONG = range(2)


class Springs(Member):
    def __init__(self, patch: Patch, unknowns: Unknowns, table: Array, shear_stiffness: float) -> None:
        """`table` has rows of movement and stress, and is level past its ends."""
        self.positions = patch.values @ unknowns.xy[patch.nodes]
        self.table = table
        self.slopes = np.pad(np.diff(table[:, 1]) / np.diff(table[:, 0]), 1)
        axes = np.pad(patch.axes, ((0, 0), (0, 0), (0, unknowns.components - patch.axes.shape[2])))
        operator = np.einsum("pa,esc->epsac", patch.values, axes).reshape(*patch.areas.shape, axes.shape[1], -1)
        stiffness = np.diag([self.slopes.max(), *[shear_stiffness] * (axes.shape[1] - 1)])
        super().__init__(unknowns.of_elements(patch.nodes), operator, patch.areas, stiffness)
        self.keep(strain=self.capacity.shape)

    @property
    def can_soften(self) -> bool:
        return bool(self.slopes.min() < 0)

    @property
    def softening(self) -> bool:
        falling = np.diff(self.table[:, 1]) < 0
        stretch = self.trial["strain"][..., NORMAL]
        before = self.committed["strain"][..., NORMAL]
        low, high = np.minimum(before, stretch)[..., None], np.maximum(before, stretch)[..., None]
        return bool(((high > self.table[:-1, 0][falling]) & (low < self.table[1:, 0][falling])).any())

    def respond(self, strain: Array) -> tuple[State, Array]:
        total = self.committed["strain"] + strain
        tangent = self.stiffness.copy()
        stress = total * self.stiffness[..., ALONG, ALONG, None]
        stress[..., NORMAL] = np.interp(total[..., NORMAL], *self.table.T)
        tangent[..., NORMAL, NORMAL] = self.slopes[np.searchsorted(self.table[:, 0], total[..., NORMAL])]
        status = (tangent[..., NORMAL, NORMAL] < (1 - 1e-9) * self.slopes.max()) & self.active[:, None]
        return {"stress": stress, "strain": total, "status": status.view(np.int8)}, tangent
