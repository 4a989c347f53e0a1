import numpy as np
import pytest
from support import EXAMPLES

import fem

COARSE = fem.load(EXAMPLES / "soil_mix.toml").replace({"mesh.size": 0.025, "soil_mix.spacing": 0.05})


@pytest.fixture(scope="module")
def summary():
    return COARSE.solve().summary()


def test_both_sections_pass_their_peak_in_equilibrium(summary):
    for stage in summary["stages"]:
        section, curve = summary["soil_mix"][stage["name"]], stage["curve"]["factor"]
        assert curve[-1] < 0.95 * max(curve) == 0.95 * stage["collapse_multiplier"]
        assert 0 < section["first_crack_load"] < section["failure_load"]
        assert sum(section["reaction_shares"].values()) == pytest.approx(1, abs=0.02)
    assert "only approximate" in summary["warnings"][0]


@pytest.mark.slow
def test_a_short_stirrup_is_followed_through_its_early_cracks():
    """On this mesh the path is hard to follow where its first cracks open, at a fifth of its peak."""
    short = {"mesh.size": 0.01, "soil_mix.section": "AA", "soil_mix.radius": 0.02, "soil_mix.stirrup_length": 0.4}
    stage = COARSE.replace(short).solve().stage().summary()
    assert stage["collapse_multiplier"] > 4 * stage["first_crack"]
    assert stage["curve"]["factor"][-1] < 0.8 * stage["collapse_multiplier"]  # so it is a real peak


def test_depths_follow_appendix_xi(summary):
    study = summary["soil_mix"]
    across = dict(AA=np.sin(np.arctan(1 / 0.55)), BB=np.cos(np.arctan(0.1)) * 54 / 20)
    depths = {name: 2 * study[name]["failure_load"] * share / (1.1 * 0.05 * 20) for name, share in across.items()}
    assert {name: study[name]["depth_at_failure"] for name in depths} == pytest.approx(depths)
    assert (study["governing_section"], study["permissible_depth"]) == ("BB", pytest.approx(depths["BB"] / 1.5))


@pytest.mark.parametrize(("section", "key", "value"), [("BB", "confinement", 300), ("AA", "radius", 0.1)])
def test_confinement_and_a_wider_bend_raise_the_capacity(summary, section, key, value):
    changed = COARSE.replace({"soil_mix.section": section, f"soil_mix.{key}": value}).solve().summary()["soil_mix"]
    assert changed[section]["failure_load"] > 1.1 * summary["soil_mix"][section]["failure_load"]
    assert "permissible_depth" not in changed


def test_a_guideline_names_a_stirrup_only_where_one_reaches_the_depth(summary):
    reach = summary["soil_mix"]["permissible_depth"]
    enough, too_deep = fem.stirrup_guidelines(COARSE, [0.9 * reach, 1.1 * reach], radii=[5], spacings=[5])
    assert (enough.radius, enough.spacing, enough.permissible_depth) == pytest.approx((0.05, 0.05, reach))
    assert (too_deep.radius, too_deep.governing_section) == (None, "BB")


@pytest.mark.parametrize(
    ("key", "value"), [("radius", 50), ("spacing", 150), ("material", "mud"), ("confinement", 4000)]
)
def test_impossible_details_are_refused(key, value):
    with pytest.raises(fem.InputError) as error:
        COARSE.replace({f"soil_mix.{key}": value})
    assert error.value.key == f"soil_mix.{key}"


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("analysis", "axisymmetric"),
        ("analysis", "plane_stress"),
        ("water", dict(table=[[0, 10]])),
        ("safety", True),
        ("loads", dict(extra=dict(line=[[0, 0], [0.1, 0]], pressure=100))),
    ],
)
def test_what_would_change_the_sections_unseen_is_refused(key, value):
    with pytest.raises(fem.InputError) as error:
        COARSE.replace({key: value})
    assert error.value.key == key


def test_the_guidelines_pass_on_the_warnings_of_their_runs():
    mild = COARSE.replace({"soil_mix.steel_yield": "50 MPa"})
    with pytest.warns(fem.AnalysisWarning, match="With radius = 0.05 m: The stirrup would yield"):
        (row,) = fem.stirrup_guidelines(mild, ["10 ft"], radii=[5], spacings=[5])
    assert row.depth == pytest.approx(3.048)
    assert row.permissible_depth == pytest.approx(2 * 50e3 * np.pi * 0.005**2 / (1.1 * 0.05 * 20) / 1.5)
