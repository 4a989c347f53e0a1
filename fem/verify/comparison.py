"""Comparing the results of each trial with those of the model as it was given."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fem.results.report.sensitivity import COLUMNS, Row, worst
from fem.results.report.text import text
from fem.solvers.record import COLLAPSED, CONVERGED
from fem.verify.quantities import Key, Quantity, is_number, yardsticks


@dataclass(frozen=True)
class Outcome:
    """What is kept of one solution."""

    column: str
    label: str
    stages: dict[str, dict[str, Any]]  # the summary of each, by name
    quantities: dict[Key, Quantity]

    @property
    def converged(self) -> bool:
        return all(stage["status"] == CONVERGED for stage in self.stages.values())

    def reached(self, stage: str | None) -> bool:
        """Whether it has results for a stage, or for a study."""
        return self.converged if stage is None else self.stages.get(stage, {}).get("status") == CONVERGED

    def value(self, key: Key) -> Any:
        return self.quantities[key].value if key in self.quantities else None


def _row(key: Key, value: Any, changes: Sequence[tuple[str, float]], notes: Sequence[str] = ()) -> Row:
    """Where a column has two trials, it shows the larger change."""
    row = {"stage": key[0], "quantity": key[1], "value": value}
    for column in COLUMNS:
        row[column] = max((change for each, change in changes if each == column), key=abs, default=None)
    return row | ({"note": " ".join(notes)} if notes else {})


def failure_rows(given: Outcome, trials: Sequence[Outcome]) -> Iterator[Row]:
    """A row of `share_carried` for each stage that failed in any solution."""
    for name in dict.fromkeys(name for outcome in (given, *trials) for name in outcome.stages):
        solved = [outcome for outcome in (given, *trials) if name in outcome.stages]
        if all(outcome.reached(name) for outcome in solved):
            continue
        shown = [outcome for outcome in solved if not (outcome.reached(name) and given.reached(name))]
        notes = [f"With {each.label}, stage {name!r} {_ending(each.stages[name])}." for each in shown]
        share, changes = None, []
        if name in given.stages:
            share = _share(given.stages[name])
            changes = [(each.column, _share(each.stages[name]) - share) for each in solved[1:]]
        yield _row((name, "share_carried"), share, [(each, change / (share or 1)) for each, change in changes], notes)


def _share(stage: dict[str, Any]) -> float:
    """A search for a limit can fail after all of the stage's load was carried. That counts as none."""
    return 0.0 if stage["status"] != CONVERGED and stage["share_carried"] >= 1 else float(stage["share_carried"])


def _ending(stage: dict[str, Any]) -> str:
    if stage["status"] == CONVERGED:
        return "converged"
    ending = "collapsed" if stage["status"] == COLLAPSED else "did not converge"
    return ending + f", with {stage['share_carried']:.1%} of it carried" * (stage["share_carried"] < 1)


def result_rows(given: Outcome, trials: Sequence[Outcome], at_limit: set[str]) -> list[Row]:
    """Worst first. A number that one solution has and another lacks comes before any change."""
    sizes, rows = yardsticks(given.quantities, at_limit), []
    for key, quantity in given.quantities.items():
        value, found = quantity.value, [(trial, trial.value(key)) for trial in trials if trial.reached(key[0])]
        numbers = [each for each in (value, *(other for _, other in found)) if is_number(each)]
        notes = [_changed(key, value, trial, other) for trial, other in found if is_number(other) != is_number(value)]
        if not notes and all(abs(each) <= quantity.noise for each in numbers):
            continue
        changes = [
            (trial.column, _change(value, other, sizes[key], quantity.noise))
            for trial, other in found
            if is_number(value) and is_number(other)
        ]
        rows.append(_row(key, value, changes, notes))
    return sorted(rows, key=lambda row: ("note" not in row, -worst(row)))


def _change(value: float, other: float, size: float, noise: float) -> float:
    """Positive where the value grows in size. The first value of its kind to rise above round-off gives +1."""
    if abs(other - value) <= noise:
        return 0.0
    direction = math.copysign(1.0, value if abs(value) > noise else other)
    return direction * (other - value) / (size if size > noise else max(abs(value), abs(other)))


def changed_verdicts(given: Outcome, trials: Sequence[Outcome]) -> Iterator[str]:
    """A sentence for each result that is a word or a yes or no, and that a trial changes."""
    for key, quantity in given.quantities.items():
        for trial in trials:
            if isinstance(quantity.value, bool | str) and trial.value(key) not in (None, quantity.value):
                yield _changed(key, quantity.value, trial, trial.value(key))


def _changed(key: Key, value: Any, trial: Outcome, other: Any) -> str:
    before, after = ("none" if each is None else text(each) for each in (value, other))
    place = "" if key[0] is None else f" in stage {key[0]!r}"
    return f"With {trial.label}, {key[1]}{place} changes from {before} to {after}."
