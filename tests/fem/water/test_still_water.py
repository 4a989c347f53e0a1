import numpy as np
import pytest
from support import CONSTRAINED, ELASTIC, SHEAR, block, last, layered

START = dict(name="in situ", initial="k0")


def table(level):
    return dict(table=[[0, level], [10, level]])


@pytest.mark.parametrize("element", ["q4", "q8", "t6"])
@pytest.mark.parametrize("level", [7.3, 14])
def test_layered_ground_under_a_water_table_starts_at_rest(element, level):
    model = layered(
        element,
        ELASTIC,
        water=table(level),
        points=dict(deep=[4, 3]),
        stages=[START, dict(name="idle")],
    )
    start, idle = model.solve().summary()["stages"]
    pond, pore = 9.81 * max(level - 10, 0), 9.81 * (level - 3)
    assert start["initial_imbalance"] < 1e-9
    assert idle["max_movement"] < 1e-12
    assert idle["points"]["deep"]["pore_pressure"] == pytest.approx(pore)
    assert idle["points"]["deep"]["sxx"] == pytest.approx(-0.8 * (pond + 68 + 60 - pore))
    assert idle["reactions"]["base"]["y"] == pytest.approx(10 * (pond + 68 + 120))


def test_lowering_the_table_settles_the_ground():
    stages = [START, dict(name="pump", water=table(6)), dict(name="drain", water=dict(table=[]))]
    results = block(shape="q8", water=table(10) | dict(unit_weight=10), stages=stages).solve()
    assert [stage.at("uy", (5, 10)) for stage in results.stages[1:]] == pytest.approx(
        np.array([-320, -500]) / CONSTRAINED
    )


@pytest.mark.parametrize(("keys", "effective"), [(dict(ru=0.25), 75), (dict(porous=False), 100), ({}, 100 - 9.81 * 3)])
def test_a_material_can_set_its_own_pore_pressure(keys, effective):
    assert block(ELASTIC | keys, "q8", water=table(8)).solve().stage().at("syy", (5, 5)) == pytest.approx(-effective)


def test_an_open_cut_floods_and_a_buried_opening_stays_dry():
    tables = dict(
        boxes=dict(pit=(6, 7, 10, 10), bore=(0, 3, 2, 5)),
        water=table(9),
        stages=[START, dict(name="dig", remove=["pit", "bore"])],
    )
    summary = block(shape="q8", **tables).solve().summary()
    assert summary["stages"][1]["reactions"]["base"]["y"] == pytest.approx(20 * (100 - 12 - 4) + 9.81 * 8)
    assert "dry and sealed" in summary["warnings"][0]


def test_an_earthquake_acts_for_its_own_stage():
    supports = dict(
        base=dict(line=[[0, 0], [10, 0]], fix=["x", "y"]),
        sides=dict(line=[[0, 10], [0, 0], [10, 0], [10, 10]], fix=["y"]),
    )
    stages = [dict(name="start", initial="gravity"), dict(name="shake", kh=-0.2), dict(name="calm")]
    _, shake, calm = block(shape="q8", supports=supports, stages=stages).solve().stages
    assert shake.summary()["reactions"]["base"]["x"] == pytest.approx(400)
    assert shake.at("ux", (5, 10)) == pytest.approx(-0.2 * 20 * 50 / SHEAR)
    assert calm.summary()["max_movement"] < 1e-12
    assert last(block(stages=[dict(name="lift", kv=0.1)]))["reactions"]["base"]["y"] == pytest.approx(1800)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("joint", [False, True])
def test_a_wall_holds_back_the_water_behind_a_dewatered_pit_whichever_way_it_faces(side, joint):
    """The wall stands 2 proud of the ground, and the water behind it to its top. The soil has no stiffness to help."""
    line, levels = dict(line=[[5, 12], [5, 6]]), [6, 12][::side]
    tables = dict(
        boxes=dict(pit=(0, 6, 5, 10) if side > 0 else (5, 6, 10, 10), rock=(0, 0, 10, 6)),
        materials=dict(rock=ELASTIC | dict(young=1e8)),
        regions=dict(rock=dict(material="rock")),
        beams=dict(wall=dict(axial_stiffness=1e7, bending_stiffness=1e5) | line),
        interfaces=dict(skin=dict(line=[[5, 10], [5, 6]], friction=0)) if joint else {},
        water=dict(table=[[0, levels[0]], [5, levels[0]], [5, levels[1]], [10, levels[1]]]),
        supports=dict(
            all=dict(line=[[0, 10], [0, 0], [10, 0], [10, 10]], fix=["x", "y"]),
            toe=dict(point=[5, 6], fix=["x", "y", "rotation"]),
        ),
        stages=[dict(name="pump", remove=["pit"])],
    )
    wall = (
        block(ELASTIC | dict(young=1e-2, unit_weight=9.81, poisson=0), "q8", **tables).solve().stage().structure("wall")
    )
    assert np.interp(2, 12 - wall["y"], np.abs(wall["moment"])) == pytest.approx(9.81 * 2**3 / 6, rel=0.01)
    assert -side * wall["ux"][0] == pytest.approx(9.81 * 6**5 / (30 * 1e5), rel=0.002)


def test_a_joint_feels_the_pore_pressure_ratio():
    tables = dict(
        boxes=dict(top=(0, 8, 10, 10)),
        interfaces=dict(joint=dict(line=[[0, 8], [10, 8]], friction=30)),
        supports=dict(base=dict(line=[[0, 0], [10, 0]], fix=["x", "y"])),
        stages=[dict(name="safety", kh=0.2, safety=True)],
    )
    assert last(block(ELASTIC | dict(ru=0.5), "q8", **tables))["factor_of_safety"] == pytest.approx(
        0.5 * np.tan(np.pi / 6) / 0.2, rel=0.01
    )
