"""Following equilibrium up to and along a limit, where stepping the load or the strength would fail.

Each step prescribes a growing movement and solves for the displacement and the parameter t together (after Sysala's
indirect continuation). With R the residual and g = dR/dt, Newton's equations are

    K du - g dt = R        c . du = 0

where the force c, fixed for the step, is one that works only where the ground is yielding.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy import ndarray as Array

from elements.part import State
from fem.solvers.algebra.factor import Factor, Singular
from fem.solvers.discretisation.system import System
from fem.solvers.equilibrium.criterion import Criterion
from fem.solvers.equilibrium.load_control import equilibrate
from fem.solvers.equilibrium.newton import Control, newton
from fem.solvers.equilibrium.regularisation import Regularisation
from fem.solvers.limits.parameters import LoadMultiplier, Parameter

MAX_STEPS = 400  # after which a path is lost
MAX_FAILURES = 10  # likewise, less those that good steps have cancelled
CUT_BACK = 4  # a step that fails is tried again so many times shorter
ROUGH = 3e-3  # the tolerance on the way: the next step makes good what one leaves
LEVEL = 1e-3  # t has levelled off when it changes by less than this as the movement doubles
SLOWING = 0.6  # and its slope must have fallen to this fraction of the last step's,
FLAT = 0.02  # unless it changes by less than this fraction of LEVEL
STEADY = 0.2  # a step's t has converged when Newton's method changes it by less than this fraction of the step
# While the ground is stiff the constraint says little, so t is stepped directly.
FEW_ITERATIONS = 3  # that ends at the first step that takes more
STIFF_RUNAWAY = 10  # or whose movement runs away to so many times its first estimate
LENGTHENING = ((6, 3.0), (14, 2.0))  # a step of at most so many iterations lets the next be so many times longer
# The slope of t falls as the limit nears. The guess for a step takes it to fall as it last did, or at first by this.
FIRST_DECAY = 0.5
PATIENCE = 10  # after so many iterations, a step whose residual is over the driving force and its own first is given up
FLOWING = 1e-6  # the fraction of a step's elastic force that must have been relieved, to be more than round-off
CUT_SHORT = 0.5  # a Newton step that the line search cut to under this takes only its fraction of the change of t

Ending = Literal["limit", "ceiling", "softening", "lost"]


@dataclass
class Path:
    """States of equilibrium so far. It ends at a limit or at the parameter's ceiling, or else it is lost."""

    t: float
    total: Array
    increment: Array  # of the last step
    driving: Array  # the change of the residual with t
    change: float = 0.0  # of t, in the last step
    gained: Array | float = 0.0  # internal force, in the last step
    stiff: bool = True  # whether t can still be stepped directly
    ending: Ending = "lost"
    softened: bool = False  # whether the peak follower took it over
    snapped: bool = False  # whether dynamic relaxation took it past a peak
    lost_after_peak: bool = False  # the limit is then known only from the ground's running away above the peak
    points: list[tuple[float, Array]] = field(default_factory=list)  # t and total, from the start
    peak: int = 0
    peak_state: list[State] = field(default_factory=list)

    @property
    def limit(self) -> float:
        return self.points[self.peak][0]


class Step(NamedTuple):
    increment: Array
    t: float
    at_limit: bool


