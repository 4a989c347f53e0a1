"""python -P worker.py REQUEST OUTCOME: solve one model. Both files are JSON."""

from __future__ import annotations

import json
import os
import sys
import time
import warnings
from pathlib import Path
from typing import Any

FORCES = dict(beams=("thrust", "shear", "moment"), linings=("thrust",), cables=("force",))
# Solving this first keeps imports, and the loading of the commonest kernels, out of the time.
WARM_UP: dict[str, Any] = dict(
    materials=dict(soil=dict(model="mohr_coulomb", unit_weight=20, young=1e5, poisson=0.3, cohesion=10, friction=20)),
    regions=dict(slope=dict(material="soil", polygon=[[0, 0], [32, 0], [12, 10], [0, 10]])),
    mesh=dict(size=4),
    safety=True,
)


def _fields(stage: Any, nodes: Any) -> dict[str, list[Any]]:
    """The movement of every node, and each kind of force along all the structures."""
    summary = stage.summary()
    movements = zip(stage.at("ux", nodes).tolist(), stage.at("uy", nodes).tolist(), strict=True)
    fields: dict[str, list[Any]] = {"movement": list(movements)}
    for table, forces in FORCES.items():
        for name in summary.get(table, ()):
            along = stage.structure(f"{table}.{name}")
            for force in forces:
                fields.setdefault(f"{table}.{force}", []).extend([value] for value in along[force].ravel().tolist())
    return fields


def solve(request: dict[str, Any]) -> dict[str, Any]:

    import fem

    if request["warm_up"]:
        fem.Model(**WARM_UP).solve(progress=False).summary()
    tables, start = request["tables"], time.perf_counter()
    results = fem.Model(**tables).solve(progress=False)
    summary, seconds, used = results.summary(), time.perf_counter() - start, results.mesh
    sampled = [stage for stage in results.stages if request["fields"] and "max_movement" in stage.summary()]
    return dict(
        seconds=seconds,
        summary=summary,
        fields={stage.name: _fields(stage, used.nodes) for stage in sampled},
    )


if __name__ == "__main__":
    asked = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    if hasattr(os, "sched_setaffinity"):  # before any library counts the cores
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: asked["cores"]])
    warnings.simplefilter("ignore")
    Path(sys.argv[2]).write_text(json.dumps(solve(asked)), encoding="utf-8")
