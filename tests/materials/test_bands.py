"""A band dissipates the same energy whatever the shape of its cells."""

from dataclasses import replace

import numpy as np
import pytest
from support import at_points, coulomb, grid_mesh, on_mesh

from materials.models.cemented import Cemented
from materials.models.mohr_coulomb import MohrCoulomb

MIX = dict(model="cemented", unit_weight=0, poisson=0, compressive_strength=5000, fracture_energy=0.02)
FILL = coulomb(2500, 30, unit_weight=0, young=5e6, poisson=0, tension=500, fracture_energy=0.02)


def strip(shape, length, height, skew):
    """Three columns of cells across x, of which the middle one is weak. `skew` slides the rows along the columns."""
    mesh = grid_mesh(length * np.arange(4), height * np.arange(3), shape, weak=(length, -1, 2 * length, 9))
    x, y = mesh.nodes.T
    return replace(mesh, nodes=np.column_stack([x, y + skew * x * (np.abs(y - height) < height - 1e-9)]))


@pytest.mark.parametrize("shape", ["q4", "t3"])
@pytest.mark.parametrize(("length", "height", "skew"), [(0.03, 0.015, 0), (0.01, 0.04, 0), (0.02, 0.03, 0.3)])
@pytest.mark.parametrize("material", ["cemented", "mohr_coulomb"])
def test_a_crack_follows_its_softening_curve(material, shape, length, height, skew):
    weak, sound = (
        (MIX, MIX | dict(tensile_strength=600)) if material == "cemented" else (FILL, FILL | dict(tension=600))
    )
    if material == "cemented":  # Hordijk's curve at three tenths of the full opening
        opening, stress = 0.3 * 5.14 * 0.02 / 500, 500 * ((1 + 0.9**3) * np.exp(-2.079) - 8.4 * np.exp(-6.93))
    else:
        opening, stress = 0.6 * 2 * 0.02 / 500, 0.4 * 500
    stage = (
        on_mesh(
            strip(shape, length, height, skew),
            sound,
            analysis="plane_stress",
            materials=dict(weak=weak),
            regions=dict(weak=dict(material="weak")),
            supports=dict(
                end=dict(line=[[0, 0], [0, 2 * height]], fix=["x"]),
                side=dict(line=[[0, 0], [3 * length, 0]], fix=["y"]),
            ),
            loads=dict(
                pull=dict(
                    line=[[3 * length, 0], [3 * length, 2 * height]], move=dict(x=opening + stress * 3 * length / 5e6)
                )
            ),
            stages=[dict(name="pull", add=["pull"], steps=40)],
        )
        .solve()
        .stage()
    )
    assert stage.summary()["reactions"]["pull"]["x"] / (2 * height) == pytest.approx(stress, rel=0.01)


@pytest.mark.parametrize("shape", ["q4", "t3"])
@pytest.mark.parametrize(("length", "height", "skew"), [(0.4, 0.1, 0), (0.1, 0.3, 0), (0.2, 0.2, 0.7)])
@pytest.mark.parametrize("turned", [False, True])
def test_a_shear_band_softens_with_the_slip_across_it(shape, length, height, skew, turned):
    """One layer of cells in simple shear. The stress is the same when it is turned, but the band is not."""
    mesh = grid_mesh([0, length, 2 * length], [0, height], shape)
    nodes = mesh.nodes + skew * mesh.nodes[:, ::-1] * [1, 0]
    turn = np.array([[0, 1], [-1, 0]]) if turned else np.eye(2)
    base, top = (nodes[mesh.nodes[:, 1] == y][[0, -1]] @ turn for y in (0, height))
    move = np.array([0.006 + 150 * height / 1.75e5, 0]) @ turn
    clay = coulomb(250, 0, unit_weight=0, young=3.5e5, poisson=0, residual_cohesion=50, softening_slip=0.012)
    model = on_mesh(
        replace(mesh, nodes=nodes @ turn),
        clay,
        supports=dict(base=dict(line=base, fix=["x", "y"])),
        loads=dict(slide=dict(line=top, move=dict(x=move[0], y=move[1]))),
    )
    reaction = model.solve().stage().summary()["reactions"]["slide"]
    assert np.hypot(reaction["x"], reaction["y"]) / (2 * length) == pytest.approx(150, rel=0.005)


@pytest.mark.parametrize("size", [0.97, 0.9999, 1.0001, 1.03])
def test_a_band_on_the_verge_of_snapping_back_lands_on_its_surface(size):
    """With these numbers a band one metre wide softens exactly as fast as it unloads."""
    clay = MohrCoulomb(**coulomb(200, 0, young=2e4, poisson=0, residual_cohesion=100, softening_slip=0.01))
    shear = 0.02 + np.array([1e-7, 1e-5, 1e-4, 1e-3])
    done = at_points(clay, np.outer(shear, [0, 0, 0, 1]), size=size)
    assert (done.status > 0).all()
    assert done.stress[:, 3] == pytest.approx(200 - 1e4 * np.minimum(size * (shear - done.stress[:, 3] / 1e4), 0.01))


def test_a_material_that_cannot_find_its_stress_says_so():
    assert at_points(Cemented(**MIX), np.array([[np.inf, 0, 0, 0.0]])).status < 0
