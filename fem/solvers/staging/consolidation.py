"""Stepping through the time of a stage that consolidates."""

from __future__ import annotations

from collections.abc import Callable, Collection

import numpy as np
from numpy import ndarray as Array

from elements.part import Strengths
from fem.model.phases import Phase
from fem.solvers.discretisation.system import System, gather
from fem.solvers.equilibrium.stepping import LABOURING, LOOSEST, ON_THE_WAY, Stepper
from fem.solvers.limits.bounds import Bounds
from fem.solvers.limits.path import Path
from fem.solvers.outcomes import TimeHistory
from fem.solvers.staging.time_history import Recorder
from fem.solvers.warnings import water as water_warnings
from fem.solvers.water.drainage import Drainage
from fem.solvers.water.fitting import smoothed_excess
from fem.solvers.water.pressure import Groundwater

Report = Callable[[float], None]
RAMP_STEPS = 10  # the fewest in a duration
FIRST_STEP = 1e-3  # of the duration, or of the time that the ground needs if that is less
# A step aims to end this share of the greatest excess pressure away from where the last one pointed, in the root mean
# square. The error of a whole stage is then about a third of it.
SURPRISE = 0.006
SHRINK, GROW = 0.6, 1.7  # the most that one step differs from the last
LEAST_STEP = 0.04  # of the time gone, so that the scatter of yielding ground cannot stall the clock
CUT_BACK, CUTS = 4, 2  # a step that fails is tried again so much shorter, so many times
GONE = 0.01  # of its greatest value: the excess pressure at which the clock stops. What is left then drains at once
FOR_EVER = 1e6  # times the time that the ground needs
NEGLIGIBLE = 1e-4  # of the greatest stress: an excess pressure that needs no care
TOO_SOON = 0.01  # of the soil: a warning is given if the cells at the outlets drain more than this before their time
# Ground that fails as it swells slides ever faster, and each step still finds a balance. So after a step that labours
# or fails, it has collapsed if its undrained strength is within this factor of a limit. The second is for ground in
# which even the shortest step finds no balance.
NEARLY, STUCK = 1.01, 1.05
SPENT = 0.05  # it has also collapsed if its skeleton can take under this fraction of what its water still carries


