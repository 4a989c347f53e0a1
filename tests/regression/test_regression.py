"""No answer moves unless a change means it to. The values are terrafem's own, so this is no verification."""

import pytest
from regression_values import CASES, recorded, summary_of, values_of

# Another processor rounds differently. That moves most answers by under the first fraction. Where it can change which
# cells are split or where a shear band forms, the answers move by up to the second.
STEADY, SENSITIVE = 1e-3, 0.03


def is_sensitive(summary):
    return any(stage["dynamic_relaxation"] or "curve" in stage or "design" in stage for stage in summary["stages"])


@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=pytest.mark.slow if case.endswith(".toml") else ()) for case in CASES]
)
def test_the_answers_are_those_that_were_recorded(case):
    summary, expected = summary_of(case), recorded().get(case)
    found, within = values_of(summary), SENSITIVE if is_sensitive(summary) else STEADY
    assert expected, "it has no values yet: run `python tests/regression_values.py`"
    for (stage, quantity), value in expected.items():
        largest = max(abs(other) for (_, kind), other in expected.items() if kind == quantity)
        assert found.get((stage, quantity), 0.0) == pytest.approx(value, abs=within * largest), (stage, quantity)
