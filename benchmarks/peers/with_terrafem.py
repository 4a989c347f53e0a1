"""The problems in terrafem, with its default settings except for the slope's one mesh and the blocks' tolerance."""

from typing import Any

import numpy as np

import fem
from benchmarks.peers import problems as given
from benchmarks.peers import staged_dig as cut
from benchmarks.peers.problems import Answer
from benchmarks.tables import model_of

ELASTIC = dict(model="elastic", unit_weight=0, young=given.YOUNG, poisson=given.POISSON)
COULOMB = ELASTIC | dict(model="mohr_coulomb")


def slope(size: float) -> Answer:
    soil = COULOMB | dict(unit_weight=given.UNIT_WEIGHT, cohesion=given.COHESION, friction=given.FRICTION)
    results = model_of(
        materials=dict(soil=soil),
        regions=dict(slope=dict(material="soil", polygon=given.OUTLINE)),
        mesh=dict(element="t6", size=size),
        safety=dict(adapt=False),  # the peer has one mesh too
    ).solve(progress=False)
    return Answer(results.stage().factor_of_safety, 2 * len(results.mesh.nodes))


def _grid(across: int, down: int, depth: float = given.DEPTH) -> fem.Mesh:
    x, y = np.meshgrid(np.linspace(0, given.WIDTH, across + 1), np.linspace(0, depth, down + 1))
    corners = np.arange(x.size).reshape(x.shape)[:-1, :-1].reshape(-1, 1) + np.array([0, 1, across + 2, across + 1])
    cells = fem.Cells("q4", corners, np.zeros(len(corners), dtype=np.int64))
    return fem.Mesh(np.column_stack([x.ravel(), y.ravel()]), (cells,), ("ground",))


def _block(across: int, soil: dict[str, Any], steps: int) -> Answer:
    """Each step is a stage, because only the end of a stage is sure to meet the tolerance that the peer is given."""
    part = dict(line=[(0, given.DEPTH), (given.HALF_WIDTH, given.DEPTH)], pressure=given.PRESSURE / steps)
    loads = {f"step {number}": part for number in range(1, steps + 1)}
    results = model_of(
        materials=dict(soil=soil),
        regions=dict(ground=dict(material="soil")),
        mesh=dict(data=_grid(across, across // 2)),
        loads=loads,
        stages=[dict(name=name, add=[name], steps=1) for name in loads],
        solver=dict(tolerance=given.TOLERANCE),
    ).solve(progress=False)
    if not results.converged:
        raise RuntimeError("the block did not carry its load")
    return Answer(-float(results.stage().at("uy", (0, given.DEPTH))), 2 * len(results.mesh.nodes))


def elastic_block(across: int) -> Answer:
    return _block(across, ELASTIC, 1)


def plastic_block(across: int) -> Answer:
    clay = COULOMB | dict(cohesion=given.STRENGTH, friction=0, poisson=given.UNDRAINED_POISSON)
    return _block(across, clay, given.STEPS)


def dam(across: int) -> Answer:
    """The flow has a node at the middle of each cell and of each side. The stresses are solved too."""
    water = dict(table=[(0, given.UPSTREAM), (given.SIDE, given.DOWNSTREAM)], sides=dict(left="open", right="open"))
    results = model_of(
        materials=dict(soil=ELASTIC | dict(unit_weight=given.UNIT_WEIGHT, permeability="1 m/day")),
        regions=dict(ground=dict(material="soil")),
        mesh=dict(data=_grid(across // 2, across // 2, given.SIDE), element="q8"),
        water=water | dict(flow="steady"),
    ).solve(progress=False)
    return Answer(results.stage().summary()["seepage"]["outflow"], (across + 1) ** 2)


def consolidation(across: int) -> Answer:
    clay = dict(young=given.CLAY_YOUNG, poisson=given.CLAY_POISSON, permeability=f"{given.PERMEABILITY} m/day")
    right, top = given.WIDTH, given.DEPTH
    lines = dict(
        base=([(0, 0), (right, 0)], "y"), left=([(0, 0), (0, top)], "x"), right=([(right, 0), (right, top)], "x")
    )
    results = model_of(
        materials=dict(soil=ELASTIC | clay | dict(drainage="undrained")),
        regions=dict(ground=dict(material="soil")),
        mesh=dict(data=_grid(across, given.ROWS), element="q8"),
        water=dict(unit_weight=given.WATER),
        supports={name: dict(line=line, fix=fix) for name, (line, fix) in lines.items()},
        loads=dict(strip=dict(line=[(0, top), (given.HALF_WIDTH, top)], pressure=given.SUDDEN)),
        stages=[dict(name="load"), dict(name="wait", duration=f"{given.DAYS} days", steps=given.TIME_STEPS)],
        solver=dict(tolerance=given.TOLERANCE),
    ).solve(progress=False)
    return Answer(-float(results.stage().at("uy", (0, top))), 2 * len(results.mesh.nodes))


def staged_dig(steps: int) -> Answer:
    """The movement of the wall's top. With no `steps`, they are automatic."""
    nodes, cells, region = cut.mesh()
    at_rest = dict(unit_weight=cut.UNIT_WEIGHT, k0=cut.K0)
    sand = dict(young=cut.YOUNG, poisson=cut.POISSON, cohesion=cut.COHESION, friction=cut.FRICTION, dilation=0)
    concrete = dict(young=cut.WALL_YOUNG, poisson=cut.WALL_POISSON)
    lifts = [dict(name=name, remove=[name], steps=steps or None) for name in cut.REGIONS[cut.FIRST_LIFT :]]
    results = model_of(
        materials=dict(sand=COULOMB | at_rest | sand, concrete=ELASTIC | at_rest | concrete),
        regions={name: dict(material="concrete" if name == "wall" else "sand") for name in cut.REGIONS},
        mesh=dict(data=fem.Mesh(nodes, (fem.Cells("t6", cells, region),), cut.REGIONS)),
        stages=[dict(name="start", initial="k0"), *lifts],
        solver=dict(tolerance=given.TOLERANCE),
    ).solve(progress=False)
    if not results.converged:
        raise RuntimeError("the cut did not stand")
    return Answer(-float(results.stage().at("ux", cut.TOP_OF_WALL)), 2 * len(nodes))
