"""The groundwater cases, in metres, kilonewtons and days unless they say otherwise. Water weighs 10."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from benchmarks.random_models import Tables, box

LOAD, POISSON, CONFINED, CONSOLIDATION = 100.0, 0.25, 12_000.0, 1.2  # the last is cv
SOIL = dict(model="elastic", unit_weight=20, young=1e4, poisson=POISSON, permeability="1 m/day")
CLAY = SOIL | dict(unit_weight=0, drainage="undrained", permeability="0.001 m/day")
COHESION, FRICTION = 5.0, 25.0
STRONG = CLAY | dict(model="mohr_coulomb", cohesion=COHESION, friction=FRICTION)
OPEN, CLOSED = dict(left="open", right="open"), dict(left="closed", right="closed")


def _ground(material: Tables, outline: Any, **tables: Any) -> Tables:
    return dict(materials=dict(soil=material), regions=dict(ground=dict(material="soil", polygon=outline))) | tables


def _flow(table: Any, sides: Tables) -> Tables:
    return dict(table=table, flow="steady", sides=sides, unit_weight=10)


def sheet_pile(depth: float) -> Tables:
    wall = dict(line=[[0, 0], [0, -depth]], axial_stiffness=2e6, bending_stiffness=5e4)
    water = _flow([[-50, 4], [0, 4], [0, 0], [50, 0]], CLOSED)
    return _ground(SOIL, box(-50, -10, 50, 0), beams=dict(pile=wall), water=water)


def rectangular_dam() -> Tables:
    return _ground(SOIL, box(0, 0, 10, 10), water=_flow([[0, 10], [10, 2]], OPEN))


def cored_dam(contrast: float) -> Tables:
    tables = _ground(SOIL, box(0, 0, 30, 10), water=_flow([[0, 10], [30, 0]], OPEN))
    tables["materials"]["core"] = SOIL | dict(permeability=f"{1 / contrast} m/day")
    tables["regions"]["core"] = dict(material="core", polygon=box(0, 0, 7.5, 10))
    return tables


def kozeny() -> Tables:
    face = [[25 - y * y / 100, y] for y in range(11)]
    boundaries = dict(pool=dict(line=face, head=10), drain=dict(line=[[-5, 0], [0, 0]], drain=True))
    return _ground(SOIL, [[-5, 0], *face, [-5, 10]], water=_flow([], CLOSED), water_boundaries=boundaries)


def upward_flow(rise: float) -> Tables:
    return dict(
        materials=dict(sand=SOIL, silt=SOIL | dict(unit_weight=18, permeability="0.1 m/day")),
        regions=dict(
            sand=dict(material="sand", polygon=box(0, 0, 4, 7)), silt=dict(material="silt", polygon=box(0, 7, 4, 10))
        ),
        water=_flow([[0, 10], [4, 10]], CLOSED),
        water_boundaries=dict(aquifer=dict(line=[[0, 0], [4, 0]], head=10 + rise)),
        points=dict(top=[2, 10], contact=[2, 7]),
        stages=[dict(name="in situ", initial="k0"), dict(name="raised", add=["aquifer"])],
    )


def well(inner: float, outer: float, confined: bool) -> Tables:
    boundaries = dict(well=dict(line=[[0.5, 0], [0.5, 10]], head=inner), far=dict(line=[[50, 0], [50, 10]], head=outer))
    if confined:
        boundaries["roof"] = dict(line=[[0.5, 10], [50, 10]], closed=True)
    return _ground(
        SOIL, box(0.5, 0, 50, 10), analysis="axisymmetric", water=_flow([], CLOSED), water_boundaries=boundaries
    )


def _waits(days: Sequence[float]) -> list[Tables]:
    """The load at once, a stage up to each time, and the end."""
    waits = [dict(name=f"{end:g} days", duration=f"{end - start} days") for start, end in pairwise([0, *days])]
    return [dict(name="load"), *waits, dict(name="end", consolidate=True)]


def terzaghi(days: Sequence[float], ramp: float = 0.0) -> Tables:
    """A ramp is split at each of the times, and one of them must be its end."""
    top, stages = [[0, 10], [4, 10]], _waits(days)
    loads = {"load": dict(line=top, pressure=LOAD)}
    if ramp:
        spans = [(start, end) for start, end in pairwise([0, *days]) if end < 1.001 * ramp]
        loads = {f"to {end:g}": dict(line=top, pressure=LOAD * (end - start) / ramp) for start, end in spans}
        for stage, name in zip(stages[1:], loads, strict=False):
            stage["add"] = [name]
    return _ground(
        CLAY, box(0, 0, 4, 10), water=dict(unit_weight=10), loads=loads, points=dict(top=[0, 10]), stages=stages
    )


ROLLERS = dict(base=dict(line=[[0, 0], [1, 0]], fix="y"), axis=dict(line=[[0, 0], [0, 1]], fix="x"))


def mandel(days: Sequence[float]) -> Tables:
    """The plate is stiff in bending only, so it is rigid and smooth."""
    plate = dict(line=[[0, 1], [1, 1]], axial_stiffness=1e-3, bending_stiffness=1e9)
    tables = dict(beams=dict(plate=plate), loads=dict(load=dict(beam="plate", pressure=LOAD)), supports=ROLLERS)
    water = dict(unit_weight=10, sides=dict(right="open"))
    return _ground(CLAY, box(0, 0, 1, 1), water=water, points=dict(centre=[0, 0]), stages=_waits(days), **tables)


def cryer(days: Sequence[float], arc: Sequence[Sequence[float]]) -> Tables:
    tables = dict(loads=dict(load=dict(line=arc, pressure=LOAD)), supports=ROLLERS, water=dict(unit_weight=10))
    return _ground(
        CLAY, [[0, 0], *arc], analysis="axisymmetric", points=dict(centre=[0, 0]), stages=_waits(days), **tables
    )


def strip(days: Sequence[float]) -> Tables:
    lines = dict(base=([[0, 0], [10, 0]], "y"), left=([[0, 0], [0, 5]], "x"), right=([[10, 0], [10, 5]], "x"))
    supports = {name: dict(line=line, fix=fix) for name, (line, fix) in lines.items()}
    tables = dict(supports=supports, loads=dict(load=dict(line=[[0, 5], [1, 5]], pressure=LOAD)), stages=_waits(days))
    return _ground(CLAY, box(0, 0, 10, 5), water=dict(unit_weight=10), points=dict(top=[0, 5]), **tables)


ISOTROPIC = dict(name="in situ", initial="uniform", stress=dict(x=-LOAD, y=-LOAD, z=-LOAD))


def sample(analysis: str, squeeze: float) -> Tables:
    top = [[0, 1], [1, 1]]
    loads = dict(cell=dict(line=[*top, [1, 0]], pressure=LOAD), ram=dict(line=top, move=dict(y=-squeeze)))
    tables = dict(supports=ROLLERS, loads=loads, points=dict(middle=[0.5, 0.5]), mesh=dict(size=1))
    return _ground(
        STRONG, box(0, 0, 1, 1), analysis=analysis, stages=[ISOTROPIC, dict(name="shear", add=["ram"])], **tables
    )


def footing() -> Tables:
    loads = dict(surcharge=dict(line=[[0, 5], [10, 5]], pressure=LOAD), strip=dict(line=[[0, 5], [1, 5]], pressure=1))
    stages = [ISOTROPIC, dict(name="collapse", add=["strip"], safety=dict(load="strip"))]
    return _ground(STRONG, box(0, 0, 10, 5), loads=loads, stages=stages)


def _in_feet(outline: Any, water: Tables, **soil: float) -> Tables:
    material = dict(model="mohr_coulomb", young=1e6, poisson=0.3, permeability="1 ft/day") | soil
    stages = [dict(name="flow", initial="gravity"), dict(name="safety", safety=True)]
    return _ground(material, outline, units="US", water=dict(flow="steady", unit_weight=62.4) | water, stages=stages)


def seeping_slope() -> Tables:
    outline = [[0, 0], [440, 0], [440, 80], [200, 80], [120, 40], [0, 40]]
    water = dict(table=[[0, 40], [120, 40], [440, 75]], sides=OPEN)
    return _in_feet(outline, water, unit_weight=125, cohesion=200, friction=20)


def seeping_dam() -> Tables:
    outline = [[0, 0], [255, 0], [135, 48], [120, 48], [100, 40]]
    water = dict(table=[[0, 40], [100, 40], [200, 0]], sides=CLOSED)
    return _in_feet(outline, water, unit_weight=100, cohesion=100, friction=30)
