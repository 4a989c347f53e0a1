import pytest

from benchmarks import slopes

CASES = {case.name: case for case in slopes.cases()}


@pytest.mark.parametrize("name", ["2", "6, full"])
@pytest.mark.slow
def test_both_factors_are_printed_as_a_user_gets_them_and_agree(name):
    stage, rows = slopes.last_stage(CASES[name].model), list(slopes.judge(CASES[name]))
    associated, davis = stage["factor_of_safety_associated"], stage["factor_of_safety"]
    assert [row.computed for row in rows] == [associated, associated, davis]
    assert [row.agrees for row in rows] == [True, True, True]


@pytest.mark.parametrize(
    ("davis", "associated", "verdicts"),
    [(1.0, 1.37, [True, True, False]), (1.37, 1.37, [True, True, False]), (1.32, 2.0, [False, False, True])],
)
def test_either_factor_can_disagree(monkeypatch, davis, associated, verdicts):
    monkeypatch.setattr(
        slopes, "last_stage", lambda _: dict(factor_of_safety=davis, factor_of_safety_associated=associated)
    )
    assert [row.agrees for row in slopes.judge(CASES["2"])] == verdicts
