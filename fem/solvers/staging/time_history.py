"""Settlement and excess pore pressure against time."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.probes import Probes
from fem.solvers.outcomes import TimeHistory

AT_POINTS = ("ux", "uy", "excess_pore_pressure")


class Recorder:
    """Adds to a stage's `history` after each time step."""

    def __init__(self, domain: Domain, phase: Phase, time: float, displacement: Array) -> None:
        """The stage starts at this time, and with this displacement."""
        self.domain = domain
        self.start_time = time
        self.start_displacement = displacement
        points = domain.model.points
        places = np.array([*points.values(), domain.xy[0]])  # the last keeps the array from being empty
        probes = Probes.at(domain.mesh, places, domain.active_cells(phase))
        self.nodes, self.weights = probes.interpolation([solid.nodes for solid in domain.solids])
        self.read = probes.reader(domain.solids)
        self.in_ground = {name: index for index, name in enumerate(points) if probes.cells[index] >= 0}
        self.history = TimeHistory(points={name: {key: [] for key in AT_POINTS} for name in self.in_ground})

    def take(self, time: float, displacement: Array, excess: list[Array]) -> None:
        """The time and the displacement count from the start of the stage."""
        history = self.history
        movement = self.domain.unknowns.by_node(self.start_displacement + displacement)
        everywhere = np.concatenate([block.ravel() for block in excess])
        history.time.append(self.start_time + time)
        history.max_settlement.append(float(0.0 - movement[: len(self.domain.cut.mesh.nodes), 1].min()))
        history.max_excess_pore_pressure.append(float(everywhere[np.abs(everywhere).argmax()]))
        moved = np.einsum("pn,pnc->pc", self.weights, movement[self.nodes, :2])
        values = np.column_stack([moved, self.read([block[..., None] for block in excess])]).tolist()
        for name, index in self.in_ground.items():
            for key, value in zip(AT_POINTS, values[index], strict=True):
                history.points[name][key].append(value)
