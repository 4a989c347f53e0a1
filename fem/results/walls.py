"""A wall or a lining from end to end, in each stage. Panels such as "facing 1" and "facing 2" count as one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import ndarray as Array
from scipy.spatial import KDTree

from elements.shapes import SOLIDS
from fem.model.definition import STRUCTURES
from fem.model.tables.kinds import OWN_MOVEMENT
from fem.results.stage import StageData
from fem.solvers.discretisation.geostatic import overburden
from fem.solvers.discretisation.probes import Probes

BESIDE = 0.02  # of an element's length: how far from it the ground is read


def stem(name: str) -> str:
    """A name less the number at its end."""
    return re.sub(r"[\s_-]*\d+$", "", name) or name


def _ends(table: str, values: dict[str, Array], key: str) -> Array:
    """At both ends of each element. A lining's are carried there from its two integration points."""
    pairs = values[key].reshape(-1, 2)
    if STRUCTURES[table].read_at_ends:
        return pairs
    return pairs.mean(axis=1, keepdims=True) + np.diff(pairs) * np.sqrt(0.75) * [-1, 1]


def _places(table: str, values: dict[str, Array]) -> Array:
    """The x and y (element, end, 2)."""
    return np.stack([_ends(table, values, axis) for axis in "xy"], axis=-1)


@dataclass(frozen=True, eq=False)
class Wall:
    """Its elements run from one end to the other. `stages` are those in which any of it stands."""

    name: str
    table: str
    members: tuple[str, ...]
    ends: Array  # (element, end, 2)
    stages: tuple[StageData, ...]

    @cached_property
    def distance(self) -> Array:
        reached = np.append(0, np.cumsum(np.hypot(*(self.ends[:, 1] - self.ends[:, 0]).T)))
        return np.column_stack([reached[:-1], reached[1:]])

    @cached_property
    def normals(self) -> Array:
        """To its right."""
        chords = self.ends[:, 1] - self.ends[:, 0]
        return chords[:, ::-1] * [1, -1] / np.hypot(*chords.T)[:, None]

    @cached_property
    def _end_normals(self) -> Array:
        """The mean of the two elements' at each joint, so that a curve has no steps."""
        joints = np.vstack([self.normals[:1], self.normals[1:] + self.normals[:-1], self.normals[-1:]])
        joints /= np.hypot(*joints.T)[:, None] + 1e-300
        return np.stack([joints[:-1], joints[1:]], axis=1)

    @property
    def upright(self) -> bool:
        return bool((self.normals[:, 0] > 0.7).all() or (self.normals[:, 0] < -0.7).all())

    def along(self, stage: StageData) -> dict[str, Array]:
        """Its forces (element, end), and its deflection since it was built. They are NaN where it is not yet built."""
        found: dict[str, Array] = {}
        middles = KDTree(self.ends.mean(axis=1))
        for name in set(self.members) & stage.fields.structures.get(self.table, {}).keys():
            values = stage.fields.structures[self.table][name]
            ends = _places(self.table, values)
            rows = middles.query(ends.mean(axis=1))[1]
            turned = np.einsum("ei,ei->e", ends[:, 1] - ends[:, 0], np.diff(self.ends[rows], axis=1)[:, 0]) < 0
            own = {key: _ends(self.table, values, key) for key in STRUCTURES[self.table].diagrams if key in values}
            for axis, since_built in zip(("ux", "uy"), OWN_MOVEMENT, strict=True):
                # Results that were saved without its own movement have only that since the last reset.
                key = since_built if since_built in values else axis
                own[axis] = _ends(self.table, values, key) if key in values else stage.sample(axis, ends)
            for key, each in own.items():
                each = np.where(turned[:, None], each[:, ::-1] * (-1 if key == "moment" else 1), each)
                found.setdefault(key, np.full(self.distance.shape, np.nan))[rows] = each
        moved = np.stack([found.pop("ux"), found.pop("uy")], axis=-1)
        return {"deflection": moved[..., 0] if self.upright else (moved * self._end_normals).sum(axis=-1)} | found

    def pressures(self, stage: StageData, side: int) -> tuple[Array, Array]:
        """Of the earth, which is effective, and of the water, at each element's middle. `side` is +1 on its right."""
        places = self.ends.mean(axis=1) + side * BESIDE * np.diff(self.distance) * self.normals
        mesh, fields, active = stage.mesh, stage.fields, stage.record.active
        probes, read = Probes.at(mesh, places, active, reach=0.0), np.zeros((len(places), 5))
        excess = fields.excess_pore_pressure or [0 * block for block in fields.pore_pressure]
        for block, span, *values in zip(
            mesh.blocks, mesh.spans, fields.stress, fields.pore_pressure, excess, strict=True
        ):
            here, shape = (probes.cells >= span.start) & (probes.cells < span.stop), SOLIDS[block.shape]
            at_points = np.dstack([values[0][..., :4], values[1] + values[2]])[probes.cells[here] - span.start]
            weights = np.maximum(shape.values(probes.local[here]) @ shape.extrapolation, 0)  # so it cannot overshoot
            read[here] = np.einsum("np,nps->ns", weights / weights.sum(axis=1, keepdims=True), at_points)
        x, y = self.normals.T
        earth, water = -(read[:, 0] * x**2 + read[:, 1] * y**2 + 2 * read[:, 3] * x * y), read[:, 4]
        inner = 1 + np.flatnonzero(np.convolve(probes.cells >= 0, np.ones(3))[2:-2] == 3)
        earth[inner] = (earth[inner - 1] + 2 * earth[inner] + earth[inner + 1]) / 4  # yielding ground zigzags
        water = np.where(probes.cells < 0, self._free_water(stage, places, side), water)
        effects = 1.0 if stage.record.design is None else stage.record.design.factors["effects"]
        return effects * earth, effects * water

    def _free_water(self, stage: StageData, places: Array, side: int) -> Array:
        """The pressure at some places beside it, if they have no ground."""
        fields, middles = stage.fields, self.ends.mean(axis=1)
        level = np.full(len(places), -np.inf)
        if fields.free_water is not None and len(fields.free_water):
            faces = fields.free_water[:, :4].reshape(-1, 2, 2)
            wet_sides = faces.mean(axis=1) + BESIDE * (faces[:, 1] - faces[:, 0])[:, ::-1] * [1, -1]
            misses, nearest = KDTree(wet_sides).query(places)
            chords = faces[nearest, 1] - faces[nearest, 0]
            facing = side * (chords[:, ::-1] * [1, -1] * self.normals).sum(axis=1) > 0
            wet = facing & (misses < np.diff(self.distance)[:, 0] / 4)
            level[wet] = fields.free_water[nearest[wet], 4]
        elif fields.free_water is None and stage.phase:  # the table stands against it where no ground is above
            in_open = overburden(stage.mesh, 1.0 * stage.record.active, places) <= stage.mesh.tolerance
            level[in_open] = stage.phase.water.level(places[in_open, 0])
        return stage.water_weight * np.maximum(level - middles[:, 1], 0)


