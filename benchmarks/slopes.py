"""Factors of safety of published slopes, on default meshes. The inputs and published values are second-hand, as
compiled in the verification pages of xslope 1.1.1 (Dawson's are from memory).

Dilation is 0 unless stated, so each case has two factors, and both are printed as a user gets them. The associated
factor is judged against the published value and against an independent calculation. Davis's factor, which terrafem
reports as `factor_of_safety`, is judged against the same calculation on Davis's strengths. That is a log-spiral upper
bound in dry, uniform ground, and Bishop's slices where there are layers or water. Neither has a tension cut-off.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import fem
from benchmarks.independent import log_spiral, slices
from benchmarks.rows import Row, at_most, between, exactly, labelled, near, note, warm_seconds
from benchmarks.tables import model_of

Polygon = list[tuple[float, float]]
STAGES = [dict(name="gravity", initial="gravity"), dict(name="safety", safety=True)]
SPIRAL, SLICES = "log-spiral bound", "Bishop's slices"
# A spiral is within about 1% of the true limit, and a default mesh within another 1%. Methods of slices differ by more.
PUBLISHED_TOLERANCE, TOLERANCES = 0.03, {SPIRAL: 0.02, SLICES: 0.03}


def soil(unit_weight: float, cohesion: float, friction: float, **more: Any) -> dict[str, Any]:
    strength = dict(unit_weight=unit_weight, cohesion=cohesion, friction=friction)
    return dict(model="mohr_coulomb", young=1e5, poisson=0.3) | strength | more


def cut_off(unit_weight: float, cohesion: float, friction: float, **more: Any) -> dict[str, Any]:
    return soil(unit_weight, cohesion, friction, young=5e4, poisson=0.4, tension=cohesion, **more)


def ground(*layers: tuple[dict[str, Any], Polygon], **tables: Any) -> fem.Model:
    materials = {f"soil {i}": material for i, (material, _) in enumerate(layers)}
    regions = {f"layer {i}": dict(material=f"soil {i}", polygon=polygon) for i, (_, polygon) in enumerate(layers)}
    return model_of(materials=materials, regions=regions, **dict(stages=STAGES) | tables)


@dataclass(frozen=True)
class Case:
    name: str
    source: str
    model: fem.Model
    low: float
    high: float | None = None  # where the source gives a range
    key: str = "factor_of_safety"
    method: str = ""  # SPIRAL or SLICES, which need the ground's profile
    profile: Polygon = field(default_factory=list)
    obstacle: str = ""  # why neither method can give Davis's factor


FIRST: Polygon = [(0, 0), (32, 0), (12, 10), (0, 10)]
CLAY: Polygon = [(0, 0), (60, 0), (60, 10), (40, 10), (20, 20), (0, 20)]
STEEP: Polygon = [(0, 0), (20, 0), (20, 13), (12, 13), (2, 3), (0, 3)]
DAWSON = Case(
    "7",
    "Dawson, Roth & Drescher 1999",
    ground((soil(20, 12.38, 20, dilation=20), STEEP)),
    1.0,
    method=SPIRAL,
    profile=STEEP[:1:-1],
)


def griffiths_and_lane() -> Iterator[Case]:
    source, first = "Griffiths & Lane 1999", soil(20, 10, 20)
    face: Polygon = [(0, 10), (12, 10), (32, 0)]
    yield Case("1", f"{source}, example 1 (chart)", ground((first, FIRST)), 1.38, method=SPIRAL, profile=face)
    deep: Polygon = [(0, -5), (52, -5), (52, 0), (32, 0), (12, 10), (0, 10)]
    yield Case("2", f"{source}, example 2", ground((first, deep)), 1.4, method=SPIRAL, profile=[*face, (52, 0)])
    seam: Polygon = [(6, 20), (38, 4), (48, 4), (54, 10), (52, 10), (48, 6), (36, 6), (8, 20)]
    clay_face: Polygon = [(0, 20), (20, 20), (40, 10), (60, 10)]
    for ratio, low, high in ((1, 1.47, None), (0.6, 1.4, None), (0.2, 0.45, 0.6)):
        model = ground((soil(20, 50, 0), CLAY), (soil(20, 50 * ratio, 0), seam))
        method = SPIRAL if ratio == 1 else ""  # no circle follows a weak seam
        yield Case(f"3, seam at {ratio}", f"{source}, example 3", model, low, high, method=method, profile=clay_face)
    for ratio, factor in ((1, 1.45), (2, 2.03)):
        model = ground((soil(20, 50, 0), CLAY), (soil(20, 50 * ratio, 0), [(0, 0), (60, 0), (60, 10), (0, 10)]))
        method = SPIRAL if ratio == 1 else SLICES
        yield Case(f"4, base at {ratio}", f"{source}, example 4", model, factor, method=method, profile=clay_face)
    for drop, factor in ((0, 1.85), (0.7, 1.3), (1, 1.4)):
        model = ground((first, FIRST), water=dict(table=[(0, 10 - 10 * drop), (32, 10 - 10 * drop)]))
        yield Case(f"5, L/H = {drop}", f"{source}, example 5", model, factor, method=SLICES, profile=face)
    dam: Polygon = [
        (0, 0),
        (191.4, 0),
        (191.4, 7.3),
        (157.9, 7.3),
        (107.13, 28.6),
        (99.83, 28.6),
        (33.5, 7.3),
        (0, 7.3),
    ]
    full = dict(table=[(0, 24.4), (86.751, 24.4), (157.9, 7.3), (191.4, 7.3)])
    for name, table, factor, method in (("dry", None, 2.42, SPIRAL), ("full", full, 1.9, SLICES)):
        model = ground((soil(18.2, 13.8, 37), dam), water=table)
        yield Case(f"6, {name}", f"{source}, example 6", model, factor, method=method, profile=dam[:1:-1])


def acads() -> Iterator[Case]:
    plain: Polygon = [(20, 20), (70, 20), (70, 35), (50, 35), (30, 25), (20, 25)]
    yield Case("8", "ACADS 1(a)", ground((cut_off(20, 3, 19.6), plain)), 1.0, method=SPIRAL, profile=plain[:1:-1])
    layered = ground(
        (cut_off(19.5, 0, 38), [(30, 25), (40, 27), (50, 29), (54, 31), (90, 31), (90, 35), (50, 35)]),
        (cut_off(19.5, 5.3, 23), [(40, 27), (52, 24), (90, 24), (90, 31), (54, 31), (50, 29)]),
        (cut_off(19.5, 7.2, 20), [(0, 20), (90, 20), (90, 24), (52, 24), (40, 27), (30, 25), (0, 25)]),
    )
    face: Polygon = [(0, 25), (30, 25), (50, 35), (90, 35)]
    yield Case("9", "ACADS 1(c)", layered, 1.39, method=SLICES, profile=face)
    shaken = layered.replace({"stages.safety.kh": -0.15})
    yield Case("9, kh = -0.15", "ACADS 1(d)", shaken, 1.0, method=SLICES, profile=face)
    seamed = ground(
        (cut_off(18.84, 28.5, 20), [(20, 20), (84, 20), (84, 40), (67.5, 40), (43, 27.75), (20, 27.75)]),
        (cut_off(18.84, 0, 10), [(20, 26.5), (84, 26.5), (84, 27), (20, 27)]),
        water=dict(table=[(20, 26.5), (84, 26.5)]),
    )
    yield Case("10", "ACADS 3(a)", seamed, 1.26, obstacle="the slip follows a seam, and is no circle")


def others() -> Iterator[Case]:
    shaken = ground(
        (cut_off(20, 25, 30, dilation=30), [(0, 0), (200, 0), (200, 50), (110, 50), (35, 25), (0, 25)]),
        supports=dict(box=dict(line=[(0, 25), (0, 0), (200, 0), (200, 50)], fix=["x", "y"])),
        stages=[STAGES[0], dict(name="safety", kh=-1, safety=dict(load="kh"))],
    )
    yield Case("11, critical kh", "Loukidis et al. 2003", shaken, 0.423, 0.454, "collapse_multiplier")
    rock = dict(model="hoek_brown", unit_weight=25, young="5 GPa", poisson=0.3, ucs="30 MPa", gsi=5, mi=2)
    model = ground((rock, [(0, 0), (50, 0), (50, 15), (30, 15), (20, 5), (0, 5)]))
    yield Case("12", "Hammah et al. 2005", model, 1.15, obstacle="neither method has a curved envelope")


def geogrids() -> Case:
    """In feet and pounds. The soil's modulus is assumed: the factor does not depend on it."""
    grid = dict(young=8e6, area=0.01, capacity=800, tension_only=True, bond=dict(strength=200))
    model = ground(
        (soil(130, 0, 37, tension=0, young=1e6), [(-30, -10), (100, -10), (100, 24), (30, 24), (0, 0), (-30, 0)]),
        (soil(130, 300, 37, tension=0, young=1e6), [(0, 0), (2, 0), (32, 24), (30, 24)]),
        units="US",
        loads=dict(crest=dict(line=[(30, 24), (100, 24)], pressure=240)),
        cables={f"grid {k}": grid | dict(line=[(5 * k, 4 * k), (5 * k + 20, 4 * k)]) for k in range(6)},
    )
    return Case(
        "13",
        "Wright's geogrid slope, by Spencer's method",
        model,
        1.59,
        1.65,
        obstacle="neither method has reinforcement",
    )


