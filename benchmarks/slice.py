"""Rows in three dimensions, beside the plane models that stand for them.

A row of 0.8 m square piles in a slope lies between a wall and the bare slope. Bang's spiles, as separate bars in a
periodic slice, have as much steel as his unit cell: they are one spacing apart at the middle of their ring, measured
square to the bars, and have a bond of 3 kips/ft. His tunnel is taken bare, with 70% of its excavation force released,
where the spiles matter most.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

import fem
from benchmarks import spiling
from benchmarks.rows import Row, at_least, at_most, labelled, near, note

PARTS = ("piles", "spiles")
PILE, SPACINGS = 0.8, (0.9, 1.6, 2.4, 4.8, 9.6, 40.0)
SLOPE: dict[str, Any] = dict(
    materials=dict(
        clay=dict(model="mohr_coulomb", unit_weight=20, young=5e4, poisson=0.3, cohesion=10, friction=20),
        concrete=dict(model="elastic", unit_weight=25, young=3e7, poisson=0.2),
    ),
    regions=dict(
        slope=dict(material="clay", polygon=[[0, -4], [40, -4], [40, 0], [30, 0], [15, 10], [0, 10]]),
        pile=dict(material="concrete", polygon=[[22.1, -4], [22.9, -4], [22.9, 4.7333], [22.1, 5.2667]]),
    ),
    mesh=dict(size=2),
    safety=dict(adapt=False),
)


def factor(changes: dict[str, Any]) -> float:
    return fem.Model(**SLOPE).replace(changes).solve(progress=False).stage().factor_of_safety


def pile_row(spacing: float) -> dict[str, Any]:
    return {"slice": dict(thickness=spacing / 2, ends="symmetric"), "regions.pile.z": [0, PILE / 2]}


def piles() -> Iterator[Row]:
    wall, bare, rows = factor({}), factor({"regions.pile.material": "clay"}), [factor(pile_row(s)) for s in SPACINGS]
    yield note("a wall: factor of safety", wall)
    yield from (note(f"piles at {spacing:g} m", value) for spacing, value in zip(SPACINGS, rows, strict=True))
    yield note("the bare slope", bare)
    yield labelled("consistency", near("the closest piles", wall, "the wall", rows[0], 0.02))
    yield labelled(
        "consistency", at_most("the widest piles: share of the wall's gain", 0.25, (rows[-1] - bare) / (wall - bare))
    )
    yield labelled(
        "consistency", at_least("the least fall from one spacing to the next", 0, min(a - b for a, b in pairwise(rows)))
    )
    finer = factor(pile_row(4.8) | {"mesh.size": 1.4, "regions.pile.size": 0.4})
    yield note("piles at 4.8 m: change % with finer cells round them", 100 * (finer / rows[3] - 1))


def separate(spacing: float) -> dict[str, Any]:
    """The changes that put separate bars in place of the unit cell."""
    radius, depth = 10.0, 50.0
    tilt, length = math.radians(30), 20.0
    count = round(math.pi * (radius + length * math.sin(tilt) / 2) / spacing)
    pitch = spacing / math.sin(tilt) * count * spacing / (math.pi * (radius + length * math.sin(tilt) / 2))
    section = dict(young=f"{29e6 / 16 + 3e6 * 15 / 16} psi", area=f"{4 * math.pi} in2", bond=dict(strength="3 kip/ft"))
    cables = {}
    for index, angle in enumerate(np.pi * ((np.arange(count) + 0.5) / count - 0.5)):
        ends = [(radius + reach * math.sin(tilt), reach * math.cos(tilt)) for reach in (0.1, length)]
        line = [[r * math.cos(angle), r * math.sin(angle) - depth, z] for r, z in ends]
        cables[f"spile {index}"] = section | dict(line=line)
    return {"tunnel.spiles": None, "cables": cables, "slice": dict(thickness=pitch, ends="periodic")}


def _dug(changes: dict[str, Any]) -> dict[str, float]:
    """Movements are means along the tunnel."""
    model = spiling.MODEL.replace({"tunnel.relax": 0.7} | changes)
    stage = model.solve(progress=False).stage("excavate")
    along = [[z] for z in np.linspace(0, model.slice.thickness, 12, endpoint=False)] if model.slice else [[]]
    summary = stage.summary()
    bars = [each["max_force"] for table in ("cables", "reinforcements") for each in summary.get(table, {}).values()]
    return {
        "crown, in": 12 * float(stage.at("uy", [[0, -40, *z] for z in along]).mean()),
        "settlement, in": -12 * float(stage.at("uy", [0, 0])),
        "greatest spile force, kips": max(bars, default=0) / 1000,
    }


def spiles() -> Iterator[Row]:
    yield from (note(f"no spiles: {name}", value) for name, value in _dug({"tunnel.spiles": None}).items() if value)
    for spacing in (2, 3, 5):
        smeared, bars = _dug({"tunnel.spiles.spacing": spacing}), _dug(separate(spacing))
        for name, value in smeared.items():
            yield labelled(
                "consistency", near(f"separate at {spacing} ft: {name}", value, "the unit cell", bars[name], 0.1)
            )


def rows(*parts: str) -> Iterator[Row]:
    for part in parts or PARTS:
        yield from {"piles": piles, "spiles": spiles}[part]()
