"""Families of bars smeared through regions."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np
from numpy import ndarray as Array

from elements.unit_cell import UnitCell
from fem.solvers.discretisation.ground import GroundParts
from fem.solvers.discretisation.structures.base import Piece, Readings, Structures, joined, limit, reading


class Reinforcements(Structures):
    table = "reinforcements"

    def __init__(self, ground: GroundParts) -> None:
        self.ground = ground
        self.families: dict[str, list[UnitCell]] = {name: [] for name in ground.model.reinforcements}
        for name, bars in ground.model.reinforcements.items():
            for block, solid in zip(ground.cut.mesh.blocks, ground.solids, strict=True):
                cells = np.flatnonzero(
                    np.isin(block.region, [ground.cut.mesh.regions.index(region) for region in bars.regions])
                )
                if len(cells):
                    directions = bars.directions(solid.geometry.positions[cells])
                    part = UnitCell(solid, cells, directions, bars.young * bars.area, bars.spacing)
                    part.capacity[:] = limit(bars.capacity)
                    self.families[name].append(part)
        self.parts = [part for parts in self.families.values() for part in parts]

    def place(self, present: Collection[str], active_cells: Array) -> None:
        for name, parts in self.families.items():
            for part in parts:
                part.activate(part.host.active[part.cells] & (name in present))

    def pieces(self) -> Iterator[Piece]:
        for name, parts in self.families.items():
            yield from (Piece(name, part, part.active, part.positions) for part in parts)

    def read(self) -> Readings:
        readings = {}
        for name, parts in self.families.items():
            pieces = [reading(part.active, part.positions, force=part.committed["stress"]) for part in parts]
            if any(part.active.any() for part in parts):
                readings[name] = joined(pieces)
        return readings
