"""A stage's entry in the summary, as plain data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy import ndarray as Array

from fem.model.definition import STRUCTURES
from fem.model.tables.kinds import PLACES
from fem.results.stage import MOVEMENTS, StageData
from fem.solvers.outcomes import SafetyResult
from fem.solvers.record import Record


def summarise(stage: StageData) -> dict[str, Any]:
    record = stage.record
    summary: dict[str, Any] = {
        "name": record.name,
        "status": record.status,
        "iterations": record.iterations,
        "increments": record.increments,
        "share_carried": record.carried,
        "reused": record.reused,
        **_outcomes(record),
        "points": {},
        "reactions": {},
    }
    if record.curve is not None:
        summary["curve"] = dict(zip(("movement", "factor"), record.curve.T.tolist(), strict=True))
    if record.fields is None:
        return summary
    summary |= {"residual": record.residual, "points": stage.points()}
    if not stage.is_safety:  # at a limit, the size of the movement is arbitrary
        summary["max_movement"] = _max_movement(stage)
    for name, force in record.fields.reactions.items():
        summary["reactions"][name] = dict(zip("xyz", force.tolist(), strict=True))
    for table, group in stage.structures.items():
        summary[table] = {name: _extremes(values) for name, values in group.items()}
    if stage.asks_for_settlement:
        summary |= stage.settlement.summary()
    if stage.is_safety:
        _drop_impossible_movements(stage, summary)
    return summary


def _outcomes(record: Record) -> dict[str, Any]:
    found: dict[str, Any] = {"dynamic_relaxation": record.dynamic_relaxation, "time": record.time}
    found |= {key: value for key, value in (("kh", record.kh), ("kv", record.kv)) if value}
    if record.initial_imbalance is not None:
        found["initial_imbalance"] = record.initial_imbalance
    if record.seepage is not None:
        found["seepage"] = asdict(record.seepage)
    if record.water_balance is not None:
        found["water_balance"] = record.water_balance
    if record.heave_factor is not None:
        found["heave_factor"] = None if np.isinf(record.heave_factor) else record.heave_factor
    if record.history is not None:
        found["history"] = asdict(record.history)
    if record.volume_loss is not None:
        found["relax"] = record.volume_loss.released
        found["volume_loss"] = record.volume_loss.value
    if record.design is not None:
        found["design"] = dict(record.design.factors)
        found["design_margin"] = record.design.margin
        found["mesh_error"] = record.design.mesh_error
    if record.safety is not None:
        found |= _limits(record, record.safety)
    return found


def _limits(record: Record, safety: SafetyResult) -> dict[str, Any]:
    key = "collapse_multiplier" if safety.on_load else "factor_of_safety"
    found: dict[str, Any] = {"mesh_error": safety.mesh_error}
    for suffix, limit in (("", safety.davis), ("_associated", safety.associated)):
        found[key + suffix] = limit.value
        if limit.exceeds is not None:
            found[f"{key}{suffix}_exceeds"] = limit.exceeds
        if safety.kh is not None:
            found[f"critical_kh{suffix}"] = None if limit.value is None else limit.value * safety.kh
    if safety.rounds:
        found["refinement_change"] = safety.last_change
        found["refinement"] = [
            {"dofs": each.unknowns, key: each.davis, f"{key}_associated": each.associated} for each in safety.rounds
        ]
    if safety.local:
        found[f"deeper_{key}"] = None if record.deeper is None else record.deeper.limits.value
    if record.cracking is not None:
        found["first_crack"] = safety.first_crack
    if safety.failing_stage is not None:
        found["failing_stage"] = safety.failing_stage
    return found


def _max_movement(stage: StageData) -> float:
    whole = stage.whole if stage.z is None else stage.record
    assert whole.fields is not None
    blocks = zip(whole.mesh.blocks, whole.mesh.spans, strict=True)
    nodes = np.concatenate([block.nodes[whole.active[span]].ravel() for block, span in blocks])
    return float(np.linalg.norm(whole.fields.displacement, axis=1)[nodes].max(initial=0))


def _drop_impossible_movements(stage: StageData, summary: dict[str, Any]) -> None:
    """The search for a limit may move things further than they are long. Such a figure is shown as null."""
    ground_size = np.ptp(stage.mesh.nodes, axis=0).min()
    for point in summary["points"].values():
        _drop_over(ground_size, point, MOVEMENTS)
    for table, group in stage.fields.structures.items():
        keys = [f"{end}_{key}" for key in STRUCTURES[table].displacements for end in ("max", "min")]
        for name, values in group.items():
            _drop_over(np.hypot(np.ptp(values["x"]), np.ptp(values["y"])), summary[table][name], keys)


def _drop_over(size: float, values: dict[str, Any], keys: Iterable[str]) -> None:
    for key in keys:
        if key in values and abs(values[key]) > size:
            values[key] = None


def _extremes(values: dict[str, Array]) -> dict[str, float]:
    forces = {key: array for key, array in values.items() if key not in PLACES}
    return {f"{end.__name__}_{key}": float(end(array)) for key, array in forces.items() for end in (np.max, np.min)}
