"""Coordinates typed to a millimetre give the answer of the exact ones, and a real gap is named."""

import re

import numpy as np
import pytest
from support import ELASTIC, WEIGHTLESS, YOUNG, block, box, coulomb

import fem
from fem.model.snap import joining
from meshes.checks import aspect_ratios

BEAM = dict(axial_stiffness=3e6, bending_stiffness=5600)
BAR = dict(young=2e8, area=5e-4)
SURVEY = np.array([512345.6784, 6123456.7896])


def model(regions, material=ELASTIC, **tables):
    shapes = {name: shape if isinstance(shape, dict) else dict(polygon=shape) for name, shape in regions.items()}
    return fem.Model(
        materials=dict(soil=material),
        regions={name: dict(shape, material="soil") for name, shape in shapes.items()},
        **tables,
    )


def site(seed, digits=12, origin=(0, 0), scale=1.0, **tables):
    """A nailed cut with a dipping layer, fill, a culvert and water. Every point lies on another's side or circle."""
    random = np.random.default_rng(seed)
    width, depth, crest, batter, dip, radius = random.uniform([38, 5, 13, 1, 0.5, 1], [44, 7, 16, 3, 2, 1.5])
    rise, shift = random.uniform(0.5, 2), random.uniform(0, 1, 2)

    def typed(*points):
        return np.round(scale * (np.array(points) + shift) + origin, digits).tolist()

    def surface(x):
        return np.array([x, rise * x / width])

    def face(share):
        return surface(crest) + share * np.array([-batter, -depth])

    def on_circle(angle):
        return centre + radius * np.array([np.cos(angle), np.sin(angle)])

    centre, base = np.array([30, -8]), -17
    regions = dict(
        ground=typed((0, base), (width, base), surface(width), surface(0)),
        rock=typed((0, base), (width, base), (width, -12 - dip), (0, -12)),
        upper=typed(surface(0), surface(crest), face(0.45), (0, face(0.45)[1])),
        lower=typed((0, face(0.45)[1]), face(0.45), face(1), (0, face(1)[1])),
        fill=typed(surface(24), surface(34), (29, 4)),
        culvert=dict(circle=dict(centre=typed(centre)[0], radius=round(scale * radius, digits))),
        bedding=typed(on_circle(-2.3), (28, -10.5), (32, -10.5), on_circle(-0.8)),
    )
    nails = {
        f"nail {index}": dict(BAR, line=typed(face(share), face(share) + np.array([6, -1.5])), head="facing")
        for index, share in enumerate((0.2, 0.55, 0.85))
    }
    prop = np.array([face(0.3), (0, face(0.3)[1] - 1.3)])
    free = round(scale * float(np.hypot(*(prop[1] - prop[0]))), digits)
    nails["prop"] = dict(BAR, line=typed(*prop), free_length=free, head="facing", tail="fixed")
    nails["plate"] = dict(BAR, line=typed(surface(22), (22, -4)), head="ground", bond=dict(strength=100))
    return model(
        regions,
        beams=dict(
            facing=dict(BEAM, line=typed(face(0), face(1))),
            slab=dict(BEAM, line=typed(face(0.7), face(0.7) + np.array([2, 0]))),
        ),
        interfaces=dict(
            contact=dict(
                line=typed((10, -12 - dip * 10 / width), (20, -12 - dip * 20 / width)), friction=30, cohesion=1e5
            )
        ),
        linings=dict(skin=dict(line=typed(surface(35), surface(37)), thickness=0.1, young=3e7)),
        springs=dict(mat=dict(line=typed(surface(35), surface(37)), shear_stiffness=1e3)),
        cables=nails,
        loads=dict(
            traffic=dict(line=typed(surface(17), surface(21)), pressure=[10, 30]),
            wind=dict(beam="facing", pressure=[0, 20]),
            post=dict(point=typed(surface(23))[0], force=dict(y=-50)),
        ),
        water=dict(table=typed((0, -12), (width, -12))),
        points=dict(face=typed(face(0.6))[0], top=typed(surface(19))[0]),
        stages=[
            dict(name="start", initial="gravity"),
            dict(name="dig", remove=["upper", "lower"], add=["facing", "slab", "traffic", "wind", "post", *nails]),
        ],
        **tables,
    )


WAYS = {
    "millimetres": (3, {}),
    "survey coordinates": (3, dict(origin=SURVEY)),
    "thousandths of a foot": (3, dict(scale=1 / 0.3048, units="US")),
    "hundredths of a foot": (2, dict(scale=1 / 0.3048, units="US")),
}


