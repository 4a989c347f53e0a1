"""Diagrams of what structures carry."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from fem.model.definition import STRUCTURES
from fem.results.plots.scene import frame
from fem.results.stage import StageData
from fem.results.units import structure_unit


def diagrams_of(structures: Mapping[str, Mapping[str, Mapping[str, object]]]) -> list[str]:
    """The diagrams that can be drawn of some structures."""
    return [
        f"{table}.{quantity}"
        for table, group in structures.items()
        for quantity in STRUCTURES[table].diagrams
        if all(quantity in values for values in group.values())
    ]


def diagram(stage: StageData, table: str, quantity: str, ax: Axes) -> None:
    """One force in every structure of a table, drawn across the structure at one scale."""
    group, units = stage.fields.structures[table], stage.units
    largest = max(np.abs(values[quantity]).max() for values in group.values())
    places = np.concatenate([np.column_stack([values["x"], values["y"]]) for values in group.values()])
    reach = np.ptp(places, axis=0).max() / (5 + min(len(group), 25))
    frame(stage, ax, "")
    for values in group.values():
        points = np.column_stack([values["x"], values["y"]]).reshape(-1, 2, 2)
        chords = points[:, 1] - points[:, 0]
        right = chords[:, ::-1] * [1, -1] / (np.linalg.norm(chords, axis=1, keepdims=True) + 1e-300)
        forces = values[quantity].reshape(-1, 2)
        tips = points + (forces * reach / (largest or 1))[..., None] * right[:, None]
        colours = np.where(forces.mean(axis=1) >= 0, "tab:red", "tab:blue").tolist()
        ax.add_collection(
            PolyCollection(list(np.hstack([points, tips[:, ::-1]])), facecolors=colours, alpha=0.6, linewidths=0)
        )
        ax.add_collection(LineCollection(list(points), colors="k", linewidths=1))
    (left, bottom), (right_end, top) = places.min(axis=0) - 2.5 * reach, places.max(axis=0) + 2.5 * reach
    ax.set(xlim=(left, right_end), ylim=(bottom, top))
    ax.set_title(
        f"{stage.title}: {quantity.replace('_', ' ')} in the {table}\ngreatest {largest:.4g} "
        f"{structure_unit(table, quantity, units)}; red is positive",
        parse_math=False,
    )
