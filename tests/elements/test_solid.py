import numpy as np
import pytest
from support import ELASTIC, POISSON, SHAPES, SHEAR, YOUNG, grid_mesh

from elements.geometry import Kinematics
from elements.membrane import Membrane
from elements.shapes import EDGES, SOLIDS
from elements.solid import Solid
from elements.unit_cell import UnitCell
from elements.unknowns import Unknowns
from fem.solvers.discretisation.system import System
from materials.base.units import SYSTEMS
from materials.models.elastic import Elastic

GENERAL = Kinematics("generalized_plane_strain")
LAME = YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON))
GRADIENT = 1e-3 * np.array([[1.0, 0.4, 0], [-0.7, 2.0, 0], [0.3, -0.9, 0]])  # d(u, v, w) / d(x, y, z)


def patch(shape, kinematics=GENERAL):
    mesh = grid_mesh([1, 2, 3, 4], [0, 1, 2, 3], shape, jitter=0.22)
    solid = Solid(shape, mesh.blocks[0].nodes, Unknowns(mesh.nodes, kinematics), [Elastic(**ELASTIC)], SYSTEMS["SI"])
    solid.place(
        np.ones(mesh.cell_count, dtype=bool),
        np.zeros(mesh.cell_count, dtype=int),
        np.zeros(mesh.cell_count, dtype=bool),
    )
    return mesh, solid


def voigt(tensor):
    return tensor[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


@pytest.mark.parametrize("shape", [*SOLIDS.values(), *EDGES.values()])
def test_shape_functions_interpolate_and_have_the_right_slopes(shape):
    assert shape.values(shape.nodes) == pytest.approx(np.eye(len(shape.nodes)), abs=1e-12)
    for direction, step in enumerate(1e-6 * np.eye(shape.nodes.shape[1])):
        slope = (shape.values(shape.points + step) - shape.values(shape.points - step)) / 2e-6
        assert shape.derivatives(shape.points)[..., direction] == pytest.approx(slope, abs=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
def test_patch_with_all_six_stresses(shape):
    mesh, solid = patch(shape)
    exact = (mesh.nodes @ GRADIENT[:, :2].T).ravel()
    on_edge = np.repeat(((mesh.nodes == [1, 0]) | (mesh.nodes == [4, 3])).any(axis=1), 3)
    system = System([solid], Unknowns(mesh.nodes, GENERAL), on_edge)
    forces = system.internal(exact * on_edge)
    displacement = exact * on_edge - system.solve_elastic(forces)
    system.internal(displacement)
    strain = (GRADIENT + GRADIENT.T) / 2
    stress = voigt(LAME * np.trace(strain) * np.eye(3) + 2 * SHEAR * strain)
    assert displacement == pytest.approx(exact, abs=1e-14)
    assert np.abs(solid.trial["stress"] - stress).max() < 1e-9
    assert np.abs(stress).min() > 1


@pytest.mark.parametrize("shape", SHAPES)
def test_inclined_bars_add_the_rotated_stiffness(shape):
    mesh, solid = patch(shape)
    direction = np.array([0.3, -0.5, 0.8]) / np.linalg.norm([0.3, -0.5, 0.8])
    cells = np.arange(mesh.cell_count)
    bars = UnitCell(solid, cells, np.broadcast_to(direction, (*solid.geometry.volumes.shape, 3)), 4e5, 2.0)
    bars.activate(solid.active)
    forces = System([bars], Unknowns(mesh.nodes, GENERAL), np.zeros(3 * len(mesh.nodes), dtype=bool)).internal(
        (mesh.nodes @ GRADIENT[:, :2].T).ravel()
    )
    force = 4e5 * direction @ GRADIENT @ direction
    assert bars.trial["stress"] == pytest.approx(force)
    # The mean stress of a body is the first moment of its nodal forces over its volume.
    mean_stress = forces.reshape(-1, 3).T @ mesh.nodes / 9
    assert mean_stress == pytest.approx(force / 2.0**2 * np.outer(direction, direction)[:, :2])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("analysis", ["plane_strain", "generalized_plane_strain"])
def test_stiffness_is_the_derivative_of_force(shape, analysis):
    kinematics = Kinematics(analysis)
    mesh, solid = patch(shape, kinematics)
    directions = np.broadcast_to([0.6, 0, 0.8], (3, solid.geometry.volumes.shape[1], 3))
    others = [
        UnitCell(solid, np.arange(3), directions, 4e5, 2.0),
        Membrane(mesh.edges.nodes[:7], Unknowns(mesh.nodes, kinematics), 1e5, 0.2, 0),
    ]
    for part in others:
        part.activate(np.ones(len(part.dofs), dtype=bool))
    system = System(
        [solid, *others], Unknowns(mesh.nodes, kinematics), np.repeat(mesh.nodes[:, 1] == 0, kinematics.components)
    )
    displacement = np.random.default_rng(0).normal(size=system.size) * system.free
    forces = system.internal(displacement)
    assert system.solve_elastic(forces) == pytest.approx(displacement, abs=1e-8)
    assert system.elastic_forces(displacement) == pytest.approx(forces)


def test_membrane_matrix_is_equation_19_of_bang():
    angle, length, thickness, young, nu = 0.6, 2.0, 0.1, 2e7, 0.2
    c, s = np.cos(angle), np.sin(angle)
    membrane = Membrane(
        np.array([[0, 1]]), Unknowns(length * np.array([[0, 0], [c, s]]), GENERAL), young * thickness, nu, 0
    )
    membrane.activate(np.array([True]))
    c11, c33 = young / (1 - nu**2), young / (2 * (1 + nu))
    corner = thickness / length * np.array([[c11 * c * c, c11 * c * s, 0], [c11 * c * s, c11 * s * s, 0], [0, 0, c33]])
    columns = [membrane.update(unit)[0] for unit in np.eye(6)]
    assert np.array(columns) == pytest.approx(np.kron([[1, -1], [-1, 1]], corner))


@pytest.mark.parametrize("shape", SHAPES)
def test_tied_sides_make_a_block_shear_as_an_endless_layer(shape):
    mesh, solid = patch(shape)
    unknowns, (x, y) = Unknowns(mesh.nodes, GENERAL), mesh.nodes.T
    left, right = (np.flatnonzero(x == side)[np.argsort(y[x == side])] for side in (1, 4))
    unknowns.tie(unknowns.movement(right).ravel(), unknowns.movement(left).ravel())
    system = System([solid], unknowns, np.repeat((y == 0) | (y == 3), 3))
    moved = np.outer(y == 3, [0.003, 0, 0]).ravel()
    displacement = moved - system.solve_elastic(system.internal(moved))
    assert unknowns.by_node(displacement) == pytest.approx(np.outer(y, [0.001, 0, 0]), abs=1e-14)
    assert system.norm(system.internal(displacement)) < 1e-9


def test_a_block_has_its_own_norm():
    mesh, solid = patch("q4")
    unknowns = Unknowns(mesh.nodes, GENERAL)
    turns = unknowns.add_block("rotation", 2, scale=1 / 4)
    movement = np.zeros(unknowns.size)
    movement[turns] = 0.5
    assert System([solid], unknowns, np.zeros(unknowns.size, dtype=bool)).largest(movement) == 2
    assert not unknowns.by_node(movement).any()
