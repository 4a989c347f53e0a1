"""The states that materials keep at the points of some cells. There is one array for each kind of state."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy import ndarray as Array

from elements.part import State, rows_where
from materials.base.units import Units
from materials.law import NO_STATE, Law, Points
from materials.material import Material
from materials.models import tresca

UNDRAINED_STRENGTH = "undrained_strength"


def key_of(law: Law) -> str:
    """That of its array, which is the list of its fields."""
    return " ".join(law.state.names or ())


class MaterialStates:
    def __init__(self, materials: Sequence[Material], units: Units, site: Array) -> None:
        self.materials = materials
        self.units = units
        self.site = site
        laws = [material.law(units) for material in materials]
        self.keys = [key_of(law) for law in laws]  # of each material
        self.kinds = {key_of(law): law.state for law in laws if law.state != NO_STATE}
        if any(material.undrained for material in materials):
            self.kinds[UNDRAINED_STRENGTH] = tresca.STATE
        self._none = np.zeros(site.shape[:2], dtype=NO_STATE)

    def blank(self) -> State:
        return {key: np.zeros(self._none.shape, dtype=kind) for key, kind in self.kinds.items()}

    def of_material(self, state: State, material: int) -> Array:
        return state.get(self.keys[material], self._none)

    def points(self, state: State, law: Law, cells: Array) -> Points:
        """What a law's kernel is given."""
        return Points(cells, state["moduli"], self.site, state["stress"], state.get(key_of(law), self._none))

    def started(self, state: State, fresh: Array, in_ground: bool = True) -> State:
        """The arrays in which some cells have the state that their stress gives, and no other history."""
        if not fresh.any():
            return {}
        arrays = {key: rows_where(~fresh, state[key]) for key in self.kinds}
        fresh = fresh & state["active"]
        for index in np.unique(state["material"][fresh]).tolist():
            law = self.materials[index].law(self.units)
            if law.start is None:
                continue
            chosen = fresh & (state["material"] == index)
            started = arrays[key_of(law)][chosen]
            law.start(law.constants, state["stress"][chosen].reshape(started.size, -1), started.reshape(-1), in_ground)
            arrays[key_of(law)][chosen] = started
        return arrays

    def inherited(self, state: State, chosen: Array, earlier: Array) -> State:
        """The arrays in which some cells have what their material takes from an `earlier` one, or from itself."""
        if not chosen.any():
            return {}
        material = state["material"]
        arrays = {key: rows_where(~chosen, state[key]) for key in self.kinds}
        for old, new in np.unique(np.column_stack([earlier, material])[chosen], axis=0).tolist():
            if self.keys[new] not in arrays:
                continue
            cells = chosen & (earlier == old) & (material == new)
            history = self.of_material(state, old)[cells]
            stress = state["stress"][cells].reshape(history.size, -1)
            taken = self.materials[new].history_from(self.materials[old], history.reshape(-1), stress, self.units)
            arrays[self.keys[new]][cells] = taken.reshape(history.shape)
        return arrays
