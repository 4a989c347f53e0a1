"""`terrafem run`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from fem.api import Unfinished, data_of, load
from fem.cli.display import show_summary
from fem.results.files.folder import claimed, require_free, retire
from fem.results.files.output import write_all
from fem.results.files.store import forget_pictures
from fem.results.run import RunData
from fem.solvers.branches import cores


def run(arguments: Namespace) -> int:
    folder = arguments.out or Path(f"{arguments.model.stem}-results")
    report = not arguments.no_report
    with claimed(folder):
        retire(folder)
        model = load(arguments.model)
        pages = ["report.html", "model.png"] if report else []
        require_free(folder, ["summary.json", "results.npz", "stages.pvd", *pages])
        if arguments.fresh:
            forget_pictures(folder)
        try:
            solved = data_of(model).solved(progress=True, reuse=folder, fresh=arguments.fresh)
        except Unfinished as unfinished:
            if unfinished.run.stages:
                print("Writing the stages that were finished. Press Ctrl-C again to stop at once.", flush=True)
                _show_and_write(unfinished.run, folder, report)
            raise
        _show_and_write(solved, folder, report)
    return 0 if solved.converged else 3


def _show_and_write(run: RunData, folder: Path, report: bool) -> None:
    show_summary(run.summary)
    write_all(run, folder, report, processes=cores())
    print(f"Results are in {folder}" + (f". Open {folder / 'report.html'}" if report else ""))
