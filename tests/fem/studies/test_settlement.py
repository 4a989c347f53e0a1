import math
from functools import cache

import pytest
from support import ELASTIC, EXAMPLES, HARDENING, box, coulomb

import fem

COARSE = {"mesh.size": 1.2}
BORED = fem.load(EXAMPLES / "bored_tunnel.toml").replace(COARSE)
CLAY = ELASTIC | dict(k0=1, drainage="undrained")
HOUSE = dict(start=2, end=22, height=9)


@cache
def bored():
    return BORED.solve()


def test_the_study_meets_its_volume_loss_with_a_trough_like_those_in_the_field():
    tunnel = bored().summary()["tunnel"]
    assert tunnel["volume_loss"] == pytest.approx(0.01, rel=0.02)
    assert tunnel["heave_volume"] < 0.1 * tunnel["trough_volume"]
    assert 0.25 < tunnel["trough_width"] / 15 < 0.6
    assert not any("trough" in warning for warning in bored().warnings)
    assert tunnel["vertical_within_limit"] is True


def test_pecks_trough_has_the_same_volume_and_leads_the_report_where_it_is_worse(tmp_path):
    tunnel = bored().summary()["tunnel"]
    peck = tunnel["empirical"]
    assert (peck["trough_factor"], peck["trough_width"]) == pytest.approx((0.35, 0.35 * 15), rel=1e-3)
    assert peck["max_settlement"] == pytest.approx(tunnel["trough_volume"] / (2.5066 * 5.25), rel=1e-3)
    assert peck["vertical_distortion"] == pytest.approx(0.6065 * peck["max_settlement"] / 5.25, rel=0.02)
    assert peck["buildings"]["terrace"]["tensile_strain"] > tunnel["buildings"]["terrace"]["tensile_strain"]
    bored().write(tmp_path)
    assert "on the empirical trough; on the computed one" in (tmp_path / "report.html").read_text(encoding="utf-8")


def elastic(soil=CLAY, **tunnel):
    given = dict(soil="soil", depth=15, diameter=6, lining=dict(thickness=0.3, young=3e7, bending=True))
    return fem.Model(materials=dict(soil=soil), tunnel=given | tunnel, mesh=dict(size=1.2))


def test_in_undrained_ground_the_trough_is_as_large_as_the_closure():
    stage = elastic(volume_loss=0.02, lining=None, half_width=30).solve().stage()
    angles = [math.pi * (k + 0.5) / 90 for k in range(90)]
    wall = [(3 * math.sin(angle), -15 + 3 * math.cos(angle)) for angle in angles]
    inward = -sum(
        x * math.sin(a) + y * math.cos(a)
        for x, y, a in zip(stage.at("ux", wall), stage.at("uy", wall), angles, strict=True)
    )
    trough = stage.surface(mirror=0).trough()
    assert 2 * math.pi * 3 * inward / 90 == pytest.approx(trough.volume - trough.heave_volume, rel=0.02)


def test_a_lining_that_bends_has_the_moment_of_a_ring_in_elastic_ground():
    """That of a bonded, inextensible ring round a deep tunnel (Ahrens, Lindner & Lux)."""
    soil, radius, young, poisson = ELASTIC | dict(k0=0.5), 3, 5e4, 0.3
    tunnel = (
        elastic(soil, depth=150, half_width=150, base_depth=150)
        .replace({"mesh": dict(element="q8", size=0.5)})
        .solve()
        .summary()["tunnel"]
    )
    ratio = young * radius**3 / (3e7 / 0.96 * 0.3**3 / 12)
    moment = 3000 * 0.5 * radius**2 / (4 + (3 - 2 * poisson) / (3 * (1 + poisson) * (3 - 4 * poisson)) * ratio)
    assert tunnel["max_lining_moment"] == pytest.approx(moment, rel=0.1)


def test_twin_tunnels_are_dug_in_turn_and_each_meets_the_loss():
    results = elastic(ELASTIC | dict(k0=0.5), volume_loss=0.01, twin_spacing=24, trough_factor=0.4).solve()
    summary = results.summary()
    assert [stage.name for stage in results.stages] == ["in situ", "excavate", "line", "excavate second", "line second"]
    assert [stage["volume_loss"] for stage in summary["stages"][1::2]] == pytest.approx([0.01, 0.01], rel=0.02)
    assert results.stage("line").surface().trough().centre == pytest.approx(-12, abs=1.5)
    one = summary["tunnel"]["trough_volume"] / 2 / (2.5066 * 6)
    assert summary["tunnel"]["empirical"]["max_settlement"] == pytest.approx(one, rel=0.01)
    results.plot("lining_moment").figure.clear()


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({}, "governed by the model's boundaries"),
        ({"tunnel.relax": 0.3, "tunnel.half_width": 45, "tunnel.buildings": None}, "reaches the side"),
    ],
)
def test_a_doubtful_trough_is_never_simply_within_its_limit(changes, doubt):
    results = fem.load(EXAMPLES / "tunnel.toml").replace({"mesh.size": 3} | changes).solve()
    assert any(doubt in warning for warning in results.warnings)
    assert results.summary()["tunnel"]["horizontal_within_limit"] is None


def own(soil, stages, **tables):
    regions = dict(
        ground=dict(material="soil", polygon=box(-40, -28, 40, 0)),
        bore=dict(material="soil", circle=dict(centre=[0, -15], radius=3.25)),
    )
    ring = dict(around="bore", axial_stiffness=1e7, bending_stiffness=8e4, weight=7.5)
    stages = [dict(name="in situ", initial="k0"), *stages]
    return fem.Model(
        materials=dict(soil=soil), regions=regions, beams=dict(ring=ring), mesh=dict(size=4), stages=stages, **tables
    )


