import pytest
from support import ELASTIC, block

from fem.model.checks.plausibility import odd_units
from materials.base.units import Dimension, Invalid

POUND, FOOT = 4.4482216152605e-3, 0.3048  # in kN and m


@pytest.mark.parametrize(
    ("length", "size", "units"),
    [
        (0, 1, "kNm/m kN.m/m kN-m/m kN·m/m kN⋅m/m kN*m/m Nm/mm"),
        (1, 1, "kNm kN.m kN-m kNm2/m kNm²/m kNm^2/m kN.m2/m"),
        (1, 1e3, "MNm MNm2/m MN.m"),
        (1, 1e-6, "Nmm N.mm Nmm2/mm"),
        (1, POUND * FOOT, "lbft lb-ft lbf.ft lbfft ft-lb ftlb ft-lbs lb-ft2/ft"),
        (1, 1000 * POUND * FOOT, "kip-ft kipft k-ft ft-kips kip-ft2/ft"),
        (1, 1000 * POUND * FOOT / 144, "kip-in2/ft"),
        (0, 1000 * POUND, "kip-ft/ft k-ft/ft"),
        (-1, POUND / FOOT, "plf lb/ft"),
        (-1, 1000 * POUND / FOOT, "klf"),
        (-3, 1000 * POUND / FOOT**3, "kcf"),
        (-3, POUND / FOOT**3, "pcf lbm/ft3"),
        (-3, 1, "kN.m-3 kNm-3 kN·m⁻³ kN*m^-3"),
    ],
)
def test_units_as_engineers_write_them(length, size, units):
    for unit in units.split():
        assert Dimension(force=1, length=length)(f"2.5 {unit}") == pytest.approx(2.5 * size, rel=1e-9), unit


@pytest.mark.parametrize(("length", "unit"), [(0, "kNm"), (1, "kNm2")])
def test_a_whole_sections_value_is_not_taken_for_one_per_metre(length, unit):
    with pytest.raises(Invalid) as error:
        Dimension(force=1, length=length)(f"100 {unit}")
    assert error.value.remedy.endswith(f"{unit}/m")


@pytest.mark.parametrize(
    ("text", "words"),
    [("5 mPa", "mean MPa"), ("5mN/m2", "mean MN"), ("5 mNm/m", "mean MN"), ("5 N/Mm2", "mean mm"), ("5 nm", "nm is")],
)
def test_an_odd_prefix_is_named_with_its_key(text, words):
    (warning,) = odd_units(dict(title=text, stages=[dict(name=text, line=[0, text])]))
    assert warning.startswith("stages[0].line[1] is") and words in warning


def test_usual_units_are_not_remarked():
    assert odd_units([f"5 {unit}" for unit in ("MPa", "Pa", "psi", "mm", "N/mm2", "MNm/m", "Nm", "kip-ft", "ft")]) == []


def test_a_model_with_millipascals_runs_and_warns():
    model = block(ELASTIC, loads=dict(fill=dict(line=[[0, 10], [10, 10]], pressure="2 mPa")))
    assert model.loads["fill"].pressure == pytest.approx(2e-6)
    (warning,) = model.check()["warnings"]
    assert warning.startswith('loads.fill.pressure is "2 mPa"')
