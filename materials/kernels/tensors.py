"""Stress and strain as vectors (xx, yy, zz, xy, yz, xz), with engineering shear strains and tension positive.

A vector of four is one whose yz and xz are zero. This file also names the columns and codes that all kernels share.
"""

from __future__ import annotations

import math

import numpy as np
from numpy import ndarray as Array

from materials.base.jit import subroutine

XX, YY, ZZ, XY, YZ, XZ = range(6)
AS_MATRIX = [[XX, XY, XZ], [XY, YY, YZ], [XZ, YZ, ZZ]]
BULK, SHEAR = range(2)  # columns of a point's moduli
# Columns of a point's site. Only a law that softens is given more than the first two.
ELEVATION = 0  # its y
TIME_STEP = 1  # the days that pass in this update. It is zero in a sudden change, and in a search for a limit
MEAN_WIDTH = 2  # of a band through its cell, on average
SLIP_WIDTH = 3  # and as it is slipping now
CORNERS = 4  # the x and y of four corners that bound such a band
DEPTH = 12  # of the cell along z, which is zero outside a slice
SITE_SIZE = 13
# What an update reports. IN_SHEAR and IN_TENSION are at the strength. HARDENING is any other departure from the
# point's elastic moduli.
FAILED, ELASTIC, IN_SHEAR, IN_TENSION, HARDENING = range(-1, 4)

Triple = tuple[float, float, float]


@subroutine
def add_elastic(bulk: float, shear: float, start: Array, strain: Array, stress: Array) -> None:
    """stress = start + D strain."""
    lame_part = (bulk - 2 * shear / 3) * (strain[XX] + strain[YY] + strain[ZZ])
    for i in range(3):
        stress[i] = start[i] + lame_part + 2 * shear * strain[i]
    for i in range(3, len(stress)):
        stress[i] = start[i] + shear * strain[i]


@subroutine
def extremes(stress: Array) -> tuple[float, float]:
    """The largest (most tensile) and smallest principal value."""
    if len(stress) == 4 or stress[YZ] == stress[XZ] == 0:
        centre = (stress[XX] + stress[YY]) / 2
        radius = math.sqrt((stress[XX] - centre) ** 2 + stress[XY] ** 2)
        return max(centre + radius, stress[ZZ]), min(centre - radius, stress[ZZ])
    mean = (stress[XX] + stress[YY] + stress[ZZ]) / 3
    x, y, z = stress[XX] - mean, stress[YY] - mean, stress[ZZ] - mean
    xy, yz, xz = stress[XY], stress[YZ], stress[XZ]
    radius = math.sqrt(((x * x + y * y + z * z) / 2 + xy * xy + yz * yz + xz * xz) / 3)
    if radius**3 == 0:
        return mean, mean
    determinant = x * y * z + 2 * xy * yz * xz - x * yz * yz - y * xz * xz - z * xy * xy
    lode = math.acos(min(1.0, max(-1.0, determinant / (2 * radius**3)))) / 3
    return mean + 2 * radius * math.cos(lode), mean + 2 * radius * math.cos(lode + 2 * math.pi / 3)


def elastic_tangents(moduli: Array, size: int, plane_stress: bool = False) -> Array:
    """The matrices (..., size, size) of bulk and shear moduli (..., 2)."""
    shear, normal = moduli[..., SHEAR], 1.0 * (np.arange(size) < 3)
    lame = moduli[..., BULK] - 2 * shear / 3
    shearing = 1 + normal
    if plane_stress:
        lame = 2 * lame * shear / (lame + 2 * shear)
        normal[ZZ] = 0
        shearing[ZZ] = 0
    bases = np.stack([np.outer(normal, normal), np.diag(shearing)]).reshape(2, -1)
    return (np.stack([lame, shear], axis=-1).reshape(-1, 2) @ bases).reshape(*shear.shape, size, size)


def six_components(vectors: Array) -> Array:
    """Vectors of stress or strain, with zeros for the components that they leave out."""
    return np.pad(vectors, [(0, 0)] * (vectors.ndim - 1) + [(0, 6 - vectors.shape[-1])])


def minor_compression(stress: Array) -> Array:
    """The least principal compression of an array of stress vectors."""
    if stress.shape[-1] == 6:
        return -principal_values(stress)[..., 0]
    xx, yy, zz, xy = np.moveaxis(stress, -1, 0)
    return -np.maximum((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy), zz)


def principal_values(vectors: Array) -> Array:
    """Principal values, largest first, of an array of stress vectors."""
    return np.linalg.eigvalsh(six_components(vectors)[..., AS_MATRIX])[..., ::-1]
