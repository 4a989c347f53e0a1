"""The heads of steady flow in a network whose upper part may be dry.

Water cannot be under suction, so a link sees no head lower than its own lower end. With that level as its floor,

    flow = conductance (max(head, floor) - max(other head, floor))

This is Alt's form, div k (grad p + s e_y) = 0, with a saturation s for each link. It needs no unsaturated parameters,
and still water is an exact solution on any mesh. A dry node's head lies under the node, and says how full its links are.

The equations are linear between the floors, so Newton's method ends when no head crosses one. It is applied to what each
node sends, and not to its head, which would overshoot wherever a thin film falls through permeable ground.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array

from fem.solvers.algebra.factor import Factor, Singular
from fem.solvers.algebra.pattern import Pattern
from fem.solvers.water.network import Network

MAX_ITERATIONS = 200
FULL_STEPS = 25  # after so many, each step is shortened, which breaks a cycle
SHORTENED = 0.5
SETTLED = 1e-9  # of the ground's height: the change of head that ends the iteration
ANCHOR = 1e-12  # of a node's conductance. It keeps the level of a puddle that nothing feeds or drains


class NoFlowFound(ArithmeticError):
    """The iteration did not settle."""


@dataclass(frozen=True, eq=False)
class Conditions:
    """At each node."""

    head: Array  # NaN where none is set
    face: Array  # whether water may leave there, at no pressure
    source: Array


class FreeSurface:
    def __init__(self, network: Network, conditions: Conditions) -> None:
        self.network, self.conditions, self.iterations = network, conditions, 0
        self.given = np.isfinite(conditions.head)
        self.floors = _floors(network)
        self.positive = np.maximum(network.conductance, 0) * np.ones((2, 1))
        self.head = self.outflow = np.zeros(network.size)

    @property
    def on_floor(self) -> Array:
        """The nodes that have no link downwards."""
        levels = self.network.y[self.network.ends]
        return self.network.at_nodes(self.positive * (levels > levels.min(axis=0))) == 0

    def flows(self) -> Array:
        """Along each link, from its first end."""
        levels = np.maximum(self.head[self.network.ends], self.floors)
        return self.network.conductance * (levels[0] - levels[1])

    def solve(self, guess: Array | None = None) -> None:
        """Find `head`, and the `outflow` at each node that has a head or is a seepage face. It starts all wet."""
        network, conditions, y = self.network, self.conditions, self.network.y
        face, ends = conditions.face & ~self.given, network.ends
        head = np.full(network.size, y.max()) if guess is None else guess
        leaving = face & (head >= y - SETTLED * np.ptp(y))
        self.head = np.where(self.given, conditions.head, np.where(leaving, y, head))
        pattern, anchor = Pattern([ends.T], network.size), ANCHOR * network.at_nodes(self.positive)
        for iteration in range(1, MAX_ITERATIONS + 1):
            self.iterations = iteration
            head, fixed = self.head, self.given | leaving
            full = head[ends] >= self.floors
            slopes = network.conductance * (full & ~fixed[ends])
            entries = np.stack([slopes[0], -slopes[1], -slopes[0], slopes[1]], axis=1)
            values = np.bincount(pattern.positions[0].ravel(), entries.ravel(), 2 * pattern.size)
            values[pattern.diagonal] += np.where(fixed, 1.0, anchor)[
                pattern.order
            ]  # a fixed node's unknown is its outflow
            step = self._unbalanced()[None, pattern.order]
            try:
                Factor(pattern, values).solve(step)
            except Singular:
                break
            change = np.empty(network.size)
            change[pattern.order] = step[0] * (1.0 if self.iterations <= FULL_STEPS else SHORTENED)
            drying = leaving & (change < 0)
            sent = np.where(full, (head + change * ~fixed)[ends], self.floors)
            new = self._heads_that_send(sent, change * drying, head + change * ~fixed)
            still_leaving = (leaving & ~drying) | (face & ~leaving & (new > y))
            self.head = np.where(self.given, head, np.where(still_leaving, y, new))
            same = (still_leaving == leaving).all() and (full == (self.head[ends] >= self.floors)).all()
            leaving = still_leaving
            if (same and self.iterations <= FULL_STEPS) or np.abs(self.head - head).max() <= SETTLED * np.ptp(y):
                if (face & ~fixed & leaving & (new > y + SETTLED * np.ptp(y))).any():
                    continue
                self.outflow = self._unbalanced() * (self.given | leaving)
                return
        raise NoFlowFound

    def _unbalanced(self) -> Array:
        flows = self.flows()
        return self.conditions.source + self.network.at_nodes(np.array([-flows, flows]))

    def _heads_that_send(self, levels: Array, more: Array, head: Array) -> Array:
        """The heads at which each node sends what it would with these levels (2, link), and `more`.

        What a node sends is convex in its head, so Newton's method comes down on it from a `head` that is too high.
        """
        network = self.network
        for _ in range(np.bincount(network.ends.ravel()).max()):
            at_ends = head[network.ends]
            over = network.at_nodes(self.positive * (np.maximum(at_ends, self.floors) - levels)) - more
            fall = over / network.at_nodes(self.positive * (at_ends > self.floors))
            head = head - fall
            if np.abs(fall).max() <= 1e-3 * SETTLED * np.ptp(network.y):
                break
        return head


def _floors(network: Network) -> Array:
    """The least head that each end (2, link) shows to its link.

    A link that faces blunt angles has a negative conductance, and works only while both its ends are under water.
    Each node has no floor on its longest link downwards, so that its head is always decided.
    """
    levels, conducts = network.y[network.ends], network.conductance > 0
    floors = np.where(conducts, levels.min(axis=0), levels.max(axis=0)) * np.ones((2, 1))
    drops, longest = np.where(conducts, levels - floors, -1.0), np.zeros(network.size)
    np.maximum.at(longest, network.ends, drops)
    return np.where(drops >= longest[network.ends] - SETTLED * np.ptp(network.y), -np.inf, floors)
