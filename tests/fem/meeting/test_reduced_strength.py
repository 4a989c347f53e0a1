"""Continuation, `repeat` and design stages divide the same strength."""

import math
from itertools import product

import numpy as np
import pytest
from jobs import ANALYSES, SOILS, WATERS, Job, covering, crossings, solved
from support import box, coulomb, grid_mesh, on_mesh

import fem
from elements.part import Strengths
from fem.api import data_of
from materials.reduction import Reduction

WITH_STRENGTH = [soil for soil in SOILS if soil != "elastic"]
# Cemented ground softens, so one cell of it has no one peak to compare.
PLASTIC = [soil for soil in WITH_STRENGTH if soil != "cemented"]


def sample(job, stages, deviator=60, material=None):
    """A test on one cell, at 100 kPa. A negative deviator takes stress off its top."""
    tables = job.surroundings()
    tables.pop("water", None)
    top, side = [[0, 1], [1, 1]], [[1, 0], [1, 1]]
    stress = dict(x=-100, y=-100, z=0 if job.analysis == "plane_stress" else -100)
    along_z = job.analysis == "generalized_plane_strain"
    return on_mesh(
        grid_mesh([0, 1], [0, 1], "q8"),
        (material or job.material()) | dict(unit_weight=0),
        supports=dict(
            base=dict(line=[[0, 0], [1, 0]], fix=["y", "z"] if along_z else ["y"]),
            axis=dict(line=[[0, 0], [0, 1]], fix=["x"]),
        ),
        loads=dict(
            side=dict(line=side, pressure=100), top=dict(line=top, pressure=100), ram=dict(line=top, pressure=deviator)
        ),
        stages=[dict(name="cell", initial="uniform", stress=stress), dict(name="shear", add=["ram"]), *stages],
        **tables,
    )


def samples():
    for soil, water, analysis in product(PLASTIC, ("dry", WATERS[2]), ("plane_strain", "axisymmetric")):
        job = Job(soil, water=water, analysis=analysis)
        yield pytest.param(job, id=str(job))


@pytest.mark.parametrize("deviator", [60, -40], ids=["compression", "extension"])
@pytest.mark.parametrize("job", list(samples()))
def test_repeat_gives_the_factor_of_continuation_where_the_stress_is_uniform(job, deviator):
    stages = [dict(name="path", safety=dict(adapt=False)), dict(name="repeat", safety=dict(method="repeat"))]
    results = sample(job, stages, deviator).solve()
    expected = results.stage("path").summary()["factor_of_safety_associated"]
    assert results.stage("repeat").factor_of_safety == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("deviator", "sign"), [(60, -1), (-40, 1)], ids=["compression", "extension"])
def test_undrained_strength_round_an_axis_is_that_of_the_triaxial_test(deviator, sign):
    job, clay = Job(analysis="axisymmetric"), coulomb(0, 30, drainage="undrained")
    results = sample(job, [dict(name="safety", safety=dict(adapt=False))], deviator, clay).solve()
    failure = 6 * 0.5 / (3 + sign * 0.5) * 100  # the mean effective stress stays at 100
    assert results.stage().factor_of_safety == pytest.approx(failure / abs(deviator), rel=0.01)


def checked_jobs():
    quick = [job for job in covering() if job.soil in PLASTIC and job.analysis == "plane_strain"]
    for job in dict.fromkeys([*quick, *crossings()]):
        alone = job.structure is None or (job.soil, job.analysis) == ("mohr_coulomb", "plane_strain")
        if (
            job.soil in PLASTIC
            and alone
            and not job.steady
            and job.analysis in ("plane_strain", "axisymmetric", "slice")
        ):
            yield pytest.param(job, id=str(job), marks=() if job in quick[1::3] else pytest.mark.slow)


@pytest.mark.parametrize("job", list(checked_jobs()))
@pytest.mark.slow
def test_a_design_stage_passes_exactly_when_the_factor_exceeds_its_partial_factor(job):
    tables = job.tables()
    # The load has no step, at which the slip would be local and would depend on the mesh.
    tables["loads"]["yard"] |= dict(pressure=[0, 60 if job.undrained else 130], permanent=True)
    tables["materials"]["soil"] |= dict(ucs=1200) if job.soil == "hoek_brown" else {}
    tables["materials"]["soil"] |= dict(pop=300) if job.soil == "cam_clay" and not job.undrained else {}
    if job.soil == "cam_clay":  # it has no cohesion, so a surcharge holds its surface
        tables["loads"]["cover"] = dict(line=[[0, 0], [8, 0]], pressure=30, permanent=True)
        tables["stages"].pop(2)
    built = tables["stages"]
    factor = solved(tables | dict(stages=[*built, dict(name="safety", safety=True)]))["safety"]["factor_of_safety"]
    assert factor > 1.1
    checks = [dict(name=str(ratio), design=dict(strength=ratio * factor)) for ratio in (0.93, 1.07)]
    *_, under, over = fem.Model(**tables | dict(stages=[*built, *checks])).solve().summary()["stages"]
    assert (under["status"], over["status"]) == ("converged", "collapsed")
    assert (under["design_margin"], over["design_margin"]) == pytest.approx((1 / 0.93, 1 / 1.07), rel=0.04)


