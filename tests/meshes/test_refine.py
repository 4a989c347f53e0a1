from dataclasses import replace

import numpy as np
import pytest

from meshes.checks import tidy
from meshes.generate.grid import grid
from meshes.generate.tunnel import around_opening
from meshes.modify.order import to_quadratic
from meshes.modify.refine import refine, refine_with_parents


def test_refinement_is_local_and_keeps_curves_regions_and_lines():
    mesh = to_quadratic(around_opening(1, 4, 8, 4, None, 0.4), [((0, -4), 1)])
    mesh = replace(mesh, lines=dict(top=mesh.edges.nodes[mesh.edges_along([[8, 0], [0, 0]]), :2]))
    areas, smallest = np.bincount(mesh.cell_region, mesh.areas), mesh.areas.min()
    for _ in range(3):
        mesh = tidy(refine(mesh, np.hypot(*(mesh.centroids - [0.5, -2]).T) < 2.1))
    assert np.bincount(mesh.cell_region, mesh.areas) == pytest.approx(areas)
    assert mesh.areas.min() < smallest / 30
    assert mesh.areas.max() > smallest
    assert list(mesh.edges_named("top")) == list(mesh.edges_along([[8, 0], [0, 0]]))


@pytest.mark.parametrize("seed", range(8))
def test_any_marking_leaves_no_hanging_node_and_each_cell_in_its_parent(seed):
    rng, mesh = np.random.default_rng(seed), to_quadratic(grid(np.arange(6.0), np.arange(5.0)))
    for _ in range(3):
        marked = rng.random(mesh.cell_count) < 0.2
        finer, parents = refine_with_parents(mesh, marked)
        assert np.bincount(parents, finer.areas) == pytest.approx(mesh.areas)
        assert (np.bincount(parents)[marked] == 4).all()
        outer = finer.nodes[finer.edges.nodes[finer.edges.right < 0, :2]]
        assert np.linalg.norm(outer[:, 1] - outer[:, 0], axis=1).sum() == pytest.approx(18)
        mesh = tidy(finer)
