"""The half model of the tunnel: surface at y = 0, centre at (0, -depth)."""

from __future__ import annotations

import math
from typing import Any

from fem.errors import InputError
from fem.model.definition import Definition, require_known
from fem.results.run import Assessment, Plot, RunData
from fem.studies.study import Kind, Study
from fem.studies.tunnel.assessment import TunnelAssessment
from fem.studies.tunnel.meshing import ORDINALS, circles_of, is_whole, tunnel_mesh
from fem.studies.tunnel.parameters import TunnelParameters
from meshes.generate.input import Circle

SLIGHT = 1e-5  # a strain that no survey would show: a fiftieth of the least that damages a building


class Tunnel(Study, TunnelParameters):
    def circles(self) -> list[Circle]:
        return circles_of(self)

    def kind_of(self, key: str) -> Kind | None:
        name = key.rpartition(".")[2]
        if name in ("gauge", "start", "end", "trough_factor"):
            return None
        if name.endswith(("_strain", "_distortion", "_ratio", "tilt")):
            return Kind(f"{key.removesuffix(name)}strain", SLIGHT)
        if name in ("crown", "invert", "springline", "max_settlement"):
            return Kind("settlement" if name == "max_settlement" else "closure", SLIGHT * self.diameter)
        if name.endswith("_volume"):
            return Kind("volume", SLIGHT * self.diameter**2)
        if name.endswith("_spile_force"):
            return Kind("spile force")
        return Kind(key, {"category": 1.0, "volume_loss": SLIGHT}.get(name, 0.0))

    def tables(self, model: Definition) -> dict[str, Any]:
        for index, layer in enumerate(self.layers):
            require_known(f"tunnel.layers[{index}].soil", layer.soil, model.materials, "material")
        require_known("tunnel.soil", self.soil, model.materials, "material")
        if model.analysis in ("plane_stress", "axisymmetric"):
            raise InputError("analysis", f"a long tunnel is not {model.analysis}", "leave `analysis` out")
        mesh, soils = tunnel_mesh(self, model), [*(layer.soil for layer in self.layers), self.soil]
        bottom, left, (x, y) = -self.depth - self.base, float(mesh.nodes[:, 0].min()), (self.centres[-1], -self.depth)
        tables: dict[str, Any] = {
            "mesh": {"data": mesh},
            "regions": {name: {"material": soils[int(name.split()[-1]) - 1]} for name in mesh.regions},
            "supports": {
                "base": {"line": [[left, bottom], [self.width, bottom]], "fix": ["x", "y", "z"]},
                "left" if is_whole(self, model) else "symmetry": {"line": [[left, bottom], [left, 0]], "fix": ["x"]},
                "side": {"line": [[self.width, bottom], [self.width, 0]], "fix": ["x"]},
            },
            "points": {
                "crown": [x, y + self.radius],
                "invert": [x, y - self.radius],
                "springline": [x + self.radius, y],
            },
            "buildings": self.buildings,
            "stages": [{"name": "in situ", "initial": "k0"}],
        }
        if self.surcharge:
            tables["loads"] = {"surcharge": {"line": [[left, 0], [self.width, 0]], "pressure": self.surcharge}}
        for ordinal, centre in zip(ORDINALS, self.centres, strict=False):
            opening, ring = (
                [name for name in mesh.regions if name.startswith(ordinal + zone)] for zone in ("opening", "ring")
            )
            if lining := self.lining:
                table = tables.setdefault("beams" if lining.bending else "linings", {})
                table[f"{ordinal}lining"] = {"around": opening, **lining.section()}
            if spiles := self.spiles:
                section: dict[str, Any] = {
                    "young": spiles.young,
                    "area": math.pi * spiles.hole_diameter**2 / 4,
                    "spacing": spiles.spacing,
                }
                section |= {
                    "radial": {"centre": [centre, y], "inclination": spiles.inclination},
                    "capacity": spiles.capacity,
                }
                tables.setdefault("reinforcements", {})[f"{ordinal}spiles"] = {"regions": ring, **section}
            tables["stages"] += self._stages(ordinal, opening)
        return tables

    def _stages(self, ordinal: str, opening: list[str]) -> list[dict[str, Any]]:
        spiles, lining = [f"{ordinal}spiles"] * bool(self.spiles), [f"{ordinal}lining"] * bool(self.lining)
        dig: dict[str, Any] = {"name": f"excavate {ordinal}".strip(), "remove": opening, "steps": self.steps}
        dig |= {"volume_loss": self.volume_loss, "trough_factor": self.trough_factor}
        if not ((self.relax or self.volume_loss) and lining):
            return [dig | {"add": spiles + lining}]
        line = {"name": f"line {ordinal}".strip(), "add": lining, "steps": self.steps}
        return [dig | {"add": spiles, "relax": self.relax or None}, line]

    def assess(self, run: RunData) -> Assessment | None:
        last = self._stages(ORDINALS[len(self.centres) - 1], [])[-1]["name"]
        finished = [stage for stage in run.stages if stage.name == last and stage.status == "converged"]
        return TunnelAssessment(self, finished[0]) if finished else None

    def plots(self, assessment: TunnelAssessment) -> dict[str, Plot]:
        from fem.studies.tunnel.plots import plots_of

        return plots_of(assessment)
