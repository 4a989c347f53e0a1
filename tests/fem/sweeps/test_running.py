"""Sweeps with real processes."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
from support import CONSTRAINED, ROOT, YOUNG, block, box, coulomb

import fem
from fem.cli import main
from fem.sweeps import cluster, worker

ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
KEY = "materials.soil.young"
SETTLEMENT = -20 * 10**2 / (2 * CONSTRAINED)
MESH = """$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 1 "ground"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 10 0 0\n3 10 10 0\n4 0 10 0\n$EndNodes\n$Elements\n1\n1 3 2 1 1 1 2 3 4\n$EndElements\n"""
MODEL = """
materials.soil = { model = "elastic", unit_weight = 20, young = 5e4, poisson = 0.3 }
regions.ground.material = "soil"
mesh.file = "site.msh"
points.top = [0, 10]
stages = [{ name = "load" }]
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "site.msh").write_text(MESH)
    (tmp_path / "site.toml").write_text(MODEL)
    return tmp_path / "site.toml"


@contextmanager
def python(*arguments, **options):
    with subprocess.Popen([sys.executable, *map(str, arguments)], env=ENVIRONMENT, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_the_command_writes_a_table_and_resumes(file, tmp_path, capsys):
    out = tmp_path / "out"

    def run(values, *more):
        return main(["sweep", str(file), "--set", f"{KEY}={values}", "--out", str(out), "--workers", "1", *more])

    assert run("5e4,100 MPa,-1") == 0
    rows = list(csv.DictReader((out / "sweep.csv").read_text("utf-8-sig").splitlines()))
    assert [row["status"] for row in rows] == ["converged", "converged", "invalid"]
    assert [float(row["stages.load.points.top.uy"]) for row in rows[:2]] == pytest.approx([SETTLEMENT, SETTLEMENT / 2])
    assert KEY in rows[2]["cause"] and (out / "sweep.png").exists()

    assert run("5e4", "--output", "top.uyy") == 2
    assert "Did you mean 'top.uy'" in capsys.readouterr().err and not (out / "sweep.csv").exists()
    assert run("100 MPa,50000", "--output", "top.uy") == 0
    assert "2 from an earlier run" in capsys.readouterr().out

    (out / "sweep.csv").write_text("mine")
    assert run("5e4") == 2
    assert (out / "sweep.csv").read_text() == "mine"


def test_drawings_count_by_their_content_whatever_their_names(tmp_path):
    ezdxf = pytest.importorskip("ezdxf")

    def draw(name, height):
        drawing = ezdxf.new(units=ezdxf.units.MM)
        drawing.modelspace().add_lwpolyline(box(0, 0, 10_000, 1000 * height), close=True)
        drawing.saveas(tmp_path / name)

    def run():
        grid = {"regions.ground.dxf.file": ["a.dxf", "b.dxf.old", "absent.dxf"]}
        table = fem.sweep(tmp_path / "site.toml", grid, outputs="top.uy", out=tmp_path / "out", workers=1)
        assert "regions.ground.dxf.file: absent.dxf cannot be read" in table.rows[2]["cause"]
        return [row[table.outputs[0]] / SETTLEMENT for row in table.rows[:2]], table.reused

    text = MODEL.replace('mesh.file = "site.msh"', 'regions.ground.dxf = { file = "a.dxf", layer = "0" }')
    (tmp_path / "site.toml").write_text(text)
    draw("a.dxf", 10)
    draw("b.dxf.old", 20)
    # At a level y, ground of height h settles in proportion to 2 h y - y^2.
    assert run() == (pytest.approx([1, 3]), 0)
    draw("b.dxf.old", 30)
    assert run() == (pytest.approx([1, 5]), 1)


def test_samples_give_a_probability_for_each_point_of_a_grid():
    model = block(points=dict(top=[5, 10]))
    samples, fail = {KEY: f"uniform({YOUNG / 2}, {1.5 * YOUNG})"}, f"top.uy<{SETTLEMENT}"
    table = fem.sweep(model, {"materials.soil.unit_weight": [20, 1]}, samples=samples, count=10, fail=fail, workers=2)
    assert [probability.estimate for probability in table.probabilities.values()] == [0.5, 0]
    assert "95% interval" in str(table)


def test_a_killed_case_is_retried_once_and_a_collapse_is_a_row(monkeypatch):
    tries, solve = [], worker.Worker.solve

    def dying(self, job):
        tries.append(cohesion := job.source["materials"]["soil"]["cohesion"])
        if cohesion == 600 or tries == [500]:
            self._process.kill()
        return solve(self, job)

    monkeypatch.setattr(worker.Worker, "solve", dying)
    model = block(coulomb(10, 0), supports=dict(base=dict(line=[[0, 0], [10, 0]], fix=["x", "y"])))
    rows = fem.sweep(model, {"materials.soil.cohesion": [500, 600, 5]}, workers=1).rows
    assert tries == [500, 600, 5, 500, 600]
    assert [(row["status"], row["failed"]) for row in rows] == [
        ("converged", False),
        ("killed", None),
        ("collapsed", True),
    ]


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
def test_a_stopped_script_keeps_its_cases_and_leaves_no_worker(file, tmp_path, ending):
    script, out = tmp_path / "script.py", tmp_path / "out"
    script.write_text(
        "import signal, fem\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"fem.sweep({str(file)!r}, {{{KEY!r}: range(10_000, 20_000)}}, out={str(out)!r}, workers=1)"
    )
    with python(script, stderr=subprocess.PIPE) as process:
        until(lambda: len(list(out.glob(".*/*.json"))) >= 2 or process.poll())
        process.send_signal(getattr(signal, ending))
        process.communicate(timeout=20)  # a worker that lived on would hold the pipe open
    assert not (out / "sweep.csv").exists()
    assert fem.sweep(file, {KEY: [10_000, 10_001]}, out=out).reused == 2


def on_loopback(card):
    return "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", card


@pytest.mark.slow
def test_on_a_dask_cluster(file, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    from distributed import Client

    card, quiet = tmp_path / "scheduler.json", dict(stderr=subprocess.DEVNULL, cwd=tmp_path)
    local = on_loopback(card)
    with ExitStack() as stack:
        without_terrafem = "import sys; sys.modules['fem'] = None; from dask.__main__ import main; main()"
        stack.enter_context(python("-c", without_terrafem, "scheduler", "--port", "0", *local, **quiet))
        command = "-m", "dask", "worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path, *local
        doomed, _ = (stack.enter_context(python(*command, **quiet)) for _ in range(2))
        until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        submit = cluster.Cluster.submit

        def submit_and_lose_things(self, job, keep):
            (tmp_path / "site.msh").unlink(missing_ok=True)  # as on a machine with its own disk
            if job.source["materials"]["soil"]["young"] == 4 * YOUNG:
                doomed.kill()
            return submit(self, job, keep)

        monkeypatch.setattr(cluster.Cluster, "submit", submit_and_lose_things)
        table = fem.sweep(file, {KEY: [YOUNG, 2 * YOUNG, -1, 4 * YOUNG]}, scheduler=address, outputs="top.uy")
        assert [row[table.outputs[0]] for row in table.rows] == pytest.approx(
            [SETTLEMENT, SETTLEMENT / 2, None, SETTLEMENT / 4]
        )
        monkeypatch.setattr(cluster, "solver_hash", lambda: "another")
        with pytest.raises(fem.InputError, match="another version"):
            fem.sweep(block(), {KEY: [YOUNG]}, scheduler=address)
        with Client(address) as client:
            client.run(lambda: delattr(__import__("sys").modules["fem.sweeps.store"], "solver_hash"))
        with pytest.raises(fem.InputError, match=r"cannot load terrafem \(AttributeError"):
            fem.sweep(block(), {KEY: [YOUNG]}, scheduler=address)


@pytest.mark.slow
def test_a_scheduler_that_goes_between_cases_is_reported(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    card = tmp_path / "scheduler.json"
    with python("-m", "dask", "scheduler", "--port", "0", *on_loopback(card), stderr=subprocess.DEVNULL) as scheduler:
        until(lambda: card.exists() and card.read_text().endswith("}"))
        width = cluster.Cluster.width

        def width_when_it_has_gone(self):
            scheduler.kill()
            until(lambda: self._client.scheduler is None)
            return width(self)

        monkeypatch.setattr(cluster, "PATIENCE", 3)
        monkeypatch.setattr(cluster.Cluster, "width", width_when_it_has_gone)
        with pytest.raises(fem.InputError, match="connection to it was lost"):
            fem.sweep(block(), {KEY: [YOUNG]}, scheduler=json.loads(card.read_text())["address"])
