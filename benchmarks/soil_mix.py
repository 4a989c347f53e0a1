"""Dik's thesis on bar-reinforced soil-mix walls (TU Delft, 2017). Loads are in kN and depths in m.

Its figures are lost, so the geometry is assumed. AA': a block 300 mm deep, with the arc's 250 mm landing between the
stirrup's leg and the far corner; springs and the auxiliary support on the face that the other leg leaves by. BB': the
diagonal aimed at a fixed bar 50 mm above the springs. 3D: that plan on that bed, under that diagonal. The springs are a
metre long and the bond is 1 MPa. Cracks are fixed and the cells are the thesis's size, as it states. The thesis stops
where its iteration diverges; here a failure load is the top of a curve.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from benchmarks import soil_mix_quantities
from benchmarks.rows import Label, Row, at_least, at_most, labelled, near, note, spanned, warm_seconds
from benchmarks.tables import model_of

MIX = dict(model="cemented", unit_weight=20, compressive_strength=5000, cracks="fixed")
TABLES: dict[str, Any] = dict(
    materials=dict(mix=MIX), soil_mix=dict(material="mix", radius=0.05, stirrup_length=1.1, spacing=0.15, factor=1)
)
MODEL = model_of(**TABLES)
LENGTHS = (1.1, 0.75, 0.4)
TABLE_4_3 = {  # radius in bar diameters: first crack and failure at each stirrup length
    2: ((23.8, 35.7), (19.4, 39.5), (16.6, 41.9)),
    5: ((40.1, 58.5), (32.4, 53.0), (30.3, 54.6)),
    7: ((None, 59.7), (None, 55.6), (None, 57.3)),
    10: ((None, 54.5), (None, 55.5), (None, 55.7)),
}
# Tables 4.4 to 4.6, by spacing: first crack, failure, tie ratio, tie force, cracked length in mm.
ELEVATIONS = {0.05: (1.5, 4.6, 0.15, 0.68, 68), 0.15: (1.8, 6.6, 0.22, 1.17, 117), 0.25: (1.8, 5.5, 0.23, 1.15, 115)}
# The tie ratio is the thesis's equation 4.1. The tie's force and length are the failure load times a constant.
STRUT_AND_TIE: dict[str, Label] = {"tie_ratio": "arithmetic", "tie_force": "derived", "cracked_length": "derived"}
TABLE_4_7 = {  # by radius in diameters and spacing in mm: first crack, failure, and the plane that governs
    (2, 50): (32.3, 50.0, "AA"), (2, 150): (38.8, 58.6, "BB"), (2, 250): (32.2, 44.0, "BB"),
    (5, 50): (41.4, 58.6, "AA"), (5, 150): (47.4, 70.7, "BB"), (5, 250): (44.0, 52.0, "BB"),
    (7, 50): (53.7, 74.4, "AA"), (7, 150): (55.4, 71.5, "BB"), (7, 250): (44.0, 55.8, "BB"),
    (10, 50): (37.4, 73.3, None), (10, 150): (43.1, 63.8, "BB"), (10, 250): (44.0, 47.0, "BB"),
}  # fmt: skip
LAYOUTS = (("leg",), ("leg", "cover"), ("leg", "end"))
TABLE_4_8 = {5: (2, 150), 10: (5, 250), 15: (5, 150), 20: (7, 150), 25: (7, 100), 30: (7, 50)}
TABLE_VI_1 = {2: (13.40, 0.51), 5: (33.49, 0.51), 10: (66.98, 0.51)}
TOLERANCE = 0.25


@cache
def section(name: str, size: float | None = None, cracks: str = "fixed", **keys: Any) -> dict[str, Any]:
    changes = {f"soil_mix.{key}": value for key, value in keys.items()} | {
        "mesh.size": size,
        "materials.mix.cracks": cracks,
    }
    start, summary = (
        time.perf_counter(),
        MODEL.replace(changes | {"soil_mix.section": name}).solve(progress=False).summary(),
    )
    curve = summary["stages"][0].get("curve", {}).get("factor", [1])
    return summary["soil_mix"].get(name, {}) | {
        "fall": 100 * (1 - curve[-1] / max(curve)),
        "seconds": time.perf_counter() - start,
    }


def sections() -> Iterator[Row]:
    falls: list[float] = []
    capacity: dict[int, float] = {}
    for radius, printed in TABLE_4_3.items():
        for length, (first, failure) in zip(LENGTHS, printed, strict=True):
            found, name = (
                section("AA", radius=radius / 100, stirrup_length=length),
                f"AA' {radius} diameters, {length} m",
            )
            computed = found.get("first_crack_load")
            yield (
                near(f"{name}: first crack", first, "Table 4.3", computed, TOLERANCE)
                if first
                else note(f"{name}: first crack (none in the thesis)", computed)
            )
            yield near(f"{name}: failure", failure, "Table 4.3", found.get("failure_load"), TOLERANCE)
            falls.append(found["fall"])
            capacity[radius] = capacity.get(radius, 0) + found.get("failure_load", np.nan) / 3
    for wide, tight, printed_gain in ((5, 2, 1.42), (10, 5, 1.0)):
        gain = capacity[wide] / capacity[tight]
        name = f"AA': mean failure load at {wide} diameters over {tight}"
        yield near(name, printed_gain, "Table 4.3", None if np.isnan(gain) else gain, 0.1)
    for length in LENGTHS:
        shares = section("AA", radius=0.05, stirrup_length=length).get("reaction_shares", {})
        yield near(
            f"AA' {length} m: share on the auxiliary support",
            0.225,
            "section 4.4: 20 to 25%",
            shares.get("auxiliary"),
            TOLERANCE,
        )
    for spacing, row in ELEVATIONS.items():
        found = section("BB", spacing=spacing)
        found = found | found.get("strut_and_tie", {})
        keys = ("first_crack_load", "failure_load", "tie_ratio", "tie_force", "cracked_length")
        for key, value, table, scale in zip(
            keys, row, ("4.4", "4.4", "4.5", "4.6", "4.6"), (1, 1, 1, 1, 1000), strict=True
        ):
            computed = found.get(key) and scale * found[key]
            check = near(f"BB' {spacing} m: {key}", value, f"Table {table}", computed, TOLERANCE)
            yield labelled(STRUT_AND_TIE[key], check) if key in STRUT_AND_TIE else check
        falls.append(found["fall"])
    yield labelled("solver rule", at_least("least fall after the peak in the 15 sections, %", 5, min(falls)))


def _corner(radius: int, spacing: int, **keys: Any) -> dict[str, Any]:
    return section("3D", radius=radius / 100, spacing=spacing / 1000, **keys)


def corners() -> Iterator[Row]:
    for (radius, spacing), (first, failure, plane) in TABLE_4_7.items():
        found, name = _corner(radius, spacing), f"3D, {radius} diameters at {spacing} mm"
        yield near(f"{name}: first crack", first, "Table 4.7", found.get("first_crack_load"), TOLERANCE)
        yield near(f"{name}: failure", failure, "Table 4.7", found.get("failure_load"), TOLERANCE)
        level = {"AA": 0, "BB": 1}.get(found.get("governing_plane", ""))
        governs = f"{name}: BB' governs (1 is yes)"
        yield near(governs, int(plane == "BB"), "Table 4.7", level, 0) if plane else note(governs, level)
        yield note(
            f"{name}: share on the fictitious supports",
            found.get("reaction_shares", {}).get("auxiliary"),
            "0.2 to 0.25",
        )
        yield note(
            f"{name}: failure without them", _corner(radius, spacing, fictitious_supports=False).get("failure_load")
        )
    yield at_most("3D: seconds for the slowest", 120, max(_corner(*case)["seconds"] for case in TABLE_4_7))


def guidelines() -> Iterator[Row]:
    """By the thesis's rule, which is the first crack with no factor, and by ours. Its 100 mm lies between two cases."""
    for rule, key, factor in (
        ("first crack", "depth_at_first_crack", 1.0),
        ("failure over 1.5", "depth_at_failure", 1.5),
    ):
        depths = {case: (_corner(*case).get(key) or 0.0) / factor for case in TABLE_4_7}
        depths |= {
            (radius, 100): (depths[radius, 50] * 50 + depths[radius, 150] * 150) / 200 for radius, _ in TABLE_4_7
        }
        for depth, case in TABLE_4_8.items():
            yield at_least(
                f"{rule}: the depth for {case[0]} diameters at {case[1]} mm", depth, depths[case], "Table 4.8"
            )
            reaching = sorted((-spacing, radius) for (radius, spacing), reach in depths.items() if reach >= depth)
            best = f"with {reaching[0][1]} diameters" if reaching else "none reaches it"
            yield note(f"{rule}: our spacing for {depth} m", -reaching[0][0] if reaching else None, best)


