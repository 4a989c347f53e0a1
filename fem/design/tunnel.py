"""Questions that take several runs of a tunnel."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from fem.api import Model
from fem.errors import AnalysisWarning, InputError, NoResultError
from fem.model.definition import require_known
from fem.model.input.validation import quantities
from fem.results.results import Results
from fem.solvers.record import COLLAPSED, CONVERGED, NOT_CONVERGED
from fem.studies.tunnel.assessment import LIMITS
from materials.base.units import SYSTEMS, Dimension


def _require(model: Model, *keys: str) -> None:
    for key in keys:
        if getattr(model.tunnel, key, None) is None:
            raise InputError(f"tunnel.{key}", f"the model has no {key}", "add it to the [tunnel] table")


def _quietly(model: Model, without: tuple[str, ...] = ()) -> Results:
    with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
        return model.replace(dict.fromkeys(f"tunnel.{key}" for key in without)).solve()


def _ending(results: Results) -> str:
    """How a tunnel that was not finished failed. The last stage may be a safety stage, which converges all the same."""
    return next(stage.status for stage in results.stages if stage.status != CONVERGED)


class Comparison(dict[str, Results]):
    """Results by case. Printing it gives a table."""

    def __repr__(self) -> str:
        keys = ("crown", "invert", "max_settlement", "vertical_distortion", "horizontal_distortion")
        lines = [" " * 12 + "".join(f"  {key:>10}" for key in keys)]
        for case, results in self.items():
            tunnel = results.summary().get("tunnel")
            cells = (
                [f"  {tunnel[key]:{max(len(key), 10)}.4g}" for key in keys]
                if tunnel
                else ["  ", _ending(results).replace("_", " ")]
            )
            lines.append(f"{case:12}" + "".join(cells))
        notes = [f"{case}: {warning}" for case, results in self.items() for warning in results.warnings]
        return "\n".join([*lines, f"Lengths are in {SYSTEMS[self['both'].summary()['units']].length}.", *notes])


def compare_support(model: Model) -> Comparison:
    """Solve a tunnel four ways: "bare", "spiles only", "lining only" and "both"."""
    _require(model, "spiles", "lining")
    cases = {"bare": ("spiles", "lining"), "spiles only": ("lining",), "lining only": ("spiles",), "both": ()}
    comparison = Comparison({case: _quietly(model, without) for case, without in cases.items()})
    for case, results in comparison.items():
        for message in results.warnings:
            warnings.warn(f"{case}: {message}", AnalysisWarning, stacklevel=2)
    return comparison


@dataclass(frozen=True)
class Spacing:
    spacing: float | None  # None if no spacing meets the limit
    distortion: float | None  # at that spacing; otherwise the least that was found; None if every tunnel collapsed
    without_spiles: float | None  # None if that tunnel reached no equilibrium
    message: str

    def __str__(self) -> str:
        return self.message


def widest_spacing(
    model: Model,
    limit: float | str | None = None,
    *,
    distortion: Literal["vertical", "horizontal", "angular"] = "vertical",
    between: tuple[float | str, float | str] = ("1 ft", "10 ft"),
) -> Spacing:
    """The widest spile spacing, to 1%, that keeps a surface distortion within `limit` (a ratio)."""
    _require(model, "spiles")
    require_known("distortion", distortion, LIMITS, "distortion")
    most, *others = quantities("limit", LIMITS[distortion] if limit is None else limit, Dimension(), model.units)
    if others or not 0 < most < 0.1:
        raise InputError("limit", f"{limit} is not a plausible distortion", "give a ratio, such as 0.0033 for 0.33%")
    ends = quantities("between", between, Dimension(length=1), model.units)
    if len(ends) != 2:
        raise InputError("between", f"{between!r} is not a range", "give the closest and the widest spacing to try")
    narrow, wide = sorted(ends)
    model.replace({"tunnel.spiles.spacing": narrow})  # refuses an impossible range before any solving

    trials, unit = _Trials(model, f"{distortion}_distortion"), SYSTEMS[model.units].length

    # Closer spiles do not always help, so walk in from the widest before bisecting.
    spacings = np.geomspace(wide, narrow, 6).tolist()
    found = next((spacing for spacing in spacings if trials.distortion(spacing) <= most), None)
    if found is not None:
        too_wide = spacings[max(spacings.index(found) - 1, 0)]
        while too_wide > 1.01 * found:
            middle = math.sqrt(found * too_wide)
            found, too_wide = (middle, too_wide) if trials.distortion(middle) <= most else (found, middle)
    best = min(spacings, key=trials.distortion) if found is None else found
    for warning in trials.run(best).warnings:
        warnings.warn(f"At a spacing of {best:.3g} {unit}: {warning}", AnalysisWarning, stacklevel=2)

    value = trials.distortion(best)
    if found is None:
        outcome = "the tunnel collapses at every one" if value == math.inf else f"the best gives {value:.3%}"
        message = f"No spacing from {narrow:.3g} to {wide:.3g} {unit} meets {most:.3%}: {outcome}."
    else:
        message = f"A spacing of {found:.3g} {unit} gives a {distortion} distortion of {value:.3%}, within {most:.3%}."
        message += " No wider one was tried." * (found == wide)
    alone, remark = _without_spiles(model, trials.key, most)
    return Spacing(found, None if value == math.inf else value, alone, f"{message} {remark}")


class _Trials:
    """The tunnel at each spacing, solved once."""

    def __init__(self, model: Model, key: str) -> None:
        self.model, self.key = model, key
        self.run = cache(lambda spacing: _quietly(model.replace({"tunnel.spiles.spacing": spacing})))

    def distortion(self, spacing: float) -> float:
        """Infinite if the tunnel collapses."""
        results = self.run(spacing)
        if tunnel := results.summary().get("tunnel"):
            return float(tunnel[self.key])
        if _ending(results) == NOT_CONVERGED:
            unit = SYSTEMS[self.model.units].length
            raise NoResultError(f"At a spacing of {spacing:.3g} {unit}: {' '.join(results.warnings)}")
        return math.inf


def _without_spiles(model: Model, key: str, limit: float) -> tuple[float | None, str]:
    results = _quietly(model, ("spiles",))
    if tunnel := results.summary().get("tunnel"):
        verdict = ", so the spiles are not what meets the limit" * (tunnel[key] <= limit)
        return tunnel[key], f"Without spiles it is {tunnel[key]:.3%}{verdict}."
    return None, "Without spiles " + ("it collapses." if _ending(results) == COLLAPSED else "it does not converge.")
