import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import SAND, block, grid_mesh, on_mesh

import fem
from fem.solvers.equilibrium import load_control
from materials.base.units import SYSTEMS
from materials.kernels.tensors import extremes, principal_values
from materials.models.duncan_wong import DuncanWong, secant_moduli

PA, CELL = 101.325, 150.0
SINE, COSINE = np.sin(np.radians(33)), np.cos(np.radians(33))
STRENGTH = (2 * 20 * COSINE + 2 * CELL * SINE) / (1 - SINE)
INITIAL, UNLOADING = (number * PA * (CELL / PA) ** 0.6 for number in (200, 330))


def hyperbola(deviator):
    return deviator / INITIAL / (1 - 0.7 * deviator / STRENGTH)


def triaxial(soil, deviators):
    """Axial and radial strain at the end of each stage of a test on an axisymmetric sample."""
    top, side = [[0, 1], [1, 1]], [[1, 0], [1, 1]]
    loads = dict(cell=dict(line=[*side, [0, 1]], pressure=CELL))
    loads |= {f"q{i}": dict(line=top, pressure=q) for i, q in enumerate(np.diff(deviators, prepend=0))}
    stages = [dict(name="cell", initial="gravity"), *(dict(name=name, add=[name]) for name in list(loads)[1:])]
    supports = dict(base=dict(line=[[0, 0], [1, 0]], fix=["y"]))
    tables = dict(analysis="axisymmetric", supports=supports, loads=loads, stages=stages)
    results = on_mesh(grid_mesh([0, 1], [0, 1]), soil | dict(unit_weight=0), **tables).solve()
    return np.array([[-stage.at("uy", (1, 1)), -stage.at("ux", (1, 1))] for stage in results.stages[1:]]).T


def test_triaxial_follows_the_hyperbola_with_an_unload_reload_loop():
    axial, radial = triaxial(SAND, STRENGTH * np.array([0.3, 0.6, 0.1, 0.5, 0.9]))
    assert axial[[0, 1, 4]] == pytest.approx(hyperbola(STRENGTH * np.array([0.3, 0.6, 0.9])), rel=0.004)
    assert np.diff(axial)[1:3] == pytest.approx(STRENGTH * np.array([-0.5, 0.4]) / UNLOADING, rel=0.002)
    assert radial == pytest.approx(-0.3 * axial)


def test_the_bulk_modulus_form_sets_the_volume_change():
    soil = SAND | dict(poisson=None, bulk_number=150, bulk_exponent=0.3)
    (axial,), (radial,) = triaxial(soil, [0.7 * STRENGTH])
    assert axial == pytest.approx(hyperbola(0.7 * STRENGTH), rel=0.005)
    assert axial + 2 * radial == pytest.approx(0.7 * STRENGTH / 3 / (150 * PA * (CELL / PA) ** 0.3), rel=0.005)


def test_one_increment_integrates_the_oedometer_curve():
    def slope(_, vertical):
        lateral = CELL + (vertical - CELL) * 0.3 / 0.7
        level = (vertical - lateral) * (1 - SINE) / (2 * 20 * COSINE + 2 * lateral * SINE)
        return (1 - 0.7 * level) ** 2 * 200 * PA * (lateral / PA) ** 0.6 * 0.7 / (1.3 * 0.4)

    expected = solve_ivp(slope, (0, 0.02), [CELL], rtol=1e-9).y[0, -1]
    law = DuncanWong(**SAND).law(SYSTEMS["SI"])
    start, strain = np.array([-CELL] * 3 + [0]), np.array([0, -0.02, 0, 0])
    bulk, shear = secant_moduli(
        law.constants.soil, start, np.zeros(1, law.state).view(np.recarray)[0], strain, np.empty((2, 6))
    )
    assert CELL + 0.02 * (bulk + 4 * shear / 3) == pytest.approx(expected, rel=1e-3)


