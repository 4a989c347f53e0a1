"""A stage that is taken from an earlier run has the digits of a fresh one, and is never stale."""

import copy
import json
import random
import re
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from jobs import Job, covering
from support import ELASTIC, EXAMPLES, ROOT, box, coulomb, types_within

import fem
from fem.api import data_of
from fem.cli import main
from fem.fingerprints import fingerprint
from fem.model.definition import Definition
from fem.model.phases import phases
from fem.results.files.store import FOLDER
from fem.results.plots.gallery import Picture
from fem.solvers import reuse, sequence
from fem.sweeps import solving
from materials.base.tables import Table

ROAD = dict(line=[[8, 0], [12, 0]], pressure=10.0)


def propped_dig():
    """Later stages add a prop, a load and a stiffer soil, and a side branch lies between."""
    clay = coulomb(15, 25, drainage="undrained", permeability="1e-7 m/s")
    return dict(
        materials=dict(clay=clay, grout=ELASTIC | dict(young=9e5, permeability="1e-9 m/s")),
        regions=dict(
            ground=dict(material="clay", polygon=box(0, -10, 16, 0)),
            pit=dict(material="clay", polygon=box(0, -3, 4, 0)),
        ),
        mesh=dict(size=2.0, element="t6"),
        water=dict(table=[[0, -4.0]]),
        beams=dict(wall=dict(line=[[4, 0], [4, -6]], thickness=0.4, young=3e7)),
        cables=dict(
            nail=dict(
                line=[[4, -1], [11, -3]],
                head="wall",
                free_length=3.0,
                young=2e8,
                area=5e-4,
                spacing=1.5,
                pretension=20.0,
            )
        ),
        loads=dict(road=ROAD),
        points=dict(behind=[6, -0.5]),
        stages=[
            dict(name="start", initial="k0"),
            dict(name="wall", add=["wall"], reset=True),
            dict(name="dig", remove=["pit"], relax=0.5),
            dict(name="nail", add=["nail"]),
            dict(name="check", design="DA2"),
            dict(name="road", add=["road"], duration="5 days", materials=dict(ground="grout")),
            dict(name="wait", duration="20 days"),
        ],
    )


def digits(results):
    """All that a run gives, but for the marks of reuse."""
    summary = copy.deepcopy(results.summary())
    for stage in summary["stages"]:
        del stage["reused"]
    stages = [stage for stage in results.stages if stage.status == "converged"]
    return json.dumps(summary), [fingerprint(data_of(stage).record.fields) for stage in stages]


def reused(results):
    return [stage["name"] for stage in results.summary()["stages"] if stage["reused"]]


def solve(tables, folder=None):
    return fem.Model(**tables).solve(progress=False, reuse=folder)


def _tables_in(field):
    return [kind for kind in types_within(field.annotation) if type(kind) is type(Table) and issubclass(kind, Table)]


def changes_of(table):
    """For each key of a table and of those within it: its path, and two values of the table that differ only there."""
    blank = table.model_construct(**dict.fromkeys(table.model_fields))
    for name, field in table.model_fields.items():
        yield (name,), *(blank.model_copy(update={name: value}) for value in ("one", "other"))
        for inner in _tables_in(field):
            for path, *values in changes_of(inner):
                yield (name, *path), *(blank.model_copy(update={name: value}) for value in values)


def test_every_key_of_the_schema_changes_the_last_stages_fingerprint(monkeypatch):
    # The values are not valid, so nothing may be built from them. The edits below are valid, and are solved.
    monkeypatch.setattr(reuse, "_looked_ahead", lambda *given: None)
    monkeypatch.setattr(reuse, "analysis_of", lambda model: None)
    model = data_of(fem.Model(**propped_dig())).definition
    *earlier, last = phases(model)
    force = SimpleNamespace(forces=lambda phase: 0)

    def key_with(table, value):
        changed, phase = model, last
        if table == "stages":
            whole = value.model_copy(update={"name": value.name or "last"})
            phase = replace(last, stage=whole)
        elif table == "safety":  # the solver sees it as one more stage
            phase = replace(last, stage=last.stage.model_copy(update={"safety": value}))
        elif table in reuse.WHILE_PRESENT:
            changed = model.model_copy(update={table: dict.fromkeys(getattr(model, table), value)})
        else:
            changed = model.model_copy(update={table: value})
        construction = SimpleNamespace(
            model=changed, phases=[*earlier, phase], domain=SimpleNamespace(mesh=None), loads=dict(road=force)
        )
        return list(reuse.fingerprints(construction).values())[-1]

    unseen, tried = [], 0
    for path, one, other in changes_of(Definition):
        table = path[0]
        if len(path) > 1 or not _tables_in(Definition.model_fields[table]):
            tried += 1
            if key_with(table, getattr(one, table)) == key_with(table, getattr(other, table)):
                unseen.append(".".join(path))
    assert tried > 300
    assert unseen == ["title"]


