"""What both sides are asked, in metres and kilopascals, and what they give back."""

from typing import NamedTuple

YOUNG, POISSON = 1e5, 0.3

# Griffiths & Lane's first slope
OUTLINE = [(0.0, 0.0), (32.0, 0.0), (12.0, 10.0), (0.0, 10.0)]
UNIT_WEIGHT, COHESION, FRICTION = 20.0, 10.0, 20.0

# Half of a strip load on a weightless block, with a fixed base and rollers at the sides
WIDTH, DEPTH, HALF_WIDTH = 10.0, 5.0, 1.0
PRESSURE, STRENGTH, STEPS = 480.0, 100.0, 10
UNDRAINED_POISSON = 0.49  # for the plastic block: only near 0.5 do Tresca and von Mises settle alike
TOLERANCE = 1e-4  # on the force out of balance in each step, over the force that the step adds

# A square dam, with a pool on each side, on a grid of squares
SIDE, UPSTREAM, DOWNSTREAM = 10.0, 10.0, 2.0

# The block again, as clay that drains at its top, on a smooth base. The strip's load comes at once
CLAY_YOUNG, CLAY_POISSON, PERMEABILITY, WATER, SUDDEN = 1e4, 0.25, 1e-3, 10.0, 100.0  # k is in m/day
ROWS, DAYS, TIME_STEPS = 28, 1.0, 50


class Answer(NamedTuple):
    value: float  # a factor of safety, a discharge, or the settlement under the middle of the strip
    unknowns: int  # held or not. In seepage, one a node; otherwise the movements alone


def cells(across: int) -> list[list[int]]:
    """The corners of a block's cells, anticlockwise. Nodes count from 1, along each row from the top left."""
    stride = across + 1
    firsts = (1 + row * stride + column for row in range(across // 2) for column in range(across))
    return [[first + stride, first + stride + 1, first + 1, first] for first in firsts]


def strip_forces(across: int) -> list[float]:
    """The strip's upward force on each of the first nodes."""
    size = WIDTH / across
    loaded = round(HALF_WIDTH / size)
    return [-PRESSURE * size * (0.5 if column in (0, loaded) else 1) for column in range(loaded + 1)]
