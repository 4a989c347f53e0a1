"""Plane stress for any material: find the strain out of the plane at which that stress is zero."""

from __future__ import annotations

import math

from numpy import ndarray as Array

from materials.base.jit import subroutine
from materials.kernels.tensors import ZZ


@subroutine
def next_thickness_strain(
    strain: float, stress: float, slopes: tuple[float, float], low: float, high: float
) -> tuple[float, float, float]:
    """A Newton step kept in a bracket, and the new bracket. `slopes` is the tangent and a stand-in for a flat one."""
    low, high = (low, strain) if stress > 0 else (strain, high)
    guess = strain - stress / (slopes[0] if slopes[0] > 1e-6 * slopes[1] else slopes[1])
    if not low < guess < high and math.isfinite(low + high):
        guess = (low + high) / 2
    return guess, low, high


@subroutine
def condense(tangent: Array, elastic: float) -> None:
    """Eliminate zz from a tangent."""
    pivot = tangent[ZZ, ZZ]
    for i in range(len(tangent)):
        for j in range(len(tangent)):
            if i != ZZ and j != ZZ and abs(pivot) > 1e-10 * elastic:
                tangent[i, j] -= tangent[i, ZZ] * tangent[ZZ, j] / pivot
    for i in range(len(tangent)):
        tangent[i, ZZ] = tangent[ZZ, i] = 0.0
