import numpy as np
import pytest
from support import ELASTIC, EXAMPLES, ONE_MESH, ROLLERS, TOP, box, coulomb, grid_mesh, last, on_mesh, slope

import fem
from fem.solvers.limits.path import Continuation
from fem.solvers.limits.plateau import PlateauFinder

KEYS = ("factor_of_safety", "factor_of_safety_associated")


def factors(model):
    stage = last(model)
    return np.array([stage[key] for key in KEYS])


def sample(soil, pressure, safety=ONE_MESH, **tables):
    """Unconfined, in plane strain."""
    tables |= dict(supports=ROLLERS, loads=dict(p=dict(line=TOP, pressure=pressure)), safety=safety)
    return on_mesh(grid_mesh([0, 5, 10], [0, 5, 10], "q8"), soil | dict(unit_weight=0), **tables)


def unconfined(cohesion, tangent):
    return 2 * cohesion * (tangent + np.hypot(1, tangent))


@pytest.mark.parametrize("pressure", [20, 50])
@pytest.mark.parametrize("dilation", [0, 10])
def test_both_factors_of_a_uniform_sample(pressure, dilation):
    davis, associated = factors(sample(coulomb(10, 30, dilation=dilation), pressure))
    tangent = np.tan(np.pi / 6)
    assert unconfined(10 / associated, tangent / associated) == pytest.approx(pressure, rel=2e-3)
    p, q = np.arctan(tangent / davis), np.arctan(np.tan(np.radians(dilation)) / davis)
    scale = np.cos(p) * np.cos(q) / (1 - np.sin(p) * np.sin(q)) / davis
    assert unconfined(10 * scale, tangent * scale) == pytest.approx(pressure, rel=2e-3)


def test_the_cut_off_is_reduced_too():
    assert factors(sample(coulomb(100, 30, tension=6), -2)) == pytest.approx([3, 3], rel=2e-3)


def test_griffiths_and_lanes_first_slope_on_the_default_mesh():
    results = slope(mesh={}, safety=True).solve()
    stage = results.stage().summary()
    assert stage[KEYS[1]] == pytest.approx(1.38, rel=0.01)
    assert 0.95 * stage[KEYS[1]] < results.stage().factor_of_safety < 0.98 * stage[KEYS[1]]
    assert stage["curve"]["factor"][-1] == stage[KEYS[0]]
    assert results.warnings == []
    assert results.stage().at("mechanism", (2, 2)) < 0.01 * results.stage().at("mechanism", (30, 0.2))


@pytest.mark.parametrize(
    "changes",
    [{"solver.tolerance": 1e-6}, {"materials.soil.young": 5e6}, {"stages": [dict(name="alone", safety=ONE_MESH)]}],
)
def test_the_factor_does_not_depend_on_numerical_choices(changes):
    assert factors(slope().replace(changes)) == pytest.approx(factors(slope()), rel=0.005)


def test_halving_every_strength_halves_the_associated_factor():
    strong, weak = (slope(coulomb(20 / k, np.degrees(np.arctan(0.6 / k)), tension=4 / k)) for k in (1, 2))
    assert factors(weak)[1] == pytest.approx(factors(strong)[1] / 2, rel=0.003)


def test_ground_that_cannot_stand_gets_its_factor():
    summary = (
        slope(coulomb(30, 0), stages=[dict(name="gravity"), dict(name="safety", safety=ONE_MESH), dict(name="never")])
        .replace({"materials.soil.cohesion": 15})
        .solve()
        .summary()
    )
    gravity, safety = summary["stages"]
    assert gravity["status"] == "collapsed"
    assert safety[KEYS[0]] == pytest.approx(factors(slope(coulomb(30, 0)))[0] / 2, rel=0.005)
    assert gravity["share_carried"] == pytest.approx(safety[KEYS[0]], rel=0.015)
    assert "under 1" in summary["warnings"][-1]


