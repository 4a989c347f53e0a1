"""A slice's record at one z, as that of a plane model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy import ndarray as Array

from fem.solvers.record import Fields, Mechanism, Record
from meshes.prisms import Prisms


def section_of(record: Record, z: float) -> Record:
    """The record itself, unless it is a slice's. On a face between two layers, the one behind shows."""
    if not isinstance(record.mesh, Prisms):
        return record
    cut, fields, mechanism = _Cut(record.mesh, z), record.fields, record.mechanism
    return replace(
        record,
        mesh=record.mesh.layer_mesh(cut.layer),
        active=record.active[cut.cells],
        material=record.material[cut.cells],
        cracking=None if record.cracking is None else record.cracking[cut.cells],
        fields=fields and cut.fields(fields),
        mechanism=mechanism and Mechanism(cut.nodal @ mechanism.displacement, cut.between(mechanism.strain)),
    )


class _Cut:
    def __init__(self, prisms: Prisms, z: float) -> None:
        layers, local = prisms.layer_at(np.array([z]))
        self.prisms, self.z, self.layer, self.local = prisms, z, int(layers[0]), float(local[0])
        self.cells, self.nodal = prisms.cells[self.layer], prisms.weights_at(self.layer, self.local)

    def _planes(self, blocks: list[Array]) -> list[list[Array]]:
        """Each block's values in this layer, on the two planes of its integration points."""
        return [np.split(np.split(block, self.prisms.layers)[self.layer], 2, axis=1) for block in blocks]

    def between(self, blocks: list[Array]) -> list[Array]:
        share = (1 + np.sqrt(3) * self.local) / 2
        return [(1 - share) * front + share * back for front, back in self._planes(blocks)]

    def nearest(self, blocks: list[Array]) -> list[Array]:
        return [planes[self.local > 0] for planes in self._planes(blocks)]

    def fields(self, whole: Fields) -> Fields:
        return replace(
            whole,
            displacement=self.nodal @ whole.displacement,
            stress=self.between(whole.stress),
            strain=self.between(whole.strain),
            pore_pressure=self.between(whole.pore_pressure),
            yielded=self.nearest(whole.yielded),
            cracks=self.nearest(whole.cracks),
            excess_pore_pressure=whole.excess_pore_pressure and self.between(whole.excess_pore_pressure),
            undrained_strength=whole.undrained_strength and self.nearest(whole.undrained_strength),
            structures={
                table: {name: self._structure(table, values) for name, values in group.items()}
                for table, group in whole.structures.items()
            },
        )

    def _structure(self, table: str, values: dict[str, Array]) -> dict[str, Array]:
        """Its points at the nearest z. A cable that runs along z is kept whole."""
        z = values["z"]
        if table == "cables" and (np.abs(z[::2] - z[1::2]) > self.prisms.tolerance).any():
            return values
        chosen = np.abs(z - z[np.abs(z - self.z).argmin()]) <= self.prisms.tolerance
        return {key: array[chosen] for key, array in values.items()}
