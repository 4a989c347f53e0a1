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
from fem.solvers.equilibrium.regularisation import DAMPING
from fem.solvers.equilibrium.relaxation import Relaxation
from materials.kernels.tensors import IN_TENSION


@dataclass(frozen=True)
class Increments:
    """Their sizes are fractions of the stage's load."""

    first: float
    least: float  # that accuracy asks for; a failure may go lower
    most: float
    bend: float  # the change that is aimed for, from one increment to the next, in displacement per unit load
    most_shrinking: float = 0.7  # that accuracy asks for, from one to the next
    most_growth: float = 2.0


HYPERBOLIC = Increments(first=0.05, least=0.02, most=0.25, bend=0.1)
PLASTIC = Increments(first=0.25, least=0.05, most=0.25, bend=0.2)
# The direction of flow turns within a step, and quarters put a cavity's movement 2% out.
HARDENING = Increments(first=0.05, least=0.02, most=0.08, bend=0.1)

SMALLEST_STEP = 1 / 512  # at which cutting back is given up
STABLE_STEP = 1 / 64  # softening ground is stepped down to this before an instability or a mechanism is believed
LOOSER = 100  # times the tolerance: that of every increment but the last, since the next makes good what one leaves
LOOSEST = 1e-3


@dataclass(frozen=True)
class Feeding:
    """How dynamic relaxation adds a stage's load. A rate is the fraction of that load in one move."""

    most_rate: float = 5e-3  # more would run through the yielding of a small zone, whose forces are lost in the stage's
    least_rate: float = 2e-4
    # A stage that is smaller than an earlier one is loaded at that one's rate, since its errors add to the same answer.
    # This is the most that it gains, so that it still takes twenty moves.
    most_speed_up: float = 10
    # After so many moves at the least rate, it asks whether the stage can be carried. That costs about as much as they.
    stall_count: int = 250


FEEDING = Feeding()


@dataclass(frozen=True)
class Patience:
    """When dynamic relaxation stops to ask whether the stage can be carried at all."""

    reach: float  # times the elastic response: how far the ground may move
    moves: int  # in which it must come to rest


AT_FIRST = Patience(reach=20, moves=400)
IN_DOUBT = Patience(reach=100, moves=1500)  # between Davis's limit and the associated one, only trying can tell
SURELY_STANDS = Patience(reach=np.inf, moves=10_000)


class Limits(Protocol):
    """The load factors at which mechanisms form. Each is infinite if there is none, and is costly to find."""

    def surely_carried(self) -> float: ...

    def never_carried(self) -> float: ...


@dataclass
class Progress:
    """How far some loading has gone."""

    displacement: Array
    load_factor: float = 0.0
    increments: int = 0
    relaxed: bool = False  # whether it needed dynamic relaxation

    def add(self, increment: Array, load_factor: float) -> None:
        self.displacement = self.displacement + increment
        self.load_factor = load_factor


def on_the_way(tolerance: float) -> float:
    """The tolerance before the last increment."""
    return min(LOOSER * tolerance, LOOSEST)


