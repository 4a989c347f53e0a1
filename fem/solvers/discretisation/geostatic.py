"""The weight of the ground above a point, and the K0 stress that follows from it."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from fem.solvers.discretisation.domain import Domain
from materials.kernels.tensors import XX, YY, ZZ
from meshes.geometry2d import sum_above
from meshes.mesh import Mesh

ROUNDED = 0.01  # a stress that is typed with three digits is out by less than this


def overburden(mesh: Mesh, unit_weights: Array, points: Array) -> Array:
    """The weight of the column of ground above each point, given each cell's unit weight."""
    weights = np.append(unit_weights, 0.0)
    jumps = weights[mesh.edges.left] - weights[mesh.edges.right]
    return sum_above(mesh.nodes[mesh.edges.nodes[jumps != 0, :2]], jumps[jumps != 0], points)


def set_at_rest(domain: Domain, vertical: list[Array]) -> None:
    """Start from a vertical effective stress, compression positive."""
    for solid, pressure in zip(domain.solids, vertical, strict=True):
        stress = np.zeros(solid.committed["stress"].shape)
        stress[..., YY] = -pressure
        for index, material in enumerate(domain.materials):
            cells = solid.committed["material"] == index
            stress[cells, :, XX] = -material.at_rest_under(pressure[cells]) * pressure[cells]
        if not domain.kinematics.plane_stress:
            stress[..., ZZ] = stress[..., XX]
        solid.prestress(stress)


def set_uniform(domain: Domain, stress: Array) -> None:
    """Start from one stress, tension positive. `k0` plays no part.

    Each soil takes it for ground at rest if it is the stress that its own past would leave. Otherwise it takes it for
    the stress in a test cell.
    """
    vertical = -stress[YY]
    at_rest = []
    for material in domain.materials:
        horizontal = material.model_copy(update={"k0": None}).at_rest_under(vertical) * vertical
        at_rest.append(np.allclose(-stress[[XX, ZZ]], horizontal, rtol=ROUNDED))
    for solid in domain.solids:
        in_ground = np.array(at_rest)[solid.committed["material"]]
        solid.prestress(np.broadcast_to(stress, solid.committed["stress"].shape), in_ground)
