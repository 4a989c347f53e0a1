"""Decide how large cells should be. Every length here is in the unit square, and an infinite size means none."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from meshes.generate.curves import Plan
from meshes.generate.input import SNAP
from meshes.generate.size_field import SizeField, Source, on_curves, spread
from meshes.geometry2d import cross

GROWTH = 0.3  # the growth of cells away from a feature that cannot be meshed without small ones
GENTLE_GROWTH = 0.18  # their growth away from a feature that is refined for accuracy, at a fineness of 1
SEAM_CELLS = 500  # the most cells to spend along seams, unless the mesh is large anyway


@dataclass(frozen=True, eq=False)
class Request:
    """The sizes asked for."""

    size: float
    areas: np.ndarray
    dug: np.ndarray  # for each area
    singular: np.ndarray  # for each spot
    cells: float  # the number of squares to aim at if there is no size
    round_circle: int  # the fewest cells round a circle


def choose_sizes(plan: Plan, request: Request) -> SizeField:
    """Honour the sizes asked for and those that the geometry needs. With no overall size, grade by importance too."""
    if np.isfinite(request.size):
        ceilings = np.where(np.isfinite(request.areas), request.areas, request.size)
        return _field(plan, ceilings, _needs(plan, request, request.size))
    needs = _needs(plan, request, np.sqrt(plan.areas.sum() / request.cells))

    def graded(coarseness: float, needed: bool) -> SizeField:
        ceilings, sources = _grading(plan, request, coarseness)
        if not needed:
            return _field(plan, ceilings, sources)
        return _field(plan, np.where(np.isfinite(request.areas), request.areas, ceilings), sources + needs)

    coarseness = np.sqrt(graded(1, needed=False).count() / request.cells)
    field = graded(coarseness, needed=True)
    if (excess := field.count() / request.cells) > 1.15:  # required cells come first, but keep some for the rest
        field = graded(coarseness * min(excess**0.7, 1.4), needed=True)
    return field


def _field(plan: Plan, ceilings: np.ndarray, sources: list[Source]) -> SizeField:
    """Grade outward from each area whose cells are smaller than another's."""
    beside = np.append(ceilings, np.inf)
    lower = np.minimum(beside[plan.left], beside[plan.right])
    sources = [*sources, on_curves(plan, np.where(lower < ceilings.max(), lower, np.inf), GROWTH)]
    return SizeField(plan, ceilings, [source for source in sources if (source.sizes < ceilings.max()).any()])


def _needs(plan: Plan, request: Request, usual: float) -> list[Source]:
    """The sizes without which circles, short curves or seams are badly meshed."""
    sizes = np.where(plan.sweeps > 0, 2 * np.pi * plan.arcs[:, 2] / request.round_circle, np.inf)
    short = np.maximum(2 * plan.lengths, usual / 30)
    sizes = np.minimum(sizes, np.where(short < 4 * usual, short, np.inf))
    return [on_curves(plan, sizes, GROWTH), _seams(plan, usual)]


def _seams(plan: Plan, usual: float) -> Source:
    """Cells as long as the ground is thick, wherever two curves run close together."""
    curves, shares = spread(plan.lengths / np.minimum(usual, plan.lengths / 4))
    spans = 1 / np.bincount(curves)[curves]
    gaps = np.minimum(*(gap_beside(plan, curves, shares, side, 4 * usual, ground=True)[0] for side in (1, -1)))
    curves, shares, spans, gaps = (values[np.isfinite(gaps)] for values in (curves, shares, spans, gaps))
    lengths = spans * plan.lengths[curves]
    budget = 2 * max(SEAM_CELLS, 0.1 * plan.areas.sum() / usual**2)  # a seam is seen from both its sides
    floor = usual / 50
    while floor < usual and (lengths / np.maximum(gaps, floor)).sum() > budget:
        floor *= 1.1
    sizes = np.maximum(gaps, floor)
    item, within = spread(lengths / sizes)
    return Source(plan.at(curves[item], shares[item] + (within - 0.5) * spans[item]), sizes[item], 1.3 * GROWTH)


def gap_beside(
    plan: Plan, curves: np.ndarray, shares: np.ndarray, side: int, limit: float | np.ndarray, *, ground: bool
) -> tuple[np.ndarray, np.ndarray]:
    """How far a near-parallel curve is on the left (1) or right (-1), through ground or else air; and which it is."""
    chord_curve, middles = spread(plan.sweeps / 0.05)
    half = 0.5 / np.bincount(chord_curve)[chord_curve]
    start, end = plan.at(chord_curve, middles - half), plan.at(chord_curve, middles + half)
    points = plan.at(curves, shares)
    tangent = plan.at(curves, shares + 1e-3) - plan.at(curves, shares - 1e-3)
    tangent /= np.linalg.norm(tangent, axis=1, keepdims=True)
    normal = side * tangent[:, ::-1] * [-1, 1]
    rays = shapely.linestrings(np.stack([points, points + np.reshape(limit, (-1, 1)) * normal], axis=1))
    ray, chord = shapely.STRtree(shapely.linestrings(np.stack([start, end], axis=1))).query(rays, "intersects")
    along = end[chord] - start[chord]
    facing = np.abs(cross(tangent[ray], along)) < 0.25 * np.hypot(*along.T)
    facing &= chord_curve[chord] != curves[ray]
    parting = plan.left != plan.right  # a line drawn through one region makes no seam
    facing &= parting[chord_curve[chord]] & parting[curves[ray]]
    facing &= ((plan.left if side > 0 else plan.right)[curves[ray]] >= 0) == ground
    ray, chord, along = ray[facing], chord[facing], along[facing]
    distance = np.abs(cross(start[chord] - points[ray], along) / cross(normal[ray], along))
    gaps, opposite = np.full(len(curves), np.inf), np.full(len(curves), -1)
    np.minimum.at(gaps, ray, distance)
    nearest = distance == gaps[ray]
    opposite[ray[nearest]] = chord_curve[chord[nearest]]
    return gaps, opposite


