import json

import pytest

import fem
from benchmarks.__main__ import main, tally
from benchmarks.random_models import random_model
from benchmarks.robustness import outcome, transformed
from benchmarks.rows import at_most, between, labelled, near


def test_json_is_a_list_of_rows_and_nothing_else(capsys):
    main(["compaction", "--json"])
    rows = json.loads(capsys.readouterr().out)
    assert {tuple(row) for row in rows} == {
        ("benchmark", "quantity", "reference", "source", "computed", "tolerance", "agrees")
    }


def test_a_papers_own_arithmetic_is_labelled_and_is_no_agreement(capsys):
    main(["geonail", "--json"])
    rows = json.loads(capsys.readouterr().out)
    assert [row["source"] for row in rows if row["agrees"] is not None] == ["bond x length"]
    assert {(row["label"], row["met"]) for row in rows if "label" in row} == {
        ("arithmetic", True),
        ("arithmetic", False),
    }


@pytest.mark.parametrize("name", ["slope", "jobs:cantilevers", "jobs:", "slopes:1"])
def test_an_unknown_benchmark_or_part_exits_2(name):
    with pytest.raises(SystemExit, match="2"):
        main([name])


def test_a_row_can_disagree():
    assert [near("a", 1, "", value, 0.1).agrees for value in (1.05, 1.2, None)] == [True, False, False]
    assert [at_most("a", 1, value, "a paper").agrees for value in (1, 1.1, None)] == [True, False, False]
    assert [between("a", 1, 2, "", value).agrees for value in (0.99, 1.01, 1.99, 2.01)] == [False, True, True, False]


def test_labelled_rows_are_counted_apart():
    rows = [
        near("a", 1, "", 2, 0.1),
        at_most("b", 1, 0),
        at_most("c", 1, 2),
        labelled("fitted", near("d", 1, "", 1, 0)),
    ]
    assert tally(rows) == "0 of 1 agree. Not counted as agreements: target, 1 of 2 met; fitted, 1 of 1 met."


@pytest.mark.parametrize("seed", [9, 11, 15, 16, 18])
@pytest.mark.slow
def test_random_models_end_with_a_factor(seed):
    result = outcome(seed)
    assert result["status"] in ("converged", "collapsed"), result
    assert result["answers"]["factor of safety"] > 0


@pytest.mark.parametrize(
    ("how", "noise"), [("mirrored", 0.03), ("mirrored with its mesh", 0.005), ("moved", 0.005), ("in US units", 0.005)]
)
def test_mirroring_moving_or_converting_a_model_changes_no_answer(how, noise, monkeypatch):
    tables = random_model(8)
    tables["stages"][-1]["safety"] = dict(adapt=False)  # adapting takes several times as long
    monkeypatch.setattr("benchmarks.robustness.random_model", lambda seed: tables)
    answers = outcome(8)["answers"]
    assert len(answers) == 4
    assert outcome(8, how)["answers"] == pytest.approx(answers, rel=noise)


def built(seed, how="", steps=None):
    """A random model's stages before its safety stage."""
    tables = transformed(random_model(seed), how)
    return fem.Model(**tables | dict(stages=[stage | dict(steps=steps) for stage in tables["stages"][:-1]])).solve()


def test_survey_coordinates_do_not_stir_hyperbolic_soil_at_rest():
    here, there = (built(28, how).summary()["stages"] for how in ("", "moved"))
    assert there[0]["iterations"] == 0
    assert there[1]["points"]["probe"]["uy"] == pytest.approx(here[1]["points"]["probe"]["uy"], rel=1e-3)


def test_a_failed_iteration_leaves_no_plastic_strain_behind():
    """Non-associated rock over hyperbolic soil: Newton's method diverges in the last steps of the cut."""
    behind_the_crest = [(x, y) for x in (30.5, 31, 32, 33) for y in (0, -2, -4)]
    coarse, fine = (built(52, steps=steps).stage("dig 1") for steps in (10, 20))
    for point in behind_the_crest:
        assert coarse.at("uy", point) == pytest.approx(fine.at("uy", point), abs=5e-4)
