"""A slice against plane models and closed forms."""

import meshio
import numpy as np
import pytest
from support import (
    BASE,
    CAM_CLAY,
    ELASTIC,
    HARDENING,
    LEFT,
    POISSON,
    RIGHT,
    ROLLERS,
    SAND,
    SHAPES,
    SHEAR,
    TOP,
    WEIGHTLESS,
    YOUNG,
    block,
    box,
    coulomb,
    grid_mesh,
    last,
    on_mesh,
    slope,
)

import fem
from elements.shapes import PRISMS

SYMMETRIC, PERIODIC = (dict(thickness=1.5, layers=2, ends=ends) for ends in ("symmetric", "periodic"))
PLACES = [[1.3, 9.1], [5.2, 4.4], [8.9, 1.7]]
STRESSES = ("sxx", "syy", "szz", "sxy", "syz", "sxz")
BAR = dict(young=2e8, area=1e-3, spacing=2, capacity=300)


def coarse(material=ELASTIC, shape="q8", **tables):
    mesh = grid_mesh(range(0, 11, 2), range(0, 11, 2), shape, 0.0, pit=(0, 6, 4, 10))
    return on_mesh(mesh, material, **tables)


def job(material, shape, **tables):
    """A flooded pit with a lining, a nail, smeared bars, springs and three kinds of load."""
    return coarse(
        material,
        shape,
        water=dict(table=[[0, 7]]),
        supports=dict(
            base=dict(line=BASE, fix=["x", "y", "z"]), left=dict(line=LEFT, fix="x"), right=dict(line=RIGHT, fix="x")
        ),
        linings=dict(skin=dict(around="pit", thickness=0.1, young=1e6)),
        cables=dict(
            nail=BAR | dict(line=[[4, 8.5], [9, 7]], head="ground", bond=dict(strength=20, friction=20, perimeter=0.3))
        ),
        reinforcements=dict(bars=dict(regions="ground", young=2e6, area=1e-3, spacing=1, direction=[1, 0.3, 0])),
        springs=dict(cover=dict(line=[[8, 10], [10, 10]], table=[[-1, -1e3], [1, 1e3]])),
        loads=dict(strip=dict(line=[[6, 10], [8, 10]], pressure=[10, 20]), post=dict(point=[8, 10], force=dict(x=-3))),
        stages=[
            dict(name="rest", initial="k0"),
            dict(name="dig", remove="pit", add=["skin", "nail", "strip", "post", "bars"], steps=4),
        ],
        solver=dict(tolerance=1e-10),
        **tables,
    )


def assert_same(plane, sliced, tolerance, fields=("ux", "uy", *STRESSES[:4], "pore_pressure")):
    plane, sliced = plane.solve().stage(), sliced.solve().stage()
    for field in fields:
        expected = plane.at(field, PLACES[1:])
        for z in (0, 0.4, 1.5):
            assert sliced.section(z).at(field, PLACES[1:]) == pytest.approx(expected, rel=tolerance, abs=1e-9), field
    expected, found = plane.summary(), sliced.summary()
    for table in ("reactions", "cables", "linings", "reinforcements", "springs"):
        for name, values in expected.get(table, {}).items():
            assert found[table][name] == pytest.approx(values, rel=tolerance, abs=1e3 * tolerance), name


@pytest.mark.parametrize("shape", SHAPES)
def test_a_uniform_slice_is_plane_strain(shape):
    assert_same(job(ELASTIC, shape), job(ELASTIC, shape, slice=SYMMETRIC), 1e-7)


@pytest.mark.parametrize(
    ("material", "tolerance"),
    [
        (coulomb(15, 30, dilation=30, saturated_unit_weight=22), 1e-3),
        (coulomb(25, 25, drainage="undrained"), None),
        (SAND, 2e-2),
        (HARDENING | dict(cohesion=25), 2e-2),
        (CAM_CLAY | dict(pop=400), 2e-2),
        (dict(model="cemented", unit_weight=20, compressive_strength=2000), 1e-3),
    ],
    ids=["mohr_coulomb", "undrained", "duncan_wong", "hardening_soil", "cam_clay", "cemented"],
)
def test_it_is_so_with_each_material(material, tolerance):
    """The steps of a nonlinear stage follow norms that differ, so these agree only to the error of the steps."""
    models = [
        job(material, "q8", **more).replace({"solver": None}) for more in ({}, dict(slice=SYMMETRIC | dict(layers=1)))
    ]
    plane, sliced = (model.solve().stage().at("uy", PLACES[1:]) for model in models)
    assert sliced == pytest.approx(plane, rel=tolerance or 1e-3)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("layers", [1, 3])
