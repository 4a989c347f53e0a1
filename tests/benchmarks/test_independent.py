import math

import pytest

from benchmarks.independent import log_spiral, slices
from benchmarks.independent.hardening import Sand

FACE = [(0, 10), (12, 10), (32, 0)]


def plain_slope(angle, flat=4):
    run = 1 / math.tan(math.radians(angle))
    return [(-flat, 1), (0, 1), (run, 0), (run + flat, 0)]


# Chen, "Limit Analysis and Soil Plasticity" (1975), quoted from memory. The last two slips pass under the toe.
@pytest.mark.parametrize(
    ("angle", "friction", "number"),
    [
        (90, 0, 3.83),
        (90, 20, 5.50),
        (90, 40, 8.29),
        (60, 0, 5.25),
        (60, 30, 16.04),
        (45, 20, 16.18),
        (30, 20, 41.22),
        (30, 5, 9.13),
        (15, 5, 14.38),
    ],
)
def test_the_spiral_gives_chens_stability_numbers(angle, friction, number):
    assert 1 / log_spiral.needed_cohesion(plain_slope(angle), friction) == pytest.approx(number, rel=0.002)


def test_a_flat_slope_of_clay_fails_as_deep_as_it_can():
    """Taylor's numbers: 5.52 with no base, and 0.170 with a base two heights under the crest of a 2:1 slope."""
    profile = plain_slope(math.degrees(math.atan(0.5)), flat=40)
    assert 1 / log_spiral.needed_cohesion(profile, 0) == pytest.approx(5.52, rel=0.002)
    assert log_spiral.needed_cohesion(profile, 0, base=-1) == pytest.approx(0.170, rel=0.005)


@pytest.mark.parametrize("side", [1, -1])
def test_a_low_bench_is_found_on_a_long_hillside(side):
    """A vertical face 2 m high between level benches has Chen's number, and the 10 degree hill cannot fail."""
    hill = [(0, 37), (100, 19), (110, 19), (110, 17), (115, 17), (215, 0)]
    profile = [(side * x, y) for x, y in hill[::side]]
    assert 2 / log_spiral.needed_cohesion(profile, 30) == pytest.approx(6.69, rel=0.002)


def test_narrow_benches_fail_together():
    stairs = [(-5, 1)] + [(step / 10, 1 - (step + drop) / 10) for step in range(10) for drop in (0, 1)] + [(6, 0)]
    steepest, flattest = (log_spiral.needed_cohesion([(-5, 1), (0, 1), (x, 0), (6, 0)], 20) for x in (0.7, 1.1))
    assert flattest < log_spiral.needed_cohesion(stairs, 20) < steepest


def test_davis_acts_on_the_reduced_strengths():
    """With no dilation, tan(friction) becomes the sine of the reduced friction, and cohesion takes its cosine."""
    factor, reduced = 2, math.asin(math.tan(math.radians(20)))
    friction, cohesion = math.degrees(math.atan(factor * math.tan(reduced))), factor / 5.50 / math.cos(reduced)
    found = log_spiral.factor_of_safety(plain_slope(90), 1, cohesion, friction, dilation=0)
    assert found == pytest.approx(factor, rel=0.002)


@pytest.mark.parametrize(
    ("profile", "cohesion", "cause"),
    [([(0, 1), (1, 1), (0.5, 0)], 1, "overhang"), (FACE, 0, "infinite slope"), (FACE, 1e5, "not between")],
)
def test_the_spiral_refuses_what_it_cannot_answer(profile, cohesion, cause):
    with pytest.raises(ValueError, match=cause):
        log_spiral.factor_of_safety(profile, 20, cohesion, 20)


def bishop(unit_weight=20, cohesion=10, friction=20, dilation=None, **more):
    layers = [slices.Layer([], cohesion, friction, dilation)]
    return slices.factor_of_safety(slices.Section(FACE, 0, unit_weight, layers, **more))


def test_slices_give_bishop_and_morgensterns_chart():
    assert bishop() == pytest.approx(1.380, rel=0.005)


def test_a_drowned_slope_stands_as_its_buoyant_weight_would():
    assert bishop(table=[(0, 15), (32, 15)]) == pytest.approx(bishop(unit_weight=20 - 9.81), rel=0.002)


def test_slices_in_shaken_sand_give_the_infinite_slope():
    needed = math.tan(math.atan(0.5) + math.atan(0.15))
    associated = math.tan(math.radians(38)) / needed
    sand = dict(cohesion=0, friction=38, kh=0.15)
    assert bishop(**sand) == pytest.approx(associated, rel=0.002)
    assert bishop(**sand, dilation=0) == pytest.approx(associated * math.sqrt(1 - needed**2), rel=0.002)


def test_the_triaxial_test_on_hardening_soil_meets_another_integration():
    sand = Sand(initial=6e4 / 1.1, eoed=3e4, eur=9e4, exponent=0.5, friction=35, dilation=5)
    strains = [100 * sand.axial_strain(share * sand.strength()) for share in (0.25, 0.5, 0.75, 0.9, 1)]
    assert strains == pytest.approx([0.1794, 0.4994, 1.2250, 2.4165, 4.8414], rel=2e-3)
