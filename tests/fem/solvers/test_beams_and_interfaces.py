import numpy as np
import pytest
from support import ELASTIC, SHAPES, SHEAR, TOP, WEIGHTLESS, block, box, coulomb, last, opening

import fem

START = dict(name="in situ", initial="k0")
SECTION = dict(axial_stiffness=2e6, bending_stiffness=4e4)
CLAMPED = dict(base=dict(line=[[0, 0], [10, 0]], fix=["x", "y"]), root=dict(point=[5, 10], fix=["x", "y", "rotation"]))


def mast(shape, loads, **tables):
    beams = dict(mast=SECTION | dict(line=[[5, 10], [5, 14]]) | tables.pop("keys", {}))
    return block(WEIGHTLESS, shape, beams=beams, supports=CLAMPED, loads=loads, **tables).solve().stage()


@pytest.mark.parametrize("shape", ["q4", "q8"])
def test_cantilever_under_a_tip_force(shape):
    beam = mast(shape, dict(tip=dict(point=[5, 14], force=dict(x=3, y=-7)))).structure("mast")
    assert beam["ux"][-1] == pytest.approx(3 * 4**3 / (3 * 4e4), rel=1e-3)
    assert beam["moment"] == pytest.approx(-3 * (14 - beam["y"]), abs=1e-5)
    assert beam["shear"] == pytest.approx(3)
    assert beam["thrust"] == pytest.approx(7)


@pytest.mark.parametrize("shape", ["q4", "q8"])
def test_cantilever_under_a_triangular_pressure(shape):
    stage = mast(shape, dict(soil=dict(beam="mast", pressure=[6, 0])))
    assert stage.structure("mast")["ux"][-1] == pytest.approx(6 * 4**4 / (30 * 4e4), rel=3e-3)
    assert stage.summary()["beams"]["mast"]["min_moment"] == pytest.approx(-6 * 16 / 6, rel=1e-3)
    assert stage.summary()["reactions"]["root"]["x"] == pytest.approx(-12)


def test_a_plastic_hinge_sets_the_collapse_load():
    stage = mast(
        "q8", dict(tip=dict(point=[5, 14], force=dict(x=1))), keys=dict(moment_capacity=20), safety=dict(load="tip")
    )
    assert stage.summary()["collapse_multiplier"] == pytest.approx(5, rel=0.015)


@pytest.mark.parametrize(("hinged", "moment"), [(False, 2 * 16 / 8), (True, 0)])
def test_beams_that_meet_are_joined_unless_hinged(hinged, moment):
    beams = dict(
        a=SECTION | dict(line=[[0, 12], [4, 12]], weight=2),
        b=SECTION | dict(line=[[4, 12], [8, 12]], weight=2, hinged=hinged),
    )
    supports = CLAMPED | {f"pin {x}": dict(point=[x, 12], fix=["x", "y"]) for x in (0, 4, 8)}
    assert block(WEIGHTLESS, "q8", beams=beams, supports=supports).solve().stage().structure("a")["moment"][
        -1
    ] == pytest.approx(-moment, abs=0.01)


def test_beam_on_an_elastic_half_space_feels_a_roller_as_symmetry():
    half = dict(line=[[0, 10], [4, 10]])
    stage = (
        block(WEIGHTLESS, "q8", beams=dict(raft=SECTION | half), loads=dict(p=dict(point=[0, 10], force=dict(y=-50))))
        .solve()
        .stage()
    )
    assert stage.structure("raft")["moment"][0] > 30


@pytest.mark.parametrize("shape", ["q4", "q8"])
def test_a_beam_serves_as_a_tunnel_lining(shape):
    stages = [dict(name="dig", remove=["hole"], add=["ring"])]
    ring = (
        opening(
            WEIGHTLESS, shape, stages, beams=dict(ring=dict(around="hole", axial_stiffness=8e4, bending_stiffness=50))
        )
        .solve()
        .stage()
        .structure("ring")
    )
    assert ring["thrust"] == pytest.approx(100 * 8e4 / (8e4 + 2 * SHEAR), rel=0.005)
    assert np.abs(ring["moment"]).max() < 0.01


def test_a_loose_beam_is_refused():
    with pytest.raises(fem.InputError, match="free to drift"):
        block(beams=dict(mast=SECTION | dict(line=[[5, 10], [5, 14]]))).solve()


@pytest.mark.parametrize("element", ["q4", "q8", "t6"])
@pytest.mark.parametrize("water", [None, dict(table=[[0, 7], [10, 7]])])
def test_a_weightless_wall_placed_in_k0_ground_moves_nothing(element, water):
    line = dict(line=[[4, 10], [5, 3]])
    model = fem.Model(
        materials=dict(soil=ELASTIC),
        regions=dict(ground=dict(material="soil", polygon=box(0, 0, 10, 10))),
        mesh=dict(element=element, size=1.2),
        water=water,
        beams=dict(wall=SECTION | line),
        interfaces=dict(skin=dict(friction=25) | line),
        stages=[START, dict(name="wall", add=["wall", "skin"])],
    )
    start, wall = model.solve().stages
    skin = wall.structure("skin")
    assert start.summary()["initial_imbalance"] < 1e-9
    assert wall.summary()["max_movement"] < 1e-12
    depth = 10 - skin["y"]
    vertical = 20 * depth - (9.81 * np.maximum(depth - 3, 0) if water else 0)
    count = 2 if element == "q4" else 3
    means = [
        values.reshape(-1, count).mean(axis=1) for values in (skin["pressure"], vertical * (0.3 / 0.7 * 49 + 1) / 50)
    ]
    assert means[0] == pytest.approx(means[1])


