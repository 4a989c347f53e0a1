"""No answer may depend on how a mesh is numbered."""

from dataclasses import replace

import numpy as np
import pytest
from support import WEIGHTLESS, grid_mesh, last, on_mesh

import fem

SECTION = dict(axial_stiffness=2e6, bending_stiffness=4e4)
LEVEL = [[2, 6], [8, 6]]
PLACES = {"line": dict(line=LEVEL), "group": dict(group="level"), "around": dict(around="core")}


def mesh_with_a_level(shape):
    mesh = grid_mesh(range(11), range(11), shape, core=(3, 2, 7, 5))
    chain = [mesh.node_at((x, 6)) for x in range(2, 9)]
    return replace(mesh, lines=dict(level=np.column_stack([chain[:-1], chain[1:]])))


def shuffled(mesh):
    rng, block = np.random.default_rng(5), mesh.blocks[0]
    number, order = rng.permutation(len(mesh.nodes)), rng.permutation(mesh.cell_count)
    cells = fem.Cells(block.shape, number[block.nodes[order]], block.region[order])
    lines = {name: number[pairs] for name, pairs in mesh.lines.items()}
    return fem.Mesh(mesh.nodes[np.argsort(number)], (cells,), mesh.regions, lines)


def structures(place):
    return {
        "beam": dict(beams=dict(it=SECTION | place), loads=dict(on=dict(beam="it", pressure=30))),
        "lining": dict(linings=dict(it=dict(thickness=0.2, young=2e7) | place)),
        "joint": dict(interfaces=dict(it=dict(friction=35, cohesion=50, tension=50) | place)),
        "sliding beam": dict(
            beams=dict(it=SECTION | place), interfaces=dict(by=dict(friction=35, cohesion=50) | place)
        ),
    }


@pytest.mark.parametrize("shape", ["q4", "t6"])
@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("kind", structures({}))
def test_shuffling_nodes_and_cells_changes_no_force(shape, place, kind):
    mesh, tables = mesh_with_a_level(shape), structures(PLACES[place])[kind]
    tables["loads"] = tables.get("loads", {}) | dict(top=dict(line=[[1, 10], [4, 10]], traction=dict(x=3, y=-40, z=9)))
    first, second = (last(on_mesh(each, **tables)) for each in (mesh, shuffled(mesh)))
    compared = [table for table in ("reactions", "beams", "linings", "interfaces") if table in first]
    assert len(compared) > 1
    for table in compared:
        for name, values in first[table].items():
            assert second[table][name] == pytest.approx(values, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize("place", ["line", "group"])
def test_a_pressure_pushes_to_the_right_of_the_whole_beam(place):
    model = on_mesh(shuffled(mesh_with_a_level("q8")), WEIGHTLESS, **structures(PLACES[place])["beam"])
    assert last(model)["reactions"]["base"]["y"] == pytest.approx(30 * 6)


def test_a_beam_on_curves_that_run_against_each_other_is_refused():
    mesh = mesh_with_a_level("q4")
    mesh.lines["level"][3:] = mesh.lines["level"][3:, ::-1].copy()
    with pytest.raises(fem.InputError, match=r"beams.it.group.*against each other"):
        on_mesh(mesh, beams=dict(it=SECTION | PLACES["group"])).check()


def test_a_list_of_pressures_needs_a_line():
    with pytest.raises(fem.InputError, match="pressure"):
        on_mesh(
            mesh_with_a_level("q4"),
            beams=dict(it=SECTION | PLACES["group"]),
            loads=dict(on=dict(beam="it", pressure=[1, 2])),
        ).check()
