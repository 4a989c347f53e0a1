"""Whole jobs in a slice: a pile row, and the corner of a stirrup."""

import pytest
from support import EXAMPLES

import fem

ROW = fem.load(EXAMPLES / "pile_row.toml").replace({"mesh.size": 4, "slice.layers": 2})
CORNER = fem.load(EXAMPLES / "soil_mix.toml").replace(
    {"soil_mix.section": "3D", "soil_mix.spacing": 0.05, "mesh.size": 0.07}
)


def factor(changes):
    return (
        ROW.replace({"stages": [dict(name="a", safety=dict(adapt=False))]} | changes).solve().stage().factor_of_safety
    )


@pytest.mark.slow
def test_a_pile_row_lies_between_the_wall_and_the_bare_slope():
    plane = {"slice": None, "regions.pile.z": None}
    wall, bare = factor(plane), factor(plane | {"regions.pile.material": "clay"})
    close, wide = (factor({"slice.thickness": half}) for half in (0.45, 12))
    assert close == pytest.approx(wall, rel=0.01)
    assert bare < wide < (bare + wall) / 2


@pytest.mark.parametrize("fictitious", [True, False])
@pytest.mark.slow
def test_the_corners_reactions_carry_its_load(fictitious):
    detail = CORNER.replace({"soil_mix.fictitious_supports": fictitious}).solve().summary()["soil_mix"]
    shares = detail["3D"]["reaction_shares"]
    assert sum(shares.values()) == pytest.approx(1, abs=0.02)
    assert (shares["auxiliary"] != 0) == fictitious
    assert detail["permissible_depth"] == pytest.approx(detail["3D"]["depth_at_failure"] / 1.5)
    if fictitious:
        (row,) = fem.stirrup_guidelines(CORNER, [1], radii=[5], spacings=[5])
        assert (row.governing_section, row.permissible_depth) == ("3D", pytest.approx(detail["permissible_depth"]))


def test_springs_behind_the_corner_raise_the_plans_capacity():
    plan = CORNER.replace({"soil_mix.section": "AA", "mesh.size": 0.03})
    one, two = (
        plan.replace({"soil_mix.spring_faces": faces}).solve().summary()["soil_mix"]["AA"]
        for faces in ("leg", ["leg", "end"])
    )
    assert two["failure_load"] > 1.3 * one["failure_load"]
