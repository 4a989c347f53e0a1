"""Commands on a machine that refuses them something. The faults are real wherever a test can arrange that."""

import ctypes
import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

import fem
from fem.cli import main
from fem.results.files import output
from fem.results.files.folder import locked
from fem.solvers.algebra.factor import Factor

MODEL = """
materials.soil = { model = "elastic", unit_weight = 20, young = 5e4, poisson = 0.3 }
regions.ground = { material = "soil", polygon = [[0, 0], [32, 0], [12, 10], [0, 10]] }
mesh.size = 4
"""
RUN = ["run", "site.toml", "--out", "out", "--no-report"]
COMMANDS = [RUN, ["check", "site.toml", "--out", "out"], ["sweep", "site.toml", "--out", "out", "--set", "mesh.size=4"]]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits and devices")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("site.toml").write_text(MODEL)


def terrafem(*arguments, before="", **options):
    code = f"{before}\nfrom fem.cli import console; raise SystemExit(console())"
    options = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) | options
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, "-c", code, *arguments], env=environment, **options)


def obeying_permissions():
    """Root writes anywhere, unless it gives up CAP_DAC_OVERRIDE (1) by PR_CAPBSET_DROP (24)."""
    if os.geteuid() == 0:
        assert ctypes.CDLL(None).prctl(24, 1, 0, 0, 0) == 0


@on_linux
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_a_read_only_folder_is_refused_before_any_work(command):
    assert main(["check", "site.toml", "--out", "out"]) == 0
    Path("out").chmod(0o555)
    done = terrafem(*command, preexec_fn=obeying_permissions)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "error: --out: out cannot be written (Permission denied). Choose another folder.\n"


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_a_folder_in_use_is_refused_and_left_alone(command, capsys):
    assert main(RUN) == 0
    before = sorted(Path("out").iterdir())
    with locked(Path("out")):
        assert main(command) == 2
    assert "out is in use" in capsys.readouterr().err
    assert sorted(Path("out").iterdir()) == before


def test_a_refused_model_leaves_no_empty_folder():
    assert main(["run", "absent.toml", "--out", "out"]) == 2
    assert not Path("out").exists()


def test_a_disk_that_fills_keeps_the_last_results(monkeypatch, capsys):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert main(RUN) == 0
    monkeypatch.setattr(output, "write_series", full)
    assert main(RUN) == 2
    assert "Free some space" in capsys.readouterr().err
    assert sorted(os.listdir("out")) == [".terrafem-kept", "superseded"]
    assert fem.open_results("out/superseded").converged


@on_linux
def test_a_new_model_is_never_left_cut_short():
    done = terrafem("new", "slope", before="from resource import *; setrlimit(RLIMIT_FSIZE, (100, 100))")
    assert done.returncode == 2 and done.stderr.startswith("error: slope.toml: it cannot be made")
    assert not Path("slope.toml").exists()


@pytest.mark.parametrize(("command", "file"), [(RUN, "summary.json"), (COMMANDS[2], "sweep.csv")], ids=["run", "sweep"])
@pytest.mark.slow
def test_a_closed_pipe_does_not_cost_the_results(command, file):
    reading, writing = os.pipe()
    os.close(reading)
    done = terrafem(*command, stdout=writing, stderr=writing, before="import fem.progress as p; p.PATIENCE = 0")
    os.close(writing)
    assert done.returncode == 0
    assert "converged" in Path("out", file).read_text("utf-8")


@on_linux
def test_output_that_a_full_disk_lost_is_reported():
    with open("/dev/full", "w") as full:
        done = terrafem("schema", stdout=full)
    assert done.returncode == 1
    assert done.stderr.startswith("error: standard output") and done.stderr.count("\n") == 1


def test_a_lack_of_memory_in_the_factorisation_is_explained(monkeypatch, capsys):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(Factor, "__init__", exhausted)
    assert main(RUN) == 1
    assert "error: The memory ran out" in capsys.readouterr().err


@on_linux
def test_a_lack_of_memory_in_gmsh_is_explained():
    Path("site.toml").write_text(MODEL.replace("size = 4", "size = 0.05"))
    before = """
import gmsh, resource
generate = gmsh.model.mesh.generate
def starved(dimension):
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + 2**22, used + 2**22))
    generate(dimension)
gmsh.model.mesh.generate = starved
"""
    done = terrafem(*RUN, before=before)
    assert done.returncode == 1
    assert done.stderr.startswith("error: The memory ran out") and done.stderr.count("\n") == 1
