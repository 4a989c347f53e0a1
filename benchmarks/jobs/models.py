"""Whole jobs as an engineer would set them, in kN and m. They are plain tables, so that any version can read them."""

from __future__ import annotations

import math
from typing import Any

from benchmarks import stabilised_wall

Tables = dict[str, Any]

IN_SITU, SAFETY = dict(name="in situ", initial="k0"), dict(name="safety", safety=True)
STEEL_BAR = dict(young="200 GPa", area="491 mm2", capacity=245, spacing=1.5)


def _soil(unit_weight: float, young: str, cohesion: float, friction: float, **more: float) -> Tables:
    strength = dict(cohesion=cohesion, friction=friction)
    return dict(model="mohr_coulomb", unit_weight=unit_weight, young=young, poisson=0.3) | strength | more


def _box(material: str, left: float, right: float, bottom: float, top: float) -> Tables:
    return dict(material=material, polygon=[[left, bottom], [right, bottom], [right, top], [left, top]])


def _beam(line: list[list[float]], axial: float, bending: float, weight: float) -> Tables:
    return dict(line=line, axial_stiffness=axial, bending_stiffness=bending, weight=weight)


def cantilever(length: float = 9) -> Tables:
    """A sheet pile in dry sand, with 4 m dug in front of it."""
    line: list[list[float]] = [[15, 0], [15, -length]]
    return dict(
        materials=dict(sand=_soil(18, "30 MPa", 0, 32, k0=0.47, dilation=2)),
        regions=dict(ground=_box("sand", 0, 40, -18, 0), d1=_box("sand", 0, 15, -2, 0), d2=_box("sand", 0, 15, -4, -2)),
        beams=dict(wall=_beam(line, 3.15e6, 7.2e4, 1.2)),
        interfaces=dict(contact=dict(line=line, friction=21, cohesion=0)),
        points=dict(top=[15, 0]),
        stages=[
            IN_SITU,
            dict(name="wall", add=["wall", "contact"]),
            dict(name="dig 2 m", remove=["d1"], reset=True),
            dict(name="dig 4 m", remove=["d2"]),
            SAFETY,
        ],
    )


def anchored_wall() -> Tables:
    """A diaphragm wall with two rows of anchors, beside a dewatered pit 12 m deep."""

    def pumped_to(level: float) -> Tables:
        return dict(table=[[0, level], [15, level], [15, -3], [80, -3]])

    line: list[list[float]] = [[15, 0], [15, -20]]
    strand = dict(young="195 GPa", spacing=2, head="wall")
    upper = dict(area="700 mm2", capacity=1100, free_length=15, pretension=500, bond=dict(strength=150))
    lower = dict(area="980 mm2", capacity=1500, free_length=11, pretension=750, bond=dict(strength=170))
    return dict(
        materials=dict(
            fill=_soil(18, "15 MPa", 1, 30, k0=0.5),
            sand=_soil(20, "60 MPa", 0, 34, dilation=4, k0=0.44),
            clay=_soil(20, "120 MPa", 15, 27, poisson=0.25, k0=0.7),
        ),
        regions=dict(
            clay=_box("clay", 0, 80, -45, -15),
            sand=_box("sand", 0, 80, -15, -3),
            fill=_box("fill", 0, 80, -3, 0),
            dig1=_box("fill", 0, 15, -3, 0),
            dig2=_box("sand", 0, 15, -7.5, -3),
            dig3=_box("sand", 0, 15, -12, -7.5),
        ),
        water=dict(table=[[0, -3], [80, -3]]),
        beams=dict(wall=_beam(line, 2.4e7, 1.28e6, 4)),
        interfaces=dict(contact=dict(line=line, friction=22, cohesion=0)),
        loads=dict(surcharge=dict(line=[[17, 0], [27, 0]], pressure=10)),
        cables=dict(
            a1=dict(line=[[15, -2.5], [36.75, -12.64]], **strand, **upper),
            a2=dict(line=[[15, -7], [33.13, -15.45]], **strand, **lower),
        ),
        points=dict(top=[15, 0], behind=[21, 0], base=[0, -12]),
        stages=[
            IN_SITU,
            dict(name="wall", add=["wall", "contact", "surcharge"]),
            dict(name="dig 1", remove=["dig1"], reset=True),
            dict(name="anchor 1", add=["a1"]),
            dict(name="dig 2", remove=["dig2"], water=pumped_to(-8)),
            dict(name="anchor 2", add=["a2"]),
            dict(name="dig 3", remove=["dig3"], water=pumped_to(-12.5)),
            SAFETY,
        ],
    )


