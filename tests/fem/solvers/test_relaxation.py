"""Non-associated ground: the answer must not depend on how the solver reaches it."""

import numpy as np
import pytest
from support import TOP, block, box, coulomb, last

import fem
from fem.solvers.equilibrium.stepping import FEEDING


def cantilever(length=5.0, steps=None):
    line = [[6, 0], [6, -length]]
    return fem.Model(
        materials=dict(sand=coulomb(0, 32, unit_weight=18, dilation=2, k0=0.47)),
        regions=dict(
            ground=dict(material="sand", polygon=box(0, -9, 16, 0)), pit=dict(material="sand", polygon=box(0, -2, 6, 0))
        ),
        beams=dict(wall=dict(line=line, axial_stiffness=3e6, bending_stiffness=1e4)),
        interfaces=dict(joint=dict(line=line, friction=21)),
        points=dict(top=[6, 0]),
        mesh=dict(size=0.7),
        stages=[dict(name="in situ", initial="k0"), dict(name="dig", remove=["pit"], steps=steps)],
    )


def answers(stage):
    """The wall's. The surface of the sand behind it slumps along bands whose places are not unique."""
    wall = stage["beams"]["wall"]
    return [wall["min_ux"], max(-wall["min_moment"], wall["max_moment"])]


def test_ten_times_the_steps_change_no_answer():
    automatic = last(cantilever())
    assert automatic["dynamic_relaxation"]
    assert automatic["residual"] <= 1e-5
    assert automatic["reactions"]["base"]["y"] == pytest.approx(18 * (16 * 9 - 6 * 2), rel=1e-4)
    slow = last(cantilever(steps=10 * automatic["increments"]))
    assert slow["increments"] >= 10 * automatic["increments"]
    assert answers(automatic) == pytest.approx(answers(slow), rel=0.02)


def test_a_stage_that_newtons_method_solves_says_so():
    assert last(block(coulomb(10, 0), loads=dict(p=dict(line=TOP, pressure=5))))["dynamic_relaxation"] is False


def test_a_wall_that_is_too_short_is_found_to_collapse_without_a_long_search():
    falls = last(cantilever(2.7))
    assert falls["status"] == "collapsed"
    assert falls["iterations"] < 1 / FEEDING.least_rate / 3  # the moves that feeding the whole stage in would take


def test_a_wall_pushed_into_sand_meets_a_force_between_the_two_bounds():
    """Rankine's passive force for Davis's ground and for associated ground. The stage has moves and no load."""
    wall = dict(push=dict(line=[[0, 0], [0, 2]], move=dict(x=0.03)))
    supports = dict(base=dict(line=[[0, 0], [8, 0]], fix=["y"]), back=dict(line=[[8, 0], [8, 2]], fix=["x"]))
    model = fem.Model(
        materials=dict(sand=coulomb(0, 30, k0=1)),
        regions=dict(ground=dict(material="sand", polygon=box(0, 0, 8, 2))),
        mesh=dict(size=0.5),
        supports=supports | dict(prop=dict(line=[[0, 0], [0, 2]], fix=["x"])),
        loads=wall,
        stages=[dict(name="in situ", initial="k0"), dict(name="push", add=["push"], remove=["prop"])],
    )
    davis = np.tan(np.pi / 4 + np.arctan(0.5) / 2) ** 2
    assert 0.99 * davis < last(model)["reactions"]["push"]["x"] / (20 * 2**2 / 2) < 1.01 * 3


@pytest.mark.slow
def test_a_wall_that_adheres_to_hardening_soil_stands_and_has_the_factor_of_coulomb_ground():
    """A collapse load does not depend on stiffness. The joint opens at the head, where the soil is softest."""
    hardening = dict(model="hardening_soil", e50=3e4, eoed=3e4, eur=9e4, exponent=0.5)
    factors = []
    for stiffness in (hardening, dict(model="mohr_coulomb", young=3e4, poisson=0.3, tension=0)):
        results = fem.Model(
            materials=dict(sand=dict(unit_weight=20, friction=32, cohesion=10, **stiffness)),
            ground=dict(surface=[[0, 0], [30, 0]], layers=dict(sand=-20)),
            digs=dict(pit=dict(face=[[10, 0], [10, -5]], side="left")),
            beams=dict(wall=dict(line=[[10, 0], [10, -10]], thickness=0.3, young=3e7, interface=0.7)),
            stages=[
                dict(name="in situ", initial="k0"),
                dict(name="dig", remove="pit"),
                dict(name="safety", safety=dict(adapt=False)),
            ],
        ).solve()
        assert results.converged
        factors.append(results.stage().factor_of_safety)
    assert factors[0] == pytest.approx(factors[1], rel=0.01)
