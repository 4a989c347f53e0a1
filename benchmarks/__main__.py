"""python -m benchmarks [NAME[:PART,...] ...] [--json]"""

from __future__ import annotations

import argparse
import importlib
import json
import warnings
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import fem
from benchmarks.rows import Row

PUBLISHED = ("spiling", "slopes", "stabilised_wall", "geonail", "compaction", "soil_mix")
# These are slow, and they need the machine to themselves.
MEASUREMENTS = ("startup", "sweep", "speed", "scale", "robustness", "jobs", "adaptation")
BY_NAME = ("sites", "water", "settlement", "slice", *MEASUREMENTS)
NAMES = PUBLISHED + BY_NAME


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def _verdict(row: Row) -> str:
    if row.label:
        return f"{row.label}: {'met' if row.met else 'MISSED'}"
    return {True: "agrees", False: "DISAGREES", None: ""}[row.agrees]


def tally(rows: list[Row]) -> str:
    judged = [row.agrees for row in rows if row.agrees is not None]
    sentences = [f"{sum(judged)} of {len(judged)} agree."] if judged else []
    counts = []
    for label in dict.fromkeys(row.label for row in rows if row.label):
        outcomes = [bool(row.met) for row in rows if row.label == label]
        counts.append(f"{label}, {sum(outcomes)} of {len(outcomes)} met")
    if counts:
        sentences.append(f"Not counted as agreements: {'; '.join(counts)}.")
    return " ".join(sentences)


def show(name: str, description: str, rows: list[Row]) -> None:
    print(f"== {name} ==\n{description.strip()}\n")
    width, verdicts = max(len(row.quantity) for row in rows), max(len(_verdict(row)) for row in rows)
    print(f"{'':{width}} {'reference':>10} {'computed':>10} {'within':>6}  {'':{verdicts}}  source")
    for row in rows:
        within = "" if row.tolerance is None else f"{100 * row.tolerance:.3g}%"
        numbers = f"{_number(row.reference):>10} {_number(row.computed) or 'none':>10} {within:>6}"
        print(f"{row.quantity:{width}} {numbers}  {_verdict(row):{verdicts}}  {row.source}".rstrip())
    print(f"\n{tally(rows)}\n", flush=True)


def _entry(name: str, row: Row) -> dict[str, Any]:
    """Only a row with a label has the keys `label` and `met`."""
    keys = {key: value for key, value in asdict(row).items() if row.label or key not in ("label", "met")}
    return {"benchmark": name, **keys}


def _request(parser: argparse.ArgumentParser, word: str) -> tuple[str, list[str]]:
    """A benchmark's name, and the parts of it that were asked for."""
    name, colon, listed = word.partition(":")
    if name not in NAMES:
        parser.error(f"there is no benchmark named {name!r}; choose from {', '.join(NAMES)}")
    parts = listed.split(",") if colon else []
    for part in parts:
        known = getattr(importlib.import_module(f"benchmarks.{name}"), "PARTS", ())
        if part not in known:
            remedy = f"choose from {', '.join(known)}" if known else "it runs only as a whole"
            parser.error(f"{name} has no part named {part!r}; {remedy}")
    return name, parts


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Published values beside computed ones.")
    choices = (
        f"by default {', '.join(PUBLISHED)}; only by name {', '.join(BY_NAME)}. "
        "Parts of most can be chosen, "
        "as in jobs:cantilever,steps"
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=choices)
    parser.add_argument("--json", action="store_true", help="print only a list of rows")
    arguments = parser.parse_args(argv)
    requests = [_request(parser, word) for word in arguments.names or PUBLISHED]
    listed = []
    for name, parts in requests:
        module = importlib.import_module(f"benchmarks.{name}")
        with warnings.catch_warnings(action="ignore", category=fem.AnalysisWarning):
            rows = list(module.rows(*parts))
        listed += [_entry(name, row) for row in rows]
        if not arguments.json:
            show(name, module.__doc__ or "", rows)
    if arguments.json:
        print(json.dumps(listed, indent=1, allow_nan=False))


if __name__ == "__main__":
    main()