class Stepper:
    """Adds `forces` and `moves` to the committed state, in proportion, committing each increment that converges."""

    def __init__(self, system: System, forces: Array, moves: Array, solver: Solver, limits: Limits) -> None:
        self.system = system
        self.forces = forces
        self.moves = moves
        self.solver = solver
        self.limits = limits
        self.start = system.committed_forces()
        self.progress = Progress(np.zeros(system.size))
        self.force = 0.0  # the size of what the whole stage applies
        self.size = 0.0  # the root of the work that its forces would do on elastic ground
        self._speed_up = 1.0  # how many times faster than usual dynamic relaxation may load it
        self._moved_in_time: float | None = None  # in a time step: how far the stage has moved the ground so far

    def run(self, steps: int | None, report: Callable[[float], None], greatest: float = 0.0) -> None:
        """`greatest` is the largest `size` of the stages before."""
        self._run(steps, report, greatest)

    def run_time_step(self, force: float, moved: float) -> None:
        """It is a small part of a stage that applies `force`, and has `moved` the ground so far.

        Its own forces are mostly the water's, and its own movement may be tiny, so neither is a measure.
        """
        self._moved_in_time = moved
        self._run(1, lambda fraction: None, np.inf, force / FEEDING.most_speed_up)

    def _run(self, steps: int | None, report: Callable[[float], None], greatest: float, force: float = 0.0) -> None:
        system = self.system
        self.steps = steps
        self.report = report
        has_moves = bool(self.moves.any())
        driving = self.forces - system.elastic_forces(self.moves) if has_moves else self.forces
        if not has_moves and system.norm(driving) <= ROUND_OFF * system.norm(system.gross_forces()):
            self.progress.load_factor = 1.0
            return
        if not system.is_plane_ground:
            system.require_regular()
        response = self.moves + system.solve_elastic(driving)
        if has_moves:  # a move applies its reactions
            self.force = force or float(np.linalg.norm(system.elastic_forces(response)))
        else:
            self.force = force or system.norm(driving)
            self.size = float(np.sqrt(abs(driving @ response)))
        if self.size:
            self._speed_up = float(np.clip(greatest / self.size, 1, FEEDING.most_speed_up))
        residual = self.start + self.forces - system.internal(response)
        linear = not (system.stress_dependent or system.yielding)
        if linear and steps in (None, 1) and self._criterion(1.0).met(system, residual):
            system.commit()
            self.progress = Progress(response, load_factor=1.0, increments=1)
        else:
            self._in_increments(response, linear)

    def _in_increments(self, rate: Array, linear: bool) -> None:
        """`rate` is the displacement for each unit of load, as last seen."""
        system, progress = self.system, self.progress
        sizes = self._increment_sizes()
        step = self._first_step(sizes, linear)
        smallest = min(SMALLEST_STEP, 1 / (4 * (self.steps or 1)))
        while progress.load_factor < 1 and step >= smallest:
            start = progress.load_factor
            end = 1.0 if start + step > 1 - 1e-9 else start + step
            step = end - start
            before = system.checkpoint()
            increment, done = equilibrate(
                system, self._target(end), step * rate, self._criterion(end), self.solver.relaxation
            )
            if system.can_soften and step > STABLE_STEP and not (done and self._stable()):
                done = False  # cracks have opened that a shorter step might keep shut
            elif done:
                system.commit()
                system.follow_stiffness()
                progress.increments += 1
            elif system.convex:
                if self.limits.never_carried() < np.inf:
                    break
            else:
                # Newton's method would fail again in non-associated ground, but it is needed to iterate on moduli.
                if not (system.symmetric or system.stress_dependent):
                    end = 1.0
                increment, done = self._relax(end)
                if not done:
                    break
            if not done:
                system.restore(before)
                step /= 2
                continue
            bend = np.linalg.norm(increment - step * rate) / (np.linalg.norm(increment) + 1e-300)
            rate = increment / (end - start)
            progress.add(increment, end)
            self.report(end)
            step = self._next_step(sizes, step, float(bend))
        if progress.load_factor < 1:
            system.restore(before)

    def _increment_sizes(self) -> Increments:
        if self.system.hardening:
            return HARDENING
        return HYPERBOLIC if self.system.stress_dependent else PLASTIC

    def _first_step(self, sizes: Increments, linear: bool) -> float:
        system = self.system
        step = 1.0 if linear else sizes.first
        if self.steps:
            step = 1 / self.steps
        if system.can_soften and any((solid.committed["yielded"] == IN_TENSION).any() for solid in system.solids):
            return min(step, STABLE_STEP)  # an elastic guess would load what the open cracks shield
        return step

    def _next_step(self, sizes: Increments, step: float, bend: float) -> float:
        longest = sizes.most_growth * step
        if self.steps:
            return min(longest, 1 / self.steps)
        wanted = step * np.clip(sizes.bend / (bend + 1e-300), sizes.most_shrinking, sizes.most_growth)
        return float(np.clip(wanted, min(longest, sizes.least), sizes.most))

    def _target(self, load_factor: float) -> Array:
        return self.start + load_factor * self.forces

    def _criterion(self, load_factor: float) -> Criterion:
        tolerance = self.solver.tolerance if load_factor == 1 else on_the_way(self.solver.tolerance)
        return Criterion(tolerance, self.force, nodal=10 * tolerance)

    def _stable(self) -> bool:
        """Whether the trial state resists every disturbance, or at least has no point that has only now cracked."""
        system = self.system
        if any(((s.trial["status"] == IN_TENSION) & (s.committed["yielded"] == 0)).any() for s in system.solids):
            try:
                none = [np.zeros(part.trial["status"].shape) for part in system.parts]
                system.tangent_factor(none, DAMPING.most_everywhere, symmetrised=True)
            except Singular:
                return False
        return True

    def _relax(self, end: float) -> tuple[Array, bool]:
        """Load the ground up to a load factor by dynamic relaxation, and let it come to rest."""
        system = self.system
        self.progress.relaxed = True
        load_factor = self.progress.load_factor
        ground = Relaxation(system, self._target(load_factor))
        response = self.moves + system.solve_elastic(self.forces - system.elastic_forces(self.moves))
        unit = max(system.largest(response), (self._moved_in_time or 0.0) / FEEDING.most_speed_up)
        most_rate = min(self._speed_up * FEEDING.most_rate, 1 / (self.steps or 1))
        least_rate = min(FEEDING.least_rate, most_rate)
        rate = most_rate
        patience = AT_FIRST
        loading_moves = stalled_moves = 0
        while not ground.failed:
            reach = patience.reach * unit + system.free_movement
            while load_factor < end and not ground.failed and system.largest(ground.displacement) <= reach:
                last = load_factor
                load_factor = end if last + rate > end - 1e-9 else last + rate
                ground.move((load_factor - last) * self.forces, (load_factor - last) * response)
                loading_moves += 1
                self.report(load_factor)
                rate = min(max(ground.next_rate(rate, self._speed_up * self.force), least_rate), most_rate)
                if rate == least_rate and least_rate < most_rate:
                    stalled_moves += 1
                if stalled_moves == FEEDING.stall_count and self.limits.never_carried() < 1:
                    return ground.displacement, False
            if load_factor >= end and ground.settle(self._criterion(end), patience.moves, reach):
                self.progress.increments += loading_moves
                return ground.displacement, True
            if patience is not AT_FIRST or self.limits.never_carried() < 1:
                break
            can_cut_time = self._moved_in_time is not None  # a shorter time step is cheaper than patience
            patience = IN_DOUBT if can_cut_time or self.limits.surely_carried() < 1 else SURELY_STANDS
        return ground.displacement, False
