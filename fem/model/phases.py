"""What is present in each stage."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fem.errors import InputError
from fem.model.checks.size_limits import require_stages
from fem.model.definition import STAGED, Definition, Item, require_known
from fem.model.tables.stages import Stage
from fem.model.tables.water import DRY, Water


@dataclass(frozen=True)
class Phase:
    """A stage, with everything that is present at its end."""

    key: str
    stage: Stage
    present: frozenset[Item]
    added: frozenset[Item]  # in the first stage, all that is present
    removed: frozenset[Item]
    materials: dict[str, str]  # of every region
    water: Water
    kh: float
    kv: float
    stiffness: dict[str, tuple[float, float]] = field(default_factory=dict)  # EA and EI of every beam

    def names(self, table: str) -> set[str]:
        return {name for kind, name in self.present if kind == table}

    @property
    def digs(self) -> bool:
        return any(table == "regions" for table, _ in self.removed)

    def load_factor(self, permanent: bool) -> float:
        if (design := self.stage.design) is None:
            return 1.0
        return design.permanent if permanent else design.variable

    def materials_in_use(self) -> list[str]:
        return sorted({self.materials[name] for name in self.names("regions")})


def phases(model: Definition) -> list[Phase]:
    """Follow the stages, refusing a sequence that cannot be built."""
    stages = model.stages or (() if model.safety else (Stage(name="self weight"),))
    if model.safety:
        stages += (Stage(name="safety", safety=model.safety),)
    require_stages(len(stages), "stages")
    items = [(table, name) for table in STAGED for name in getattr(model, table)]
    first_mention: dict[Item, str] = {}
    for index, stage in enumerate(stages):
        for verb in ("remove", "add"):
            for name in getattr(stage, verb):
                first_mention.setdefault(_find(items, f"stages[{index}].{verb}", name), verb)
    present = frozenset(item for item in items if first_mention.get(item) != "add")
    materials = {name: region.material for name, region in model.regions.items()}
    stiffness = {name: beam.of(beam.thickness) for name, beam in model.beams.items()}
    start = Phase("", stages[0], present, present, frozenset(), materials, model.water or DRY, 0.0, 0.0, stiffness)
    result: list[Phase] = []
    for index, stage in enumerate(stages):
        key = f"stages[{index}]" if index < len(model.stages) else "stages"
        if any(other.stage.name == stage.name for other in result):
            raise InputError(f"{key}.name", f"two stages are named {stage.name!r}", "rename one")
        if stage.initial and stage.safety and not all(later.safety for later in stages[index:]):
            cause = "a safety stage is a side branch, so later stages would not see its initial stress"
            raise InputError(f"{key}.initial", cause, "give `safety` a stage of its own")
        earlier = [phase for phase in result if not phase.stage.branches]
        phase = _next(model, items, earlier[-1] if earlier else start, key, stage)
        result.append(phase if earlier else replace(phase, added=phase.present))
        _check([*earlier, phase])
        _check_safety(model, phase)
        _check_ground(model, phase)
        for name in phase.names("cables"):
            for beam in {model.cables[name].head, model.cables[name].tail} & (
                model.beams.keys() - phase.names("beams")
            ):
                raise InputError(
                    key, f"cable {name!r} is tied to beam {beam!r}, which is not there", "add the beam first"
                )
    return result


def lead_up(sequence: Sequence[Phase], phase: Phase) -> list[Phase]:
    """The stages that are built before one, which leaves out the side branches."""
    earlier = sequence[: [other.stage.name for other in sequence].index(phase.stage.name)]
    return [other for other in earlier if not other.stage.branches]


def _next(model: Definition, items: list[Item], before: Phase, key: str, stage: Stage) -> Phase:
    removed, added = (frozenset(_find(items, key, name) for name in names) for names in (stage.remove, stage.add))
    for _, name in removed - before.present:
        raise InputError(f"{key}.remove", f"{name!r} is not there to remove", "take it off the list")
    for table, name in added & (before.present - removed):
        if table != "loads" or model.loads[name].move is None:  # a move added again is imposed again
            raise InputError(f"{key}.add", f"{name!r} is there already", "take it off the list")
    for region, material in stage.materials.items():
        require_known(f"{key}.materials", region, model.regions, "region")
        require_known(f"{key}.materials.{region}", material, model.materials, "material")
    water = before.water.changed_by(stage.water) if stage.water else before.water
    # An earthquake lasts for its own stage, and for the safety stages that examine that one.
    kh, kv = (before.kh, before.kv) if stage.branches else (0.0, 0.0)
    kh, kv = kh if stage.kh is None else stage.kh, kv if stage.kv is None else stage.kv
    if kh and model.analysis == "axisymmetric":
        raise InputError(f"{key}.kh", "a sideways force is not axisymmetric", "use plane_strain")
    if stage.volume_loss and model.analysis in ("axisymmetric", "plane_stress"):
        raise InputError(f"{key}.volume_loss", f"a long tunnel is not {model.analysis}", "leave `analysis` out")
    stiffness = dict(before.stiffness)
    for name, new in stage.beams.items():
        require_known(f"{key}.beams", name, model.beams, "beam")
        if new.young and not model.beams[name].thickness:
            raise InputError(f"{key}.beams.{name}.young", "the beam has no thickness", "give its stiffnesses instead")
        stiffness[name] = new.of(model.beams[name].thickness, stiffness[name])
    present = (before.present - removed) | added
    return Phase(key, stage, present, added, removed, before.materials | stage.materials, water, kh, kv, stiffness)


def _check_safety(model: Definition, phase: Phase) -> None:
    safety, key = phase.stage.safety, f"{phase.key}.safety".removeprefix("stages.")
    if safety is None:
        return
    for name in safety.exclude:
        require_known(f"{key}.exclude", name, model.regions, "region")
    regions = phase.names("regions") - set(safety.exclude)
    if not any(model.materials[phase.materials[name]].has_strength for name in regions) and not (
        safety.load or safety.structures or phase.names("interfaces")
    ):
        raise InputError(key, "no ground here has a strength to reduce", "use mohr_coulomb for it, or exclude less")
    if safety.load == "kh" and "kh" not in model.loads:
        if not phase.kh:
            raise InputError(f"{phase.key}.kh", "there is no kh to multiply", "give one, whose sign sets the direction")
    elif safety.load is not None:
        forces = [name for name in phase.names("loads") if model.loads[name].move is None]
        require_known(f"{key}.load", safety.load, sorted(forces), "pressure or force acting in this stage")


def _check_ground(model: Definition, phase: Phase) -> None:
    water, stage = phase.water, phase.stage
    key = f"{phase.key}.water" if stage.water else "water"
    for name in water.regions:
        require_known(f"{key}.regions", name, model.regions, "region")
    if water.steady and water.sides is None:
        remedy = 'give sides = { left = "open", right = "closed" }, with "open" where the table sets the head'
        raise InputError(f"{key}.sides", "steady flow needs to know whether water can pass the model's sides", remedy)
    if water.steady and water.regions:
        cause = "the flow decides the pressure in every region"
        raise InputError(f"{key}.regions", cause, "give regions = {}, and set heads with [water_boundaries]")
    for name in phase.materials_in_use():
        material = model.materials[name]
        if model.analysis == "plane_stress" and (unfit := material.unfit_for_plane_stress()):
            raise InputError(f"materials.{name}.{unfit[0]}", unfit[1], "use plane_strain")
        if material.permeability is None and (
            (water.steady and material.porous) or (stage.timed and material.undrained)
        ):
            cause = f"it is missing, and water flows through this material in stage {stage.name!r}"
            remedy = 'give one such as "1e-9 m/s", or porous = false for watertight ground'
            raise InputError(f"materials.{name}.permeability", cause, remedy)


def _find(items: list[Item], key: str, name: str) -> Item:
    require_known(key, name, [known for _, known in items], "region, load, support or structure")
    matches = [item for item in items if item[1] == name]
    if len(matches) > 1:
        raise InputError(key, f"{name!r} is a name in both {matches[0][0]} and {matches[1][0]}", "rename one")
    return matches[0]


def _check(sequence: list[Phase]) -> None:
    """Check the last phase against those before it."""
    *earlier, phase = sequence
    key, stage = phase.key, phase.stage
    if stage.initial and earlier:
        raise InputError(f"{key}.initial", "only the first stage can set the initial stress", "use reset = true here")
    if stage.design and not earlier:
        raise InputError(f"{key}.design", "there is no stage for it to branch from", "put a stage with `initial` first")
    if not phase.names("regions"):
        raise InputError(key, "no ground is left in this stage", "keep at least one region")
    if stage.volume_loss and not (earlier and phase.digs):
        cause = "this stage digs nothing" if earlier else "there is no stress to release yet"
        raise InputError(f"{key}.volume_loss", cause, "use it where a tunnel is removed, after a stage with `initial`")
    if stage.relax is None:
        return
    if not earlier:
        raise InputError(f"{key}.relax", "there is no stress to release yet", "put a stage with `initial` first")
    if not phase.digs:
        released = earlier[-1].stage.relax
        if released is None:
            raise InputError(f"{key}.relax", "no excavation is being released", "use it where a region is removed")
        if stage.relax < released:
            cause = f"{released:g} is released already"
            raise InputError(f"{key}.relax", cause, "give the share released so far, not the share of this stage")
