"""Limit equilibrium of the uncracked wall as a gravity block, per unit length.

After Oliveira, Badelow, Wong & Gorman, "Design and construction of a cement stabilised-shored reinforced soil wall".
The straps are ignored. The tie-rods give their pretension and no more: the rest of their capacity needs the heel to
lift. docs/wall-checks.md lists the assumptions.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fem.errors import InputError
from fem.model.definition import require_known
from fem.studies.check import Check
from fem.studies.wall.parameters import WallParameters
from materials.base.units import Units
from materials.material import Material
from materials.models.mohr_coulomb import MohrCoulomb

SAFETY = {"static": 2.0, "impact": 2.0, "seismic": 1.2}
BEARING_SAFETY = 3.0
ECCENTRICITY = {"static": 1 / 6, "impact": 1 / 6, "seismic": 1 / 3}  # of the width
CRACKING = 0.3  # of the UCS
STEEPEST = 85.0  # degrees
UNBOUNDED = 1000.0  # stands for an infinite ratio, which JSON cannot hold


class Loading(NamedTuple):
    traffic: float
    impact: float
    kh: float
    gravity: float  # 1 - kv or 1 + kv


class Resultant(NamedTuple):
    """Forces, and their moments about the foot of the face."""

    down: float
    outward: float
    restoring: float
    overturning: float


def loadings(wall: WallParameters, case: str) -> list[Loading]:
    """With and without traffic, and kv each way, so that every check can take its own worst."""
    impact = wall.impact if case == "impact" else 0.0
    kh, kv = (wall.kh, wall.kv) if case == "seismic" else (0.0, 0.0)
    return [Loading(traffic, impact, kh, gravity) for traffic in (0.0, wall.traffic) for gravity in {1 - kv, 1 + kv}]


def dry_material(wall: WallParameters, materials: Mapping[str, Material], role: str) -> MohrCoulomb:
    """The wall's "fill" or "rock"."""
    name = getattr(wall, role)
    require_known(f"wall.{role}", name, materials, "material")
    material = materials[name]
    if not isinstance(material, MohrCoulomb):
        raise InputError(f"wall.{role}", "the checks need a cohesion and a friction", "use a mohr_coulomb material")
    if material.ru:
        raise InputError(f"materials.{name}.ru", "the wall's checks assume no pore pressure", "remove it")
    return material


def ratio(top: float, bottom: float) -> float:
    return float(min(max(top, 0.0) / bottom, UNBOUNDED)) if bottom > 0 else UNBOUNDED


def rod_force(wall: WallParameters) -> float:
    return wall.tie_rods.pretension / wall.tie_rods.spacing if wall.tie_rods else 0.0


def resultant(
    wall: WallParameters, unit_weight: float, loading: Loading, height: float, reach: float, slope: float = 0.0
) -> Resultant:
    """The loads on a block with `height` of face and `reach` of top, whose base rises backwards at `slope`.

    The old wall pushes on the block's back face, if it has one.
    """
    rise = reach * slope
    back = height - rise
    weights = (  # force, x, y
        (unit_weight * reach * back, reach / 2, rise + back / 2),
        (unit_weight * reach * rise / 2, reach / 3, 2 * rise / 3),
        (wall.slab.unit_weight * wall.slab.thickness * reach, reach / 2, height),
        (wall.facing.unit_weight * wall.facing.thickness * height, 0.0, height / 2),
    )
    down = [(loading.gravity * weight, x) for weight, x, _ in weights] + [(loading.traffic * reach, reach / 2)]
    if wall.tie_rods and (head := wall.tie_rods.position * wall.width) <= reach * (1 + 1e-9):
        down.append((rod_force(wall), head))
    outward = [(loading.kh * weight, y) for weight, _, y in weights]
    outward += [(loading.impact, height), (wall.old_wall.pressure(back) * back / 2, rise + back / 3)]
    return Resultant(
        down=sum(force for force, _ in down),
        outward=sum(force for force, _ in outward),
        restoring=sum(force * x for force, x in down),
        overturning=sum(force * y for force, y in outward),
    )


