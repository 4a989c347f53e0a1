"""The wall's hand checks, against Oliveira, Badelow, Wong & Gorman and against sums written out here."""

import json
from math import cos, radians, sin, sqrt, tan

import pytest
from pytest import approx

from fem.errors import InputError
from fem.studies.wall import blocky, correlations, monolithic
from fem.studies.wall.parameters import WallParameters
from materials.base.units import SYSTEMS, reading_in
from materials.models.elastic import Elastic
from materials.models.mohr_coulomb import MohrCoulomb

SI = SYSTEMS["SI"]
WEIGHTLESS = dict(thickness=0.1, unit_weight=0)
BARE = dict(facing=WEIGHTLESS, slab=WEIGHTLESS, tie_rods=None, old_wall=dict(transfer=0))

# The paper's wall, 17 m by 5.95 m, in kN and m.
FILL, SLAB, FACING = 22 * 17 * 5.95, 7.2 * 5.95, 3.36 * 17
WEIGHT, WEIGHT_MOMENT = FILL + SLAB + FACING, (FILL + SLAB) * 2.975
ROD, ROD_MOMENT = 500 / 6, 500 / 6 * 0.75 * 5.95
CREEP = 0.2 / 3 * 20 * 17**2 / 2
CREEP_MOMENT, QUAKE_MOMENT = CREEP * 17 / 3, 0.14 * ((FILL + FACING) * 8.5 + SLAB * 17)
# Its cracked fill: the Hoek-Brown fit, and a layer of corroded 47 mm by 3 mm straps.
COHESION, FRICTION, LAYER = 54.0, radians(33.6), 0.047 * 0.003 * 350e3 / 0.75


def inputs(system="SI", soil=(), ground=(), **changes):
    token = reading_in.set(SYSTEMS[system])
    try:
        shared = dict(model="mohr_coulomb", young="1000 MPa", poisson=0.25, unit_weight="22 kN/m3")
        materials = dict(
            fill=MohrCoulomb(**shared | dict(cohesion="800 kPa", friction=34, tension="100 kPa") | dict(soil)),
            rock=MohrCoulomb(**shared | dict(cohesion="250 kPa", friction=35) | dict(ground)),
        )
        wall = dict(fill="fill", rock="rock", ucs="3 MPa", height="17 m", width="5.95 m", tie_rods={})
        return WallParameters(**wall | changes), materials, SYSTEMS[system]
    finally:
        reading_in.reset(token)


def checks(**changes):
    given = inputs(**changes)
    return {check.name: check for check in monolithic.checks(*given) + blocky.checks(*given)}


def values(**changes):
    given = inputs(**changes)
    found = {name: check.value for name, check in checks(**changes).items()}
    return found | blocky.properties(*given) | correlations.properties(*given)


def test_sliding_and_overturning_take_no_help_from_traffic_or_kv():
    found, grip = values(), tan(radians(34))
    assert found["static sliding"] == approx((WEIGHT + ROD) * grip / CREEP)
    assert found["impact sliding"] == approx((WEIGHT + ROD) * grip / (CREEP + 17))
    assert found["seismic sliding"] == approx((0.93 * WEIGHT + ROD) * grip / (CREEP + 0.14 * WEIGHT))
    assert found["static overturning"] == approx((WEIGHT_MOMENT + ROD_MOMENT) / CREEP_MOMENT)
    assert found["impact overturning"] == approx((WEIGHT_MOMENT + ROD_MOMENT) / (CREEP_MOMENT + 17 * 17))
    assert found["seismic overturning"] == approx((0.93 * WEIGHT_MOMENT + ROD_MOMENT) / (CREEP_MOMENT + QUAKE_MOMENT))
    assert values(ground=dict(friction=20))["static sliding"] == approx((WEIGHT + ROD) * tan(radians(20)) / CREEP)