def cases() -> list[Case]:
    return [*griffiths_and_lane(), DAWSON, *acads(), *others(), geogrids()]


def last_stage(model: fem.Model) -> dict[str, Any]:
    return model.solve().summary()["stages"][-1]


def independent(case: Case, davis: bool) -> float:
    """The factor of the case's own inputs by its classical method, for associated ground or for Davis's."""
    model, layers = case.model, []
    for region in model.regions.values():
        material = model.materials[region.material]
        layers.append(
            slices.Layer(region.polygon, material.cohesion, material.friction, material.dilation if davis else None)
        )
    (unit_weight,) = {material.unit_weight for material in model.materials.values()}
    corners = [corner for layer in layers for corner in layer.polygon]
    base = min(y for _, y in corners)
    if case.method == SPIRAL:
        ((cohesion, friction, dilation),) = {(layer.cohesion, layer.friction, layer.dilation) for layer in layers}
        return log_spiral.factor_of_safety(case.profile, unit_weight, cohesion, friction, dilation, base)
    table, kh = model.water and model.water.table, model.stages[-1].kh or 0
    return slices.factor_of_safety(slices.Section(case.profile, base, unit_weight, layers, table, kh))


def judge(case: Case) -> Iterator[Row]:
    stage = last_stage(case.model)
    davis, associated = stage.get(case.key), stage.get(f"{case.key}_associated")
    # Ground that is associated already has one factor, which must not be counted twice.
    materials = case.model.materials.values()
    two = any(material.dilation < getattr(material, "friction", 90) for material in materials)
    name = f"case {case.name}, {'associated' if two else 'both factors'}"
    if case.high:
        yield between(name, case.low, case.high, case.source, associated)
    else:
        yield near(name, case.low, case.source, associated, PUBLISHED_TOLERANCE)
    if case.method:
        yield near(name, independent(case, davis=False), case.method, associated, TOLERANCES[case.method])
    name = f"case {case.name}, Davis's"
    if two and case.method:
        source = f"{case.method}, on Davis's strengths"
        yield near(name, independent(case, davis=True), source, davis, TOLERANCES[case.method])
    elif two:
        yield note(name, davis, f"not judged: {case.obstacle}")
    elif davis != associated:
        yield exactly(f"{name} over the associated factor", 1, davis and associated and davis / associated)


