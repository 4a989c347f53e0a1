"""How far apart two things can be that were meant to touch."""

from __future__ import annotations

from materials.base.units import SYSTEMS, Units

# Coordinates are typed to 0.001 m or 0.01 ft. That moves a point, and the line that it is on, by up to 0.71 of the last
# place each. Joining them can move the line a little further.
ROUNDING = {SYSTEMS["SI"]: 0.0018, SYSTEMS["US"]: 0.018}
SHARE_OF_MODEL = 6e-4  # a model under 3 m across is typed more finely, in proportion
SHARE_OF_CABLE = 0.005


def joining_distance(units: Units, extent: float) -> float:
    return min(ROUNDING[units], SHARE_OF_MODEL * extent)


def length_error(units: Units, length: float) -> float:
    """How far a typed length can be from the distance between its typed ends."""
    return max(min(1.2 * ROUNDING[units], SHARE_OF_CABLE * length), 1e-6 * length)


def widest_slip(units: Units, extent: float) -> float:
    """The largest gap that is taken for a mistake. A gap of 5 cm or 2 inches may well be meant."""
    return min(0.045 * units.metre, 25 * SHARE_OF_MODEL * extent)
