import html
import json
import re
import tomllib
import zipfile
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from matplotlib.figure import Figure
from support import ELASTIC, EXAMPLES, TOP, block, box, coulomb, slope

import fem
from fem.cli import main
from fem.results.files import archive
from fem.results.plots.catalogue import run_plots

AWKWARD = r"<script>alert(1)</script> $\frac{ & _x"


def test_a_field_along_a_line():
    distance, stress = (
        block(shape="q8").solve().stage().along("syy", [(2, 10), (2, 4), (6, 4), (6, 3), (12, 3)], count=35)
    )
    assert distance[-1] == 17
    assert stress[:-4] == pytest.approx(-20 * np.interp(distance[:-4], [0, 6, 10, 11], [0, 6, 6, 7]), abs=1e-9)
    assert np.isnan(stress[-3:]).all()


@pytest.mark.parametrize("name", ["uy", "s1", "pore_pressure", "yielded", "deformed", "mechanism", "curve"])
def test_plots_take_and_return_axes(name):
    ax = Figure().add_subplot()
    assert slope(cells=4).solve().stage().plot(name, ax) is ax
    assert ax.has_data()


@pytest.mark.parametrize("example", ["nailed_cut", "tunnel"])
def test_saved_results_reopen_without_solving(tmp_path, monkeypatch, example):
    results = fem.load(EXAMPLES / f"{example}.toml").replace({"mesh.size": 3}).solve()
    results.save(tmp_path / "saved")
    monkeypatch.setattr("fem.api.run_stages", None)
    again = fem.open_results(tmp_path / "saved")
    assert again.summary() == results.summary()
    assert again.stage(1).at("sxy", (25, 10 if example != "tunnel" else -30)) == results.stage(1).at(
        "sxy", (25, 10 if example != "tunnel" else -30)
    )
    assert run_plots(again._data).keys() == run_plots(results._data).keys()


def test_results_of_format_1_still_open():
    """A column 10 high of weight 20, with a slipping bar and a safety stage. Never write this file again."""
    results = fem.open_results(Path(__file__).parent / "format-1.npz")
    assert results.stage("weight").at("syy", (1, 5)) == pytest.approx(-100, rel=0.02)
    assert results.stage("safety").factor_of_safety == results.summary()["stages"][1]["factor_of_safety"] > 1
    assert results.stage("weight").structure("bar")["x"].max() == pytest.approx(2)


def test_a_study_of_format_1_still_opens_and_is_written(tmp_path):
    """Bang's tunnel, in ground of 130 pcf, on a coarse mesh. Never write this file again."""
    results = fem.open_results(Path(__file__).parent / "format-1-tunnel.npz")
    assert results.stage("in situ").at("syy", (60, -30)) == pytest.approx(-130 * 30)
    assert results.stage().at("uy", (0, -40)) == pytest.approx(results.summary()["tunnel"]["crown"])
    results.write(tmp_path)
    assert {"model", "settlement", "lining_thrust"} <= {path.stem for path in tmp_path.glob("*.png")}


def test_a_damaged_foreign_or_newer_file_is_refused(tmp_path, monkeypatch):
    results, path = block().solve(), tmp_path / "saved.npz"
    with pytest.raises(fem.InputError, match="no such file"):
        fem.open_results(path)
    results.save(path)
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(fem.InputError, match="not a whole file"):
        fem.open_results(path)
    with pytest.raises(fem.InputError, match="exists"):
        results.save(path)
    with monkeypatch.context() as patch:
        patch.setattr(archive, "FORMAT", 3)
        results.save(tmp_path / "newer")
    with pytest.raises(fem.InputError, match="newer"):
        fem.open_results(tmp_path / "newer")
    assert not any("pickle" in name for name in zipfile.ZipFile(tmp_path / "newer").namelist())


