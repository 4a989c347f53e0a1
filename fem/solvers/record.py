"""What is kept of each stage: plain arrays, with no tie to the solver."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

from numpy import ndarray as Array

from fem.solvers.outcomes import DesignResult, SafetyResult, SeepageResult, TimeHistory, VolumeLoss
from meshes.mesh import Mesh

CONVERGED, COLLAPSED, NOT_CONVERGED = "converged", "collapsed", "not_converged"
StageKind = Literal["construction", "safety", "design"]


@dataclass(frozen=True, eq=False)
class Fields:
    """A state of equilibrium."""

    displacement: Array  # (node, 3), since the last reset
    stress: list[Array]  # for each block of the mesh: (cell, point, 4 or 6), effective
    strain: list[Array]  # likewise, since the last reset
    pore_pressure: list[Array]  # (cell, point)
    yielded: list[Array]  # (cell, point): zero, or how the point last reached its strength
    cracks: list[Array]  # (cell, point, 3): width, and x and y of the normal; no columns if nothing can crack
    reactions: dict[str, Array]
    structures: dict[str, dict[str, dict[str, Array]]]  # table, name, quantity
    # These two are None if no ground is undrained.
    excess_pore_pressure: list[Array] | None = None  # (cell, point), on top of `pore_pressure`
    undrained_strength: list[Array] | None = None
    water_weight: float | None = None  # None in results that were saved without it
    # (face, 5): the x and y of both ends of each face that has free water on its right, and that water's level. None in
    # a dry stage, in a slice, and in results that were saved without it.
    free_water: Array | None = None


@dataclass(frozen=True, eq=False)
class FlowNet:
    """Steady seepage, on its own triangles."""

    nodes: Array
    triangles: Array
    head: Array  # under the node where the ground is dry
    flows: Array  # (triangle, 3): anticlockwise along the side that faces each corner


@dataclass(frozen=True, eq=False)
class Mechanism:
    """How the ground moves at collapse, scaled to a greatest movement of one."""

    displacement: Array
    strain: list[Array]
    slab_rise: dict[str, float] = field(default_factory=dict)  # the greatest of each beam that is not upright


@dataclass(eq=False)
class Record:
    name: str
    mesh: Mesh  # the model's, unless the stage refined it
    active: Array  # of each cell
    material: Array  # of each cell
    kind: StageKind = "construction"
    status: str = CONVERGED
    warnings: list[str] = field(default_factory=list)
    fields: Fields | None = None  # None unless the stage converged

    fingerprint: str | None = None  # of all that decides it, if it was solved for reuse
    reused: bool = False  # whether it was taken from an earlier run

    # The effort, and how far it got.
    carried: float = 1.0  # the fraction of the stage's load
    iterations: int = 0
    increments: int = 0
    residual: float = 0.0  # out-of-balance force over the force that the stage applied
    dynamic_relaxation: bool = False
    initial_imbalance: float | None = None  # of a K0 start

    # What acted.
    time: float = 0.0  # in days, at its end
    kh: float = 0.0
    kv: float = 0.0

    # Water. Each is None where it does not apply.
    seepage: SeepageResult | None = None
    flow_net: FlowNet | None = None
    history: TimeHistory | None = None
    water_balance: float | None = None
    heave_factor: float | None = None  # infinite if no water lifts the ground

    volume_loss: VolumeLoss | None = None
    design: DesignResult | None = None

    # A limit. A collapse has only its mechanism.
    safety: SafetyResult | None = None
    mechanism: Mechanism | None = None
    curve: Array | None = None  # (step, 2): the greatest movement or the load's, and the factor or multiplier
    cracking: Array | None = None  # the factor or multiplier at which each cell cracked; inf if not by the peak
    deeper: Record | None = None  # the next mechanism, where this one is only a local slip

    @property
    def limits(self) -> SafetyResult:
        """Those of a record that is known to have them."""
        assert self.safety is not None
        return self.safety

    def copy(self) -> Record:
        """One that can be added to without changing this."""
        return replace(self, warnings=list(self.warnings))
