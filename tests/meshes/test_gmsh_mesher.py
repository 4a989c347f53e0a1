import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

import numpy as np
import pytest

from meshes.checks import tidy
from meshes.generate.gmsh_session import FRONTAL, Face, fill
from meshes.generate.input import Area, Spot
from meshes.generate.mesher import generate
from meshes.mesh import MeshError

SLOPE = np.array([[0, 0], [60, 0], [60, 5], [40, 5], [20, 15], [0, 15]])


def box(left, bottom, right, top):
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])


def region_areas(mesh):
    return np.bincount(mesh.cell_region, mesh.areas)


def covered(mesh, line):
    start, end = mesh.nodes[mesh.edges.nodes[mesh.edges_along(line), :2].T]
    return np.hypot(*(end - start).T).sum()


def size_near(mesh, point):
    return np.sqrt(mesh.areas[np.argsort(np.hypot(*(mesh.centroids - point).T))[:4]].mean())


def slope():
    return generate([Area("ground", SLOPE)], element="q4", size=2)


@pytest.mark.parametrize(("element", "count"), [("q4", 21), ("q8", 21), ("t6", 42)])
def test_a_rectangle_gives_a_grid(element, count):
    mesh = generate([Area("ground", box(0, 0, 7, 3))], element=element, size=1)
    assert [block.shape for block in mesh.blocks] == [element]
    assert mesh.areas == pytest.approx(np.full(count, 21 / count))


@pytest.mark.parametrize("element", ["q4", "q8", "t6"])
def test_later_areas_win_and_lines_are_clipped(element):
    cut = [[0, 20], [15, 20], [15, 20], [12, 14], [0, 14], [0, 20]]  # clockwise, with repeats
    lines = [[[-9, 16], [99, 16]], [[14, 18], [22, 12]], [[10, 20], [30, 20]], [[50, 0], [60, 0]]]
    mesh = generate(
        [Area("ground", box(0, 0, 40, 20)), Area("cut", cut, size=0.5)],
        element=element,
        size=2,
        lines=lines,
        points=[Spot((31.3, 4.1)), Spot((70, 70))],
    )
    assert region_areas(mesh) == pytest.approx([719, 81])
    assert [covered(mesh, line) for line in lines] == pytest.approx([40, 10, 20, 0])
    assert mesh.node_at((31.3, 4.1)) is not None
    assert size_near(mesh, (5, 18)) < 0.6 < 1 < size_near(mesh, (38, 9))


def test_units_and_origin_do_not_change_the_mesh():
    def meshed(scale, origin):
        areas = [Area("a", SLOPE * scale + origin), Area("b", circle=(np.array([10, 7]) * scale + origin, 2 * scale))]
        line = np.array([[-1, 6.3], [70, 2.2]]) * scale + origin
        return generate(areas, element="q8", size=None, lines=[line])

    first, second = meshed(1, np.zeros(2)), meshed(1 / 0.3048, origin := np.array([512345.678, 6123456.789]))
    assert np.array_equal(first.blocks[0].nodes, second.blocks[0].nodes)
    assert (second.nodes - origin) * 0.3048 == pytest.approx(first.nodes, abs=1e-7)


def test_a_vertex_on_an_edge_to_round_off_joins_it():
    fill = [[20 + 20 / 3, 11.666667], [40, 5], [45, 5], [35, 11.666667]]
    mesh = generate([Area("ground", SLOPE), Area("fill", fill)], element="q4", size=2)
    assert region_areas(mesh) == pytest.approx([600, 400 / 9], rel=1e-6)
    assert len(mesh.edges_around(["fill"])) >= 8


@pytest.mark.parametrize(("element", "count", "error"), [("q4", 64, 2e-3), ("q8", 32, 1e-5), ("t6", 32, 1e-5)])
def test_circles_are_round(element, count, error):
    mesh = tidy(generate([Area("a", box(0, 0, 40, 20)), Area("b", circle=((20, 9), 3))], element=element, size=4))
    wall = mesh.edges.nodes[mesh.edges_around(["b"])]
    assert len(wall) >= count
    assert np.linalg.norm(mesh.nodes[wall] - [20, 9], axis=2) == pytest.approx(3)
    assert region_areas(mesh)[1] == pytest.approx(9 * np.pi, rel=error)
    assert None not in [mesh.node_at(point) for point in [(23, 9), (20, 12), (17, 9), (20, 6)]]


def test_circles_may_cross_and_touch():
    areas = [Area("a", box(0, 0, 40, 20)), Area("b", circle=((20, 17), 3)), Area("c", circle=((23, 17), 3))]
    mesh = tidy(generate(areas, element="q8", size=2, lines=[[[0, 14.02], [40, 14.02]]]))
    lens = 9 * (2 * np.pi / 3 - np.sqrt(3) / 2)
    assert region_areas(mesh)[1:] == pytest.approx([9 * np.pi - lens, 9 * np.pi], rel=1e-4)
    assert covered(mesh, [[0, 14.02], [40, 14.02]]) == pytest.approx(40)


@pytest.mark.parametrize("element", ["q8", "t6"])
def test_automatic_sizes_favour_the_slope(element):
    mesh = generate([Area("ground", SLOPE)], element=element, size=None)
    assert mesh.cell_count == pytest.approx(1000, rel=0.1)
    assert size_near(mesh, (40, 5)) < size_near(mesh, (28, 9)) < 0.7 * size_near(mesh, (2, 2))


