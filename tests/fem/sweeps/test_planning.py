"""All that needs no solving."""

import csv

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats
from support import EXAMPLES, block, slope

import fem
from fem.sweeps import store
from fem.sweeps.cases import plan
from fem.sweeps.job import Answer, Job
from fem.sweeps.outputs import Criterion
from fem.sweeps.probability import Probability
from fem.sweeps.sampling import draw
from fem.sweeps.table import Sweep
from fem.sweeps.values import split, value_of

FRICTION = "materials.soil.friction"


def cases_of(model, grid=None, cases=None):
    return plan(model, grid or {}, cases, {}, None, 0).cases


def test_typed_values():
    values = [value_of(part) for part in split('2,-.5,4 in,[1, 2],"a,b",None,TRUE')]
    assert values == [2, -0.5, "4 in", [1, 2], "a,b", None, True]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (dict(grid={"materials.soil.fricton": [1]}), "Did you mean 'friction'"),
        (dict(grid={"materials.soil.young": [-1], "materials.siol.friction": [1]}), "Did you mean 'soil'"),
        (dict(grid={"stages.gravty.steps": [1]}), "Did you mean 'gravity'"),
        (dict(grid={"water.tabel": [1]}), "Did you mean 'table'"),
        (dict(grid={"slice.layers": [10]}), "slice.thickness"),
        (dict(grid={f"{FRICTION}.x": [1]}), "no 'x' there"),
        (dict(grid={FRICTION: []}), "no values"),
        (dict(grid={FRICTION: range(1000), "mesh.size": range(101)}), "100,000"),
        (dict(samples={FRICTION: "normal(30,2)"}, count=10**12), "100,000"),
        (dict(samples={FRICTION: "normal(30,2)"}, grid={FRICTION: [1]}), "twice"),
        (dict(samples={FRICTION: "nromal(30,2)"}), "Did you mean 'normal'"),
        (dict(samples={FRICTION: "uniform(30,2)"}), "no spread"),
        (dict(samples={FRICTION: "normal(30 deg,2 rad)"}), "different units"),
        (dict(grid={FRICTION: [1]}, count=5), "nothing to sample"),
        (dict(grid={FRICTION: [1]}, fail="uy>2 mm"), "bare number"),
        (dict(grid={FRICTION: [1]}, workers=0), "at least 1"),
        ({}, "nothing is varied"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(options, message, tmp_path):
    with pytest.raises(fem.InputError, match=message):
        fem.sweep(slope(), **options, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_table_may_not_overwrite_a_key_that_is_varied():
    table, inner = {"mesh": [dict(size=3)]}, {"mesh.element": ["q8", "t6"]}
    with pytest.raises(fem.InputError, match=r"mesh\.element: .*overwrite"):
        cases_of(slope(), inner | table)
    assert [slope().replace(case).mesh.element for case in cases_of(slope(), table | inner)] == ["q8", "t6"]


def test_cases_may_bring_keys_that_the_model_lacks():
    case = {"materials.soil.model": "mohr_coulomb", "materials.soil.cohesion": 5, FRICTION: 30}
    assert cases_of(block(), cases=[case]) == [case]


def test_cases_from_a_spreadsheet(tmp_path):
    path = tmp_path / "cases.csv"
    path.write_text("Name;Tunnel.Depth (m);tunnel.spiles.SPACING\r\ndeep;15,5;2\r\nwide;;4\r\n", encoding="utf-16")
    planned = plan(fem.load(EXAMPLES / "tunnel.toml"), {}, path, {}, None, 0)
    assert planned.cases == [{"tunnel.depth": "15.5 m", "tunnel.spiles.spacing": 2}, {"tunnel.spiles.spacing": 4}]
    assert planned.labels == ["deep", "wide"]


def test_a_column_may_name_an_entry_of_a_list(tmp_path):
    (tmp_path / "cases.csv").write_text("Trial points\npoints.top[0],points.top[1]\n3,4\n")
    cases = cases_of(block(points=dict(top=[5, 10])), cases=tmp_path / "cases.csv")
    assert cases == [{"points.top[0]": 3, "points.top[1]": 4}]


def test_samples_fill_every_stratum_and_follow_the_seed():
    values = draw("a", "normal(30, 2)", 50, 0)
    assert sorted((50 * stats.norm(30, 2).cdf(values)).astype(int)) == list(range(50))
    assert values == draw("a", "normal(30, 2)", 50, 0) != draw("a", "normal(30, 2)", 50, 1)
    skewed = draw("b", "lognormal(10, 4)", 5000, 0)
    assert (np.mean(skewed), np.std(skewed)) == pytest.approx((10, 4), rel=0.01)
    assert abs(np.corrcoef(skewed, draw("a", "uniform(0, 1)", 5000, 0))[0, 1]) < 0.05
    assert draw("a", "uniform(1,2) in", 3, 0) == draw("a", "uniform(1 in, 2 in)", 3, 0)


def test_unanswered_cases_widen_the_interval():
    assert Probability(100, 5, 0).interval == pytest.approx(tuple(stats.binomtest(5, 100).proportion_ci()))
    assert Probability(100, 5, 10).interval == (Probability(100, 5, 0).interval[0], Probability(100, 15, 0).interval[1])
    assert (Probability(4, 0, 4).estimate, Probability(4, 0, 4).interval) == (None, (0, 1))


@pytest.mark.parametrize(
    ("fail", "status", "values", "failed"),
    [
        (None, "converged", dict(factor_of_safety=0.9), True),
        (None, "converged", dict(factor_of_safety=1.2), False),
        ("stages[-1].factor_of_safety<1.3", "converged", dict(factor_of_safety=1.2), True),
        (None, "converged", dict(factor_of_safety=None, factor_of_safety_exceeds=10), False),
        (None, "not_converged", dict(factor_of_safety=None), None),
        ("uy<-1", "collapsed", {}, True),
        ("uy<-1", "converged", {}, None),
        ("crown<-1", "converged", {"crown": 0, "points.crown.sxx": -50}, False),
        ("uy<-1", "converged", {"factor_of_safety_associated": 2, "points.a.uy": -9}, None),
        ("stages.s.points.a.uy<-1", "converged", {"factor_of_safety_associated": 2, "points.a.uy": -9}, True),
    ],
)
def test_failure(fail, status, values, failed):
    answer = Answer(status, values={f"stages.s.{key}": value for key, value in values.items()})
    assert Criterion(fail, ["s"]).failed(answer) is failed


def test_the_hash_follows_files_meshes_and_the_solver(monkeypatch):
    def name(file, content):
        return store.name_of(Job(dict(mesh=dict(file=file)), {file: content}))

    before = name("a.msh", b"1")
    assert name("b.msh", b"1") == before != name("a.msh", b"2")
    assert len({store.name_of(Job(block(jitter=jitter)._data.source, {})) for jitter in (0, 0, 0.1)}) == 2
    monkeypatch.setattr(store, "solver_hash", lambda: "corrected")
    assert name("a.msh", b"1") != before


def test_text_stays_text(tmp_path):
    texts = ["=1+1", r"$\bad{$", "<b>"]
    rows = [
        dict(case=1, title=text, status="converged", failed=False, cause="", uy=-0.5, warnings="") for text in texts
    ]
    table = Sweep(rows, ["title"], ["uy"], [], {}, "", "SI", 0)
    table.write(tmp_path)
    first = next(csv.DictReader((tmp_path / "sweep.csv").read_text("utf-8-sig").splitlines()))
    assert (first["title"], first["uy"]) == ("'=1+1", "-0.5")
    assert "<b>" not in table._repr_html_()
    ax = Figure().add_subplot()
    assert table.plot(ax) is ax