def sled(shape="q8", friction=30, cohesion=0, **tables):
    joint = dict(line=[[0, 8], [10, 8]], friction=friction, cohesion=cohesion)
    return block(
        ELASTIC | dict(young=5e6),
        shape,
        boxes=dict(top=(0, 8, 10, 10)),
        interfaces=dict(joint=joint),
        supports=dict(base=CLAMPED["base"]),
        **tables,
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_a_block_slides_at_its_friction_and_cohesion(shape):
    tables = dict(
        loads=dict(push=dict(line=TOP, move=dict(x=0.01))), stages=[dict(name="rest"), dict(name="push", add=["push"])]
    )
    stage = sled(shape, cohesion=3, **tables).solve().stage()
    assert stage.summary()["reactions"]["push"]["x"] == pytest.approx(400 * np.tan(np.pi / 6) + 30, rel=1e-3)


def test_a_joint_opens_without_tension_and_closes_again():
    loads = dict(up=dict(line=TOP, move=dict(x=0, y=0.01)), down=dict(line=TOP, move=dict(y=-0.005)))
    stages = [
        dict(name="rest", initial="gravity"),
        dict(name="up", add=["up"]),
        dict(name="part", add=["down"]),
        dict(name="shut", add=["down"]),
    ]
    _, up, part, shut = sled(loads=loads, stages=stages).solve().stages
    assert up.summary()["reactions"]["up"]["y"] == pytest.approx(400, rel=1e-4)
    assert part.structure("joint")["opening"] == pytest.approx(0.005, abs=1e-4)
    assert shut.structure("joint")["pressure"].mean() == pytest.approx(40, rel=0.02)


def test_a_lifted_block_that_is_let_go_lands_and_does_not_collapse():
    stages = [dict(name="rest", initial="gravity"), dict(name="up", add=["up"]), dict(name="drop", remove=["up"])]
    stage = sled(loads=dict(up=dict(line=TOP, move=dict(x=0, y=0.05))), stages=stages).solve().stage()
    assert stage.at("uy", (5, 10)) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("kh", [0.25, 0.8])
def test_the_factor_against_sliding(kh):
    stage = last(sled(stages=[dict(name="rest"), dict(name="safety", kh=kh, safety=True)]))
    assert stage["factor_of_safety"] == pytest.approx(np.tan(np.pi / 6) / kh, rel=0.005)


def test_a_smooth_wall_moved_away_feels_rankines_thrust():
    line = dict(line=[[0, 10], [0, 0]])
    tables = dict(
        beams=dict(wall=SECTION | line),
        interfaces=dict(skin=dict(friction=0) | line),
        supports=dict(base=dict(line=[[0, 0], [10, 0]], fix=["y"]), back=dict(line=[[10, 0], [10, 10]], fix=["x"])),
        loads=dict(hold=dict(beam="wall", move=dict(x=0)), away=dict(beam="wall", move=dict(x=-0.05))),
        stages=[START, dict(name="yield", add=["away"])],
    )
    assert last(block(coulomb(0, 30, k0=0.5, dilation=30), "q8", **tables))["reactions"]["away"]["x"] == pytest.approx(
        1000 / 3, rel=0.005
    )


def test_compaction_loads_a_wall_to_the_top_of_each_lift():
    keys = dict(weight=50, width=1, distance=0, unit_weight=20, friction=30)
    tables = dict(
        beams=dict(wall=SECTION | dict(line=[[0, 0], [0, 10]])),
        loads=dict(roller=dict(beam="wall", compaction=keys | dict(excess=True))),
        stages=[dict(name="low", add=["roller"]), dict(name="high", add=["lift"])],
    )
    for stage, height in zip(
        block(WEIGHTLESS, "q8", boxes=dict(lift=(0, 3, 10, 10)), **tables).solve().summary()["stages"],
        (3, 10),
        strict=True,
    ):
        depth = np.linspace(0, height, 2001)
        excess = fem.compaction(height, **keys).pressure(depth) - 20 * depth / 3
        assert stage["reactions"]["left"]["x"] == pytest.approx(-np.trapezoid(excess, depth), rel=0.04)


def test_ground_that_slumps_across_a_gap_on_to_its_wall_has_not_collapsed():
    """Alone, the face would fall at a factor of 3.8 x 35 / (20 x 5) = 1.3. The wall holds it, at any strength."""
    clay = dict(model="mohr_coulomb", unit_weight=20, young=5e6, poisson=0.3, cohesion=35, friction=0)
    face = [[10, 0], [10, 5]]
    stage = fem.Model(
        materials=dict(clay=clay),
        regions=dict(bank=dict(material="clay", polygon=[[0, 0], *face, [0, 5]])),
        beams=dict(wall=dict(line=face, axial_stiffness=1e7, bending_stiffness=1e7)),
        interfaces=dict(contact=dict(line=face, friction=0)),
        supports=dict(base=dict(line=[[0, 0], [10, 0]], fix=["x", "y"]), back=dict(line=[[0, 0], [0, 5]], fix="x")),
        loads=dict(away=dict(beam="wall", move=dict(x=0.3, y=0))),
        mesh=dict(size=1),
        stages=[dict(name="part"), dict(name="safety", safety=dict(adapt=False))],
    ).solve().stage()  # fmt: skip
    assert (stage.summary()["factor_of_safety"] or stage.summary()["factor_of_safety_exceeds"]) > 2