def numbers_in(value, path=()):
    if isinstance(value, dict | list):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers_in(member, (*path, key))
    elif isinstance(value, int | float) and "polygon" not in path:
        yield path


def edited(tables, path):
    tables = holder = copy.deepcopy(tables)
    for key in path[:-1]:
        holder = holder[key]
    value = holder[path[-1]]
    holder[path[-1]] = not value if isinstance(value, bool) else value * 0.9
    return tables


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kept")
    solve(propped_dig(), folder)
    return folder


@pytest.fixture
def folder(kept, tmp_path):
    return shutil.copytree(kept, tmp_path / "kept")


LEAVES = [path for path in numbers_in(propped_dig()) if "line" not in path]
QUICK = random.Random(1).sample(LEAVES, 3)


@pytest.mark.parametrize(
    "path", [pytest.param(p, marks=() if p in QUICK else pytest.mark.slow, id=".".join(map(str, p))) for p in LEAVES]
)
def test_any_edit_gives_the_digits_of_a_fresh_run(path, folder):
    tables = edited(propped_dig(), path)
    assert digits(solve(tables, folder)) == digits(solve(tables))


@pytest.mark.parametrize(
    ("changes", "taken"),
    [
        ({"title": "Another"}, 7),
        ({"stages[6].duration": "30 days"}, 6),
        ({"loads.road.pressure": 12}, 5),
        ({"cables.nail.pretension": 30}, 3),
        ({"materials.grout.young": 8e5}, 0),
        ({"stages[5].materials": {}}, 0),  # the nail is cut to suit the stiffest soil
    ],
)
def test_only_the_stages_from_an_edit_onward_are_solved(changes, taken, folder):
    model = fem.Model(**propped_dig()).replace(changes)
    results = model.solve(reuse=folder)
    assert reused(results) == [stage["name"] for stage in propped_dig()["stages"][:taken]]
    assert digits(results) == digits(model.solve())


def solved_after_each_stage(model, folder):
    """Go on from each stage in turn, as after a kill. Returns the digits of a fresh run, and of each of those."""
    fresh = model.solve(progress=False, reuse=folder)
    files = [folder / FOLDER / f"stage-{data_of(stage).record.fingerprint}.npz" for stage in fresh.stages]
    later = []
    for first_lost in range(1, len(files)):
        for file in files[first_lost:]:
            file.unlink()
        results = model.solve(progress=False, reuse=folder)
        assert len(reused(results)) == first_lost
        later.append(digits(results))
    return digits(fresh), later


@pytest.mark.slow
@pytest.mark.parametrize("job", covering(), ids=str)
def test_every_feature_goes_on_from_a_kept_stage(job, tmp_path):
    try:
        fresh, later = solved_after_each_stage(fem.Model(**job.tables()), tmp_path)
    except fem.InputError:
        pytest.skip("these features refuse each other")
    assert later and all(each == fresh for each in later)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "changes"),
    [
        ("bored_tunnel", {"mesh.size": 3}),
        ("footing", {}),
        ("wall", {"wall.height": 5, "wall.width": 2, "mesh.size": 1}),
    ],
)
def test_an_example_goes_on_from_a_kept_stage(example, changes, tmp_path):
    fresh, later = solved_after_each_stage(fem.load(EXAMPLES / f"{example}.toml").replace(changes), tmp_path)
    assert later and all(each == fresh for each in later)


def test_a_file_that_the_model_names_is_part_of_it(tmp_path):
    import ezdxf

    def solve_with_depth(depth):
        drawing = ezdxf.new(units=6)
        drawing.modelspace().add_lwpolyline(box(0, -depth, 4, 0), close=True, dxfattribs=dict(layer="soil"))
        drawing.saveas(tmp_path / "section.dxf")
        region = dict(material="soil", dxf=dict(file=str(tmp_path / "section.dxf"), layer="soil"))
        return solve(dict(materials=dict(soil=ELASTIC), regions=dict(soil=region), mesh=dict(size=2)), tmp_path)

    assert [len(reused(solve_with_depth(depth))) for depth in (4, 4, 5)] == [0, 1, 0]


