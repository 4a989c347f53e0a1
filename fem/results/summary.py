"""A stage's entry in the summary, as plain data."""

from __future__ import annotations

from collections.abc import Iterable
from copy import deepcopy
from typing import Any

import numpy as np
from numpy import ndarray as Array

from fem.model.definition import STRUCTURES
from fem.model.tables.kinds import PLACES
from fem.results.stage import MOVEMENTS, StageData


def summarise(stage: StageData) -> dict[str, Any]:
    record = stage.record
    summary: dict[str, Any] = {
        "name": record.name,
        "status": record.status,
        "iterations": record.iterations,
        "increments": record.increments,
        "share_carried": record.share,
        **deepcopy(record.figures),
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
