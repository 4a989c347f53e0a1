"""Standing buildings on the ground: a load for one with weight, and a beam for one with stiffness."""

from __future__ import annotations

import numpy as np
import shapely
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.definition import Definition
from fem.model.phases import phases
from fem.model.snap.joining import outline_of
from fem.model.tables.structures import Beam
from fem.model.tables.supports_loads import Load
from meshes.mesh import Mesh
from meshes.snap.outlines import visible_shapes


def with_footprints(model: Definition, mesh: Mesh | None) -> Definition:
    """`mesh` is the model's own, if it is given one. A building then ends at the nearest nodes."""
    acting = {name: building for name, building in model.buildings.items() if building.acts}
    if not acting:
        return model
    loads, beams, sides = dict(model.loads), dict(model.beams), _first_outline(model, mesh)
    for name, building in acting.items():
        if name in beams or f"{name} weight" in loads:
            raise InputError(f"buildings.{name}", "a beam or a load has the name that it needs", "rename one")
        line = _footprint(f"buildings.{name}", sides, building.start, building.end, at_corners=mesh is not None)
        if building.weight:
            loads[f"{name} weight"] = Load(line=line, pressure=building.weight, permanent=True)
        if building.axial_stiffness and building.bending_stiffness:
            beams[name] = Beam(
                line=line, axial_stiffness=building.axial_stiffness, bending_stiffness=building.bending_stiffness
            )
    return model.model_copy(update={"loads": loads, "beams": beams})


def _first_outline(model: Definition, mesh: Mesh | None) -> Array:
    """The sides (side, 2, 2) of the ground that is there in the first stage."""
    present = phases(model)[0].names("regions")
    if mesh is not None:
        active = np.append(np.isin(np.array(mesh.regions), list(present))[mesh.cell_region], False)
        return mesh.nodes[mesh.edges.nodes[active[mesh.edges.left] != active[mesh.edges.right], :2]]
    shapes = visible_shapes([outline_of(region) for region in model.regions.values()])
    ground = shapely.union_all([shape for name, shape in zip(model.regions, shapes, strict=True) if name in present])
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_parts(ground.boundary)]
    return np.vstack([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])


def _footprint(key: str, sides: Array, start: float, end: float, at_corners: bool) -> tuple[tuple[float, float], ...]:
    """The highest sides between two values of x, as a line from left to right."""
    sides = np.take_along_axis(sides, sides[..., 0].argsort(axis=1)[..., None], axis=1)
    sides, rounding = sides[sides[:, 0, 0] < sides[:, 1, 0]], 1e-9 * np.ptp(sides[..., 0])
    corners = np.unique(sides[..., 0])
    if start < corners[0] - rounding or end > corners[-1] + rounding:
        cause = "it has weight or stiffness, and does not stand wholly on the model"
        raise InputError(key, cause, f"keep it within x = {corners[0]:g} to {corners[-1]:g}")
    stops = np.unique([start, end, *corners[(corners > start) & (corners < end)]])
    (x0, y0), (x1, y1) = sides.transpose(1, 2, 0)
    middles = (stops[1:, None] + stops[:-1, None]) / 2
    top = np.where((x0 <= middles) & (middles <= x1), y0 + (y1 - y0) * (middles - x0) / (x1 - x0), -np.inf).argmax(
        axis=1
    )
    under = sides[top[np.append(True, np.diff(top) != 0)]]
    if (np.abs(under[1:, 0] - under[:-1, 1]) > rounding).any():
        raise InputError(key, "it crosses a vertical step in the ground", "keep it on one side of the step")
    points = np.vstack([under[0, 0], under[:, 1]])
    if at_corners:
        first, last = (int(np.abs(points[:, 0] - x).argmin()) for x in (start, end))
        points = points[first : last + 1] if last > first else points
    else:
        points[[0, -1]] = [[x, np.interp(x, *points.T)] for x in (start, end)]
    return tuple((x, y) for x, y in points.tolist())