def test_a_periodic_slice_is_generalized_plane_strain(shape, layers):
    changes = {"reinforcements.bars.direction": [1, 0.3, 0.8], "loads.post.force.z": 30}
    sliced = job(ELASTIC, shape, slice=PERIODIC | dict(layers=layers)).replace(changes)
    assert_same(job(ELASTIC, shape).replace(changes), sliced, 1e-7, ("ux", "uy", "uz", *STRESSES))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_patch_test_on_distorted_prisms(shape):
    stress = np.array([[30.0, 7, -4], [7, -20, 11], [-4, 11, 50]])

    def traction(axis, sign):
        return dict(traction=dict(zip("xyz", sign * stress[axis], strict=True)))

    loads = {
        "left": dict(line=LEFT) | traction(0, -1),
        "right": dict(line=RIGHT) | traction(0, 1),
        "base": dict(line=BASE) | traction(1, -1),
        "top": dict(line=TOP) | traction(1, 1),
        "front": dict(z=0) | traction(2, -1),
        "back": dict(z=2) | traction(2, 1),
    }
    supports = dict(
        a=dict(point=[0, 0], z=0, fix=["x", "y", "z"]),
        b=dict(point=[10, 0], z=0, fix=["y", "z"]),
        c=dict(point=[0, 10], z=0, fix="z"),
    )
    mesh = grid_mesh([0, 3, 7, 10], [0, 4, 6, 10], shape, jitter=0.6)
    stage = on_mesh(mesh, WEIGHTLESS, slice=dict(thickness=2, layers=2), loads=loads, supports=supports).solve().stage()
    points = np.column_stack([PLACES, [0.1, 1.3, 2]])
    for field, expected in zip(STRESSES, stress[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]], strict=True):
        assert stage.at(field, points) == pytest.approx(expected, abs=1e-8)
    stretch = (stress[2, 2] - POISSON * (stress[0, 0] + stress[1, 1])) / YOUNG
    assert np.diff(stage.at("uz", [[5, 5, 0], [5, 5, 2]])) == pytest.approx(2 * stretch)


@pytest.mark.parametrize("shape", PRISMS.values(), ids=PRISMS)
def test_shape_functions_are_one_at_their_own_node(shape):
    assert shape.values(shape.nodes) == pytest.approx(np.eye(len(shape.nodes)))
    assert shape.extrapolation @ shape.points[:, 2] == pytest.approx(shape.nodes[:, 2])


def test_a_cantilever_along_z_bends_as_a_beam():
    mesh = grid_mesh([0, 0.5, 1], [0, 0.5, 1], "q8")
    model = on_mesh(
        mesh,
        WEIGHTLESS | dict(poisson=0),
        slice=dict(thickness=10, layers=6),
        supports=dict(root=dict(z=0, fix=["x", "y", "z"])),
        loads=dict(tip=dict(z=10, traction=dict(y=-1))),
    )
    timoshenko = 1000 / (3 * YOUNG / 12) + 10 / (5 / 6 * YOUNG / 2)
    assert model.solve().stage().at("uy", [0.5, 0.5, 10]) == pytest.approx(-timoshenko, rel=0.003)


@pytest.mark.parametrize("element", ["q4", "q8"])
@pytest.mark.parametrize("weak", [0.01, 0.025])
def test_a_crack_across_z_takes_its_fracture_energy(element, weak):
    mix = dict(model="cemented", unit_weight=0, compressive_strength=5000, fracture_energy=0.02, poisson=0)
    flaw = dict(line=[[0.04, 0], [0.04, 0.04]], traction=dict(z=20))  # or both halves of a quadratic cell would crack
    square, pulls = box(0, 0, 0.04, 0.04), np.diff(np.append(0, np.geomspace(4e-6, 2.3e-4, 30)))
    model = fem.Model(
        materials=dict(mix=mix, weak=mix | dict(tensile_strength=450)),
        regions=dict(
            bar=dict(material="mix", polygon=square), notch=dict(material="weak", polygon=square, z=[0, weak])
        ),
        mesh=dict(element=element, size=0.04),
        slice=dict(thickness=0.05, layers=2),
        supports=dict(
            front=dict(z=0, fix="z"),
            x=dict(line=[[0, 0], [0, 0.04]], fix="x"),
            y=dict(line=[[0, 0], [0.04, 0]], fix="y"),
        ),
        loads={f"pull {k}": dict(z=0.05, move=dict(z=pull)) for k, pull in enumerate(pulls)} | dict(flaw=flaw),
        stages=[dict(name=str(k), add=f"pull {k}") for k in range(len(pulls))],
    )
    stages = model.solve().summary()["stages"]
    force = np.array([0, *(0.05 * stage["reactions"][f"pull {stage['name']}"]["z"] for stage in stages)])
    force -= force[-1]  # the part of the flaw that acts beyond the crack
    assert (force[1:] + force[:-1]) / 2 @ pulls / 0.04**2 == pytest.approx(0.02, rel=0.03)


