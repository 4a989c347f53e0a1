"""A series of VTU files, one for each converged stage, and the .pvd that ParaView opens."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np

from fem.results.stage import WATER_FIELDS, StageData

VTK_NAMES = {"q4": "quad", "q8": "quad8", "t3": "triangle", "t6": "triangle6"}


def _slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40] or "stage"


def write_series(stages: Sequence[StageData], folder: Path) -> None:
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for index, stage in enumerate(stages):
        if stage.record.fields is not None:
            name = f"{index:02d}-{_slug(stage.name)}.vtu"
            meshio.vtu.write(folder / name, _grid(stage))
            ElementTree.SubElement(collection, "DataSet", timestep=str(index), file=name)
    ElementTree.ElementTree(root).write(folder / "stages.pvd", encoding="utf-8", xml_declaration=True)


def _grid(stage: StageData) -> meshio.Mesh:
    sheet, mesh = stage.sheet, stage.mesh
    blocks = [row for row in zip(mesh.blocks, sheet.cells, sheet.connectivity, strict=True) if len(row[1])]
    return meshio.Mesh(
        np.pad(mesh.nodes[sheet.nodes], ((0, 0), (0, 1))),
        [(VTK_NAMES[block.shape], nodes) for block, _, nodes in blocks],
        point_data={
            "displacement": stage.fields.displacement[sheet.nodes],
            "stress": stage.stress,  # xx yy zz xy yz xz is ParaView's order too
            **{field: stage.nodal(field) for field in ("max_shear_strain", *WATER_FIELDS, "yielded", "crack_width")},
            **({"mechanism": stage.mechanism.displacement[sheet.nodes]} if stage.record.mechanism else {}),
        },
        cell_data={"region": [block.region[cells] for block, cells, _ in blocks]},
    )
