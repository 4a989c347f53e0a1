"""What a stage finds, beside its fields. Only the summary gives these their public names."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Limit:
    """A factor of safety or a collapse multiplier, for one flow rule."""

    value: float | None = None  # None if there is none
    exceeds: float | None = None  # the highest that was tried, if no mechanism formed


@dataclass(frozen=True)
class MeshRound:
    """The limits on one of the meshes that were tried."""

    unknowns: int
    davis: float | None
    associated: float | None


@dataclass(frozen=True)
class SafetyResult:
    on_load: bool  # whether a load was multiplied, in place of the strength being reduced
    davis: Limit = Limit()
    associated: Limit = Limit()
    kh: float | None = None  # the seismic coefficient, if that is the load which was multiplied
    first_crack: float | None = None
    failing_stage: str | None = None  # where the sequence was repeated with reduced strengths

    mesh_error: float | None = None  # None if only one mesh was solved
    rounds: tuple[MeshRound, ...] = ()  # empty if the mesh was not to be adapted
    last_change: float | None = None  # the relative change in the last round
    local: bool = False  # whether the slip shrinks with the cells

    @property
    def name(self) -> str:
        return "collapse multiplier" if self.on_load else "factor of safety"

    @property
    def value(self) -> float | None:
        """The one that is reported, which is Davis's."""
        return self.davis.value


@dataclass(frozen=True)
class DesignResult:
    factors: dict[str, float]  # the partial factors, by their keys
    margin: float | None = None
    mesh_error: float | None = None


@dataclass(frozen=True)
class SeepageResult:
    inflow: float
    outflow: float
    discharges: dict[str, float]  # out of the ground, by each water boundary
    mesh_error: float | None
    exit_gradient: float | None
    phreatic_lines: list[list[list[float]]]


@dataclass(frozen=True)
class TimeHistory:
    """Readings after each time step. `points` has those of each named point, by quantity."""

    time: list[float] = field(default_factory=list)
    max_settlement: list[float] = field(default_factory=list)
    max_excess_pore_pressure: list[float] = field(default_factory=list)
    points: dict[str, dict[str, list[float]]] = field(default_factory=dict)


@dataclass(frozen=True)
class VolumeLoss:
    released: float  # the fraction of the excavation force that went before the lining
    value: float | None  # None if the lining failed
