"""Strain, internal force and stiffness of solid cells of any shape.

With F = dN/dx and G = dN/dy, a node's displacement (u, v, w) gives

    exx = F u    eyy = G v    gxy = G u + F v
    ezz = H u                                          with two unknowns, where H = N/r round an axis
    ezz = H w    gyz = G w + H v    gxz = F w + H u    with three, where H = dN/dz in a slice

and otherwise H is zero.

In a B-bar cell the volume change at a point is replaced by the cell's mean, which keeps it from locking.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from materials.base.jit import kernel, subroutine, summing_subroutine
from materials.kernels.tensors import XX, XY, XZ, YY, YZ, ZZ

ONE = np.uint64(1)  # an unsigned index spares the test for counting from the end
Four = tuple[float, float, float, float]


class Cells(NamedTuple):
    dofs: Array  # (cell, unknown)
    gradients: Array  # (cell, point, node, 3): F, G, H
    volumes: Array  # (cell, point)
    active: Array
    averaged: int  # how many normal strains share the B-bar correction; 0 for none


@subroutine
def _mean(values: Array, cell: int, count: int, volumes: Array) -> float:
    """The mean over a cell of the sum of the first `count` components."""
    total = volume = 0.0
    for p in range(values.shape[1]):
        total += _trace(values, cell, p, count) * volumes[cell, p]
        volume += volumes[cell, p]
    return total / volume


@subroutine
def _trace(values: Array, cell: int, p: int, count: int) -> float:
    return values[cell, p, XX] + values[cell, p, YY] + (values[cell, p, ZZ] if count == 3 else 0.0)


@kernel
def strains(cells: Cells, displacement: Array, strain: Array) -> None:
    """strain (cell, point, component) = B u."""
    dofs, gradients, volumes, active, averaged = cells
    count, points, size = strain.shape
    for cell in range(count):
        if not active[cell]:
            continue
        for p in range(points):
            xx = yy = zz = xy = yz = xz = 0.0
            for a in range(gradients.shape[2]):
                f = gradients[cell, p, a, 0]
                g = gradients[cell, p, a, 1]
                h = gradients[cell, p, a, 2]
                first = np.uint64(dofs[cell, a * (size // 2)])  # a node's unknowns are consecutive
                u = displacement[first]
                v = displacement[first + ONE]
                xx, yy, xy = xx + f * u, yy + g * v, xy + g * u + f * v
                if size == 6:
                    w = displacement[first + ONE + ONE]
                    zz = zz + h * w
                    yz = yz + g * w + h * v
                    xz = xz + f * w + h * u
                else:
                    zz += h * u
            strain[cell, p, XX], strain[cell, p, YY], strain[cell, p, ZZ], strain[cell, p, XY] = xx, yy, zz, xy
            if size == 6:
                strain[cell, p, YZ], strain[cell, p, XZ] = yz, xz
        if averaged:
            mean = _mean(strain, cell, 3, volumes)
            for p in range(points):
                shift = (mean - _trace(strain, cell, p, 3)) / averaged
                for s in range(averaged):
                    strain[cell, p, s] += shift


@kernel
def internal_forces(cells: Cells, stress: Array, forces: Array) -> None:
    """forces (cell, unknown) += the integral of B' stress. B-bar amounts to using the cell's mean pressure."""
    _, gradients, volumes, active, averaged = cells
    count, points, size = stress.shape
    for cell in range(count):
        if not active[cell]:
            continue
        mean = _mean(stress, cell, averaged, volumes) if averaged else 0.0
        for p in range(points):
            volume = volumes[cell, p]
            shift = (mean - _trace(stress, cell, p, averaged)) / averaged if averaged else 0.0
            xx = (stress[cell, p, XX] + shift) * volume
            yy = (stress[cell, p, YY] + shift) * volume
            zz = (stress[cell, p, ZZ] + shift) * volume
            xy = stress[cell, p, XY] * volume
            for a in range(gradients.shape[2]):
                f = gradients[cell, p, a, 0]
                g = gradients[cell, p, a, 1]
                h = gradients[cell, p, a, 2]
                u = a * (size // 2)
                if size == 6:
                    yz = stress[cell, p, YZ] * volume
                    xz = stress[cell, p, XZ] * volume
                    forces[cell, u] += f * xx + g * xy + h * xz
                    forces[cell, u + 1] += g * yy + f * xy + h * yz
                    forces[cell, u + 2] += h * zz + g * yz + f * xz
                else:
                    forces[cell, u] += f * xx + h * zz + g * xy
                    forces[cell, u + 1] += g * yy + f * xy


@subroutine
def _fill_operator(cells: Cells, cell: int, operator: Array) -> None:
    """B (unknown, point, strain) of one cell. Entries that are always zero are not written."""
    _, gradients, volumes, _, averaged = cells
    points = gradients.shape[1]
    nodes = gradients.shape[2]
    components = operator.shape[2] // 2
    for a in range(nodes):
        u = components * a
        v = components * a + 1
        w = components * a + 2
        mean_f = mean_g = mean_h = volume = 0.0
        for p in range(points):
            mean_f += gradients[cell, p, a, 0] * volumes[cell, p]
            mean_g += gradients[cell, p, a, 1] * volumes[cell, p]
            mean_h += gradients[cell, p, a, 2] * volumes[cell, p]
            volume += volumes[cell, p]
        fraction = 1 / averaged if averaged else 0.0
        for p in range(points):
            f = gradients[cell, p, a, 0]
            g = gradients[cell, p, a, 1]
            h = gradients[cell, p, a, 2]
            shift_u = (mean_f / volume - f) * fraction
            shift_v = (mean_g / volume - g) * fraction
            shift_w = (mean_h / volume - h) * fraction
            if components == 3:
                operator[w, p, XX], operator[w, p, YY], operator[w, p, ZZ] = shift_w, shift_w, h
                operator[v, p, YZ], operator[w, p, YZ], operator[u, p, XZ], operator[w, p, XZ] = h, g, h, f
            else:
                shift_u += shift_w
                operator[u, p, ZZ], operator[v, p, ZZ] = h + shift_u * (averaged == 3), shift_v * (averaged == 3)
            operator[u, p, XX], operator[v, p, XX] = f + shift_u, shift_v
            operator[u, p, YY], operator[v, p, YY] = shift_u, g + shift_v
            operator[u, p, XY], operator[v, p, XY] = g, f


@subroutine
def _in_plane(values: Array, i: int, j: int) -> Four:
    return values[i, j, XX], values[i, j, YY], values[i, j, ZZ], values[i, j, XY]


@subroutine
def _dot(a: Four, b: Four) -> float:
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])


@kernel
def add_plane_stiffness(cells: Cells, tangent: Array, scratch: Array, values: Array, positions: Array) -> None:
    """Scatter the integral of B' D B into a sparse matrix's values. `scratch` is zeros (2, unknown, point, strain).

    With two unknowns a node, each pair of nodes gives a block of four that is summed in registers.
    """
    operator = scratch[0]
    stresses = scratch[1]
    spare = len(values) - 1
    unknowns, points, _ = operator.shape
    for cell in range(len(cells.active)):
        if not cells.active[cell]:
            continue
        _fill_operator(cells, cell, operator)
        for p in range(points):
            for s in range(4):
                row = _in_plane(tangent[cell], p, s)
                for j in range(unknowns):
                    stresses[j, p, s] = cells.volumes[cell, p] * _dot(row, _in_plane(operator, j, p))
        places = positions[cell]
        for i in range(0, unknowns, 2):
            for j in range(0, unknowns, 2):
                targets = places[i, j], places[i, j + 1], places[i + 1, j], places[i + 1, j + 1]
                if min(targets[0], targets[1], targets[2], targets[3]) >= spare:
                    continue
                uu = uv = vu = vv = 0.0
                for p in range(points):
                    u = _in_plane(operator, i, p)
                    v = _in_plane(operator, i + 1, p)
                    of_u = _in_plane(stresses, j, p)
                    of_v = _in_plane(stresses, j + 1, p)
                    uu = uu + _dot(u, of_u)
                    uv = uv + _dot(u, of_v)
                    vu = vu + _dot(v, of_u)
                    vv = vv + _dot(v, of_v)
                values[np.uint64(min(targets[0], spare))] += uu
                values[np.uint64(min(targets[1], spare))] += uv
                values[np.uint64(min(targets[2], spare))] += vu
                values[np.uint64(min(targets[3], spare))] += vv


@kernel
def add_flat_stiffness(cells: Cells, tangent: Array, scratch: Array, values: Array, positions: Array) -> None:
    """The same where ezz is zero and nothing is averaged. A node's B then has only four entries that are not zero."""
    gradients = cells.gradients
    spare = len(values) - 1
    sxx, syy, sxy = scratch[0, :, :, XX], scratch[0, :, :, YY], scratch[0, :, :, XY]  # D B dV (unknown, point)
    _, points, nodes, _ = gradients.shape
    for cell in range(len(cells.active)):
        if not cells.active[cell]:
            continue
        for p in range(points):
            d = tangent[cell, p]
            for b in range(nodes):
                f = cells.volumes[cell, p] * gradients[cell, p, b, 0]
                g = cells.volumes[cell, p] * gradients[cell, p, b, 1]
                sxx[2 * b, p] = d[XX, XX] * f + d[XX, XY] * g
                syy[2 * b, p] = d[YY, XX] * f + d[YY, XY] * g
                sxy[2 * b, p] = d[XY, XX] * f + d[XY, XY] * g
                sxx[2 * b + 1, p] = d[XX, YY] * g + d[XX, XY] * f
                syy[2 * b + 1, p] = d[YY, YY] * g + d[YY, XY] * f
                sxy[2 * b + 1, p] = d[XY, YY] * g + d[XY, XY] * f
        places = positions[cell]
        for a in range(nodes):
            for b in range(nodes):
                i, j = 2 * a, 2 * b
                targets = places[i, j], places[i, j + 1], places[i + 1, j], places[i + 1, j + 1]
                if min(targets[0], targets[1], targets[2], targets[3]) >= spare:
                    continue
                uu = uv = vu = vv = 0.0
                for p in range(points):
                    f = gradients[cell, p, a, 0]
                    g = gradients[cell, p, a, 1]
                    uu += f * sxx[j, p] + g * sxy[j, p]
                    uv += f * sxx[j + 1, p] + g * sxy[j + 1, p]
                    vu += g * syy[j, p] + f * sxy[j, p]
                    vv += g * syy[j + 1, p] + f * sxy[j + 1, p]
                values[np.uint64(min(targets[0], spare))] += uu
                values[np.uint64(min(targets[1], spare))] += uv
                values[np.uint64(min(targets[2], spare))] += vu
                values[np.uint64(min(targets[3], spare))] += vv


