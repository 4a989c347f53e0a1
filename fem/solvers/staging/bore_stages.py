"""The parts into which a stage with a volume loss is divided."""

from __future__ import annotations

from dataclasses import dataclass, replace

from fem.model.definition import STRUCTURES, Item
from fem.model.phases import Phase
from fem.solvers.staging.construction import Construction
from fem.solvers.staging.openings import Opening

# What a stage that lines its own tunnel adds only once the ground has closed in.
LATER = ("loads", *(table for table, kind in STRUCTURES.items() if not kind.ahead_of_digging))


@dataclass(frozen=True)
class BoreStages:
    opening: Opening
    lining: frozenset[Item]  # empty if no stage lines the tunnel
    bare: Phase  # the dig, with all of its force held back
    finishing: Phase | None  # the lining alone. Whatever else its stage does is no part of the volume loss
    rest: Phase | None  # the rest of this stage, if it lines the tunnel itself

    @classmethod
    def of(cls, construction: Construction, phase: Phase) -> BoreStages:
        opening = Opening(construction.domain, phase)
        stage = phase.stage.model_copy(update={"volume_loss": None})
        bare = replace(phase, stage=stage.model_copy(update={"relax": 0.0}))
        if (found := opening.find_lining(construction.phases)) is None:
            return cls(opening, frozenset(), bare, None, None)
        lining_stage, lining = found
        rest = None
        if lining_stage.stage.name == stage.name:
            assert construction.history.phase is not None
            later = lining | {item for item in phase.added if item[0] in LATER}
            water = construction.history.phase.water
            bare = replace(bare, present=phase.present - later, added=phase.added - later, water=water)
            again = stage.model_copy(update={"reset": False, "beams": {}})
            rest = replace(phase, stage=again, added=later, removed=frozenset())
        return cls(opening, lining, bare, lining_alone(bare, lining_stage, lining), rest)


def lining_alone(bare: Phase, lining_stage: Phase, lining: frozenset[Item]) -> Phase:
    rings = {name: lining_stage.materials[name] for table, name in lining if table == "regions"}
    stiffness = {name: lining_stage.stiffness[name] for table, name in lining if table == "beams"}
    return replace(
        bare,
        stage=bare.stage.model_copy(update={"reset": False, "beams": {}}),
        present=bare.present | lining,
        added=lining,
        removed=frozenset(),
        materials=bare.materials | rings,
        stiffness=bare.stiffness | stiffness,
    )
