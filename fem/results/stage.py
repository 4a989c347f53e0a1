"""One stage's record, with the fields that are derived from it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from numbers import Integral, Real

import numpy as np
from numpy import ndarray as Array
from numpy.typing import ArrayLike

from fem.errors import AnalysisWarning, InputError, NoResultError
from fem.model.definition import Definition, require_known
from fem.model.extrusion import SAME
from fem.model.phases import Phase, phases
from fem.model.tables.water import DRY
from fem.results.sampling import Sheet, admissible
from fem.results.sections import section_of
from fem.results.settlement.losses import digging_of
from fem.results.settlement.surface import Surface
from fem.results.settlement.troughs import Settlement
from fem.solvers.discretisation.surface import surface_nodes
from fem.solvers.record import Fields, Mechanism, Record
from materials.base.units import SYSTEMS
from materials.kernels.tensors import principal_values, six_components
from meshes.geometry2d import chainages

MOVEMENTS = ("ux", "uy", "uz")
STRESSES = ("sxx", "syy", "szz", "sxy", "syz", "sxz")
STRESS_FIELDS = (*STRESSES, "s1", "s3")
WATER_FIELDS = ("pore_pressure", "excess_pore_pressure", "head", "undrained_strength")
FIELDS = (
    *MOVEMENTS,
    "movement",
    *STRESS_FIELDS,
    *WATER_FIELDS,
    "max_shear_strain",
    "yielded",
    "mechanism",
    "crack_width",
)


class StageData:
    """Plots, reports and studies are given this. Scripts see it only through a `StageResult`."""

    def __init__(
        self, model: Definition, whole: Record, earlier: Sequence[Record] = (), z: float | None = None
    ) -> None:
        """In a slice, `record` and `mesh` are those of the section at z, or at the front if none is chosen."""
        self.model, self.whole, self.earlier, self.z = model, whole, earlier, z
        self.record = section_of(whole, z or 0.0)
        self.mesh, self.units = self.record.mesh, SYSTEMS[model.units]

    def uncut(self) -> StageData:
        """With the whole of a slice for its mesh. Only its nodal fields can be read."""
        if self.record is self.whole:
            return self
        uncut = StageData(self.model, self.whole, self.earlier)
        uncut.record, uncut.mesh = self.whole, self.whole.mesh
        return uncut

    def section(self, z: float) -> StageData:
        if self.model.slice is None:
            raise InputError("z", "only a slice has sections", "add a [slice] table, or give only x and y")
        thickness = self.model.slice.thickness
        if self.model.slice.ends == "periodic" and isinstance(z, Real) and not 0 <= z <= thickness:
            z %= thickness
        if not isinstance(z, Real) or not abs(z - thickness / 2) <= (0.5 + SAME) * thickness:
            raise InputError("z", f"{z!r} is not in the slice", f"give a number from 0 to {thickness:g}")
        return StageData(self.model, self.whole, self.earlier, min(max(z, 0.0), thickness))

    @property
    def name(self) -> str:
        return self.record.name

    @property
    def status(self) -> str:
        return self.record.status

    @property
    def title(self) -> str:
        return self.name + self.where + ", at the limit" * self.is_safety

    @property
    def where(self) -> str:
        return f", z = {self.z or 0:.4g} {self.units.length}" * bool(self.model.slice)

    @property
    def fields(self) -> Fields:
        if self.record.fields is None:
            raise NoResultError(" ".join(self.record.warnings))
        return self.record.fields

    @property
    def is_safety(self) -> bool:
        return self.record.kind == "safety"

    @property
    def is_design(self) -> bool:
        return self.record.kind == "design"

    @property
    def factor_of_safety(self) -> float | None:
        safety = self.record.safety
        return None if safety is None or safety.on_load else safety.value

    @cached_property
    def phase(self) -> Phase | None:
        """What is present. None in saved results whose model today's rules would refuse."""
        try:
            return next((phase for phase in phases(self.model) if phase.stage.name == self.name), None)
        except (InputError, KeyError):
            return None

    @property
    def mechanism(self) -> Mechanism:
        if self.record.mechanism is None:
            raise NoResultError(f"Stage {self.name!r} has no mechanism: only a collapse or a safety stage shows one.")
        return self.record.mechanism

    @cached_property
    def sheet(self) -> Sheet:
        return Sheet.of(self.mesh, self.record.active)

    def _tensor(self, values: list[Array]) -> Array:
        return six_components(self.sheet.smooth(values))

    @cached_property
    def stress(self) -> Array:
        return self._admissible(self._tensor(self.fields.stress), np.arange(len(self.sheet.nodes)))

    def _admissible(self, stress: Array, nodes: Array, y: Array | None = None) -> Array:
        """Limit stresses at or near some nodes to the strength there.

        A stage whose factor of safety is under 1 was solved with a raised strength, so that strength is the limit.
        """
        factor = min(self.factor_of_safety or 1.0, 1.0)
        y = self.mesh.nodes[self.sheet.nodes[nodes], 1] if y is None else y
        material = self.sheet.at_nodes(self.record.material)[nodes]
        return admissible(stress, y, material, list(self.model.materials.values()), factor)

    def _stress_at(self, places: Array, nodes: Array, weights: Array) -> Array:
        return self._admissible(np.einsum("pn,pnc->pc", weights, self.stress[nodes]), nodes[:, 0], places[:, 1])

    def nodal(self, field: str) -> Array:
        """A field at the nodes of the sheet."""
        require_known("field", field, FIELDS, "field")
        if field in STRESS_FIELDS:
            return _of_stress(field, self.stress)
        if field in ("max_shear_strain", "mechanism"):
            strain = (self.mechanism if field == "mechanism" else self.fields).strain
            return np.ptp(principal_values(self._tensor(strain) * [1, 1, 1, 0.5, 0.5, 0.5]), axis=1)
        if field in WATER_FIELDS:
            return self._of_water(field, lambda values: values, self.mesh.nodes[self.sheet.nodes, 1])
        if field == "crack_width":
            widths = [block[..., :1].sum(axis=-1, keepdims=True) for block in self.fields.cracks]
            return np.maximum(self.sheet.smooth(widths)[:, 0], 0)
        if field == "yielded":
            return np.clip(
                self.sheet.smooth([1.0 * (block[..., None] > 0) for block in self.fields.yielded])[:, 0], 0, 1
            )
        movement = self.fields.displacement[self.sheet.nodes]
        return np.linalg.norm(movement, axis=1) if field == "movement" else movement[:, MOVEMENTS.index(field)]

    def _of_water(self, field: str, read: Callable[[Array], Array], y: Array) -> Array:
        """`read` carries nodal values to some places. The steady pressure is never negative, but the excess can be."""
        fields = self.fields

        def smoothed(blocks: list[Array] | None) -> Array:
            if blocks is None:
                return read(np.zeros(len(self.sheet.nodes)))
            return read(self.sheet.smooth([block[..., None] for block in blocks])[:, 0])

        if field == "undrained_strength":
            return np.maximum(smoothed(fields.undrained_strength), 0)
        excess = smoothed(fields.excess_pore_pressure)
        if field == "excess_pore_pressure":
            return excess
        steady = np.maximum(self.sheet.smooth([block[..., None] for block in fields.pore_pressure])[:, 0], 0)
        pressure = np.maximum(read(steady), 0) + excess
        return y + pressure / self.water_weight if field == "head" else pressure

    @property
    def water_weight(self) -> float:
        return self.fields.water_weight or (self.model.water or DRY).derived(self.units)["unit_weight"]

    def at(self, field: str, points: ArrayLike) -> Array:
        return self._sample(field, _places("points", points))

    def _sample(self, field: str, places: Array) -> Array:
        if field in (*MOVEMENTS, "movement", "max_shear_strain"):
            self._warn_at_limit(stacklevel=5)
        if places.shape[-1] == 2:
            return self.sample(field, places)
        values = np.empty(places.shape[:-1])
        for z in np.unique(places[..., 2]).tolist():
            values[places[..., 2] == z] = self.section(z).sample(field, places[places[..., 2] == z][:, :2])
        return values[()]

    def sample(self, field: str, places: Array) -> Array:
        """At places (..., 2) that need no checking."""
        nodes, weights = self.sheet.weights(places.reshape(-1, 2))
        if field in STRESS_FIELDS:
            values = _of_stress(field, self._stress_at(places.reshape(-1, 2), nodes, weights))
        elif field in WATER_FIELDS:
            values = self._of_water(field, lambda nodal: (nodal[nodes] * weights).sum(axis=1), places[..., 1].ravel())
        else:
            values = (self.nodal(field)[nodes] * weights).sum(axis=1)
            if field not in MOVEMENTS:  # the other fields cannot be negative, but their interpolation can
                values = np.clip(values, 0, 1 if field == "yielded" else None)
        return values.reshape(places.shape[:-1])[()]

    def along(self, field: str, line: ArrayLike, count: int) -> tuple[Array, Array]:
        corners = _places("line", line)
        if corners.ndim != 2 or len(corners) < 2:
            raise InputError("line", "it is not a list of points", "give at least two (x, y) pairs")
        if not isinstance(count, Integral) or count < 2:
            raise InputError("count", f"{count!r} is not allowed", "give a whole number, 2 or more")
        chainage = chainages(corners)
        distances = np.linspace(0, chainage[-1], count)
        places = np.column_stack([np.interp(distances, chainage, axis) for axis in corners.T])
        return distances, self._sample(field, places)

    def _warn_at_limit(self, stacklevel: int) -> None:
        """`stacklevel` counts up to the script that called the `StageResult`."""
        if self.is_safety and self.record.fields is not None:
            message = f"Stage {self.name!r} is a safety stage, so the size of its movements means nothing."
            warnings.warn(f"{message} Ask for the stage before it.", AnalysisWarning, stacklevel=stacklevel)

    @property
    def structures(self) -> dict[str, dict[str, dict[str, Array]]]:
        """Those of the whole of a slice, unless a section was chosen."""
        return (self.whole.fields if self.whole.fields and self.z is None else self.fields).structures

    def structure(self, name: str) -> dict[str, Array]:
        known = {f"{table}.{key}": record for table, group in self.structures.items() for key, record in group.items()}
        matches = [key for key in known if name in (key, key.split(".", 1)[1])]
        require_known(
            "structure", matches[0] if len(matches) == 1 else name, known, f"single structure in {self.name!r}"
        )
        return {key: values.copy() for key, values in known[matches[0]].items()}

    def surface(self, *, mirror: float | None) -> Surface:
        self._warn_at_limit(stacklevel=4)
        mesh, nodes = self.mesh, surface_nodes(self.mesh, self.record.active)
        ux, uy, uz = self.fields.displacement[nodes].T
        return Surface(np.maximum.accumulate(mesh.nodes[nodes, 0]), ux, uy, uz, mirror=mirror)

    @cached_property
    def settlement(self) -> Settlement:
        """Not for a safety stage."""
        earlier = [record for record in self.earlier if record.kind == "construction"]
        built = [*(section_of(record, self.z or 0.0) for record in earlier), self.record]
        return Settlement(self.model, self.record, digging_of(self.model, built))

    @property
    def asks_for_settlement(self) -> bool:
        asked = self.model.buildings or any(stage.volume_loss or stage.trough_factor for stage in self.model.stages)
        return bool(asked) and self.record.fields is not None and not (self.is_safety or self.is_design)

    def points(self) -> dict[str, dict[str, float]]:
        """The named points that have ground in this stage."""
        by_z: dict[tuple[float, ...], dict[str, tuple[float, ...]]] = {}
        for name, point in self.model.points.items():
            by_z.setdefault(point[2:], {})[name] = point[:2]
        found: dict[str, dict[str, float]] = {}
        for z, points in by_z.items():
            found |= (self.section(*z) if z else self)._at_points(points)
        return {name: found[name] for name in self.model.points if name in found}

    def _at_points(self, points: dict[str, tuple[float, ...]]) -> dict[str, dict[str, float]]:
        places = np.array(list(points.values()))
        nodes, weights = self.sheet.weights(places)
        movement = np.einsum("pn,pnc->pc", weights, self.fields.displacement[self.sheet.nodes[nodes]])
        water = [
            self._of_water(f, lambda nodal: (nodal[nodes] * weights).sum(axis=1), places[:, 1])
            for f in WATER_FIELDS[:2]
        ]
        values = np.column_stack([movement, self._stress_at(places, nodes, weights), *water])
        rows = zip(points, values.tolist(), strict=True)
        return {
            name: dict(zip((*MOVEMENTS, *STRESSES, *WATER_FIELDS[:2]), row, strict=True))
            for name, row in rows
            if not np.isnan(row[0])
        }


def _of_stress(field: str, stress: Array) -> Array:
    if field in STRESSES:
        return stress[:, STRESSES.index(field)]
    return principal_values(np.nan_to_num(stress))[:, 0 if field == "s1" else 2] + 0 * stress[:, 0]  # NaN stays NaN


def _places(key: str, given: ArrayLike) -> Array:
    fault = InputError(key, "it does not hold points", "give (x, y) pairs of finite numbers, in the model's units")
    try:
        places = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise fault from None
    if places.shape[-1:] not in ((2,), (3,)) or not places.size or not np.isfinite(places).all():
        raise fault
    return places
