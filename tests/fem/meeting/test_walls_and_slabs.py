"""Beams beside stages, water and joints."""

import numpy as np
import pytest
from jobs import Job, solved
from support import ELASTIC, coulomb, grid_mesh, on_mesh

import fem

WATER = 9.81


def cantilever(*stages):
    """A post 3 high, which stands in a rigid block and is pushed at its top."""
    return on_mesh(
        grid_mesh([0, 1, 2], [-1, 0]),
        ELASTIC | dict(unit_weight=0),
        supports=dict(
            base=dict(line=[[0, -1], [2, -1]], fix=["x", "y"]), foot=dict(point=[1, 0], fix=["x", "y", "rotation"])
        ),
        beams=dict(post=dict(line=[[1, 0], [1, 3]], axial_stiffness=1e7, bending_stiffness=1e4)),
        loads=dict(push=dict(point=[1, 3], force=dict(x=10)), shift=dict(point=[1, 3], move=dict(x=0.009))),
        stages=[dict(name="built", remove=["push", "shift"]), *stages],
    ).solve()


def after_softening(load, creep):
    softer = dict(name="softer", beams=dict(post=dict(bending_stiffness=5e3, creep=creep)))
    results = cantilever(dict(name="load", add=[load]), softer)
    post = results.stage().summary()["beams"]["post"]
    return post["max_ux"], max(post["max_moment"], -post["min_moment"]), results.warnings


def test_a_beam_that_creeps_under_a_force_bends_further():
    assert after_softening("push", True) == (pytest.approx(10 * 27 / 1.5e4, rel=0.01), pytest.approx(30), [])


def test_a_beam_that_creeps_under_a_move_sheds_its_moment():
    assert after_softening("shift", True) == (pytest.approx(0.009), pytest.approx(15, rel=0.01), [])


def test_a_softer_beam_that_does_not_creep_stays_and_says_how_to_shed_its_load():
    deflection, _, warnings = after_softening("push", False)
    assert deflection == pytest.approx(10 * 27 / 3e4, rel=0.01)
    assert ["creep = true" in warning for warning in warnings] == [True]


def test_a_wall_that_creeps_in_elastic_ground_ends_as_one_that_was_always_soft():
    job = Job("elastic", "beams")
    soft, crept = job.tables(), job.tables()
    soft["beams"]["structure"]["young"] = 5e6
    crept["stages"].append(dict(name="later", beams=dict(structure=dict(young=5e6, creep=True))))
    assert solved(crept)["later"]["beams"]["structure"] == pytest.approx(
        solved(soft)["load"]["beams"]["structure"], rel=1e-3, abs=1e-8
    )


@pytest.mark.parametrize("table", ["beams", "linings"])
@pytest.mark.parametrize("reset", [False, True])
def test_a_structures_own_deflection_counts_from_when_it_was_built(table, reset):
    tables = Job("elastic", table).tables()
    start, build, dig, load = tables["stages"]
    tables["stages"] = [start, dig, build, load | dict(reset=reset)]
    results = fem.Model(**tables).solve()
    wall = results.stage().structure("structure")
    places = np.column_stack([wall["x"], wall["y"]])
    for field in ("ux", "uy"):
        before, built, after = (results.stage(name).at(field, places) for name in ("dig", "build", "load"))
        expected = after + (built if reset else 0) - before
        assert np.abs(before).max() > 0.1 * np.abs(expected).max()
        assert wall[f"{field}_since_built"] == pytest.approx(expected, abs=1e-9)
        if table == "beams":
            assert wall[field] == pytest.approx(after, abs=1e-9)


def flooded_slab(weight, drainage):
    """A slab covers a dry pit's floor from side to side. The water under it then rises by 3 m."""
    return on_mesh(
        grid_mesh([0, 2, 4], [-4, -2, -1, 0], "q8"),
        coulomb(10, 25, drainage=drainage, permeability="1e-8 m/s"),
        beams=dict(slab=dict(line=[[0, 0], [4, 0]], thickness=0.5, young=3e7, weight=weight, interface=0.7)),
        water=dict(table=[[0, 0]], flow="steady", sides=dict(left="closed", right="closed")),
        water_boundaries={name: dict(line=[[0, -4], [4, -4]], head=head) for name, head in dict(low=0, high=3).items()},
        stages=[
            dict(name="in situ", initial="k0"),
            dict(name="slab", add=["slab"], consolidate=drainage == "undrained"),
            dict(name="flood", remove=["low"], add=["high"], consolidate=drainage == "undrained"),
        ],
    ).solve()


@pytest.mark.parametrize("drainage", ["drained", "undrained"])
def test_a_slab_that_is_heavier_than_its_uplift_stays_down(drainage):
    results = flooded_slab(40, drainage)
    assert results.stage().structure("slab interface")["pressure"] == pytest.approx(40 - 3 * WATER, rel=0.01)
    assert results.warnings == []


@pytest.mark.parametrize("drainage", ["drained", "undrained"])
def test_a_slab_in_net_uplift_says_that_it_lifts_off(drainage):
    results = flooded_slab(20, drainage)
    assert results.stage().status == "collapsed"
    assert any("beams.slab lifts off the ground" in warning for warning in results.warnings)


def test_the_ground_does_not_slip_past_a_bonded_slab_at_a_wall_with_an_interface():
    """The slab is fixed to the wall and bonded to the ground, so the three move as one at their corner."""
    results = on_mesh(
        grid_mesh([0, 2, 4, 6, 8], [-6, -4, -2, -1, 0], "q8", pit=(0, -1, 4, 0)),
        coulomb(15, 25),
        beams=dict(
            wall=dict(line=[[4, 0], [4, -4]], thickness=0.4, young=3e7, interface=0.1),
            slab=dict(line=[[0, -1], [4, -1]], thickness=0.4, young=3e7),
        ),
        loads=dict(on_slab=dict(beam="slab", pressure=30)),
        stages=[
            dict(name="in situ", initial="k0"),
            dict(name="dig", remove=["pit"]),
            dict(name="slab", add=["slab"]),
            dict(name="load", add=["on_slab"], reset=True),
        ],
    ).solve()
    slab, stage = results.stage().structure("slab"), results.stage()
    assert stage.at("uy", (3.9999, -1)) == pytest.approx(slab["uy"][slab["x"].argmax()], rel=0.01)
