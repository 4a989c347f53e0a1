import math
from types import SimpleNamespace

import numpy as np
import pytest
from pydantic import TypeAdapter
from support import CAM_CLAY, HARDENING, at_points, block

import fem
from benchmarks.settlement import elements
from materials.base.units import SYSTEMS
from materials.switch import AnyMaterial

SMALL = HARDENING | dict(cohesion=3, g0=1.5e5, gamma07=2e-4)
SOILS = {
    "sand": HARDENING,
    "cohesive": HARDENING | dict(cohesion=10, tension=2, dilation=15, exponent=0.8, eoed=2e4),
    "small strains": SMALL,
    "cam_clay": CAM_CLAY | dict(ocr=1.5),
}


def material(table):
    return TypeAdapter(AnyMaterial).validate_python(table)


def at_rest(soil, vertical, size=4):
    law, stress = soil.law(SYSTEMS["SI"]), np.zeros((len(vertical), size))
    stress[:, :3] = -vertical[:, None] * [soil.at_rest(), 1, soil.at_rest()]
    state = np.zeros(len(vertical), law.state)
    law.start(law.constants, stress, state, True)
    return SimpleNamespace(stress=stress, state=state)


@pytest.mark.parametrize("size", [4, 6])
@pytest.mark.parametrize("name", SOILS)
def test_every_step_of_a_random_path_finds_a_stress_and_its_tangent(name, size):
    soil, rng = material(SOILS[name]), np.random.default_rng(0)
    before = at_rest(soil, 10 ** rng.uniform(-1, 2.7, 500), size)
    for amplitude in (1e-4, 1e-5, 1e-3, 1e-4, 1e-2, 1e-3):
        strain, nudge = amplitude * rng.normal(size=(500, size)), 1e-5 * amplitude * rng.normal(size=(500, size))
        done, ahead, behind = (at_points(soil, strain + sign * nudge, before) for sign in (0, 1, -1))
        errors = np.abs((ahead.stress - behind.stress) / 2 - np.einsum("nij,nj->ni", done.tangent, nudge)).max(axis=1)
        assert (done.status >= 0).all()
        assert (errors > 1e-7 * amplitude * (np.abs(done.tangent).max(axis=(1, 2)) + 1)).sum() <= 3
        before = done


def test_the_caps_constants_are_those_of_the_closed_form():
    """They are for a cone that gives e50 alone, as it does where the sample is heavily overconsolidated."""
    surfaces = material(HARDENING | dict(ocr=100)).surfaces(SYSTEMS["SI"])
    assert (surfaces.alpha, surfaces.cap_modulus) == pytest.approx((1.696, 58_203), rel=1e-4)


def test_the_elements_agree_with_their_references():
    assert [row.quantity for row in elements.rows() if not row.agrees] == []


def test_the_stress_follows_the_curves_of_plaxis():
    """The volumetric strain does not, and the benchmark reports that."""
    assert [row.agrees for row in elements.as_in_plaxis() if "volumetric" not in row.quantity] == [True] * 9


def test_a_cavity_in_cam_clay_agrees_with_its_reference():
    assert [row.agrees for row in elements.cavity()] == [True] * 3


def test_sand_goes_on_dilating_after_it_fails():
    test, sine = fem.triaxial(HARDENING, 100, 0.15), math.sin(math.radians(5))
    rate = np.diff(test.volumetric_strain[-2:]) / np.diff(test.axial_strain[-2:])
    assert rate[0] == pytest.approx(-2 * sine / (1 - sine), rel=1e-3)


def test_loops_close_by_masings_rule_and_a_tiny_reversal_is_forgotten():
    soil = material(
        SMALL | dict(cohesion=1e5, ocr=1e3, exponent=0, e50=0.998 * 8.55e4, eur=9e4, eoed=3e4, failure_ratio=0.1, k0=1)
    )

    def sheared(*strains):
        done = at_rest(soil, np.array([100.0]))
        for step in np.diff([0, *strains]):
            for _ in range(20):
                done = at_points(soil, np.array([[0, 0, 0, step / 20]]), done)
        return done.stress[0, 3]

    assert sheared(4e-4, -4e-4) == pytest.approx(-sheared(4e-4), rel=0.01)
    assert sheared(4e-4, 3.99e-4, 8e-4) == pytest.approx(sheared(8e-4), rel=0.005)


@pytest.mark.parametrize("soil", [HARDENING, CAM_CLAY | dict(poisson=0.2, friction=35)], ids=lambda soil: soil["model"])
@pytest.mark.parametrize("initial", ["k0", "gravity"])
@pytest.mark.parametrize("past", [dict(ocr=2), dict(pop=100)])
def test_overconsolidated_ground_is_stiff_until_its_past_stress(soil, initial, past):
    """At the middle, 100 kPa is in place and 200 has been."""
    loads = {name: dict(line=[[0, 10], [10, 10]], pressure=size) for name, size in (("small", 20), ("large", 280))}
    stages = [dict(name="in situ", initial=initial), *(dict(name=name, add=[name]) for name in loads)]

    def strains(**more):
        results = block(soil | more, "q8", loads=loads, stages=stages).solve()
        return results, [np.diff(stage.at("uy", [(5, 4.5), (5, 5.5)]))[0] for stage in results.stages[1:]]

    (results, over), (_, normal) = strains(**past), strains()
    assert over[0] / normal[0] < 0.7
    if initial == "k0":
        k0 = 2 * (1 - math.sin(math.radians(35))) - 0.25
        assert results.stage(0).at("sxx", (5, 5)) == pytest.approx(
            -k0 * soil["unit_weight"] * 5, rel=0.08 if "pop" in past else 1e-6
        )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (dict(eoed=6e4), r"eoed: no cap can make the soil so stiff.*Use at most 3\.\d+e\+04 kPa"),
        (dict(eur=5e4), r"eur: .*no stiffer in unloading"),
        (dict(g0=1e4, gamma07=1e-4), r"g0: it is under the shear modulus"),
        (dict(g0=2e5), r"gamma07: it goes with g0"),
        (dict(ocr=2, pop=10), r"pop: it is given with ocr"),
        (dict(k0_nc=0.2), r"k0_nc: the soil would fail at rest"),
    ],
)
def test_parameters_that_cannot_be_are_refused_with_a_remedy(keys, message):
    with pytest.raises(fem.InputError, match=f"materials.soil.{message}"):
        block(HARDENING | keys)


def test_the_eoed_that_is_named_works_and_the_reference_pressure_follows_the_units():
    with pytest.raises(fem.InputError) as refusal:
        block(HARDENING | dict(eoed=6e4))
    block(HARDENING | dict(eoed=float(refusal.value.remedy.split()[3])))
    metric, imperial = (
        fem.triaxial(HARDENING | dict(e50="30 MPa"), "100 kPa", 0.01, units=units) for units in ("SI", "US")
    )
    assert imperial.deviator[-1] / imperial.cell_pressure == pytest.approx(metric.deviator[-1] / 100)
