"""Put right what is harmless in a mesh, and refuse what would give a wrong answer."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from meshes.geometry2d import corner_sines, cross, place, side_vectors, signed_areas, to_segment
from meshes.mesh import SHAPES, Cells, Mesh, MeshError, find_pairs, make_blocks, pair_keys

FLAT = 1e-7  # a corner with a smaller sine counts as straight
REVERSED = {"q4": [0, 3, 2, 1], "q8": [0, 3, 2, 1, 7, 6, 5, 4], "t3": [0, 2, 1], "t6": [0, 2, 1, 5, 4, 3]}
JOIN = "make neighbouring surfaces share their curves (in gmsh: BooleanFragments or Coherence) and mesh again"
# The worst cell of a sound mesh is about twice as long as was asked for. When gmsh fails, it is 6 times or more.
MOST_OVERSIZE = 3.0
# A long rectangle or right-angled triangle is sound. A long cell with a wide corner cannot follow a gradient of strain.
LONG, WIDE_CORNER, FLAT_CORNER = 10.0, 150.0, 175.0  # length over width; degrees; degrees


def tidy(mesh: Mesh) -> Mesh:
    """Turn clockwise cells, drop unused nodes and repeated cells (the last stays), and check all the rest."""
    _check_arrays(mesh)
    nodes = np.asarray(mesh.nodes, dtype=float)
    blocks = make_blocks((np.asarray(block.nodes), np.asarray(block.region)) for block in mesh.blocks)
    used = _used(blocks)
    if not np.isfinite(nodes).all() and len(bad := used[~np.isfinite(nodes[used]).all(axis=1)]):
        raise MeshError("", f"node {bad[0]} is at {place(nodes[bad[0]])}", "give it finite coordinates")
    blocks = tuple(_counter_clockwise(nodes, _without_repeats(block)) for block in blocks)
    used = _used(blocks)
    number = np.full(len(nodes), -1)
    number[used] = np.arange(len(used))
    lines = {name: _without_repeated_pairs(np.asarray(pairs)) for name, pairs in mesh.lines.items()}
    tidied = Mesh(
        nodes.take(used, axis=0),
        tuple(Cells(block.shape, number[block.nodes], block.region) for block in blocks),
        mesh.regions,
        {name: number[pairs] for name, pairs in lines.items()},
    )
    _check_shapes(tidied)
    _check_edges(tidied)
    _check_boundary(tidied)
    for name, pairs in lines.items():
        _refuse(
            nodes[pairs[find_pairs(tidied.edges.nodes, tidied.lines[name]) < 0]],
            f"line {name!r} does not follow the sides of cells",
            "embed the curve in its surface and mesh again",
        )
    return tidied


def is_folded(nodes: np.ndarray, block: Cells, margin: float = 0.0) -> np.ndarray:
    """Whether the Jacobian of each quadratic cell anywhere falls to `margin` times its mean."""
    xi, eta = (values.ravel() for values in np.meshgrid(*[np.linspace(0, 1, 5)] * 2))
    powers = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (2, 1), (1, 2)]
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    if block.shape == "t6":
        xi, eta, powers, corners = xi[xi + eta <= 1], eta[xi + eta <= 1], powers[:6], corners[[0, 1, 3]]
    p, q = np.transpose(powers)
    reference = np.vstack([corners, (corners + np.roll(corners, -1, axis=0)) / 2])
    to_monomials = np.linalg.inv(reference[:, :1] ** p * reference[:, 1:] ** q)
    by_xi = (p * xi[:, None] ** np.maximum(p - 1, 0) * eta[:, None] ** q) @ to_monomials
    by_eta = (q * xi[:, None] ** p * eta[:, None] ** np.maximum(q - 1, 0)) @ to_monomials

    chords = nodes[np.roll(block.corners, -1, axis=1)] - nodes[block.corners]
    bulge = nodes[block.middles] - nodes[block.corners] - chords / 2
    curved = ((bulge**2).sum(axis=2) > 1e-12 * (chords**2).sum(axis=2)).any(axis=1)
    local = nodes[block.nodes[curved]] - nodes[block.nodes[curved, :1]]
    jacobian = cross(by_xi @ local, by_eta @ local)
    folded = np.zeros(len(curved), dtype=bool)
    folded[curved] = jacobian.min(axis=1) <= margin * jacobian.mean(axis=1)
    return folded


def _refuse(culprits: np.ndarray, cause: str, remedy: str) -> None:
    """Raise an error if there are any faulty items, each a set of points, and say where the first is."""
    if len(culprits):
        raise MeshError("", f"{cause} near {place(culprits[0].reshape(-1, 2).mean(axis=0))}", remedy)


def _check_arrays(mesh: Mesh) -> None:
    def check_indices(given: ArrayLike, shape: tuple[int, ...], limit: int, what: str) -> None:
        values = np.asarray(given)
        if values.shape != shape or not np.issubdtype(values.dtype, np.integer):
            raise MeshError("", f"the {what} are not integers in an array of shape {shape}", "correct the array")
        if len(bad := np.argwhere((values < 0) | (values >= limit))):
            cause = f"row {bad[0][0]} of the {what} holds {values[tuple(bad[0])]}"
            raise MeshError("", cause, f"use numbers from 0 to {limit - 1}")

    if np.shape(mesh.nodes)[1:] != (2,):
        raise MeshError("", f"the nodes have shape {np.shape(mesh.nodes)}", "give one row of x and y for each node")
    if isinstance(mesh.regions, str) or len(set(mesh.regions)) < len(mesh.regions):
        raise MeshError("", f"the regions are {mesh.regions!r}", "give a tuple of different names")
    if not mesh.cell_count:
        raise MeshError("", "the mesh has no cells", "mesh the surfaces")
    for block in mesh.blocks:
        if block.shape not in SHAPES:
            raise MeshError("", f"{block.shape!r} is not a shape of cell", f"use one of: {', '.join(SHAPES)}")
        count = len(block.nodes)
        check_indices(block.nodes, (count, SHAPES[block.shape][1]), len(mesh.nodes), f"nodes of {block.shape} cells")
        check_indices(block.region, (count,), len(mesh.regions), f"regions of {block.shape} cells")
    for name, pairs in mesh.lines.items():
        check_indices(pairs, (len(pairs), 2), len(mesh.nodes), f"nodes of line {name!r}")
    if len({SHAPES[block.shape][1] > 4 for block in mesh.blocks if len(block.nodes)}) > 1:
        raise MeshError("", "the mesh mixes linear and quadratic cells", "mesh every surface at the same order")


def _used(blocks: tuple[Cells, ...]) -> np.ndarray:
    return np.flatnonzero(np.bincount(np.concatenate([block.nodes.ravel() for block in blocks])))


def _without_repeats(block: Cells) -> Cells:
    # Repeated cells have equal sums, even after an overflow.
    if np.diff(np.sort(sum(corner**3 for corner in block.corners.T))).all():
        return block
    corners = np.sort(block.corners, axis=1)
    order = np.lexsort(corners.T)
    keep = np.sort(order[np.append(np.diff(corners[order], axis=0).any(axis=1), True)])
    return Cells(block.shape, block.nodes[keep], block.region[keep])


def _without_repeated_pairs(pairs: np.ndarray) -> np.ndarray:
    return pairs[np.sort(np.unique(pair_keys(pairs), return_index=True)[1])]


def _counter_clockwise(nodes: np.ndarray, block: Cells) -> Cells:
    cells, clockwise = block.nodes.copy(), signed_areas(nodes.take(block.corners, axis=0)) < 0
    cells[clockwise] = cells[clockwise][:, REVERSED[block.shape]]
    return Cells(block.shape, cells, block.region)


def _check_shapes(mesh: Mesh) -> None:
    remedy = "move its nodes, or mesh again with smaller cells there"
    for block in mesh.blocks:
        corners = mesh.nodes.take(block.corners, axis=0)
        if (sines := corner_sines(corners)).min() <= FLAT:
            reflex = (sines < -FLAT).sum(axis=1)
            _refuse(corners[reflex > 1], "a cell crosses itself (a bow-tie)", remedy)
            _refuse(corners[reflex == 1], "a cell is not convex", remedy)
            _refuse(corners[sines.min(axis=1) <= FLAT], "a cell is degenerate (a flat corner or no area)", remedy)
        if mesh.quadratic:
            _refuse(corners[is_folded(mesh.nodes, block)], "a mid-side node folds its cell", remedy)


def _check_edges(mesh: Mesh) -> None:
    one, other, shared = mesh.edges.nodes, mesh.edges.facing, mesh.edges.right >= 0
    if sum(block.corners.size for block in mesh.blocks) > len(shared) + shared.sum():
        uses = np.bincount(np.concatenate([mesh.sides(block).ravel() for block in mesh.blocks]))
        _refuse(mesh.nodes[one[uses > 2]], "more than two cells share an edge", JOIN)
    _refuse(mesh.nodes[one[shared & (one[:, 0] == other[:, 0])]], "cells overlap", "remove or untangle one of them")
    if mesh.quadratic:
        _refuse(mesh.nodes[one[one[:, 2] != other[:, 2]]], "cells are not joined at a mid-side node", JOIN)


def _check_boundary(mesh: Mesh) -> None:
    """Find unjoined or overlapping cells. After the other checks, their boundary must touch or enclose itself."""
    import shapely

    pairs = mesh.edges.nodes[np.flatnonzero(mesh.on_outer_boundary), :2]
    ends = mesh.nodes[pairs]
    start, end = ends[:, 0], ends[:, 1]
    tree = shapely.STRtree(shapely.linestrings(ends))

    reach = np.stack([np.minimum(start, end) - mesh.tolerance, np.maximum(start, end) + mesh.tolerance], axis=1)
    one, other = tree.query(shapely.linestrings(reach))  # edges whose boxes nearly meet
    touches = to_segment(start[one], start[other], end[other])[0] <= mesh.tolerance
    touches &= (pairs[other] != pairs[one, :1]).all(axis=1)
    _refuse(start[one[touches]], "surfaces touch but are not joined (a doubled or hanging node)", JOIN)
    _refuse(ends[one[_straddles(ends[one], ends[other]) & _straddles(ends[other], ends[one])]], "cells overlap", JOIN)

    # Just outside each boundary edge, the boundary must wind round no times. Count it along a ray towards +x.
    along = (end - start) / np.linalg.norm(end - start, axis=1, keepdims=True)
    probe = (start + end) / 2 + mesh.tolerance / 4 * along[:, ::-1] * [1, -1]
    ray, edge = tree.query(shapely.linestrings(np.stack([probe, np.maximum(probe, [start[:, 0].max(), -np.inf])], 1)))
    rises = (end[edge, 1] > probe[ray, 1]).astype(int) - (start[edge, 1] > probe[ray, 1])
    ahead = rises * cross(along[edge], probe[ray] - start[edge]) > 0
    _refuse(probe[np.bincount(ray, rises * ahead, len(probe)) != 0], "cells overlap", JOIN)


def _straddles(segments: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Whether the ends of each segment lie strictly on opposite sides of each line."""
    sides = np.sign(cross(lines[:, 1:] - lines[:, :1], segments - lines[:, :1]))
    return sides[:, 0] * sides[:, 1] < 0


