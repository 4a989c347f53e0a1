"""The wall once its fill has cracked into blocks, so that the straps hold it together.

After Oliveira, Badelow, Wong & Gorman, "Design and construction of a cement stabilised-shored reinforced soil wall".
Forces are per unit length of wall. docs/wall-checks.md lists the assumptions.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from numpy import ndarray as Array

from fem.studies.check import Check
from fem.studies.wall.monolithic import SAFETY, Loading, Resultant, dry_material, loadings, ratio, resultant, rod_force
from fem.studies.wall.parameters import WallParameters
from materials.base.units import Units
from materials.material import Material
from materials.models.hoek_brown import rock_mass_constants

REACH, SLOPE = 0.3, 0.5 / 0.3  # the failure surface runs from the toe to (0.3 H, 0.5 H), then straight up
CONFINEMENT = 0.25  # the top of the range of the Mohr-Coulomb fit, over the UCS
ACTIVE_DEPTH = 6.0  # metres, over which the pressure coefficient falls from at rest to active


def equivalent_strength(ucs: float, gsi: float, mi: float) -> tuple[float, float]:
    """Cohesion, and friction in radians, by the fit of Hoek, Carranza-Torres & Corkum (2002)."""
    mb, s, a = rock_mass_constants(gsi, mi, 0.0)
    power, shape = (s + mb * CONFINEMENT) ** (a - 1), (1 + a) * (2 + a)
    gain = 6 * a * mb * power
    cohesion = ucs * ((1 + 2 * a) * s + (1 - a) * mb * CONFINEMENT) * power / (shape * math.sqrt(1 + gain / shape))
    return cohesion, math.asin(gain / (2 * shape + gain))


def rock_mass_modulus(intact: float, gsi: float) -> float:
    """Hoek & Diederichs (2006), undisturbed."""
    return intact * (0.02 + 1 / (1 + math.exp((60 - gsi) / 11)))


class CrackedWall:
    """Arrays have an entry for each layer of straps, from the bottom up."""

    def __init__(self, wall: WallParameters, materials: Mapping[str, Material], units: Units) -> None:
        self.wall, self.units, self.fill = wall, units, dry_material(wall, materials, "fill")
        self.levels, straps = wall.strap_levels, wall.straps
        self.ucs = wall.checks.blocky_ucs or wall.ucs / 3
        self.cohesion, self.friction = equivalent_strength(self.ucs, wall.checks.gsi, wall.checks.mi)
        self.reach = min(REACH * wall.height, wall.width)
        slab = wall.slab.unit_weight * wall.slab.thickness
        self.overburden = self.fill.unit_weight * (wall.height - self.levels) + slab
        section = (straps.width - 2 * straps.corrosion) * (straps.thickness - 2 * straps.corrosion)
        self.strength = max(section, 0.0) * straps.yield_strength / straps.horizontal_spacing

    def wedge(self, loading: Loading) -> Resultant:
        return resultant(self.wall, self.fill.unit_weight, loading, self.wall.height, self.reach, SLOPE)

    def tensions(self, loading: Loading) -> Array:
        """T = (K sv - 2 c sqrt(K)) Sv, with the wedge's inertia shared equally and the impact on the top layer."""
        wall, levels = self.wall, self.levels
        at_rest, active = 1 - math.sin(self.friction), math.tan(math.pi / 4 - self.friction / 2) ** 2
        coefficient = np.interp(wall.height - levels, (0.0, ACTIVE_DEPTH * self.units.metre), (at_rest, active))
        vertical = loading.gravity * self.overburden + loading.traffic + rod_force(wall) / wall.width
        pressure = np.maximum(coefficient * vertical - 2 * self.cohesion * np.sqrt(coefficient), 0.0)
        tributary = np.diff([0.0, *(levels[1:] + levels[:-1]) / 2, wall.height])
        inertia = self.wedge(loading).outward - self.wedge(loading._replace(kh=0.0)).outward
        tensions = pressure * tributary + inertia / len(levels)
        tensions[-1] += loading.impact
        return tensions

    def demand(self, loading: Loading) -> float:
        """The horizontal force that holds the wedge on its inclined base; its vertical back is an open crack."""
        wedge, angle = self.wedge(loading), math.atan(SLOPE)
        bond = self.cohesion * self.reach / math.cos(angle) * math.cos(self.friction) / math.cos(angle - self.friction)
        return max(wedge.outward + wedge.down * math.tan(angle - self.friction) - bond, 0.0)

    def anchorage(self, loading: Loading) -> float:
        """Friction on both sides of the straps that cross the inclined base, each layer up to its strength."""
        straps = self.wall.straps
        embedded = np.where(self.levels < self.reach * SLOPE, self.wall.width - self.levels / SLOPE, 0.0)
        grip = 2 * straps.width * straps.friction_coefficient / straps.horizontal_spacing
        return float(np.minimum(grip * loading.gravity * self.overburden * embedded, self.strength).sum())


def checks(wall: WallParameters, materials: Mapping[str, Material], units: Units) -> list[Check]:
    cracked = CrackedWall(wall, materials, units)
    found = []
    for case, safety in SAFETY.items():
        loads = loadings(wall, case)
        rupture = min(ratio(cracked.strength, cracked.tensions(loading).max()) for loading in loads)
        pull_out = min(ratio(cracked.anchorage(loading), cracked.demand(loading)) for loading in loads)
        found += [
            Check(f"{case} strap rupture", rupture, safety, True),
            Check(f"{case} strap pull-out", pull_out, safety, True),
        ]
    return found


def properties(wall: WallParameters, materials: Mapping[str, Material], units: Units) -> dict[str, float]:
    """The cracked fill, and the forces of the static case with traffic."""
    cracked = CrackedWall(wall, materials, units)
    static = Loading(wall.traffic, impact=0.0, kh=0.0, gravity=1.0)
    tensions = cracked.tensions(static)
    return {
        "blocky_ucs": cracked.ucs,
        "blocky_cohesion": cracked.cohesion,
        "blocky_friction": math.degrees(cracked.friction),
        "blocky_modulus": rock_mass_modulus(cracked.fill.young, wall.checks.gsi),
        "layer_tension": float(tensions.max()),
        "layer_level": float(cracked.levels[tensions.argmax()]),
        "layer_strength": cracked.strength,
        "pull_out_demand": cracked.demand(static),
        "pull_out_resistance": cracked.anchorage(static),
    }
