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
    strength: Factor = 1.0
    """Divides the drained strength of ground, bonds and interfaces."""
    undrained_strength: Factor | None = None
    """Divides the strength of ground that is undrained or has no friction, and adhesion to it. Default: `strength`."""
    permanent: Annotated[Number, Field(gt=0, le=5)] = 1.0
    """Multiplies the loads that have `permanent = true`, and the weight of buildings."""
    variable: Annotated[Number, Field(ge=0, le=5)] = 1.0
    """Multiplies all other loads."""
    effects: Factor = 1.0
    """Multiplies the structures' forces, the reactions and the pressures on walls afterwards."""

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
    exclude: Names = ()
    """Regions that keep their strength."""
    structures: StrictBool = False
    """Also divides the capacities of cables, bars, beams and linings."""
    method: Literal["continuation", "repeat"] = "continuation"
    """Continuation reduces the strength from the state before. Repeat builds the whole sequence again with reduced
    strengths and each material's own dilation, bisecting to 1%. It is slower, keeps one mesh and gives one factor."""
    load: str | None = None
    """The name of a load, or "kh". It is multiplied from zero until collapse, and the strengths are left alone."""
    adapt: StrictBool | None = None
    """Whether to refine the mesh along the mechanism, which also estimates the error. Default: true, unless the ground
    softens."""
    refine: StrictBool = False
    """Goes on adapting until the factor moves by under 0.4%."""
    until: Annotated[Number, Field(gt=0, lt=1)] = 0.8
    """The fraction of its peak down to which the curve of softening ground is shown. The search always goes to 0.8, or
    to a residual plateau."""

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
    """The name of the stage."""
    initial: Literal["k0", "gravity", "uniform"] | None = None
    """Sets the initial stress, in the first stage only, and ends with the displacements at zero. K0 counts a level
    surcharge over the whole surface as overburden. Default: self-weight is applied as a load."""
    stress: Components[Stress] | None = None
    """The normal stresses of a uniform start, with tension positive."""
    remove: Names = ()
    """The regions, loads, supports, structures and water boundaries to take away."""
    add: Names = ()
    """Those to put in. Whatever is first mentioned in an `add` starts absent."""
    materials: dict[str, str] = Field(default_factory=dict)
    """A new material for each named region, from this stage on. The ground keeps its total stress, and the history that
    both laws share."""
    beams: dict[str, NewStiffness] = Field(default_factory=dict)
    """A new stiffness for each named beam, from this stage on."""
    each: str | None = None
    """A dig, a fill or a pattern. The stage is repeated for each of its members."""
    water: StageWater | None = None
    """Changes to the groundwater, from this stage on. A key that is left out stays as it was."""
    kh: Seismic | None = None
    """The seismic body force along +x, over the weight. It acts in this stage and the side branches straight after
    it."""
    kv: Seismic | None = None
    """The same along +y."""
    safety: SafetySwitch = None
    """Makes it a side branch that finds a factor of safety by strength reduction. Give true, or a table."""
    design: DesignSwitch = None
    """Makes it a side branch with partial factors. Give the name of a set of Eurocode 7, or a table."""
    reset: StrictBool = False
    """Sets the displacements and strains to zero first."""
    relax: Share | None = None
    """The fraction of the excavation force that has been released so far. A later stage without it releases the rest,
    unless it is a side branch."""
    volume_loss: VolumeLoss | None = None
    """The volume of the surface trough over that of the tunnel which this stage digs, in place of `relax`."""
    trough_factor: TroughFactor | None = None
    """K, the width i of Peck's trough over the tunnel's depth. Default: by the soil."""
    steps: Steps | None = None
    """The least number of increments, which are equal unless one has to be cut. Default: automatic."""
    duration: Annotated[Time, Field(gt=0)] | None = None
    """The time over which the stage's changes are ramped while undrained ground consolidates, with its unit."""
    consolidate: StrictBool = False
    """Goes on until the excess pore pressure has gone. With no `duration`, the changes come first, at once."""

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
    """The under-relaxation of the iteration on Duncan-Wong moduli."""
    tolerance: Annotated[Number, Field(ge=1e-10, le=1e-3)] = 1e-5
    """The out-of-balance force that is allowed, over the force that a stage applies. It does not act on a factor of
    safety."""