def shortest_side(mesh):
    return np.hypot(*np.diff(mesh.nodes[mesh.edges.nodes[:, :2]], axis=1)[:, 0].T).min()


def rounding_warnings(results):
    return [message for message in results.warnings if "unusually" not in message]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(3))
def test_a_rounded_site_has_no_slivers_and_no_gaps(seed, way):
    digits, options = WAYS[way]
    exact, rounded = site(seed, **options)._data.unsolved(), site(seed, digits, **options)._data.unsolved()
    assert rounding_warnings(rounded) == rounding_warnings(exact) == []
    assert shortest_side(rounded.mesh) > 0.5 * shortest_side(exact.mesh)
    assert aspect_ratios(rounded.mesh).max() < 2 * aspect_ratios(exact.mesh).max()


@pytest.mark.parametrize("way", ["millimetres", "survey coordinates"])
def test_a_rounded_site_gives_the_forces_of_the_exact_one(way):
    digits, options = WAYS[way]
    exact, rounded = (site(0, places, **options).solve() for places in (12, digits))
    assert rounded.warnings == exact.warnings
    exact, rounded = exact.stage().summary(), rounded.stage().summary()
    for name, forces in exact["cables"].items():
        assert rounded["cables"][name] == pytest.approx(forces, rel=0.05, abs=1), name
    for name, force in exact["reactions"].items():
        assert rounded["reactions"][name] == pytest.approx(force, rel=0.02, abs=1)
    assert rounded["points"]["face"]["ux"] == pytest.approx(exact["points"]["face"]["ux"], rel=0.02)


@pytest.mark.parametrize("options", [{}, dict(origin=SURVEY)])
def test_an_exact_model_is_not_touched(options):
    exact = site(1, **options)
    assert exact._data.unsolved().model is exact._data.definition


def test_a_line_that_gains_a_corner_keeps_its_pressures():
    ground = [[0, 0], [10, 0], [10, 5], [4, 5.001], [0, 5]]
    loads = dict(ramp=dict(line=[[0, 5], [10, 5]], pressure=[0, 60]))
    reactions = model(dict(ground=ground), WEIGHTLESS, loads=loads).solve().stage().summary()["reactions"]
    assert reactions["base"]["y"] == pytest.approx(60 * 10 / 2)


@pytest.mark.parametrize("typed", [5.830, 5.831, 5.832])
def test_a_props_rounded_length_frees_all_of_it(typed):
    """The prop is the root of 34 long. Its tail is in the ground, and its head is pulled 1 mm along it."""
    along = np.array([3, 5]) / 34**0.5
    prop = dict(BAR, line=[[8, 13], [5, 8]], free_length=typed, tail="fixed")
    move = dict(zip("xy", 1e-3 * along, strict=True))
    results = block(cables=dict(prop=prop), loads=dict(pull=dict(cable="prop", move=move))).solve()
    assert results.stage().structure("prop")["force"] == pytest.approx(2e8 * 5e-4 * 1e-3 / 34**0.5)


def test_a_free_length_that_is_really_too_long_is_refused():
    with pytest.raises(fem.InputError, match=r"cables.prop.free_length.*only 5.831 long"):
        block(cables=dict(prop=dict(BAR, line=[[8, 13], [5, 8]], free_length=5.84, tail="fixed")))


def test_layers_with_a_rounded_side_and_contact_stand_on_default_supports():
    regions = dict(
        low=box(0, 0, 10, 5), high=[[0.001, 5.001], [10.001, 4.999], [10.001, 10], [0.001, 10], [0.001, 10.001]]
    )
    stage = model(regions, mesh=dict(size=1)).solve().stage()
    assert stage.at("sxx", [(0.5, 7), (9.5, 2)]) == pytest.approx(np.array([-60, -160]) * 0.3 / 0.7, rel=1e-3)


@pytest.mark.parametrize(("centre", "radius"), [((0.001, -6), 2), ((0, -6.001), 2), ((0, -8.001), 2), ((0, -7.999), 2)])
def test_a_circle_is_centred_on_an_axis_or_a_layer_and_made_to_touch_one(centre, radius):
    def meshed(centre, radius):
        bore = dict(circle=dict(centre=centre, radius=radius))
        return model(dict(ground=box(-20, -20, 20, 0), right=box(0, -20, 20, -6), bore=bore))._data.unsolved().mesh

    rounded, exact = meshed(centre, radius), meshed(np.round(centre), 2)
    assert shortest_side(rounded) > 0.5 * shortest_side(exact)
    assert aspect_ratios(rounded).max() < 2 * aspect_ratios(exact).max()


