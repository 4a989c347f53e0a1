"""Every kind of structure has a record that the solver, the summary and the plots agree with."""

import matplotlib
import numpy as np
import pytest
from jobs import Job
from matplotlib.figure import Figure

import fem
from fem.api import data_of
from fem.model.definition import STRUCTURES
from fem.results.units import structure_unit
from materials.base.units import SYSTEMS

matplotlib.use("agg")
EACH_KIND = pytest.mark.parametrize("table", STRUCTURES)


def test_the_solver_builds_every_kind():
    domain = data_of(fem.Model(**Job().tables())).construction()[0].domain
    assert sorted(each.table for each in domain.structures) == sorted(STRUCTURES), "add it to `Domain.structures`"


@EACH_KIND
def test_what_a_kind_lists_is_what_it_reports(table):
    kind, reported = STRUCTURES[table], set()
    for analysis in ("plane_strain", "generalized_plane_strain", "axisymmetric"):
        stage = fem.Model(**Job("elastic", table, analysis=analysis).tables()).solve().stage()
        reported |= stage.structure("structure").keys() - {"x", "y", "broken"}
    assert reported == {*kind.forces, *kind.displacements}
    assert {*kind.capacities, *kind.diagrams} <= kind.forces.keys()
    assert all(structure_unit(table, quantity, SYSTEMS["US"]) for quantity in reported)
    structure = getattr(data_of(fem.Model(**Job("elastic", table).tables())).definition, table)["structure"]
    assert set(kind.capacities.values()) <= type(structure).model_fields.keys()


@pytest.mark.slow
@EACH_KIND
def test_a_kind_is_drawn_and_has_its_tables(table, tmp_path):
    kind, results = STRUCTURES[table], fem.Model(**Job("elastic", table).tables()).solve()
    legend = [text.get_text() for text in results.plot("model", Figure().add_subplot()).get_legend().get_texts()]
    assert (table in legend) == (kind.line is not None)
    for force in kind.diagrams[:1]:
        assert force in results.stage().plot(f"{table}.{force}", Figure().add_subplot()).get_title()
    results.write(tmp_path)
    assert ">structure<" in (tmp_path / "report.html").read_text("utf-8") or kind.has_profile
    assert any("structure" in path.name + path.read_text("utf-8") for path in tmp_path.glob("table-*.csv"))


@EACH_KIND
def test_a_slice_takes_a_kind_or_refuses_it_by_name(table):
    tables = Job("elastic", table, analysis="slice").tables()
    if STRUCTURES[table].instead_in_slice is None:
        assert fem.Model(**tables).solve().converged
    else:
        with pytest.raises(fem.InputError, match=f"a slice does not support {table}"):
            fem.Model(**tables)


@EACH_KIND
def test_a_kind_whose_line_leaves_the_ground_is_refused_or_is_whole(table):
    tables = Job("elastic", table).tables()
    structure = tables[table]["structure"]
    if "line" not in structure:
        assert STRUCTURES[table].line is None
        return
    (x0, y0), *_, (x1, y1) = structure["line"]
    end = [x0 + 9 * (x1 - x0), y0 + 9 * (y1 - y0)]
    tables[table]["structure"] = structure | dict(line=[[x0, y0], end])
    try:
        found = fem.Model(**tables).solve().stage().structure("structure")
    except fem.InputError as error:
        assert "structure" in error.key or table in error.key
    else:
        assert np.hypot(found["x"] - x0, found["y"] - y0).max() > 4 * np.hypot(x1 - x0, y1 - y0)
