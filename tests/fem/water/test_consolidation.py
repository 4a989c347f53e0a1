import math

import numpy as np
import pytest
from support import (
    BASE,
    CONSTRAINED,
    ELASTIC,
    LEFT,
    ONE_MESH,
    RIGHT,
    SAND,
    SHAPES,
    TOP,
    block,
    box,
    coulomb,
    grid_mesh,
    last,
    on_mesh,
)

import fem
from benchmarks.independent.groundwater import terzaghi
from benchmarks.water import models
from fem.api import data_of
from fem.solvers.discretisation.system import System
from fem.solvers.water.drainage import Drainage

WATER = dict(table=[[0, 10]], unit_weight=10)
FLOWING = dict(drainage="undrained", permeability=f"{10 / CONSTRAINED} m/day")  # so that cv is 1
CLAY, FINAL = ELASTIC | FLOWING, 50 * 10 / CONSTRAINED
START = [dict(name="in situ", initial="k0"), dict(name="load", add=["fill"])]


def column(*stages, soil=CLAY, shape="q8", start=START, cells=20, boxes=None, **tables):
    mesh = grid_mesh([0, 5, 10], np.linspace(0, 10, cells + 1), shape, **(boxes or {}))
    given = dict(water=WATER, loads=dict(fill=dict(line=TOP, pressure=50)), points=dict(top=[5, 10], base=[5, 0]))
    return on_mesh(mesh, soil, stages=[*start, *stages], **given | tables)


def wait(days, **more):
    return dict(name=f"{days} days", duration=f"{days} days", **more)


END = dict(name="end", consolidate=True)


def degree(model):
    return -last(model)["points"]["top"]["uy"] / FINAL


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("analysis", ["plane_strain", "generalized_plane_strain", "axisymmetric"])
def test_a_layer_follows_terzaghi(shape, analysis):
    stage = last(column(wait(20), shape=shape, analysis=analysis))
    assert -stage["points"]["top"]["uy"] / FINAL == pytest.approx(terzaghi(0.2), abs=0.005)
    assert stage["time"] == 20
    assert stage["residual"] < 1e-5
    assert stage["reactions"]["base"]["y"] == pytest.approx(250 * (50 if analysis == "axisymmetric" else 10), rel=1e-4)


def test_the_error_falls_with_the_square_of_the_cell_size():
    coarse, fine = (
        degree(column(wait(5, steps=100), cells=cells)) - 0.002 * (1 - terzaghi(0.05)) - terzaghi(0.05)
        for cells in (5, 10)
    )
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.2)


def test_the_end_is_drained_and_its_time_is_that_of_one_percent():
    stage = last(column(END))
    history = stage["history"]
    assert stage["points"]["base"]["excess_pore_pressure"] == 0
    assert -stage["points"]["top"]["uy"] == pytest.approx(FINAL, rel=1e-5)
    assert stage["time"] == pytest.approx(100 * 4 / math.pi**2 * math.log(400 / math.pi), rel=0.1)
    degrees = -np.array(history["points"]["top"]["uy"]) / FINAL
    assert degrees[3:-1] == pytest.approx([terzaghi(time / 100) for time in history["time"][3:-1]], abs=0.01)


def test_a_load_is_ramped_over_a_duration_and_is_sudden_without_one():
    assert degree(column(wait(20, add=["fill"]), start=START[:1])) == pytest.approx(terzaghi(0.2, ramp=0.2), abs=0.005)
    sudden = last(column(END | dict(add=["fill"]), start=START[:1]))["history"]
    assert sudden["max_excess_pore_pressure"][0] == pytest.approx(50, rel=0.005)


def test_a_move_is_ramped_too():
    """At a steady rate of strain, the pressure at the base is rate H^2 E / (2 cv)."""
    stage = last(column(wait(1000, add=["fill"]), start=START[:1], loads=dict(fill=dict(line=TOP, move=dict(y=-0.1)))))
    assert stage["points"]["base"]["excess_pore_pressure"] == pytest.approx(1e-5 * 100 * CONSTRAINED / 2, rel=0.01)


