"""Applying a stage's forces and moves in as many increments as accuracy needs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy import ndarray as Array

from fem.model.tables.stages import Solver
from fem.solvers.algebra.factor import Singular
from fem.solvers.discretisation.system import System
from fem.solvers.equilibrium.criterion import ROUND_OFF, Criterion
from fem.solvers.equilibrium.load_control import equilibrate
from fem.solvers.equilibrium.regularisation import MOST_EVERYWHERE
from fem.solvers.equilibrium.relaxation import Relaxation
from materials.kernels.tensors import IN_TENSION

SMALLEST_STEP = 1 / 512  # at which cutting back is given up
STABLE_STEP = 1 / 64  # softening ground is stepped down to this before an instability or a mechanism is believed
ON_THE_WAY, LOOSEST = 100, 1e-3  # how much looser the tolerance is before the last increment, and its limit
SHRINK, GROW = 0.7, 2.0  # the most that accuracy changes one step from the last
# The most and the least of a stage that dynamic relaxation feeds in at one move. A faster feed would run through the
# yielding of a small zone, whose forces are lost in those of the stage.
MOST_FEED, LEAST_FEED = 5e-3, 2e-4
# A stage that is smaller than an earlier one is fed in at that one's rate, since its errors add to the same answer.
# This is the most that it gains, so that it still takes twenty moves.
MOST_HASTE = 10
# Dynamic relaxation asks whether the stage can be carried at all once the ground has moved so many times its elastic
# response, or has not come to rest in so many moves. Between the two bounds only trying can tell, so it then goes on
# to the second figures. Ground that surely stands is given the third.
REACH, MOVES = (20, 100, np.inf), (400, 1500, 10_000)
LABOURING = 250  # it also asks after so many moves at the least feed. Asking costs about as much as those moves


@dataclass(frozen=True)
class Pace:
    first: float
    least: float  # that accuracy asks for; failure may go lower
    most: float
    bend: float  # aimed-for change, from one increment to the next, in displacement per unit load


HYPERBOLIC_PACE, PLASTIC_PACE = Pace(0.05, 0.02, 0.25, 0.1), Pace(0.25, 0.05, 0.25, 0.2)
HARDENING_PACE = Pace(0.05, 0.02, 0.08, 0.1)  # the flow turns within a step: quarters put a cavity's movement 2% out


class Limits(Protocol):
    """The shares of the stage at which mechanisms form. Each is infinite if there is none, and is dear to find."""

    def surely_carried(self) -> float: ...

    def never_carried(self) -> float: ...


class Stepper:
    """Adds `forces` and `moves` to the committed state, in proportion, committing each increment that converges."""

    def __init__(self, system: System, forces: Array, moves: Array, solver: Solver, limits: Limits) -> None:
        self.system, self.forces, self.moves, self.solver, self.limits = system, forces, moves, solver, limits
        self.start, self.displacement = system.committed_forces(), np.zeros(system.size)
        self.share, self.increments, self.relaxed = 0.0, 0, False
        self.force = 0.0  # the size of what the whole stage applies
        self.size = 0.0  # the root of the work that its forces would do on elastic ground
        self.can_cut_time = False  # if so, a shorter time step is cheaper than patience
        self.least_unit = 0.0  # of movement, by which a runaway is judged
        self.haste = 1.0  # how many times faster than usual dynamic relaxation may feed it in

    def run(self, steps: int | None, report: Callable[[float], None], greatest: float = 0.0) -> None:
        """`greatest` is the largest `size` of the stages before."""
        self._run(steps, report, greatest)

    def run_time_step(self, force: float, moved: float) -> None:
        """It is a small part of a stage that applies `force`, and has `moved` the ground so far.

        Its own forces are mostly the water's, and its own movement may be tiny, so neither is a measure.
        """
        self.can_cut_time, self.least_unit = True, moved / MOST_HASTE
        self._run(1, lambda share: None, np.inf, force / MOST_HASTE)

    def _run(self, steps: int | None, report: Callable[[float], None], greatest: float, force: float = 0.0) -> None:
        system, self.steps, self.report = self.system, steps, report
        driving = self.forces - system.elastic_forces(self.moves) if self.moves.any() else self.forces
        if not self.moves.any() and system.norm(driving) <= ROUND_OFF * system.norm(system.gross_forces()):
            self.share = 1.0
            return
        if not system.is_plane_ground:
            system.require_regular()
        rate = self.moves + system.solve_elastic(driving)
        # A move applies its reactions.
        self.force = force or (
            float(np.linalg.norm(system.elastic_forces(rate))) if self.moves.any() else system.norm(driving)
        )
        self.size = 0.0 if self.moves.any() else float(np.sqrt(abs(driving @ rate)))
        self.haste = float(np.clip(greatest / self.size, 1, MOST_HASTE)) if self.size else 1.0
        residual = self.start + self.forces - system.internal(rate)
        linear = not (system.stress_dependent or system.yielding)
        if linear and steps in (None, 1) and self._criterion(1.0).met(system, residual):
            system.commit()
            self.displacement, self.share, self.increments = rate, 1.0, 1
        else:
            self._step(rate, linear)

    def _step(self, rate: Array, linear: bool) -> None:
        system, steps = self.system, self.steps
        pace = HARDENING_PACE if system.hardening else HYPERBOLIC_PACE if system.stress_dependent else PLASTIC_PACE
        step = 1 / steps if steps else 1.0 if linear else pace.first
        if system.can_soften and any((solid.committed["yielded"] == IN_TENSION).any() for solid in system.solids):
            step = min(step, STABLE_STEP)  # an elastic guess would load what the open cracks shield
        while self.share < 1 and step >= min(SMALLEST_STEP, 1 / (4 * (steps or 1))):
            share = 1.0 if self.share + step > 1 - 1e-9 else self.share + step
            step, before = share - self.share, system.checkpoint()
            increment, done = equilibrate(
                system, self._target(share), step * rate, self._criterion(share), self.solver.relaxation
            )
            if system.can_soften and step > STABLE_STEP and not (done and self._stable()):
                done = False  # cracks have opened that a shorter step might keep shut
            elif done:
                system.commit()
                system.follow_stiffness()
                self.increments += 1
            elif system.convex:
                if self.limits.never_carried() < np.inf:
                    break
            else:
                # Newton's method would fail again in non-associated ground, but it is needed to iterate on moduli.
                share = share if system.symmetric or system.stress_dependent else 1.0
                increment, done = self._relax(share)
                if not done:
                    break
            if not done:
                system.restore(before)
                step /= 2
                continue
            bend = np.linalg.norm(increment - step * rate) / (np.linalg.norm(increment) + 1e-300)
            rate, self.displacement, self.share = increment / (share - self.share), self.displacement + increment, share
            self.report(share)
            wanted = step * np.clip(pace.bend / (bend + 1e-300), SHRINK, GROW)
            step = (
                min(GROW * step, 1 / steps)
                if steps
                else float(np.clip(wanted, min(GROW * step, pace.least), pace.most))
            )
        if self.share < 1:
            system.restore(before)

    def _target(self, share: float) -> Array:
        return self.start + share * self.forces

    def _criterion(self, share: float) -> Criterion:
        tolerance = self.solver.tolerance if share == 1 else min(ON_THE_WAY * self.solver.tolerance, LOOSEST)
        return Criterion(tolerance, self.force, nodal=10 * tolerance)

    def _stable(self) -> bool:
        """Whether the trial state resists every disturbance, or at least has no point that has only now cracked."""
        system = self.system
        if any(((s.trial["status"] == IN_TENSION) & (s.committed["yielded"] == 0)).any() for s in system.solids):
            try:
                none = [np.zeros(part.trial["status"].shape) for part in system.parts]
                system.tangent_factor(none, MOST_EVERYWHERE, symmetrised=True)
            except Singular:
                return False
        return True

    def _relax(self, end: float) -> tuple[Array, bool]:
        """Feed the stage in up to a share by dynamic relaxation, and let the ground come to rest."""
        system, self.relaxed = self.system, True
        ground, share, feeds = Relaxation(system, self._target(self.share)), self.share, 0
        response = self.moves + system.solve_elastic(self.forces - system.elastic_forces(self.moves))
        most, unit = min(self.haste * MOST_FEED, 1 / (self.steps or 1)), max(system.largest(response), self.least_unit)
        feed, least, level, slow = most, min(LEAST_FEED, most), 0, 0
        while not ground.failed:
            reach = REACH[level] * unit + system.free_movement
            while share < end and not ground.failed and system.largest(ground.displacement) <= reach:
                last, share = share, end if share + feed > end - 1e-9 else share + feed
                ground.move((share - last) * self.forces, (share - last) * response)
                feed, feeds = min(max(ground.next_feed(feed, self.haste * self.force), least), most), feeds + 1
                self.report(share)
                slow += feed == least < most
                if slow == LABOURING and self.limits.never_carried() < 1:
                    return ground.displacement, False
            if share >= end and ground.settle(self._criterion(end), MOVES[level], reach):
                self.increments += feeds
                return ground.displacement, True
            if level or self.limits.never_carried() < 1:
                break
            level = 1 if self.can_cut_time or self.limits.surely_carried() < 1 else 2
        return ground.displacement, False
