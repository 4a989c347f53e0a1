"""Looking past a shallow slip, for the mechanism that an engineer would design against.

The ground round the slip is given some cohesion, and the search is made again. That raises the factor of any slip that
passes through it, so the deeper factor errs a little on the unsafe side.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.spatial import KDTree

from fem.model.meshing import edges_of
from fem.model.sequence import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.probes import Probes
from fem.solvers.limits.marking import Slip
from fem.solvers.record import Record
from fem.solvers.staging.safety import Examination
from materials.tensors import principal_values

THIN = 0.1  # a slip's thickness over its length. A toe circle has about 0.2
WEAK = 0.02  # the cohesion, over the weight of ground as deep as the slip is long, that still counts as none
HUGGING = 0.6  # a slip with less than this share of its band in or beside the strengthened ground is not governed by it
TRIES = 4  # each doubles the depth of the ground that is strengthened
HOLD = 0.25  # the cohesion that is added, over the greatest compression in that ground
EDGE_SLIP = 1.0  # m: the width of a slip at a load's edge that a mesh may be too coarse to show


def is_skin(domain: Domain, record: Record) -> bool:
    """Whether the mechanism is a thin slip in ground with almost no cohesion."""
    assert record.mechanism is not None
    slip = Slip.of(record.mesh, record.active, record.mechanism)
    if not 0 < slip.thickness < THIN * slip.length:
        return False
    material = domain.materials[np.bincount(record.material[slip.cells], record.mesh.areas[slip.cells]).argmax()]
    envelope = material.envelope(slip.place[1:])
    return envelope is not None and bool(np.max(envelope[0]) <= WEAK * material.unit_weight * slip.length)


def deeper_mechanism(first: Examination, shallow: Record) -> Record | None:
    """It is sought on the stage's first mesh. Its figures give the `held_depth` of the ground that was strengthened.

    A slip that only passes round that ground is an artefact of it, so the depth grows until one shows elsewhere.
    Uniform sand has no such slip, and then the first is given, since its factor is the lowest.
    """
    assert shallow.mechanism is not None
    domain, slip = first.construction.domain, Slip.of(shallow.mesh, shallow.active, shallow.mechanism)
    mesh, found, sizes = domain.mesh, None, np.sqrt(domain.mesh.areas)
    active = domain.active_cells(first.phase)
    distance = KDTree(np.vstack([shallow.mesh.centroids[slip.cells], slip.place])).query(mesh.centroids)[0]
    depth = max(2 * slip.thickness, 2 * sizes[np.where(active, distance, np.inf).argmin()])
    for _ in range(TRIES):
        zone = active & (distance < depth + sizes / 2)
        first.return_to_start()
        stress = np.concatenate([solid.committed["stress"].mean(axis=1) for solid in domain.solids])[zone]
        weight = max(material.unit_weight for material in domain.materials) * depth
        record = first.with_cohesion(zone, HOLD * max(-principal_values(stress).min(), weight))
        if not record.figures[first.key] or record.mechanism is None:
            break
        record = replace(
            record, fields=None, curve=None, warnings=[], figures=record.figures | {"held_depth": float(depth)}
        )
        hugging = mesh.areas[first.band & (distance < 2 * depth + sizes)].sum() / mesh.areas[first.band].sum()
        if hugging < HUGGING:
            return record
        found = found or record
        depth *= 2
    return found


def edge_slips(domain: Domain, phase: Phase) -> Iterator[tuple[float, str]]:
    """The associated factor, by hand, of a small slip at each end of a pressure on bare level ground. And its load."""
    assert phase.stage.safety is not None
    mesh, active, width = domain.mesh, domain.active_cells(phase), EDGE_SLIP * domain.units.metre
    soils, spared = domain.cell_materials(phase), domain.cells_of(phase.stage.safety.exclude)
    for name in sorted(phase.names("loads")):
        load = domain.model.loads[name]
        if not (load.line and isinstance(load.pressure, float) and load.pressure > 0):
            continue
        line = np.array(load.line)
        if np.ptp(line[:, 1]) or np.isin(edges_of(mesh, f"loads.{name}", load), domain.beams.edges).any():
            continue
        for end in line[[0, -1]]:
            *below, above = Probes.at(
                mesh, end + width * np.array([[-1, -0.1], [1, -0.1], [0, -0.5], [0, 0.1]]), active
            ).cells
            soil = domain.materials[soils[below[0]]]
            if above >= 0 or min(below) < 0 or np.ptp(soils[below]) or spared[below].any() or soil.undrained:
                continue
            if (envelope := soil.envelope(end[1:])) is not None and np.isfinite(cohesion := np.max(envelope[0])):
                weight = soil.unit_weight * min(width, np.ptp(line[:, 0]))
                yield _bearing_factor(load.pressure, float(cohesion), envelope[1], weight), name


def _bearing_factor(pressure: float, cohesion: float, tangent: float, weight: float) -> float:
    """The factor on strength at which a strip fails, by Prandtl's Nc and Meyerhof's Ngamma. `weight` is gamma B."""

    def spare(factor: float) -> float:
        angle = max(math.atan(tangent / factor), 1e-6)
        gain = math.exp(math.pi * math.tan(angle)) * math.tan(math.pi / 4 + angle / 2) ** 2 - 1  # Nq - 1
        return gain * (cohesion / factor / math.tan(angle) + weight * math.tan(1.4 * angle) / 2) - pressure

    least, most = max(0.6 * tangent, 0.01), 1000.0
    return least if spare(least) < 0 else most if spare(most) > 0 else float(brentq(spare, least, most))