def longest_sides(mesh: Mesh) -> np.ndarray:
    return np.concatenate([np.hypot(*side_vectors(mesh.nodes[block.corners])).max(axis=1) for block in mesh.blocks])


def oversize(mesh: Mesh, size_at: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Each cell's longest side over the size asked for at its centre, or over twice that at a corner if it is less."""
    at_nodes = size_at(mesh.nodes)
    at_corners = np.concatenate([at_nodes[block.corners].min(axis=1) for block in mesh.blocks])
    return longest_sides(mesh) / np.minimum(size_at(mesh.centroids), 2 * at_corners)


def aspect_ratios(mesh: Mesh) -> np.ndarray:
    """Each cell's longest side over its width across that side."""
    shares = np.concatenate([np.full(len(block.nodes), block.corners.shape[1] / 2 - 1) for block in mesh.blocks])
    return shares * longest_sides(mesh) ** 2 / mesh.areas


def widest_corners(mesh: Mesh) -> np.ndarray:
    """Each cell's largest angle, in degrees."""
    widest = []
    for block in mesh.blocks:
        corners = mesh.nodes[block.corners]
        x, y = side_vectors(corners)
        cosines = -(x * np.roll(x, 1, axis=1) + y * np.roll(y, 1, axis=1))
        cosines /= np.hypot(x, y) * np.roll(np.hypot(x, y), 1, axis=1)
        widest.append(np.degrees(np.arctan2(corner_sines(corners), cosines)).max(axis=1))
    return np.concatenate(widest)


def sliver_warnings(mesh: Mesh) -> list[str]:
    """For a mesh that was made elsewhere, so that the sizes asked for are not known."""
    flattest = min(corner_sines(mesh.nodes[block.corners]).min() for block in mesh.blocks)
    if flattest > np.sin(np.radians(WIDE_CORNER)):
        return []
    aspects, corners = aspect_ratios(mesh), widest_corners(mesh)
    slivers = np.flatnonzero(((aspects > LONG) & (corners > WIDE_CORNER)) | (corners > FLAT_CORNER))
    if not len(slivers):
        return []
    worst = slivers[aspects[slivers].argmax()]
    return [
        f"The mesh has slivers: {len(slivers):,} of its {mesh.cell_count:,} cells. The worst, near "
        f"{place(mesh.centroids[worst].round(4))}, is {aspects[worst]:.0f} times as long as it is wide and has a "
        f"corner of {corners[worst]:.0f} degrees. Stresses and structural forces near slivers can be far out. "
        "Mesh that part again with squarer cells, and join any boundaries that nearly meet there."
    ]
