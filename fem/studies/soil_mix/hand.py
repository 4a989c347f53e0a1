"""Hand calculations for the corner of a stirrup in a soil-mix wall, in any consistent units and in degrees.

Equations and tables are those of Dik, "Analysis of the capacity of a reinforcement detail in a soil-mix wall" (2017).
"""

from __future__ import annotations

import math

import numpy as np

# Table XI.1 in bar diameters. Its widths are centimetres, though headed mm, and its bar is 1 cm thick.
_RADII = (2, 5, 7, 10)
_WIDTHS = (2.16, 5.40, 8.64, 12.96)


def arc_angle(stirrup_length: float, lever: float) -> float:
    """The angle to the wall's face at which a parabolic arch of rise `lever` meets the corner, in plan."""
    return math.degrees(math.atan(4 * lever / stirrup_length))


def diagonal_angle(spacing: float, lever: float) -> float:
    """The slope of the strut that crosses the wall from one stirrup to the next."""
    return math.degrees(math.atan(spacing / lever))


def tie_ratio(loaded_height: float, bar_diameter: float) -> float:
    """Splitting force over applied force (equation 4.1). The thesis loads a height of half the stirrup spacing."""
    return (1 - bar_diameter / loaded_height) / 4


def cracked_length(force: float, ratio: float, tensile_strength: float, thickness: float) -> float:
    """The length of a slice that carries the tie force, `ratio` times `force`, at its tensile strength (Table 4.6)."""
    return ratio * force / (tensile_strength * thickness)


def effective_width(radius: float, bar_diameter: float) -> float:
    """The width over which a bend of some radius bears on the soil-mix, from 2 to 10 diameters: Table XI.1."""
    return bar_diameter * float(np.interp(radius / bar_diameter, _RADII, _WIDTHS))


def wall_depth(horizontal_force: float, stirrup_length: float, spacing: float, pressure_gradient: float) -> float:
    """The depth at which each of a stirrup's two corners takes `horizontal_force` normal to the wall (appendix XI)."""
    return 2 * horizontal_force / (stirrup_length * spacing * pressure_gradient)
