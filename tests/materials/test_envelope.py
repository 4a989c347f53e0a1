import numpy as np
import pytest
from scipy.optimize import minimize
from support import ELASTIC, at_points, coulomb

from materials.kernels.tensors import principal_values
from materials.models.hoek_brown import HoekBrown, rock_mass_constants
from materials.models.mohr_coulomb import MohrCoulomb
from materials.reduction import Reduction

COMPLIANCE = (1.25 * np.eye(3) - 0.25) / 5e4


def returned(trial, **strength):
    material = MohrCoulomb(**coulomb(poisson=0.25, **strength))
    return at_points(material, np.append(COMPLIANCE @ trial, [0, 0, 0])[None]).stress[0, :3]


def test_a_tension_return_lowers_the_other_stresses():
    assert returned([30, 5, 0], cohesion=100, friction=30, tension=10) == pytest.approx([10, -5 / 3, -20 / 3])


@pytest.mark.parametrize(
    "trial",
    [
        (0, -100, -300),
        (-20, -25, -400),
        (0, -290, -300),
        (30, 28, 0),
        (40, 35, 30),
        (60, -30, -90),
        (60, 55, -120),
        (50, -68, -70),
    ],
    ids=[
        "face",
        "compression edge",
        "extension edge",
        "tension edge",
        "apex",
        "corner",
        "upper vertex",
        "lower vertex",
    ],
)
def test_each_associated_return_is_the_nearest_admissible_stress(trial):
    surfaces = [
        lambda s, i=i, j=j: 20 * np.cos(np.pi / 6) - 1.5 * s[i] + 0.5 * s[j]
        for i in range(3)
        for j in range(3)
        if i != j
    ]
    constraints = [dict(type="ineq", fun=surface) for surface in (*surfaces, lambda s: 4 - s)]
    nearest = minimize(
        lambda s: 50 * (s - trial) @ COMPLIANCE @ (s - trial), np.zeros(3), constraints=constraints, tol=1e-13
    )
    assert returned(trial, cohesion=10, friction=30, dilation=30, tension=4) == pytest.approx(nearest.x, abs=1e-3)


@pytest.mark.parametrize("dilation", [0, 12])
def test_plastic_flow_dilates_at_the_given_angle(dilation):
    trial = np.array([0, -100, -300])
    flow = COMPLIANCE @ (trial - returned(trial, cohesion=10, friction=30, dilation=dilation))
    assert flow.sum() / (flow[0] - flow[2]) == pytest.approx(np.sin(np.radians(dilation)), abs=1e-12)


@pytest.mark.parametrize("scale", [1, 1000])
def test_pure_shear_of_unconfined_sand_gives_no_stress(scale):
    sand = MohrCoulomb(**coulomb(0, 30, young=5e4 * scale))
    assert at_points(sand, np.array([[0, 0, 0, 1e-3, 0, 0]])).stress == pytest.approx(0, abs=1e-10 * scale)


ROCK = HoekBrown(**ELASTIC | dict(model="hoek_brown", ucs=3000, gsi=35, mi=8, disturbance=0.3, dilation=90))


def failure_circles(reduction):
    strain = np.zeros((300, 6))
    strain[:, :3] = np.geomspace(1e-3, 0.2, 300)[:, None] * np.linspace([3, 0, -1], [1, 0, -1], 300)
    done = at_points(ROCK, strain, reduction=reduction)
    minor, _, major = -principal_values(done.stress[done.status == 1]).T
    assert len(minor) > 100
    return minor, major


def test_hoek_brown_returns_lie_on_the_curve():
    mb, s, a = 8 * np.exp(-65 / 23.8), np.exp(-65 / 8.1), 0.5 + (np.exp(-35 / 15) - np.exp(-20 / 3)) / 6
    minor, major = failure_circles(Reduction())
    assert rock_mass_constants(35, 8, 0.3) == pytest.approx((mb, s, a))
    assert major - minor == pytest.approx(3000 * (mb * minor / 3000 + s) ** a, rel=1e-6)


def test_reduction_divides_the_hoek_brown_shear_envelope():
    mb, s, a = rock_mass_constants(35, 8, 0.3)
    bracket = np.geomspace(1e-3 * s, 3, 20000)
    slope, deviator = 1 + a * mb * bracket ** (a - 1), 3000 * bracket**a
    normal, shear = (
        (bracket - s) * 3000 / mb + deviator / (1 + slope),
        deviator * np.sqrt(slope) / (1 + slope),
    )  # Balmer
    minor, major = failure_circles(Reduction(1.6, "associated"))
    gaps = np.hypot(normal - (major + minor)[:, None] / 2, shear / 1.6).min(axis=1)
    assert gaps == pytest.approx((major - minor) / 2, rel=2e-3)
