"""Adapting the mesh of a safety stage until the error of its factor is small, and saying how large that is."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy import ndarray as Array

from elements.part import Strengths
from fem.model.sequence import Phase, lead_up
from fem.solvers.limits.marking import Slip, coarse_at_faces
from fem.solvers.record import CONVERGED, Record
from fem.solvers.staging import safety_advice
from fem.solvers.staging.construction import Construction
from fem.solvers.staging.safety import Examination
from fem.solvers.staging.skin import deeper_mechanism, edge_slips, is_skin
from fem.solvers.staging.transfer import take_state
from fem.solvers.staging.volume_loss import advance
from fem.solvers.water.boundaries import exposed_edges
from fem.solvers.water.free_surface import NoFlowFound
from materials.reduction import Reduction
from meshes.mesh import Mesh
from meshes.refine import refine_with_parents

# The error that is aimed for by default, and the most unknowns to spend on it. Then the same for `refine`, whose aim is
# on the change in one round.
GOOD_ENOUGH, MOST_UNKNOWNS = 0.02, 40_000
SETTLED, MOST_REFINED = 0.004, 120_000
MAX_ROUNDS, MAX_LEVELS = 8, 5  # the second is the most times that one round splits the cells at a face
# The error is in proportion to the size of the cells, so halving them leaves as much as it removed. The search for a
# plateau and the part of the band that was not split add about this much, even if nothing changes.
LEAST_ERROR = 0.005
FEW_CELLS = 60  # a band of fewer is far from resolved, and is split twice in one round
SAME_BAND = 0.6  # a change measures the error only if this share of the new band lies in cells that were split for it
HIDDEN = 0.9  # a slip by hand whose factor is under this share of the one found is beyond the error of the formula
SHRINKING = 0.6  # a slip whose area falls to under this share in each of two rounds has no size of its own


def examine(construction: Construction, phase: Phase, report: Callable[[float], None]) -> Record:
    """Run a safety stage by continuation, and leave the construction as it was."""
    with construction.branch():
        return _Adaptation(construction, phase, report).run()


class _Adaptation:
    def __init__(self, construction: Construction, phase: Phase, report: Callable[[float], None]) -> None:
        assert phase.stage.safety is not None
        self.phase, self.safety, self.report = phase, phase.stage.safety, report
        self.first = Examination(construction, phase, self._progress)
        self.rounds: list[Record] = []
        self.unknowns: list[int] = []

    def _progress(self, share: float) -> None:
        """Each round takes half of what is left."""
        self.report(share if self.safety.adapt is False else 1 - (2 - share) / 2 ** (len(self.rounds) + 1))

    def run(self) -> Record:
        safety, last = self.safety, self.first
        record = last.from_stage()
        record.figures["mesh_error"] = None
        if not last.built:
            return record
        key, change, error, chasing = last.key, None, None, False
        # The peak of softening ground is too noisy to show an error of 2%, so it is adapted only on request.
        sliced = last.construction.domain.kinematics.sliced
        wanted = safety.refine or (not (last.softened or sliced) if safety.adapt is None else safety.adapt)
        if wanted and record.figures[key] and record.mechanism is not None:
            self.rounds, self.unknowns = [record], [last.construction.domain.size]
            while len(self.rounds) <= MAX_ROUNDS and (finer := self._next(last)) is not None:
                last, record, same_band = finer
                ratios = [
                    record.figures[k] / self.rounds[-1].figures[k] - 1
                    for k in (key, f"{key}_associated")
                    if record.figures[k] and self.rounds[-1].figures[k]
                ]
                change, error = ratios[0], max(map(abs, ratios)) + LEAST_ERROR
                self.rounds.append(record)
                self.unknowns.append(last.construction.domain.size)
                done = abs(change) < SETTLED and len(self.rounds) > 2 if safety.refine else error < GOOD_ENOUGH
                chasing = self._chasing()
                if (done and same_band) or (chasing and not safety.refine):
                    break
            record = self._combined(change, error)
        record.warnings += safety_advice.after_safety(last.construction.domain, record, key)
        record.warnings += safety_advice.without_capacity(last.construction.domain, record, self.first.staged_forces)
        if not wanted and safety.adapt is None and record.figures[key]:
            record.warnings.append((safety_advice.in_slice if sliced else safety_advice.not_adapted)(record, key))
        if self.rounds:
            record.warnings += safety_advice.mesh_error(record, key, GOOD_ENOUGH, SETTLED if safety.refine else None)
            if chasing or is_skin(last.construction.domain, record):
                record.deeper = deeper_mechanism(self.first, record)
                record.figures[f"deeper_{key}"] = record.deeper and record.deeper.figures[key]
                record.warnings.append(safety_advice.skin(record, key, chasing, last.construction.domain.units.length))
            elif not safety.load:
                edge = min(edge_slips(self.first.construction.domain, self.phase), default=None)
                if edge and edge[0] < HIDDEN * (record.figures[f"{key}_associated"] or 0):
                    record.warnings.append(safety_advice.edge_slip(record, *edge))
        return record

    def _chasing(self) -> bool:
        areas = [Slip.of(each.mesh, each.active, each.mechanism).area for each in self.rounds[-3:] if each.mechanism]
        return len(areas) == 3 and all(new < SHRINKING * old for old, new in pairwise(areas))

    def _next(self, last: Examination) -> tuple[Examination, Record, bool] | None:
        """The stage on a finer mesh, and whether its band is the one that was split. None if it gives no result."""
        coarse, marked = last.construction, last.bands
        mesh, parents = self._finer_mesh(coarse, marked)
        if len(mesh.nodes) * coarse.domain.kinematics.components > (
            MOST_REFINED if self.safety.refine else MOST_UNKNOWNS
        ):
            return None
        # Lost strength and a force that is held back come from the history, so such a model is built again. So is
        # one that finds no limit from the coarse mesh's state, but only for a first estimate of its error: it is slow.
        ways = (True, False) if len(self.rounds) == 1 else (True,)
        for carried in (False,) if last.system.can_soften or coarse.history.unreleased else ways:
            finer = Examination(Construction(coarse.model, mesh), self.phase, self._progress)
            try:
                record = self._carried(finer, last, parents) if carried else self._rebuilt(finer, last)
            except NoFlowFound:
                return None
            if record is not None and record.figures[finer.key] and record.mechanism is not None:
                return finer, record, bool(not finer.band.any() or marked[parents][finer.band].mean() >= SAME_BAND)
        return None

    def _carried(self, finer: Examination, last: Examination, parents: Array) -> Record:
        t = last.return_to_limit()
        take_state(finer.construction, last.construction, parents, finer.start)
        return finer.from_near(t)

    def _rebuilt(self, finer: Examination, last: Examination) -> Record | None:
        fine = finer.construction
        if not (last.system.can_soften or fine.domain.waters):
            fine.reduce(Strengths(Reduction(flow="associated")))  # the quickest flow rule serves
        earlier = lead_up(fine.phases, self.phase)
        built = (advance(fine, each, lambda share: None).status == CONVERGED or each is earlier[-1] for each in earlier)
        return finer.from_stage() if all(built) else None

    def _finer_mesh(self, coarse: Construction, marked: Array) -> tuple[Mesh, Array]:
        """Split the marked cells, and those at a yielding face as often as they need."""
        domain = coarse.domain
        edges = exposed_edges(domain, self.phase, coarse.constraints.fixed(self.phase))[0]
        active, mesh, parents = domain.active_cells(self.phase), domain.mesh, np.arange(domain.mesh.cell_count)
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
            edges, parents = mesh.edges_named(""), parents[within]
            mesh = replace(mesh, lines={name: pairs for name, pairs in mesh.lines.items() if name})
        return mesh, parents

    def _combined(self, change: float | None, error: float | None) -> Record:
        """The last round's record, with the effort of them all."""
        first, record, key = self.rounds[0], self.rounds[-1], self.first.key
        history = [
            {"dofs": size, key: each.figures[key], f"{key}_associated": each.figures[f"{key}_associated"]}
            for size, each in zip(self.unknowns, self.rounds, strict=True)
        ]
        figures = (
            first.figures | record.figures | {"mesh_error": error, "refinement_change": change, "refinement": history}
        )
        figures["dynamic_relaxation"] = any(each.figures["dynamic_relaxation"] for each in self.rounds)
        iterations, increments = (
            sum(getattr(each, key) for each in self.rounds) for key in ("iterations", "increments")
        )
        notes = list(dict.fromkeys([*first.warnings, *record.warnings]))
        effort: dict[str, Any] = dict(iterations=iterations, increments=increments)
        return replace(record, figures=figures, warnings=notes, flow_net=first.flow_net, **effort)
