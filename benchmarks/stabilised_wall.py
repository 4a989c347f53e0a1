"""Oliveira, Badelow, Wong & Gorman, "Design and Construction of a Cement Stabilised-Shored Reinforced Soil Wall", Table
2. Movements are in mm and stresses in kPa, averaged over a square of 1 m.

The paper leaves these open, so they are assumed, alike in every row: fill of 22 and rock of 23 kN/m3; 17 m of rock;
no dilation; 10 mm of slip from peak to residual, and a fracture energy of 20 N/m; 50 x 6 mm straps at 0.75 x 0.5 m;
40 mm rods at three quarters of the width; an old wall of 20 kN/m3 and 30 degrees, standing before the new one is built.
The rock's cohesion, printed as 250 MPa, is read as 250 kPa.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

import fem
from benchmarks.rows import Row, at_least, at_most, near, note, spanned, warm_seconds

COULOMB = dict(model="mohr_coulomb", poisson=0.25, young=1e6)
SOFTENING = dict(residual_cohesion=80, softening_slip=0.01, tension=100, fracture_energy=0.02)
TABLES: dict[str, Any] = dict(
    materials=dict(
        fill=COULOMB | SOFTENING | dict(unit_weight=22, friction=34, cohesion=800),
        rock=COULOMB | dict(unit_weight=23, friction=35, cohesion=250),
    ),
    wall=dict(
        fill="fill", rock="rock", ucs=3000, height=17, width=5.95, straps=dict(horizontal_spacing=0.5), tie_rods={}
    ),
)
LOW_BOUND_TABLES = TABLES | dict(
    materials=TABLES["materials"] | dict(fill=TABLES["materials"]["fill"] | dict(young=3.5e5, cohesion=250)),
    wall=TABLES["wall"] | dict(ucs=1000),
)
CHARACTERISTIC, LOW_BOUND = fem.Model(**TABLES), fem.Model(**LOW_BOUND_TABLES)

QUANTITIES = {"top_horizontal": 1000, "top_vertical": 1000, "max_compression": 1, "max_tension": 1}
CASES = ("construction", "service", "impact", "earthquake")
TABLE_2: dict[str, tuple[fem.Model, list[tuple[float, ...]]]] = {
    "low bound": (LOW_BOUND, [(0, 1, 500, 20), (18, 5, 1000, 0), (25, 6, 1160, 15), (26, 6, 1140, 33)]),
    "characteristic": (CHARACTERISTIC, [(0, 1, 520, 0), (11, 2.5, 1050, 0), (15, 4, 1200, 25), (16, 4, 1300, 30)]),
}
TOLERANCE = 0.35
PRINTED_TO = (0.5, 0.5, 5, 5)  # a printed zero stands for anything under this
NO_SAFETY = {"wall.safety": False}


def run(model: fem.Model, changes: dict[str, Any] | None = None) -> dict[str, Any]:
    return model.replace(changes or {}).solve().summary()["wall"]


def value(wall: dict[str, Any], case: str, quantity: str) -> float | None:
    return QUANTITIES.get(quantity, 1) * wall["cases"][case][quantity] if case in wall["cases"] else None


def table_2() -> Iterator[Row]:
    for material, (model, printed) in TABLE_2.items():
        wall = run(model)
        for case, row in zip(CASES, printed, strict=True):
            for quantity, reference, precision in zip(QUANTITIES, row, PRINTED_TO, strict=True):
                name, computed = f"{material}, {case}: {quantity}", value(wall, case, quantity)
                if reference:
                    yield near(name, reference, "Table 2", computed, TOLERANCE)
                else:
                    agrees = computed is not None and abs(computed) <= precision
                    yield Row(name, 0, f"Table 2; a zero is taken as within {precision}", computed, None, agrees)
        for case in ("impact", "earthquake"):
            yield note(f"{material}, {case}: m2 of fill that has yielded", value(wall, case, "yielded_area"))
        yield note(f"{material}: the toe yields in the earthquake (1 is yes)", value(wall, "earthquake", "toe_yielded"))
        yielded = value(wall, "impact", "toe_yielded")
        yield near(
            f"{material}: the toe yields by the impact (1 is yes)",
            int(material == "low bound"),
            "Figure 6 and text",
            yielded,
            0,
        )
        yield at_least(f"{material}: static factor of safety", 2, wall.get("static_factor_of_safety"))
        yield at_least(f"{material}: seismic factor of safety", 1.2, wall.get("seismic_factor_of_safety"))


def assumptions() -> Iterator[Row]:
    variations: dict[str, dict[str, Any]] = {
        "fill of 20 kN/m3": {"materials.fill.unit_weight": 20},
        "34 m of rock": {"wall.rock_depth": 34},
        "6 m of rock": {"wall.rock_depth": 6},
        "a third of the straps": {"wall.straps.horizontal_spacing": 1.5},
        "no tie-rods": {"wall.tie_rods": None},
        "tie-rods on the centre line": {"wall.tie_rods.position": 0.5},
        "a facing as stiff as concrete": {"wall.facing.axial_stiffness": 4.2e6},
        "3 mm of slip to the residual": {"materials.fill.softening_slip": 0.003},
        "creep at 33% of the active pressure": {"wall.old_wall.transfer": 0.33},
    }
    walls = {name: run(LOW_BOUND, changes | NO_SAFETY) for name, changes in variations.items()}
    for name, wall in walls.items():
        for case in ("service", "earthquake"):
            yield note(f"low bound, {name}: {case} top_horizontal", value(wall, case, "top_horizontal"))
    del walls["no tie-rods"]  # the paper has them
    for case, printed in zip(CASES[1:], TABLE_2["low bound"][1][1:], strict=True):
        for quantity, reference in zip(QUANTITIES, printed[:3], strict=False):
            yield spanned(
                f"low bound, {case}: {quantity}",
                reference,
                "Table 2",
                [value(each, case, quantity) for each in walls.values()],
            )


def foundation() -> Iterator[Row]:
    """A load's movement is a / E + b over the two fills: a is the wall's own bending, and b is its foundation's
    part."""
    moduli, ours = np.array([350.0, 1000.0]), [run(model, NO_SAFETY) for model, _ in TABLE_2.values()]
    moved = {
        "paper": np.array([[row[0] for row in printed] for _, printed in TABLE_2.values()]),
        "ours": np.array([[value(wall, case, "top_horizontal") for case in CASES] for wall in ours], dtype=float),
    }
    for index, case in ((1, "service"), (2, "impact")):
        (a, b), computed = (np.polyfit(1 / moduli, each[:, index] - each[:, index - 1], 1) for each in moved.values())
        yield near(f"{case}: the wall's bending, a in mm MPa", a, "Table 2", computed[0], TOLERANCE)
        yield near(f"{case}: the foundation's part, b in mm", b, "Table 2", computed[1], TOLERANCE)
    height, width, active = 17, 5.95, np.tan(np.radians(30)) ** 2
    quake, creep = 0.14 * 22 * width * height**2 / 2, 0.2 * active * 20 * height**3 / 6
    yield note("the moment at the base from the earthquake, over that from the creep pressure", quake / creep)
    for name, each in moved.items():
        service, earthquake = each[0, 1] - each[0, 0], each[0, 3] - each[0, 1]
        yield note(
            f"{name}, low bound: the movement that the earthquake adds, over that of service", earthquake / service
        )


def numerics() -> Iterator[Row]:
    default, finer = run(CHARACTERISTIC), run(CHARACTERISTIC, {"mesh.size": 0.25})
    pairs = {
        f"{case} top_horizontal": [value(wall, case, "top_horizontal") for wall in (default, finer)]
        for case in CASES[1:]
    }
    pairs |= {
        key: [default.get(key), finer.get(key)] for key in ("static_factor_of_safety", "seismic_factor_of_safety")
    }
    for name, (coarse, fine) in pairs.items():
        yield at_most(f"cells halved, change %: {name}", 5, coarse and fine and 100 * abs(fine / coarse - 1))
    yield at_most(
        "all stages and both factors: seconds, warm", 30, warm_seconds(lambda: run(CHARACTERISTIC), repeats=1)
    )


CHECKS = dict(table_2=table_2, assumptions=assumptions, foundation=foundation, numerics=numerics)
PARTS = tuple(CHECKS)


def rows(*parts: str) -> Iterator[Row]:
    for part in parts or PARTS:
        yield from CHECKS[part]()