def ranges() -> Iterator[Row]:
    """The failure loads that other readings of what the thesis leaves unstated would give."""
    for radius in (2, 5):
        loads = [
            section("AA", radius=radius / 100, stirrup_length=1.1, spring_faces=each).get("failure_load")
            for each in LAYOUTS
        ]
        for layout, load in zip(LAYOUTS, loads, strict=True):
            yield note(f"AA' {radius} diameters, springs on the {' and '.join(layout)}: failure", load)
        yield spanned(f"AA' {radius} diameters, by the springs' layout", TABLE_4_3[radius][0][1], "Table 4.3", loads)
    for spacing, row in ELEVATIONS.items():
        loads = [
            section("BB", spacing=spacing, **more).get("failure_load")
            for more in ({}, dict(confinement=200), dict(cover=0.045))
        ]
        yield spanned(f"BB' {spacing} m, by the confinement and the bar's depth", row[1], "Table 4.4", loads)
    for case in ((2, 50), (5, 150)):
        loads = [
            _corner(*case, **more).get("failure_load") for more in ({}, dict(bond_stress=500), dict(bond_stress=2500))
        ]
        yield spanned(f"3D, {case[0]} diameters at {case[1]} mm, by the bond", TABLE_4_7[case][1], "Table 4.7", loads)


