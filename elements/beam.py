"""A beam, straight or curved, per unit length out of the plane, with two or three nodes like the edge that it lies on.

With t along it, n to its left, and the rotation r counter-clockwise, its strains are

    stretch = t . du/ds      curvature = dr/ds      shear = n . du/ds - r

then the shear dw/ds, or the hoop stretch and curvature if axisymmetric. Reduced integration keeps it from locking, so a
very high shear stiffness makes it an Euler-Bernoulli beam.
"""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from elements.geometry import EdgeGeometry
from elements.member import Member
from elements.shapes import EDGES
from elements.unknowns import Unknowns

STRETCH, CURVATURE, SHEAR, OUT_OF_PLANE, HOOP_CURVATURE = range(5)


class Beam(Member):
    def __init__(self, nodes: Array, rotations: Array, unknowns: Unknowns, sections: Array) -> None:
        """`sections` is (element, 4): axial, bending and shear stiffness, and weight per unit area."""
        xy, kinematics = unknowns.xy, unknowns.kinematics
        edges = EdgeGeometry.of(xy[nodes], kinematics)
        components = kinematics.components
        self.positions = edges.positions
        self.ends = xy[nodes[:, :2]]
        self.thickness = kinematics.thickness(xy[nodes[:, :2]])
        operator = np.zeros((*edges.areas.shape, 5, nodes.shape[1], components + 1))
        operator[:, :, STRETCH, :, :2] = edges.slopes[..., None] * edges.tangents[:, :, None]
        operator[:, :, CURVATURE, :, -1] = edges.slopes
        operator[:, :, SHEAR, :, :2] = edges.slopes[..., None] * edges.left_normals[:, :, None]
        operator[:, :, SHEAR, :, -1] = -edges.values if nodes.shape[1] == 3 else -0.5
        if kinematics.axisymmetric:
            operator[:, :, OUT_OF_PLANE, :, 0] = edges.values / edges.positions[..., :1]
            operator[:, :, HOOP_CURVATURE, :, -1] = edges.values * edges.tangents[..., :1] / edges.positions[..., :1]
        if components == 3:
            operator[:, :, OUT_OF_PLANE, :, 2] = edges.slopes
        weight = sections[:, 3]
        self.kinematics = kinematics
        dofs = np.dstack([unknowns.of_elements(nodes).reshape(*nodes.shape, -1), rotations]).reshape(len(nodes), -1)
        super().__init__(dofs, operator.reshape(*operator.shape[:3], -1), edges.areas, np.eye(5))
        self.set_stiffness(sections)
        translation = np.vstack([np.eye(components, 3), np.zeros(3)])
        self.mass = ((weight[:, None] * edges.areas @ edges.values)[..., None, None] * translation).reshape(
            *dofs.shape, 3
        )
        self.nodes_each = nodes.shape[1]
        self.keep(moved=dofs.shape)  # since each element was built

    def set_stiffness(self, sections: Array) -> None:
        axial, bending, shear, _ = sections.T
        moduli = np.column_stack([axial, bending, shear, axial / (1 if self.kinematics.axisymmetric else 2.4), bending])
        self.set_moduli(moduli[:, None, None] * np.eye(5))

    def own_movement(self) -> Array:
        """The x and y (element, end, 2) by which its ends have moved since it was built."""
        return self.committed["moved"].reshape(len(self.dofs), self.nodes_each, -1)[:, :2, :2]

    def diagrams(self) -> dict[str, Array]:
        """At both ends of each element. A positive moment stretches the right side, and shear is its slope.

        The capacities act at the integration points. Values carried from there to the ends are kept within them too.
        """
        stress = EDGES[2].extrapolation @ self.committed["stress"]
        couples = self.forces().reshape(len(self.dofs), self.nodes_each, -1)[:, :2, -1]
        moment = couples * [-1, 1] / np.where(self.thickness > 0, self.thickness, np.nan)
        stress[..., CURVATURE] = np.where(np.isnan(moment), stress[..., CURVATURE], moment)  # on the axis
        stress = np.clip(stress, -self.reduced_capacity, self.reduced_capacity)
        forces = {"thrust": -stress[..., STRETCH], "shear": -stress[..., SHEAR], "moment": stress[..., CURVATURE]}
        if self.kinematics.axisymmetric:
            forces |= {"hoop_thrust": -stress[..., OUT_OF_PLANE], "hoop_moment": stress[..., HOOP_CURVATURE]}
        elif self.kinematics.components == 3:
            forces["shear_z"] = stress[..., OUT_OF_PLANE]
        return forces
