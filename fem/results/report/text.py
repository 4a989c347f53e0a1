"""A summary as rows of text, for the terminal, the notebook and the report."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from fem.results.units import small_length
from materials.base.units import SYSTEMS, Units

LIMIT_KEYS = ("factor_of_safety", "collapse_multiplier", "critical_kh")
MOVEMENTS = ("crown", "invert", "springline", "max_settlement", "top_horizontal", "top_vertical")
RATIOS = ("_strain", "_distortion", "deflection_ratio", "tilt", "volume_loss")
NEGLIGIBLE = 1e-9  # a smaller number is round-off


def digits(value: float, size: float | None = None) -> str:
    """Three figures, or as many decimals as give those to `size`, which is the largest of its kind."""
    size = abs(value) if size is None else size
    most = 8 if size == abs(value) else 4
    decimals = min(max(2 - math.floor(math.log10(size)), 0), most) if size > NEGLIGIBLE else 0
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"


def text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.4g}" if abs(value) > NEGLIGIBLE else "0"
    return "-" if value is None else str(value)


def leaves(table: Mapping[str, Any], units: Units, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Dotted keys and their values. A design check is one row, and buildings are left to `damage`."""
    for key, value in table.items():
        if isinstance(value, dict) and "passes" in value and "bound" in value:
            yield (
                prefix + key,
                f"{text(value['value'])} ({value['bound']} {text(value['target'])}): "
                f"{'passes' if value['passes'] else 'FAILS'}",
            )
        elif isinstance(value, dict):
            yield from leaves(value, units, f"{prefix}{key}.") if key != "buildings" else ()
        elif isinstance(value, float) and key in MOVEMENTS:
            yield prefix + key, f"{digits(small_length(units)[0] * value)} {small_length(units)[1]}"
        elif isinstance(value, float) and key.endswith(RATIOS):
            yield prefix + key, f"{digits(100 * value)}%"
        elif not isinstance(value, list):
            yield prefix + key, text(value)


def stage_rows(summary: Mapping[str, Any]) -> list[list[str]]:
    """With a row of headings first."""
    timed = any(stage.get("time") for stage in summary["stages"])
    (scale, unit), rows = small_length(SYSTEMS[summary["units"]]), []
    for stage in summary["stages"]:
        residual, moved = stage.get("residual"), None if "design" in stage else stage.get("max_movement")
        rows.append([text(stage[key]) for key in ("name", "status", "increments", "iterations")])
        rows[-1] += ["-" if residual is None else "under 1e-06" if residual < 1e-6 else f"{residual:.0e}"]
        rows[-1] += ["-" if moved is None else digits(scale * moved), *[text(stage.get("time"))] * timed]
    return [["stage", "status", "increments", "iterations", "residual", f"movement ({unit})", *["days"] * timed], *rows]


def limits(summary: Mapping[str, Any]) -> Iterator[str]:
    """A sentence for each building, each new flow, and each factor or multiplier."""
    yield from damage(summary)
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


def damage(summary: Mapping[str, Any]) -> Iterator[str]:
    """The worst over the stages and both troughs comes first."""
    cases: dict[str, list[tuple[str, Mapping[str, Any]]]] = {}
    for stage in summary["stages"]:
        empirical = stage.get("trough", {}).get("empirical", {})
        for kind, table in (("computed", stage), ("empirical", empirical)):
            for name, found in table.get("buildings", {}).items():
                cases.setdefault(name, []).append((kind, found | {"stage": stage["name"]}))
    for name, rows in cases.items():
        (kind, worst), *others = sorted(rows, key=lambda row: -row[1]["tensile_strain"])
        text = (
            f"{name}: damage category {worst['category']} ({worst['severity']}), strain {worst['tensile_strain']:.3%}"
        )
        other = next(((each, found) for each, found in others if each != kind), None)
        beside = f"; on the {other[0]} one, {other[1]['category']} at {other[1]['tensile_strain']:.3%}" if other else ""
        yield f"{text}, in stage {worst['stage']!r}" + f" on the {kind} trough{beside}" * bool(other)


def _error(stage: Mapping[str, Any]) -> str:
    if "mesh_error" not in stage:  # results saved before the error was estimated
        return ""
    return ", mesh error not estimated" if stage["mesh_error"] is None else f", mesh error {stage['mesh_error']:.1%}"