def test_extreme_principal_stresses_match_the_eigenvalues():
    stresses = np.vstack([np.random.default_rng(0).normal(size=(200, 6)), [[1, 1, 1, 0, 0, 0], [1, 1, 2, 0, 0, 0]]])
    assert np.array([extremes(row) for row in stresses]) == pytest.approx(principal_values(stresses)[:, ::2], abs=1e-7)


def cut(soil=SAND, **tables):
    stages = [dict(name="in situ", initial="k0"), dict(name="dig", remove=["cut"], steps=tables.pop("steps", None))]
    return block(soil, boxes=dict(cut=(0, 5, 4, 10)), stages=stages, **tables).solve().stage()


def test_relaxation_changes_the_iterations_and_not_the_answer():
    usual, slow, none = (cut(solver=dict(relaxation=factor), steps=8) for factor in (0.7, 0.3, 1.0))
    assert slow.summary()["iterations"] > usual.summary()["iterations"]
    for other in (slow, none):  # with no relaxation at all, the iteration still comes to rest
        assert other.at("ux", (4, 8)) == pytest.approx(usual.at("ux", (4, 8)), rel=0.02)


def test_automatic_increments_are_as_good_as_very_many():
    automatic, many = cut(), cut(steps=150)
    assert many.summary()["increments"] == 150
    assert automatic.at("ux", (4, 8)) == pytest.approx(many.at("ux", (4, 8)), rel=0.015)


def test_the_floor_on_confinement_stiffens_shallow_ground():
    assert abs(cut(SAND | dict(minimum_confinement=60)).at("ux", (4, 8))) < 0.7 * abs(cut().at("ux", (4, 8)))


def test_soil_beyond_its_strength_is_reported():
    with pytest.warns(fem.AnalysisWarning, match="beyond its Mohr-Coulomb strength"):
        cut(SAND | dict(cohesion=2))
    assert cut(SAND | dict(cohesion=80))._record.warnings == []


def test_an_unconverged_stage_gives_no_numbers(monkeypatch):
    monkeypatch.setattr(load_control, "MAX_ITERATIONS", 0)
    stage = cut(points=dict(crest=[4, 10]))
    assert stage.status == "not_converged"
    assert stage.summary()["points"] == {}
    with pytest.raises(fem.NoResultError, match="did not converge"):
        stage.at("ux", (4, 8))


def test_sand_with_no_cohesion_compresses_evenly_and_swells_back_stiffly():
    """Its stress level does not change in one-dimensional compression, so only s1 tells loading from unloading."""
    top, ratio = [[0, 10], [10, 10]], 0.3 / 0.7
    loads = dict(seat=dict(line=top, pressure=50), fill=dict(line=top, pressure=750))
    stages = [
        dict(name="start", initial="k0"),
        dict(name="on", add=["fill"]),
        dict(name="off", remove=["fill"], reset=True),
    ]
    _, on, off = block(SAND | dict(cohesion=0, unit_weight=0), jitter=0.2, loads=loads, stages=stages).solve().stages
    level = (1 - ratio) * (1 - SINE) / (2 * ratio * SINE)
    strain = (800**0.4 - 50**0.4) / 0.4 / (PA**0.4 * ratio**0.6 * 0.7 / (1.3 * 0.4))  # times the modulus number
    points = [(x, 10) for x in range(11)]
    assert on.at("uy", points) == pytest.approx(-10 * strain / 200 / (1 - 0.7 * level) ** 2, rel=0.01)
    assert off.at("uy", points) == pytest.approx(10 * strain / 330, rel=0.01)


@pytest.mark.parametrize(("k0", "warns"), [(0.3, True), (0.5, False)])
def test_soil_that_starts_near_its_strength_warns_that_movements_scatter(k0, warns):
    level = (1 - k0) * (1 - SINE) / (2 * k0 * SINE)
    jump = 330 / (200 * (1 - 0.7 * min(level, 0.95)) ** 2)
    model = block(SAND | dict(k0=k0, cohesion=0), stages=[dict(name="in situ", initial="k0")])
    notes = model.solve().summary()["warnings"]
    assert [f"about {jump:.0f} times as stiff in unloading" in note for note in notes] == [True] * warns