def published() -> Iterator[Row]:
    for case in cases():
        yield from judge(case)


def footing(friction: float) -> fem.Model:
    """Half of a smooth strip on weightless ground of unit cohesion: the multiplier on a unit pressure is Nc."""
    return ground(
        (
            soil(0, 1, friction, dilation=friction, poisson=0.49 if friction == 0 else 0.3),
            [(0, 0), (15, 0), (15, 6), (0, 6)],
        ),
        loads=dict(strip=dict(line=[(0, 6), (1, 6)], pressure=1)),
        stages=[dict(name="safety", safety=dict(load="strip", refine=True))],
    )


def exact() -> Iterator[Row]:
    for friction, bearing in ((0, 5.142), (20, 14.835), (30, 30.140)):
        yield near(
            f"Prandtl's Nc, phi = {friction}, refined",
            bearing,
            "closed form",
            last_stage(footing(friction))["collapse_multiplier"],
            0.01,
        )
    refine = {"stages.safety.safety": dict(refine=True)}
    cut = ground((soil(20, 100, 0), [(0, 0), (30, 0), (30, 5), (20, 5), (20, 15), (0, 15)])).replace(refine)
    yield near(
        "vertical cut: gamma H / c, refined", 3.776, "limit analysis", 2 * last_stage(cut)["factor_of_safety"], 0.01
    )
    refined = last_stage(DAWSON.model.replace(refine))["factor_of_safety"]
    yield near("case 7, refined", independent(DAWSON, davis=False), SPIRAL, refined, 0.01)


def first_case() -> Iterator[Row]:
    model = ground((soil(20, 10, 20), FIRST))
    stage = last_stage(model)
    yield at_most("case 1, both factors: seconds, warm", 1.5, warm_seconds(lambda: last_stage(model)))
    variations: dict[str, dict[str, Any]] = {
        "tolerance / 10": {"solver.tolerance": 1e-6},
        "modulus x 100": {"materials.soil 0.young": 1e7},
        "US units": {
            "units": "US",
            "materials.soil 0": soil(20, 10, 20) | dict(unit_weight="20 kN/m3", cohesion="10 kPa", young="1e5 kPa"),
            "regions.layer 0.polygon": [(f"{x} m", f"{y} m") for x, y in FIRST],
        },
    }
    for name, changes in variations.items():
        varied = last_stage(model.replace(changes))["factor_of_safety"]
        yield labelled(
            "consistency", near(f"case 1, {name}", stage["factor_of_safety"], "the default run", varied, 0.005)
        )
    repeated = model.replace({"stages.safety.safety": dict(method="repeat")})
    yield note("case 1, repeating the sequence with dilation 0", last_stage(repeated)["factor_of_safety"])


def rows() -> Iterator[Row]:
    for part in (published, exact, first_case):
        yield from part()
