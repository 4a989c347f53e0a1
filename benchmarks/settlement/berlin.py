"""The triple-anchored wall in Berlin sand (Schweiger's benchmark), with the inputs of ZSoil's published example."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from itertools import pairwise

import fem
from benchmarks.random_models import Tables, box
from benchmarks.rows import Row, at_most, near, note
from benchmarks.tables import model_of

WALL = [[30, 0], [30, -32]]
FLOORS, PUMPED = (-4.8, -9.3, -14.35, -16.8), (-4.8, -9.3, -14.35, -17.9)
ANCHORS = (
    (-4.3, 11.8, 2.3, 768),
    (-8.8, 15.3, 1.35, 945),
    (-13.85, 15.8, 1.35, 980),
)  # head, free length, spacing, force
BONDED, DIP, SOURCE = 8, math.radians(27), "ZSoil, from plots"
# After each dig but the first: the wall's movement and the settlement in mm, its moments, and the anchors' forces.
PUBLISHED = {
    "dig 2": (9.2, 4.9, (-320,), (835,)),
    "dig 3": (27.1, 13.5, (-856, 468), (778, 1062)),
    "dig 4": (33.6, 19.5, (-620, 415), (765, 1020, 1003)),
}


def _sand(e50: float, eoed: float, e0: float, friction: float, dilation: float, k0: float) -> Tables:
    stiffness = dict(e50=1e3 * e50, eoed=1e3 * eoed, eur=4e3 * e50, exponent=0.5, g0=1e3 * e0 / 2.4, gamma07=2e-4)
    strength = dict(cohesion=1, friction=friction, dilation=dilation)
    return dict(model="hardening_soil", unit_weight=16, saturated_unit_weight=20, k0=k0) | stiffness | strength


def _anchor(head: float, free: float, spacing: float, force: float) -> Tables:
    line = [[30, head], [30 + (free + BONDED) * math.cos(DIP), head - (free + BONDED) * math.sin(DIP)]]
    bar = dict(line=line, young="210 GPa", area="1500 mm2", spacing=spacing, head="wall")
    return bar | dict(free_length=free, pretension=force, bond=dict(strength=math.pi * 0.15 * 500))


def model(friction: float = 28) -> fem.Model:
    """The wall's weight is unstated. It is taken as that of concrete, less the sand that it replaces."""
    regions = dict(
        lower=dict(material="lower", polygon=box(0, -90, 120, -20)),
        upper=dict(material="upper", polygon=box(0, -20, 120, 0)),
        sealed=dict(material="lower", polygon=box(0, -31, 30, -20)),
        floor=dict(material="upper", polygon=box(0, -20, 30, FLOORS[-1])),
    )
    stages: list[Tables] = [dict(name="in situ", initial="k0"), dict(name="wall", add=["wall", "joint"])]
    for number, (top, floor) in enumerate(pairwise([0, *FLOORS]), start=1):
        regions[f"pit {number}"] = dict(material="upper", polygon=box(0, floor, 30, top))
    pit = [name for name in regions if name not in ("lower", "upper")]
    for number, level in enumerate(PUMPED, start=1):
        water = dict(regions={name: [[0, level]] for name in pit})
        stages.append(dict(name=f"pump {number}", water=water, reset=number == 1))
        stages.append(dict(name=f"dig {number}", remove=[f"pit {number}"]))
        stages += [dict(name=f"anchor {number}", add=[f"row {number}"])] * (number <= len(ANCHORS))
    return model_of(
        materials=dict(upper=_sand(45, 45, 405, 35, 5, 0.43), lower=_sand(75, 67.5, 675, 38, 6, 0.38)),
        regions=regions,
        water=dict(table=[[0, -3]], unit_weight=10),
        beams=dict(wall=dict(line=WALL, axial_stiffness=3e7 * 0.8, bending_stiffness=3e7 * 0.8**3 / 12, weight=4)),
        interfaces=dict(joint=dict(line=WALL, friction=friction)),
        cables={f"row {number}": _anchor(*row) for number, row in enumerate(ANCHORS, start=1)},
        stages=stages,
    )


def rows() -> Iterator[Row]:
    start = time.process_time()
    results = model().solve(progress=False)
    seconds = time.process_time() - start
    for name, (movement, settlement, moments, forces) in PUBLISHED.items():
        stage = results.stage(name)
        summary, behind = stage.summary(), stage.along("uy", [(30.01, 0), (120, 0)], count=400)[1]
        wall = summary["beams"]["wall"]
        yield near(f"Berlin, {name}: wall's movement, mm", movement, SOURCE, -1000 * wall["min_ux"], 0.2)
        yield near(f"Berlin, {name}: settlement, mm", settlement, SOURCE, -1000 * behind.min(), 0.2)
        for moment, found in zip(moments, (-wall["max_moment"], -wall["min_moment"]), strict=False):
            yield near(f"Berlin, {name}: moment, kNm/m", moment, SOURCE, found, 0.2)
        for number, force in enumerate(forces, start=1):
            yield near(
                f"Berlin, {name}: anchor {number}, kN",
                force,
                SOURCE,
                summary["cables"][f"row {number}"]["max_force"],
                0.2,
            )
    other = model(friction=math.degrees(math.atan(0.6 * math.tan(math.radians(35))))).solve(progress=False).stage()
    wall = other.summary()["beams"]["wall"]
    yield note("Berlin, with the wall's friction read as 0.6 tan(phi): last movement, mm", -1000 * wall["min_ux"])
    yield note("Berlin, with the wall's friction read as 0.6 tan(phi): last moment", -wall["min_moment"])
    yield at_most("Berlin: seconds", 60, seconds)
    yield note("Berlin: iterations", sum(stage["iterations"] for stage in results.summary()["stages"]))
