"""Running a model's stages in order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fem.model.phases import Phase
from fem.solvers.algebra.blas import one_thread
from fem.solvers.branches import Branches
from fem.solvers.outcomes import DesignResult, SafetyResult
from fem.solvers.record import CONVERGED, NOT_CONVERGED, Record
from fem.solvers.reuse import KeptStage, Store, fingerprints
from fem.solvers.safety.adaptation import examine
from fem.solvers.safety.design import design_stage
from fem.solvers.safety.repeat import repeated
from fem.solvers.staging.construction import Construction
from fem.solvers.staging.volume_loss import Report, advance
from fem.solvers.warnings import safety as safety_warnings
from fem.solvers.warnings import water as water_warnings
from fem.solvers.water.free_surface import NoFlowFound

Progress = Callable[[str, float], None]  # a stage's name, and the fraction of it that is done
Solve = Callable[[Construction, Phase, Report], Record]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the stages that had been finished."""

    def __init__(self, records: list[Record]) -> None:
        super().__init__()
        self.records = records


def run_stages(construction: Construction, progress: Progress, store: Store | None = None) -> list[Record]:
    """A failed stage ends the run, after any safety stages that directly follow it: they say how far it falls short.

    Each stage is taken from the `store` if it is there, and is otherwise put there as soon as it is finished.
    """
    sequence = _Sequence(construction, progress, store)
    try:
        with one_thread(), Branches(construction, progress) as branches:
            sequence.run(branches)
    except KeyboardInterrupt:
        raise Interrupted(sequence.records()) from None
    if store is not None:
        store.keep_only(set(sequence.keys.values()))
    return sequence.records()


class _Sequence:
    def __init__(self, construction: Construction, progress: Progress, store: Store | None) -> None:
        self.construction = construction
        self.progress = progress
        self.store = store
        self.keys = {} if store is None else fingerprints(construction)
        self.finished: dict[str, Record] = {}

    def records(self) -> list[Record]:
        names = [phase.stage.name for phase in self.construction.phases]
        return [self.finished[name] for name in names if name in self.finished]

    def run(self, branches: Branches) -> None:
        construction = self.construction
        failed: Phase | None = None
        for phase in construction.phases:
            stage = phase.stage
            if failed and not stage.safety:
                break
            if not self._take(phase):
                if stage.branches:
                    solve = partial(_safety_stage, failed) if stage.safety else design_stage
                    work = partial(self._solve, solve, phase)
                    branches.start(stage.name, work, last=phase is construction.phases[-1])
                else:
                    self.progress(stage.name, 0.0)
                    self._solve(advance, phase, construction, partial(self.progress, stage.name))
            if not stage.branches and self.finished[stage.name].status != CONVERGED:
                failed = phase
        branches.finish()

    def _take(self, phase: Phase) -> bool:
        """Whether the store has a stage. If so, the construction is left as solving it would leave it."""
        name = phase.stage.name
        if self.store is None or (kept := self.store.get(self.keys[name])) is None:
            return False
        if kept.snapshot is not None:
            self.construction.resume(phase, kept.snapshot)
        self.finished[name] = replace(kept.record.copy(), reused=True)
        return True

    def _solve(self, solve: Solve, phase: Phase, construction: Construction, report: Report) -> None:
        record = _solved(solve, phase, construction, report)
        if self.store is not None:
            record.fingerprint = self.keys[record.name]
            snapshot = None if phase.stage.branches else construction.snapshot().without_phase()
            self.store.put(record.fingerprint, KeptStage(record, snapshot))
        self.finished[record.name] = record


def _solved(solve: Solve, phase: Phase, construction: Construction, report: Report) -> Record:
    """A stage of any kind fails if its seepage does not settle."""
    try:
        return solve(construction, phase, report)
    except NoFlowFound:
        record = construction.blank_record(phase)
        stage = phase.stage
        record.safety = SafetyResult(on_load=bool(stage.safety.load)) if stage.safety else None
        record.design = DesignResult(stage.design.factors) if stage.design else None
        return replace(record, status=NOT_CONVERGED, carried=0.0, warnings=[water_warnings.no_flow(record.name)])


def _safety_stage(failed: Phase | None, construction: Construction, phase: Phase, report: Report) -> Record:
    assert phase.stage.safety is not None
    report(0.0)
    repeat = phase.stage.safety.method == "repeat"
    record = (repeated if repeat else examine)(construction, phase, report)
    record.time = construction.history.time
    record.warnings += water_warnings.undrained_strength(construction.domain, phase)
    if failed and not repeat and construction.imposes(failed):
        record.warnings.append(safety_warnings.unfinished(phase.stage.name, failed.stage.name))
    return record
