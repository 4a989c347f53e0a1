"""Structural elements, which are few enough to keep their strain operator."""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import csr_array

from elements import member_kernels as kernels
from elements.part import Part, State, Strengths, times

NEAR_CAPACITY = 1e-3  # an element that has yielded may unload by about this fraction as the ground comes to rest


class Member(Part):
    """Generalised strains are `operator @ u`, and their work-conjugate stresses follow from `respond`."""

    def __init__(self, dofs: Array, operator: Array, weights: Array, stiffness: Array) -> None:
        self.dofs = np.ascontiguousarray(dofs)
        self.operator = np.ascontiguousarray(operator)  # (element, point, strain, unknown)
        self.weights = weights  # (element, point)
        self.tangent = self.stiffness = np.broadcast_to(stiffness, (*operator.shape[:3], operator.shape[2])).copy()
        self.strengths = Strengths()
        self.capacity = np.full(operator.shape[:3], np.inf)  # of each stress, in either direction
        self.mass = np.zeros((*dofs.shape, 3))  # body force on each unknown for a unit acceleration along x, y, z
        self.committed = self.trial = {
            "active": np.zeros(len(dofs), dtype=bool),
            "weights": np.zeros(weights.shape),  # of the elements that are there
            "stress": np.zeros(operator.shape[:3]),
            "status": np.zeros(weights.shape, dtype=np.int8),
        }

    def keep(self, **shapes: tuple[int, ...]) -> None:
        """Add arrays to the state."""
        self.amend(**{key: np.zeros(shape) for key, shape in shapes.items()})

    def activate(self, active: Array, fractions: Array | float = 1.0) -> None:
        """`fractions` is how much of each element is left."""
        super().activate(active)
        self.amend(weights=self.weights * (active * fractions)[:, None])

    def set_moduli(self, stiffness: Array) -> None:
        """Change the stiffness for the loads to come. The same values keep the same array, and so the same factors."""
        stiffness = np.broadcast_to(stiffness, self.stiffness.shape)
        if not np.array_equal(stiffness, self.stiffness):
            self.tangent = self.stiffness = stiffness.copy()

    def reduce(self, strengths: Strengths) -> None:
        self.strengths = strengths

    def respond(self, strain: Array) -> tuple[State, Array]:
        """The new state and the tangent after a strain increment: here, each stress is elastic up to its capacity."""
        stress = self.committed["stress"] + times(self.stiffness, strain)
        capacity = self.reduced_capacity
        over = np.abs(stress) > capacity
        if not over.any():
            return {"stress": stress, "status": np.zeros(self.weights.shape, dtype=np.int8)}, self.stiffness
        state = {"stress": np.clip(stress, -capacity, capacity), "status": over.any(axis=-1).view(np.int8)}
        return state, self.stiffness * ~over[..., None]

    @property
    def reduced_capacity(self) -> Array:
        return self.capacity / self.strengths.structures

    def at_capacity(self) -> Array:
        """Whether each element carries all that it can of some stress."""
        return (np.abs(self.committed["stress"]) >= (1 - NEAR_CAPACITY) * self.reduced_capacity).any(axis=(1, 2))

    def strains(self, displacement: Array, chosen: Array | None = None) -> Array:
        strain = np.empty(self.operator.shape[:3])
        kernels.strains(self.operator, self.dofs, self.active if chosen is None else chosen, displacement, strain)
        return strain

    def integrate(self, stress: Array) -> Array:
        forces = np.zeros(self.dofs.shape)
        kernels.internal_forces(self.operator, self.committed["weights"], np.ascontiguousarray(stress), forces)
        return forces

    def update(self, increment: Array) -> Array:
        state, self.tangent = self.respond(self.strains(increment))
        self.trial = self.committed | state
        return self.integrate(state["stress"])

    def elastic_tangent(self) -> Array:
        return self.stiffness

    def add_stiffness(self, tangent: Array, chosen: Array, values: Array, positions: Array) -> None:
        kernels.add_stiffness(self.operator, self.committed["weights"], tangent, chosen, values, positions)

    def body_forces(self, acceleration: Array) -> Array:
        return self.mass @ acceleration * self.active[:, None]


def from_rows(rows: csr_array) -> tuple[Array, Array]:
    """The unknowns and operator of elements whose one strain is a row of a matrix. Short rows repeat an unknown."""
    rows = csr_array(rows)
    rows.sum_duplicates()
    rows.data[np.abs(rows.data) < 1e-9 * np.repeat(abs(rows).max(axis=1).toarray().ravel(), np.diff(rows.indptr))] = 0
    rows.eliminate_zeros()
    counts = np.diff(rows.indptr)[:, None]
    column = np.arange(counts.max(initial=1))
    entry = rows.indptr[:-1, None] + np.minimum(column, counts - 1)
    return rows.indices[entry].astype(np.int64), (rows.data[entry] * (column < counts))[:, None, None, :]