def _grading(plan: Plan, request: Request, coarseness: float) -> tuple[np.ndarray, list[Source]]:
    """Upper limits on size, and sources of fine cells, for the places that affect the answer most."""
    whole = np.sqrt(plan.areas.sum())
    growth = min(GENTLE_GROWTH * coarseness, 1.3 * GROWTH)
    far = whole / 12
    # Even a small area or a line is given only a few hundred cells along it.
    perimeters = sum(np.bincount(side + 1, plan.lengths, len(plan.areas) + 1)[1:] for side in (plan.left, plan.right))
    ceilings = coarseness * np.minimum(np.maximum(np.sqrt(plan.areas) / 6, perimeters / 80), far)

    sizes = np.full(len(plan.ends), np.inf)
    for curves in plan.lines:
        sizes[curves] = np.minimum(sizes[curves], coarseness * max(plan.lengths[curves].sum() / 8, far / 300))
    sources = [on_curves(plan, sizes, growth)]

    outlines = [plan]
    if request.dug.any() and not request.dug.all():
        gone = np.append(request.dug, True)
        left, right = (np.where(gone[side], -1, side) for side in (plan.left, plan.right))
        outlines.append(replace(plan, left=left, right=right))
    heights = np.max([_slope_heights(outline) for outline in outlines], axis=0)
    for height in np.unique(heights[heights > 0]):
        sizes = np.where(heights == height, coarseness * height / 12, np.inf)
        sources.append(on_curves(plan, sizes, growth, reach=0.45 * height))

    corners = plan.vertices[np.unique(np.concatenate([_reentrant_corners(outline) for outline in outlines]))]
    sources.append(Source(corners, 0.5 * SizeField(plan, ceilings, list(sources))(corners), growth))

    singular = plan.vertices[np.unique(plan.spots[request.singular & (plan.spots >= 0)])]
    apart = np.linalg.norm(singular[:, None] - singular, axis=2)
    width = np.where(apart > 0, apart, np.inf).min(axis=1, initial=whole / 2)
    sources.append(Source(singular, np.maximum(coarseness * width / 25, 20 * SNAP), growth))
    return ceilings, sources


def _outer_curves(plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """The curves of the outer boundary, and their ends in the order that has the ground on the left."""
    outer = np.flatnonzero((plan.left < 0) != (plan.right < 0))
    return outer, np.where(plan.right[outer, None] < 0, plan.ends[outer], plan.ends[outer, ::-1])


def _slope_heights(plan: Plan) -> np.ndarray:
    """For each curve of a slope or a cut face, the height of that slope; zero for other curves."""
    outer, ends = _outer_curves(plan)
    start, end = plan.vertices[ends.T]
    run, rise = (end - start).T
    is_side = np.minimum(start[:, 0] - start[:, 0].min(), start[:, 0].max() - start[:, 0]) + np.abs(run) <= SNAP
    sloping = (run <= SNAP) & (np.abs(rise) > 0.05 * np.abs(run)) & ~is_side
    heights = np.zeros(len(plan.ends))
    if not sloping.any():
        return heights
    links = coo_array((np.ones(sloping.sum()), tuple(ends[sloping].T)), shape=(len(plan.vertices),) * 2)
    slope = connected_components(links)[1][ends[:, 0]]
    for label in np.unique(slope[sloping]):
        curves = outer[sloping & (slope == label)]
        heights[curves] = max(np.ptp(plan.vertices[plan.ends[curves], 1]), plan.lengths[curves].sum() / 5)
    # Rough ground has many small slopes. Group them in a few classes of height, and put the smallest in the lowest.
    steps = np.minimum(np.round(2 * np.log2(heights.max() / heights[heights > 0])), 4)
    heights[heights > 0] = heights.max() / 2 ** (steps / 2)
    return heights


def _reentrant_corners(plan: Plan) -> np.ndarray:
    outer, ends = _outer_curves(plan)
    ends = ends[plan.sweeps[outer] == 0]
    along = plan.vertices[ends[:, 1]] - plan.vertices[ends[:, 0]]
    arriving, leaving = np.zeros((2, *plan.vertices.shape))
    arriving[ends[:, 1]], leaving[ends[:, 0]] = along, along
    turn = cross(arriving, leaving)
    return np.flatnonzero((turn < 0) & (np.arctan2(turn, (arriving * leaving).sum(axis=1)) < -np.radians(12)))
