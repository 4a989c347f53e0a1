"""From a model to its mesh, and from its lines and points to edges and nodes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.checks.size_limits import MAX_MESH_BYTES, require_squares, require_unknowns
from fem.model.definition import Definition, on_edges, require_known
from fem.model.tables.kinds import Structure
from fem.model.tables.regions import Point
from fem.model.tables.supports_loads import OnEdges
from meshes.checks import sliver_warnings, tidy
from meshes.generate.input import Area, Spot
from meshes.geometry2d import place, project
from meshes.mesh import Mesh
from meshes.modify.order import to_quadratic, to_triangles

KINK = 1e-4  # a node that is off its circle by this share of the radius


def mesh_of(model: Definition, given: Mesh | None = None) -> tuple[Mesh, list[str]]:
    """The mesh, and any warnings about its quality. `given` is the model's imported mesh, if it is read already."""
    warnings: list[str] = []
    mesh = given or imported_mesh(model) or _generated(model, warnings.append)
    require_unknowns(2 * len(mesh.nodes), "mesh")
    return mesh, sliver_warnings(mesh) if model.mesh.given else warnings + _kinks(model, mesh)


def _generated(model: Definition, warn: Callable[[str], None]) -> Mesh:
    from meshes.generate.mesher import generate

    areas = [
        Area(
            name,
            None if region.polygon is None else np.array(region.polygon),
            None if region.circle is None else (region.circle.centre, region.circle.radius),
            region.size,
            dug=any(name in stage.remove for stage in model.stages),
            partial=region.z is not None,
        )
        for name, region in model.regions.items()
    ]
    lines = [np.array(item.line) for _, item in on_edges(model) if item.line]
    spots = [Spot(support.point) for support in model.supports.values() if support.point]
    spots += [Spot(load.point) for load in model.loads.values() if load.point]
    spots += [Spot(boundary.point) for boundary in model.water_boundaries.values() if boundary.point]
    spots += [Spot(load.line[end], singular=True) for load in model.loads.values() if load.line for end in (0, -1)]
    spots += [
        Spot(cable.line[end][:2])
        for cable in model.cables.values()
        for end, tie in ((0, cable.head), (-1, cable.tail))
        if tie in model.beams
    ]
    guides = []
    if model.water and model.stages and model.stages[0].initial == "k0" and _clear_of_layers(model):
        guides.append(model.water.points)  # cells that straddle the kink in pressure would not balance exactly
    element = model.mesh.element or "q8"
    afford = partial(require_squares, element=element)
    return generate(
        areas, element=element, size=model.mesh.size, lines=lines, points=spots, guides=guides, afford=afford, warn=warn
    )


def _kinks(model: Definition, mesh: Mesh) -> list[str]:
    """Warn of each beam or lining round a circle where a cell was too thin to take the curve."""
    found = []
    for key, item in on_edges(model):
        if not (isinstance(item, Structure) and item.kind.lines_tunnels):
            continue
        for name in item.around or ():
            if (circle := model.regions[name].circle) is None:
                continue
            edges = np.intersect1d(mesh.edges_around(item.around or ()), mesh.edges_around([name]))
            later = np.maximum(mesh.cell_region[mesh.edges.left[edges]], mesh.cell_region[mesh.edges.right[edges]])
            arcs = edges[later == mesh.regions.index(name)]  # elsewhere a later region cuts the circle
            nodes = mesh.nodes[mesh.edges.nodes[arcs]].reshape(-1, 2)
            off = np.abs(np.hypot(*(nodes - circle.centre).T) / circle.radius - 1)
            if off.max(initial=0) > KINK:
                found.append(
                    f"{key} has a kink near {place(nodes[off.argmax()].round(3))}, where something grazes the circle "
                    f"of regions.{name}. Its forces there can be far out. Move what grazes the circle by a hundredth "
                    "of the radius, so that it cuts the circle or clears it."
                )
    return found


def _clear_of_layers(model: Definition) -> bool:
    """Whether the water table is level, and can be meshed without a sliver beside a corner of some region."""
    assert model.water is not None
    corners = np.array([point for region in model.regions.values() for point in region.polygon or ()]).reshape(-1, 2)
    if len(set(model.water.table)) < 2 or np.ptp(model.water.points[:, 1]) or not len(corners):
        return False
    gaps = np.abs(corners[:, 1] - model.water.points[0, 1])
    return not ((gaps > 0) & (gaps < np.ptp(corners, axis=0).max() / 200)).any()


