"""Letting ground find its equilibrium when Newton's method cannot.

With dilation below friction the tangent can lose stability in ground that is safe, and Newton's iterates then circle.
And ground that cracks can snap to an equilibrium that no smooth path leads to.

Here the ground moves under its out-of-balance force, resisted by the elastic stiffness and carried on by momentum. Each
move is committed, so a point that overshoots unloads elastically, as real ground would.
"""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from fem.solvers.iteration import Criterion
from fem.solvers.system import System

MOMENTUM = 0.9


def creep(
    system: System, target: Array, increment: Array, criterion: Criterion, moves: int, reach: float = np.inf
) -> tuple[Array, bool]:
    """The displacement made, starting with `increment`, and whether it reached equilibrium. The state is committed.

    It gives up after so many `moves`, or once anything has moved further than `reach`.
    """
    residual = target - system.internal(increment)
    system.factorise_elastic()
    total, velocity, run = increment, np.zeros(system.size), 0
    for _ in range(moves):
        if not np.isfinite(residual).all() or np.abs(total).max() > reach:
            break
        system.commit()
        if criterion.met(system, residual):
            return total, True
        run = run + 1 if velocity @ residual > 0 else 0  # it stops dead on passing through balance
        velocity = min(MOMENTUM, run / (run + 2)) * velocity + system.solve(residual)
        total = total + velocity
        residual = target - system.internal(velocity)
        system.iterations += 1
    return total, False
