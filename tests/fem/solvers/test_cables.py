import numpy as np
import pytest
from support import CONSTRAINED, ELASTIC, RIGHT, ROLLERS, SHAPES, TOP, WEIGHTLESS, block, coulomb, last

import fem

RIGID = WEIGHTLESS | dict(young=1e13)
BAR = dict(line=[[0, 5.3], [8, 4.1]], young=2e8, area=5e-4)
LENGTH = np.hypot(8, 1.2)
OUT = -np.array([8, -1.2]) / LENGTH
START = dict(name="in situ", initial="k0")


def pulled(distance, bond, ground=RIGID, shape="q4", start=(), **keys):
    pull = dict(cable="bar", move=dict(x=distance * OUT[0], y=distance * OUT[1]))
    stages = [*start, dict(name="pull", add=["pull"])]
    return (
        block(ground, shape, cables=dict(bar=BAR | dict(bond=bond) | keys), loads=dict(pull=pull), stages=stages)
        .solve()
        .stage()
    )


def pull_force(stage):
    reaction = stage.summary()["reactions"]["pull"]
    return np.array([reaction["x"], reaction["y"]]) @ OUT


@pytest.mark.parametrize("shape", SHAPES)
def test_head_stiffness_of_a_bar_in_rigid_ground(shape):
    stage, b = pulled(1e-4, dict(strength=1e3, stiffness=2e4), shape=shape), np.sqrt(2e4 / 1e5)
    assert pull_force(stage) == pytest.approx(1e-4 * 1e5 * b * np.tanh(b * LENGTH), rel=0.006)
    assert stage.summary()["cables"]["bar"]["max_force"] == pytest.approx(pull_force(stage))
    assert stage.structure("bar")["force"][-1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("keys", "force"), [({}, 20 * LENGTH), (dict(free_length=3), 20 * (LENGTH - 3)), (dict(capacity=90), 90)]
)
def test_pull_out_reaches_bond_times_length_or_the_bars_capacity(keys, force):
    assert pull_force(pulled(0.1, dict(strength=20), WEIGHTLESS, "q8", **keys)) == pytest.approx(force, rel=1e-4)


@pytest.mark.parametrize(("flat", "confinement"), [(True, 1), (False, 0.75)])
def test_friction_follows_the_confinement(flat, confinement):
    bond, line = dict(friction=30, perimeter=0.1, flat=flat, stiffness=1e4), [[0, 5.3], [8, 5.3]]
    tables = dict(
        cables=dict(bar=BAR | dict(line=line, bond=bond, spacing=1000)),
        loads=dict(pull=dict(cable="bar", move=dict(x=-0.2))),
    )
    stage = last(block(ELASTIC | dict(k0=0.5), stages=[START, dict(name="pull", add=["pull"])], **tables))
    assert stage["cables"]["bar"]["max_force"] == pytest.approx(
        8 * 0.1 * np.tan(np.pi / 6) * 20 * 4.7 * confinement, rel=1e-3
    )


def test_the_tail_of_a_stiffly_bonded_bar_follows_its_head():
    slip = pulled(1e-6, dict(strength=1e9, stiffness=1e9)).structure("bar")["slip"]
    assert (slip <= 1e-4 * abs(slip[0])).all()  # towards the head, which is against the line's direction


def test_doubling_spacing_and_bar_doubles_only_the_force_in_a_bar():
    def dig(k):
        nail = dict(
            line=[[4, 8], [9, 7]],
            young=2e8,
            area=5e-4 * k,
            capacity=2 * k,
            spacing=1.5 * k,
            head="ground",
            bond=dict(strength=15 * k, stiffness=2e4 * k),
        )
        stages = [START, dict(name="dig", remove=["cut"], add=["nail"])]
        return last(
            block(boxes=dict(cut=(0, 5, 4, 10)), cables=dict(nail=nail), stages=stages, points=dict(crest=[4, 10]))
        )

    one, two = dig(1), dig(2)
    assert two["points"]["crest"]["ux"] == pytest.approx(one["points"]["crest"]["ux"], rel=1e-6)
    assert (one["cables"]["nail"]["max_force"], two["cables"]["nail"]["max_force"]) == pytest.approx((2, 4))


def stretched(strains, **keys):
    loads = {f"m{i}": dict(line=RIGHT, move=dict(x=10 * step)) for i, step in enumerate(np.diff(strains, prepend=0))}
    tables = dict(cables=dict(bar=BAR | dict(line=[[0, 4.5], [10, 4.5]]) | keys), loads=loads, supports=ROLLERS)
    results = block(
        WEIGHTLESS | dict(young=5e9), stages=[dict(name=name, add=[name]) for name in loads], **tables
    ).solve()
    return [stage.structure("bar")["force"].mean() for stage in results.stages], results.warnings


def test_a_geogrid_goes_slack_and_must_be_drawn_taut_again():
    assert stretched([1e-3, -2e-3, -1e-3, 5e-4], tension_only=True)[0] == pytest.approx([100, 0, 0, 50], abs=0.1)


