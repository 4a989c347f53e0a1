"""The faces that a drawing's lines enclose, once their small gaps are closed. What overshoots a face is dropped."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np
import shapely
from numpy import ndarray as Array

from meshes.geometry2d import place

GAP, WIDEST_GAP = (
    0.003,
    0.15,
)  # an end is joined to a line within this share of the drawing's size, up to so many metres
NEAR_MISS = 5  # a loose end that is under so many times that from another line was probably meant to meet it
GRID = 1e-9  # of the drawing's size: to which lines are rounded, so that an end on a line does meet it


class DrawingFaces:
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
        """An end that stops short is carried straight on, so that an upright side stays upright.

        If it then crosses nothing, it goes to the nearest point of the line that it missed.
        """
        lines, short = np.array([shapely.LineString(run) for run in self.runs]), []
        longer, tips = [run.copy() for run in self.runs], []
        ends = np.vstack([run[[0, -1]] for run in self.runs])
        for index, end in product(range(len(self.runs)), (0, -1)):
            run, others = self.runs[index], np.delete(lines, index)
            distances = shapely.distance(shapely.Point(run[end]), others)
            if (distance := float(distances.min(initial=np.inf))) > self.gap:
                self.loose.append((run[end] + self.origin, distance))
            elif (ends == run[end]).all(axis=1).sum() == 1:
                onward = run[end] - run[1 if end == 0 else -2]
                onward *= 2 * self.gap / np.hypot(*onward)
                longer[index][end] = run[end] + onward
                tips.append(shapely.LineString([run[end] - onward / 2, run[end] + onward]))
                short.append((index, end, others[distances.argmin()]))
        lines = np.array([shapely.LineString(run) for run in longer])
        for (index, end, missed), tip in zip(short, tips, strict=True):
            if shapely.crosses(tip, np.delete(lines, index)).any():
                self.runs[index][end] = longer[index][end]
            else:
                corners, point = shapely.get_coordinates(missed)[[0, -1]], self.runs[index][end].copy()
                target = shapely.get_coordinates(shapely.shortest_line(shapely.Point(point), missed))[1]
                nearest = corners[np.hypot(*(corners - point).T).argmin()]
                past = target + 8 * round_off * (target - point) / (np.hypot(*(target - point)) + 1e-300)
                self.runs.append(np.array([point, nearest if np.hypot(*(nearest - point)) <= self.gap else past]))

    def outline(self, face: shapely.Polygon) -> list[list[float]]:
        ring = shapely.get_coordinates(face.exterior.simplify(self.gap * 1e-2))[:-1]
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