class Continuation(ABC):
    """What finding a plateau and following a peak have in common."""

    max_iterations: int
    recovery: float  # failures that each good step cancels
    flow: float  # at a limit, the least movement in one step, as a multiple of the elastic response to all of t
    steady: float  # the change of t, in units, that always counts as converged

    def __init__(self, system: System, parameter: Parameter, report: Callable[[float], None]) -> None:
        self.system = system
        self.parameter = parameter
        self.report = report
        self.regularisation = Regularisation(system)
        self.zero = np.zeros(system.size)
        self.slack = system.free_movement

    @abstractmethod
    def most_growth(self, steps: float) -> float:
        """The most that a step may be over the last, of which so many `steps` would make one unit of t."""

    @abstractmethod
    def on_the_way(self, path: Path, t: float, force: float) -> Criterion: ...

    @abstractmethod
    def is_peak(self, path: Path, t: float) -> bool: ...

    def stiff_nodal(self) -> float | None:
        return self.parameter.nodal

    def at_limit(self, force: float) -> Criterion | None:
        """What the step that finds the limit must also meet."""
        return None

    def interrupted(self) -> bool:
        """Whether the trial state is one that this kind of search cannot go on from."""
        return False

    def review(self, path: Path, step: Step, growth: float) -> Step | None:
        """The step to accept, or None to try a shorter one."""
        return step

    def driving(self, t: float) -> Array:
        residual = self.parameter.target(t) - self.system.internal(self.zero)
        return self.parameter.slope(self.zero, t, residual) * self.system.free

    def accept(self, path: Path, increment: Array, t: float) -> None:
        if path.points:
            before = self.system.committed_forces()
            self.system.commit()
            path.gained = self.system.committed_forces() - before
        if not path.points or self.is_peak(path, t):
            path.peak = len(path.points)
            path.peak_state = self.system.checkpoint()
        path.increment = increment
        path.total = path.total + increment
        path.change = t - path.t
        path.t = t
        path.points.append((t, path.total))
        self.report(t)

    def run(self, path: Path, growth: float = 1.0) -> None:
        """Take a path on to its end."""
        path.ending = "lost"
        step = self.parameter.first_step
        while path.stiff and path.ending == "lost" and len(path.points) < MAX_STEPS:
            step = self._step_directly(path, step)
        if path.ending == "lost":
            self.march(path, growth)

    def _step_directly(self, path: Path, step: float) -> float:
        """Returns the next step."""
        system, parameter = self.system, self.parameter
        t = min(path.t + step, parameter.ceiling)
        before = system.iterations
        force = system.norm(self.driving(t)) * min(parameter.unit(t), step / parameter.first_step)
        criterion = Criterion(ROUGH, force, self.stiff_nodal())
        target = parameter.target(t)
        increment, done = (
            equilibrate(system, target, self.zero, criterion, runaway=STIFF_RUNAWAY) if force else (self.zero, True)
        )
        if done and self.interrupted():
            path.ending = "softening"
        elif done:
            self.accept(path, increment, t)
            path.stiff = not increment.any() or system.iterations - before <= FEW_ITERATIONS
            path.ending = "ceiling" if t >= parameter.ceiling else "lost"
            if system.yielding and not increment.any():  # the step was lost in the tolerance
                return CUT_BACK * step
            return step if system.yielding else max(step, parameter.unit(t) * parameter.stride)
        elif path.increment.any():
            path.stiff = False
        elif isinstance(parameter, LoadMultiplier) and step > 1 / LoadMultiplier.ceiling:
            return step / CUT_BACK**2
        else:  # the first yield is the collapse: set out along the elastic response to what is released
            residual = target - system.internal(self.zero)
            path.increment = system.solve_elastic(residual)
            path.change = 2 * (t - path.t)
            path.stiff = False
        return step

    def march(self, path: Path, growth: float) -> None:
        failures = 0.0
        decay = FIRST_DECAY
        while len(path.points) < MAX_STEPS and failures <= MAX_FAILURES:
            strides = self.parameter.unit(path.t) / (abs(path.change) + 1e-300)
            growth = min(growth, self.most_growth(strides))
            before = self.system.iterations
            control = _PathControl(self, path, path.t + decay * growth * max(path.change, 0))
            increment, done = newton(self.system, control, growth * path.increment, self.regularisation)
            if not done and not path.points:  # a start that was taken from another path has not served
                return
            if not done:
                failures = failures + 1
                growth = growth / CUT_BACK
                continue
            if self.interrupted():
                path.ending = "softening"
                return
            step = self.review(path, Step(increment, control.t, control.levelled), growth)
            if step is None:
                growth /= CUT_BACK
                continue
            decay = min(max((step.t - path.t) / (growth * path.change), 0), 1) if path.change > 0 else 0.0
            self.accept(path, increment, step.t)
            failures = max(failures - self.recovery, 0)
            effort = self.system.iterations - before
            growth = next((factor for iterations, factor in LENGTHENING if effort <= iterations), 1.0)
            if step.t >= self.parameter.ceiling or step.at_limit:
                path.ending = "ceiling" if step.t >= self.parameter.ceiling else "limit"
                return

    def levelled(self, path: Path, increment: Array, t: float, gauge: Array, driving: Array) -> bool:
        """Whether t has stopped changing while the ground moves far more than it could elastically."""
        work = gauge @ increment
        unit = self.parameter.unit(t)
        rise = abs(t - path.t)
        doublings = np.log2(1 + abs(work) / (abs(gauge @ path.total) + 1e-300))
        if not path.points or rise > LEVEL * unit * min(1, doublings):
            return False
        # A joint's first slip is far larger than its elastic movement too, but there t rises in proportion.
        if rise * abs(gauge @ path.increment) > SLOWING * abs(path.change * work) and rise > FLAT * LEVEL * unit:
            return False
        if self.system.largest(increment) < self.system.cell_movement():
            return False
        if self.system.largest(path.total + increment) < self.slack:  # the ground may be only falling into a gap
            return False
        return bool(work > self.flow * unit * abs(gauge @ self.system.solve_elastic(driving)))


