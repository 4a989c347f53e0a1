"""What an engineer must know about the water: refusals and warnings before solving, and warnings after."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.probes import Probes
from fem.solvers.record import COLLAPSED, Record
from fem.solvers.warnings import stage as stage_warnings
from fem.solvers.water.boundaries import WALLS, Outline, boundaries_in, exposed_edges, wall_edges
from fem.solvers.water.outflow import Worst
from fem.solvers.water.outlets import dead_ends, drainage_outline, sealed_cells
from fem.solvers.water.pressure import Groundwater
from fem.solvers.water.seepage import Seepage
from meshes.geometry2d import place, project

STEP = 5  # a stretch of the table that is steeper than this is a step
PROBES = 40  # down a step, to find whether walls cover it
PIPING = 2.0  # the least factor on the exit gradient that passes without a warning
HEAVE = 1.5  # the same for the weight of a column of ground
ROUGH_FLOW = 0.01  # an error of the discharge that is worth a warning
TILTED = 0.01  # of the model's height: free water that is deeper, and whose level falls by more, earns a warning
OFF_TABLE = 1e-3  # of the model's height: a head that is nearer to the table agrees with it


def before_solving(water: Groundwater, sequence: Sequence[Phase]) -> list[str]:
    """Each kind of warning is given for the first stage that earns it."""
    found: dict[str, str] = {}
    checks = _still, _tilted_pool, _flowing, _timed, _dead_end
    for phase in sequence:
        for kind, message in chain(*(check(water, phase) for check in checks)):
            found.setdefault(kind, f"Stage {phase.stage.name!r}: {message}")
    return [
        *found.values(),
        *_sealed_opening(water, sequence),
        *_undrained(water.domain, sequence),
        *_idle(water.domain, sequence),
    ]


def _sealed_opening(water: Groundwater, sequence: Sequence[Phase]) -> Iterator[str]:
    """An opening that is lined in the end is meant to be sealed."""
    domain, mesh = water.domain, water.domain.mesh
    phase = [each for each in sequence if not each.stage.branches or each is sequence[0]][-1]
    if not phase.water.table or phase.water.steady:
        return
    edges, sides, open_air = exposed_edges(domain, phase, water.constraints.fixed(phase))
    behind = np.where(sides > 0, mesh.edges.left[edges], mesh.edges.right[edges])
    drained = domain.porous_cells(phase) & ~domain.cells_of_undrained_material(phase)
    bare = ~open_air & ~np.isin(edges, wall_edges(domain, phase)) & drained[behind]
    places = mesh.nodes[mesh.edges.nodes[edges[bare], :2]]
    if (water.under_table(phase, behind[bare], places) > mesh.tolerance).any():
        yield (
            f"Stage {phase.stage.name!r} ends with an unlined opening under the water table. It is taken as dry and "
            'sealed, so the pore pressure round it stays hydrostatic. Line it, or give flow = "steady" to let it drain.'
        )


def _porous(domain: Domain, phase: Phase) -> Array:
    porous = np.array([material.porous and material.ru is None for material in domain.materials])
    return porous[domain.cell_materials(phase)] & domain.active_cells(phase)


def _still(water: Groundwater, phase: Phase) -> Iterator[tuple[str, str]]:
    """A step in the table, wherever ground that takes its pressure lies on both sides with no wall between."""
    domain, mesh = water.domain, water.domain.mesh
    for (x0, y0), (x1, y1) in pairwise(() if phase.water.steady else phase.water.table):
        if abs(y1 - y0) <= STEP * abs(x1 - x0) + 10 * mesh.tolerance or max(y0, y1) <= mesh.nodes[:, 1].min():
            continue
        y = np.linspace(max(y0, y1), mesh.nodes[:, 1].min(), PROBES + 2)[1:-1]
        cells = _porous(domain, phase) & ~domain.cells_of(phase.water.regions)
        sides = (min(x0, x1) - 100 * mesh.tolerance, max(x0, x1) + 100 * mesh.tolerance)
        joined = np.all([Probes.at(mesh, np.column_stack([x + 0 * y, y]), cells, 0).cells >= 0 for x in sides], axis=0)
        outline = Outline.of(domain, phase, water.constraints.fixed(phase), cells)
        points = np.column_stack([(x0 + x1) / 2 + 0 * y, y])
        for ends in mesh.nodes[outline.mesh.lines[WALLS]]:
            joined &= ~project(points, ends, abs(x1 - x0) + 100 * mesh.tolerance)[0]
        if joined.any():
            jump = water.unit_weight(phase) * (max(y0, y1) - max(min(y0, y1), y[joined].min()))
            yield (
                f"step at {x0}",
                (
                    f"the water table steps at x = {x0:.4g}, "
                    "and leaves a jump in pore pressure where no wall carries it. "
                    f"The jump is {jump:.3g} {domain.units.stress} in this stage. Water would flow there, "
                    "and lower the "
                    'strength on the low side. Give flow = "steady", or check that the jump does no harm.'
                ),
            )


def _tilted_pool(water: Groundwater, phase: Phase) -> Iterator[tuple[str, str]]:
    """A table that follows the first ground is easily left in the air by a cut."""
    mesh = water.domain.mesh
    if len({y for _, y in phase.water.table}) < 2:
        return
    ends = np.linspace(mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max(), 10 * PROBES + 1)
    x = (ends[:-1] + ends[1:]) / 2
    least = TILTED * np.ptp(mesh.nodes[:, 1])
    ground, depth = water.surface(phase, x)
    slope = np.abs(phase.water.level(x + mesh.tolerance) - phase.water.level(x)) / mesh.tolerance
    tilted = (depth > least) & (slope > 0) & (slope < STEP) & np.isclose(ground + depth, phase.water.level(x))
    if (slope * np.diff(ends))[tilted].sum() > least:
        yield (
            "tilted pool",
            f"the water table slopes while it is up to {depth[tilted].max():.2g} {water.domain.units.length} above the "
            f"ground, between x = {x[tilted][0]:.3g} and {x[tilted][-1]:.3g}. It is taken as free water, which presses "
            "on the ground. Free water is level: draw the table level there, or on or under the ground.",
        )


def _flowing(water: Groundwater, phase: Phase) -> Iterator[tuple[str, str]]:
    if not phase.water.steady:
        return
    if (stagnant := water.seepage(phase).stagnant).any():
        yield (
            "stagnant",
            (
                "no head reaches the ground near "
                f"{place(water.domain.mesh.centroids[stagnant].mean(axis=0).round(3))}, "
                "so no water flows there. It keeps the still water of the table."
            ),
        )
    for key, boundary in boundaries_in(water.domain, phase).items():
        if boundary.point is not None:
            yield key, f"{key} is a point, whose discharge falls as the cells shrink. Give a line as wide as the drain."


def _timed(water: Groundwater, phase: Phase) -> Iterator[tuple[str, str]]:
    domain, stage = water.domain, phase.stage
    if not stage.timed:
        return
    key = f"{phase.key}.{'consolidate' if stage.consolidate else 'duration'}"
    if not domain.undrained_cells(phase).any():
        yield "no time", 'no ground is undrained, so time changes nothing. Give the clay drainage = "undrained".'
        return
    outline, outlets = drainage_outline(domain, phase, water.constraints.fixed(phase))
    if not phase.water.steady:
        _require_still(water, phase, outline)
    if (sealed := sealed_cells(outline, outlets)).any():
        names = _regions_of(domain, sealed)
        cause = f"the undrained ground of {names} is sealed, so its excess pore pressure can never drain"
        if stage.consolidate or ((sealed == outline.conducting).all() and not domain.shut_in(phase).any()):
            raise InputError(key, cause, 'leave some of it exposed, make a side "open", or give a drain')
        yield "sealed", f"{cause}."


def _dead_end(water: Groundwater, phase: Phase) -> Iterator[tuple[str, str]]:
    domain = water.domain
    if phase.stage.initial:
        return
    shut_in = domain.shut_in(phase)
    remedy = 'If it really drains, make a side "open" or give it a drain. If it is watertight, give it porous = false.'
    if shut_in.any():
        cause = "is shut in by undrained ground, and leads to no outlet. So its own water is trapped too."
        yield "shut in", f"the drained ground of {_regions_of(domain, shut_in)} {cause} {remedy}"
    if not phase.stage.consolidate:
        return
    if (only_outlet := dead_ends(domain, phase, water.constraints.fixed(phase)) & ~shut_in).any():
        cause = "leads nowhere, but the undrained ground has no other outlet. So it is taken to drain."
        yield "only outlet", f"the drained ground of {_regions_of(domain, only_outlet)} {cause} Give it a drain."


def _regions_of(domain: Domain, cells: Array) -> str:
    return " and ".join(repr(domain.mesh.regions[index]) for index in np.unique(domain.mesh.cell_region[cells]))


def _require_still(water: Groundwater, phase: Phase, outline: Outline) -> None:
    """Ground consolidates towards the steady pressure, which a table cannot give if a boundary feeds or lowers it."""
    mesh = outline.cut.mesh
    remedy = 'give flow = "steady" under [water], or drain = true to keep the table\'s pressure'
    for key, boundary in outline.given.items():
        nodes, cells = outline.faces(key)
        if boundary.inflow and len(nodes):
            raise InputError(f"{key}.inflow", "still water has no inflow", 'give flow = "steady" under [water]')
        if boundary.head is not None:
            depth = np.maximum(water.under_table(phase, cells, mesh.nodes[nodes]), 0)
            misfit = np.abs(np.maximum(boundary.head - mesh.nodes[nodes, 1], 0) - depth)
            if misfit.max(initial=0) > OFF_TABLE * np.ptp(mesh.nodes[:, 1]):
                raise InputError(f"{key}.head", "it differs from the water table, so water would go on flowing", remedy)


def _undrained(domain: Domain, sequence: Sequence[Phase]) -> Iterator[str]:
    materials = domain.model.materials
    used = {name for phase in sequence for name in phase.materials_in_use() if materials[name].undrained}
    first = [name for name in sequence[0].materials_in_use() if name in used and materials[name].unit_weight]
    if first and not sequence[0].stage.initial:
        yield (
            f"Stage {sequence[0].stage.name!r} puts the weight of {first[0]} on it undrained, "
            "so that its water carries "
            'it, and it has almost no effective stress. Start with a stage that has initial = "k0" or "gravity".'
        )
    for name in sorted(used):
        if materials[name].dilates:
            yield (
                f"materials.{name} is undrained and dilates, so its suction and strength grow without limit as it "
                "shears. Its movements near failure are too small. Give it dilation = 0."
            )


def _idle(domain: Domain, sequence: Sequence[Phase]) -> Iterator[str]:
    flowing = [phase for phase in sequence if phase.water.steady or phase.stage.timed]
    for name in domain.model.water_boundaries:
        if not any(name in phase.names("water_boundaries") for phase in flowing):
            yield f'water_boundaries.{name} has no effect: it acts only with flow = "steady", or in consolidation.'
    if not flowing and any(phase.water.sides for phase in sequence):
        yield 'water.sides has no effect: it acts only with flow = "steady", or in consolidation.'


def after_seepage(stage: str, seepage: Seepage, gradient: Worst | None) -> Iterator[str]:
    if gradient and 0 < gradient.critical < PIPING * gradient.value:
        yield (
            f"Stage {stage!r}: water leaves the ground steeply enough to risk piping. The exit gradient is "
            f"{gradient.value:.2f} near {place(gradient.place.round(2))}, against a critical {gradient.critical:.2f}. "
            "Lengthen the path of the flow, or cover the exit with a filter."
        )
    if (seepage.error or 0) > ROUGH_FLOW:
        yield (
            f"Stage {stage!r}: the discharges are rough. They may be out by {seepage.error:.1%} or more. Use smaller "
            "cells, and check that no drain or head touches a different head: the flow between them has no limit."
        )


def heave(stage: str, factor: Worst | None) -> Iterator[str]:
    if factor and factor.value < HEAVE:
        verdict = "the water lifts the ground" if factor.value < 1 else "the water is near to lifting the ground"
        yield (
            f"Stage {stage!r}: {verdict}. The factor against heave is {factor.value:.2f} near "
            f"{place(factor.place.round(2))}, from the weight of the ground alone."
        )


def no_flow(stage: str) -> str:
    return (
        f"Stage {stage!r} did not converge: no steady flow was found, so it has no results. Check that no pump draws "
        "more than the ground can give. Otherwise try another mesh.size, less anisotropy, or permeabilities that "
        "differ by under ten orders of magnitude."
    )


def unbalanced(stage: str, balance: float) -> str:
    return (
        f"Stage {stage!r} did not converge: {balance:.1%} of the water that flowed is not accounted for, so it has no "
        "results. Look for permeabilities that differ by more than ten orders of magnitude, and bring them closer."
    )


def suction(domain: Domain, record: Record) -> Iterator[str]:
    fields = record.fields
    if fields is not None and fields.excess_pore_pressure is not None:
        least = min((a + b).min() for a, b in zip(fields.pore_pressure, fields.excess_pore_pressure, strict=True))
        if least < -domain.units.atmosphere:
            yield (
                f"Stage {record.name!r}: the undrained ground holds more suction than one atmosphere. It reaches "
                f"{-least:.3g} {domain.units.stress}. Only intact clay can hold that, so the ground may be weaker."
            )


def too_short(stage: str, duration: float, needed: float) -> str:
    return (
        f"Stage {stage!r}: the cells at a draining boundary are too thick for so short a time. They need about "
        f"{needed:.3g} days, and {duration:.3g} have passed since the loading, so the settlement so far is overstated. "
        "Use smaller cells there."
    )


def stalled(domain: Domain, record: Record, time: float, lifts: bool) -> str:
    """`lifts` says that only suction was holding the mechanism."""
    ramp = f", with {record.carried:.0%} of its changes made" if record.carried < 1 else ""
    if record.status == COLLAPSED:
        formed = f"Stage {record.name!r} collapsed: a mechanism formed after {time:.3g} days{ramp}. It has no results."
        return f"{formed} {stage_warnings.mechanism(domain, record, lifts)} {stage_warnings.AFTER_COLLAPSE}"
    stopped = f"Stage {record.name!r} did not converge beyond {time:.3g} days{ramp}, and has no results."
    return f"{stopped} {stage_warnings.NO_MECHANISM}"


def undrained_strength(domain: Domain, phase: Phase) -> Iterator[str]:
    """For a stage that reduces strength. Soil that compacts as it shears needs no warning, since its law shows that."""
    materials = domain.model.materials
    soils = {name: materials[name] for name in phase.materials_in_use() if materials[name].undrained}
    if names := [name for name, s in soils.items() if s.has_strength and not (s.frictionless or s.compacts)]:
        yield (
            f"Stage {phase.stage.name!r}: {' and '.join(names)} takes the undrained strength that its effective stress "
            "implies, and any factor divides that strength. "
            "It overstates the strength of soft clay, whose effective stress falls as it shears. "
            "Compare the plot of undrained_strength with measured values."
        )
