"""Telling a local slip from a failure of the whole, and looking past it for the next mechanism.

A slip is local only if it shrinks with the cells. The ground round it is then kept elastic, and the search is made
again. A factor that is found so counts only if it stays the same when more ground is held.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy import ndarray as Array
from scipy.spatial import KDTree

from fem.solvers.limits.marking import Slip
from fem.solvers.record import Record
from fem.solvers.safety.analysis import SafetyAnalysis

SHRINKING = 0.7  # a slip whose area falls to under this fraction in a round may have no size of its own
FEW_CELLS = 4  # and such a slip is no thicker than so many of its cells
TRIES = 5
GROWTH = 1.5  # each try holds ground so many times deeper
SAME_FACTOR = 0.02  # two factors that differ by less are those of one mechanism
DISTINCT = 1.05  # a factor that is not so many times the local one is that of more of the same slip


def _slip(record: Record) -> Slip:
    assert record.mechanism is not None
    return Slip.of(record.mesh, record.active, record.mechanism)


def shrinks(rounds: Sequence[Record]) -> bool:
    """Whether the slip has shrunk from each of some meshes to the next, and is still only a few cells thick."""
    slips = [_slip(record) for record in rounds]
    if len(slips) < 2 or not slips[-1].cells.any():
        return False
    cell = np.sqrt(slips[-1].area / slips[-1].cells.sum())
    return slips[-1].thickness < FEW_CELLS * cell and all(b.area < SHRINKING * a.area for a, b in pairwise(slips))


def deeper_mechanism(first: SafetyAnalysis, local: Record) -> Record | None:
    """It is sought on the stage's first mesh, with more and more of the ground round the local slip kept elastic.

    There is none if every slip only passes round that ground, as in uniform sand.
    """
    domain = first.construction.domain
    mesh = domain.mesh
    active = domain.active_cells(first.phase)
    sizes = np.sqrt(mesh.areas)
    seeds = _places(local)
    distance = KDTree(seeds).query(mesh.centroids)[0]
    depth = max(_slip(local).thickness, sizes[np.where(active, distance, np.inf).argmin()])
    earlier: Record | None = None
    held = np.zeros_like(active)
    for _ in range(TRIES):
        zone = active & (distance < depth + sizes / 2)
        while np.array_equal(zone, held) and not np.array_equal(zone, active):
            depth *= GROWTH
            zone = active & (distance < depth + sizes / 2)
        held = zone
        record = first.with_held(held)
        if not (factor := record.limits.value) or record.mechanism is None:
            return None
        if factor < DISTINCT * (local.limits.value or 0.0):
            seeds = np.vstack([seeds, _places(record)])
            distance = KDTree(seeds).query(mesh.centroids)[0]
            continue
        if earlier is not None and abs(factor / (earlier.limits.value or np.inf) - 1) < SAME_FACTOR:
            return earlier
        earlier = replace(record, fields=None, curve=None, warnings=[])
        depth *= GROWTH
    return None


def _places(record: Record) -> Array:
    slip = _slip(record)
    return np.vstack([record.mesh.centroids[slip.cells], slip.place])