class _PathControl(Control):
    """Holds the work of the gauge, and lets t change."""

    def __init__(self, search: Continuation, path: Path, t: float) -> None:
        self.search = search
        self.system = search.system
        self.parameter = search.parameter
        self.path = path
        self.first_size = 0.0
        self.max_iterations = search.max_iterations
        self.t = t
        self.change = np.inf
        self.levelled = False
        # Ground that is within its strength for a moment has no driving force by which to judge a residual.
        self.driving = path.driving = max(search.driving(max(t, path.t)), path.driving / 2, key=self.system.norm)
        # The driving force works on the whole model, which would drown a small mechanism. What the plastic strain of
        # the last step relieved works only where the ground is flowing.
        elastic = self.system.elastic_forces(path.increment)
        relieved = (elastic - path.gained) * self.system.free
        self.gauge = relieved if self.system.norm(relieved) > FLOWING * self.system.norm(elastic) else self.driving
        self.target = self.parameter.target(t)

    def verdict(self, iteration: int, increment: Array, residual: Array) -> bool | None:
        """Only the step that finds the limit is solved closely."""
        search = self.search
        system = self.system
        unit = self.parameter.unit(self.t)
        force = system.norm(self.driving) * unit
        size = system.norm(residual)
        self.first_size = self.first_size if iteration else size
        if iteration >= PATIENCE and size > max(self.first_size, force):
            return False
        steady = abs(self.change) <= max(STEADY * abs(self.t - self.path.t), search.steady * unit)
        if not steady or not search.on_the_way(self.path, self.t, force).met(system, residual):
            return None
        self.levelled = search.levelled(self.path, increment, self.t, self.gauge, self.driving)
        closely = search.at_limit(force) if self.levelled else None
        # A node that carries almost nothing may never balance. After half of the iterations, accept the limit without.
        return (
            True if closely is None or 2 * iteration >= self.max_iterations or closely.met(system, residual) else None
        )

    def direction(self, factor: Factor | None, increment: Array, residual: Array) -> tuple[Array, float]:
        system, parameter = self.system, self.parameter
        slope = parameter.slope(increment, self.t, residual) * system.free
        balancing, driven = system.solve(factor, np.array([residual, slope]))
        if not np.isfinite(balancing).all() or self.gauge @ driven == 0:
            raise Singular
        change = -(self.gauge @ balancing) / (self.gauge @ driven)
        correction = balancing + change * driven
        longest = parameter.stride * parameter.unit(self.t)
        self.change = float(np.clip(change, -longest, longest))
        self.target = parameter.target(self.t + self.change)
        return correction, float(correction @ (residual + change * slope))

    def stepped(self, length: float, increment: Array, residual: Array) -> Array:
        if length >= CUT_SHORT:
            self.t += self.change
            return residual
        self.t += length * self.change
        self.target = self.parameter.target(self.t)
        return self.target - self.system.internal(increment)
