"""Factors of safety and collapse multipliers, by continuation from the staged state.

Non-associated ground has no unique limit, so two are found: that of Davis's equivalent associated ground, which is the
one reported, and that of ground whose dilation equals its friction, which cannot be exceeded.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy import ndarray as Array

from elements.part import Strengths
from fem.errors import InputError
from fem.model.phases import Phase
from fem.model.tables.stages import Design
from fem.solvers.discretisation.structures.base import Readings
from fem.solvers.equilibrium.criterion import Criterion
from fem.solvers.equilibrium.load_control import equilibrate
from fem.solvers.limits.marking import shearing_cells
from fem.solvers.limits.parameters import LoadMultiplier, Parameter, StrengthFactor
from fem.solvers.limits.path import ROUGH, Path
from fem.solvers.limits.plateau import PlateauFinder
from fem.solvers.limits.search import carry, find_limit
from fem.solvers.outcomes import Limit, SafetyResult
from fem.solvers.record import CONVERGED, NOT_CONVERGED, Record
from fem.solvers.staging import wetting
from fem.solvers.staging.construction import Construction
from fem.solvers.warnings import safety as safety_warnings
from materials.reduction import FULL_STRENGTH, Flow, Reduction

# The ground stands if each node balances to this share, and Newton's method does not run away to so many times its
# first estimate. What is out of balance counts as at least this share of the whole force.
STANDS, RUNAWAY = 0.01, 30
# For the progress bar: the share that the stage's own changes take, and the steps that halve what is left.
SETTLING, HALF_WAY = 0.2, {False: 10, True: 35}
BELOW = (0.12, 0.3)  # how far under a coarser mesh's limit a search tries to start, in units of t
RIVAL = 0.02  # a mechanism that shows within this share of the limit may prove the weaker on a finer mesh
STARTING_FACTORS = (1.0, 0.7, 0.4, 0.15, 0.02)  # tried in turn until the ground stands


def design_reduction(design: Design | None) -> Reduction:
    if design is None:
        return FULL_STRENGTH
    return Reduction(design.strength, undrained=design.factors["undrained_strength"] / design.strength)


class SafetyAnalysis:
    """A safety stage on one mesh. It leaves the construction at its limit.

    In a design stage the factor is the margin: that which is left on top of the partial factors.
    """

    def __init__(self, construction: Construction, phase: Phase, report: Callable[[float], None]) -> None:
        assert phase.stage.safety is not None
        self.construction, self.phase, self.safety, self.report = construction, phase, phase.stage.safety, report
        self.steps = 0
        self.softened = False  # whether anything lost strength on the way to the limit
        # The cells of the mechanism, and those with its rivals'.
        self.band = self.bands = np.zeros(construction.domain.cut.mesh.cell_count, dtype=bool)
        self.staged_forces: dict[str, Readings] = {}  # before the search
        self.built = True  # false if the stage's own jacking or move failed
        self.given = design_reduction(phase.stage.design)  # the factor is a further one
        self.movement: Array | None = None  # up to the first limit that was found
        # A load that is to be multiplied starts from nothing, since the ground may not carry even the whole of it once.
        self.start = phase
        if self.safety.load in construction.loads:
            self.start = replace(phase, present=phase.present - {("loads", self.safety.load)})
        elif self.safety.load:
            self.start = replace(phase, kh=0.0)
        # An initial stress is set drained. The search from it is not.
        self._as_given = self.start
        self.start = replace(self.start, stage=phase.stage.model_copy(update={"initial": None, "stress": None}))

    def from_stage(self) -> Record:
        """Make the stage's changes to the construction as it stands, and search from there."""
        construction = self.construction
        staged = construction.prepare(self._as_given)
        wetting.describe_heave(construction.groundwater, self._as_given, staged)
        notes = list(staged.warnings)
        # A perfectly plastic limit does not depend on the path to it, so the stage's own forces can wait.
        imposing = construction.imposes(self.start)
        needs_stress = self.phase.stage.initial and construction.domain.undrained_cells(self.start).any()
        if imposing or needs_stress or construction.system(self.start).can_soften:
            staged = construction.settle(self._as_given, staged, lambda share: self.report(SETTLING * share))
            if staged.status != CONVERGED and imposing:
                staged.safety = SafetyResult(on_load=bool(self.safety.load))
                self.built = False
                return staged
            if staged.status != CONVERGED:  # ground that cannot stand still has a factor
                notes.append(safety_warnings.own_changes_failed(staged))
            construction.domain.place(self.start)  # locks off the jacks
        construction.domain.hold_strengths()
        self.staged_forces = construction.domain.readings(construction.history.displacement)
        self._begin(replace(staged, status=CONVERGED, carried=1.0, fields=None, mechanism=None, warnings=notes))
        lower = self._search("davis")
        if lower is not None and self._strength_depends_on_direction():
            self.movement = self.settling + lower.total
            self.return_to_start()
            construction.domain.hold_strengths(self.movement)
            self._origin = construction.snapshot()
            lower = self._search("davis")
        return self._both_limits(lower)

    def _strength_depends_on_direction(self) -> bool:
        """Out of plane strain, undrained ground with friction is stronger in compression than in extension."""
        domain = self.construction.domain
        used = np.unique(domain.cell_materials(self.start)[domain.undrained_cells(self.start)])
        soils = [domain.materials[index] for index in used]
        return not domain.kinematics.plane and any(soil.has_strength and not soil.frictionless for soil in soils)

    def from_near(self, t: float) -> Record:
        """Search from a state that was at its limit on another mesh, at t."""
        self._begin(self.construction.blank_record(self.start))
        unit = t if self.safety.load else 1.0
        return self._both_limits(self._search("davis", [t - below * unit for below in BELOW]))

    def with_held(self, cells: Array) -> Record:
        """Search again for Davis's limit alone, with some cells kept elastic."""
        self.return_to_start()
        self.construction.domain.hold(cells)
        return self._both_limits(self._search("davis"), associated=False)

    def return_to_start(self) -> None:
        self.construction.restore(self._origin)

    def return_to_limit(self) -> float:
        """Restore the state at the reported limit, and give its t."""
        assert self._lower is not None
        self.system.restore(self._lower.peak_state)
        return self._lower.limit

    def _begin(self, staged: Record) -> None:
        construction, self._staged = self.construction, staged
        self.system, self._origin = construction.system(self.start), construction.snapshot()
        self.base = construction.external(self.start)
        self.force = construction.external(self.phase) - self.base
        if self.safety.load and not self.system.norm(self.force):
            raise InputError(f"{self.phase.key}.safety.load", "it puts no force on the ground", "give it a size")

    def _both_limits(self, lower: Path | None, associated: bool = True) -> Record:
        domain, staged = self.construction.domain, self._staged
        record = staged.copy()
        self._lower = upper = lower
        self._keep(record, lower, "davis")
        self.band = self._mark(lower)
        self.bands = self.band | self._mark(lower, rivals=True)
        if self.phase.stage.design and lower is not None and lower.limit >= 0:
            associated = False  # a check that passes has no use for the second
        if associated and self._has_two_limits():
            upper = None
            if lower is not None and lower.ending == "limit" and not lower.softened:
                upper = PlateauFinder(self.system, self._parameter("associated"), self._reporter()).from_limit(lower)
                if upper.ending == "lost":  # associated ground surely stands at Davis's limit
                    self.system.restore(lower.peak_state)
                    upper = self._search("associated", [lower.limit])
            if upper is None or upper.ending in ("lost", "softening"):
                self.return_to_start()
                upper = self._search("associated")
            if record.mechanism is None and upper is not None and upper.ending == "limit":
                record.mechanism = domain.mechanism(upper.increment)
            self.bands = self.bands | self._mark(upper)
        paths = [path for path in (lower, upper) if path is not None]
        self.softened = any(path.softened for path in paths)
        record.iterations, record.increments = staged.iterations + self.system.iterations, self.steps
        record.dynamic_relaxation |= any(path.snapped for path in paths)
        self._conclude(record, lower, upper)
        return record

    def _mark(self, path: Path | None, rivals: bool = False) -> Array:
        """The cells of a path's mechanism. Its `rivals` show in the movement up to just short of the limit."""
        if path is None or path.ending != "limit" or (self.safety.adapt is False and not self.safety.refine):
            return np.zeros_like(self.band)
        near = path.limit - RIVAL * (abs(path.limit) if self.safety.load else 1.0)
        movement = next(total for t, total in path.points if t >= near) if rivals else path.increment
        return shearing_cells(self.construction.domain, movement)

    def _reduce(self, factor: float, flow: Flow) -> None:
        ground = replace(self.given, factor=factor * self.given.factor, flow=flow)
        self.construction.reduce(Strengths(ground, factor if self.safety.structures else 1.0), self.safety.exclude)

    def _has_two_limits(self) -> bool:
        laws = []
        for flow in ("davis", "associated"):
            self._reduce(1.0, flow)
            laws.append([law.constants for solid in self.system.solids for law, _ in solid.laws])
        return laws[0] != laws[1]

    def _parameter(self, flow: Flow) -> Parameter:
        if self.safety.load:
            self._reduce(1.0, flow)
            return LoadMultiplier(self.base, self.force)
        return StrengthFactor(self.system, self.base, lambda factor: self._reduce(factor, flow))

    def _reporter(self) -> Callable[[float], None]:
        cracking = self.cracking = np.full(self.construction.domain.cut.mesh.cell_count, np.inf)
        highest = -np.inf

        def report(t: float) -> None:
            nonlocal highest
            if t >= highest:  # a crack that opens as the path falls was not caused by that lower load
                cracked = [solid.cracks()[..., :1].any(axis=(1, 2)) for solid in self.construction.domain.solids]
                cracking[np.concatenate(cracked) & np.isinf(cracking)] = self._value(t)
                highest = t
            self.steps += 1
            self.report(1 - (1 - SETTLING) * 0.5 ** (self.steps / HALF_WAY[self.system.can_soften]))

        return report

    def _search(self, flow: Flow, first: Sequence[float] = ()) -> Path | None:
        """None if a mechanism forms before the start: at the least factor, or with none of the load."""
        system, parameter, report = self.system, self._parameter(flow), self._reporter()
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

    def _stands(self, target: Array) -> bool:
        system, zero = self.system, np.zeros(self.system.size)
        unbalanced = max(system.norm(target - system.internal(zero)), STANDS * system.norm(target))
        movement, done = equilibrate(system, target, zero, Criterion(ROUGH, unbalanced, STANDS), runaway=RUNAWAY)
        if done:
            system.commit()
            self.settling = self.settling + movement
        return done

    def _value(self, t: float) -> float:
        return float(t if self.safety.load else np.exp(t))

    def _keep(self, record: Record, path: Path | None, flow: Flow) -> None:
        """The curve, the mechanism, and the state at the limit."""
        if path is None or path.ending == "lost":
            return
        construction, domain, end = self.construction, self.construction.domain, self.system.checkpoint()
        direction = self.force / (
            np.linalg.norm(domain.unknowns.by_node(self.force), axis=1).sum() or np.abs(self.force).sum() or 1
        )
        moved = [direction @ total if self.safety.load else domain.largest(total) for _, total in path.points]
        record.curve = np.column_stack([moved, [self._value(t) for t, _ in path.points]])
        fallen = np.flatnonzero(record.curve[path.peak :, 1] < self.safety.until * record.curve[path.peak, 1])
        record.curve = record.curve[: path.peak + fallen[0] + 1] if len(fallen) else record.curve
        record.mechanism = domain.mechanism(path.increment) if path.ending == "limit" else None
        self.system.restore(path.peak_state)
        construction.move(self.settling + path.points[path.peak][1])
        record.fields = construction.fields(self.phase, self._parameter(flow).target(path.limit))
        if any(cracks.size for cracks in record.fields.cracks):
            record.cracking = self.cracking
        record.residual = self.system.norm(
            self._parameter(flow).target(path.limit) - self.system.committed_forces()
        ) / (self.system.norm(self.base + self._value(path.limit) * self.force) or 1)
        self.system.restore(end)

    def _limit_of(self, path: Path | None) -> Limit:
        if path is None:
            return Limit(0.0)
        if path.ending == "limit":
            return Limit(self._value(path.limit))
        return Limit(exceeds=self._value(path.t))

    def _conclude(self, record: Record, lower: Path | None, upper: Path | None) -> None:
        multiplies_kh = self.start.kh != self.phase.kh
        result = SafetyResult(on_load=bool(self.safety.load), kh=self.phase.kh if multiplies_kh else None)
        if record.cracking is not None and np.isfinite(record.cracking.min()):
            result = replace(result, first_crack=float(record.cracking.min()))
        if any(path is not None and path.ending == "lost" for path in (lower, upper)):
            record.status = NOT_CONVERGED
            record.safety = result
            record.fields = record.curve = record.mechanism = None
            return
        record.safety = replace(result, davis=self._limit_of(lower), associated=self._limit_of(upper))
        paths = {result.name: lower}
        if upper is not lower:
            paths[f"associated {result.name}"] = upper
        for name, path in paths.items():
            if path is not None and path.lost_after_peak:
                fallen_to = self._value(path.t) / self._value(path.limit)
                record.warnings.append(safety_warnings.lost_after_peak(record.name, name, fallen_to))
