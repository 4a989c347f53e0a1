"""Warnings: what an engineer must know about a model that can be solved all the same."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fem.model.definition import z_couplings
from fem.model.sequence import Phase
from fem.solvers.domain import Domain
from fem.solvers.geostatic import sum_above
from fem.solvers.loads import Forces
from fem.solvers.record import COLLAPSED, NOT_CONVERGED, Record
from fem.solvers.supports import Holds
from fem.solvers.system import in_use
from fem.solvers.water import exposed_edges, hydrostatic
from materials.duncan_wong import DuncanWong
from materials.tensors import SIZE

LOCAL_CELLS = 12
IMBALANCE = 0.01  # above what quadrature leaves in level ground
STIFFNESS_JUMP = 7  # Eur / Et at the start, above which random models scatter widely


def before_solving(domain: Domain, sequence: Sequence[Phase], loads: Sequence[Forces], holds: Holds) -> list[str]:
    warnings = []
    if domain.kinematics.components == 2:
        warnings += [
            f"{key} is inclined out of the plane, but plane_strain holds w at zero, which overstates its effect."
            for key in z_couplings(domain.model)
        ]
    for load in loads:
        acting = [phase for phase in sequence if ("loads", load.name) in phase.present]
        if lost := [phase.stage.name for phase in acting if not load.carried(phase)]:
            warnings.append(
                f"{load.key} has nothing under some of its length in stage {lost[0]!r}, and is left off there."
            )
    for phase in sequence:
        if phase.water is not None:
            edges, _, open_air = exposed_edges(domain, phase, holds.fixed(phase))
            if hydrostatic(domain, phase, *domain.mesh.nodes[domain.mesh.edges.nodes[edges[~open_air], 0]].T).any():
                warnings.append(
                    f"From stage {phase.stage.name!r} there is an opening under the water table. It is taken as dry "
                    "and sealed: the pore pressure round it stays hydrostatic, and its wall must carry that."
                )
                break
    for region in domain.mesh.regions:
        widths = np.concatenate([s.site[:: s.geometry.volumes.shape[1], SIZE] for s in domain.solids])[
            domain.cells_of([region])
        ]
        widest = min(domain.model.materials[phase.materials[region]].widest_band(domain.units) for phase in sequence)
        if widths.max() > widest:
            warnings.append(
                f"{(widths > widest).sum()} cells of {region!r} are too large for its fracture energy: a crack "
                "in one dissipates too much, and capacities are overstated. "
                f"Make them {widths.max() / widest:.2g} times smaller."
            )
    if not domain.model.supports and _hangs(domain):
        warnings.append(
            "The default supports fix only the lowest edges, and some of the underside hangs free. Give [supports]."
        )
    if sequence[-1].stage.relax is not None and sequence[-1].stage.relax < 1:
        warnings.append(f"The last stage releases only {sequence[-1].stage.relax:.0%} of the excavation force.")
    return warnings


def _hangs(domain: Domain) -> bool:
    """Whether an edge above the lowest level has no ground anywhere below it."""
    mesh = domain.mesh
    ends = mesh.nodes[mesh.edges.nodes[mesh.edges.right < 0, :2]]
    middles = ends.mean(axis=1)
    under = (ends[:, 1, 0] - ends[:, 0, 0] > mesh.tolerance) & (middles[:, 1] > mesh.nodes[:, 1].min() + mesh.tolerance)
    ground_below = sum_above(ends * [1, -1], np.full(len(ends), -1.0), middles[under] * [1, -1])
    return bool((ground_below <= mesh.tolerance).any())


def once_built(domain: Domain, phase: Phase, holds: Holds, unreleased: Sequence[tuple[np.ndarray, float]]) -> list[str]:
    stage, used = f"Stage {phase.stage.name!r}", in_use(domain.parts, domain.size)
    warnings = [
        f"{stage}: cable {name!r} has no ground to lie in, wholly or at a tied end, and carries nothing there. "
        "If it is a prop or a tie across an opening, give it a free_length of its whole length."
        for name in domain.cables.lost(phase.names("cables"))
    ]
    warnings += [
        f"{stage}: loads.{hold.name} has nothing to move along some or all of its length."
        for hold in holds.present(phase)
        if hold.moves is not None and hold.item in phase.added and not used[hold.dofs].all()
    ]
    if phase.stage.safety and (released := min((share for _, share in unreleased), default=1)) < 1:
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


def after_safety(domain: Domain, record: Record, key: str) -> list[str]:
    stage, value, name = f"Stage {record.name!r}", record.figures[key], key.replace("_", " ")
    if record.status == NOT_CONVERGED:
        return [f"{stage} did not converge: no mechanism was reached, so there is no {name}."]
    if value is None:
        return [f"{stage}: no mechanism forms up to a {name} of {record.figures[f'{key}_exceeds']:.3g}."]
    warnings = []
    if value == 0:
        warnings.append(f"{stage}: the ground collapses even at the least {name} tried, so it is given as 0.")
    elif value < 1 and "critical_kh" not in record.figures:
        warnings.append(f"{stage}: the {name} is {value:.3f}, which is under 1: the ground does not stand.")
    if record.cracking is not None:  # cracks are local by nature, and a multiplier's size is the user's choice
        return warnings if key == "factor_of_safety" or not value else []
    if not domain.mesh.quadratic:
        warnings.append(f'{stage}: linear elements overstate the {name}, often by 5 to 10%. Use element = "q8".')
    if record.mechanism is not None:
        movement = np.linalg.norm(record.mechanism.displacement, axis=1)
        moving = (
            np.concatenate([movement[block.nodes].mean(axis=1) > 0.1 for block in record.mesh.blocks]) & record.active
        )
        if 0 < moving.sum() <= LOCAL_CELLS:
            x, y = record.mesh.nodes[movement.argmax()]
            warnings.append(
                f"{stage}: the mechanism moves only {moving.sum()} cells, near ({x:.4g}, {y:.4g}). "
                "The mesh may be too coarse for it, and it may hide a deeper one: "
                "refine there, or list that region under safety.exclude."
            )
    return warnings


def after_stage(domain: Domain, record: Record, initial: bool) -> list[str]:
    stage, cables = f"Stage {record.name!r}", record.fields.structures.get("cables", {}) if record.fields else {}
    warnings = [f"{stage}: cable {name!r} has ruptured." for name, cable in cables.items() if cable["broken"].any()]
    for index, (name, material) in enumerate(domain.model.materials.items()):
        if isinstance(material, DuncanWong):
            warnings += [f"{stage}: {name} {doubt}" for doubt in _hyperbolic(domain, material, index, initial)]
    return warnings


def _hyperbolic(domain: Domain, material: DuncanWong, index: int, initial: bool) -> Iterator[str]:
    chosen = [(solid, solid.active & (solid.committed["material"] == index)) for solid in domain.solids]
    if not material.bounded:
        stress = np.concatenate([_flat(solid.committed["stress"][cells]) for solid, cells in chosen])
        beyond = material.beyond_strength(np.pad(stress, ((0, 0), (0, 6 - stress.shape[1]))))
        if beyond.any():
            x, y = np.concatenate([_flat(solid.geometry.positions[cells]) for solid, cells in chosen])[beyond].T
            yield (
                f"is beyond its Mohr-Coulomb strength at {beyond.sum()} of {len(beyond)} points, within "
                f"x = {x.min():.4g} to {x.max():.4g} and y = {y.min():.4g} to {y.max():.4g}. "
                "The hyperbola does not enforce the strength, so the real ground would move more there, or fail."
            )
    if not initial:
        return
    state = np.concatenate([_flat(solid.committed["state"][cells]) for solid, cells in chosen])
    if len(state) and (jump := np.median(material.stiffness_jump(state))) > STIFFNESS_JUMP:
        yield (
            f"starts about {jump:.0f} times as stiff in unloading as in loading. Where it does some of each, as "
            "beside an excavation, its movements are not unique, and can change by half with the steps. "
            "Check that k0 or poisson does not start it near its strength, and compare runs with other steps."
        )


def _flat(values: np.ndarray) -> np.ndarray:
    return values.reshape(-1, values.shape[-1])
