"""One comparison of a computed value with its reference."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

# Why a row is no evidence of agreement with an outside answer.
Label = Literal[
    "target",  # an aim of this project or of a design
    "arithmetic",  # a paper's own numbers, put through its own formula
    "fitted",  # inputs were inferred from the reference
    "derived",  # another row, multiplied by a constant
    "solver rule",  # it follows from how the solver steps or stops
    "range",  # the published value lies between those that other readings of its unstated inputs give
    "consistency",  # the reference is another run of terrafem
]


@dataclass(frozen=True)
class Row:
    quantity: str
    reference: float | None
    source: str
    computed: float | None  # None if the analysis gave no answer
    tolerance: float | None  # a share of the reference; None where the reference is a bound
    agrees: bool | None  # None where the row only informs, or has a label
    label: Label | None = None
    met: bool | None = None  # the outcome of a row that has a label


def labelled(label: Label, row: Row) -> Row:
    """The same check, left out of the count of agreements."""
    return replace(row, agrees=None, label=label, met=row.met if row.label else row.agrees)


def near(quantity: str, reference: float, source: str, computed: float | None, tolerance: float) -> Row:
    agrees = computed is not None and abs(computed - reference) <= tolerance * abs(reference)
    return Row(quantity, reference, source, computed, tolerance, bool(agrees))


def between(quantity: str, low: float, high: float, source: str, computed: float | None) -> Row:
    """A published range, shown as its middle and half its width."""
    return near(quantity, (low + high) / 2, f"{source}: {low} to {high}", computed, (high - low) / (high + low))


def at_most(quantity: str, limit: float, computed: float | None, source: str = "") -> Row:
    """A limit that has no source is a target."""
    row = Row(f"{quantity}, at most", limit, source, computed, None, computed is not None and bool(computed <= limit))
    return row if source else labelled("target", row)


def at_least(quantity: str, limit: float, computed: float | None, source: str = "") -> Row:
    """A limit that has no source is a target."""
    row = Row(f"{quantity}, at least", limit, source, computed, None, computed is not None and bool(computed >= limit))
    return row if source else labelled("target", row)


def spanned(quantity: str, reference: float, source: str, computed: Sequence[float | None]) -> Row:
    """Whether a published value lies in the range that plausible unstated inputs give. It shows the nearest."""
    found = [value for value in computed if value is not None]
    low, high = min(found), max(found)
    name = f"{quantity}: {low:.3g} to {high:.3g} holds the published value"
    return Row(
        name,
        reference,
        source,
        min(found, key=lambda value: abs(value - reference)),
        None,
        None,
        "range",
        low <= reference <= high,
    )


def exactly(quantity: str, target: float, computed: float | None) -> Row:
    return labelled("target", near(quantity, target, "", computed, 0))


def note(quantity: str, computed: float | None, remark: str = "") -> Row:
    return Row(quantity, None, remark, computed, None, None)


def warm_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median time of some work, after one run that is not timed."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times[1:])[repeats // 2]
