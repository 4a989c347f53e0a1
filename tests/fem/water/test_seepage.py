import math
import re

import numpy as np
import pytest
from support import ELASTIC, SHAPES, block, box, coulomb, last

import fem
from benchmarks.independent.groundwater import sheet_pile
from benchmarks.water import models
from fem.solvers.water import free_surface

SAND = ELASTIC | dict(permeability="1 m/day")
OPEN, CLOSED = models.OPEN, models.CLOSED


def steady(table, sides=OPEN):
    return dict(table=table, flow="steady", sides=sides, unit_weight=10)


DAM = steady([[0, 10], [10, 2]])


def flow(model):
    found = last(model)["seepage"]
    assert found["inflow"] == pytest.approx(found["outflow"], rel=1e-8)
    return found


@pytest.mark.parametrize("shape", SHAPES)
def test_a_dam_passes_charnys_discharge_on_any_mesh_and_states_its_error(shape):
    found = flow(block(SAND, shape, jitter=0.25, water=DAM))
    assert abs(found["outflow"] / 4.8 - 1) <= found["mesh_error"] <= 0.005
    assert np.interp(5, *np.array(found["phreatic_lines"][0]).T) == pytest.approx(8.026, rel=0.005)


@pytest.mark.parametrize("analysis", ["plane_strain", "generalized_plane_strain"])
def test_the_flow_pushes_the_ground_with_the_thrust_of_the_water(analysis):
    supports = dict(base=dict(line=[[0, 0], [10, 0]], fix=["x", "y", "z"]))
    reaction = last(block(SAND, "q8", water=DAM, supports=supports, analysis=analysis))["reactions"]["base"]
    assert (reaction["x"], reaction["y"]) == pytest.approx((-10 * (10**2 - 2**2) / 2, 20 * 100), rel=1e-6)


@pytest.mark.parametrize(("x", "y", "angle"), [(9, 1, 0), (1, 9, 90), (1, 9, -90)])
def test_only_the_horizontal_permeability_sets_a_dams_discharge(x, y, angle):
    soil = SAND | dict(permeability=dict(x=f"{x} m/day", y=f"{y} m/day", angle=angle))
    assert flow(block(soil, "q8", jitter=0.25, water=DAM))["outflow"] == pytest.approx(9 * 4.8, rel=0.005)


def test_dipping_layers_turn_the_flow():
    """Across a long thin layer the gradient is vertical, and the flow has the tensor's yy."""
    soil = SAND | dict(permeability=dict(x="9 m/day", y="1 m/day", angle=30))
    model = fem.Model(
        materials=dict(soil=soil),
        regions=dict(ground=dict(material="soil", polygon=box(0, 0, 400, 1))),
        water=steady([[0, 1]], CLOSED),
        water_boundaries=dict(base=dict(line=[[0, 0], [400, 0]], head=1.1)),
    )
    assert flow(model)["outflow"] == pytest.approx(400 * 0.1 * (9 / 4 + 3 / 4), rel=0.01)


def test_a_pile_in_layered_ground_passes_what_the_transformed_section_does():
    tables = models.sheet_pile(5)
    tables["materials"]["soil"] = SAND | dict(permeability=dict(x="4 m/day", y="1 m/day"))
    assert flow(fem.Model(**tables))["outflow"] == pytest.approx(0.5 * 2 * 4, rel=0.01)


@pytest.mark.parametrize("kind", ["closed", "lining", "jointed"])
def test_every_kind_of_wall_is_watertight(kind):
    tables = models.sheet_pile(5)
    line = tables["beams"]["pile"]["line"]
    if kind == "jointed":
        tables["interfaces"] = dict(joint=dict(line=line, friction=30, cohesion=1e3, tension=1e3))
    else:
        del tables["beams"]
        tables["water_boundaries"] = dict(cut=dict(line=line, closed=True)) if kind == "closed" else {}
        tables["linings"] = dict(skin=dict(line=line, thickness=0.1, young=3e7)) if kind == "lining" else {}
    assert flow(fem.Model(**tables))["outflow"] == pytest.approx(2, rel=0.01)


def test_a_wall_that_ends_on_watertight_ground_passes_nothing():
    wall = dict(line=[[5, 10], [5, 3]], axial_stiffness=1e6, bending_stiffness=1e4)
    tables = dict(materials=dict(rock=ELASTIC | dict(porous=False)), regions=dict(rock=dict(material="rock")))
    model = block(SAND, "q8", dict(rock=(0, 0, 10, 3)), water=steady([[5, 9], [5, 5]]), beams=dict(wall=wall), **tables)
    stage = model.solve().stage()
    assert stage.summary()["seepage"]["outflow"] == pytest.approx(0, abs=1e-9)
    assert stage.at("head", [(2, 4), (8, 4)]) == pytest.approx([9, 5])


