"""Writing a run's files."""

from __future__ import annotations

import json
from pathlib import Path

from fem.results.files.folder import replacing
from fem.results.files.store import PictureStore
from fem.results.files.vtu import write_series
from fem.results.report.findings import Findings
from fem.results.report.sensitivity import Sensitivity
from fem.results.run import RunData

VERIFY_FILES = ["verify.json", "summary.json", "results.npz", "stages.pvd", "report.html", "model.png"]


def write_all(
    run: RunData, folder: Path, report: bool, sensitivity: Sensitivity | None = None, processes: int = 1
) -> None:
    """A command may draw in several `processes`. A script's own threads would make that unsafe."""
    with replacing(folder) as scratch:
        _write_json(scratch / "summary.json", run.summary)
        if sensitivity:
            _write_json(scratch / "verify.json", sensitivity.rows)
        run.save(scratch / "results.npz")
        write_series(run.stages, scratch)
        findings = Findings(run)
        for name, table in findings.tables.items():
            table.write(scratch / f"table-{name}.csv")
        if report:
            from fem.results.report.page import page
            from fem.results.report.pictures import Pictures

            pictures = Pictures(findings, PictureStore(folder), processes)
            for name, image in pictures.of_run.items():
                (scratch / f"{name}.png").write_bytes(image)
            (scratch / "report.html").write_text(page(findings, pictures, sensitivity), encoding="utf-8")


def _write_json(path: Path, content: object) -> None:
    path.write_text(json.dumps(content, indent=2, allow_nan=False) + "\n", encoding="utf-8")
