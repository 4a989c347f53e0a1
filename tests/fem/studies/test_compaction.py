import math
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import fem
from benchmarks.compaction import rows
from fem.model.tables.compaction import Compaction

ROLLER = dict(weight=20, centrifugal_force=30, width=1, distance=0, unit_weight=20, friction=30)
PLATEAU = math.sqrt(2 * 50 * 20 / math.pi)
METHODS = ("envelope", "point_load", "averaged")


@pytest.mark.slow
def test_the_benchmark_agrees():
    assert [row.quantity for row in rows() if row.agrees is False] == []


def test_the_envelope_is_passive_then_level_then_active():
    assert fem.compaction(6, **ROLLER).pressure([0.2, 1, 3.7, 5]) == approx([12, PLATEAU, PLATEAU, 100 / 3])


def test_standing_off_by_a_width_halves_the_plateau():
    assert fem.compaction(6, **ROLLER | dict(distance=1)).pressure(1) == approx(PLATEAU / 2)


@pytest.mark.parametrize("distance, expected", [(1, 0.28 * 0.25 / 0.41**3), (2, 1.77 * 0.25 * 0.25 / 0.5**3)])
def test_the_point_load_near_and_far(distance, expected):
    wall = fem.compaction(4, **ROLLER | dict(method="point_load", distance=distance, excess=True))
    assert wall.pressure(2) == approx(expected * 50 / 16)


def test_the_point_load_fades_along_the_wall():
    shares = Compaction(**ROLLER | dict(distance=1)).share(np.array([0, 1, -1, 7, 100]))
    assert shares == approx([1, math.cos(math.radians(49.5)) ** 2, math.cos(math.radians(49.5)) ** 2, 0, 0])


@pytest.mark.parametrize("method", METHODS)
def test_excess_leaves_out_the_active_pressure_only(method):
    keys, depth = ROLLER | dict(method=method, distance=0.5), np.linspace(0, 6, 25)
    whole, excess = fem.compaction(6, **keys), fem.compaction(6, **keys, excess=True)
    assert whole.pressure(depth) - excess.pressure(depth) == approx(20 * depth / 3)
    assert excess.moment == whole.moment


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("height", [0.2, 2, 6])
def test_thrust_and_moment_are_integrals_of_the_pressure(method, height):
    wall = fem.compaction(height, **ROLLER | dict(method=method, distance=0.5))
    assert wall.thrust == approx(quad(wall.pressure, 0, height)[0], rel=1e-5)
    assert wall.moment == approx(quad(lambda z: wall.pressure(z) * (height - z), 0, height)[0], rel=1e-5)
    assert wall.thrust_ratio == approx(wall.thrust / (20 * height**2 / 6) - 1)
    assert wall.moment_ratio == approx(wall.moment / (20 * height**3 / 18) - 1)


@pytest.mark.parametrize("method", METHODS)
def test_no_pressure_where_there_is_no_fill(method):
    table = Compaction(**ROLLER, method=method)
    assert not table.pressure(np.array([-1, 0, 3.1]), 3).any()
    assert not table.pressure(np.array([0, 1]), 0).any()


def test_us_units_give_the_same_wall():
    keys = dict(weight="50 kN", width="1 m", distance=0, unit_weight="20 kN/m3", friction=30)
    assert fem.compaction("6 m", units="US", **keys).moment == approx(fem.compaction(6, **ROLLER).moment * 224.80894)


def test_the_result_is_frozen():
    with pytest.raises(FrozenInstanceError):
        fem.compaction(6, **ROLLER).moment = 0


@pytest.mark.parametrize(
    "key, value",
    [("height", 0), ("units", "metric"), ("method", "elastic"), ("width", "1 kN"), ("distance", -1), ("wieght", 1)],
)
def test_bad_input_names_its_key(key, value):
    with pytest.raises(fem.InputError) as caught:
        fem.compaction(**ROLLER | dict(height=6) | {key: value})
    assert caught.value.key == key
