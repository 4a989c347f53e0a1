"""A 6 m cut in three lifts behind an elastic wall, in sand that does not dilate. Both sides get these cells."""

from itertools import product

import numpy as np
from numpy import ndarray as Array

UNIT_WEIGHT, K0 = 19.0, 0.5  # of the sand and the wall alike, so that the start is in balance
YOUNG, POISSON, COHESION, FRICTION = 4e4, 0.3, 3.0, 32.0
WALL_YOUNG, WALL_POISSON = 3e7, 0.2
FACE, BACK, TOE = 12.0, 12.6, -12.0  # of the wall
LIFT = 2.0
REGIONS = ("ground", "wall", "lift 1", "lift 2", "lift 3")
WALL, FIRST_LIFT = 1, 2
TOP_OF_WALL = (FACE, 0.0)

IN_FRONT = [0, 2, 4, 5.5, 7, 8, 9, 9.75, 10.5, 11, 11.5, FACE]
BEHIND = [BACK, *np.arange(13, 17.1, 0.5), 17.75, 18.5, 19.25, 20, 21, 22, 23.5, 25, 27, 29, 32, 36, 40]
COLUMNS = np.array(IN_FRONT + BEHIND)
LEVELS = np.array([-22, -19, -17, -15, -14, -13, -12, -11, -10, *np.arange(-9, 0.1, 0.5)])
# The column and row of each node of the two triangles in a box of three nodes by three.
HALVES = ([(0, 0), (2, 0), (2, 2), (1, 0), (2, 1), (1, 1)], [(0, 0), (2, 2), (0, 2), (1, 1), (1, 2), (0, 1)])


def _with_middles(lines: Array) -> Array:
    return np.interp(np.arange(2 * len(lines) - 1) / 2, np.arange(len(lines)), lines)


def mesh() -> tuple[Array, Array, Array]:
    """The nodes, the cells, and the number of each cell's region."""
    xs, ys = _with_middles(COLUMNS), _with_middles(LEVELS)
    nodes = np.array([(x, y) for y in ys for x in xs])
    boxes = product(range(0, len(ys) - 1, 2), range(0, len(xs) - 1, 2), HALVES)
    cells = np.array([[(row + up) * len(xs) + column + across for across, up in half] for row, column, half in boxes])
    x, y = nodes[cells[:, :3]].mean(axis=1).T
    region = np.zeros(len(cells), dtype=np.int64)
    region[(x > FACE) & (x < BACK) & (y > TOE)] = WALL
    dug = (x < FACE) & (y > -3 * LIFT)
    region[dug] = FIRST_LIFT + -y[dug] // LIFT
    return nodes, cells, region
