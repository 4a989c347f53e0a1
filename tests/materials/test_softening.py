import numpy as np
import pytest
from support import at_points, coulomb, grid_mesh, last, on_mesh

from materials.models.mohr_coulomb import MohrCoulomb

FILL = coulomb(
    250,
    34,
    unit_weight=0,
    young=3.5e5,
    poisson=0.0,
    tension=100,
    fracture_energy=0.02,
    residual_cohesion=80,
    softening_slip=0.01,
)


@pytest.mark.parametrize("cells", [2, 4, 8])
def test_a_cracking_bar_dissipates_its_fracture_energy_on_any_mesh(cells):
    size = 0.4 / cells
    mesh = grid_mesh(np.linspace(0, 0.4, cells + 1), [0, size], weak=(0, 0, size, size))
    tables = dict(
        materials=dict(weak=FILL | dict(tension=99)),
        regions=dict(weak=dict(material="weak")),
        supports=dict(end=dict(line=[[0, 0], [0, size]], fix=["x", "y"])),
        loads=dict(pull=dict(line=[[0.4, 0], [0.4, size]], move=dict(x=1e-5, y=0))),
        stages=[dict(name=str(i), add=["pull"]) for i in range(45)],
    )
    forces = [0] + [
        stage["reactions"]["pull"]["x"] for stage in on_mesh(mesh, FILL, **tables).solve().summary()["stages"]
    ]
    assert np.trapezoid(forces, dx=1e-5) / size == pytest.approx(0.02, rel=0.02)
    assert forces[-1] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("size", [0.1, 0.4])
def test_cohesion_falls_with_slip_across_the_band(size):
    """In simple shear with no friction, the plastic slip is the width times the plastic strain."""
    shear, clay = np.linspace(0, 0.2, 50), MohrCoulomb(**FILL | dict(friction=0, tension=None, fracture_energy=None))
    stress = at_points(clay, np.outer(shear, [0, 0, 0, 1]), size=size).stress[1:, 3]
    assert stress == pytest.approx(250 - 170 * np.minimum(size * (shear[1:] - stress / 1.75e5) / 0.01, 1))


def test_the_factor_of_softening_ground_is_its_peak():
    tables = dict(
        supports=dict(base=dict(line=[[0, 0], [1, 0]], fix=["y"]), side=dict(line=[[0, 0], [0, 1]], fix=["x"])),
        loads=dict(p=dict(line=[[0, 1], [1, 1]], pressure=200)),
    )
    stage = last(on_mesh(grid_mesh([0, 0.5, 1], [0, 0.5, 1], "q8"), FILL | dict(friction=0), safety=True, **tables))
    assert stage["factor_of_safety"] == pytest.approx(2.5, rel=0.01)
    assert stage["curve"]["factor"][-1] < 0.9 * stage["factor_of_safety"]
