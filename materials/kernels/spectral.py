"""Principal stresses and their axes, and the way back from a return in principal stress to a stress and a tangent."""

from __future__ import annotations

import math

from numpy import ndarray as Array

from materials.base.jit import subroutine
from materials.kernels.tensors import XX, XY, XZ, YY, YZ, ZZ, Triple

# A kernel's scratch array has these rows, each of six columns.
AXES = 0  # three rows: the unit vector of each principal stress, largest first
MATRIX = 3  # three rows: the stress as a matrix, then d(principal stress) / d(principal trial stress)
OWN = 6  # the rows from here on are the material's own
WORK_ROWS = 12
Six = tuple[float, float, float, float, float, float]
FIRST, SECOND = (0, 1, 2, 0, 1, 0), (0, 1, 2, 1, 2, 2)  # the two indices of each component


@subroutine
def _rotate(work: Array, i: int, j: int) -> None:
    """One Jacobi rotation, which makes entry (i, j) zero."""
    entry = work[MATRIX + i, j]
    k = 3 - i - j
    half_gap = (work[MATRIX + j, j] - work[MATRIX + i, i]) / 2
    tangent = entry / (half_gap + math.copysign(math.sqrt(half_gap**2 + entry**2), half_gap))
    cosine = 1 / math.sqrt(1 + tangent**2)
    sine = tangent * cosine
    work[MATRIX + i, i] -= tangent * entry
    work[MATRIX + j, j] += tangent * entry
    work[MATRIX + i, j] = work[MATRIX + j, i] = 0.0
    a, b = work[MATRIX + k, i], work[MATRIX + k, j]
    work[MATRIX + k, i] = work[MATRIX + i, k] = cosine * a - sine * b
    work[MATRIX + k, j] = work[MATRIX + j, k] = sine * a + cosine * b
    for m in range(3):
        a, b = work[AXES + i, m], work[AXES + j, m]
        work[AXES + i, m], work[AXES + j, m] = cosine * a - sine * b, sine * a + cosine * b


@subroutine
def _decompose_plane(stress: Array, work: Array) -> Triple:
    """Mohr's circle, with z as one axis."""
    centre = (stress[XX] + stress[YY]) / 2
    half = (stress[XX] - stress[YY]) / 2
    zz = stress[ZZ]
    radius = math.sqrt(half**2 + stress[XY] ** 2)
    x, y = (half + radius + 1e-150, stress[XY]) if half >= 0 else (stress[XY], radius - half + 1e-150)
    scale = 1 / math.sqrt(x * x + y * y)
    x = x * scale
    y = y * scale
    major = centre + radius
    minor = centre - radius
    z = 0 if zz > major else 1 if zz > minor else 2
    first = AXES + (z == 0)
    second = AXES + 2 - (z == 2)
    work[first, 0], work[first, 1], work[first, 2] = x, y, 0.0
    work[second, 0], work[second, 1], work[second, 2] = -y, x, 0.0
    work[AXES + z, 0], work[AXES + z, 1], work[AXES + z, 2] = 0.0, 0.0, 1.0
    return max(major, zz), min(max(zz, minor), major), min(minor, zz)


@subroutine
def decompose(stress: Array, work: Array) -> Triple:
    """Principal stresses, largest first. Their axes are left in `work`."""
    if len(stress) == 4:
        return _decompose_plane(stress, work)
    size = 0.0
    for m in range(6):
        value = stress[m]
        i = FIRST[m]
        j = SECOND[m]
        work[MATRIX + i, j] = work[MATRIX + j, i] = value
        work[AXES + i, j] = work[AXES + j, i] = 1.0 if m < 3 else 0.0
        size += abs(value)
    for _ in range(8):
        turned = False
        for m in (XY, YZ, XZ):
            if abs(work[MATRIX + FIRST[m], SECOND[m]]) > 1e-15 * size + 1e-150:
                _rotate(work, FIRST[m], SECOND[m])
                turned = True
        if not turned:
            break
    for i in (0, 1, 0):
        if work[MATRIX + i, i] < work[MATRIX + i + 1, i + 1]:
            work[MATRIX + i, i], work[MATRIX + i + 1, i + 1] = work[MATRIX + i + 1, i + 1], work[MATRIX + i, i]
            for m in range(3):
                work[AXES + i, m], work[AXES + i + 1, m] = work[AXES + i + 1, m], work[AXES + i, m]
    return work[MATRIX, XX], work[MATRIX + 1, YY], work[MATRIX + 2, ZZ]


