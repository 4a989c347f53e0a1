"""Movement of the ground surface: its trough, its distortions and the damage to buildings on it.

Distortions and their limits follow Bang's paper on spiling reinforcement in soft-ground tunnelling.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field

import numpy as np

from fem.errors import AnalysisWarning, InputError
from fem.results.settlement.damage import ROUND_OFF, Array, Damage, assess, between
from fem.solvers.discretisation.surface import area_above_zero

VERTICAL_LIMIT = 0.0033  # cracking of panel walls (Bjerrum)
HORIZONTAL_LIMIT = 0.003  # architectural damage (O'Rourke, Cording & Boscardin)


@dataclass(frozen=True)
class Trough:
    """The whole settlement trough. `width` and `misfit` are None where the surface holds no trough."""

    max_settlement: float
    centre: float | None  # x of the greatest settlement; None where nothing settles
    volume: float  # of the ground that settles, per unit length
    heave_volume: float  # of the ground that rises
    width: float | None  # Peck's i, of the best Gaussian
    misfit: float | None  # root mean square of that fit's error, over that of the settlement


@dataclass(frozen=True, eq=False)
class Distortions:
    """Differences of movement over a gauge centred at each `x`, divided by its length."""

    x: Array
    vertical: Array  # absolute
    horizontal: Array  # extension positive
    angular: Array  # vertical and out-of-plane combined
    steps: tuple[float, ...]  # x of the vertical steps in the ground, which no gauge spans

    @property
    def max_vertical(self) -> float:
        return float(self.vertical.max())

    @property
    def max_horizontal(self) -> float:
        return float(np.abs(self.horizontal).max())

    @property
    def max_angular(self) -> float:
        return float(self.angular.max())


@dataclass(frozen=True, eq=False)
class Surface:
    """Movements at points of the ground surface, right and up positive, and linear between the points.

    Two points with one x mark a vertical step. `mirror` is the x of a half model's symmetry plane;
    with it, every measure describes both halves.
    """

    x: Array
    ux: Array
    uy: Array
    uz: Array
    mirror: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for key in ("x", "ux", "uy", "uz"):
            values = _numbers(key, getattr(self, key))
            object.__setattr__(self, key, values)
            if len(values) != len(self.x):
                raise InputError(key, f"it has {len(values)} values for {len(self.x)} points", "give one for each x")
        if len(self.x) < 2 or self.x[0] == self.x[-1] or (np.diff(self.x) < 0).any():
            raise InputError("x", "it does not rise from left to right", "give two or more points, in order of x")
        if self.mirror is not None:
            self._check_mirror(self.mirror)

    @property
    def max_settlement(self) -> float:
        """Positive downwards; zero where all the surface heaves."""
        return max(0.0, -float(self.uy.min()))

    def trough(self) -> Trough:
        """The depth, place, volume and width of the settlement trough."""
        x, _, uy, _ = whole(self)
        volume, heave = area_above_zero(x, -uy), area_above_zero(x, uy)
        if self.max_settlement == 0:
            return Trough(0.0, None, volume, heave, None, None)
        centre = float(self.x[self.uy.argmin()])
        width, misfit = _fit_gaussian(x, -uy / self.max_settlement, self.mirror)
        return Trough(self.max_settlement, centre, volume, heave, width, misfit)

    def distortions(self, gauge: float) -> Distortions:
        """Distortions over a gauge of this length, slid along each stretch of ground between vertical steps."""
        if not self._tolerance < gauge < math.inf:
            raise InputError("gauge", f"it is {gauge}", "give a length above zero, such as a building's bay")
        stretches = self._stretches()
        short = [x for x, *_ in stretches if x[-1] - x[0] < gauge - self._tolerance]
        if len(short) == len(stretches):
            longest = max(x[-1] - x[0] for x in short)
            raise InputError("gauge", f"{gauge:g} is longer than any unbroken ground", f"use {longest:g} or less")
        if short:
            places = ", ".join(f"{x[0]:g} to {x[-1]:g}" for x in short)
            message = f"Distortions leave out x = {places}: the gauge of {gauge:g} does not fit. Use a shorter gauge."
            warnings.warn(message, AnalysisWarning, stacklevel=2)
        fitting = [each for each in stretches if np.ptp(each[0]) >= gauge - self._tolerance]
        x, dx, dy, dz = np.hstack([_slide(gauge, *each) for each in fitting])
        steps = tuple(float(each[0, 0]) for each in stretches[1:])
        return Distortions(x, np.abs(dy), dx, np.hypot(dy, dz), steps)  # Bang's equation 21

    def damage(
        self, start: float, end: float, height: float, *, stiffness_ratio: float = 2.6, poisson: float = 0.3
    ) -> Damage:
        """The damage to a building from x = `start` to `end`. `stiffness_ratio` (E/G) and `poisson` are its own."""
        if not end - start > self._tolerance:
            raise InputError(
                "end", f"the building runs from x = {start:g} to {end:g}", "put its end right of its start"
            )
        stretches = self._stretches()
        for x, ux, uy, _ in stretches:
            if x[0] - self._tolerance <= start and end <= x[-1] + self._tolerance:
                at, along, up = between(start, end, x, ux, uy)
                return assess(at, along, up, height, stiffness_ratio, poisson)
        left, right = stretches[0][0, 0] - self._tolerance, stretches[-1][0, -1] + self._tolerance
        fault = "leaves the surface" if start < left or end > right else "crosses a vertical step in the ground"
        places = " or ".join(f"{x[0]:g} to {x[-1]:g}" for x, *_ in stretches)
        cause = f"the building from x = {start:g} to {end:g} {fault}"
        raise InputError("start" if start < left else "end", cause, f"keep it within x = {places}")

    @property
    def _tolerance(self) -> float:
        return ROUND_OFF * float(self.x[-1] - self.x[0])

    def _check_mirror(self, mirror: float) -> None:
        end = 0 if mirror < self.x.mean() else -1
        if not abs(mirror - self.x[end]) <= self._tolerance:
            remedy = f"use {self.x[0]:g} or {self.x[-1]:g}, or leave it out for a whole model"
            raise InputError("mirror", f"x = {mirror:g} is not an end of the surface", remedy)
        if abs(self.ux[end]) > 1e-6 * np.abs([self.ux, self.uy]).max():
            cause = f"the ground moves {self.ux[end]:g} across x = {mirror:g}, so that is no plane of symmetry"
            raise InputError("mirror", cause, "fix that side in x, or leave the mirror out")

    def _stretches(self) -> list[Array]:
        """The rows of `whole`, split at vertical steps."""
        rows = whole(self)
        steps = np.flatnonzero(np.diff(rows[0]) <= self._tolerance) + 1
        return [each for each in np.split(rows, steps, axis=1) if each.shape[1] > 1]


def whole(surface: Surface) -> Array:
    """Rows x, ux, uy and uz, over both halves of a half model."""
    rows, mirror = np.array([surface.x, surface.ux, surface.uy, surface.uz]), surface.mirror
    if mirror is None:
        return rows
    image = np.array([2 * mirror - surface.x, -surface.ux, surface.uy, surface.uz])[:, ::-1]
    return np.hstack([image[:, :-1], rows] if mirror < surface.x.mean() else [rows, image[:, 1:]])


def _numbers(key: str, given: object) -> Array:
    """A copy that cannot change once it has been checked."""
    fault = InputError(key, "it is not a list of finite numbers", "give one number for each point of the surface")
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise fault from None
    if values.ndim != 1 or not np.isfinite(values).all():
        raise fault
    values.flags.writeable = False
    return values


def _slide(gauge: float, x: Array, *movements: Array) -> Array:
    """Rows of gauge centres and of each movement's gradient. Extremes lie where an end of the gauge meets a point."""
    half = gauge / 2
    centres = np.unique(np.clip(np.concatenate([x - half, x + half]), x[0] + half, x[-1] - half))
    changes = [np.interp(centres + half, x, each) - np.interp(centres - half, x, each) for each in movements]
    return np.array([centres, *(change / gauge for change in changes)])


