"""python -m benchmarks [NAME ...] [--json]"""

from __future__ import annotations

import argparse
import importlib
import json
import warnings
from collections.abc import Sequence
from dataclasses import asdict

import fem
from benchmarks.rows import Row

PUBLISHED = ("spiling", "slopes", "stabilised_wall", "geonail", "compaction", "soil_mix")
MEASUREMENTS = ("startup", "sweep", "speed", "scale", "robustness")  # slow, and they want the machine to themselves
NAMES = PUBLISHED + MEASUREMENTS


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.4g}"


def show(name: str, description: str, rows: list[Row]) -> None:
    print(f"== {name} ==\n{description.strip()}\n")
    width = max(len(row.quantity) for row in rows)
    print(f"{'':{width}} {'reference':>10} {'computed':>10} {'within':>6}  {'':9}  source")
    for row in rows:
        verdict = {True: "agrees", False: "DISAGREES", None: ""}[row.agrees]
        within = "" if row.tolerance is None else f"{100 * row.tolerance:.3g}%"
        numbers = f"{_number(row.reference):>10} {_number(row.computed) or 'none':>10} {within:>6}"
        print(f"{row.quantity:{width}} {numbers}  {verdict:9}  {row.source}".rstrip())
    judged = [row.agrees for row in rows if row.agrees is not None]
    print(f"\n{sum(judged)} of {len(judged)} agree.\n", flush=True)


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Published values beside computed ones.")
    choices = f"by default {', '.join(PUBLISHED)}; only by name {', '.join(MEASUREMENTS)}"
    parser.add_argument("names", nargs="*", metavar="NAME", help=choices)
    parser.add_argument("--json", action="store_true", help="print only a list of rows")
    arguments = parser.parse_args(argv)
    for name in set(arguments.names) - set(NAMES):
        parser.error(f"there is no benchmark named {name!r}; choose from {', '.join(NAMES)}")
    listed = []
    for name in arguments.names or PUBLISHED:
        module = importlib.import_module(f"benchmarks.{name}")
        with warnings.catch_warnings(action="ignore", category=fem.AnalysisWarning):
            rows = list(module.rows())
        listed += [{"benchmark": name, **asdict(row)} for row in rows]
        if not arguments.json:
            show(name, module.__doc__ or "", rows)
    if arguments.json:
        print(json.dumps(listed, indent=1, allow_nan=False))


if __name__ == "__main__":
    main()
