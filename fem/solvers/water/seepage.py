"""Steady seepage in one stage, on a mesh of its own that is refined until the discharge is good."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy import ndarray as Array
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem.errors import InputError
from fem.model.phases import Phase
from fem.solvers.discretisation.domain import Domain
from fem.solvers.water.boundaries import BURIED, OPEN_AIR, SIDES, Outline
from fem.solvers.water.free_surface import Conditions, FreeSurface, NoFlowFound
from fem.solvers.water.network import Network
from meshes.modify.order import to_quadratic
from meshes.modify.refine import refine_with_parents

GOOD_ENOUGH = 5e-3  # the estimated error of the discharge at which refining stops
AT_CORNERS = 2  # the estimate holds for a smooth flow. At the tip of a wall the error is so many times greater
MAX_ROUNDS = 7  # it also stops after so many rounds
MOST_ADDED = 15_000  # or so many more nodes
BULK = 0.7  # the cells that hold this fraction of the error are split
ON_GROUND = 10  # of the mesh's tolerance: a table that is so little under the ground is on it
OVERDRAWN = 0.02  # of the ground's height: a suction that is more than the noise of the mesh


@dataclass(frozen=True, eq=False)
class FlowMesh:
    """The flow on one mesh."""

    outline: Outline
    parents: Array  # the model's cell that each of its cells lies in
    network: Network
    flow: FreeSurface
    owner: Array  # of each node: the water boundary whose discharge its outflow counts in, or -1
    sources: dict[str, Array]  # at each node, from each boundary that has an inflow


class Seepage:
    """Ground that no head, drain or inflow reaches is `stagnant`. It has no part in the flow."""

    def __init__(self, domain: Domain, phase: Phase, fixed: Array) -> None:
        self.phase = phase
        self.axisymmetric = domain.kinematics.axisymmetric
        tensors = np.array([material.permeability_tensor() for material in domain.materials])
        self.permeability = tensors[domain.cell_materials(phase)] * domain.active_cells(phase)[:, None, None]
        porous = self.permeability[:, 0, 0] > 0
        if not porous.any():
            raise InputError("water.flow", f"no ground is porous in stage {phase.stage.name!r}", "leave it out")
        outline = Outline.of(domain, phase, fixed, porous)
        self.tolerance = domain.mesh.tolerance
        every_cell = np.arange(domain.mesh.cell_count)
        self.finest = self._set_up(replace(outline, mesh=to_quadratic(outline.mesh)), every_cell)
        self.stagnant = self._stagnant_cells()
        if self.stagnant.any():
            self.finest = self._set_up(replace(self.outline, conducting=porous & ~self.stagnant), every_cell)
        self.error: float | None = None  # of the discharge, once it is solved

    @property
    def outline(self) -> Outline:
        return self.finest.outline

    @property
    def parents(self) -> Array:
        return self.finest.parents

    @property
    def network(self) -> Network:
        return self.finest.network

    @property
    def flow(self) -> FreeSurface:
        return self.finest.flow

    def nodes_of(self, name: str) -> Array:
        """The network's nodes (face, 3) on a line of the outline."""
        return self.network.number[self.outline.faces(name)[0]]

    def _set_up(self, outline: Outline, parents: Array) -> FlowMesh:
        permeability = self.permeability[parents] * outline.conducting[:, None, None]
        on_lines = np.concatenate([outline.faces(name)[0].ravel() for name in (SIDES, *outline.given)])
        network = Network(outline.cut.mesh, permeability, self.axisymmetric, on_lines)
        head = np.full(network.size, np.nan)
        face = np.zeros(network.size, dtype=bool)  # whether water may seep out there
        owner = np.full(network.size, -1)
        sources = {}
        for name in (OPEN_AIR, BURIED, SIDES):
            nodes = network.number[outline.faces(name)[0]]
            face[nodes] = True
            if name != BURIED:
                level = self._table_beside(network.xy[nodes])
                under = network.y[nodes] <= level + ON_GROUND * self.tolerance
                head[nodes[under]] = np.maximum(level, network.y[nodes])[under]
        # Where boundaries meet, a head comes before a drain, and a drain before an inflow. So they are set in reverse.
        ranked = sorted(
            enumerate(outline.given.items()), key=lambda row: (row[1][1].head is not None, not row[1][1].inflow)
        )
        for index, (key, boundary) in ranked:
            nodes = network.number[outline.faces(key)[0]]
            if boundary.inflow is not None:
                sources[key] = boundary.inflow * _areas(network, outline, key)
                owner[nodes[np.isnan(head[nodes])]] = index
            elif boundary.drain:
                face[nodes] = True
                owner[nodes[np.isnan(head[nodes])]] = index
            elif boundary.head is not None:
                under = network.y[nodes] <= boundary.head + ON_GROUND * self.tolerance
                face[nodes] = True
                owner[nodes] = index
                head[nodes[under]] = boundary.head
        flow = FreeSurface(network, Conditions(head, face, sum(sources.values(), np.zeros(network.size))))
        return FlowMesh(outline, parents, network, flow, owner, sources)

    def _table_beside(self, faces: Array) -> Array:
        """The table may step at a wall. So it is read just along each face, or just outside one that is upright."""
        x, y = np.moveaxis(faces, -1, 0)
        upright = np.abs(x[:, 1:2] - x[:, :1]) <= self.tolerance
        aside = np.where(upright, np.sign(y[:, 1:2] - y[:, :1]), np.sign(x[:, 2:] - x))
        return self.phase.water.level(x + 2 * self.tolerance * aside)

    def _stagnant_cells(self) -> Array:
        network, conditions, stage = self.network, self.flow.conditions, self.phase.stage.name
        links = coo_array((np.ones(network.ends.shape[1]), tuple(network.ends)), (network.size,) * 2)
        body = connected_components(links, directed=False)[1]
        fed = np.bincount(body, conditions.source != 0) > 0
        has_head = np.bincount(body, self.flow.given) > 0
        drains = (np.bincount(body, conditions.face) > 0) & (np.bincount(body, conditions.source) > 0)
        if not (fed | has_head).any():
            cause = f"in stage {stage!r} there is no head anywhere: the table meets no open side or exposed ground"
            raise InputError("water.flow", cause, 'make a side "open", or give a water boundary with a head')
        if (fed & ~has_head & ~drains).any():
            key = next(
                key for key, source in self.finest.sources.items() if source[(fed & ~has_head & ~drains)[body]].any()
            )
            cause = f"in stage {stage!r} nothing can balance it, since the ground that it acts on has no head anywhere"
            raise InputError(f"{key}.inflow", cause, 'make a side "open", or give a water boundary with a head')
        stagnant = np.zeros(len(self.parents), dtype=bool)
        stagnant[network.cell] = ~(fed | has_head | (np.bincount(body, self.finest.owner >= 0) > 0))[
            body[network.triangles[:, 0]]
        ]
        return stagnant

    def solve(self) -> None:
        """It may raise NoFlowFound."""
        if self.error is not None:
            return
        conditions, first = self.flow.conditions, self.network.size
        heads = conditions.head[self.flow.given]
        if len(heads) and not conditions.source.any():
            outlets = self.network.y[conditions.face & ~self.flow.given]
            if max(np.ptp(heads), heads[0] - outlets.min(initial=np.inf)) <= ON_GROUND * self.tolerance:
                self.flow.head, self.error = np.full(first, heads[0]), 0.0  # still water
                return
        self.flow.solve()
        errors = self._errors()
        change = 0.0
        for _ in range(MAX_ROUNDS):
            if errors.sum() <= GOOD_ENOUGH or self.network.size > first + MOST_ADDED:
                break
            order = np.argsort(-errors)
            marked = np.zeros(len(errors), dtype=bool)
            marked[order[: np.searchsorted(np.cumsum(errors[order]), BULK * errors.sum()) + 1]] = True
            before = self.discharges()[1]
            try:
                self.finest = self._refined(marked)
            except NoFlowFound:
                break
            errors = self._errors()
            change = abs(before / (self.discharges()[1] or 1) - 1)
        # A pump can take only what the water that stands on the floor can bring to it.
        suction = (self.network.y - self.flow.head)[self.flow.on_floor].max(initial=0)
        if conditions.source.min() < 0 and suction > OVERDRAWN * np.ptp(self.network.y):
            raise NoFlowFound
        self.error = float(errors.sum() if errors.sum() <= GOOD_ENOUGH else max(errors.sum(), change))

    def _refined(self, marked: Array) -> FlowMesh:
        """Solved on a mesh with some cells split, starting from the heads so far."""
        coarse = self.network
        mesh, within = refine_with_parents(self.outline.mesh, marked)
        finer = self._set_up(Outline(mesh, self.outline.conducting[within], self.outline.given), self.parents[within])
        cells = np.empty(finer.network.size, dtype=np.int64)
        cells[finer.network.triangles] = within[finer.network.cell, None]
        finer.flow.solve(coarse.interpolate(self.flow.head, coarse.cell, cells, finer.network.xy))
        return finer

    def _errors(self) -> Array:
        """Each cell's fraction of the relative error in the energy that the flow loses, which is that of the discharge.

        In a wet cell, what the triangles miss of the gradient's change is a third of what they show. A slanting link
        that the surface cuts conducts as if it were all wet, and about half of that is wrong.
        """
        network = self.network
        head = self.flow.head
        count = len(self.parents)
        flows = self.flow.flows()
        wet = head >= network.y - self.tolerance
        total = flows @ (head[network.ends[0]] - head[network.ends[1]])
        if total <= self.tolerance**2 * np.abs(network.conductance).max():
            return np.zeros(count)
        volumes = network.volumes * wet[network.triangles].all(axis=1)
        cell = network.cell
        gradient = np.einsum("ta,tai->ti", head[network.triangles] - head[network.triangles[:, :1]], network.gradients)
        means = np.column_stack([np.bincount(cell, volumes * axis, count) for axis in gradient.T])
        gradient -= means[cell] / (np.bincount(cell, volumes, count)[cell, None] + 1e-300)
        errors = volumes * np.einsum("ti,tij,tj->t", gradient, network.permeability, gradient) / 3
        run, rise = np.square(network.xy[network.ends[0]] - network.xy[network.ends[1]]).T
        cut = (wet[network.ends[0]] != wet[network.ends[1]]) & (rise > self.tolerance**2) & (network.conductance > 0)
        lost = np.divide(flows**2, network.conductance, out=np.zeros(len(flows)), where=cut) * run / (run + rise) / 2
        unused = (self.flow.conductance - network.conductance) * wet[network.ends].all(axis=0)
        lost += unused * np.diff(head[network.ends], axis=0)[0] ** 2 / AT_CORNERS
        at_nodes = network.at_nodes(np.array([lost, lost]) / 2) / np.bincount(network.triangles.ravel())
        errors += at_nodes[network.triangles].sum(axis=1)
        return AT_CORNERS * np.bincount(cell, errors, count) / total

    def pressure_head(self, cells: Array, points: Array) -> Array:
        """At points in the model's cells. It is negative in dry ground, and NaN where no water flows."""
        self.solve()
        network = self.network
        return network.interpolate(self.flow.head - network.y, self.parents[network.cell], cells, points)

    def discharges(self) -> tuple[float, float, dict[str, float]]:
        """All the inflow, all the outflow, and what leaves by each water boundary."""
        outflow, given = self.flow.outflow, self.outline.given
        net = outflow - self.flow.conditions.source
        by_name = {
            key.partition(".")[2]: float(
                outflow[self.finest.owner == index].sum() - np.sum(self.finest.sources.get(key, 0.0))
            )
            for index, key in enumerate(given)
        }
        for key, source in self.finest.sources.items():  # what falls on standing water does not enter the ground
            by_name[key.partition(".")[2]] += float(source[self.flow.given].sum())
        return float(-net[net < 0].sum()) + 0.0, float(net[net > 0].sum()), by_name


def _areas(network: Network, outline: Outline, key: str) -> Array:
    """The part of a line's area that each node has. A line inside the ground divides it between its two faces."""
    faces = outline.faces(key)[0]
    halves = network.number[faces[:, [[0, 2], [2, 1]]]]
    middles = outline.cut.origin[faces[:, 2]]
    lengths = np.linalg.norm(np.diff(network.xy[halves], axis=2)[:, :, 0], axis=-1)
    lengths = lengths / np.bincount(middles)[middles, None]
    thickness = network.thickness(network.xy[halves, 0])
    areas = lengths[..., None] * (thickness + thickness.sum(axis=-1, keepdims=True)) / 6
    return np.bincount(halves.ravel(), areas.ravel(), network.size)
