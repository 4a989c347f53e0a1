"""Consolidation as a process in time: the ground's equilibrium while its excess pore pressure flows away."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from elements.part import Strengths
from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.system import System, gather
from fem.solvers.equilibrium.stepping import FEEDING, Progress, Stepper, on_the_way
from fem.solvers.limits.bounds import Bounds
from fem.solvers.limits.path import Path
from fem.solvers.staging.time_history import Recorder
from fem.solvers.staging.time_stepping import Clock, Process, TimeStep
from fem.solvers.warnings import water as water_warnings
from fem.solvers.water.drainage import Drainage
from fem.solvers.water.fitting import smoothed_excess
from fem.solvers.water.pressure import Groundwater

GONE = 0.01  # of its greatest value: the excess pressure at which the clock stops. What is left then drains at once
FOR_EVER = 1e6  # times the time that the ground needs: the length of that last step
NEGLIGIBLE = 1e-4  # of the greatest stress: an excess pressure that needs no care
TOO_SOON = 0.01  # of the soil: a warning is given if the cells at the outlets drain more than this before their time
# Ground that fails as it swells slides ever faster, and each step still finds a balance. So after a step that is slow
# or that fails, it has collapsed if its undrained factor of safety is under this.
NEARLY_FAILED = 1.01
STUCK = 1.05  # the same, where even the shortest step finds no balance
SPENT = 0.05  # it has also collapsed if its skeleton can take under this fraction of what its water still carries


@dataclass(frozen=True)
class Ramp:
    """What is applied evenly over a stage's duration."""

    start: Array  # the internal force before it
    forces: Array
    moves: Array
    drawn_down: Array  # the tension at the new drains, which fades as the stage's change of water comes in


class CollapseSearch:
    """Looks for a mechanism in ground that is consolidating, while its water is trapped."""

    def __init__(self, domain: Domain, trapped: System, fixed: Array, strengths: Strengths) -> None:
        self.domain = domain
        self.trapped = trapped
        self.fixed = fixed
        self.strengths = strengths
        self.found: Path | None = None
        self.lifts = False  # whether only suction was holding that mechanism

    def finds(self, factor: float, has_suction: bool) -> bool:
        """Whether there is one before the undrained strength has been divided by a factor."""
        found = Bounds(self.trapped, np.zeros(self.domain.size), self.strengths).collapse_if_weaker(factor)
        if found is None and has_suction:
            found = self._held_by_suction_alone()
            self.lifts = found is not None
        self.found = found or self.found
        return found is not None

    def _held_by_suction_alone(self) -> Path | None:
        """The mechanism of ground that can take no more of what its suction carries, and moves as the water comes in.

        That is how a slab lifts off. Its undrained strength shows nothing, since opening a gap changes its volume.
        """
        system = _without_water(self.domain, self.fixed)
        before = system.checkpoint()
        for solid in system.solids:
            solid.amend(undrained=np.zeros_like(solid.active))
        bounds = Bounds(system, _forces_on_water(self.domain), self.strengths)
        found = bounds.collapse() if bounds.never_carried() < SPENT else None
        system.restore(before)
        return found


