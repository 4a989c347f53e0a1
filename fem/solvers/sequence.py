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
from fem.solvers.safety.adaptation import examine
from fem.solvers.safety.design import design_stage
from fem.solvers.safety.repeat import repeated
from fem.solvers.staging.construction import Construction
from fem.solvers.staging.volume_loss import Report, advance
from fem.solvers.warnings import safety as safety_warnings
from fem.solvers.warnings import water as water_warnings
from fem.solvers.water.free_surface import NoFlowFound

Progress = Callable[[str, float], None]  # a stage's name, and the fraction of it that is done


def run_stages(construction: Construction, progress: Progress) -> list[Record]:
    """A failed stage ends the run, after any safety stages that directly follow it: they say how far it falls short."""
    records: dict[str, Record] = {}
    failed: Phase | None = None
    with one_thread(), Branches(construction, progress) as branches:
        for phase in construction.phases:
            name = phase.stage.name
            last = phase is construction.phases[-1]
            if phase.stage.safety:
                branches.start(name, partial(_solved, partial(_safety_stage, failed), phase), last=last)
            elif failed:
                break
            elif phase.stage.design:
                branches.start(name, partial(_solved, design_stage, phase), last=last)
            else:
                progress(name, 0.0)
                records[name] = _solved(advance, phase, construction, partial(progress, name))
                failed = None if records[name].status == CONVERGED else phase
        records |= branches.finish()
    return [records[phase.stage.name] for phase in construction.phases if phase.stage.name in records]


def _solved(
    solve: Callable[[Construction, Phase, Report], Record], phase: Phase, construction: Construction, report: Report
) -> Record:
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
