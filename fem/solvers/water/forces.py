"""The nodal forces of the water in and on the ground, apart from any excess pressure."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from elements.geometry import EdgeGeometry
from fem.model.sequence import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.loads import edge_forces
from fem.solvers.discretisation.probes import Probes
from fem.solvers.discretisation.system import gather
from fem.solvers.water.boundaries import exposed_edges
from fem.solvers.water.pressure import Groundwater


def water_forces(water: Groundwater, phase: Phase) -> Array:
    """What the water adds to the external force, when the elements carry effective stress."""
    domain = water.domain
    if water.is_dry(phase):
        return np.zeros(domain.size)
    pores = water.pore_pressures(phase)
    pairs = zip(domain.solids, pores, strict=True)
    forces = gather(domain.solids, (solid.stress_forces(solid.isotropic(p)) for solid, p in pairs), domain.size)
    forces += water.spread(phase, [_on_exposed_ground(section, phase) for section in water.sections()])
    return forces + _in_joints(water, phase, pores) + _on_free_beams(water, phase)


def holding_back(water: Groundwater, phase: Phase, edges: Array, on_left: Array) -> Array:
    """The support that some faces of the ground need only to balance the pore pressure behind them."""
    domain, forces = water.domain, np.zeros(water.domain.size)
    if water.is_dry(phase) or not len(edges):
        return forces
    nodes, sides = domain.side_nodes(edges, on_left), np.where(on_left, 1, -1)
    cells = np.where(on_left, domain.mesh.edges.left[edges], domain.mesh.edges.right[edges])
    points = EdgeGeometry.of(domain.xy[nodes], domain.kinematics).positions
    probes = Probes.within(domain.mesh, points.reshape(-1, 2), np.repeat(cells, points.shape[1]))
    pores = [block[..., None] for block in water.pore_pressures(phase)]
    pressure = probes.reader(domain.solids)(pores).reshape(len(edges), -1)
    dofs = domain.unknowns.movement(np.unique(nodes))
    forces[dofs] = (_push(domain, nodes, sides[:, None] * pressure) - _on_exposed_ground(water, phase))[dofs]
    return forces


def _on_exposed_ground(water: Groundwater, phase: Phase) -> Array:
    domain = water.domain
    edges, sides, open_air = exposed_edges(domain, phase, water.constraints.fixed(phase))
    # Water outside a wall with an interface presses on the wall, and the joint behind it has the ground's.
    walled = np.isin(edges, np.intersect1d(domain.opened, domain.beams.edges))[:, None]
    nodes = np.where(walled, domain.beams.carrier[edges], domain.side_nodes(edges, sides > 0))
    places = _beside(domain, nodes, -sides)
    depth = water.standing_level(phase, edges, open_air, places[..., 0]) - places[..., 1]
    return _push(domain, nodes, sides[:, None] * water.pressure_of(phase, depth))


def _beside(domain: Domain, nodes: Array, sides: Array | float) -> Array:
    """The points (edge, point, 2) just to the left (+1) or right (-1) of some edges, where a table may step."""
    geometry = EdgeGeometry.of(domain.xy[nodes], domain.kinematics)
    aside = 2 * domain.mesh.tolerance * np.reshape(sides, (-1, 1)) * geometry.left_normals[..., 0]
    return geometry.positions + (aside * (np.abs(geometry.tangents[..., 0]) < 1e-6))[..., None] * [1, 0]


def _push(domain: Domain, nodes: Array, pressure: Array) -> Array:
    """The forces of a pressure towards the left of some edges."""
    geometry = EdgeGeometry.of(domain.xy[nodes], domain.kinematics)
    return edge_forces(domain, nodes, geometry, pressure[..., None] * geometry.left_normals)


def _in_joints(water: Groundwater, phase: Phase, pores: list[Array]) -> Array:
    """Water fills the joints, so they too work in effective stress. A wall between two carries the difference."""
    domain = water.domain
    edges, forces = domain.opened, np.zeros(domain.size)
    if not len(edges):
        return forces
    walled, grounded = np.isin(edges, domain.beams.edges), domain.sides_in_ground(edges, domain.active_cells(phase))
    has_ratio = np.array([material.ru is not None for material in domain.materials])[domain.cell_materials(phase)]
    points = EdgeGeometry.of(domain.xy[domain.cut.left[edges]], domain.kinematics).positions.reshape(-1, 2)
    faces, fields = [], [block[..., None] for block in pores]
    for side, cells in ((1, domain.mesh.edges.left[edges]), (-1, domain.mesh.edges.right[edges])):
        own = Probes.within(domain.mesh, points, np.repeat(cells, 2)).reader(domain.solids)(fields).reshape(-1, 2)
        depth = water.pressure_head(phase, cells, _beside(domain, domain.cut.left[edges], side))
        faces.append(np.where(has_ratio[cells, None], own, water.pressure_of(phase, depth)))
    for side, nodes, face, present in zip((1, -1), (domain.cut.left, domain.cut.right), faces, grounded, strict=True):
        pressure = np.where(
            walled[:, None], face * present[:, None], np.maximum(*faces) * np.all(grounded, axis=0)[:, None]
        )
        forces += _push(domain, nodes[edges], side * pressure)
        forces -= _push(domain, domain.beams.carrier[edges], side * pressure * walled[:, None])
    return forces


def _on_free_beams(water: Groundwater, phase: Phase) -> Array:
    """The difference in level across the beams that have no ground on either side."""
    domain = water.domain
    free = domain.beams.out_of_ground(domain.active_cells(phase))
    if not len(free):
        return np.zeros(domain.size)
    pressures = []
    for side in (-1, 1):
        places, cells = _beside(domain, free, side), np.full(len(free), -1)
        if phase.water.regions:
            cells = Probes.at(domain.mesh, _beside(domain, free, 1000 * side).mean(axis=1), reach=0).cells
        pressures.append(water.pressure_of(phase, water.under_table(phase, cells, places)))
    return _push(domain, free, pressures[0] - pressures[1])
