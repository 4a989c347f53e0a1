"""The slope in xslope, without the extra solve that it makes only to draw the mechanism.

Its default driver is its fastest here: on the coarse mesh its Newton driver, its ramp and `accelerate` take longer.
"""

from xslope.fem import build_fem_data, solve_ssrm
from xslope.mesh import build_mesh_from_polygons

from benchmarks.peers import problems as given
from benchmarks.peers.problems import Answer


def slope(size: float) -> Answer:
    mesh = build_mesh_from_polygons([dict(coords=list(given.OUTLINE), mat_id=0)], size, "tri6")
    strength = dict(option="mc", c=given.COHESION, phi=given.FRICTION)
    soil = dict(name="soil", gamma=given.UNIT_WEIGHT, E=given.YOUNG, nu=given.POISSON, u="none") | strength
    data = build_fem_data(dict(materials=[soil], gamma_water=9.81), mesh)
    found = solve_ssrm(data, capture_failure_state=False)
    return Answer(float(found["FS"]), 2 * len(mesh["nodes"]))
