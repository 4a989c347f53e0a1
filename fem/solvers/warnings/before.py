"""Warnings that need no solution, and that `terrafem check` therefore gives too."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from elements.bands import longest_sides
from fem.model.definition import z_couplings
from fem.model.phases import Phase
from fem.solvers.discretisation.constraints import Constraints
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.loads import Forces
from meshes.geometry2d import project

STEEP = 1.001  # a slope of the underside that is past 45 degrees
SOFTER = 0.9  # a smaller fall in a modulus is no attempt at the long term
ALONG = 0.5  # the cosine over which a cable runs into a support, and not along it


def before_solving(
    domain: Domain, sequence: Sequence[Phase], loads: Sequence[Forces], constraints: Constraints
) -> list[str]:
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
    for region in domain.cut.mesh.regions:
        widest = min(domain.model.materials[phase.materials[region]].widest_band(domain.units) for phase in sequence)
        if widest == np.inf:
            continue
        widths = np.concatenate([longest_sides(solid.site) for solid in domain.solids])[domain.cells_of([region])]
        if widths.max() > widest:
            warnings.append(
                f"{(widths > widest).sum()} cells of {region!r} are too large for its fracture energy: a crack "
                "in one dissipates too much, and capacities are overstated. "
                f"Make them {widths.max() / widest:.2g} times smaller."
            )
    if not domain.model.supports:
        warnings += _overhang(domain)
    warnings += _cables_into_supports(domain, sequence[-1], constraints)
    warnings += [
        f"cables.{name} is one bar with no bond, so its force will zigzag from cell to cell, and depend on the mesh. "
        "Give it a bond."
        for name, cable in domain.model.cables.items()
        if cable.is_single and cable.bond is None and cable.free_length < cable.path_length
    ]
    warnings += _softer_swaps(domain, sequence) + _softer_beams(sequence)
    if sequence[-1].stage.relax is not None and sequence[-1].stage.relax < 1:
        warnings.append(f"The last stage releases only {sequence[-1].stage.relax:.0%} of the excavation force.")
    return warnings


def _overhang(domain: Domain) -> list[str]:
    """The default supports cannot tell steep bedrock from an overhang."""
    mesh = domain.mesh
    ends = mesh.nodes[mesh.edges.nodes[mesh.underside, :2]]
    run, rise = np.abs(ends[:, 1] - ends[:, 0]).T
    if not (rise > STEEP * run).any():
        return []
    x, y = ends[rise > STEEP * run][0].mean(axis=0)
    return [
        f"The default supports fix the whole underside, as bedrock, and it is steep near ({x:.4g}, {y:.4g}). "
        "If that is an overhang or a free face, give [supports]."
    ]


def _cables_into_supports(domain: Domain, phase: Phase, constraints: Constraints) -> Iterator[str]:
    """A roller holds a beam as a plane of symmetry would. It cannot hold a cable, which may really end there."""
    mesh = domain.mesh
    pulled = {load.cable for load in domain.model.loads.values()}
    edges = mesh.edges.nodes[mesh.on_outer_boundary, :2]
    front = np.unique(domain.origin, return_index=True)[1] if domain.kinematics.sliced else None
    held = constraints.fixed(phase)[domain.unknowns.movement(edges if front is None else front[edges], (0, 1))].all(
        axis=1
    )
    rollers = np.flatnonzero(held[:, 0] != held[:, 1])
    for name in [name for name in domain.model.cables if name not in pulled]:
        for word, place, direction in domain.cables.free_ends(name):
            near = [k for k in rollers if project(place[None], mesh.nodes[edges[k]], 2 * mesh.tolerance)[0][0]]
            if near and np.abs(direction) @ held[near[0]] > ALONG:
                yield (
                    f"cables.{name} has a free {word} on a roller, and can slide through it. "
                    f'If that is a plane of symmetry, or the cable goes on beyond it, give {word} = "ground".'
                )


def _softer_swaps(domain: Domain, sequence: Sequence[Phase]) -> list[str]:
    """A swap keeps the stress, so a softer material does not settle under the load that the old one carried."""
    warnings = []
    materials = domain.model.materials
    built = [phase for phase in sequence if not phase.stage.branches]
    for index, (before, phase) in enumerate(pairwise(built)):
        loaded = any(not earlier.stage.initial for earlier in built[: index + 1])
        softer = []
        for region in sorted(phase.names("regions") - {name for table, name in phase.added if table == "regions"}):
            old, new = materials[before.materials[region]], materials[phase.materials[region]]
            # Before any load, a swap only prepares for the stages to come, or changes the kind of stress.
            preparing = not loaded and (phase is not built[-1] or old.porous != new.porous)
            if not preparing and (np.divide(new.moduli(domain.units), old.moduli(domain.units)) < SOFTER).any():
                softer.append(repr(region))
        if softer:
            warnings.append(
                f"Stage {phase.stage.name!r} gives {' and '.join(softer)} a softer material, which by itself moves "
                "nothing: the ground keeps its stress, and does not consolidate or creep. The new stiffness acts only "
                'on later loads. For the long-term movement, give drainage = "undrained" and a stage with consolidate.'
            )
    return warnings


def _softer_beams(sequence: Sequence[Phase]) -> list[str]:
    built = [phase for phase in sequence if not phase.stage.branches]
    return [
        f"Stage {phase.stage.name!r} makes beam {name!r} softer, which by itself moves nothing: the beam keeps its "
        "forces. The new stiffness acts only on later loads. To make it shed load too, give creep = true beside it."
        for before, phase in pairwise(built)
        for name in sorted(before.names("beams") & phase.stage.beams.keys())
        if (np.divide(phase.stiffness[name], before.stiffness[name]) < SOFTER).any()
        and not phase.stage.beams[name].creep
    ]
