"""The limit of ground that loses strength: the highest peak of a path that may be jagged and may snap back."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array

from fem.solvers.discretisation.system import System
from fem.solvers.equilibrium.criterion import Criterion
from fem.solvers.equilibrium.load_control import equilibrate
from fem.solvers.equilibrium.relaxation import Relaxation
from fem.solvers.limits.parameters import Parameter
from fem.solvers.limits.path import CUT_BACK, LEVEL, MAX_STEPS, ROUGH, Continuation, Path, Step

CRACKING = 1e-2  # the tolerance where points crack and close, so that the residual never falls smoothly
STRIDE = 0.1  # the longest step, in units of t: a peak must not be stepped over
MOST_GROWTH = 2.0  # from one step to the next, for the same reason
PEAK = 0.01  # how closely a peak is found, in units of t
SHARP_BEND = 0.3  # a step that rises by less than this fraction of what was expected may have passed over a peak
FIRST_YIELD = 1.002  # how closely the first yield is bracketed
ABOVE_PEAK = 0.05  # in units of t: a peak is tried again so much higher, by dynamic relaxation
SNAP_MOVES = 400  # it was the limit unless the ground comes to rest within so many moves
SNAP_REACH = 3  # and within so many times its movement so far
WHEN_LOST = 10  # times the moves, where nothing else can tell whether the peak was the limit


class PeakFollower(Continuation):
    max_iterations = 20  # a shorter step is a better remedy than more iterations
    recovery = 1.0  # a cracking path has many hard places
    flow = 20.0  # a smooth peak is level too, for a moment
    steady = 2 * LEVEL

    def __init__(self, system: System, parameter: Parameter, report: Callable[[float], None], until: float) -> None:
        super().__init__(system, parameter, report)
        self.until = until  # the fraction of its peak down to which the path is followed

    def most_growth(self, steps: float) -> float:
        return min(STRIDE * steps, MOST_GROWTH)

    def on_the_way(self, path: Path, t: float, force: float) -> Criterion:
        """No later step makes good the highest t, so a step that sets a new height must balance every node."""
        return Criterion(CRACKING, force, CRACKING if t > path.limit else None)

    def stiff_nodal(self) -> float:
        return self.parameter.nodal or CRACKING

    def is_peak(self, path: Path, t: float) -> bool:
        return t >= path.limit

    def levelled(self, path: Path, increment: Array, t: float, gauge: Array, driving: Array) -> bool:
        """On a jagged path one step may be level by chance, so the last one must have been level too."""
        was_level = abs(path.change) <= self.steady * self.parameter.unit(t)
        return was_level and super().levelled(path, increment, t, gauge, driving)

    def review(self, path: Path, step: Step, growth: float) -> Step | None:
        expected = growth * path.change
        unit = self.parameter.unit
        if path.t == path.limit and expected > PEAK * unit(path.t) and step.t - path.t < SHARP_BEND * expected:
            return None
        fall = (path.limit - step.t) / unit(path.limit)
        ended = fall > 1 - self.until or (fall > ABOVE_PEAK and self._at_residual(path, step))
        return step._replace(at_limit=step.at_limit or ended)

    def _at_residual(self, path: Path, step: Step) -> bool:
        """Whether t has stayed within the noise of its tolerance while the movement doubled."""
        half = self.system.largest(path.total + step.increment) / 2
        for t, total in reversed(path.points[path.peak :]):
            if abs(t - step.t) > 2 * CRACKING * self.parameter.unit(t):
                break
            if self.system.largest(total) <= half:
                return True
        return False

    def to_first_yield(self, path: Path) -> None:
        """Step a load elastically to just past the first yield of a solid, so that a first crack is not missed."""
        system, ceiling = self.system, self.parameter.ceiling
        driving = self.driving(path.t)
        rate = system.solve_elastic(driving)
        low = 0.0
        high = np.inf
        trial = 1.0
        while high > FIRST_YIELD * low and 1e-9 < trial < 1e9:
            system.internal(trial * rate)
            low, high = (low, trial) if any(solid.yielding for solid in system.solids) else (trial, high)
            trial = 4 * low if high == np.inf else (low + high) / 2
        if 0 < low < high < ceiling - path.t:
            criterion = Criterion(ROUGH, high * system.norm(driving))
            increment, done = equilibrate(system, self.parameter.target(path.t + high), high * rate, criterion)
            if done:
                self.accept(path, increment, path.t + high)
                path.stiff = False
        system.restore(system.checkpoint())

    def run(self, path: Path, growth: float = 1.0) -> None:
        super().run(path, growth)
        while path.ending != "ceiling" and self._snap_through(path) and len(path.points) < MAX_STEPS:
            if path.t < self.parameter.ceiling:
                self.march(path, 1 / CUT_BACK)
            else:
                path.ending = "ceiling"

    def _snap_through(self, path: Path) -> bool:
        """Go back to the peak and hold t above it. If the ground comes to rest, that peak was only a crack forming."""
        if len(path.points) < 2:
            return False
        system = self.system
        parameter = self.parameter
        (peak, total) = path.points[path.peak]
        end = system.checkpoint()
        t = min(peak + ABOVE_PEAK * parameter.unit(peak), parameter.ceiling)
        system.restore(path.peak_state)
        before = system.committed_forces()
        force = system.norm(self.driving(peak)) * parameter.unit(peak)
        criterion = Criterion(ROUGH, force, CRACKING)
        reach = SNAP_REACH * system.largest(total)
        ground = Relaxation(system, parameter.target(t))
        moves = SNAP_MOVES * (WHEN_LOST if path.ending == "lost" else 1)
        done = ground.settle(criterion, moves, reach)
        increment = ground.displacement
        if not done:
            if path.ending == "lost" and path.t < peak and system.largest(increment) > reach:
                path.ending = "limit"
                path.lost_after_peak = True
            system.restore(end)
            return False
        path.t = peak
        path.total = total
        path.points = path.points[: path.peak + 1]
        path.ending = "lost"
        self.accept(path, increment, t)
        path.gained = system.committed_forces() - before
        path.snapped = True
        return True
