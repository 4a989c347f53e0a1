"""A series of VTU files, one for each converged stage, and the .pvd that ParaView opens."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np

from fem.results.report.findings import slug
from fem.results.stage import WATER_FIELDS, StageData

VTK_NAMES = {"q4": "quad", "q8": "quad8", "t3": "triangle", "t6": "triangle6"}
# The name of each prism, and its nodes in the order that meshio takes. It cannot read a quadratic wedge, so that is
# written as a brick with one face collapsed.
PRISM_NAMES = {
    "q4": ("hexahedron", range(8)),
    "t3": ("wedge", range(6)),
    "q8": ("hexahedron20", [0, 1, 2, 3, 8, 9, 10, 11, 4, 5, 6, 7, 12, 13, 14, 15, 16, 17, 18, 19]),
    "t6": ("hexahedron20", [0, 1, 2, 2, 6, 7, 8, 8, 3, 4, 2, 5, 9, 10, 8, 11, 12, 13, 14, 14]),
}


def write_series(stages: Sequence[StageData], folder: Path) -> None:
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for index, stage in enumerate(stages):
        if stage.record.fields is not None:
            name = f"{index:02d}-{slug(stage.name, 'stage')}.vtu"
            meshio.vtu.write(folder / name, _grid(stage))
            ElementTree.SubElement(collection, "DataSet", timestep=str(index), file=name)
    ElementTree.ElementTree(root).write(folder / "stages.pvd", encoding="utf-8", xml_declaration=True)


def _cells(shape: str, nodes: np.ndarray, in_slice: bool) -> tuple[str, np.ndarray]:
    return (PRISM_NAMES[shape][0], nodes[:, list(PRISM_NAMES[shape][1])]) if in_slice else (VTK_NAMES[shape], nodes)


def _grid(stage: StageData) -> meshio.Mesh:
    stage = stage.uncut()
    sheet, mesh = stage.sheet, stage.mesh
    blocks = [row for row in zip(mesh.blocks, sheet.cells, sheet.connectivity, strict=True) if len(row[1])]
    return meshio.Mesh(
        np.pad(mesh.nodes[sheet.nodes], ((0, 0), (0, 3 - mesh.nodes.shape[1]))),
        [_cells(block.shape, nodes, bool(stage.model.slice)) for block, _, nodes in blocks],
        point_data={
            "displacement": stage.fields.displacement[sheet.nodes],
            "stress": stage.stress,  # xx yy zz xy yz xz is ParaView's order too
            **{field: stage.nodal(field) for field in ("max_shear_strain", *WATER_FIELDS, "yielded", "crack_width")},
            **({"mechanism": stage.mechanism.displacement[sheet.nodes]} if stage.record.mechanism else {}),
        },
        cell_data={"region": [block.region[cells] for block, cells, _ in blocks]},
    )
