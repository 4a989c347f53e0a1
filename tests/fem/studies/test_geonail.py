import runpy

import pytest
from pytest import approx
from support import EXAMPLES

import fem
from benchmarks import geonail as benchmark
from fem import geonail

SOFT = dict(model="mohr_coulomb", unit_weight=17, young="6 MPa", poisson=0.49, cohesion=20, friction=0)
GROUT = dict(replacement="6%", grout_strength="2.5 MPa", grout_young="1 GPa", strength_ratio=2, stiffness_ratio=1.5)
TRIAL = dict(mass=46, consolidated=38, grout=2500, replacement=0.06)


def test_the_mass_is_grout_and_consolidated_clay():
    mass = geonail.improve(SOFT, **GROUT, strength_factor=0.1, stiffness_factor=0.2)
    assert mass == SOFT | dict(cohesion=approx(15 + 37.6), young=approx(12000 + 8460))
    assert SOFT["cohesion"] == 20


def test_without_factors_only_consolidation_counts():
    ratios = geonail.improvement_ratios(SOFT, geonail.improve(SOFT, **GROUT))
    assert (ratios.strength, ratios.stiffness) == approx((2, 1.5))


def test_only_the_clay_gains_strength_with_depth():
    clay = SOFT | dict(cohesion_gradient=1.5, datum=0)
    assert geonail.improve(clay, **GROUT)["cohesion_gradient"] == approx(3)
    assert geonail.improve(clay, **GROUT, strength_factor=0.1)["cohesion_gradient"] == approx(2.82)


def test_a_trial_gives_the_network_factor():
    assert geonail.network_factor(**TRIAL) == approx((46 - 35.72) / 150)


def test_regrouting_waits_for_nine_tenths_of_the_excess_to_go():
    assert geonail.regrouting_pressure(baseline=80, peak="0.28 MPa") == approx(100)


def test_results_are_in_the_units_asked_for():
    assert geonail.bond(pull_out="50 kip", friction_loss=5000, length="120 in", units="US") == approx(
        {"strength": 4500}
    )
    assert geonail.improve(SOFT | dict(young="1000 psi"), **GROUT, units="US")["young"] == approx(216000)


def test_only_the_known_figures_disagree_with_the_paper():
    rows = [*benchmark.table_6(), *benchmark.table_8(), *benchmark.table_12()]
    known = ["Table 6, soft: stiffness ratio", "firm: bond corrected, kN/m"]
    assert [row.quantity for row in rows if row.met is False] == known


def test_a_simulated_pull_out_reaches_bond_times_length():
    assert next(benchmark.pull_out()).computed == approx(165, rel=0.005)


@pytest.mark.slow
def test_nails_and_then_grout_each_make_the_examples_face_safer(capsys):
    runpy.run_path(str(EXAMPLES / "nailed_face.py"))
    unimproved, nailed, grouted = (float(line.split(":")[1]) for line in capsys.readouterr().out.splitlines())
    soft, firm = (5.24 * cohesion / (17 * 8) for cohesion in (20, 37))  # Taylor's number for a 60 degree face
    assert soft < unimproved < firm
    assert 1.1 * unimproved < nailed < grouted / 1.1


@pytest.mark.parametrize(
    "function, arguments, key",
    [
        (geonail.improve, dict(GROUT, material=SOFT | dict(friction=25)), "material.friction"),
        (geonail.improve, dict(GROUT, material=SOFT | dict(model="elastic")), "material.model"),
        (geonail.improve, dict(GROUT, material=SOFT, replacement=6), "replacement"),
        (geonail.improve, dict(GROUT, material=SOFT, grout_strength=2.5), "grout_strength"),
        (geonail.improve, dict(GROUT, material=SOFT, strength_factor=0.001), "strength_factor"),
        (geonail.improve, dict(GROUT, material=SOFT, stiffness_factor=2), "stiffness_factor"),
        (geonail.network_factor, dict(TRIAL, mass=30), "mass"),
        (geonail.network_factor, dict(TRIAL, mass=300), "mass"),
        (geonail.network_factor, dict(TRIAL, grout=2.5), "grout"),
        (geonail.regrouting_pressure, dict(baseline=80, peak=70), "peak"),
        (geonail.bond, dict(pull_out=40, friction_loss=45, length=3), "friction_loss"),
        (geonail.bond, dict(pull_out=40, length=0), "length"),
        (geonail.bond, dict(pull_out=40, length=3, units="metric"), "units"),
    ],
)
def test_bad_input_names_its_key(function, arguments, key):
    with pytest.raises(fem.InputError) as caught:
        function(**arguments)
    assert caught.value.key == key
