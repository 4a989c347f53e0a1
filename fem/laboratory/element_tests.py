"""Laboratory tests, simulated on one weightless axisymmetric cell. Compression is positive.

The cell is a linear triangle, so the sample is a cone. Its only movements, of the apex and of the rim, are uniform
strains: unlike a cylinder of one quadrilateral, it cannot split into parts that load and parts that unload.
"""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy import ndarray as Array

from fem.api import Model, data_of
from fem.errors import AnalysisWarning, InputError, NoResultError
from fem.model.input.validation import quantities
from materials.base.units import SYSTEMS, Dimension
from meshes.mesh import Cells, Mesh

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HEIGHT, RADIUS = 0.1, 0.05  # metres; only softening depends on the sample's size
READINGS = 40  # along a whole test, but at least LEAST on each leg of it
LEAST = 4
_STRESS, _RATIO = Dimension(force=1, length=-2), Dimension()


@dataclass(frozen=True)
class Triaxial:
    """Readings from the start of shearing. Strains are ratios."""

    axial_strain: Array
    deviator: Array
    volumetric_strain: Array
    cell_pressure: float
    units: str
    excess_pore_pressure: Array

    def plot(self, ax: Axes | None = None) -> Axes:
        """Deviator stress against axial strain."""
        from fem.results.plots.fields import axes_or_new

        ax, stress = axes_or_new(ax), SYSTEMS[self.units].stress
        ax.plot(100 * self.axial_strain, self.deviator, label=f"{self.cell_pressure:g} {stress}")
        ax.set(xlabel="Axial strain (%)", ylabel=f"Deviator stress ({stress})")
        ax.legend(title="Cell pressure")
        return ax


@dataclass(frozen=True)
class Oedometer:
    """Readings from the first stress. Strains are ratios."""

    vertical_stress: Array
    vertical_strain: Array
    horizontal_stress: Array
    units: str

    def plot(self, ax: Axes | None = None) -> Axes:
        """Strain, downwards, against vertical stress, which is on a log scale unless it reaches zero."""
        from fem.results.plots.fields import axes_or_new

        ax = axes_or_new(ax)
        ax.plot(self.vertical_stress, 100 * self.vertical_strain)
        ax.set(xlabel=f"Vertical stress ({SYSTEMS[self.units].stress})", ylabel="Vertical strain (%)")
        ax.set_xscale("log" if self.vertical_stress.min() > 1e-4 * self.vertical_stress.max() else "linear")
        ax.yaxis.set_inverted(True)
        return ax


def triaxial(
    material: Mapping[str, Any], cell_pressure: float | str, strain: float | Iterable[float] = 0.1, *, units: str = "SI"
) -> Triaxial:
    """Shear a sample to an axial strain, or through several: [0.02, 0.018, 0.1] has an unload-reload loop.

    The test is undrained if the material is.
    """
    cell, *more = quantities("cell_pressure", cell_pressure, _STRESS, units)
    if more or cell < 0:
        raise InputError("cell_pressure", f"{cell_pressure!r} is not allowed", "give one pressure, of zero or more")
    path = [0.0, *quantities("strain", strain, _RATIO, units)]
    if not 0 < max(map(abs, path)) <= 0.5:
        raise InputError("strain", f"{strain!r} is not allowed", "give a ratio up to 0.5, such as 0.1 for 10%")
    sample = _Sample(material, units)
    steps = [dict(move=dict(y=-step * sample.height)) for step in _steps(path)]
    axial, radial, vertical, _, excess = sample.run(cell, cell, steps, confined=False)
    return Triaxial(axial, vertical + excess - cell, axial + 2 * radial, cell, units, excess)


def oedometer(material: Mapping[str, Any], stresses: Iterable[float | str], *, units: str = "SI") -> Oedometer:
    """Load a confined sample through vertical stresses, such as [10, 400, 100, 800]. It starts at rest at the first."""
    path = quantities("stresses", stresses, _STRESS, units)
    if len(set(path)) < 2 or min(path) < 0:
        remedy = "give the starting stress and at least one other, none negative, such as [10, 400]"
        raise InputError("stresses", f"{stresses!r} is not allowed", remedy)
    sample = _Sample(material, units)
    steps = [dict(pressure=step) for step in _steps(path)]
    strain, _, vertical, horizontal, _ = sample.run(path[0], sample.at_rest(path[0]) * path[0], steps, confined=True)
    return Oedometer(vertical, strain, horizontal, units)


