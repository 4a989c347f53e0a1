"""The results of a run that are compared, and the size against which a change in each is measured."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem.model.tables.supports_loads import Support
from fem.results.report.text import LIMIT_KEYS
from fem.results.run import RunData
from fem.results.stage import MOVEMENTS, StageData
from fem.results.units import structure_unit
from fem.studies.study import Study

Key = tuple[str | None, str]  # the stage, or None for a study's result; and the dotted key
FACTORS = (
    *LIMIT_KEYS,
    *(f"{key}_associated" for key in LIMIT_KEYS),
    *(f"deeper_{key}" for key in LIMIT_KEYS),
    "first_crack",
)
SETTLING = {
    "category": 1.0,
    "tensile_strain": 1e-5,
    "max_settlement": 0.0,
    "trough_width": 0.0,
}  # and a small size of each
# A change is measured against at least these shares of the largest value of its kind: in its stage, and in any stage.
OF_STAGE, OF_RUN = 0.1, 0.01
NEARLY_ZERO = 0.01  # of the largest in its stage. Such a value is measured against the whole of that one
ROUND_OFF = 1e-7  # of the size that the model's extent and its greatest stress give to a kind of value


@dataclass(frozen=True)
class Quantity:
    value: Any  # a number, a verdict, or None where the run found none
    kind: str
    noise: float = 0.0  # a value under this is round-off
    least: float = 0.0  # a size that is small for this kind, whatever else is reported


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def quantities(run: RunData, study: Study | None) -> dict[Key, Quantity]:
    found: dict[Key, Quantity] = {}
    for stage, summary in zip(run.stages, run.summary["stages"], strict=True):
        if stage.record.fields is not None:
            found |= {(stage.name, key): quantity for key, quantity in _of_stage(stage, summary)}
    if study and run.assessment:
        for key, value in _leaves(run.summary[run.assessment.key], f"{run.assessment.key}."):
            if (kind := study.kind_of(key)) is not None:
                found[None, key] = Quantity(value, kind.name, ROUND_OFF * kind.least, kind.least)
    return found


def _leaves(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield prefix + key, value


def _of_stage(stage: StageData, summary: Mapping[str, Any]) -> Iterator[tuple[str, Quantity]]:
    """A safety stage's movements mean nothing, and its points go on changing for as long as the ground slides."""
    extent, stress = stage.mesh.extent, max(float(np.abs(block).max()) for block in stage.fields.stress)
    length, force = ROUND_OFF * extent * 1e-3, ROUND_OFF * stress * extent  # ground strains by about a thousandth
    yield from ((key, Quantity(summary[key], key)) for key in FACTORS if key in summary)
    if not stage.is_safety:
        yield from ((key, Quantity(summary[key], key)) for key in ("time", "heave_factor") if summary.get(key))
        for key, value in _leaves(summary.get("seepage", {}), "seepage."):
            if key != "seepage.mesh_error":
                yield key, Quantity(value, key if key == "seepage.exit_gradient" else "discharge")
        for key, value in _leaves({name: summary.get(name, {}) for name in ("buildings", "trough")}, ""):
            if (name := key.rpartition(".")[2]) in SETTLING:
                yield key, Quantity(value, name, ROUND_OFF * SETTLING[name], SETTLING[name])
        yield "max_movement", Quantity(summary["max_movement"], "movement", length)
        for key, value in _leaves(summary["points"], "points."):
            if key.rpartition(".")[2] in MOVEMENTS:
                yield key, Quantity(value, "movement", length)
            else:  # every point may be on the surface, so the stresses in the ground set a size as well
                yield key, Quantity(value, "stress", ROUND_OFF * stress, OF_RUN * stress)
    for table in stage.fields.structures:
        for key, value in _leaves(summary[table], f"{table}."):
            name = key.rpartition(".")[2].removeprefix("max_").removeprefix("min_")
            unit = structure_unit(table, name, stage.units)
            if unit != stage.units.length:
                noise = force * (extent if "moment" in name else 1 / extent if unit == stage.units.stress else 1)
                yield key, Quantity(value, f"{table} {unit}", noise)
            elif not stage.is_safety:
                yield key, Quantity(value, "movement", length)
    # The reactions of the sides and the base are the weight of however much ground there is.
    outer = {*stage.model.supports} or {"base", "left", "right"} - {*stage.model.loads, *stage.model.springs}
    outer -= {name for name, support in stage.model.supports.items() if not _is_outer(stage, support)}
    if stage.model.slice:  # and those of its ends are the thrust of all that ground
        outer |= {"front", "back"} | {name for name, each in stage.model.supports.items() if each.covers_plane}
    reactions = {name: values for name, values in summary["reactions"].items() if name not in outer}
    yield from ((key, Quantity(value, "reaction", force)) for key, value in _leaves(reactions, "reactions."))


def _is_outer(stage: StageData, support: Support) -> bool:
    """Whether a support may be that of a side or the base, and not a prop or the foot of a structure."""
    if support.line is None:
        return support.group is not None
    (left, _), (right, _), x = stage.mesh.nodes.min(axis=0), stage.mesh.nodes.max(axis=0), np.array(support.line)[:, 0]
    return bool(x.min() <= left + stage.mesh.tolerance or x.max() >= right - stage.mesh.tolerance)


def yardsticks(found: Mapping[Key, Quantity], at_limit: set[str]) -> dict[Key, float]:
    """Each number's own size, unless it is small beside others of its kind. `at_limit` names the safety stages."""
    numbers = {key: quantity for key, quantity in found.items() if is_number(quantity.value)}
    in_stage: dict[tuple[str | None, str], float] = defaultdict(float)
    in_run: dict[str, float] = defaultdict(float)
    for (stage, _), each in numbers.items():
        in_stage[stage, each.kind] = max(in_stage[stage, each.kind], abs(each.value))
        if stage is not None and stage not in at_limit:
            in_run[each.kind] = max(in_run[each.kind], abs(each.value))
    sizes = {}
    for key, each in numbers.items():
        size, largest = abs(each.value), in_stage[key[0], each.kind]
        size = largest if size < NEARLY_ZERO * largest else max(size, OF_STAGE * largest)
        sizes[key] = max(size, each.least, 0.0 if key[0] is None else OF_RUN * in_run[each.kind])
    return sizes
