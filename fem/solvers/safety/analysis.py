"""Factors of safety and collapse multipliers, by continuation from the staged state.

Non-associated ground has no unique limit, so two are found: that of Davis's equivalent associated ground, which is the
one reported, and that of ground whose dilation equals its friction, which cannot be exceeded.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy import ndarray as Array

from fem.model.phases import Phase
from fem.solvers.discretisation.structures.base import Readings
from fem.solvers.limits.marking import shearing_cells
from fem.solvers.limits.path import Path
from fem.solvers.outcomes import SafetyResult
from fem.solvers.record import CONVERGED, NOT_CONVERGED, Record
from fem.solvers.safety.search import LimitSearch
from fem.solvers.staging import wetting
from fem.solvers.staging.construction import Construction
from fem.solvers.warnings import safety as safety_warnings

SETTLING = 0.2  # for the progress bar: the fraction that the stage's own changes take
BELOW = (0.12, 0.3)  # how far under a coarser mesh's limit a search tries to start, in units of t
RIVAL = 0.02  # a mechanism that shows within this fraction of the limit may prove the weaker on a finer mesh


class SafetyAnalysis:
    """A safety stage on one mesh. It leaves the construction at its limit.

    In a design stage the factor is the margin: that which is left on top of the partial factors.
    """

    def __init__(self, construction: Construction, phase: Phase, report: Callable[[float], None]) -> None:
        assert phase.stage.safety is not None
        self.construction = construction
        self.phase = phase
        self.safety = phase.stage.safety
        self.report = report
        self.built = True  # false if the stage's own jacking or move failed
        self.softened = False  # whether anything lost strength on the way to the limit
        self.band = np.zeros(construction.domain.cut.mesh.cell_count, dtype=bool)  # the cells of the mechanism
        self.bands = self.band  # and those with its rivals'
        self.staged_forces: dict[str, Readings] = {}  # before the search
        self.movement: Array | None = None  # up to the first limit, where the undrained strength depends on that

    @cached_property
    def _unloaded(self) -> Phase:
        """A load that is to be multiplied starts from nothing, since the ground may not carry it even once."""
        if self.safety.load in self.construction.loads:
            return replace(self.phase, present=self.phase.present - {("loads", self.safety.load)})
        return replace(self.phase, kh=0.0) if self.safety.load else self.phase

    @cached_property
    def start(self) -> Phase:
        """An initial stress is set drained. The search from it is not."""
        return replace(self._unloaded, stage=self.phase.stage.model_copy(update={"initial": None, "stress": None}))

    def from_stage(self) -> Record:
        """Make the stage's changes to the construction as it stands, and search from there."""
        construction, domain = self.construction, self.construction.domain
        staged = construction.prepare(self._unloaded)
        wetting.describe_heave(construction.groundwater, self._unloaded, staged)
        warnings = list(staged.warnings)
        # A perfectly plastic limit does not depend on the path to it, so the stage's own forces can usually wait.
        imposing = construction.imposes(self.start)
        needs_stress = self.phase.stage.initial and domain.undrained_cells(self.start).any()
        if imposing or needs_stress or construction.system(self.start).can_soften:
            staged = construction.settle(self._unloaded, staged, lambda fraction: self.report(SETTLING * fraction))
            if staged.status != CONVERGED and imposing:
                staged.safety = SafetyResult(on_load=bool(self.safety.load))
                self.built = False
                return staged
            if staged.status != CONVERGED:  # ground that cannot stand still has a factor
                warnings.append(safety_warnings.own_changes_failed(staged))
            domain.place(self.start)  # which traps the water, and locks off the jacks
        domain.hold_strengths()
        self.staged_forces = domain.readings(construction.history.displacement)
        self._begin(replace(staged, status=CONVERGED, carried=1.0, fields=None, mechanism=None, warnings=warnings))
        lower = self.search.find("davis")
        if lower is not None and self._strength_depends_on_direction():
            self.movement = self.search.settling + lower.total
            self.return_to_start()
            domain.hold_strengths(self.movement)
            self._origin = construction.snapshot()
            lower = self.search.find("davis")
        return self._record_of(lower)

    def from_near(self, t: float) -> Record:
        """Search from a state that was at its limit on another mesh, at t."""
        self._begin(self.construction.blank_record(self.start))
        unit = t if self.safety.load else 1.0
        return self._record_of(self.search.find("davis", [t - below * unit for below in BELOW]))

    def with_held(self, cells: Array) -> Record:
        """Search again for Davis's limit alone, with some cells kept elastic."""
        self.return_to_start()
        self.construction.domain.hold(cells)
        return self._record_of(self.search.find("davis"), with_associated=False)

    def return_to_start(self) -> None:
        self.construction.restore(self._origin)

    def return_to_limit(self) -> float:
        """Restore the state at the reported limit, and give its t."""
        assert self._lower is not None
        self.search.system.restore(self._lower.peak_state)
        return self._lower.limit

    def _begin(self, staged: Record) -> None:
        self._staged = staged
        self.search = LimitSearch(self.construction, self.start, self.phase, self._report_search)
        self._origin = self.construction.snapshot()

    def _report_search(self, fraction: float) -> None:
        self.report(SETTLING + (1 - SETTLING) * fraction)

    def _strength_depends_on_direction(self) -> bool:
        """Out of plane strain, undrained ground with friction is stronger in compression than in extension."""
        domain = self.construction.domain
        used = np.unique(domain.cell_materials(self.start)[domain.undrained_cells(self.start)])
        soils = [domain.materials[index] for index in used]
        return not domain.kinematics.plane and any(soil.has_strength and not soil.frictionless for soil in soils)

    def _record_of(self, lower: Path | None, with_associated: bool = True) -> Record:
        """Given the path to Davis's limit."""
        record = self._staged.copy()
        search = self.search
        self._lower = upper = lower
        if lower is not None and lower.ending != "lost":
            search.describe(record, lower, "davis")
        self.band = self._mark(lower)
        self.bands = self.band | self._mark(lower, rivals=True)
        passes_design = self.phase.stage.design and lower is not None and lower.limit >= 0  # so it needs no second
        if with_associated and not passes_design and search.has_two_limits():
            upper = self._associated_path(lower)
            if record.mechanism is None and upper is not None and upper.ending == "limit":
                record.mechanism = self.construction.domain.mechanism(upper.increment)
            self.bands = self.bands | self._mark(upper)
        paths = [path for path in (lower, upper) if path is not None]
        self.softened = any(path.softened for path in paths)
        record.iterations += search.system.iterations
        record.increments = search.steps
        record.dynamic_relaxation |= any(path.snapped for path in paths)
        self._conclude(record, lower, upper)
        return record

    def _associated_path(self, lower: Path | None) -> Path | None:
        """Each way is slower than the one before."""
        search = self.search
        upper = None
        if lower is not None and lower.ending == "limit" and not lower.softened:
            upper = search.go_on_from(lower, "associated")
            if upper.ending == "lost":  # associated ground surely stands at Davis's limit
                search.system.restore(lower.peak_state)
                upper = search.find("associated", [lower.limit])
        if upper is None or upper.ending in ("lost", "softening"):
            self.return_to_start()
            upper = search.find("associated")
        return upper

    def _mark(self, path: Path | None, rivals: bool = False) -> Array:
        """The cells of a path's mechanism. Its `rivals` show in the movement up to just short of the limit."""
        if path is None or path.ending != "limit" or (self.safety.adapt is False and not self.safety.refine):
            return np.zeros_like(self.band)
        near = path.limit - RIVAL * (abs(path.limit) if self.safety.load else 1.0)
        movement = next(total for t, total in path.points if t >= near) if rivals else path.increment
        return shearing_cells(self.construction.domain, movement)

    def _conclude(self, record: Record, lower: Path | None, upper: Path | None) -> None:
        search = self.search
        multiplies_kh = self.start.kh != self.phase.kh
        result = SafetyResult(on_load=bool(self.safety.load), kh=self.phase.kh if multiplies_kh else None)
        if record.cracking is not None and np.isfinite(record.cracking.min()):
            result = replace(result, first_crack=float(record.cracking.min()))
        if any(path is not None and path.ending == "lost" for path in (lower, upper)):
            record.status = NOT_CONVERGED
            record.safety = result
            record.fields = record.curve = record.mechanism = None
            return
        record.safety = replace(result, davis=search.limit_of(lower), associated=search.limit_of(upper))
        paths = {result.name: lower}
        if upper is not lower:
            paths[f"associated {result.name}"] = upper
        for name, path in paths.items():
            if path is not None and path.lost_after_peak:
                fallen_to = search.value_at(path.t) / search.value_at(path.limit)
                record.warnings.append(safety_warnings.lost_after_peak(record.name, name, fallen_to))
