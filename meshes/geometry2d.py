"""Plane geometry on arrays of points."""

from itertools import pairwise

import numpy as np


def cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def to_segment(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Distance from points to segments (broadcast), and how far along each, from 0 to 1, the nearest point lies."""
    along, offset = end - start, points - start
    share = np.clip((offset * along).sum(axis=-1) / np.maximum((along**2).sum(axis=-1), 1e-300), 0, 1)
    return np.linalg.norm(offset - share[..., None] * along, axis=-1), share


def project(points: np.ndarray, polyline: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """Whether each point is on a polyline and, if so, the length of polyline before it."""
    chainage = np.full(len(points), np.inf)
    x, y = points.T
    travelled = 0.0
    for start, end in pairwise(polyline):
        low, high = np.minimum(start, end) - tolerance, np.maximum(start, end) + tolerance
        near = np.flatnonzero((x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1]))
        distance, share = to_segment(points[near], start, end)
        length = float(np.linalg.norm(end - start))
        chainage[near] = np.minimum(chainage[near], np.where(distance <= tolerance, travelled + share * length, np.inf))
        travelled += length
    return np.isfinite(chainage), chainage


def side_vectors(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The x and the y of the sides of polygons (n, k, 2). Side i runs from corner i to the next."""
    ahead = np.roll(corners, -1, axis=-2) - corners
    return ahead[..., 0], ahead[..., 1]


def corner_sines(corners: np.ndarray) -> np.ndarray:
    """Sine of each interior angle of polygons (n, k, 2): all positive if convex and counter-clockwise."""
    x, y = side_vectors(corners)
    length = np.maximum(np.sqrt(x * x + y * y), 1e-300)
    x, y = x / length, y / length
    return np.roll(x, 1, axis=-1) * y - np.roll(y, 1, axis=-1) * x


def signed_areas(corners: np.ndarray) -> np.ndarray:
    """The areas of triangles or quadrilaterals (n, k, 2), from their diagonals. Negative if clockwise."""
    return cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2


def merge_points(points: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """The first point of each cluster of coincident ones, and the new number of every point."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    pairs = KDTree(points).query_pairs(tolerance, output_type="ndarray")
    _, cluster = connected_components(coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points),) * 2))
    return points[np.unique(cluster, return_index=True)[1]], cluster.astype(np.int64)


def place(point: np.ndarray) -> str:
    """A point as it is written in a message."""
    return f"({point[0]:.10g}, {point[1]:.10g})"


def chainages(polyline: np.ndarray) -> np.ndarray:
    """The distance along a polyline to each of its points."""
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(polyline, axis=0), axis=1)))


def sum_above(ends: np.ndarray, jumps: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Integrate upwards from each point a field that is `jumps` greater to the left of each segment."""
    order = np.argsort(points[:, 0])
    first, last = np.searchsorted(points[order, 0], np.sort(ends[..., 0], axis=1)).T
    # Each segment is paired with every point that lies within its span of x.
    counts = last - first
    segment = np.repeat(np.arange(len(ends)), counts)
    point = order[np.arange(counts.sum()) + np.repeat(last - np.cumsum(counts), counts)]
    (x0, y0), (x1, y1) = ends[segment].transpose(1, 2, 0)
    height = y0 + (y1 - y0) * (points[point, 0] - x0) / (x1 - x0) - points[point, 1]
    below = np.where(x1 < x0, jumps[segment], -jumps[segment])  # the left of a segment that runs leftwards is under it
    return np.bincount(point, below * np.maximum(height, 0.0), len(points)).astype(float)
