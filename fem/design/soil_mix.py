"""A table of stirrups for each depth of soil-mix wall, like Dik's Table 4.8, from computed capacities."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

from fem.api import Model, data_of
from fem.errors import AnalysisWarning, InputError, NoResultError
from fem.model.input.validation import quantities
from fem.studies.soil_mix.assessment import APPROXIMATE, COARSE, ONE_SECTION, wall_depth
from fem.studies.soil_mix.corner import WHOLE
from materials.base.units import SYSTEMS, Dimension


@dataclass(frozen=True)
class Guideline:
    depth: float
    radius: float | None  # None if no stirrup that was tried reaches the depth
    spacing: float | None
    permissible_depth: float  # of that stirrup; otherwise of the best
    governing_section: str


def stirrup_guidelines(
    model: Model,
    depths: Sequence[float | str],
    *,
    radii: Sequence[float] = (2, 5, 7, 10),
    spacings: Sequence[float] = (25, 15, 5),
) -> list[Guideline]:
    """For each depth, the widest spacing that reaches it, and then the tightest bend. Both are in bar diameters."""
    study = data_of(model).table.soil_mix
    if study is None:
        raise InputError("soil_mix", "the model is not a soil-mix study", "add a [soil_mix] table")

    needed = quantities("depths", depths, Dimension(length=1), model.units)
    bends, pitches = (
        [study.bar_diameter * value for value in quantities(key, values, Dimension(), model.units)]
        for key, values in (("radii", radii), ("spacings", spacings))
    )
    whole, length = study.section == WHOLE, SYSTEMS[model.units].length
    usual = [COARSE] if whole else [APPROXIMATE, *map(ONE_SECTION.format, ("AA", "BB"))]
    notes = usual[:1]

    @cache
    def failure_load(name: str, **keys: float) -> float:
        changes: dict[str, object] = {f"soil_mix.{key}": value for key, value in (keys | {"section": name}).items()}
        changes |= {"soil_mix.spring_faces": None} if name == "BB" else {}
        with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
            results = model.replace(changes).solve()
        case = "With " + " and ".join(f"{key} = {value:g} {length}" for key, value in keys.items())
        doubts = [note for note in results.warnings if note not in usual]
        if name not in (found := results.summary()["soil_mix"]):
            raise NoResultError(f"{case}, section {name} has no failure load. {' '.join(doubts)}")
        notes.extend(f"{case}: {doubt}" for doubt in doubts)
        return float(found[name]["failure_load"])

    stirrups = list(product(sorted(pitches, reverse=True), sorted(bends)))
    for spacing, radius in stirrups:  # refuse a bad one before any is solved
        model.replace({"soil_mix.radius": radius, "soil_mix.spacing": spacing})
    options = []
    for spacing, radius in stirrups:
        # The plan does not depend on the spacing, nor the elevation on the radius.
        loads = (
            {WHOLE: failure_load(WHOLE, radius=radius, spacing=spacing)}
            if whole
            else {"AA": failure_load("AA", radius=radius), "BB": failure_load("BB", spacing=spacing)}
        )
        stirrup = study.model_copy(update={"radius": radius, "spacing": spacing})
        reach, section = min((wall_depth(stirrup, name, load) / study.factor, name) for name, load in loads.items())
        options.append((radius, spacing, reach, section))
    for note in notes:
        warnings.warn(note, AnalysisWarning, stacklevel=2)
    best = max(options, key=lambda option: option[2])
    return [
        Guideline(depth, *next((option for option in options if option[2] >= depth), (None, None, *best[2:])))
        for depth in needed
    ]
