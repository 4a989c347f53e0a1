"""The width of the band of cells in which a crack or a slip gathers.

A line that crosses a mesh meets each cell with a chance in proportion to the cell's extent across the line. So the band
is on average as wide as that extent, whatever the cell's shape.
"""

from __future__ import annotations

import math

from numpy import ndarray as Array

from materials.base.jit import subroutine
from materials.kernels.tensors import CORNERS, DEPTH, MEAN_WIDTH


@subroutine
def width_across(site: Array, x: float, y: float, z: float) -> float:
    """The width of a band whose unit normal is (x, y, z). Along z, a plane model has the mean width."""
    low, high = math.inf, -math.inf
    for corner in range(4):
        reach = site[CORNERS + 2 * corner] * x + site[CORNERS + 2 * corner + 1] * y
        low, high = min(low, reach), max(high, reach)
    if site[DEPTH]:
        return high - low + site[DEPTH] * abs(z)
    return math.sqrt((high - low) ** 2 + (site[MEAN_WIDTH] * z) ** 2)


@subroutine
def slip_width(site: Array, xx: float, xy: float, yy: float) -> float:
    """The width of a shear band, from G'G, where G is the gradient of the displacement.

    Stress cannot tell which of two conjugate planes slips. But inside a band the displacement varies only across it,
    so its normal is the principal axis of G'G. The less that axis stands out, the nearer the width is to the mean.
    """
    half, radius = (xx - yy) / 2, math.sqrt(((xx - yy) / 2) ** 2 + xy**2)  # of Mohr's circle
    x, y = (half + radius, xy) if half >= 0 else (xy, radius - half)
    distinct = 2 * radius / (xx + yy + 1e-300)
    across = width_across(site, x, y, 0.0) / (math.sqrt(x * x + y * y) + 1e-300)
    return distinct * across + (1 - distinct) * site[MEAN_WIDTH]
