"""Warnings for values that are allowed, but look like a slip of units or have no effect."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from fem.model.definition import Definition
from fem.model.input.listing import inputs
from materials.base.units import SYSTEMS, odd_prefix
from meshes.mesh import Mesh

IN_MPA = 'If it is in MPa or GPa, write the unit: "50 MPa".'
IN_SMALL_UNITS = 'If it is in mm or inches, write the unit: "100 mm".'
ACROSS = 0.1  # the share of a load on a cable that may point across it without a warning
USUAL_EXTENT = (3, 5000)  # of drawn ground, in metres
# Keys, their usual range in kN, m and degrees, and the likely slip. Zero is never suspect.
RANGES = (
    (r"materials\..*\.young", 300, 5e8, IN_MPA),
    (r"materials\..*\.(ucs|compressive_strength)|wall\.ucs", 120, 1e6, IN_MPA),
    (r"materials\..*\.permeability(\.[xy])?", 1e-10, 1e5, "Check its unit: clay has about 1e-9 m/s, and gravel 1e-2."),
    (
        r"materials\..*\.(saturated_)?unit_weight",
        4,
        90,
        "It is a weight, not a density, and must be in the model's units.",
    ),
    (r"materials\..*\.cohesion", 0, 2e4, 'If it is in Pa, write the unit: "5000 Pa".'),
    (r"materials\..*\.fracture_energy", 0, 2, 'If it is in N/m, write the unit: "17 N/m".'),
    (
        r".*\.(friction|inclination)|materials\..*\.dilation",
        1.6,
        90,
        'Angles are in degrees; for radians write "0.52 rad".',
    ),
    (r"(cables|reinforcements)\..*\.young|.*\.(bar|steel)_young|wall\.(straps|tie_rods)\.young", 3e5, 2e9, IN_MPA),
    (r"linings\..*\.young|tunnel\.lining\.young|.*\.grout_young|wall\.(slab|facing)\.young", 1e5, 1e9, IN_MPA),
    (r"(cables|reinforcements)\..*\.area", 0, 0.5, 'If it is in mm2, write the unit: "500 mm2".'),
    (r"linings\..*\.thickness|tunnel\.lining\.thickness", 0, 1.1, IN_SMALL_UNITS),
    (r"tunnel\.spiles\.(bar|hole)_diameter|wall\.tie_rods\.(hole_)?diameter", 0, 0.3, IN_SMALL_UNITS),
    (r"materials\..*\.(softening_slip|crushing_movement)", 0, 0.29, IN_SMALL_UNITS),
    (r"wall\.straps\.(width|thickness)|soil_mix\.bar_diameter", 0, 0.3, IN_SMALL_UNITS),
    (r"wall\.(slab|facing)\.thickness|cables\..*\.bond\.perimeter", 0, 3, IN_SMALL_UNITS),
    (r"wall\.straps\.yield_strength|soil_mix\.steel_yield", 5e3, 5e6, IN_MPA),
    (r"(linings\..*|tunnel\.lining)\.compressive_strength", 120, 1e6, IN_MPA),
    (r"materials\..*\.tensile_strength|.*\.bond_stress|wall\.checks\.blocky_ucs", 10, 1e6, IN_MPA),
)


def suspicions(model: Definition, mesh: Mesh) -> list[str]:
    units, found = SYSTEMS[model.units], []
    for item in inputs(model, units):
        if item.default or not item.dimensions or not isinstance(item.value, float) or item.value == 0:
            continue
        (dimension,) = item.dimensions
        metric = item.value / (units.kilonewton**dimension.force * units.metre**dimension.length)
        found += [
            f"{item.key} is {item.value:g} {item.unit(units)}, which is unusually "
            f"{'low' if metric < low else 'high'}. {hint}"
            for pattern, low, high, hint in RANGES
            if re.fullmatch(pattern, item.key) and not low <= metric <= high
        ]
    found += [
        f"regions.{name}.dxf: {note}." for name, each in model.regions.items() if each.dxf for note in each.dxf.notes
    ]
    return found + _drawn_to_another_scale(model, mesh) + _drawn_out_of_plane(model)


def odd_units(source: Any, key: str = "") -> list[str]:
    """Units such as mPa. They show only in the input as it was typed, because a model holds plain numbers."""
    if isinstance(source, Mapping):
        members = {f"{key}.{name}".lstrip("."): value for name, value in source.items()}
    elif isinstance(source, list | tuple):
        members = {f"{key}[{index}]": value for index, value in enumerate(source)}
    else:
        doubt = odd_prefix(source) if isinstance(source, str) and not key.endswith(("title", "name")) else None
        return [f'{key} is "{source}", and {doubt}'] if doubt else []
    return [warning for inner, value in members.items() for warning in odd_units(value, inner)]


def _drawn_to_another_scale(model: Definition, mesh: Mesh) -> list[str]:
    """A drawing often keeps its template's units, whatever it was drawn in. Each file is named once."""
    units = SYSTEMS[model.units]
    drawn = {f"regions.{name}.dxf": region.dxf for name, region in model.regions.items() if region.dxf}
    across = np.ptp(mesh.nodes, axis=0).max()
    found = []
    for file in dict.fromkeys(drawing.file for drawing in drawn.values()):
        if keys := [key for key, drawing in drawn.items() if drawing.file == file and drawing.rescaled_from]:
            found.append(
                f"{file.name} was converted from {drawn[keys[0]].rescaled_from}, the unit in its header ($INSUNITS), "
                f"so the ground is {across:.4g} {units.length} across. A header is often wrong, so state the unit that "
                f"it was drawn in (m, cm, mm, ft or in) as {' and '.join(f'{key}.units' for key in keys)}."
            )
    if drawn and not found and not USUAL_EXTENT[0] <= across / units.metre <= USUAL_EXTENT[1]:
        found.append(
            f"The ground is {across / units.metre:.3g} m across, which is unusual. Check the unit of the drawing, and "
            f"state it in {next(iter(drawn))}.units: one that has none is read in the model's."
        )
    return found


def _drawn_out_of_plane(model: Definition) -> list[str]:
    return [
        f"regions.{name}.dxf is not flat in the x-y plane: its z runs from {span[0]:g} to {span[1]:g}. Only x and y "
        "are read, which shortens a tilted section. Rotate it into that plane, or set every z to 0."
        for name, region in model.regions.items()
        if region.dxf and (span := region.dxf.z_range)
    ]


def without_effect(model: Definition) -> list[str]:
    """Values that were given, and that the analysis will not use."""
    found = []
    if not any(stage.initial == "k0" for stage in model.stages):
        used = {region.material for region in model.regions.values()}
        found += [
            f'materials.{name}.k0 has no effect: only a first stage with initial = "k0" uses it.'
            for name, material in model.materials.items()
            if material.k0 is not None and name in used
        ]
    for name, material in model.materials.items():
        found += [f"materials.{name} {doubt}" for doubt in material.doubts(SYSTEMS[model.units])]
    for name, load in model.loads.items():
        if load.cable is not None and (given := load.force or load.move):
            head, onward = model.cables[load.cable].path()[:2]
            along, vector = (onward - head) / np.linalg.norm(onward - head), given.vector()[: len(head)]
            if vector.any() and 1 - (share := abs(along @ vector) / np.linalg.norm(vector)) ** 2 > ACROSS**2:
                found.append(f"loads.{name} points across its cable. Only the {share:.0%} that lies along it acts.")
    return found