def test_base_pressure_inside_and_outside_the_middle_third():
    found = values()
    down = WEIGHT + ROD + 20 * 5.95
    moment = down * 2.975 - (WEIGHT_MOMENT + ROD_MOMENT + 20 * 5.95 * 2.975 - CREEP_MOMENT)
    assert found["static toe stress"] == approx(down / 5.95 + 6 * moment / 5.95**2)
    down = 0.93 * WEIGHT + ROD
    arm = (0.93 * WEIGHT_MOMENT + ROD_MOMENT - CREEP_MOMENT - QUAKE_MOMENT) / down
    assert found["seismic eccentricity"] == approx(0.5 - arm / 5.95)
    assert found["seismic toe stress"] == approx(2 * down / (3 * arm))


def test_bearing_with_tabulated_factors():
    assert values(**BARE, ground=dict(friction=0))["static bearing"] == approx(5.142 * 250 / 394, rel=1e-3)
    # Nc = 46.12, Nq = 33.30 and Ngamma = 48.03 at 35 degrees; kh = 0.1 moves the resultant by 0.85 m.
    width, tangent = 5.95 - 1.7, tan(radians(35))
    upright = 1 - 0.1 * FILL / (FILL + width * 250 / tangent)
    ic = upright**2 - (1 - upright**2) / (46.12 * tangent)
    capacity = 250 * 46.12 * ic + 0.5 * 22 * width * 48.03 * upright**3
    assert values(**BARE, traffic=0, kh=0.1, kv=0)["seismic bearing"] == approx(capacity * width / FILL, rel=1e-3)


def test_a_cut_at_culmanns_critical_height_has_a_factor_of_one():
    cohesion = 22 * 17 / (4 * tan(radians(45 + 34 / 2)))
    found = values(**BARE, width=30, traffic=0, soil=dict(cohesion=cohesion))
    assert found["static internal planes"] == approx(1, rel=1e-4)


def test_a_plane_that_leaves_through_the_back():
    wall, materials, _ = inputs()
    back = 17 - 5.95
    weight = 22 * 5.95 * (17 + back) / 2 + SLAB + FACING
    down, outward = 1.07 * weight + 20 * 5.95 + ROD, 0.14 * weight + 0.2 / 3 * 20 * back**2 / 2
    expected = (800 * 5.95 * 2 + (down - outward) * tan(radians(34))) / (down + outward)
    loading = monolithic.Loading(20, 0, 0.14, 1.07)
    assert monolithic.plane_safety(wall, materials["fill"], loading, 17, 45) == approx(expected)


def test_fill_without_tensile_strength_parts_on_a_steep_plane():
    assert values(soil=dict(tension=0))["seismic internal planes"] == 0  # kh > cot(85 degrees)


def test_the_papers_targets():
    found = checks()
    assert [found[f"{case} sliding"].target for case in ("static", "impact", "seismic")] == [2, 2, 1.2]
    assert (found["seismic bearing"].target, found["seismic toe stress"].target) == (3, 900)
    assert all(check.at_least != name.endswith(("stress", "eccentricity")) for name, check in found.items())


def test_the_papers_printed_properties():
    found = values(soil=dict(unit_weight=2 * 9.80665))
    assert found["blocky_friction"] == approx(34, abs=0.5)
    assert found["blocky_cohesion"] == approx(50, abs=5)
    assert found["blocky_modulus"] == approx(230e3, rel=0.03)
    assert found["concrete_modulus"] == approx(6600e3, rel=0.01)
    assert found["rock_modulus"] == 350 * 3000
    assert (found["creep_transfer_estimated"], found["creep_thrust"]) == approx((15 / 45, CREEP))
    other = values(checks=dict(relaxed_share=0.06, working_share=0.3, modulus_ratio=200, blocky_ucs=2000))
    assert (other["creep_transfer_estimated"], other["rock_modulus"]) == approx((0.2, 600e3))
    assert other["blocky_cohesion"] == approx(2 * COHESION, rel=0.01)


