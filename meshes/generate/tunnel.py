"""A half model around a circular opening, without gmsh.

Rays run from the wall to a box about as large as the nearest boundary allows. The box then grows in similar shapes
until it meets a second boundary, and its last open side is drawn out to the third. Cells so stay near square, with
a size in proportion to the distance from the opening. Patches are tables of points, measured from the centre.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from meshes.checks import tidy
from meshes.generate.grid import grid_quads
from meshes.geometry2d import merge_points
from meshes.mesh import Mesh, MeshError, limit_cells, make_blocks
from meshes.modify.cut_at_level import slice_at

STRETCH = 1.35  # the box is extended to a boundary this near, to avoid a thin strip
TROUGH = 1.5  # the surface is kept fine out to this many depths


def around_opening(
    radius: float,
    depth: float,
    half_width: float,
    base_depth: float,
    ring: float | None,
    size: float,
    levels: Sequence[float] = (),
) -> Mesh:
    """Regions "opening", "ring" (if its outer radius is given) and "ground", with the centre at (0, -depth).

    Cells on the wall are `size` long, and up to a third shorter at the crown, whose rays serve the surface.
    Every other cell scales with `size` too. The mesh conforms to each y in `levels`, at the cost of some triangles.
    """
    outer = radius if ring is None else ring
    _check(radius, ring, size, dict(depth=depth, half_width=half_width, base_depth=base_depth))
    step = min(size / radius, 0.5)  # the angle between rays
    limits = np.array([depth, half_width, base_depth], dtype=float)  # top, side, bottom
    limit_cells((5 + 3.5 * np.log(limits.min() / radius)) / step**2, "mesh.size")
    reach = max(limits.min(), 1.25 * outer)
    box = np.where(limits <= STRETCH * reach, limits, reach)

    angles, top_corner, bottom_corner = _ray_angles(box, step)
    rays = np.column_stack([np.sin(angles), np.cos(angles)])
    rays[np.abs(rays) < 1e-12] = 0
    to_box = 1 / np.max([rays[:, 1] / box[0], rays[:, 0] / box[1], -rays[:, 1] / box[2]], axis=0)
    rim = rays * to_box[:, None]
    sides = rim[: top_corner + 1], rim[top_corner : bottom_corner + 1], rim[bottom_corner:]
    patches = {"opening": _disc(radius * rays, step)}
    if ring is not None:
        patches["ring"] = [_annulus(rays, radius, np.full(len(rays), ring), step)]
    patches["ground"] = [_annulus(rays, outer, to_box, step), *_far_field(sides, box, limits, step)]

    mesh = _join(patches, 1e-9 * radius + 1e-13 * limits.max())
    nodes = mesh.nodes - [0, depth]
    for axis, value in ((0, half_width), (1, 0.0), (1, -depth - base_depth)):
        nodes[np.abs(nodes[:, axis] - value) < 1e-12 * limits.max(), axis] = value
    mesh = tidy(Mesh(nodes, mesh.blocks, mesh.regions))
    for level in levels:
        mesh = slice_at(mesh, level, [((0, -depth), r) for r in sorted({radius, outer})])
    return tidy(mesh) if len(levels) else mesh


def _check(radius: float, ring: float | None, size: float, limits: dict[str, float]) -> None:
    for name, value in dict(radius=radius, size=size, **limits).items():
        if not 0 < value < np.inf:
            raise MeshError("", f"{name} is {value}", "give a positive number")
    if ring is not None and not ring > radius * 1.0001:
        raise MeshError("", f"the ring ({ring:g}) is not outside the opening ({radius:g})", "give its outer radius")
    what, outer = ("opening", radius) if ring is None else ("ring", ring)
    for name, value in limits.items():
        if value <= outer * 1.0001:
            cause = f"the {what}, of radius {outer:g}, does not fit within {name} = {value:g}"
            raise MeshError("", cause, f"increase {name}, or make the {what} smaller")


def _spaced(start: float, end: float, size: Callable[[np.ndarray], np.ndarray], least: int = 1) -> np.ndarray:
    """Stations from start to end, about size(station) apart."""
    fine = start + (end - start) * np.linspace(0, 1, 2001) ** 2
    count = np.append(0, np.cumsum(np.diff(fine) / size((fine[1:] + fine[:-1]) / 2)))
    return np.interp(np.linspace(0, count[-1], max(least, round(count[-1])) + 1), count, fine)


def _ray_angles(box: np.ndarray, step: float) -> tuple[np.ndarray, int, int]:
    """Angles from the crown, taking in the springline, and which two rays meet the corners of the box."""
    breaks = [0, np.arctan2(box[1], box[0]), np.pi / 2, np.arctan2(box[1], -box[2]), np.pi]
    sectors = [
        _spaced(start, end, lambda angle: step / (1 + 0.5 * np.maximum(np.cos(angle), 0)), least=2)[:-1]
        for start, end in pairwise(breaks)
    ]
    return np.concatenate([*sectors, [np.pi]]), len(sectors[0]), sum(map(len, sectors[:3]))


def _between(inner: np.ndarray, outer: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return inner + shares[:, None, None] * (outer - inner)


def _annulus(rays: np.ndarray, inner: float, outer: np.ndarray, step: float) -> np.ndarray:
    layers = max(1, round(np.log(outer / inner).mean() / (0.9 * step)))
    return inner * (outer / inner)[:, None] ** np.linspace(0, 1, layers + 1)[:, None, None] * rays


def _disc(wall: np.ndarray, step: float) -> list[np.ndarray]:
    """A four-sided core, and a collar between it and the wall."""
    across = (len(wall) - 1) // 4
    top, bottom = 0.7 * wall[across], 0.7 * wall[-1 - across]
    core = _between(
        np.linspace([0, 1.05 * top[1]], top, across + 1),
        np.linspace([0, 1.05 * bottom[1]], bottom, across + 1),
        np.linspace(0, 1, len(wall) - 2 * across),
    )
    rim = np.vstack([core[0, :-1], core[:, -1], core[-1, -2::-1]])
    return [core, _between(rim, wall, np.linspace(0, 1, max(1, round(0.3 / step)) + 1))]


def _far_field(sides: tuple[np.ndarray, ...], box: np.ndarray, limits: np.ndarray, step: float) -> list[np.ndarray]:
    """Patches from the top, side and bottom of the box out to the limits of the model."""

    def size(distance: np.ndarray, longest: float) -> np.ndarray:
        return np.minimum(step * (1.1 * distance + np.maximum(distance - TROUGH * limits[0], 0)), longest)

    chains, box, patches = list(sides), box.copy(), []
    is_open = box < limits
    if is_open[1] and is_open[0] != is_open[2]:
        end, shut, sign = (0, 2, 1) if is_open[0] else (2, 0, -1)
        anchor = np.array([0, -sign * box[shut]])
        room = np.array([limits[1] / box[1], (limits[end] + box[shut]) / (box[end] + box[shut])])
        scale = np.where(room <= 1.15 * room.min(), room, room.min())
        stations = _spaced(box[1], box[1] * scale.mean(), lambda distance: 1.1 * step * distance)
        for index in (end, 1):
            grown = anchor + scale * (chains[index] - anchor)
            patches.append(_between(chains[index], grown, (stations - box[1]) / (stations[-1] - box[1])))
            chains[index] = grown
        is_open[[1, end]] = scale < room
        box[1], box[end] = box[1] * scale[0], (box[end] + box[shut]) * scale[1] - box[shut]
    for index in np.flatnonzero(is_open).tolist():
        longest = 12 * np.linalg.norm(np.diff(chains[index], axis=0), axis=1).mean()
        limit_cells((limits[index] - box[index]) / longest * len(chains[index]), "mesh.size")
        stations = _spaced(box[index], limits[index], partial(size, longest=longest))
        outward = np.array([[0, 1], [1, 0], [0, -1]][index])
        patches.append(chains[index] + (stations - box[index])[:, None, None] * outward)
    return patches


def _join(patches: dict[str, list[np.ndarray]], tolerance: float) -> Mesh:
    tables = [(region, table) for region, group in enumerate(patches.values()) for table in group]
    nodes, number = merge_points(np.vstack([table.reshape(-1, 2) for _, table in tables]), tolerance)
    parts = []
    for region, table in tables:
        ids, number = np.split(number, [table.size // 2])
        quads = grid_quads(ids.reshape(table.shape[:2]))
        parts.append((quads, np.full(len(quads), region)))
    return Mesh(nodes, make_blocks(parts), tuple(patches))
