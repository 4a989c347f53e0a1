"""The one map of a model's unknowns."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from elements.geometry import Kinematics

MOVEMENT = "movement"


class Unknowns:
    """Named blocks, of which the first is the movement of every node. A node's movements are consecutive."""

    def __init__(self, xy: Array, kinematics: Kinematics) -> None:
        self.xy = xy[:0]
        self.kinematics = kinematics
        self.components = kinematics.components
        self.blocks: dict[str, slice] = {}
        self.scale = np.empty(0)  # turns the force on each unknown into one that can be compared with the others
        self.leader = np.empty(0, dtype=np.int64)  # the unknown that each is tied to, which is usually itself
        self.add_nodes(xy)

    @property
    def size(self) -> int:
        return len(self.leader)

    def add_nodes(self, xy: Array) -> Array:
        assert self.blocks.keys() <= {MOVEMENT}, "nodes come before the other blocks"
        self.xy = np.vstack([self.xy, xy])
        self.add_block(MOVEMENT, len(xy) * self.components)
        self.blocks[MOVEMENT] = slice(0, self.size)
        return np.arange(len(self.xy) - len(xy), len(self.xy))

    def add_block(self, name: str, count: int, scale: float = 1.0) -> Array:
        """`scale` gives the block its own norm. For rotations it is one over a lever arm."""
        new = np.arange(self.size, self.size + count)
        self.blocks[name] = slice(self.size, self.size + count)
        self.scale = np.append(self.scale, np.full(count, scale))
        self.leader = np.append(self.leader, new)
        return new

    def tie(self, followers: Array, leaders: Array) -> None:
        """Make some unknowns change as others do."""
        links = np.append(np.arange(self.size), followers), np.append(self.leader, leaders)
        group = connected_components(coo_array((np.ones(len(links[0])), links), (self.size,) * 2), directed=False)[1]
        self.leader = np.unique(group, return_index=True)[1][group]

    def movement(self, nodes: ArrayLike, axes: ArrayLike | None = None) -> Array:
        """The unknowns (..., axis) of some nodes."""
        along = np.arange(self.components) if axes is None else np.asarray(axes, dtype=np.int64)
        return np.asarray(nodes)[..., None] * self.components + along

    def of_elements(self, nodes: Array) -> Array:
        """The movements of each row of nodes, node by node."""
        return self.movement(nodes).reshape(len(nodes), nodes.shape[1] * self.components)

    def by_node(self, vector: Array) -> Array:
        """The (node, axis) view of a vector's movements, or of the forces on them."""
        return vector[self.blocks[MOVEMENT]].reshape(-1, self.components)

    def equations(self, free: Array) -> Array:
        """The equation of each unknown, or -1. Tied unknowns share one, and are all held if any of them is."""
        own = (self.leader == np.arange(self.size)) & (np.bincount(self.leader, ~free, self.size) == 0)
        return np.where(own, np.cumsum(own) - 1, -1)[self.leader]
