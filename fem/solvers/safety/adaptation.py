"""Adapting the mesh of a safety stage until the error of its factor is small, and saying how large that is."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy import ndarray as Array

from elements.part import Strengths
from fem.model.phases import Phase, lead_up
from fem.solvers.limits.load_edges import weakest_hidden_slip
from fem.solvers.limits.marking import coarse_at_faces
from fem.solvers.outcomes import MeshRound
from fem.solvers.record import CONVERGED, Record
from fem.solvers.safety.analysis import SafetyAnalysis
from fem.solvers.safety.local_slips import deeper_mechanism, shrinks
from fem.solvers.safety.transfer import take_state
from fem.solvers.staging.construction import Construction
from fem.solvers.staging.volume_loss import advance
from fem.solvers.warnings import safety as safety_warnings
from fem.solvers.water.boundaries import exposed_edges
from fem.solvers.water.free_surface import NoFlowFound
from materials.reduction import Reduction
from meshes.mesh import Mesh
from meshes.modify.refine import refine_with_parents

GOOD_ENOUGH = 0.02  # the error that is aimed for by default
MOST_UNKNOWNS = 40_000  # that are spent on it
SETTLED = 0.004  # with `refine`, the change in one round that is aimed for
MOST_REFINED = 120_000  # the unknowns that are spent on that
MAX_ROUNDS = 8
MAX_LEVELS = 5  # the most times that one round splits the cells at a face
# The error is in proportion to the size of the cells, so halving them leaves as much as it removed. The search for a
# plateau and the part of the band that was not split add about this much, even if nothing changes.
LEAST_ERROR = 0.005
FEW_CELLS = 60  # a band of fewer is far from resolved, and is split twice in one round
SAME_BAND = (
    0.6  # a change measures the error only if this fraction of the new band lies in cells that were split for it
)
HIDDEN = 0.9  # a slip by hand whose factor is under this fraction of the one found is beyond the error of the formula
CLEAR = 4  # a design check needs no finer mesh once its margin is so many times its error from 1


def examine(construction: Construction, phase: Phase, report: Callable[[float], None]) -> Record:
    """Run a safety stage by continuation, and leave the construction as it was."""
    with construction.branch():
        construction.hold({})  # the factor is that of the real ground, crumbs and all
        adaptation = Adaptation(construction, phase, report)
        record = adaptation.run()
        if adaptation.first.built:
            adaptation.warn(record)
        return record


class Adaptation:
    """`rounds` has the record of each mesh, and is empty if the mesh was not adapted."""

    def __init__(self, construction: Construction, phase: Phase, report: Callable[[float], None]) -> None:
        assert phase.stage.safety is not None
        self.phase = phase
        self.safety = phase.stage.safety
        self.report = report
        self.first = self.last = SafetyAnalysis(construction, phase, self._progress)
        self.rounds: list[Record] = []
        self.unknowns: list[int] = []

    def _progress(self, fraction: float) -> None:
        """Each round takes half of what is left."""
        self.report(fraction if self.safety.adapt is False else 1 - (2 - fraction) / 2 ** (len(self.rounds) + 1))

    @property
    def wanted(self) -> bool:
        """The peak of softening ground is too noisy to show an error of 2%, so it is adapted only on request."""
        if self.safety.refine or self.safety.adapt is not None:
            return bool(self.safety.refine or self.safety.adapt)
        return not (self.first.softened or self.first.construction.domain.kinematics.sliced)

    @property
    def local(self) -> bool:
        """Whether the slip has shrunk with the cells in each of the last two rounds."""
        return len(self.rounds) > 2 and shrinks(self.rounds[-3:])

    def run(self, enough: Callable[[Record], bool] = lambda record: False) -> Record:
        """It stops early at a record that is `enough`."""
        record = self.first.from_stage()
        if not (self.first.built and self.wanted and record.limits.value and record.mechanism is not None):
            return record
        self.rounds = [record]
        self.unknowns = [self.first.construction.domain.size]
        while len(self.rounds) <= MAX_ROUNDS and not enough(record) and (finer := self._next(self.last)) is not None:
            self.last, record, same_band = finer
            self.rounds.append(record)
            self.unknowns.append(self.last.construction.domain.size)
            if self._finished(same_band):
                break
        return self._combined()

    def _change_and_error(self) -> tuple[float, float]:
        """The relative change of the factor in the last round, and the error that is left in either factor."""
        before, after = (record.limits for record in self.rounds[-2:])
        pairs = [(before.value, after.value)]
        if not self.phase.stage.design:
            pairs.append((before.associated.value, after.associated.value))
        changes = [fine / coarse - 1 for coarse, fine in pairs if coarse and fine]
        return changes[0], max(map(abs, changes)) + LEAST_ERROR

    def _finished(self, same_band: bool) -> bool:
        change, error = self._change_and_error()
        if self.safety.refine:
            return same_band and abs(change) < SETTLED and len(self.rounds) > 2
        if self.local:
            return True
        if self.phase.stage.design:
            margin = self.rounds[-1].limits.value or 0.0
            clear = abs(margin - 1) > CLEAR * error * margin
            return same_band and (clear or error < GOOD_ENOUGH)
        # A slip that has shrunk once is given another round, to show whether it has a size of its own.
        return same_band and error < GOOD_ENOUGH and not shrinks(self.rounds[-2:])

    def warn(self, record: Record) -> None:
        """Add what an engineer must know about a safety stage, and look behind a local slip."""
        safety, domain = self.safety, self.last.construction.domain
        record.warnings += safety_warnings.after_safety(domain, record)
        record.warnings += safety_warnings.without_capacity(domain, record, self.first.staged_forces)
        if not self.wanted and safety.adapt is None and record.limits.value:
            one_mesh = safety_warnings.in_slice if domain.kinematics.sliced else safety_warnings.not_adapted
            record.warnings.append(one_mesh(record))
        if not self.rounds:
            return
        if self.local:
            record.deeper = deeper_mechanism(self.first, record)
            record.safety = replace(record.limits, local=True)
        record.warnings += safety_warnings.mesh_error(record, GOOD_ENOUGH, SETTLED if safety.refine else None)
        if self.local:
            record.warnings.append(safety_warnings.local_slip(record, domain.units.length))
        elif not safety.load:
            first = self.first.construction.domain
            hidden = weakest_hidden_slip(first, self.phase, first.cells_of(safety.exclude))
            if hidden and hidden[0] < HIDDEN * (record.limits.associated.value or 0):
                record.warnings.append(safety_warnings.edge_slip(record, *hidden))

    def _next(self, last: SafetyAnalysis) -> tuple[SafetyAnalysis, Record, bool] | None:
        """The stage on a finer mesh, and whether its band is the one that was split. None if it gives no result."""
        coarse, marked = last.construction, last.bands
        mesh, parents = self._finer_mesh(coarse, marked)
        if len(mesh.nodes) * coarse.domain.kinematics.components > (
            MOST_REFINED if self.safety.refine else MOST_UNKNOWNS
        ):
            return None
        # Lost strength and a force that is held back come from the history, so such a model is built again. So is
        # one that finds no limit from the coarse mesh's state, but only for a first estimate of its error: it is slow.
        if last.search.system.can_soften or coarse.history.unreleased:
            ways = [self._rebuilt]
        elif len(self.rounds) == 1:
            ways = [self._carried, self._rebuilt]
        else:
            ways = [self._carried]
        for solve in ways:
            finer = SafetyAnalysis(Construction(coarse.model, mesh), self.phase, self._progress)
            try:
                record = solve(finer, last, parents)
            except NoFlowFound:
                return None
            if record is not None and record.limits.value and record.mechanism is not None:
                return finer, record, bool(not finer.band.any() or marked[parents][finer.band].mean() >= SAME_BAND)
        return None

    def _carried(self, finer: SafetyAnalysis, last: SafetyAnalysis, parents: Array) -> Record | None:
        t = last.return_to_limit()
        take_state(finer.construction, last.construction, parents, finer.start)
        return finer.from_near(t)

    def _rebuilt(self, finer: SafetyAnalysis, last: SafetyAnalysis, parents: Array) -> Record | None:
        fine = finer.construction
        if not (last.search.system.can_soften or fine.domain.waters):
            fine.reduce(Strengths(Reduction(flow="associated")))  # the quickest flow rule serves
        earlier = lead_up(fine.phases, self.phase)
        built = (
            advance(fine, each, lambda fraction: None).status == CONVERGED or each is earlier[-1] for each in earlier
        )
        if not all(built):
            return None
        fine.hold({name: cells[parents] for name, cells in last.construction.history.held.items()})
        return finer.from_stage()

    def _finer_mesh(self, coarse: Construction, marked: Array) -> tuple[Mesh, Array]:
        """Split the marked cells, and those at a yielding face as often as they need."""
        domain = coarse.domain
        edges = exposed_edges(domain, self.phase, coarse.constraints.fixed(self.phase))[0]
        active = domain.active_cells(self.phase)
        mesh = domain.mesh
        parents = np.arange(domain.mesh.cell_count)
        yielded = np.concatenate([solid.committed["yielded"].any(axis=1) for solid in domain.solids])
        levels = 2 if marked.sum() < FEW_CELLS else 1
        for level in range(MAX_LEVELS):
            split = coarse_at_faces(mesh, edges, active[parents], yielded[parents]) | (
                marked[parents] & (level < levels)
            )
            if level and not split.any():
                break
            surface = mesh.edges.nodes[edges]
            lined = replace(mesh, lines={**mesh.lines, "": surface[:, :2]})
            mesh, within = refine_with_parents(lined, split)
            edges = mesh.edges_named("")
            parents = parents[within]
            mesh = replace(mesh, lines={name: pairs for name, pairs in mesh.lines.items() if name})
        return mesh, parents

    def _combined(self) -> Record:
        """The last round's record, with the effort of them all."""
        first, last = self.rounds[0], self.rounds[-1]
        change, error = self._change_and_error() if len(self.rounds) > 1 else (None, None)
        rounds = tuple(
            MeshRound(size, each.limits.value, each.limits.associated.value)
            for size, each in zip(self.unknowns, self.rounds, strict=True)
        )
        return replace(
            last,
            safety=replace(last.limits, mesh_error=error, last_change=change, rounds=rounds),
            warnings=list(dict.fromkeys([*first.warnings, *last.warnings])),
            iterations=sum(each.iterations for each in self.rounds),
            increments=sum(each.increments for each in self.rounds),
            dynamic_relaxation=any(each.dynamic_relaxation for each in self.rounds),
            # A finer mesh is not always taken through the stage's own changes, so these are the first mesh's.
            time=first.time,
            initial_imbalance=first.initial_imbalance,
            seepage=first.seepage,
            flow_net=first.flow_net,
            water_balance=first.water_balance,
            heave_factor=first.heave_factor,
        )
