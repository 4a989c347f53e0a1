"""From a slice's section to its prisms, and what a slice refuses."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.boundary import Load
from fem.model.cables import FIXED
from fem.model.definition import STAGED, Definition
from fem.model.limits import require_slice_unknowns
from fem.model.sequence import Phase
from fem.model.slice import Partial
from meshes.mesh import Mesh
from meshes.prisms import Prisms, extrude, graded_faces

SAME = 1e-3  # of the thickness: values of z that are closer were rounded from one
LEAST_LAYERS = {True: 3, False: 6}  # of quadratic and of linear cells, if anything varies along z
MOST_LAYERS = 12  # that cells as thick as they are wide may ask for
IN_PLACE_OF = {
    "beams": "model it as a region, or as a lining if it need not bend",
    "interfaces": "model it as a thin region of weaker ground",
    "water_boundaries": "give a water table",
}


def _partial(model: Definition) -> Iterator[tuple[str, Partial]]:
    for table in STAGED:
        for name, item in getattr(model, table).items():
            if isinstance(item, Partial) and item.z is not None:
                yield f"{table}.{name}", item


def check_slice(model: Definition, sequence: list[Phase]) -> None:
    """Refuse what only a slice can have in a plane model, and what a slice cannot have in one."""
    if model.slice is None:
        for key in _with_z(model):
            raise InputError(key, "only a slice has a z", "leave z out, or add a [slice] table")
        return
    if model.analysis is not None:
        raise InputError("analysis", f"a slice has three dimensions, and is not {model.analysis}", "leave it out")
    for table, remedy in IN_PLACE_OF.items():
        for name in getattr(model, table):
            raise InputError(f"{table}.{name}", f"a slice does not support {table.replace('_', ' ')}", remedy)
    for name, building in model.buildings.items():
        if building.axial_stiffness:
            raise InputError(f"buildings.{name}.axial_stiffness", "a slice does not support beams", "leave it out")
    for phase in sequence:
        _check_stage(phase)
    for key, item in _partial(model):
        _check_span(model, key, item)
    _check_places(model)


def _with_z(model: Definition) -> Iterator[str]:
    yield from (f"{key}.z" for key, _ in _partial(model))
    yield from (f"cables.{name}.line" for name, cable in model.cables.items() if len(cable.line[0]) == 3)
    yield from (f"points.{name}" for name, point in model.points.items() if len(point) == 3)


def _check_stage(phase: Phase) -> None:
    stage, safety = phase.stage, phase.stage.safety
    if phase.water.steady:
        key = f"{phase.key}.water.flow" if stage.water else "water.flow"
        raise InputError(key, "a slice does not support seepage", "draw the water table instead")
    for key, asked, kind, remedy in (
        ("duration", stage.duration, "consolidation", "use drained ground for the long term"),
        ("consolidate", stage.consolidate, "consolidation", "use drained ground for the long term"),
        ("volume_loss", stage.volume_loss, "a volume loss", "give relax instead"),
        ("safety.adapt", safety and safety.adapt, "adapting the mesh", "use `terrafem verify` to try a finer one"),
        ("safety.refine", safety and safety.refine, "adapting the mesh", "use `terrafem verify` to try a finer one"),
    ):
        if asked:
            raise InputError(f"{phase.key}.{key}".removeprefix("stages."), f"a slice does not support {kind}", remedy)


def _check_span(model: Definition, key: str, item: Partial) -> None:
    assert model.slice is not None
    assert item.z is not None
    thickness, table = model.slice.thickness, key.partition(".")[0]
    if item.z[0] < -SAME * thickness or item.z[1] > (1 + SAME) * thickness:
        raise InputError(f"{key}.z", "it reaches outside the slice", f"keep it within 0 to {thickness:g}")
    if table == "regions" and model.mesh.given:
        raise InputError(f"{key}.z", "an imported mesh does not say what lies beside it along z", "draw the regions")
    if item.z[1] - item.z[0] > SAME * thickness or (table in ("supports", "cables") and item.plane is not None):
        return
    if isinstance(item, Load) and item.move and item.plane is not None:
        return
    if not (_is_end_face(item, thickness) and getattr(item, "covers_plane", False)):
        remedy = "give two values, as in z = [0, 0.5]"
        more = ". To act on an end of the slice, give its z and no line" * (table in ("loads", "springs"))
        raise InputError(f"{key}.z", "it covers none of the thickness", remedy + more)


def _check_places(model: Definition) -> None:
    assert model.slice is not None
    thickness = model.slice.thickness

    def is_outside(z: float) -> bool:
        return abs(z - thickness / 2) > (0.5 + SAME) * thickness

    for name, point in model.points.items():
        if len(point) == 3 and is_outside(point[2]):
            raise InputError(f"points.{name}", "it is outside the slice", f"keep its z within 0 to {thickness:g}")
    for name, cable in model.cables.items():
        if cable.is_single and cable.spacing is not None:
            cause = "this is one bar, whose spacing follows from the slice's thickness and ends"
            raise InputError(f"cables.{name}.spacing", cause, "leave it out")
        held = cable.line[cable.head == FIXED : len(cable.line) - (cable.tail == FIXED)]
        if model.slice.ends != "periodic" and any(len(point) == 3 and is_outside(point[2]) for point in held):
            remedy = f'keep its z within 0 to {thickness:g}, or give ends = "periodic" to wrap it round'
            raise InputError(f"cables.{name}.line", "it leaves the slice", remedy)
    for name, load in model.loads.items():
        if load.cable is not None and load.z is not None:
            raise InputError(f"loads.{name}.z", "a load on a cable is where the cable is", "leave z out")


def free_ends(model: Definition) -> list[str]:
    """A warning if the ends were perhaps forgotten."""
    if model.slice is None or model.slice.ends:
        return []
    if any(item.plane is not None and not key.startswith("cables.") for key, item in _partial(model)):
        return []
    return [
        "Nothing holds the ends of the slice, so they are free faces, like those of a plate. "
        'For ground that goes on along z, give slice.ends = "symmetric" or "periodic".'
    ]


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
    marks = [z for _, item in _partial(model) if item.z and not _is_end_face(item, thickness) for z in item.z]
    marks += [z[0] % thickness for z in bars if not np.ptp(z)]
    lone = [item.plane for key, item in _partial(model) if key.startswith("cables.") and item.plane is not None]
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
    if not (marks or bars or any(_partial(model))) and model.slice.ends:  # nothing varies along z
        return np.linspace(0, thickness, (count or 1) + 1)
    return graded_faces(stops, changes, size, count, LEAST_LAYERS[section.quadratic])


def _is_end_face(item: Partial, thickness: float) -> bool:
    return item.plane is not None and min(item.plane, thickness - item.plane) <= SAME * thickness
