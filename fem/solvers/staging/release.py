"""Letting a tunnel close in, by releasing part of the force that its ground exerted.

In sand the fraction of the force that is released hardly changes while the ground flows. So the force is released
against one spring on the closure of the whole opening, which makes that closure what is prescribed.

Under the water table the force is released in two legs: first what the skeleton of drained ground bore, and then what
its water did. In one leg the effective pressure on the wall would vanish long before its shear, and sand would slide
along it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy import ndarray as Array

from elements.member import Member
from fem.errors import InputError
from fem.solvers.discretisation.surface import area_above_zero, surface_nodes
from fem.solvers.discretisation.system import System
from fem.solvers.equilibrium.stepping import Stepper
from fem.solvers.limits.bounds import Bounds
from fem.solvers.record import CONVERGED
from fem.solvers.staging.bore_stages import BoreStages
from fem.solvers.staging.construction import Construction, Snapshot, Unreleased
from fem.solvers.water.forces import holding_back

SPRING = 0.3  # the fraction of the force that the spring takes if the opening closes evenly by the whole volume
USUAL_RELEASE = 0.6  # about the fraction that a whole dig releases, by which the size of the steps is judged
DAMP = 1e-3  # the water's fraction of the force, under which it has no leg of its own


@dataclass(frozen=True)
class Closure:
    """The ground in equilibrium, with all the legs before `leg` released, and a `fraction` of that one."""

    loss: float
    leg: int
    fraction: float
    snapshot: Snapshot


@dataclass(frozen=True)
class _Leg:
    force: Array
    spring: Member
    system: System


@dataclass
class Effort:
    iterations: int = 0
    increments: int = 0
    relaxed: bool = False


class Release:
    """Make it once the bare stage has been prepared, and `begin` it once that is in equilibrium."""

    def __init__(self, construction: Construction, stages: BoreStages, volume_loss: float) -> None:
        self.construction = construction
        self.domain = construction.domain
        self.stages = stages
        self.area = self.domain.mesh.areas[stages.opening.cells].sum()
        self.surface = surface_nodes(self.domain.cut.mesh, stages.opening.standing)
        self.force = construction.history.unreleased[-1].force
        self.legs = self._make_legs(volume_loss)
        self.effort = Effort()

    def begin(self) -> Closure:
        """The loss counts from here, with the stage's other work done."""
        self._origin = self.construction.history.displacement
        self._hold_back(0, 0.0)
        return Closure(0.0, 0, 0.0, self.construction.snapshot())

    def loss(self) -> float:
        """The volume of the trough as it stands, over that of the tunnel."""
        moved = self.domain.unknowns.by_node(self.construction.history.displacement - self._origin)[self.surface]
        return area_above_zero(np.maximum.accumulate(self.domain.xy[self.surface, 0]), -moved[:, 1]) / self.area

    def is_complete(self, closure: Closure) -> bool:
        return closure.leg == len(self.legs)

    def released(self, closure: Closure) -> float:
        """The fraction of the whole force."""
        return self._released(self._held(closure.leg, closure.fraction))

    def pushed(self, base: Closure, push: float) -> Closure | None:
        """Release some more of a leg against its spring, and then hold back what the spring has taken."""
        construction, bare = self.construction, self.stages.bare
        leg = self.legs[base.leg]
        steps = bare.stage.steps
        system = leg.system
        construction.restore(base.snapshot)
        leg.spring.amend(stress=np.zeros((1, 1, 1)))
        system.begin()
        forces = -push * leg.force
        bounds = Bounds(system, forces, construction.strengths)
        stepper = Stepper(system, forces, 0 * forces, construction.model.solver, bounds)
        whole = USUAL_RELEASE * math.sqrt(abs(leg.force @ system.solve_elastic(leg.force)))
        stepper.run(steps and math.ceil(steps * push / USUAL_RELEASE), lambda fraction: None, whole)
        self.effort.iterations += system.iterations
        self.effort.increments += stepper.progress.increments
        self.effort.relaxed |= stepper.progress.relaxed
        if stepper.progress.load_factor < 1:
            return None
        fraction = base.fraction + push + float(leg.spring.committed["stress"].sum())
        if fraction > 1:
            return self._without_leg(base)
        construction.move(stepper.progress.displacement)
        self._hold_back(base.leg, fraction)
        unbalanced = (construction.external(bare) - self.domain.internal()) * system.free
        greatest = max(whole, construction.history.greatest)
        construction.history = replace(construction.history, accepted=unbalanced, greatest=greatest)
        return Closure(self.loss(), base.leg, fraction, construction.snapshot())

    def _without_leg(self, base: Closure) -> Closure | None:
        """For ground that stands with none of the leg that it has reached."""
        construction, bare = self.construction, self.stages.bare
        construction.restore(base.snapshot)
        self._hold_back(base.leg + 1, 0.0)
        if construction.settle(bare, construction.blank_record(bare), lambda fraction: None).status != CONVERGED:
            return None
        return Closure(self.loss(), base.leg + 1, 0.0, construction.snapshot())

    def _held(self, leg: int, fraction: float) -> Array:
        held = np.zeros(self.domain.size)
        for index, each in enumerate(self.legs[leg:]):
            held += each.force if index else (1 - max(fraction, 0.0)) * each.force
        return held

    def _released(self, held: Array) -> float:
        return float(1 - held @ self.force / (self.force @ self.force))

    def _hold_back(self, leg: int, fraction: float) -> None:
        history = self.construction.history
        held = self._held(leg, fraction)
        released = self._released(held)
        last = Unreleased(held / (1 - released or 1), released, self.stages.lining)
        self.construction.history = replace(history, unreleased=(*history.unreleased[:-1], last))

    def _make_legs(self, volume_loss: float) -> list[_Leg]:
        domain, mesh, bare = self.domain, self.domain.mesh, self.stages.bare
        edges = mesh.edges
        rim = self.stages.opening.rim
        key = f"{bare.key}.volume_loss"
        on_left = self.stages.opening.standing[edges.left[rim]]
        nodes = np.unique(domain.side_nodes(rim, on_left))
        if not len(rim) or np.isin(nodes, self.surface).any():
            raise InputError(key, "what this stage digs is open to the sky", "use it for a tunnel")
        if not domain.unknowns.by_node(self.force)[nodes].any():
            raise InputError(key, "the ground has no stress to release", "give it weight")
        drained = ~domain.undrained_cells(bare)[np.where(on_left, edges.left[rim], edges.right[rim])]
        water = holding_back(self.construction.groundwater, bare, rim[drained], on_left[drained])
        wet = np.linalg.norm(water) > DAMP * np.linalg.norm(self.force)
        perimeter = np.linalg.norm(np.diff(mesh.nodes[edges.nodes[rim, :2]], axis=1), axis=-1).sum()
        forces = [self.force - water, water] if wet else [self.force]
        return [self._leg(force, nodes, volume_loss * self.area / perimeter) for force in forces]

    def _leg(self, force: Array, nodes: Array, closure: float) -> _Leg:
        domain = self.domain
        pattern = domain.unknowns.by_node(force)[nodes]
        dofs = domain.unknowns.movement(nodes).reshape(1, -1)
        work = np.linalg.norm(pattern, axis=1).sum() * closure
        spring = Member(dofs, pattern.reshape(1, 1, 1, -1), np.ones((1, 1)), np.array(SPRING / work))
        spring.activate(np.ones(1, dtype=bool))
        fixed = self.construction.constraints.fixed(self.stages.bare)
        return _Leg(force, spring, System([*domain.parts, spring], domain.unknowns, fixed))
