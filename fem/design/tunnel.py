"""Questions that take several runs of a tunnel."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from fem.api import Model
from fem.errors import AnalysisWarning, InputError, NoResultError
from fem.model.definition import require_known
from fem.model.validation import quantities
from fem.results.results import Results
from fem.studies.tunnel.assessment import LIMITS
from materials.units import SYSTEMS, Dimension


def _require(model: Model, *keys: str) -> None:
    for key in keys:
        if getattr(model.tunnel, key, None) is None:
            raise InputError(f"tunnel.{key}", f"the model has no {key}", "add it to the [tunnel] table")


def _quietly(model: Model, without: tuple[str, ...] = ()) -> Results:
    with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
        return model.replace(dict.fromkeys(f"tunnel.{key}" for key in without)).solve()


class Comparison(dict[str, Results]):
    """Results by case. Printing it gives a table."""

    def __str__(self) -> str:
        keys = ("crown", "invert", "max_settlement", "vertical_distortion", "horizontal_distortion")
        lines = [" " * 12 + "".join(f"  {key:>10}" for key in keys)]
        for case, results in self.items():
            tunnel = results.summary().get("tunnel")
            cells = (
                [f"  {tunnel[key]:{max(len(key), 10)}.4g}" for key in keys]
                if tunnel
                else ["  ", results.stage().status]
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
    distortion: float  # at that spacing; otherwise the least that was found
    without_spiles: float
    message: str

    def __str__(self) -> str:
        return self.message


def widest_spacing(
    model: Model,
    limit: float | None = None,
    *,
    distortion: Literal["vertical", "horizontal", "angular"] = "vertical",
    between: tuple[float | str, float | str] = ("1 ft", "10 ft"),
) -> Spacing:
    """The widest spile spacing, to 1%, that keeps a surface distortion within `limit` (a ratio)."""
    _require(model, "spiles")
    require_known("distortion", distortion, LIMITS, "distortion")
    limit = LIMITS[distortion] if limit is None else limit
    if not 0 < limit < 0.1:
        raise InputError("limit", f"{limit} is not a plausible distortion", "give a ratio, such as 0.0033 for 0.33%")
    ends = quantities("between", between, Dimension(length=1), model.units)
    if len(ends) != 2:
        raise InputError("between", f"{between!r} is not a range", "give the closest and the widest spacing to try")
    narrow, wide = sorted(ends)
    model.replace({"tunnel.spiles.spacing": narrow})  # refuses an impossible range before any solving

    @cache
    def run(spacing: float | None) -> Results:
        return _quietly(model.replace({"tunnel.spiles.spacing": spacing})) if spacing else _quietly(model, ("spiles",))

    def value(spacing: float | None) -> float:
        results = run(spacing)
        if results.stage().status == "not_converged":
            raise NoResultError(f"At a spacing of {spacing}: {' '.join(results.warnings)}")
        return float(results.summary().get("tunnel", {}).get(f"{distortion}_distortion", np.inf))

    # Closer spiles do not always help, so walk in from the widest before bisecting.
    trials = np.geomspace(wide, narrow, 6).tolist()
    found = next((spacing for spacing in trials if value(spacing) <= limit), None)
    unit, alone = SYSTEMS[model.units].length, value(None)
    if found is None:
        best = min(map(value, trials))
        message = f"No spacing from {narrow:.3g} to {wide:.3g} {unit} meets {limit:.3%}: the best gives {best:.3%}."
        return Spacing(None, best, alone, f"{message} Without spiles the {distortion} distortion is {alone:.3%}.")
    too_wide = trials[max(trials.index(found) - 1, 0)]
    while too_wide > 1.01 * found:
        middle = float(np.sqrt(found * too_wide))
        found, too_wide = (middle, too_wide) if value(middle) <= limit else (found, middle)
    for message in run(found).warnings:
        warnings.warn(message, AnalysisWarning, stacklevel=2)
    message = (
        f"A spacing of {found:.3g} {unit} gives a {distortion} distortion of {value(found):.3%}, within {limit:.3%}."
    )
    message += f" Without spiles it is {alone:.3%}" + (
        ", so the spiles are not what meets the limit." if alone <= limit else "."
    )
    return Spacing(found, value(found), alone, message)