def test_no_step_is_too_short_and_a_coarse_mesh_says_so():
    results = column(wait(1e-6), cells=10).solve()
    pressures = results.stage().along("excess_pore_pressure", [(5, 0), (5, 10)])[1]
    assert pressures.max() < 50.1
    assert any("too thick for so short a time" in warning for warning in results.warnings)
    assert not column(wait(5), cells=10).solve().warnings


@pytest.mark.parametrize(
    "tables",
    [
        dict(water_boundaries=dict(gravel=dict(line=BASE, drain=True))),
        dict(water_boundaries=dict(gravel=dict(line=BASE, head=10))),
        dict(
            water_boundaries=dict(gravel=dict(line=BASE, head=10)),
            water=WATER | dict(flow="steady", sides=models.CLOSED),
        ),
    ],
)
def test_a_drained_base_halves_the_path(tables):
    assert degree(column(wait(5), **tables)) == pytest.approx(terzaghi(0.2), abs=0.01)


def test_a_drained_region_drains_its_neighbour_and_a_watertight_one_does_not():
    def under(material):
        tables = dict(materials=dict(under=material | dict(young=1e10)), regions=dict(under=dict(material="under")))
        return 2 * degree(column(wait(2), cells=40, boxes=dict(under=(0, 0, 10, 5)), **tables))

    assert under(ELASTIC) == pytest.approx(terzaghi(2 / 2.5**2), abs=0.01)
    assert under(ELASTIC | dict(porous=False)) == pytest.approx(terzaghi(2 / 5**2), abs=0.01)


def test_an_open_side_drains_with_the_horizontal_permeability_unless_a_wall_is_in_the_way():
    def far_pressure(**tables):
        soil = CLAY | dict(permeability=dict(x="1 m/day", y="1e-9 m/day"))
        loads, points = dict(fill=dict(line=TOP, pressure=50)), dict(far=[1, 5])
        model = block(
            soil,
            "q8",
            water=WATER | dict(sides=dict(right="open")),
            loads=loads,
            points=points,
            stages=[*START, wait(1)],
            **tables,
        )
        return last(model)["points"]["far"]["excess_pore_pressure"]

    assert far_pressure() == pytest.approx(0, abs=0.1)
    assert far_pressure(beams=dict(wall=dict(line=[[8, 0], [8, 10]], axial_stiffness=1, bending_stiffness=1))) > 35


def test_pumping_from_below_settles_the_ground_at_terzaghis_rate():
    water = WATER | dict(flow="steady", sides=models.CLOSED)
    stages = [START[0], dict(name="pump", add=["aquifer"]), wait(5)]
    model = column(start=stages, water=water, loads={}, water_boundaries=dict(aquifer=dict(line=BASE, head=5)))
    assert 2 * degree(model) == pytest.approx(terzaghi(0.2), abs=0.01)


@pytest.mark.parametrize("soil", [coulomb(0, 20, poisson=0.15, k0=0.5), SAND], ids=["yielding", "hyperbolic"])
def test_a_nonlinear_layer_ends_where_a_drained_one_does(soil):
    drained = last(column(soil=soil))["points"]["top"]["uy"]
    assert last(column(END, soil=soil | FLOWING))["points"]["top"]["uy"] == pytest.approx(drained, rel=0.02)


def test_the_tangent_of_a_time_step_is_the_derivative_of_its_forces():
    construction = data_of(
        block(coulomb(30, 25, k0=0.8) | FLOWING, "q8", jitter=0.2, stages=[START[0], wait(1)])
    ).construction()[0]
    construction.advance(construction.phases[0], lambda share: None)
    phase, domain = construction.phases[1], construction.domain
    construction.prepare(phase)
    drainage, rng = Drainage(construction.groundwater, phase), np.random.default_rng(0)
    with drainage.flowing():
        drainage.begin(0.3, True, np.zeros(drainage.size))
        system = System(domain.parts, domain.unknowns, construction.constraints.fixed(phase))
        at, nudge = (size * rng.standard_normal(system.size) * system.free for size in (4e-4, 1e-10))
        change = system.internal(at + nudge) - system.internal(at)
        assert system.yielding
        factor = system.tangent_factor([np.zeros(part.trial["status"].shape) for part in system.parts], 0.0)
        assert np.linalg.norm(system.solve(factor, change) - nudge) < 1e-3 * np.linalg.norm(nudge)


