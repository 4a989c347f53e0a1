"""One self-contained HTML page for a checker, and its short form for a notebook."""

from __future__ import annotations

import base64
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from fem.model.definition import STRUCTURES
from fem.model.input.listing import inputs
from fem.model.tables.regions import Via
from fem.results.report import text as text_tables
from fem.results.report.findings import Findings
from fem.results.report.sensitivity import MEANING, Sensitivity, as_text
from fem.results.run import RunData
from materials.base.units import SYSTEMS

if TYPE_CHECKING:
    from fem.results.report.pictures import Pictures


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


def page(findings: Findings, pictures: Pictures, sensitivity: Sensitivity | None = None) -> str:
    run, values = findings.run, _overview(findings)
    units, images = values["units"], {name: _embedded(image) for name, image in pictures.of_run.items()}
    values["pictures"] = [(name, _embedded(image)) for name, image in pictures.of_works.items()]
    values["stages"] = []
    for index, stage in enumerate(run.stages):
        own = [images.pop(key) for key in list(images) if key.startswith(f"{index:02d}-")]
        values["stages"].append(_stage(findings, index, [*map(_embedded, pictures.of_fields[stage.name]), *own]))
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


def _stage(findings: Findings, index: int, images: list[str]) -> dict[str, Any]:
    stage = findings.run.stages[index]
    record = stage.record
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
        "figures": images,
    }
