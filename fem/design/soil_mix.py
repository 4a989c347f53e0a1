"""A table of stirrups for each depth of soil-mix wall, like Dik's Table 4.8, from computed capacities."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

from fem.api import Model
from fem.errors import AnalysisWarning, InputError, NoResultError
from fem.studies.soil_mix.assessment import APPROXIMATE, wall_depth
from materials.units import SYSTEMS


@dataclass(frozen=True)
class Guideline:
    depth: float
    radius: float | None  # None if no stirrup that was tried reaches the depth
    spacing: float | None
    permissible_depth: float  # of that stirrup; otherwise of the best
    governing_section: str


def stirrup_guidelines(
    model: Model,
    depths: Sequence[float],
    *,
    radii: Sequence[float] = (2, 5, 7, 10),
    spacings: Sequence[float] = (25, 15, 5),
) -> list[Guideline]:
    """For each depth, the widest spacing that reaches it, and then the tightest bend. Both are in bar diameters."""
    study = model._table.soil_mix
    if study is None:
        raise InputError("soil_mix", "the model is not a soil-mix study", "add a [soil_mix] table")

    @cache
    def failure_load(section: str, key: str, value: float) -> float:
        """The plan does not depend on the spacing, nor the elevation on the radius."""
        with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
            results = model.replace({"soil_mix.section": section, f"soil_mix.{key}": value}).solve()
        if section not in (found := results.summary()["soil_mix"]):
            raise NoResultError(f"With {key} = {value:g} {SYSTEMS[model.units].length}: {results.warnings[0]}")
        return float(found[section]["failure_load"])

    options = []
    for spacing, radius in product(sorted(spacings, reverse=True), sorted(radii)):
        spacing, radius = spacing * study.bar_diameter, radius * study.bar_diameter
        stirrup = study.model_copy(update={"radius": radius, "spacing": spacing})
        loads = {"AA": failure_load("AA", "radius", radius), "BB": failure_load("BB", "spacing", spacing)}
        reach, section = min((wall_depth(stirrup, name, load) / study.factor, name) for name, load in loads.items())
        options.append((radius, spacing, reach, section))
    warnings.warn(APPROXIMATE, AnalysisWarning, stacklevel=2)
    best = max(options, key=lambda option: option[2])
    return [
        Guideline(depth, *next((option for option in options if option[2] >= depth), (None, None, *best[2:])))
        for depth in depths
    ]