def beam(strength: float) -> tuple[float, float]:
    """The load and deflection at the first crack in half of a beam 4.3 m long, 1.2 m wide and 0.6 m deep."""
    stage = model_of(
        analysis="plane_stress",
        materials=dict(mix=MIX | dict(unit_weight=0, poisson=0.35, compressive_strength=1000 * strength)),
        regions=dict(
            beam=dict(material="mix", polygon=[[0, 0], [2.15, 0], [2.15, 0.6], [0, 0.6]]),
            soffit=dict(material="mix", polygon=[[0, 0], [0.3, 0], [0.3, 0.04], [0, 0.04]], size=0.02),
        ),
        mesh=dict(size=0.1),
        supports=dict(middle=dict(line=[[0, 0], [0, 0.6]], fix="x"), end=dict(line=[[2.15, 0], [2.15, 0.6]], fix="y")),
        loads=dict(jack=dict(line=[[0, 0.6], [0.05, 0.6]], pressure=1 / (0.1 * 1.2))),
        safety=dict(load="jack", until=0.9),
    ).solve().summary()["stages"][0]  # fmt: skip
    return stage["first_crack"], 1000 * stage["curve"]["movement"][
        int(np.argmax(np.array(stage["curve"]["factor"]) > 0))
    ]


def beams() -> Iterator[Row]:
    for strength, (load, deflection) in TABLE_VI_1.items():
        computed = beam(strength)
        yield near(f"beam of {strength} MPa: cracking load", load, "Table VI.1, theory", computed[0], 0.05)
        yield near(
            f"beam of {strength} MPa: deflection in mm, with shear", deflection, "Table VI.1, theory", computed[1], 0.1
        )


def numerics() -> Iterator[Row]:
    coarse, fine = (_corner(5, 150, **more).get("failure_load") for more in ({}, dict(size=0.025)))
    yield at_most("3D: change % of the peak with cells of 25 mm", 10, coarse and fine and 100 * abs(fine / coarse - 1))
    for name, keys in (("AA", dict(radius=0.05, stirrup_length=1.1)), ("BB", dict(spacing=0.15))):
        usual, finer = (section(name, **keys, **more).get("failure_load") for more in ({}, dict(size=0.005)))
        yield at_most(
            f"{name}': change % of the peak with cells halved", 10, usual and finer and 100 * abs(finer / usual - 1)
        )
        yield note(
            f"{name}' with rotating cracks: failure", section(name, cracks="rotating", **keys).get("failure_load")
        )
        yield note(
            f"{name}' under 200 kPa of confinement: failure", section(name, confinement=200, **keys).get("failure_load")
        )
        yield at_most(
            f"{name}': seconds, warm", 15, warm_seconds(MODEL.replace({"soil_mix.section": name}).solve, repeats=1)
        )


CASES = dict(
    sections=sections, corners=corners, guidelines=guidelines, ranges=ranges, beams=beams, numerics=numerics,
    quantities=soil_mix_quantities.rows,
)  # fmt: skip
PARTS = tuple(CASES)


def rows(*parts: str) -> Iterator[Row]:
    for part in parts or PARTS:
        yield from CASES[part]()
