"""The units in which results are labelled."""

from __future__ import annotations

from fem.model.definition import STRUCTURES
from materials.base.units import Units


def field_unit(field: str, units: Units) -> str:
    if field in ("ux", "uy", "uz", "movement", "crack_width", "head"):
        return units.length
    return "ratio" if field in ("max_shear_strain", "yielded") else units.stress


def structure_unit(table: str, quantity: str, units: Units) -> str:
    kind, force, length = STRUCTURES[table], units.force, units.length
    if quantity in kind.displacements:
        return length
    names = {
        "force per length": f"{force}/{length}",
        "moment per length": f"{force}·{length}/{length}",
        "stress": units.stress,
        "force in one bar": force,
    }
    return names[kind.forces[quantity]]


def discharge_unit(analysis: str | None, units: Units) -> str:
    return f"{units.length}³/day" + ("" if analysis == "axisymmetric" else f" per {units.length}")


def small_length(units: Units) -> tuple[float, str]:
    """The unit in which movements are shown: the factor that converts to it, and its name."""
    return (1000.0, "mm") if units.length == "m" else (12.0, "in")
