"""Find the gaps that are too large to be rounding and too small to be meant."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.definition import Definition
from fem.model.snap.joining import ON_EDGES, bounds_of, has_geometry, lasting_ground, outline_of
from fem.model.snap.rounding import joining_distance, widest_slip
from fem.model.tables.cables import GROUND
from materials.base.units import SYSTEMS
from meshes.geometry2d import place
from meshes.mesh import Mesh
from meshes.snap.outlines import is_thinner, shape_of, visible_shapes

SHARE = 0.03  # a gap larger than this share of its side or line is taken to be intended


@dataclass(frozen=True)
class _Corner:
    key: str
    point: shapely.Point
    size: float  # of the side or the line that it belongs to


def gaps_in(model: Definition, given: Definition, mesh: Mesh | None) -> list[InputError]:
    """Each gap in what the user wrote in `given`, once rounding is joined. `mesh` is the model's own, if it has one."""
    if not has_geometry(given, mesh):
        return []
    survey = _Survey(model, given, mesh)
    found: dict[tuple[str, str], InputError] = {}
    for target, gap in (*survey.cables(), *survey.lines(), *survey.regions()):
        if (target, _item(gap.key)) not in found:  # two things that miss each other are named once
            found.setdefault((_item(gap.key), target), gap)
    return list(found.values())


def explained(refusal: InputError, gaps: list[InputError]) -> InputError:
    """The refusal of a line or a point, with any gap of its own, which is the likely cause."""
    for gap in gaps:
        if _item(gap.key) == _item(refusal.key) and not gap.key.startswith("regions."):
            remedy = f"{gap.remedy}; otherwise {refusal.remedy}"
            return InputError(refusal.key, f"{refusal.cause}, and {gap.cause}", remedy)
    return refusal


def _item(key: str) -> str:
    return key.rpartition(".")[0]