@subroutine
def dyad(work: Array, i: int, j: int) -> Six:
    """The symmetric part of n_i n_j, as a stress vector."""
    x, y, z = work[AXES + i, 0], work[AXES + i, 1], work[AXES + i, 2]
    u = work[AXES + j, 0]
    v = work[AXES + j, 1]
    w = work[AXES + j, 2]
    return x * u, y * v, z * w, (x * v + y * u) / 2, (y * w + z * v) / 2, (x * w + z * u) / 2


@subroutine
def _moduli(work: Array, i: int, bulk: float, shear: float) -> Triple:
    """d(principal stress i) / d(principal strain)."""
    a, b, c = work[MATRIX + i, 0], work[MATRIX + i, 1], work[MATRIX + i, 2]
    volumetric = (bulk - 2 * shear / 3) * (a + b + c)
    return volumetric + 2 * shear * a, volumetric + 2 * shear * b, volumetric + 2 * shear * c


@subroutine
def _sum(weights: Triple, dyads: tuple[Six, Six, Six], m: int) -> float:
    return weights[0] * dyads[0][m] + weights[1] * dyads[1][m] + weights[2] * dyads[2][m]


@subroutine
def _turning(trial: Triple, result: Triple, work: Array, i: int, j: int) -> float:
    """What is left of the shear stiffness between two axes. It shrinks as the gap between their stresses."""
    gap = trial[i] - trial[j]
    if gap > 1e-9 * (abs(trial[0]) + abs(trial[2])):
        return (result[i] - result[j]) / gap
    return work[MATRIX + i, i] - work[MATRIX + i, j]


@subroutine
def _recompose(
    size: int, trial: Triple, result: Triple, moduli: tuple[float, float], work: Array, stress: Array, tangent: Array
) -> None:
    bulk, shear = moduli
    normal = dyad(work, 0, 0), dyad(work, 1, 1), dyad(work, 2, 2)
    for n in range(size):
        stress[n] = _sum(result, normal, n)
    if not len(tangent):
        return
    mixed = dyad(work, 0, 1), dyad(work, 1, 2), dyad(work, 0, 2)
    rows = _moduli(work, 0, bulk, shear), _moduli(work, 1, bulk, shear), _moduli(work, 2, bulk, shear)
    left = _turning(trial, result, work, 0, 1), _turning(trial, result, work, 1, 2), _turning(trial, result, work, 0, 2)
    for n in range(size):
        stretching = _sum(rows[0], normal, n), _sum(rows[1], normal, n), _sum(rows[2], normal, n)
        turning = left[0] * mixed[0][n], left[1] * mixed[1][n], left[2] * mixed[2][n]
        for m in range(size):
            tangent[m, n] = _sum(stretching, normal, m) + 4 * shear * _sum(turning, mixed, m)


@subroutine
def recompose(
    trial: Triple, result: Triple, bulk: float, shear: float, work: Array, stress: Array, tangent: Array
) -> None:
    """The stress and the consistent tangent of a coaxial return, whose derivative is in `work`."""
    if len(stress) == 4:  # a constant size lets the compiler unroll the loops
        _recompose(4, trial, result, (bulk, shear), work, stress, tangent)
    else:
        _recompose(6, trial, result, (bulk, shear), work, stress, tangent)
