"""Settlement over tunnels and behind a wall, in soil that hardens."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import fem
from benchmarks import spiling
from benchmarks.jobs import models
from benchmarks.random_models import Tables
from benchmarks.rows import Row, at_least, at_most, between, labelled, near, note, warm_seconds
from benchmarks.settlement.elements import SAND
from benchmarks.tables import model_of

SOILS: dict[str, Tables] = {
    "sand": SAND | dict(unit_weight=19, g0=1.5e5, gamma07=2e-4),
    "sand with a lower G0": SAND | dict(unit_weight=19, e50=3.5e4, cohesion=1, g0=1.1e5, gamma07=1.5e-4),
    "stiff clay": SAND
    | dict(unit_weight=20, e50=1.2e4, eoed=1e4, eur=4e4, exponent=0.8, cohesion=5, friction=24, dilation=0)
    | dict(g0=6e4, gamma07=2e-4, ocr=4, drainage="undrained"),
}
TUNNEL = dict(
    soil="soil", depth=15, diameter=6.5, volume_loss=0.01, lining=dict(thickness=0.3, young="35 GPa", bending=True)
)


def _tunnel(model: fem.Model) -> dict[str, Any]:
    return dict(model.solve(progress=False).summary()["tunnel"])


def rows() -> Iterator[Row]:
    """The targets are for sand. The clay's figures are given as they come."""
    for name, soil in SOILS.items():
        water = dict(table=[[0, -2]]) if "drainage" in soil else None
        model = model_of(materials=dict(soil=soil), tunnel=TUNNEL, water=water)
        found = _tunnel(model)
        judged = [
            at_most(f"{name}: heave over the trough's volume", 0.1, found["heave_volume"] / found["trough_volume"]),
            labelled(
                "target",
                between(
                    f"{name}: i over depth",
                    0.25,
                    0.55,
                    "the field",
                    found["trough_width"] and found["trough_width"] / 15,
                ),
            ),
        ]
        for key, doubled in (("base_depth", 32.5), ("half_width", 90)):
            change = _tunnel(model.replace({f"tunnel.{key}": doubled}))["max_settlement"] / found["max_settlement"] - 1
            judged.append(at_most(f"{name}: change % of the settlement with {key} doubled", 10, 100 * abs(change)))
        yield labelled("target", near(f"{name}: volume loss", 0.01, "", found["volume_loss"], 0.02))
        yield note(
            f"{name}: settlement, mm",
            1000 * found["max_settlement"],
            f"Peck: {1000 * found['empirical']['max_settlement']:.1f}",
        )
        yield from (
            judged if "sand" in name else (note(row.quantity.removesuffix(", at most"), row.computed) for row in judged)
        )
    example = model_of(materials=dict(soil=SOILS["sand"]), tunnel=TUNNEL, water=dict(table=[[0, -4]]))
    yield at_most("a bored tunnel in wet sand: seconds, warm", 10, warm_seconds(lambda: _tunnel(example), 1))


def anchored_wall() -> Iterator[Row]:
    """The 12 m wall of `jobs`. Each soil's E is taken as its E50 and Eoed, with Eur = 3 E50 and G0 = 3 Gur."""
    tables = models.anchored_wall()
    tables["stages"] = [stage for stage in tables["stages"] if not stage.get("safety")]
    coulomb = model_of(**tables)
    hardening = {}
    for name, soil in coulomb.materials.items():
        kept = {key: getattr(soil, key) for key in ("unit_weight", "cohesion", "friction", "dilation", "k0")}
        hardening[name] = kept | dict(
            model="hardening_soil", e50=soil.young, exponent=0.5, g0=3.75 * soil.young, gamma07=2e-4
        )
    for name, model in (("Mohr-Coulomb", coulomb), ("Hardening Soil", model_of(**tables | dict(materials=hardening)))):
        stage = model.solve(progress=False).stage()
        behind = -stage.along("uy", [(15.01, 0), (39, 0)], count=200)[1] * 100 / 12
        yield note(
            f"anchored wall, {name}: wall's movement, % of the depth",
            -stage.summary()["beams"]["wall"]["min_ux"] * 100 / 12,
            "usually 0.2",
        )
        yield note(
            f"anchored wall, {name}: greatest settlement, % of the depth",
            behind.max(),
            "usually 0.15 (Clough & O'Rourke)",
        )
        least = f"anchored wall, {name}: least settlement within two depths, %"
        yield note(least, behind.min()) if model is coulomb else at_least(least, 0, behind.min())


def spiles() -> Iterator[Row]:
    """Bang's tunnel with no lining, at equal release. Hardening Soil has the same hyperbola, Eur and strength."""
    soil = spiling.SHARED | spiling.SOILS["soil 1"]
    same = dict(
        unit_weight=130, cohesion=soil["cohesion"], friction=33, exponent=0.6, failure_ratio=0.7, poisson=0.3, k0=3 / 7
    )
    moduli = dict(e50=f"{0.65 * 200 * 101.325} kPa", eur=f"{330 * 101.325} kPa", reference_pressure="101.325 kPa")
    soils = {
        "the hyperbola": soil,
        "bounded": soil | dict(bounded=True),
        "Hardening Soil": same | moduli | dict(model="hardening_soil"),
    }
    for name, material in soils.items():
        for release in (0.5, 0.7, 1.0):
            changes = {"materials.soil 1": material, "tunnel.relax": release if release < 1 else None}
            changes |= {"tunnel.lining": None} if release == 1 else {}
            stages = [
                spiling.MODEL.replace(changes | more).solve(progress=False).stage("excavate")
                for more in ({"tunnel.spiles": None}, {})
            ]
            bare, spiled = (
                12 * float(stage.at("uy", (0, -40))) if stage.status == "converged" else None for stage in stages
            )
            for case, crown, stage in zip(("bare", "spiles only"), (bare, spiled), stages, strict=True):
                yield note(
                    f"Bang, {name}, {release:.0%} released: crown in inches, {case}",
                    crown,
                    "" if crown else stage.status,
                )
