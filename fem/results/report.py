"""One self-contained HTML page for a checker, and its short form for a notebook."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import jinja2

from fem.model.inputs import inputs
from fem.results import tables
from fem.results.catalogue import plot_stage
from fem.results.diagrams import diagrams_of
from fem.results.plots import png
from fem.results.run import Plot, RunData
from fem.results.sensitivity import MEANING, Sensitivity, as_text
from fem.results.stage import StageData
from fem.results.units import field_unit, structure_unit
from materials.units import SYSTEMS

DRAWN_IN_FULL, MOST_STAGES_DRAWN = 8, 40


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)


def _embedded(image: bytes) -> str:
    return base64.b64encode(image).decode()


def _overview(run: RunData) -> dict[str, Any]:
    summary = run.summary
    study = run.assessment.key if run.assessment else None
    return {
        "summary": summary,
        "units": SYSTEMS[summary["units"]],
        "converged": run.converged,
        "limits": list(tables.limits(summary)),
        "stage_rows": tables.stage_rows(summary),
        "study": study,
        "study_rows": list(tables.leaves(summary[study])) if study else [],
    }


def notebook(run: RunData) -> str:
    return _templates().get_template("overview.html").render(_overview(run))


def page(run: RunData, plots: Mapping[str, bytes], sensitivity: Sensitivity | None = None) -> str:
    """`plots` holds the run's plots, already drawn as PNG images."""
    overview, units = _overview(run), SYSTEMS[run.model.units]
    every = -(-len(run.stages) // MOST_STAGES_DRAWN)
    stages = [
        _stage(stage, summary, figures=_figure_count(len(run.stages) - 1 - index, every))
        for index, (stage, summary) in enumerate(zip(run.stages, overview["summary"]["stages"], strict=True))
    ]
    rows = [(item.key, _value(item.value), item.unit(units), item.default) for item in inputs(run.given, units)]
    figures = {name: _embedded(image) for name, image in plots.items() if name not in ("model", "movement")}
    overview["sensitivity"] = sensitivity
    if sensitivity:
        overview |= {"meaning": MEANING, "leading_rows": as_text(sensitivity.leading())}
        overview["all_rows"] = as_text(sensitivity.rows)
    return (
        _templates()
        .get_template("report.html")
        .render(overview, drawing=_embedded(plots["model"]), inputs=rows, figures=figures, stages=stages)
    )


def _figure_count(from_the_end: int, every: int) -> int | None:
    """The last stages get every plot. The many lifts before them get their movement and shape."""
    return None if from_the_end < DRAWN_IN_FULL else 2 if from_the_end % every == 0 else 0


def _value(value: Any) -> str:
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, dict):
        return ", ".join(f"{key}: {member}" for key, member in value.items())
    if isinstance(value, float):
        return f"{value:.10g}"
    return tables.text(value) if isinstance(value, str | int | Path) else "made in Python"


def _stage(stage: StageData, summary: dict[str, Any], figures: int | None) -> dict[str, Any]:
    grids = [[["water", "value"], *rows]] if (rows := list(_water_rows(stage, summary))) else []
    if "trough" in summary:
        grids.append([["trough", "value"], *map(list, tables.leaves(summary["trough"]))])
    for table, group in summary.items():
        if isinstance(group, dict) and group and table not in ("curve", "seepage", "history", "trough"):
            keys = list(next(iter(group.values())))
            rows = [[name, *(tables.text(values[key]) for key in keys)] for name, values in group.items()]
            grids.append([[table, *(f"{key.replace('_', ' ')} ({_unit(stage, table, key)})" for key in keys)], *rows])
    images = [_embedded(png(plot, (6, 3.8), 90)) for plot in islice(_stage_plots(stage), figures)]
    return {
        "name": stage.name,
        "status": stage.status,
        "at_limit": stage.is_safety,
        "tables": grids,
        "figures": images,
    }


def _water_rows(stage: StageData, summary: dict[str, Any]) -> Iterator[list[str]]:
    length = stage.units.length
    unit = f"{length}³/day" + ("" if stage.model.analysis == "axisymmetric" else f" per {length}")
    if summary.get("time"):
        yield ["time (days)", tables.text(summary["time"])]
    if seepage := summary.get("seepage"):
        flows = {"inflow": seepage["inflow"], "outflow": seepage["outflow"]}
        flows |= {f"out through {name}": value for name, value in seepage["discharges"].items()}
        yield from ([f"{name} ({unit})", tables.text(value)] for name, value in flows.items())
        yield ["exit gradient", tables.text(seepage["exit_gradient"])]
    if "heave_factor" in summary:
        yield ["factor against heave", tables.text(summary["heave_factor"])]


def _unit(stage: StageData, table: str, key: str) -> str:
    units = stage.units
    if table == "reactions" and stage.model.analysis == "axisymmetric":
        return f"{units.force}/radian"
    if table == "buildings":
        return units.length if key in ("start", "end") else "-"
    if table == "points":
        return field_unit(key, units)
    return structure_unit(table, key.removeprefix("max_").removeprefix("min_"), units)


def _stage_plots(stage: StageData) -> Iterator[Plot]:
    fields = stage.record.fields
    if fields is None:
        return
    if fields.displacement.any() and not stage.is_safety:
        yield partial(plot_stage, stage, "movement")
        yield partial(plot_stage, stage, "deformed")
    yield partial(plot_stage, stage, "s3")
    if any(block.any() for block in fields.pore_pressure):
        yield partial(plot_stage, stage, "pore_pressure")
    if not stage.is_safety and any(block.any() for block in fields.excess_pore_pressure or ()):
        yield partial(plot_stage, stage, "excess_pore_pressure")
    if any(block.any() for block in fields.yielded):
        yield partial(plot_stage, stage, "yielded")
    for name in diagrams_of(fields.structures):
        yield partial(plot_stage, stage, name)
