"""Seeded, plausible models: layered ground with water, and a slope, a cut, a fill or a tunnel."""

from __future__ import annotations

from typing import Any

import numpy as np

Tables = dict[str, Any]
FIRST_WET = 500  # from this seed on, the models have seepage, undrained ground and consolidation in turn


def soil(rng: np.random.Generator) -> Tables:
    common = dict(unit_weight=rng.uniform(17, 22), poisson=rng.uniform(0.2, 0.38))
    kind = rng.choice(["drained", "undrained", "sand", "hyperbolic", "rock"], p=[0.5, 0.17, 0.13, 0.12, 0.08])
    if kind == "hyperbolic":
        number = rng.uniform(150, 600)
        stiffness = dict(modulus_number=number, unloading_number=2 * number, exponent=0.5, failure_ratio=0.8)
        return common | stiffness | dict(model="duncan_wong", cohesion=rng.uniform(5, 30), friction=rng.uniform(26, 38))
    if kind == "rock":
        return common | dict(model="hoek_brown", young=5e5, ucs=rng.uniform(3e3, 2e4), gsi=rng.uniform(20, 50), mi=10)
    cohesion, friction = {"drained": ((5, 35), (20, 34)), "undrained": ((30, 110), (0, 0)), "sand": ((0, 3), (32, 40))}[
        kind
    ]
    strength = dict(
        cohesion=rng.uniform(*cohesion), friction=rng.uniform(*friction), tension=0 if rng.random() < 0.3 else None
    )
    return common | strength | dict(model="mohr_coulomb", young=10 ** rng.uniform(4.2, 5.3), k0=rng.uniform(0.55, 0.9))


def box(left: float, bottom: float, right: float, top: float) -> list[list[float]]:
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def random_model(seed: int) -> Tables:
    """The original surface is at y = 0, from x = 0 to 60."""
    rng = np.random.default_rng(seed)
    tops = [0, *-np.cumsum(rng.uniform(2.5, 7, rng.integers(0, 3)))]
    model: Tables = dict(
        title=f"seed {seed}",
        materials={f"soil {i}": soil(rng) for i in range(len(tops))},
        regions={f"layer {i}": dict(material=f"soil {i}", polygon=box(0, -24, 60, top)) for i, top in enumerate(tops)},
        mesh=dict(element=str(rng.choice(["q8", "t6", "q4"], p=[0.6, 0.25, 0.15])), size=2.4),
        loads=dict(surcharge=dict(line=[[33, 0], [42, 0]], pressure=rng.uniform(5, 40))),
        points=dict(probe=[37, -1]),
    )
    for i in range(len(tops) - 1):  # a region that works are cut from must not be hidden by them
        model["regions"][f"layer {i}"]["polygon"] = box(0, tops[i + 1], 60, tops[i])
    if rng.random() < 0.5:
        level = -rng.uniform(1, 12)
        model["water"] = dict(table=[[0, level], [60, level + rng.choice([0, 0.9])]])
    stages = (cut, fill, tunnel)[rng.choice(3, p=[0.55, 0.2, 0.25])](rng, model)
    start = dict(name="in situ", initial=str(rng.choice(["k0", "gravity"], p=[0.75, 0.25])))
    safety = dict(name="safety", safety=True, kh=-rng.choice([0, 0.1], p=[0.75, 0.25]))
    model["stages"] = [start, *stages, dict(name="load", add=["surcharge"]), safety]
    if seed >= FIRST_WET:
        WATERS[seed % len(WATERS)](rng, model)
    return model


def _wet(rng: np.random.Generator, model: Tables, least: float, most: float) -> None:
    """A table, saturated weights, and permeabilities between two powers of ten."""
    level = -rng.uniform(0.5, 6)
    model["water"] = dict(table=[[0, level], [60, level]])
    for material in model["materials"].values():
        across = 10 ** rng.uniform(least, most)
        layered = dict(x=f"{across * rng.uniform(1, 10):.2g} m/s", y=f"{across:.2g} m/s")
        material["permeability"] = layered if rng.random() < 0.5 else layered["y"]
        material["saturated_unit_weight"] = material["unit_weight"] + rng.uniform(0, 2)


def seeping(rng: np.random.Generator, model: Tables) -> None:
    _wet(rng, model, -8, -4)
    model["water"]["table"][0][1] -= rng.uniform(1, 10)
    model["water"] |= dict(flow="steady", sides=dict(left="open", right="open"))


def undrained(rng: np.random.Generator, model: Tables) -> None:
    _wet(rng, model, -10, -7)
    for name, material in model["materials"].items():
        if name == "soil 0" or (name != "fill" and rng.random() < 0.7):
            material["drainage"] = "undrained"


def consolidating(rng: np.random.Generator, model: Tables) -> None:
    undrained(rng, model)
    for stage in model["stages"][1:-1]:
        stage["duration"] = f"{10 ** rng.uniform(0, 2.3):.2g} days"
    model["stages"][-2]["consolidate"] = bool(rng.random() < 0.5)


WATERS = (seeping, undrained, consolidating)


def cut(rng: np.random.Generator, model: Tables) -> list[Tables]:
    """In two steps, nailed or not."""
    depth, nailed = rng.uniform(3, 9), rng.random() < 0.5
    batter = rng.uniform(0.1, 0.8) if nailed else rng.uniform(0.8, 2.2)
    stages = []
    for step in range(2):
        top, bottom, middle = (-depth * share / 2 for share in (step, step + 1, step + 0.5))
        outline = [[0, bottom], [30 + batter * bottom, bottom], [30 + batter * top, top], [0, top]]
        model["regions"][f"cut {step}"] = dict(material="soil 0", polygon=outline, size=1.5)
        stages.append(dict(name=f"dig {step}", remove=[f"cut {step}"], add=[f"nail {step}"] * nailed))
        if nailed:
            line = [[30 + batter * middle, middle], [30 + batter * middle + depth, middle - 0.25 * depth]]
            nail = dict(line=line, young=2e8, area=6e-4, capacity=250, spacing=1.2, head="ground")
            model.setdefault("cables", {})[f"nail {step}"] = nail | dict(bond=dict(strength=rng.uniform(20, 60)))
    return stages


def fill(rng: np.random.Generator, model: Tables) -> list[Tables]:
    height, batter = rng.uniform(2, 6), rng.uniform(1.5, 2)
    model["materials"]["fill"] = soil(rng)
    for step in range(2):
        low, high = height * step / 2, height * (step + 1) / 2
        outline = [
            [3 + batter * low, low],
            [31 - batter * low, low],
            [31 - batter * high, high],
            [3 + batter * high, high],
        ]
        model["regions"][f"lift {step}"] = dict(material="fill", polygon=outline, size=1.5)
    return [dict(name=f"place {step}", add=[f"lift {step}"]) for step in range(2)]


def tunnel(rng: np.random.Generator, model: Tables) -> list[Tables]:
    circle = dict(centre=[rng.uniform(24, 36), -rng.uniform(8, 15)], radius=rng.uniform(2, 4))
    model["regions"]["bore"] = dict(material="soil 0", circle=circle)
    model["beams"] = dict(lining=dict(around="bore", axial_stiffness=5e6, bending_stiffness=2.6e4, moment_capacity=300))
    return [dict(name="bore", remove=["bore"], relax=rng.uniform(0.1, 0.4)), dict(name="line", add=["lining"])]
