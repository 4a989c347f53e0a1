"""The slope and the dam in xslope. The slope is without the extra solve that it makes only to draw the mechanism.

Its default driver is its fastest here: on the coarse mesh its Newton driver, its ramp and `accelerate` take longer.
"""

import numpy as np
from xslope.fem import build_fem_data, solve_ssrm
from xslope.mesh import build_mesh_from_polygons
from xslope.seep import build_seep_data, run_seepage_analysis

from benchmarks.peers import problems as given
from benchmarks.peers.problems import Answer


def slope(size: float) -> Answer:
    mesh = build_mesh_from_polygons([dict(coords=list(given.OUTLINE), mat_id=0)], size, "tri6")
    strength = dict(option="mc", c=given.COHESION, phi=given.FRICTION)
    soil = dict(name="soil", gamma=given.UNIT_WEIGHT, E=given.YOUNG, nu=given.POISSON, u="none") | strength
    data = build_fem_data(dict(materials=[soil], gamma_water=9.81), mesh)
    found = solve_ssrm(data, capture_failure_state=False)
    return Answer(float(found["FS"]), 2 * len(mesh["nodes"]))


def dam(across: int) -> Answer:
    """Its unsaturated parameters are at their defaults."""
    side, stride = given.SIDE, across + 1
    nodes = np.stack(np.meshgrid(*[np.linspace(0, side, stride)] * 2), axis=-1).reshape(-1, 2)
    firsts = np.arange(stride**2).reshape(stride, stride)[:-1, :-1].reshape(-1, 1, 1)
    elements = np.zeros((2 * across**2, 9), dtype=int)
    elements[:, :3] = (firsts + np.array([[0, 1, stride + 1], [0, stride + 1, stride]])).reshape(-1, 3)
    kinds = dict(element_types=np.full(len(elements), 3), element_materials=np.ones(len(elements), dtype=int))
    pools = [
        dict(head=level, coords=[(x, 0), (x, level)]) for x, level in ((0, given.UPSTREAM), (side, given.DOWNSTREAM))
    ]
    conditions = dict(specified_heads=pools, exit_face=[(side, given.DOWNSTREAM), (side, side)])
    model = dict(
        materials=[dict(name="soil", k1=1, k2=1, kr0=0.001, h0=-1)], seepage_bc=conditions, gamma_water=given.WATER
    )
    found = run_seepage_analysis(
        build_seep_data(dict(nodes=nodes, elements=elements) | kinds, model, check_inputs=False)
    )
    return Answer(float(found["flowrate"]), len(nodes))
