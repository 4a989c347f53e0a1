"""What the solver asks of a table of structures."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from typing import ClassVar, NamedTuple

import numpy as np
from numpy import ndarray as Array
from scipy.spatial import KDTree

from elements.member import Member
from elements.part import Part
from fem.errors import InputError
from fem.model.definition import STRUCTURES
from fem.model.meshing import edges_of, require_covered
from fem.model.tables.kinds import Kind
from fem.model.tables.supports_loads import OnEdges
from fem.solvers.discretisation.ground import GroundParts

Readings = dict[str, dict[str, Array]]  # by name, then x, y and each force


class Piece(NamedTuple):
    """The active elements of a part that belong to one structure."""

    name: str
    part: Part
    chosen: Array
    positions: Array  # (element, point, 2)


class Structures(ABC):
    """All the structures of one table of the model, as parts."""

    table: ClassVar[str]
    ground: GroundParts
    parts: Sequence[Part]

    @property
    def kind(self) -> Kind:
        return STRUCTURES[self.table]

    def edges_of(self, name: str) -> Array:
        """The edges of the mesh that one of them lies along, if it is of a kind that does."""
        item = getattr(self.ground.model, self.table)[name]
        if not isinstance(item, OnEdges) or not item.is_on_edges:
            return np.empty(0, dtype=int)
        return edges_of(self.ground.mesh, f"{self.table}.{name}", item)

    def bonded_edges(self, name: str, remedy: str) -> Array:
        """The same, for one that shares the ground's nodes. All of its line must be there, and none on an interface."""
        key = f"{self.table}.{name}"
        edges = self.edges_of(name)
        require_covered(self.ground.mesh, key, getattr(self.ground.model, self.table)[name], edges)
        if np.isin(edges, self.ground.opened).any():
            raise InputError(key, "it moves with the ground, so it cannot slide on an interface", remedy)
        return edges

    @abstractmethod
    def place(self, present: Collection[str], active_cells: Array) -> None:
        """Activate the elements that are built and have something to hold them."""

    @abstractmethod
    def read(self) -> Readings:
        """The committed forces of each structure that exists."""

    def reactions(self) -> dict[str, Array]:
        """The x, y and z of the forces that hold the model from outside it."""
        return {}

    def pieces(self) -> Iterator[Piece]:
        """Each structure that has a stress of its own. It is carried to a finer mesh, and checked for yield."""
        return iter(())

    def take_forces(self, other: Structures) -> None:
        """Give each point the committed stress of the nearest point of the same structure on another mesh."""
        known = [piece for piece in other.pieces() if piece.chosen.any()]
        for name, part, chosen, positions in self.pieces():
            if chosen.any() and (same := [piece for piece in known if piece.name == name]):
                tree = KDTree(np.vstack([piece.positions[piece.chosen].reshape(-1, 2) for piece in same]))
                stress = part.committed["stress"].copy()
                taken = [p.part.committed["stress"][p.chosen] for p in same]
                stress[chosen] = np.vstack([rows.reshape(-1, stress.shape[2]) for rows in taken])[
                    tree.query(positions[chosen])[1]
                ]
                part.amend(stress=stress)

    def follow_soil(self, materials: Array, active_cells: Array, present: Collection[str]) -> None:  # noqa: B027
        """Renew whatever is derived from the soil, given the material that each cell has now."""

    def move(self, displacement: Array) -> None:
        """Add a displacement to that which its parts have had since they were built, if they keep one."""
        for part in self.parts:
            if "moved" in part.committed:
                part.amend(moved=part.committed["moved"] + displacement[part.dofs] * part.active[:, None])

    def forget_movement(self) -> None:
        for part in self.parts:
            if "moved" in part.committed:
                part.amend(moved=np.zeros(part.dofs.shape))

    def at_capacity(self) -> list[str]:
        """The structures that are yielding in the committed state."""
        members = [(piece, piece.part) for piece in self.pieces() if isinstance(piece.part, Member)]
        return list(dict.fromkeys(piece.name for piece, part in members if (part.at_capacity() & piece.chosen).any()))

    def spare(self, cells: Array) -> None:  # noqa: B027 (most have no strength that belongs to the ground)
        """Keep the strength of any contact with these cells when the ground's is reduced."""


def limit(value: float | None, scale: float = 1.0) -> float:
    return np.inf if value is None else scale * value


def reading(chosen: Array, positions: Array, **values: Array) -> dict[str, Array]:
    places = dict(zip("xyz", positions[chosen].reshape(-1, positions.shape[-1]).T, strict=False))
    return places | {key: array[chosen].ravel() for key, array in values.items()}


def since_built(movement: Array) -> dict[str, Array]:
    """The readings of a structure's own movement (element, point, axis)."""
    return {"ux_since_built": movement[..., 0], "uy_since_built": movement[..., 1]}


def joined(readings: Sequence[dict[str, Array]]) -> dict[str, Array]:
    return {key: np.concatenate([each[key] for each in readings]) for key in readings[0]}