def _steps(path: list[float]) -> list[float]:
    """Steps that land on each turning point, and are shortest on the low part of a leg, where curves bend most."""
    travel, steps = np.abs(np.diff(path)).sum(), []
    for start, end in pairwise(path):
        if start != end:
            count = max(LEAST, math.ceil(READINGS * abs(end - start) / travel))
            shares = np.diff(np.linspace(0, 1, count + 1) ** 2)
            steps += ((end - start) * (shares if abs(end) > abs(start) else shares[::-1])).tolist()
    return steps


class _Sample:
    def __init__(self, material: Mapping[str, Any], units: str) -> None:
        if not isinstance(material, Mapping):
            raise InputError("material", "it is not a table", "give a dict with the keys of a [materials.NAME] table")
        self.material, self.units = {**material, "unit_weight": 0, "saturated_unit_weight": None}, units
        self.height, self.radius = HEIGHT * SYSTEMS[units].metre, RADIUS * SYSTEMS[units].metre

    def _model(self, material: Mapping[str, Any], **tables: Any) -> Model:
        nodes = np.array([[0, 0], [self.radius, 0], [0, self.height]])
        mesh = dict(data=Mesh(nodes, (Cells("t3", np.array([[0, 1, 2]]), np.array([0])),), ("sample",)))
        ground: dict[str, Any] = dict(
            materials=dict(sample=material), regions=dict(sample=dict(material="sample")), mesh=mesh
        )
        try:
            return Model(units=cast(Any, self.units), analysis="axisymmetric", **ground, **tables)
        except InputError as error:
            raise InputError(error.key.replace("materials.sample", "material"), error.cause, error.remedy) from None

    def at_rest(self, vertical: float) -> float:
        return float(data_of(self._model(self.material)).table.materials["sample"].at_rest_under(np.array(vertical)))

    def run(self, vertical: float, horizontal: float, steps: list[Any], confined: bool) -> Array:
        """Rows of axial strain, radial strain, vertical and horizontal effective stress, and excess pore pressure."""
        rim, apex = (self.radius, 0), (0, self.height)
        supports = dict(base=dict(line=[(0, 0), rim], fix=["x", "y"] if confined else ["y"]))
        loads = dict(start=dict(line=[rim, apex], pressure=vertical))
        stages: list[dict[str, Any]] = [
            dict(name="at rest", initial="uniform", stress=dict(x=-horizontal, y=-vertical, z=-horizontal))
        ]
        for number, step in enumerate(steps, start=1):
            name = f"step {number}"
            loads[name] = dict(line=[rim, apex], **step) if confined else dict(point=apex, **step)
            stages.append(dict(name=name, add=[name]))
        material = self.material | ({"drainage": "drained"} if confined else {"k0": None})
        with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
            results = self._model(material, supports=supports, loads=loads, stages=stages).solve(progress=False)
        reached = [stage for stage in results.stages if stage.status == "converged"]
        if len(reached) < 2:
            raise NoResultError(" ".join(["The sample reached no equilibrium.", *results.warnings]))
        # Each step would repeat a warning with other figures, so only the first of each kind is passed on.
        kinds: dict[str, str] = {}
        for message in results.warnings:
            kinds.setdefault(re.sub(r"^Stage '.*?'|[-+.\d]+(e[-+]\d+)?", "", message), message)
        # A laboratory test is meant to reach large strains, and here K0 does set its stress.
        idle = "too large for a theory of small strains", "k0 has no effect"
        messages = [message for message in kinds.values() if not any(text in message for text in idle)]
        if len(reached) < len(stages):
            messages.append(f"The test ends early: step {len(reached)} of {len(steps)} reached no equilibrium.")
        for message in messages:
            warnings.warn(message, AnalysisWarning, stacklevel=3)
        fields = "uy", "ux", "syy", "sxx", "excess_pore_pressure"
        readings = [[*map(stage.at, fields, (apex, rim, rim, rim, rim))] for stage in reached]
        return 0.0 - (np.array(readings) / [self.height, self.radius, 1, 1, -1]).T
