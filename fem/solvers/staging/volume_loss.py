"""Digging a tunnel so that the finished trough has a given volume.

The ground closes in before the lining is placed, by as much as gives that volume in the end.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.model.phases import Phase
from fem.solvers.outcomes import VolumeLoss
from fem.solvers.record import CONVERGED, NOT_CONVERGED, Record
from fem.solvers.staging.bore_stages import BoreStages
from fem.solvers.staging.construction import Construction
from fem.solvers.staging.release import SPRING, Closure, Release

Report = Callable[[float], None]


@dataclass(frozen=True)
class Search:
    """Losses and misses are fractions of the volume that is asked for. A push is a fraction of the force."""

    met: float = 0.007  # a miss that ends the search
    missed: float = 0.02  # one that earns a warning
    first_aim: float = 0.7  # before it is known what the lining adds
    first_miss: float = 0.1  # that is good enough for that first aim
    most_linings: int = 8
    most_pushes: int = 30  # for each of them
    first_push: float = 0.15
    longest_push: float = 0.4
    far: float = 0.2  # a loss that is further than this from the aim is approached with under-relaxation
    under_relaxation: float = 0.7  # since the trough grows ever faster
    caving: float = 0.1  # the fraction of a closure that shows in the trough, under which the wall is only caving in


SEARCH = Search()


def advance(construction: Construction, phase: Phase, report: Report) -> Record:
    """Build any stage, and find its equilibrium."""
    if phase.stage.volume_loss is None:
        return construction.advance(phase, report)
    return VolumeLossControl(construction, phase, report).run()


class VolumeLossControl:
    def __init__(self, construction: Construction, phase: Phase, report: Report) -> None:
        assert phase.stage.volume_loss is not None
        self.construction = construction
        self.name = phase.stage.name
        self.target = phase.stage.volume_loss
        self.report = report
        self.stages = BoreStages.of(construction, phase)
        self.closures: list[Closure] = []
        self.slope = 0.0  # of the loss against the push
        self.caves_after: Closure | None = None

    def run(self) -> Record:
        construction, stages = self.construction, self.stages
        prepared = construction.prepare(stages.bare)
        self.release = Release(construction, stages, self.target)
        dug = construction.settle(stages.bare, prepared, lambda fraction: None)
        if dug.status != CONVERGED:
            return dug
        self.closures.append(self.release.begin())
        best, loss = self._search()
        construction.restore(best.snapshot)
        if stages.rest is not None:
            record = construction.advance(stages.rest, self.report)
        else:
            record = construction.settle(stages.bare, prepared, self.report)
        effort = self.release.effort
        record.volume_loss = VolumeLoss(self.release.released(best), loss)
        record.dynamic_relaxation |= effort.relaxed
        record.iterations += effort.iterations
        record.increments += effort.increments
        record.warnings = list(dict.fromkeys(dug.warnings + record.warnings)) + self._never_lined(best)
        if loss is not None and abs(loss / self.target - 1) > SEARCH.missed:
            self._explain_miss(record, best, loss)
        return record

    def _search(self) -> tuple[Closure, float | None]:
        """The closure that comes nearest, and the loss when it is finished. That is None if the lining fails."""
        finishing = self.stages.finishing
        if finishing is None:
            closure = self._close_to(self.target, SEARCH.met / 2)
            return closure, closure.loss
        aim = SEARCH.first_aim * self.target
        tried: list[tuple[Closure, float]] = []
        for _ in range(SEARCH.most_linings):
            closure = self._close_to(aim, SEARCH.met / 2 if tried else SEARCH.first_miss)
            if any(closure is other for other, _ in tried):
                break
            self.construction.restore(closure.snapshot)
            record = self.construction.advance(finishing, lambda fraction: None)
            self.release.effort.iterations += record.iterations
            if record.status != CONVERGED:
                return closure, None
            loss = self.release.loss()
            tried.append((closure, loss))
            if abs(loss / self.target - 1) <= SEARCH.met:
                break
            aim = closure.loss + (self.target - loss) / _secant(tried)
        return min(tried, key=lambda pair: abs(pair[1] - self.target))

    def _close_to(self, aim: float, miss: float) -> Closure:
        """Go on from the last closure that falls short, until one is within a miss of the aim."""
        longest = np.inf
        for _ in range(SEARCH.most_pushes):
            nearest = min(self.closures, key=lambda each: abs(each.loss - aim))
            base = next((each for each in reversed(self.closures) if each.loss < aim), None)
            if base is None:
                return self.closures[0]
            if self.release.is_complete(base) or base is self.caves_after:
                return base
            if abs(nearest.loss - aim) <= miss * self.target:
                return nearest
            push = min(self._push_towards(aim, base), longest)
            closure = self.release.pushed(base, push)
            if closure is None:
                longest = push / 4
                if longest < SEARCH.first_push / 100:
                    break
                continue
            if self._only_caves(base, closure, push):
                self.caves_after = base
                return base
            self.closures.append(closure)
            self.slope = (closure.loss - base.loss) / push
            longest *= 2
            self.report(min(closure.loss / self.target, 1.0))
        return min(self.closures, key=lambda each: abs(each.loss - aim))

    def _push_towards(self, aim: float, base: Closure) -> float:
        if self.slope <= 0:
            return SEARCH.first_push
        left = aim - base.loss
        if left > SEARCH.far * self.target:
            left *= SEARCH.under_relaxation
        return min(left / self.slope, SEARCH.longest_push)

    def _only_caves(self, base: Closure, closure: Closure, push: float) -> bool:
        """Whether the spring has taken most of a push, and the trough has hardly grown."""
        if closure.leg != base.leg:
            return False
        on_spring = base.fraction + push - closure.fraction
        gained = (closure.loss - base.loss) / self.target
        return on_spring > push / 2 and gained < SEARCH.caving * on_spring / SPRING

    def _never_lined(self, best: Closure) -> list[str]:
        stages = [phase.stage for phase in self.construction.phases]
        later = stages[[stage.name for stage in stages].index(self.name) + 1 :]
        releasing = [stage for stage in later if not stage.branches and stage.relax is None and not stage.volume_loss]
        if self.stages.lining or not releasing or self.release.is_complete(best):
            return []
        return [
            f"Stage {self.name!r}: no stage lines this tunnel as it was dug. So {releasing[0].name!r} releases the "
            "rest of its force on bare ground, and more is lost than the volume loss. Line it before it is dug any "
            "further."
        ]

    def _explain_miss(self, record: Record, best: Closure, loss: float) -> None:
        """A miss with no known cause fails the stage."""
        start = f"the volume loss of {self.target:.2%} was not met. It is {loss:.2%}"
        if self.release.is_complete(best):
            record.warnings.append(f"Stage {record.name!r}: {start}, since the ground stands with no support.")
        elif best is self.caves_after:
            cause = "with less support the tunnel's wall caves in, and the trough hardly grows"
            record.warnings.append(f"Stage {record.name!r}: {start}, since {cause}.")
        elif best is self.closures[0] and loss > self.target:
            record.warnings.append(f"Stage {record.name!r}: {start}, even with the lining in before the ground moves.")
        else:
            record.status = NOT_CONVERGED
            record.fields = None
            record.carried = min(loss / self.target, 1.0)
            record.warnings.append(f"Stage {record.name!r} did not converge, and has no results: {start} at best.")


def _secant(tried: list[tuple[Closure, float]]) -> float:
    """The growth of the finished loss with the loss before lining, from the last two tries."""
    (earlier, earlier_loss) = tried[-2:][0]
    (closure, loss) = tried[-1]
    if earlier.loss == closure.loss:
        return 1.0
    return float(np.clip((loss - earlier_loss) / (closure.loss - earlier.loss), 0.3, 3))
