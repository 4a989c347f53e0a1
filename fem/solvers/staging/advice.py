"""What an engineer must know about a stage that was solved, or that failed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fem.model.sequence import Phase
from fem.solvers.discretisation.constraints import Constraints
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.system import in_use
from fem.solvers.record import COLLAPSED, Record
from materials.duncan_wong import DuncanWong

LARGE_MOVEMENT = 0.1  # of the model's height or width, whichever is less: far past small strain
TAUT = 1e-6  # the strain at which a prop's tension is more than round-off
IMBALANCE = 0.01  # above what quadrature leaves in level ground
STIFFNESS_JUMP = 7  # Eur / Et at the start, above which random models scatter widely


def once_built(
    domain: Domain, phase: Phase, constraints: Constraints, unreleased: Sequence[tuple[np.ndarray, float]]
) -> list[str]:
    stage, used = f"Stage {phase.stage.name!r}", in_use(domain.parts, domain.size)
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
    if phase.stage.branches and (released := min((share for _, share in unreleased), default=1)) < 1:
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


def failure(record: Record) -> str:
    if record.status == COLLAPSED:
        return (
            f"Stage {record.name!r} collapsed: a mechanism formed at {record.share:.1%} of its load. It has no results."
        )
    return (
        f"Stage {record.name!r} did not converge beyond {record.share:.1%} of its load, and has no results. "
        "No mechanism was shown, so this is not proof of collapse."
    )


def after_stage(domain: Domain, record: Record, initial: bool) -> list[str]:
    stage, cables = f"Stage {record.name!r}", record.fields.structures.get("cables", {}) if record.fields else {}
    warnings = [f"{stage}: cable {name!r} has ruptured." for name, cable in cables.items() if cable["broken"].any()]
    warnings += [
        f"{stage}: {table.table}.{name} has reached its capacity. It yields there, and passes the rest of its load on."
        for table in domain.structures
        for name in table.at_capacity()
    ]
    for name in domain.cables.props(record.active):
        table, tension = domain.model.cables[name], cables[name]["force"].max() if name in cables else 0.0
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
        if isinstance(material, DuncanWong):
            warnings += [f"{stage}: {name} {doubt}" for doubt in _hyperbolic(domain, material, index, initial)]
    return warnings


def _hyperbolic(domain: Domain, material: DuncanWong, index: int, initial: bool) -> Iterator[str]:
    chosen = [(solid, solid.active & (solid.committed["material"] == index)) for solid in domain.solids]
    if not material.bounded:
        stress = np.concatenate([_flat(solid.committed["stress"][cells]) for solid, cells in chosen])
        beyond = material.beyond_strength(stress)
        if beyond.any():
            x, y = np.concatenate([_flat(solid.geometry.positions[cells]) for solid, cells in chosen])[beyond, :2].T
            yield (
                f"is beyond its Mohr-Coulomb strength. That is so at {beyond.sum()} of {len(beyond)} points, within "
                f"x = {x.min():.4g} to {x.max():.4g} and y = {y.min():.4g} to {y.max():.4g}. "
                "The hyperbola does not enforce the strength, so the real ground would move more there, or fail."
            )
    if not initial:
        return
    state = np.concatenate([solid.state_of(index).ravel() for solid in domain.solids])
    if len(state) and (jump := np.median(material.stiffness_jump(state))) > STIFFNESS_JUMP:
        yield (
            f"starts about {jump:.0f} times as stiff in unloading as in loading. Where it does some of each, as "
            "beside an excavation, its movements are not unique, and can change by half with the steps. "
            "Check that k0 or poisson does not start it near its strength, and compare runs with other steps."
        )


def _flat(values: np.ndarray) -> np.ndarray:
    return values.reshape(-1, values.shape[-1])
