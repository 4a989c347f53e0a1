"""Caps on the size of a model. They are far above real use, and stop a slip of the finger from filling the memory."""

from __future__ import annotations

from fem.errors import InputError

MAX_UNKNOWNS, MAX_STAGES, MAX_MESH_BYTES = 4_000_000, 1000, 1_000_000_000
MAX_IN_SLICE = 150_000  # unknowns. A cube is the costliest shape, and takes about 7 GB at this size
UNKNOWNS_PER_SQUARE = {"q4": 2, "q8": 6, "t6": 8}


def require_unknowns(count: float, key: str) -> None:
    if count > MAX_UNKNOWNS:
        cause = f"the mesh would have about {count:.2g} unknowns, and the limit is {MAX_UNKNOWNS:,}"
        raise InputError(key, cause, "use larger cells, and check the units of the size and the geometry")


def require_slice_unknowns(count: float, key: str) -> None:
    if count > MAX_IN_SLICE:
        cause = f"the slice would have about {count:,.0f} unknowns, and the limit is {MAX_IN_SLICE:,}"
        raise InputError(key, cause, "use larger cells or fewer layers, and symmetry to halve the thickness")


def require_squares(count: float, key: str, element: str) -> None:
    """`count` is the area of the ground over that of a square of the size asked for."""
    require_unknowns(count * UNKNOWNS_PER_SQUARE[element], key)


def require_affordable(area: float, size: float, element: str, key: str = "mesh.size") -> None:
    require_squares(area / size / size, key, element)


def require_stages(count: float, key: str, kind: str = "stages") -> None:
    if count > MAX_STAGES:
        raise InputError(key, f"there would be {count:.0f} {kind}, and the limit is {MAX_STAGES}", "use fewer")
