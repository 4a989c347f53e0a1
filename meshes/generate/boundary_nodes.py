"""Divide the curves of a plan into the sides of cells, and find the polygons that they enclose."""

from dataclasses import dataclass

import numpy as np
import shapely

from meshes.generate.curves import Plan
from meshes.generate.gmsh_session import Face
from meshes.generate.size_field import SizeField
from meshes.geometry2d import cross
from meshes.mesh import pair_keys

TANGENT = 0.01  # radians between a straight curve and an arc that leave a vertex together


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Points on a plan: some of its vertices, and then points part of the way along its curves."""

    vertices: np.ndarray
    curves: np.ndarray
    shares: np.ndarray
    segments: np.ndarray  # pairs of points
    owners: np.ndarray  # the curve of each segment

    def points(self, plan: Plan) -> np.ndarray:
        return np.vstack([plan.vertices[self.vertices], plan.at(self.curves, self.shares)])

    def faces(self, plan: Plan) -> list[Face]:
        points = self.points(plan)
        number = {(x, y): index for index, (x, y) in enumerate(points.tolist())}
        on_left = {}
        for (start, end), curve in zip(self.segments.tolist(), self.owners, strict=True):
            on_left[start, end], on_left[end, start] = plan.left[curve], plan.right[curve]
        middles = points[self.segments].mean(axis=1)
        lone = np.setdiff1d(np.arange(len(points)), self.segments)
        faces = []
        for found in shapely.get_parts(shapely.polygonize(shapely.linestrings(points[self.segments]))):
            polygon = shapely.geometry.polygon.orient(found)
            rings = [[number[point] for point in ring.coords] for ring in (polygon.exterior, *polygon.interiors)]
            if (region := on_left[rings[0][0], rings[0][1]]) < 0:
                continue
            sides = np.concatenate([pair_keys(np.column_stack([ring[:-1], ring[1:]])) for ring in rings])
            inside = shapely.contains_xy(polygon, *middles.T) & ~np.isin(pair_keys(self.segments), sides)
            spots = lone[shapely.contains_xy(polygon, *points[lone].T)]
            faces.append(Face(int(region), rings, self.segments[inside].tolist(), spots.tolist()))
        return faces


def divide(field: SizeField, stride: float, widest_arc: float) -> Skeleton:
    """Segments `stride` cells long, or shorter where a chord would cut across something close to its arc."""
    plan, tables = field.plan, field.along_curves()
    counts = np.array([cells[-1] / stride for _, cells in tables])
    counts = np.maximum(np.floor(counts + 0.6), np.ceil(plan.sweeps / widest_arc - 1e-3)).astype(np.int64)
    # A chord is kept in two pieces, or it would be taken for an arc of its circle.
    least = np.ones_like(counts)
    for circle in (outline for outline in plan.outlines if outline.ndim == 1):
        on_circle = np.abs(np.hypot(*(plan.vertices - circle[:2]).T) - circle[2]) < 2e-6
        least[on_circle[plan.ends].all(axis=1) & (np.abs(plan.arcs - circle).max(axis=1) > 2e-6)] = 2
    counts = np.maximum(counts, least)
    for _ in range(6):
        skeleton = _skeleton(plan, tables, counts)
        segments = shapely.linestrings(skeleton.points(plan)[skeleton.segments])
        crossing = skeleton.owners[shapely.STRtree(segments).query(segments, predicate="crosses")[0]]
        if not len(arcs := crossing[plan.sweeps[crossing] > 0]):
            break
        counts[arcs] *= 2
    return skeleton


def _skeleton(plan: Plan, tables: list[tuple[np.ndarray, np.ndarray]], counts: np.ndarray) -> Skeleton:
    vertices = np.union1d(plan.ends, plan.spots[plan.spots >= 0])
    shares, segments, free = [], [], len(vertices)
    for (start, end), (share, cells), count in zip(np.searchsorted(vertices, plan.ends), tables, counts, strict=True):
        shares.append(np.interp(np.arange(1, count) / count * cells[-1], cells, share))
        chain = np.concatenate([[start], free + np.arange(count - 1), [end]])
        segments.append(np.column_stack([chain[:-1], chain[1:]]))
        free += count - 1
    curves = np.arange(len(counts))
    return Skeleton(
        vertices, np.repeat(curves, counts - 1), np.concatenate(shares), np.vstack(segments), np.repeat(curves, counts)
    )


def opened_cusps(plan: Plan, skeleton: Skeleton, dug: np.ndarray, lines: int) -> np.ndarray:
    """The skeleton's points, with the first beside each cusp moved away by half of its gap from the circle.

    A cusp is where a boundary in the ground is tangent to an opening. The cell in it has no angle at its tip, so it
    cannot take the curve, and a lining would have a kink. The straight boundary gives way by a few millimetres.

    `dug` is given for each area. The plan's first `lines` lines carry something, so they stay straight.
    """
    points = skeleton.points(plan)
    parts_dug_ground = dug[plan.left] != dug[plan.right]
    inner = (plan.left >= 0) & (plan.right >= 0)
    free = inner & (plan.sweeps == 0) & ~dug[plan.left] & ~dug[plan.right]
    for curves in plan.lines[:lines]:
        free[curves] = False
    sides = skeleton.segments[free[skeleton.owners]]
    sides = np.vstack([sides, sides[:, ::-1]])
    sides = sides[sides[:, 1] >= len(skeleton.vertices)]  # the plan's own vertices stay where they are
    for arc in np.flatnonzero(inner & (plan.sweeps > 0) & parts_dug_ground):
        centre, radius = plan.arcs[arc, :2], plan.arcs[arc, 2]
        for tip, sense in zip(np.searchsorted(skeleton.vertices, plan.ends[arc]), (1, -1), strict=True):
            outward = (points[tip] - centre) / radius
            for beside in sides[sides[:, 0] == tip, 1]:
                along = points[beside] - points[tip]
                if abs(along @ outward) < TANGENT * sense * cross(outward, along):
                    points[beside] += outward * (np.hypot(*(points[beside] - centre)) - radius) / 2
    return points
