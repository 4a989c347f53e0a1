"""Digging a tunnel so that the finished trough has a given volume.

The ground closes in before the lining is placed, by as much as gives that volume in the end. In sand the share of the
force that this releases hardly changes while the ground flows. So the force is released against one spring on the
closure of the whole opening, which makes that closure what is prescribed.

Under the water table the force is released in two legs: first what the skeleton of drained ground bore, and then what
its water did. In one leg the effective pressure on the wall would vanish long before its shear, and sand would slide
along it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy import ndarray as Array

from elements.member import Member
from fem.errors import InputError
from fem.model.definition import STRUCTURES, Item
from fem.model.phases import Phase
from fem.solvers.discretisation.surface import area_above_zero, surface_nodes
from fem.solvers.discretisation.system import System
from fem.solvers.equilibrium.stepping import Stepper
from fem.solvers.limits.bounds import Bounds
from fem.solvers.outcomes import VolumeLoss
from fem.solvers.record import CONVERGED, NOT_CONVERGED, Record
from fem.solvers.staging.construction import Construction, Snapshot, Unreleased
from fem.solvers.staging.openings import Opening
from fem.solvers.water.forces import holding_back

Report = Callable[[float], None]
# What a stage that lines its own tunnel adds only once the ground has closed in.
LATER = ("loads", *(table for table, kind in STRUCTURES.items() if not kind.ahead_of_digging))
MET, MISSED = 0.007, 0.02  # of the volume: a miss that ends the search, and one that earns a warning
MAX_LININGS, MAX_PUSHES = 8, 30
FIRST_AIM = 0.7  # of the volume, before it is known what the lining adds
SPRING = 0.3  # the share of the force that the spring takes if the opening closes evenly by the whole volume
FIRST_PUSH, MOST_PUSH, USUAL_PUSH = 0.15, 0.4, 0.6  # shares of the force. The last is about that of a whole dig
CAVING = 0.1  # the share of a closure that shows in the trough, under which a yielding wall is only caving in
DAMP = 1e-3  # the water's share of the force, under which it has no leg of its own
WARY = 0.7  # of the way that is left: the trough grows ever faster, so a long push aims short


@dataclass(frozen=True)
class _Closure:
    loss: float
    released: float  # in legs, so 1.5 is all of the first and half of the second
    snapshot: Snapshot


@dataclass(frozen=True)
class _Leg:
    force: Array
    spring: Member
    system: System


def advance(construction: Construction, phase: Phase, report: Report) -> Record:
    """Build any stage, and find its equilibrium."""
    if phase.stage.volume_loss is None:
        return construction.advance(phase, report)
    return _Bore(construction, phase, report).run()


class _Bore:
    def __init__(self, construction: Construction, phase: Phase, report: Report) -> None:
        assert phase.stage.volume_loss is not None
        self.construction, self.domain, self.phase, self.report = construction, construction.domain, phase, report
        self.target, self.iterations, self.increments, self.relaxed = phase.stage.volume_loss, 0, 0, False
        self.opening = Opening(self.domain, phase)
        lining_stage, self.lining = self.opening.find_lining(construction.phases) or (None, frozenset[Item]())
        stage = phase.stage.model_copy(update={"volume_loss": None})
        self.bare = replace(phase, stage=stage.model_copy(update={"relax": 0.0}))
        self.lined: Phase | None = None  # the rest of this stage, if it lines the tunnel itself
        if lining_stage is not None and lining_stage.stage.name == stage.name:
            assert construction.history.phase is not None
            later = self.lining | {item for item in phase.added if item[0] in LATER}
            present, added, water = phase.present - later, phase.added - later, construction.history.phase.water
            self.bare = replace(self.bare, present=present, added=added, water=water)
            rest = stage.model_copy(update={"reset": False, "beams": {}})
            self.lined = replace(phase, stage=rest, added=later, removed=frozenset())
        self.finishing = lining_stage and self._lining_alone(lining_stage)

    def _lining_alone(self, lining_stage: Phase) -> Phase:
        """The step that finishes the trough. Whatever else the lining's stage does is no part of the volume loss."""
        bare = self.bare
        rings = {name: lining_stage.materials[name] for table, name in self.lining if table == "regions"}
        return replace(
            bare,
            stage=bare.stage.model_copy(update={"reset": False, "beams": {}}),
            present=bare.present | self.lining,
            added=self.lining,
            removed=frozenset(),
            materials=bare.materials | rings,
            stiffness=bare.stiffness | {name: lining_stage.stiffness[name] for t, name in self.lining if t == "beams"},
        )

    def run(self) -> Record:
        construction, domain = self.construction, self.domain
        self.area = domain.mesh.areas[self.opening.cells].sum()
        self.top = surface_nodes(domain.cut.mesh, self.opening.standing)
        record = construction.prepare(self.bare)
        self._make_legs()
        record = construction.settle(self.bare, record, lambda share: None)
        if record.status != CONVERGED:
            return record
        self.before = construction.history.displacement  # with the stage's other work done
        self._hold_back(0.0)
        self.closures = [_Closure(0.0, 0.0, construction.snapshot())]
        self.slope = 0.0  # of the loss against the push
        self.caves_after: _Closure | None = None
        best, loss = self._search()
        construction.restore(best.snapshot)
        prepared = record
        if self.lined:
            record = construction.advance(self.lined, self.report)
        else:
            record = construction.settle(self.bare, construction.blank_record(self.bare), self.report)
        if not self.lined:  # the stage's flow was found when it was prepared
            record.seepage, record.flow_net = prepared.seepage, prepared.flow_net
            record.water_balance = record.water_balance if prepared.water_balance is None else prepared.water_balance
        record.volume_loss = VolumeLoss(self._share(best.released), loss)
        record.dynamic_relaxation |= self.relaxed
        record.iterations, record.increments = record.iterations + self.iterations, record.increments + self.increments
        record.warnings = list(dict.fromkeys(prepared.warnings + record.warnings))
        record.warnings += self._never_lined(best)
        if loss is not None and abs(loss / self.target - 1) > MISSED:
            return self._missed(record, best, loss)
        return record

    def _never_lined(self, best: _Closure) -> list[str]:
        name, phases = self.phase.stage.name, self.construction.phases
        later = [each.stage for each in phases[[p.stage.name for p in phases].index(name) + 1 :]]
        releasing = [stage for stage in later if not stage.branches and stage.relax is None and not stage.volume_loss]
        if self.lining or not releasing or best.released >= len(self.legs):
            return []
        return [
            f"Stage {name!r}: no stage lines this tunnel as it was dug. So {releasing[0].name!r} releases the rest of "
            "its force on bare ground, and more is lost than the volume loss. Line it before it is dug any further."
        ]

    def _missed(self, record: Record, best: _Closure, loss: float) -> Record:
        start = f"the volume loss of {self.target:.2%} was not met. It is {loss:.2%}"
        if best.released >= len(self.legs):
            record.warnings.append(f"Stage {record.name!r}: {start}, since the ground stands with no support.")
        elif best is self.caves_after:
            cause = "with less support the tunnel's wall caves in, and the trough hardly grows"
            record.warnings.append(f"Stage {record.name!r}: {start}, since {cause}.")
        elif best.released == 0 and loss > self.target:
            record.warnings.append(f"Stage {record.name!r}: {start}, even with the lining in before the ground moves.")
        else:
            record.status, record.fields, record.carried = NOT_CONVERGED, None, min(loss / self.target, 1.0)
            record.warnings.append(f"Stage {record.name!r} did not converge, and has no results: {start} at best.")
        return record

    def _make_legs(self) -> None:
        domain, mesh = self.domain, self.domain.mesh
        self.force = self.construction.history.unreleased[-1].force
        active, edges, rim = self.opening.standing, mesh.edges, self.opening.rim
        nodes = np.unique(domain.side_nodes(rim, active[edges.left[rim]]))
        if not len(rim) or np.isin(nodes, self.top).any():
            raise InputError(
                f"{self.phase.key}.volume_loss", "what this stage digs is open to the sky", "use it for a tunnel"
            )
        if not domain.unknowns.by_node(self.force)[nodes].any():
            raise InputError(f"{self.phase.key}.volume_loss", "the ground has no stress to release", "give it weight")
        on_left = active[edges.left[rim]]
        drained = ~domain.undrained_cells(self.phase)[np.where(on_left, edges.left[rim], edges.right[rim])]
        water = holding_back(self.construction.groundwater, self.bare, rim[drained], on_left[drained])
        wet = np.linalg.norm(water) > DAMP * np.linalg.norm(self.force)
        perimeter = np.linalg.norm(np.diff(mesh.nodes[edges.nodes[rim, :2]], axis=1), axis=-1).sum()
        forces = [self.force - water, water] if wet else [self.force]
        self.legs = [self._leg(force, nodes, self.target * self.area / perimeter) for force in forces]

    def _leg(self, force: Array, nodes: Array, closure: float) -> _Leg:
        domain = self.domain
        pattern, dofs = domain.unknowns.by_node(force)[nodes], domain.unknowns.movement(nodes).reshape(1, -1)
        work = np.linalg.norm(pattern, axis=1).sum() * closure
        spring = Member(dofs, pattern.reshape(1, 1, 1, -1), np.ones((1, 1)), np.array(SPRING / work))
        spring.activate(np.ones(1, dtype=bool))
        fixed = self.construction.constraints.fixed(self.bare)
        return _Leg(force, spring, System([*domain.parts, spring], domain.unknowns, fixed))

    def _loss(self) -> float:
        moved = self.domain.unknowns.by_node(self.construction.history.displacement - self.before)[self.top]
        return area_above_zero(np.maximum.accumulate(self.domain.xy[self.top, 0]), -moved[:, 1]) / self.area

    def _search(self) -> tuple[_Closure, float | None]:
        """The closure that comes nearest, and the loss when it is finished. That is None if the lining fails."""
        if self.finishing is None:
            return (closure := self._close_to(self.target, MET / 2)), closure.loss
        aim = FIRST_AIM * self.target
        tried: list[tuple[_Closure, float]] = []
        for _ in range(MAX_LININGS):
            closure = self._close_to(aim, MET / 2 if tried else 0.1)
            if any(closure is other for other, _ in tried):
                break
            self.construction.restore(closure.snapshot)
            record = self.construction.advance(self.finishing, lambda share: None)
            self.iterations += record.iterations
            if record.status != CONVERGED:
                return closure, None
            tried.append((closure, loss := self._loss()))
            if abs(loss / self.target - 1) <= MET:
                break
            (other, last), slope = tried[-2:][0], 1.0
            if other.loss != closure.loss:
                slope = float(np.clip((loss - last) / (closure.loss - other.loss), 0.3, 3))
            aim = closure.loss + (self.target - loss) / slope
        return min(tried, key=lambda pair: abs(pair[1] - self.target))

    def _close_to(self, aim: float, share: float) -> _Closure:
        """Go on from the last closure that falls short, until the loss is within a share of the target from the aim."""
        shorter = np.inf
        for _ in range(MAX_PUSHES):
            nearest = min(self.closures, key=lambda each: abs(each.loss - aim))
            base = next((each for each in reversed(self.closures) if each.loss < aim), None)
            if base is None or base.released >= len(self.legs) or base is self.caves_after:
                return base or self.closures[0]
            if abs(nearest.loss - aim) <= share * self.target:
                return nearest
            left = (aim - base.loss) * (WARY if aim - base.loss > 0.2 * self.target else 1.0)
            push = min(left / self.slope if self.slope > 0 else FIRST_PUSH, MOST_PUSH, shorter)
            if (closure := self._pushed(base, push)) is None:
                shorter = push / 4
                if shorter < FIRST_PUSH / 100:
                    break
                continue
            taken, gained = base.released + push - closure.released, (closure.loss - base.loss) / self.target
            if closure.released % 1 and taken > push / 2 and gained < CAVING * taken / SPRING:
                self.caves_after = base
                return base
            self.closures.append(closure)
            self.slope, shorter = (closure.loss - base.loss) / push, 2 * shorter
            self.report(min(closure.loss / self.target, 1.0))
        return min(self.closures, key=lambda each: abs(each.loss - aim))

    def _pushed(self, base: _Closure, push: float) -> _Closure | None:
        """Release a share of the force against the spring, and then hold back what the spring has taken."""
        construction, steps, end = self.construction, self.phase.stage.steps, int(max(base.released, 0)) + 1
        leg = self.legs[end - 1]
        system = leg.system
        construction.restore(base.snapshot)
        leg.spring.amend(stress=np.zeros((1, 1, 1)))
        system.begin()
        forces = -push * leg.force
        stepper = Stepper(
            system, forces, 0 * forces, construction.model.solver, Bounds(system, forces, construction.strengths)
        )
        whole = USUAL_PUSH * math.sqrt(abs(leg.force @ system.solve_elastic(leg.force)))
        stepper.run(steps and math.ceil(steps * push / USUAL_PUSH), lambda share: None, whole)
        self.iterations, self.increments = (
            self.iterations + system.iterations,
            self.increments + stepper.progress.increments,
        )
        self.relaxed |= stepper.progress.relaxed
        if stepper.progress.load_factor < 1:
            return None
        released = base.released + push + float(leg.spring.committed["stress"].sum())
        if released > end:  # the ground stands without this leg
            construction.restore(base.snapshot)
            self._hold_back(end)
            if (
                construction.settle(self.bare, construction.blank_record(self.bare), lambda share: None).status
                != CONVERGED
            ):
                return None
            return _Closure(self._loss(), end, construction.snapshot())
        construction.move(stepper.progress.displacement)
        self._hold_back(released)
        unbalanced = (construction.external(self.bare) - self.domain.internal()) * system.free
        construction.history = replace(
            construction.history, accepted=unbalanced, greatest=max(whole, construction.history.greatest)
        )
        return _Closure(self._loss(), released, construction.snapshot())

    def _held(self, released: float) -> Array:
        return np.sum([np.clip(index + 1 - released, 0, 1) * leg.force for index, leg in enumerate(self.legs)], axis=0)

    def _share(self, released: float) -> float:
        """Of the whole force."""
        return float(1 - self._held(released) @ self.force / (self.force @ self.force))

    def _hold_back(self, released: float) -> None:
        history, share = self.construction.history, self._share(released)
        last = Unreleased(self._held(released) / (1 - share or 1), share, self.lining)
        self.construction.history = replace(history, unreleased=(*history.unreleased[:-1], last))