def test_a_safety_stage_leaves_no_trace():
    tables = dict(
        loads=dict(p=dict(line=[[4, 10], [10, 10]], pressure=20)),
        reinforcements=dict(
            bars=dict(regions="slope", young=2e8, area=1e-4, spacing=2, direction=[1, 0, 0], capacity=8)
        ),
        points=dict(crest=[12, 10]),
    )
    first, final = dict(name="gravity"), dict(name="load", add=["p"])
    branch = dict(
        name="safety",
        safety=dict(adapt=False, structures=True),
        add=["p"],
        kh=0.05,
        reset=True,
        water=dict(table=[[0, 3]]),
    )
    assert last(slope(stages=[first, branch, final], **tables)) == last(slope(stages=[first, final], **tables))


def test_excluding_a_weak_skin_uncovers_the_deep_mechanism():
    skin = dict(material="sand", polygon=[[12, 10], [10.5, 10], [30.5, 0], [32, 0]])
    model = slope(
        coulomb(30, 20, dilation=20),
        materials=dict(sand=coulomb(0, 36, dilation=36)),
        regions=dict(skin=skin),
        cells=1.5,
    )
    assert factors(model)[0] == pytest.approx(2 * np.tan(np.radians(36)), rel=0.03)
    assert (
        factors(model.replace({"stages.safety.safety": dict(exclude="skin", adapt=False)}))[0] > 1.4 * factors(model)[0]
    )


def test_structural_capacities_are_reduced_on_request():
    bars = dict(bars=dict(regions="ground", young=2e8, area=1e-3, spacing=2, direction=[1, 0, 0], capacity=40))
    alone, both = (
        factors(sample(coulomb(10, 0), 20, safety, reinforcements=bars))[0] for safety in (True, dict(structures=True))
    )
    assert (alone, both) == pytest.approx((20 / (20 - 10), (20 + 10) / 20), rel=3e-3)


def test_repeating_the_sequence_lands_between_the_two_factors():
    lower, upper = factors(slope(cells=3))
    stage = last(slope(cells=3, safety=dict(method="repeat")))
    assert 0.985 * lower < stage[KEYS[0]] < upper
    assert stage["failing_stage"] == "gravity"


@pytest.mark.parametrize("pressure", [0.01, 1e4])
def test_the_multiplier_on_a_load_of_any_size(pressure):
    stage = last(sample(coulomb(10, 30, dilation=30), pressure, dict(load="p")))
    assert stage["collapse_multiplier"] * pressure == pytest.approx(20 * np.sqrt(3), rel=2e-3)


def test_at_the_critical_kh_the_factor_is_one():
    critical = last(slope(stages=[dict(name="a"), dict(name="b", kh=0.5, safety=dict(adapt=False, load="kh"))]))[
        "critical_kh"
    ]
    inherited = [dict(name="a"), dict(name="quake", kh=critical), dict(name="b", safety=ONE_MESH)]
    assert factors(slope(stages=inherited))[0] == pytest.approx(1, rel=0.005)


def test_a_submerged_slope_is_a_dry_one_of_buoyant_weight():
    drowned = slope(water=dict(table=[[0, 25], [32, 25]]))
    assert factors(drowned) == pytest.approx(factors(slope(coulomb(10, 20, unit_weight=10.19))), rel=0.003)


@pytest.mark.slow
def test_refinement_approaches_the_vertical_cuts_limit():
    outline = [[0, 0], [20, 0], [20, 3], [14, 3], [14, 13], [0, 13]]
    stage = last(
        slope(
            coulomb(100, 0),
            regions=dict(slope=dict(material="soil", polygon=outline)),
            cells=1.5,
            safety=dict(refine=True),
        )
    )
    assert 2 * stage["refinement"][0][KEYS[0]] > 1.02 * 3.776
    assert 2 * stage[KEYS[0]] == pytest.approx(3.776, rel=0.01)
    assert abs(stage["refinement_change"]) < 0.004


