"""Cables. A node moves with the ground across the cable, and slips along it by an unknown of its own."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import csr_array

from elements.cable import Bar, Bond
from fem.model.tables.cables import FIXED, GROUND
from fem.solvers.discretisation.ground import GroundParts
from fem.solvers.discretisation.structures.base import Piece, Readings, Structures, limit, reading
from fem.solvers.discretisation.structures.beams import Beams
from fem.solvers.discretisation.structures.cable_chain import CableChain
from fem.solvers.discretisation.structures.cable_layout import lay_out

SLACK = 0.01  # of a cable's greatest force; a smaller one may be no more than the solver's tolerance


class Cables(Structures):
    table = "cables"

    def __init__(self, ground: GroundParts, beams: Beams) -> None:
        """`names` and `tables` have an entry for each strand. A cable has one, unless a slice smears it along z."""
        rows = [(name, table, each) for name, table in ground.model.cables.items() for each in ground.strands(table)]
        self.ground = ground
        self.beams = beams
        self.names = [name for name, _, _ in rows]
        self.parts = []
        self.bond: Bond | None = None
        self.tables = tables = [table for _, table, _ in rows]
        if not self.names:
            return
        self.density, self.widths = np.array([(strand.bars, strand.width) for _, _, strand in rows]).T
        pulled = {load.cable for load in ground.model.loads.values()}
        self.layouts = layouts = [
            lay_out(ground, beams, name, table, strand.path, name in pulled) for name, table, strand in rows
        ]
        self.chain = CableChain(ground, layouts)
        stretch, slip = self.chain.kinematics(ground)
        sections = [(t.young * t.area, limit(t.capacity), limit(t.rupture_strain), t.tension_only) for t in tables]
        self.bar = Bar(
            stretch, self.chain.lengths, self.density[self.chain.owner], np.array(sections)[self.chain.owner]
        )
        self.parts = [self.bar]
        self._add_bond(slip)

    def _add_bond(self, slip: csr_array) -> None:
        chain = self.chain
        has_bond = np.array([table.bond is not None for table in self.tables])[chain.node_owner]
        self.gripped = at = np.flatnonzero(chain.slips & has_bond & (chain.tributary > 0))
        if not len(at):
            return
        bonds = [bond for owner in chain.node_owner[at] if (bond := self.tables[owner].bond)]
        rows = [
            (b.stiffness or np.nan, b.strength, (b.perimeter or 0) * np.tan(np.radians(b.friction)), b.flat)
            for b in bonds
        ]
        self._given_stiffness, strength, friction, flat = np.array(rows).T
        self.bond = Bond(slip[at], chain.tributary[at] * self.density[chain.node_owner[at]], strength, friction)
        across = _across(chain.along[at], flat > 0)
        if friction.any():
            solids = self.ground.solids
            pairs = list(zip(solids, chain.probes.stress_operators(solids, at, -across), strict=True))
            self.bond.confinement = lambda: np.maximum(
                sum(row @ solid.trial["stress"].ravel() for solid, row in pairs), 0
            )
        self.parts = [self.bar, self.bond]

    def follow_soil(self, materials: Array, active_cells: Array, present: Collection[str]) -> None:
        if self.bond is None:
            return
        cells = self.chain.probes.cells[self.gripped]
        given = self._given_stiffness
        stiffness = np.where(np.isnan(given), self.ground.cell_moduli(materials, cells)[:, 1], given)
        self.bond.set_moduli(stiffness[:, None, None, None])
        self.bond.undrained = (self.bond.friction == 0) & self.ground.has_undrained_strength(materials[cells])

    def _strands(self, name: str) -> Array:
        return np.flatnonzero(np.array(self.names) == name)

    def head(self, name: str) -> tuple[Array, Array, Array]:
        """The unknown at each strand's first point, the x, y and z of its direction, and the strand's width."""
        chain = self.chain
        nodes = chain.heads[strands := self._strands(name)]
        return chain.unknowns[nodes], _spatial(chain.along[nodes]), self.widths[strands]

    def place(self, present: Collection[str], active_cells: Array) -> None:
        if not self.parts:
            return
        chain = self.chain
        standing = np.zeros(len(self.ground.xy), dtype=bool)
        for solid in self.ground.solids:
            standing[solid.nodes[solid.active]] = True
        held = (standing[chain.nodes] | (chain.weights == 0)).all(axis=1) & (
            active_cells[chain.probes.cells] | chain.probes.on_side
        )
        # A node with no bond beside it needs no ground, unless it is tied or turns a corner.
        held |= chain.slips & (chain.tributary == 0) | (chain.probes.cells < 0)
        for index, layout in enumerate(self.layouts):
            table = self.tables[index]
            for end, tie in ((0, table.head), (len(layout.xy) - 1, table.tail)):
                if tie not in (None, GROUND):
                    held[chain.heads[index] + end] = tie == FIXED or self.beams.is_built(str(tie))
        active = (
            np.array([name in present for name in self.names])[chain.owner] & held[chain.first] & held[chain.first + 1]
        )
        # A piece that nothing grips any longer has been dug out.
        piece = np.cumsum(~active | np.append(True, chain.owner[1:] != chain.owner[:-1]))
        grips = active & ((chain.bonded > 0) | ~(chain.slips[chain.first] & chain.slips[chain.first + 1]))
        active &= np.bincount(piece, grips)[piece] > 0
        born = active & ~self.bar.active
        self.bar.activate(active)
        free = np.concatenate([layout.chainage[:-1] == 0 for layout in self.layouts])
        self.bar.jack(np.array([table.jacking_force for table in self.tables])[chain.owner] * (born & free))
        if self.bond is not None:
            length = chain.to_nodes(chain.bonded * active / 2)[self.gripped]  # less beside a piece that is dug out
            self.bond.activate(length > 0, length / chain.tributary[self.gripped])

    def lock_off(self) -> None:
        if self.parts:
            self.bar.jack(np.zeros(len(self.bar.active)))

    def free_ends(self, name: str) -> list[tuple[str, Array, Array]]:
        """Each end that is not tied: its name, its place, and the cable's direction there."""
        chain = self.chain
        index = self.names.index(name)
        first, last = np.flatnonzero(chain.node_owner == index)[[0, -1]]
        ends = ("head", first), ("tail", last)
        return [(word, chain.xy[node, :2], chain.along[node, :2]) for word, node in ends if chain.slips[node]]

    def lost(self, present: Collection[str]) -> list[str]:
        """The cables that should be there, but have been dug out wholly or at an end that is tied."""
        lost = []
        for index, name in enumerate(self.names):
            active = self.bar.active[self.chain.owner == index]
            table = self.tables[index]
            if name in present and (
                not active.any() or (table.head and not active[0]) or (table.tail and not active[-1])
            ):
                lost.append(name)
        return list(dict.fromkeys(lost))

    def props(self, active_cells: Array) -> list[str]:
        """The cables that can push, and are preloaded or span an opening."""
        names = []
        for index, (name, table) in enumerate(zip(self.names, self.tables, strict=True)):
            if table.tension_only or self.chain.bonded[self.chain.owner == index].any():
                continue
            middle = self.chain.xy[self.chain.node_owner == index].mean(axis=0, keepdims=True)
            if table.preload or self.ground.probes(middle, active_cells).cells[0] < 0:
                names.append(name)
        return list(dict.fromkeys(names))

    def reactions(self) -> dict[str, Array]:
        reactions: dict[str, Array] = {}
        for index, name in enumerate(self.names):
            elements = np.flatnonzero(self.chain.owner == index)
            for word, element, side in (("head", elements[0], 0), ("tail", elements[-1], 1)):
                if getattr(self.tables[index], word) == FIXED and self.bar.active[element]:
                    pull = self.bar.committed["stress"][element, 0, 0] * self.density[index] * (2 * side - 1)
                    force = pull * _spatial(self.chain.along[self.chain.first[element] + side])
                    reactions[f"{name} {word}"] = reactions.get(f"{name} {word}", 0.0) + force
        return reactions

    def spare(self, cells: Array) -> None:
        if self.bond is not None:
            self.bond.spared = cells[self.chain.probes.cells[self.gripped]]

    def floating(self) -> Array:
        """The nodes on a slack length that the ground does not grip. Nothing decides where along it they are."""
        chain = self.chain
        force = self.bar.committed["stress"][:, 0, 0]
        greatest = np.maximum.reduceat(np.abs(force), np.searchsorted(chain.owner, np.arange(len(self.names))))
        taut = ~self.bar.taut_only | (force > SLACK * greatest[chain.owner])
        floating = chain.slips & (chain.to_nodes(1.0 * taut) == 0)
        if self.bond is not None:
            floating[self.gripped] &= self.bond.committed["status"][:, 0] > 0
        return floating

    def decided_slips(self) -> Array:
        """The unknowns of the nodes that slip and are not floating."""
        return self.chain.unknowns[self.chain.slips & ~self.floating()] if self.parts else np.empty(0, dtype=int)

    def pieces(self) -> Iterator[Piece]:
        for index, name in enumerate(self.names):
            middles = (self.chain.xy[self.chain.first] + self.chain.xy[self.chain.first + 1]) / 2
            yield Piece(name, self.bar, self.bar.active & (self.chain.owner == index), middles[:, None])
            if self.bond is not None:
                chosen = self.bond.active & (self.chain.node_owner[self.gripped] == index)
                yield Piece(f"bond of {name}", self.bond, chosen, self.chain.xy[self.gripped, None])

    def at_capacity(self) -> list[str]:
        if not self.parts:
            return []
        return list(dict.fromkeys(self.names[index] for index in self.chain.owner[self.bar.at_capacity()]))

    def read(self) -> Readings:
        if not self.parts:
            return {}
        chain = self.chain
        state = self.bar.committed
        slip = np.zeros(len(chain.xy))
        force = state["stress"][:, 0, 0]
        pull = np.zeros(len(chain.xy))
        if self.bond is not None:
            slip[self.gripped], pull[self.gripped] = (self.bond.committed[key][:, 0, 0] for key in ("slip", "stress"))
        floating = self.floating()
        for index in np.unique(chain.node_owner[floating]):  # they are shown as moving with the nearest held nodes
            own = chain.node_owner == index
            chainage = self.layouts[index].chainage
            held = ~floating[own]
            slip[own] = np.interp(chainage, chainage[held], slip[own][held]) if held.any() else 0.0
        stubs = chain.heads[chain.slips[chain.heads] & (chain.tributary[chain.heads] == 0)]
        slip[stubs] = slip[stubs + 1]
        ends = np.column_stack([chain.first, chain.first + 1])
        # An element's force is that at its middle; the bond lumped at its ends acts over its two halves.
        forces = force[:, None] + pull[ends] * chain.bonded[:, None] * [-0.5, 0.5]
        capacity = self.bar.reduced_capacity[:, 0]
        forces = np.clip(forces, np.where(self.bar.taut_only[:, None], 0, -capacity), capacity)
        values = dict(force=forces, slip=slip[ends], broken=np.repeat(state["broken"][:, None], 2, axis=1))
        built = {name: self.bar.active & np.isin(chain.owner, self._strands(name)) for name in self.names}
        return {name: reading(chosen, chain.xy[ends], **values) for name, chosen in built.items() if chosen.any()}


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
