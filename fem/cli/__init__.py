"""The `terrafem` command.

Exit status: 0 done, 1 the machine ran short of memory or disk, 2 bad input or an output folder that cannot be used,
3 a stage collapsed or did not converge.
"""

from __future__ import annotations

import argparse
import gc
import importlib
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import fem
from fem.cli.aborts import explain_aborts
from fem.errors import InputError
from fem.memory import OUT_OF_MEMORY, is_out_of_memory
from fem.results.files.folder import remedy_for
from fem.streams import tolerate_closed_streams

MACHINE_FAULT = 1


def _parser() -> argparse.ArgumentParser:
    # An abbreviated flag would break as soon as a new one began the same way.
    parser = argparse.ArgumentParser(
        "terrafem", description="Nonlinear finite elements for ground.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"terrafem {fem.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str, folder: str = "") -> Callable[..., object]:
        """With a `folder`, the command reads a model and writes to a folder named after it."""
        add = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False).add_argument
        if folder:
            add("model", type=Path, metavar="MODEL.toml")
            add("--out", type=Path, metavar="DIR", help=f"where files go (default: MODEL-{folder})")
        return add

    add = command("new", "write a commented model that runs")
    add("kind", choices=["tunnel", "slope", "wall", "soil-mix", "bored-tunnel"])
    add("file", type=Path, nargs="?", help="default: KIND.toml")
    command("check", "validate, mesh and draw a model without solving it", "check")
    add = command("run", "solve a model and write its results and report", "results")
    add("--no-report", action="store_true", help="write the numbers only")
    add("--fresh", action="store_true", help="solve every stage, and take none from the last run")
    command("verify", "show how far results move with a finer mesh, more steps and wider boundaries", "results")
    add = command("sweep", "solve many variations of a model", "sweep")
    add("--set", action="append", default=[], metavar="KEY=V1,V2", help="values to try; several make a grid")
    add("--cases", type=Path, metavar="FILE.csv", help="a column for each key and a row for each case")
    add("--sample", action="append", default=[], metavar="KEY=normal(30,2)", help="or lognormal, or uniform")
    add("--count", type=int, metavar="N", help="how many samples")
    add("--seed", type=int, default=0)
    add("--output", action="append", default=[], metavar="KEY", help="a result to tabulate")
    add("--fail", metavar="'KEY<1'", help="what counts as failure")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of this machine's cores")
    add("--workers", type=int, metavar="N", help="how many cores to use")
    add = command("calibrate", "fit a material to triaxial and oedometer tests")
    add("files", type=Path, nargs="+", metavar="FILE.csv")
    add("--units", choices=["SI", "US"], default="SI")
    add("--model", choices=["duncan_wong", "hardening_soil"], help="default: the second if there is an oedometer test")
    add("--name", default="soil", help="of the material")
    add("--plot", type=Path, metavar="FILE.png", help="draw the fit over the data")
    command("schema", "print the JSON Schema of the model file")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a title may hold letters that the console lacks
    try:
        return int(importlib.import_module(f"fem.cli.{arguments.command}").run(arguments))
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except Exception as error:
        if is_out_of_memory(error):
            message, status = OUT_OF_MEMORY, MACHINE_FAULT
        elif isinstance(error, InputError):
            message, status = str(error), 2
        elif isinstance(error, OSError) and error.strerror:
            message, status = _refusal(error, error.filename or "a working file"), MACHINE_FAULT
        else:
            raise
    print(f"error: {message}", file=sys.stderr)  # the exception no longer holds the arrays in memory
    return status


def _refusal(error: OSError, place: str) -> str:
    remedy = remedy_for(error, "check that it exists, and that you may use it")
    return str(InputError("", f"{place} cannot be used ({error.strerror})", remedy))


def console() -> int:
    """Run as a process. Files are closed by the end, so skip the 0.4 s that collecting numba's objects takes."""
    output = tolerate_closed_streams()
    explain_aborts(MACHINE_FAULT)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"  # a line of our source helps no user
    status = main()
    output.flush()
    if output.fault:
        print(f"error: {_refusal(output.fault, 'standard output')}", file=sys.stderr)
        status = status or MACHINE_FAULT
    gc.freeze()
    return status
