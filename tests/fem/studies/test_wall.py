import numpy as np
import pytest
from support import EXAMPLES

import fem

PAPER = fem.load(EXAMPLES / "wall.toml").replace({"wall.safety": False, "mesh.size": 1})
LOW = PAPER.replace({"wall.height": 6, "wall.width": 2.4, "wall.tie_rods.pretension": 200, "mesh.size": 0.6})


def test_every_load_case_is_in_equilibrium():
    summary = LOW.solve().summary()
    stages = {stage["name"]: stage["reactions"].values() for stage in summary["stages"]}
    built = 22 * 6 * 2.4 + 24 * (0.3 * 2.4 + 0.14 * 6) + 23 * 6 * 14.4
    creep, old_wall = 0.2 / 3 * 20 * 36 / 2, 20 * 6 * 6
    expected = {
        "construction": (0, built + old_wall),
        "service": (creep, built + old_wall + 48),
        "impact": (creep + 17, built + old_wall + 48),
        "earthquake": (creep + 0.14 * built, 0.93 * built + old_wall + 48),
    }
    for name, total in expected.items():
        assert [sum(reaction[axis] for reaction in stages[name]) for axis in "xy"] == pytest.approx(total, abs=0.05)
    assert summary["wall"]["cases"]["construction"]["tie_rod_force"] == pytest.approx(200)


def test_on_rigid_rock_the_creep_pressure_bends_the_wall_as_a_cantilever():
    changes = {
        "materials.sandstone.young": 1e10,
        "materials.sandstone.cohesion": 1e5,
        "wall.tie_rods": None,
        "wall.slab.thickness": 0.01,
    }
    cases = PAPER.replace(changes).solve().summary()["wall"]["cases"]
    pressure, bending, shear = 0.2 / 3 * 20 * 17, 1e6 / (1 - 0.25**2) * 5.95**3 / 12, 4e5 * 5.95 * 5 / 6
    deflection = pressure * 17**4 / (30 * bending) + pressure * 17**2 / (6 * shear)
    assert cases["service"]["top_horizontal"] - cases["construction"]["top_horizontal"] == pytest.approx(
        deflection, rel=0.08
    )


def test_the_factors_are_checked_against_their_targets():
    wall = LOW.replace({"wall.safety": True, "materials.stabilised.cohesion": 200}).solve().summary()["wall"]
    assert 1 < wall["seismic_factor_of_safety"] < wall["static_factor_of_safety"]
    assert wall["checks"]["static factor of safety"] == dict(
        value=wall["static_factor_of_safety"], target=2, bound="at least", passes=True
    )
    # The hand check gives the straps no credit, so it is the lower.
    assert wall["checks"]["static internal planes"]["value"] < wall["static_factor_of_safety"]


def test_a_failed_check_is_a_warning():
    with pytest.warns(fem.AnalysisWarning, match="fails a check: static strap rupture"):
        LOW.replace({"wall.straps.horizontal_spacing": 8, "wall.ucs": 300}).solve()


def test_the_gauge_averages_the_peak_at_the_toe():
    fine, coarse = (
        LOW.replace({"wall.gauge": gauge}).solve().summary()["wall"]["cases"]["service"] for gauge in (0.3, 2.4)
    )
    assert fine["max_compression"] > 1.3 * coarse["max_compression"]
    assert np.isclose(coarse["max_compression"], 22 * 4.8 + 20 + 7 + 200 / 6 / 2.4, rtol=0.12)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("wall.fill", "none"),
        ("wall.tie_rods.bond_length", 20),
        ("water", dict(table=[[0, 1]])),
        ("wall.straps.vertical_spacing", 9),
        ("materials.sandstone.ru", 0.2),
    ],
)
def test_impossible_walls_are_refused(key, value):
    with pytest.raises(fem.InputError) as error:
        LOW.replace({key: value})
    assert error.value.key == key


def test_a_load_that_the_hand_checks_cannot_see_warns():
    with pytest.warns(fem.AnalysisWarning, match="hand checks of the wall leave out loads.crane"):
        LOW.replace({"loads.crane": dict(line=[[-6, 0], [0, 0]], pressure=50)}).solve()


def test_one_key_of_the_slab_leaves_the_others_at_their_defaults():
    assert LOW.replace({"wall.slab.young": "20 GPa"}).wall.slab.thickness == 0.3