def test_a_small_load_on_a_huge_domain_is_resolved():
    ends = [Spot((x, 0), singular=True) for x in (500, 502)]
    mesh = generate([Area("ground", box(0, -500, 1000, 0))], element="q8", size=None, points=ends)
    assert len(mesh.edges_along([[500, 0], [502, 0]])) >= 10
    assert mesh.cell_count < 1400


def test_an_area_may_ask_for_larger_cells():
    ground = Area("ground", box(0, 0, 40, 20))
    assert size_near(generate([ground, Area("rock", box(0, 0, 40, 15), size=4)], element="q4", size=1), (20, 0)) > 2


@pytest.mark.parametrize("thickness", [0.4, 0.01])
def test_a_seam_has_two_cells_across_at_a_bounded_cost(thickness):
    seam = [[0, 3], [60, 2], [60, 2 + thickness], [0, 3 + thickness]]
    mesh = generate([Area("ground", SLOPE), Area("seam", seam)], element="q4", size=None)
    assert region_areas(mesh)[1] == pytest.approx(60 * thickness)
    assert len(mesh.edges_along([seam[0], seam[3]])) >= 2
    assert (mesh.cell_region == 1).sum() >= len(mesh.edges_around(["seam"]))
    assert mesh.cell_count < 8000


@pytest.mark.parametrize(
    ("area", "key", "message"),
    [
        (Area("b", box(-1, -1, 11, 11)), "regions.a.polygon", "hidden"),
        (Area("b", [[0, 0], [4, 4], [4, 0], [0, 4]]), "regions.b.polygon", r"crosses.*\(2, 2\)"),
        (Area("b", [[0, 0], [1, 1], [2, 2]]), "regions.b.polygon", "no area"),
        (Area("b", [[0, 0], [1, np.nan], [2, 0]]), "regions.b.polygon", "finite"),
        (Area("b", box(0, 10.001, 10, 15)), "regions.b.polygon|regions.a.polygon", "crack 0.001 wide"),
        (Area("b", circle=((5, 5), -1)), "regions.b.circle", "radius"),
        (Area("b"), "regions.b", "one shape"),
        (Area("a", box(1, 1, 2, 2)), "regions.a", "this name"),
        (Area("b", box(1, 1, 5, 5), size=1e-3), "regions.b.size", "limit"),
        (Area("b", box(1, 1, 5, 5), size=0), "regions.b.size", "positive"),
    ],
)
def test_bad_geometry_is_refused(area, key, message):
    with pytest.raises(MeshError, match=message) as caught:
        generate([Area("a", box(0, 0, 10, 10)), area], element="q8", size=1)
    assert caught.value.key in key.split("|")


ARCH = [[20 + 3 * np.cos(angle), 3 * np.sin(angle)] for angle in np.radians(range(0, 181, 5))]


@pytest.mark.parametrize(
    "areas",
    [
        [Area("ground", SLOPE), Area("fill", [[26.7, 11.7], [40, 5], [45, 5], [35, 11.7]])],  # the face is at 11.65
        [Area("clay", [[0, 0], [60, 0], [60, 2], [0, 3]]), Area("sand", [[0, 3.1], [60, 2], [60, 9], [0, 9]])],
        [Area("ground", [[0, 0], [0, 9], [40, 9], [40, 0], *ARCH]), Area("core", circle=((20, 0), 2.99))],
    ],
)
def test_regions_that_nearly_meet_are_not_left_unjoined(areas):
    with pytest.raises(MeshError, match="a crack"):
        generate(areas, element="q4", size=2)


def test_a_slot_in_one_region_is_kept():
    slotted = [[0, 0], [20, 0], [20, 20], [10.05, 20], [10.05, 10], [9.95, 10], [9.95, 20], [0, 20]]
    assert region_areas(generate([Area("ground", slotted)], element="q4", size=2)) == pytest.approx([399])


def test_a_missing_gmsh_names_the_packages(monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    with pytest.raises(MeshError, match="libglu1-mesa"):
        slope()


def test_threads_agree_and_are_quiet(capfd):
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: slope(), range(2))
    assert np.array_equal(first.nodes, second.nodes)
    assert capfd.readouterr() == ("", "")


@contextmanager
def users_session(**options):
    """A 30 by 10 rectangle, ready to mesh at gmsh's default size, which is a tenth of the bounding box."""
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.occ.addRectangle(0, 0, 0, 30, 10)
        gmsh.model.occ.synchronize()
        yield gmsh.model.mesh
    finally:
        gmsh.finalize()


def test_the_users_session_and_ours_do_not_change_each_others_mesh():
    options = dict(ElementOrder=2, MeshSizeFactor=0.5, MeshSizeMin=0.2, RecombineOptimizeTopology=0, RandomFactor=1e-4)
    with users_session(**options) as mesh:
        mesh.generate(2)
        theirs = mesh.getNodes()[1].copy()
    ours = slope().nodes
    with users_session(**options) as mesh:
        assert np.array_equal(slope().nodes, ours)
        mesh.generate(2)
        assert np.array_equal(mesh.getNodes()[1], theirs)
    assert size_near(slope(), (10, 7)) == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("session", [nullcontext, users_session])
def test_a_failure_in_gmsh_is_a_mesh_error(session):
    points, unclosed = box(0, 0, 1, 1), Face(0, [[0, 1, 2, 3]], [], [])
    with session(), pytest.raises(MeshError, match="gmsh failed"):
        fill(points, [unclosed], points[None], np.ones((1, 4)), quads=False, algorithm=FRONTAL)