def test_the_report_stands_alone_and_keeps_text_as_text(tmp_path):
    tables = dict(
        title=AWKWARD,
        points={AWKWARD: [5, 10]},
        stages=[dict(name=AWKWARD)],
        materials={AWKWARD: ELASTIC | dict(young=50)},
    )
    results = block(
        regions=dict(ground=dict(material=AWKWARD)), loads=dict(p=dict(line=TOP, pressure="1 psi")), **tables
    ).solve()
    results.write(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in (page, results._repr_html_()):
        assert "<script" not in text
        assert html.escape(AWKWARD) in text
    assert all(source.startswith("data:") for source in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert (
        page.index("unusually low")
        < page.index("<img")
        < page.index("<h2>Inputs")
        < page.index(fem.__version__ + ".</p>")
    )
    assert "<td>loads.p.pressure</td><td>6.894757293</td><td>kPa</td><td>given</td>" in page
    assert "<td>materials.soil.k0</td><td>0.4285714286</td><td></td><td>default</td>" in page


def test_a_failed_run_neither_loses_the_last_results_nor_leaves_them_looking_current(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["new", "tunnel"]) == 0
    assert main(["new", "tunnel"]) == 2
    command, good = ["run", "tunnel.toml", "--out", "out", "--no-report"], Path("tunnel.toml").read_text()
    assert main(command) == 0
    Path("tunnel.toml").write_text(good.replace("depth = 50 ", "depth = 1 ", 1))
    assert [main(command), main(command)] == [2, 2]
    assert sorted(path.name for path in Path("out").iterdir()) == [".terrafem-kept", "superseded"]
    assert fem.open_results("out/superseded").converged
    Path("tunnel.toml").write_text(good)
    assert main(command) == 0
    assert not Path("out/superseded").exists()


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_schema_accepts_every_example_and_not_a_mistyped_key(example, capsys):
    assert main(["schema"]) == 0
    schema, data = json.loads(capsys.readouterr().out), tomllib.loads(example.read_text())
    jsonschema.validate(data, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(data | dict(mesh=dict(sise=1)), schema)
    assert not [warning for warning in fem.load(example).check()["warnings"] if "unusually" in warning]


@pytest.mark.parametrize(
    ("key", "value"), [("young", 50), ("young", 3e10), ("friction", 0.52), ("unit_weight", 1900), ("unit_weight", 1.9)]
)
def test_a_suspicious_magnitude_warns(key, value):
    (warning,) = block(coulomb(10, 30) | {key: value}).check()["warnings"]
    assert warning.startswith(f"materials.soil.{key} is {value:g}")


@pytest.mark.parametrize(
    ("example", "changes"),
    [
        ("slope", {"mesh.size": 1e-3}),
        ("slope", {"regions.slope.size": 1e-200}),
        ("slope", {"stages": [dict(name=str(i)) for i in range(1001)]}),
        ("tunnel", {"mesh.size": 1e-4}),
        ("wall", {"wall.lift": 1e-6}),
        ("wall", {"mesh.size": 1e-4}),
        ("soil_mix", {"mesh.size": 1e-5}),
    ],
)
def test_an_enormous_model_is_refused_before_meshing(example, changes):
    with pytest.raises(fem.InputError, match="the limit is"):
        fem.load(EXAMPLES / f"{example}.toml").replace(changes).check()


def test_survey_coordinates_and_an_untidy_polygon_change_nothing():
    def run(east, north, untidy):
        polygon = np.array([[0, 0], [32, 0], [12, 10], [0, 10]]) + np.array([east, north])
        model = slope(
            points=dict(crest=[east + 12, north + 10]), water=dict(table=[[east, north + 4], [east + 32, north]])
        )
        stages = (
            model.replace({"regions.slope.polygon": polygon[[0, 3, 3, 2, 1, 0]] if untidy else polygon})
            .solve()
            .summary()["stages"]
        )
        return stages[0]["points"]["crest"]["syy"], stages[1]["factor_of_safety"]

    assert run(512345.6, 6123456.7, True) == pytest.approx(run(0, 0, False), rel=2e-3, abs=0.05)


def test_regions_come_from_a_drawing(tmp_path):
    import ezdxf

    drawing = ezdxf.new(units=ezdxf.units.MM)
    drawing.modelspace().add_lwpolyline(box(0, 0, 4000, 3000), close=True, dxfattribs={"layer": "Clay"})
    drawing.saveas(tmp_path / "site.dxf")
    material = "\n".join(f"{key} = {value!r}" for key, value in ELASTIC.items())
    region = 'material = "clay"\ndxf = { file = "site.dxf", layer = "clay" }'
    (tmp_path / "site.toml").write_text(f"[materials.clay]\n{material}\n[regions.a]\n{region}\n[mesh]\nsize = 1")
    fem.load(tmp_path / "site.toml").replace({"title": "copy"}).solve().save(tmp_path / "saved")
    (tmp_path / "site.dxf").unlink()
    assert fem.open_results(tmp_path / "saved").summary()["stages"][0]["reactions"]["base"]["y"] == pytest.approx(240)


@pytest.mark.parametrize(("units", "width", "across"), [(4, 40, "0.04 m"), (0, 4e4, "4e+04 m"), (6, 40, None)])
def test_a_drawing_to_the_wrong_scale_warns(tmp_path, units, width, across):
    import ezdxf

    drawing = ezdxf.new(units=units)
    drawing.modelspace().add_lwpolyline(box(0, 0, width, width / 2), close=True)
    drawing.saveas(tmp_path / "site.dxf")
    region = dict(material="clay", dxf=dict(file=str(tmp_path / "site.dxf"), layer="0"))
    notes = fem.Model(materials=dict(clay=ELASTIC), regions=dict(site=region)).check()["warnings"]
    assert [across in note and "regions.site.dxf" in note for note in notes] == ([True] if across else [])


def test_the_movements_of_a_safety_stage_come_with_a_warning():
    built, limit = slope(cells=4).solve().stages
    for ask in (lambda s: s.at("ux", (5, 5)), lambda s: s.along("uy", [(1, 1), (5, 5)]), lambda s: s.surface()):
        with pytest.warns(fem.AnalysisWarning, match="means nothing") as caught:
            ask(built), ask(limit), limit.at("sxx", (5, 5))
        assert [warning.filename for warning in caught] == [__file__]
    assert limit.plot("ux", Figure().add_subplot()).get_title() == "safety, at the limit"


@pytest.mark.parametrize(
    ("ask", "key"),
    [
        (lambda stage: stage.at("ux", ("5 m", 5)), "points"),
        (lambda stage: stage.at("ux", (np.nan, 5)), "points"),
        (lambda stage: stage.along("ux", (5, 5)), "line"),
        (lambda stage: stage.along("ux", TOP, count=0), "count"),
    ],
)
def test_a_bad_place_is_named(ask, key):
    with pytest.raises(fem.InputError, match=f"^{key}:"):
        ask(block().solve().stage())


def test_the_report_lists_what_was_used(tmp_path):
    block(
        water=dict(table=[[0, 5]], unit_weight=10),
        springs=dict(bed=dict(line=TOP, table=[[-1, -10], [0, 0]])),
        stages=[dict(name="wet"), dict(name="drained", water=dict(table=[]))],
    ).solve().write(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<td>springs.bed.table</td><td>[[-1, -10], [0, 0]]</td><td>m, kPa</td>" in page
    assert "<td>stages[1].water.table</td><td>[]</td>" in page
    assert "<td>9.81</td>" not in page
