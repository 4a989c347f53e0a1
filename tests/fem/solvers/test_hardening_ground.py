import math

import numpy as np
import pytest
from support import CAM_CLAY, ELASTIC, HARDENING, ONE_MESH, TOP, block, coulomb, grid_mesh, last, on_mesh, slope

import fem

K0 = dict(name="in situ", initial="k0")
FILL = dict(loads=dict(fill=dict(line=TOP, pressure=60)), points=dict(top=[5, 10]))
CLAY = HARDENING | dict(e50=5e3, eoed=3e3, eur=2e4, exponent=1, friction=25, dilation=0)
WET = dict(drainage="undrained", permeability="1e-8 m/s")


@pytest.mark.parametrize("soil", [ELASTIC, coulomb(1e3, 30)], ids=lambda soil: soil["model"])
def test_stiffness_that_rises_with_depth_gives_the_logarithm(soil):
    stage = last(
        block(
            soil | dict(young=1e4, poisson=0, young_gradient=3e3, datum=8),
            "q8",
            stages=[K0, dict(name="a", add=["fill"])],
            **FILL,
        )
    )
    assert -stage["points"]["top"]["uy"] == pytest.approx(60 * (2 / 1e4 + math.log(3.4) / 3e3), rel=1e-4)


def test_a_gradient_needs_its_datum():
    with pytest.raises(fem.InputError, match=r"materials.soil.datum: young_gradient needs"):
        block(ELASTIC | dict(young_gradient=1e3))


def layer(soil, **stage):
    """Under a surcharge of 100, which is there from the start."""
    loads = FILL["loads"] | dict(old=dict(line=TOP, pressure=100))
    stages = [K0, dict(name="a", add=["fill"], **stage)]
    mesh = grid_mesh([0, 10], np.linspace(0, 10, 11), "q8")
    return last(on_mesh(mesh, soil | dict(unit_weight=0), loads=loads, points=FILL["points"], stages=stages))


@pytest.mark.parametrize("drained", [True, False])
def test_a_clay_layer_settles_by_its_oedometer_modulus(drained):
    stage = layer(CLAY) if drained else layer(CLAY | WET, consolidate=True)
    assert -stage["points"]["top"]["uy"] == pytest.approx(10 * 100 / 3e3 * math.log(1.6), rel=0.01)
    assert stage["residual"] < 1e-4


@pytest.mark.parametrize("drained", [True, False])
def test_a_cam_clay_layer_settles_by_its_compression_index(drained):
    soil = CAM_CLAY | dict(k0_nc=0.66)  # near to its own
    stage = layer(soil) if drained else layer(soil | WET, consolidate=True)
    assert -stage["points"]["top"]["uy"] == pytest.approx(10 * 0.2 / 2 * math.log(1.6), rel=0.02)


def test_a_drained_factor_is_that_of_the_mohr_coulomb_strength():
    soil = HARDENING | dict(cohesion=10, friction=20, dilation=0, g0=1e5, gamma07=2e-4)
    assert last(slope(soil))["factor_of_safety"] == pytest.approx(
        last(slope(coulomb(10, 20, tension=0)))["factor_of_safety"], rel=5e-3
    )


def strip(soil):
    loads = dict(old=dict(line=TOP, pressure=100), strip=dict(line=[[0, 10], [2, 10]], pressure=1))
    start = dict(name="in situ", initial="uniform", stress=dict(x=-100, y=-100, z=-100))
    stages = [start, dict(name="limit", add=["strip"], safety=ONE_MESH | dict(load="strip"))]
    return block(soil | dict(unit_weight=0, drainage="undrained"), "q8", loads=loads, stages=stages).solve().stage()


@pytest.mark.parametrize("ocr", [1, 4])
def test_cam_clays_undrained_strength_is_that_of_its_critical_state(ocr):
    """In plane strain the circle's radius is q over root three."""
    strength = 1.2 / math.sqrt(3) * 100 * (ocr / 2) ** 0.8
    stage = strip(CAM_CLAY | dict(ocr=ocr))
    assert stage.at("undrained_strength", (5, 5)) == pytest.approx(strength, rel=0.005)
    assert stage.summary()["collapse_multiplier"] == pytest.approx(5.14 * strength, rel=0.1)


def test_soft_hardening_soil_is_weaker_undrained_than_mohr_coulomb_says():
    """The strength that a safety stage takes is that at which one cell ends, when it is squeezed in plane strain."""
    top, side = [[0, 1], [1, 1]], [[1, 0], [1, 1]]
    squeezed = on_mesh(
        grid_mesh([0, 1], [0, 1], "q8"),
        CLAY | dict(unit_weight=0, drainage="undrained"),
        supports=dict(base=dict(line=[[0, 0], [1, 0]], fix=["y"]), axis=dict(line=[[0, 0], [0, 1]], fix=["x"])),
        loads=dict(
            side=dict(line=side, pressure=100), top=dict(line=top, pressure=100), ram=dict(line=top, move=dict(y=-0.25))
        ),
        stages=[
            dict(name="cell", initial="uniform", stress=dict(x=-100, y=-100, z=-100)),
            dict(name="shear", add=["ram"], steps=100),
        ],
    ).solve()
    radius = (squeezed.stage().at("s1", (0.5, 0.5)) - squeezed.stage().at("s3", (0.5, 0.5))) / 2
    assert strip(CLAY).at("undrained_strength", (5, 5)) == pytest.approx(radius, rel=0.03)
    assert radius < 0.85 * 100 * math.sin(math.radians(25))