def test_a_water_table_a_millimetre_off_a_layer_balances_a_k0_start():
    regions = dict(low=box(0, 0, 10, 10), high=[[0, 6.001], [4, 6.001], [4, 10], [0, 10]])
    tables = dict(water=dict(table=[[0, 6], [10, 6]], unit_weight=10), stages=[dict(name="start", initial="k0")])
    results = model(regions, **tables).solve()
    assert len(results.mesh.edges_along([[4, 6.001], [10, 6.001]]))
    assert results.stage().at("syy", (8, 2)) == pytest.approx(-8 * 20 + 4 * 10, rel=1e-3)


def test_lines_and_points_join_an_imported_mesh():
    loads = dict(
        strip=dict(line=[[2.001, 10.001], [6, 9.999]], pressure=10), post=dict(point=[8, 10.001], force=dict(y=-5))
    )
    summary = block(WEIGHTLESS, loads=loads).solve().stage().summary()
    assert summary["reactions"]["base"]["y"] == pytest.approx(45)


@pytest.mark.parametrize(
    "regions",
    [
        dict(ground=box(0, 0, 10, 10), seam=box(0, 5, 10, 5.001)),
        dict(low=box(0, 0, 10, 5), seam=box(0, 5, 10, 5.001), high=box(0, 5.001, 10, 10)),
        dict(ground=box(0, 0, 10, 10), seam=box(0, 0, 10, 5.001), rock=box(0, 0, 10, 5)),
        dict(ground=box(0, 0, 10, 10), seam=box(0, 5, 10, 5.03)),
    ],
)
def test_a_thin_seam_is_meant(regions):
    results = model(regions, mesh=dict(size=2))._data.unsolved()
    thickness = regions["seam"][2][1] - 5
    assert results.mesh.areas[results.mesh.cell_region == 1].sum() == pytest.approx(10 * thickness)
    assert results.warnings == []


def test_a_small_specimen_keeps_its_small_features():
    """A bar 30 mm long has a soft band that stops 0.5 mm short of its end, and a load 0.4 mm from a corner."""
    regions = dict(bar=box(0, 0, 0.01, 0.03), band=box(0, 0.028, 0.01, 0.0295))
    loads = dict(top=dict(line=[[0.0004, 0.03], [0.01, 0.03]], pressure=YOUNG / 1000))
    results = model(regions, WEIGHTLESS, loads=loads).solve()
    assert results.mesh.areas[results.mesh.cell_region == 1].sum() == pytest.approx(0.01 * 0.0015)
    assert results.stage().summary()["reactions"]["base"]["y"] == pytest.approx(YOUNG / 1000 * 0.0096)
    assert results.warnings == []


def test_points_to_either_side_of_a_boundary_read_their_own_side():
    layers = model(dict(low=box(0, 0, 10, 10), high=box(0, 5, 10, 10)), points=dict(under=[5, 4.999], over=[5, 5.001]))
    layers = layers.replace({"materials.other": ELASTIC | dict(poisson=0), "regions.high.material": "other"})
    points = layers.solve().stage().summary()["points"]
    assert [points[name]["sxx"] for name in ("under", "over")] == pytest.approx([-100 * 0.3 / 0.7, 0], abs=0.1)


def test_a_model_that_joining_would_spoil_runs_as_typed(monkeypatch):
    monkeypatch.setattr(joining, "joined_outlines", lambda outlines, *limits: [outlines[1], outlines[1]])
    (warning,) = model(dict(ground=box(0, 0, 10, 10), top=box(0, 5, 10, 10))).check()["warnings"]
    assert "used as typed" in warning


CUT = dict(ground=box(0, -10, 20, 0), cut=box(0, -4, 6, 0))
WALL = dict(wall=dict(BEAM, line=[[6, 0], [6, -7]]))
DIG = [dict(name="start"), dict(name="dig", remove=["cut"])]