def test_strap_tension_and_rupture():
    found, active = values(), (1 - sin(FRICTION)) / (1 + sin(FRICTION))
    overburden = 22 * 16.625 + 7.2
    tension = (active * (overburden + 20 + ROD / 5.95) - 2 * COHESION * sqrt(active)) * 0.75
    assert (found["layer_tension"], found["layer_level"]) == approx((tension, 0.375), rel=0.01)
    assert found["static strap rupture"] == approx(LAYER / tension, rel=0.01)
    inertia = 0.14 * (22 * 0.75 * 5.1 * 17 + 7.2 * 5.1 + FACING) / 23
    shaken = tension + 0.07 * overburden * active * 0.75 + inertia
    assert found["seismic strap rupture"] == approx(LAYER / shaken, rel=0.01)
    assert values(impact=100)["impact strap rupture"] == approx(LAYER / 100)


def test_a_shallow_layer_is_nearer_to_rest_than_to_active():
    found = values(**BARE, height=3, straps=dict(vertical_spacing=3), checks=dict(blocky_ucs=1e-6))
    coefficient = 0.75 * (1 - sin(FRICTION)) + 0.25 * (1 - sin(FRICTION)) / (1 + sin(FRICTION))
    assert found["layer_tension"] == approx(coefficient * (22 * 1.5 + 20) * 3, rel=0.01)


@pytest.mark.parametrize(("width", "reach", "layers"), [(5.95, 5.1, 11), (4.0, 4.0, 9)])
def test_pull_out(width, reach, layers):
    rise = reach / 0.6
    length = sqrt(reach**2 + rise**2)
    sine, cosine, grip = rise / length, reach / length, sin(FRICTION) / cos(FRICTION)
    down = 22 * reach * (17 - rise / 2) + 27.2 * reach + FACING + ROD
    normal = (down - COHESION * length * sine) / (cosine + grip * sine)  # vertical equilibrium
    demand = normal * sine - (COHESION * length + normal * grip) * cosine + 0.2 / 3 * 20 * (17 - rise) ** 2 / 2
    levels = [0.375 + 0.75 * layer for layer in range(layers)]
    held = sum(min(2 * 0.05 * 0.5 * (22 * (17 - y) + 7.2) * (width - 0.6 * y) / 0.75, LAYER) for y in levels)
    found = values(width=width)
    assert found["pull_out_resistance"] == approx(held)
    assert found["static strap pull-out"] == approx(held / demand, rel=0.01)
    assert found["impact strap pull-out"] == approx(held / (demand + 17), rel=0.01)


def test_both_unit_systems_agree():
    metric, us, units = values(), values(system="US"), SYSTEMS["US"]
    for name, value in metric.items():
        scale = units.metre if name == "layer_level" else 1.0
        if name.endswith(("stress", "ucs", "cohesion", "modulus")):
            scale = units.kilopascal
        if name.endswith(("tension", "strength", "demand", "resistance", "thrust")):
            scale = units.kilonewton / units.metre
        assert us[name] == approx(value * scale), name


@pytest.mark.parametrize("changes", [dict(width=2), dict(BARE, kv=1)])
def test_a_wall_that_topples_fails_with_finite_values(changes):
    found = checks(**changes)
    assert not any(found[f"seismic {name}"].passes for name in ("overturning", "bearing", "eccentricity", "toe stress"))
    json.dumps(values(**changes), allow_nan=False)


def test_inputs_the_checks_cannot_use_are_refused():
    with pytest.raises(InputError, match="pore pressure"):
        checks(soil=dict(ru=0.2))
    with pytest.raises(InputError, match="no material"):
        checks(rock="stone")
    with pytest.raises(ValueError, match="no layer"):
        checks(height=0.5)
    with pytest.raises(ValueError, match="working_share"):
        checks(checks=dict(relaxed_share=0.5))
    wall, materials, _ = inputs()
    with pytest.raises(InputError, match="mohr_coulomb"):
        monolithic.checks(wall, materials | dict(rock=Elastic(model="elastic", young=1, poisson=0, unit_weight=0)), SI)
