"""Dynamic relaxation: letting the ground move to an equilibrium that Newton's method cannot find.

With dilation below friction the tangent loses stability in ground that is safe, and Newton's iterates then circle.
Ground that cracks can snap to an equilibrium to which no smooth path leads.

Here the ground moves under its out-of-balance force, resisted by the elastic stiffness and carried on by Nesterov's
momentum. Each move is committed, so a point that overshoots unloads elastically. An overshoot leaves plastic strain
behind, so a load is fed in slowly enough that the ground is always close to balance.
"""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from fem.solvers.discretisation.system import System
from fem.solvers.equilibrium.criterion import Criterion

MOMENTUM = 0.975  # the most of one move that carries into the next: more lets a wall swing past its place
# While a load is fed in, the out-of-balance force is held near this share of what the stage applies. The error of the
# answer and the speed are both about in proportion to it.
LAG = 7e-3
# The feed is scaled by (LAG / out of balance) to this power, within these bounds. A sharper response makes it hunt.
RESPONSE, SLOWER, FASTER = 0.3, 0.7, 1.1
FOLLOWING = 7  # every so many moves, the elastic stiffness catches up with that of hardening soil


class Relaxation:
    """Each method leaves the system committed."""

    def __init__(self, system: System, target: Array) -> None:
        self.system, self.target = system, target
        self.displacement, self._velocity, self._run = np.zeros(system.size), np.zeros(system.size), 0
        self.residual = target - system.internal(self.displacement)

    @property
    def failed(self) -> bool:
        """Whether a material has found no stress."""
        return not np.isfinite(self.residual.sum())

    def move(self, load: Array | None = None, response: Array | None = None) -> None:
        """Make one move. A `load` that is added to the target comes with its elastic `response`."""
        system, downhill = self.system, self._velocity @ self.residual > 0
        # Momentum builds up while it helps. Once the ground passes through balance it is halved under a load that is
        # still rising, and otherwise stopped.
        self._run = self._run + 1 if downhill else 0 if load is None else self._run // 2
        momentum, step = min(MOMENTUM, self._run / (self._run + 3)), system.solve_elastic(self.residual)
        self._velocity = momentum * self._velocity + step
        step += momentum * self._velocity
        if load is not None and response is not None:
            self.target, step = self.target + load, step + response
        self.residual = self.target - system.internal(step)
        system.iterations += 1
        if not self.failed:
            system.commit()
            self.displacement += step
            if system.iterations % FOLLOWING == 0:
                system.follow_stiffness()

    def next_feed(self, feed: float, force: float) -> float:
        """The share of a stage to add in the next move, from that added in the last."""
        ratio = LAG * force / (self.system.norm(self.residual) + 1e-300)
        return feed * min(max(ratio**RESPONSE, SLOWER), FASTER)

    def settle(self, criterion: Criterion, moves: int, reach: float = np.inf) -> bool:
        """Whether the ground comes to rest within so many moves, and before anything has moved further than `reach`."""
        for _ in range(moves):
            if self.failed or self.system.largest(self.displacement) > reach:
                return False
            self.move()
            if criterion.met(self.system, self.residual):
                return True
        return False
