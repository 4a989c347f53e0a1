"""Mesh overlapping polygons and circles.

gmsh meshes at twice the size wanted, and every cell is then subdivided. That is quicker, leaves no triangles among
quadrilaterals, and puts two cells across even the thinnest seam.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from meshes.checks import MOST_OVERSIZE, oversize, tidy
from meshes.generate.grid import grid, only
from meshes.generate.input import Area, Circle, Spot
from meshes.geometry2d import corner_sines, place
from meshes.mesh import Cells, Mesh, MeshError, limit_cells, make_blocks
from meshes.modify.order import arcs_of, subdivide, to_quadratic, to_triangles

if TYPE_CHECKING:  # these import shapely, which is slow to load
    from meshes.generate.boundary_nodes import Skeleton
    from meshes.generate.curves import Plan
    from meshes.generate.input import Frame
    from meshes.generate.size_field import SizeField
    from meshes.generate.sizing import Request

# A void narrower than these shares of its length is taken as a mistake in the coordinates. The second covers the gap
# between an arc and its chords of 5 degrees.
CRACK_WITHIN, CRACK_BETWEEN = 5e-4, 0.015  # within one region, and between two
CELLS = 1000  # to aim at if no size is given
CELLS_PER_SQUARE = {"q4": 1.15, "q8": 1.15, "t6": 2.4}  # measured on graded meshes


def generate(
    areas: Sequence[Area],
    *,
    element: str,
    size: float | None,
    lines: Sequence[ArrayLike] = (),
    points: Sequence[Spot] = (),
    guides: Sequence[ArrayLike] = (),
    afford: Callable[[float, str], None] = lambda squares, key: None,
    warn: Callable[[str], None] = warnings.warn,
) -> Mesh:
    """Mesh with "q4", "q8" or "t6" cells of about `size`, or with about `CELLS` graded ones if there is no size.

    The sides of cells follow each polyline of `lines` wherever it is in the ground. They follow `guides` too,
    but may leave one slightly where it grazes an opening.

    Before any cell is made, `afford` may refuse: it is given the number of squares that the sizes ask for, and the key
    of the size that asks for most. `warn` is told if no way of meshing gives those sizes.
    """
    from meshes.generate.curves import draw_plan
    from meshes.generate.input import as_points, outline_areas
    from meshes.generate.sizing import Request, choose_sizes

    frame, outlines = outline_areas(areas)
    veiled = _veiled(areas, outlines)
    exact = draw_plan(
        outlines,
        [*(outlines[index] for index in veiled), *(frame.inward(as_points(line, "", 2)) for line in (*lines, *guides))],
        frame.inward(np.array([as_points(spot.point, "", 1)[0] for spot in points]).reshape(-1, 2)),
    )
    plan = exact.rounded()
    _check_plan(plan, areas, frame, veiled)
    round_circle = 64 if element == "q4" else 32
    request = Request(
        size=frame.size(size, "mesh.size"),
        areas=np.array([frame.size(area.size, f"regions.{area.name}.size") for area in areas]),
        dug=np.array([area.dug for area in areas]),
        singular=np.array([spot.singular for spot in points], dtype=bool),
        cells=CELLS / CELLS_PER_SQUARE[element],
        round_circle=round_circle,
    )
    with np.errstate(divide="ignore"):  # a size may be so small that its square is zero
        squares, key = _count_squares(plan, request, areas)
    afford(squares, key)
    limit_cells(squares * (2.3 if element == "t6" else 1), key)
    field = choose_sizes(plan, request)

    names = tuple(area.name for area in areas)
    circles = [area.circle for area in areas if area.circle is not None]
    if mesh := _regular(exact, field, names):
        mesh = Mesh(frame.outward(mesh.nodes), mesh.blocks, names)
        mesh = to_triangles(mesh) if element == "t6" else mesh
    else:
        afford(field.count(), key)  # this takes in the grading round small cells
        for extra in (1, 1.25, 1.5):  # now and then a cell is too thin to take the curve of a circle: try finer
            if extra > 1:
                field = choose_sizes(plan, request := replace(request, round_circle=int(extra * round_circle)))
            coarse, excess = _unstructured(
                exact, field, request, names, len(veiled) + len(lines), quads=element != "t6"
            )
            coarse = Mesh(frame.outward(coarse.nodes), coarse.blocks, names)
            if _is_round(coarse, circles):
                break
        if excess.max() > MOST_OVERSIZE:
            warn(
                f"The mesh is poor near {place(coarse.centroids[excess.argmax()].round(4))}, where cells are "
                f"{excess.max():.0f} times as long as was asked for, and meshing it in other ways did not help. "
                'Stresses and structural forces there can be far out. Try another mesh.size, or mesh.element = "t6".'
            )
        mesh = tidy(subdivide(coarse, circles, quads=element != "t6"))
    _check_filled(mesh, exact, frame)
    return mesh if element == "q4" else to_quadratic(mesh, circles)


def _veiled(areas: Sequence[Area], outlines: Sequence[np.ndarray]) -> list[int]:
    """The areas that lie under a later one which is only partial."""
    from meshes.snap.outlines import shape_of

    partial = [(index, shape_of(outlines[index])) for index, area in enumerate(areas) if area.partial]
    return [
        index
        for index, outline in enumerate(outlines)
        if any(later > index and shape.intersection(shape_of(outline)).area > 1e-9 for later, shape in partial)
    ]


def _check_plan(plan: "Plan", areas: Sequence[Area], frame: "Frame", veiled: Sequence[int]) -> None:
    from meshes.generate.input import key_of
    from meshes.generate.sizing import gap_beside

    for index, (area, shown) in enumerate(zip(areas, plan.areas, strict=True)):
        if shown < 1e-13 and index not in veiled:
            remedy = "where regions overlap the later one wins, so list this one later, or remove it"
            raise MeshError(key_of(area), "the region is wholly hidden by later ones", remedy)
    curves, middle = np.arange(len(plan.ends)), np.full(len(plan.ends), 0.5)
    for side, beside in ((1, plan.right), (-1, plan.left)):
        gaps, opposite = gap_beside(plan, curves, middle, side, CRACK_BETWEEN * plan.lengths, ground=False)
        gaps[(np.maximum(plan.left, plan.right)[opposite] == beside) & (gaps > CRACK_WITHIN * plan.lengths)] = np.inf
        if np.isfinite(gaps[curve := gaps.argmin()]):
            where = place(frame.outward(plan.at(curves, middle)[curve]))
            cause = f"a crack {gaps[curve] * frame.extent:.2g} wide is left beside this region near {where}"
            remedy = "give neighbours the same corners, or overlap them; for a real slot, remove a region in a stage"
            raise MeshError(key_of(areas[beside[curve]]), cause, remedy)


def _count_squares(plan: "Plan", request: "Request", areas: Sequence[Area]) -> tuple[float, str]:
    """How many squares of the sizes given fill what shows of each area, and the key of the size that asks for most."""
    local = np.isfinite(request.areas)
    counts = dict(zip((f"regions.{area.name}.size" for area in areas), plan.areas / request.areas**2, strict=True))
    if np.isfinite(request.size):
        counts["mesh.size"] = plan.areas[~local].sum() / request.size**2
    return float(sum(counts.values())), max(counts, key=lambda key: counts[key])


def _regular(exact: "Plan", field: "SizeField", names: tuple[str, ...]) -> Mesh | None:
    """A grid, if the size is uniform and the plan is made of rectangles that suit it."""
    plan, size = field.plan, field.ceilings.max()
    start, end = plan.vertices[plan.ends.T]
    if plan.sweeps.any() or (start != end).all(axis=1).any():
        return None
    plain = len(plan.ends) == 4 and len(names) == 1 and (plan.spots < 0).all()
    if not plain and any(source.sizes.min() < 0.99 * size for source in field.sources):
        return None
    used = np.union1d(plan.ends, plan.spots[plan.spots >= 0])
    stations = []
    for axis in range(2):
        marks, first = np.unique(plan.vertices[used, axis], return_index=True)
        spans = np.diff(marks)
        if not plain and spans.min() < 0.4 * size:
            return None
        counts = np.maximum(np.floor(spans / size + 0.6), 1).astype(int)
        if len(names) > 1:  # a seam gets two cells across
            counts[(counts == 1) & (spans < np.ptp(plan.vertices[used, 1 - axis]) / 4)] = 2
        marks = exact.vertices[used[first], axis]
        runs = [np.linspace(*span, count + 1)[1:] for span, count in zip(pairwise(marks), counts, strict=True)]
        stations.append(np.concatenate([marks[:1], *runs]))
    limit_cells(len(stations[0]) * len(stations[1]), "mesh.size")
    mesh = grid(stations[0], stations[1])
    region = exact.area_at(mesh.centroids)
    return only(Mesh(mesh.nodes, (Cells("q4", mesh.blocks[0].nodes, region),), names), region >= 0)


def _unstructured(
    exact: "Plan", field: "SizeField", request: "Request", names: tuple[str, ...], lines: int, *, quads: bool
) -> tuple[Mesh, np.ndarray]:
    """The mesh at twice the size, in the unit square, and the oversize of its cells.

    It comes from the first algorithm that honours the sizes, or else from the one that comes nearest.
    """
    from meshes.generate.boundary_nodes import divide, opened_cusps
    from meshes.generate.gmsh_session import DELAUNAY, FRONTAL, FRONTAL_QUADS, MESH_ADAPT

    skeleton = divide(field, stride=2, widest_arc=4 * np.pi / request.round_circle)
    # The algorithm that lines cells up as squares overlooks a fine spot that is on no curve.
    fine = request.singular & np.isinf(request.size)
    aligned = quads and bool(np.isin(exact.spots[fine & (exact.spots >= 0)], exact.ends).all())
    outline = opened_cusps(exact, skeleton, request.dug, lines)
    tried: list[tuple[Mesh, np.ndarray]] = []
    for algorithm in [FRONTAL_QUADS] * aligned + [FRONTAL, DELAUNAY, MESH_ADAPT]:
        try:
            mesh = _filled(outline, field, skeleton, names, quads=quads, algorithm=algorithm)
        except MeshError:
            if not tried:
                raise
            continue  # a poor mesh with a warning is better than none
        excess = oversize(mesh, lambda points: 2 * field(points))
        tried.append((mesh, excess))
        if excess.max() <= MOST_OVERSIZE:
            break
    return min(tried, key=lambda attempt: attempt[1].max())


def _filled(
    outline: np.ndarray,
    field: "SizeField",
    skeleton: "Skeleton",
    names: tuple[str, ...],
    *,
    quads: bool,
    algorithm: int,
) -> Mesh:
    """gmsh works on the rounded plan. The skeleton's nodes then go to their true places, which are `outline`."""
    from meshes.generate.gmsh_session import fill

    points = skeleton.points(field.plan)
    squares, sizes = field.samples()
    nodes, found = fill(points, skeleton.faces(field.plan), squares, 2 * sizes, quads=quads, algorithm=algorithm)
    parts = []
    for cells, region in found:
        corners = nodes[cells]
        sines = corner_sines(corners)
        sines *= np.sign(sines.sum(axis=1, keepdims=True))
        ahead, behind = (np.roll(corners, shift, axis=1) - corners for shift in (-1, 1))
        flat = np.where((ahead * behind).sum(axis=2) < 0, sines, 1)
        split = (flat.min(axis=1) < 0.45) & (cells.shape[1] == 4)  # at a corner of nearly 180 degrees
        parts.append((cells[~split], region[~split]))
        halves = (flat[split].argmin(axis=1)[:, None] + [0, 1, 2, 0, 2, 3]) % 4
        parts.append((np.take_along_axis(cells[split], halves, axis=1).reshape(-1, 3), np.repeat(region[split], 2)))
    nodes[: len(points)] = outline
    mesh = tidy(Mesh(nodes, make_blocks(parts), names, {"outline": skeleton.segments}))
    return Mesh(mesh.nodes, mesh.blocks, names)


def _is_round(mesh: Mesh, circles: Sequence[Circle]) -> bool:
    """Whether the arcs of a linear mesh can all be curved, bar those too short to matter."""
    middles = to_quadratic(mesh, circles).nodes[len(mesh.nodes) :] if circles else mesh.nodes[:0]
    return all(
        np.allclose(np.hypot(*(middles[arcs_of(mesh, (centre, radius))] - centre).T), radius, rtol=1e-3, atol=0)
        for centre, radius in circles
    )


def _check_filled(mesh: Mesh, plan: "Plan", frame: "Frame") -> None:
    """gmsh can give up on a surface without an error."""
    meshed = np.bincount(mesh.cell_region, mesh.areas, len(mesh.regions)) / frame.extent**2
    slack = 1e-6 + 0.02 * plan.arcs[:, 2] ** 2 @ plan.sweeps
    for name, found, wanted in zip(mesh.regions, meshed, plan.areas, strict=True):
        if (not found and wanted > 1e-13) or abs(found - wanted) > slack:
            raise MeshError(f"regions.{name}", "gmsh did not fill the region", "look for slivers, or try another size")
