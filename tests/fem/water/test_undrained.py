import math

import numpy as np
import pytest
from support import CONSTRAINED, ELASTIC, ONE_MESH, RIGHT, ROLLERS, SAND, SHAPES, TOP, block, coulomb, last, slope

import fem
from benchmarks.water import models
from materials.models.hoek_brown import HoekBrown, rock_mass_constants

UNDRAINED = dict(drainage="undrained")
K0 = dict(name="in situ", initial="k0")
LOADED = dict(loads=dict(fill=dict(line=TOP, pressure=50)), points=dict(top=[5, 10], mid=[5, 5]))
WET = dict(table=[[0, 10]], unit_weight=10)
ROCK = dict(model="hoek_brown", unit_weight=20, young=5e4, poisson=0.3, ucs=2e3, gsi=30, mi=10, k0=0.8)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("analysis", ["plane_strain", "generalized_plane_strain", "axisymmetric"])
def test_the_water_takes_a_sudden_load_until_the_ground_is_drained(shape, analysis):
    stages = [K0, dict(name="load", add=["fill"]), dict(name="later", materials=dict(ground="drained"))]
    model = block(
        ELASTIC | UNDRAINED,
        shape,
        materials=dict(drained=ELASTIC),
        analysis=analysis,
        water=WET,
        stages=stages,
        **LOADED,
    )
    start, loaded, later = (stage["points"] for stage in model.solve().summary()["stages"])
    assert (start["mid"]["excess_pore_pressure"], later["mid"]["excess_pore_pressure"]) == (0, 0)
    assert (loaded["mid"]["excess_pore_pressure"], loaded["mid"]["pore_pressure"]) == pytest.approx((50, 100), rel=3e-3)
    assert loaded["mid"]["syy"] == pytest.approx(-50, rel=3e-3)
    assert later["top"]["uy"] == pytest.approx(-50 * 10 / CONSTRAINED, rel=1e-4)


@pytest.mark.parametrize("soil", [coulomb(5, 30, k0=0.6), SAND, ROCK], ids=lambda soil: soil["model"])
def test_every_soil_can_be_undrained(soil):
    stage = last(block(soil | UNDRAINED, "q8", water=WET, stages=[K0, dict(name="load", add=["fill"])], **LOADED))
    assert stage["points"]["mid"]["excess_pore_pressure"] == pytest.approx(50, rel=0.01)
    assert stage["reactions"]["base"]["y"] == pytest.approx(10 * (200 + 50))


def test_sudden_drawdown_leaves_the_effective_stress_and_the_weight_as_they_were():
    soil = ELASTIC | UNDRAINED | dict(unit_weight=15, saturated_unit_weight=20)
    stages = [K0, dict(name="down", water=dict(table=[[0, 2]]))]
    stage = last(block(soil, "q8", water=WET | dict(table=[[0, 13]]), stages=stages, points=LOADED["points"]))
    found = [stage["points"]["mid"][key] for key in ("pore_pressure", "excess_pore_pressure", "syy")]
    assert found == pytest.approx([50, 50, -50], rel=3e-3)


def test_a_swap_to_total_stress_keeps_the_total_stress():
    stages = [K0, dict(name="load", add=["fill"]), dict(name="swap", materials=dict(ground="total"), reset=True)]
    stage = last(
        block(
            ELASTIC | UNDRAINED, materials=dict(total=ELASTIC | dict(porous=False)), water=WET, stages=stages, **LOADED
        )
    )
    assert (stage["max_movement"], stage["points"]["mid"]["syy"]) == pytest.approx((0, -150), abs=1e-6)


def test_the_strength_follows_the_effective_stress_and_not_the_load():
    stages = [K0, dict(name="load", add=["fill"])]
    stage = block(coulomb(5, 30, k0=0.6) | UNDRAINED, "q8", water=WET, stages=stages, **LOADED).solve().stage()
    assert stage.at("undrained_strength", (5, 5)) == pytest.approx(5 * math.cos(math.pi / 6) + 40 / 2, rel=3e-3)


