"""Reopening the results of a study, even if this version of the study would refuse their model."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fem.errors import AnalysisWarning
from fem.model.definition import Definition
from fem.model.input.restoring import as_saved, restored
from fem.model.input.validation import validating
from fem.results.run import Assessment, Plot, RunData
from fem.solvers.record import Record
from fem.studies.study import Study
from meshes.mesh import Mesh

NOT_REBUILT = (
    "The saved study's model cannot be rebuilt, so its structures, loads and supports are left out of the drawing, and "
    "its points are left out of stage.summary(). The fields, the forces and results.summary() are whole. The cause: {}"
)


def expanded(study: Study, given: Definition, mesh: Mesh, first: Record) -> Definition:
    """The model that a study stood for, for a file that does not hold it.

    If the study no longer makes that model, the saved mesh gives the regions and the first stage their materials.
    """
    data = as_saved(given)
    try:
        with validating({"units": given.units}):
            tables = study.tables(given)
        if set(tables["regions"]) != set(mesh.regions):
            raise ValueError("The study now makes other regions than those of the saved mesh.")
    except ValueError as refusal:  # every refusal of input is a ValueError
        warnings.warn(NOT_REBUILT.format(refusal), AnalysisWarning, stacklevel=3)
    else:
        for key, table in tables.items():
            data[key] = {**table, **data.get(key, {})} if isinstance(table, Mapping) else table
    if not data.get("regions"):
        names, used = list(given.materials), dict(zip(mesh.cell_region, first.material, strict=True))
        data["regions"] = {
            mesh.regions[region]: {"material": names[min(material, len(names) - 1)]}
            for region, material in used.items()
        }
    return restored(Definition, data)


@dataclass
class SavedStudy:
    """Assesses saved results. If the study refuses, the figures that were saved stand in for its assessment."""

    key: str
    study: Study
    figures: dict[str, Any]
    warnings: list[str] = field(default_factory=list)

    def assess(self, run: RunData) -> Assessment | None:
        try:
            return self.study.assess(run)
        except ValueError as refusal:
            message = f"The saved figures of the {self.key} study are whole, but its own plots are left out: {refusal}"
            warnings.warn(message, AnalysisWarning, stacklevel=4)
            return self

    def summary(self) -> dict[str, Any]:
        return self.figures

    def plots(self, assessment: Assessment) -> dict[str, Plot]:
        return {} if assessment is self else self.study.plots(assessment)
