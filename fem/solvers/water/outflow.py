"""What an engineer reads from the water of a stage: its surface, its discharges, and how near it is to lifting
ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.probes import Probes
from fem.solvers.outcomes import SeepageResult
from fem.solvers.record import FlowNet
from fem.solvers.water.boundaries import EXITS
from fem.solvers.water.fitting import smoothed_excess
from fem.solvers.water.network import links_of
from fem.solvers.water.pressure import Groundwater
from fem.solvers.water.seepage import Seepage
from meshes.geometry2d import project

SKIN = 0.5  # m: a gradient has no bound at a sharp corner, so it is taken over this depth
SKIN_FRACTION = 0.05  # or over this fraction of a small model's height
TRICKLE = 1e-9  # of the whole flow: less is round-off
STRAIGHT = 1e-4  # of the model's extent: a phreatic line keeps only the points that bend it by more


@dataclass(frozen=True)
class Worst:
    value: float
    place: Array
    critical: float = 1.0


def _skin(water: Groundwater) -> float:
    return float(min(SKIN * water.domain.units.metre, SKIN_FRACTION * np.ptp(water.domain.mesh.nodes[:, 1])))


def exit_gradient(water: Groundwater, phase: Phase) -> Worst | None:
    """The greatest gradient with which water leaves exposed ground, and that which would float the soil there."""
    seepage = water.seepage(phase)
    domain = water.domain
    network = seepage.network
    flow = seepage.flow
    nodes = seepage.nodes_of(EXITS)
    nodes = nodes[flow.outflow[nodes[:, 2]] > TRICKLE * np.abs(flow.outflow).sum()]
    if not len(nodes):
        return None
    along = network.xy[nodes[:, 1]] - network.xy[nodes[:, 0]]
    places = network.xy[nodes[:, 2]]
    inside = places + _skin(water) * along[:, ::-1] * [-1, 1] / np.linalg.norm(along, axis=1, keepdims=True)
    cells = Probes.at(domain.mesh, inside, domain.active_cells(phase)).cells
    gradients = np.nan_to_num(inside[:, 1] + seepage.pressure_head(cells, inside) - flow.head[nodes[:, 2]]) / _skin(
        water
    )
    worst = gradients.argmax()
    material = domain.materials[domain.cell_materials(phase)[cells[worst]]]
    critical = (material.unit_weight + material.water_weight) / water.unit_weight(phase) - 1
    return Worst(float(gradients[worst]), places[worst], critical) if gradients[worst] > 0 else None


def heave_factor(water: Groundwater, phase: Phase) -> Worst | None:
    """The least ratio of a column's buoyant weight to the pressure under it, over that of still water at its top.

    Undrained ground cannot lift until water has flowed into it. So it counts only in a stage that consolidates, and
    then with the suction that it still has. Ground under a slab does not count, since the slab bears its uplift.
    """
    domain = water.domain
    unit_weight = water.unit_weight(phase)
    places = np.vstack([solid.geometry.positions.reshape(-1, 2) for solid in domain.solids])
    ground, standing = water.surface(phase, places[:, 0])
    still = unit_weight * (ground + standing - places[:, 1])
    weight, pressure = (
        np.concatenate([block.ravel() for block in blocks]) - still
        for blocks in (water.total_overburden(phase), water.pore_pressures(phase))
    )
    if (undrained := domain.undrained_cells(phase)).any():
        if phase.stage.timed:
            pressure += np.minimum(np.concatenate([block.ravel() for block in smoothed_excess(domain) or []]), 0)
        else:
            points = [np.full(len(solid.nodes), solid.geometry.volumes.shape[1]) for solid in domain.solids]
            pressure[undrained.repeat(np.concatenate(points))] = 0.0
    lifted = (pressure > unit_weight * 10 * domain.mesh.tolerance) & (ground - places[:, 1] >= _skin(water))
    if not (lifted := lifted & (weight > 0) & ~_under_slab(domain, phase, places[:, 0], ground)).any():
        return None
    factors = weight[lifted] / pressure[lifted]
    return Worst(float(factors.min()), places[lifted][factors.argmin()])


def _under_slab(domain: Domain, phase: Phase, x: Array, ground: Array) -> Array:
    """Whether a beam lies on the top of the ground at each x, where that has some levels."""
    mesh = domain.mesh
    beams = domain.beams
    top = np.column_stack([x, ground])
    covered = np.zeros(len(x), dtype=bool)
    for name in phase.names("beams"):
        for ends in mesh.nodes[mesh.edges.nodes[beams.edges_of(name), :2]]:
            covered |= project(top, ends, mesh.tolerance)[0]
    return covered


def flow_net(seepage: Seepage) -> FlowNet:
    network = seepage.network
    flows = seepage.flow.flows()
    forward = network.ends[0][network.link] == network.linked[:, [1, 2, 0]]
    return FlowNet(network.xy, network.linked, seepage.flow.head, np.where(forward, 1, -1) * flows[network.link])


def phreatic_lines(seepage: Seepage) -> list[list[list[float]]]:
    """The lines on which the pressure falls to zero inside the ground, each from left to right, the longest first."""
    import shapely

    network, flow, extent = seepage.network, seepage.flow, seepage.outline.mesh.extent
    depth = flow.head - network.y
    wet = (depth > seepage.tolerance) | flow.given | (flow.outflow > TRICKLE * np.abs(flow.outflow).sum())
    link, (one, other) = links_of(network.triangles)
    cut = wet[one] != wet[other]
    depth = np.where(wet, np.maximum(depth, 0), np.minimum(depth, -1e-12 * extent))
    fractions = np.divide(depth[one], depth[one] - depth[other], out=np.zeros(len(cut)), where=cut)[:, None]
    crossings = (1 - fractions) * network.xy[one] + fractions * network.xy[other]
    segments = crossings[link[cut[link]].reshape(-1, 2)]
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(segments))) if len(segments) else []
    kept = sorted((line for line in merged if line.length > 100 * STRAIGHT * extent), key=lambda line: -line.length)
    lines = [shapely.get_coordinates(line.simplify(STRAIGHT * extent)) for line in kept]
    return [(line if line[0, 0] <= line[-1, 0] else line[::-1]).tolist() for line in lines]


def seepage_result(seepage: Seepage, gradient: Worst | None) -> SeepageResult:
    inflow, outflow, discharges = seepage.discharges()
    steepest = None if gradient is None else gradient.value
    return SeepageResult(inflow, outflow, discharges, seepage.error, steepest, phreatic_lines(seepage))
