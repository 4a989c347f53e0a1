"""`terrafem run`."""

from __future__ import annotations

import warnings
from argparse import Namespace
from pathlib import Path

from fem.api import load
from fem.cli.display import show_summary
from fem.errors import AnalysisWarning
from fem.results.files.folder import claimed, require_free, retire


def run(arguments: Namespace) -> int:
    folder = arguments.out or Path(f"{arguments.model.stem}-results")
    with claimed(folder):
        retire(folder)
        model = load(arguments.model)
        report = [] if arguments.no_report else ["report.html", "model.png"]
        require_free(folder, ["summary.json", "results.npz", "stages.pvd", *report])
        with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
            results = model.solve()
        show_summary(results.summary())
        results.write(folder, report=not arguments.no_report)
    print(f"Results are in {folder}" + ("" if arguments.no_report else f". Open {folder / 'report.html'}"))
    return 0 if results.converged else 3
