"""Small models in which two features meet, each with an answer that is known by hand or from a twin of it."""

import math
from pathlib import Path

import numpy as np
import pytest

import fem

MODELS = Path(__file__).parent / "models"
WATER = 9.81


def run(name, changes=None):
    return fem.load(MODELS / f"{name}.toml").replace(changes or {}).solve(progress=False)


def last(name, changes=None):
    return run(name, changes).stage().summary()


def tan(degrees):
    return math.tan(math.radians(degrees))


def terzaghi(time_factor):
    """The degree of consolidation, while it is under a half."""
    return 2 * math.sqrt(time_factor / math.pi)


# Design checks and reduced strength


def test_an_adhesion_takes_the_factor_on_undrained_strength():
    stage = last("design_adhesion")
    assert stage["status"] == "collapsed"
    assert stage["design_margin"] == pytest.approx(0.5 * 70 / 1.4 * 4 / 107, rel=0.01)


def test_a_buildings_weight_is_permanent():
    stage = last("design_building_weight")
    assert stage["status"] == "converged"
    assert stage["reactions"]["base"]["y"] == pytest.approx(18 * 300 + 220 * 8)
    assert stage["design_margin"] == pytest.approx((2 + math.pi) * 70 / 1.4 / 220, rel=0.03)


def test_cam_clay_is_checked_with_its_mohr_coulomb_strength():
    results = run("design_cam_clay")
    stage = results.stage("design").summary()
    assert stage["status"] == "collapsed"
    assert 0.9 * tan(28) / 0.5 / 1.25 < stage["design_margin"] < 1.02 * tan(28) / 0.5 / 1.25
    assert any("the design check FAILS" in warning for warning in results.warnings)


@pytest.mark.parametrize(("size", "strength"), [(1, 21), (2, 19)])
def test_a_coarse_mesh_does_not_pass_a_design_that_fails(size, strength):
    stage = last("design_coarse_mesh", {"mesh.size": size, "materials.clay.cohesion": strength})
    exact = 3.776 * strength / 60 / 1.4
    assert stage["status"] == "collapsed"
    assert exact < stage["design_margin"] < exact * (1.01 + stage["mesh_error"])


def test_a_reaction_is_a_design_value():
    *_, dig, design = run("design_reaction").summary()["stages"]
    assert design["reactions"]["prop"]["x"] == pytest.approx(1.35 * dig["reactions"]["prop"]["x"])
    assert design["beams"]["wall"]["max_moment"] == pytest.approx(1.35 * dig["beams"]["wall"]["max_moment"])


@pytest.mark.parametrize(
    ("name", "friction", "sine"), [("repeat_cam_clay", 25, 120 / 320), ("repeat_unbounded_duncan", 32, 280 / 440)]
)
def test_repeat_bounds_every_soil_by_its_strength(name, friction, sine):
    assert last(name)["factor_of_safety"] == pytest.approx(tan(friction) / math.tan(math.asin(sine)), rel=0.012)


def test_undrained_ground_is_weaker_in_extension():
    _, safety, dig = run("undrained_extension").summary()["stages"]
    expected = 6 * 0.5 / 3.5 * 120 / 111
    assert safety["factor_of_safety"] == pytest.approx(expected, rel=0.005)
    assert (dig["status"], dig["share_carried"]) == ("collapsed", pytest.approx(expected, rel=0.005))


# A soil's memory


def test_a_change_of_drainage_keeps_the_preconsolidation():
    """311 mm is from a separate integration of Cam-Clay in one dimension."""
    assert last("swap_reapplies_pop")["points"]["top"]["uy"] == pytest.approx(-0.311, rel=0.01)


def test_a_bond_has_the_stiffness_of_the_soil_that_is_there_now():
    stated = last("bond_keeps_first_material", {"cables.strap.bond.stiffness": 120e3 / 2.6})
    assert last("bond_keeps_first_material")["cables"]["strap"] == pytest.approx(stated["cables"]["strap"], rel=1e-6)


# Water


def test_a_pool_presses_on_the_wall_beside_it():
    stage = run("pool_on_free_wall").stage()
    wall = stage.structure("wall")
    assert np.abs(wall["moment"][np.abs(wall["y"]) < 1e-6]) == pytest.approx(WATER * 3.5**3 / 6, rel=0.005)
    assert sum(force["x"] for force in stage.summary()["reactions"].values()) == pytest.approx(
        -WATER * 3.5**2 / 2, rel=0.005
    )


