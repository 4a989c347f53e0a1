import gmsh
import numpy as np
import pytest

from meshes.mesh import MeshError
from meshes.msh import read

GROUPS = [(2, [1, 2], 3, "soil"), (2, [2], 7, ""), (1, [1, 5], 3, "soil"), (1, [1], 4, "")]


@pytest.fixture
def write(tmp_path):
    """Save a unit square of quadrilaterals, drawn clockwise, beside a 2 by 1 rectangle of triangles."""

    def write(version=4.1, binary=0, order=1, groups=GROUPS, tilt=0, solid=False, save_all=0, parametric=0):
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            options = {"General.Terminal": 0, "Mesh.MshFileVersion": version, "Mesh.Binary": binary}
            options["Mesh.SaveParametric"] = parametric
            for name, value in (options | {"Mesh.ElementOrder": order, "Mesh.SaveAll": save_all}).items():
                gmsh.option.setNumber(name, value)
            geo = gmsh.model.geo
            for x, y in [(0, 0), (1, 0), (1, 1), (0, 1), (3, 0), (3, 1)]:
                geo.addPoint(x, y, 5 + tilt * y, 0.5)
            for ends in [(1, 2), (2, 3), (3, 4), (4, 1), (2, 5), (5, 6), (6, 3)]:
                geo.addLine(*ends)
            for loop in ([-4, -3, -2, -1], [5, 6, 7, -2]):
                geo.addPlaneSurface([geo.addCurveLoop(loop)])
            geo.mesh.setRecombine(2, 1)
            if solid:
                geo.extrude([(2, 2)], 0, 0, 1)
            geo.synchronize()
            for group in groups:
                gmsh.model.addPhysicalGroup(*group)
            gmsh.model.mesh.generate(3 if solid else 2)
            gmsh.write(str(tmp_path / "site.msh"))
        finally:
            gmsh.finalize()
        return tmp_path / "site.msh"

    return write


@pytest.mark.parametrize("version", [2.2, 4.1])
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize(("order", "shapes"), [(1, ["q4", "t3"]), (2, ["q8", "t6"])])
def test_every_format_gives_the_same_groups(write, capfd, version, binary, order, shapes):
    mesh = read(write(version, binary, order))
    assert [block.shape for block in mesh.blocks] == shapes
    assert mesh.regions == ("soil", "7")
    assert np.bincount(mesh.cell_region, mesh.areas) == pytest.approx([1, 2])
    spans = {name: np.abs(np.diff(mesh.nodes[pairs, 0])).sum() for name, pairs in mesh.lines.items()}
    assert spans == pytest.approx({"soil": 3, "4": 1})
    assert len(mesh.nodes) == mesh.edges.nodes.max() + 1 == len(np.unique(mesh.edges.nodes))
    assert capfd.readouterr() == ("", "")


def test_a_second_section_of_cells_is_not_dropped(tmp_path):
    head = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n"
    lower, upper = (f"$Elements\n1\n{cell}\n$EndElements\n" for cell in ("1 2 2 1 1 1 2 3", "2 2 2 1 1 1 3 4"))
    (path := tmp_path / "site.msh").write_text(head + lower + head + lower)
    assert read(path).areas.tolist() == [0.5]
    path.write_text(head + lower + upper)
    with pytest.raises(MeshError, match=r"several \$Elements"):
        read(path)


def test_ungrouped_points_and_curves_are_ignored(write):
    assert set(read(write(save_all=1)).lines) == {"soil", "4"}


@pytest.mark.parametrize("version", [2.2, 4.1])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        (dict(groups=GROUPS[2:]), "no triangles"),
        (dict(tilt=1), "not flat"),
        (dict(parametric=1), "SaveParametric"),
        (dict(order=3), "not supported"),
        (dict(solid=True, groups=[(3, [1], 1, "block")]), "tetra"),
    ],
)
def test_unusable_meshes_are_refused(write, version, options, message):
    with pytest.raises(MeshError, match=message) as caught:
        read(write(version, **options))
    assert caught.value.key == "mesh.file"


@pytest.mark.parametrize("version", [2.2, 4.1])
@pytest.mark.parametrize("binary", [0, 1])
def test_damaged_files_are_refused_quietly(write, capfd, version, binary):
    path = write(version, binary)
    whole = path.read_bytes()
    nodes, cells = whole.index(b"$EndNodes"), whole.index(b"$EndElements")
    for content in (
        b"",
        b"hello",
        whole[:-40],
        whole[: nodes - 90] + whole[nodes:],
        whole[: cells - 90] + whole[cells:],
    ):
        path.write_bytes(content)
        with pytest.raises(MeshError, match=r"site\.msh"):
            read(path)
    with pytest.raises(MeshError, match="cannot read"):
        read(path.with_name("absent.msh"))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("version", [2.2, 4.1])
def test_a_file_with_no_groups_has_its_surfaces_and_curves_by_number(write, version):
    mesh = read(write(version, groups=[]))
    assert dict(zip(mesh.regions, np.bincount(mesh.cell_region, mesh.areas), strict=True)) == pytest.approx(
        {"1": 1, "2": 2}
    )
    assert mesh.nodes[mesh.lines["6"], 0] == pytest.approx(3)


def test_a_surface_that_was_left_out_of_the_groups_is_refused(write):
    with pytest.raises(MeshError, match="no physical surface"):
        read(write(4.1, groups=GROUPS[1:2], save_all=1))
