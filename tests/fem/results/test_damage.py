"""The limiting tensile strain method against beam theory, Mohr's circle and the Gaussian trough."""

import dataclasses
import json

import numpy as np
import pytest
from pytest import approx

from fem.results.settlement.damage import assess

X = np.linspace(0, 20, 201)
ARCH = X * (20 - X) / 100  # a parabola of unit rise


def gaussian(x):
    """ux and uy for a settlement of 0.02, i = 5 and a tunnel at depth 10."""
    uy = -0.02 * np.exp(-(x**2) / 50)
    return uy * x / 10, uy


def test_rigid_movement_does_no_damage():
    found = assess(X, 0 * X + 0.1, 0.01 * X - 0.3, 10)
    assert (found.mode, found.category, found.tensile_strain, found.start, found.end) == ("straight", 0, 0, 0, 20)
    assert (found.tilt, found.angular_distortion) == approx((0.01, 0))


@pytest.mark.parametrize("stiffness_ratio", [0.5, 2.6, 12.5])
@pytest.mark.parametrize(("mode", "sign", "fibre", "inertia"), [("sagging", -1, 15, 2250), ("hogging", 1, 30, 9000)])
def test_parabola_strains_a_timoshenko_beam(mode, sign, fibre, inertia, stiffness_ratio):
    # The midspan load that deflects a beam 20 long and 30 high by 0.01, with E = 1.
    shear_modulus = 1 / stiffness_ratio
    load = 0.01 / (20**3 / (48 * inertia) + 1.5 * 20 / (4 * 30 * shear_modulus))
    found = assess(X, 0 * X, sign * 0.01 * ARCH + 0.003 * X - 1, 30, stiffness_ratio)
    assert (found.mode, found.deflection_ratio, found.tilt) == (mode, approx(0.0005), approx(0.003))
    assert found.bending_strain == approx(load * 20 / 4 * fibre / inertia)
    assert found.diagonal_strain == approx(1.5 * load / 2 / 30 / shear_modulus / 2)
    assert found.angular_distortion == approx(4 * 0.0005, rel=0.01)


@pytest.mark.parametrize("poisson", [0.0, 0.3])
def test_extension_adds_by_mohrs_circle_and_compression_earns_nothing(poisson):
    plain, pulled, pushed = (assess(X, e * X, 0.01 * ARCH - 1, 10, poisson=poisson) for e in (0, 0.001, -0.001))
    tensor = [[0.001, plain.diagonal_strain], [plain.diagonal_strain, -poisson * 0.001]]
    assert pulled.diagonal_strain == approx(np.linalg.eigvalsh(tensor).max())
    assert pulled.bending_strain == approx(plain.bending_strain + 0.001)
    assert (pushed.tensile_strain, pushed.horizontal_strain) == approx((plain.tensile_strain, -0.001))


@pytest.mark.parametrize(("percent", "category"), [(0.05, 1), (0.075, 2), (0.15, 3), (0.3, 4)])
def test_boscardin_and_cordings_limits(percent, category):
    below, above = (assess(X, share * percent / 100 * X, 0 * X, 10) for share in (0.99, 1.01))
    assert (below.category, above.category) == (category - 1, category)


def test_gaussian_sags_between_its_inflexion_points():
    x = np.linspace(-8, 9, 171)
    found = assess(x, 0 * x, gaussian(x)[1], 10)
    assert (found.mode, found.start, found.end) == ("sagging", approx(-5, abs=0.01), approx(5, abs=0.01))
    assert found.deflection_ratio == approx(0.02 * (1 - np.exp(-0.5)) / 10, rel=1e-3)


@pytest.mark.parametrize("end", [12.5, 100])
def test_still_ground_does_not_dilute_the_hogging_part(end):
    x = np.linspace(0, end, 1001)
    found = assess(x, *gaussian(x), 10)
    assert (found.mode, found.start, found.end) == ("hogging", approx(5, abs=0.01), approx(12.5, abs=0.01))
    assert found.horizontal_strain == approx(0.01 * (np.exp(-0.5) - 2.5 * np.exp(-3.125)) / 7.5, rel=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_mesh_noise_does_not_split_the_building(seed):
    x = np.linspace(-8, 9, 171)
    noise = 2e-5 * (np.random.default_rng(seed).uniform(-1, 1, 171) if seed else (-1) ** np.arange(171))
    found = assess(x, 0 * x, gaussian(x)[1] + noise, 10)
    assert (found.mode, found.start, found.end) == ("sagging", approx(-5, abs=0.5), approx(5, abs=0.5))
    assert found.deflection_ratio == approx(0.02 * (1 - np.exp(-0.5)) / 10, rel=0.05)


def test_points_along_straight_elements_change_nothing():
    coarse, fine = np.linspace(0, 12, 7), np.linspace(0, 12, 61)
    ux, uy = gaussian(coarse)
    found = assess(fine, np.interp(fine, coarse, ux), np.interp(fine, coarse, uy), 10)
    assert found.tensile_strain == approx(assess(coarse, ux, uy, 10).tensile_strain)


def test_a_sharp_kink_is_not_noise():
    x = np.arange(7.0)
    found = assess(x, 0 * x, -0.01 * (x == 3), 1)
    assert (found.mode, found.severity) == ("sagging", "severe to very severe")


def test_damage_is_plain_data():
    fields = dataclasses.asdict(assess(X, *gaussian(X), 10))
    assert {type(value) for value in fields.values()} == {int, float, str}
    assert json.loads(json.dumps(fields)) == fields
