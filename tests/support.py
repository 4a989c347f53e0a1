"""Small models that many tests share."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import get_args

import numpy as np

import fem
from materials.base.units import SYSTEMS
from materials.kernels.spectral import WORK_ROWS
from materials.kernels.tensors import elastic_tangents
from materials.law import Points, update_plane_stress, update_points
from materials.reduction import FULL_STRENGTH
from meshes.generate.grid import grid
from meshes.modify.order import to_quadratic, to_triangles

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
SHAPES = ("q4", "q8", "t3", "t6")
YOUNG, POISSON = 5e4, 0.3
SHEAR = YOUNG / (2 * (1 + POISSON))
CONSTRAINED = YOUNG * (1 - POISSON) / ((1 + POISSON) * (1 - 2 * POISSON))
ELASTIC = dict(model="elastic", unit_weight=20, young=YOUNG, poisson=POISSON)
WEIGHTLESS = ELASTIC | dict(unit_weight=0)
SAND = dict(
    model="duncan_wong",
    unit_weight=20,
    modulus_number=200,
    unloading_number=330,
    exponent=0.6,
    failure_ratio=0.7,
    cohesion=20,
    friction=33,
    poisson=0.3,
)
HARDENING = dict(model="hardening_soil", unit_weight=20, e50=3e4, exponent=0.5, cohesion=0, friction=35, dilation=5)
# M = 1.2, lambda = 0.2, kappa = 0.04 and v = 2
INDICES = dict(compression_index=0.2 * np.log(10), swelling_index=0.04 * np.log(10), void_ratio=1)
CAM_CLAY = dict(model="cam_clay", unit_weight=16, friction=30, poisson=0.3, **INDICES)


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def grid_mesh(xs, ys, shape="q4", jitter=0.0, **boxes):
    """A grid whose region is "ground", except in the named boxes (x0, y0, x1, y1)."""
    mesh = grid(np.asarray(xs, dtype=float), np.asarray(ys, dtype=float))
    region = np.zeros(mesh.cell_count, dtype=int)
    for index, corners in enumerate(boxes.values(), start=1):
        region[((mesh.centroids > corners[:2]) & (mesh.centroids < corners[2:])).all(axis=1)] = index
    inner = ((mesh.nodes > mesh.nodes.min(axis=0)) & (mesh.nodes < mesh.nodes.max(axis=0))).all(axis=1)
    nodes = mesh.nodes + jitter * inner[:, None] * np.random.default_rng(1).uniform(-1, 1, mesh.nodes.shape)
    mesh = fem.Mesh(nodes, (replace(mesh.blocks[0], region=region),), ("ground", *boxes))
    mesh = to_triangles(mesh) if shape[0] == "t" else mesh
    return to_quadratic(mesh) if shape in ("q8", "t6") else mesh


def on_mesh(mesh, material=ELASTIC, **tables):
    """A model with every region in one material, "soil", unless `tables` says otherwise."""
    regions = {name: dict(material="soil") for name in mesh.regions} | tables.pop("regions", {})
    materials = dict(soil=material) | tables.pop("materials", {})
    return fem.Model(materials=materials, regions=regions, mesh=dict(data=mesh), **tables)


def block(material=ELASTIC, shape="q4", boxes=None, jitter=0.0, **tables):
    """Ground 10 wide and 10 high, in cells of 1."""
    return on_mesh(grid_mesh(range(11), range(11), shape, jitter, **(boxes or {})), material, **tables)


def last(model):
    return model.solve().summary()["stages"][-1]


TOP, BASE, LEFT, RIGHT = [[0, 10], [10, 10]], [[0, 0], [10, 0]], [[0, 0], [0, 10]], [[10, 0], [10, 10]]
ROLLERS = dict(base=dict(line=BASE, fix=["y"]), left=dict(line=LEFT, fix=["x"]))


def opening(material, shape="q4", stages=None, count=24, outer=60.0, pressure=100, **tables):
    """A quarter of a hole of radius 1 in ground under isotropic stress. A thin ring of cells stands for its core."""
    radii = np.append(0.9, np.geomspace(1, outer, 4 * count + 1))
    mesh = grid_mesh(radii, np.linspace(0, np.pi / 2, count + 1), shape, hole=(0, -1, 1, 2))
    radius, angle = mesh.nodes.T
    rim = mesh.edges.nodes[(radius[mesh.edges.nodes] == radii[-1]).all(axis=1), :2]
    bore = mesh.edges.nodes[(radius[mesh.edges.nodes] == radii[0]).all(axis=1), :2]
    nodes = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    mesh = replace(mesh, nodes=nodes, lines=dict(rim=rim, bore=bore))
    supports = dict(x=dict(line=[[0, 0], [0, outer]], fix=["x"]), y=dict(line=[[0, 0], [outer, 0]], fix=["y"]))
    loads = dict(rim=dict(group="rim", pressure=pressure), bore=dict(group="bore", pressure=pressure))
    stages = [dict(name="in situ", initial="gravity"), *(stages or [dict(name="dig", remove=["hole"])])]
    return on_mesh(mesh, material, supports=supports, loads=loads, stages=stages, points=dict(wall=[1, 0]), **tables)


def coulomb(cohesion, friction, **more):
    return ELASTIC | dict(model="mohr_coulomb", cohesion=cohesion, friction=friction) | more


def at_points(material, strain, before=None, plane_stress=False, reduction=FULL_STRENGTH, size=1.0, tangent=True):
    """Update one point for each row of `strain`, from rest or from an earlier answer."""
    law, (count, width) = material.law(SYSTEMS["SI"], reduction), strain.shape
    moduli = np.tile(material.moduli(SYSTEMS["SI"]), (count, 1))
    site = np.tile([0.0, 0.0, size, size, *np.ravel(box(0, 0, size, size)), 0.0], (1, count, 1))
    stress, state = (before.stress, before.state) if before else (np.zeros(strain.shape), np.zeros(count, law.state))
    for field in [] if before else [name for name in law.state.names if "_band" in name]:
        state[field] = size  # whichever way the band runs
    old = Points(np.zeros(1, dtype=np.int64), moduli[None], site, stress[None], state[None])
    new = old._replace(stress=np.zeros(old.stress.shape), state=np.zeros(old.state.shape, law.state))
    slopes, status = np.full((count, width * tangent, width * tangent), np.nan), np.zeros(count, dtype=np.int8)
    update, work = update_plane_stress if plane_stress else update_points, np.zeros((WORK_ROWS, 6))
    update(law.constants, old, np.array(strain, dtype=float)[None], new, slopes[None], status[None], work)
    if tangent:
        slopes[status == 0] = elastic_tangents(moduli, width, plane_stress)[status == 0]
    return SimpleNamespace(
        stress=new.stress[0], state=new.state[0], moduli=moduli, tangent=slopes, status=status, law=law
    )


ONE_MESH = dict(adapt=False)


def slope(material=None, cells=2.2, safety=ONE_MESH, **tables):
    """Griffiths & Lane's first slope, on a coarse mesh."""
    region = dict(material="soil", polygon=[[0, 0], [32, 0], [12, 10], [0, 10]])
    stages = [dict(name="gravity", initial="gravity"), dict(name="safety", safety=safety)]
    materials = dict(soil=material or coulomb(10, 20)) | tables.pop("materials", {})
    regions = dict(slope=region) | tables.pop("regions", {})
    return fem.Model(materials=materials, regions=regions, **dict(mesh=dict(size=cells), stages=stages) | tables)


def layered(element, sand, **tables):
    """Sand over clay with a K0 of 0.8, on a mesh that a lens of the same clay makes irregular."""
    regions = dict(
        low=dict(material="clay", polygon=box(0, 0, 10, 10)),
        high=dict(material="sand", polygon=box(0, 6, 10, 10)),
        lens=dict(material="clay", polygon=[[2, 1], [7, 2], [3, 5]]),
    )
    materials = dict(clay=ELASTIC | dict(k0=0.8), sand=sand | dict(unit_weight=17))
    return fem.Model(materials=materials, regions=regions, mesh=dict(element=element, size=1.3), **tables)


def python(code, folder, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    return subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)


def types_within(annotation):
    yield annotation
    for argument in get_args(annotation):
        yield from types_within(argument)
