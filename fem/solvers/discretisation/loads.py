"""Nodal forces of pressures, tractions and point forces."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np
from numpy import ndarray as Array
from scipy.spatial import KDTree

from elements.geometry import EdgeGeometry
from fem.errors import InputError
from fem.model.meshing import edges_of, node_of, require_covered
from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain
from meshes.geometry2d import chainages, project


def edge_forces(domain: Domain, nodes: Array, geometry: EdgeGeometry, traction: Array) -> Array:
    """The force vector of a traction (edge, point, 2 or 3)."""
    padded = np.zeros((*traction.shape[:2], 3))
    padded[..., : traction.shape[2]] = traction
    forces = geometry.nodal_forces(padded[..., : domain.kinematics.components])
    return np.bincount(domain.unknowns.of_elements(nodes).ravel(), forces.ravel(), domain.size)


def node_under(domain: Domain, key: str, point: tuple[float, float]) -> int:
    """A beam's node if there is one at the point, or else the mesh's."""
    node = domain.beams.node_at(point)
    return node_of(domain.mesh, key, point) if node is None else node


class Forces(ABC):
    def __init__(self, domain: Domain, name: str) -> None:
        self.domain = domain
        self.name = name
        self.key = f"loads.{name}"
        self.load = domain.model.loads[name]

    @abstractmethod
    def forces(self, phase: Phase) -> Array: ...

    @abstractmethod
    def carried(self, phase: Phase) -> bool:
        """Whether there is something under all of it."""


class PointForce(Forces):
    def __init__(self, domain: Domain, name: str) -> None:
        super().__init__(domain, name)
        assert self.load.force is not None
        force = self.load.force.vector()
        components = domain.kinematics.components
        self.vector = np.zeros(domain.size)
        self.node = -1
        if self.load.cable is not None:
            unknowns, along, widths = domain.cables.head(self.load.cable)
            self.vector[unknowns] = along @ force * widths
        elif self.load.point is not None:
            if domain.kinematics.axisymmetric and self.load.point[0] <= 0:
                raise InputError(f"{self.key}.point", "a ring load on the axis has no length", "give a pressure")
            self.node = node_under(domain, self.key, self.load.point)
            nodes, lengths = domain.along_z(self.load, self.node)
            self.vector[domain.unknowns.movement(nodes)] = lengths[:, None] * force[:components]

    def forces(self, phase: Phase) -> Array:
        return self.vector

    def carried(self, phase: Phase) -> bool:
        domain = self.domain
        if self.load.cable is not None:
            return self.load.cable in phase.names("cables")
        edges = np.flatnonzero((domain.cut.left == self.node).any(axis=1))
        return any(self.node in domain.beams.nodes_of(name) for name in phase.names("beams")) or bool(
            np.any(domain.faces(self.load, edges, domain.cut.left[edges]).in_ground(domain.active_cells(phase)))
        )


class SpreadForces(Forces):
    """Along edges of the ground, or along a beam."""

    nodes: Array
    geometry: EdgeGeometry
    inward: Array  # +1 where a pressure pushes to the left of an edge, -1 where to the right

    @abstractmethod
    def traction(self, phase: Phase) -> Array:
        """At each point (edge, point, 2 or 3)."""

    def forces(self, phase: Phase) -> Array:
        return edge_forces(self.domain, self.nodes, self.geometry, self.traction(phase))

    def _traction(self, acting: Array, top: float) -> Array:
        load, positions = self.load, self.geometry.positions
        if load.traction is not None:
            return np.broadcast_to(load.traction.vector(), (*positions.shape[:2], 3)) * acting[:, None, None]
        if load.compaction is not None:
            height = top - self.domain.xy[self.nodes, 1].min()
            depth = top - positions[..., 1]
            pressure = load.compaction.pressure(np.maximum(depth, 0), height) * (depth > 0) if height > 0 else 0 * depth
        elif isinstance(load.pressure, tuple):
            line = np.array(load.line or self.domain.model.beams[str(load.beam)].line)
            chainage = project(positions[..., :2].reshape(-1, 2), line, self.domain.mesh.tolerance)[1]
            pressure = np.interp(chainage, chainages(line), load.pressure).reshape(positions.shape[:2])
        else:
            pressure = np.full(positions.shape[:2], load.pressure)
        return (pressure * (self.inward * acting)[:, None])[..., None] * self.geometry.left_normals


class BeamLoad(SpreadForces):
    def __init__(self, domain: Domain, name: str) -> None:
        super().__init__(domain, name)
        self.nodes = domain.beams.nodes_of(str(self.load.beam))
        self.geometry = EdgeGeometry.of(domain.xy[self.nodes], domain.kinematics)
        self.inward = np.full(len(self.nodes), -1.0)

    def carried(self, phase: Phase) -> bool:
        return self.load.beam in phase.names("beams")

    def traction(self, phase: Phase) -> Array:
        acting = np.full(len(self.nodes), self.carried(phase))
        top = self.domain.xy[self.nodes, 1].max()
        if self.load.compaction is not None and self.load.compaction.excess:
            # The fill is in the model, so its top is the highest ground beside the beam.
            edges = self.domain.beams.edges_under(self.nodes)
            beside = np.any(self.domain.sides_in_ground(edges, self.domain.active_cells(phase)), axis=0)
            top = self.domain.xy[self.domain.cut.left[edges[beside]], 1].max(initial=-np.inf)
        return self._traction(acting, top)


class EdgeLoad(SpreadForces):
    def __init__(self, domain: Domain, name: str, sequence: list[Phase]) -> None:
        super().__init__(domain, name)
        edges = edges_of(domain.mesh, self.key, self.load)
        require_covered(domain.mesh, self.key, self.load, edges)
        on_beam = np.isin(edges, domain.beams.edges)[:, None]
        self.faces, on_right = (
            domain.faces(self.load, edges, np.where(on_beam, domain.beams.carrier[edges], side[edges]))
            for side in (domain.cut.left, domain.cut.right)
        )
        self.inward = self._ground_side(sequence)
        self.nodes = np.where(self.inward[:, None] >= 0, self.faces.nodes, on_right.nodes)
        self.geometry = EdgeGeometry.of(domain.xy[self.nodes], domain.kinematics)

    def _ground_side(self, sequence: list[Phase]) -> Array:
        """The side that has ground when the load first acts there."""
        side = np.zeros(len(self.faces.nodes))
        for phase in sequence:
            if ("loads", self.name) in phase.present:
                left, right = self.faces.in_ground(self.domain.active_cells(phase))
                if (left & right & (side == 0)).any() and self.load.traction is None:
                    cause = f"in stage {phase.stage.name!r} the line has ground on both sides, so it has no inward side"
                    raise InputError(f"{self.key}.pressure", cause, "add it once a side is dug, or give a traction")
                side = np.where(side == 0, left.astype(float) - right, side)
        return side

    def _grounded(self, phase: Phase) -> Array:
        left, right = self.faces.in_ground(self.domain.active_cells(phase))
        return left | right

    def carried(self, phase: Phase) -> bool:
        return bool(self._grounded(phase).all())

    def traction(self, phase: Phase) -> Array:
        return self._traction(self._grounded(phase), np.nan)


class EndLoad(Forces):
    """On an end of a slice."""

    def carried(self, phase: Phase) -> bool:
        return any(self.domain.active_cells(phase)[patch.cells].any() for patch in self.domain.patches(self.load, None))

    def forces(self, phase: Phase) -> Array:
        domain = self.domain
        total = np.zeros(self.domain.size)
        for patch in domain.patches(self.load, None):
            stress = self.load.traction.vector() if self.load.traction else patch.axes[0, 0] * self.load.pressure
            areas = (patch.areas * domain.active_cells(phase)[patch.cells, None]) @ patch.values
            np.add.at(domain.unknowns.by_node(total), patch.nodes, areas[..., None] * stress)
        return total


def blanket(domain: Domain, loads: Iterable[Forces], phase: Phase) -> tuple[float, Array]:
    """The pressure that some loads together put on the whole width of level ground, and its forces."""
    xy, tolerance = domain.xy, domain.mesh.tolerance
    ground = xy[np.concatenate([solid.nodes[solid.active].ravel() for solid in domain.solids])]
    spread = [load for load in loads if isinstance(load, SpreadForces)]
    nodes = np.vstack([load.nodes for load in spread]) if spread else np.empty((0, 2), dtype=int)
    on_top = (np.abs(xy[nodes, 1] - ground[:, 1].max()) <= tolerance).all(axis=1)
    if not on_top.any():
        return 0.0, np.zeros(domain.size)
    downward = np.vstack([-load.traction(phase)[..., 1] for load in spread])[on_top]
    places = np.vstack([load.geometry.positions for load in spread])[on_top]
    # Loads on one edge add up, whichever way their lines run.
    downward = np.take_along_axis(downward, places[..., 0].argsort(axis=1, kind="stable"), axis=1)
    middles = places.mean(axis=1)
    together = KDTree(middles).query_ball_point(middles, tolerance)
    first, edge = np.unique([min(same) for same in together], return_inverse=True)
    total = np.zeros((len(first), downward.shape[1]))
    np.add.at(total, edge, downward)
    nodes = nodes[on_top][first]
    covered = np.ptp(xy[nodes, 0], axis=1) @ np.ptp(xy[nodes, 2:], axis=1).prod(axis=1)
    if covered < np.ptp(ground[:, 0]) * domain.thickness * (1 - 1e-6):
        return 0.0, np.zeros(domain.size)
    pressure = float(total.min())
    geometry = EdgeGeometry.of(xy[nodes], domain.kinematics)
    return pressure, edge_forces(domain, nodes, geometry, np.broadcast_to([0.0, -pressure], (*total.shape, 2)))


def build_loads(domain: Domain, sequence: list[Phase]) -> dict[str, Forces]:
    """Every load but the moves."""
    return {
        name: PointForce(domain, name)
        if load.force
        else BeamLoad(domain, name)
        if load.beam
        else EndLoad(domain, name)
        if load.covers_plane
        else EdgeLoad(domain, name, sequence)
        for name, load in domain.model.loads.items()
        if not load.move
    }
