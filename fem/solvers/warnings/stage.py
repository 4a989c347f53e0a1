"""What an engineer must know about a stage that was solved, or that failed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fem.model.phases import Phase
from fem.solvers.discretisation.constraints import Constraints
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.system import in_use
from fem.solvers.limits.load_edges import Crumb
from fem.solvers.limits.marking import Slip
from fem.solvers.record import COLLAPSED, Record
from materials.material import Sample
from meshes.geometry2d import place

LARGE_MOVEMENT = 0.1  # of the model's height or width, whichever is less: far past small strain
TAUT = 1e-6  # the strain at which a prop's tension is more than round-off
IMBALANCE = 0.01  # above what quadrature leaves in level ground
FEW_CELLS = 12  # a mechanism of no more cells than this is too coarse to trust
RISING = 0.3  # of a mechanism's greatest movement: a slab that goes up by more is lifting off
AFTER_COLLAPSE = "The plot 'mechanism' shows it, and a safety stage straight after this one gives its factor."
NO_MECHANISM = (
    "No mechanism was shown, so this is not proof of collapse. A safety stage straight after it says how near that is."
)


def once_built(domain: Domain, phase: Phase, constraints: Constraints, released: float) -> list[str]:
    """`released` is the least fraction of any excavation's force that has been let go."""
    stage = f"Stage {phase.stage.name!r}"
    used = in_use(domain.parts, domain.size)
    warnings = [
        f"{stage}: cable {name!r} has no ground to lie in, wholly or at a tied end, and carries nothing there. "
        "Check that its ends lie on what they name, and that its ground is not dug away. "
        "A prop or a tie across an opening needs a free_length of its whole length."
        for name in domain.cables.lost(phase.names("cables"))
    ]
    warnings += [
        f"{stage}: loads.{constraint.name} has nothing to move along some or all of its length."
        for constraint in constraints.present(phase)
        if constraint.moves is not None and constraint.item in phase.added and not used[constraint.dofs].all()
    ]
    if phase.stage.branches and released < 1:
        warnings.append(
            f"{stage} leans on the {1 - released:.0%} of the excavation force that is still held back. Give it "
            "relax = 1 to do without."
        )
    return warnings


def at_rest(stage: str, imbalance: float, yielding: bool) -> list[str]:
    warnings = []
    if imbalance > IMBALANCE:
        warnings.append(
            f"Stage {stage!r}: the K0 stresses were out of balance by {imbalance:.0%} of the nodal weights, "
            "as they are where a side is unsupported or the ground is not level. "
            'That was solved, so the stresses differ from K0; initial = "gravity" may suit better.'
        )
    if yielding:
        warnings.append(f"Stage {stage!r}: k0 puts some ground beyond its strength, and its stress was brought back.")
    return warnings


def failure(domain: Domain, record: Record) -> str:
    if record.status == COLLAPSED:
        return (
            f"Stage {record.name!r} collapsed: a mechanism formed at {record.carried:.1%} of its load. "
            f"It has no results. {mechanism(domain, record)} {AFTER_COLLAPSE}"
        )
    return (
        f"Stage {record.name!r} did not converge beyond {record.carried:.1%} of its load, and has no results. "
        f"{NO_MECHANISM}"
    )


def mechanism(domain: Domain, record: Record, lifted: bool = False) -> str:
    """Where a record's mechanism is, how large it is, and what would help. It may be known that water `lifted` it."""
    assert record.mechanism is not None
    moving = Slip.of(record.mesh, record.active, record.mechanism).cells.sum()
    slabs = [f"beams.{name}" for name, rise in record.mechanism.slab_rise.items() if rise > RISING]
    if slabs and (lifted or not moving):
        remedy = f"The slab {' and '.join(slabs)} lifts off the ground. Give it more weight, anchors or a drain."
    elif not moving:
        remedy = "Check the capacities, the bonds and the supports of the structures."
    elif moving <= min(FEW_CELLS, record.active.sum() / 10):
        remedy = "So small a slip may be local: look there for a point load, or a steep face with no cohesion."
    else:
        remedy = "Support that ground, or give it a flatter slope, less load or less water."
    return f"{extent(domain, record)} {remedy}"


def extent(domain: Domain, record: Record) -> str:
    assert record.mechanism is not None
    slip = Slip.of(record.mesh, record.active, record.mechanism)
    length = domain.units.length
    if not slip.cells.any():
        return "The ground hardly moves: a structure gives way, slides or pulls out."
    (left, low) = slip.corners[:, :2].min(axis=0)
    (right, high) = slip.corners[:, :2].max(axis=0)
    return (
        f"The ground that moves is {right - left:.3g} {length} wide and {high - low:.3g} {length} high, from "
        f"x = {left:.4g} to {right:.4g} and y = {low:.4g} to {high:.4g}. It moves most near {slip.where}."
    )


def crumbs(stage: str, held: Sequence[Crumb], length: str) -> list[str]:
    """The largest at each load."""
    largest = {crumb.edge.load: crumb for crumb in sorted(held, key=lambda crumb: crumb.length)}
    return [
        f"Stage {stage!r}: a crumb of ground slips at the edge of loads.{name}. It is {crumb.length:.2g} {length} wide "
        f"and {crumb.depth:.2g} {length} deep, near {place(crumb.edge.place)}. The load as a whole stands, so that "
        "ground was kept elastic and the stage went on. If the load is a footing, model it as a beam at its true depth."
        for name, crumb in largest.items()
    ]


def after_stage(domain: Domain, record: Record, initial: bool) -> list[str]:
    stage = f"Stage {record.name!r}"
    cables = record.fields.structures.get("cables", {}) if record.fields else {}
    warnings = [f"{stage}: cable {name!r} has ruptured." for name, cable in cables.items() if cable["broken"].any()]
    warnings += [
        f"{stage}: {table.table}.{name} has reached its capacity. It yields there, and passes the rest of its load on."
        for table in domain.structures
        for name in table.at_capacity()
    ]
    for name in domain.cables.props(record.active):
        table = domain.model.cables[name]
        tension = cables[name]["force"].max() if name in cables else 0.0
        if tension > TAUT * table.young * table.area:
            warnings.append(
                f"{stage}: prop {name!r} is in tension. It pulls with {tension:.4g} {domain.units.force}, where a real "
                "prop would come loose. To jack a prop, give preload, not pretension. "
                "For a tie, give tension_only = true."
            )
    if record.fields is not None:
        slips = [np.abs(cable["slip"]).max() for cable in cables.values()]
        largest = max([np.linalg.norm(record.fields.displacement, axis=1).max(), *slips])
        if largest > LARGE_MOVEMENT * np.ptp(domain.mesh.nodes, axis=0).min():
            warnings.append(
                f"{stage}: the movement is too large for a theory of small strains. It reaches {largest:.3g} "
                f"{domain.units.length}, so take it as a failure, and not as a prediction."
            )
    for index, (name, material) in enumerate(domain.model.materials.items()):
        samples = [solid.sample_of(index) for solid in domain.solids]
        points = Sample(*map(np.concatenate, zip(*samples, strict=True)))
        if len(points.stress):
            warnings += [f"{stage}: {name} {doubt}" for doubt in material.doubts_about(points, initial)]
    return warnings