class _Survey:
    """Each method yields the key of what was missed, and the gap."""

    def __init__(self, model: Definition, given: Definition, mesh: Mesh | None) -> None:
        self.model, self.given, self.mesh, self.units = model, given, mesh, SYSTEMS[model.units]
        extent = float(np.ptp(bounds_of(model, mesh), axis=0).max())
        self.least, self.most = joining_distance(self.units, extent), widest_slip(self.units, extent)
        self.beams = {f"beams.{name}": shapely.LineString(beam.line) for name, beam in model.beams.items() if beam.line}
        self.outlines = {} if mesh else {f"regions.{name}": outline_of(area) for name, area in model.regions.items()}
        self.shapes = dict(zip(self.outlines, visible_shapes(list(self.outlines.values())), strict=True))
        if mesh is None:
            # Later regions come first, since a boundary that two share is the later one's.
            self.faces = {key: shape.boundary for key, shape in reversed(self.shapes.items())}
        else:
            self.faces = {"the mesh's regions": _outline(mesh)} if any(getattr(given, t) for t in ON_EDGES) else {}

    @cached_property
    def lasting(self) -> shapely.Geometry:
        return lasting_ground(self.model)

    def _gap(self, corner: _Corner, target: str, distance: float, result: str) -> tuple[str, InputError]:
        if self.units.length == "m":
            size = f"{1000 * distance:.3g} mm" if distance < 1 else f"{distance:.3g} m"
        else:
            size = f"{distance:.3g} {self.units.length}"
        where = place(shapely.get_coordinates(corner.point)[0].round(6))
        what = target if target in self.beams else f"the edge of {target}"
        remedy = "if they are meant to touch, move the point on to it"
        return target, InputError(corner.key, f"the point {where} is {size} from {what}, {result}", remedy)

    def _nearest(self, corner: _Corner, targets: dict[str, shapely.Geometry]) -> tuple[str, float]:
        distances = np.nan_to_num(shapely.distance(corner.point, list(targets.values())), nan=np.inf)
        if not len(distances):
            return "", np.inf
        first = np.flatnonzero(distances <= distances.min() + 1e-3 * self.least)[0]
        return list(targets)[first], float(distances[first])

    def _is_slip(self, corner: _Corner, distance: float) -> bool:
        return self.least < distance <= min(self.most, SHARE * corner.size)

    def cables(self) -> Iterator[tuple[str, InputError]]:
        for name in self.given.cables:
            cable = self.model.cables[name]
            for word, tie, point in (("head", cable.head, cable.line[0]), ("tail", cable.tail, cable.line[-1])):
                corner = _Corner(f"cables.{name}.{word}", shapely.Point(point), np.inf)
                if tie in self.model.beams and (beam := self._beam(tie)) is not None:
                    if (distance := corner.point.distance(beam)) > self.least:
                        result = "to which it is tied, so it may come loose"
                        yield f"{word} on {tie}", self._gap(corner, f"beams.{tie}", distance, result)[1]
                elif tie == GROUND and self.mesh is None:
                    touches = self._nearest(corner, self.faces)[1] <= self.least
                    if not touches and self._is_slip(corner, distance := corner.point.distance(self.lasting)):
                        yield (
                            word,
                            self._gap(corner, "the ground that stays", distance, "so its plate bears on nothing")[1],
                        )

    def _beam(self, name: str) -> shapely.Geometry | None:
        around = self.model.beams[name].around
        if around and self.mesh is None:
            return shapely.union_all([self.shapes[f"regions.{region}"] for region in around]).boundary
        return self.beams.get(f"beams.{name}")

    def lines(self) -> Iterator[tuple[str, InputError]]:
        """A beam that nearly meets another, and any line or point that touches nothing but nearly does."""
        for table in ON_EDGES:
            for name in getattr(self.given, table):
                others = {key: beam for key, beam in self.beams.items() if key != f"{table}.{name}"}
                for corner in self._corners(table, name):
                    target, distance = self._nearest(corner, others)
                    if table == "beams" and self._is_slip(corner, distance):
                        if not shapely.dwithin(self.beams[f"beams.{name}"], others[target], self.least):
                            yield self._gap(corner, target, distance, "so the two are not joined")
                        continue
                    target, distance = self._nearest(corner, others | self.faces)
                    if self._is_slip(corner, distance):
                        yield self._gap(corner, target, distance, "so it is not on it")

    def _corners(self, table: str, name: str) -> list[_Corner]:
        item = getattr(self.model, table)[name]
        if item.line:
            sizes = _sizes(np.array(item.line), closed=False)
            points = shapely.points(item.line)
            return [_Corner(f"{table}.{name}.line", *pair) for pair in zip(points, sizes, strict=True)]
        point = getattr(item, "point", None)
        return [_Corner(f"{table}.{name}.point", shapely.Point(point), np.inf)] if point else []

    def regions(self) -> Iterator[tuple[str, InputError]]:
        """A corner that stops short of another region's edge or of a beam, leaving a strip of something else."""
        meant = [shape for shape in self.shapes.values() if is_thinner(shape, 1.5 * self.most)]
        wholes = {key: shape_of(outline) for key, outline in self.outlines.items()}
        for key, ring in self.outlines.items():
            if ring.ndim == 1:
                continue
            targets = self.beams | {other: whole.boundary for other, whole in wholes.items() if other != key}
            names, points, sizes = list(targets), shapely.points(ring[:-1]), _sizes(ring, closed=True)
            pairs = shapely.STRtree(list(targets.values())).query(points, "dwithin", self.most)
            for index, target in ((index, names[number]) for index, number in pairs.T):
                corner = _Corner(f"{key}.polygon", points[index], sizes[index])
                link = shapely.shortest_line(corner.point, targets[target])
                if not self._is_slip(corner, link.length):
                    continue
                near, far = shapely.points(link.coords)
                if (
                    shapely.dwithin(near, self.faces[key], self.least)
                    and (target in self.beams or shapely.dwithin(far, self.faces[target], self.least))
                    and not shapely.dwithin(link.centroid, [wholes[key], *meant], self.least / 4).any()
                    and not shapely.dwithin(far, wholes[key], self.least)
                ):
                    yield self._gap(corner, target, link.length, "which leaves a thin strip between them")


def _sizes(path: Array, closed: bool) -> Array:
    """The longer of the segments beside each point."""
    lengths = np.hypot(*np.diff(path, axis=0).T)
    return np.maximum(np.append(lengths[-1] * closed, lengths), np.append(lengths, lengths[0] * closed))


def _outline(mesh: Mesh) -> shapely.Geometry:
    edges = mesh.edges
    parting = mesh.on_region_boundary
    return shapely.multilinestrings(mesh.nodes[edges.nodes[parting][:, [0, 2, 1] if mesh.quadratic else [0, 1]]])