def layered_along_z(**tables):
    regions = dict(
        low=dict(material="soft", polygon=box(0, 0, 10, 4.3)),
        high=dict(material="soil", polygon=box(0, 4.3, 10, 10)),
        pile=dict(material="stiff", polygon=box(4, 2, 5, 12), z=[0, 0.5]),
    )
    materials = dict(soil=ELASTIC, soft=ELASTIC | dict(unit_weight=15), stiff=ELASTIC | dict(young=1e7, unit_weight=25))
    return fem.Model(
        materials=materials, regions=regions, mesh=dict(size=2.5), slice=SYMMETRIC | dict(layers=3), **tables
    )


def test_earlier_regions_show_beside_a_partial_one_and_nothing_shows_above_the_ground():
    stage = layered_along_z().solve().stage()
    weight = 10 * (4.3 * 15 + 5.7 * 20) + (10 * 25 - 2.3 * 15 - 5.7 * 20) * 0.5 / 1.5
    assert stage.summary()["reactions"]["base"]["y"] == pytest.approx(weight)
    assert np.isnan(stage.at("uy", [[4.5, 11, 0.2], [4.5, 11, 1]])).tolist() == [False, True]


def test_still_water_presses_on_each_face_of_a_partial_region():
    """Ground with no buoyant weight then has no effective stress."""
    changes = {f"materials.{name}.unit_weight": 9.81 for name in ("soil", "soft", "stiff")}
    stage = layered_along_z(water=dict(table=[[0, 14]])).replace(changes).solve().stage()
    assert stage.summary()["max_movement"] < 1e-12
    assert stage.at("pore_pressure", [4.5, 11, 0.2]) == pytest.approx(3 * 9.81)


def test_partial_loads_supports_and_springs_act_only_where_they_are():
    model = coarse(
        WEIGHTLESS,
        slice=SYMMETRIC | dict(layers=4),
        supports=dict(left=dict(line=LEFT, fix="x", z=[0, 0.5])),
        springs=dict(bed=dict(line=BASE, table=[[-1, -1e4], [1, 1e4]], z=[0.5, 1.5])),
        loads=dict(
            top=dict(line=TOP, pressure=30, z=[0.25, 0.5]), post=dict(point=[10, 10], force=dict(x=-6), z=[1, 1.5])
        ),
    )
    stage = model.solve().stage()
    reactions = stage.summary()["reactions"]
    assert reactions["bed"]["y"] == pytest.approx(300 * 0.25 / 1.5)
    assert reactions["left"]["x"] == pytest.approx(6 * 0.5 / 1.5)
    assert stage.structure("bed")["z"].min() > 0.5
    assert stage.at("ux", [0, 5, 0.3]) == 0 != stage.at("ux", [0, 5, 1.4])


@pytest.mark.parametrize("z", [0, 0.75])
def test_one_bar_pulls_out_at_its_bond_and_counts_half_on_a_plane_of_symmetry(z):
    nail = dict(line=[[0, 5, z], [6, 5, z]], young=2e8, area=1e-3, bond=dict(strength=20))
    model = coarse(
        WEIGHTLESS,
        "q4",
        slice=SYMMETRIC,
        supports=dict(base=dict(line=BASE, fix=["x", "y"])),
        cables=dict(nail=nail),
        loads=dict(jack=dict(cable="nail", move=dict(x=-1.0))),
    )
    stage = last(model)
    assert stage["cables"]["nail"]["max_force"] == pytest.approx(120, rel=1e-3)
    assert stage["reactions"]["jack"]["x"] == pytest.approx(-120 / (1.5 if z else 3), rel=1e-3)


def test_a_bar_wraps_round_a_periodic_slice_and_strains_with_the_ground():
    line = np.array([[2, 1, 0.2], [7, 9, 5.1]])
    model = coarse(
        WEIGHTLESS,
        slice=PERIODIC,
        supports=dict(
            base=dict(line=BASE, fix=["x", "y", "z"]), left=dict(line=LEFT, fix="x"), right=dict(line=RIGHT, fix="x")
        ),
        cables=dict(bar=dict(line=line.tolist(), young=1e-3, area=1)),
        loads=dict(top=dict(line=TOP, traction=dict(z=10))),
    )
    _, y, z = (line[1] - line[0]) / np.linalg.norm(line[1] - line[0])
    assert model.solve().stage().structure("bar")["force"] == pytest.approx(1e-3 * y * z * 10 / SHEAR, rel=1e-5)