def test_another_program_takes_nothing(folder, monkeypatch):
    monkeypatch.setattr(reuse, "of_program", lambda: "another")
    assert not reused(solve(propped_dig(), folder))


def test_damaged_and_foreign_stages_are_solved_again(folder):
    whole = digits(solve(propped_dig(), folder))
    empty, cut, flipped, swapped, pickled, *sound = sorted((folder / FOLDER).glob("stage-*"))
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:2000])
    content = bytearray(flipped.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 400] = bytes([255] * 400)
    flipped.write_bytes(content)
    swapped.write_bytes(sound[0].read_bytes())
    np.savez(pickled, key=np.array([object()]))
    results = solve(propped_dig(), folder)
    assert len(reused(results)) == len(sound)
    assert digits(results) == whole


def test_a_folder_that_cannot_keep_stages_warns_and_the_run_finishes(tmp_path):
    (tmp_path / FOLDER).write_text("in the way")
    results = solve(Job("elastic").tables(), tmp_path)
    assert results.converged
    assert any("could not be kept" in warning for warning in results.warnings)


def test_a_sweep_shares_the_stages_before_what_it_varies(monkeypatch):
    solved, solve_one = [], sequence._solved
    monkeypatch.setattr(sequence, "_solved", lambda *given: solved.append(given[1].stage.name) or solve_one(*given))
    for pressure in (5, 6, 7):  # as one of its workers does
        assert (
            solving._solve(propped_dig() | dict(loads=dict(road=ROAD | dict(pressure=pressure)))).status == "converged"
        )
    assert (solved.count("dig"), solved.count("road")) == (1, 3)


FOOTING = (EXAMPLES / "footing.toml").read_text(encoding="utf-8") + "\n[mesh]\nsize = 4\n"


def run(folder, text, *flags):
    (folder / "job.toml").write_text(text, encoding="utf-8")
    status = main(["run", str(folder / "job.toml"), "--out", str(folder / "out"), *flags])
    return status, json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_the_command_draws_only_what_changed_and_writes_a_fresh_runs_pictures(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("TERRAFEM_THREADS", "1")
    drawn, draw = [], Picture.draw
    monkeypatch.setattr(Picture, "draw", lambda self: drawn.append(self) or draw(self))

    def pictures(text, *flags):
        drawn.clear()
        run(tmp_path, text, *flags)
        return len(drawn), re.findall(r'base64,[^"]+', (tmp_path / "out" / "report.html").read_text(encoding="utf-8"))

    heavier = FOOTING.replace("pressure = 100", "pressure = 120")
    (everything, first), (nothing, same) = pictures(FOOTING), pictures(FOOTING)
    assert (nothing, same) == (0, first)
    assert "Every stage was unchanged" in capsys.readouterr().out
    (some, partly), (again, fresh) = pictures(heavier), pictures(heavier, "--fresh")
    assert 0 < some < everything == again
    assert partly == fresh != first


@pytest.mark.slow
def test_ctrl_c_writes_the_report_of_what_there_is_and_the_next_run_goes_on(tmp_path, monkeypatch):
    solve_one = sequence._solved

    def interrupted(solve, phase, *rest):
        if phase.stage.name == "line":
            raise KeyboardInterrupt
        return solve_one(solve, phase, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(sequence, "_solved", interrupted)
        status, summary = run(tmp_path, FOOTING)
    assert (status, summary["interrupted"]) == (130, True)
    assert "was interrupted" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert not fem.open_results(tmp_path / "out").converged
    status, summary = run(tmp_path, FOOTING, "--no-report")
    assert (status, [stage["reused"] for stage in summary["stages"]]) == (0, [True, True, False, False])


KILLED = """import os, signal, sys
from fem.cli import main
from fem.solvers import sequence
solve = sequence._solved
sequence._solved = lambda *given: os.kill(os.getpid(), 9) if given[1].stage.name == "build" else solve(*given)
main(sys.argv[1:])
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")
def test_the_run_after_a_kill_goes_on(tmp_path):
    (tmp_path / "job.toml").write_text(FOOTING, encoding="utf-8")
    command = [sys.executable, "-c", KILLED, "run", str(tmp_path / "job.toml"), "--out", str(tmp_path / "out")]
    assert subprocess.run(command, cwd=ROOT, capture_output=True).returncode == -signal.SIGKILL
    status, summary = run(tmp_path, FOOTING, "--no-report")
    assert (status, [stage["reused"] for stage in summary["stages"]]) == (0, [True, True, True, False])