@pytest.mark.parametrize("analysis", [each for each in ANALYSES if each != "plane_stress"])
def test_undrained_ground_takes_the_factor_on_undrained_strength_however_it_is_given(analysis):
    design = [dict(name="design", design=dict(strength=1.1, undrained_strength=1.4))]
    strength = 60 if analysis == "axisymmetric" else 50  # half of q at failure, with a friction of 30 at 100 kPa
    for clay in (
        coulomb(0, 30, drainage="undrained"),
        coulomb(strength, 0),
        coulomb(strength, 0, drainage="undrained"),
    ):
        stage = sample(Job(analysis=analysis), design, material=clay).solve().stage().summary()
        assert stage["design_margin"] == pytest.approx(strength / 1.4 / 30, rel=0.01)


@pytest.mark.parametrize(
    ("joint", "resistance"),
    [
        (dict(share=0.5), 35 / 1.4),
        (dict(friction=0, cohesion=35), 35 / 1.4),
        (dict(friction=30), 24 * math.tan(math.radians(30)) / 1.25),
    ],
    ids=["a share", "an adhesion", "friction"],
)
def test_a_joint_takes_the_factor_that_suits_its_strength(joint, resistance):
    model = fem.Model(
        materials=dict(clay=coulomb(70, 0), block=dict(model="elastic", unit_weight=24, young=3e7, poisson=0.2)),
        regions=dict(
            ground=dict(material="clay", polygon=box(-6, -3, 6, 0)),
            block=dict(material="block", polygon=box(-2, 0, 2, 1)),
        ),
        mesh=dict(size=1),
        interfaces=dict(sole=dict(line=[[-2, 0], [2, 0]], **joint)),
        loads=dict(push=dict(line=[[-2, 0], [-2, 1]], pressure=30, permanent=True)),
        stages=[dict(name="built", initial="gravity"), dict(name="design", design="DA1-2")],
    )
    assert model.solve().stage().summary()["design_margin"] == pytest.approx(4 * resistance / 30, rel=0.02)


@pytest.mark.parametrize(
    ("design", "soil", "idle"),
    [
        ("DA1-2", "mohr_coulomb", []),
        ("DA1-1", "mohr_coulomb", []),
        ("DA1-2", "elastic", ["strength", "undrained_strength"]),
        (dict(undrained_strength=1.4), "mohr_coulomb", ["undrained_strength"]),
        (dict(permanent=1.35, variable=1.5), "mohr_coulomb", ["permanent"]),
        (dict(effects=1.35), "mohr_coulomb", ["effects"]),
    ],
)
def test_a_partial_factor_that_acts_on_nothing_warns(design, soil, idle):
    tables = Job(soil).tables()
    tables["stages"].append(dict(name="design", design=design))
    warnings = fem.Model(**tables).check()["warnings"]
    assert [warning.split("design.")[1].split()[0] for warning in warnings] == idle


@pytest.mark.parametrize("soil", ["mohr_coulomb", "hoek_brown", "hardening_soil", "cam_clay"])
@pytest.mark.parametrize("water", WATERS[1:3])
def test_the_tangent_of_a_law_within_its_reduced_strength_is_the_derivative_of_its_forces(soil, water):
    construction = data_of(fem.Model(**Job(soil, water=water).tables())).construction()[0]
    construction.advance(construction.phases[0], lambda share: None)
    construction.prepare(construction.phases[1])
    construction.domain.hold_strengths(None)
    construction.reduce(Strengths(Reduction(4, strict=True)))
    system, rng = construction.system(construction.phases[1]), np.random.default_rng(0)
    at, nudge = (size * rng.standard_normal(system.size) * system.free for size in (2e-3, 1e-9))
    (solid,) = system.solids
    ahead = solid.update(at + nudge).copy()
    change = ahead - solid.update(at)
    assert solid.at_strength
    tangent = np.where(solid.trial["status"][..., None, None] > 0, solid.tangent, solid.elastic_tangent())
    expected = solid.integrate(np.einsum("epij,epj->epi", tangent, solid.strains(nudge)))
    assert np.linalg.norm(change - expected) < 1e-3 * np.linalg.norm(change)