def imported_mesh(model: Definition) -> Mesh | None:
    if not model.mesh.given:
        return None
    if model.mesh.file is not None:
        from meshes.msh import read

        if model.mesh.file.is_file() and model.mesh.file.stat().st_size > MAX_MESH_BYTES:
            raise InputError("mesh.file", f"it is over the limit of {MAX_MESH_BYTES / 1e9:g} GB", "use a coarser mesh")
        mesh = read(model.mesh.file)
    else:
        assert model.mesh.data is not None
        mesh = tidy(model.mesh.data)
    for name in model.regions:
        require_known(f"regions.{name}", name, mesh.regions, "physical surface in the mesh")
    for name in mesh.regions:
        if name not in model.regions:
            raise InputError("regions", f"the mesh's group {name!r} has no material", f"add a [regions.{name}] table")
    element = model.mesh.element
    if element == "q4" and mesh.quadratic:
        raise InputError("mesh.element", "the imported mesh is quadratic", "leave `element` out")
    if element == "t6":
        mesh = to_triangles(mesh)
    return to_quadratic(mesh) if element in ("q8", "t6") and not mesh.quadratic else mesh


def edges_of(mesh: Mesh, key: str, item: OnEdges) -> Array:
    """The edges that an item lies on. Every part of its line that is in the ground must be on an edge."""
    if item.group is not None:
        require_known(f"{key}.group", item.group, mesh.lines, "physical curve in the mesh")
        return mesh.edges_named(item.group)
    if item.around is not None:
        edges = mesh.edges_around(item.around)
        if not len(edges):
            raise InputError(f"{key}.around", "no other region touches these", "give a line instead")
        return edges
    edges = mesh.edges_along(np.array(item.line))
    if not len(edges):
        raise InputError(f"{key}.line", "no edge of the mesh lies on this line", "check that it is on or in the ground")
    return edges


def directed(mesh: Mesh, item: OnEdges, edges: Array, nodes: Array) -> Array:
    """The `nodes` of an item's edges, turned along its line or group, or to have what it is around on their left.

    An edge's own direction comes from the numbering of the cells, on which no sign may depend.
    """
    ends = mesh.edges.nodes[edges, :2]
    if item.group is not None:
        forward = ends[:, 0] == mesh.lines[item.group][:, 0]
    elif item.around is not None:
        forward = np.isin(mesh.cell_region[mesh.edges.left[edges]], [mesh.regions.index(name) for name in item.around])
    else:
        forward = runs_along(mesh, ends, np.array(item.line))
    return np.where(forward[:, None], nodes, nodes[:, [1, 0, 2][: nodes.shape[1]]])


def runs_along(mesh: Mesh, pairs: Array, line: Array) -> Array:
    """Whether each pair of nodes on a line points the way that the line does."""
    quarters = np.array([[0.75, 0.25], [0.25, 0.75]])
    near_start, near_end = (project(shares @ mesh.nodes[pairs], line, mesh.tolerance)[1] for shares in quarters)
    return near_start < near_end


def coverage(mesh: Mesh, edges: Array, line: tuple[Point, ...]) -> float:
    """The share of a line's length that some edges cover."""
    chords = np.diff(mesh.nodes[mesh.edges.nodes[edges, :2]], axis=1)
    return float(np.linalg.norm(chords, axis=-1).sum() / np.linalg.norm(np.diff(line, axis=0), axis=-1).sum())


def require_covered(mesh: Mesh, key: str, item: OnEdges, edges: Array) -> None:
    """Refuse a load or a structure if the mesh's edges cover only part of its line."""
    if item.line is not None and (share := coverage(mesh, edges, item.line)) < 1 - 1e-4:
        cause = f"only {share:.1%} of this line lies on edges of the mesh"
        raise InputError(f"{key}.line", cause, "keep it on or in the ground; on an imported mesh, end it at nodes")


def node_of(mesh: Mesh, key: str, point: Point) -> int:
    node = mesh.node_at(np.array(point))
    if node is None:
        raise InputError(f"{key}.point", f"the mesh has no node at {list(point)}", "move it on to a node in the ground")
    return node
