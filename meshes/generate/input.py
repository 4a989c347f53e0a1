"""The geometry given to the mesher. It is checked and moved into a unit square, where units and origin play no part."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meshes.geometry2d import place
from meshes.mesh import MeshError

SNAP = 1e-6  # points this close in the unit square are one point
Circle = tuple[ArrayLike, float]  # centre, radius


@dataclass(frozen=True, eq=False)
class Area:
    """A region, as either a polygon or a circle. Where areas overlap, the later one wins."""

    name: str
    polygon: ArrayLike | None = None
    circle: Circle | None = None
    size: float | None = None
    dug: bool = False  # if so, automatic sizing grades the face that it leaves
    partial: bool = False  # if so, what it hides shows elsewhere along z, and the mesh follows that too


@dataclass(frozen=True, eq=False)
class Spot:
    """A point that becomes a node if it is in the ground. Automatic sizing refines around a singular one."""

    point: ArrayLike
    singular: bool = False


@dataclass(frozen=True, eq=False)
class Frame:
    origin: np.ndarray
    extent: float

    def inward(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin) / self.extent

    def outward(self, points: np.ndarray) -> np.ndarray:
        return self.origin + self.extent * points

    def size(self, size: float | None, key: str) -> float:
        """A size in the unit square, cleared of round-off. Infinite if there is none."""
        if size is None:
            return np.inf
        if not 0 < size < np.inf:
            raise MeshError(key, f"the size is {size}", "give a positive length")
        return float(np.float32(min(size / self.extent, 2)))


def as_points(values: ArrayLike, key: str, least: int) -> np.ndarray:
    try:
        points = np.array(values, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape[1:] != (2,) or len(points) < least or not np.isfinite(points).all():
        raise MeshError(key, "the coordinates are not usable", f"give {least} or more [x, y] pairs of finite numbers")
    return points


def key_of(area: Area) -> str:
    return f"regions.{area.name}.{'polygon' if area.circle is None else 'circle'}"


def outline_areas(areas: Sequence[Area]) -> tuple[Frame, list[np.ndarray]]:
    """The frame, and in it each area: a closed counter-clockwise ring (n, 2), or a circle's (x, y, radius)."""
    if not areas:
        raise MeshError("regions", "there is nothing to mesh", "give at least one region")
    names = [area.name for area in areas]
    for area in areas:
        if names.count(area.name) > 1:
            raise MeshError(f"regions.{area.name}", "two regions have this name", "rename one")
    spans = [_span(area) for area in areas]
    points = np.vstack(spans)
    frame = Frame(points.min(axis=0), float(np.ptp(points, axis=0).max()) or 1.0)
    return frame, [
        (_ring if area.circle is None else _circle)(frame.inward(span), frame, key_of(area))
        for area, span in zip(areas, spans, strict=True)
    ]


def _span(area: Area) -> np.ndarray:
    """A polygon's vertices, or the corners of the square round a circle."""
    if area.polygon is not None and area.circle is None:
        return as_points(area.polygon, key_of(area), 3)
    if area.circle is None or area.polygon is not None:
        raise MeshError(f"regions.{area.name}", "a region needs exactly one shape", "give a polygon or a circle")
    centre, radius = area.circle
    if not 0 < radius < np.inf:
        raise MeshError(key_of(area), f"the radius is {radius}", "give a positive length")
    return as_points(centre, key_of(area), 1)[0] + [[-radius], [radius]]


def _circle(square: np.ndarray, frame: Frame, key: str) -> np.ndarray:
    radius = (square[1, 0] - square[0, 0]) / 2
    if radius < 50 * SNAP:
        raise MeshError(key, f"the circle is too small for a model {frame.extent:g} across", "check its radius")
    return np.append(square.mean(axis=0), radius)


def _ring(points: np.ndarray, frame: Frame, key: str) -> np.ndarray:
    points = points[np.linalg.norm(points - np.roll(points, -1, axis=0), axis=1) > SNAP]
    import shapely  # which is slow to load, and is not needed to open results

    hull = shapely.multipoints(points).convex_hull if len(points) > 2 else shapely.Polygon()
    if hull.area <= SNAP * hull.length:
        raise MeshError(key, "the polygon has no area", "give three or more corners that are not in line")
    ring = shapely.LinearRing(points)
    if not ring.is_simple:
        pieces = shapely.get_parts(shapely.node(ring))
        ends, count = np.unique([piece.coords[i] for piece in pieces for i in (0, -1)], axis=0, return_counts=True)
        cause = f"the polygon crosses or touches itself near {place(frame.outward(ends[count.argmax()]))}"
        raise MeshError(key, cause, "list the corners in order round the outline")
    return shapely.get_coordinates(ring if ring.is_ccw else ring.reverse())
