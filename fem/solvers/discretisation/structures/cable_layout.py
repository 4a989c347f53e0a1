"""Where a cable's nodes go, and what each is attached to. A cable need not follow the mesh."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.tables.cables import FIXED, GROUND, Cable
from fem.solvers.discretisation.ground import GroundParts
from fem.solvers.discretisation.probes import Probes
from fem.solvers.discretisation.structures.beams import Beams
from meshes.geometry2d import chainages, cross
from meshes.mesh import Mesh

FEWEST = 16  # elements in a bonded length


@dataclass(frozen=True, eq=False)
class Layout:
    """Arrays with a row for each node."""

    xy: Array
    chainage: Array
    probes: Probes
    nodes: Array  # with `weights`, the movement of whatever the node is in or tied to
    weights: Array
    slips: Array  # whether it has an axial unknown of its own
    bonded: Array  # the length of bond that each element has, by element


def lay_out(ground: GroundParts, beams: Beams, name: str, cable: Cable, path: Array, pulled: bool) -> Layout:
    key = f"cables.{name}"
    mesh = ground.mesh
    corners = chainages(path)

    def place(chainage: Array) -> Array:
        return np.column_stack([np.interp(chainage, corners, column) for column in path.T])

    # A pull passes through a stub of bare bar, so that no bond lumped at the head adds to the bar's capacity.
    free = max(cable.free_length, 2e-5 * corners[-1] * pulled)
    found = _crossings(mesh, path[:, :2], corners), ground.layer_crossings(path, corners)
    crossings, between_regions = map(np.concatenate, zip(*found, strict=True))
    stops = _distinct([*corners, free, *crossings[between_regions & (crossings > free)]], 1e-5 * corners[-1])
    hosts = ground.probes(place((stops[1:] + stops[:-1]) / 2), reach=1e-4).cells
    chainage = [stops[:1]]
    bonded = []
    for (start, end), host in zip(pairwise(stops), hosts, strict=True):
        held = host >= 0 and (start + end) / 2 > free
        marks = _distinct([start, *crossings[(crossings > start) & (crossings < end)], end], 1e-3 * (end - start))
        count = (len(marks) - 1) * (2 if mesh.quadratic else 1)
        if cable.bond is not None:
            decay = np.sqrt(cable.young * cable.area / (cable.bond.stiffness or ground.stiffest_shear(host)))
            count = max(
                count, int(np.ceil((end - start) / np.clip(0.2 * decay, corners[-1] / 64, corners[-1] / FEWEST) - 1e-6))
            )
        steps = np.linspace(0, len(marks) - 1, (count if held else 1) + 1)
        # Half way between even spacing and the mesh's own, so that neither a fine patch nor a long cell is missed.
        stations = (np.interp(steps, np.arange(len(marks)), marks) + np.linspace(start, end, len(steps))) / 2
        stations = np.interp(steps, np.arange(len(marks)), marks) if cable.bond is None else stations
        chainage.append(stations[1:])
        bonded.append(np.diff(stations) * held)
    along = np.concatenate(chainage)
    bond = np.concatenate(bonded)
    if not bond.any() and not cable.tail:
        raise InputError(f"{key}.line", "no bonded length lies in the ground", "check the line against the regions")
    xy = place(along)
    probes = ground.probes(xy)
    nodes, weights = _bearing(ground, probes, xy, cable.bearing_width)
    slips: Array = (np.append(bond, 0) + np.append(0, bond) == 0) | (cable.bond is not None)
    for end, tie, word in ((0, cable.head, "head"), (-1, cable.tail, "tail")):
        slips[end] &= tie is None
        if tie is not None and tie in beams.names:
            rows, values = beams.tie(f"{key}.{word}", tie, xy[end])
            nodes[end, : len(rows)] = rows
            weights[end] = np.pad(values, (0, weights.shape[1] - len(rows)))
        elif tie == FIXED:
            weights[end] = 0
        elif tie == GROUND and probes.cells[end] < 0:
            raise InputError(f"{key}.{word}", "that end is not in the ground", "move it on to the ground")
    if pulled and not slips[0]:
        raise InputError(
            key, "a load pulls on its head, which cannot slip", "give it a bond or a free length, and no head"
        )
    if (probes.cells[1:-1] < 0)[np.isin(along[1:-1].round(9), corners.round(9))].any():
        raise InputError(f"{key}.line", "it turns a corner outside the ground", "make it straight there")
    return Layout(xy, along, probes, nodes, weights, slips, bond)


def _bearing(ground: GroundParts, probes: Probes, xy: Array, width: float | None) -> tuple[Array, Array]:
    """Nodes and weights for the ground's movement at each point, or for its mean over a strip across the cable."""
    nodes, weights = probes.interpolation()
    if width is not None:
        along = np.gradient(xy, axis=0)
        if xy.shape[1] == 2:
            across = along[:, ::-1] * [-1, 1] / np.linalg.norm(along, axis=1, keepdims=True)
            offsets = [fraction * across for fraction in (-0.4, -0.2, 0.2, 0.4)]
        else:  # round the bar, in two directions across it
            across = np.linalg.svd(along[:, None])[2]
            offsets = [fraction * across[:, axis] for fraction in (-0.4, 0.4) for axis in (1, 2)]
        strips = [ground.probes(xy + width * offset).interpolation() for offset in offsets]
        nodes, weights = (np.hstack(arrays) for arrays in zip((nodes, weights), *strips, strict=True))
    weights[np.abs(weights) < 1e-5] = 0
    return nodes, weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)


def _distinct(values: list[float], gap: float) -> Array:
    """Sorted, with the first and last kept and none nearer to the one before than `gap`."""
    ordered = np.sort(values)
    kept = ordered[np.append(True, np.diff(ordered) > gap)]
    kept[-1] = ordered[-1]
    return kept


def _crossings(mesh: Mesh, path: Array, corners: Array) -> tuple[Array, Array]:
    """The chainages at which a path crosses edges, and whether each edge parts two regions or bounds the mesh."""
    edges = mesh.edges
    start = mesh.nodes[edges.nodes[:, 0]]
    chord = mesh.nodes[edges.nodes[:, 1]] - start
    parting = mesh.on_region_boundary
    places = []
    partings = []
    for (first, last), (low, high) in zip(pairwise(path), pairwise(corners), strict=True):
        sine = cross(last - first, chord)
        sine = np.where(np.abs(sine) > 1e-6 * (high - low) * np.hypot(*chord.T), sine, np.nan)
        on_path = cross(start - first, chord) / sine
        on_edge = cross(start - first, last - first) / sine
        hit = (on_path > 0) & (on_path < 1) & (np.abs(on_edge - 0.5) < 0.5 + 1e-6)
        places.append(low + on_path[hit] * (high - low))
        partings.append(parting[hit])
    return np.concatenate(places), np.concatenate(partings)
