"""A summary as rows of text, for the terminal, the notebook and the report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from materials.units import SYSTEMS

LIMIT_KEYS = ("factor_of_safety", "collapse_multiplier", "critical_kh")
STAGE_KEYS = ("name", "status", "increments", "iterations", "residual", "max_movement")


def text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value + 0.0:,.0f}" if 1e4 <= abs(value) < 1e7 else f"{value + 0.0:.4g}"
    return "-" if value is None else str(value)


def leaves(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Dotted keys and their values. A design check is one row."""
    for key, value in table.items():
        if isinstance(value, dict) and "passes" in value and "bound" in value:
            yield (
                prefix + key,
                f"{text(value['value'])} ({value['bound']} {text(value['target'])}): "
                f"{'passes' if value['passes'] else 'FAILS'}",
            )
        elif isinstance(value, dict):
            yield from leaves(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield prefix + key, text(value)


def stage_rows(summary: Mapping[str, Any]) -> list[list[str]]:
    """With a row of headings first."""
    timed = any(stage.get("time") for stage in summary["stages"])
    rows = [[text(stage.get(key)) for key in (*STAGE_KEYS, *["time"] * timed)] for stage in summary["stages"]]
    return [["stage", *(key.replace("_", " ") for key in STAGE_KEYS[1:]), *["days"] * timed], *rows]


def limits(summary: Mapping[str, Any]) -> Iterator[str]:
    """A sentence for each building, each new flow, and each factor or multiplier."""
    yield from _damage(summary)
    last = None
    for stage in summary["stages"]:
        if (flow := stage.get("seepage")) and flow != last and flow["outflow"]:
            length, last = SYSTEMS[summary["units"]].length, flow
            per = "" if summary["analysis"] == "axisymmetric" else f" per {length}"
            discharge = f"{flow['outflow']:.3g} {length}3/day{per}"
            yield f"{stage['name']}: seepage {discharge}, mesh error {flow['mesh_error']:.1%}"
        for key in LIMIT_KEYS:
            if stage.get(key) is not None:
                upper = stage[f"{key}_associated"]
                beside = "" if upper in (None, stage[key]) else f" ({upper:.3f} with associated flow)"
                yield f"{stage['name']}: {key.replace('_', ' ')} {stage[key]:.3f}{beside}{_error(stage)}"


def _damage(summary: Mapping[str, Any]) -> Iterator[str]:
    """The worst over the stages and both troughs comes first."""
    cases: dict[str, list[tuple[str, Mapping[str, Any]]]] = {}
    for stage in summary["stages"]:
        empirical = stage.get("trough", {}).get("empirical", {})
        for kind, table in (("computed", stage), ("empirical", empirical)):
            for name, damage in table.get("buildings", {}).items():
                cases.setdefault(name, []).append((kind, damage | {"stage": stage["name"]}))
    for name, rows in cases.items():
        (kind, worst), *others = sorted(rows, key=lambda row: -row[1]["tensile_strain"])
        text = (
            f"{name}: damage category {worst['category']} ({worst['severity']}), strain {worst['tensile_strain']:.3%}"
        )
        other = next(((each, damage) for each, damage in others if each != kind), None)
        beside = f"; on the {other[0]} one, {other[1]['category']} at {other[1]['tensile_strain']:.3%}" if other else ""
        yield f"{text}, in stage {worst['stage']!r}" + f" on the {kind} trough{beside}" * bool(other)


def _error(stage: Mapping[str, Any]) -> str:
    if "mesh_error" not in stage:  # results saved before the error was estimated
        return ""
    return ", mesh error not estimated" if stage["mesh_error"] is None else f", mesh error {stage['mesh_error']:.1%}"
