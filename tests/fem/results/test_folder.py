"""An output folder, when a command is killed at any step or another is using it."""

import os
import shutil
import subprocess
import sys
from itertools import count

import pytest
from support import ROOT

from fem.errors import InputError
from fem.results.files.folder import claimed, replacing, retire

OLD = {"summary.json": "old", "same.png": "same", "only-old.vtu": "old", "results.npz": "old"}
NEW = {"summary.json": "new", "same.png": "same", "only-new.vtu": "new", "results.npz": "new"}


def run(folder, files, retiring=True):
    with claimed(folder):
        if retiring:
            retire(folder)
        with replacing(folder) as scratch:
            for name, text in files.items():
                (scratch / name).write_text(text)


def shown(folder):
    return {path.name: path.read_text() for path in folder.glob("[!.]*") if path.is_file()}


def killed_at(step, folder, retiring, monkeypatch):
    """A copy of the folder as it stood before one of a run's changes to the disk, or None if there are fewer."""
    steps, copy = count(), folder.with_name(f"killed-{step}")

    def watched(call):
        def change(*arguments, **options):
            if next(steps) == step:
                shutil.copytree(work, copy, ignore=shutil.ignore_patterns(".terrafem-lock"))
            return call(*arguments, **options)

        return change

    work = shutil.copytree(folder, folder.with_name(f"work-{step}"))
    with monkeypatch.context() as patch:
        for name in ("rename", "replace", "unlink", "rmdir"):
            patch.setattr(os, name, watched(getattr(os, name)))
        run(work, NEW, retiring)
    return copy if copy.exists() else None


@pytest.mark.parametrize("retiring", [True, False], ids=["command", "script"])
def test_a_kill_at_any_step_loses_nothing_and_leaves_nothing(tmp_path, monkeypatch, retiring):
    run(tmp_path / "out", OLD)
    (tmp_path / "out/notes.txt").write_text("mine")
    for step in count():
        if not (folder := killed_at(step, tmp_path / "out", retiring, monkeypatch)):
            break
        if "summary.json" in shown(folder):
            assert shown(folder) in (OLD | {"notes.txt": "mine"}, NEW | {"notes.txt": "mine"}), step
        with claimed(folder):  # as a run that then fails
            retire(folder)
        assert shown(folder / "superseded") in (OLD, NEW), step
        run(folder, OLD)
        assert {path.name for path in folder.iterdir()} == {*OLD, "notes.txt", ".terrafem-files.json"}, step
    assert step > 10


def test_a_folder_is_refused_while_in_use_and_free_once_its_user_is_killed(tmp_path):
    code = (
        "import pathlib; from fem.results.files.folder import replacing\n"
        "with replacing(pathlib.Path('out')) as scratch: (scratch / 'half').touch(); print(flush=True); input()"
    )
    options = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | {"PYTHONPATH": str(ROOT)})
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, **options) as other:
        other.stdout.readline()
        with pytest.raises(InputError, match="in use"):
            run(tmp_path / "out", NEW)
        assert list(tmp_path.glob("out/.*/half"))
        other.kill()
    run(tmp_path / "out", NEW)
    assert {path.name for path in (tmp_path / "out").iterdir()} == {*NEW, ".terrafem-files.json"}
