import numpy as np
import pytest
from support import CONSTRAINED, ELASTIC, block, box, coulomb, last, slope

import fem

HEAVY = ELASTIC | dict(unit_weight=16, saturated_unit_weight=20)
K0 = [dict(name="in situ", initial="k0")]


def level(y, **more):
    return dict(table=[[0, y], [10, y]], unit_weight=10, **more)


@pytest.mark.parametrize("initial", ["k0", "gravity"])
@pytest.mark.parametrize("flow", ["hydrostatic", "steady"])
@pytest.mark.parametrize("table", [6, 6.3])
def test_ground_under_the_water_has_its_saturated_weight(initial, flow, table):
    water = level(table, flow=flow, sides=dict(left="open", right="open"))
    soil, stages = HEAVY | dict(permeability="1 m/day"), [dict(name="in situ", initial=initial)]
    stage = last(block(soil, "q8", water=water, points=dict(low=[5, 2]), stages=stages))
    weight = 16 * (10 - table) + 20 * table
    assert stage["reactions"]["base"]["y"] == pytest.approx(10 * weight, rel=2e-3 if table % 1 else 1e-9)
    assert -stage["points"]["low"]["syy"] == pytest.approx(weight - 2 * 20 - 10 * (table - 2), rel=3e-3)
    assert stage.get("initial_imbalance", 0) < (0.015 if table % 1 else 1e-9)


def test_lowering_the_table_takes_away_the_weight_of_the_water_too():
    stages = [*K0, dict(name="lower", water=dict(table=[[0, 0]]))]
    stage = last(block(HEAVY, "q8", water=level(10), points=dict(top=[5, 10]), stages=stages))
    assert -stage["points"]["top"]["uy"] == pytest.approx((16 - 10) * 10**2 / 2 / CONSTRAINED)


def test_a_drowned_slope_has_the_factor_of_a_buoyant_one():
    drowned = slope(coulomb(10, 20, unit_weight=15, saturated_unit_weight=20), water=level(12))
    assert last(drowned)["factor_of_safety"] == pytest.approx(
        last(slope(coulomb(10, 20, unit_weight=10)))["factor_of_safety"], rel=3e-3
    )


def test_each_region_can_have_its_own_table():
    """Perched water on a dry layer, over an artesian one."""
    boxes = dict(dry=(0, 3, 10, 7), artesian=(0, 0, 10, 3))
    water = level(9, regions=dict(dry=[], artesian=[[0, 14]]))
    points = dict(perched=[5, 8], dry=[5, 5], artesian=[5, 1])
    results = block(HEAVY, "q8", boxes, water=water, points=points, stages=K0).solve()
    stage = results.stage().summary()
    found = {name: (point["pore_pressure"], -point["syy"]) for name, point in stage["points"].items()}
    expected = dict(perched=(10, 36 - 10), dry=(0, 56 + 32), artesian=(130, 120 + 40 - 130))
    assert found == {name: pytest.approx(values, abs=1e-6) for name, values in expected.items()}
    assert stage["initial_imbalance"] < 1e-9
    # At the highest integration points of the artesian layer, each pressure less that of still water from the surface.
    below = (1 - 1 / np.sqrt(3)) / 2
    assert stage["heave_factor"] == pytest.approx((120 - 70 + 10 * below) / (110 - 70))
    assert any("factor against heave" in warning for warning in results.warnings)


def test_a_pit_whose_region_is_given_no_table_is_not_flooded():
    def floor(**water):
        stages = [*K0, dict(name="dig", remove=["pit"], water=dict(table=[[0, 10]], **water))]
        return last(block(boxes=dict(pit=(0, 8, 10, 10)), water=level(10), stages=stages))["reactions"]["base"]["y"]

    assert floor() - floor(regions=dict(pit=[])) == pytest.approx(10 * 2 * 10)


def test_a_stage_keeps_the_keys_that_it_leaves_out():
    water = level(10, regions=dict(low=[[0, 4]]))
    stages = [*K0, dict(name="a", water=dict(table=[[0, 8]])), dict(name="b", water=dict(regions={}))]
    results = block(boxes=dict(low=(0, 0, 10, 3)), water=water, stages=stages).solve()
    assert [stage.at("pore_pressure", (5, 1)) for stage in results.stages] == pytest.approx([30, 30, 70])


@pytest.mark.parametrize(("toe", "jump"), [(4, "30 kPa"), (0, None)])
@pytest.mark.parametrize("run", [0, 0.01])
def test_a_step_in_the_table_warns_of_the_jump_that_no_wall_carries(toe, jump, run):
    wall = dict(line=[[5, 10], [5, toe]], axial_stiffness=1e6, bending_stiffness=1e4)
    water = dict(table=[[0, 6], [5, 6], [5 + run, 9], [10, 9]], unit_weight=10)
    warnings = block(water=water, beams=dict(wall=wall)).check()["warnings"]
    assert [jump in warning for warning in warnings if "steps at x = 5" in warning] == [True] * bool(jump)


@pytest.mark.parametrize(
    ("table", "warns"),
    [
        ([[0, 7], [10, 9]], True),
        ([[0, 9], [5, 9], [10, 9.5]], False),  # it slopes only in the ground
        ([[0, 7], [5, 7], [5, 9], [10, 9]], False),
        ([[0, 4], [5, 6], [10, 9]], False),
    ],
)
def test_a_table_that_slopes_in_the_air_warns(table, warns):
    stages = [*K0, dict(name="dig", remove=["pit"])]
    warnings = block(boxes=dict(pit=(0, 6, 5, 10)), water=dict(table=table), stages=stages).check()["warnings"]
    assert any("'dig': the water table slopes while it is up to 2 m above" in each for each in warnings) == warns


def test_a_saturated_weight_under_the_dry_one_is_refused():
    with pytest.raises(fem.InputError, match=r"saturated_unit_weight.*buoyant"):
        fem.Model(
            materials=dict(soil=HEAVY | dict(saturated_unit_weight=10)),
            regions=dict(ground=dict(material="soil", polygon=box(0, 0, 1, 1))),
        )


def test_head_is_the_level_of_still_water():
    heads = block(water=level(6)).solve().stage().at("head", [(3, 1), (3, 4.5), (3, 9)])
    assert heads == pytest.approx(np.array([6, 6, 9]))
