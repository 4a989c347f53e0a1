"""The nodal forces of the water in and on the ground, apart from any excess pressure."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from elements.geometry import EdgeGeometry
from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.loads import edge_forces
from fem.solvers.discretisation.probes import Probes
from fem.solvers.discretisation.system import gather
from fem.solvers.water.boundaries import exposed_edges
from fem.solvers.water.free_water import NONE
from fem.solvers.water.pressure import Groundwater


def water_forces(water: Groundwater, phase: Phase) -> Array:
    """What the water adds to the external force, when the elements carry effective stress."""
    domain = water.domain
    if water.is_dry(phase):
        return np.zeros(domain.size)
    pairs = zip(domain.solids, water.pore_pressures(phase), strict=True)
    forces = gather(domain.solids, (solid.stress_forces(solid.isotropic(p)) for solid, p in pairs), domain.size)
    forces += water.spread(phase, [_of_free_water(section, phase) for section in water.sections()])
    return forces + _in_joints(water, phase)


def holding_back(water: Groundwater, phase: Phase, edges: Array, on_left: Array) -> Array:
    """The support that some faces of the ground need only to balance the pore pressure behind them."""
    domain = water.domain
    forces = np.zeros(water.domain.size)
    if water.is_dry(phase) or not len(edges):
        return forces
    nodes = domain.side_nodes(edges, on_left)
    sides = np.where(on_left, 1, -1)
    cells = np.where(on_left, domain.mesh.edges.left[edges], domain.mesh.edges.right[edges])
    points = EdgeGeometry.of(domain.xy[nodes], domain.kinematics).positions
    probes = Probes.within(domain.mesh, points.reshape(-1, 2), np.repeat(cells, points.shape[1]))
    pores = [block[..., None] for block in water.pore_pressures(phase)]
    pressure = probes.reader(domain.solids)(pores).reshape(len(edges), -1)
    dofs = domain.unknowns.movement(np.unique(nodes))
    forces[dofs] = (_push(domain, nodes, sides[:, None] * pressure) - _of_free_water(water, phase))[dofs]
    return forces


def _of_free_water(water: Groundwater, phase: Phase) -> Array:
    """On exposed ground and on beams. A support that holds the ground takes its total stress, so it has none."""
    free = water.free_water(phase)
    unheld = exposed_edges(water.domain, phase, water.constraints.fixed(phase))[0]
    pressed = np.isin(free.edges, unheld) | (free.edges == NONE)
    pressure = water.pressure_of(phase, free.depths()) * pressed[:, None]
    return _push(water.domain, free.nodes, free.sides[:, None] * pressure)


def _push(domain: Domain, nodes: Array, pressure: Array) -> Array:
    """The forces of a pressure towards the left of some edges."""
    geometry = EdgeGeometry.of(domain.xy[nodes], domain.kinematics)
    return edge_forces(domain, nodes, geometry, pressure[..., None] * geometry.left_normals)


def _in_joints(water: Groundwater, phase: Phase) -> Array:
    """Water fills the joints, so they too work in effective stress. A wall between two carries the difference."""
    domain = water.domain
    edges = domain.opened
    forces = np.zeros(domain.size)
    if not len(edges):
        return forces
    walled = np.isin(edges, domain.beams.edges)[:, None]
    faces = zip((1, -1), (domain.cut.left, domain.cut.right), water.in_joints(phase)[0], strict=True)
    for side, nodes, pressure in faces:
        forces += _push(domain, nodes[edges], side * pressure)
        forces -= _push(domain, domain.beams.carrier[edges], side * pressure * walled)
    return forces