def eccentricity(base: Resultant, width: float) -> float:
    """From the middle of the base, as a share of the width. From one half on, the block topples."""
    return ratio(abs(base.down * width / 2 - base.restoring + base.overturning), base.down * width)


def toe_stress(base: Resultant, width: float) -> float:
    """The peak of a linear pressure that takes no tension."""
    offset = eccentricity(base, width)
    if offset <= 1 / 6:
        return base.down / width * (1 + 6 * offset)
    return 2 * base.down / (3 * width * (0.5 - offset)) if offset < 0.5 else math.inf


def bearing(base: Resultant, width: float, rock: MohrCoulomb) -> float:
    """The factor of safety of a surface strip, with Vesic's factors on Meyerhof's effective width."""
    effective = width * (1 - 2 * eccentricity(base, width))
    if effective <= 0:
        return 0.0
    friction = math.radians(max(rock.friction, 1e-4))  # the factors tend to the undrained ones
    tangent = math.tan(friction)
    nq = math.exp(min(math.pi * tangent, 100.0)) * math.tan(math.pi / 4 + friction / 2) ** 2
    upright = max(1 - base.outward / (base.down + effective * rock.cohesion / tangent), 0.0)
    from_cohesion = rock.cohesion * (nq * upright**2 - 1) / tangent  # c Nc ic
    from_weight = rock.unit_weight * effective * (nq + 1) * tangent * upright**3
    return ratio((from_cohesion + from_weight) * effective, base.down)


def plane_safety(wall: WallParameters, fill: MohrCoulomb, loading: Loading, height: float, angle: float) -> float:
    """On the plane that rises into the wall at `angle` degrees, from `height` below the top of the face."""
    sine, cosine = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    length = min(wall.width / cosine, height / sine if sine else math.inf)
    wedge = resultant(wall, fill.unit_weight, loading, height, length * cosine, sine / cosine)
    normal = wedge.down * cosine - wedge.outward * sine
    strength = fill.cohesion * length + normal * math.tan(math.radians(fill.friction))
    in_tension = UNBOUNDED if fill.tension is None else ratio(fill.tension * length, -normal)
    return min(ratio(strength, wedge.down * sine + wedge.outward * cosine), in_tension)


def planes(wall: WallParameters, fill: MohrCoulomb) -> list[tuple[float, float]]:
    """Heights and angles: a fan from the toe and from every lift."""
    flattest = min(fill.friction, STEEPEST)
    found = []
    for height in np.arange(wall.height, min(wall.lift, wall.height) / 2, -wall.lift).tolist():
        angles = np.linspace(flattest, STEEPEST, 103).tolist()
        if wall.tie_rods:  # the factor jumps where the wedge first takes in the rods' heads
            angles.append(math.degrees(math.atan2(height, wall.tie_rods.position * wall.width)))
        found += [(height, angle) for angle in angles if flattest <= angle <= STEEPEST]
    return found


def checks(wall: WallParameters, materials: Mapping[str, Material], units: Units) -> list[Check]:
    fill, rock = dry_material(wall, materials, "fill"), dry_material(wall, materials, "rock")
    grip = math.tan(math.radians(min(fill.friction, rock.friction)))
    fan = planes(wall, fill)
    found = []
    for case, safety in SAFETY.items():
        loads = loadings(wall, case)
        bases = [resultant(wall, fill.unit_weight, loading, wall.height, wall.width) for loading in loads]
        peak = min(max(toe_stress(base, wall.width) for base in bases), UNBOUNDED * wall.ucs)
        internal = min(plane_safety(wall, fill, loading, *plane) for loading in loads for plane in fan)
        found += [
            Check(f"{case} sliding", min(ratio(grip * base.down, base.outward) for base in bases), safety, True),
            Check(f"{case} overturning", min(ratio(base.restoring, base.overturning) for base in bases), safety, True),
            Check(f"{case} bearing", min(bearing(base, wall.width, rock) for base in bases), BEARING_SAFETY, True),
            Check(f"{case} eccentricity", max(eccentricity(b, wall.width) for b in bases), ECCENTRICITY[case], False),
            Check(f"{case} toe stress", peak, CRACKING * wall.ucs, False),
            Check(f"{case} internal planes", internal, safety, True),
        ]
    return found