def test_linear_elements_warn():
    with pytest.warns(fem.AnalysisWarning, match="overstate"):
        slope(mesh=dict(size=3, element="q4")).solve()


def test_level_ground_has_no_mechanism():
    stage = last(slope(coulomb(500, 20), regions=dict(slope=dict(material="soil", polygon=box(0, 0, 4, 4)))))
    assert (stage["status"], stage[KEYS[0]]) == ("converged", None)
    assert stage["factor_of_safety_exceeds"] >= 99


def test_a_path_that_is_lost_gives_no_factor(monkeypatch):
    monkeypatch.setattr(PlateauFinder, "max_iterations", 0)
    stage = slope().solve().stage()
    assert (stage.status, stage.summary()[KEYS[0]]) == ("not_converged", None)
    with pytest.raises(fem.NoResultError, match="no mechanism"):
        stage.factor_of_safety  # noqa: B018


def test_a_path_that_turns_back_to_a_mechanism_against_its_load_gives_no_factor(monkeypatch):
    forward = Continuation.run

    def and_back(finder, path, growth):
        forward(finder, path, growth)
        if path.ending == "limit":
            finder.accept(path, -path.increment, path.points[0][0] - 0.1)

    monkeypatch.setattr(Continuation, "run", and_back)
    stage = last(sample(coulomb(10, 30), 20))
    assert (stage["status"], stage[KEYS[0]]) == ("not_converged", None)


def test_elastic_ground_has_nothing_to_reduce():
    with pytest.raises(fem.InputError, match="no ground here has a strength"):
        slope(ELASTIC)


def test_spiles_raise_a_tunnels_factor():
    changes = {
        "safety": ONE_MESH,
        "mesh.size": 4,
        "tunnel.lining": None,
        "tunnel.steps": 3,
        "tunnel.spiles.capacity": 4e4,
    }
    spiled = fem.load(EXAMPLES / "tunnel.toml").replace(changes | {"materials.silty_sand.cohesion": 900})
    assert (factors(spiled) > factors(spiled.replace({"tunnel.spiles": None}))).all()


def test_a_safety_stage_says_when_it_leans_on_an_unreleased_excavation():
    cut = dict(cut=dict(material="soil", polygon=[[6, 10], [12, 10], [20, 6], [8, 6]]))
    stages = [dict(name="start"), dict(name="dig", remove=["cut"], relax=0.3), dict(name="safety", safety=ONE_MESH)]
    assert "70% of the excavation force" in slope(coulomb(30, 20), 3, regions=cut, stages=stages).solve().warnings[0]
    with pytest.raises(fem.InputError, match="side branch"):
        slope(stages=[dict(name="start", initial="k0", safety=ONE_MESH), dict(name="next")])


def bank_on_a_hill(softening, safety, cohesion=14):
    """A vertical step of clay, 2 high, on a slope 90 times as high that is safer but yields first."""
    softer = dict(residual_cohesion=0.999 * cohesion, softening_slip=0.25)
    materials = dict(hill=coulomb(180, 30, dilation=30, young=1.5e5), clay=coulomb(cohesion, 0))
    tie = dict(line=[[30, 10], [40, 10]], young=2e8, area=1e-3, capacity=100, rupture_strain=0.05)
    materials["clay"] |= softer if softening == "clay" else {}
    return fem.Model(
        materials=materials,
        regions=dict(
            hill=dict(material="hill", polygon=[[0, 0], [600, 0], [600, 36], [480, 36], [240, 180], [0, 180]]),
            bank=dict(material="clay", polygon=box(10, 180, 20, 182), size=0.4),
        ),
        cables=dict(tie=tie) if softening == "a far cable" else {},
        mesh=dict(size=30),
        stages=[dict(name="gravity", initial="gravity"), dict(name="safety", **safety)],
    )


