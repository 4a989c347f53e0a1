"""The calculation report and its tables, on a propped wall whose pressures are known."""

import csv
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import ELASTIC, coulomb

import fem
from fem.results.report.findings import Findings
from fem.results.report.text import digits

MODEL = fem.Model(
    title="Propped pit",
    materials=dict(soil=coulomb(30, 30, dilation=30, k0=0.5), spare=ELASTIC),
    ground=dict(surface=[[0, 0], [30, 0]], layers=dict(soil=-15)),
    digs=dict(pit=dict(face=[[8, 0], [8, -4]], side="left", lifts=2)),
    water=dict(table=[[0, -1]]),
    beams={
        "wall 1": dict(line=[[8, 0], [8, -4]], thickness=0.5, young=3e7, moment_capacity=500),
        "wall 2": dict(line=[[8, -8], [8, -4]], thickness=0.5, young=3e7, moment_capacity=500),  # drawn the other way
    },
    cables={
        "=prop": dict(
            line=[[8, -1], [0, -1]], young=2e8, area=0.01, capacity=900, free_length=8, head="wall 1", tail="fixed"
        )
    },
    buildings=dict(shop=dict(start=10, end=20, height=6)),
    points=dict(top=[8, 0]),
    mesh=dict(size=1.2),
    stages=[
        dict(name="rest", initial="k0"),
        dict(name="dig 1", remove="pit 1"),
        dict(name="dig 2", remove="pit 2", add="=prop"),
        dict(name="design", design="DA1-1"),
        dict(name="safety", safety=dict(adapt=False)),
    ],
)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder, results = tmp_path_factory.mktemp("pit"), MODEL.solve()
    results.write(folder)
    return results, folder


def table(folder, name):
    with (folder / f"table-{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_pressures_on_a_wall_at_rest_are_those_by_hand(written):
    rows = [row for row in table(written[1], "profile-wall") if row["stage"] == "rest"]
    depth = -np.array([float(row["y (m)"]) for row in rows]).reshape(-1, 2).mean(axis=1)
    water, deep = 9.81 * np.maximum(depth - 1, 0), depth > 2
    for side in ("left", "right"):
        earth, wet = (
            np.array([float(row[f"{kind} on its {side} (kPa)"]) for row in rows[::2]]) for kind in ("earth", "water")
        )
        assert wet[deep] == pytest.approx(water[deep], rel=0.03)
        assert earth[deep] == pytest.approx(0.5 * (20 * depth - water)[deep], rel=0.03)


def test_free_water_presses_on_the_dug_side(written):
    rows = [
        row for row in table(written[1], "profile-wall") if row["stage"] == "dig 2" and -3.9 < float(row["y (m)"]) < -2
    ]
    assert {float(row["earth on its right (kPa)"]) for row in rows} == {0}
    assert all(9.81 <= float(row["water on its right (kPa)"]) <= 3 * 9.81 for row in rows)


def test_panels_are_one_wall_whose_moment_runs_on_through_their_joint(written):
    (wall,) = Findings(written[0]._data).walls.values()
    moment = wall.along(wall.stages[2])["moment"]
    assert wall.distance[-1, 1] == pytest.approx(8)
    assert moment[1:, 0] == pytest.approx(moment[:-1, 1], abs=1e-2 * np.abs(moment).max())


def test_the_governing_results_are_the_worst_of_the_summary(written):
    results, folder = written
    rows, stages = (
        {row["result"]: row for row in table(folder, "governing")},
        {s["name"]: s for s in results.summary()["stages"]},
    )
    moments = {
        name: max(abs(beam[end]) for beam in stages[name]["beams"].values() for end in ("max_moment", "min_moment"))
        for name in stages
    }
    worst = max(["dig 1", "dig 2"], key=moments.get)
    assert (float(rows["moment of wall"]["value"]), rows["moment of wall"]["stage"]) == (
        pytest.approx(moments[worst], rel=1e-5),
        worst,
    )
    assert float(rows["design moment of wall"]["value"]) == pytest.approx(1.35 * moments["dig 2"], rel=1e-3)
    assert float(rows["factor of safety"]["value"]) == pytest.approx(stages["safety"]["factor_of_safety"], rel=1e-5)
    assert rows["force in =prop"]["to judge it by"].endswith("of a capacity of 900")
    assert " =prop" in table(folder, "bars")[0]


def test_the_report_leads_with_its_verdict_and_ends_with_the_keys_and_shows_no_round_off(written):
    page = re.sub(r'src="[^"]*"', "", (written[1] / "report.html").read_text(encoding="utf-8"))
    headings = re.findall(r"<h2[^>]*>(.*?)</h2>", page)
    assert (headings[0], headings[-1]) == ("Verdict and governing results", "Inputs")
    assert {"Walls and linings", "Anchors, nails and props", "Settlement", "Factors of safety"} <= set(headings)
    assert not re.search(r"\de-(0[7-9]|[1-9]\d)", page)
    assert "shop: damage category" in page.partition("The ground and the stages")[0]


def test_a_design_force_past_its_capacity_is_in_the_verdict(written):
    force = abs(written[0].summary()["stages"][2]["cables"]["=prop"]["min_force"])
    results = MODEL.replace({"cables.=prop.capacity": 1.2 * force, "stages.safety.safety": None}).solve()
    assert "The design force in =prop passes its capacity." in results._repr_html_()


def test_no_exaggeration_closes_a_tunnel():
    tunnel = dict(soil="soil", depth=30, diameter=2, half_width=200)
    stage = fem.Model(materials=dict(soil=ELASTIC), tunnel=tunnel, mesh=dict(size=0.4)).solve().stage()
    scale = float(stage.plot("deformed").get_title().rpartition(" x ")[2])
    assert 0.03 < scale * stage.summary()["max_movement"] <= 0.12


@pytest.mark.parametrize(
    ("value", "size", "text"),
    [
        (4e-16, None, "0"),
        (-4e-16, 12.0, "0.0"),
        (1234.5, None, "1,234"),
        (0.012345, None, "0.0123"),
        (0.26, 40.0, "0.3"),
    ],
)
def test_digits(value, size, text):
    assert digits(value, size) == text


def test_the_drawing_shows_the_default_supports_of_a_dipping_base():
    soil = dict(model="elastic", unit_weight=20, young=5e4, poisson=0.3)
    regions = dict(ground=dict(material="soil", polygon=[[0, -4], [12, -9], [12, 0], [0, 0]]))
    ax = fem.Model(materials=dict(soil=soil), regions=regions, mesh=dict(size=3)).plot(Figure().add_subplot())
    drawn = max(ax.collections, key=lambda collection: collection.get_linewidth()[0]).get_segments()
    assert sum(np.hypot(*(end - start)) for start, end in drawn) == pytest.approx(4 + 13 + 9)
