"""A side branch with partial factors: its verdict, its margin, and the design forces of the structures.

The margin is the factor of safety that is left with the design loads and strengths. It is found as a safety stage
finds its factor, and the check passes if it is at least 1.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from numpy import ndarray as Array

from elements.part import Strengths
from fem.model.definition import STRUCTURES
from fem.model.phases import Phase
from fem.model.tables.stages import Safety
from fem.solvers.limits.load_edges import Crumb, crumb_of
from fem.solvers.limits.marking import Slip
from fem.solvers.outcomes import DesignResult
from fem.solvers.record import COLLAPSED, CONVERGED, Fields, Record
from fem.solvers.safety.adaptation import Adaptation
from fem.solvers.safety.search import design_reduction
from fem.solvers.staging.construction import MOST_CRUMBS, Construction
from fem.solvers.warnings import design as design_warnings
from fem.solvers.warnings import stage as stage_warnings
from fem.solvers.warnings import water as water_warnings

Report = Callable[[float], None]
SLIGHT = 0.02  # of a mechanism's area: so little held ground cannot have made its factor
SEARCHING = 0.7  # for the progress bar: the fraction of the stage that its margin takes


@dataclass(frozen=True)
class _Margin:
    record: Record  # of the search, as a safety stage would give it
    movement: Array | None  # up to its limit, where the undrained strength depends on that
    crumbs: list[Crumb]  # that were held for it
    held_area: float  # of all the ground that was kept elastic

    @property
    def value(self) -> float | None:
        return self.record.limits.value

    @property
    def made_by_holding(self) -> bool:
        """Whether the mechanism is so small that the ground which was kept elastic may have decided it."""
        record = self.record
        if record.mechanism is None:
            return False
        return self.held_area > SLIGHT * Slip.of(record.mesh, record.active, record.mechanism).area

    @property
    def fails(self) -> bool:
        return self.value is not None and self.value < 1

    @property
    def in_doubt(self) -> bool:
        """Whether it fails, or might on a finer mesh."""
        return self.value is not None and self.value < 1 + design_warnings.possible_error(self.record)

    @property
    def surely_fails(self) -> bool:
        """Whether the ground would fail with any dilation."""
        upper = self.record.limits.associated.value
        return self.fails and upper is not None and upper < 1


def design_stage(construction: Construction, phase: Phase, report: Report) -> Record:
    design, domain = phase.stage.design, construction.domain
    assert design is not None
    with construction.branch():
        margin = _margin(construction, phase, lambda fraction: report(SEARCHING * fraction))
        if margin is not None and margin.surely_fails:
            record = _without_forces(margin.record)
        else:
            record = _with_forces(
                construction, phase, margin, lambda fraction: report(SEARCHING + (1 - SEARCHING) * fraction)
            )
    record.design = DesignResult(design.factors)
    if margin is not None:
        record = _judged(construction, record, margin)
    elif record.status == COLLAPSED:
        record.warnings.append(design_warnings.collapsed(record.name))
    if design_reduction(design).on(undrained=True, spared=False).enforced:
        record.warnings += water_warnings.undrained_strength(domain, phase)
    if record.fields is not None:
        record.fields = _factored(record.fields, design.effects)
    return record


def _margin(construction: Construction, phase: Phase, report: Report) -> _Margin | None:
    """None if nothing has a strength to reduce. It leaves held any crumb that would otherwise fail the check."""
    domain = construction.domain
    if not any(design_warnings.strengths_in(domain, phase)):
        return None
    searching = replace(phase, stage=phase.stage.model_copy(update={"safety": Safety()}))
    factor = design_reduction(phase.stage.design).factor
    crumbs = list[Crumb]()

    def is_failing_crumb(record: Record) -> bool:
        return (record.limits.value or 0.0) < 1 and crumb_of(domain, phase, record, factor) is not None

    while True:
        held_area = float(domain.cut.mesh.areas[domain.held].sum()) if domain.held.any() else 0.0
        with construction.branch():
            adaptation = Adaptation(construction, searching, report)
            margin = _Margin(adaptation.run(is_failing_crumb), adaptation.first.movement, crumbs, held_area)
        if not margin.in_doubt or len(crumbs) == MOST_CRUMBS:
            return margin
        if (crumb := construction.hold_crumb(phase, margin.record, factor)) is None:
            return margin
        crumbs.append(crumb)


def _with_forces(construction: Construction, phase: Phase, margin: _Margin | None, report: Report) -> Record:
    """The ground sheds what its design strength cannot carry, as the loads rise to their design values."""
    record = construction.prepare(phase)
    construction.domain.hold_strengths(None if margin is None else margin.movement)
    construction.reduce(Strengths(design_reduction(phase.stage.design)))
    construction.shed_excess_stress(phase)
    return construction.settle(phase, record, report)


def _without_forces(searched: Record) -> Record:
    return replace(searched, safety=None, fields=None, curve=None, cracking=None)


def _judged(construction: Construction, record: Record, margin: _Margin) -> Record:
    assert record.design is not None
    domain, searched = construction.domain, margin.record
    if margin.fails or not margin.made_by_holding:
        record.design = replace(record.design, margin=margin.value, mesh_error=searched.limits.mesh_error)
    if margin.fails:
        if record.fields is None and searched.mechanism is not None:
            record = replace(_without_forces(searched), design=record.design)
        record.status = COLLAPSED
        record.carried = margin.value or 0.0
        record.warnings.append(design_warnings.failed(domain, searched, has_forces=record.fields is not None))
    elif record.status == COLLAPSED:
        record.warnings.append(design_warnings.collapsed(record.name))
    elif record.status == CONVERGED:
        record.warnings += stage_warnings.crumbs(record.name, margin.crumbs, domain.units.length)
        record.warnings += design_warnings.narrow_pass(searched)
    return record


def _factored(fields: Fields, effects: float) -> Fields:
    def factored(table: str, values: dict[str, Array]) -> dict[str, Array]:
        return values | {key: effects * values[key] for key in STRUCTURES[table].forces if key in values}

    structures = {
        table: {name: factored(table, values) for name, values in group.items()}
        for table, group in fields.structures.items()
    }
    reactions = {name: effects * force for name, force in fields.reactions.items()}
    return replace(fields, structures=structures, reactions=reactions)