def test_still_water_beside_a_tight_core_does_not_circulate():
    """The pool reaches the core through a shell that is a million times as permeable."""
    tables = dict(materials=dict(core=SAND | dict(permeability="1e-6 m/day")), regions=dict(core=dict(material="core")))
    model = block(SAND, "t6", dict(core=(7, 0, 10, 10)), water=steady([[0, 8.3], [10, 0]]), **tables)
    assert flow(model)["inflow"] == pytest.approx(8.3**2 / 2 / 3e6, rel=0.005)


def strip(**boundaries):
    regions = dict(ground=dict(material="soil", polygon=box(0, 0, 100, 8)))
    return fem.Model(materials=dict(soil=SAND), regions=regions, water=steady([[0, 3]]), water_boundaries=boundaries)


def test_rain_raises_dupuits_mound():
    found = flow(strip(rain=dict(line=[[0, 8], [100, 8]], inflow="10 mm/day")))
    assert found["discharges"] == dict(rain=pytest.approx(-1))
    assert max(y for _, y in found["phreatic_lines"][0]) == pytest.approx(math.sqrt(9 + 0.01 * 50**2), rel=0.01)


def test_rain_that_the_ground_cannot_take_runs_off():
    results = strip(rain=dict(line=[[0, 8], [100, 8]], inflow="2 m/day")).solve()
    assert 0 < -results.stage().summary()["seepage"]["discharges"]["rain"] < 20
    assert results.stage().at("head", (50, 1)) == pytest.approx(8, abs=0.01)


def test_a_pump_draws_the_water_down_and_cannot_draw_more_than_there_is():
    def pumped(rate):
        return strip(pump=dict(line=[[50, 0], [50, 1]], inflow=f"{-rate} m/day")).solve()

    stage = pumped(0.1).stage()
    assert stage.summary()["seepage"]["discharges"] == dict(pump=pytest.approx(0.1))
    assert stage.at("head", (25, 0.5)) == pytest.approx(math.sqrt(9 - 0.1 * 25), rel=0.01)
    dry = pumped(1)
    assert dry.stage().status == "not_converged"
    assert "no pump draws more" in dry.warnings[-1]


def test_a_bare_tunnel_drains_the_ground_and_a_lined_one_does_not():
    regions = dict(
        ground=dict(material="soil", polygon=box(-300, -300, 300, 0)),
        bore=dict(material="soil", circle=dict(centre=[0, -20], radius=2)),
    )
    model = fem.Model(
        materials=dict(soil=SAND),
        regions=regions,
        water=steady([[0, 0]]),
        linings=dict(skin=dict(around="bore", thickness=0.3, young=3e7)),
        stages=[dict(name="bore", remove=["bore"]), dict(name="line", add=["skin"])],
    )
    bare, lined = (stage["seepage"]["outflow"] for stage in model.solve().summary()["stages"])
    assert bare == pytest.approx(
        2 * math.pi * math.sqrt(20**2 - 2**2) / math.acosh(20 / 2), rel=0.01
    )  # Park and others
    assert lined == 0


def test_a_boundary_acts_only_while_it_is_present():
    stages = [dict(name="a"), dict(name="b", add=["drain"]), dict(name="c", remove=["drain"])]
    drain = dict(drain=dict(line=[[4, 1], [6, 1]], drain=True))
    results = block(SAND, "q8", water=steady([[0, 8]]), water_boundaries=drain, stages=stages).solve()
    assert [stage["seepage"]["outflow"] > 1 for stage in results.summary()["stages"]] == [False, True, False]
    assert results.stage().summary()["max_movement"] == pytest.approx(results.stage(0).summary()["max_movement"])


def test_a_pool_given_as_a_head_presses_on_the_ground_as_a_table_does():
    def stage(table, **boundaries):
        water, stages = steady(table, CLOSED), [dict(name="in situ", initial="k0")]
        return last(block(SAND, water=water, water_boundaries=boundaries, points=dict(mid=[5, 5]), stages=stages))

    as_head = stage([], pool=dict(line=[[0, 10], [10, 10]], head=14))
    assert as_head["points"]["mid"] == pytest.approx(stage([[0, 14]])["points"]["mid"])
    assert as_head["points"]["mid"]["syy"] == pytest.approx(-50)