class Consolidation:
    """Ramps `forces` and `moves` over the stage's duration, and then goes on to the end if the stage asks."""

    def __init__(
        self, water: Groundwater, phase: Phase, trapped: System, forces: Array, moves: Array, strengths: Strengths
    ) -> None:
        """`trapped` has the equations of the stage while no water flows."""
        self.domain = domain = water.domain
        self.phase, self.trapped, self.forces, self.moves, self.strengths = phase, trapped, forces, moves, strengths
        self.start, self.drainage, self.fixed = (
            domain.internal(),
            Drainage(water, phase),
            water.constraints.fixed(phase),
        )
        self.quickest, self.slowest = self.drainage.times()
        if not trapped.is_plane_ground:
            trapped.require_regular()
        excess = gather(domain.waters, (part.forces() for part in domain.waters), domain.size)
        self.force = max(trapped.norm(forces), trapped.norm(excess), self._force_of_moves())
        self.displacement, self.time, self.share = np.zeros(domain.size), 0.0, float(not phase.stage.duration)
        self.increments, self.iterations, self.relaxed, self.finished = 0, 0, False, False
        self.collapse: Path | None = None
        self.lifts = False  # whether only suction was holding that mechanism
        self.warnings: list[str] = []
        self.peak = float(np.abs(self.drainage.tension).max())  # the greatest excess pressure so far
        self._scale = self.drainage.typical(self.drainage.tension)  # and the greatest typical one
        self._drawn_down = np.zeros(self.drainage.size)  # the tension at the drains, before any of the ramp

    def _force_of_moves(self) -> float:
        """What they would put on the soil, without its water."""
        if not self.moves.any():
            return 0.0
        drained = self._drained_system()
        response = self.moves - drained.solve_elastic(drained.elastic_forces(self.moves))
        return float(np.linalg.norm(drained.elastic_forces(response)))

    def open_drains(self, water: Groundwater, before: Phase, names: Collection[str]) -> None:
        """Hold some drains at their last pressure from the start, though the water of `before` is ramped away."""
        outline = self.drainage.outline
        for name in names:
            nodes, cells = outline.faces(f"water_boundaries.{name}")
            if not len(nodes):
                continue
            places = outline.cut.mesh.nodes[nodes]
            old, new = (water.pressure_of(p, water.pressure_head(p, cells, places)) for p in (before, self.phase))
            self._drawn_down[nodes] = np.maximum(old - new, 0)
        self._drawn_down *= self.drainage.used

    def run(self, time: float, since_loading: float, displacement: Array, report: Report) -> TimeHistory:
        """Start at a time, some days after the last loading, with the displacement so far. Returns the readings."""
        stage, domain, self.report = self.phase.stage, self.domain, report
        self.readings = Recorder(domain, self.phase, time, displacement)
        self.readings.take(0.0, self.displacement, smoothed_excess(domain) or [])
        with self.drainage.flowing():
            self.system = System(domain.parts, domain.unknowns, self.fixed)
            self.finished = not stage.duration or self._march(stage.duration)
            if stage.consolidate and self.finished:
                self.finished = self._march(np.inf) and self._drain()
        self.iterations = self.system.iterations + self.trapped.iterations
        share, needed = self.drainage.drained_at_once()
        elapsed = since_loading + self.time
        if (
            self.finished
            and not stage.consolidate
            and share * (1 - np.sqrt(elapsed / needed)) > TOO_SOON
            and self.peak > self._small()
        ):
            self.warnings.append(water_warnings.too_short(stage.name, elapsed, needed))
        return self.readings.history

    def _read(self) -> None:
        self.readings.take(self.time, self.displacement, [part.excess for part in self.domain.waters])

    def _target(self, share: float) -> Array:
        return self.start + share * self.forces

    def _small(self) -> float:
        return NEGLIGIBLE * max(np.abs(solid.committed["stress"]).max() for solid in self.domain.solids)

    def _march(self, end: float) -> bool:
        """Step to a time, or with no end until the excess pressure has nearly gone."""
        drainage, began, steps = self.drainage, self.time, self.phase.stage.steps or 0
        longest = (end if np.isfinite(end) else 4 * self.slowest) / max(RAMP_STEPS, steps)
        longest = longest if np.isfinite(end) or steps else np.inf
        step = least = min(max(self.quickest, FIRST_STEP * min(end, self.slowest)), longest)
        rate, cuts = None, 0.0
        while self.time < end:
            before, left = drainage.tension, end - self.time
            if np.isinf(end) and np.abs(before).max() <= max(GONE * self.peak, self._small()):
                break
            step = left if left < 1.001 * step else min(step, left / 2)
            iterations = self.system.iterations
            if not self._step(step, restart=rate is None, last=step == left):
                if self._at_limit(NEARLY if (cuts := cuts + 1) <= CUTS else STUCK) or cuts > CUTS:
                    return False
                step /= CUT_BACK
                continue
            self.time, cuts = end if step == left else self.time + step, max(cuts - 0.25, 0)
            self._read()
            if self.system.iterations > iterations + LABOURING and self._at_limit(NEARLY):
                return False
            now = drainage.tension
            self.peak, self._scale = max(self.peak, np.abs(now).max()), max(self._scale, drainage.typical(now))
            self.report(self.time / end if np.isfinite(end) else 1 - np.abs(now).max() / (self.peak or 1))
            surprise = 0.0 if rate is None else drainage.typical(now - before - step * rate)
            growth = np.sqrt(SURPRISE * max(self._scale, self._small()) / (surprise + 1e-300))
            rate, shortest = (now - before) / step, max(least, LEAST_STEP * (self.time - began))
            step = float(min(max(step * max(growth, SHRINK), shortest), GROW * step, longest))
        return True

    def _at_limit(self, margin: float) -> bool:
        with self.drainage.flowing(False):
            bounds = Bounds(self.trapped, np.zeros(self.domain.size), self.strengths)
            found = bounds.collapse_if_weaker(margin)
            if found is None and (found := self._held_by_suction_alone()) is not None:
                self.lifts = True
        self.collapse = found or self.collapse
        return found is not None

    def _held_by_suction_alone(self) -> Path | None:
        """The mechanism of ground that can take no more of what its suction carries, and moves as the water comes in.

        That is how a slab lifts off. Its undrained strength shows nothing, since opening a gap changes its volume.
        """
        if self.drainage.tension.max() <= self._small():
            return None
        domain, system = self.domain, self._drained_system()
        before = system.checkpoint()
        for solid in system.solids:
            solid.amend(undrained=np.zeros_like(solid.active))
        on_water = gather(domain.waters, (part.forces() for part in domain.waters), domain.size)
        bounds = Bounds(system, on_water, self.strengths)
        found = bounds.collapse() if bounds.never_carried() < SPENT else None
        system.restore(before)
        return found

    def _drained_system(self) -> System:
        domain = self.domain
        return System([part for part in domain.parts if part not in domain.waters], domain.unknowns, self.fixed)

    def _drain(self) -> bool:
        done = self._step(FOR_EVER * self.slowest, restart=True, last=True)
        if done:
            self.drainage.empty()
            self._read()
        return done

    def _step(self, step: float, restart: bool, last: bool) -> bool:
        system, duration, solver = self.system, self.phase.stage.duration, self.domain.model.solver
        share = min((self.time + step) / duration, 1.0) if duration else 1.0
        before = system.checkpoint()
        self.drainage.begin(step, restart, (1 - share) * self._drawn_down)
        forces = self._target(share) - system.committed_forces()
        if not last:
            solver = solver.model_copy(update={"tolerance": min(ON_THE_WAY * solver.tolerance, LOOSEST)})
        bounds = Bounds(system, forces, self.strengths)
        stepper = Stepper(system, forces, (share - self.share) * self.moves, solver, bounds)
        stepper.run_time_step(self.force, system.largest(self.displacement))
        self.relaxed |= stepper.relaxed
        if stepper.share < 1:
            self.collapse = bounds.collapse()
            system.restore(before)
            return False
        self.drainage.accept(stepper.displacement)
        self.displacement, self.share, self.collapse = self.displacement + stepper.displacement, share, None
        self.increments += 1
        return True
