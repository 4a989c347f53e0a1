import pickle
import subprocess
import sys

import numpy as np
import pytest

from meshes.generate.grid import grid
from meshes.mesh import Cells, Mesh, MeshError
from meshes.modify.order import subdivide, to_quadratic, to_triangles


def test_area_and_centroid_of_a_trapezium_in_survey_coordinates():
    origin = np.array([5e5, 6e6])
    nodes = origin + np.array([[0, 0], [4, 0], [2, 3], [0, 3]])
    mesh = Mesh(nodes, (Cells("q4", np.array([[0, 1, 2, 3]]), np.array([0])),), ("ground",))
    assert mesh.areas == pytest.approx([9])
    assert mesh.centroids[0] - origin == pytest.approx([14 / 9, 4 / 3])
    assert mesh.node_at(nodes[2] + 1e-8) == 2
    assert mesh.node_at(nodes[2] + 1e-3) is None


def test_edges_know_their_cells():
    mesh = grid(range(4), range(3))
    edges = mesh.edges
    assert (len(edges.left), (edges.right < 0).sum()) == (17, 10)
    start, end = mesh.nodes[edges.nodes.T]
    leftward = (end - start)[:, ::-1] * [-0.5, 0.5]
    assert mesh.centroids[edges.left] == pytest.approx((start + end) / 2 + leftward)
    inner = edges.right >= 0
    assert mesh.centroids[edges.right[inner]] == pytest.approx(((start + end) / 2 - leftward)[inner])


@pytest.mark.parametrize("change", [lambda mesh: mesh, to_triangles, to_quadratic])
def test_edges_along_are_ordered_and_cut_no_corner(change):
    mesh = change(grid(range(4), range(3)))
    ids = mesh.edges_along([[2, 5], [2, 1], [2, 0], [0.5, 0]])
    assert mesh.nodes[mesh.edges.nodes[ids, :2]].mean(axis=1).tolist() == [[2, 1.5], [2, 0.5], [1.5, 0]]
    assert len(mesh.edges_along([[0, 0.5], [3, 0.5]])) == 0


def test_named_selections():
    plain = grid(range(3), range(2))
    cells = Cells("q4", plain.blocks[0].nodes, np.array([0, 1]))
    mesh = Mesh(plain.nodes, (cells,), ("a", "b"), {"base": np.array([[2, 1], [1, 0]])})
    assert mesh.edges.nodes[mesh.edges_around(["b"])].tolist() == [[1, 4]]
    assert mesh.edges.nodes[mesh.edges_named("base")].tolist() == [[1, 2], [0, 1]]
    assert len(subdivide(mesh, quads=True).edges_named("base")) == 4
    with pytest.raises(MeshError, match="use one of: base"):
        mesh.edges_named("top")
    with pytest.raises(MeshError, match="use one of: a, b"):
        mesh.edges_around(["c"])


def test_quadratic_cells_share_their_middles():
    mesh = to_quadratic(grid(range(4), range(3)))
    assert len(mesh.nodes) == 12 + 17
    triangles = to_triangles(mesh)
    assert (triangles.blocks[0].shape, len(triangles.nodes)) == ("t6", 7 * 5)
    ends = triangles.nodes[triangles.edges.nodes]
    assert ends[:, 2] == pytest.approx(ends[:, :2].mean(axis=1))
    assert triangles.areas == pytest.approx(np.full(12, 0.5))


def test_a_parallelogram_is_split_on_its_short_diagonal():
    square = grid([0, 1], [0, 1])
    mesh = to_triangles(Mesh(square.nodes @ [[1, 0], [0.8, 1]], square.blocks, square.regions))
    assert sorted(mesh.edges.nodes[mesh.edges.right >= 0][0]) == [1, 2]


def test_an_error_survives_a_trip_between_processes():
    error = pickle.loads(pickle.dumps(MeshError("mesh.size", "too small", "enlarge it")))
    assert (error.key, str(error)) == ("mesh.size", "mesh.size: too small; enlarge it")


def test_slow_libraries_wait_until_they_are_used():
    code = "import sys, meshes.msh, meshes.generate.mesher, meshes.generate.tunnel; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"gmsh", "meshio", "shapely", "numba"} & set(loaded)
