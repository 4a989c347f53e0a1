"""The wall's results for each load case, beside the paper's design checks."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy import ndarray as Array

from elements.geometry import CellGeometry, Kinematics
from elements.shapes import SOLIDS
from fem.model.definition import STAGED
from fem.results.run import RunData
from fem.results.stage import StageData
from fem.studies.check import Check
from fem.studies.wall import blocky, correlations, monolithic
from fem.studies.wall.parameters import WallParameters
from materials.base.units import SYSTEMS
from materials.kernels.tensors import principal_values

CASES = ("construction", "service", "impact", "earthquake")
SAFETY_TARGETS = {"static": 2.0, "seismic": 1.2}
MICROCRACKING = 0.35  # of the UCS
YIELDED = 0.3  # the value of the smoothed field that marks the edge of a yielded zone


class WallAssessment:
    key = "wall"

    def __init__(self, wall: WallParameters, run: RunData) -> None:
        self.wall, self.inputs = wall, (wall, run.model.materials, SYSTEMS[run.model.units])
        solved = {stage.name: stage for stage in run.stages if stage.status == "converged"}
        self.cases = {name: solved[name] for name in CASES if name in solved}
        self.factors = {
            kind: solved[f"{kind} safety"].record.limits.davis for kind in SAFETY_TARGETS if f"{kind} safety" in solved
        }
        self.checks = [
            Check(
                f"{kind} factor of safety",
                limit.exceeds or limit.value or 0.0,
                SAFETY_TARGETS[kind],
                True,
            )
            for kind, limit in self.factors.items()
        ]
        self.checks += monolithic.checks(*self.inputs) + blocky.checks(*self.inputs)
        self.warnings = [f"The wall fails a check: {check}." for check in self.checks if not check.passes]
        if added := [f"{table}.{name}" for table in STAGED for name in getattr(run.given, table)]:
            self.warnings.append(f"The hand checks of the wall leave out {', '.join(added)}.")

    def summary(self) -> dict[str, Any]:
        return {
            "gauge": self.gauge,
            "cases": {name: self._case(stage) for name, stage in self.cases.items()},
            **{f"{kind}_factor_of_safety": limit.value for kind, limit in self.factors.items()},
            "checks": {check.name: check.summary() for check in self.checks},
            "properties": blocky.properties(*self.inputs) | correlations.properties(*self.inputs),
        }

    @property
    def gauge(self) -> float:
        return min(self.wall.gauge, self.wall.width, self.wall.height)

    def _case(self, stage: StageData) -> dict[str, float]:
        wall, slab = self.wall, stage.structure("beams.slab")
        principal = principal_values(self._averaged_stress(stage))
        yielded, microcracked = self._zones(stage)
        rods = {"tie_rod_force": float(stage.structure("cables.tie-rod")["force"].max())} if wall.tie_rods else {}
        return {
            "top_horizontal": float(-slab["ux"][np.abs(slab["ux"]).argmax()]),  # outwards
            "top_vertical": float(np.abs(slab["uy"]).max()),
            "max_compression": float(-principal.min()),
            "max_tension": float(max(principal.max(), 0)),
            "toe_yielded": bool(stage.at("yielded", (0.02 * wall.width, 0.02 * wall.width)) > YIELDED),
            "yielded_area": yielded,
            "microcracked_area": microcracked,
            "max_strap_force": max(self.strap_forces(stage)),
            **rods,
        }

    def strap_forces(self, stage: StageData) -> list[float]:
        """The greatest force in one strap of each layer, from the bottom up."""
        layers = range(1, len(self.wall.strap_levels) + 1)
        return [float(stage.structure(f"cables.strap {layer}")["force"].max()) for layer in layers]

    def _averaged_stress(self, stage: StageData) -> Array:
        """Over every square of the gauge's side within the wall. The peak at the toe itself is a singularity."""
        counts = [max(6, round(6 * length / self.gauge)) for length in (self.wall.width, self.wall.height)]
        x, y = (
            (np.arange(count) + 0.5) / count * length
            for count, length in zip(counts, (self.wall.width, self.wall.height), strict=True)
        )
        nodes, weights = stage.sheet.weights(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
        stress = np.einsum("pn,pnc->pc", weights, stage.stress[nodes]).reshape(len(y), len(x), 6)
        return np.lib.stride_tricks.sliding_window_view(stress, (6, 6), axis=(0, 1)).mean(axis=(-2, -1))

    def _zones(self, stage: StageData) -> tuple[float, float]:
        """The areas of fill that have yielded, and that are compressed past the start of microcracking."""
        mesh, fields, areas = stage.mesh, stage.fields, np.zeros(2)
        for block, stress, yielded in zip(mesh.blocks, fields.stress, fields.yielded, strict=True):
            volumes = CellGeometry.of(SOLIDS[block.shape], mesh.nodes[block.nodes], Kinematics("plane_strain")).volumes
            compression = -principal_values(stress)[..., 2]
            zones = np.array([yielded > 0, compression > MICROCRACKING * self.wall.ucs])
            areas += (zones * volumes * (block.region > 0)[:, None]).sum(axis=(1, 2))
        return float(areas[0]), float(areas[1])
