"""Supports and prescribed moves: which unknowns they hold, and whose reaction each one is."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.definition import Item
from fem.model.meshing import edges_of, require_covered
from fem.model.phases import Phase
from fem.model.tables.supports_loads import AXES, Load, OnBoundary, Support
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.loads import node_under
from meshes.mesh import Mesh

MOVE_CLAIM = 10.0  # above any support's


@dataclass(frozen=True, eq=False)
class Constraint:
    name: str
    item: Item | None  # None for a default support, which no stage can remove
    dofs: Array
    directions: Array  # (unknown, 3): the direction of each; zero for a rotation
    claims: Array  # where constraints share an unknown, the highest claim reports its reaction
    moves: Array | None = None


def default_supports(mesh: Mesh) -> dict[str, tuple[Array, tuple[str, ...]]]:
    """The edges of each, and the directions that it fixes. The underside is fixed, and the sides are on rollers."""
    supports: dict[str, tuple[Array, tuple[str, ...]]] = {"base": (mesh.underside, AXES)}
    for side in ("left", "right"):
        if len(edges := mesh.edges_of_side(side)):
            supports[side] = edges, ("x",)
    return supports


class Constraints:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        model = domain.model
        self.constraints = [
            self._support(name, support) for name, support in model.supports.items()
        ] or self._defaults()
        self.constraints += [self._move(name, load) for name, load in model.loads.items() if load.move]
        if model.slice and model.slice.ends == "symmetric":
            for name, z in (("front", 0.0), ("back", model.slice.thickness)):
                nodes = self._plane(Support.model_construct(z=(z, z), fix=("z",)))
                self.constraints.append(self._fixing(name, None, nodes, np.ones((len(nodes), 3)), ("z",)))
        if domain.kinematics.axisymmetric:
            on_axis = np.flatnonzero(domain.xy[:, 0] <= domain.mesh.tolerance)
            self.constraints.append(
                self._fixing("", None, on_axis, np.full((len(on_axis), 3), -1.0), ("x", "rotation"))
            )

    def _fixing(self, name: str, item: Item | None, nodes: Array, facing: Array, fix: Collection[str]) -> Constraint:
        components, beams = self.domain.kinematics.components, self.domain.beams
        axes = np.array([axis for axis in range(components) if AXES[axis] in fix], dtype=int)
        turns = beams.rotations_at(nodes if "rotation" in fix else nodes[:0])
        dofs = np.append(self.domain.unknowns.movement(nodes, axes).ravel(), turns)
        directions = np.vstack([np.tile(np.eye(3)[axes], (len(nodes), 1)), np.zeros((len(turns), 3))])
        return Constraint(name, item, dofs, directions, np.append(facing[:, axes].ravel(), np.zeros(len(turns))))

    def _along(self, name: str, item: Item | None, edges: Array, support: Support) -> Constraint:
        """A roller is a plane of symmetry, so it also keeps square any beam that meets it without lying on it."""
        (nodes, facing) = self._nodes_on(edges, support)
        fix = support.fix
        if ("x" in fix) != ("y" in fix) and not np.isin(edges, self.domain.beams.edges).any():
            fix = (*fix, "rotation") if facing[:, 0 if "x" in fix else 1].min() == 1 else fix
        return self._fixing(name, item, nodes, facing, fix)

    def _support(self, name: str, support: Support) -> Constraint:
        key = f"supports.{name}"
        item = ("supports", name)
        if support.point is None and not support.covers_plane:
            return self._along(name, item, edges_of(self.domain.mesh, key, support), support)
        nodes = self._plane(support) if support.point is None else self._at_point(key, support, support.point)
        return self._fixing(
            name, item, nodes, np.tile([1.0 * bool(support.point)] * 2 + [1.0], (len(nodes), 1)), support.fix
        )

    def _plane(self, item: OnBoundary) -> Array:
        nodes = np.arange(len(self.domain.xy))
        return nodes[self.domain.within(item, nodes)]

    def _at_point(self, key: str, item: OnBoundary, point: tuple[float, float]) -> Array:
        node = node_under(self.domain, key, point)
        nodes = np.flatnonzero(self.domain.origin == node) if self.domain.kinematics.sliced else np.array([node])
        return nodes[self.domain.within(item, nodes)]

    def _move(self, name: str, load: Load) -> Constraint:
        assert load.move is not None
        domain = self.domain
        key = f"loads.{name}"
        item = ("loads", name)
        if load.cable is not None:
            unknowns, along, _ = domain.cables.head(load.cable)
            constraint = Constraint(name, item, unknowns, along, np.zeros(len(unknowns)))
        else:
            if load.point is not None:
                nodes = self._at_point(key, load, load.point)
            elif load.covers_plane:
                nodes = self._plane(load)
            elif load.beam is not None:
                nodes = np.unique(domain.beams.nodes_of(load.beam))
            else:
                edges = edges_of(domain.mesh, key, load)
                require_covered(domain.mesh, key, load, edges)
                on_beam = np.isin(edges, domain.beams.edges)
                nodes = np.union1d(self._nodes_on(edges[~on_beam], load)[0], domain.beams.carrier[edges[on_beam]])
            constraint = self._fixing(
                name, item, nodes, np.zeros((len(nodes), 3)), [AXES[axis] for axis in load.move.given]
            )
        return replace(
            constraint, claims=constraint.claims + MOVE_CLAIM, moves=constraint.directions @ load.move.vector()
        )

    def _defaults(self) -> list[Constraint]:
        return [
            self._along(name, None, edges, Support.model_construct(fix=fix))
            for name, (edges, fix) in default_supports(self.domain.mesh).items()
        ]

    def _nodes_on(self, edges: Array, item: OnBoundary) -> tuple[Array, Array]:
        """The nodes of some edges, with their copies, and how squarely the edges face x, y and z there."""
        mesh, origin = self.domain.mesh, self.domain.origin
        nodes = mesh.edges.nodes[edges]
        chords = mesh.nodes[nodes[:, 1]] - mesh.nodes[nodes[:, 0]]
        normals = np.abs(chords[:, ::-1]) / np.linalg.norm(chords, axis=1, keepdims=True)
        facing = np.zeros((len(mesh.nodes), 3))
        np.maximum.at(facing[:, :2], nodes, normals[:, None].round(6))
        found = np.flatnonzero(np.isin(origin, nodes))
        found = found[self.domain.within(item, found)]
        return found, facing[origin[found]]

    def present(self, phase: Phase) -> list[Constraint]:
        return [
            constraint for constraint in self.constraints if constraint.item is None or constraint.item in phase.present
        ]

    def fixed(self, phase: Phase) -> Array:
        fixed = np.zeros(self.domain.size, dtype=bool)
        for constraint in self.present(phase):
            fixed[constraint.dofs] = True
        return fixed

    def moves(self, phase: Phase) -> Array:
        """The displacement that a stage imposes."""
        moves = np.full(self.domain.size, np.nan)
        for constraint in self.present(phase):
            if constraint.moves is not None and constraint.item in phase.added:
                if (np.abs(moves[constraint.dofs] - constraint.moves) > 0).any():
                    cause = f"another move of {phase.key} sends one of its nodes elsewhere"
                    raise InputError(
                        f"loads.{constraint.name}.move", cause, "keep the two apart, or add them in two stages"
                    )
                moves[constraint.dofs] = constraint.moves
        return np.nan_to_num(moves)

    def reactions(self, phase: Phase, forces: Array, age: dict[Item, int]) -> dict[str, Array]:
        """Each constraint's part of `forces`, as x, y and z. Of two moves on one node, the later has the reaction."""
        constraints = self.present(phase)
        best = np.full(len(forces), -np.inf)
        owner = np.full(len(forces), -1)
        for index, constraint in enumerate(constraints):
            claims = constraint.claims + (
                age[constraint.item] if constraint.item and constraint.moves is not None else 0
            )
            wins = claims > best[constraint.dofs]
            best[constraint.dofs[wins]] = claims[wins]
            owner[constraint.dofs[wins]] = index
        return {
            constraint.name: (forces[constraint.dofs] * (owner[constraint.dofs] == index)) @ constraint.directions + 0.0
            for index, constraint in enumerate(constraints)
            if constraint.name
        }
