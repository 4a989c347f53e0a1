"""Cutting layers, digs and fills into ordinary regions."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from fem.errors import InputError
from fem.model.snap.joining import outline_of
from fem.model.tables.earthworks import Earthwork, Fill, Ground
from fem.model.tables.regions import Point, Region
from fem.model.tables.water import left_to_right
from materials.base.units import Invalid
from meshes.snap.outlines import is_thinner, shape_of, visible_shapes

Line = tuple[Point, ...]


class Site:
    """The regions so far. `groups` has the names that stand for several, and `pieces` what was cut from each region."""

    def __init__(self, rounding: float) -> None:
        self.regions: dict[str, Region] = {}
        self.groups: dict[str, list[str]] = {}
        self.pieces: dict[str, list[str]] = {}
        self.faces: dict[str, list[list[Line]]] = {}  # of each lift of each dig and fill
        self.rounding = rounding

    def add(self, key: str, name: str, regions: list[Region]) -> list[str]:
        """Several regions under one name are numbered."""
        names = [name] if len(regions) == 1 else [f"{name} ({number})" for number in range(1, len(regions) + 1)]
        for each in self.regions.keys() & names:
            raise InputError(key, f"it makes a region named {each!r}, and there is one already", "rename one")
        self.regions |= zip(names, regions, strict=True)
        self.groups |= {name: names} if len(regions) > 1 else {}
        return names

    def _regions(self, shape: shapely.Geometry, like: Region) -> list[Region]:
        parts = [part for part in shapely.get_parts(shape) if part.area and not is_thinner(part, self.rounding)]
        rings = [shapely.get_coordinates(part.simplify(self.rounding / 1e4).exterior)[:-1].tolist() for part in parts]
        blank = {"circle": None, "dxf": None}
        return [like.model_copy(update=blank | {"polygon": tuple(map(tuple, ring))}) for ring in sorted(rings)]

    def lay(self, ground: Ground) -> None:
        surface = left_to_right(ground.surface)
        bottom = min(y for layer in ground.layers.values() for _, y in (*layer.base, *ground.surface)) - 1
        left, right, top = surface[0, 0], surface[-1, 0], surface[:, 1].max() + 1
        rest = shapely.make_valid(shapely.Polygon([*surface, (right, bottom), (left, bottom)]))
        for name, layer in ground.layers.items():
            base = left_to_right(layer.base)
            far = min(left, base[0, 0]) - 1, max(right, base[-1, 0]) + 1
            roof = max(top, base[:, 1].max() + 1)
            above = shapely.Polygon(
                [(far[0], base[0, 1]), *base, (far[1], base[-1, 1]), (far[1], roof), (far[0], roof)]
            )
            like = Region.model_construct(material=layer.material or name, size=layer.size)
            if not (regions := self._regions(rest.intersection(above), like)):
                cause = "its base is nowhere under the surface and the layers before it"
                raise InputError(
                    f"ground.layers.{name}", cause, "list them from the top down, each with the y of its base"
                )
            self.add(f"ground.layers.{name}", name, regions)
            rest = rest.difference(above)

    def _shapes(self) -> dict[str, shapely.Geometry]:
        return {name: shape_of(outline_of(region)) for name, region in self.regions.items()}

    def _lifts(self, key: str, work: Earthwork, outline: Line) -> Iterator[tuple[shapely.Geometry, list[Line]]]:
        """A face stands for all that lies on one side of it. A dig then takes what is above, and a fill goes down."""
        if not self.regions:
            raise InputError(key, "the model has no ground", "add [ground] or a [regions.NAME] table")
        left, bottom, right, top = shapely.total_bounds(list(self._shapes().values()))
        rising, ring = isinstance(work, Fill), list(outline)
        try:
            bands = work.bands(outline, rising, self.rounding)
        except Invalid as fault:
            raise InputError(f"{key}.{fault.key}", fault.cause, fault.remedy) from None
        if work.face:
            ring = ring if ring[0][1] < ring[-1][1] else ring[::-1]
            ring = [(ring[0][0], bottom), *ring] if rising else [*ring, (ring[-1][0], max(top, ring[-1][1]))]
            side = left if work.side == "left" else right
            ring += [(side, ring[-1][1]), (side, ring[0][1])]
        whole = shapely.make_valid(shapely.Polygon(ring)).buffer(0)
        x0, y0, x1, y1 = whole.bounds
        for index, (low, high) in enumerate(bands):
            low_end, high_end = (y0, high) if rising and not index else (low, y1) if not index else (low, high)
            shape = whole.intersection(shapely.box(x0 - 1, low_end, x1 + 1, high_end))
            yield shape, _within(outline if work.face else (*outline, outline[0]), low, high)

    def dig(self, name: str, work: Earthwork, outline: Line) -> None:
        key = f"digs.{name}"
        for number, (shape, face) in enumerate(list(self._lifts(key, work, outline)), start=1):
            lift, shapes = f"{name} {number}", self._shapes()
            shown = visible_shapes([outline_of(region) for region in self.regions.values()])
            self.groups[lift] = []
            for (source, whole), part in zip(shapes.items(), shown, strict=True):
                if is_thinner(part.intersection(shape), self.rounding):
                    continue
                like = self.regions[source].model_copy(update={"size": work.size or self.regions[source].size})
                names = self.add(key, f"{lift} {source}", self._regions(whole.intersection(shape), like))
                self.groups[lift] += names
                self._cut_from(source, names, wholly=is_thinner(part.difference(shape), self.rounding))
            self._finish(key, name, lift, face, "no ground lies in it")

    def _cut_from(self, source: str, names: list[str], wholly: bool) -> None:
        """The pieces stay members of whatever the source was one of."""
        self.pieces.setdefault(source, []).extend(names)
        if wholly:
            del self.regions[source]
            self.groups[source] = []

    def fill(self, name: str, work: Fill, outline: Line) -> None:
        key, like = f"fills.{name}", Region.model_construct(material=work.material, size=work.size)
        for number, (shape, face) in enumerate(list(self._lifts(key, work, outline)), start=1):
            room = shape.difference(shapely.union_all(list(self._shapes().values())))
            if any(part.interiors for part in shapely.get_parts(room) if part.area):
                raise InputError(key, "it closes right round other ground", "give it in more lifts")
            lift = f"{name} {number}"
            self.groups[lift] = self.add(key, lift, self._regions(room, like))
            self._finish(key, name, lift, face, "ground fills it already. To backfill a dig, add that dig again")

    def _finish(self, key: str, name: str, lift: str, face: list[Line], why_empty: str) -> None:
        if not self.groups[lift]:
            raise InputError(key, f"its lift {lift!r} is empty: {why_empty}", "check its outline and its levels")
        self.groups.setdefault(name, []).extend(self.groups[lift])
        self.faces.setdefault(name, []).append(face)


def _within(line: Line, low: float, high: float) -> list[Line]:
    """The runs of a line between two levels."""
    runs: list[list[Point]] = []
    for (x0, y0), (x1, y1) in pairwise(line):
        if y0 == y1:
            piece = [(x0, y0), (x1, y1)] if low <= y0 <= high else []
        else:
            ends = np.clip([y0, y1], low, high).tolist()
            piece = [(x0 + (x1 - x0) * (y - y0) / (y1 - y0) if y != y1 else x1, y) for y in ends] * (ends[0] != ends[1])
        if piece and runs and runs[-1][-1] == piece[0]:
            runs[-1].append(piece[1])
        elif piece:
            runs.append(piece)
    if len(runs) > 1 and runs[-1][-1] == runs[0][0]:
        runs = [runs[-1] + runs[0][1:], *runs[1:-1]]
    return [tuple(run) for run in runs]
