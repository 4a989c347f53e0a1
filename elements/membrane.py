"""A thin lining with no bending stiffness, on the edges of the mesh (Bang's shotcrete element).

Its strains are the stretch along the edge, the stretch out of the plane (round an axis, or in a slice) and the shear.
Its stresses are the matching forces per unit length, in plane stress. Its strengths bound both principal forces.
"""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from elements.geometry import EdgeGeometry
from elements.member import NEAR_CAPACITY, Member
from elements.part import State, times
from elements.unknowns import Unknowns

ALONG, OUT_OF_PLANE, SHEAR = range(3)


class Membrane(Member):
    def __init__(self, nodes: Array, unknowns: Unknowns, rigidity: float, poisson: float, weight: float) -> None:
        """`rigidity` is Young's modulus times thickness; `weight` is per unit area."""
        xy, kinematics = unknowns.xy, unknowns.kinematics
        edges = EdgeGeometry.of(xy[nodes], kinematics)
        components = kinematics.components
        self.positions = edges.positions
        operator = np.zeros((*edges.areas.shape, 3, nodes.shape[1], components))
        operator[:, :, ALONG, :, :2] = edges.slopes[..., None] * edges.tangents[:, :, None]
        if kinematics.axisymmetric:
            operator[:, :, OUT_OF_PLANE, :, 0] = edges.values / edges.positions[..., :1]
        if components == 3:
            operator[:, :, SHEAR, :, 2] = edges.slopes
        if edges.rises is not None:
            operator[:, :, OUT_OF_PLANE, :, 2] = edges.rises
            operator[:, :, SHEAR, :, :2] = edges.rises[..., None] * edges.tangents[:, :, None]
        self.poisson = nu = 0.0 if kinematics.plane_stress else poisson
        stiffness = rigidity / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
        super().__init__(unknowns.of_elements(nodes), operator.reshape(*operator.shape[:3], -1), edges.areas, stiffness)
        self._values = edges.values
        self.keep(moved=self.dofs.shape)  # since each element was built
        self.capacities = -np.inf, np.inf  # in compression and in tension
        nodal = weight * edges.areas @ edges.values
        self.mass = (nodal[..., None, None] * np.eye(components, 3)).reshape(*self.dofs.shape, 3)

    def own_movement(self) -> Array:
        """The x and y (element, point, 2) by which it has moved since it was built."""
        return self._values @ self.committed["moved"].reshape(len(self.dofs), self._values.shape[1], -1)[..., :2]

    def crushed(self) -> bool:
        along, out, shear = np.moveaxis(self.committed["stress"], -1, 0)
        least = ((along + out) / 2 - np.hypot((along - out) / 2, shear)).min()
        return bool(least <= (1 - NEAR_CAPACITY) * self.capacities[0] / self.strengths.structures)

    def respond(self, strain: Array) -> tuple[State, Array]:
        """Rankine's return: the principal forces are held within the capacities, and keep their directions."""
        stress = self.committed["stress"] + times(self.stiffness, strain)
        least, most = np.divide(self.capacities, self.strengths.structures)
        along, out, shear = np.moveaxis(stress, -1, 0)
        centre = (along + out) / 2
        radius = np.hypot((along - out) / 2, shear)
        trial = np.stack([centre + radius, centre - radius], axis=-1)
        yielding = ((trial < least) | (trial > most)).any(axis=-1)
        status = yielding.view(np.int8)
        if not yielding.any():
            return {"stress": stress, "status": status}, self.stiffness
        forces = trial.copy()
        for k in (0, 1, 0, 1, 0):  # each relieves the other through Poisson's ratio, so they are settled in turn
            relief = self.poisson * (forces - trial)[..., 1 - k]
            forces[..., k] = np.clip(trial[..., k] + relief, least, most)
        angle = np.arctan2(2 * shear, along - out) / 2
        c = np.cos(angle)
        s = np.sin(angle)
        axes = np.stack([np.stack([c * c, s * s, c * s], axis=-1), np.stack([s * s, c * c, -c * s], axis=-1)], axis=-2)
        turning = np.stack([-2 * c * s, 2 * c * s, c * c - s * s], axis=-1)
        free = (least < forces) & (forces < most)
        modulus = self.stiffness[..., ALONG, ALONG, None, None]
        one_free = (1 - self.poisson**2) * free[..., None] * np.eye(2)
        kept = (forces[..., 0] - forces[..., 1]) / (2 * radius + 1e-300) * self.stiffness[..., SHEAR, SHEAR]
        tangent = axes.swapaxes(-1, -2) @ (modulus * one_free) @ axes
        tangent += kept[..., None, None] * turning[..., None] * turning[..., None, :]
        stress = np.where(yielding[..., None], np.einsum("epk,epks->eps", forces, axes), stress)
        return {"stress": stress, "status": status}, np.where(yielding[..., None, None], tangent, self.stiffness)
