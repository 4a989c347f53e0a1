"""Two plane sections through a stirrup's corner in a soil-mix wall, after Dik, each loaded through its peak.

The whole corner is in `corner.py`. The sections stand side by side in one mesh, and each has a stage of its own. In
AA', the plan, x runs along the wall and y across it, and the corner is near the origin. In BB', the elevation, x runs
in from the wall's free face and y is up.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fem.errors import InputError
from fem.model.definition import STAGED, Definition, require_known
from fem.results.run import Assessment, Plot, RunData
from fem.studies.soil_mix.assessment import SoilMixAssessment
from fem.studies.soil_mix.corner import WHOLE, corner_tables
from fem.studies.soil_mix.parameters import SoilMixParameters
from fem.studies.study import Kind, Study
from materials.base.units import SYSTEMS, Units
from materials.models.cemented import Cemented

# Table 3.12b, in m and kPa, for springs a metre long.
SPRINGS = ((-9.86e-4, -2820), (-7.99e-4, -3110), (-7.22e-4, -3540), (-5.15e-4, -3060), (0, 0), (5e-4, 30))
SPRING_SHEAR = 2.6e6  # kPa/m: the first slope of that table over 2 (1 + nu)
BAR_SIDES = 12


class SoilMix(Study, SoilMixParameters):
    why_bounded = "the sections have the size of the wall"

    def _traction(self, section: str, strength: float) -> dict[str, float]:
        """A multiplier of one is a stress of the compressive strength on the loaded edge."""
        angle = math.radians(self.angle(section))
        return {"x": -strength * math.cos(angle), "y": -strength * math.sin(angle)}

    def _plan(self, strength: float, units: Units) -> dict[str, Any]:
        side, axis, bar, right = self.side, self.axis, self.bar_diameter, self.right
        stirrup = {
            "line": [[right + bar, axis], [axis, axis], [axis, side + bar]],
            "bend_radius": self.radius + bar / 2,
            "bearing_width": bar,
            "young": self.steel_young,
            "area": self.bar_area,
            "spacing": self.thickness("AA"),
            "bond": {"strength": math.pi * bar * (self.bond_stress or strength / 5)},
            "head": "fixed",
            "tail": "fixed",
        }
        shear = SPRING_SHEAR * units.kilopascal / units.metre
        faces = {"leg": [[right, 0], [right, side]], "cover": [[0, 0], [right, 0]], "end": [[0, 0], [0, side]]}
        springs: dict[str, Any] = {
            "AA springs" if face == "leg" else f"AA {face} springs": {"line": faces[face], "table": _springs(units)}
            for face in self.spring_faces
        }
        if self.fictitious_supports:
            springs["AA auxiliary"] = {"line": [[right, 0], [right, 2 * axis]], "shear_stiffness": shear}
        return {
            "regions": {"AA": {"material": "section", "polygon": [[0, 0], [right, 0], [right, side], [0, side]]}},
            "cables": {"stirrup": stirrup},
            "springs": springs,
            "loads": {"arc": {"line": [[axis, side], [right, side]], "traction": self._traction("AA", strength)}},
        }

    def _elevation(self, strength: float, units: Units, size: float) -> dict[str, Any]:
        left, right, top = self.offset, self.offset + self.side, self.cover + self.spacing
        angles = (np.arange(BAR_SIDES) + 0.5) * 2 * np.pi / BAR_SIDES
        bar = np.array([left + self.axis, self.cover]) + self.bar_diameter / 2 * np.column_stack(
            [np.cos(angles), np.sin(angles)]
        )
        middle = self.cover + (self.side - self.axis) * math.tan(math.radians(self.angle("BB")))  # aimed at the bar
        diagonal = {
            "line": [[right, middle + sign * self.spacing / 4] for sign in (-1, 1)],
            "traction": self._traction("BB", strength),
        }
        loads: dict[str, Any] = {"diagonal": diagonal}
        if self.confinement:
            loads |= {
                name: {"line": [[left, y], [right, y]], "pressure": self.confinement}
                for name, y in (("above", top), ("below", 0))
            }
        return {
            "regions": {
                "BB": {"material": "section", "polygon": [[left, 0], [right, 0], [right, top], [left, top]]},
                "bar": {"material": "steel", "polygon": bar, "size": 0.27 * size},
            },
            "supports": {"BB bar": {"around": "bar", "fix": ["x", "y"]}},
            "springs": {"BB springs": {"line": [[left, 0], [right, 0]], "table": _springs(units)}},
            "loads": loads,
        }

    def tables(self, model: Definition) -> dict[str, Any]:
        _refuse_additions(model)
        require_known("soil_mix.material", self.material, model.materials, "material")
        material, units = model.materials[self.material], SYSTEMS[model.units]
        if not isinstance(material, Cemented):
            raise InputError("soil_mix.material", "it cannot crack", 'use model = "cemented"')
        if self.confinement > material.compressive_strength / 2:
            raise InputError("soil_mix.confinement", "it is over half the compressive strength", "check its unit")
        size, strength = model.mesh.size or self.bar_diameter, material.compressive_strength
        parts = {"AA": self._plan(strength, units), "BB": self._elevation(strength, units, size)}
        element, weightless = model.mesh.element or "q4", {"section": material.model_copy(update={"unit_weight": 0.0})}
        if self.section == WHOLE:
            stirrup = parts["AA"]["cables"]["stirrup"]
            return corner_tables(self, stirrup, _springs(units), strength, model.mesh.size, element) | {
                "materials": weightless
            }
        tables = {table: parts["AA"].get(table, {}) | parts["BB"].get(table, {}) for table in STAGED}
        stages = [
            {
                "name": section,
                "remove": [name for table in parts["BB" if section == "AA" else "AA"].values() for name in table],
                "initial": "uniform",
                "stress": {"z" if section == "AA" else "y": -self.confinement},
                "safety": {"load": "arc" if section == "AA" else "diagonal", "adapt": False},
            }
            for section in self.sections
        ]
        steel = {"model": "elastic", "unit_weight": 0, "young": self.steel_young, "poisson": 0.3}
        return tables | {
            "materials": weightless | {"steel": steel},
            "mesh": {"size": size, "element": element},
            "stages": stages,
        }

    def kind_of(self, key: str) -> Kind | None:
        table, _, name = key.rpartition(".")
        if name in ("load_angle", "tie_ratio", "available_length"):
            return None
        return Kind(table if table.endswith("reaction_shares") else key)

    def assess(self, run: RunData) -> Assessment:
        return SoilMixAssessment(self, run)

    def plots(self, assessment: SoilMixAssessment) -> dict[str, Plot]:
        from fem.studies.soil_mix.plots import plots_of

        return plots_of(assessment)


def _refuse_additions(model: Definition) -> None:
    """The sections are slices that stand side by side, so the coordinates mean nothing outside the study."""
    if model.analysis not in (None, "plane_strain"):
        raise InputError("analysis", "the sections are in plane strain", "leave `analysis` out")
    for key in ("water", "safety", "slice", *STAGED):
        if getattr(model, key):
            raise InputError(key, "the soil-mix study makes its own loads and stages", "leave it out")


def _springs(units: Units) -> list[list[float]]:
    return [[movement * units.metre, stress * units.kilopascal] for movement, stress in SPRINGS]
