"""A bar that carries only axial force, and its bond to the ground. Stresses are those of one bar."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import csr_array, diags_array

from elements.member import Member, from_rows
from elements.part import State
from materials.base.jit import kernel

RIGIDITY, RUPTURE, TAUT_ONLY = range(3)
SLACK_TANGENT = 1e-3  # of EA. It carries no force, but keeps Newton's method from flinging a slack end far away
BREAKING = 0.2  # fraction of the rupture strain over which the force falls to nothing


class Bar(Member):
    """Elastic, then plastic, then broken. A bar that takes no compression goes slack, and must be drawn taut again."""

    def __init__(self, stretch: csr_array, lengths: Array, density: Array, sections: Array) -> None:
        """`sections` is (element, 4): EA, capacity, rupture strain, and 1 if it takes no compression."""
        rigidity, capacity, rupture, taut_only = sections.T
        super().__init__(
            *from_rows(diags_array(1 / lengths) @ stretch), (lengths * density)[:, None], rigidity[:, None, None, None]
        )
        self.lengths = lengths
        self.capacity[:, 0, 0] = capacity
        self.sections = np.column_stack([rigidity, rupture, taut_only])
        self.taut_only = taut_only > 0
        self.breakable = np.isfinite(rupture)
        self.keep(**dict.fromkeys(("slack", "strain", "broken"), lengths.shape))
        self.amend(elastic=self.stiffness)  # zero while a jack holds the force

    @property
    def can_soften(self) -> bool:
        return bool(self.breakable[self.active].any())

    @property
    def softening(self) -> bool:
        return bool((self.trial["broken"] > self.committed["broken"]).any())

    @property
    def free_movement(self) -> float:
        return float(-(self.committed["slack"] / self.sections[:, RIGIDITY]) @ self.lengths)

    def jack(self, forces: Array) -> None:
        """Hold some elements at a force, whatever their stretch, until the next call locks them off."""
        jacked = forces[:, None, None] != 0
        stress = np.where(jacked, forces[:, None, None], self.committed["stress"])
        self.amend(elastic=self.stiffness * ~jacked[..., None], stress=stress)

    def elastic_tangent(self) -> Array:
        return self.committed["elastic"]

    def respond(self, strain: Array) -> tuple[State, Array]:
        new = {key: self.committed[key].copy() for key in ("stress", "slack", "strain", "broken", "status")}
        tangent = self.elastic_tangent().copy()
        state = new["stress"].ravel(), new["slack"], new["strain"], new["broken"]
        _stretch(self.sections, self.reduced_capacity.ravel(), strain.ravel(), state, new["status"], tangent.ravel())
        return new, tangent


@kernel
def _stretch(
    sections: Array, capacity: Array, strain: Array, state: tuple[Array, ...], status: Array, tangent: Array
) -> None:
    """Update the state in place. `tangent` starts as the elastic one."""
    force, slack, total, broken = state
    for e in range(len(strain)):
        rupture = sections[e, RUPTURE]
        taut_only = sections[e, TAUT_ONLY]
        total[e] += strain[e] if tangent[e] else 0.0
        broken[e] = max(broken[e], min((total[e] / rupture - 1) / BREAKING, 1.0))
        most = min(capacity[e], sections[e, RIGIDITY] * rupture) * (1 - broken[e]) if broken[e] < 1 else 0.0
        least = 0.0 if taut_only or broken[e] == 1 else -capacity[e]
        elastic = force[e] + slack[e] + tangent[e] * strain[e]
        force[e] = min(max(elastic, least), most)
        slack[e] = min(elastic, 0.0) * taut_only
        status[e, 0] = force[e] != elastic
        tangent[e] *= 1.0 if force[e] == elastic else SLACK_TANGENT * (slack[e] < 0)


class Bond(Member):
    """Shear force per unit length of bar against slip, lumped at the bar's nodes so that a stiff bond cannot oscillate.

    Its friction follows the ground's current stress, a coupling that the tangent leaves out.
    """

    def __init__(self, slips: csr_array, weights: Array, strength: Array, friction: Array) -> None:
        """`friction` is the perimeter times the tangent of the friction angle. Its stiffness is set afterwards."""
        super().__init__(*from_rows(slips), weights[:, None], np.ones(1))
        self.strength = strength
        self.friction = friction
        self.confinement: Callable[[], Array | float] = lambda: 0.0
        self.spared = np.zeros(len(strength), dtype=bool)
        self.undrained = self.spared  # the nodes whose strength is an adhesion to undrained ground
        self.keep(slip=self.capacity.shape)

    @property
    def convex(self) -> bool:
        return not self.friction[self.active].any()

    def respond(self, strain: Array) -> tuple[State, Array]:
        limit = self.strength + self.friction * self.confinement()
        limit = (limit / self.strengths.ground.factors(self.undrained, self.spared))[:, None, None]
        elastic = self.committed["stress"] + self.stiffness[..., 0] * strain
        shear = np.minimum(np.maximum(elastic, -limit), limit)
        sliding = shear != elastic
        state = {"stress": shear, "slip": self.committed["slip"] + strain, "status": sliding[..., 0].view(np.int8)}
        return state, self.stiffness * ~sliding[..., None]
