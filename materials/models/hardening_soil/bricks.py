"""Small-strain stiffness by bricks (Cudny & Truty, "Refinement of the Hardening Soil model within the small strain
range").

The strain drags ten bricks by strings of different lengths, in the measure g = sqrt(1.5 e:e). Each brick that moves
takes a tenth of G0 - Gur off the stiffness. So the secant follows G0 / (1 + 0.385 g / gamma07), and loops obey Masing's
rule. A brick counts by its travel over the strain's, which keeps the stress continuous as the strain path turns.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from numpy import ndarray as Array

from materials.base.jit import subroutine

COUNT = 10
HARDIN = 0.385  # the secant has fallen to 0.722 of G0 at gamma07
NORMAL, SHEARING = math.sqrt(1.5), math.sqrt(0.75)  # turn a deviatoric strain into a vector whose length is g
VOLUME = 0.02  # this fraction of the change of volume counts as travel, so that the ratio is defined with no shear
SLACK = 1e-9  # a string that is longer by under this fraction is only taut


class Bricks(NamedTuple):
    stiffest: float  # G0 / Gur
    strings: tuple[float, ...]

    @classmethod
    def of(cls, stiffest: float, gamma07: float) -> Bricks:
        fraction = (1 - 1 / stiffest) / COUNT
        return cls(stiffest, tuple(gamma07 / HARDIN * ((1 - (j + 0.5) * fraction) ** -0.5 - 1) for j in range(COUNT)))


@subroutine
def drag(bricks: Bricks, offsets: Array, strain: Array, move: Array, gradient: Array) -> tuple[float, float]:
    """G / Gur over a strain increment, and at its end. `offsets` (brick, 6) is the strain less each brick's place.

    `gradient` gets the derivative of the first one's logarithm by the strain. `move` is scratch.
    """
    size = len(strain)
    volume = strain[0] + strain[1] + strain[2]
    square = (VOLUME * volume) ** 2 + 1e-40
    for i in range(size):
        move[i] = NORMAL * (strain[i] - volume / 3) if i < 3 else SHEARING * strain[i]
        gradient[i] = 0.0
        square += move[i] ** 2
    travel = 0.0
    dragged = 0
    for j in range(COUNT):
        length = 0.0
        string = bricks.strings[j]
        for i in range(size):
            offsets[j, i] += move[i]
            length += offsets[j, i] ** 2
        if length > (string * (1 + SLACK)) ** 2:
            length = math.sqrt(length)
            travel = travel + length - string
            dragged = dragged + 1
            for i in range(size):
                gradient[i] += offsets[j, i] / length
                offsets[j, i] *= string / length
    each = (bricks.stiffest - 1) / COUNT
    distance = math.sqrt(square)
    secant = bricks.stiffest - each * min(travel / distance, dragged)
    for i in range(size):
        own = (gradient[i] - travel * move[i] / square) * (NORMAL if i < 3 else SHEARING)
        gradient[i] = -each / (distance * secant) * (own - travel * VOLUME**2 * volume / square * (i < 3))
    return secant, bricks.stiffest - each * dragged
