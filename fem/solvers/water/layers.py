"""Still water in a slice. What depends on the shape of the ground is found in each layer, as in a plane model."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy import ndarray as Array

from elements.shapes import EDGES
from fem.model.definition import STRUCTURES, Item
from fem.model.phases import Phase
from fem.solvers.discretisation.constraints import Constraints
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.geostatic import overburden
from fem.solvers.discretisation.slice import SliceDomain
from fem.solvers.discretisation.system import gather
from fem.solvers.water.pressure import Groundwater


def _watertight(whole: SliceDomain, layer: int) -> tuple[Item, ...]:
    """The structures that hold water back in one layer."""
    tables = [table for table, kind in STRUCTURES.items() if kind.watertight]
    return tuple(
        (table, name)
        for table in tables
        for name, item in getattr(whole.model, table).items()
        if layer in whole.prisms.layers_in(item.z)
    )


class _Layer(Domain):
    """One layer's ground. Its only structures are those that hold water back."""

    def __init__(self, whole: SliceDomain, layer: int) -> None:
        self._exists = whole.prisms.exists[whole.prisms.cells[layer]]
        tables: dict[str, dict[str, object]] = {table: {} for table in ("supports", "loads", *STRUCTURES)}
        for table, name in _watertight(whole, layer):
            tables[table][name] = getattr(whole.model, table)[name].model_copy(update={"z": None})
        plane = whole.model.model_copy(update={**tables, "slice": None, "analysis": "generalized_plane_strain"})
        super().__init__(plane, whole.prisms.layer_mesh(layer))

    @property
    def exists(self) -> Array:
        return self._exists


class _LayerSupports(Constraints):
    """A node of a layer is held if it is so at both of the layer's faces."""

    def __init__(self, whole: Constraints, sides: Array) -> None:
        self.whole = whole
        self.sides = sides

    def fixed(self, phase: Phase) -> Array:
        return self.whole.fixed(phase)[self.whole.domain.unknowns.movement(self.sides)].all(axis=0).ravel()


class LayeredWater(Groundwater):
    def __init__(self, domain: SliceDomain, constraints: Constraints) -> None:
        super().__init__(domain, constraints)
        self.prisms = prisms = domain.prisms
        faces = prisms.numbers[:: 1 + prisms.quadratic]
        self.layers = []
        grounds: dict[tuple[bytes, tuple[Item, ...]], _Layer] = {}
        for layer, cells in enumerate(prisms.cells):
            pattern = np.where(prisms.exists, prisms.cell_region, -1)[cells].tobytes(), _watertight(domain, layer)
            ground = grounds[pattern] = grounds.get(pattern) or _Layer(domain, layer)
            self.layers.append(Groundwater(ground, _LayerSupports(constraints, faces[layer : layer + 2])))

    def sections(self) -> Iterator[Groundwater]:
        return iter(self.layers)

    def wetted_faces(self, phase: Phase) -> Array | None:
        """They differ from layer to layer."""
        return None

    def total_overburden(self, phase: Phase) -> list[Array]:
        by_layer = [layer.total_overburden(phase) for layer in self.layers]
        return [np.tile(np.vstack(blocks), 2) for blocks in zip(*by_layer, strict=True)]

    def spread(self, phase: Phase, forces: list[Array]) -> Array:
        """The slice's forces, from those of each layer's free water on a unit thickness."""
        prisms = self.prisms
        total = np.zeros(self.domain.size)
        for layer, (force, depth) in enumerate(zip(forces, np.diff(prisms.faces), strict=True)):
            for local in EDGES[2].points[:, 0]:
                self.domain.unknowns.by_node(total)[:] += (
                    prisms.weights_at(layer, local).T @ force.reshape(-1, 3) * depth / 2
                )
        return total + self._between_layers(phase)

    def _between_layers(self, phase: Phase) -> Array:
        """The push along z of the water in prisms that have no ground, and none above them."""
        domain = self.domain
        prisms = self.prisms
        active = self.domain.active_cells(phase)
        flooded = ~active
        for cells in prisms.cells:
            flooded[cells] &= (
                overburden(domain.mesh, 1.0 * active[cells], domain.mesh.centroids) <= domain.mesh.tolerance
            )
        pushes = []
        for solid, span in zip(domain.solids, prisms.spans, strict=True):
            geometry = solid.geometry
            pressure = self.pressure_of(
                phase, self.under_table(phase, np.arange(span.start, span.stop), geometry.positions)
            )
            push = np.zeros((*solid.nodes.shape, 3))
            push[..., 2] = np.einsum(
                "ep,epa->ea", pressure * geometry.volumes * flooded[span, None], geometry.gradients[..., 2]
            )
            pushes.append(push)
        return gather(domain.solids, pushes, domain.size)
