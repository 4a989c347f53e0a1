"""Newton's method, with a regularised tangent and a line search. This is the solver's only Newton loop."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy import ndarray as Array

from fem.solvers.algebra.factor import Factor, Singular
from fem.solvers.discretisation.system import System
from fem.solvers.equilibrium.regularisation import Regularisation

SEARCHES = 8  # the most updates in one line search
NEAR_ENOUGH = 0.4  # it stops at this fraction of the first slope: closer is not worth an update
MARGIN = 0.2  # it keeps this fraction of its bracket from either end, so that the bracket shrinks


class Control(ABC):
    """What Newton's method holds fixed, and when it stops."""

    target: Array  # the external force
    max_iterations: int

    @abstractmethod
    def verdict(self, iteration: int, increment: Array, residual: Array) -> bool | None:
        """True to accept the iterate, False to give up, and None to go on."""

    @abstractmethod
    def direction(self, factor: Factor | None, increment: Array, residual: Array) -> tuple[Array, float]:
        """The correction, and the residual's work along it. This may move the target."""

    @abstractmethod
    def stepped(self, length: float, increment: Array, residual: Array) -> Array:
        """The residual, once some length of the correction has been taken."""


def newton(system: System, control: Control, guess: Array, regularisation: Regularisation) -> tuple[Array, bool]:
    """The last iterate, which is left as the trial state, and whether it was accepted."""
    increment = guess
    residual = control.target - system.internal(guess)
    for iteration in range(control.max_iterations):
        if not np.isfinite(residual).all():
            break
        if (verdict := control.verdict(iteration, increment, residual)) is not None:
            return increment, verdict
        try:
            correction, slope = control.direction(regularisation.factorise(), increment, residual)
        except Singular:
            break
        length, residual = _line_search(system, control.target, increment, correction, slope, regularisation)
        increment = increment + length * correction
        residual = control.stepped(length, increment, residual)
    return increment, False


def _line_search(
    system: System, target: Array, start: Array, direction: Array, slope: float, regularisation: Regularisation
) -> tuple[float, Array]:
    """A length at which the residual does little work along `direction`, given that work, `slope`, at the start.

    For associated flow this is the least of a convex energy. The trial state is left as that of the length returned.
    """
    regularisation.before_step(direction)
    low = 0.0
    high = 1.0
    at_low = slope
    at_high = -np.inf
    length = 1.0
    for attempt in range(1, SEARCHES + 1):
        residual = target - system.internal(start + length * direction)
        if attempt == 1:
            regularisation.at_full_step()
        work = float(residual @ direction)
        near = slope <= 0 or abs(work) <= NEAR_ENOUGH * slope or (work > 0 and length == 1)
        if (near and np.isfinite(work)) or attempt == SEARCHES:
            break
        if work > 0:
            low = length
            at_low = work
        else:
            high = length
            at_high = work if np.isfinite(work) else -np.inf
        length = low + (high - low) * min(max(at_low / (at_low - at_high), MARGIN), 1 - MARGIN)
    regularisation.after_step(length, downhill=slope > 0)
    return length, residual
