"""Tables for the construction sequence, its partial factors and the solver."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, model_validator

from fem.model.tables.regions import Names
from fem.model.tables.structures import NewStiffness
from fem.model.tables.supports_loads import Components
from fem.model.tables.water import StageWater
from materials.base.tables import Table, suggest
from materials.base.units import Invalid, Number, Stress, Time

Share = Annotated[Number, Field(ge=0, le=1)]
Steps = Annotated[int, Field(ge=1, le=100_000, strict=True)]
TroughFactor = Annotated[Number, Field(ge=0.1, le=1.5)]  # Peck's i over the tunnel's depth
Factor = Annotated[Number, Field(ge=1, le=5)]
# The weight of the ground cannot be factored, because it also gives the strength. So set A1 is applied to the effects.
A1_M1 = dict(variable=1.5 / 1.35, effects=1.35)
A2_M2 = dict(variable=1.3, strength=1.25, undrained_strength=1.4)
SETS = {"A1+M1": A1_M1, "A2+M2": A2_M2, "DA1-1": A1_M1, "DA1-2": A2_M2, "DA2": A1_M1, "DA3": A2_M2}


class Design(Table):
    strength: Factor = 1.0  # divides cohesion and tan(friction)
    undrained_strength: Factor | None = None  # divides the strength of ground with no friction; default: `strength`
    permanent: Annotated[Number, Field(gt=0, le=5)] = 1.0  # these two multiply the loads
    variable: Annotated[Number, Field(ge=0, le=5)] = 1.0
    effects: Factor = 1.0  # multiplies the forces that the structures report

    @property
    def factors(self) -> dict[str, float]:
        return self.model_dump() | {"undrained_strength": self.undrained_strength or self.strength}


def named(value: Any) -> Any:
    if isinstance(value, str) and value not in SETS:
        raise Invalid("", f"there is no set of factors named {value!r}", suggest(value, SETS) + "; or give a table")
    return SETS[value] if isinstance(value, str) else value


DesignSwitch = Annotated[Design | None, BeforeValidator(named)]


def _as_ratio(loss: float) -> float:
    if not 0 < loss <= 0.15:
        raise Invalid("", f"{loss:g} is not a plausible volume loss", 'give a ratio such as 0.01, or write "1%"')
    return loss


VolumeLoss = Annotated[Number, AfterValidator(_as_ratio)]  # the volume of the surface trough over that of the tunnel


class Safety(Table):
    exclude: Names = ()  # regions that keep their strength
    structures: StrictBool = False  # reduce structural capacities too
    method: Literal["continuation", "repeat"] = "continuation"
    load: str | None = None  # multiply this load, or "kh", and leave the strengths alone
    adapt: StrictBool | None = None  # by default, unless the ground softens
    refine: StrictBool = False
    until: Annotated[Number, Field(gt=0, lt=1)] = 0.8  # follow softening ground down to this share of its peak

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.load and (self.exclude or self.structures or self.method == "repeat"):
            cause = "multiplying a load reduces no strength"
            raise Invalid("load", cause, "leave out exclude, structures and method, or give them a stage of their own")
        for key in ("adapt", "refine", "until"):
            if self.method == "repeat" and key in self.model_fields_set and getattr(self, key):
                raise Invalid(key, "it works with continuation only", "leave out `method`")
        if self.refine and self.adapt is False:
            raise Invalid(
                "adapt", "false keeps one mesh, and refine = true asks for finer ones", "leave out one of them"
            )
        return self


def switched(value: Any) -> Any:
    """Read `true` as a table with every key at its default."""
    return {} if value is True else None if value is False else value


SafetySwitch = Annotated[Safety | None, BeforeValidator(switched)]
Seismic = Annotated[Number, Field(ge=-2, le=2)]


class Stage(Table):
    name: Annotated[str, Field(min_length=1)]
    initial: Literal["k0", "gravity", "uniform"] | None = None
    stress: Components[Stress] | None = None  # for a uniform start: sxx, syy and szz
    remove: Names = ()
    add: Names = ()
    materials: dict[str, str] = Field(default_factory=dict)  # region: its material from this stage on
    beams: dict[str, NewStiffness] = Field(default_factory=dict)  # from this stage on
    each: str | None = None  # repeat it for each member of this dig, fill or pattern
    water: StageWater | None = None  # from this stage on
    kh: Seismic | None = None
    kv: Seismic | None = None
    safety: SafetySwitch = None
    design: DesignSwitch = None
    reset: StrictBool = False
    relax: Share | None = None
    volume_loss: VolumeLoss | None = None  # in place of relax
    trough_factor: TroughFactor | None = None
    steps: Steps | None = None
    duration: Annotated[Time, Field(gt=0)] | None = None  # consolidate, while the stage's changes are ramped
    consolidate: StrictBool = False  # until the excess pore pressure has gone

    @property
    def branches(self) -> bool:
        """Whether it is a side branch, which later stages do not see."""
        return self.safety is not None or self.design is not None

    @property
    def timed(self) -> bool:
        return self.consolidate or self.duration is not None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.initial == "uniform") != (self.stress is not None):
            raise Invalid("stress", 'it goes with initial = "uniform"', "give both or neither")
        if self.design and (self.safety or self.initial or self.timed or self.volume_loss):
            cause = "it is a side branch from the stage before"
            raise Invalid("design", cause, "give it a stage of its own")
        if self.each and self.initial:
            raise Invalid("each", "the initial stress is set once", "give `initial` a stage of its own")
        if self.volume_loss and (self.relax is not None or self.timed or self.safety):
            cause = "it decides the share that is released, at once and for good"
            raise Invalid("volume_loss", cause, "leave out relax, and give a duration or safety a stage of its own")
        if self.timed and (self.initial or self.safety):
            cause = "an initial stage is drained already" if self.initial else "no time passes in a safety stage"
            raise Invalid("duration" if self.duration else "consolidate", cause, "give it a stage of its own")
        return self


class Solver(Table):
    relaxation: Annotated[Number, Field(ge=0.1, le=1)] = 0.7
    tolerance: Annotated[Number, Field(ge=1e-10, le=1e-3)] = 1e-5
