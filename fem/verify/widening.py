"""A model whose ground goes on past its sides and base."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fem.model.definition import Definition
from fem.model.meshing import edges_of
from fem.model.tables.water import Water
from fem.verify.boundaries import BASE, OUTWARDS, edges_at, is_uniform
from meshes.mesh import Mesh
from meshes.modify.extend import extended

AnyWater = TypeVar("AnyWater", bound=Water)


def distances(mesh: Mesh, movable: list[str]) -> dict[str, float]:
    """How far each boundary goes, so that the model is twice as wide and twice as high."""
    width, height = np.ptp(mesh.nodes, axis=0).tolist()
    return {each: height if each == BASE else width / len(set(movable) - {BASE}) for each in movable}


def widened(model: Definition, mesh: Mesh, moves: Mapping[str, float]) -> tuple[Definition, Mesh]:
    """Cells are added outside the mesh, and none inside it changes. The regions' outlines are left as they were.

    Supports and uniform loads become named lines of the mesh, which follow the boundaries that they lie or end on.
    """
    lines: dict[str, np.ndarray] = {}
    changes: dict[str, Any] = {"supports": dict(model.supports), "loads": dict(model.loads)}
    for table, items in changes.items():
        for name, item in items.items():
            if is_uniform(item) or (table == "supports" and item.is_on_edges):
                key = f"{table}.{name}"
                lines[key] = mesh.edges.nodes[edges_of(mesh, key, item), :2]
                items[name] = item.model_copy(update={"line": None, "around": None, "group": key})
    changes["water"] = _level_outside(model.water, mesh)
    changes["stages"] = tuple(
        stage.model_copy(update={"water": _level_outside(stage.water, mesh)}) for stage in model.stages
    )
    larger = replace(mesh, lines={**mesh.lines, **lines})
    for boundary, distance in moves.items():
        larger = extended(larger, edges_at(larger, boundary), distance * np.array(OUTWARDS[boundary]), lines)
    return model.model_copy(update=changes), larger


def _level_outside(water: AnyWater | None, mesh: Mesh) -> AnyWater | None:
    """The new ground is level, so a table that was drawn sloping past a side must not go on rising over it."""
    if water is None or not water.table:
        return water
    left, right = mesh.nodes[:, 0].min() + mesh.tolerance, mesh.nodes[:, 0].max() - mesh.tolerance
    first, last = ((float(x), float(water.level(x))) for x in (left, right))
    inside = [(x, y) for x, y in water.points.tolist() if left < x < right]
    return water.model_copy(update={"table": (first, *inside, last)})
