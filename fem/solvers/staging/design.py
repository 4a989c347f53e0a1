"""A side branch with partial factors, which gives the design forces of the structures."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from elements.part import Strengths
from fem.model.sequence import Phase
from fem.solvers.record import COLLAPSED, Record
from fem.solvers.staging.construction import Construction
from materials.duncan_wong import DuncanWong
from materials.reduction import Reduction

FORCES = ("thrust", "thrust_z", "shear", "shear_z", "moment", "force", "hoop_thrust", "hoop_moment")
STRUCTURAL = ("beams", "linings", "cables", "reinforcements")


def design_stage(construction: Construction, phase: Phase, report: Callable[[float], None]) -> Record:
    """The ground sheds what its design strength cannot carry, as the loads rise to their design values."""
    design = phase.stage.design
    assert design is not None
    with construction.branch():
        reduction = Reduction(design.strength, frictionless=design.factors["undrained_strength"] / design.strength)
        construction.reduce(Strengths(reduction))
        record = construction.advance(phase, report)
    record.figures["design"] = design.factors
    record.warnings += _doubts(phase, construction, record)
    if record.fields is not None:
        structures = {
            table: {
                name: {key: design.effects * array if key in FORCES else array for key, array in values.items()}
                for name, values in group.items()
            }
            for table, group in record.fields.structures.items()
            if table in STRUCTURAL
        }
        record.fields = replace(record.fields, structures=record.fields.structures | structures)
    return record


def _doubts(phase: Phase, construction: Construction, record: Record) -> Iterator[str]:
    stage, design = f"Stage {record.name!r}", phase.stage.design
    assert design is not None
    if record.status == COLLAPSED:
        yield f"{stage}: the design check FAILS. The ground does not stand with these partial factors."
    for name in phase.materials_in_use() if design.strength > 1 else ():
        material = construction.model.materials[name]
        if isinstance(material, DuncanWong) and not material.bounded:
            yield f"{stage}: the strength of {name} is not enforced, so its factor does little. Give it bounded = true."
        elif material.undrained and getattr(material, "friction", 1) != 0:
            yield (
                f"{stage}: {name} is undrained in effective stress, so it takes the factor on friction and cohesion, "
                "and not that on undrained strength."
            )
