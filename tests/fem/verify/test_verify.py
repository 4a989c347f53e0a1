import json
import warnings

import pytest
from support import (
    BASE,
    CONSTRAINED,
    ELASTIC,
    EXAMPLES,
    LEFT,
    RIGHT,
    SAND,
    TOP,
    box,
    coulomb,
    grid_mesh,
    on_mesh,
    slope,
)

import fem
from fem.cli import main

COLUMNS = ("mesh", "steps", "boundaries")
START = dict(name="start", initial="k0")
LOADED = [START, dict(name="load", add=["load"])]
STRIP = dict(line=[[0, 10], [2, 10]], pressure=100)
HELD = dict(base=dict(line=BASE, fix=["x", "y"]), a=dict(line=LEFT, fix="x"), b=dict(line=RIGHT, fix="x"))


def ground(material=ELASTIC, shape="q8", boxes=None, **tables):
    """Ground 10 wide and 10 high, in cells of 2."""
    mesh = grid_mesh(range(0, 11, 2), range(0, 11, 2), shape, **(boxes or {}))
    return on_mesh(mesh, material, **dict(points=dict(top=[0, 10])) | tables)


def verified(model):
    """The rows by stage and quantity, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fem.AnalysisWarning)
        rows = model.verify()
    return {(row["stage"], row["quantity"]): row for row in rows}, [str(each.message) for each in caught]


def settlement(model):
    return model.solve(progress=False).summary()["stages"][-1]["points"]["top"]["uy"]


@pytest.mark.parametrize("shape, supports", [("q8", {}), ("q4", HELD), ("t6", HELD), ("t3", {})])
def test_a_layer_under_a_blanket_settles_in_proportion_to_its_depth(shape, supports):
    rows, said = verified(
        ground(shape=shape, supports=supports, loads=dict(load=dict(line=TOP, pressure=100)), stages=LOADED)
    )
    row = rows["load", "points.top.uy"]
    assert row["value"] == pytest.approx(-100 * 10 / CONSTRAINED, rel=0.01)
    assert [row[column] for column in COLUMNS] == pytest.approx([0, 0, 1], abs=0.01 if shape == "t3" else 1e-6)
    assert not [message for message in said if "moved" in message]


def test_round_off_is_not_a_result():
    rows, _ = verified(ground(loads=dict(load=dict(line=TOP, pressure=100)), stages=LOADED))
    assert {key[1] for key in list(rows)[:2]} == {"max_movement", "points.top.uy"}
    assert max(abs(row[column]) for row in list(rows.values())[2:] for column in COLUMNS) < 1e-6


def test_a_value_that_is_nearly_zero_is_measured_against_the_largest_of_its_kind():
    tables = dict(loads=dict(load=STRIP), stages=LOADED, points=dict(top=[0, 10], deep=[5, 0.02]))
    rows, _ = verified(ground(shape="q4", **tables))
    finer = on_mesh(grid_mesh(range(11), range(11)), **tables).solve(progress=False).stage().at("uy", (5, 0.02))
    row, largest = rows["load", "points.deep.uy"], rows["load", "max_movement"]["value"]
    assert row["mesh"] == pytest.approx((row["value"] - finer) / largest)


def test_layers_a_fill_and_a_lowered_water_table_go_on_with_the_ground():
    model = fem.Model(
        materials=dict(soft=ELASTIC, stiff=ELASTIC | dict(young=4 * ELASTIC["young"])),
        regions=dict(
            low=dict(material="stiff", polygon=box(0, 0, 10, 6)),
            high=dict(material="soft", polygon=box(0, 6, 10, 8)),
            fill=dict(material="soft", polygon=box(0, 8, 10, 10)),
        ),
        mesh=dict(size=2),
        water=dict(table=[[-1, 0], [0, 8], [10, 8], [11, 30]], unit_weight=10),
        points=dict(top=[5, 8]),
        stages=[
            START,
            dict(name="fill", add=["fill"]),
            dict(name="drain", water=dict(table=[[0, 6]]), reset=True),
        ],
    )
    rows, _ = verified(model)
    # In lengths of soft ground: the base moves down by 10, and draining loads the soft layer by half.
    assert rows["fill", "points.top.uy"]["boundaries"] == pytest.approx(2.5 / (2 + 1.5), rel=1e-4)
    assert rows["drain", "points.top.uy"]["boundaries"] == pytest.approx(2.5 / (1 + 1.5), rel=1e-4)


@pytest.mark.parametrize("analysis", ["plane_strain", "axisymmetric"])
def test_a_half_footing_matches_models_that_were_made_finer_and_larger_by_hand(analysis):
    tables = dict(analysis=analysis, loads=dict(load=STRIP), stages=LOADED, points=dict(top=[0, 10]))
    rows, said = verified(ground(shape="q4", **tables))
    finer, larger = (
        settlement(on_mesh(grid_mesh(xs, ys), **tables))
        for xs, ys in ((range(11), range(11)), (range(0, 21, 2), range(-10, 11, 2)))
    )
    row = rows["load", "points.top.uy"]
    assert row["mesh"] == pytest.approx((finer - row["value"]) / row["value"])
    assert row["boundaries"] == pytest.approx((larger - row["value"]) / row["value"], rel=0.03)
    assert any("left side is not moved: loads.load" in message for message in said) == (analysis == "plane_strain")


def test_more_steps_are_four_times_those_taken():
    model = ground(SAND, "q4", loads=dict(load=dict(line=TOP, pressure=400)), stages=LOADED)
    taken = model.solve(progress=False).summary()["stages"][-1]["increments"]
    row = verified(model)[0]["load", "points.top.uy"]
    by_hand = settlement(model.replace({"stages.load.steps": 4 * taken}))
    assert abs(row["steps"]) > 1e-4
    assert row["steps"] == pytest.approx((by_hand - row["value"]) / row["value"])


BEAM = dict(axial_stiffness=1e6, bending_stiffness=1e3)
DIG = dict(boxes=dict(pit=(-1, 8, 2, 11)), stages=[START, dict(name="dig", remove=["pit"])])


@pytest.mark.parametrize(
    "tables, staying",
    [
        (DIG, ["left"]),
        (DIG | dict(loads=dict(traffic=dict(line=[[4, 10], [10, 10]], pressure=5))), ["left"]),
        (DIG | dict(loads=dict(footing=dict(line=[[8, 10], [10, 10]], pressure=5))), ["left", "right"]),
        (DIG | dict(boxes=dict(pit=(-1, 8, 11, 11))), []),
        (dict(boxes=dict(bank=(4, 8, 11, 11)), stages=[START, dict(name="fill", add=["bank"])]), ["right"]),
        (dict(beams=dict(pile=dict(line=[[4, 10], [4, 0]], **BEAM))), ["base"]),
        (dict(beams=dict(raft=dict(line=[[6, 10], [10, 10]], **BEAM))), ["right"]),
        (dict(cables=dict(tie=dict(line=[[0, 7], [5, 7]], young=2e8, area=1e-3, head="ground"))), ["left"]),
        (dict(loads=dict(post=dict(point=[10, 10], force=dict(y=-5)))), ["right"]),
        (dict(supports=HELD | dict(b=dict(line=[[10, 0], [10, 4]], fix="x"))), ["right"]),
        (dict(supports=dict(base=HELD["base"], a=HELD["a"])), ["right", "base"]),
    ],
)
def test_a_boundary_that_is_more_than_the_end_of_the_ground_stays_and_is_named(tables, staying):
    _, said = verified(ground(shape="q4", **tables))
    assert [message.split()[1] for message in said if " is not moved: " in message] == staying


def test_a_slice_keeps_the_base_on_which_its_piles_stand_and_compares_no_thrust_on_its_ends():
    regions = dict(
        ground=dict(material="soil", polygon=box(0, 0, 10, 10)),
        pile=dict(material="soil", polygon=box(4, 0, 6, 10), z=[0, 1]),
    )
    rows, said = verified(
        fem.Model(
            materials=dict(soil=ELASTIC),
            regions=regions,
            slice=dict(thickness=2, ends="symmetric", layers=2),
            mesh=dict(size=5),
            points=dict(top=[5, 10]),
            stages=[dict(name="weight")],
        )
    )
    assert [message for message in said if " is not moved: " in message] == [
        "The base is not moved: regions.pile reaches it."
    ]
    assert rows["weight", "points.top.uy"]["boundaries"] == pytest.approx(0, abs=1e-4)
    assert not any(quantity.startswith("reactions") for _, quantity in rows)


@pytest.mark.parametrize(
    "tables",
    [
        dict(supports=HELD | dict(near=dict(z=0, fix=["x", "z"]), far=dict(z=2, fix="z"))),
        dict(supports=HELD | dict(near=dict(z=0, fix="z")), springs=dict(far=dict(z=2, table=[[-1, -1e9], [1, 1e9]]))),
    ],
    ids=["supports", "springs"],
)
def test_what_holds_the_whole_end_of_a_slice_goes_on_with_the_ground(tables):
    regions = dict(ground=dict(material="soil", polygon=box(0, 0, 10, 10)))
    tables = tables | dict(slice=dict(thickness=2), mesh=dict(size=5), stages=[dict(name="weight")])
    rows, _ = verified(fem.Model(materials=dict(soil=ELASTIC), regions=regions, points=dict(top=[5, 10]), **tables))
    # A confined layer settles under its own weight as the square of its depth.
    assert rows["weight", "points.top.uy"]["boundaries"] == pytest.approx(3, rel=1e-3)


def test_supports_named_for_symmetry_stay():
    supports = dict(base=HELD["base"], left_symmetry=HELD["a"], right_symmetry=HELD["b"])
    tables = dict(loads=dict(load=dict(line=[[2, 10], [4, 10]], pressure=100)), stages=LOADED, points=dict(top=[2, 10]))
    row = verified(ground(supports=supports, **tables))[0]["load", "points.top.uy"]
    # The new ground under the base is squeezed evenly, by the load spread over the unchanged width.
    assert row["boundaries"] * row["value"] == pytest.approx(-20 * 10 / CONSTRAINED, rel=0.1)


def test_a_slope_on_its_base_gives_factors_and_no_movements_at_the_limit():
    model = slope(
        cells=5,
        safety=dict(adapt=False),
        points=dict(crest=[12, 10]),
        supports=dict(base=dict(line=[[0, 0], [32, 0]], fix=["x", "y"])),
    )
    rows, said = verified(model)
    assert {quantity for stage, quantity in rows if stage == "safety"} == {
        "factor_of_safety",
        "factor_of_safety_associated",
    }
    assert {row["boundaries"] for row in rows.values()} == {None}
    assert "No boundary can be moved." in said
    assert rows["safety", "factor_of_safety"]["mesh"] is not None


def test_the_tunnels_trough_is_shown_to_hang_on_its_boundaries():
    model = fem.load(EXAMPLES / "tunnel.toml").replace({"mesh.size": 4, "tunnel.steps": 2})
    row = verified(model)[0][None, "tunnel.max_settlement"]
    larger = model.replace({"tunnel.half_width": 200, "tunnel.base_depth": 150}).solve(progress=False)
    assert row["boundaries"] < -0.2
    assert row["boundaries"] == pytest.approx(larger.summary()["tunnel"]["max_settlement"] / row["value"] - 1, abs=0.05)


FOOTING = """
materials.clay = { model = "mohr_coulomb", unit_weight = 0, young = 5e4, poisson = 0.3, cohesion = 10, friction = 0 }
regions.ground = { material = "clay", polygon = [[0, 0], [8, 0], [8, 6], [0, 6]] }
mesh = { size = 2, element = "q4" }
loads.footing = { line = [[0, 6], [2, 6]], pressure = PRESSURE }
points.top = [0, 6]
"""


def footing(folder, pressure):
    path = folder / "footing.toml"
    path.write_text(FOOTING.replace("PRESSURE", str(pressure)))
    return path


def test_a_collapse_that_a_coarse_mesh_hides_is_said_first(tmp_path, capsys):
    path, out = footing(tmp_path, 56), tmp_path / "out"  # Prandtl's limit is 51.4
    assert fem.load(path).solve(progress=False).converged
    assert main(["verify", str(path), "--out", str(out)]) == 3
    assert capsys.readouterr().out.startswith("With a finer mesh, stage 'self weight' collapsed")
    first, *rest = json.loads((out / "verify.json").read_text())
    assert (first["quantity"], first["value"]) == ("share_carried", 1)
    assert 51.4 / 56 - 1 < first["mesh"] < 0
    assert {row["mesh"] for row in rest} == {None}
    page = (out / "report.html").read_text(encoding="utf-8")
    assert page.index("With a finer mesh") < page.index("Every stage") < page.index("points.top.uy")


def test_a_script_gets_the_rows_that_it_writes_and_a_later_run_removes_them(tmp_path):
    path, out = footing(tmp_path, 20), tmp_path / "out"
    rows = fem.load(path).verify(out=out)
    assert rows == json.loads((out / "verify.json").read_text())
    assert {tuple(row) for row in rows} == {("stage", "quantity", "value", *COLUMNS)}
    worst = [max(abs(row[column]) for column in COLUMNS) for row in rows]
    assert worst == sorted(worst, reverse=True)
    assert fem.open_results(out).converged
    assert main(["run", str(path), "--out", str(out), "--no-report"]) == 0
    assert not (out / "verify.json").exists()


def test_a_file_of_the_users_is_not_overwritten(tmp_path, capsys):
    path = footing(tmp_path, 20)
    (tmp_path / "verify.json").write_text("mine")
    assert main(["verify", str(path), "--out", str(tmp_path)]) == 2
    assert "verify.json would be overwritten" in capsys.readouterr().err
    with pytest.raises(fem.InputError, match="would be overwritten"):
        fem.load(path).verify(out=tmp_path)
    assert (tmp_path / "verify.json").read_text() == "mine"


def test_a_model_that_fails_as_given_says_so():
    rows, said = verified(ground(coulomb(10, 0, unit_weight=0), loads=dict(load=STRIP)))
    assert list(rows) == [("self weight", "share_carried")]
    assert said[0].startswith("With the model as given, stage 'self weight' collapsed")
