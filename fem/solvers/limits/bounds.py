"""How much of a stage the ground can carry."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy import ndarray as Array

from elements.part import Strengths
from fem.solvers.discretisation.system import System
from fem.solvers.limits.parameters import LoadMultiplier, StrengthFactor
from fem.solvers.limits.path import Path
from fem.solvers.limits.plateau import PlateauFinder
from fem.solvers.limits.search import carry, find_limit
from materials.reduction import FULL_STRENGTH, Flow

LOOKING_PAST = 0.1  # in the logarithm of a factor: a search starts so far under 1, and ends so far past what is asked


class Bounds:
    """Each is found only when it is asked for, from the state that the system is in when this is made."""

    def __init__(self, system: System, forces: Array, strengths: Strengths) -> None:
        self.system = system
        self.strengths = strengths
        self.origin = system.checkpoint()
        self.target = system.committed_forces() + forces
        self.loaded = bool(system.norm(forces))

    def surely_carried(self) -> float:
        """The fraction of the stage at which Davis's ground collapses. Infinite if no mechanism was shown."""
        return self._lower.limit if self._lower.ending == "limit" else np.inf

    def never_carried(self) -> float:
        """The same for associated ground."""
        return self._upper.limit if self._upper.ending == "limit" else np.inf

    def collapse(self) -> Path | None:
        """The path to the first mechanism, if there is one."""
        if self._lower.ending == "limit":
            return self._lower
        return self._upper if self._upper.ending == "limit" else None

    def collapse_if_weaker(self, factor: float) -> Path | None:
        """A mechanism that forms in Davis's ground, as it stands, before its strength has been divided by a factor."""
        system, ground = self.system, self.strengths.ground

        def reduce(further: float) -> None:
            system.reduce(replace(self.strengths, ground=replace(ground, factor=further * ground.factor, flow="davis")))

        with self._from_origin("davis"):
            parameter = StrengthFactor(system, self.target, reduce, ceiling=float(np.log(factor)) + LOOKING_PAST)
            path = find_limit(system, parameter, -LOOKING_PAST)
        return path if path.ending == "limit" and np.exp(path.limit) < factor else None

    @cached_property
    def _lower(self) -> Path:
        if not self.loaded:  # a stage that only imposes moves has no mechanism
            zero = np.zeros(self.system.size)
            return Path(1.0, zero, zero, zero, ending="ceiling")
        with self._from_origin("davis"):
            return carry(self.system, self.target)

    @cached_property
    def _upper(self) -> Path:
        lower = self._lower
        if self.system.symmetric or lower.ending == "ceiling":
            return lower
        with self._from_origin("associated"):
            if lower.ending == "limit" and not lower.softened:  # going on along its mechanism is far quicker
                self.system.restore(lower.peak_state)
                parameter = LoadMultiplier(self.target - lower.driving, lower.driving, ceiling=1.0)
                path = PlateauFinder(self.system, parameter, lambda t: None).from_limit(lower)
                if path.ending in ("limit", "ceiling"):
                    return path
                self.system.restore(self.origin)
            return carry(self.system, self.target)

    @contextmanager
    def _from_origin(self, flow: Flow) -> Iterator[None]:
        system, strengths = self.system, self.strengths
        now = system.checkpoint()
        moduli = [solid.moduli for solid in system.solids]
        system.restore(self.origin)
        if strengths.ground == FULL_STRENGTH:  # whatever reduces a strength has chosen the undrained ones already
            plane = system.unknowns.kinematics.plane
            response = None if plane else system.solve_elastic(self.target - system.committed_forces())
            for solid in system.solids:
                solid.hold_strength(solid.implied_strength(response))
            self.origin = system.checkpoint()
        if strengths.ground.flow == "own":
            system.reduce(replace(strengths, ground=replace(strengths.ground, flow=flow)))
        yield
        system.reduce(strengths)
        system.restore(now)
        for solid, kept in zip(system.solids, moduli, strict=True):
            solid.moduli = kept
