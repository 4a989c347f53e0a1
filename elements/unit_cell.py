"""Romstad's unit cell: parallel bars smeared through the soil, sharing its strain along their axis.

For bars along the unit vector n at spacing S both ways, with a = (nx^2, ny^2, nz^2, nx ny, ny nz, nx nz):

    bar force = EA a . strain        composite stiffness = soil stiffness + (EA / S^2) a a'

The bars are a part of their own laid over the soil's cells, so soil stress and bar force are never mixed.
"""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from elements.member import Member
from elements.solid import Solid


class UnitCell(Member):
    """Its one stress is the force in one bar."""

    def __init__(self, host: Solid, cells: Array, directions: Array, axial_stiffness: float, spacing: float) -> None:
        """`directions` are unit vectors (cell, point, 3) for the given cells of `host`."""
        self.host = host
        self.cells = cells
        self.positions = host.geometry.positions[cells]
        gradients = host.geometry.gradients[cells]
        components = host.kinematics.components
        # Strain along the bar = n . grad(n . u), plus the hoop strain's fraction.
        axes = 3 if host.kinematics.sliced else 2
        along = np.einsum("epai,epi->epa", gradients[..., :axes], directions[..., :axes])
        operator = along[..., None] * directions[:, :, None, :components]
        if host.kinematics.axisymmetric:
            operator[..., 0] += gradients[..., 2] * directions[..., 2:] ** 2
        operator = operator.reshape(*along.shape[:2], 1, -1)
        weights = host.geometry.volumes[cells] / spacing**2
        super().__init__(host.dofs[cells], operator, weights, np.array([[axial_stiffness]]))
