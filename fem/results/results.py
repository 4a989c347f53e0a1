"""The results as scripts see them. Every member here is public, and the work is done by `RunData` and `StageData`."""

from __future__ import annotations

import os
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy import ndarray as Array
from numpy.typing import ArrayLike

from fem.errors import InputError, NoResultError
from fem.model.definition import require_known
from fem.results.report import text as text_tables
from fem.results.run import RunData
from fem.results.settlement.surface import Surface
from fem.results.stage import StageData
from fem.results.summary import summarise
from meshes.mesh import Mesh

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class StageResult:
    """Movements and strains count from the last reset. Stresses are effective, with tension positive."""

    def __init__(self, data: StageData) -> None:
        self._data, self._record, self._mesh = data, data.record, data.mesh

    @property
    def name(self) -> str:
        return self._record.name

    @property
    def status(self) -> str:
        return self._record.status

    @property
    def factor_of_safety(self) -> float:
        """That of Davis's equivalent ground, which errs on the safe side."""
        return self._required("factor of safety", self._data.factor_of_safety)

    @property
    def factor_of_safety_associated(self) -> float:
        """That of ground whose dilation equals its friction, which compares with a method of slices."""
        safety = self._record.safety
        value = None if safety is None or safety.on_load else safety.associated.value
        return self._required("associated factor of safety", value)

    def _required(self, name: str, value: float | None) -> float:
        if value is None:
            raise NoResultError(" ".join([f"Stage {self.name!r} has no {name}.", *self._record.warnings]))
        return float(value)

    def section(self, z: float) -> StageResult:
        """The results of a slice at one z. Without this, they are those at z = 0."""
        return StageResult(self._data.section(z))

    def at(self, field: str, points: ArrayLike) -> Array:
        """A field at one point (x, y), or at an array of them. NaN where this stage has no ground.

        In a slice, points may have a z.
        """
        return self._data.at(field, points)

    def along(self, field: str, line: ArrayLike, *, count: int = 101) -> tuple[Array, Array]:
        """Evenly spaced distances along a polyline, and a field at each."""
        return self._data.along(field, line, count)

    def structure(self, name: str) -> dict[str, Array]:
        """Arrays `x`, `y` and the forces along a structure that is present in this stage."""
        return self._data.structure(name)

    def surface(self, *, mirror: float | None = None) -> Surface:
        """The movement of the ground that is open to the sky. `mirror` is the x of a half model's symmetry plane."""
        return self._data.surface(mirror=mirror)

    def plot(self, field: str = "movement", ax: Axes | None = None) -> Axes:
        """Contours of a field; or "deformed", "cracks", "curve", or a diagram such as "beams.moment"."""
        from fem.results.plots.catalogue import plot_stage

        return plot_stage(self._data, field, ax)

    def summary(self) -> dict[str, Any]:
        """This stage's entry in summary.json."""
        return summarise(self._data)

    def __repr__(self) -> str:
        return f"<stage {self.name!r}: {self.status}>"


class Results:
    """The stages up to the first that failed, and any safety stages straight after it."""

    def __init__(self, data: RunData) -> None:
        """Scripts do not call this: they use `Model.solve` or `fem.open_results`."""
        self._data, self._stages = data, tuple(map(StageResult, data.stages))

    @property
    def mesh(self) -> Mesh:
        """The mesh that the analysis began with. A stage that refines it has a finer one of its own."""
        return self._data.mesh

    @property
    def stages(self) -> tuple[StageResult, ...]:
        return self._stages

    @property
    def warnings(self) -> list[str]:
        return list(self._data.warnings)

    @property
    def converged(self) -> bool:
        return self._data.converged

    def stage(self, name: str | int = -1) -> StageResult:
        """A stage by name or position; by default the last."""
        if not isinstance(name, str):
            if not -len(self.stages) <= name < len(self.stages):
                raise InputError("stage", f"there is no stage {name}", f"count from 0 to {len(self.stages) - 1}")
            return self.stages[name]
        stages = {stage.name: stage for stage in self.stages}
        require_known("stage", name, stages, "solved stage")
        return stages[name]

    def summary(self) -> dict[str, Any]:
        """The dict in summary.json."""
        return deepcopy(self._data.summary)

    def plot(self, name: str, ax: Axes | None = None) -> Axes:
        """Draw one of the plots that `write` saves."""
        from fem.results.plots.catalogue import run_plots
        from fem.results.plots.fields import axes_or_new

        plots = run_plots(self._data)
        require_known("plot", name, plots, "plot")
        ax = axes_or_new(ax)
        plots[name](ax)
        return ax

    def write(self, folder: str | os.PathLike[str], *, report: bool = True) -> None:
        """Write summary.json, results.npz, the VTU series and, with `report`, the plots and report.html."""
        from fem.results.files.output import write_all

        write_all(self._data, Path(folder), report)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one file that `fem.open_results` reads."""
        self._data.save(Path(path))

    def __repr__(self) -> str:
        stages = [f"  {stage.name}: {stage.status}" for stage in self.stages]
        lines = [
            *stages,
            *text_tables.limits(self._data.summary),
            *(f"warning: {message}" for message in self.warnings),
        ]
        return "\n".join([f"Results of {self._data.model.title or 'a model'}", *lines])

    def _repr_html_(self) -> str:
        from fem.results.report.page import notebook

        return notebook(self._data)