def test_survey_coordinates_and_us_units_change_no_discharge():
    def discharge(x, y, metre, **tables):
        outline = (np.array([[0, 0], [30, 0], [18, 9], [14, 9]]) * metre + [x, y]).tolist()
        water = dict(table=[[x + 16 * metre, y + level * metre] for level in (8, 1)], flow="steady", sides=CLOSED)
        regions = dict(dam=dict(material="soil", polygon=outline))
        return flow(fem.Model(materials=dict(soil=SAND), regions=regions, water=water, **tables))["outflow"] / metre**2

    assert [discharge(512e3, 61e5, 1), discharge(0, 0, 1 / 0.3048, units="US")] == pytest.approx(
        [discharge(0, 0, 1)] * 2, rel=3e-3
    )


def test_a_steep_exit_warns_of_piping_and_heave():
    tables = models.sheet_pile(2)
    tables["materials"]["soil"] = coulomb(50, 35, permeability="1 m/day")
    warnings = " ".join(fem.Model(**tables).solve().warnings)
    assert float(re.search(r"exit gradient is (\S+)", warnings)[1]) == pytest.approx(4 * sheet_pile(2, 10)[1], rel=0.02)
    assert "near to lifting the ground" in warnings


def test_a_flow_that_is_not_found_gives_no_result(monkeypatch):
    monkeypatch.setattr(free_surface, "MAX_ITERATIONS", 1)
    results = block(coulomb(50, 30, permeability="1 m/day"), water=DAM, safety=True, stages=[dict(name="a")]).solve()
    assert [stage.status for stage in results.stages] == ["not_converged"] * 2
    with pytest.raises(fem.NoResultError, match="no steady flow"):
        results.stage(0).at("head", (5, 5))


LINE = [[0, 0], [10, 0]]


@pytest.mark.parametrize(
    ("soil", "tables", "message"),
    [
        (ELASTIC, dict(water=DAM), r"materials.soil.permeability: it is missing"),
        (ELASTIC | dict(permeability=1e-9), {}, r"materials.soil.permeability: 1e-09 has no unit"),
        (ELASTIC | dict(permeability="1e-9"), {}, r"permeability: '1e-9' has no unit"),
        (ELASTIC | dict(permeability="1 kPa"), {}, r"permeability: 'kPa' is the wrong kind"),
        (ELASTIC | dict(permeability="0 m/s"), {}, r"porous = false"),
        (ELASTIC | dict(permeability=dict(x="1 m/s", y=1)), {}, r"materials.soil.permeability.y: 1 has no unit"),
        (ELASTIC | dict(permeability=dict(x="1 m/s")), {}, r"materials.soil.permeability.y: this value is missing"),
        (SAND, dict(water=dict(table=[[0, 5]], flow="steady")), r"water.sides: steady flow needs"),
        (SAND, dict(water=steady([[0, 5]], dict(left="open"))), r"water.sides.right: it is missing"),
        (SAND, dict(water=steady([[0, 5]], CLOSED)), r"water.flow: .* no head anywhere"),
        (SAND, dict(water=DAM, analysis="axisymmetric"), r"water.sides.left: it is the axis"),
        (SAND, dict(water=DAM | dict(regions=dict(ground=[]))), r"water.regions: the flow decides"),
        (SAND, dict(water=dict(regions=dict(grund=[]))), r"water.regions: there is no region named 'grund'"),
        (SAND, dict(water_boundaries=dict(a=dict(line=LINE, inflow=5))), r"water_boundaries.a.inflow: 5 has no unit"),
        (
            SAND,
            dict(water_boundaries=dict(a=dict(line=LINE, head=5, drain=True))),
            r"head and drain are given together",
        ),
        (SAND, dict(water_boundaries=dict(a=dict(line=LINE, closed=False))), r"a.closed: false sets no condition"),
        (
            SAND,
            dict(water=steady([], CLOSED), water_boundaries=dict(a=dict(line=LINE, inflow="-1 mm/day"))),
            r"water_boundaries.a.inflow: .* nothing can balance it",
        ),
    ],
)
def test_bad_input_gets_its_cause(soil, tables, message):
    with pytest.raises(fem.InputError, match=message):
        block(soil, **tables).check()


def test_a_boundary_in_still_water_is_said_to_have_no_effect():
    warnings = block(SAND, water_boundaries=dict(well=dict(line=LINE, head=3))).check()["warnings"]
    assert any(warning.startswith("water_boundaries.well has no effect") for warning in warnings)
