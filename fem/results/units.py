"""The units in which results are labelled."""

from __future__ import annotations

from fem.solvers.record import LENGTHS
from materials.base.units import Units


def field_unit(field: str, units: Units) -> str:
    if field in ("ux", "uy", "uz", "movement", "crack_width", "head"):
        return units.length
    return "ratio" if field in ("max_shear_strain", "yielded") else units.stress


def structure_unit(table: str, quantity: str, units: Units) -> str:
    force, length = units.force, units.length
    if quantity in LENGTHS:
        return length
    if table in ("interfaces", "springs"):
        return units.stress
    if quantity.endswith("moment"):
        return f"{force}·{length}/{length}"
    return force if quantity == "force" else f"{force}/{length}"


def discharge_unit(analysis: str | None, units: Units) -> str:
    return f"{units.length}³/day" + ("" if analysis == "axisymmetric" else f" per {units.length}")


def small_length(units: Units) -> tuple[float, str]:
    """The unit in which movements are shown: the factor that converts to it, and its name."""
    return (1000.0, "mm") if units.length == "m" else (12.0, "in")
