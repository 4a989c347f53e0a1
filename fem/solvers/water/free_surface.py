"""The heads of steady flow in a network whose upper part may be dry.

Water cannot be under suction, so a link sees no head lower than its own lower end. With that level as its floor,

    flow = conductance (max(head, floor) - max(other head, floor))

This is Alt's form, div k (grad p + s e_y) = 0, with a saturation s for each link. It needs no unsaturated parameters,
and still water is an exact solution on any mesh. A dry node's head lies under the node, and says how full its links
are.

The equations are linear between the floors, so Newton's method ends when no head crosses one. It is applied to what
each node sends, and not to its head, which would overshoot wherever a thin film falls through permeable ground.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from fem.solvers.algebra.factor import Factor, Singular
from fem.solvers.algebra.pattern import Pattern
from fem.solvers.water.network import Network

MAX_ITERATIONS = 200
FULL_STEPS = 25  # after so many, each step is shortened, which breaks a cycle
SHORTENED = 0.5
SETTLED = 1e-9  # of the ground's height: the change of head that ends the iteration
DEEP = 0.25  # of its length: the depth of water over both its ends at which a negative link is used
ANCHOR = 1e-12  # of a node's conductance. It keeps the level of a puddle that nothing feeds or drains
EXACT = 1e-6  # of what flows: so little water unaccounted for ends the iteration at once
BALANCED = 0.01  # and no flow is accepted with more than this


class NoFlowFound(ArithmeticError):
    """The iteration did not settle."""


@dataclass(frozen=True, eq=False)
class Conditions:
    """At each node."""

    head: Array  # NaN where none is set
    face: Array  # whether water may leave there, at no pressure
    source: Array


class FreeSurface:
    """A link of negative conductance would draw water from dry ground, so it is used only well under the water."""

    def __init__(self, network: Network, conditions: Conditions) -> None:
        self.network = network
        self.conditions = conditions
        self.iterations = 0
        self.given = np.isfinite(conditions.head)
        self.floors = _floors(network)
        self.positive = np.maximum(network.conductance, 0) * np.ones((2, 1))
        self.conductance = self.positive[0]  # of the links in use
        self.head = self.outflow = np.zeros(network.size)
        self.balance = 0.0  # the water that is unaccounted for, over what flows

    @property
    def on_floor(self) -> Array:
        """The nodes that have no link downwards."""
        levels = self.network.y[self.network.ends]
        return self.network.at_nodes(self.positive * (levels > levels.min(axis=0))) == 0

    def flows(self) -> Array:
        """Along each link, from its first end."""
        levels = np.maximum(self.head[self.network.ends], self.floors)
        return self.conductance * (levels[0] - levels[1])

    def solve(self, guess: Array | None = None) -> None:
        """Find `head`, and the `outflow` at each node that has a head or is a seepage face."""
        network = self.network
        pattern = Pattern([network.ends.T], network.size)
        if guess is None:
            self._iterate(pattern, np.full(network.size, network.y.max()))
        head = self.head if guess is None else guess
        lengths = np.linalg.norm(np.diff(network.xy[network.ends], axis=0)[0], axis=1)
        deep = (head - network.y)[network.ends].min(axis=0) > DEEP * lengths
        self.conductance = np.where(deep, network.conductance, self.positive[0])
        if guess is not None or self.conductance.min() < 0:
            self._iterate(pattern, head)

    def _iterate(self, pattern: Pattern, head: Array) -> None:
        conditions, y, ends = self.conditions, self.network.y, self.network.ends
        face = conditions.face & ~self.given
        small = SETTLED * np.ptp(y)
        leaving = face & (head >= y - small)
        self.head = np.where(self.given, conditions.head, np.where(leaving, y, head))
        highest = (
            np.inf if conditions.source.max() > 0 else np.nanmax(np.append(conditions.head, y.max())) + np.ptp(y) / 100
        )
        for iteration in range(MAX_ITERATIONS):
            self.iterations += 1
            head = self.head
            fixed = self.given | leaving
            full = head[ends] >= self.floors
            whole = iteration < FULL_STEPS
            change = self._newton_step(pattern, full, fixed) * (1.0 if whole else SHORTENED)
            drying = leaving & (change < 0)
            linear = head + change * ~fixed
            new = self._heads_that_send(np.where(full, linear[ends], self.floors), change * drying, linear)
            now_leaving = (leaving & ~drying) | (face & ~leaving & (new > y))
            self.head = np.where(self.given, head, np.where(now_leaving, y, np.minimum(new, highest)))
            dried = (self.conductance < 0) & (self.head < y)[ends].any(axis=0)
            self.conductance = self.conductance * ~dried
            same = whole and (now_leaving == leaving).all() and (full == (self.head[ends] >= self.floors)).all()
            leaving = now_leaving
            still = np.abs(new - head).max() <= small
            if (same or still) and not dried.any() and new[~fixed].max(initial=-np.inf) <= highest:
                self._account(self.given | leaving)
                if self.balance <= (BALANCED if still else EXACT):
                    return
        raise NoFlowFound

    def _account(self, fixed: Array) -> None:
        """Find what leaves at the fixed nodes, and how well that balances what enters."""
        source = self.conditions.source
        self.outflow = self._unbalanced() * fixed
        net = self.outflow - source
        # Round-off in the heads moves so much water even where all of it is still.
        noise = np.spacing(np.abs(self.head).max()) * self.network.at_nodes(self.positive)[fixed].sum()
        flowed = max(net[net > 0].sum(), -net[net < 0].sum(), noise / EXACT)
        self.balance = float(abs(net.sum()) / flowed) if flowed else 0.0

    def _puddles(self, slopes: Array, fixed: Array) -> Array:
        """The nodes whose water cannot reach a fixed one. `slopes` (2, link) is above zero where an end can send."""
        ends = self.network.ends
        size = self.network.size
        sends = slopes > 0
        senders = np.concatenate([ends[sends], np.flatnonzero(fixed)])
        receivers = np.concatenate([ends[::-1][sends], np.full(fixed.sum(), size)])  # one more node takes all outflow
        upstream = csr_array((np.ones(len(senders)), (receivers, senders)), (size + 1, size + 1))
        puddles = np.ones(size + 1, dtype=bool)
        puddles[breadth_first_order(upstream, size, return_predecessors=False)] = False
        return puddles[:size]

    def _newton_step(self, pattern: Pattern, full: Array, fixed: Array) -> Array:
        """The change of each head, or the outflow where the head is fixed. `full` ends are above their floors."""
        network = self.network
        slopes = self.conductance * (full & ~fixed[network.ends])
        entries = np.stack([slopes[0], -slopes[1], -slopes[0], slopes[1]], axis=1)
        values = np.bincount(pattern.positions[0].ravel(), entries.ravel(), 2 * pattern.size)
        anchors = ANCHOR * network.at_nodes(self.positive) * self._puddles(slopes, fixed)
        values[pattern.diagonal] += np.where(fixed, 1.0, anchors)[pattern.order]
        step = self._unbalanced()[None, pattern.order]
        change = np.empty(network.size)
        try:
            Factor(pattern, values).solve(step)
        except Singular:
            raise NoFlowFound from None
        change[pattern.order] = step[0]
        return change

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

    A node has no floor on its longest link downwards, so that its head is always decided.
    """
    levels = network.y[network.ends]
    conducts = network.conductance > 0
    drops = (levels - levels.min(axis=0)) * conducts
    longest = np.zeros(network.size)
    np.maximum.at(longest, network.ends, drops)
    return np.where(
        conducts & (drops < longest[network.ends] - SETTLED * np.ptp(network.y)), levels.min(axis=0), -np.inf
    )
