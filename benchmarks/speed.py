"""terrafem beside its peers: seconds from model definition to answer, each side in its own process on one thread.

xslope 1.1.1 runs from its wheel, which has no compiled kernel. So it has nothing to warm, and is solved once on each
mesh; its whole-process time comes from the same run. Other warm times are the median of three, after one untimed run.
A shared machine's pace drifts, so terrafem is timed before and after the peer, and the mean is taken.
On the slope, terrafem finds both the associated factor and Davis's, and Davis's is compared with xslope's for no
dilation. The plastic block is Tresca in terrafem and von Mises in OpenSeesPy, matched in plane strain. Every step of a
block, on every side, must balance to 1e-4 of the force that it adds. For that, terrafem takes each step as a stage.
In seepage both sides have the same nodes. In consolidation they have the same cells and the same 50 steps.
In the dig, terrafem chooses its steps, and Kratos takes four in each lift.
"""

from __future__ import annotations

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from benchmarks.rows import Row, at_least, labelled, near, note

LIBRARIES = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in LIBRARIES} | {"VECLIB_MAXIMUM_THREADS": "1"}


@dataclass(frozen=True)
class Peer:
    name: str
    side: str  # its module is benchmarks.peers.with_<side>
    package: str
    repeats: int
    needs: str = ""


XSLOPE = Peer("xslope", "xslope", "xslope", 0)
OPENSEES = Peer("OpenSeesPy", "opensees", "openseespy", 3, " (on Debian it needs libblas3 and liblapack3)")
KRATOS = Peer("Kratos", "kratos", "KratosMultiphysics", 3)


@dataclass(frozen=True)
class Race:
    name: str
    peer: Peer
    problem: str
    meshes: tuple[float, float]  # terrafem's and the peer's: a cell size for the slope, cells across a block, or steps
    answer: str
    tolerance: float
    target: float | None
    process_target: float | None = None


RACES = (
    Race("coarse slope", XSLOPE, "slope", (1.45, 1.4), "factor of safety", 0.03, 100),
    Race("fine slope", XSLOPE, "slope", (0.71, 0.7), "factor of safety", 0.03, 100, process_target=20),
    Race("elastic block", OPENSEES, "elastic_block", (320, 320), "settlement", 0.001, 3),
    Race("plastic block", OPENSEES, "plastic_block", (100, 100), "settlement", 0.02, 5),
    Race("elastic block against Kratos", KRATOS, "elastic_block", (320, 320), "settlement", 0.001, None),
    Race("seepage", XSLOPE, "dam", (100, 100), "discharge", 0.1, 8),
    Race("consolidation", replace(KRATOS, repeats=0), "consolidation", (50, 50), "settlement", 0.01, 10),
    Race("dig", replace(KRATOS, repeats=0), "staged_dig", (0, 4), "movement of the wall", 0.05, 10, 10),
)
PARTS = (*(peer.side for peer in (XSLOPE, OPENSEES, KRATOS)), "seepage", "consolidation", "dig")


@dataclass(frozen=True)
class Run:
    value: float
    unknowns: int
    seconds: float
    process_seconds: float


class RunError(Exception):
    """One side gave no answer."""


def run(side: str, problem: str, mesh: float, repeats: int) -> Run:
    """The outcome comes back in a file, because the peers print freely."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "outcome.json"
        command = [sys.executable, "-m", "benchmarks.peers", side, problem, str(mesh), str(repeats), str(file)]
        start = time.perf_counter()
        done = subprocess.run(command, env=os.environ | ONE_THREAD, capture_output=True, text=True, errors="replace")
        seconds = time.perf_counter() - start
        if done.returncode:
            errors = [line for line in done.stderr.splitlines() if "Error" in line]
            raise RunError(errors[-1] if errors else f"exit status {done.returncode}")
        return Run(**json.loads(file.read_text()), process_seconds=seconds)


def _terrafem(race: Race) -> Run:
    warm = run("terrafem", race.problem, race.meshes[0], 3)
    if not race.process_target:
        return warm
    whole = [run("terrafem", race.problem, race.meshes[0], 0).process_seconds for _ in range(3)]
    return replace(warm, process_seconds=median(whole))


def _peer(race: Race) -> Run | Row:
    """The peer's run, or why there is none."""
    name, peer = race.name, race.peer
    if importlib.util.find_spec(peer.package) is None:
        return note(f"{name}: for {peer.name}, install the extra terrafem[peers]{peer.needs}", None)
    try:
        return run(peer.side, race.problem, race.meshes[1], peer.repeats)
    except RunError as error:
        return labelled("target", Row(f"{name}: {peer.name} runs", None, f"{error}{peer.needs}", None, None, False))


def compare(race: Race) -> Iterator[Row]:
    name, peer = race.name, race.peer.name
    ours, theirs, again = _terrafem(race), _peer(race), _terrafem(race)
    seconds, whole = (ours.seconds + again.seconds) / 2, (ours.process_seconds + again.process_seconds) / 2
    yield note(f"{name}: terrafem, {ours.unknowns:,} unknowns, seconds", seconds)
    if race.process_target:
        yield note(f"{name}: terrafem, whole process, seconds", whole)
    if isinstance(theirs, Row):
        yield theirs
        return
    yield note(f"{name}: {peer}, {theirs.unknowns:,} unknowns, seconds", theirs.seconds)
    yield near(f"{name}: {race.answer}", theirs.value, peer, ours.value, race.tolerance)
    quantity, ratio = f"{name}: times faster", theirs.seconds / seconds
    yield at_least(quantity, race.target, ratio) if race.target else note(quantity, ratio)
    if race.process_target:
        yield note(f"{name}: {peer}, whole process, seconds", theirs.process_seconds)
        yield at_least(f"{name}: times faster as a process", race.process_target, theirs.process_seconds / whole)


def rows(*parts: str) -> Iterator[Row]:
    for race in RACES:
        if {race.peer.side, race.name} & set(parts or PARTS):
            yield from compare(race)
