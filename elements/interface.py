"""A joint of no thickness that opens, closes and slides with Coulomb friction. It does not dilate.

Its strains are the opening, the slip along it, and the slip along z. They are taken at its nodes, so that a stiff
joint's tractions cannot oscillate. The tangent leaves out the change of friction with pressure, which keeps it
symmetric.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array

from elements.geometry import EdgeGeometry
from elements.member import Member
from elements.part import State
from elements.shapes import EDGES
from elements.unknowns import Unknowns
from materials.base.jit import kernel

NORMAL, ALONG, ALONG_Z = range(3)
COHESION, FRICTION, TENSION = range(3)
# An opening takes away cohesion at this fraction of the normal stiffness, which is about a millimetre for all of it in
# soil. Any faster, the joint is stiffer in that than the ground beside it, and it chatters between stuck and open.
FADE = 0.002


class Interface(Member):
    def __init__(self, left: Array, right: Array, unknowns: Unknowns, strength: Array) -> None:
        """`strength` has the columns cohesion, tan(friction) and tension. Its stiffness is set afterwards."""
        xy, kinematics = unknowns.xy, unknowns.kinematics
        self.edges = EdgeGeometry.of(xy[left], kinematics)
        components = kinematics.components
        count = left.shape[1]
        self.positions = xy[left]
        along = EDGES[count].derivatives(EDGES[count].nodes)[..., 0] @ (xy[left] - xy[left[:, :1]])
        self.axes = np.zeros((*left.shape, 3, 3))
        self.axes[..., ALONG, :2] = along / np.linalg.norm(along, axis=-1, keepdims=True)
        self.axes[..., NORMAL, :2] = self.axes[..., ALONG, 1::-1] * [-1, 1]
        self.axes[..., 2, 2] = 1
        jump = np.einsum("pa,epsc->epsac", np.eye(count), self.axes[..., :components]).reshape(*left.shape, 3, -1)
        dofs = np.hstack([unknowns.of_elements(left), unknowns.of_elements(right)])
        super().__init__(dofs, np.concatenate([jump, -jump], axis=-1), self.edges.areas @ self.edges.values, np.eye(3))
        self.strength = np.ascontiguousarray(strength)
        self.spared = np.zeros(len(left), dtype=bool)
        self.undrained = self.spared  # the elements whose strength is an adhesion to undrained ground
        self.excess: Callable[[], Array] = lambda: np.zeros(len(left))  # the pore pressure that friction loses
        self.keep(gap=left.shape, slip=left.shape, joint=left.shape)  # joint: 0 at a point that is glued

    @property
    def convex(self) -> bool:
        return not self.committed["joint"][self.active].any()

    @property
    def free_movement(self) -> float:
        return float(self.committed["gap"].max())

    @property
    def parting_gap(self) -> Array:
        """The opening (element, point) that leaves no cohesion."""
        return self.strength[:, COHESION, None] / (FADE * self.stiffness[..., NORMAL, NORMAL])

    def set_stiffness(self, stiffness: Array) -> None:
        """It has the columns normal and shear."""
        self.set_moduli(stiffness[:, [0, 1, 1]][:, None, None] * np.eye(3))

    def prestress(self, traction: Array) -> None:
        """Balance a traction (element, point of `edges`, 3) that the left side's stress exerts through its normal."""
        nodal = self.edges.nodal_forces(traction) / np.where(self.weights > 0, self.weights, np.inf)[..., None]
        stress = np.einsum("epsc,epc->eps", self.axes, nodal) * self.active[:, None, None]
        self.amend(stress=stress)

    def respond(self, strain: Array) -> tuple[State, Array]:
        old = self.committed
        tangent = np.zeros(self.stiffness.shape)
        new = {key: old[key].copy() for key in ("stress", "gap", "status")}
        factors = self.strengths.ground.factors(self.undrained, self.spared)
        joints = self.stiffness, self.strength, factors, old["joint"], self.excess()
        _slide(joints, strain, new["stress"], new["gap"], new["status"], tangent)
        return new | {"slip": old["slip"] + strain[..., ALONG]}, tangent


@kernel
def _slide(joints: tuple[Array, ...], strain: Array, stress: Array, gap: Array, status: Array, tangent: Array) -> None:
    """Update the stress and the gap in place."""
    stiffness, strength, factors, unglued, excess = joints
    for e in range(len(strain)):
        for p in range(strain.shape[1]):
            kn = stiffness[e, p, NORMAL, NORMAL]
            ks = stiffness[e, p, ALONG, ALONG]
            cohesion = strength[e, COHESION]
            shut = stress[e, p, NORMAL] + kn * (strain[e, p, NORMAL] + gap[e, p])
            along = stress[e, p, ALONG] + ks * strain[e, p, ALONG]
            along_z = stress[e, p, ALONG_Z] + ks * strain[e, p, ALONG_Z]
            normal = min(shut, strength[e, TENSION] / factors[e]) if unglued[e, p] else shut
            # Cohesion fades over the first of an opening, so that the shear force never jumps.
            effective = min(normal + excess[e], max(normal, 0.0))
            limit = (
                max(max(cohesion - FADE * (shut - normal), 0.0) - strength[e, FRICTION] * effective, 0.0) / factors[e]
            )
            shear = math.sqrt(along**2 + along_z**2)
            sliding = unglued[e, p] != 0 and shear > limit
            kept, x, z = (limit / shear, along / shear, along_z / shear) if sliding else (1.0, 0.0, 0.0)
            stress[e, p, NORMAL], stress[e, p, ALONG], stress[e, p, ALONG_Z] = normal, kept * along, kept * along_z
            gap[e, p] = (shut - normal) / kn
            status[e, p] = sliding or shut > normal
            tangent[e, p, NORMAL, NORMAL] = kn * (shut == normal)
            tangent[e, p, ALONG, ALONG], tangent[e, p, ALONG_Z, ALONG_Z] = (
                kept * ks * (1 - x * x),
                kept * ks * (1 - z * z),
            )
            tangent[e, p, ALONG, ALONG_Z] = tangent[e, p, ALONG_Z, ALONG] = -kept * ks * x * z