@pytest.mark.parametrize("step", [8.05, 15.9])
def test_the_flow_decides_the_uplift_under_concrete(step):
    stage = last("joint_under_concrete", {"water.table": [[step, 4], [step, 0]]})
    assert stage["factor_of_safety"] == pytest.approx((768 - 8 * 2 * WATER) * tan(18) / (8 * WATER), rel=0.01)


def test_a_stage_keeps_the_tables_of_regions_that_it_does_not_name():
    results = run("stage_regions_drop_artesian")
    assert results.stage().summary()["points"]["aquifer"]["pore_pressure"] == pytest.approx(14 * WATER)
    assert results.stage().summary()["heave_factor"] < 95 / (13 * WATER)
    assert any("the water lifts the ground" in warning for warning in results.warnings)


def test_a_cycle_dries_only_the_lift_in_hand():
    assert run("each_water").stage("dig 1").at("pore_pressure", (2, -5)) == pytest.approx(4 * WATER)


def test_a_lens_that_is_shut_in_is_no_drain():
    results = run("sealed_lens_drains")
    points = results.stage().summary()["points"]
    assert points["top"]["uy"] == pytest.approx(-100 * 10 / (2000 * 0.7 / 0.52) * terzaghi(0.0866), rel=0.02)
    assert points["deep"]["excess_pore_pressure"] == pytest.approx(96, rel=0.02)
    assert any("leads to no outlet" in warning for warning in results.warnings)


def test_a_side_on_springs_is_closed_to_flow():
    assert last("spring_side_drains")["points"]["top"]["uy"] == pytest.approx(-0.06 * terzaghi(0.0264), rel=0.025)


def test_flow_balances_through_nine_orders_of_permeability():
    stage = last("gravel_between_clays")
    assert stage["points"]["lens"]["pore_pressure"] == pytest.approx(7 * WATER, rel=1e-4)
    assert [stage["seepage"][key] for key in ("inflow", "outflow")] == pytest.approx([8.64e-7] * 2, rel=1e-3)
    assert stage["water_balance"] < 1e-3


def test_a_drain_is_a_drain_from_the_start_of_its_stage():
    long_term = dict(table=[[0, 0]], regions={})
    ramped = last("locked_in_heave")
    at_once = last("locked_in_heave", {"stages.slab.water": long_term, "stages.long term.water": None})
    assert ramped["points"]["centre"]["uy"] == pytest.approx(at_once["points"]["centre"]["uy"], rel=0.1)
    moments = [
        max(abs(stage["beams"]["slab"][key]) for key in ("min_moment", "max_moment")) for stage in (ramped, at_once)
    ]
    assert moments[0] == pytest.approx(moments[1], rel=0.05)


def test_thick_cells_are_judged_by_the_time_since_the_load():
    warnings = run("late_load_no_warning").warnings
    assert [warning for warning in warnings if "'a day'" in warning and "too thick" in warning]
    assert not [warning for warning in warnings if "'wait'" in warning]


# Tunnels


def lining_of(results):
    bore, *_, end = results.summary()["stages"][1:]
    forces = [end["beams"]["lining"][key] for key in ("max_thrust", "max_moment", "min_moment")]
    return [bore["relax"], *forces]


@pytest.mark.parametrize("change", [{"stages.line.reset": True}, {"stages.line.duration": "1 day"}], ids=str)
def test_a_reset_or_a_duration_does_not_change_a_volume_loss(change):
    plain = {"stages.line.reset": None}
    assert lining_of(run("volume_loss_reset", plain | change)) == pytest.approx(
        lining_of(run("volume_loss_reset", plain))
    )


def test_pumping_is_no_part_of_a_volume_loss():
    stages = [
        dict(name="in situ", initial="k0"),
        dict(name="bore", remove="tunnel", volume_loss=0.006),
        dict(name="line", add="lining"),
        dict(name="pump", water=dict(table=[[0, -17.5]])),
    ]
    together, apart = run("volume_loss_drawdown"), run("volume_loss_drawdown", {"stages": stages})
    assert lining_of(together) == pytest.approx(lining_of(apart), rel=0.01)
    assert together.stage().at("uy", (0, 0)) == pytest.approx(apart.stage().at("uy", (0, 0)), rel=0.01)