class Consolidation(Process):
    """Ramps `forces` and `moves` over the stage's duration, and then goes on to the end if the stage asks."""

    def __init__(
        self, water: Groundwater, phase: Phase, trapped: System, forces: Array, moves: Array, strengths: Strengths
    ) -> None:
        """`trapped` has the equations of the stage while no water flows."""
        domain = water.domain
        fixed = water.constraints.fixed(phase)
        self.domain = domain
        self.phase = phase
        self.drainage = Drainage(water, phase)
        self.ramp = Ramp(domain.internal(), forces, moves, np.zeros(self.drainage.size))
        self.collapse = CollapseSearch(domain, trapped, fixed, strengths)
        if not trapped.is_plane_ground:
            trapped.require_regular()
        # The size of what the stage moves on to the soil.
        self.force = max(trapped.norm(forces), trapped.norm(_forces_on_water(domain)), self._force_of_moves())
        self.progress = Progress(np.zeros(domain.size), load_factor=0.0 if phase.stage.duration else 1.0)
        self.peak = float(np.abs(self.state).max())  # the greatest excess pressure so far
        self._typical_peak = self.size_of(self.state)  # and the greatest root mean square
        self._time_scales = self.drainage.times()
        self._step_iterations = 0

    def _force_of_moves(self) -> float:
        """What they would put on the soil, without its water."""
        moves = self.ramp.moves
        if not moves.any():
            return 0.0
        drained = _without_water(self.domain, self.collapse.fixed)
        response = moves - drained.solve_elastic(drained.elastic_forces(moves))
        return float(np.linalg.norm(drained.elastic_forces(response)))

    def open_drains(self, water: Groundwater, before: Phase, names: Collection[str]) -> None:
        """Hold some drains at their last pressure from the start, though the water of `before` is ramped away."""
        outline, drawn_down = self.drainage.outline, self.ramp.drawn_down
        for name in names:
            nodes, cells = outline.faces(f"water_boundaries.{name}")
            if not len(nodes):
                continue
            places = outline.cut.mesh.nodes[nodes]
            old, new = (water.pressure_of(p, water.pressure_head(p, cells, places)) for p in (before, self.phase))
            drawn_down[nodes] = np.maximum(old - new, 0)
        drawn_down *= self.drainage.used

    def run(self, recorder: Recorder, report: Callable[[float], None]) -> tuple[bool, float]:
        """Returns whether it reached the end of the stage, and the time that it took."""
        stage, domain = self.phase.stage, self.domain
        self.recorder = recorder
        recorder.take(0.0, self.progress.displacement, smoothed_excess(domain) or [])
        clock = Clock(self, domain.parts, stage.steps)
        with self.drainage.flowing():
            self.system = System(domain.parts, domain.unknowns, self.collapse.fixed)
            finished = not stage.duration or clock.run_until(stage.duration, report)
            if stage.consolidate and finished:
                finished = clock.run_until(math.inf, report) and self._drain_the_rest(clock.time)
        return finished, clock.time

    @property
    def iterations(self) -> int:
        return self.system.iterations + self.collapse.trapped.iterations

    def warnings(self, since_loading: float) -> list[str]:
        """For a stage that has finished, so many days after the ground was last loaded."""
        at_outlets, needed = self.drainage.drained_at_once()
        too_soon = at_outlets * (1 - np.sqrt(since_loading / needed)) > TOO_SOON
        if self.phase.stage.consolidate or not too_soon or self.peak <= self._negligible_pressure():
            return []
        return [water_warnings.too_short(self.phase.stage.name, since_loading, needed)]

    @property
    def state(self) -> Array:
        return self.drainage.tension

    def time_scales(self) -> tuple[float, float]:
        return self._time_scales

    def size_of(self, change: Array) -> float:
        return self.drainage.typical(change)

    @property
    def scale(self) -> float:
        return max(self._typical_peak, self._negligible_pressure())

    def remaining(self) -> float:
        greatest = float(np.abs(self.state).max())
        return 0.0 if greatest <= max(GONE * self.peak, self._negligible_pressure()) else greatest / self.peak

    def advance(self, step: TimeStep) -> bool:
        system, ramp, progress = self.system, self.ramp, self.progress
        duration, solver = self.phase.stage.duration, self.domain.model.solver
        load_factor = min((step.start + step.length) / duration, 1.0) if duration else 1.0
        before = system.checkpoint()
        iterations = system.iterations
        self.drainage.begin(step.length, step.restarts, (1 - load_factor) * ramp.drawn_down)
        forces = ramp.start + load_factor * ramp.forces - system.committed_forces()
        moves = (load_factor - progress.load_factor) * ramp.moves
        if not step.is_last:
            solver = solver.model_copy(update={"tolerance": on_the_way(solver.tolerance)})
        bounds = Bounds(system, forces, self.collapse.strengths)
        stepper = Stepper(system, forces, moves, solver, bounds)
        stepper.run_time_step(self.force, system.largest(progress.displacement))
        progress.relaxed |= stepper.progress.relaxed
        if stepper.progress.load_factor < 1:
            self.collapse.found = bounds.collapse()
            system.restore(before)
            return False
        self.drainage.accept(stepper.progress.displacement)
        progress.add(stepper.progress.displacement, load_factor)
        progress.increments += 1
        self.collapse.found = None
        self._step_iterations = system.iterations - iterations
        return True

    def after_step(self, time: float) -> bool:
        self._read(time)
        if self._step_iterations > FEEDING.stall_count and self._has_collapsed(NEARLY_FAILED):
            return False
        self.peak = max(self.peak, np.abs(self.state).max())
        self._typical_peak = max(self._typical_peak, self.size_of(self.state))
        return True

    def after_failure(self, last_try: bool) -> bool:
        return not self._has_collapsed(STUCK if last_try else NEARLY_FAILED)

    def _has_collapsed(self, factor: float) -> bool:
        with self.drainage.flowing(False):
            return self.collapse.finds(factor, has_suction=self.state.max() > self._negligible_pressure())

    def _drain_the_rest(self, time: float) -> bool:
        """This step is not on the clock, so no law sees it."""
        if not self.advance(TimeStep(time, FOR_EVER * self._time_scales[1], restarts=True, is_last=True)):
            return False
        self.drainage.empty()
        self._read(time)
        return True

    def _read(self, time: float) -> None:
        self.recorder.take(time, self.progress.displacement, [part.excess for part in self.domain.waters])

    def _negligible_pressure(self) -> float:
        return NEGLIGIBLE * max(np.abs(solid.committed["stress"]).max() for solid in self.domain.solids)


def _forces_on_water(domain: Domain) -> Array:
    return gather(domain.waters, (part.forces() for part in domain.waters), domain.size)


def _without_water(domain: Domain, fixed: Array) -> System:
    return System([part for part in domain.parts if part not in domain.waters], domain.unknowns, fixed)
