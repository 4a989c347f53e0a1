"""Every force that a structure carries is reported, and obeys its capacity."""

import numpy as np
import pytest
from support import BASE, LEFT, RIGHT, TOP, WEIGHTLESS, block, box, grid_mesh, last, on_mesh

import fem
from elements.geometry import Kinematics
from elements.membrane import Membrane
from elements.unknowns import Unknowns

WALL = [[4, 0], [4, 4]]


def shaft(**tables):
    """A shaft of radius 4 in a disc of radius 60, under 100 all round."""
    return on_mesh(
        grid_mesh([0, *np.geomspace(4, 60, 20)], [0, 2, 4], "q8", shaft=(0, 0, 4, 4)),
        WEIGHTLESS | dict(young=1000),
        analysis="axisymmetric",
        supports=dict(
            base=dict(line=[[0, 0], [60, 0]], fix=["y"]),
            top=dict(line=[[0, 4], [60, 4]], fix=["y"]),
            far=dict(line=[[60, 0], [60, 4]], fix=["x"]),
        ),
        points=dict(wall=[4, 2]),
        stages=[
            dict(name="in situ", initial="uniform", stress=dict(x=-100, y=-100, z=-100)),
            dict(name="dig", remove=["shaft"], add=["wall"]),
        ],
        **tables,
    )


@pytest.mark.parametrize("capacity", [None, 150])
@pytest.mark.parametrize("table", ["beams", "linings"])
def test_a_shafts_hoop_thrust(table, capacity):
    keys = dict(axial_stiffness=6e6, bending_stiffness=2e4, axial_capacity=capacity)
    if table == "linings":
        keys = dict(thickness=0.2, young=3e7, compressive_strength=capacity and capacity / 0.2)
    summary = shaft(**{table: dict(wall=dict(line=WALL, **keys))}).solve().summary()
    stage = summary["stages"][-1]
    assert ["reached its capacity" in warning for warning in summary["warnings"]] == [True] * bool(capacity)
    shear, lame = 1000 / 2.6, 300 / 0.52
    ground = 2 * (shear * 60**2 + (shear + lame) * 4**2) / (4 * (60**2 - 4**2))  # pressure for unit movement (Lame)
    thrust = capacity or 400 / (1 + ground * 16 / 6e6)
    assert [stage[table]["wall"][f"{end}_hoop_thrust"] for end in ("min", "max")] == pytest.approx(
        [thrust] * 2, rel=1e-3
    )
    if capacity:
        assert stage["points"]["wall"]["ux"] == pytest.approx(-(100 - thrust / 4) / ground, rel=2e-3)


def plate(**keys):
    """A round plate of radius 4, simply supported under a unit pressure."""
    return on_mesh(
        grid_mesh([0, 1], [-2, -1], "q8"),
        WEIGHTLESS,
        analysis="axisymmetric",
        beams=dict(plate=dict(line=[[0, 0], [4, 0]], axial_stiffness=1e6, bending_stiffness=1e4, moment_capacity=8)),
        supports=dict(base=dict(line=[[0, -2], [1, -2]], fix=["x", "y"]), rim=dict(point=[4, 0], fix=["y"])),
        loads=dict(p=dict(beam="plate", pressure=1)),
        **keys,
    )


def test_a_round_plates_hoop_moment_and_its_collapse_load():
    beam = plate().solve().stage().structure("plate")
    assert beam["hoop_moment"] == pytest.approx((3 * 16 - beam["x"] ** 2) / 16, abs=0.01)
    stage = last(plate(safety=dict(load="p")))
    assert stage["collapse_multiplier"] == pytest.approx(6 * 8 / 16, rel=0.01)  # by yield lines
    assert max(stage["beams"]["plate"][f"max_{key}"] for key in ("moment", "hoop_moment")) <= 8


def test_structures_report_their_shear_along_z():
    tables = dict(
        beams=dict(wall=dict(line=RIGHT, axial_stiffness=2.4e6, bending_stiffness=1e3, axial_capacity=60)),
        linings=dict(skin=dict(line=LEFT, thickness=0.1, young=2.4e7)),
    )
    stage = last(block(WEIGHTLESS, "q8", loads=dict(push=dict(line=TOP, move=dict(z=0.004))), **tables))
    assert abs(stage["beams"]["wall"]["max_shear_z"]) == pytest.approx(60)
    assert abs(stage["linings"]["skin"]["max_shear"]) == pytest.approx(1e6 * 0.0004)


def test_joints_and_springs_report_their_shear():
    joint = dict(joint=dict(line=[[0, 5], [10, 5]], friction=0, cohesion=0.5))
    push = dict(push=dict(line=TOP, move=dict(x=0, y=0, z=0.004)))
    stage = block(WEIGHTLESS, "q8", loads=push, interfaces=joint).solve().stage()
    assert np.abs(stage.structure("joint")["shear_z"]) == pytest.approx(0.5)
    push, bed = dict(push=dict(line=TOP, move=dict(x=0.001))), dict(bed=dict(line=TOP, shear_stiffness=100))
    stage = (
        block(WEIGHTLESS, loads=push, springs=bed, supports=dict(base=dict(line=BASE, fix=["x", "y"]))).solve().stage()
    )
    assert np.abs(stage.structure("bed")["shear"]) == pytest.approx(0.1)


