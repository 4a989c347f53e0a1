"""Cheng, Au, Pearson & Li, "An innovative Geonail system for soft ground stabilization" (2013).

Only the simulated pull-out is an analysis. The other rows put the paper's numbers through its own equations, and are
met within a unit of the last printed digit. The paper gives no network factors, so Table 6's mass properties are not
predicted: they are held to the bounds of equations 4 and 5, and the factors that they imply are shown.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import fem
from benchmarks.rows import Row, at_least, at_most, labelled, near, note
from benchmarks.tables import model_of

CLAY: dict[str, Any] = dict(model="mohr_coulomb", unit_weight=17, poisson=0.49, friction=0)  # assumed
SOFT, FIRM = dict(CLAY, cohesion=20, young=6e3), dict(CLAY, cohesion=37, young=20e3)
GROUT: dict[str, Any] = dict(grout_strength=2.5e3, grout_young=1e6)  # the shear strength is half the UCS
BAR = dict(young=45e6, area=5e-4, capacity=300, spacing=1)  # glass fibre; Table 7's 300 GPa is not credible


def printed(quantity: str, reference: float, source: str, computed: float, digit: float = 1) -> Row:
    return labelled("arithmetic", near(quantity, reference, source, computed, digit / reference))


def table_6() -> Iterator[Row]:
    # Consolidated strengths are the means of Tables 4 and 3 at the adopted spacings. No such moduli are given.
    for name, clay, replacement, consolidated, cohesion, young, strength_gain, stiffness_gain, digit in (
        ("soft", SOFT, 0.06, 38, 46, 15.4e3, 2.3, 2.7, 0.1),
        ("firm", FIRM, 0.03, 41, 93, 20.4e3, 2.5, 1.02, 0.01),
    ):
        ratios = fem.geonail.improvement_ratios(clay, dict(clay, cohesion=cohesion, young=young))
        yield printed(f"Table 6, {name}: strength ratio", strength_gain, "section 3.2", ratios.strength, 0.1)
        yield printed(f"Table 6, {name}: stiffness ratio", stiffness_gain, "section 3.2", ratios.stiffness, digit)
        grouting: dict[str, Any] = dict(GROUT, replacement=replacement, strength_ratio=consolidated / clay["cohesion"])
        least = fem.geonail.improve(clay, **grouting)
        most = fem.geonail.improve(clay, **grouting, strength_factor=1, stiffness_factor=1)
        for key, mass, grout in (("cohesion", cohesion, "grout_strength"), ("young", young, "grout_young")):
            yield labelled("arithmetic", at_most(f"{name} {key}, kPa: lower bound", mass, least[key], "Table 6"))
            yield labelled("arithmetic", at_least(f"{name} {key}, kPa: upper bound", mass, most[key], "Table 6"))
            trial = dict(mass=mass, consolidated=least[key], grout=GROUT[grout], replacement=replacement)
            yield note(f"{name} {key}: network factor implied", fem.geonail.network_factor(**trial))


def strength(pull_out: float, friction_loss: float = 0) -> float:
    return fem.geonail.bond(pull_out=pull_out, length=3, friction_loss=friction_loss)["strength"]


def table_8() -> Iterator[Row]:
    yield printed("firm: bond as measured, kN/m", 106, "Table 8", strength(320))
    yield printed("firm: bond corrected, kN/m", 73, "Table 8", strength(320, 20))
    yield printed("soft: bond corrected, kN/m", 55, "Table 8", strength(70 * 3, 45))


def table_12() -> Iterator[Row]:
    bonds = {}
    for nail, measured, corrected, resistance in (
        ("GE30", 294, 269, 90),
        ("GE18", 237, 219, 73),
        ("GE11", 352, 322, 107),
        ("GE16", 235, 217, 72),
        ("GE22", 200, 184, 61),
    ):
        bonds[nail] = strength(measured, measured - corrected)
        yield printed(f"{nail}: bond, kN/m", resistance, "Table 12", bonds[nail])
    mean = (bonds["GE18"] + bonds["GE11"] + bonds["GE16"]) / 3
    yield printed("mean of the grouted nails, kN/m", 85, "Table 12", mean)


def pull_out() -> Iterator[Row]:
    """A nail with Table 8's bond, drawn out of a block of the improved soft clay."""
    bond = fem.geonail.bond(pull_out=210, friction_loss=45, length=3)
    model = model_of(
        materials=dict(clay=dict(SOFT, unit_weight=0, cohesion=46, young=15.4e3)),
        regions=dict(block=dict(material="clay", polygon=[(0, 0), (5, 0), (5, 2), (0, 2)])),
        mesh=dict(size=0.25),
        supports=dict(box=dict(line=[(0, 2), (0, 0), (5, 0), (5, 2), (0, 2)], fix=["x", "y"])),
        cables=dict(nail=dict(BAR, line=[(1, 1), (4, 1)], spacing=2, bond=bond)),
        loads=dict(jack=dict(cable="nail", move=dict(x=-0.1))),
        stages=[dict(name="pull")],
    )
    stage = model.solve().summary()["stages"][-1]
    force = -2 * stage["reactions"]["jack"]["x"] if stage["status"] == "converged" else None
    yield near("simulated pull-out: force on one nail, kN", 55 * 3, "bond x length", force, 0.005)


def rows() -> Iterator[Row]:
    for part in (table_6, table_8, table_12, pull_out):
        yield from part()
