"""What the solver asks of any group of elements."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from materials.reduction import FULL_STRENGTH, Reduction

State = dict[str, Array]


@dataclass(frozen=True)
class Strengths:
    """How the ground's strength is reduced, and the factor on the capacities of structures."""

    ground: Reduction = FULL_STRENGTH
    structures: float = 1.0


class Part(ABC):
    """Elements of one kind. Arrays at integration points are indexed (element, point, ...).

    `committed` is the last accepted state, and holds at least `active`, `stress` and `status`. Its arrays are never
    written to, so a checkpoint is a reference to it. `update` builds `trial` from it and a displacement increment.
    """

    dofs: Array  # (element, unknown)
    committed: State
    trial: State
    tangent: Array  # d(stress) / d(strain) in the last update, wherever the status is not zero

    @property
    def active(self) -> Array:
        return self.committed["active"]

    @property
    def inner(self) -> Array | None:
        """Equations (element, unknown) that the part solves for itself, numbered from 0, and -1 where there is none.

        They follow its `dofs` in its stiffness, which is then not positive definite.
        """
        return None

    @property
    def symmetric(self) -> bool:
        return True

    @property
    def convex(self) -> bool:
        """Whether the forces come from a convex energy, on which Newton's method with a line search cannot fail."""
        return self.symmetric

    @property
    def free_movement(self) -> float:
        """The widest gap or slack."""
        return 0.0

    @property
    def can_soften(self) -> bool:
        return False

    @property
    def softening(self) -> bool:
        """Whether anything is losing strength in the trial state."""
        return False

    @property
    def yielding(self) -> bool:
        """Whether anything departs from its elastic stiffness in the trial state."""
        return bool(self.trial["status"].any())

    def set_time_step(self, days: float) -> None:  # noqa: B027 (most parts do not change with time)
        """The time that passes in the updates to come."""

    def commit(self) -> None:
        self.committed = self.trial

    def restore(self, state: State) -> None:
        self.committed = self.trial = state

    def activate(self, active: Array) -> None:
        """Set which elements exist. An absent element forgets its history, so it is born free of stress."""
        kept = active & self.active
        if np.array_equal(kept, self.active):
            self.amend(active=active)
        else:
            self.amend(**{key: rows_where(kept, values) for key, values in self.committed.items()} | {"active": active})

    def amend(self, **arrays: Array) -> None:
        """Replace some arrays of the committed state, and drop the trial."""
        self.committed = self.trial = self.committed | arrays

    def forces(self) -> Array:
        """Internal forces of the committed state."""
        return self.integrate(self.committed["stress"])

    @abstractmethod
    def reduce(self, strengths: Strengths) -> None:
        """Work with reduced strengths until told otherwise."""

    @abstractmethod
    def strains(self, displacement: Array, chosen: Array | None = None) -> Array:
        """In the chosen elements, which by default are the active ones; zero in the others."""

    @abstractmethod
    def integrate(self, stress: Array) -> Array:
        """The forces (element, unknown) that balance stresses at the points."""

    @abstractmethod
    def update(self, increment: Array) -> Array:
        """Internal forces after a displacement increment from the committed state."""

    @abstractmethod
    def elastic_tangent(self) -> Array:
        """The same array for as long as it stays the same."""

    @abstractmethod
    def add_stiffness(self, tangent: Array, chosen: Array, values: Array, positions: Array) -> None:
        """Add the stiffness of a tangent in the chosen elements to a sparse matrix's values.

        `positions` is (element, unknown, unknown). The last value is spare, and takes every position past it.
        """

    @abstractmethod
    def body_forces(self, acceleration: Array) -> Array:
        """Forces (element, unknown) of the weight, for an acceleration (x, y, z) in units of gravity."""


def times(tangent: Array, strain: Array) -> Array:
    return np.einsum("epst,ept->eps", tangent, strain)


def rows_where(kept: Array, values: Array) -> Array:
    """A copy with zeros in the other rows."""
    values = values.copy()
    values[~kept] = 0
    return values
