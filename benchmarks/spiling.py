"""S. Bang, "Analysis of a Spiling Reinforcement System in Soft-Ground Tunneling". Movements are in inches.

The paper leaves these open, so they are assumed, alike in every row:
unit weight 130 pcf (120 for soil 3); K0 = nu / (1 - nu); half-width 100 ft; base 50 ft under the centre;
4 in of shotcrete at 3e6 psi in every "reinforced" case, in place before any movement; spiles at 3 ft unless stated,
of 29e6 psi steel in 3e6 psi grout; unloading while the stress level is under its past maximum; a gauge of 5 ft.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from benchmarks.rows import Row, at_most, between, labelled, near, note, spanned, warm_seconds
from benchmarks.tables import model_of

SHARED = dict(model="duncan_wong", failure_ratio=0.7, poisson=0.3)
SOILS = {  # Table 1
    "soil 1": dict(
        unit_weight=130, modulus_number=200, unloading_number=330, exponent=0.6, cohesion="2.778 psi", friction=33
    ),
    "soil 3": dict(
        unit_weight=120, modulus_number=60, unloading_number=153, exponent=0.45, cohesion="0.694 psi", friction=30
    ),
}
SPILES = dict(
    spacing=3,
    inclination=30,
    length=20,
    bar_diameter="1 in",
    hole_diameter="4 in",
    bar_young="29e6 psi",
    grout_young="3e6 psi",
)
LINING = dict(thickness="4 in", young="3e6 psi", poisson=0.2)
TUNNEL = dict(soil="soil 1", depth=50, diameter=20, half_width=100, base_depth=50, spiles=SPILES, lining=LINING)
MODEL = model_of(units="US", materials={name: SHARED | soil for name, soil in SOILS.items()}, tunnel=TUNNEL)

TABLE_2 = {  # crown, invert, and from the text the vertical and horizontal distortion in percent
    "unreinforced": (-4.439, 1.4, 1.25, 0.79),
    "reinforced": (-0.5734, 0.7214, 0.12, 0.065),
}
TABLE_3 = {5: (-2.37, 1.78), 4: (-2.29, 1.76), 3: (-2.19, 1.74), 2: (-1.65, 1.65)}
QUANTITIES = ("crown", "invert", "vertical distortion %", "horizontal distortion %")
TOLERANCE = 0.2
BARE = {"tunnel.spiles": None, "tunnel.lining": None}


def run(changes: dict[str, Any]) -> dict[str, Any]:
    summary = MODEL.replace(changes).solve().summary()
    tunnel = summary["tunnel"]
    values = (
        12 * tunnel["crown"],
        12 * tunnel["invert"],
        100 * tunnel["vertical_distortion"],
        100 * tunnel["horizontal_distortion"],
    )
    return (
        summary["stages"][-1]
        | dict(zip(QUANTITIES, values, strict=True))
        | {"settlement": 12 * tunnel["max_settlement"]}
    )


def reduction(before: float, after: float) -> float:
    return 100 * (1 - after / before)


def table_2() -> Iterator[Row]:
    runs = {"unreinforced": run(BARE), "reinforced": run({})}
    for case, printed in TABLE_2.items():
        for quantity, value, source in zip(QUANTITIES, printed, ("Table 2", "Table 2", "text", "text"), strict=True):
            yield near(f"{case}: {quantity}", value, f"Bang, {source}", runs[case][quantity], TOLERANCE)
    for quantity, value in (("crown", 87), ("invert", 48)):
        computed = reduction(runs["unreinforced"][quantity], runs["reinforced"][quantity])
        yield near(f"reduction %: {quantity}", value, "Bang, Table 2", computed, TOLERANCE)
    for case, result in runs.items():
        each = result["iterations"] / result["increments"]
        yield labelled("solver rule", between(f"{case}: iterations an increment", 4, 8, "Bang", each))
    others: dict[str, dict[str, Any]] = {
        "lining only": {"tunnel.spiles": None},
        "spiles only": {"tunnel.lining": None},
        "spiles only, w held at zero": {"tunnel.lining": None, "analysis": "plane_strain"},
        "unreinforced, in one increment": BARE | {"tunnel.steps": 1},
    }
    for case, changes in others.items():
        yield note(f"{case}: crown", run(changes)["crown"])


def table_3() -> Iterator[Row]:
    runs = {spacing: run({"tunnel.soil": "soil 3", "tunnel.spiles.spacing": spacing}) for spacing in TABLE_3}
    for spacing, printed in TABLE_3.items():
        for quantity, value in zip(QUANTITIES, printed, strict=False):
            yield near(
                f"soil 3 at {spacing} ft: {quantity}", value, "Bang, Table 3", runs[spacing][quantity], TOLERANCE
            )
    for quantity, value in (("settlement", 34), ("crown", 29), ("invert", 6)):
        computed = reduction(runs[4][quantity], runs[2][quantity])
        yield near(f"reduction % from 4 ft to 2 ft: {quantity}", value, "Bang, text", computed, TOLERANCE)


def inclinations() -> Iterator[Row]:
    runs = {angle: run({"tunnel.spiles.inclination": angle}) for angle in (10, 20, 30, 40, 50, 60)}
    for angle, result in runs.items():
        yield note(f"spiles at {angle} degrees: crown", result["crown"])
    yield near(
        "inclination with the least crown movement", 30, "Bang, text", max(runs, key=lambda a: runs[a]["crown"]), 0
    )
    for angle, value in ((20, 5), (40, 30)):
        computed = reduction(runs[angle][QUANTITIES[2]], runs[30][QUANTITIES[2]])
        yield near(
            f"vertical distortion: % less at 30 than at {angle} degrees", value, "Bang, text", computed, TOLERANCE
        )


def assumptions() -> Iterator[Row]:
    variations: dict[str, dict[str, Any]] = {
        "110 pcf": {"materials.soil 1.unit_weight": 110},
        "K0 = 0.6": {"materials.soil 1.k0": 0.6},
        "2 in lining": {"tunnel.lining.thickness": "2 in"},
        "30% released before lining": {"tunnel.relax": 0.3},
        "half-width 200 ft": {"tunnel.half_width": 200},
        "base at 100 ft": {"tunnel.base_depth": 100},
    }
    for case, changes in variations.items():
        yield note(f"reinforced, {case}: crown", run(changes)["crown"])
    # Only the inputs that the paper leaves out, and that act on a bare tunnel.
    readings = [{}, {"tunnel.steps": 1}, *(variations[case] for case in ("110 pcf", "K0 = 0.6", "base at 100 ft"))]
    bare = [run(BARE | changes) for changes in (*readings, variations["110 pcf"] | {"tunnel.steps": 1})]
    for quantity, value in zip(QUANTITIES[:2], TABLE_2["unreinforced"], strict=False):
        yield spanned(f"unreinforced: {quantity}", value, "Bang, Table 2", [each[quantity] for each in bare])
    gains = []
    for changes in (
        {},
        variations["2 in lining"],
        variations["30% released before lining"],
        {"analysis": "plane_strain"},
    ):
        wide, close = (run({"tunnel.soil": "soil 3", "tunnel.spiles.spacing": spacing} | changes) for spacing in (4, 2))
        gains.append(reduction(wide["crown"], close["crown"]))
    yield spanned("reduction % from 4 ft to 2 ft: crown", 29, "Bang, text", gains)


def numerics() -> Iterator[Row]:
    for case, changes in (("reinforced", {}), ("unreinforced", BARE)):
        default = run(changes)
        finer = run(changes | {"mesh.size": 0.5, "tunnel.steps": 2 * default["increments"]})
        yield at_most(
            f"{case}: crown change %, cells and increments halved", 3, abs(reduction(default["crown"], finer["crown"]))
        )
    yield at_most("reinforced: seconds, warm", 1, warm_seconds(lambda: MODEL.replace({}).solve().summary()))


def rows() -> Iterator[Row]:
    for part in (table_2, table_3, inclinations, assumptions, numerics):
        yield from part()
