import numpy as np
import pytest
from support import ELASTIC, WEIGHTLESS, grid_mesh, on_mesh

import fem
from meshes.checks import aspect_ratios, oversize, sliver_warnings, widest_corners
from meshes.generate import gmsh_session
from meshes.generate.grid import grid
from meshes.generate.input import Area, Spot
from meshes.generate.mesher import generate


def box(left, bottom, right, top):
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])


def seeded(seed):
    """Openings, cuts and slopes in round dimensions, which are what trips gmsh up."""
    pick = np.random.default_rng(seed).choice
    radius, width, kind = pick([1, 1.5, 2, 2.5, 3, 4, 5]), pick([20, 30, 40, 50, 60, 80, 100]), seed % 6
    depth, base = radius + pick([3, 5, 10, 15, 20]), radius + pick([10, 15, 20, 30])
    lines, points = [], []
    if kind == 0:
        areas = [Area("ground", box(-width, -width, width, width)), Area("bore", circle=((0, 0), radius), dug=True)]
    elif kind in (1, 2):
        left = -width if kind == 1 else 0
        areas = [Area("ground", box(left, -depth - base, width, 0))]
        if pick(2):
            areas.append(Area("top", box(left, -pick([2, 4, 5]), width, 0)))
        areas.append(Area("bore", circle=((0, -depth), radius), dug=True))
    elif kind == 3:
        areas = [
            Area("ground", box(-width, -depth - base, width, 0)),
            Area("cavern", box(-radius, -depth - radius, radius, -depth + radius), dug=True),
        ]
    elif kind == 4:
        cut = pick([4, 6, 8, 10])
        areas = [Area("ground", box(0, -20 - base, width, 0)), Area("cut", box(0, -cut, 10, 0), dug=True)]
        lines = [[[10, 0], [10, -cut - pick([2, 4, 6])]], [[12, 0], [18, 0]]]
        points = [Spot(end, singular=True) for end in lines[1]]
    else:
        height = pick([5, 8, 10, 15])
        toe = width + height * pick([0.5, 1, 1.5, 2, 3])
        areas = [
            Area("ground", [[0, -base], [toe + width, -base], [toe + width, 0], [toe, 0], [width, height], [0, height]])
        ]
    return dict(
        areas=areas,
        lines=lines,
        points=points,
        element=str(pick(["q8", "q8", "q4", "t6"])),
        size=[None, None, None, width / 10][pick(4)],
    )


def sides(mesh, edges):
    return np.hypot(*np.diff(mesh.nodes[mesh.edges.nodes[edges, :2]], axis=1)[:, 0].T)


@pytest.mark.parametrize("batch", range(4))
@pytest.mark.slow
def test_seeded_geometries_have_no_slivers_round_their_openings(batch):
    """Judged without the mesher's own measure: by the sides that leave the face that is dug, against those on it."""
    for seed in range(60 * batch, 60 * batch + 60):
        mesh = generate(**seeded(seed), warn=pytest.fail)
        if seed % 6 < 5:
            face = mesh.edges_around([mesh.regions[-1]])
            leaving = np.isin(mesh.edges.nodes[:, :2], mesh.edges.nodes[face, :2]).any(axis=1)
            assert sides(mesh, leaving).max() < 4 * sides(mesh, face).max(), seed


def ring(layer=None, **tables):
    square = box(-80, -80, 80, 80).tolist()
    top = {} if layer is None else dict(top=dict(polygon=box(-80, layer, 80, 80).tolist()))
    regions = dict(ground=dict(polygon=square), **top, bore=dict(circle=dict(centre=[0, 0], radius=3)))
    return fem.Model(
        materials=dict(soil=WEIGHTLESS),
        regions={name: dict(shape, material="soil") for name, shape in regions.items()},
        supports=dict(all=dict(line=[*square, square[0]], fix=["x", "y"])),
        beams=dict(ring=dict(around=["bore"], axial_stiffness=3e6, bending_stiffness=4e3)),
        stages=[
            dict(name="in situ", initial="uniform", stress=dict(x=-500, y=-500, z=-500)),
            dict(name="dig", remove=["bore"], add=["ring"]),
        ],
        **tables,
    )


@pytest.mark.parametrize(("layer", "element"), [(None, "q8"), (3, "q8"), (-3, "t6"), (3.001, "q8"), (2.999, "q8")])
def test_a_ring_under_an_all_round_stress_carries_thrust_alone(layer, element):
    """A layer of the same ground that is tangent to the ring must change nothing."""
    results = ring(layer, mesh=dict(element=element)).solve()
    forces = results.stage().structure("ring")
    stiffness, shear_modulus = 3e6 / 3**2, 5e4 / 2.6
    thrust = 500 * 3 * stiffness / (stiffness + 2 * shear_modulus / 3)
    assert forces["thrust"] == pytest.approx(thrust, rel=2e-3)
    assert np.abs(forces["moment"]).max() < 4e3 * thrust / 3e6 / 3 * 1.1  # EI times the change of curvature
    assert np.abs(forces["shear"]).max() < 1e-3 * thrust
    assert results.warnings == []


