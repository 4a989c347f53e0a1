"""What an engineer must know about a check with partial factors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from fem.model.definition import STRUCTURES
from fem.model.phases import Phase
from fem.model.tables.stages import SETS, Design
from fem.solvers.discretisation.domain import Domain
from fem.solvers.record import CONVERGED, Record
from fem.solvers.warnings import stage as stage_warnings

UNKNOWN_ERROR = 0.1  # that is allowed for in a margin from one mesh
WHY_IDLE = {
    "strength": "no ground or joint here has a drained strength",
    "undrained_strength": "no ground here is undrained, or has friction = 0",
    "permanent": "no load here has permanent = true, and the weight of the ground is never factored",
    "variable": "no variable load acts here",
    "effects": "there is no structure or support of your own here",
}


def strengths_in(domain: Domain, phase: Phase) -> tuple[bool, bool]:
    """Whether a stage has any drained strength, and any undrained one."""
    model = domain.model
    soils = [soil for name in phase.materials_in_use() if (soil := model.materials[name]).has_strength]
    undrained = [soil.undrained or soil.frictionless for soil in soils]
    joints = phase.names("interfaces") or any(model.cables[name].bond for name in phase.names("cables"))
    return bool(joints) or not all(undrained), any(undrained)


def idle_factors(domain: Domain, sequence: Sequence[Phase]) -> Iterator[str]:
    """A code's set is for every kind of job, so it may well have a factor that one job does not use."""
    for phase in sequence:
        if (design := phase.stage.design) is None:
            continue
        acting = _acting(domain, phase)
        stage = f"Stage {phase.stage.name!r}"
        given = [key for key, value in design.factors.items() if value != 1]
        if design.undrained_strength is None:  # `strength` then stands for both
            acting["strength"] |= acting["undrained_strength"]
            given = [key for key in given if key != "undrained_strength"]
        idle = [key for key in given if not acting[key]]
        if any(design.factors == Design(**factors).factors for factors in SETS.values()):
            strengths = [key for key in given if key.endswith("strength")]
            idle = idle if idle == given else strengths if set(strengths) <= set(idle) else []
        for key in idle:
            yield (
                f"{stage}: the partial factor design.{key} acts on nothing, since {WHY_IDLE[key]}. "
                "Check that this is the set of factors that the job needs."
            )


def _acting(domain: Domain, phase: Phase) -> dict[str, bool]:
    loads = [domain.model.loads[name] for name in phase.names("loads")]
    drained, undrained = strengths_in(domain, phase)
    return {
        "strength": drained,
        "undrained_strength": undrained,
        "permanent": any(load.permanent and not load.move for load in loads),
        "variable": any(not (load.permanent or load.move) for load in loads),
        "effects": any(phase.names(table) for table in (*STRUCTURES, "supports")) or any(load.move for load in loads),
    }


def collapsed(stage: str) -> str:
    return f"Stage {stage!r}: the design check FAILS. The ground does not stand with these partial factors."


def failed(domain: Domain, searched: Record, has_forces: bool) -> str:
    margin, upper = searched.limits.value, searched.limits.associated.value
    sentences = [f"Stage {searched.name!r}: the design check FAILS. Its margin is {margin:.3f}, and it needs 1."]
    if upper is not None and upper >= 1:
        sentences.append(f"With associated flow it would be {upper:.3f}, so check the dilation that was given.")
    if has_forces:
        sentences.append("The first mesh still found a balance, and the design forces are those of it.")
    if searched.mechanism is not None:
        sentences.append(stage_warnings.mechanism(domain, searched))
    return " ".join(sentences)


def possible_error(searched: Record) -> float:
    error = searched.limits.mesh_error
    return UNKNOWN_ERROR if error is None else error


def narrow_pass(searched: Record) -> Iterator[str]:
    stage = f"Stage {searched.name!r}"
    margin = searched.limits.value
    error = searched.limits.mesh_error
    if searched.status != CONVERGED:
        yield (
            f"{stage}: no margin was found, so the design check rests on one mesh, which may overstate the strength. "
            "Run `terrafem verify` to try a finer one."
        )
    elif margin is not None and margin < 1 + possible_error(searched):
        off = "it is that of one mesh" if error is None else f"the mesh may overstate it by {error:.1%}"
        yield (
            f"{stage}: the design check passes too narrowly to be sure. Its margin is {margin:.3f}, and {off}. "
            "Use smaller cells round the mechanism, or strengthen the design."
        )
