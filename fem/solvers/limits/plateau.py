"""The limit of perfectly plastic ground: the plateau on which t stays while the ground flows."""

from __future__ import annotations

import numpy as np

from fem.solvers.equilibrium.criterion import Criterion
from fem.solvers.limits.path import LEVEL, ROUGH, STEADY, Continuation, Path

CLOSE = 1e-3  # the tolerance at the limit, which bounds the error of t itself
CLOSE_NODAL = 0.1  # and that at each node
BALANCING_STEPS = 6  # enough for Newton's method on one smooth equation


class PlateauFinder(Continuation):
    """It hands over, with the ending "softening", at the first step in which anything would lose strength."""

    max_iterations = 40
    recovery = 0.6  # a smooth path that keeps failing is lost
    flow = 0.2
    steady = STEADY * LEVEL

    def most_growth(self, steps: float) -> float:
        return max(self.parameter.stride * steps, 1.0)

    def on_the_way(self, path: Path, t: float, force: float) -> Criterion:
        return Criterion(ROUGH, force, self.parameter.nodal)

    def at_limit(self, force: float) -> Criterion:
        return Criterion(CLOSE, force, CLOSE_NODAL)

    def is_peak(self, path: Path, t: float) -> bool:
        return True  # such a path cannot fall, so its last point is its best

    def interrupted(self) -> bool:
        return self.system.softening

    def run(self, path: Path, growth: float = 1.0) -> None:
        """A path can turn back along its unloading branch, and end in a mechanism that runs against the load."""
        super().run(path, growth)
        if path.ending == "limit" and path.limit < path.points[0][0] and path.driving @ path.increment < 0:
            path.ending = "lost"

    def from_limit(self, other: Path) -> Path:
        """Start from the end of a like path, where the ground is flowing already."""
        path = Path(other.t, other.total, other.increment, other.driving, stiff=False)
        parameter = self.parameter
        for _ in range(BALANCING_STEPS):  # find the t at which the same mechanism does no net work
            residual = parameter.target(path.t) - self.system.internal(other.increment)
            slope = parameter.slope(other.increment, path.t, residual)
            longest = parameter.stride * parameter.unit(path.t)
            path.t -= float(
                np.clip((residual @ other.increment) / (slope @ other.increment + 1e-300), -longest, longest)
            )
        self.run(path)
        return path