@pytest.mark.parametrize("reset", [False, True])
def test_each_tunnel_has_its_own_loss_and_its_own_trough(reset):
    changes = {"stages.east.reset": reset, "stages.west.trough_factor": 0.4, "stages.east.trough_factor": 0.5}
    trough = last("twin_peck_average", changes)["trough"]
    east = trough["tunnels"][-1]
    assert (east["x"], east["volume_loss"], east["trough_factor"]) == pytest.approx((20, 0.015, 0.5), rel=0.01)
    peck = 0.015 * 9 * math.pi / (math.sqrt(2 * math.pi) * 6)
    assert trough["empirical"]["max_settlement"] == pytest.approx(peck, rel=0.01)
    assert trough["empirical"]["buildings"]["house"]["category"] == 2
    if not reset:
        west = trough["tunnels"][0]
        assert (west["x"], west["volume_loss"], west["trough_factor"]) == pytest.approx((-20, 0.005, 0.4), rel=0.01)


# Ways of saying it


@pytest.mark.parametrize(
    "street", [dict(pressure=50), dict(pressure=[50, 50]), dict(traction=dict(y=-50))], ids=lambda load: str(load)
)
def test_a_surcharge_in_pieces_is_overburden(street):
    stage = last("k0_split_surcharge", {"loads.street": dict(line=[[16, 0], [6, 0]], **street)})
    assert stage["points"]["p"]["sxx"] == pytest.approx(-1.5 * (50 + 2 * 20))


@pytest.mark.parametrize("order", [1, -1])
def test_the_more_exact_name_wins_in_either_order(order):
    materials = dict([("trench", "foam"), ("clay", "old_clay")][::order])
    stage = last("key_order", {"stages.backfill.materials": materials})
    assert stage["points"]["under"]["syy"] == pytest.approx(-(4 * 5 + 2 * 18))


# Soil keys


@pytest.mark.parametrize("ocr", [None, 1.3, 100])
def test_e50_is_the_secant_at_half_the_strength(ocr):
    stage = last("e50_not_met", {"materials.clay.ocr": ocr})
    assert stage["points"]["top"]["uy"] == pytest.approx(-73.2 / 3000, rel=0.015)


def test_soft_clay_has_the_strength_of_its_simulated_test():
    model = fem.load(MODELS / "soft_clay_has_no_strength.toml").replace({"mesh.size": 2})
    results = model.replace({"stages.safety.safety": dict(adapt=False)}).solve()
    clay = dict(model="hardening_soil", unit_weight=14.5, e50=4000, eoed=3000, eur=16000, exponent=1)
    test = fem.triaxial(clay | dict(cohesion=9, friction=24, ocr=1.1, drainage="undrained"), 0.5, 0.3)
    in_ground = results.stage("safety").at("undrained_strength", (28, -0.1))
    assert 9 * math.cos(math.radians(24)) < in_ground == pytest.approx(test.deviator[-1] / 2, rel=0.01)


def test_hardening_soil_takes_an_undrained_strength():
    assert last("hardening_su")["collapse_multiplier"] == pytest.approx((2 + math.pi) * 0.4, rel=0.01)


# Local slips


def test_a_slip_from_crest_to_toe_is_not_called_local():
    results = run("whole_slip_called_shallow")
    assert results.stage().factor_of_safety == pytest.approx(1.36, rel=0.02)
    assert "deeper_factor_of_safety" not in results.stage().summary()
    assert results.warnings == []


@pytest.mark.slow
def test_a_crumb_at_a_loads_edge_does_not_end_a_construction():
    results = run("edge_collapse")
    assert results.converged
    assert any("a crumb of ground slips at the edge of loads.house" in warning for warning in results.warnings)


@pytest.mark.slow
def test_a_load_that_fails_as_a_whole_is_no_crumb_and_says_where():
    """By Meyerhof's factors, a strip 2 m wide on this soil bears about 230 kPa."""
    changes = {"loads.house": dict(line=[[19, 24.6], [21, 24.6]], pressure=600), "materials.made.g0": None}
    results = run("edge_collapse", changes | {"materials.made.gamma07": None})
    assert results.stage().status == "collapsed"
    assert "The ground that moves is" in results.warnings[-1]
    assert not any("crumb" in warning for warning in results.warnings)
