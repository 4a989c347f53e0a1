"""A material fitted to laboratory files, with what was assumed and how well it fits."""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.errors import AnalysisWarning, InputError
from fem.laboratory import fitting, hardening
from fem.laboratory.records import Compression, TriaxialReadings, read_records
from fem.laboratory.screening import screened
from fem.model.definition import require_known
from fem.model.input.validation import validating
from materials.base.units import SYSTEMS, Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

UNIT_WEIGHT = {"SI": 20.0, "US": 125.0}
UNLOADING_RATIO = 2.0  # Kur over K where no test has a loop
POISSON = 0.3
MODELS = {"duncan_wong": "Duncan-Wong", "hardening_soil": "Hardening Soil"}
STRESSES = ("cohesion", "minimum_confinement", "e50", "eoed", "eur", "reference_pressure")
POOR_FIT = 0.08
File = str | os.PathLike[str]
Fitted = tuple[dict[str, Any], dict[str, str], list[float], list[float]]  # material, reasons, misfits and pops


@dataclass(frozen=True)
class Calibration:
    """`material` is ready for a model in `units`, and `str()` gives it as a block for a model file.

    `assumed` has the keys that the tests did not determine, each with its reason. `misfit` is the root-mean-square
    error in deviator stress up to the peaks, as a share of each peak.
    """

    material: dict[str, Any]
    assumed: dict[str, str]
    misfit: float
    notes: tuple[str, ...]
    units: str
    _name: str = field(repr=False)
    _tests: tuple[TriaxialReadings, ...] = field(repr=False)
    _oedometers: tuple[tuple[Compression, float], ...] = field(default=(), repr=False)  # each with its pop

    def __str__(self) -> str:
        stress = SYSTEMS[self.units].stress
        pressures = ", ".join(f"{test.cell_pressure:.5g}" for test in self._tests)
        name = self._name if re.fullmatch(r"[A-Za-z0-9_-]+", self._name) else json.dumps(self._name, ensure_ascii=False)
        lines = [
            f"# Fitted to {len(self._tests)} drained triaxial tests at cell pressures of {pressures} {stress}.",
            *(
                f"# And to the oedometer test in {test.file}, whose pop is {pop:.3g} {stress}."
                for test, pop in self._oedometers
            ),
            f"# Misfit: {self.misfit:.1%} of the peak deviator stress (root mean square).",
            *(f"# Check: {' '.join(note.split())}." for note in self.notes),
            f"[materials.{name}]",
        ]
        # Values carry their units, so that the block is right in a model of either system.
        unit_weight = "kN/m3" if self.units == "SI" else "pcf"
        units = dict.fromkeys(STRESSES, stress) | dict(unit_weight=unit_weight)
        for key, value in self.material.items():
            text = value if isinstance(value, str) else f"{value:g} {units.get(key, '')}".strip()
            line = f'{key} = "{text}"' if isinstance(value, str) or key in units else f"{key} = {text}"
            lines.append(line + (f"  # ASSUMED: {self.assumed[key]}" if key in self.assumed else ""))
        return "\n".join(lines)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The fitted curves, cut off at the strength, over the readings. Any oedometer tests are in an inset."""
        from fem.results.plots.fields import axes_or_new

        ax, units = axes_or_new(ax), SYSTEMS[self.units]
        for test in self._tests:
            strain, fitted = self._curve(test)
            label = f"{test.cell_pressure:.5g} {units.stress}"
            (dots,) = ax.plot(100 * test.axial_strain, test.deviator, "o", markersize=4, fillstyle="none", label=label)
            ax.plot(100 * strain, fitted, color=dots.get_color())
        ax.set(xlabel="Axial strain (%)", ylabel=f"Deviator stress ({units.stress})")
        ax.set_title(
            f"{self._name}: readings and {MODELS[self.material['model']]} fit (lines), misfit {self.misfit:.1%}",
            parse_math=False,
        )
        ax.legend(title="Cell pressure", reverse=True, loc="upper left" if self._oedometers else "best")
        if self._oedometers:
            self._plot_oedometers(ax.inset_axes((0.66, 0.14, 0.32, 0.3)))
        return ax

    def _curve(self, test: TriaxialReadings) -> tuple[Any, Any]:
        units, end = SYSTEMS[self.units], test.axial_strain.max()
        if self.material["model"] == "hardening_soil":
            return hardening.triaxial_curves(self.material, units, np.array([test.cell_pressure]), np.array([end]))
        strain = end * np.linspace(0, 1, 200) ** 2
        return strain, fitting.curve(self.material, test.cell_pressure, strain, units.atmosphere)

    def _plot_oedometers(self, ax: Axes) -> None:
        for test, pop in self._oedometers:
            fitted = hardening.oedometer_strains(self.material | {"pop": pop}, SYSTEMS[self.units], test.stress)
            ax.semilogx(test.stress, 100 * test.strain, "ko", markersize=3, fillstyle="none")
            ax.semilogx(test.stress, 100 * (fitted + (test.strain - fitted).mean()), "k", linewidth=1)
        ax.set_xlabel(f"oedometer stress ({SYSTEMS[self.units].stress})", fontsize="small")
        ax.set_ylabel("strain (%)", fontsize="small")
        ax.tick_params(labelsize="x-small")
        ax.invert_yaxis()


def calibrate(
    paths: File | Iterable[File], *, units: str = "SI", name: str = "soil", model: str | None = None
) -> Calibration:
    """Fit a material to files of drained triaxial tests at two or more cell pressures, and of any oedometer tests.

    `model` is by default "hardening_soil" if there is an oedometer test, and otherwise "duncan_wong".
    """
    require_known("units", units, SYSTEMS, "unit system")
    require_known("model", model or "duncan_wong", MODELS, "model that can be fitted")
    tests, oedometers, notes = _read([paths] if isinstance(paths, str | os.PathLike) else paths, units)
    if oedometers and model == "duncan_wong":
        raise InputError(
            "model", "Duncan-Wong soil has no use for an oedometer test", "fit hardening_soil", oedometers[0].file
        )
    fit = _hardening_soil if oedometers or model == "hardening_soil" else _duncan_wong
    tests, left_out = screened(tests, SYSTEMS[units])
    notes += left_out
    material, assumed, misfits, pops = fit(tests, oedometers, units)
    notes += _doubts(material, tests, misfits[: len(tests)], SYSTEMS[units])
    notes += [
        f"the oedometer test in {test.file} fits poorly, with a misfit of {misfit:.0%}"
        for test, misfit in zip(oedometers, misfits[len(tests) :], strict=True)
        if misfit > POOR_FIT
    ]
    misfit, notes = float(np.sqrt(np.mean(np.square(misfits[: len(tests)])))), list(dict.fromkeys(notes))
    for note in notes:
        warnings.warn(f"Check: {note}.", AnalysisWarning, stacklevel=2)
    assumed = dict(unit_weight="a triaxial test does not give it; put in your own") | assumed
    return Calibration(
        material, assumed, misfit, tuple(notes), units, name, tuple(tests), tuple(zip(oedometers, pops, strict=True))
    )


def _material(model: str, soil: dict[str, float], units: str) -> dict[str, Any]:
    rounded = {key: float(f"{round(value, 4):.4g}") for key, value in soil.items()}
    return dict(model=model, unit_weight=UNIT_WEIGHT[units], **rounded)


def _hardening_soil(tests: list[TriaxialReadings], oedometers: list[Compression], units: str) -> Fitted:
    fit, system = hardening.Fit(tests, oedometers, SYSTEMS[units]), SYSTEMS[units]
    material = _material("hardening_soil", fit.soil, units)
    errors = hardening.triaxial_errors(material, system, tests)
    errors += [
        hardening.oedometer_errors(material | {"pop": pop}, system, test)
        for test, pop in zip(oedometers, fit.pops, strict=True)
    ]
    return material, fit.assumed, [float(np.linalg.norm(each)) for each in errors], fit.pops


def _duncan_wong(tests: list[TriaxialReadings], oedometers: list[Compression], units: str) -> Fitted:
    system, assumed = SYSTEMS[units], {}
    strength = fitting.strength(tests)
    soil = fitting.stiffness(tests, strength, system.atmosphere) | strength

    loops = [
        modulus / system.atmosphere / (test.cell_pressure / system.atmosphere) ** soil["exponent"]
        for test in tests
        for modulus in fitting.loop_moduli(test)
    ]
    unloading = float(np.mean(loops)) if loops else UNLOADING_RATIO * soil["modulus_number"]
    if not loops:
        assumed["unloading_number"] = f"{UNLOADING_RATIO:g} times modulus_number, as no test has an unload-reload loop"
    elif unloading < soil["modulus_number"]:
        assumed["unloading_number"] = f"the least allowed; the loops give only {unloading:.4g}"
    soil["unloading_number"] = max(unloading, soil["modulus_number"])

    ratios = [ratio for ratio in map(fitting.poisson, tests) if ratio is not None]
    soil["poisson"] = min(float(np.mean(ratios)), 0.49) if ratios else POISSON
    if not ratios:
        assumed["poisson"] = "no test gives volumetric strain in early loading"
    if tests[0].cell_pressure < 0.1 * system.atmosphere:  # the default floor would lie above a test
        soil["minimum_confinement"] = tests[0].cell_pressure

    material = _material("duncan_wong", soil, units)
    return (
        material,
        assumed,
        [float(np.linalg.norm(fitting.errors(material, test, system.atmosphere))) for test in tests],
        [],
    )


def _read(paths: Iterable[File], units: str) -> tuple[list[TriaxialReadings], list[Compression], list[str]]:
    with validating({"units": units}):
        files = [read_records(file, SYSTEMS[units]) for file in dict.fromkeys(map(str, paths))]
    found = [test for records, _ in files for test in records]
    if not (tests := [test for test in found if isinstance(test, TriaxialReadings)]):
        cause = "an oedometer test does not give the strength" if files else "no files are given"
        raise InputError("paths", cause, "give the CSV files of the triaxial tests")
    oedometers = [test for test in found if isinstance(test, Compression)]
    return (
        sorted(tests, key=lambda test: test.cell_pressure),
        oedometers,
        [note for _, notes in files for note in notes],
    )


def _doubts(soil: dict[str, Any], tests: list[TriaxialReadings], misfits: list[float], units: Units) -> list[str]:
    doubts = []
    for test, misfit in zip(tests, misfits, strict=True):
        which = f"the test at {test.cell_pressure:.5g} {units.stress}"
        if misfit > POOR_FIT:
            doubts.append(f"{which} fits poorly, with a misfit of {misfit:.0%}")
        if fitting.final_slope(test) > 0.1:
            doubts.append(f"{which} was still gaining strength; its highest reading is taken as failure")
        if test.deviator[np.argmax(test.axial_strain)] < 0.85 * fitting.peak(test):
            doubts.append(f"{which} softens after its peak, which this material does not")
    key, unit, least = ("e50", units.atmosphere, 10) if "e50" in soil else ("modulus_number", 1.0, 20)
    if not least <= soil[key] / unit <= 5000:
        doubts.append(f"{key} is unusual for soil, so look at the units of strain and stress")
    if not 5 <= soil["friction"] <= 55:
        doubts.append("the friction angle is unusual for a drained test, so look at the cell pressures and their unit")
    return doubts
