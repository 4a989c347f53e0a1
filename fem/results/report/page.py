"""One self-contained HTML page for a checker, and its short form for a notebook."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from fem.model.definition import STRUCTURES
from fem.model.input.listing import inputs
from fem.model.tables.regions import Via
from fem.results.plots.catalogue import plot_stage
from fem.results.plots.fields import png
from fem.results.report import text as text_tables
from fem.results.report.findings import Findings
from fem.results.report.sensitivity import MEANING, Sensitivity, as_text
from fem.results.run import RunData
from fem.results.stage import StageData
from materials.base.units import SYSTEMS

MOST_STAGES_DRAWN = 30  # beyond which only every second or third is
SMALL = (5.4, 3.3), 100  # the size and the resolution of a stage's plots


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)


def _embedded(image: bytes) -> str:
    return base64.b64encode(image).decode()


def _overview(findings: Findings) -> dict[str, Any]:
    run, governing = findings.run, findings.governing
    summary, study = run.summary, run.assessment.key if run.assessment else None
    units = SYSTEMS[summary["units"]]
    return {
        "summary": summary,
        "units": units,
        "verdict": governing.verdict,
        "accepted": not governing.faults,
        "damage": list(text_tables.damage(summary)),
        "governing": governing.table.text(),
        "stage_rows": text_tables.stage_rows(summary),
        "study": study,
        "study_rows": [list(row) for row in text_tables.leaves(summary[study], units)] if study else [],
    }


def notebook(run: RunData) -> str:
    return _templates().get_template("overview.html").render(_overview(Findings(run)))


def page(findings: Findings, plots: Mapping[str, bytes], sensitivity: Sensitivity | None = None) -> str:
    """`plots` holds the run's plots, already drawn as PNG images."""
    run, values = findings.run, _overview(findings)
    units, images = values["units"], {name: _embedded(image) for name, image in plots.items()}
    every = -(-len(run.stages) // MOST_STAGES_DRAWN)
    drawn = [stage for index, stage in enumerate(reversed(run.stages)) if index % every == 0][::-1]
    values["pictures"] = [
        (stage.name, _small(stage, "stage"))
        for stage in drawn
        if not (stage.is_safety or stage.is_design) or len(drawn) == 1
    ]
    values["stages"] = [
        _stage(
            findings,
            index,
            stage in drawn,
            {key: images.pop(key) for key in list(images) if key.startswith(f"{index:02d}-")},
        )
        for index, stage in enumerate(run.stages)
    ]
    values["tables"] = {
        name: table.text() for name, table in findings.tables.items() if name not in (*findings.walls, "surface")
    }
    values["plain_tables"] = [name for name in ("points", *STRUCTURES, "reactions") if name in values["tables"]]
    values["walls"] = [
        (wall.name, images.pop(name), values["tables"][f"peaks-{name.removeprefix('profile-')}"])
        for name, wall in findings.walls.items()
    ]
    values |= {name: images.pop(name, None) for name in ("model", "movement", "bars", "settlement")}
    values["inputs"] = [
        (item.key, _value(item.value), item.unit(units), item.default) for item in inputs(run.given, units)
    ]
    values |= {"sensitivity": sensitivity, "figures": images}
    if sensitivity:
        values |= {
            "meaning": MEANING,
            "leading_rows": as_text(sensitivity.leading()),
            "all_rows": as_text(sensitivity.rows),
        }
    return _templates().get_template("report.html").render(values)


def _value(value: Any) -> str:
    if isinstance(value, tuple):
        return "via " * isinstance(value, Via) + "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, dict):
        return ", ".join(f"{key}: {member}" for key, member in value.items())
    if isinstance(value, float):
        return f"{value:.10g}"
    return text_tables.text(value) if isinstance(value, str | int | Path) else "made in Python"


def _small(stage: StageData, field: str) -> str:
    return _embedded(png(partial(plot_stage, stage, field), *SMALL))


def _stage(findings: Findings, index: int, drawn: bool, own: Mapping[str, str]) -> dict[str, Any]:
    """`own` is those of the run's plots that belong to this stage."""
    stage = findings.run.stages[index]
    record, fields = stage.record, _stage_plots(findings, stage) if drawn else ()
    facts = list(text_tables.limits(findings.run.summary | {"stages": [findings.run.summary["stages"][index]]}))
    if record.history is not None:
        facts.append(f"It ends after {text_tables.digits(record.time)} days.")
    if record.volume_loss is not None:
        facts.append(f"{record.volume_loss.released:.0%} of the excavation force was released before the lining.")
    factors = {} if record.design is None else record.design.factors
    return {
        "name": stage.name,
        "status": stage.status,
        "at_limit": stage.is_safety,
        "facts": facts,
        "design": ", ".join(f"{key.replace('_', ' ')} {value:.3g}" for key, value in factors.items()),
        "figures": [*(_small(stage, field) for field in fields), *own.values()],
    }


def _stage_plots(findings: Findings, stage: StageData) -> Iterator[str]:
    """Every stage shows its movement, and its water if that has changed. The last shows its stresses too."""
    fields, is_last = stage.record.fields, stage is (findings.built or findings.run.stages)[-1]
    if fields is None or (stage.is_safety and findings.built):
        return
    if fields.displacement.any() and not (stage.is_safety or stage.is_design):
        yield from ("movement", "deformed")[: 1 + is_last]
    before = (
        [each.fields.pore_pressure for each in findings.built[: findings.built.index(stage)]]
        if stage in findings.built
        else []
    )
    changed = not before or not all(map(np.array_equal, before[-1], fields.pore_pressure))
    excess = any(block.any() for block in fields.excess_pore_pressure or ())
    if (
        excess or (any(block.any() for block in fields.pore_pressure) and (changed or is_last))
    ) and not stage.is_design:
        yield from ("pore_pressure", "excess_pore_pressure")[: 1 + excess]
    if is_last:
        yield "s3"
    if (is_last or stage.is_design) and any(block.any() for block in fields.yielded):
        yield "yielded"
    if is_last and "cables" in fields.structures:
        yield "cables.force"
