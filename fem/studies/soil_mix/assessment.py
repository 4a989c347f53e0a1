"""From each section's load path to its capacity, and to a depth of wall (Dik's appendix XI)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fem.results.run import RunData
from fem.results.stage import StageData
from fem.studies.soil_mix import corner, hand
from fem.studies.soil_mix.parameters import SoilMixParameters
from materials.models.cemented import Cemented

APPROXIMATE = (
    "Two plane sections only approximate the three-dimensional corner of a stirrup. Take the depths as preliminary. "
    "Failure is brittle, so a finer mesh can change a failure load by a fifth."
)
COARSE = (
    "The corner is on the thesis's coarse mesh, and failure is brittle, so a finer mesh can change its failure load by "
    "5% or more. Take the depth as preliminary."
)
ONE_SECTION = "Only section {} was solved, so no permissible depth is given."


def wall_depth(study: SoilMixParameters, section: str, load: float) -> float:
    """The depth at which the pressure on the wall puts a load on a section."""
    angle = math.radians(study.angle(section))
    if section != "BB":
        share = math.sin(angle) if section == "AA" else -float(corner.direction(study)[1])
        across = min(load * share, study.steel_yield * study.bar_area)
    else:
        across = load * math.cos(angle) * hand.effective_width(study.radius, study.bar_diameter) / study.thickness("BB")
    return hand.wall_depth(across, study.stirrup_length, study.spacing, study.pressure_gradient)


class SoilMixAssessment:
    key = "soil_mix"

    def __init__(self, study: SoilMixParameters, run: RunData) -> None:
        material = run.model.materials[study.material]
        assert isinstance(material, Cemented)
        self.study, self.material, self.warnings = (
            study,
            material,
            [COARSE if study.section == corner.WHOLE else APPROXIMATE],
        )
        self.stages = {stage.name: stage for stage in run.stages if stage.is_safety and stage.record.limits.value}
        for section in self.stages.keys() - {"BB"}:
            if (ratio := self._bar_stress(section) / study.steel_yield) > 1:
                self.warnings.append(
                    f"The stirrup would yield at {1 / ratio:.0%} of section {section}'s failure load. "
                    "Its depths allow for that."
                )
        if study.section in ("AA", "BB"):
            self.warnings.append(ONE_SECTION.format(study.section))

    def unit_load(self, section: str) -> float:
        """The force on the section's slice at a multiplier of one."""
        return self.material.compressive_strength * self.study.loaded_length(section) * self.study.thickness(section)

    def _bar_stress(self, section: str) -> float:
        return float(self.stages[section].structure("stirrup")["force"].max()) / self.study.bar_area

    def first_crack(self, section: str) -> float | None:
        """The load at which the strut splits. The cracks that a bar tears round itself, far earlier, are left out."""
        study, stage = self.study, self.stages[section]
        x, y = stage.mesh.centroids.T
        clear = study.axis + (2.5 if section == "AA" else 1.5) * study.bar_diameter
        if section == corner.WHOLE:
            strut = corner.strut(study, stage)
        elif section == "AA":
            bend = study.axis + study.radius + study.bar_diameter / 2
            inside = (np.maximum(x, y) > bend) | (np.hypot(x - bend, y - bend) < bend - clear)
            strut = inside & (np.minimum(x, y) > clear) & (np.maximum(x, y) < 0.75 * study.side)
            strut &= np.abs(np.degrees(np.arctan2(y - study.axis, x - study.axis)) - 55) < 20
        else:
            x = x - study.offset
            strut = (x > clear) & (x < 0.75 * study.side)
        assert stage.whole.cracking is not None
        multiplier = stage.whole.cracking[strut & stage.whole.active].min(initial=np.inf)
        return float(multiplier) * self.unit_load(section) if np.isfinite(multiplier) else None

    def _section(self, section: str, stage: StageData) -> dict[str, Any]:
        study, angle = self.study, math.radians(self.study.angle(section))
        multiplier, first = stage.record.limits.value or 0.0, self.first_crack(section)
        failure = multiplier * self.unit_load(section)
        along_load = np.array([math.cos(angle), math.sin(angle), 0]) * study.thickness(section) / failure
        if section == corner.WHOLE:
            along_load = -corner.direction(study) * (study.cover + study.spacing) / failure
        shares = {"bar": 0.0, "springs": 0.0, "auxiliary": 0.0}
        for name, force in stage.fields.reactions.items():
            shares[kind if (kind := name.split()[-1]) in shares else "bar"] += float(force @ along_load)
        summary: dict[str, Any] = {
            "first_crack_load": first,
            "failure_load": failure,
            "failure_stress": multiplier * self.material.compressive_strength,
            "load_angle": study.angle("BB" if section == "BB" else "AA"),
            "reaction_shares": shares,
            "depth_at_first_crack": None if first is None else wall_depth(study, section, first),
            "depth_at_failure": wall_depth(study, section, failure),
        }
        if section == corner.WHOLE:
            summary["governing_plane"] = corner.governing_plane(study, stage)
        if section != "BB":
            return summary | {"bar_stress": self._bar_stress(section)}
        ratio = hand.tie_ratio(study.loaded_length("BB"), study.bar_diameter)
        length = hand.cracked_length(failure, ratio, self.material.ft, study.thickness("BB"))
        return summary | {
            "strut_and_tie": {
                "tie_ratio": ratio,
                "tie_force": ratio * failure,
                "cracked_length": length,
                "available_length": study.side - study.axis,
            }
        }

    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = {name: self._section(name, stage) for name, stage in self.stages.items()}
        if len(summary) == 2 or corner.WHOLE in summary:
            governing = min(self.stages, key=lambda name: summary[name]["depth_at_failure"])
            summary |= {
                "governing_section": governing,
                "permissible_depth": summary[governing]["depth_at_failure"] / self.study.factor,
            }
        return summary
