import json
import re
from xml.etree import ElementTree

import meshio
import pytest
from support import EXAMPLES

import fem
from fem import progress
from fem.cli import main
from fem.solvers.equilibrium import load_control

TUNNEL = (EXAMPLES / "tunnel.toml").read_text() + "\n[mesh]\nsize = 3\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tunnel.toml").write_text(TUNNEL)
    return tmp_path


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_every_example_checks_and_the_quick_ones_run(example, folder):
    """`.ci/run` runs them all."""
    assert main(["check", str(example)]) == 0
    if example.stem not in ("footing", "nailed_cut", "slope", "soil_mix", "tunnel"):
        return
    assert main(["run", str(example)]) == 0
    assert list((folder / f"{example.stem}-results").glob("*.png"))


def test_files_hold_what_a_script_gets(folder):
    assert main(["run", "tunnel.toml", "--out", "out", "--no-report"]) == 0
    summary = json.loads((folder / "out/summary.json").read_text())
    assert summary == fem.load("tunnel.toml").solve().summary()
    assert not list(folder.glob("out/*.png"))
    start, dug = (
        meshio.read(folder / "out" / item.get("file")) for item in ElementTree.parse("out/stages.pvd").iter("DataSet")
    )
    assert len(dug.cells[0]) < len(start.cells[0])
    assert dug.point_data["displacement"][:, 1].max() == pytest.approx(summary["tunnel"]["invert"])


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("depth = 50 ", "depth = 5 ", "tunnel.depth: .*break through"),
        ('soil = "silty_sand"', 'soil = "x"', "no material"),
        ("[tunnel]", "[tunnel", "line 17"),
    ],
)
def test_bad_input_exits_2_with_the_cause(folder, capsys, command, old, new, words):
    (folder / "tunnel.toml").write_text(TUNNEL.replace(old, new, 1))
    assert main([command, "tunnel.toml"]) == 2
    assert re.match(f"error: tunnel.toml: .*{words}", capsys.readouterr().err)


def test_a_failed_stage_exits_3_and_leaves_nothing_stale(folder, monkeypatch):
    assert main(["run", "tunnel.toml", "--out", "out", "--no-report"]) == 0
    (folder / "out/notes.txt").write_text("mine")
    monkeypatch.setattr(load_control, "MAX_ITERATIONS", 0)
    assert main(["run", "tunnel.toml", "--out", "out", "--no-report", "--fresh"]) == 3
    summary = json.loads((folder / "out/summary.json").read_text())
    assert [stage["status"] for stage in summary["stages"]] == ["converged", "not_converged"]
    assert "tunnel" not in summary
    assert [path.name for path in folder.glob("out/*.vtu")] == ["00-in-situ.vtu"]
    assert (folder / "out/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["summary.json", "stages.pvd"])
def test_a_users_file_is_never_overwritten(folder, name):
    (folder / name).write_text("mine")
    assert main(["run", "tunnel.toml", "--out", ".", "--no-report"]) == 2
    assert (folder / name).read_text() == "mine"


def test_long_work_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    fem.load("tunnel.toml").solve(progress=False)
    assert "excavate" not in capsys.readouterr().err
    fem.load("tunnel.toml").solve()
    assert "excavate: 100%" in capsys.readouterr().err


def test_a_refused_model_leaves_no_drawing_of_the_last(folder):
    assert main(["check", "tunnel.toml"]) == 0
    assert (folder / "tunnel-check/mesh.png").exists()
    (folder / "tunnel.toml").write_text(TUNNEL.replace("depth = 50 ", "depth = 5 ", 1))
    assert main(["check", "tunnel.toml"]) == 2
    assert not (folder / "tunnel-check/mesh.png").exists()
