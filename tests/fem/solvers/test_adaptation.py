"""A default factor of safety is good to 2%, and says so."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import ONE_MESH, block, box, coulomb, last, slope

import fem
from benchmarks.independent import log_spiral
from fem.api import data_of
from fem.solvers.limits.load_edges import load_edges
from fem.solvers.safety import adaptation

KEYS = ("factor_of_safety", "factor_of_safety_associated")
STAGES = [dict(name="in situ", initial="gravity"), dict(name="safety", safety=True)]


def ground(outline, soil, **tables):
    regions = dict(hill=dict(material="soil", polygon=outline)) | tables.pop("regions", {})
    materials = dict(soil=soil) | tables.pop("materials", {})
    return fem.Model(materials=materials, regions=regions, **dict(stages=STAGES) | tables)


def test_a_bench_in_a_hillside_meets_its_log_spiral():
    outline = [[0, -30], [300, -30], [300, 60], [220, 60], [104, 22], [102, 16], [90, 16], [40, 0], [0, 0]]
    results = ground(outline, coulomb(12, 30)).solve()
    stage = results.stage().summary()
    assert [stage[key] for key in KEYS] == pytest.approx([0.855, 1.031], rel=0.02)
    assert stage[KEYS[1]] / 1.031 - 1 < stage["mesh_error"] < 0.02
    assert stage["refinement"][0][KEYS[1]] > 1.1 * 1.031
    assert "dilation governs" in results.warnings[-1]


def test_a_small_slip_that_the_first_mesh_hides_is_found():
    """A step 3 high in clay stands on a slope 20 high whose own factor is a little higher."""
    outline = [[0, -10], [120, -10], [120, 0], [100, 0], [50, 20], [20, 20], [20, 23], [0, 23]]
    step = dict(step=dict(material="clay", polygon=box(0, 20, 20, 23)))
    model = ground(
        outline, coulomb(12, 25, dilation=25), materials=dict(clay=coulomb(21, 0)), regions=step, mesh=dict(size=6)
    )
    hidden = model.replace({"stages.safety.safety": ONE_MESH}).solve().stage()
    assert hidden.factor_of_safety > 1.1 * 3.776 * 21 / 60
    assert model.solve().stage().factor_of_safety == pytest.approx(3.776 * 21 / 60, rel=0.025)


def test_a_state_that_cannot_be_carried_to_the_finer_mesh_is_built_again(monkeypatch):
    monkeypatch.setattr(adaptation.Adaptation, "_carried", lambda *arguments: None)
    stage = last(slope(coulomb(10, 20, dilation=20), stages=STAGES))
    assert len(stage["refinement"]) == 2
    assert stage[KEYS[0]] == pytest.approx(1.376, rel=stage["mesh_error"])


def test_the_gap_behind_a_wall_is_carried_to_the_finer_mesh(monkeypatch):
    """The finer mesh has one limit, whether it takes the coarse state or is built from the start."""
    monkeypatch.setattr(adaptation, "MAX_ROUNDS", 1)
    stiffness = dict(e50=3e4, eoed=3e4, eur=9e4, exponent=0.5, g0=1.2e5, gamma07=2e-4)
    model = fem.Model(
        materials=dict(sand=dict(model="hardening_soil", unit_weight=20, friction=32, cohesion=5, **stiffness)),
        ground=dict(surface=[[0, 0], [12, 0]], layers=dict(sand=-8)),
        digs=dict(pit=dict(face=[[4, 0], [4, -2]], side="left")),
        beams=dict(wall=dict(line=[[4, 0], [4, -4]], thickness=0.3, young=3e7, interface=0.7)),
        mesh=dict(size=2),
        stages=[dict(name="in situ", initial="k0"), dict(name="dig", remove="pit"), STAGES[1]],
    )
    assert not model.replace({"stages": [dict(name="in situ", initial="k0")]}).solve().warnings
    found = []
    for barred in ("_rebuilt", "_carried"):
        with monkeypatch.context() as patch:
            patch.setattr(adaptation.Adaptation, barred, lambda *arguments: None)
            found.append(last(model)["refinement"][1][KEYS[1]])
    assert found[0] == pytest.approx(found[1], rel=0.01)


def test_the_weaker_of_two_rivals_governs():
    surface = [(-20, 0), (0, 0), (10, 10), (30, 10), (40.4, 0), (60, 0)]
    stage = last(ground([(-20, -6), (60, -6), *surface[::-1]], coulomb(20, 25, dilation=25), mesh=dict(size=2.5)))
    assert stage[KEYS[0]] == pytest.approx(log_spiral.factor_of_safety(surface[:4], 20, 20, 25), rel=0.02)


def test_adapt_false_keeps_one_mesh_and_states_no_error():
    stage = last(slope(cells=4))
    assert stage["mesh_error"] is None
    assert "refinement" not in stage
    with pytest.raises(fem.InputError, match="Leave out one"):
        slope(safety=dict(adapt=False, refine=True))


def test_linear_elements_are_corrected():
    results = slope(coulomb(10, 20, dilation=20), mesh=dict(size=3, element="q4"), safety=True).solve()
    assert results.stage().factor_of_safety == pytest.approx(1.38, rel=0.015)
    assert results.warnings == []


@pytest.mark.parametrize(("most", "words"), [(10, "could not be checked"), (900, "too high")])
def test_a_limit_of_size_says_how_far_off_the_factor_may_be(most, words, monkeypatch):
    monkeypatch.setattr(adaptation, "MOST_UNKNOWNS", most)
    cut = [[0, 0], [20, 0], [20, 3], [14, 3], [14, 13], [0, 13]]
    monkeypatch.setattr(adaptation, "MAX_LEVELS", 1)
    results = ground(cut, coulomb(80, 0), mesh=dict(size=4)).solve()
    assert words in results.warnings[-1]
    if most > 10:
        assert 0.02 < results.stage().factor_of_safety / (3.776 * 0.4) - 1 < 2 * results.stage().summary()["mesh_error"]


def test_a_skin_is_named_and_the_slip_behind_it_is_given(tmp_path):
    fill = dict(fill=dict(material="sand", polygon=[[0, 0], [26, 0], [14, 6], [0, 6]]))
    tables = dict(materials=dict(sand=coulomb(0, 36, dilation=36)), regions=fill, mesh=dict(size=1.5))
    model = ground(box(0, -10, 50, 0), coulomb(36, 0), **tables)
    results = model.solve()
    stage = results.stage().summary()
    assert stage[KEYS[0]] == pytest.approx(2 * np.tan(np.radians(36)), rel=0.02)
    assert "next mechanism" in results.warnings[-1]
    # Taylor's deep circle in the clay has a stability number of 5.5 to 6 if the fill is as strong as the clay.
    assert 5.14 * 36 / 120 < stage["deeper_factor_of_safety"] < 6.5 * 36 / 120
    results.save(tmp_path / "saved.npz")
    ax = fem.open_results(tmp_path / "saved.npz").stage().plot("deeper_mechanism", Figure().add_subplot())
    assert "deeper mechanism" in ax.get_title()


def test_a_slip_that_shrinks_at_a_loads_edge_is_named():
    load = dict(q=dict(line=[[0, 0], [2, 0]], pressure=60))
    stages = [dict(name="in situ", initial="k0"), dict(name="safety", add=["q"], safety=True)]
    results = ground(
        box(0, -5, 10, 0), coulomb(0.2, 36, dilation=36), loads=load, stages=stages, mesh=dict(size=0.8)
    ).solve()
    assert "shrinks with the cells" in results.warnings[-1]
    # Every larger slip starts at the same edge, so holding that ground would only make up a factor.
    assert results.stage().summary()["deeper_factor_of_safety"] is None


@pytest.mark.parametrize("capacity", [None, 1e4])
def test_a_factor_says_when_it_rests_on_a_structure_with_no_capacity(capacity):
    nail = dict(line=[[22, 5], [8, 2]], young=2e8, area=1e-3, head="ground", bond=dict(strength=30), capacity=capacity)
    warnings = slope(cables=dict(nail=nail)).solve().warnings
    assert ["cables.nail has no capacity" in warning for warning in warnings] == [True] * (capacity is None)


def test_structures_keep_their_forces_on_the_finer_mesh():
    """A nail that is too short to reach its capacity pulls out, with the bond behind the slip."""
    nail = dict(line=[[22, 5], [8, 2]], young=2e8, area=1e-3, head="ground", bond=dict(strength=10), capacity=500)
    fine = last(slope(cables=dict(nail=nail), cells=0.6, safety=ONE_MESH))
    adapted = last(slope(cables=dict(nail=nail), cells=1.5, safety=True))
    assert adapted["cables"]["nail"]["max_force"] == pytest.approx(fine["cables"]["nail"]["max_force"], rel=0.05)
    assert adapted["reactions"]["base"]["y"] == pytest.approx(20 * 220, rel=1e-3)


@pytest.mark.slow
def test_softening_ground_says_that_it_was_not_adapted_unless_asked():
    clay = coulomb(40, 0, residual_cohesion=39, softening_slip=0.2)
    assert "ground softens" in slope(clay, cells=4, safety=True).solve().warnings[-1]
    assert last(slope(clay, cells=4, safety=dict(adapt=True)))["mesh_error"] > 0


def test_a_cable_that_has_ruptured_stays_so_on_the_finer_mesh():
    tie = dict(line=[[10, 10], [10, 18]], young=2e8, area=1e-3, free_length=8, head="ground", tail="fixed")
    bare = last(slope(cells=3, safety=True))
    broken = last(slope(cells=3, safety=True, cables=dict(tie=tie | dict(rupture_strain=1e-6))))
    assert broken[KEYS[0]] == pytest.approx(bare[KEYS[0]], rel=0.01)


def test_a_slip_at_a_loads_edge_that_the_mesh_hides_is_named():
    """With no friction it fails at (2 + pi) c / F, whatever its size."""
    construction = data_of(
        block(coulomb(30, 0), loads=dict(strip=dict(line=[[3, 10], [7, 10]], pressure=50)), safety=True)
    ).construction()[0]
    found = [(edge.factor(1), edge.load) for edge in load_edges(construction.domain, construction.phases[0], 1)]
    assert found == [(pytest.approx((2 + np.pi) * 30 / 50, rel=1e-4), "strip")] * 2