BORE = dict(name="bore", remove=["bore"], volume_loss="1%")


@pytest.mark.parametrize(
    "stages", [[BORE, dict(name="ring", add=["ring"])], [BORE | dict(add=["ring"])]], ids=["two stages", "one"]
)
def test_a_users_own_tunnel_meets_its_loss_in_wet_sand_where_release_is_on_a_knife_edge(stages):
    results = own(
        coulomb(0, 33, dilation=3, k0=0.46), stages, water=dict(table=[[0, -3]]), buildings=dict(house=HOUSE)
    ).solve()
    summary = results.stage().summary()
    assert results.stage().surface().trough().volume == pytest.approx(0.01 * math.pi * 3.25**2, rel=0.02)
    assert summary["residual"] < 1e-4
    assert summary["trough"]["empirical"]["trough_width"] == pytest.approx(0.35 * 15, rel=1e-3)
    assert summary["buildings"]["house"].keys() == summary["trough"]["empirical"]["buildings"]["house"].keys()


def test_sand_under_water_closes_in_as_dry_sand_of_its_buoyant_weight_does():
    def bore(weight, **tables):
        return (
            own(coulomb(0, 33, k0=0.46) | dict(unit_weight=weight), [BORE], **tables)
            .replace({"beams": None})
            .solve()
            .stage()
        )

    wet, dry = bore(20, water=dict(table=[[0, 0]], unit_weight=10)), bore(10)
    for point, field in (((0, 0), "uy"), ((0, -11.7), "uy"), ((3.3, -15), "ux")):
        assert wet.at(field, point) == pytest.approx(dry.at(field, point), rel=0.02)


def test_wet_rock_that_stands_is_relieved_of_its_water_too():
    stage = own(ELASTIC | dict(young=1e7), [BORE], water=dict(table=[[0, -3]])).solve().stage()
    plain = own(ELASTIC | dict(young=1e7), [dict(name="bore", remove=["bore"])], water=dict(table=[[0, -3]]))
    assert stage.summary()["relax"] == 1
    assert stage.at("ux", (3.3, -15)) == pytest.approx(plain.solve().stage().at("ux", (3.3, -15)), rel=1e-4)


def test_a_wall_that_the_water_bursts_ends_the_search_and_says_so():
    results = BORED.replace({"materials.sand": coulomb(150, 33, tension=0) | dict(young=2e5)}).solve()
    assert results.summary()["tunnel"]["volume_loss"] < 0.009
    assert any("was not met" in warning and "caves in" in warning for warning in results.warnings)


def test_rock_that_cannot_lose_so_much_says_so():
    results = own(ELASTIC | dict(young=1e7), [BORE | dict(add=["ring"])]).solve()
    assert results.stage().summary()["relax"] == 1
    assert any("was not met" in warning for warning in results.warnings)


@pytest.mark.parametrize(
    ("stage", "message"),
    [
        (BORE | dict(volume_loss=1), r"volume_loss: 1 is not a plausible"),
        (BORE | dict(relax=0.3), r"volume_loss: it decides the share"),
        (BORE | dict(remove=[]), r"volume_loss: this stage digs nothing"),
    ],
)
def test_a_volume_loss_that_cannot_be_is_refused(stage, message):
    with pytest.raises(fem.InputError, match=message):
        own(ELASTIC, [stage])


def beside_a_cut(soil=ELASTIC, **keys):
    regions = dict(
        ground=dict(material="soil", polygon=[[0, -20], [50, -20], [50, 1], [30, 0], [0, 0]]),
        cut=dict(material="soil", polygon=box(0, -4, 8, 0)),
    )
    stages = [dict(name="in situ", initial="gravity"), dict(name="dig", remove=["cut"])]
    building = dict(start=10, end=35, height=9) | keys
    return fem.Model(
        materials=dict(soil=soil), regions=regions, mesh=dict(size=2), buildings=dict(house=building), stages=stages
    )


def test_a_building_beside_an_excavation_is_assessed_as_its_surface_is():
    stage = beside_a_cut().solve().stage()
    assert (
        stage.summary()["buildings"]["house"]["tensile_strain"] == stage.surface().damage(10, 35, 9).tensile_strain > 0
    )
    assert "trough" not in stage.summary()


def test_a_building_weighs_from_the_start_and_a_stiff_one_is_strained_less():
    plain, heavy, stiff = (
        beside_a_cut(**keys).solve().summary()["stages"]
        for keys in ({}, dict(weight=40), dict(axial_stiffness=1e8, bending_stiffness=1e9))
    )
    assert heavy[0]["reactions"]["base"]["y"] - plain[0]["reactions"]["base"]["y"] == pytest.approx(40 * 25)
    assert heavy[0]["buildings"]["house"]["tensile_strain"] == 0
    assert stiff[1]["buildings"]["house"]["tensile_strain"] < 0.2 * plain[1]["buildings"]["house"]["tensile_strain"]


def test_a_heavy_building_in_the_study_stands_on_one_side_only():
    model = elastic(HARDENING | dict(cohesion=2), volume_loss=0.01).replace(
        {"buildings": dict(house=HOUSE | dict(weight=80)), "mesh.size": 1.6}
    )
    start = model.solve().stage(0)
    assert start.at("syy", (12, -1)) - start.at("syy", (-12, -1)) == pytest.approx(-80, rel=0.05)


def test_a_building_off_the_model_is_refused_and_one_over_a_step_is_named():
    with pytest.raises(fem.InputError, match=r"buildings.house: it does not stand"):
        beside_a_cut(end=60).check()
    assert any(
        "buildings.house has no unbroken ground" in warning for warning in beside_a_cut(start=5).solve().warnings
    )
