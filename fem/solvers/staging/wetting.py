"""What a stage's change of water or of material does to the ground, before any load is applied."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fem.model.definition import Definition
from fem.model.phases import Phase
from fem.solvers.record import NOT_CONVERGED, Record
from fem.solvers.warnings import water as water_warnings
from fem.solvers.water.free_surface import BALANCED
from fem.solvers.water.outflow import Worst, exit_gradient, flow_net, heave_factor, seepage_result
from fem.solvers.water.pressure import Groundwater


def place(water: Groundwater, before: Phase | None, phase: Phase) -> None:
    """Make the parts those of a phase. Ground that stays keeps its total stress.

    So its effective stress takes up any change of pore pressure that a new material brings. A change of the water is a
    load, which undrained ground meets with an equal and opposite excess pressure.
    """
    domain = water.domain
    if before is None or (phase.materials == before.materials and not domain.waters):
        domain.place(phase)
        water.saturate(phase)
        return
    old = water.pore_pressures(before)
    trapped = [part.excess for part in domain.waters] or [0 * block for block in old]
    domain.place(phase)
    water.saturate(phase)
    stayed = domain.cells_of({name for table, name in phase.present - phase.added if table == "regions"})
    swapped = water.pore_pressures(before)
    total_stress = ~domain.porous_cells(phase)
    for index, (solid, span) in enumerate(zip(domain.solids, domain.cut.mesh.spans, strict=True)):
        change = swapped[index] - old[index] - trapped[index] * total_stress[span, None]
        if phase.materials != before.materials:
            solid.add_stress(solid.isotropic(change * stayed[span, None]))
    if not phase.stage.duration:  # over a duration, the ramped load itself brings the excess pressure
        rows = zip(domain.waters, domain.cut.mesh.spans, swapped, water.pore_pressures(phase), strict=False)
        for part, span, was, now in rows:
            part.set_excess(part.excess - (now - was) * stayed[span, None])


def new_drains(model: Definition, earlier: Sequence[Phase], phase: Phase) -> list[str]:
    """The drains that no water has flowed to before a stage."""
    flowing = [each for each in earlier if each.stage.timed or each.water.steady]
    working = flowing[-1].names("water_boundaries") if flowing else set()
    return sorted(name for name in phase.names("water_boundaries") - working if model.water_boundaries[name].drain)


def describe_flow(water: Groundwater, phase: Phase, record: Record) -> None:
    """Put any steady flow, and its risk of piping, in a stage's record. It may raise NoFlowFound."""
    if not phase.water.steady:
        return
    (seepage := water.seepage(phase)).solve()
    gradient = exit_gradient(water, phase)
    record.flow_net = flow_net(seepage)
    record.seepage = seepage_result(seepage, gradient)
    record.water_balance = seepage.flow.balance
    record.warnings += water_warnings.after_seepage(record.name, seepage, gradient)


def require_balance(record: Record, balance: float) -> None:
    """Fail a stage whose consolidation has lost or made water."""
    record.water_balance = float(np.maximum(balance, record.water_balance or 0.0))
    if not balance <= BALANCED:
        record.status = NOT_CONVERGED
        record.warnings.append(water_warnings.unbalanced(record.name, balance))


def describe_heave(water: Groundwater, phase: Phase, record: Record) -> None:
    """Put the risk of heave in a stage's record, with the excess pressures as they stand."""
    if phase.water.steady or phase.water.regions:
        factor = min(filter(None, _heave_factors(water, phase)), default=None, key=lambda worst: worst.value)
        record.heave_factor = np.inf if factor is None else factor.value
        record.warnings += [each for each in water_warnings.heave(record.name, factor) if each not in record.warnings]


def _heave_factors(water: Groundwater, phase: Phase) -> Iterator[Worst | None]:
    for section in water.sections():
        if section is not water:
            section.domain.place(phase)
        yield heave_factor(section, phase)
