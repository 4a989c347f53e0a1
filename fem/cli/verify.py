"""`terrafem verify`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from fem.api import data_of, load
from fem.cli.display import show_sensitivity
from fem.results.files.folder import claimed, require_free, retire
from fem.results.files.output import VERIFY_FILES, write_all


def run(arguments: Namespace) -> int:
    folder = arguments.out or Path(f"{arguments.model.stem}-results")
    with claimed(folder):
        retire(folder)
        data = data_of(load(arguments.model))
        require_free(folder, VERIFY_FILES)
        solved, sensitivity = data.verified()
        show_sensitivity(solved.summary, sensitivity)
        write_all(solved, folder, report=True, sensitivity=sensitivity)
    print(f"Results are in {folder}. Open {folder / 'report.html'}")
    return 0 if sensitivity.converged else 3