def test_a_uniform_slice_has_the_factor_of_its_section():
    plane = last(slope(cells=4))
    sliced = last(slope(cells=4, slice=dict(thickness=2, ends="symmetric")))
    for key in ("factor_of_safety", "factor_of_safety_associated"):
        assert sliced[key] == pytest.approx(plane[key], rel=2e-3)


def test_a_factor_says_that_it_is_that_of_one_mesh():
    results = slope(cells=5, safety=True, slice=dict(thickness=2, ends="symmetric")).solve()
    assert any("a slice is not adapted" in warning for warning in results.warnings)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_whole_goes_to_paraview_and_reopens(shape, tmp_path):
    results = job(ELASTIC, shape, slice=SYMMETRIC, points=dict(deep=[5, 3, 1])).solve()
    results.write(tmp_path, report=shape == "q8")
    again = fem.open_results(tmp_path)
    assert again.stage().section(1).at("ux", [5, 3]) == pytest.approx(
        results.summary()["stages"][1]["points"]["deep"]["ux"]
    )
    grid = meshio.read(tmp_path / "01-dig.vtu")
    assert np.ptp(grid.points, axis=0) == pytest.approx([10, 10, 1.5])
    corners = grid.points[grid.cells[0].data]
    if shape == "q8":  # VTK lists the mid-side nodes round the front, round the back, and then between
        pairs = np.array([[0, 1], [1, 2], [2, 3], [3, 0]])
        assert corners[:, 8:] == pytest.approx(
            corners[:, np.vstack([pairs, pairs + 4, [[0, 4], [1, 5], [2, 6], [3, 7]]])].mean(axis=2)
        )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"beams.wall": dict(line=LEFT, axial_stiffness=1, bending_stiffness=1)}, "beams.wall.*not support beams"),
        ({"interfaces.joint": dict(line=[[0, 4], [10, 4]], friction=30)}, "not support interfaces"),
        ({"water": dict(table=[[0, 5]], flow="steady", sides={}), "materials.soil.permeability": "1 m/s"}, "seepage"),
        ({"stages": [dict(name="wait", duration="1 day")]}, "duration.*consolidation"),
        ({"safety": dict(refine=True), "materials.soil": coulomb(5, 30)}, "safety.refine.*adapting"),
        ({"analysis": "axisymmetric"}, "analysis"),
        ({"regions.pit.z": [0, 1]}, "imported mesh"),
        ({"loads.top": dict(line=TOP, pressure=1, z=[0, 2])}, "outside the slice"),
        ({"loads.top": dict(line=TOP, pressure=1, z=1)}, "none of the thickness"),
        ({"loads.top": dict(line=TOP, pressure=1, z=[1, 0])}, "backwards"),
        ({"loads.top": dict(line=TOP, pressure=1, z=[0.2, 1])}, "slice.layers.*at least 3"),
        ({"loads.top": dict(line=TOP, pressure=1, z=[0, 1]), "slice": None}, "only a slice"),
        ({"cables.bar": BAR | dict(line=[[1, 1, 0], [5, 5, 1]])}, "bar.spacing"),
        ({"cables.bar": dict(line=[[1, 1, 0], [5, 5, 3]], young=1e6, area=1)}, "leaves the slice"),
        ({"cables.bar": dict(line=[[1, 1, 0], [5, 5]], young=1e6, area=1)}, "only some"),
        ({"points.p": [1, 1, 7]}, "outside the slice"),
        ({"supports.base": dict(line=BASE, fix=["x", "y"]), "slice.ends": "periodic"}, "free to drift"),
    ],
)
def test_what_a_slice_cannot_do_is_refused_by_name(changes, words):
    with pytest.raises(fem.InputError, match=words):
        coarse(slice=SYMMETRIC).replace(changes).solve()


def test_a_slice_that_would_not_fit_in_memory_is_refused():
    with pytest.raises(fem.InputError, match=r"slice.layers.*limit is 150,000"):
        block(shape="q8", slice=SYMMETRIC | dict(layers=200)).check()


def test_forgotten_ends_are_warned_of():
    assert "Nothing holds the ends" in coarse(slice=dict(thickness=1)).check()["warnings"][0]
    assert not coarse(slice=dict(thickness=1), supports=ROLLERS | dict(front=dict(z=0, fix="z"))).check()["warnings"]