def footing(*stages, pressure=300):
    tables = models.footing()
    tables["loads"]["strip"]["pressure"] = pressure
    tables["regions"]["near"] = dict(material="soil", polygon=box(0, 3.5, 3, 5), size=0.35)
    return fem.Model(**tables | dict(stages=[models.ISOTROPIC, *stages], mesh=dict(size=1.5))).solve()


def test_a_fast_load_collapses_and_a_slow_one_stands():
    fast = footing(wait(1e-5, add=["strip"]), pressure=600)
    assert fast.stage().status == "collapsed"
    assert 240.6 / 600 < fast.stage().summary()["share_carried"] < 0.6
    assert footing(wait(500, add=["strip"]), pressure=600).converged


def test_the_factor_of_safety_grows_as_the_ground_consolidates():
    stages = [
        dict(name="load", add=["strip"]),
        dict(name="short", safety=ONE_MESH),
        END,
        dict(name="long", safety=ONE_MESH),
    ]
    results = footing(*stages, pressure=150)
    assert results.stage("long").factor_of_safety > 1.15 * results.stage("short").factor_of_safety
    assert results.stage("long").summary()["time"] == results.stage("end").summary()["time"] > 0


def test_a_cut_that_stands_by_suction_collapses_in_time():
    regions = dict(
        ground=dict(material="soil", polygon=box(0, 0, 24, 10)),
        cut=dict(material="soil", polygon=[[0, 5], [10, 5], [13, 10], [0, 10]]),
    )
    stages = [START[0], dict(name="dig", remove=["cut"]), END]
    model = fem.Model(
        materials=dict(soil=coulomb(6, 24, k0=1) | FLOWING), regions=regions, mesh=dict(size=1.2), stages=stages
    )
    results = model.solve()
    assert [stage.status for stage in results.stages] == ["converged", "converged", "collapsed"]
    assert "a mechanism formed after" in results.warnings[-1]


LID = dict(lid=dict(line=TOP, closed=True))


@pytest.mark.parametrize(
    ("stage", "tables", "message"),
    [
        (END, dict(water_boundaries=LID), r"stages\[2\].consolidate: the undrained ground of 'ground' is sealed"),
        (wait(1), dict(water_boundaries=LID), r"stages\[2\].duration: .* is sealed"),
        (END, dict(soil=CLAY | dict(permeability=None)), r"materials.soil.permeability: it is missing"),
        (dict(name="a", duration=100), {}, r"stages\[2\].duration: 100 has no unit"),
        (dict(name="a", duration="3 m"), {}, r"stages\[2\].duration: 'm' is the wrong kind"),
        (wait(1, safety=True), {}, r"no time passes in a safety stage"),
        (END, dict(water_boundaries=dict(well=dict(line=LEFT, head=4))), r"well.head: it differs from the water table"),
        (END, dict(water_boundaries=dict(rain=dict(line=RIGHT, inflow="1 mm/day"))), r"rain.inflow: still water"),
    ],
)
def test_bad_input_gets_its_cause(stage, tables, message):
    with pytest.raises(fem.InputError, match=message):
        column(stage, **tables).check()


@pytest.mark.parametrize(
    ("text", "days"), [("36 hours", 1.5), ("86400 s", 1), ("2 weeks", 14), ("1 yr", 365.25), ("6 months", 182.625)]
)
def test_a_duration_may_be_in_any_unit(text, days):
    assert column(dict(name="a", duration=text)).stages[-1].duration == pytest.approx(days)


def test_time_in_drained_ground_is_said_to_change_nothing():
    results = column(wait(7), soil=ELASTIC).solve()
    assert results.stage().summary()["time"] == 7
    assert "no ground is undrained" in results.warnings[0]