@pytest.mark.parametrize("softening", ["nothing", "clay", "a far cable"])
def test_a_small_slip_is_not_lost_in_a_large_model(softening):
    exact = 3.776 * 14 / (20 * 2)
    assert exact < last(bank_on_a_hill(softening, dict(safety=ONE_MESH)))[KEYS[0]] < 1.09 * exact  # five cells high


def test_a_trace_of_softening_does_not_raise_a_small_slips_critical_kh():
    quake = dict(kh=0.1, safety=dict(adapt=False, load="kh"))
    plastic, softening = (last(bank_on_a_hill(kind, quake, 12))["critical_kh"] for kind in ("nothing", "clay"))
    assert softening == pytest.approx(plastic, rel=0.03)


ANCHOR = dict(
    line=[[22, 5], [8, 2]], young=2e8, area=1e-3, free_length=10, pretension=300, head="ground", bond=dict(strength=10)
)


def test_a_safety_stage_fails_if_its_own_jacking_does():
    stages = [dict(name="gravity", initial="gravity"), dict(name="stress", add=["anchor"], safety=ONE_MESH)]
    results = slope(cables=dict(anchor=ANCHOR), stages=stages).solve()
    stage = results.stage().summary()
    assert (results.converged, stage["status"], stage[KEYS[0]]) == (False, "collapsed", None)
    assert stage["share_carried"] == pytest.approx(10 * (np.hypot(14, 3) - 10) / 300, rel=0.02)


def test_a_factor_after_failed_jacking_says_what_it_is_for():
    stages = [dict(name="gravity"), dict(name="stress", add=["anchor"]), dict(name="safety", safety=ONE_MESH)]
    assert "was not completed" in slope(cables=dict(anchor=ANCHOR), stages=stages).solve().warnings[-1]


@pytest.mark.parametrize("changes", [{"solver.tolerance": 1e-3}, {"solver.tolerance": 1e-9}, {"stages.dig.steps": 1}])
def test_no_setting_moves_a_cantilevers_factor(changes):
    line = [[6, 0], [6, -5]]
    model = fem.Model(
        materials=dict(sand=coulomb(0, 32, dilation=2, k0=0.47)),
        regions=dict(
            ground=dict(material="sand", polygon=box(0, -9, 16, 0)), pit=dict(material="sand", polygon=box(0, -2, 6, 0))
        ),
        beams=dict(wall=dict(line=line, axial_stiffness=3e6, bending_stiffness=7e4)),
        interfaces=dict(joint=dict(line=line, friction=21)),
        mesh=dict(size=1),
        stages=[
            dict(name="in situ", initial="k0"),
            dict(name="dig", remove=["pit"]),
            dict(name="safety", safety=ONE_MESH),
        ],
    )
    assert factors(model.replace(changes)) == pytest.approx(factors(model), rel=0.005)


def test_sand_is_never_shown_in_tension():
    model = slope(coulomb(0, 38, dilation=38), loads=dict(p=dict(line=[[4, 10], [7, 10]], pressure=30)), cells=1.5)
    places = np.random.default_rng(0).uniform([0, 0], [32, 10], (3000, 2))
    places = np.vstack([places, np.linspace([0, 10], [12, 10], 200), np.linspace([12, 10], [32, 0], 200)])
    for stage in model.solve().stages:
        s1, s3 = (stage.at(field, places) for field in ("s1", "s3"))
        assert np.nanmax(s1 - s3 + (s1 + s3) * np.sin(np.radians(38))) < 1e-9
        assert np.nanmax(s1) < 1e-9


def test_a_breakable_cable_far_from_the_slip_changes_neither_the_factor_nor_the_effort():
    wire = dict(line=[[1, 1], [3, 1]], young=2e8, area=1e-6)
    whole, breakable = (last(slope(cables=dict(wire=wire | keys))) for keys in ({}, dict(rupture_strain=0.05)))
    assert breakable[KEYS[0]] == pytest.approx(whole[KEYS[0]], rel=1e-3)
    assert breakable["iterations"] <= 1.2 * whole["iterations"]
