"""Equilibrium at the end of one increment, by Newton's method with a line search."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from fem.solvers.linear import Singular
from fem.solvers.moduli import ModulusIteration
from fem.solvers.newton import Newton
from fem.solvers.system import System

MAX_ITERATIONS = 50
MODULUS_TOLERANCE = 0.005  # of the increment's displacement, in the energy norm
ROUND_OFF = 1e-11  # of the forces that meet at the nodes


@dataclass(frozen=True)
class Criterion:
    tolerance: float
    force: float  # that the stage applies
    nodal: float | None = None  # the tolerance at one node, against the forces that meet there

    def met(self, system: System, residual: Array) -> bool:
        """Balance overall, and at each node: a small collapse must not hide in the weight of a large model."""
        gross = system.gross_forces()
        if not system.norm(residual) <= self.tolerance * self.force + ROUND_OFF * system.norm(gross):
            return False
        if self.nodal is None:
            return True
        residual, gross = np.abs(residual[system.free]), gross[system.free]
        floor = 0.01 * np.median(gross) + 0.01 * self.force / gross.size if gross.size else 0.0
        return bool((residual <= self.nodal * (gross + floor)).all())


def equilibrate(
    system: System, target: Array, guess: Array, criterion: Criterion, relaxation: float = 0.7, runaway: float = 100
) -> tuple[Array, bool]:
    """A displacement increment, left as the trial state, and whether the internal force there equals `target`.

    `guess` holds the prescribed part of the increment. With associated flow each step lowers an energy, so the
    iteration goes on unless the movement runs away to so many times its first estimate. Otherwise it goes on only while
    it gains. A failure gives the best-balanced iterate: creep commits it, so a wild one would leave its plastic strain.
    """
    increment, start = guess, system.committed_forces()
    moduli, newton = ModulusIteration(system.solids, relaxation), Newton(system)
    moduli.start(increment)
    settled = not moduli.solids
    residual = target - system.internal(increment)
    best, least, reach = increment, np.inf, np.inf
    unsettled = []  # iterates under earlier moduli, whose residuals cannot be compared yet
    for iteration in range(MAX_ITERATIONS):
        if settled and criterion.met(system, residual):
            return increment, True
        size = system.norm(residual)
        stalled = not system.symmetric and system.yielding and (size > 0.7 * least if settled else iteration > 8)
        if not settled:
            unsettled.append(increment)
        elif size < least:
            best, least = increment, size
        if stalled or not np.isfinite(size) or np.abs(increment).max() > reach:
            break
        try:
            newton.factorise()
            correction = system.solve(residual)
        except Singular:
            break
        slope = float(correction @ residual)
        length, residual = newton.search(target, increment, correction, slope)
        increment = increment + length * correction
        reach = reach if iteration else max(runaway * np.abs(increment).max(), system.play)
        if settled and np.abs(correction).max() <= ROUND_OFF * np.abs(increment).max():
            return increment, True  # what is left is the round-off of a very stiff part
        if not settled:
            work = abs((target - start)[system.free] @ increment[system.free])
            work += abs((target - residual - start)[~system.free] @ increment[~system.free])
            settled = abs(slope) <= (MODULUS_TOLERANCE * relaxation) ** 2 * work
            if not settled:
                moduli.relax(increment)
                residual = target - system.internal(increment)
    if unsettled:
        best = min([best, *unsettled], key=lambda tried: system.norm(target - system.internal(tried)))
    return best, False