@pytest.mark.parametrize("analysis", ["plane_strain", "axisymmetric", "generalized_plane_strain"])
def test_a_yielding_membrane_has_a_consistent_tangent_and_bounded_principal_forces(analysis):
    nodes = np.arange(200).reshape(100, 2)
    membrane = Membrane(
        nodes, Unknowns(np.column_stack([1 + np.arange(200.0), np.zeros(200)]), Kinematics(analysis)), 1e3, 0.25, 0
    )
    membrane.capacities = -1.5, 0.3
    strain = 1e-3 * np.random.default_rng(0).normal(size=(100, 2, 3))
    state, tangent = membrane.respond(strain)
    columns = [(membrane.respond(strain + h)[0]["stress"] - state["stress"]) / 1e-10 for h in 1e-10 * np.eye(3)]
    assert tangent == pytest.approx(np.stack(columns, axis=-1), abs=0.01)
    principal = np.linalg.eigvalsh(state["stress"][..., [[0, 2], [2, 1]]])
    assert [principal.min(), principal.max()] == pytest.approx([-1.5, 0.3])


def propped(**keys):
    prop = dict(line=[[4, 9], [0, 9]], young=2e8, area=0.01, spacing=5, free_length=4, head="wall", tail="fixed")
    return block(
        shape="q8",
        boxes=dict(pit=(0, 7, 4, 10)),
        beams=dict(wall=dict(line=[[4, 10], [4, 4]], axial_stiffness=2e7, bending_stiffness=1e5)),
        cables=dict(prop=prop | keys),
        points=dict(head=[4, 9]),
        stages=[
            dict(name="in situ", initial="k0"),
            dict(name="dig", remove=["pit"]),
            dict(name="prop", add=["prop"], reset=True),
            dict(name="locked off"),
        ],
    ).solve()


def test_a_preloaded_prop_pushes_the_wall_back():
    results = propped(preload=1000)
    for stage in results.stages[2:]:
        assert stage.structure("prop")["force"] == pytest.approx(-1000)
        assert stage.summary()["reactions"]["prop tail"]["x"] == pytest.approx(200)
        assert stage.at("ux", (4, 9)) > 0
    assert results.warnings == []


def test_a_prop_in_tension_warns_unless_it_is_a_tie():
    assert "prop 'prop' is in tension" in propped(pretension=1000).warnings[0]
    assert propped(pretension=1000, tension_only=True).warnings == []


def test_a_slack_grid_with_no_grip_is_not_shown_to_slip_further_than_the_ground_moves():
    grid = dict(young=1e6, area=1e-3, tension_only=True, head="ground", bond=dict(perimeter=2, friction=28, flat=True))
    model = fem.Model(
        materials=dict(fill=WEIGHTLESS),
        regions=dict(g=dict(material="fill", polygon=box(0, 0, 6, 2))),
        mesh=dict(size=1),
        cables=dict(grid=grid | dict(line=[[1, 1], [5, 1]])),
    )
    cables = model._data.construction()[0].domain.cables
    cables.place(["grid"], np.ones(cables.ground.mesh.cell_count, dtype=bool))
    cables.bar.activate(np.ones(len(cables.chain.owner), dtype=bool))
    cables.bond.activate(np.ones(len(cables.gripped), dtype=bool))
    wander = np.zeros(cables.ground.size)
    wander[cables.chain.unknowns[-1]] = -108.0  # an equilibrium like any other, since nothing resists it
    for part in cables.parts:
        assert not part.update(wander).any()
        part.commit()
    assert cables.read()["grid"]["slip"] == pytest.approx(0)


def test_a_strain_at_rupture_does_not_limit_a_props_compression():
    assert propped(preload=1000, rupture_strain=1e-5).stage().structure("prop")["force"] == pytest.approx(-1000)


def test_a_fixed_end_needs_no_ground():
    results = propped(line=[[4, 9], [2, 7.5]], free_length=2.5, preload=100)
    assert results.stage().structure("prop")["force"] == pytest.approx(-100)
    assert results.warnings == []


@pytest.mark.parametrize(
    ("line", "head", "warns"),
    [([[0, 5], [6, 5]], None, 1), ([[0, 5], [6, 5]], "ground", 0), ([[1, 5], [6, 5]], None, 0)],
)
def test_a_grid_that_ends_on_a_plane_of_symmetry_must_be_tied(line, head, warns):
    grid = dict(line=line, young=1e6, area=1e-3, bond=dict(strength=5), head=head)
    assert ['head = "ground"' in warning for warning in block(cables=dict(grid=grid)).check()["warnings"]] == [
        True
    ] * warns


def test_a_slip_longer_than_its_cable_is_not_given_as_a_figure():
    """A nail that is pulled out with almost no bond stiffness must move far to reach its limit."""
    nail = dict(line=[[5, 10], [5, 8]], young=2e8, area=1e-3, bond=dict(strength=50, stiffness=10))
    tables = dict(cables=dict(nail=nail), loads=dict(pull=dict(cable="nail", force=dict(y=1))))
    stage = last(block(WEIGHTLESS, safety=dict(load="pull"), **tables))
    assert stage["collapse_multiplier"] == pytest.approx(100, rel=0.002)
    assert stage["cables"]["nail"]["min_slip"] is None
