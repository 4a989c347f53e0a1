"""Outlines, lines and circles that are in their final places, and that later points and lines are snapped to."""

import numpy as np
import shapely

from meshes.generate.curves import COMPASS
from meshes.geometry2d import cross, to_segment

SHARE = 0.05  # nothing moves, or draws a point to it, by more than this share of its own size


class Sketch:
    """Each vertex, segment and circle has a reach, which is `tolerance` unless it is small."""

    def __init__(self, tolerance: float, round_off: float) -> None:
        self.tolerance, self.round_off = tolerance, round_off
        self.vertices, self.vertex_reach = np.empty((0, 2)), np.empty(0)
        self.segments, self.circles = np.empty((0, 2, 2)), np.empty((0, 3))

    def reach(self, sizes: np.ndarray) -> np.ndarray:
        return np.minimum(self.tolerance, SHARE * sizes)

    def add_points(self, points: np.ndarray, sizes: np.ndarray | float = np.inf) -> None:
        self.vertices = np.vstack([self.vertices, points])
        self.vertex_reach = np.append(self.vertex_reach, self.reach(np.broadcast_to(sizes, len(points))))

    def add_segments(self, segments: np.ndarray) -> None:
        self.segments = np.vstack([self.segments, segments])

    def add_path(self, path: np.ndarray) -> None:
        """The places where it crosses what is there already become vertices too."""
        path = without_repeats(path)
        segments = np.stack([path[:-1], path[1:]], axis=1)
        self.add_points(path, shortest_beside(path))
        new, old = shapely.linestrings(segments), shapely.linestrings(self.segments)
        one, other = shapely.STRtree(old).query(new, predicate="crosses")
        crossings = shapely.get_coordinates(shapely.intersection(new[one], old[other]))
        self._add_crossings(np.vstack([crossings, *(_cuts(segments, circle) for circle in self.circles)]))
        self.add_segments(segments)

    def add_circle(self, circle: np.ndarray) -> None:
        self.add_points(circle[:2] + circle[2] * COMPASS, circle[2])
        self._add_crossings(_cuts(self.segments, circle))
        self.circles = np.vstack([self.circles, circle])

    def _add_crossings(self, points: np.ndarray) -> None:
        apart = np.linalg.norm(points[:, None] - self.vertices, axis=2).min(axis=1)
        self.add_points(points[apart > self.round_off], np.inf)

    def nearest_on_curves(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nearest point of each segment and each circle, and the size of each."""
        start, end = self.segments[:, 0], self.segments[:, 1]
        on_segments = start + to_segment(point, start, end)[1][:, None] * (end - start)
        bearing = np.arctan2(*(point - self.circles[:, :2]).T[::-1])
        on_circles = self.circles[:, :2] + self.circles[:, 2:] * np.column_stack([np.cos(bearing), np.sin(bearing)])
        return np.vstack([on_segments, on_circles]), np.append(np.hypot(*(end - start).T), self.circles[:, 2])

    def onto_curve(self, point: np.ndarray, size: float = np.inf) -> np.ndarray:
        """The point, moved on to the nearest segment or circle in reach. `size` is that of what it belongs to."""
        places, sizes = self.nearest_on_curves(point)
        nearest = _nearest(point, places, self.reach(np.minimum(sizes, size)))
        return point if nearest is None or np.hypot(*(nearest - point)) <= self.round_off else nearest

    def snapped(self, point: np.ndarray, size: float = np.inf) -> np.ndarray:
        """The point, moved on to a vertex in reach, or else on to a curve."""
        on_curve = self.onto_curve(point, size)
        for place in (point, on_curve):
            nearest = _nearest(place, self.vertices, np.minimum(self.vertex_reach, SHARE * size))
            if nearest is not None:
                return point if np.hypot(*(nearest - point)) <= self.round_off else nearest
        return on_curve

    def snapped_path(self, path: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The path with its points snapped, and led through the vertices that it nearly meets.

        Also each new point's place in the old path: 1.5 is half way from its second point to its third.
        """
        points, sizes = path.copy(), shortest_beside(path)
        for index in self._near(shapely.points(path), curves=True):
            points[index] = self.snapped(path[index], sizes[index])
        new, places = [points], [np.arange(len(points))]
        for index in self._near(shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)), curves=False):
            met, shares = self._met(points[index], points[index + 1])
            new.append(met)
            places.append(index + shares)
        order = np.argsort(np.concatenate(places))
        return np.vstack(new)[order], np.concatenate(places)[order]

    def _near(self, shapes: np.ndarray, curves: bool) -> np.ndarray:
        """Which shapes may be in reach of a vertex or, with `curves`, of anything. It saves measuring the others."""
        targets = list(shapely.points(self.vertices))
        if curves:
            targets += list(shapely.linestrings(self.segments))
            targets += [shapely.box(x - r, y - r, x + r, y + r) for x, y, r in self.circles]
        return np.unique(shapely.STRtree(targets).query(shapes, predicate="dwithin", distance=self.tolerance)[0])

    def _met(self, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The vertices near a segment and their shares of it, in order; none if it passes through them all as it is."""
        length = np.hypot(*(end - start))
        distance, share = to_segment(self.vertices, start, end)
        reach = np.minimum(self.vertex_reach, SHARE * length)
        near = np.flatnonzero((distance <= reach) & (np.minimum(share, 1 - share) * length > reach))
        near = near[np.argsort(share[near])]
        # Of vertices that lie side by side, as on the two faces of a thin seam, the nearest is the one meant.
        groups = np.split(near, np.flatnonzero(np.diff(share[near]) * length > reach[near[1:]]) + 1)
        near = np.array([group[distance[group].argmin()] for group in groups if len(group)], dtype=int)
        near = near if (distance[near] > self.round_off).any() else near[:0]
        return self.vertices[near], share[near]

    def snapped_circle(self, circle: np.ndarray) -> np.ndarray:
        """The circle, centred on what its centre nearly touches, and tangent to what it nearly grazes."""
        centre, radius, reach = circle[:2].copy(), circle[2], float(self.reach(circle[2]))
        start, end = self.segments[:, 0], self.segments[:, 1]
        held = np.zeros(2, dtype=bool)
        for axis in range(2):  # a level or upright line that passes the centre passes two of the circle's nodes
            beside = to_segment(centre, start, end)[0] <= radius + reach
            marks = np.append(start[beside & (start[:, axis] == end[:, axis]), axis], self.circles[:, axis])
            if (nearest := nearest_value(centre[axis], marks, reach)) is not None:
                centre[axis], held[axis] = nearest, True
        same_centre = (self.circles[:, :2] == centre).all(axis=1)
        if (nearest := nearest_value(radius, self.circles[same_centre, 2], reach)) is not None:
            return np.append(centre, nearest)
        along = (end - start) / np.hypot(*(end - start).T)[:, None]
        offset = cross(along, start - centre)
        towards = np.sign(offset)[:, None] * along[:, ::-1] * [-1, 1]
        grazed = (to_segment(centre + radius * towards, start, end)[0] <= reach) & (np.abs(offset) > radius / 2)
        misses = np.abs(offset[grazed]) - radius
        if (np.abs(misses) <= self.round_off).all():
            return np.append(centre, radius)
        freedom = np.append(~held, 1e-4)  # the radius changes only if moving the centre cannot close the gaps
        rates = np.column_stack([towards[grazed], np.ones(len(misses))]) * freedom
        change = np.linalg.lstsq(rates, misses, rcond=1e-6)[0] * freedom
        return np.append(centre, radius) + (change if np.abs(change).max() <= 2 * reach else 0)


def nearest_value(value: float, values: np.ndarray, reach: float) -> float | None:
    gaps = np.abs(values - value)
    return float(values[gaps.argmin()]) if (gaps <= reach).any() else None


def without_repeats(path: np.ndarray) -> np.ndarray:
    return path[np.append(True, np.diff(path, axis=0).any(axis=1))]


def shortest_beside(path: np.ndarray) -> np.ndarray:
    """The shorter of the segments beside each point of a path, which may be closed."""
    lengths = np.hypot(*np.diff(path, axis=0).T)
    lengths[lengths == 0] = np.inf
    before, after = (lengths[-1], lengths[0]) if (path[0] == path[-1]).all() else (np.inf, np.inf)
    return np.minimum(np.append(before, lengths), np.append(lengths, after))


def _nearest(point: np.ndarray, places: np.ndarray, reach: np.ndarray) -> np.ndarray | None:
    distance = np.hypot(*(places - point).T)
    within = np.flatnonzero(distance <= reach)
    return places[within[distance[within].argmin()]] if len(within) else None


def _cuts(segments: np.ndarray, circle: np.ndarray) -> np.ndarray:
    """Where segments cross a circle. One that only touches it, to round-off, does not."""
    start, along = segments[:, 0] - circle[:2], segments[:, 1] - segments[:, 0]
    lengths = np.hypot(*along.T)
    half_chord = np.sqrt(np.maximum(circle[2] ** 2 - (cross(start, along) / lengths) ** 2, 0))
    shares = (-(start * along).sum(axis=1) / lengths + [[-1], [1]] * half_chord) / lengths
    cut = (half_chord > 1e-3 * circle[2]) & (shares > 0) & (shares < 1)
    return (segments[:, 0] + shares[..., None] * along)[cut]
