"""The nodes and elements of all the cables, numbered strand after strand."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import csr_array, diags_array

from fem.solvers.discretisation.ground import GroundParts
from fem.solvers.discretisation.probes import Probes
from fem.solvers.discretisation.structures.cable_layout import Layout


class CableChain:
    def __init__(self, ground: GroundParts, layouts: Sequence[Layout]) -> None:
        """It adds the unknowns of slip to the ground's."""
        # Of each node.
        self.xy = np.concatenate([layout.xy for layout in layouts])
        self.slips = np.concatenate([layout.slips for layout in layouts])
        self.node_owner = np.repeat(np.arange(len(layouts)), [len(layout.xy) for layout in layouts])
        self.nodes = _stacked([layout.nodes for layout in layouts])  # of the ground, with which it moves
        self.weights = _stacked([layout.weights for layout in layouts])
        self.probes = Probes(
            ground.cut.mesh,
            np.concatenate([layout.probes.cells for layout in layouts]),
            np.concatenate([layout.probes.local for layout in layouts]),
            np.concatenate([layout.probes.on_side for layout in layouts]),
        )
        self.unknowns = np.zeros(len(self.xy), dtype=np.int64)
        self.unknowns[self.slips] = ground.unknowns.add_block("slip", self.slips.sum())

        # Of each strand, and of each element.
        self.heads = np.searchsorted(self.node_owner, np.arange(len(layouts)))
        self.first = np.flatnonzero(self.node_owner[1:] == self.node_owner[:-1])  # its first node
        self.owner = self.node_owner[self.first]
        self.bonded = np.concatenate([layout.bonded for layout in layouts])
        chords = self.xy[self.first + 1] - self.xy[self.first]
        self.lengths = np.linalg.norm(chords, axis=1)
        self._directions = chords / self.lengths[:, None]

        # Of each node again, from the elements beside it.
        self.tributary = self.to_nodes(self.bonded / 2)
        self.along = self.to_nodes(self._directions)
        self.along /= np.linalg.norm(self.along, axis=1, keepdims=True)

    def to_nodes(self, values: Array) -> Array:
        """Sum the values of the elements on either side of each node."""
        total = np.zeros((len(self.xy), *values.shape[1:]))
        total[self.first] += values
        total[self.first + 1] += values
        return total

    def kinematics(self, ground: GroundParts) -> tuple[csr_array, csr_array]:
        """The matrices that give each element's stretch and each node's slip."""
        count, axes = self.xy.shape
        shape = count, ground.size
        dofs = ground.unknowns.movement(self.nodes.ravel())
        rows = np.repeat(np.arange(count), self.nodes.shape[1])
        host = [csr_array((self.weights.ravel(), (rows, dofs[:, axis])), shape) for axis in range(axes)]
        slip = csr_array((1.0 * self.slips, (np.arange(count), self.unknowns)), shape)
        for axis in range(axes):
            slip = slip - diags_array(self.along[:, axis] * self.slips) @ host[axis]
        stretch = slip[self.first + 1] - slip[self.first]
        for axis in range(axes):
            difference = host[axis][self.first + 1] - host[axis][self.first]
            stretch = stretch + diags_array(self._directions[:, axis]) @ difference
        return stretch, slip


def _stacked(arrays: Sequence[Array]) -> Array:
    """Rows of different widths, padded with zeros."""
    width = max(array.shape[1] for array in arrays)
    return np.vstack([np.pad(array, ((0, 0), (0, width - array.shape[1]))) for array in arrays])
