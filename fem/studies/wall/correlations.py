"""Estimates to compare the wall's inputs with; nothing else reads them.

After Oliveira, Badelow, Wong & Gorman, "Design and construction of a cement stabilised-shored reinforced soil wall".
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from fem.studies.wall.monolithic import dry_material
from fem.studies.wall.parameters import WallParameters
from materials.base.units import Units
from materials.material import Material

GRAVITY = 9.80665  # m/s2


def concrete_modulus(unit_weight: float, ucs: float, units: Units) -> float:
    """E = 0.043 density^1.5 sqrt(UCS), in kg/m3 and MPa."""
    megapascal = 1000 * units.kilopascal
    density = 1000 * unit_weight * units.metre / units.kilopascal / GRAVITY
    return 0.043 * math.pow(density, 1.5) * math.sqrt(ucs / megapascal) * megapascal


def properties(wall: WallParameters, materials: Mapping[str, Material], units: Units) -> dict[str, float]:
    fill = dry_material(wall, materials, "fill")
    return {
        "concrete_modulus": concrete_modulus(fill.unit_weight, wall.ucs, units),
        "rock_modulus": wall.checks.modulus_ratio * wall.ucs,
        # If the old reinforcement's working load balances the active pressure, the two fall by the same share.
        "creep_transfer_estimated": wall.checks.relaxed_share / wall.checks.working_share,
        "creep_transfer_used": wall.old_wall.transfer,
        "creep_thrust": wall.old_wall.pressure(wall.height) * wall.height / 2,
    }
