"""The equations of one stage: forces and stiffness of the active parts, on the free unknowns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy import ndarray as Array

from elements.part import Part, State, Strengths, times
from elements.pore_water import PoreWater
from elements.solid import Solid
from elements.unknowns import Unknowns
from fem.solvers.algebra.factor import Factor, Singular
from fem.solvers.discretisation.equations import Equations
from materials.base.jit import kernel
from materials.kernels.tensors import FAILED, SHEAR

REGULAR = 1e-14  # the least stiffness of a structure that is held, as a fraction of its diagonal's


class MaterialFailure(ArithmeticError):
    """A material found no stress for its strain, so the state cannot be accepted."""


def gather(parts: Sequence[Part], forces: Iterable[Array], size: int) -> Array:
    """Sum the element forces of each part into one vector."""
    total = np.zeros(size)
    for part, values in zip(parts, forces, strict=True):
        _scatter(part.dofs.ravel(), values.ravel(), total)
    return total


def in_use(parts: Sequence[Part], size: int) -> Array:
    used = np.zeros(size, dtype=bool)
    for part in parts:
        used[part.dofs.compress(part.active, axis=0)] = True
    return used


class System:
    """Vectors run over all unknowns; a solution is zero on those that are not free."""

    def __init__(self, parts: Sequence[Part], unknowns: Unknowns, fixed: Array) -> None:
        self.parts = [part for part in parts if part.active.any()]
        self.solids = [part for part in self.parts if isinstance(part, Solid)]
        self.unknowns = unknowns
        self.size = unknowns.size
        self.equations = Equations(self.parts, unknowns, in_use(self.parts, self.size) & ~fixed)
        self.free = self.equations.free
        self._layout = [fixed, *(part.active for part in parts)]
        self.begin()

    def describes(self, parts: Sequence[Part], fixed: Array) -> bool:
        return all(map(np.array_equal, self._layout, [fixed, *(part.active for part in parts)]))

    def begin(self) -> None:
        """Start a stage, which may have changed the parts."""
        self.iterations = 0
        self._element_forces = [part.forces() for part in self.parts]
        self._elastic_tangents: list[Array] = []  # what the next two were made from
        self._elastic_values: Array | None = None
        self._elastic_factor: Factor | None = None

    def internal(self, increment: Array) -> Array:
        """Internal force after a displacement increment, which becomes the parts' trial state."""
        self._element_forces = [part.update(increment) for part in self.parts]
        return gather(self.parts, self._element_forces, self.size)

    def committed_forces(self) -> Array:
        return gather(self.parts, (part.forces() for part in self.parts), self.size)

    def gross_forces(self) -> Array:
        """The size of the forces that meet at each unknown in the trial state."""
        return gather(self.parts, map(np.abs, self._element_forces), self.size)

    def elastic_forces(self, displacement: Array) -> Array:
        forces = (part.integrate(times(part.elastic_tangent(), part.strains(displacement))) for part in self.parts)
        return gather(self.parts, forces, self.size)

    def norm(self, forces: Array) -> float:
        forces = self.equations.scaled(forces)
        return float(np.sqrt(forces @ forces))

    def largest(self, movement: Array) -> float:
        """The greatest movement along any axis, counting a rotation by its lever arm."""
        return float(np.abs(movement / self.unknowns.scale).max())

    def commit(self) -> None:
        if any(solid.trial["status"].min() == FAILED for solid in self.solids):
            raise MaterialFailure
        for part in self.parts:
            part.commit()

    def checkpoint(self) -> list[State]:
        return [part.committed for part in self.parts]

    def restore(self, checkpoint: list[State]) -> None:
        for part, state in zip(self.parts, checkpoint, strict=True):
            part.restore(state)

    def reduce(self, strengths: Strengths) -> None:
        for part in self.parts:
            part.reduce(strengths)

    @property
    def is_plane_ground(self) -> bool:
        """Whether its shape alone shows that it is held."""
        return all(isinstance(part, Solid | PoreWater) for part in self.parts) and not self.unknowns.kinematics.sliced

    @property
    def symmetric(self) -> bool:
        return all(part.symmetric for part in self.parts)

    @property
    def convex(self) -> bool:
        return all(part.convex for part in self.parts) and not self.can_soften

    @property
    def free_movement(self) -> float:
        """The most that anything can move before it takes load."""
        return 2 * sum(part.free_movement for part in self.parts)

    @property
    def can_soften(self) -> bool:
        return any(part.can_soften for part in self.parts)

    @property
    def softening(self) -> bool:
        return any(part.softening for part in self.parts)

    @property
    def yielding(self) -> bool:
        return any(part.yielding for part in self.parts)

    @property
    def stress_dependent(self) -> bool:
        return any(solid.stress_dependent for solid in self.solids)

    @property
    def hardening(self) -> bool:
        return any(solid.hardening for solid in self.solids)

    @property
    def at_strength(self) -> bool:
        return any(part.at_strength if isinstance(part, Solid) else part.yielding for part in self.parts)

    def follow_stiffness(self) -> None:
        for solid in self.solids:
            solid.follow_stiffness()

    def cell_movement(self) -> float:
        """How far the stress at a typical point has deformed it elastically."""
        sizes = []
        for solid in self.solids:
            strain = np.abs(solid.committed["stress"][solid.active]).max(axis=-1) / solid.moduli[solid.active, :, SHEAR]
            areas = (solid.geometry.volumes / solid.kinematics.thickness(solid.geometry.positions))[solid.active]
            sizes.append((strain * areas ** (1 / self.unknowns.xy.shape[1])).ravel())
        return float(np.median(np.concatenate(sizes)))

    def _check_elastic(self) -> None:
        tangents = [part.elastic_tangent() for part in self.parts]
        if not self._elastic_tangents or any(a is not b for a, b in zip(tangents, self._elastic_tangents, strict=True)):
            self._elastic_tangents = tangents
            self._elastic_values = None
            self._elastic_factor = None

    def _assemble_elastic(self) -> Array:
        values = np.zeros(self.equations.pattern.size + 1)
        for part, tangent, positions in zip(
            self.parts, self._elastic_tangents, self.equations.pattern.positions, strict=True
        ):
            part.add_stiffness(tangent, part.active, values, positions)
        return values

    def elastic_factor(self) -> Factor | None:
        """None if nothing is free."""
        self._check_elastic()
        if self._elastic_factor is None and self.equations.count:
            self.iterations += 1
            values = self._assemble_elastic() if self._elastic_values is None else self._elastic_values.copy()
            self._diagonal = values[self.equations.pattern.diagonal]
            self._elastic_factor = Factor(
                self.equations.pattern, np.tile(values[:-1], 2) if self.equations.inner else values[:-1]
            )
        return self._elastic_factor

    def tangent_factor(self, shifts: Sequence[Array], everywhere: float, symmetrised: bool = False) -> Factor | None:
        """Factorise the trial state's tangent, plus shifts of the elastic stiffness at each point and everywhere.

        Most elements are elastic, so the elastic stiffness is kept, and only the others' departure is assembled.
        """
        if not self.equations.count:
            return None
        self._check_elastic()
        self.iterations += 1
        if self._elastic_values is None:
            self._elastic_values = self._assemble_elastic()
        size = self.equations.pattern.size
        sets = 1 if (symmetrised or self.symmetric) and not self.equations.inner else 2
        values = np.empty(sets * size + 1)
        np.multiply(self._elastic_values[:-1], 1 + everywhere, out=values[:-1].reshape(sets, size))
        values[-1] = 0.0
        rows = zip(self.parts, self._elastic_tangents, shifts, self.equations.pattern.positions, strict=True)
        for part, elastic, own, positions in rows:
            departure = np.empty(elastic.shape)
            chosen = np.zeros(len(elastic), dtype=bool)
            _departures(part.active, part.trial["status"], (part.tangent, elastic), own, symmetrised, departure, chosen)
            part.add_stiffness(departure, chosen, values, positions)
        return Factor(self.equations.pattern, values[:-1])

    def solve(self, factor: Factor | None, forces: Array) -> Array:
        """For one force vector, or for each row of several."""
        return self.equations.solve(factor, forces)

    def solve_elastic(self, forces: Array) -> Array:
        return self.solve(self.elastic_factor(), forces)

    def require_regular(self) -> None:
        """Raise if the elastic stiffness is singular but for round-off."""
        if not self.equations.inner and (factor := self.elastic_factor()) is not None:
            probe = np.sqrt(self._diagonal) * np.random.default_rng(0).standard_normal(len(self._diagonal))
            answer = probe[None].copy()
            factor.solve(answer)
            if not answer[0] @ probe > REGULAR * (answer[0] ** 2 @ self._diagonal):
                raise Singular


@kernel
def _scatter(dofs: Array, forces: Array, total: Array) -> None:
    for k in range(len(dofs)):
        total[np.uint64(dofs[k])] += forces[k]


@kernel
def _departures(
    active: Array,
    status: Array,
    tangents: tuple[Array, Array],
    shifts: Array,
    symmetrised: bool,
    departure: Array,
    chosen: Array,
) -> None:
    """The tangent with its shift of the elastic one, less the elastic one, in the elements where that is not zero."""
    tangent, elastic = tangents
    for e in range(len(status)):
        for p in range(status.shape[1]):
            chosen[e] |= active[e] and (status[e, p] != 0 or shifts[e, p] != 0)
        for p in range(status.shape[1] if chosen[e] else 0):
            for i in range(elastic.shape[2]):
                for j in range(elastic.shape[2]):
                    departure[e, p, i, j] = shifts[e, p] * elastic[e, p, i, j]
                    if status[e, p]:
                        own = (tangent[e, p, i, j] + tangent[e, p, j, i]) / 2 if symmetrised else tangent[e, p, i, j]
                        departure[e, p, i, j] += own - elastic[e, p, i, j]
