"""Solving each variation of a run, and gathering what they show."""

from __future__ import annotations

from fem.errors import InputError
from fem.model.checks.size_limits import require_unknowns
from fem.model.input.validation import blaming
from fem.results.report.sensitivity import Sensitivity
from fem.results.run import RunData
from fem.solvers.sequence import Progress, run_stages
from fem.solvers.staging.construction import Construction
from fem.studies.study import Study
from fem.verify.comparison import Outcome, changed_verdicts, failure_rows, result_rows
from fem.verify.quantities import quantities
from fem.verify.variations import Trial, finer_mesh, more_steps, wider_boundaries


def sensitivity_of(run: RunData, study: Study | None, progress: Progress) -> Sensitivity:
    outcomes, done, omitted = [], [], []
    for vary in (finer_mesh, more_steps, wider_boundaries):
        variation = vary(run, study)
        done += variation.done
        omitted += variation.omitted
        for trial in variation.trials:
            try:
                outcomes.append(_outcome(variation.column, trial.label, _solved(trial, run, study, progress), study))
            except InputError as refusal:
                omitted.append(f"The model cannot be solved with {trial.label}: {refusal.cause}.")
    given = _outcome("", "the model as given", run, study)
    at_limit = {stage.name for stage in run.stages if stage.is_safety}
    rows = [*failure_rows(given, outcomes), *result_rows(given, outcomes, at_limit)]
    alarms = [row["note"] for row in rows if "note" in row] + list(changed_verdicts(given, outcomes))
    return Sensitivity(rows, alarms, done, omitted, all(each.converged for each in (given, *outcomes)))


def _solved(trial: Trial, run: RunData, study: Study | None, progress: Progress) -> RunData:
    with blaming(""):
        require_unknowns(2 * len(trial.mesh.nodes), "mesh")
        construction = Construction(trial.model, trial.mesh)
        records = run_stages(construction, lambda name, share: progress(f"{name}, with {trial.label}", share))
        return RunData(run.given, trial.model, trial.mesh, records, [], study)


def _outcome(column: str, label: str, run: RunData, study: Study | None) -> Outcome:
    return Outcome(column, label, {stage["name"]: stage for stage in run.summary["stages"]}, quantities(run, study))