def test_rocks_undrained_strength_is_its_circle_of_failure():
    rock, (mb, s, a) = HoekBrown(**ROCK), rock_mass_constants(30, 10, 0)
    minor = np.array([1.0, 30, 400])
    radius = 2e3 * (mb * minor / 2e3 + s) ** a / 2
    assert rock.undrained_strength(minor + radius, minor) == pytest.approx(radius, rel=2e-3)


@pytest.mark.parametrize("safety", [ONE_MESH, True])
def test_with_no_friction_the_factor_is_that_of_total_stress(safety):
    effective, total = (
        last(slope(coulomb(40, 0) | keys, safety=safety))["factor_of_safety"] for keys in (UNDRAINED, {})
    )
    assert effective == pytest.approx(total, rel=0.01)


def bearing(pressure, **stage):
    tables = models.footing()
    tables["loads"]["strip"]["pressure"] = pressure
    tables["stages"][1] = dict(name="load", add=["strip"], **stage)
    tables["regions"]["near"] = dict(material="soil", polygon=[[0, 3.5], [3, 3.5], [3, 5], [0, 5]], size=0.25)
    return fem.Model(**tables, mesh=dict(size=1)).solve()


def test_the_factor_divides_the_undrained_strength_and_says_so():
    results = bearing(160, safety=True)
    assert results.stage().factor_of_safety == pytest.approx(240.6 / 160, rel=0.02)
    assert any("any factor divides that strength" in warning for warning in results.warnings)
    assert results.stage().at("undrained_strength", (1, 4.5)) == pytest.approx(46.79, rel=1e-3)


def test_a_load_over_the_undrained_capacity_collapses():
    stage = bearing(400).stage().summary()
    assert (stage["status"], stage["share_carried"]) == ("collapsed", pytest.approx(240.6 / 400, rel=0.05))


def test_a_safety_stage_that_sets_the_initial_stress_does_so_drained():
    soil = coulomb(15, 25) | UNDRAINED
    together = slope(soil, stages=[dict(name="both", initial="gravity", safety=ONE_MESH)])
    assert last(together)["factor_of_safety"] == pytest.approx(last(slope(soil))["factor_of_safety"], rel=2e-3)


@pytest.mark.parametrize(("soil", "gain"), [(ELASTIC, 50 * 3 / 7), (ELASTIC | UNDRAINED, 0)])
def test_a_joint_gains_no_friction_from_a_load_that_the_water_carries(soil, gain):
    plate = dict(line=RIGHT, axial_stiffness=1e8, bending_stiffness=1e5)
    loads = dict(hold=dict(beam="plate", move=dict(x=0)), push=dict(beam="plate", move=dict(y=-0.1)))
    stages = [K0, dict(name="load", add=["fill"]), dict(name="push", add=["push"])]
    tables = dict(beams=dict(plate=plate), interfaces=dict(joint=dict(line=RIGHT, friction=1)), stages=stages)
    stage = last(block(soil | dict(k0=1), "q8", supports=ROLLERS, loads=loads | LOADED["loads"], **tables))
    assert -stage["reactions"]["push"]["y"] == pytest.approx((1000 + 10 * gain) * math.tan(math.radians(1)), rel=0.02)


@pytest.mark.parametrize(
    ("soil", "stages", "message"),
    [
        (ELASTIC, [dict(name="a")], "puts the weight of soil on it undrained"),
        (coulomb(5, 30, dilation=5), [K0], "is undrained and dilates"),
        (ELASTIC, [K0, dict(name="dig", remove=["top"])], "more suction than one atmosphere"),
    ],
)
def test_doubtful_undrained_models_warn(soil, stages, message):
    assert message in " ".join(block(soil | UNDRAINED, boxes=dict(top=(0, 4, 10, 10)), stages=stages).solve().warnings)


@pytest.mark.parametrize(
    ("soil", "analysis", "message"),
    [
        (ELASTIC | dict(porous=False), None, "porous = false has none"),
        (ELASTIC, "plane_stress", "plane stress traps no water"),
        (dict(model="cemented", unit_weight=20, compressive_strength=2e3), None, "no undrained strength"),
    ],
)
def test_ground_that_cannot_be_undrained_is_refused(soil, analysis, message):
    with pytest.raises(fem.InputError, match=f"materials.soil.drainage: .*{message}"):
        block(soil | UNDRAINED, analysis=analysis)