def geogrid_wall() -> Tables:
    """Ten lifts of cohesionless fill, each with a facing panel and a grid 4.5 m long."""
    grid = dict(young=1e6, area=0.001, capacity=45, tension_only=True)
    bond = dict(strength=0, perimeter=2, friction=28, flat=True)
    regions, beams, cables, stages = dict(found=_box("found", 0, 30, -8, 0)), {}, {}, []
    for lift in range(1, 11):
        bottom, middle, top = (round(0.6 * lift - drop, 1) for drop in (0.6, 0.3, 0))
        regions[f"l{lift}"] = _box("fill", 10, 30, bottom, top)
        beams[f"f{lift}"] = _beam([[10, bottom], [10, top]], 1e6, 500, 4)
        cables[f"g{lift}"] = dict(grid, line=[[10, middle], [14.5, middle]], bond=bond, head=f"f{lift}")
        stages.append(dict(name=f"lift {lift}", add=[f"l{lift}", f"f{lift}", f"g{lift}"]))
    return dict(
        materials=dict(fill=_soil(19, "40 MPa", 0, 34, dilation=4), found=_soil(19, "50 MPa", 10, 30, k0=0.5)),
        regions=regions,
        beams=beams,
        cables=cables,
        loads=dict(q=dict(line=[[11, 6], [30, 6]], pressure=12)),
        points=dict(mid=[10, 3], top=[10, 6]),
        stages=[IN_SITU, *stages, dict(name="traffic", add=["q"]), SAFETY],
    )


def nailed_cut() -> Tables:
    """A cut 9 m deep in six lifts, with a factor of safety before each is nailed and one at the end."""

    def face(lifts: float) -> list[float]:
        return [round(16 - 0.264 * lifts, 3), -1.5 * lifts]

    regions, beams, cables = dict(ground=_box("soil", 0, 45, -20, 0)), {}, {}
    stages: list[Tables] = [IN_SITU, dict(name="traffic", add=["q"])]
    for lift in range(1, 7):
        foot, head, top = face(lift), face(lift - 0.5), face(lift - 1)
        tail = [round(head[0] + 6.76148, 5), round(head[1] - 1.81173, 5)]  # 7 m long, at 15 degrees
        regions[f"d{lift}"] = dict(material="soil", polygon=[[0, foot[1]], foot, top, [0, top[1]]])
        beams[f"s{lift}"] = _beam([foot, top], 3e6, 5600, 3.6)
        cables[f"n{lift}"] = dict(STEEL_BAR, line=[head, tail], bond=dict(strength=45), head=f"s{lift}")
        stages += [
            dict(name=f"dig {lift}", remove=[f"d{lift}"], reset=lift == 1),
            dict(name=f"FS {lift}", safety=True),
            dict(name=f"nail {lift}", add=[f"s{lift}", f"n{lift}"]),
        ]
    return dict(
        materials=dict(soil=_soil(19, "40 MPa", 10, 32, k0=0.47)),
        regions=regions,
        beams=beams,
        cables=cables,
        loads=dict(q=dict(line=[[18, 0], [28, 0]], pressure=10)),
        points=dict(crest=[16, 0]),
        stages=[*stages, dict(name="FS final", safety=True)],
    )


def horseshoe_tunnel() -> Tables:
    """A bolted and sprayed tunnel 10 m wide in marl, dug as a heading and a bench."""

    def on_arch(degrees: float, radius: float = 5) -> list[float]:
        angle = math.radians(degrees)
        return [round(radius * math.cos(angle), 3), round(radius * math.sin(angle) - 15, 3)]

    arch = [on_arch(degrees) for degrees in range(0, 181, 10)]
    right: list[list[float]] = [[1.2, -19.4], [2.4, -19.1], [3.6, -18.5], [4.4, -17.5], [4.85, -16.3], [5, -15]]
    invert = [*([-x, y] for x, y in reversed(right)), [0, -19.5], *right]
    bolt = dict(STEEL_BAR, bond=dict(strength=80), head="arch")
    bolts = {f"bolt {angle}": dict(bolt, line=[on_arch(angle), on_arch(angle, 9)]) for angle in range(10, 180, 20)}
    return dict(
        materials=dict(sand=_soil(19, "40 MPa", 2, 32, k0=0.47), marl=_soil(21, "150 MPa", 50, 28, k0=0.6)),
        regions=dict(
            marl=_box("marl", -60, 60, -40, -5),
            sand=_box("sand", -60, 60, -5, 0),
            heading=dict(material="marl", polygon=arch),
            bench=dict(material="marl", polygon=invert),
        ),
        beams=dict(arch=_beam(arch, 3.75e6, 1.95e4, 6), invert=_beam(invert, 3.75e6, 1.95e4, 6)),
        cables=bolts,
        points=dict(crown=[0, -10], surface=[0, 0]),
        stages=[
            IN_SITU,
            dict(name="heading", remove=["heading"], relax=0.4),
            dict(name="arch", add=["arch", *bolts]),
            dict(name="bench", remove=["bench"], relax=0.4),
            dict(name="invert", add=["invert"]),
            SAFETY,
        ],
    )


def low_bound_wall() -> Tables:
    """The 17 m stabilised wall with its weaker fill: every load case and both factors."""
    return stabilised_wall.LOW_BOUND_TABLES


def without_safety(tables: Tables) -> Tables:
    return tables | dict(stages=[stage for stage in tables["stages"] if not stage.get("safety")])
