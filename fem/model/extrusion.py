"""From a slice's section to its prisms."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.checks.size_limits import require_slice_unknowns
from fem.model.definition import STAGED, Definition
from fem.model.tables.slice import Partial
from meshes.mesh import Mesh
from meshes.prisms import Prisms, extrude, graded_faces

SAME = 1e-3  # of the thickness: values of z that are closer were rounded from one
LEAST_LAYERS = {True: 3, False: 6}  # of quadratic and of linear cells, if anything varies along z
MOST_LAYERS = 12  # that cells as thick as they are wide may ask for


def partial_items(model: Definition) -> Iterator[tuple[str, Partial]]:
    for table in STAGED:
        for name, item in getattr(model, table).items():
            if isinstance(item, Partial) and item.z is not None:
                yield f"{table}.{name}", item


def prisms_of(model: Definition, section: Mesh) -> Prisms:
    assert model.slice is not None
    faces, names = _faces(model, section), tuple(model.regions)
    nodes = len(section.nodes) * len(faces) * (4 / 3 if section.quadratic else 1)
    require_slice_unknowns(3 * nodes, "slice.layers" if model.slice.layers else "mesh.size")
    shown = np.array([names.index(name) for name in section.regions])[section.cell_region]
    regions, middles = np.full((len(faces) - 1, section.cell_count), -1), (faces[1:] + faces[:-1]) / 2
    veiled = np.array([region.z is not None for region in model.regions.values()])[shown]
    for index, region in enumerate(model.regions.values()):
        inside = shown == index
        if veiled.any():
            inside |= veiled & (shown > index) & region.covers(section.centroids)
        low, high = region.z or (-np.inf, np.inf)
        regions[((middles > low) & (middles < high))[:, None] & inside] = index
    for index in np.setdiff1d(np.arange(len(names)), regions):
        remedy = "where regions overlap the later one wins, so list this one later, or remove it"
        raise InputError(f"regions.{names[index]}", "the region is wholly hidden by later ones", remedy)
    return extrude(section, faces, names, regions)


def _faces(model: Definition, section: Mesh) -> Array:
    """There is a face wherever something starts or ends, and along each bar that keeps to one z."""
    assert model.slice is not None
    thickness, count = model.slice.thickness, model.slice.layers
    bars = [np.array(cable.line)[:, 2] for cable in model.cables.values() if len(cable.line[0]) == 3]
    marks = [z for _, item in partial_items(model) if item.z and not is_end_face(item, thickness) for z in item.z]
    marks += [z[0] % thickness for z in bars if not np.ptp(z)]
    lone = [item.plane for key, item in partial_items(model) if key.startswith("cables.") and item.plane is not None]
    inner = np.unique([z for z in marks if SAME * thickness < z < (1 - SAME) * thickness])
    stops = np.concatenate([[0], inner[np.diff(inner, prepend=0) > SAME * thickness], [thickness]])
    if count is not None and count < len(stops) - 1:
        cause = f"things start or end at {len(stops) - 2} values of z inside the slice"
        raise InputError("slice.layers", cause, f"use at least {len(stops) - 1}, or leave it out")
    changes = np.array([*stops[1:-1], *lone, *(z[0] for z in bars if not np.ptp(z))])
    if model.slice.ends == "periodic" and len(changes):
        changes = np.concatenate([changes, [0, thickness]])
    fine = np.isin(section.regions, [name for name, region in model.regions.items() if region.z])[section.cell_region]
    size = max(float(np.median(np.sqrt(section.areas[fine] if fine.any() else section.areas))), thickness / MOST_LAYERS)
    if not (marks or bars or any(partial_items(model))) and model.slice.ends:  # nothing varies along z
        return np.linspace(0, thickness, (count or 1) + 1)
    return graded_faces(stops, changes, size, count, LEAST_LAYERS[section.quadratic])


def is_end_face(item: Partial, thickness: float) -> bool:
    return item.plane is not None and min(item.plane, thickness - item.plane) <= SAME * thickness
