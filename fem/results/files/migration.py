"""Bringing saved results of an earlier format up to date."""

from __future__ import annotations

import math
from typing import Any

from fem.solvers.outcomes import (
    DesignResult,
    Limit,
    MeshRound,
    SafetyResult,
    SeepageResult,
    TimeHistory,
    VolumeLoss,
)

UNCHANGED = ("time", "kh", "kv", "dynamic_relaxation", "initial_imbalance", "water_balance")


def record_from_format_1(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields of a `Record`. Format 1 kept a stage's outcomes in one table, under their keys in the summary."""
    fields = dict(fields)
    figures = fields.pop("figures")
    fields["carried"] = fields.pop("share")
    fields |= {key: figures[key] for key in UNCHANGED if key in figures}
    if "heave_factor" in figures:
        fields["heave_factor"] = math.inf if figures["heave_factor"] is None else figures["heave_factor"]
    if "seepage" in figures:
        fields["seepage"] = SeepageResult(**figures["seepage"])
    if "history" in figures:
        fields["history"] = TimeHistory(**figures["history"])
    if "relax" in figures:
        fields["volume_loss"] = VolumeLoss(figures["relax"], figures["volume_loss"])
    if "design" in figures:
        fields["kind"] = "design"
        fields["design"] = DesignResult(figures["design"], figures.get("design_margin"), figures.get("mesh_error"))
    for key in ("factor_of_safety", "collapse_multiplier"):
        if key in figures:
            fields["kind"] = "safety"
            fields["safety"] = _safety(figures, key)
    return fields


def _safety(figures: dict[str, Any], key: str) -> SafetyResult:
    associated = f"{key}_associated"
    return SafetyResult(
        on_load=key == "collapse_multiplier",
        davis=Limit(figures[key], figures.get(f"{key}_exceeds")),
        associated=Limit(figures.get(associated), figures.get(f"{associated}_exceeds")),
        kh=figures.get("kh") if "critical_kh" in figures else None,
        first_crack=figures.get("first_crack"),
        failing_stage=figures.get("failing_stage"),
        mesh_error=figures.get("mesh_error"),
        rounds=tuple(
            MeshRound(each["dofs"], each[key], each.get(associated)) for each in figures.get("refinement", ())
        ),
        last_change=figures.get("refinement_change"),
        local=f"deeper_{key}" in figures,
    )
