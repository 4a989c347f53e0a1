"""Cell size as a function of position: a ceiling in each area, and cones that rise from small features."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from meshes.generate.curves import Plan

SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


@dataclass(frozen=True, eq=False)
class Source:
    """Cells are `sizes` as far as `reach` from `points`, then grow by `growth` for each unit of distance."""

    points: np.ndarray
    sizes: np.ndarray
    growth: float
    reach: float = 0.0

    @cached_property
    def bands(self) -> list[tuple[KDTree, np.ndarray]]:
        """Points of like size, among which only the nearest matters."""
        band = np.floor(np.log(self.sizes) / np.log(1.5))
        return [(KDTree(self.points[band == value]), self.sizes[band == value]) for value in np.unique(band)]


@dataclass(frozen=True, eq=False)
class SizeField:
    plan: Plan
    ceilings: np.ndarray  # for each area
    sources: Sequence[Source]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        sizes = np.full(len(points), self.ceilings.max())
        for area in range(len(self.ceilings)) if np.ptp(self.ceilings) else ():
            sizes[self.plan.covers(area, points)] = self.ceilings[area]
        for source in self.sources:
            for tree, own in source.bands:
                distance, nearest = tree.query(points)
                beyond = np.maximum(distance - source.reach - own[nearest], 0)
                sizes = np.minimum(sizes, own[nearest] + source.growth * beyond)
        return sizes

    @cached_property
    def tiles(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Centre, width and cell size of the squares of a quadtree over the ground, each a few cells wide."""
        # An irregular width keeps the centres off round coordinates.
        centres, width, found = np.array([[0.5, 0.5]]), 1.0137, []
        while len(centres):
            sizes = self(centres)
            done = width <= 2.5 * sizes
            found.append((centres[done], np.full(done.sum(), width), sizes[done]))
            width /= 2
            centres = (centres[~done, None] + width * SQUARE).reshape(-1, 2)
            centres = centres[shapely.dwithin(self.plan.ground, shapely.points(centres), 0.75 * width)]
        centre, widths, size = map(np.concatenate, zip(*found, strict=True))
        return centre, widths, size

    def count(self) -> float:
        """How many square cells of these sizes fill the ground."""
        centres, widths, sizes = self.tiles
        inside = shapely.contains_xy(self.plan.ground, *centres.T)
        weights = widths**2 * np.where(inside, 1, 1e-6)  # a narrow strip may hold no centre at all
        return float(self.plan.areas.sum() * np.average(sizes**-2, weights=weights))

    def samples(self) -> tuple[np.ndarray, np.ndarray]:
        """The corners (n, 4, 2) of the tiles, and the size at each."""
        centres, widths, _ = self.tiles
        corners = centres[:, None] + widths[:, None, None] * SQUARE
        return corners, self(corners.reshape(-1, 2)).reshape(-1, 4)

    def along_curves(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each curve, shares of its length from 0 to 1, and how many cells fit before each."""
        curves, starts, span, found = np.arange(len(self.plan.ends)), np.zeros(len(self.plan.ends)), 1.0, []
        while len(curves):
            cells = span * self.plan.lengths[curves] / self(self.plan.at(curves, starts + span / 2))
            done = cells <= 1
            found.append((curves[done], starts[done], cells[done]))
            span /= 2
            curves, starts = np.repeat(curves[~done], 2), np.add.outer(starts[~done], [0, span]).ravel()
        curves, starts, cells = map(np.concatenate, zip(*found, strict=True))
        order = np.lexsort((starts, curves))
        groups = np.split(order, np.flatnonzero(np.diff(curves[order])) + 1)
        return [(np.append(starts[group], 1), np.append(0, np.cumsum(cells[group]))) for group in groups]


def spread(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cut item i into ceil(counts[i]) equal parts: the item of each part, and the share of it at the part's middle."""
    whole = np.maximum(np.ceil(counts), 1).astype(np.int64)
    item = np.repeat(np.arange(len(whole)), whole)
    return item, (np.arange(len(item)) - (np.cumsum(whole) - whole)[item] + 0.5) / whole[item]


def on_curves(plan: Plan, sizes: np.ndarray, growth: float, reach: float = 0.0) -> Source:
    """A source along each curve whose size is finite."""
    curves = np.flatnonzero(np.isfinite(sizes))
    item, shares = spread(plan.lengths[curves] / sizes[curves])
    return Source(plan.at(curves[item], shares), sizes[curves[item]], growth, reach)
