"""Laboratory tests on one element, and a cavity in Cam-Clay."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

import fem
from benchmarks.independent.hardening import Sand
from benchmarks.random_models import Tables, box
from benchmarks.rows import Row, near
from benchmarks.tables import model_of

SAND: Tables = dict(model="hardening_soil", unit_weight=0, e50=3e4, exponent=0.5, cohesion=0, friction=35, dilation=5)
INDICES = dict(compression_index=0.2 * math.log(10), swelling_index=0.04 * math.log(10), void_ratio=1)
CLAY: Tables = dict(model="cam_clay", unit_weight=0, friction=30, poisson=0.3) | INDICES  # M is 1.2
INTEGRATED, SHARES = "integrated apart", (0.25, 0.5, 0.75, 0.9, 1.0)
CONE_ALONE = (0.1591, 0.4484, 1.1381, 2.3070, 4.7165)  # axial strains in %, at those shares of the strength
LOOSE: Tables = SAND | dict(e50=1382, eoed=1265, eur=10180, dilation=0)
# PLAXIS's drained tests on that soil, from A. E. Gavidia's "Triaxial-test-Plaxis". For each cell pressure: the secant
# at half the strength; and the deviator and the volumetric strain in %, at an axial strain of 2% and of 20%.
PLAXIS = {
    50: (974, (28.7, 107.9), (1.24, 5.82)),
    100: (1376, (43.6, 190.8), (1.28, 7.13)),
    200: (1946, (64.3, 327.0), (1.30, 8.42)),
}


def as_in_plaxis() -> Iterator[Row]:
    for cell, (secant, deviators, volumes) in PLAXIS.items():
        test, start = fem.triaxial(LOOSE, cell, 0.2), f"triaxial at {cell} kPa"
        half = cell / (1 / math.sin(math.radians(35)) - 1)
        yield near(f"{start}: E50", secant, "PLAXIS", half / np.interp(half, test.deviator, test.axial_strain), 0.02)
        for strain, deviator, volume in zip((0.02, 0.2), deviators, volumes, strict=True):
            found = float(np.interp(strain, test.axial_strain, test.deviator))
            yield near(f"{start}: q at {strain:.0%}", deviator, "PLAXIS", found, 0.02)
            found = 100 * float(np.interp(strain, test.axial_strain, test.volumetric_strain))
            yield near(f"{start}: volumetric strain at {strain:.0%}, %", volume, "PLAXIS", found, 0.05)


def _hardening_soil() -> Iterator[Row]:
    sand = Sand(initial=3e4, eoed=3e4, eur=9e4, exponent=0.5, friction=35, dilation=5).with_secant(3e4)
    strength = sand.strength()
    with_cap = [round(100 * sand.axial_strain(share * strength), 4) for share in SHARES]
    for name, ocr, strains in (("the cap far away", 100, CONE_ALONE), ("normally consolidated", 1, with_cap)):
        for share, strain in zip(SHARES, strains, strict=True):  # the last reading of a test is exactly at its strain
            test = fem.triaxial(SAND | dict(ocr=ocr), 100, strain / 100)
            yield near(f"triaxial, {name}: q / qf at {strain}%", share, INTEGRATED, test.deviator[-1] / strength, 0.01)
    pressed = fem.oedometer(SAND, [100, 400, 100])
    top = pressed.vertical_stress.argmax()
    yield near(
        "oedometer: strain from 100 to 400 kPa, %", 2 / 3, "closed form", 100 * pressed.vertical_strain[top], 0.01
    )
    yield near("oedometer: K0", 1 - math.sin(math.radians(35)), "Jaky", pressed.horizontal_stress[top] / 400, 0.01)
    swelling = 100 * (pressed.vertical_strain[top] - pressed.vertical_strain[-1])
    yield near("oedometer: swelling back to 100 kPa, %", 0.2627, INTEGRATED, swelling, 0.01)


def _small_strains() -> Iterator[Row]:
    """Undrained, a triaxial strain is all shear. Great strength, and an Ei that is nearly Eur, leave the bricks
    alone."""
    stiffness = dict(
        eur=9e4, e50=0.998 * 9e4 * 1.9 / 2, failure_ratio=0.1, eoed=3e4, exponent=0, g0=1.5e5, gamma07=2e-4
    )
    soil = SAND | stiffness | dict(ocr=1e3, cohesion=1e5, drainage="undrained")
    for multiple, reference in ((0.5, 0.838), (1, 0.723), (2, 0.564), (5, 0.379)):
        strain = multiple * 2e-4 / 1.5
        secant = fem.triaxial(soil, 100, strain).deviator[-1] / (3 * strain)
        yield near(f"bricks: Gs / G0 at {multiple:g} gamma07", reference, INTEGRATED, secant / 1.5e5, 0.01)


def _cam_clay() -> Iterator[Row]:
    for ratio in (1, 2, 4):
        test = fem.triaxial(CLAY | dict(ocr=ratio, drainage="undrained"), 200 / ratio, 0.3)
        reference = 0.6 * 200 / ratio * (ratio / 2) ** 0.8
        yield near(
            f"Cam-Clay: undrained strength at an OCR of {ratio}", reference, "closed form", test.deviator[-1] / 2, 0.01
        )
    test = fem.triaxial(CLAY, 200, 0.5)
    for deviator in (100, 200, 300):
        mean = 200 + deviator / 3
        reference = 2 * math.log(mean / 200) + 8 * math.log((mean + deviator**2 / (1.44 * mean)) / 200)
        found = 100 * float(np.interp(deviator, test.deviator, test.volumetric_strain))
        yield near(f"Cam-Clay: drained volume at q = {deviator}, %", reference, "closed form", found, 0.01)


def rows() -> Iterator[Row]:
    for part in (_hardening_soil, _small_strains, _cam_clay):
        yield from part()


def cavity() -> Iterator[Row]:
    """A borehole of radius 1, expanded drained. An OCR of 1.2 makes pc 169."""
    clay = CLAY | dict(compression_index=2 * 0.072676 * math.log(10), swelling_index=2 * 0.014535 * math.log(10))
    wall, far = [[1, 0], [1, 0.2]], 100
    rings = {
        f"ring {n}": dict(material="clay", polygon=box(1, 0, edge, 0.2), size=size)
        for n, (edge, size) in enumerate(((far, 2), (8, 0.2), (2, 0.05)))
    }
    steps = {f"to {pressure}": step for pressure, step in ((200, 100), (250, 50), (300, 50))}
    results = model_of(
        analysis="axisymmetric",
        materials=dict(clay=clay | dict(poisson=None, shear_modulus=4302, ocr=1.2)),
        regions=rings,
        supports={name: dict(line=[[1, y], [far, y]], fix="y") for name, y in (("bottom", 0), ("top", 0.2))},
        loads={name: dict(line=wall, pressure=step) for name, step in (steps | {"wall": 100}).items()}
        | dict(far=dict(line=[[far, 0], [far, 0.2]], pressure=100)),
        stages=[
            dict(name="in situ", initial="uniform", stress=dict(x=-100, y=-160, z=-100)),
            *(dict(name=name, add=[name]) for name in steps),
        ],
    ).solve(progress=False)
    for name, reference in zip(steps, (1.679, 4.227, 8.293), strict=True):
        yield near(
            f"cavity, {name} kPa: movement, % of the radius",
            reference,
            "GEOS",
            100 * float(results.stage(name).at("ux", (1, 0.1))),
            0.02,
        )