@pytest.mark.parametrize(
    ("regions", "tables", "key", "target"),
    [
        (
            CUT,
            dict(beams=WALL, cables=dict(n=dict(BAR, line=[[5.98, -2], [12, -4]], head="wall"))),
            "cables.n.head",
            "beams.wall",
        ),
        (
            CUT,
            dict(beams=WALL, cables=dict(n=dict(BAR, line=[[5.98, -2], [12, -4]], head="wall")), mesh=dict(size=2)),
            "cables.n.head",
            "beams.wall",
        ),
        (
            CUT,
            dict(cables=dict(n=dict(BAR, line=[[5.98, -2], [12, -4]], head="ground"))),
            "cables.n.head",
            "ground that stays",
        ),
        (CUT, dict(beams=WALL | dict(slab=dict(BEAM, line=[[6.02, -2], [10, -2]]))), "beams.slab.line", "beams.wall"),
        (CUT, dict(loads=dict(q=dict(line=[[8, -0.02], [12, -0.02]], pressure=5))), "loads.q.*", "regions.ground"),
        (CUT, dict(loads=dict(q=dict(line=[[8, 0.02], [12, 0.02]], pressure=5))), "loads.q.line", "regions.ground"),
        (CUT | dict(cut=box(0, -4, 5.98, 0)), dict(beams=WALL), "regions.cut.polygon", "beams.wall"),
        (CUT | dict(cut=box(0, -4, 6, -0.02)), {}, "regions.cut.polygon", "regions.ground"),
        (CUT | dict(next=box(6.02, -3, 9, 0)), {}, "regions.(cut|next).polygon", "regions.(next|cut)"),
    ],
)
def test_a_real_gap_is_named_once(regions, tables, key, target):
    """It is a refusal only where the model could never be built."""
    try:
        (message,) = model(regions, stages=DIG, **tables).check()["warnings"]
    except fem.InputError as refusal:
        message = str(refusal)
    assert re.match(f"{key}: .* 20 mm from .*{target}.*move the point", message)


@pytest.mark.parametrize(
    "regions",
    [
        CUT | dict(cut=box(0, -4, 6, 0.02)),
        CUT | dict(next=box(5.98, -4, 9, 0)),
        CUT | dict(next=box(6.1, -3, 9, 0)),
    ],
)
def test_an_overlap_or_a_wide_strip_is_no_gap(regions):
    assert model(regions, stages=DIG).check()["warnings"] == []


def test_a_tunnels_water_table_a_millimetre_off_a_layer_leaves_no_slivers():
    tunnel = dict(soil="soil", depth=12, diameter=6, layers=[dict(soil="soil", thickness=5)])
    water = dict(table=[[0, -5.001], [50, -5.001]])
    assert (
        shortest_side(fem.Model(materials=dict(soil=ELASTIC), tunnel=tunnel, water=water)._data.unsolved().mesh) > 0.02
    )


def test_a_polygon_that_is_one_point_is_still_refused_by_name():
    with pytest.raises(fem.InputError, match=r"regions\.dot\.polygon: the polygon has no area"):
        model(CUT | dict(dot=[[1, -1]] * 3)).check()


def test_nail_heads_half_a_millimetre_off_their_face_give_the_factors_of_the_exact_cut():
    """A 9 m cut at 80 degrees. Heads that come loose give 1.222 and 1.423."""

    def face(depth):
        return [round(16 - depth * np.tan(np.radians(10)), 3), -depth]

    soil = coulomb(10, 32, unit_weight=19, young=4e4, poisson=0.3, k0=0.47)
    nail = dict(young=2e8, area=491e-6, capacity=245, spacing=1.5, bond=dict(strength=45))
    regions, beams, cables = dict(ground=box(0, -20, 45, 0)), {}, {}
    stages = [dict(name="in situ", initial="k0"), dict(name="traffic", add=["traffic"])]
    for lift in range(1, 7):
        top, bottom, head = face(1.5 * lift - 1.5), face(1.5 * lift), face(1.5 * lift - 0.75)
        regions[f"lift {lift}"] = [[0, bottom[1]], bottom, top, [0, top[1]]]
        beams[f"face {lift}"] = dict(BEAM, line=[bottom, top], weight=3.6)
        cables[f"nail {lift}"] = dict(nail, line=[head, np.add(head, [6.76148, -1.81173])], head=f"face {lift}")
        stages.append(dict(name=f"dig {lift}", remove=[f"lift {lift}"]))
        stages += [dict(name="third lift", safety=dict(adapt=False))] * (lift == 3)
        stages.append(dict(name=f"support {lift}", add=[f"face {lift}", f"nail {lift}"]))
    loads = dict(traffic=dict(line=[[18, 0], [28, 0]], pressure=10))
    results = model(
        regions, soil, beams=beams, cables=cables, loads=loads, stages=stages, safety=dict(adapt=False)
    ).solve()
    assert [results.stage(name).factor_of_safety for name in ("third lift", -1)] == pytest.approx(
        [1.444, 1.503], rel=0.02
    )
    assert not [message for message in results.warnings if "no ground" in message]
