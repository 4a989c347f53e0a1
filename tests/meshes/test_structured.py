import numpy as np
import pytest

from meshes.checks import tidy
from meshes.generate.grid import grid
from meshes.generate.tunnel import around_opening
from meshes.geometry2d import corner_sines
from meshes.mesh import Cells, Mesh, MeshError
from meshes.modify.cut_at_level import slice_at
from meshes.modify.order import to_quadratic, to_triangles


def lengths(mesh, edges):
    start, end = mesh.nodes[mesh.edges.nodes[edges, :2].T]
    return np.hypot(*(end - start).T)


def worst_sine(mesh):
    return min(corner_sines(mesh.nodes[block.corners]).min() for block in mesh.blocks)


def test_grid_lines_must_increase():
    with pytest.raises(MeshError, match="in y"):
        grid([0, 1], [1, 0])


def test_a_near_row_moves_to_the_level_but_an_earlier_level_stays():
    mesh = slice_at(grid(range(5), range(4)), 1.01)
    assert np.unique(mesh.nodes[:, 1]).tolist() == [0, 1.01, 2, 3]
    assert np.unique(slice_at(mesh, 1.2).nodes[:, 1]).tolist() == [0, 1.01, 1.2, 2, 3]
    assert slice_at(mesh, 7) is mesh


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("level", [0.6, 2.0, 3.33, 4.9])
def test_slicing_keeps_regions_and_lines(level, triangles):
    plain = grid(range(9), range(7))
    cells = Cells("q4", plain.blocks[0].nodes, (plain.centroids[:, 1] > 3).astype(int))
    wall = np.column_stack([np.arange(4, 49, 9), np.arange(13, 58, 9)])
    mesh = Mesh(plain.nodes @ [[1, 0.3], [0, 1]], (cells,), ("low", "high"), {"wall": wall})
    mesh = tidy(slice_at(to_triangles(mesh) if triangles else mesh, level))
    assert np.bincount(mesh.cell_region, mesh.areas) == pytest.approx([24, 24])
    assert lengths(mesh, mesh.edges_named("wall")).sum() == pytest.approx(5)
    assert lengths(mesh, mesh.edges_along([[0, level], [8, level]])).sum() == pytest.approx(min(8, level / 0.3))
    assert worst_sine(mesh) > 0.15


@pytest.mark.parametrize(
    ("depth", "half_width", "base_depth", "ring"),
    [
        (50, 100, 50, 20),
        (12, 100, 60, 11.8),
        (300, 600, 40, None),
        (300, 900, 300, 15),
        (30, 5000, 50, 15),
        (100, 25, 100, None),
    ],
)
def test_opening_is_sound_in_any_proportions(depth, half_width, base_depth, ring):
    mesh = around_opening(10, depth, half_width, base_depth, ring, 1.0)
    assert [block.shape for block in mesh.blocks] == ["q4"]
    assert worst_sine(mesh) > 0.35
    assert mesh.areas.sum() == pytest.approx(half_width * (depth + base_depth))
    assert None not in [mesh.node_at(point) for point in [(0, 10 - depth), (10, -depth), (0, -10 - depth)]]
    wall = lengths(mesh, mesh.edges_around(["opening"]))
    assert wall.min() > 0.6 and wall.max() < 1.15
    assert lengths(mesh, mesh.edges_along([[0, 0], [1.5 * depth, 0]])).max() < 0.18 * depth


def test_every_cell_scales_with_size():
    coarse, fine = (around_opening(10, 50, 100, 50, 20, size) for size in (1.0, 0.5))
    assert 900 <= coarse.cell_count <= 1200
    assert fine.cell_count == pytest.approx(4 * coarse.cell_count, rel=0.1)
    surface = [len(mesh.edges_along([[0, 0], [100, 0]])) for mesh in (coarse, fine)]
    assert surface[1] == pytest.approx(2 * surface[0], rel=0.1)


@pytest.mark.parametrize("levels", [[], [-10, -36, -47, -58.5, -80], [-30, -40, -50, -60, -70], [-39.99, -40.01]])
def test_layers_leave_the_circles_round(levels):
    mesh = around_opening(10, 50, 100, 50, 20, 1.0, levels)
    for level in levels:
        assert lengths(mesh, mesh.edges_along([[0, level], [100, level]])).sum() == pytest.approx(100)
    curved = tidy(to_quadratic(mesh, [((0, -50), 10), ((0, -50), 20)]))
    assert curved.regions == ("opening", "ring", "ground")
    assert np.bincount(curved.cell_region, curved.areas)[:2] == pytest.approx([50 * np.pi, 150 * np.pi], rel=2e-4)


@pytest.mark.parametrize(
    ("ring", "size", "message"),
    [(50, 1, "does not fit within depth"), (5, 1, "not outside"), (20, 0, "size is 0"), (20, 1e-3, "limit")],
)
def test_impossible_openings_are_refused(ring, size, message):
    with pytest.raises(MeshError, match=message):
        around_opening(10, 50, 100, 60, ring, size)


def test_thin_curved_cells_split_into_sound_triangles():
    mesh = to_quadratic(around_opening(10, 50, 100, 50, None, 1.0, [-39.999]), [((0, -50), 10)])
    assert tidy(to_triangles(mesh)).areas.sum() == pytest.approx(10_000)
