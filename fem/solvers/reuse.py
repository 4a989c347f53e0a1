"""Taking a stage from an earlier run, where all that could change it is the same.

A stage's fingerprint covers the program, the mesh, the stages before it, and the whole model but for the few things
that are named here. So a new key is covered unless someone shows that it need not be.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple, Protocol

from fem.fingerprints import fingerprint, of_program
from fem.model.definition import Definition, analysis_of
from fem.model.phases import Phase
from fem.solvers.record import Record
from fem.solvers.staging.bore_stages import lining_alone
from fem.solvers.staging.construction import Construction, Snapshot
from fem.solvers.staging.openings import Opening

# The keys that act only while their item is present. They count from the first stage that has it.
WHILE_PRESENT: dict[str, dict[str, Any]] = {
    "loads": {"pressure": None, "traction": None, "force": None, "permanent": False},
    "cables": {"pretension": 0.0, "preload": 0.0},
}
# The solver sees the stages as phases, and never reads the title.
NOT_READ = {"title": "", "stages": (), "safety": None}


class KeptStage(NamedTuple):
    record: Record
    snapshot: Snapshot | None  # of the construction after it, with no phase. A side branch leaves none


class Store(Protocol):
    """It may be called from several threads."""

    def get(self, key: str) -> KeptStage | None: ...

    def put(self, key: str, stage: KeptStage) -> None: ...

    def keep_only(self, keys: Collection[str]) -> None: ...


class MemoryStore:
    """For many runs of much the same model in one process. It holds the stages of the last of them."""

    def __init__(self) -> None:
        self._stages: dict[str, KeptStage] = {}

    def get(self, key: str) -> KeptStage | None:
        return self._stages.get(key)

    def put(self, key: str, stage: KeptStage) -> None:
        self._stages[key] = stage

    def keep_only(self, keys: Collection[str]) -> None:
        self._stages = {key: stage for key, stage in self._stages.items() if key in keys}


def fingerprints(construction: Construction) -> dict[str, str]:
    """Of each stage, by its name."""
    model = construction.model
    # A cable is cut into elements to suit the stiffest soil that any stage puts round it.
    swaps = [stage.materials for stage in model.stages if stage.materials and model.cables]
    built = fingerprint(of_program(), _without_stages(model), analysis_of(model), construction.domain.mesh, swaps)
    found = {}
    for phase in construction.phases:
        found[phase.stage.name] = fingerprint(built, _of_phase(construction, phase), _looked_ahead(construction, phase))
        if not phase.stage.branches:
            built = found[phase.stage.name]
    return found


def _without_stages(model: Definition) -> Definition:
    tables = {
        table: {name: item.model_copy(update=blank) for name, item in getattr(model, table).items()}
        for table, blank in WHILE_PRESENT.items()
    }
    return model.model_copy(update=NOT_READ | tables)


def _of_phase(construction: Construction, phase: Phase) -> tuple[Any, ...]:
    """Its number among the stages is left out, so that a new side branch does not change those after it."""
    model = construction.model
    items = [getattr(model, table)[name] for table, name in sorted(phase.present) if table in WHILE_PRESENT]
    # Which way a pressure pushes can be settled by a later stage.
    forces = [load.forces(phase) for name, load in construction.loads.items() if name in phase.names("loads")]
    return {key: value for key, value in vars(phase).items() if key != "key"}, items, forces


def _looked_ahead(construction: Construction, phase: Phase) -> Any:
    """A volume loss depends on the lining that is to come. If there is none, its warning names a later stage."""
    if phase.stage.volume_loss is None:
        return None
    found = Opening(construction.domain, phase).find_lining(construction.phases)
    if found is None:
        return [each.stage for each in construction.phases]
    lining_stage, lining = found
    return lining_stage is phase, _of_phase(construction, lining_alone(phase, lining_stage, lining))
