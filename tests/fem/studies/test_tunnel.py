import numpy as np
import pytest
from support import EXAMPLES

import fem
from fem.solvers.equilibrium import load_control

DEFAULT = fem.load(EXAMPLES / "tunnel.toml")
COARSE = DEFAULT.replace({"mesh.size": 2.5, "tunnel.steps": 4})
ELASTIC = dict(model="elastic", unit_weight=130, young=1e6, poisson=0.3, k0=1)


def tunnel(model, **changes):
    return model.replace({f"tunnel.{key}": value for key, value in changes.items()}).solve().summary()["tunnel"]


@pytest.mark.slow
def test_the_reinforced_row_of_table_2():
    summary = DEFAULT.solve().summary()
    result, stage = summary["tunnel"], summary["stages"][-1]
    computed = [
        12 * result["crown"],
        12 * result["invert"],
        result["vertical_distortion"],
        result["horizontal_distortion"],
    ]
    assert computed == pytest.approx([-0.5734, 0.7214, 0.0012, 0.00065], rel=0.15)
    assert stage["iterations"] <= 8 * stage["increments"]
    assert stage["reactions"]["symmetry"]["z"] == 0
    assert sum(reaction["y"] for reaction in stage["reactions"].values()) == pytest.approx(
        130 * (1e4 - 50 * np.pi), rel=1e-4
    )
    finer = DEFAULT.replace({"mesh.size": 0.5, "tunnel.steps": 2 * stage["increments"]})
    assert tunnel(finer)["crown"] == pytest.approx(result["crown"], rel=0.03)


@pytest.mark.parametrize("element", ["q4", "q8", "t6"])
def test_a_deep_lined_tunnel_matches_the_ring_solution(element):
    changes = {"materials.silty_sand": ELASTIC | dict(unit_weight=0), "mesh.element": element}
    result = tunnel(
        DEFAULT.replace(changes), spiles=None, surcharge=5000, depth=400, half_width=400, base_depth=400, relax=0.25
    )
    ground, ring = 1e6 / 1.3 / 10, 3e6 * 144 / 3 / 0.96 / 100
    after = 0.75 * 5000 / (ground + ring)
    assert result["springline"] == pytest.approx(-0.25 * 5000 / ground - after, rel=0.01)
    assert result["max_lining_thrust"] == pytest.approx(ring * after * 10, rel=0.02)


def test_incompressible_ground_passes_the_lost_volume_to_the_surface():
    model = DEFAULT.replace(
        {"materials.silty_sand": ELASTIC | dict(poisson=0.4999), "tunnel.spiles": None, "tunnel.lining": None}
    )
    results = model.solve()
    angles = np.linspace(-np.pi / 2, np.pi / 2, 181)
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    moved = np.column_stack([results.stage().at(field, 10 * normals - [0, 50]) for field in ("ux", "uy")])
    lost = -20 * np.trapezoid((moved * normals).sum(axis=1), angles)
    result = results.summary()["tunnel"]
    assert result["volume_loss"] * 100 * np.pi - result["heave_volume"] == pytest.approx(lost, rel=0.01)


@pytest.mark.parametrize("thickness", [12, 33.3, 45, 60])
def test_layers_start_at_rest_wherever_they_cut_the_mesh(thickness):
    fill = ELASTIC | dict(unit_weight=90, k0=0.7)
    model = COARSE.replace(
        {"materials.fill": fill, "tunnel.layers": [dict(soil="fill", thickness=thickness)], "tunnel.surcharge": 200}
    )
    start, dig = model.solve().stages
    assert start.summary()["initial_imbalance"] < 1e-9
    assert start.at("syy", (40, -80)) == pytest.approx(-200 - 90 * thickness - 130 * (80 - thickness))
    assert start.at("sxx", (3, -10)) == pytest.approx(-0.7 * 1100)
    assert dig.status == "converged"


def test_units_change_no_answer():
    lengths = {
        f"tunnel.{key}": f"{value} ft"
        for key, value in dict(depth=50, diameter=20, half_width=100, base_depth=50).items()
    }
    others = {
        "tunnel.spiles.spacing": "3 ft",
        "tunnel.spiles.length": "20 ft",
        "mesh.size": "2.5 ft",
        "tunnel.buildings": None,
    }
    metric = COARSE.replace({"units": "SI", "materials.silty_sand.unit_weight": "130 pcf"} | lengths | others)
    assert tunnel(metric)["crown"] == pytest.approx(0.3048 * tunnel(COARSE)["crown"], rel=1e-4)


