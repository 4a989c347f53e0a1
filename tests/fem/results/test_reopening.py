"""Saved results open whatever today's rules make of their model."""

from pathlib import Path

import matplotlib
import numpy as np
import pytest
from support import ELASTIC, EXAMPLES

import fem
from fem.api import ModelFile
from fem.model.input.editing import edited
from fem.model.input.restoring import as_saved, restored
from fem.results.files import archive
from fem.studies.tunnel.study import Tunnel

matplotlib.use("agg")
STRUCTURES, TUNNEL = (Path(__file__).parent / f"format-1-{name}.npz" for name in ("structures", "tunnel"))


def rewritten(source, path, changes):
    saved = archive.read(source)
    archive.save(path, saved | {"model": edited(saved["model"], changes)})
    return saved


def refuse(*arguments):
    raise fem.InputError("tunnel", "a later rule forbids it", "change it")


def test_structures_and_water_of_format_1_still_open():
    """An anchored wall with interfaces, in ground of weight 20 with water 6 down. Never write this file again."""
    results = fem.open_results(STRUCTURES)
    start, dig = results.stage("in situ"), results.stage("dig")
    assert [start.at(field, (10, -9)) for field in ("pore_pressure", "syy")] == pytest.approx([30, -150])
    assert dig.structure("anchor")["force"][0] == pytest.approx(80)  # its pretension
    assert np.ptp(dig.structure("wall")["y"]) == np.ptp(dig.structure("contact")["y"]) == pytest.approx(6)
    assert results.stage("safety").factor_of_safety == results.summary()["stages"][2]["factor_of_safety"] > 1


def test_flow_time_and_a_job_by_levels_of_format_1_still_open(tmp_path):
    """A pumped pit in Hardening Soil over undrained clay, both of weight 20. Never write this file again."""
    results = fem.open_results(STRUCTURES.with_name("format-1-water.npz"))
    start, dig, design = (results.stage(name) for name in ("in situ", "dig", "design"))
    assert [start.at(field, (8, -6)) for field in ("pore_pressure", "syy")] == pytest.approx([50, -70], rel=1e-3)
    assert -2 < dig.at("head", (4, -6)) < -1 and dig.summary()["time"] > 0
    assert design.structure("wall")["moment"] == pytest.approx(1.35 * dig.structure("wall")["moment"], abs=1e-3)
    assert "house" in dig.summary()["buildings"]
    results.write(tmp_path)
    assert {"02-flow_net", "settlement_history", "profile-wall"} <= {path.stem for path in tmp_path.glob("*.png")}


def test_a_slice_of_format_1_still_opens():
    """A block of 4 by 4 and weight 20, under a step of 2 by 1 on half of its thickness. Never write this file again."""
    stage = fem.open_results(STRUCTURES.with_name("format-1-slice.npz")).stage()
    assert stage.summary()["reactions"]["base"]["y"] == pytest.approx(20 * (16 + 2 / 2))
    assert stage.section(0.25).at("uy", (1, 5)) == stage.at("uy", (1, 5, 0.25)) < 0


BROKEN_RULES = {
    "a field's constraint": {"materials.soil.young": -5.0},
    "a table's own check": {"materials.soil.dilation": 45.0},
    "a bend that does not fit": {"cables.anchor.line": [[4, -2], [8, -2], [9, -5]], "cables.anchor.bend_radius": 99},
    "an unknown key": {"beams.wall.colour": "red"},
    "a reference": {"cables.anchor.head": "no such beam"},
    "the sequence": {"stages.dig.initial": "gravity"},
}


def test_a_model_that_breaks_every_kind_of_rule_opens_whole(tmp_path):
    broken = {key: value for changes in BROKEN_RULES.values() for key, value in changes.items()}
    saved = rewritten(STRUCTURES, tmp_path / "old.npz", broken)
    for changes in BROKEN_RULES.values():
        with pytest.raises(fem.InputError):
            fem.Model(**edited(saved["model"], changes))
    results = fem.open_results(tmp_path / "old.npz")
    assert results.summary() == saved["summary"]
    top = saved["summary"]["stages"][1]["points"]["top"]
    assert results.stage("dig").summary()["points"]["top"] == pytest.approx(top | {"excess_pore_pressure": 0})
    results.write(tmp_path / "out")
    assert "no such beam" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert fem.open_results(tmp_path / "out").summary() == saved["summary"]