def test_a_bar_yields_and_then_ruptures_for_good():
    forces, warnings = stretched([0.01, 0.0095, 0.03, 0.01], capacity=200, rupture_strain=0.02)
    assert forces == pytest.approx([200, 150, 0, 0], abs=0.1)
    assert "ruptured" in warnings[-1]


def test_an_anchor_holds_its_pretension_and_is_then_locked_off():
    anchor = dict(
        line=[[5, 10], [5, 1]],
        young=2e8,
        area=1e-3,
        free_length=6,
        pretension=300,
        spacing=50,
        head="slab",
        bond=dict(strength=400, stiffness=1e9),
    )
    tables = dict(
        cables=dict(anchor=anchor),
        beams=dict(slab=dict(line=TOP, axial_stiffness=1e7, bending_stiffness=1e8)),
        loads=dict(p=dict(line=TOP, pressure=20)),
        stages=[dict(name="jack", add=["anchor"]), dict(name="load", add=["p"], reset=True)],
    )
    jack, load = block(WEIGHTLESS, "q8", **tables).solve().stages
    assert jack.structure("anchor")["force"][0] == pytest.approx(300)
    assert jack.summary()["reactions"]["base"]["y"] == pytest.approx(0, abs=1e-3)
    assert 300 - load.structure("anchor")["force"][0] == pytest.approx(2e5 * 20 / CONSTRAINED, rel=0.01)


def test_a_curved_cable_acts_as_a_pulley():
    hairpin = dict(
        line=[[0, 7], [6, 7], [6, 3], [0, 3]],
        bend_radius=2,
        young=2e8,
        area=5e-4,
        tail="ground",
        bond=dict(strength=1e-6, stiffness=1e3),
    )
    stage = (
        block(RIGID, "q8", cables=dict(bar=hairpin), loads=dict(pull=dict(cable="bar", force=dict(x=-10))))
        .solve()
        .stage()
    )
    bar = stage.structure("bar")
    assert bar["force"] == pytest.approx(10, rel=2e-3)
    assert -bar["slip"][0] == pytest.approx(10 * (8 + 2 * np.pi) / 1e5, rel=3e-3)


def test_a_cable_is_cut_where_its_ground_is_dug():
    tables = dict(cables=dict(bar=BAR | dict(bond=dict(strength=50))), stages=[START, dict(name="dig", remove=["cut"])])
    start, dig = block(boxes=dict(cut=(0, 3, 4, 10)), **tables).solve().stages
    assert (start.structure("bar")["x"].min(), dig.structure("bar")["x"].min()) == pytest.approx((0, 4))
    assert dig.structure("bar")["force"][0] == pytest.approx(0, abs=1e-6)


def test_bond_is_reduced_with_the_ground():
    tables = dict(
        cables=dict(bar=BAR | dict(line=[[0, 5.3], [8, 5.3]], bond=dict(strength=20))),
        loads=dict(pull=dict(cable="bar", force=dict(x=-64))),
    )
    assert last(block(coulomb(1e4, 0, unit_weight=0), "q8", safety=True, **tables))[
        "factor_of_safety"
    ] == pytest.approx(2.5, rel=3e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (dict(line=[[20, 5], [30, 5]]), "no bonded length"),
        (dict(head="wal"), "no beam named"),
        (dict(pretension=10), "a jack needs"),
        (dict(free_length=50), "only 8.089 long"),
        (dict(bond=dict(friction=20)), "perimeter"),
        (dict(line=[[-2, 5], [8, 5]], head="ground"), "not in the ground"),
    ],
)
def test_impossible_cables_are_refused(keys, words):
    with pytest.raises(fem.InputError, match=words):
        block(cables=dict(bar=BAR | keys)).check()


def test_a_prop_needs_a_free_length_and_says_so():
    prop = BAR | dict(line=[[4, 9], [0, 9]], head="ground", tail="fixed")
    stages = [START, dict(name="dig", remove=["cut"], add=["prop"])]
    buried, free = (
        block(boxes=dict(cut=(0, 5, 4, 10)), cables=dict(prop=prop | keys), stages=stages).solve()
        for keys in ({}, dict(free_length=4))
    )
    assert "carries nothing" in buried.warnings[0]
    assert free.warnings == []
    assert free.stage().structure("prop")["force"] == pytest.approx(1e5 / 4 * free.stage().at("ux", (4, 9)))


def test_a_force_on_a_cable_round_an_axis_is_per_unit_length():
    cables = dict(bar=BAR | dict(line=[[8, 10], [8, 2]], spacing=2, bond=dict(strength=100)))
    stage = last(
        block(WEIGHTLESS, analysis="axisymmetric", cables=cables, loads=dict(pull=dict(cable="bar", force=dict(y=50))))
    )
    assert stage["cables"]["bar"]["max_force"] == pytest.approx(100, rel=1e-3)
