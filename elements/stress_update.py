"""The calls to the materials' kernels, which give the stress after a strain increment, and on demand its tangent."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from elements.part import State
from elements.solid_states import MaterialStates, key_of
from elements.zones import Zone
from materials.kernels.spectral import WORK_ROWS
from materials.kernels.tensors import ELASTIC, FAILED
from materials.law import Law, update_plane_stress, update_points


class Update(NamedTuple):
    zones: list[Zone]
    old: State
    strain: Array  # from the old state to the new
    new: State


class StressUpdater:
    def __init__(self, states: MaterialStates, rest: State, plane_stress: bool, elastic: Callable[[], Array]) -> None:
        """`rest` is a state with no strain, and `elastic` gives the elastic tangent."""
        self.states = states
        self.plane_stress = plane_stress
        self.elastic = elastic
        self.last = Update([], rest, rest["strain"], rest)
        self.work = np.zeros((WORK_ROWS, 6))
        *points, size = rest["stress"].shape
        self._kernel = update_plane_stress if plane_stress else update_points
        self._tangent = np.zeros((*points, size, size))
        self._no_tangent = np.zeros((*points, 0, 0))
        self._has_tangent = True

    def update(self, zones: list[Zone], old: State, strain: Array, moduli: Array) -> State:
        """The state after a strain increment, but for its forces."""
        new = old | self._blank(old) | {"moduli": moduli}
        for material, law, cells in zones:
            key = self.states.keys[material]
            if key in self.states.kinds and key != key_of(law):  # it keeps its history while another law stands in
                new[key][cells] = old[key][cells]
        self.last = Update(zones, old, strain, new)
        self._has_tangent = self.plane_stress  # which needs the tangent to find the strain out of the plane
        self._run(self.last, self._tangent if self._has_tangent else self._no_tangent)
        return new

    @property
    def tangent(self) -> Array:
        """Most updates never need their tangent, so it is found on demand, by updating the yielding cells again."""
        if not self._has_tangent:
            last = self.last
            yielding = np.zeros(len(last.strain), dtype=bool)
            yielding[np.flatnonzero(last.new["status"]) // last.strain.shape[1]] = True
            zones = [zone._replace(cells=zone.cells[yielding[zone.cells]]) for zone in last.zones]
            self._run(last._replace(zones=zones, new=last.new | self._blank(last.old)), self._tangent)
            self._has_tangent = True
        return self._tangent

    def _blank(self, like: State) -> State:
        """The arrays that an update writes."""
        return {key: np.zeros(like[key].shape, like[key].dtype) for key in ("stress", "status")} | self.states.blank()

    def _run(self, update: Update, tangent: Array) -> None:
        for _, law, cells in update.zones:
            before = self.states.points(update.old, law, cells)
            after = self.states.points(update.new, law, cells)
            self._kernel(law.constants, before, update.strain, after, tangent, update.new["status"], self.work)
            if law.bound is not None:
                self._keep_within(law.bound, cells, update, tangent)

    def _keep_within(self, bound: Law, cells: Array, update: Update, tangent: Array) -> None:
        """Return the new stresses of some cells to a second law, and chain its derivative to their tangent."""
        new = update.new
        unbounded = new["stress"].copy()
        second = np.zeros(tangent.shape)
        status = np.zeros(new["status"].shape, dtype=np.int8)
        before = self.states.points(update.old | {"stress": unbounded}, bound, cells)
        after = self.states.points(new, bound, cells)
        self._kernel(bound.constants, before, np.zeros(unbounded.shape), after, second, status, self.work)
        returned = (status != ELASTIC) & (new["status"] != FAILED)
        if tangent.size and returned.any():
            elastic = self.elastic()[returned]
            first = np.where((new["status"][returned] == ELASTIC)[:, None, None], elastic, tangent[returned])
            tangent[returned] = second[returned] @ np.linalg.pinv(elastic, hermitian=True) @ first
        new["status"][returned] = status[returned]
