"""Join what rounding has parted: one pass over a model's coordinates, before it is meshed.

Regions are joined first, then lines and points, then cables and water. Each gives way to what came before it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from numpy import ndarray as Array

from fem.model.definition import STRUCTURES_ON_EDGES, Definition
from fem.model.snap.rounding import joining_distance, length_error
from fem.model.tables.cables import FIXED, Cable
from fem.model.tables.regions import Circle, Point, Region
from fem.model.tables.supports_loads import Load
from fem.model.tables.water import Water
from materials.base.units import SYSTEMS
from meshes.generate.input import SNAP
from meshes.geometry2d import cross
from meshes.mesh import Mesh
from meshes.snap.outlines import joined_outlines, sketch_of, visible_shapes
from meshes.snap.sketch import Sketch, nearest_value, without_repeats

# In the order in which they are joined.
# In the order in which they are joined. Beams come first, since other things lie on them.
ON_EDGES = tuple(dict.fromkeys(["beams", *STRUCTURES_ON_EDGES, "supports", "loads", "water_boundaries"]))


def outline_of(region: Region) -> Array:
    if region.circle is not None:
        return np.array([*region.circle.centre, region.circle.radius])
    assert region.polygon is not None
    return np.array([*region.polygon, region.polygon[0]])


def bounds_of(model: Definition, mesh: Mesh | None) -> Array:
    """The lowest and the highest x and y of the ground. `mesh` is the model's own, if it is given one."""
    if mesh is not None:
        points = mesh.nodes
    else:
        outlines = map(outline_of, model.regions.values())
        points = np.vstack(
            [each if each.ndim == 2 else each[:2] + each[2] * np.array([[-1], [1]]) for each in outlines]
        )
    return np.array([points.min(axis=0), points.max(axis=0)])


def has_geometry(given: Definition, mesh: Mesh | None) -> bool:
    """Whether there is a mesh, or ground that the user drew. The mesher refuses a polygon that is a point."""
    polygons = [region.polygon for region in given.regions.values() if region.polygon]
    return mesh is not None or (bool(given.regions) and all(len(set(polygon)) > 2 for polygon in polygons))


def joined(model: Definition, given: Definition, mesh: Mesh | None) -> Definition:
    """The model with its near misses closed, or the same object if it has none.

    Only what the user wrote in `given` moves: a study's own geometry is exact.
    """
    if not has_geometry(given, mesh):
        return model
    joiner = _Joiner(model, given, mesh)
    for step in (joiner.regions, joiner.lines, joiner.spots, joiner.cables, joiner.points, joiner.water):
        step()
    return joiner.model if joiner.needed else model


