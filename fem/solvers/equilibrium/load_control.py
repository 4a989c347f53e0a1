"""Equilibrium under a given force, at the end of one increment."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from fem.solvers.algebra.factor import Factor
from fem.solvers.discretisation.system import System
from fem.solvers.equilibrium.criterion import ROUND_OFF, Criterion
from fem.solvers.equilibrium.moduli import ModulusIteration
from fem.solvers.equilibrium.newton import Control, newton
from fem.solvers.equilibrium.regularisation import Regularisation

MAX_ITERATIONS = 50
# A shorter step does not help points that hover between loading and unloading, so they get so many times the
# iterations.
WITH_MODULI = 4
MODULUS_TOLERANCE = 0.005  # of the increment's displacement, in the energy norm
RUNAWAY = 100  # times its first estimate: a movement that shows a mechanism
# With non-associated flow there is no energy to lower, so the iteration goes on only while it gains.
GAIN = 0.7  # of its best residual: what each iteration must reach
MODULUS_PATIENCE = 8  # the iterations that it is given instead, while the moduli are still changing


def equilibrate(
    system: System, target: Array, guess: Array, criterion: Criterion, relaxation: float = 0.7, runaway: float = RUNAWAY
) -> tuple[Array, bool]:
    """A displacement increment, left as the trial state, and whether the internal force there equals `target`.

    `guess` holds the prescribed part of the increment.
    """
    control = _LoadControl(system, target, guess, criterion, relaxation, runaway)
    return newton(system, control, guess, Regularisation(system))


class _LoadControl(Control):
    def __init__(
        self, system: System, target: Array, guess: Array, criterion: Criterion, relaxation: float, runaway: float
    ) -> None:
        self.system = system
        self.target = target
        self.criterion = criterion
        self.runaway = runaway
        self.moduli = ModulusIteration(system.solids, relaxation)
        self.max_iterations = MAX_ITERATIONS * (WITH_MODULI if self.moduli.solids else 1)
        self.moduli.start(guess)
        self.settled = not self.moduli.solids
        self.at_round_off = False
        self.least = self.reach = np.inf

    def verdict(self, iteration: int, increment: Array, residual: Array) -> bool | None:
        system = self.system
        if self.settled and (self.at_round_off or self.criterion.met(system, residual)):
            return True
        size = system.norm(residual)
        stalled = size > GAIN * self.least if self.settled else iteration > MODULUS_PATIENCE
        if self.settled:
            self.least = min(self.least, size)
        if iteration == 1:
            self.reach = max(self.runaway * system.largest(increment), system.free_movement)
        if (stalled and not system.symmetric and system.yielding) or system.largest(increment) > self.reach:
            return False
        return None

    def direction(self, factor: Factor | None, increment: Array, residual: Array) -> tuple[Array, float]:
        self.correction = self.system.solve(factor, residual)
        self.slope = float(self.correction @ residual)
        return self.correction, self.slope

    def stepped(self, length: float, increment: Array, residual: Array) -> Array:
        system, target = self.system, self.target
        if self.settled:  # what is left may be only the round-off of a very stiff part
            self.at_round_off = system.largest(self.correction) <= ROUND_OFF * system.largest(increment)
            return residual
        applied = target - system.committed_forces()
        work = abs(applied[system.free] @ increment[system.free])
        work += abs((applied - residual)[~system.free] @ increment[~system.free])
        self.settled = abs(self.slope) <= (MODULUS_TOLERANCE * self.moduli.relaxation) ** 2 * work
        if self.settled:
            return residual
        self.moduli.relax(increment)
        return target - system.internal(increment)
