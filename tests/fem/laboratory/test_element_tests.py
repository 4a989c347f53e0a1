import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import CONSTRAINED, ELASTIC, SAND, YOUNG, coulomb

import fem
from fem.laboratory.element_tests import oedometer, triaxial

PA = 101.325


def test_an_elastic_sample_follows_hookes_law_in_either_units():
    test = triaxial(ELASTIC, "1 psi", 0.01, units="US")
    assert (test.cell_pressure, test.axial_strain[0], test.axial_strain[-1]) == pytest.approx((144, 0, 0.01))
    assert test.deviator == pytest.approx(YOUNG * test.axial_strain)
    assert test.volumetric_strain == pytest.approx(0.4 * test.axial_strain)
    ax = Figure().add_subplot()
    assert test.plot(ax) is ax
    assert "psf" in ax.get_ylabel()


def test_mohr_coulomb_fails_at_its_strength_in_compression_and_extension():
    test = triaxial(coulomb(0, 30, dilation=10), 100, 0.05)
    sine = np.sin(np.radians(10))
    assert test.deviator[-1] == pytest.approx(200, rel=1e-4)
    assert np.diff(test.volumetric_strain)[-1] / np.diff(test.axial_strain)[-1] == pytest.approx(
        -2 * sine / (1 - sine), rel=1e-3
    )
    assert triaxial(coulomb(0, 30), 100, -0.02).deviator[-1] == pytest.approx(-200 / 3, rel=1e-4)


def test_duncan_wong_follows_its_hyperbola_round_a_loop():
    test = triaxial(SAND | dict(cohesion=0, friction=30), PA, [0.01, 0.008, 0.02])
    turn = np.flatnonzero(np.diff(test.axial_strain) < 0)
    assert np.diff(test.deviator)[turn] / np.diff(test.axial_strain)[turn] == pytest.approx(330 * PA, rel=0.01)
    assert test.deviator[-1] == pytest.approx(0.02 * PA / (1 / 200 + 0.7 * 0.02 / 2), rel=0.005)


def test_passing_the_strength_warns_once():
    with pytest.warns(fem.AnalysisWarning, match="beyond its Mohr-Coulomb strength") as caught:
        triaxial(SAND, 100, 0.2)
    assert len(caught) == 1


def test_one_warning_does_not_hide_another():
    with pytest.warns(fem.AnalysisWarning) as caught:
        triaxial(SAND | dict(friction=0.58), 100, 0.2)
    slip, strength = (str(warning.message) for warning in caught)
    assert "unusually low" in slip
    assert "beyond its Mohr-Coulomb strength" in strength


def test_an_oedometer_starts_at_the_materials_k0():
    with warnings.catch_warnings(action="error"):
        assert oedometer(ELASTIC | dict(k0=0.8), [10, 400]).horizontal_stress[0] == pytest.approx(8)


def test_an_elastic_oedometer_has_the_constrained_modulus():
    test = oedometer(ELASTIC, [10, 400, 100])
    assert test.vertical_stress[[0, -1]] == pytest.approx([10, 100])
    assert test.vertical_stress.max() == pytest.approx(400)
    assert test.vertical_strain == pytest.approx((test.vertical_stress - 10) / CONSTRAINED)
    assert test.horizontal_stress == pytest.approx(test.vertical_stress * 3 / 7)
    assert test.plot(Figure().add_subplot()).get_xscale() == "log"


def test_sand_in_an_oedometer_stiffens_as_a_power_of_the_stress():
    test = oedometer(SAND | dict(cohesion=0, friction=30), [50, 800])
    at_rest, level = 3 / 7, 2 / 3
    modulus = (1 - 0.7 * level) ** 2 * 200 * PA * (at_rest / PA) ** 0.6 * CONSTRAINED / YOUNG
    assert test.vertical_strain[-1] == pytest.approx((800**0.4 - 50**0.4) / 0.4 / modulus, rel=0.01)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: triaxial(ELASTIC, 100, 10), "strain: .* 0.1 for 10%"),
        (lambda: triaxial(ELASTIC, -100), "cell_pressure"),
        (lambda: triaxial(ELASTIC, "3 m"), "cell_pressure: .* wrong kind"),
        (lambda: triaxial(ELASTIC | dict(yung=1), 100), r"material\.yung"),
        (lambda: oedometer(ELASTIC, [100]), "starting stress"),
        (lambda: oedometer(ELASTIC, [1, 2], units="metric"), "units"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(fem.InputError, match=message):
        call()
