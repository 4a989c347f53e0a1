"""The three ways in which a solved model is varied."""

from __future__ import annotations

from dataclasses import dataclass, field

from fem.model.definition import Definition
from fem.model.phases import phases
from fem.results.run import RunData
from fem.studies.study import Study
from fem.verify.boundaries import AXIS, BASE, DECLARED, Boundaries
from fem.verify.widening import distances, widened
from materials.base.units import SYSTEMS
from meshes.mesh import Mesh
from meshes.modify.subdivide import halved

MORE_STEPS, MOST_STEPS = 4, 100_000


@dataclass(frozen=True)
class Trial:
    label: str  # follows "with", as in "with a finer mesh"
    model: Definition
    mesh: Mesh


@dataclass(frozen=True)
class Variation:
    """One column of the table. With no trials it cannot be tried."""

    column: str
    trials: list[Trial]
    done: list[str] = field(default_factory=list)  # sentences on what was changed
    omitted: list[str] = field(default_factory=list)  # sentences on what could not be, and why


def finer_mesh(run: RunData, study: Study | None) -> Variation:
    circles = [(each.circle.centre, each.circle.radius) for each in run.model.regions.values() if each.circle]
    finer = halved(run.mesh, study.circles() if study else circles)
    done = f"Mesh: every cell is split into four, which makes {finer.cell_count:,}."
    model = run.model
    if model.slice and (layers := run.summary["mesh"]["layers"]) > 1:
        model = model.model_copy(update={"slice": model.slice.model_copy(update={"layers": 2 * layers})})
        done += f" The slice has {2 * layers} layers."
    return Variation("mesh", [Trial("a finer mesh", model, finer)], [done])


def more_steps(run: RunData, study: Study | None) -> Variation:
    taken = {stage.name: stage.record.increments for stage in run.stages if not stage.is_safety}
    stages = [phase.stage for phase in phases(run.model)]
    steps = [min(MORE_STEPS * max(taken.get(stage.name, 0), stage.steps or 0), MOST_STEPS) or None for stage in stages]
    if steps == [stage.steps for stage in stages]:
        why = "no stage has increments that can be multiplied, and a search for a limit chooses its own"
        return Variation("steps", [], omitted=[f"More steps cannot be tried: {why}."])
    stages = [stage.model_copy(update={"steps": count}) for stage, count in zip(stages, steps, strict=True)]
    model = run.model.model_copy(update={"stages": tuple(stages), "safety": None})
    done = f"Steps: each stage of construction takes at least {MORE_STEPS} times its increments."
    return Variation("steps", [Trial("more steps", model, run.mesh)], [done])


def wider_boundaries(run: RunData, study: Study | None) -> Variation:
    if study and study.why_bounded:
        return Variation("boundaries", [], omitted=[f"No boundary can be moved: {study.why_bounded}."])
    boundaries = Boundaries(run.model, run.mesh, study.continuing_loads if study else ())
    moves, done, omitted = distances(run.mesh, boundaries.movable), [], []
    # Deeper ground and wider ground often pull a result in opposite ways, so the sides are also moved alone.
    sides = {boundary: distance for boundary, distance in moves.items() if boundary != BASE}
    tried = [moves, sides] if sides and BASE in moves else [moves] if moves else []
    if moves:
        listed = _joined(
            [
                f"the {boundary} by {distance:.4g} {SYSTEMS[run.model.units].length}"
                for boundary, distance in moves.items()
            ]
        )
        also = " The sides are also moved without the base, and the larger change is given." * (len(tried) > 1)
        done.append(f"Boundaries: the ground is continued past {listed}.{also}")
    else:
        omitted.append("No boundary can be moved.")
    for boundary, why in boundaries.obstacles.items():
        (done if why in (AXIS, DECLARED) else omitted).append(f"The {boundary} is not moved: {why}.")
    trials = [Trial(f"the {_joined(list(each))} moved out", *widened(run.model, run.mesh, each)) for each in tried]
    return Variation("boundaries", trials, done, omitted)


def _joined(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
