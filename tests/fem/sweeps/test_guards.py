"""A sweep keeps the limits of a run, and says what it assumed."""

import codecs

import pytest
from support import EXAMPLES, block

import fem
from fem.cli import main
from fem.laboratory.sheets import read_sheet
from fem.model.checks.size_limits import MAX_MESH_BYTES
from fem.sweeps import solving
from fem.sweeps.cases import mixed_units, plan
from fem.sweeps.job import Job
from fem.sweeps.store import FOLDER, Store
from fem.sweeps.values import thousands_separator
from materials.base.units import SYSTEMS

KEY = "materials.soil.young"


def test_a_mesh_file_over_the_limit_is_not_read(tmp_path, monkeypatch):
    with (tmp_path / "huge.msh").open("wb") as file:
        file.truncate(MAX_MESH_BYTES + 1)
    monkeypatch.setattr("pathlib.Path.read_bytes", lambda path: pytest.fail(f"{path} was read"))
    (row,) = fem.sweep(block(), cases=[{"mesh.data": None, "mesh.file": str(tmp_path / "huge.msh")}]).rows
    assert row["status"] == "invalid" and "larger than the limit" in row["cause"]


def test_a_lack_of_memory_is_not_blamed_on_the_input(monkeypatch):
    def misread(**_):
        try:
            raise MemoryError
        except MemoryError:
            raise fem.InputError("mesh.file", "the file is damaged", "save it again") from None

    monkeypatch.setattr(solving, "Model", misread)
    answer = solving.solve(Job({}, {}))
    assert answer.status == "killed" and "memory ran out" in answer.cause


@pytest.mark.parametrize(
    ("values", "warns"),
    [
        ([200, "300 psf"], True),
        (["200 psf", 300], True),
        (["200 psf", "3 MPa"], False),
        ([0, "300 psf"], False),
        ([200, "300 kPa"], False),
    ],
)
def test_a_unit_on_only_some_values_warns(values, warns):
    assert len(mixed_units(plan(block(), {KEY: values}, None, {}, None, 0), SYSTEMS["SI"])) == warns


def test_the_table_carries_the_warning_and_opens_in_excel_and_here(tmp_path):
    with pytest.warns(fem.AnalysisWarning, match='write "50 MPa"'):
        table = fem.sweep(block(), {KEY: [50, "60 MPa"], "title": ["Łódź"]}, out=tmp_path, workers=1)
    assert 'write "50 MPa"' in str(table)
    assert (tmp_path / "sweep.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"case,")
    columns = {column.name: column.cells for column in read_sheet(tmp_path / "sweep.csv").columns}
    assert (columns["case"], columns["title"]) == (["1", "2"], ["Łódź", "Łódź"])


def test_half_written_cases_are_cleared_and_finished_ones_kept(tmp_path):
    (tmp_path / FOLDER).mkdir()
    for name in ("a.part", "b.json"):
        (tmp_path / FOLDER / name).touch()
    Store(tmp_path).open()
    assert {path.name for path in (tmp_path / FOLDER).iterdir()} == {"README.txt", "b.json"}


def test_only_a_comma_that_looks_like_a_thousands_separator_is_suspect():
    suspect = ["1,000", "12,500 psf", "-1,250.5", "500,1,000", "250,000"]
    plain = ["100,200,300", "50,100", "0,500", "1, 500", "1,2000", "0.5,100", "[1,000]", "10,14,18"]
    assert [text for text in suspect + plain if thousands_separator(text)] == suspect


def test_the_command_warns_of_a_thousands_separator(tmp_path, capsys):
    arguments = ["--set", "tunnel.depth=1,000", "--out", str(tmp_path), "--workers", "1"]
    main(["sweep", str(EXAMPLES / "tunnel.toml"), *arguments])
    assert "1,000 is read as two values" in " ".join("".join(capsys.readouterr()).split())
