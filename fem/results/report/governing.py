"""The verdict on a run, and the results that govern it, each with its stage."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fem.results.report.tables import Schedule, bar_forces, peak
from fem.results.report.text import LIMIT_KEYS, digits
from fem.results.run import RunData
from fem.results.stage import StageData
from fem.results.units import discharge_unit, small_length, structure_unit
from fem.results.walls import Wall, stem
from fem.solvers.record import COLLAPSED, CONVERGED

Row = list[Any]  # the result, its value, its unit, its stage, and what to judge it by
FULL = 0.999  # of a capacity: a force that has reached it


class Governing:
    """`stages` have results, and are not safety stages. `faults` are the reasons not to accept the design."""

    def __init__(self, run: RunData, stages: Sequence[StageData], walls: Sequence[Wall]) -> None:
        self.run, self.faults = run, list[str]()
        if run.interrupted:
            self.faults.append("The analysis was interrupted, and did not finish.")
        for stage in run.stages:
            if stage.is_design and stage.status == COLLAPSED:
                self.faults.append(f"The design check {stage.name!r} FAILS.")
            elif stage.status != CONVERGED:
                self.faults.append(
                    f"Stage {stage.name!r} {'collapsed' if stage.status == COLLAPSED else 'did not converge'}."
                )
        rows = [*self._limits(), *self._margins()]
        for design in (False, True):
            chosen = [stage for stage in stages if stage.is_design == design]
            rows += self._movements(chosen) if not design else ()
            rows += [row for wall in walls for row in self._wall(wall, design)]
            rows += self._bars(chosen, design) if chosen else ()
        self.table = Schedule(
            ["result", "value", "unit", "stage", "to judge it by"], [*rows, *self._water()], by_column=False
        )

    @property
    def verdict(self) -> str:
        if self.run.interrupted:
            return " ".join(self.faults)
        if self.run.converged:
            return " ".join(["Every stage converged.", *self.faults])
        if all(
            stage.status == CONVERGED or (stage.is_design and stage.status == COLLAPSED) for stage in self.run.stages
        ):
            return " ".join(self.faults)
        return " ".join(["The analysis did not finish.", *self.faults])

    def _limits(self) -> Iterator[Row]:
        for key in LIMIT_KEYS:
            name = key.replace("_", " ")
            if found := [stage for stage in self.run.summary["stages"] if stage.get(key) is not None]:
                least = min(found, key=lambda stage: abs(stage[key]))
                upper, error = least[f"{key}_associated"], least.get("mesh_error")
                beside = [f"{digits(upper)} with associated flow"] if upper not in (None, least[key]) else []
                beside += ["mesh error not estimated" if error is None else f"mesh error {error:.1%}"]
                yield ["least " * (len(found) > 1) + name, least[key], "", least["name"], "; ".join(beside)]
                if key == "factor_of_safety" and least[key] < 1:
                    self.faults.append(f"The factor of safety is under 1 in {least['name']!r}.")

    def _margins(self) -> Iterator[Row]:
        if found := [stage for stage in self.run.summary["stages"] if stage.get("design_margin") is not None]:
            least = min(found, key=lambda stage: stage["design_margin"])
            error = "not estimated" if least["mesh_error"] is None else f"{least['mesh_error']:.1%}"
            name = "least design margin" if len(found) > 1 else "design margin"
            yield [name, least["design_margin"], "", least["name"], f"it needs 1; mesh error {error}"]

    def _movements(self, stages: Sequence[StageData]) -> Iterator[Row]:
        sizes = {stage["name"]: stage.get("max_movement", 0.0) for stage in self.run.summary["stages"]}
        if not (moved := [stage for stage in stages if sizes[stage.name]]):
            return
        (scale, unit), most = small_length(moved[0].units), max(moved, key=lambda stage: sizes[stage.name])
        yield ["greatest movement", scale * sizes[most.name], unit, most.name, ""]
        deepest = max(moved, key=lambda stage: stage.settlement.surface.max_settlement)
        found, peck = deepest.settlement, ""
        if deepest.asks_for_settlement and found.openings:
            peck = f"Peck's trough of the same volume loss: {scale * found.empirical.max_settlement:.3g} {unit}"
        yield ["greatest settlement of the surface", scale * found.surface.max_settlement, unit, deepest.name, peck]

    def _against(self, name: str, force: float, capacity: float | None) -> str:
        if capacity is None:
            return "no capacity was given"
        if abs(force) >= FULL * capacity:
            self.faults.append(f"The {name} {'passes' if abs(force) > capacity / FULL else 'reaches'} its capacity.")
        return f"{abs(force) / capacity:.0%} of a capacity of {capacity:,.5g}"

    def _wall(self, wall: Wall, design: bool) -> Iterator[Row]:
        found = {stage: wall.along(stage) for stage in wall.stages if stage.is_design == design}
        for key in next(iter(found.values()), ()):
            stage = max(found, key=lambda each: abs(peak(found[each][key])))
            value, name = abs(peak(found[stage][key])), f"{'design ' * design}{key.replace('_', ' ')} of {wall.name}"
            if key == "deflection" and not design:
                scale, unit = small_length(stage.units)
                yield [name, scale * value, unit, stage.name, ""]
            elif key != "deflection":
                beside = "" if key == "shear" else self._against(name, value, self._capacity(wall, key))
                yield [name, value, structure_unit(wall.table, key, stage.units), stage.name, beside]

    def _capacity(self, wall: Wall, key: str) -> float | None:
        """The least among its panels."""
        items = [item for name, item in getattr(self.run.model, wall.table).items() if name in wall.members]
        found = [item.capacity_for(key) for item in items]
        return min(found) if found and None not in found else None

    def _bars(self, stages: Sequence[StageData], design: bool) -> Iterator[Row]:
        forces, cables = bar_forces(stages), self.run.model.cables
        for title, capacity in dict.fromkeys((stem(name), cables[name].capacity) for name in forces):
            alike = [name for name in forces if (stem(name), cables[name].capacity) == (title, capacity)]
            name = max(alike, key=lambda each: abs(peak(forces[each])))
            stage, label = stages[int(np.nanargmax(np.abs(forces[name])))], f"{'design ' * design}force in {name}"
            among = f", the greatest of {len(alike)}" * (len(alike) > 1)
            yield [
                label + among,
                peak(forces[name]),
                stage.units.force,
                stage.name,
                self._against(label, peak(forces[name]), capacity),
            ]

    def _water(self) -> Iterator[Row]:
        stages = self.run.summary["stages"]
        if flowing := [stage for stage in stages if stage.get("seepage", {}).get("outflow")]:
            most = max(flowing, key=lambda stage: stage["seepage"]["outflow"])
            unit = discharge_unit(self.run.model.analysis, self.run.stages[0].units)
            yield [
                "seepage",
                most["seepage"]["outflow"],
                unit,
                most["name"],
                f"mesh error {most['seepage']['mesh_error']:.1%}",
            ]
        if lifted := [stage for stage in stages if stage.get("heave_factor")]:
            least = min(lifted, key=lambda stage: stage["heave_factor"])
            yield ["factor against heave", least["heave_factor"], "", least["name"], ""]
            self.faults += [f"The water lifts the ground in {least['name']!r}."] * (least["heave_factor"] < 1)
