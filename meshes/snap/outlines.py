"""Join the outlines of areas where they nearly meet. Each is a closed ring (n, 2), or a circle's (x, y, radius)."""

from collections.abc import Sequence

import numpy as np
import shapely

from meshes.snap.sketch import SHARE, Sketch, shortest_beside, without_repeats


def shape_of(outline: np.ndarray) -> shapely.Geometry:
    if outline.ndim == 1:
        return shapely.Point(outline[:2]).buffer(outline[2], quad_segs=256)
    return shapely.make_valid(shapely.Polygon(outline)).buffer(0)


def visible_shapes(outlines: Sequence[np.ndarray]) -> list[shapely.Geometry]:
    """The part of each area that no later area covers."""
    shapes, later = [], shapely.Polygon()
    for outline in reversed(outlines):
        shapes.append((whole := shape_of(outline)).difference(later))
        later = later.union(whole)
    return shapes[::-1]


def is_thinner(shape: shapely.Geometry, width: float) -> bool:
    return bool(shape.buffer(-width / 2).is_empty)


def sketch_of(outlines: Sequence[np.ndarray], tolerance: float, round_off: float) -> Sketch:
    sketch = Sketch(tolerance, round_off)
    for outline in outlines:
        (sketch.add_circle if outline.ndim == 1 else sketch.add_path)(outline)
    return sketch


def joined_outlines(outlines: Sequence[np.ndarray], tolerance: float, round_off: float) -> list[np.ndarray]:
    """Move later outlines to meet earlier ones. Thin features are taken as intended, and are not moved."""
    joined = [outline if outline.ndim == 1 else _without_doubles(outline, tolerance) for outline in outlines]
    thin = _thin_places(joined, tolerance)
    kept = [
        index for index, outline in enumerate(joined) if shapely.dwithin(shape_of(outline).boundary, thin, tolerance)
    ]
    rings, circles = (
        [index for index, outline in enumerate(joined) if outline.ndim == ndim and index not in kept] for ndim in (2, 1)
    )
    for index in kept:
        joined[index] = outlines[index]
    _square_sides(joined, kept, rings, tolerance, round_off)

    def snap(fixed: list[int], free: list[int]) -> None:
        sketch = sketch_of([joined[index] for index in fixed], tolerance, round_off)
        for index in free:
            if joined[index].ndim == 1:
                joined[index] = sketch.snapped_circle(joined[index])
                sketch.add_circle(joined[index])
            else:
                joined[index] = sketch.snapped_path(joined[index])[0]
                sketch.add_path(joined[index])

    snap(kept, rings + circles)
    if circles:  # a circle cannot bend, so corners near one must come to it
        snap(kept + circles, rings)
    return joined


def _without_doubles(ring: np.ndarray, tolerance: float) -> np.ndarray:
    """Drop a corner that nearly repeats its neighbour, unless the two form the end of a thin seam or slot."""
    points = without_repeats(ring)[:-1]
    ahead = np.roll(points, -1, axis=0) - points
    lengths = np.hypot(*ahead.T)
    before, after = np.roll(lengths, 1), np.roll(lengths, -1)
    turns_back = (np.roll(ahead, 1, axis=0) * np.roll(ahead, -1, axis=0)).sum(axis=1) < -0.999 * before * after
    short = (lengths <= np.minimum(tolerance, SHARE * np.minimum(before, after))) & ~turns_back
    if not short.any() or len(points) - short.sum() < 3:
        return ring
    dropped = np.append(False, short[:-1])
    dropped[-1] |= short[-1]
    return np.vstack([points[~dropped], points[:1]])


def _thin_places(outlines: Sequence[np.ndarray], tolerance: float) -> shapely.Geometry:
    """The areas that show nowhere wider than rounding, and a place where any other outline nearly meets itself."""
    places = [shape for shape in visible_shapes(outlines) if is_thinner(shape, tolerance)]
    for ring in (outline for outline in outlines if outline.ndim == 2):
        if shapely.minimum_clearance(shapely.LinearRing(ring)) <= tolerance:
            corners, sides = shapely.points(ring[:-1]), shapely.linestrings(np.stack([ring[:-1], ring[1:]], axis=1))
            corner, side = shapely.STRtree(sides).query(corners, predicate="dwithin", distance=tolerance)
            places += list(corners[corner[shapely.distance(corners[corner], sides[side]) > 0]])
    return shapely.GeometryCollection(places)


def _square_sides(
    outlines: list[np.ndarray], kept: list[int], rings: list[int], tolerance: float, round_off: float
) -> None:
    """Line up the corners at the left, the right and the bottom, since default supports hold only straight sides."""
    if not rings:
        return
    corners = np.vstack([outlines[index] for index in kept + rings if outlines[index].ndim == 2])
    for axis, extreme in ((0, np.min), (0, np.max), (1, np.min)):
        values = corners[:, axis]
        side = values[np.abs(values - extreme(values)) <= tolerance][0]
        for index in rings:
            ring = outlines[index] = outlines[index].copy()
            gaps = np.abs(ring[:, axis] - side)
            near = gaps <= np.minimum(tolerance, SHARE * shortest_beside(ring))
            # A corner that is near the side by itself belongs to a curve or a slope that only touches it.
            along = near[:-1] & near[1:]
            near = np.append(along[-1], along) | np.append(along, along[0])
            ring[near & (gaps > round_off), axis] = side