def test_a_longer_gauge_smooths_the_distortion_and_a_far_building_is_spared():
    buildings = dict(near=dict(start=-20, end=20, height=20), far=dict(start=85, end=100, height=20))
    short, long = (tunnel(COARSE, lining=None, gauge=gauge, buildings=buildings) for gauge in (2, 40))
    assert long["vertical_distortion"] < 0.95 * short["vertical_distortion"]
    assert not short["vertical_within_limit"]
    assert short["buildings"]["near"]["category"] > short["buildings"]["far"]["category"]


def test_the_comparison_shows_that_the_lining_does_the_work():
    with pytest.warns(fem.AnalysisWarning, match="bare: .*beyond its Mohr-Coulomb strength"):
        comparison = fem.compare_support(COARSE)
    crown = {case: results.summary()["tunnel"]["crown"] for case, results in comparison.items()}
    assert crown["lining only"] == pytest.approx(crown["both"], rel=0.1)
    assert crown["spiles only"] < 4 * crown["both"]
    assert "lining only" in str(comparison)


def test_widest_spacing():
    model = COARSE.replace({"tunnel.lining": None, "tunnel.spiles.inclination": 90})
    limit = tunnel(model.replace({"tunnel.spiles.spacing": 4.4}))["vertical_distortion"]
    assert 0.985 * 4.4 <= fem.widest_spacing(model, limit).spacing <= 4.4
    impossible = fem.widest_spacing(model, limit / 10)
    assert impossible.spacing is None
    assert "No spacing" in str(impossible)
    easy = fem.widest_spacing(model, 0.05, distortion="horizontal", between=(2, "2 m"))
    assert easy.spacing == pytest.approx(2 / 0.3048)
    assert "No wider one was tried" in str(easy)
    assert "not what meets the limit" in str(easy)


@pytest.mark.parametrize(
    ("key", "value", "blamed"),
    [
        ("tunnel.depth", 9, "tunnel.depth"),
        ("tunnel.base_depth", 15, "tunnel.spiles.length"),
        ("tunnel.spiles.spacing", 0.2, "tunnel.spiles.spacing"),
        ("tunnel.spiles.inclination", 0, "tunnel.spiles.inclination"),
        ("tunnel.spiles.bar_diameter", 1, "tunnel.spiles.bar_diameter"),
        ("tunnel.lining.thickness", 10, "tunnel.lining.thickness"),
        ("tunnel.soil", "sand", "tunnel.soil"),
        ("tunnel.layers", [dict(soil="silty_sand", thickness=100)], "tunnel.layers"),
        ("tunnel.buildings.terrace.end", 150, "tunnel.buildings.terrace"),
        ("stages", [dict(name="mine")], "stages"),
    ],
)
def test_impossible_tunnels_are_refused(key, value, blamed):
    with pytest.raises(fem.InputError) as error:
        DEFAULT.replace({key: value})
    assert error.value.key == blamed


# A bare tunnel in undrained clay needs about 130 x 50 / 4 = 1,600 psf to stand.
SOFT = COARSE.replace(
    {
        "materials.silty_sand": ELASTIC | dict(model="mohr_coulomb", cohesion=300, friction=0),
        "mesh.size": 5,
        "safety": dict(adapt=False),
    }
)


def test_a_safety_stage_does_not_hide_a_collapse_from_the_comparison():
    bare = str(fem.compare_support(SOFT)).split("\n")[1]
    assert bare.split() == ["bare", "collapsed"]


def test_widest_spacing_says_when_every_tunnel_collapses():
    with pytest.warns(fem.AnalysisWarning, match="collapsed"):
        answer = fem.widest_spacing(SOFT.replace({"tunnel.lining": None, "safety": None}), "0.33%")
    assert (answer.spacing, answer.distortion, answer.without_spiles) == (None, None, None)
    assert "0.330%: the tunnel collapses at every one. Without spiles it collapses." in str(answer)


def test_widest_spacing_takes_no_verdict_from_an_unconverged_tunnel(monkeypatch):
    monkeypatch.setattr(load_control, "MAX_ITERATIONS", 0)
    with pytest.raises(fem.NoResultError, match="At a spacing of 10 ft"):
        fem.widest_spacing(COARSE)
