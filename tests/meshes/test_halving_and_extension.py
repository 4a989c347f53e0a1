from dataclasses import replace

import numpy as np
import pytest
from support import SHAPES, grid_mesh

from meshes.modify.extend import extended
from meshes.modify.subdivide import halved


def with_lines(shape):
    mesh = grid_mesh(range(5), range(4), shape, jitter=0.2, upper=(-1, 2, 5, 4))
    places = dict(top=[[0, 3], [4, 3]], right=[[4, 0], [4, 3]])
    return replace(mesh, lines={name: mesh.edges.nodes[mesh.edges_along(line), :2] for name, line in places.items()})


def length(mesh, name):
    return np.linalg.norm(np.diff(mesh.nodes[mesh.edges.nodes[mesh.edges_named(name), :2]], axis=1), axis=2).sum()


@pytest.mark.parametrize("shape", SHAPES)
def test_halving_keeps_the_kind_of_cell_the_regions_and_the_lines(shape):
    mesh = with_lines(shape)
    finer = halved(mesh)
    assert [(block.shape, len(block.nodes)) for block in finer.blocks] == [(shape, 4 * mesh.cell_count)]
    assert np.bincount(finer.cell_region, finer.areas) == pytest.approx(np.bincount(mesh.cell_region, mesh.areas))
    assert (len(finer.lines["top"]), length(finer, "top")) == (8, pytest.approx(4))


@pytest.mark.parametrize("shape", ["q8", "t6"])
def test_halving_follows_curved_cells_exactly(shape):
    def bent(mesh):
        x, y = mesh.nodes.T
        return replace(mesh, nodes=np.column_stack([x + 0.05 * y**2, y + 0.1 * x**2 + 0.02 * x * y]))

    mesh = grid_mesh(range(3), range(3), shape)
    assert halved(bent(mesh)).nodes == pytest.approx(bent(halved(mesh)).nodes)


@pytest.mark.parametrize("shape", SHAPES)
def test_extension_continues_regions_and_lines_and_leaves_the_old_cells(shape):
    mesh = with_lines(shape)
    wider = extended(mesh, mesh.edges_named("right"), (6, 0), ["top", "right"])
    assert [block.shape for block in wider.blocks] == [shape]
    assert wider.areas.min() > 0
    assert len(np.unique(wider.nodes.round(9), axis=0)) == len(wider.nodes)
    assert np.bincount(wider.cell_region, wider.areas) == pytest.approx(
        np.bincount(mesh.cell_region, mesh.areas) + np.array([12, 6])
    )
    assert wider.centroids[wider.centroids[:, 0] < 4] == pytest.approx(mesh.centroids)
    assert (length(wider, "top"), length(wider, "right")) == pytest.approx((10, 3))
    assert wider.nodes[wider.lines["right"], 0] == pytest.approx(10)
