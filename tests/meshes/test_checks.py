import numpy as np
import pytest

from meshes.checks import tidy
from meshes.generate.grid import grid
from meshes.mesh import Cells, Mesh, MeshError, make_blocks
from meshes.modify.order import to_quadratic

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


def build(nodes, cells, lines=None):
    blocks = make_blocks((np.array([cell]), np.array([0])) for cell in cells)
    return Mesh(np.array(nodes, dtype=float), blocks, ("ground",), lines or {})


def test_harmless_faults_are_put_right():
    mesh = tidy(build([[np.nan, 9], *SQUARE], [[4, 3, 2, 1], [2, 3, 4, 1]], {"base": np.array([[1, 2], [2, 1]])}))
    assert mesh.areas.tolist() == [1]
    assert mesh.nodes.tolist() == SQUARE
    assert mesh.lines["base"].tolist() == [[0, 1]]


def test_mirrored_quadratic_cells_keep_their_middles():
    mesh = to_quadratic(grid([0, 1, 3], [0, 2]))
    mesh = tidy(Mesh(mesh.nodes * [-1, 1], mesh.blocks, mesh.regions))
    assert mesh.areas == pytest.approx([2, 4])


def test_a_hole_and_an_island_in_it_are_allowed():
    mesh = grid(range(6), range(6))
    keep = np.abs(mesh.centroids - 2.5).max(axis=1) != 1
    assert tidy(build(mesh.nodes, mesh.blocks[0].nodes[keep])).areas.sum() == 17


@pytest.mark.parametrize(
    ("nodes", "cells", "message"),
    [
        (SQUARE, [[0, 1, 2, 4]], "holds 4"),
        (SQUARE, [[0, 1, 2, -1]], "holds -1"),
        (SQUARE, [], "no cells"),
        ([*SQUARE[:3], [0, np.nan]], [[0, 1, 2, 3]], "node 3"),
        (SQUARE, [[0, 1, 3, 2]], r"bow-tie\) near \(0.5, 0.5\)"),
        ([[0, 0], [1, 0], [0.2, 0.2], [0, 1]], [[0, 1, 2, 3]], "not convex"),
        (SQUARE, [[0, 1, 2, 2]], "degenerate"),
        ([*SQUARE, [0, -1]], [[0, 1, 2], [0, 1, 3], [1, 0, 4]], "more than two"),
        (SQUARE, [[0, 1, 2], [0, 1, 3]], "overlap"),
        ([*SQUARE, [0.5, 0.5], [2, 0.6], [2, 3]], [[0, 1, 2, 3], [4, 5, 6]], "overlap"),
        (
            [*SQUARE, [-5, 0.1], [2, 0.1], [9, 0.2]],
            [[0, 1, 2, 3], [4, 5, 6]],
            "overlap",
        ),  # no corner or middle is inside
        ([*SQUARE, [0.2, 0.2], [0.6, 0.2], [0.2, 0.6]], [[0, 1, 2, 3], [4, 5, 6]], "overlap"),
        ([*SQUARE, [1, 0], [2, 0], [1, 1]], [[0, 1, 2, 3], [4, 5, 6]], "not joined"),
        ([*SQUARE, [1, 0.5], [2, 0.5]], [[0, 1, 2, 3], [1, 5, 4], [4, 5, 2]], r"not joined.*\(1, 0.5\)"),
        ([*SQUARE, [0.5, 0], [1, 0.5], [0.5, 0.5]], [[0, 1, 2, 4, 5, 6], [0, 2, 3]], "mixes"),
        ([*SQUARE, [0.1, 0], [1, 0.5], [0.5, 0.5]], [[0, 1, 2, 4, 5, 6]], "folds"),
        (
            [*SQUARE, [0.5, 0], [1, 0.5], [0.5, 0.5], [0.5, 0.5], [0.5, 1], [0, 0.5]],
            [[0, 1, 2, 4, 5, 6], [0, 2, 3, 7, 8, 9]],
            "not joined at a mid-side",
        ),
    ],
)
def test_bad_meshes_are_refused(nodes, cells, message):
    with pytest.raises(MeshError, match=message):
        tidy(build(nodes, cells))


def test_lists_serve_for_arrays():
    assert tidy(Mesh(SQUARE, [Cells("q4", [[0, 1, 2, 3]], [0])], ["ground"])).areas.tolist() == [1]


@pytest.mark.parametrize("regions", ["rock", ("rock", "rock")])
def test_regions_need_different_names(regions):
    with pytest.raises(MeshError, match="different names"):
        tidy(Mesh(SQUARE, [Cells("t3", [[0, 1, 2], [0, 2, 3]], [0, 1])], regions))


def test_a_line_must_follow_edges():
    with pytest.raises(MeshError, match="'nail' does not follow"):
        tidy(build(SQUARE, [[0, 1, 2, 3]], {"nail": np.array([[0, 2]])}))
