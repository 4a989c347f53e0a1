"""The edges of pressures on bare ground.

Soil with friction has almost no strength at its surface, so a crumb of it slips at the edge of any pressure, however
safe the load is as a whole. A coarse mesh hides that slip, and a fine one would take it for a collapse.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from fem.model.meshing import edges_of
from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.probes import Probes
from fem.solvers.limits.marking import Slip
from fem.solvers.record import Record

HIDDEN_WIDTH = 1.0  # m: the width of a slip that a mesh may be too coarse to show
LARGEST = 0.5  # of a load's width: how far from its edge a crumb may reach
HELD = 0.2  # and how far the ground that is kept elastic may
CLEARLY_SAFE = 1.2  # by hand, the whole load must have this factor for a slip at its edge to count as a crumb


@dataclass(frozen=True)
class LoadEdge:
    """One end of a pressure on level, drained ground."""

    load: str
    place: Array
    width: float  # of the load
    pressure: float  # with any partial factor
    cell: int  # under it
    cohesion: float
    tan_friction: float
    unit_weight: float

    def factor(self, width: float) -> float:
        """The factor on strength at which a strip of some width fails, by Prandtl's Nc and Meyerhof's Ngamma."""
        from scipy.optimize import brentq

        weight = self.unit_weight * min(width, self.width)

        def spare(factor: float) -> float:
            angle = max(math.atan(self.tan_friction / factor), 1e-6)
            gain = math.exp(math.pi * math.tan(angle)) * math.tan(math.pi / 4 + angle / 2) ** 2 - 1  # Nq - 1
            capacity = gain * (self.cohesion / factor / math.tan(angle) + weight * math.tan(1.4 * angle) / 2)
            return capacity - self.pressure

        least, most = max(0.6 * self.tan_friction, 0.01), 1000.0
        if spare(least) < 0:
            return least
        return most if spare(most) > 0 else float(brentq(spare, least, most))


def load_edges(domain: Domain, phase: Phase, room: float) -> Iterator[LoadEdge]:
    """Those with level ground of one soil for some `room` on both sides."""
    if domain.kinematics.sliced:
        return
    mesh = domain.mesh
    active = domain.active_cells(phase)
    soils = domain.cell_materials(phase)
    undrained = domain.undrained_cells(phase)
    for name in sorted(phase.names("loads")):
        load = domain.model.loads[name]
        if not load.line or np.ptp(line := np.array(load.line), axis=0)[1] > mesh.tolerance:
            continue
        pressure = -load.traction.vector()[1] if load.traction else np.max(load.pressure or 0.0)
        if pressure <= 0 or np.isin(edges_of(mesh, f"loads.{name}", load), domain.beams.edges).any():
            continue
        width = float(np.ptp(line[:, 0]))
        probed = min(room, width) * np.array([[-1, -0.1], [1, -0.1], [0, -0.5], [0, 0.1]])
        for end in line[[0, -1]]:
            left, right, below, above = Probes.at(mesh, end + probed, active).cells
            if above >= 0 or min(left, right, below) < 0 or np.ptp(soils[[left, right, below]]) or undrained[below]:
                continue
            soil = domain.materials[soils[below]]
            if (strength := soil.coulomb_strength(end[1:])) is not None:
                factored = float(pressure) * phase.load_factor(load.permanent)
                cohesion = float(np.max(strength[0]))
                yield LoadEdge(name, end, width, factored, int(below), cohesion, strength[1], soil.unit_weight)


def weakest_hidden_slip(domain: Domain, phase: Phase, spared: Array) -> tuple[float, str] | None:
    """The least associated factor, by hand, of a narrow slip at the edge of a load; and that load."""
    width = HIDDEN_WIDTH * domain.units.metre
    edges = [edge for edge in load_edges(domain, phase, width) if not spared[edge.cell]]
    return min(((edge.factor(width), edge.load) for edge in edges), default=None)


@dataclass(frozen=True, eq=False)
class Crumb:
    """A slip at a load's edge, with the cells that must be kept elastic to hold it."""

    edge: LoadEdge
    length: float
    depth: float
    cells: Array


def crumb_of(domain: Domain, phase: Phase, record: Record, factor: float) -> Crumb | None:
    """A record's mechanism, if it is small beside a load which by hand stands as a whole with a `factor` on strength.

    The record may be that of a finer mesh than the domain's. It is None if that crumb's cells are held already.
    """
    if record.mechanism is None:
        return None
    slip = Slip.of(record.mesh, record.active, record.mechanism)
    if not slip.cells.any():
        return None
    for edge in load_edges(domain, phase, slip.length / 2):
        reach = float(np.linalg.norm(slip.corners - edge.place, axis=1).max())
        if not edge.tan_friction or reach > LARGEST * edge.width or edge.factor(edge.width) < CLEARLY_SAFE * factor:
            continue
        # A design check refines its mesh, which would find ever more crumbs round a small patch.
        least = HIDDEN_WIDTH * domain.units.metre if phase.stage.design else 0.0
        radius = min(max(2 * reach, least), HELD * edge.width)
        near = domain.active_cells(phase) & (np.linalg.norm(domain.mesh.centroids - edge.place, axis=1) <= radius)
        if not (near & ~domain.held).any():
            continue
        depth = float(edge.place[1] - slip.corners[:, 1].min())
        return Crumb(edge, float(np.ptp(slip.corners[:, 0])), depth, near)
    return None
