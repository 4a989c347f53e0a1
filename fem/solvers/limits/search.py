"""Finding a limit, by the method that suits what the ground really does."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array

from fem.solvers.discretisation.system import System
from fem.solvers.limits.parameters import LoadMultiplier, Parameter
from fem.solvers.limits.path import Path
from fem.solvers.limits.peak import PeakFollower
from fem.solvers.limits.plateau import PlateauFinder

UNTIL = 0.8  # a path is followed at least down to this fraction of its peak, since a smaller fall may be one crack


def find_limit(
    system: System,
    parameter: Parameter,
    t: float,
    report: Callable[[float], None] = lambda t: None,
    until: float = UNTIL,
) -> Path:
    """Start from a committed state that is in equilibrium at t. Look for a plateau until something softens."""
    finder = PlateauFinder(system, parameter, report)
    follower = PeakFollower(system, parameter, report, min(until, UNTIL))
    path = Path(t, finder.zero, finder.zero, finder.zero, ending="softening")
    finder.accept(path, finder.zero, t)
    if isinstance(parameter, LoadMultiplier) and any(solid.can_soften for solid in system.solids):
        follower.to_first_yield(path)
    if not system.softening:
        finder.run(path)
    if system.can_soften and path.ending in ("softening", "lost"):
        path.softened = True
        follower.run(path)
    return path


def carry(system: System, target: Array) -> Path:
    """Load towards `target` until it is reached, at t = 1, or a mechanism forms."""
    zero = np.zeros(system.size)
    base = system.internal(zero)  # less than the committed force, if the ground has been weakened
    if not np.isfinite(base).all():
        return Path(0.0, zero, zero, zero)
    system.commit()
    return find_limit(system, LoadMultiplier(base, target - base, ceiling=1.0), 0.0)
