"""The plan of a model: outlines and lines cut into curves that meet only at their ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
import shapely

from meshes.generate.input import SNAP
from meshes.geometry2d import cross, merge_points, to_segment

COMPASS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


@dataclass(frozen=True, eq=False)
class Plan:
    """Straight curves and counter-clockwise arcs, with the area that shows on either side of each (-1 for none)."""

    vertices: np.ndarray
    ends: np.ndarray  # two vertices for each curve
    arcs: np.ndarray  # x, y and radius for each curve; zeros if it is straight
    left: np.ndarray
    right: np.ndarray
    outlines: list[np.ndarray]  # for each area, a ring of points or a circle's x, y and radius
    lines: list[np.ndarray]  # the curves that make up each line
    spots: np.ndarray  # the vertex of each spot, or -1 if it is outside the ground

    def rounded(self) -> "Plan":
        """The same plan with round-off removed, so that every decision taken on it is repeatable."""

        def wipe(values: np.ndarray) -> np.ndarray:
            return np.round(values * 2**24) / 2**24 + 0.0

        outlines = [wipe(outline) for outline in self.outlines]
        return replace(self, vertices=wipe(self.vertices), arcs=wipe(self.arcs), outlines=outlines)

    @cached_property
    def sweeps(self) -> np.ndarray:
        """The angle that each curve turns through."""
        start, end = self.vertices[self.ends.T] - self.arcs[:, :2]
        return np.where(self.arcs[:, 2] > 0, np.arctan2(cross(start, end), (start * end).sum(axis=1)), 0)

    @cached_property
    def lengths(self) -> np.ndarray:
        start, end = self.vertices[self.ends.T]
        return np.where(self.sweeps > 0, self.sweeps * self.arcs[:, 2], np.hypot(*(end - start).T))

    @cached_property
    def shapes(self) -> list[shapely.Geometry]:
        """Each area in full, hidden parts included."""
        shapes = [
            shapely.make_valid(shapely.Polygon(outline))
            if outline.ndim == 2
            else shapely.Point(outline[:2]).buffer(outline[2], quad_segs=64)
            for outline in self.outlines
        ]
        shapely.prepare(shapes)
        return shapes

    @cached_property
    def ground(self) -> shapely.Geometry:
        ground = shapely.union_all(self.shapes)
        shapely.prepare(ground)
        return ground

    @cached_property
    def areas(self) -> np.ndarray:
        """How much of each area shows."""
        swept = cross(*self.vertices[self.ends.T]) / 2 + self.arcs[:, 2] ** 2 * (self.sweeps - np.sin(self.sweeps)) / 2
        count = len(self.outlines) + 1
        return (np.bincount(self.left + 1, swept, count) - np.bincount(self.right + 1, swept, count))[1:]

    def at(self, curves: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """The points that lie those shares of the way along those curves."""
        start, end = self.vertices[self.ends[curves].T]
        centre, angle = self.arcs[curves, :2], (shares * self.sweeps[curves])[:, None]
        turned = centre + (start - centre) * np.cos(angle) + (start - centre)[:, ::-1] * [-1, 1] * np.sin(angle)
        points = np.where(angle > 0, turned, start + shares[:, None] * (end - start))
        return np.where(shares[:, None] == 1, end, points)

    def covers(self, area: int, points: np.ndarray) -> np.ndarray:
        outline = self.outlines[area]
        if outline.ndim == 1:
            return np.hypot(*(points - outline[:2]).T) < outline[2]
        return shapely.contains_xy(self.shapes[area], *points.T)

    def area_at(self, points: np.ndarray) -> np.ndarray:
        found = np.full(len(points), -1)
        for area in range(len(self.outlines)):
            found[self.covers(area, points)] = area
        return found


def draw_plan(outlines: Sequence[np.ndarray], lines: Sequence[np.ndarray], spots: np.ndarray) -> Plan:
    """Overlay everything, and keep the curves that part two areas or carry a line through the ground."""
    paths = [*outlines, *lines]
    segments = np.vstack([np.empty((0, 2, 2)), *(np.stack([p[:-1], p[1:]], axis=1) for p in paths if p.ndim == 2)])
    circles = [path for path in paths if path.ndim == 1]
    given = [path if path.ndim == 2 else path[:2] + path[2] * COMPASS for path in paths]
    vertices, number = merge_points(np.vstack([*given, spots, *_crossings(segments, circles)]), SNAP)

    chains = [_chain(vertices, path) for path in paths]
    curves, traced = _share_curves(vertices, paths, chains)
    ends, arcs = curves[:, :2].astype(np.int64), curves[:, 2:]
    left, right = np.full((2, len(ends)), -1)
    snapped = [vertices[chain] if path.ndim == 2 else path for path, chain in zip(outlines, chains, strict=False)]
    whole = Plan(vertices, ends, arcs, left, right, snapped, [], number[:0])
    middles = whole.at(np.arange(len(ends)), np.full(len(ends), 0.5))
    for area, (ids, senses) in enumerate(traced[: len(outlines)]):
        sense = np.bincount(ids, senses, len(ends))  # a spike that snapping has closed cancels out
        inside = whole.covers(area, middles) & ~np.isin(np.arange(len(ends)), ids)
        left[inside | (sense > 0)] = area
        right[inside | (sense < 0)] = area

    keep = left != right
    for ids, _ in traced[len(outlines) :]:
        keep[ids] |= left[ids] >= 0
    kept_lines = [(np.cumsum(keep) - 1)[ids[keep[ids]]] for ids, _ in traced[len(outlines) :]]
    at = number[sum(map(len, given)) :][: len(spots)]
    at = np.where(np.isin(at, ends[keep]) | (whole.area_at(vertices[at]) >= 0), at, -1)
    return Plan(vertices, ends[keep], arcs[keep], left[keep], right[keep], snapped, kept_lines, at)


def _crossings(segments: np.ndarray, circles: list[np.ndarray]) -> list[np.ndarray]:
    strings = shapely.linestrings(segments)
    pairs = np.unique(np.sort(shapely.STRtree(strings).query(strings, predicate="crosses").T, axis=1), axis=0)
    one, other = segments[pairs.T]
    # Segments that meet at an end, to round-off, are joined there. This also covers those that run together.
    clear = np.ones(len(one), dtype=bool)
    for a, b in ((one, other), (other, one)):
        clear &= to_segment(a, b[:, :1], b[:, 1:])[0].min(axis=1) > SNAP
    one, other = one[clear], other[clear]
    along, across = one[:, 1] - one[:, 0], other[:, 1] - other[:, 0]
    points = [one[:, 0] + (cross(other[:, 0] - one[:, 0], across) / cross(along, across))[:, None] * along]

    for circle in circles:
        for start, end in segments[np.hypot(*(segments[:, 1] - segments[:, 0]).T) > SNAP]:
            direction = (end - start) / np.linalg.norm(end - start)
            cuts = _cut_circle(circle, start + (circle[:2] - start) @ direction * direction, direction)
            points.append(cuts[to_segment(cuts, start, end)[0] <= SNAP])
    for large, small in combinations(sorted(circles, key=lambda circle: -circle[2]), 2):
        if (apart := np.linalg.norm(large[:2] - small[:2])) > SNAP:
            towards = (large[:2] - small[:2]) / apart
            foot = small[:2] + (apart**2 + small[2] ** 2 - large[2] ** 2) / (2 * apart) * towards
            points.append(_cut_circle(small, foot, towards[::-1] * [-1, 1]))
    return points


def _cut_circle(circle: np.ndarray, foot: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """Where a line meets a circle, given the point of the line nearest the centre."""
    distance = np.linalg.norm(foot - circle[:2])
    if abs(distance - circle[2]) <= SNAP:
        return foot[None]
    if distance > circle[2]:
        return np.empty((0, 2))
    return foot + np.sqrt(circle[2] ** 2 - distance**2) * np.array([-direction, direction])


def _chain(vertices: np.ndarray, path: np.ndarray) -> np.ndarray:
    """The vertices met in going along a polyline, or once round a circle."""
    if path.ndim == 1:
        offset = vertices - path[:2]
        on = np.flatnonzero(np.abs(np.hypot(*offset.T) - path[2]) <= SNAP)
        on = on[np.argsort((np.arctan2(offset[on, 1], offset[on, 0]) + 1e-4) % (2 * np.pi))]
        return np.append(on, on[0])
    chain = []
    for start, end in pairwise(path):
        first, last = (np.hypot(*(vertices - point).T).argmin() for point in (start, end))
        distance, share = to_segment(vertices, start, end)
        on = np.flatnonzero(distance <= SNAP)
        on = on[(on != first) & (on != last)]
        chain += [first, *on[np.argsort(share[on], kind="stable")], last]
    return np.array(chain)[np.diff(chain, prepend=-1) != 0]


def _share_curves(
    vertices: np.ndarray, paths: list[np.ndarray], chains: list[np.ndarray]
) -> tuple[np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
    """Each curve once (start, end, x, y, radius), and the curves that each path takes, with their senses."""
    curves: list[tuple[float, ...]] = []
    between: dict[frozenset[int], list[tuple[int, np.ndarray]]] = {}
    traced = []
    for path, chain in zip(paths, chains, strict=True):
        ids, senses = [], []
        for start, end in pairwise(chain.tolist()):
            middle = (vertices[start] + vertices[end]) / 2
            if path.ndim == 1:
                middle = path[:2] + path[2] * (middle - path[:2]) / np.linalg.norm(middle - path[:2])
            known = between.setdefault(frozenset((start, end)), [])
            curve = next((curve for curve, point in known if np.linalg.norm(point - middle) <= SNAP), len(curves))
            if curve == len(curves):
                known.append((curve, middle))
                curves.append((start, end, *(path if path.ndim == 1 else (0, 0, 0))))
            ids.append(curve)
            senses.append(1 if curves[curve][0] == start else -1)
        traced.append((np.array(ids, dtype=np.int64), np.array(senses)))
    return np.array(curves, dtype=float), traced
