"""When forces count as balanced."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from fem.solvers.discretisation.system import System

ROUND_OFF = 1e-11  # of the forces that meet at the nodes
LIGHT_NODE = (
    0.01  # a node that carries less than this fraction of a typical node's forces is judged as if it carried that
)


@dataclass
class Criterion:
    tolerance: float
    force: float  # that the stage applies
    nodal: float | None = None  # the tolerance at one node, against the forces that meet there
    round_off: float | None = None  # found on first use

    def met(self, system: System, residual: Array) -> bool:
        """Balance overall, and at each node: a small collapse must not hide in the weight of a large model."""
        if not self.round_off:
            self.round_off = ROUND_OFF * system.norm(system.gross_forces())
        if not system.norm(residual) <= self.tolerance * self.force + self.round_off:
            return False
        if self.nodal is None or not system.free.any():
            return True
        residual = np.abs(system.equations.scaled(residual))
        gross = system.equations.scaled(system.gross_forces())
        floor = LIGHT_NODE * (np.partition(gross, len(gross) // 2)[len(gross) // 2] + self.force / len(gross))
        return bool((residual <= self.nodal * (gross + floor)).all())
