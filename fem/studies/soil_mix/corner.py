"""The thesis's three-dimensional model: the plan AA' extruded upwards along z, from a bed of springs."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy import ndarray as Array

from fem.results.stage import StageData
from fem.studies.soil_mix.parameters import SoilMixParameters
from fem.studies.study import in_element
from meshes.generate.grid import grid
from meshes.geometry2d import to_segment

CELL = 4  # bar diameters: the thesis's size
WHOLE = "3D"
STRUT = (0.2, 0.75)  # the part of the line from the bend to the load that is clear of both


def _stations(stops: list[float], size: float) -> Array:
    runs = [
        np.linspace(a, b, math.ceil((b - a) / size - 0.25 + 1e-9) + 1 + (b - a < size / 4))[1:]
        for a, b in pairwise(stops)
    ]
    return np.concatenate([stops[:1], *runs])


def direction(study: SoilMixParameters) -> Array:
    """Of the load, which has the arc's angle in plan and the diagonal's slope."""
    alpha, beta = math.radians(study.angle("AA")), math.radians(study.angle("BB"))
    return -np.array([math.cos(alpha) * math.cos(beta), math.sin(alpha) * math.cos(beta), math.sin(beta)])


def _upright(study: SoilMixParameters) -> float:
    """The x and the y of the longitudinal bar, which touches the middle of the bend."""
    bend = study.radius + study.bar_diameter / 2
    return study.axis + bend - (bend - study.bar_diameter) / math.sqrt(2)


def _aimed(study: SoilMixParameters) -> float:
    """The z of the middle of the load, which points at the stirrup as in section BB'."""
    return study.cover + (study.side - study.axis) * math.tan(math.radians(study.angle("BB")))


def corner_tables(
    study: SoilMixParameters,
    stirrup: dict[str, Any],
    springs: list[list[float]],
    strength: float,
    size: float | None,
    element: str,
) -> dict[str, Any]:
    """`stirrup` is that of the plan."""
    axis, side, bar, right, top = study.axis, study.side, study.bar_diameter, study.right, study.cover + study.spacing
    size, upright = size or CELL * bar, _upright(study)
    xs, ys = _stations([0, axis, right], size), _stations([0, axis, side], size)
    loaded = [_aimed(study) + sign * study.spacing / 4 for sign in (-1, 1)]
    steel = {key: value for key, value in stirrup.items() if key not in ("line", "spacing", "bend_radius")}
    tables: dict[str, Any] = {
        "mesh": {"data": in_element(grid(xs, ys, WHOLE), element)},
        "regions": {WHOLE: {"material": "section"}},
        "slice": {"thickness": top, "layers": len(_stations([0, study.cover, *loaded, top], size)) - 1},
        "cables": {
            "stirrup": steel | {"line": stirrup["line"], "bend_radius": stirrup["bend_radius"], "z": study.cover},
            "longitudinal": steel | {"line": [[upright, upright, z] for z in (-bar, top + bar)]},
        },
        "springs": {"bed springs": {"z": 0, "table": springs}},
        "loads": {
            "arc": {
                "line": [[axis, side], [right, side]],
                "z": loaded,
                "traction": dict(zip("xyz", strength * direction(study), strict=True)),
            }
        },
        "stages": [
            {
                "name": WHOLE,
                "initial": "uniform",
                "stress": {"z": -study.confinement},
                "safety": {"load": "arc", "adapt": False},
            }
        ],
    }
    if study.confinement:
        tables["loads"] |= {name: {"z": z, "pressure": study.confinement} for name, z in (("below", 0), ("above", top))}
    if study.fictitious_supports:
        entry = [float(values[np.abs(values - upright).argmin()]) for values in (xs, ys)]
        tables["supports"] = {
            "stirrup auxiliary": {"point": [right, axis], "z": study.cover, "fix": "y"},
            "longitudinal auxiliary": {"point": entry, "z": top, "fix": "y"},
        }
    else:  # the soil-mix that the leg runs on into keeps the block from turning
        tables["springs"]["leg springs"] = {"line": [[right, 0], [right, side]], "table": springs}
        tables["supports"] = {"none": {"point": [0, 0], "z": 0, "fix": "rotation"}}  # in place of the default ones
    return tables


def strut(study: SoilMixParameters, stage: StageData) -> Array:
    """The prisms between the bend and the load. The cracks that the bars tear round themselves are not among them."""
    bend = np.array([_upright(study), _upright(study), study.cover])
    load = np.array([(study.axis + study.right) / 2, study.side, _aimed(study)])
    distance, share = to_segment(stage.whole.mesh.centroids, bend, load)
    return (distance < CELL * study.bar_diameter) & (share > STRUT[0]) & (share < STRUT[1])


def governing_plane(study: SoilMixParameters, stage: StageData) -> str | None:
    """The section whose crack has opened more in the strut at the peak: BB' splits it level, and AA' upright."""
    assert stage.whole.fields is not None
    cracks = np.concatenate(
        [block.reshape(len(block), -1, 3).transpose(0, 2, 1) for block in stage.whole.fields.cracks]
    )
    width, x, y = cracks[strut(study, stage)].transpose(1, 0, 2)
    upright = float((width * (x**2 + y**2)).sum())
    return None if not width.any() else "AA" if upright > width.sum() / 2 else "BB"
