"""A factor of safety found by building the whole sequence again with reduced strengths, until it will not stand."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy import ndarray as Array

from elements.part import Strengths
from fem.model.phases import Phase, lead_up
from fem.model.tables.stages import Solver
from fem.solvers.outcomes import Limit, SafetyResult
from fem.solvers.record import COLLAPSED, CONVERGED, NOT_CONVERGED, Record
from fem.solvers.staging.construction import Construction
from fem.solvers.staging.volume_loss import advance
from fem.solvers.warnings import safety as safety_warnings
from materials.reduction import Reduction

STRIDE = 1.5  # the ratio of the steps that bracket the factor
BRACKET = 0.01  # the fraction to which it is then found
LEAST = 0.02  # the least factor that is tried, as in continuation
MOST = 100.0
UNDECIDED = 0.03  # the widest range of factors that may neither stand nor show a mechanism
HALF_WAY = 2.5  # for the progress bar: the trials that halve what is left


def _undrained_strengths(fresh: Construction, sequence: list[Phase]) -> dict[str, list[Array]]:
    """Those that the factor divides in each stage. They come from building at full strength, for as long as it stands.

    Each is what a safety stage would find after that stage, or before it if the stage consolidates and that is more.
    """
    domain = fresh.domain
    found = dict[str, list[Array]]()
    if not domain.waters:
        return found
    with fresh.branch():
        stands = True
        movement = None
        for phase in sequence:
            start = fresh.snapshot()
            fresh.prepare(phase)
            prepared = fresh.snapshot()
            if stands:
                moved = fresh.history.displacement
                fresh.restore(start)
                stands = advance(fresh, phase, lambda fraction: None).status == CONVERGED
                if (increment := fresh.history.displacement - moved).any():
                    movement = increment
            built = fresh.snapshot()
            strengths = [solid.implied_strength(movement) for solid in domain.solids]
            if phase.stage.timed:
                fresh.restore(prepared)
                strengths = [
                    np.maximum(s.implied_strength(movement), after)
                    for s, after in zip(domain.solids, strengths, strict=True)
                ]
                fresh.restore(built)
            found[phase.stage.name] = strengths
    return found


def repeated(construction: Construction, phase: Phase, report: Callable[[float], None]) -> Record:
    """Each material keeps its own flow rule. The factor is the highest at which every stage converged."""
    model = construction.model.model_copy(update={"solver": Solver()})  # a factor must not hang on a setting
    safety = phase.stage.safety
    fresh = Construction(model, construction.domain.mesh)
    assert safety is not None
    trials: dict[float, Record] = {}
    iterations = 0
    sequence = [*lead_up(construction.phases, phase), phase]
    fresh.undrained_strengths = _undrained_strengths(fresh, sequence)

    def stands(factor: float) -> bool:
        nonlocal iterations
        report(1 - 0.5 ** (len(trials) / HALF_WAY))
        with fresh.branch():
            ground = Reduction(factor, strict=True)
            fresh.reduce(Strengths(ground, factor if safety.structures else 1.0), safety.exclude)
            for each in sequence:
                trials[factor] = advance(fresh, each, lambda fraction: None)
                iterations += trials[factor].iterations
                if trials[factor].status != CONVERGED:
                    return False
        return True

    low, high = (1.0, np.inf) if stands(1.0) else (0.0, 1.0)
    while high > (1 + BRACKET) * low and high > LEAST and low < MOST:
        factor = STRIDE * low if high == np.inf else high / STRIDE if low == 0 else float(np.sqrt(low * high))
        low, high = (factor, high) if stands(factor) else (low, factor)
    record = replace(
        trials[low or high],
        name=phase.stage.name,
        kind="safety",
        status=CONVERGED,
        iterations=iterations,
        dynamic_relaxation=any(trial.dynamic_relaxation for trial in trials.values()),
        history=None,
        volume_loss=None,
        warnings=[],
    )
    # The bracket's top may have stalled short of a mechanism. The lowest factor that showed one is the bound.
    shown = min((factor for factor, trial in trials.items() if trial.status == COLLAPSED), default=np.inf)
    if high == np.inf:
        record.safety = SafetyResult(on_load=False, davis=Limit(exceeds=low))
    elif shown > (1 + UNDECIDED) * high:
        record.safety = SafetyResult(on_load=False)
        record.status = NOT_CONVERGED
        record.fields = None
    else:
        record.safety = SafetyResult(on_load=False, davis=Limit(low), failing_stage=trials[shown].name)
        same_ground = (trials[shown].active == record.active).all()
        record.mechanism = trials[shown].mechanism if same_ground else None
    record.warnings += safety_warnings.after_safety(fresh.domain, record)
    return record
