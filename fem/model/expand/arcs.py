"""Arcs in outlines and lines. They are meshed as chords, and the nodes on those are then moved on to the arcs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.definition import STAGED, Definition
from fem.model.meshing import runs_along
from fem.model.tables.regions import Point, Via
from meshes.geometry2d import cross, place
from meshes.mesh import Mesh

FACET = math.radians(7.5)  # the most that a chord turns through
SAME = 2e-3  # of the radius: circles, and points on one, that are closer were rounded from one
STRAIGHT = 1e-4  # of its chord: an arc that bulges less is a mistake


def has_arcs(path: Sequence[Point] | None) -> bool:
    return any(isinstance(point, Via) for point in path or ())


@dataclass
class _Circle:
    centre: Array
    radius: float
    marks: list[Point] = field(default_factory=list)  # the points on it that must be corners of its chords

    def angle(self, point: Point | Array) -> float:
        return math.atan2(point[1] - self.centre[1], point[0] - self.centre[0])

    def at(self, angle: float) -> Point:
        x, y = self.centre + self.radius * np.array([math.cos(angle), math.sin(angle)])
        return float(x), float(y)

    def mark(self, point: Point) -> Point:
        """The corner that stands for a point on or near the circle."""
        near = [each for each in self.marks if math.dist(each, point) <= 2 * SAME * self.radius]
        self.marks += [] if near else [point]
        return near[0] if near else point


class Arcs:
    """Whatever shares a circle gets the same chords. So every path is noted before any is cut into them."""

    def __init__(self, size: float | None) -> None:
        self.size, self._circles = size or math.inf, list[_Circle]()
        self.chords: list[tuple[Array, float, Array]] = []  # each arc's centre and radius, and its corners

    @property
    def has_circles(self) -> bool:
        return bool(self._circles)

    def _circle(self, key: str, start: Point, via: Point, end: Point) -> _Circle:
        a, b = np.subtract(via, start), np.subtract(end, start)
        if abs(turn := float(cross(a, b))) <= STRAIGHT * (b @ b):
            cause = f"the arc through {place(np.array(via))} is straight, or ends where it starts"
            raise InputError(key, cause, "give a point that lies off its chord; for a whole circle, give two arcs")
        offset = np.array([b[1] * (a @ a) - a[1] * (b @ b), a[0] * (b @ b) - b[0] * (a @ a)]) / (2 * turn)
        for circle in self._circles:
            if all(abs(math.dist(each, circle.centre) / circle.radius - 1) <= SAME for each in (start, via, end)):
                return circle
        self._circles.append(_Circle(start + offset, float(np.hypot(*offset))))
        return self._circles[-1]

    def _arcs(self, key: str, path: Sequence[Point], closed: bool) -> Iterable[tuple[int, _Circle, Point, Point]]:
        for index, via in enumerate(path):
            if isinstance(via, Via):
                start, end = path[index - 1], path[(index + 1) % len(path)]
                if isinstance(start, Via) or isinstance(end, Via) or not (closed or 0 < index < len(path) - 1):
                    raise InputError(f"{key}[{index}]", "an arc needs a point before it and one after", "add them")
                yield index, self._circle(key, start, via, end), start, end

    def note(self, key: str, path: Sequence[Point], closed: bool) -> None:
        for _, circle, start, end in self._arcs(key, path, closed):
            circle.mark(start)
            circle.mark(end)

    def note_circle(self, centre: Point, radius: float) -> tuple[Point, ...]:
        """The same circle as two arcs."""
        (x, y), r = centre, radius
        path = ((x + r, y), Via((x, y + r)), (x - r, y), Via((x, y - r)))
        self.note("", path, closed=True)
        return path

    def note_levels(self, levels: Iterable[float]) -> None:
        for level in levels:
            for circle in self._circles:
                if abs(rise := level - circle.centre[1]) < (1 - SAME) * circle.radius:
                    for side in (-1, 1):
                        circle.mark((float(circle.centre[0] + side * math.sqrt(circle.radius**2 - rise**2)), level))

    def snapped(self, point: Point) -> Point:
        """A point that was typed on an arc becomes a corner of its chords."""
        for circle in self._circles:
            if abs(math.dist(point, circle.centre) / circle.radius - 1) <= SAME:
                return circle.mark(circle.at(circle.angle(point)))
        return point

    def cut(self, key: str, path: Sequence[Point], closed: bool) -> tuple[Point, ...]:
        points = [[point] for point in path]
        for index, circle, start, end in self._arcs(key, path, closed):
            forward = cross(np.subtract(path[index], start), np.subtract(end, path[index])) > 0
            first, last = (start, end) if forward else (end, start)
            corners = self._between(circle, circle.mark(first), circle.mark(last))
            points[index] = corners[1:-1] if forward else corners[-2:0:-1]
            self.chords.append((circle.centre, circle.radius, np.array([first, *corners[1:-1], last])))
        return tuple(point for group in points for point in group)

    def _between(self, circle: _Circle, first: Point, last: Point) -> list[Point]:
        """Anticlockwise."""
        origin, facet = circle.angle(first), min(FACET, 2 * self.size / circle.radius)
        turns = sorted(((circle.angle(mark) - origin) % math.tau, mark) for mark in circle.marks)
        corners, reached = [first], 0.0
        for turn, mark in turns[1 : [mark for _, mark in turns].index(last) + 1]:
            steps = np.linspace(reached, turn, math.ceil((turn - reached) / facet - 0.01) + 1)[1:-1]
            corners, reached = [*corners, *(circle.at(origin + step) for step in steps), mark], turn
        return corners


def curved(model: Definition, mesh: Mesh, arcs: Arcs) -> tuple[Definition, Mesh]:
    """Whatever lies along an arc then follows a named line of the mesh, because its own line no longer fits."""
    shift, on_arcs, edges = np.zeros(mesh.nodes.shape), np.zeros(len(mesh.edges.left), dtype=bool), mesh.edges.nodes
    for centre, radius, corners in arcs.chords:
        on_arcs[found := mesh.edges_along(corners)] = True
        spokes = mesh.nodes[nodes := np.unique(edges[found])] - centre
        shift[nodes] = spokes * (radius / np.linalg.norm(spokes, axis=1, keepdims=True) - 1)
        shift[nodes[(mesh.nodes[nodes, None] == corners[[0, -1]]).all(axis=2).any(axis=1)]] = 0
    if mesh.quadratic:
        shift[edges[~on_arcs, 2]] = shift[edges[~on_arcs, :2]].mean(axis=1)
    lines, changes = dict(mesh.lines), {}
    for table in STAGED[1:]:
        changes[table] = items = dict(getattr(model, table))
        for name, item in items.items() if table != "cables" else ():
            if getattr(item, "line", None) and on_arcs[found := mesh.edges_along(item.line)].any():
                forward = runs_along(mesh, pairs := edges[found, :2], np.array(item.line))
                lines[key := f"{table}.{name}"] = np.where(forward[:, None], pairs, pairs[:, ::-1])
                items[name] = item.model_copy(update={"group": key})
    return model.model_copy(update=changes), replace(mesh, nodes=mesh.nodes + shift, lines=lines)