class _Joiner:
    def __init__(self, model: Definition, given: Definition, mesh: Mesh | None) -> None:
        self.model, self.given, self.mesh, self.units = model, given, mesh, SYSTEMS[model.units]
        bounds = bounds_of(model, mesh)
        extent = float(np.ptp(bounds, axis=0).max())
        self.tolerance = joining_distance(self.units, extent)
        self.round_off = max(1e-12 * extent, 8 * float(np.spacing(np.abs(bounds).max())))
        self.harmless = min(SNAP * extent / 2, self.tolerance / 50)  # the mesher closes such a gap by itself
        self.needed = False
        self.sketch = Sketch(self.tolerance, self.round_off)

    def _moved(self, old: Any, new: Array) -> bool:
        """Return whether the points have moved at all, and record whether they moved far enough to matter."""
        old = np.array(old, ndmin=2)
        new = np.array(new, ndmin=2)
        if old.shape == new.shape:
            distance = np.abs(new - old).max()
        else:
            distance = shapely.hausdorff_distance(shapely.LineString(old), shapely.LineString(new))
        self.needed |= bool(distance > self.harmless)
        return old.shape != new.shape or bool(distance > 0)

    def _set(self, **tables: Any) -> None:
        self.model = self.model.model_copy(update=tables)

    def _change(self, table: str, name: str, **keys: Any) -> None:
        items = getattr(self.model, table)
        self._set(**{table: items | {name: items[name].model_copy(update=keys)}})

    def _items(self, *tables: str) -> Iterator[tuple[str, str, Any]]:
        for table in tables:
            for name in getattr(self.given, table):
                yield table, name, getattr(self.model, table)[name]

    def regions(self) -> None:
        if self.mesh is not None:
            self._sketch_mesh(self.mesh)
            return
        typed = [outline_of(region) for region in self.model.regions.values()]
        outlines = joined_outlines(typed, self.tolerance, self.round_off)
        for name, old, new in zip(self.model.regions, typed, outlines, strict=True):
            if not self._moved(old, new):
                continue
            if new.ndim == 1:
                circle = Circle.model_construct(centre=_point(new[:2]), radius=float(new[2]))
                self._change("regions", name, circle=circle)
            else:
                self._change("regions", name, polygon=_points(new[:-1]))
        self.sketch = sketch_of(outlines, self.tolerance, self.round_off)

    def _sketch_mesh(self, mesh: Mesh) -> None:
        """The nodes near the model's lines and points, and the straight edges that bound regions."""
        items = [item for _, _, item in self._items(*ON_EDGES)]
        places = [shapely.LineString(item.line) for item in items if item.line]
        places += [shapely.Point(item.point) for item in items if getattr(item, "point", None)]
        if not (places or self.given.cables):
            return
        edges = mesh.edges
        ends = mesh.nodes[edges.nodes[:, :2]]
        lengths, sizes = np.hypot(*(ends[:, 1] - ends[:, 0]).T), np.full(len(mesh.nodes), np.inf)
        np.minimum.at(sizes, edges.nodes[:, :2].ravel(), np.repeat(lengths, 2))
        boxes = shapely.bounds(places).reshape(-1, 2, 2) + self.tolerance * np.array([[-2], [2]])
        (x, y), boxed = mesh.nodes.T, np.zeros(len(mesh.nodes), dtype=bool)
        for (left, bottom), (right, top) in boxes:  # shapely is slow to make a point of every node
            boxed |= (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
        corners = np.flatnonzero(np.isfinite(sizes) & boxed)
        found = shapely.STRtree(places).query(shapely.points(mesh.nodes[corners]), "dwithin", 2 * self.tolerance)[0]
        near = corners[np.unique(found)]
        self.sketch.add_points(mesh.nodes[near], sizes[near])
        parting = mesh.on_region_boundary
        self.sketch.add_segments(_straight_edges(mesh, parting))

    def lines(self) -> None:
        for table, name, item in self._items(*ON_EDGES):
            if item.line is None:
                continue
            line, places = self.sketch.snapped_path(np.array(item.line))
            if self._moved(item.line, line):
                self._change(table, name, line=_points(line))
                for load_name, load in self.model.loads.items():
                    if load_name == name if table == "loads" else table == "beams" and load.beam == name:
                        self._change("loads", load_name, pressure=_pressure_at(load, places))
            self.sketch.add_path(line)

    def spots(self) -> None:
        for table, name, item in self._items("supports", "loads", "water_boundaries"):
            if item.point is not None:
                point = self.sketch.snapped(np.array(item.point))
                if self._moved(item.point, point):
                    self._change(table, name, point=_point(point))
                self.sketch.add_points(point[None])

    def cables(self) -> None:
        for _, name, cable in self._items("cables"):
            if len(cable.line[0]) == 3:
                continue
            typed, length = without_repeats(np.array(cable.line)), cable.path_length
            line = typed.copy()
            for end, tie in ((0, cable.head), (-1, cable.tail)):
                if tie != FIXED:
                    line[end] = self._cable_end(line[end], tie, length)
            if self._moved(typed, line):
                self._change("cables", name, line=_points(line))
                self.needed |= bool(np.abs(line - typed).max() > 2e-6 * length)  # a cable does not rely on the mesher
            self._keep_free_length(name, cable)

    def _cable_end(self, point: Array, tie: str | None, length: float) -> Array:
        if tie not in self.model.beams:
            return self.sketch.onto_curve(point, length)
        if self.mesh is None:  # the end becomes a node
            point = self.sketch.snapped(point, length)
            self.sketch.add_points(point[None])
        line = self.model.beams[tie].line
        beam = sketch_of([np.array(line)], self.tolerance, self.round_off) if line else self.sketch
        return beam.onto_curve(point, length)

    def _keep_free_length(self, name: str, typed: Cable) -> None:
        """A prop stays free from end to end, and any other cable keeps some bonded length."""
        length, bonded = self.model.cables[name].path_length, typed.path_length - typed.free_length
        if typed.tail is not None and bonded <= length_error(self.units, typed.path_length):
            self.needed |= abs(bonded) > 1e-6 * length
            self._change("cables", name, free_length=length)
        elif bonded <= 4 * self.tolerance and typed.free_length:
            self._change("cables", name, free_length=length - bonded)

    def points(self) -> None:
        """Leave a point in ground that is never dug: it may be just off a boundary on purpose, to read one side."""
        if not self.given.points:
            return
        if self.mesh is not None:
            sketch, staying = Sketch(self.tolerance, self.round_off), shapely.Polygon()
            sketch.add_segments(_straight_edges(self.mesh, self.mesh.on_outer_boundary))
        else:
            outlines = [outline_of(region) for region in self.model.regions.values()]
            sketch, staying = sketch_of(outlines, self.tolerance, self.round_off), lasting_ground(self.model)
        for name, typed in self.given.points.items():
            point = sketch.onto_curve(np.array(typed[:2]))
            if not shapely.contains_xy(staying, *typed[:2]) and self._moved(typed[:2], point):
                self._set(points=self.model.points | {name: _point(point) + typed[2:]})

    def water(self) -> None:
        stages = [
            stage.model_copy(update={"water": self._water(stage.water)}) if stage.water else stage
            for stage in self.model.stages
        ]
        self._set(water=self.model.water and self._water(self.model.water), stages=tuple(stages))

    def _water(self, water: Water) -> Water:
        tables = {"table": self._table(water.table), "regions": {k: self._table(v) for k, v in water.regions.items()}}
        return water.model_copy(update={key: value for key, value in tables.items() if value != getattr(water, key)})

    def _table(self, given: tuple[Point, ...]) -> tuple[Point, ...]:
        """A level stretch of the table stays level, and a step stays upright."""
        if not given:
            return given
        typed = np.array(given)
        table = np.array([self.sketch.snapped(point) for point in typed])
        for axis in range(2):
            shared = (typed[:, axis] == typed[:, None, axis]).sum(axis=1) > 1
            for index in np.flatnonzero(shared | (len(typed) == 1)):
                mark = nearest_value(typed[index, axis], self.sketch.vertices[:, axis], self.tolerance)
                exact = mark is None or abs(mark - typed[index, axis]) <= self.round_off
                table[index, axis] = typed[index, axis] if exact else mark
        runs = np.diff(table[:, 0])
        if ((runs > 0).any() and (runs < 0).any()) or not self._moved(typed, table):
            return given
        return _points(table)


def lasting_ground(model: Definition) -> shapely.Geometry:
    """The ground that no stage removes."""
    dug = {name for stage in model.stages for name in stage.remove}
    shapes = visible_shapes([outline_of(region) for region in model.regions.values()])
    return shapely.union_all([shape for name, shape in zip(model.regions, shapes, strict=True) if name not in dug])


def _straight_edges(mesh: Mesh, chosen: Array) -> Array:
    nodes = mesh.nodes[mesh.edges.nodes[chosen]]
    if mesh.quadratic:
        chord = nodes[:, 1] - nodes[:, 0]
        nodes = nodes[np.abs(cross(chord, nodes[:, 2] - nodes[:, 0])) <= 1e-6 * (chord**2).sum(axis=1)]
    return nodes[:, :2]


def _pressure_at(load: Load, places: Array) -> float | tuple[float, ...] | None:
    """A list of pressures gains a value for each point that its line has gained."""
    if not isinstance(load.pressure, tuple):
        return load.pressure
    return tuple(np.interp(places, np.arange(len(load.pressure)), load.pressure).tolist())


def _point(point: Array) -> Point:
    return float(point[0]), float(point[1])


def _points(points: Array) -> tuple[Point, ...]:
    return tuple(map(_point, points))
