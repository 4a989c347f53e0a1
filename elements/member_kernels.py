"""Strain, internal force and stiffness of elements that keep their operator B, as (element, point, strain, unknown)."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from materials.base.jit import kernel


@kernel
def strains(operator: Array, dofs: Array, active: Array, displacement: Array, strain: Array) -> None:
    for e in range(len(operator)):
        for p in range(operator.shape[1]):
            for s in range(operator.shape[2]):
                total = 0.0
                for i in range(operator.shape[3] if active[e] else 0):
                    total += operator[e, p, s, i] * displacement[np.uint64(dofs[e, i])]
                strain[e, p, s] = total


@kernel
def internal_forces(operator: Array, weights: Array, stress: Array, forces: Array) -> None:
    for e in range(len(operator)):
        for p in range(operator.shape[1]):
            for s in range(operator.shape[2]):
                carried = stress[e, p, s] * weights[e, p]
                for i in range(operator.shape[3] if carried != 0 else 0):
                    forces[e, i] += operator[e, p, s, i] * carried


@kernel
def add_stiffness(
    operator: Array, weights: Array, tangent: Array, chosen: Array, values: Array, positions: Array
) -> None:
    spare = len(values) - 1
    (_, points, size, unknowns) = operator.shape
    for e in range(len(operator)):
        for p in range(points if chosen[e] else 0):
            for t in range(size):
                for i in range(unknowns):
                    carried = 0.0
                    for s in range(size):
                        carried += operator[e, p, s, i] * tangent[e, p, s, t] * weights[e, p]
                    for j in range(unknowns if carried != 0 else 0):
                        values[np.uint64(min(positions[e, i, j], spare))] += carried * operator[e, p, t, j]
