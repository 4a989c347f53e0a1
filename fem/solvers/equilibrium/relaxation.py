"""Dynamic relaxation: letting the ground move to an equilibrium that Newton's method cannot find.

With dilation below friction the tangent loses stability in ground that is safe, and Newton's iterates then circle.
Ground that cracks can snap to an equilibrium to which no smooth path leads.

Here the ground moves under its out-of-balance force, resisted by the elastic stiffness and carried on by Nesterov's
momentum. Each move is committed, so a point that overshoots unloads elastically. An overshoot leaves plastic strain
behind, so a load is fed in slowly enough that the ground is always close to balance.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from fem.solvers.discretisation.system import System
from fem.solvers.equilibrium.criterion import Criterion


@dataclass(frozen=True)
class Dynamics:
    most_momentum: float = 0.975  # of one move that carries into the next: more lets a wall swing past its place
    # While a load is added, the out-of-balance force is held near this fraction of what the stage applies. The error of
    # the answer and the speed are both about in proportion to it.
    lag: float = 7e-3
    response: float = 0.3  # the load rate is scaled by (lag / out of balance) to this power. More makes it hunt
    most_slowing: float = 0.7  # of that rate, in one move
    most_quickening: float = 1.1
    renewal: int = 7  # every so many moves, the elastic stiffness catches up with that of hardening soil


DYNAMICS = Dynamics()


class Relaxation:
    """Each method leaves the system committed."""

    def __init__(self, system: System, target: Array) -> None:
        self.system = system
        self.target = target
        self.displacement = np.zeros(system.size)
        self._velocity = np.zeros(system.size)
        self._run = 0
        self.residual = target - system.internal(self.displacement)

    @property
    def failed(self) -> bool:
        """Whether a material has found no stress."""
        return not np.isfinite(self.residual.sum())

    def move(self, load: Array | None = None, response: Array | None = None) -> None:
        """Make one move. A `load` that is added to the target comes with its elastic `response`."""
        system = self.system
        downhill = self._velocity @ self.residual > 0
        # Momentum builds up while it helps. Once the ground passes through balance it is halved under a load that is
        # still rising, and otherwise stopped.
        if downhill:
            self._run += 1
        else:
            self._run = 0 if load is None else self._run // 2
        momentum = min(DYNAMICS.most_momentum, self._run / (self._run + 3))
        step = system.solve_elastic(self.residual)
        self._velocity = momentum * self._velocity + step
        step += momentum * self._velocity
        if load is not None and response is not None:
            self.target = self.target + load
            step = step + response
        self.residual = self.target - system.internal(step)
        system.iterations += 1
        if not self.failed:
            system.commit()
            self.displacement += step
            if system.iterations % DYNAMICS.renewal == 0:
                system.follow_stiffness()

    def next_rate(self, rate: float, force: float) -> float:
        """The fraction of a stage to add in the next move, from that added in the last."""
        ratio = DYNAMICS.lag * force / (self.system.norm(self.residual) + 1e-300)
        return rate * min(max(ratio**DYNAMICS.response, DYNAMICS.most_slowing), DYNAMICS.most_quickening)

    def settle(self, criterion: Criterion, moves: int, reach: float = np.inf) -> bool:
        """Whether the ground comes to rest within so many moves, and before anything has moved further than `reach`."""
        for _ in range(moves):
            if self.failed or self.system.largest(self.displacement) > reach:
                return False
            self.move()
            if criterion.met(self.system, self.residual):
                return True
        return False
