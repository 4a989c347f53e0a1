"""The finite element model of the wall: lifts with straps and facing, slab and tie-rods, then its load cases."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy import ndarray as Array

from fem.errors import InputError
from fem.model.checks.size_limits import require_affordable, require_stages
from fem.model.definition import Definition
from fem.results.run import Assessment, Plot, RunData
from fem.studies.study import Kind, Study, in_element
from fem.studies.wall.assessment import WallAssessment
from fem.studies.wall.monolithic import dry_material
from fem.studies.wall.parameters import Panel, WallParameters
from meshes.generate.grid import graded, grid, only
from meshes.mesh import Cells, Mesh

CELLS_ACROSS = 12


class Wall(Study, WallParameters):
    continuing_loads = ("old wall",)

    @property
    def levels(self) -> Array:
        """The base and the top of each lift."""
        return np.linspace(0, self.height, math.ceil(self.height / self.lift - 1e-6) + 1)

    def _mesh(self, size: float) -> Mesh:
        across = np.linspace(0, self.width, math.ceil(self.width / size - 0.1) + 1)
        up = np.linspace(0, self.height, (len(self.levels) - 1) * math.ceil(self.levels[1] / size - 0.1) + 1)
        beside, under = (
            graded(length, size, 1 + 6 * size / self.width)[1:] for length in (self.height, self.base_depth)
        )
        mesh = grid(np.concatenate([-beside[::-1], across, self.width + beside]), np.append(-under[::-1], up))
        x, y = mesh.centroids.T
        names = ("rock", *(f"lift {i}" for i in range(1, len(self.levels))))
        lifts = np.digitize(y, self.levels)
        mesh = replace(mesh, blocks=(Cells("q4", mesh.blocks[0].nodes, lifts),), regions=names)
        return only(mesh, (y < 0) | ((x > 0) & (x < self.width)))

    def tables(self, model: Definition) -> dict[str, Any]:
        for role in ("fill", "rock"):
            dry_material(self, model.materials, role)
        if model.water:
            raise InputError("water", "the wall and its design checks are drained", "leave it out")
        if model.analysis not in (None, "plane_strain"):
            raise InputError("analysis", "the wall is in plane strain", "leave `analysis` out")
        size, element = model.mesh.size or self.width / CELLS_ACROSS, model.mesh.element or "q8"
        require_stages(self.height / self.lift, "wall.lift")
        require_stages(self.height / self.straps.vertical_spacing, "wall.straps.vertical_spacing", "layers")
        require_affordable(2 * self.height * self.width, size, element)
        mesh = in_element(self._mesh(size), element)
        tables: dict[str, Any] = {
            "mesh": {"data": mesh},
            "regions": {name: {"material": self.rock if name == "rock" else self.fill} for name in mesh.regions},
            "beams": {"slab": _beam([[0, self.height], [self.width, self.height]], self.slab)},
            "cables": {},
            "loads": self._loads(),
            "points": {"top": [0, self.height]},
            "stages": [{"name": "rock", "initial": "k0"}],
        }
        for number, (bottom, top) in enumerate(pairwise(self.levels), start=1):
            facing, panel = f"facing {number}", _beam([[0, bottom], [0, top]], self.facing)
            tables["beams"][facing] = panel | {"axial_stiffness": self.facing.axial_stiffness, "hinged": True}
            levels = enumerate(self.strap_levels, start=1)
            straps = {f"strap {i}": self._strap(level, facing) for i, level in levels if bottom < level <= top}
            tables["cables"] |= straps
            tables["stages"].append({"name": f"lift {number}", "add": [f"lift {number}", facing, *straps]})
        if self.tie_rods:
            tables["cables"]["tie-rod"] = self._tie_rod()
        # The paper reduces the fill alone. Fill that softens would have to be built again on each finer mesh.
        safety = {"exclude": ["rock"], "adapt": False} if self.safety else None
        stages: list[dict[str, Any]] = [
            {"name": "construction", "add": ["slab", *["tie-rod"] * bool(self.tie_rods)]},
            {"name": "service", "add": ["traffic", "creep"]},
            {"name": "static safety", "safety": safety},
            {"name": "impact", "add": ["impact"]},
            {"name": "earthquake", "remove": ["impact"], "kh": -self.kh, "kv": self.kv},
            {"name": "seismic safety", "safety": safety},
        ]
        tables["stages"] += [stage for stage in stages if stage.get("safety", True)]
        return tables

    def _loads(self) -> dict[str, Any]:
        height, width, old = self.height, self.width, self.old_wall
        return {
            "old wall": {"line": [[width, 0], [width + height, 0]], "pressure": old.unit_weight * height},
            "traffic": {"line": [[0, height], [width, height]], "pressure": self.traffic},
            "creep": {"line": [[width, height], [width, 0]], "pressure": [0.0, old.pressure(height)]},
            "impact": {"point": [0, height], "force": {"x": -self.impact}},
        }

    def _strap(self, level: float, facing: str) -> dict[str, Any]:
        straps = self.straps
        friction = math.degrees(math.atan(straps.friction_coefficient))
        return {
            "line": [[0, level], [self.width, level]],
            "young": straps.young,
            "area": straps.width * straps.thickness,
            "capacity": straps.width * straps.thickness * straps.yield_strength,
            "spacing": straps.horizontal_spacing,
            "bond": {"friction": friction, "perimeter": 2 * straps.width, "flat": True},
            "head": facing,
        }

    def _tie_rod(self) -> dict[str, Any]:
        rods = self.tie_rods
        assert rods is not None
        if rods.bond_length >= self.base_depth:
            raise InputError("wall.tie_rods.bond_length", "the rods pass the model's base", "increase wall.rock_depth")
        return {
            "line": [[rods.position * self.width, y] for y in (self.height, -rods.bond_length)],
            "area": math.pi * rods.diameter**2 / 4,
            "bond": {"strength": math.pi * rods.hole_diameter * rods.bond_stress},
            "free_length": self.height,
            "head": "slab",
            **rods.model_dump(include={"young", "capacity", "spacing", "pretension"}),
        }

    def kind_of(self, key: str) -> Kind | None:
        case, _, name = key.rpartition(".")
        if name in ("gauge", "target", "bound") or case == "wall.properties":
            return None
        if name.endswith("_area"):
            return Kind(key, 0.01 * self.height * self.width)
        if name in ("max_compression", "max_tension"):
            return Kind(f"{case} stress")
        return Kind(f"{case} movement" if name.startswith("top_") else key)

    def assess(self, run: RunData) -> Assessment:
        return WallAssessment(self, run)

    def plots(self, assessment: WallAssessment) -> dict[str, Plot]:
        from fem.studies.wall.plots import plots_of

        return plots_of(assessment)


def _beam(line: list[list[float]], panel: Panel) -> dict[str, Any]:
    axial = panel.young * panel.thickness
    weight = panel.unit_weight * panel.thickness
    return {
        "line": line,
        "axial_stiffness": axial,
        "bending_stiffness": axial * panel.thickness**2 / 12,
        "weight": weight,
    }
