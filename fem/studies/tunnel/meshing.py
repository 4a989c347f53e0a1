"""The tunnel study's mesh. Its regions are named for their zone and layer, as in "ring 2" or "second opening 1"."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fem.model.checks.size_limits import require_affordable
from fem.model.definition import Definition
from fem.model.snap.rounding import joining_distance
from fem.studies.study import in_element
from fem.studies.tunnel.parameters import TunnelParameters
from materials.base.units import SYSTEMS
from meshes.generate.input import Area, Circle, Spot
from meshes.generate.tunnel import around_opening
from meshes.mesh import Mesh

CELLS_PER_DIAMETER = 20
ORDINALS = ("", "second ")
TROUGH, OVER_TUNNEL = 1.5, 8  # in a whole model, the surface out to so many depths has cells of this share of one


def is_whole(tunnel: TunnelParameters, model: Definition) -> bool:
    """Whether the two sides differ, so that half will not do."""
    return bool(tunnel.twin_spacing) or any(each.acts for each in (tunnel.buildings | model.buildings).values())


def circles_of(tunnel: TunnelParameters) -> list[Circle]:
    return [((x, -tunnel.depth), radius) for x in tunnel.centres for radius in sorted({tunnel.radius, tunnel.reach})]


def tunnel_mesh(tunnel: TunnelParameters, model: Definition) -> Mesh:
    soils = [model.materials[name] for name in (tunnel.soil, *(layer.soil for layer in tunnel.layers))]
    flows = tunnel.volume_loss or any(soil.law(SYSTEMS[model.units]).hardening for soil in soils)
    element = model.mesh.element or ("q8" if model.safety or flows or is_whole(tunnel, model) else "q4")
    size = model.mesh.size or tunnel.diameter / CELLS_PER_DIAMETER * (1 if element == "q4" else 1.5)
    require_affordable(3 * tunnel.diameter**2, size, element)  # graded, it has about this area at the wall's size
    heights = {y for _, y in model.water.table} if model.water else set()
    rounding = joining_distance(SYSTEMS[model.units], tunnel.width)
    inside = [y for y in heights if len(heights) == 1 and -tunnel.depth - tunnel.base < y < 0]
    levels = tunnel.levels + [y for y in inside if all(abs(y - level) > rounding for level in [0, *tunnel.levels])]
    if is_whole(tunnel, model):
        mesh = _whole(tunnel, model, element, size, levels)
    else:
        ring = tunnel.reach if tunnel.spiles else None
        mesh = around_opening(tunnel.radius, tunnel.depth, tunnel.width, tunnel.base, ring, size, levels)
    zones = np.array([mesh.regions.index("ground" if name == "surface" else name) for name in mesh.regions])
    layer = (mesh.centroids[:, 1:] < tunnel.levels).sum(axis=1)
    pairs, region = np.unique(np.column_stack([zones[mesh.cell_region], layer]), axis=0, return_inverse=True)
    blocks = tuple(
        replace(block, region=region.ravel()[span]) for block, span in zip(mesh.blocks, mesh.spans, strict=True)
    )
    mesh = replace(mesh, blocks=blocks, regions=tuple(f"{mesh.regions[zone]} {layer + 1}" for zone, layer in pairs))
    return mesh if is_whole(tunnel, model) else in_element(mesh, element, circles_of(tunnel))


def _whole(tunnel: TunnelParameters, model: Definition, element: str, size: float, levels: list[float]) -> Mesh:
    from meshes.generate.mesher import generate

    width, depth, bottom = tunnel.width, tunnel.depth, -tunnel.depth - tunnel.base
    usual = size / (1.5 * tunnel.diameter / CELLS_PER_DIAMETER) * depth / OVER_TUNNEL
    near, foot = min(TROUGH * depth + tunnel.centres[-1], 0.8 * width), (tunnel.reach - depth) / 2
    foot = min(levels, key=lambda y: abs(y - foot)) if any(abs(y - foot) < -foot / 2 for y in levels) else foot
    areas = [
        Area("ground", [[-width, bottom], [width, bottom], [width, 0], [-width, 0]]),
        Area("surface", [[-near, foot], [near, foot], [near, 0], [-near, 0]], size=usual),
    ]
    for ordinal, x in zip(ORDINALS, tunnel.centres, strict=False):
        if tunnel.spiles:
            areas.append(Area(f"{ordinal}ring", circle=((x, -depth), tunnel.reach), size=2 * size))
        areas.append(Area(f"{ordinal}opening", circle=((x, -depth), tunnel.radius), size=1.3 * size))
    ends = [x for each in (tunnel.buildings | model.buildings).values() if each.acts for x in (each.start, each.end)]
    guides = [[[-width, y], [width, y]] for y in levels]
    return generate(areas, element=element, size=3 * usual, points=[Spot((x, 0)) for x in ends], guides=guides)
