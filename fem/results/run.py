"""A whole analysis: its model, stages, warnings and summary."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from elements.geometry import Kinematics
from fem.model.definition import Definition, analysis_of
from fem.model.extrusion import prisms_of
from fem.model.input.restoring import as_saved
from fem.results.files import archive
from fem.results.repeats import once_each
from fem.results.settlement.troughs import damage_on
from fem.results.stage import StageData
from fem.results.summary import summarise
from fem.solvers.record import CONVERGED, Record
from fem.version import VERSION
from meshes.mesh import Mesh
from meshes.prisms import Prisms

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SUMMARY_FORMAT = 1
Plot = Callable[["Axes"], object]


class Assessment(Protocol):
    """A study's own figures and warnings about a run."""

    key: str
    warnings: list[str]

    def summary(self) -> dict[str, Any]: ...


class Assessor(Protocol):
    """The part of a study that results need."""

    def assess(self, run: RunData) -> Assessment | None: ...

    def plots(self, assessment: Any) -> dict[str, Plot]:
        """The study's plots by name, given what its `assess` returned."""


class RunData:
    """Plots, reports and studies are given this. Scripts see it only through `Results`."""

    def __init__(
        self,
        given: Definition,
        model: Definition,
        mesh: Mesh,
        records: Sequence[Record],
        warnings: Sequence[str],
        study: Assessor | None = None,
        saved: dict[str, Any] | None = None,
        interrupted: bool = False,
    ) -> None:
        """`given` is what the user wrote. `model` is what was solved, with a study expanded and near misses joined.

        `saved` is the summary of results that are being reopened. It is kept as it was, and is not computed again.
        """
        self.given, self.model, self.mesh, self.study = given, model, mesh, study
        self.interrupted = interrupted
        self.stages = tuple(StageData(model, record, records[:index]) for index, record in enumerate(records))
        self.assessment = study.assess(self) if study else None
        from_stages = [message for record in records for message in record.warnings]
        self.warnings = once_each(
            [*warnings, *from_stages, *self._of_settlement(), *(self.assessment.warnings if self.assessment else ())]
        )
        if saved is not None:
            self.warnings, self.summary = saved["warnings"], saved

    @property
    def last_settled(self) -> StageData | None:
        """The last stage whose surface is assessed."""
        return next((stage for stage in reversed(self.stages) if stage.asks_for_settlement), None)

    def _of_settlement(self) -> list[str]:
        if (stage := self.last_settled) is None:
            return []
        found = stage.settlement
        lost = [name for name in self.model.buildings if name not in damage_on(found.surface, self.model.buildings)]
        notes = [
            f"Stage {stage.name!r}: buildings.{name} has no unbroken ground under it, and is not assessed."
            for name in lost
        ]
        return notes + (list(found.doubts()) if found.openings and not self.assessment else [])

    @property
    def converged(self) -> bool:
        return not self.interrupted and all(stage.status == CONVERGED for stage in self.stages)

    @cached_property
    def summary(self) -> dict[str, Any]:
        mesh, analysis = prisms_of(self.model, self.mesh) if self.model.slice else self.mesh, analysis_of(self.model)
        summary = {
            "format": SUMMARY_FORMAT,
            "version": VERSION,
            "title": self.model.title,
            "units": self.model.units,
            "analysis": analysis,
            "warnings": list(self.warnings),
            "mesh": {
                "nodes": len(mesh.nodes),
                "elements": {block.shape: len(block.nodes) for block in mesh.blocks},
                "dofs": len(mesh.nodes) * Kinematics(analysis).components,
                **({"layers": mesh.layers} if isinstance(mesh, Prisms) else {}),
            },
            "stages": [summarise(stage) for stage in self.stages],
        }
        if self.interrupted:
            summary["interrupted"] = True
        return summary | ({self.assessment.key: self.assessment.summary()} if self.assessment else {})

    def save(self, path: Path) -> None:
        records = [stage.whole for stage in self.stages]
        content = {"model": as_saved(self.given), "mesh": self.mesh, "records": records, "summary": self.summary}
        if self.model is not self.given:  # so that opening needs neither the study nor the joining of near misses
            content["solved_model"] = as_saved(self.model) | {"mesh": {"data": self.mesh}}
        archive.save(path, content)
