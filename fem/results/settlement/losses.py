"""The volume loss and the trough factor with which each part of the ground was dug."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from fem.model.definition import Definition
from fem.model.tables.stages import Stage
from fem.solvers.discretisation.surface import area_above_zero, surface_nodes
from fem.solvers.record import Record

NEVER = -1


@dataclass(frozen=True, eq=False)
class Digging:
    """Arrays over the cells. `stage` is the position among the built stages of that which dug each, or NEVER."""

    stage: Array
    volume_loss: Array
    trough_factor: Array  # NaN where none was given
    last_reset: int  # the position of the stage from which the movements count

    @property
    def dug(self) -> Array:
        return self.stage != NEVER


def digging_of(model: Definition, built: Sequence[Record]) -> Digging:
    """`built` is the stages so far, with no side branches."""
    given = {stage.name: stage for stage in model.stages}
    stages = [given.get(record.name) or Stage(name=record.name) for record in built]
    count = built[-1].mesh.cell_count
    dug_in, losses, factors = np.full(count, NEVER), np.zeros(count), np.full(count, np.nan)
    for index in range(1, len(built)):
        dug_in[built[index - 1].active & ~built[index].active] = index
    dug_in[built[-1].active] = NEVER
    digs = np.unique(dug_in[dug_in != NEVER]).tolist()
    for index in digs:
        cells = dug_in == index
        losses[cells] = _volume_loss(stages, built, index, digs, cells)
        if (name := built[index].name) in given:  # a saved study may no longer have its stages
            factors[cells] = _trough_factor(model.stages, list(given).index(name), model.regions)
    return Digging(dug_in, losses, factors, max((i for i, stage in enumerate(stages) if stage.reset), default=0))


def _volume_loss(stages: Sequence[Stage], built: Sequence[Record], index: int, digs: list[int], cells: Array) -> float:
    """That which a stage was dug to. Otherwise it is what settles until its force has gone, or more is dug."""
    if (found := built[index].volume_loss) is not None and found.value is not None:
        return found.value
    last = index
    while last + 1 < len(built) and last + 1 not in digs and stages[last].relax not in (None, 1):
        last += 1
    mesh, nodes = built[last].mesh, surface_nodes(built[last].mesh, built[last].active)
    settlement = np.zeros(len(nodes))
    for step in range(index, last + 1):
        settlement += _settlement(built[step], nodes)
        if not stages[step].reset:
            settlement -= _settlement(built[step - 1], nodes)
    return area_above_zero(np.maximum.accumulate(mesh.nodes[nodes, 0]), settlement) / mesh.areas[cells].sum()


def _settlement(record: Record, nodes: Array) -> Array:
    assert record.fields is not None
    return -record.fields.displacement[nodes, 1]


def _trough_factor(stages: Sequence[Stage], index: int, regions: Collection[str]) -> float:
    """A stage's own; or else that of the next stage which digs nothing and gives one; or else that of the last."""
    if own := stages[index].trough_factor:
        return own
    for stage in (*stages[index:], *reversed(stages[:index])):
        if stage.trough_factor and not any(name in regions for name in stage.remove):
            return stage.trough_factor
    return np.nan
