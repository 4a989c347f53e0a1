"""The steel in a bar cage that stands in for one steel profile of a soil-mix wall.

Equations are those of Dik, "Analysis of the capacity of a reinforcement detail in a soil-mix wall" (2017).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from fem.errors import InputError
from fem.model.input.validation import validated
from fem.model.tables.regions import Size
from materials.base.tables import Table
from materials.base.units import Angle, Area, Force, Moment, Number, Stress

_FULLNESS, _CENTROID = 0.75, 0.39  # of the compression block: alpha and beta in equations 1.1 and 1.2
_ZONE_LIMIT = 0.448  # compression zone over effective depth; inferred from Table 1.1
_CRUSHING_STRAIN, _STEEL_MODULUS = 0.0035, 200e6  # assumed, only to refuse bars that would not yield; kPa


class _Wall(Table):
    strength: Annotated[Stress, Field(gt=0)]
    profile_area: Annotated[Area, Field(gt=0)]
    moment: Annotated[Moment, Field(gt=0)]
    shear: Annotated[Force, Field(gt=0)]
    thickness: Size = 0.55
    cover: Size = 0.05
    width: Size = 1.0  # of the compression zone
    stirrup_length: Size = 1.1
    stirrup_diameter: Size = 0.01
    yield_strength: Annotated[Stress, Field(gt=0)] = 435e3  # design value
    material_factor: Annotated[Number, Field(ge=1)] = 1.5  # on the soil-mix
    strut_angle: Annotated[Angle, Field(gt=0, lt=90)] = 45


@dataclass(frozen=True)
class SteelComparison:
    """In kN and m. Bar areas are for one face; shares count both faces and are of the profile's steel."""

    limit_force: float  # equation 1.1, with the compression zone at its limit
    limit_moment: float  # 1.2
    limit_bar_area: float
    limit_bar_share: float
    bar_area: float  # for just the profile's moment
    bar_share: float
    within_limit: bool  # whether those bars keep the compression zone within its limit
    stirrup_spacing: float  # 1.3
    stirrup_volume: float  # per metre of depth
    stirrup_share: float
    total_share: float  # bar_share and stirrup_share


def steel_comparison(
    strength: float | str, profile_area: float | str, *, moment: float | str, shear: float | str, **keys: Any
) -> SteelComparison:
    """The cage with a profile's `moment` and `shear` capacities, in soil-mix of some compressive `strength`.

    `keys` are thickness, cover, width, stirrup_length, stirrup_diameter, yield_strength, material_factor and
    strut_angle. Values are kN, m and kPa, or texts with a unit.
    """
    wall = validated(_Wall, strength=strength, profile_area=profile_area, moment=moment, shear=shear, **keys)
    if 2 * wall.cover >= wall.thickness:
        raise InputError("cover", "the two covers leave no room for a cage", "give less than half the thickness")
    depth = wall.thickness - wall.cover
    full_force = _FULLNESS * depth * wall.width * wall.strength / wall.material_factor
    limit_force, lever = _ZONE_LIMIT * full_force, depth * (1 - _CENTROID * _ZONE_LIMIT)
    limit_bar_area = limit_force / wall.yield_strength
    bar_area = _zone(wall, full_force * depth) * full_force / wall.yield_strength
    leg = math.pi * wall.stirrup_diameter**2 / 4
    spacing = 2 * leg * wall.yield_strength * lever / (wall.shear * math.tan(math.radians(wall.strut_angle)))
    volume = 2 * leg * (wall.stirrup_length + wall.thickness - 2 * wall.cover) / spacing
    return SteelComparison(
        limit_force=limit_force,
        limit_moment=limit_force * lever,
        limit_bar_area=limit_bar_area,
        limit_bar_share=2 * limit_bar_area / wall.profile_area,
        bar_area=bar_area,
        bar_share=2 * bar_area / wall.profile_area,
        within_limit=bar_area <= limit_bar_area,
        stirrup_spacing=spacing,
        stirrup_volume=volume,
        stirrup_share=volume / wall.profile_area,
        total_share=(2 * bar_area + volume) / wall.profile_area,
    )


def _zone(wall: _Wall, scale: float) -> float:
    """Compression zone over effective depth: the root x of moment = scale x (1 - beta x)."""
    yielding = _CRUSHING_STRAIN / (_CRUSHING_STRAIN + wall.yield_strength / _STEEL_MODULUS)
    most = scale * yielding * (1 - _CENTROID * yielding)
    if wall.moment > most:
        cause = f"over {most:.4g} kNm the soil-mix crushes before the bars yield"
        raise InputError("moment", cause, "use a thicker wall or a stronger mix, and check that strength is in kPa")
    return (1 - math.sqrt(1 - 4 * _CENTROID * wall.moment / scale)) / (2 * _CENTROID)
