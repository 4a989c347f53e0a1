import numpy as np
import pytest
from support import SHAPES, coulomb, grid_mesh

from elements.geometry import Kinematics
from elements.solid import Solid
from elements.unknowns import Unknowns
from fem.solvers.discretisation.system import System
from fem.solvers.equilibrium.regularisation import Forecast
from materials.base.units import SYSTEMS
from materials.models.mohr_coulomb import MohrCoulomb


def held_at_its_base(soil, shape="q4", analysis="plane_strain"):
    mesh, kinematics = grid_mesh([1, 2, 3, 4], [0, 1, 2, 3], shape, jitter=0.2), Kinematics(analysis)
    unknowns = Unknowns(mesh.nodes, kinematics)
    solid = Solid(shape, mesh.blocks[0].nodes, unknowns, [MohrCoulomb(**soil)], SYSTEMS["SI"])
    solid.place(
        np.arange(mesh.cell_count) > 0, np.zeros(mesh.cell_count, dtype=int), np.zeros(mesh.cell_count, dtype=bool)
    )
    return mesh, solid, System([solid], unknowns, np.repeat(mesh.nodes[:, 1] == 0, kinematics.components))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("analysis", ["plane_strain", "plane_stress", "axisymmetric", "generalized_plane_strain"])
@pytest.mark.parametrize("dilation", [0, 30])
def test_the_regularised_stiffness_is_the_derivative_of_force_plus_its_elastic_shares(shape, analysis, dilation):
    mesh, solid, system = held_at_its_base(coulomb(10, 30, dilation=dilation), shape, analysis)
    rng = np.random.default_rng(3)
    top = np.repeat(mesh.nodes[:, 1] > 2.3, solid.kinematics.components)
    start, nudge = 5e-4 * rng.normal(size=system.size) * top, rng.normal(size=system.size) * system.free
    slope = (system.internal(start + 1e-10 * nudge) - system.internal(start - 1e-10 * nudge)) / 2e-10
    system.internal(start)
    yielding = solid.trial["status"].any(axis=1)
    assert 0 < yielding.sum() < solid.active.sum()
    for share in (0.0, 0.3):
        factor = system.tangent_factor([np.full(solid.trial["status"].shape, share)], 0.1)
        forces = slope + (share + 0.1) * system.elastic_forces(nudge)
        assert system.solve(factor, forces) == pytest.approx(nudge, abs=1e-3)


@pytest.mark.parametrize(("step", "lacking"), [(1, 0), (-1, 1), (-2, 1)])
def test_a_point_that_unloads_lacked_all_its_stiffness(step, lacking):
    """Simple shear of Tresca soil, from just past yield."""
    mesh, solid, system = held_at_its_base(coulomb(10, 0))
    shear = np.column_stack([mesh.nodes[:, 1], 0 * mesh.nodes[:, 1]]).ravel() * 10 / solid.moduli[1, 0, 1]
    system.internal((1 + 1e-6) * shear)
    forecast, shares = Forecast(solid), np.zeros(solid.trial["status"].shape)
    forecast.expect(0.5 * step * shear)
    system.internal((1 + 1e-6 + 0.5 * step) * shear)
    forecast.revise(shares)
    assert shares[1:] == pytest.approx(lacking, abs=1e-4)
