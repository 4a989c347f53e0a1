"""Troughs and distortions against the closed forms of a Gaussian trough and of straight lines."""

import numpy as np
import pytest
from pytest import approx

from fem.errors import AnalysisWarning, InputError
from fem.results.settlement.surface import Surface

PEAK, WIDTH, DEPTH = 0.02, 5.0, 10.0
HALF = 40 * np.linspace(0, 1, 401) ** 1.5
WHOLE = np.concatenate([-HALF[:0:-2], HALF])


def gaussian(x, centre=0.0, mirror=None):
    """Peck's trough, with every point moving towards the tunnel's axis."""
    uy = -PEAK * np.exp(-(x**2) / (2 * WIDTH**2))
    return Surface(x + centre, uy * x / DEPTH, uy, 0.75 * uy, mirror=mirror)


def vertical(x, uy, mirror=None):
    return Surface(x, np.zeros(len(x)), uy, np.zeros(len(x)), mirror=mirror)


SAME_TROUGH = [gaussian(WHOLE, 7), gaussian(HALF, 7, mirror=7), gaussian(-HALF[::-1], 7, mirror=7)]
STEPPED = Surface([0, 4, 4, 14], [0, 0, 0.5, 0.5], [0.1, 0.1, -0.02, -0.01], [0, 0, 0, 0])


@pytest.mark.parametrize("surface", SAME_TROUGH)
def test_gaussian_trough(surface):
    trough = surface.trough()
    assert (trough.max_settlement, trough.centre, trough.width) == approx((PEAK, 7, WIDTH))
    assert trough.volume == approx(np.sqrt(2 * np.pi) * WIDTH * PEAK, rel=1e-3)
    assert trough.misfit < 1e-6


@pytest.mark.parametrize("surface", SAME_TROUGH)
def test_gaussian_distortions(surface):
    found = surface.distortions(0.1)
    slope = PEAK / WIDTH * np.exp(-0.5)
    assert (found.max_vertical, found.max_angular) == approx((slope, 1.25 * slope), rel=1e-3)
    assert (found.max_horizontal, found.horizontal.min()) == approx((PEAK / DEPTH, -PEAK / DEPTH), rel=1e-3)
    assert found.horizontal.max() == approx(2 * np.exp(-1.5) * PEAK / DEPTH, rel=1e-3)
    assert surface.distortions(2 * WIDTH).max_horizontal == approx(np.exp(-0.5) * PEAK / DEPTH, rel=1e-3)


@pytest.mark.parametrize("surface", SAME_TROUGH)
def test_buildings_straddle_or_lie_beyond_the_mirror(surface):
    assert surface.damage(2, 12, 10).deflection_ratio == approx(PEAK * (1 - np.exp(-0.5)) / 10, rel=2e-3)
    stretch = PEAK * WIDTH / DEPTH * (np.exp(-0.5) - 2 * np.exp(-2))
    for start in (-3, 12):
        assert surface.damage(start, start + 5, 10).horizontal_strain == approx(stretch / 5, rel=5e-3)


def test_twin_troughs_fit_badly():
    assert vertical(HALF, -np.exp(-((HALF - 10) ** 2) / 18), mirror=0).trough().misfit > 0.3


def test_fit_ignores_the_grading_of_the_mesh():
    even, graded = (vertical(x, -np.exp(-x / 5), mirror=0).trough() for x in (np.linspace(0, 40, 401), HALF))
    assert graded.width == approx(even.width, rel=1e-3)


@pytest.mark.parametrize("uy", [0 * HALF, 0 * HALF - 1, -HALF, HALF - 20, 1 + HALF, -1.0 * (HALF[200] == HALF)])
def test_no_trough_has_no_width(uy):
    trough = vertical(HALF, uy).trough()
    assert trough.width is None and trough.misfit is None


def test_heave_is_kept_apart_from_settlement():
    trough = vertical([0, 10], [1, 3]).trough()
    assert (trough.max_settlement, trough.centre, trough.volume, trough.heave_volume) == (0, None, 0, 20)
    tilted = Surface([0, 4], [0, 0], [-1, 3], [0, 0]).trough()
    assert (tilted.volume, tilted.heave_volume) == (0.5, 4.5)


def test_maximum_between_points_is_exact():
    # The best gauge covers the unit drop and 1.5 of the slope of 0.1 that follows it.
    assert vertical([0, 3, 4, 14], [0, 0, -1, -2]).distortions(2.5).max_vertical == approx(1.15 / 2.5)


def test_no_gauge_spans_a_step():
    found = STEPPED.distortions(4)
    assert (found.max_vertical, found.max_horizontal, found.steps) == (approx(0.001), 0, (4,))
    with pytest.warns(AnalysisWarning, match="0 to 4"):
        STEPPED.distortions(5)


def test_building_at_the_edge_of_a_step_stands_on_its_own_side():
    assert STEPPED.damage(4, 14, 5).tilt == approx(0.001)
    assert STEPPED.damage(0, 4, 5).tilt == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vertical([], []), "^x:"),
        (lambda: vertical([0, 2, 1], [0, 0, 0]), "^x:"),
        (lambda: vertical([0, 1], [0, np.nan]), "^uy:"),
        (lambda: vertical([0, 1], [0, "a"]), "^uy:"),
        (lambda: vertical([0, 1], [0, 0, 0]), "^uy:"),
        (lambda: gaussian(WHOLE, mirror=0), "not an end"),
        (lambda: gaussian(HALF, mirror=np.nan), "not an end"),
        (lambda: gaussian(HALF + 1, mirror=1), "no plane of symmetry"),
        (lambda: STEPPED.distortions(0), "^gauge:"),
        (lambda: STEPPED.distortions(11), "10 or less"),
        (lambda: STEPPED.damage(2, 8, 5), "vertical step"),
        (lambda: STEPPED.damage(-1, 3, 5), "^start:.*leaves the surface"),
        (lambda: STEPPED.damage(8, 15, 5), "^end:.*leaves the surface"),
        (lambda: STEPPED.damage(8, 6, 5), "^end:"),
        (lambda: STEPPED.damage(6, 8, 0), "^height:"),
        (lambda: STEPPED.damage(6, 8, 5, stiffness_ratio=np.nan), "^stiffness_ratio:"),
        (lambda: STEPPED.damage(6, 8, 5, poisson=0.6), "^poisson:"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
