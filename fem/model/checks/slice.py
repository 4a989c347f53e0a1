"""What a slice refuses, and what only a slice can have."""

from __future__ import annotations

from collections.abc import Iterator

from fem.errors import InputError
from fem.model.definition import STRUCTURES, Definition
from fem.model.extrusion import SAME, is_end_face, partial_items
from fem.model.phases import Phase
from fem.model.tables.cables import FIXED
from fem.model.tables.slice import Partial
from fem.model.tables.supports_loads import Load

IN_PLACE_OF = {table: kind.instead_in_slice for table, kind in STRUCTURES.items() if kind.instead_in_slice}
IN_PLACE_OF["water_boundaries"] = "give a water table"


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
    for key, item in partial_items(model):
        _check_span(model, key, item)
    _check_places(model)


def _with_z(model: Definition) -> Iterator[str]:
    yield from (f"{key}.z" for key, _ in partial_items(model))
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
    if not (is_end_face(item, thickness) and getattr(item, "covers_plane", False)):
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
    if any(item.plane is not None and not key.startswith("cables.") for key, item in partial_items(model)):
        return []
    return [
        "Nothing holds the ends of the slice, so they are free faces, like those of a plate. "
        'For ground that goes on along z, give slice.ends = "symmetric" or "periodic".'
    ]
