"""Which law each solid cell follows. That depends on its material, and on what is being done to its strength."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from elements.part import State
from materials.base.units import Units
from materials.law import Law
from materials.material import Material
from materials.models import tresca
from materials.models.elastic import Linear
from materials.reduction import FULL_STRENGTH, Reduction


class Zone(NamedTuple):
    """Active cells that follow one law."""

    material: int
    law: Law
    cells: Array


class _Group(NamedTuple):
    material: int
    spared: bool
    held: bool
    undrained: bool
    cells: Array


class Zoning:
    """Give `spared` and `held` new arrays, and never write to them: the zones are kept while those stay the same."""

    def __init__(self, materials: Sequence[Material], units: Units, count: int) -> None:
        self.materials = materials
        self.units = units
        self.spared = np.zeros(count, dtype=bool)  # cells that keep their strength when it is reduced
        self.held = np.zeros(count, dtype=bool)  # cells that are kept elastic, so that a local slip cannot form in them
        self._reduction = FULL_STRENGTH
        self._sources: tuple[Array, ...] = ()  # the arrays that the groups were found from
        self._groups: list[_Group] = []
        self._zones: list[Zone] | None = None

    def reduce(self, reduction: Reduction) -> None:
        if reduction != self._reduction:
            self._reduction = reduction
            self._zones = None

    def zones(self, state: State) -> list[Zone]:
        sources = state["active"], state["material"], self.spared, self.held, state["undrained"]
        if not self._sources or any(new is not old for new, old in zip(sources, self._sources, strict=True)):
            self._sources = sources
            self._groups = _groups(*sources)
            self._zones = None
        if self._zones is None:
            self._zones = [Zone(group.material, self._law_of(group), group.cells) for group in self._groups]
        return self._zones

    def _law_of(self, group: _Group) -> Law:
        material = self.materials[group.material]
        if group.held:
            return Law(Linear())
        reduction = self._reduction.on(group.undrained or material.frictionless, group.spared)
        if group.undrained and material.has_strength and reduction.enforced:
            return tresca.undrained_law(material.law(self.units), reduction)
        return material.law(self.units, reduction)


def _groups(active: Array, material: Array, spared: Array, held: Array, undrained: Array) -> list[_Group]:
    codes = np.where(active, 8 * material + 4 * spared + 2 * held + undrained, -1)
    groups = []
    for code in np.unique(codes[active]):
        cells = np.flatnonzero(codes == code)
        first = cells[0]
        groups.append(
            _Group(int(material[first]), bool(spared[first]), bool(held[first]), bool(undrained[first]), cells)
        )
    return groups
