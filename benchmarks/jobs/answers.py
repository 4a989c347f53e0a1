"""What two runs of a job are compared by."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.jobs.models import Tables
from benchmarks.jobs.worker import FORCES

Fields = dict[str, dict[str, list[Any]]]

LIMITS = ("factor_of_safety", "factor_of_safety_associated", "collapse_multiplier")
ROUND_OFF = 1e-6  # of the largest value of a kind in the whole job


def key_answers(stages: list[Tables]) -> dict[str, float | None]:
    """The largest movement and structural forces in any working stage, and every limit."""
    answers: dict[str, float | None] = {}
    working = [stage for stage in stages if "max_movement" in stage]
    if working:
        answers["largest movement, mm"] = 1000 * max(stage["max_movement"] for stage in working)
    for table, forces in FORCES.items():
        members = [member for stage in working for member in stage.get(table, {}).values()]
        for force in forces if members else ():
            sizes = [abs(member[f"{end}_{force}"]) for member in members for end in ("max", "min")]
            answers[f"largest {table}.{force}"] = max(sizes)
    return answers | {f"{stage['name']}, {key}": stage[key] for stage in stages for key in LIMITS if key in stage}


@dataclass(frozen=True)
class Change:
    """Shares of the largest value of one kind in one stage."""

    stage: str
    kind: str
    anywhere: float  # the worst change at any one place
    of_largest: float  # the change of the largest value itself


def changes(coarse: Fields, fine: Fields) -> Iterator[Change]:
    """Each kind has a vector at each place, which is NaN where there is no ground."""

    def largest(vectors: Any) -> float:
        return float(np.nanmax(np.linalg.norm(vectors, axis=1), initial=0))

    sizes = {(stage, kind): largest(values) for stage, kinds in fine.items() for kind, values in kinds.items()}
    for (stage, kind), size in sizes.items():
        other = largest(coarse[stage][kind])
        if max(size, other) > ROUND_OFF * max(value for (_, name), value in sizes.items() if name == kind):
            worst, scale = largest(np.subtract(coarse[stage][kind], fine[stage][kind])), size or other
            yield Change(stage, kind, worst / scale, abs(other - size) / scale)