def _fit_gaussian(x: Array, shape: Array, mirror: float | None) -> tuple[float, float] | tuple[None, None]:
    """Width and misfit of the Gaussian nearest to a settlement profile whose peak is one."""
    from scipy.optimize import least_squares

    # Each point counts for the length it stands for, so that a graded mesh does not bias the fit.
    lengths = np.convolve(np.diff(x), [0.5, 0.5])
    weights = np.sqrt(lengths / (lengths @ shape**2))
    scale = float(lengths @ np.maximum(shape, 0)) / math.sqrt(2 * math.pi)
    origin = x[shape.argmax()] if mirror is None else mirror

    def errors(trial: Array) -> Array:
        depth, sharpness, *shift = trial  # a mirrored trough cannot shift
        return weights * (depth * np.exp(-((sharpness * ((x - origin) / scale - sum(shift))) ** 2) / 2) - shape)

    fit = least_squares(errors, [1.0, 1.0, 0.0] if mirror is None else [1.0, 1.0])
    depth, sharpness, *shift = fit.x
    if not fit.success or depth <= 0 or sharpness == 0:
        return None, None
    centre, width = origin + scale * sum(shift), float(scale / abs(sharpness))
    contained = x[0] <= centre - width and centre + width <= x[-1]
    resolved = np.count_nonzero(np.abs(x - centre) <= 2.5 * width) >= 3
    return (width, float(np.linalg.norm(fit.fun))) if contained and resolved else (None, None)