@kernel
def add_spatial_stiffness(cells: Cells, tangent: Array, scratch: Array, values: Array, positions: Array) -> None:
    """The same with three unknowns a node, and six strains."""
    operator = scratch[0]
    stresses = scratch[1]
    spare = len(values) - 1
    unknowns, points, _ = operator.shape
    columns = operator.reshape(unknowns, 6 * points)
    carried = stresses.reshape(unknowns, 6 * points)
    for cell in range(len(cells.active)):
        if not cells.active[cell]:
            continue
        _fill_operator(cells, cell, operator)
        for p in range(points):
            for s in range(6):
                row = _in_plane(tangent[cell], p, s)
                yz = tangent[cell, p, s, YZ]
                xz = tangent[cell, p, s, XZ]
                for j in range(unknowns):
                    stress = _dot(row, _in_plane(operator, j, p)) + yz * operator[j, p, YZ] + xz * operator[j, p, XZ]
                    stresses[j, p, s] = cells.volumes[cell, p] * stress
        for i in range(unknowns):
            for j in range(unknowns):
                if positions[cell, i, j] < spare:
                    values[np.uint64(positions[cell, i, j])] += _row_product(columns, i, carried, j)


@summing_subroutine
def _row_product(a: Array, i: int, b: Array, j: int) -> float:
    total = 0.0
    for k in range(a.shape[1]):
        total += a[i, k] * b[j, k]
    return total
