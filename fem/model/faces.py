"""The faces that a drawing's lines enclose, once their small gaps are closed. What overshoots a face is dropped."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from numpy import ndarray as Array

from meshes.plane import place

GAP, WIDEST_GAP = (
    0.003,
    0.15,
)  # an end is joined to a line within this share of the drawing's size, up to so many metres
NEAR_MISS = 5  # a loose end that is under so many times that from another line was probably meant to meet it
GRID = 1e-9  # of the drawing's size: to which lines are rounded, so that an end on a line does meet it


class Faces:
    """`loose` has the ends that meet nothing, each with its distance from the nearest other line."""

    def __init__(self, runs: Sequence[Array], metre: float) -> None:
        self.origin = np.vstack(runs).min(axis=0).round()  # keeps the digits of survey coordinates
        size = float(np.ptp(np.vstack(runs), axis=0).max())
        self.gap, self.loose = min(GAP * size, WIDEST_GAP * metre), list[tuple[Array, float]]()
        self.runs = [run - self.origin for run in runs if np.ptp(run, axis=0).any()]
        self._close_gaps(GRID * size)
        noded = shapely.union_all(
            [shapely.LineString(run) for run in self.runs], grid_size=2.0 ** np.ceil(np.log2(GRID * size))
        )
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
        self.faces = sorted(
            (face for face in faces if not face.buffer(-self.gap / 2).is_empty), key=lambda face: face.bounds
        )

    def _close_gaps(self, round_off: float) -> None:
        """Each end goes to another end or corner if one is near, and otherwise to the nearest line."""
        lines = np.array([shapely.LineString(run) for run in self.runs])
        for index, run in enumerate(self.runs):
            for end in (0, -1):
                point, distances = shapely.Point(run[end]), shapely.distance(shapely.Point(run[end]), lines)
                distances[index] = np.inf
                nearest = int(distances.argmin())
                if distances[nearest] > self.gap or lines[index].length <= 2 * self.gap:
                    self.loose += [(run[end] + self.origin, float(distances[nearest]))] * bool(
                        distances[nearest] > self.gap
                    )
                    continue
                corners = np.vstack([self.runs[k][[0, -1]] for k in np.flatnonzero(distances <= self.gap)])
                reach = np.hypot(*(corners - run[end]).T)
                if reach.min() <= self.gap:
                    run[end] = corners[reach.argmin()]
                else:  # a little past the line, so that the two surely cross
                    target = shapely.get_coordinates(shapely.shortest_line(point, lines[nearest]))[1]
                    onward = target - run[1 if end == 0 else -2]
                    run[end] = target + 8 * round_off * onward / np.hypot(*onward)
                lines[index] = shapely.LineString(run)

    def outline(self, face: shapely.Polygon) -> list[list[float]]:
        ring = shapely.get_coordinates(face.exterior.simplify(self.gap * 1e-4))[:-1]
        return (ring + self.origin).round(7).tolist()

    def round(self, point: tuple[float, float]) -> shapely.Polygon | None:
        return next((face for face in self.faces if shapely.contains_xy(face, *(point - self.origin))), None)

    def near_misses(self, face: shapely.Polygon) -> list[str]:
        return [
            f"a line ends at {place(end.round(3))} inside it, {distance:.3g} short of another, so it parts nothing. "
            "If it should, close that gap in the drawing"
            for end, distance in self.loose
            if distance < NEAR_MISS * self.gap and shapely.contains_xy(face, *(end - self.origin))
        ]