def test_an_old_study_that_define_refuses_opens_whole(tmp_path):
    changes = {"supports.extra": dict(point=[0, 0], fix=["x"]), "tunnel.lining.poisson": 0.6}
    saved = rewritten(TUNNEL, tmp_path / "old.npz", changes)
    with pytest.raises(fem.InputError, match="makes its own"):
        fem.Model(**edited(saved["model"], {"supports.extra": changes["supports.extra"]}))
    results = fem.open_results(tmp_path / "old.npz")
    assert results.summary() == saved["summary"]
    assert "crown" in results.stage().summary()["points"]
    assert results.plot("settlement").lines
    assert "linings" in [text.get_text() for text in results.plot("model").get_legend().get_texts()]


def test_an_old_study_that_can_no_longer_be_expanded_or_assessed_opens(tmp_path, monkeypatch):
    monkeypatch.setattr(Tunnel, "tables", refuse)
    monkeypatch.setattr(Tunnel, "assess", refuse)
    with pytest.warns(fem.AnalysisWarning) as caught:
        results = fem.open_results(TUNNEL)
    assert "its own plots are left out" in str(caught[-1].message)
    results.write(tmp_path)
    assert "trough" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert fem.open_results(tmp_path).summary() == archive.read(TUNNEL)["summary"]


@pytest.mark.parametrize(("tables", "cause"), [(refuse, "a later rule"), (lambda *_: {"regions": {}}, "other regions")])
def test_an_old_study_whose_structures_and_points_are_dropped_says_so(monkeypatch, tables, cause):
    monkeypatch.setattr(Tunnel, "tables", tables)
    with pytest.warns(fem.AnalysisWarning, match=f"points are left out.*{cause}"):
        results = fem.open_results(TUNNEL)
    assert "crown" not in results.stage().summary()["points"]
    assert "crown" in results.summary()["stages"][-1]["points"]


@pytest.mark.filterwarnings("error")
def test_an_old_study_that_can_be_rebuilt_opens_without_a_warning():
    assert "crown" in fem.open_results(TUNNEL).stage().summary()["points"]


def test_a_new_file_does_not_need_its_study_to_be_expanded(tmp_path, monkeypatch):
    tunnel = dict(soil="soil", depth=10, diameter=4, lining=dict(thickness=0.2, young=3e7))
    solved = fem.Model(materials=dict(soil=ELASTIC), tunnel=tunnel, mesh=dict(size=1)).solve()
    solved.save(tmp_path / "new.npz")
    monkeypatch.setattr(Tunnel, "tables", refuse)
    results = fem.open_results(tmp_path / "new.npz")
    assert results.stage().summary() == solved.stage().summary()
    assert "linings" in [text.get_text() for text in results.plot("model").get_legend().get_texts()]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_restoring_a_model_gives_what_validating_it_gave(path):
    table = fem.load(path)._data.table
    again = restored(ModelFile, as_saved(table))
    assert again == table
    assert as_saved(again) == as_saved(table)


def test_a_default_with_a_unit_is_restored_in_the_models_units():
    data = as_saved(fem.load(EXAMPLES / "wall.toml")._data.table) | {"units": "US"}
    data["wall"].pop("straps", None)
    assert restored(ModelFile, data).wall.straps.width == pytest.approx(0.05 / 0.3048)


def test_a_bored_tunnel_with_a_design_stage_of_the_second_release_opens_whole(tmp_path):
    path = Path(__file__).parent / "format-1-design.npz"
    results, saved = fem.open_results(path), archive.read(path)["summary"]
    assert results.summary() == saved
    bore = results.stage("bore").summary()
    assert bore["beams"] == saved["stages"][1]["beams"]
    assert bore["trough"]["tunnels"][0]["volume_loss"] == pytest.approx(0.003, rel=0.01)
    assert bore["trough"]["tunnels"][0]["trough_factor"] == 0.4
    results.write(tmp_path)
    assert (tmp_path / "profile-lining.png").exists()


def assert_within(saved, found):
    """Every saved value is there, and is the same."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_within(value, found[key])
    elif isinstance(saved, list):
        assert len(saved) == len(found)
        for value, other in zip(saved, found, strict=True):
            assert_within(value, other)
    else:
        assert found == (pytest.approx(saved, rel=1e-9, abs=1e-9) if isinstance(saved, float) else saved)


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("format-1*.npz")), ids=lambda path: path.stem)
def test_the_records_of_format_1_give_the_summary_that_was_saved_with_them(path, tmp_path):
    """Points and troughs are worked out from the fields, by rules that may since have been corrected."""
    results = fem.open_results(path)
    results.save(tmp_path / "again.npz")
    for opened in (results, fem.open_results(tmp_path / "again.npz")):
        for saved, stage in zip(archive.read(path)["summary"]["stages"], opened.stages, strict=True):
            assert_within({k: v for k, v in saved.items() if k not in ("points", "trough")}, stage.summary())
