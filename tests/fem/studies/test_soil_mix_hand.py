"""Against Dik, "Analysis of the capacity of a reinforcement detail in a soil-mix wall" (2017), and sums by hand."""

import math

import pytest
from pytest import approx

from fem.errors import InputError
from fem.studies.soil_mix import hand
from fem.studies.soil_mix.quantities import steel_comparison

IPE240 = dict(strength="2 MPa", profile_area="3910 mm2", moment="82.1 kN*m", shear=178.5)


def test_angles_span_table_4_2():
    assert [hand.arc_angle(length, 500) for length in (1100, 400)] == approx([61, 78], abs=1)
    assert [hand.diagonal_angle(spacing, 500) for spacing in (50, 250)] == approx([6, 26], abs=1)


@pytest.mark.parametrize("case", [(25, 4500, 0.15, 68), (75, 5400, 0.22, 117), (125, 5000, 0.23, 115)])
def test_strut_and_tie_gives_tables_4_5_and_4_6(case):
    height, force, ratio, length = case
    assert hand.tie_ratio(height, 10) == approx(ratio, abs=0.005)
    assert hand.cracked_length(force, hand.tie_ratio(height, 10), 0.5, 20) == approx(length, abs=0.51)


def test_effective_width_interpolates_in_any_units():
    assert [hand.effective_width(radius, 10) for radius in (20, 60, 100)] == approx([21.6, 70.2, 129.6])
    assert hand.effective_width(10 * 0.012, 0.012) == approx(0.15552)


def test_depths_give_table_xi_2():
    assert hand.wall_depth(23.8, 1.1, 0.25, 20) == approx(8.7, abs=0.05)
    normal = 38.8 * math.sin(math.radians(60)) * math.cos(math.radians(hand.diagonal_angle(0.15, 0.5)))
    assert hand.wall_depth(normal, 1.1, 0.15, 20) == approx(20, abs=0.5)


def test_first_row_of_tables_1_1_and_1_2():
    cage = steel_comparison(**IPE240)
    assert (cage.limit_force, cage.limit_moment, cage.limit_bar_area) == approx((224, 92.4, 515e-6), rel=1e-3)
    assert (cage.stirrup_spacing, cage.stirrup_volume) == approx((0.158, 1541325e-9), rel=1e-3)
    assert (cage.limit_bar_share, cage.stirrup_share) == approx((0.26, 0.39), abs=0.005)


def test_bars_carry_just_the_moment():
    # A 0.1 m zone carries 0.75 x 0.1 x 2000 / 1.5 = 100 kN on a lever of 0.461 m.
    cage = steel_comparison(**IPE240 | dict(moment=46.1))
    assert cage.bar_area == approx(100 / 435e3)
    assert cage.total_share == approx((2 * 229.9 + 1541.3) / 3910, rel=1e-3)
    assert cage.within_limit
    assert not steel_comparison(**IPE240 | dict(moment=93)).within_limit


@pytest.mark.parametrize(
    ("key", "value", "result", "factor"),
    [
        ("thickness", 1.05, "limit_moment", 4),
        ("cover", 0.1, "limit_moment", 0.81),
        ("width", 1.1, "limit_moment", 1.1),
        ("material_factor", 1, "limit_moment", 1.5),
        ("yield_strength", "217.5 MPa", "bar_area", 2),
        ("stirrup_length", 2.65, "stirrup_volume", 2),
        ("stirrup_diameter", "20 mm", "stirrup_spacing", 4),
        ("strut_angle", 30, "stirrup_spacing", math.sqrt(3)),
    ],
)
def test_each_option_scales_the_answer(key, value, result, factor):
    before, after = steel_comparison(**IPE240), steel_comparison(**IPE240, **{key: value})
    assert getattr(after, result) == approx(factor * getattr(before, result))


@pytest.mark.parametrize(("key", "value"), [("moment", 120), ("cover", 0.3), ("shear", 0), ("strength", "2 m")])
def test_comparison_refuses_bad_input(key, value):
    with pytest.raises(InputError, match=f"^{key}:"):
        steel_comparison(**IPE240 | {key: value})