def test_a_ring_that_another_line_leaves_with_a_kink_is_warned_of():
    slab = dict(line=[[-9, 3], [9, 3]], thickness=0.1, young=3e7)
    (warning,) = ring(linings=dict(slab=slab)).check()["warnings"]
    assert warning.startswith("beams.ring has a kink")


@pytest.mark.parametrize("water", [-7, -13])
def test_a_water_table_that_is_tangent_to_a_lined_opening_leaves_it_round(water):
    regions = dict(ground=dict(polygon=box(-30, -30, 30, 0)), bore=dict(circle=dict(centre=[0, -10], radius=3)))
    results = fem.Model(
        materials=dict(soil=ELASTIC),
        regions={name: dict(shape, material="soil") for name, shape in regions.items()},
        water=dict(table=[[-30, water], [30, water]]),
        beams=dict(ring=dict(around=["bore"], axial_stiffness=3e6, bending_stiffness=4e3)),
        stages=[dict(name="in situ", initial="k0"), dict(name="dig", remove=["bore"], add=["ring"])],
    ).solve()
    wall = results.mesh.nodes[results.mesh.edges.nodes[results.mesh.edges_around(["bore"])]]
    assert np.linalg.norm(wall - [0, -10], axis=2) == pytest.approx(3)
    assert [message for message in results.warnings if "under the water table" not in message] == []


def ignore_sizes(monkeypatch, algorithms):
    """Make some of gmsh's algorithms fill with cells that are far too large. Returns a list of those used."""
    fill, used = gmsh_session.fill, []

    def careless(points, faces, squares, sizes, *, quads, algorithm):
        used.append(algorithm)
        sizes = 30 * sizes if algorithm in algorithms else sizes
        return fill(points, faces, squares, sizes, quads=quads, algorithm=algorithm)

    monkeypatch.setattr(gmsh_session, "fill", careless)
    return used


def test_a_mesh_that_stays_poor_is_warned_of(monkeypatch):
    ignore_sizes(monkeypatch, (1, 5, 6, 8))
    (warning,) = ring().check()["warnings"]
    assert "times as long as was asked for" in warning
    assert warning in ring().solve().warnings


@pytest.mark.parametrize(("poor", "tried"), [((), [8]), ((8,), [8, 6]), ((8, 6), [8, 6, 5])])
def test_the_first_sound_mesh_is_kept(monkeypatch, poor, tried):
    used = ignore_sizes(monkeypatch, poor)
    generate([Area("slope", [[0, 0], [60, 0], [20, 25], [0, 25]])], element="q8", size=1.5, warn=pytest.fail)
    assert used == tried


def test_the_measures_of_a_rectangle_and_a_parallelogram():
    mesh = grid([0, 6], [0, 2])
    assert oversize(mesh, lambda points: np.full(len(points), 1.5)) == pytest.approx([4])
    leaning = fem.Mesh(mesh.nodes @ [[1, 0], [1, 1]], mesh.blocks, mesh.regions)
    assert aspect_ratios(leaning) == pytest.approx([3])
    assert widest_corners(leaning) == pytest.approx([135])


@pytest.mark.parametrize("shape", ["q4", "t6"])
def test_an_imported_mesh_is_warned_of_if_its_long_cells_lean(shape):
    mesh = grid_mesh([0, 20, 40], [0, 1, 2], shape)
    assert sliver_warnings(mesh) == []
    leaning = fem.Mesh(mesh.nodes @ [[1, 0], [-10, 1]], mesh.blocks, mesh.regions)
    (warning,) = on_mesh(leaning, supports=dict(base=dict(line=[[0, 0], [40, 0]], fix=["x", "y"]))).check()["warnings"]
    assert "slivers" in warning


def sized(**regions):
    tables = {name: dict(material="soil", polygon=box(*at), size=size) for name, (at, size) in regions.items()}
    return fem.Model(materials=dict(soil=ELASTIC), regions=tables)


def test_the_cap_on_unknowns_counts_all_regions_before_meshing(monkeypatch):
    monkeypatch.setattr("meshes.generate.mesher._regular", lambda *arguments: pytest.fail("it was meshed"))
    with pytest.raises(fem.InputError, match=r"regions.b.size.* 5.4e\+06 unknowns"):  # 900,000 cells with 6 each
        sized(a=((0, 0, 40, 100), 0.1), b=((40, 0, 90, 100), 0.1)).check()


def test_the_cap_counts_the_grading_round_a_thin_fine_region(monkeypatch):
    monkeypatch.setattr("fem.model.checks.size_limits.MAX_UNKNOWNS", 30_000)
    monkeypatch.setattr(gmsh_session, "fill", lambda *arguments, **options: pytest.fail("it was meshed"))
    with pytest.raises(fem.InputError, match=r"regions.seam.size"):  # the seam itself has 12,000
        sized(ground=((0, 0, 100, 50), 5), seam=((0, 20, 100, 20.2), 0.1)).check()


def test_the_cap_counts_overlapping_regions_once(monkeypatch):
    monkeypatch.setattr("fem.model.checks.size_limits.MAX_UNKNOWNS", 3000)
    model = sized(a=((0, 0, 20, 20), 1), b=((0, 1, 20, 20), 1), c=((0, 2, 20, 20), 1))
    assert model.check()["mesh"]["dofs"] == pytest.approx(2 * (41**2 - 20**2), rel=0.15)
