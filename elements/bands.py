"""What a softening material needs to know of the cell that it is in."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from elements.geometry import CellGeometry
from materials.base.jit import kernel
from materials.kernels.bands import slip_width
from materials.kernels.tensors import CORNERS, DEPTH, ELEVATION, MEAN_WIDTH, SITE_SIZE, SLIP_WIDTH


def sites(geometry: CellGeometry, coordinates: Array, with_bands: bool) -> Array:
    """The site (cell, point, column) of each integration point. In a quadratic cell a band takes half of the points."""
    if not with_bands:
        site = np.zeros((*geometry.volumes.shape, MEAN_WIDTH))
        site[..., ELEVATION] = geometry.positions[..., 1]
        return site
    shape = geometry.shape
    corners = coordinates[:, np.minimum(np.arange(4), shape.corners - 1), :2] - coordinates[:, :1, :2]
    fraction = 1.0 if shape.powers.max() == 1 else 0.5
    corners *= fraction
    site = np.zeros((*geometry.volumes.shape, SITE_SIZE))
    site[..., ELEVATION], site[..., CORNERS:DEPTH] = geometry.positions[..., 1], corners.reshape(-1, 1, 8)
    if coordinates.shape[2] == 3:
        site[..., DEPTH] = fraction * np.ptp(coordinates[..., 2], axis=1)[:, None]
    perimeters = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1).sum(axis=1, keepdims=True)
    site[..., MEAN_WIDTH] = site[..., SLIP_WIDTH] = perimeters / np.pi  # Cauchy's formula
    return site


def longest_sides(site: Array) -> Array:
    """Of each cell's band."""
    corners = site[:, 0, CORNERS:DEPTH].reshape(-1, 4, 2)
    return np.maximum(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1).max(axis=1), site[:, 0, DEPTH])


def slip_widths(geometry: CellGeometry, site: Array, cells: Array, movement: Array, last: Array) -> Array:
    """The width (cell, point) of the shear band that the movement of some cells shows, and `last` elsewhere."""
    widths = np.where(last > 0, last, site[..., MEAN_WIDTH])
    _slip_widths(geometry.gradients, site, cells, movement.reshape(len(cells), geometry.gradients.shape[2], -1), widths)
    return widths


@kernel
def _slip_widths(gradients: Array, site: Array, cells: Array, movement: Array, widths: Array) -> None:
    for k, cell in enumerate(cells):
        for p in range(widths.shape[1]):
            xx = xy = yy = zz = 0.0
            for axis in range(movement.shape[2]):
                along_x = along_y = along_z = 0.0
                for node in range(movement.shape[1]):
                    along_x += gradients[cell, p, node, 0] * movement[k, node, axis]
                    along_y += gradients[cell, p, node, 1] * movement[k, node, axis]
                    along_z += gradients[cell, p, node, 2] * movement[k, node, axis]
                xx = xx + along_x**2
                xy = xy + along_x * along_y
                yy = yy + along_y**2
                zz = zz + along_z**2
            zz *= site[cell, p, DEPTH] > 0
            if xx + yy + zz > 0:
                in_plane = slip_width(site[cell, p], xx, xy, yy)
                fraction = zz / (xx + yy + zz)
                widths[cell, p] = np.sqrt(1 - fraction) * in_plane + np.sqrt(fraction) * site[cell, p, DEPTH]
