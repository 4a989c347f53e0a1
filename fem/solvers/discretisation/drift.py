"""Finding ground that the supports leave free to move as a rigid body."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain

MOTIONS = ("move along x", "move along y", "rotate", "move along z")


def check_held(domain: Domain, phase: Phase, fixed: Array) -> None:
    """Raise unless every body is held. A body is cells joined by edges; two may share a node, as a hinge."""
    mesh = domain.mesh
    active = domain.active_cells(phase)
    components = domain.kinematics.components
    body = mesh.bodies(active)
    bodies = body.max() + 1
    blocks = [(block, body[span]) for block, span in zip(mesh.blocks, mesh.spans, strict=True)]
    pairs = np.concatenate([(block.nodes * bodies + owner[:, None])[owner >= 0].ravel() for block, owner in blocks])
    nodes, owners = np.divmod(np.flatnonzero(np.bincount(pairs)), bodies)
    shared = np.flatnonzero(nodes[1:] == nodes[:-1])
    motions = [1] if domain.kinematics.axisymmetric else list(range(components + 1))

    def movement(rows: Array, axis: int) -> Array:
        """Along one axis, at some (node, body) pairs, for each rigid motion of each body."""
        x, y = ((mesh.nodes[nodes[rows]] - mesh.nodes.mean(axis=0)) / mesh.extent).T
        result = np.zeros((len(rows), bodies, 4))
        result[np.arange(len(rows)), owners[rows], (0, 1, 3)[axis]] = 1
        result[np.arange(len(rows)), owners[rows], 2] = (-y, x, 0)[axis]
        return result[..., motions].reshape(len(rows), bodies * len(motions))

    constraints = np.concatenate(
        [movement(np.flatnonzero(fixed[domain.unknowns.movement(nodes)[:, axis]]), axis) for axis in range(components)]
        + [movement(shared, axis) - movement(shared + 1, axis) for axis in range(components)]
    )
    values, vectors = np.linalg.eigh(constraints.T @ constraints)
    if values[0] > 1e-13 * max(values[-1], 1):
        return
    drift = np.linalg.norm(vectors[:, values <= 1e-13 * max(values[-1], 1)], axis=1).reshape(bodies, -1)
    loose = int(drift.sum(axis=1).argmax())
    ways = [MOTIONS[motion] for motion, size in zip(motions, drift[loose], strict=True) if size > 0.999] or ["rotate"]
    regions = ", ".join(repr(mesh.regions[index]) for index in np.unique(mesh.cell_region[body == loose]))
    cause = (
        f"in stage {phase.stage.name!r} the model is free to drift: the ground of {regions} can {' and '.join(ways)}"
    )
    raise InputError("supports", cause, "fix that direction in a support, or join the region to held ground")
