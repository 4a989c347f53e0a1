"""Settlement and excess pore pressure against time."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy import ndarray as Array

from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.probes import Probes


class Readings:
    """`rows` is a stage's `history` in the summary."""

    def __init__(self, domain: Domain, phase: Phase, time: float, displacement: Array) -> None:
        """The stage starts at this time, and with this displacement."""
        self.domain = domain
        self.began, self.before, points = time, displacement, domain.model.points
        places = np.array([*points.values(), domain.xy[0]])
        probes = Probes.at(domain.mesh, places, domain.active_cells(phase))
        self.nodes, self.weights = probes.interpolation([solid.nodes for solid in domain.solids])
        self.read = probes.reader(domain.solids)
        self.named = {name: index for index, name in enumerate(points) if probes.cells[index] >= 0}
        self.rows: dict[str, Any] = {"time": [], "max_settlement": [], "max_excess_pore_pressure": []}
        self.rows["points"] = {name: {"ux": [], "uy": [], "excess_pore_pressure": []} for name in self.named}

    def take(self, time: float, displacement: Array, excess: list[Array]) -> None:
        movement = self.domain.unknowns.by_node(self.before + displacement)
        everywhere = np.concatenate([block.ravel() for block in excess])
        self.rows["time"].append(self.began + time)
        self.rows["max_settlement"].append(float(0.0 - movement[: len(self.domain.cut.mesh.nodes), 1].min()))
        self.rows["max_excess_pore_pressure"].append(float(everywhere[np.abs(everywhere).argmax()]))
        moved = np.einsum("pn,pnc->pc", self.weights, movement[self.nodes, :2])
        values = np.column_stack([moved, self.read([block[..., None] for block in excess])]).tolist()
        for name, index in self.named.items():
            for column, value in zip(self.rows["points"][name].values(), values[index], strict=True):
                column.append(value)
