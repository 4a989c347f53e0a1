"""One suite over every material. A new material must have a sample here."""

from typing import get_args

import numpy as np
import pytest
from pydantic import TypeAdapter
from support import CAM_CLAY, ELASTIC, HARDENING, SAND, at_points, coulomb

from materials.kernels.tensors import principal_values
from materials.reduction import Reduction
from materials.switch import AnyMaterial

ROCK = ELASTIC | dict(model="hoek_brown", ucs=2000, gsi=40, mi=10)
SAMPLES = {
    "elastic": ELASTIC,
    "duncan_wong": SAND,
    "duncan_wong, bounded": SAND | dict(bounded=True, dilation=5),
    "coulomb": coulomb(10, 30),
    "coulomb, associated with a cut-off": coulomb(10, 30, dilation=30, tension=3),
    "coulomb, no cohesion": coulomb(0, 35, dilation=5),
    "tresca, no tension": coulomb(10, 0, tension=0),
    "tresca, rising": coulomb(5, 0, cohesion_gradient=2, datum=4),
    "softening": coulomb(
        10, 30, dilation=30, tension=5, fracture_energy=0.002, residual_cohesion=3, softening_slip=0.003
    ),
    "cemented": dict(
        model="cemented", unit_weight=20, compressive_strength=60, fracture_energy=0.003, crushing_movement=0.02
    ),
    "cemented, fixed": dict(
        model="cemented",
        unit_weight=20,
        compressive_strength=60,
        fracture_energy=0.003,
        crushing_movement=0.02,
        cracks="fixed",
    ),
    "hoek_brown": ROCK,
    "hoek_brown, associated": ROCK | dict(dilation=90),
    "hardening_soil": HARDENING,
    "hardening_soil, cohesive": HARDENING | dict(cohesion=10, tension=2, dilation=15, exponent=0.8, eoed=2e4),
    "hardening_soil, small strains": HARDENING | dict(cohesion=3, g0=1.5e5, gamma07=2e-4),
    "cam_clay": CAM_CLAY,
    "cam_clay, constant shear modulus": CAM_CLAY | dict(poisson=None, shear_modulus=3e3),
}
KINDS = {"six": (6, False), "plane strain": (4, False), "plane stress": (4, True)}


def test_every_material_has_a_sample():
    models = {get_args(kind.model_fields["model"].annotation)[0] for kind in get_args(get_args(AnyMaterial)[0])}
    assert models == {sample["model"] for sample in SAMPLES.values()}


@pytest.fixture(params=SAMPLES)
def material(request):
    return TypeAdapter(AnyMaterial).validate_python(SAMPLES[request.param])


def strains(size, count=400):
    return 1e-3 * np.random.default_rng(7).normal(size=(count, size))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("reduction", [Reduction(), Reduction(1.4, "davis")])
def test_the_tangent_is_the_derivative_of_the_stress(material, kind, reduction):
    size, plane_stress = KINDS[kind]
    plane_stress &= not getattr(material, "g0", None)  # a model refuses it
    strain, options = strains(size), dict(plane_stress=plane_stress, reduction=reduction)
    done = at_points(material, strain, **options)
    steps = 1e-9 * np.eye(size)
    columns = [
        at_points(material, strain + h, **options).stress - at_points(material, strain - h, **options).stress
        for h in steps
    ]
    errors = np.abs(np.stack(columns, axis=-1) / 2e-9 - done.tangent).max(axis=(1, 2)) / done.moduli.max()
    assert (errors > 2e-3).sum() <= 1  # a difference may straddle a kink
    assert (done.status >= 0).all()
    if done.law.symmetric:
        assert np.abs(done.tangent - done.tangent.transpose(0, 2, 1)).max() < 1e-6 * done.moduli.max()
    if plane_stress:
        assert np.abs(done.stress[:, 2]).max() < 1e-7


@pytest.mark.parametrize("kind", KINDS)
def test_a_second_update_with_no_strain_changes_nothing(material, kind):
    size, plane_stress = KINDS[kind]
    first = at_points(material, strains(size), plane_stress=plane_stress)
    second = at_points(material, 0 * strains(size), first, plane_stress=plane_stress)
    assert second.stress == pytest.approx(first.stress, abs=1e-5)


def test_turning_the_strain_turns_the_stress(material):
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    shears = np.array([1, 1, 1, 2, 2, 2])

    def turned(vectors):
        return (turn @ vectors[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ turn.T)[
            :, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
        ]

    stress = at_points(material, strains(6)).stress
    assert at_points(material, turned(strains(6) / shears) * shears).stress == pytest.approx(turned(stress), abs=1e-5)


def test_four_components_are_a_case_of_six(material):
    six = at_points(material, np.pad(strains(4), ((0, 0), (0, 2))))
    assert at_points(material, strains(4)).stress == pytest.approx(six.stress[:, :4], abs=1e-6)


def test_no_step_from_rest_makes_energy(material):
    assert (np.einsum("ps,ps->p", at_points(material, strains(6)).stress, strains(6)) >= -1e-12).all()


@pytest.mark.parametrize(
    "name", [name for name, sample in SAMPLES.items() if sample["model"] == "mohr_coulomb" and name != "softening"]
)
def test_random_returns_satisfy_every_coulomb_surface(name):
    material = TypeAdapter(AnyMaterial).validate_python(SAMPLES[name])
    done = at_points(material, strains(6, 5000))
    largest, _, smallest = principal_values(done.stress).T
    phi, cohesion = np.radians(material.friction), material.cohesion + material.cohesion_gradient * 4
    shear = largest - smallest + (largest + smallest) * np.sin(phi) - 2 * cohesion * np.cos(phi)
    tension = largest - (np.inf if material.tension is None else material.tension)
    assert np.maximum(shear, tension).max() < 1e-9
    assert np.maximum(shear, tension)[done.status > 0].min() > -1e-9


def test_the_stress_is_the_same_when_no_tangent_is_wanted(material):
    full, bare = (at_points(material, strains(4), tangent=wanted) for wanted in (True, False))
    assert np.array_equal(bare.stress, full.stress)
    assert np.array_equal(bare.state, full.state)
