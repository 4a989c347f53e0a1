"""Cables. A node moves with the ground across the cable, and slips along it by an unknown of its own."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import csr_array, diags_array

from elements.cable import Bar, Bond
from fem.model.tables.cables import FIXED, GROUND
from fem.solvers.discretisation.ground import Ground
from fem.solvers.discretisation.probes import Probes
from fem.solvers.discretisation.structures.base import Piece, Readings, Structures, limit, reading
from fem.solvers.discretisation.structures.beams import Beams
from fem.solvers.discretisation.structures.cable_layout import lay_out

SLACK = 0.01  # of a cable's greatest force; a smaller one may be no more than the solver's tolerance


class Cables(Structures):
    table = "cables"

    def __init__(self, ground: Ground, beams: Beams) -> None:
        """`names` and `tables` have an entry for each strand. A cable has one, unless a slice smears it along z."""
        rows = [(name, table, each) for name, table in ground.model.cables.items() for each in ground.strands(table)]
        self.ground, self.beams, self.names, self.parts = ground, beams, [name for name, _, _ in rows], []
        self.bond: Bond | None = None
        self.tables = tables = [table for _, table, _ in rows]
        if not self.names:
            return
        self.density, self.widths = np.array([(strand.bars, strand.width) for _, _, strand in rows]).T
        pulled = {load.cable for load in ground.model.loads.values()}
        self.layouts = layouts = [
            lay_out(ground, beams, name, table, strand.path, name in pulled) for name, table, strand in rows
        ]
        self.xy, self.slips, bonded = (
            np.concatenate([getattr(layout, key) for layout in layouts]) for key in ("xy", "slips", "bonded")
        )
        width = max(layout.nodes.shape[1] for layout in layouts)
        self.nodes, self.weights = (
            np.vstack(
                [np.pad(getattr(layout, key), ((0, 0), (0, width - layout.nodes.shape[1]))) for layout in layouts]
            )
            for key in ("nodes", "weights")
        )
        self.probes = Probes(
            ground.cut.mesh,
            *(
                np.concatenate([getattr(layout.probes, key) for layout in layouts])
                for key in ("cells", "local", "on_side")
            ),
        )
        self.node_owner = np.repeat(np.arange(len(layouts)), [len(layout.xy) for layout in layouts])
        self.heads = np.searchsorted(self.node_owner, np.arange(len(layouts)))
        self.first = np.flatnonzero(self.node_owner[1:] == self.node_owner[:-1])  # each element's first node
        self.owner, self.bonded = self.node_owner[self.first], bonded
        self.unknowns = np.zeros(len(self.xy), dtype=np.int64)
        self.unknowns[self.slips] = ground.unknowns.add_block("slip", self.slips.sum())
        chords = self.xy[self.first + 1] - self.xy[self.first]
        lengths = np.linalg.norm(chords, axis=1)
        self.along = self._to_nodes(chords / lengths[:, None])
        self.along /= np.linalg.norm(self.along, axis=1, keepdims=True)
        stretch, slip = self._kinematics(chords / lengths[:, None])
        sections = [(t.young * t.area, limit(t.capacity), limit(t.rupture_strain), t.tension_only) for t in tables]
        self.bar = Bar(stretch, lengths, self.density[self.owner], np.array(sections)[self.owner])
        self.parts = [self.bar]
        self._add_bond(slip)

    def _to_nodes(self, values: Array) -> Array:
        """Sum the values of the elements on either side of each node."""
        total = np.zeros((len(self.xy), *values.shape[1:]))
        total[self.first] += values
        total[self.first + 1] += values
        return total

    def _kinematics(self, directions: Array) -> tuple[csr_array, csr_array]:
        """The matrices that give each element's stretch and each node's slip."""
        count, size, dofs = len(self.xy), self.ground.size, self.ground.unknowns.movement(self.nodes.ravel())
        rows = np.repeat(np.arange(count), self.nodes.shape[1])
        host = [
            csr_array((self.weights.ravel(), (rows, dofs[:, axis])), (count, size)) for axis in range(self.xy.shape[1])
        ]
        slip = csr_array((1.0 * self.slips, (np.arange(count), self.unknowns)), (count, size))
        for axis in range(self.xy.shape[1]):
            slip = slip - diags_array(self.along[:, axis] * self.slips) @ host[axis]
        stretch = slip[self.first + 1] - slip[self.first]
        for axis in range(self.xy.shape[1]):
            stretch = stretch + diags_array(directions[:, axis]) @ (host[axis][self.first + 1] - host[axis][self.first])
        return stretch, slip

    def _add_bond(self, slip: csr_array) -> None:
        self.tributary = self._to_nodes(self.bonded / 2)
        has_bond = np.array([table.bond is not None for table in self.tables])[self.node_owner]
        self.gripped = at = np.flatnonzero(self.slips & has_bond & (self.tributary > 0))
        if not len(at):
            return
        bonds = [bond for owner in self.node_owner[at] if (bond := self.tables[owner].bond)]
        rows = [
            (b.stiffness or np.nan, b.strength, (b.perimeter or 0) * np.tan(np.radians(b.friction)), b.flat)
            for b in bonds
        ]
        self._given_stiffness, strength, friction, flat = np.array(rows).T
        self.bond = Bond(slip[at], self.tributary[at] * self.density[self.node_owner[at]], strength, friction)
        across = _across(self.along[at], flat > 0)
        if friction.any():
            solids = self.ground.solids
            pairs = list(zip(solids, self.probes.stress_operators(solids, at, -across), strict=True))
            self.bond.confinement = lambda: np.maximum(
                sum(row @ solid.trial["stress"].ravel() for solid, row in pairs), 0
            )
        self.parts = [self.bar, self.bond]

    def follow_soil(self, materials: Array, active_cells: Array, present: Collection[str]) -> None:
        if self.bond is None:
            return
        cells, given = self.probes.cells[self.gripped], self._given_stiffness
        stiffness = np.where(np.isnan(given), self.ground.cell_moduli(materials, cells)[:, 1], given)
        self.bond.set_moduli(stiffness[:, None, None, None])
        self.bond.undrained = (self.bond.friction == 0) & self.ground.has_undrained_strength(materials[cells])

    def _strands(self, name: str) -> Array:
        return np.flatnonzero(np.array(self.names) == name)

    def head(self, name: str) -> tuple[Array, Array, Array]:
        """The unknown at each strand's first point, the x, y and z of its direction, and the strand's width."""
        nodes = self.heads[strands := self._strands(name)]
        return self.unknowns[nodes], _spatial(self.along[nodes]), self.widths[strands]

    def place(self, present: Collection[str], active_cells: Array) -> None:
        if not self.parts:
            return
        standing = np.zeros(len(self.ground.xy), dtype=bool)
        for solid in self.ground.solids:
            standing[solid.nodes[solid.active]] = True
        held = (standing[self.nodes] | (self.weights == 0)).all(axis=1) & (
            active_cells[self.probes.cells] | self.probes.on_side
        )
        # A node with no bond beside it needs no ground, unless it is tied or turns a corner.
        held |= self.slips & (self.tributary == 0) | (self.probes.cells < 0)
        for index, layout in enumerate(self.layouts):
            table = self.tables[index]
            for end, tie in ((0, table.head), (len(layout.xy) - 1, table.tail)):
                if tie not in (None, GROUND):
                    held[self.heads[index] + end] = tie == FIXED or self.beams.is_built(str(tie))
        active = (
            np.array([name in present for name in self.names])[self.owner] & held[self.first] & held[self.first + 1]
        )
        # A piece that nothing grips any longer has been dug out.
        piece = np.cumsum(~active | np.append(True, self.owner[1:] != self.owner[:-1]))
        grips = active & ((self.bonded > 0) | ~(self.slips[self.first] & self.slips[self.first + 1]))
        active &= np.bincount(piece, grips)[piece] > 0
        born = active & ~self.bar.active
        self.bar.activate(active)
        free = np.concatenate([layout.chainage[:-1] == 0 for layout in self.layouts])
        self.bar.jack(np.array([table.jacking_force for table in self.tables])[self.owner] * (born & free))
        if self.bond is not None:
            length = self._to_nodes(self.bonded * active / 2)[self.gripped]  # less beside a piece that is dug out
            self.bond.activate(length > 0, length / self.tributary[self.gripped])

    def free_ends(self, name: str) -> list[tuple[str, Array, Array]]:
        """Each end that is not tied: its name, its place, and the cable's direction there."""
        index = self.names.index(name)
        first, last = np.flatnonzero(self.node_owner == index)[[0, -1]]
        ends = ("head", first), ("tail", last)
        return [(word, self.xy[node, :2], self.along[node, :2]) for word, node in ends if self.slips[node]]

    def lost(self, present: Collection[str]) -> list[str]:
        """The cables that should be there, but have been dug out wholly or at an end that is tied."""
        lost = []
        for index, name in enumerate(self.names):
            active, table = self.bar.active[self.owner == index], self.tables[index]
            if name in present and (
                not active.any() or (table.head and not active[0]) or (table.tail and not active[-1])
            ):
                lost.append(name)
        return list(dict.fromkeys(lost))

    def props(self, active_cells: Array) -> list[str]:
        """The cables that can push, and are preloaded or span an opening."""
        names = []
        for index, (name, table) in enumerate(zip(self.names, self.tables, strict=True)):
            if table.tension_only or self.bonded[self.owner == index].any():
                continue
            middle = self.xy[self.node_owner == index].mean(axis=0, keepdims=True)
            if table.preload or self.ground.probes(middle, active_cells).cells[0] < 0:
                names.append(name)
        return list(dict.fromkeys(names))

    def reactions(self) -> dict[str, Array]:
        reactions: dict[str, Array] = {}
        for index, name in enumerate(self.names):
            elements = np.flatnonzero(self.owner == index)
            for word, element, side in (("head", elements[0], 0), ("tail", elements[-1], 1)):
                if getattr(self.tables[index], word) == FIXED and self.bar.active[element]:
                    pull = self.bar.committed["stress"][element, 0, 0] * self.density[index] * (2 * side - 1)
                    force = pull * _spatial(self.along[self.first[element] + side])
                    reactions[f"{name} {word}"] = reactions.get(f"{name} {word}", 0.0) + force
        return reactions

    def spare(self, cells: Array) -> None:
        if self.bond is not None:
            self.bond.spared = cells[self.probes.cells[self.gripped]]

    def floating(self) -> Array:
        """The nodes on a slack length that the ground does not grip. Nothing decides where along it they are."""
        force = self.bar.committed["stress"][:, 0, 0]
        greatest = np.maximum.reduceat(np.abs(force), np.searchsorted(self.owner, np.arange(len(self.names))))
        taut = ~self.bar.taut_only | (force > SLACK * greatest[self.owner])
        floating = self.slips & (self._to_nodes(1.0 * taut) == 0)
        if self.bond is not None:
            floating[self.gripped] &= self.bond.committed["status"][:, 0] > 0
        return floating

    def decided_slips(self) -> Array:
        """The unknowns of the nodes that slip and are not floating."""
        return self.unknowns[self.slips & ~self.floating()] if self.parts else np.empty(0, dtype=int)

    def pieces(self) -> Iterator[Piece]:
        for index, name in enumerate(self.names):
            middles = (self.xy[self.first] + self.xy[self.first + 1]) / 2
            yield Piece(name, self.bar, self.bar.active & (self.owner == index), middles[:, None])
            if self.bond is not None:
                chosen = self.bond.active & (self.node_owner[self.gripped] == index)
                yield Piece(f"bond of {name}", self.bond, chosen, self.xy[self.gripped, None])

    def at_capacity(self) -> list[str]:
        if not self.parts:
            return []
        return list(dict.fromkeys(self.names[index] for index in self.owner[self.bar.at_capacity()]))

    def read(self) -> Readings:
        if not self.parts:
            return {}
        state, slip = self.bar.committed, np.zeros(len(self.xy))
        force, pull = state["stress"][:, 0, 0], np.zeros(len(self.xy))
        if self.bond is not None:
            slip[self.gripped], pull[self.gripped] = (self.bond.committed[key][:, 0, 0] for key in ("slip", "stress"))
        floating = self.floating()
        for index in np.unique(self.node_owner[floating]):  # they are shown as moving with the nearest held nodes
            own, chainage = self.node_owner == index, self.layouts[index].chainage
            held = ~floating[own]
            slip[own] = np.interp(chainage, chainage[held], slip[own][held]) if held.any() else 0.0
        stubs = self.heads[self.slips[self.heads] & (self.tributary[self.heads] == 0)]
        slip[stubs] = slip[stubs + 1]
        ends = np.column_stack([self.first, self.first + 1])
        # An element's force is that at its middle; the bond lumped at its ends acts over its two halves.
        forces = force[:, None] + pull[ends] * self.bonded[:, None] * [-0.5, 0.5]
        capacity = self.bar.reduced_capacity[:, 0]
        forces = np.clip(forces, np.where(self.bar.taut_only[:, None], 0, -capacity), capacity)
        values = dict(force=forces, slip=slip[ends], broken=np.repeat(state["broken"][:, None], 2, axis=1))
        built = {name: self.bar.active & np.isin(self.owner, self._strands(name)) for name in self.names}
        return {name: reading(chosen, self.xy[ends], **values) for name, chosen in built.items() if chosen.any()}


def _spatial(vectors: Array) -> Array:
    return np.pad(vectors, [(0, 0)] * (vectors.ndim - 1) + [(0, 3 - vectors.shape[-1])])


def _across(along: Array, flat: Array) -> Array:
    """The mix of the stresses that gives their mean round a bar, or the one across a strap that lies along z."""
    tangent = _spatial(along)
    normal = np.cross(tangent, [0, 0, 1])
    normal /= np.linalg.norm(normal, axis=1, keepdims=True) + 1e-300
    round_bar = (np.eye(3) - tangent[:, None] * tangent[..., None]) / 2
    tensor = np.where((flat & normal.any(axis=1))[:, None, None], normal[:, None] * normal[..., None], round_bar)
    return (tensor[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]] * [1, 1, 1, 2, 2, 2])[:, : 2 * along.shape[1]]