def walls_of(stages: Sequence[StageData]) -> list[Wall]:
    """`stages` all have results, and none is a safety stage."""
    walls = []
    for table in sorted(table for table, kind in STRUCTURES.items() if kind.has_profile):
        elements: dict[str, Array] = {}
        for stage in stages:
            for name, values in stage.fields.structures.get(table, {}).items():
                ends = _places(table, values)
                elements[name] = max(elements.get(name, ends), ends, key=len)
        for title in dict.fromkeys(map(stem, elements)):
            names = tuple(name for name in elements if stem(name) == title)
            joined = _chain(np.vstack([elements[name] for name in names])) if len(names) > 1 else None
            parts = [(title, names, joined)] if joined is not None else [(n, (n,), _chain(elements[n])) for n in names]
            for name, members, chain in parts:
                standing = [each for each in stages if set(members) & each.fields.structures.get(table, {}).keys()]
                walls.append(Wall(name, table, members, elements[name] if chain is None else chain, tuple(standing)))
    return walls


def _chain(ends: Array) -> Array | None:
    """The elements in order, and all turned the way of the first. None unless they make one line or one ring."""
    lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T).repeat(2)
    meeting = KDTree(ends.reshape(-1, 2)).query_ball_point(ends.reshape(-1, 2), 0.2 * np.maximum(lengths.min(), 1e-300))
    if max(map(len, meeting)) > 2:
        return None
    partner = [next((other for other in near if other != end), -1) for end, near in enumerate(meeting)]
    start = 0
    for _ in ends:  # back to the start of the line, or once round the ring
        start = start if partner[start] < 0 else partner[start] ^ 1
    order = [start]
    while len(order) < len(ends) and partner[order[-1] ^ 1] not in (-1, start):
        order.append(partner[order[-1] ^ 1])
    return ends.reshape(-1, 2)[np.column_stack([order, np.array(order) ^ 1])] if len(order) == len(ends) else None
