"""Running a model's stages in order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fem.model.sequence import Phase
from fem.solvers.algebra.blas import one_thread
from fem.solvers.record import CONVERGED, NOT_CONVERGED, Record
from fem.solvers.staging import safety_advice, water_advice
from fem.solvers.staging.branches import Branches
from fem.solvers.staging.construction import Construction
from fem.solvers.staging.design import design_stage
from fem.solvers.staging.refinement import examine
from fem.solvers.staging.repetition import repeated
from fem.solvers.staging.volume_loss import advance
from fem.solvers.water.free_surface import NoFlowFound

Progress = Callable[[str, float], None]  # a stage's name, and the share of it that is done


def run_stages(construction: Construction, progress: Progress) -> list[Record]:
    """A failed stage ends the run, after any safety stages that directly follow it: they say how far it falls short."""
    records: dict[str, Record] = {}
    failed: Phase | None = None
    with one_thread(), Branches(construction, progress) as branches:
        for phase in construction.phases:
            name = phase.stage.name
            if phase.stage.safety:
                branches.start(name, partial(_safety_stage, phase, failed), last=phase is construction.phases[-1])
            elif failed:
                break
            elif phase.stage.design:
                branches.start(name, partial(_design_stage, phase), last=phase is construction.phases[-1])
            else:
                progress(name, 0.0)
                records[name] = _construction_stage(phase, construction, partial(progress, name))
                failed = None if records[name].status == CONVERGED else phase
        records |= branches.finish()
    return [records[phase.stage.name] for phase in construction.phases if phase.stage.name in records]


def _without_flow(construction: Construction, phase: Phase) -> Record:
    record = construction.blank_record(phase)
    return replace(record, status=NOT_CONVERGED, share=0.0, warnings=[water_advice.no_flow(record.name)])


def _construction_stage(phase: Phase, construction: Construction, report: Callable[[float], None]) -> Record:
    try:
        return advance(construction, phase, report)
    except NoFlowFound:
        return _without_flow(construction, phase)


def _design_stage(phase: Phase, construction: Construction, report: Callable[[float], None]) -> Record:
    try:
        return design_stage(phase, construction, report)
    except NoFlowFound:
        return _without_flow(construction, phase)


def _safety_stage(
    phase: Phase, failed: Phase | None, construction: Construction, report: Callable[[float], None]
) -> Record:
    assert phase.stage.safety is not None
    report(0.0)
    repeat = phase.stage.safety.method == "repeat"
    try:
        record = (repeated if repeat else examine)(construction, phase, report)
    except NoFlowFound:
        return _without_flow(construction, phase)
    record.figures["time"] = construction.history.time
    record.warnings += water_advice.undrained_safety(construction.domain, phase, record)
    if failed and not repeat and construction.imposes(failed):
        record.warnings.append(safety_advice.unfinished(phase.stage.name, failed.stage.name))
    return record
