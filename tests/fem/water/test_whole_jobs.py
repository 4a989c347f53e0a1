import numpy as np
import pytest
from support import BASE, ELASTIC, EXAMPLES, TOP, block, coulomb

import fem
from benchmarks import water
from benchmarks.independent import groundwater
from fem.results.plots.fields import figure_of
from fem.results.plots.water import stream_function

CLAY = coulomb(20, 25, drainage="undrained", permeability=dict(x="2e-7 m/s", y="1e-7 m/s"), saturated_unit_weight=21)
FLOW = dict(table=[[0, 9], [10, 6]], flow="steady", sides=dict(left="open", right="open"))
STAGES = [dict(name="in situ", initial="gravity"), dict(name="load", add=["fill"], duration="1 day", consolidate=True)]


def wet(**tables):
    loads = dict(fill=dict(line=TOP, pressure=30))
    return block(CLAY, **dict(water=FLOW, loads=loads, points=dict(top=[5, 10]), stages=STAGES) | tables)


def test_results_with_water_are_written_and_open_whole(tmp_path):
    results = wet(water_boundaries=dict(rain=dict(line=TOP, inflow="1 mm/day"))).solve()
    results.write(tmp_path)
    opened = fem.open_results(tmp_path)
    assert opened.summary() == results.summary()
    assert opened.stage().at("head", (5, 2)) == results.stage().at("head", (5, 2))
    assert {"00-flow_net.png", "settlement_history.png"} <= {path.name for path in tmp_path.glob("*.png")}
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("<td>rain ", "m/day", "It ends after"))
    assert figure_of(lambda ax: opened.stage().plot("flow_net", ax)).axes[0].get_title().startswith("load: flow net")


def test_the_stream_function_spans_the_discharge():
    stage = block(ELASTIC | dict(permeability="1 m/day"), "t6", jitter=0.2, water=FLOW).solve().stage()
    values, torn = stream_function(stage._record.flow_net)
    assert np.ptp(values) == pytest.approx((9**2 - 6**2) / 20, rel=0.03)
    assert not torn.any()


def test_a_sweep_can_vary_a_permeability():
    model = block(ELASTIC | dict(permeability="1 m/day"), water=FLOW)
    sweep = fem.sweep(
        model,
        {"materials.soil.permeability": ["1 m/day", "2 m/day"]},
        workers=1,
        outputs=["self weight.seepage.outflow"],
    )
    assert [row["stages.self weight.seepage.outflow"] for row in sweep.rows] == pytest.approx([2.25, 4.5], rel=0.005)


def test_verify_shows_that_a_discharge_hangs_on_the_open_sides():
    rows = {row["quantity"]: row for row in wet().verify() if row["stage"] == "load"}
    assert rows["seepage.outflow"]["boundaries"] == pytest.approx(-0.5, abs=0.01)  # twice as wide
    assert abs(rows["points.top.uy"]["steps"]) < 0.01


def test_a_drain_at_a_point_takes_less_than_a_line_and_warns():
    drains = dict(point=dict(point=[5, 0], drain=True), line=dict(line=BASE, drain=True))
    results = [
        wet(water_boundaries={name: drain}, stages=STAGES[:1], loads={}).solve() for name, drain in drains.items()
    ]
    point, line = (next(iter(each.stage().summary()["seepage"]["discharges"].values())) for each in results)
    assert 0 < point < line
    assert any("is a point" in warning for warning in results[0].warnings)


def test_the_closed_forms_give_the_tabulated_values():
    assert groundwater.sheet_pile(7.5, 10) == pytest.approx((0.34032, 0.1417 / 4), rel=2e-4)
    assert groundwater.terzaghi(0.197) == pytest.approx(0.5, abs=1e-3)
    assert (groundwater.mandel(1e-5, 0.25), groundwater.cryer(1e-4, 0.25)) == pytest.approx((0.5, 1), rel=0.02)


@pytest.mark.parametrize("case", ["sheet_pile", "cored_dam", "upward_flow", "well", "mandel"])
@pytest.mark.slow
def test_the_benchmark_agrees(case):
    assert [row.quantity for row in water.rows(case) if row.agrees is False] == []


@pytest.mark.parametrize("name", ["dam", "anchored_wall", "embankment"])
def test_the_examples_have_nothing_to_warn_of_before_solving(name):
    assert fem.load(EXAMPLES / f"{name}.toml").check()["warnings"] == []
