"""One search for a limit in a construction: how it starts, what it varies, and what is kept of its path."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy import ndarray as Array

from elements.part import Strengths
from fem.errors import InputError
from fem.model.phases import Phase
from fem.model.tables.stages import Design
from fem.solvers.equilibrium.criterion import Criterion
from fem.solvers.equilibrium.load_control import equilibrate
from fem.solvers.limits.parameters import LoadMultiplier, Parameter, StrengthFactor
from fem.solvers.limits.path import ROUGH, Path
from fem.solvers.limits.plateau import PlateauFinder
from fem.solvers.limits.search import carry, find_limit
from fem.solvers.outcomes import Limit
from fem.solvers.record import Record
from fem.solvers.staging.construction import Construction
from materials.reduction import FULL_STRENGTH, Flow, Reduction

STARTING_FACTORS = (1.0, 0.7, 0.4, 0.15, 0.02)  # tried in turn until the ground stands
STANDS = 0.01  # it does if each node balances to this. What is out of balance counts as at least this much of the load
RUNAWAY = 30  # it does not if Newton's method runs away to so many times its first estimate
HALF_WAY = 10  # for the progress bar: the steps that halve what is left
HALF_WAY_SOFTENING = 35


def design_reduction(design: Design | None) -> Reduction:
    if design is None:
        return FULL_STRENGTH
    return Reduction(design.strength, undrained=design.factors["undrained_strength"] / design.strength)


class LimitSearch:
    """It varies t, which is a multiplier on the loads of `phase` that `start` lacks, or the logarithm of a factor."""

    def __init__(self, construction: Construction, start: Phase, phase: Phase, report: Callable[[float], None]) -> None:
        assert phase.stage.safety is not None
        self.construction = construction
        self.phase = phase
        self.safety = phase.stage.safety
        self.report = report
        self.system = construction.system(start)
        self.base = construction.external(start)
        self.force = construction.external(phase) - self.base
        if self.safety.load and not self.system.norm(self.force):
            raise InputError(f"{phase.key}.safety.load", "it puts no force on the ground", "give it a size")
        self.steps = 0
        self.settling = np.zeros(self.system.size)  # the movement before the last search found its start
        self.cracking = np.empty(0)  # the value at which each cell cracked in that search

    def value_at(self, t: float) -> float:
        return float(t if self.safety.load else np.exp(t))

    def limit_of(self, path: Path | None) -> Limit:
        if path is None:
            return Limit(0.0)
        if path.ending == "limit":
            return Limit(self.value_at(path.limit))
        return Limit(exceeds=self.value_at(path.t))

    def has_two_limits(self) -> bool:
        """Whether Davis's ground differs from the associated."""
        laws = []
        for flow in ("davis", "associated"):
            self._reduce(1.0, flow)
            laws.append([zone.law.constants for solid in self.system.solids for zone in solid.zones])
        return laws[0] != laws[1]

    def find(self, flow: Flow, first: Sequence[float] = ()) -> Path | None:
        """It tries to start at each t of `first`, and then at the usual ones.

        None if a mechanism forms before the start: at the least factor, or with none of the load.
        """
        system = self.system
        parameter = self._parameter(flow)
        report = self._reporter()
        usual = [0.0] if self.safety.load else np.log(STARTING_FACTORS).tolist()
        starts = [*first, *(t for t in usual if t < min(first, default=np.inf))]
        self.settling = np.zeros(system.size)
        for t in starts:
            if self._stands(parameter.target(t)):
                return find_limit(system, parameter, t, report, self.safety.until)
        probe = carry(system, parameter.target(starts[-1]))
        self.settling = probe.total
        if probe.ending == "ceiling" and self._stands(parameter.target(starts[-1])):
            return find_limit(system, parameter, starts[-1], report, self.safety.until)
        return None if probe.ending == "limit" else replace(probe, ending="lost")

    def go_on_from(self, other: Path, flow: Flow) -> Path:
        """Start along the mechanism of a path with another flow rule, which is far quicker."""
        return PlateauFinder(self.system, self._parameter(flow), self._reporter()).from_limit(other)

    def describe(self, record: Record, path: Path, flow: Flow) -> None:
        """Give a record the curve, the mechanism and the state at the limit of the path that was last found."""
        construction, system = self.construction, self.system
        end = system.checkpoint()
        record.curve = self._curve(path)
        record.mechanism = construction.domain.mechanism(path.increment) if path.ending == "limit" else None
        system.restore(path.peak_state)
        construction.move(self.settling + path.points[path.peak][1])
        external = self._parameter(flow).target(path.limit)
        record.fields = construction.fields(self.phase, external)
        if any(cracks.size for cracks in record.fields.cracks):
            record.cracking = self.cracking
        driving = system.norm(self.base + self.value_at(path.limit) * self.force)
        record.residual = system.norm(external - system.committed_forces()) / (driving or 1)
        system.restore(end)

    def _curve(self, path: Path) -> Array:
        """The movement of the load, or else the greatest, against the value. It ends where the user asked."""
        domain = self.construction.domain
        if self.safety.load:
            size = np.linalg.norm(domain.unknowns.by_node(self.force), axis=1).sum() or np.abs(self.force).sum()
            direction = self.force / (size or 1)
            moved = [direction @ total for _, total in path.points]
        else:
            moved = [domain.largest(total) for _, total in path.points]
        curve = np.column_stack([moved, [self.value_at(t) for t, _ in path.points]])
        fallen = np.flatnonzero(curve[path.peak :, 1] < self.safety.until * curve[path.peak, 1])
        return curve[: path.peak + fallen[0] + 1] if len(fallen) else curve

    def _reduce(self, factor: float, flow: Flow) -> None:
        """In a design stage, the factor is on top of the partial factors."""
        given = design_reduction(self.phase.stage.design)
        ground = replace(given, factor=factor * given.factor, flow=flow)
        self.construction.reduce(Strengths(ground, factor if self.safety.structures else 1.0), self.safety.exclude)

    def _parameter(self, flow: Flow) -> Parameter:
        if self.safety.load:
            self._reduce(1.0, flow)
            return LoadMultiplier(self.base, self.force)
        return StrengthFactor(self.system, self.base, lambda factor: self._reduce(factor, flow))

    def _reporter(self) -> Callable[[float], None]:
        """What a search calls after each step."""
        domain = self.construction.domain
        cracking = self.cracking = np.full(domain.cut.mesh.cell_count, np.inf)
        highest = -np.inf

        def report(t: float) -> None:
            nonlocal highest
            if t >= highest:  # a crack that opens as the path falls was not caused by that lower load
                cracked = [solid.cracks()[..., :1].any(axis=(1, 2)) for solid in domain.solids]
                cracking[np.concatenate(cracked) & np.isinf(cracking)] = self.value_at(t)
                highest = t
            self.steps += 1
            self.report(1 - 0.5 ** (self.steps / (HALF_WAY_SOFTENING if self.system.can_soften else HALF_WAY)))

        return report

    def _stands(self, target: Array) -> bool:
        system = self.system
        zero = np.zeros(system.size)
        unbalanced = max(system.norm(target - system.internal(zero)), STANDS * system.norm(target))
        movement, done = equilibrate(system, target, zero, Criterion(ROUGH, unbalanced, STANDS), runaway=RUNAWAY)
        if done:
            system.commit()
            self.settling = self.settling + movement
        return done
