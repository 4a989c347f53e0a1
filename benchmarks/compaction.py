"""Chmielewska & Wysocka, "Pressure on Retaining Walls from Compaction Effort" (2012).

The paper's tables were not available, so the references are its equations worked separately, and its conclusion.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from scipy.integrate import dblquad, quad

import fem
from benchmarks.rows import Row, at_least, at_most, near, note

ROLLER: dict[str, Any] = dict(weight=50, width=1, distance=0, unit_weight=20, friction=30)
# The sand is the paper's. The machine is assumed: a 100 kg vibrating plate whose edge touches the wall.
PLATE: dict[str, Any] = dict(weight=1, centrifugal_force=20, width=0.5, distance=0.25, unit_weight=17.66, friction=35)


def envelope() -> Iterator[Row]:
    wall, source = fem.compaction(6, **ROLLER), "equation 5, closed form"
    yield near("50 kN/m roller: locked-in pressure, kPa", 25.23, source, wall.locked_pressure, 0.001)
    yield near("50 kN/m roller: critical depth, m", 0.421, source, wall.critical_depth, 0.002)
    yield near("50 kN/m roller: influence depth, m", 3.785, source, wall.influence_depth, 0.001)
    yield near("6 m wall: active moment, kNm/m", 240, "equation 10", wall.active_moment, 1e-9)
    plateau = math.sqrt(2 * 50 * 20 / math.pi)
    kinks = plateau / 60, plateau * 3 / 20
    moment = quad(lambda z: (min(60 * z, plateau) - 20 * z / 3) * (6 - z), 0, kinks[1], points=kinks[:1])[0]
    yield near("6 m wall: compaction moment, kNm/m", moment, "equation 7, integrated", wall.compaction_moment, 1e-6)


def point_load(distance: float, height: float = 4) -> Iterator[Row]:
    def lever(z: float, y: float = 0) -> float:
        m, n, angle = distance / height, z / height, 1.1 * math.atan(y / distance)
        shape = 0.28 * n**2 / (0.16 + n**2) ** 3 if m <= 0.4 else 1.77 * (m * n) ** 2 / (m**2 + n**2) ** 3
        return shape * 21 / height**2 * math.cos(min(angle, math.pi / 2)) ** 2 * (height - z)

    half = PLATE["width"] / 2 + height
    for method, equation, moment in (
        ("point_load", 6, quad(lever, 0, height)[0]),
        ("averaged", 8, dblquad(lever, 0, half, 0, height)[0] / half),
    ):
        machine: dict[str, Any] = dict(PLATE, method=method, distance=distance)
        wall = fem.compaction(height, **machine)
        name = f"plate {distance} m from a {height} m wall: {method} moment, kNm/m"
        yield near(name, moment, f"equation {equation}, integrated", wall.compaction_moment, 1e-6)


def conclusion() -> Iterator[Row]:
    """That a light compactor's averaged moment is several times under the fill's: read here as a third or less."""
    source = "Chmielewska & Wysocka 2012, conclusion"
    for height in (3, 4, 5):
        canadian, peak, averaged = (
            fem.compaction(height, method=method, **PLATE).moment_ratio
            for method in ("envelope", "point_load", "averaged")
        )
        yield at_most(f"{height} m wall: averaged moment ratio", 1 / 3, averaged, source)
        yield note(f"{height} m wall: point_load moment ratio", peak)
        yield at_least(f"{height} m wall: envelope moment ratio", peak, canadian, "the paper puts it over point_load")


def rows() -> Iterator[Row]:
    for part in (envelope(), point_load(0.25), point_load(2), conclusion()):
        yield from part
