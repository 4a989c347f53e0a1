"""The keys of a model as types, so that an editor completes them and a type checker finds a wrong one.

A table that is made before the call needs its type, as in `clay: fem.keys.Material = dict(...)`.
This file is written by `python docs/generate.py`, from the tables in `fem.model` and `materials`.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Literal, Required, TypedDict

from numpy import ndarray

from meshes.mesh import Mesh

Quantity = float | str  # a number in the model's units, or a text with its own, such as "50 MPa"
Numbers = Sequence[Quantity] | ndarray

__all__ = [
    "Beam",
    "Building",
    "Cable",
    "Earthwork",
    "Fill",
    "Ground",
    "Interface",
    "Lining",
    "Load",
    "Material",
    "Meshing",
    "Model",
    "Region",
    "Reinforcement",
    "Safety",
    "Slice",
    "SoilMix",
    "Solver",
    "Springs",
    "Stage",
    "Support",
    "Tunnel",
    "Wall",
    "Water",
    "WaterBoundary",
]


class Model(TypedDict, total=False):
    materials: Required[Mapping[str, Material]]
    """Soils, rocks and other solids, by name."""
    format: Literal[1] | None
    """The version of the model file's format. Default: `1`."""
    title: str | None
    """The heading of the report."""
    units: Literal["SI", "US"] | None
    """The units of bare numbers and of results: m, kN and kPa, or ft, lbf and psf. Default: `"SI"`."""
    analysis: Literal["plane_strain", "generalized_plane_strain", "plane_stress", "axisymmetric"] | None
    """The kind of section. An axisymmetric one turns about x = 0, and has its reactions per radian. Default: plane
    strain, which is generalized if anything couples to z."""
    regions: Mapping[str, Region] | None
    """Areas of ground, by name. Where they overlap, the later one wins."""
    mesh: Meshing | None
    """The size and kind of the elements, or a mesh to import."""
    slice: Slice | None
    """Extrudes the section along z, to a thin model in three dimensions."""
    water: Water | None
    """The groundwater. Default: dry."""
    water_boundaries: Mapping[str, WaterBoundary] | None
    """Drains, heads, cut-offs and inflows, by name."""
    supports: Mapping[str, Support] | None
    """Fixed lines and points, by name. Default: the underside is fixed, and the sides are on rollers."""
    loads: Mapping[str, Load] | None
    """Pressures, forces and imposed displacements, by name."""
    linings: Mapping[str, Lining] | None
    """Membranes, which carry thrust and no moment, by name."""
    reinforcements: Mapping[str, Reinforcement] | None
    """Families of bars that are smeared through regions, by name."""
    cables: Mapping[str, Cable] | None
    """Anchors, nails, straps, geogrids and props, by name."""
    beams: Mapping[str, Beam] | None
    """Walls, slabs and linings that bend, by name."""
    interfaces: Mapping[str, Interface] | None
    """Joints that can slip and open, by name."""
    springs: Mapping[str, Springs] | None
    """Beds of springs on the boundary, by name."""
    buildings: Mapping[str, Building] | None
    """Buildings whose damage is assessed, by name."""
    points: Mapping[str, Numbers] | None
    """Places [x, y] whose results are reported in each stage, by name. Unit: m."""
    stages: Sequence[Stage] | None
    """The construction sequence. Default: one stage of self-weight."""
    safety: bool | Safety | None
    """Adds a safety stage after the last. Give true, or a table."""
    solver: Solver | None
    """Settings of the equilibrium iteration."""
    ground: Ground | None
    """The ground as a surface and layers, in place of drawing each region."""
    digs: Mapping[str, Earthwork] | None
    """Excavations, by name. Each cuts through whatever ground is there."""
    fills: Mapping[str, Fill] | None
    """Fills, by name. Each occupies the space above the existing ground."""
    tunnel: Tunnel | None
    """The tunnel study, which makes its own regions, supports and stages."""
    wall: Wall | None
    """The study of a cement-stabilised wall, which makes its own regions, supports and stages."""
    soil_mix: SoilMix | None
    """The study of a stirrup corner in a soil-mix wall, which makes its own regions, supports and stages."""


class Elastic(TypedDict, total=False):
    model: Required[Literal["elastic"]]
    """Linear isotropic elasticity, with no strength."""
    unit_weight: Required[Quantity]
    """The total unit weight. Unit: kN/m³."""
    young: Required[Quantity]
    """Young's modulus. Unit: kPa."""
    poisson: Required[Quantity]
    """Poisson's ratio."""
    saturated_unit_weight: Quantity | None
    """The total unit weight under the water. Unit: kN/m³. Default: `unit_weight`."""
    k0: Quantity | None
    """The ratio of horizontal to vertical effective stress in a K0 start. Default: nu / (1 - nu), or else what the
    friction and the preconsolidation give."""
    ru: Quantity | None
    """Pore pressure over overburden, in place of that of the water table or the flow."""
    porous: bool | None
    """Whether it has pore water. If not, it is watertight and works in total stress. Default: `true`."""
    drainage: Literal["drained", "undrained"] | None
    """Whether its pore water is trapped until it consolidates. Cemented material cannot be undrained. Default:
    `"drained"`."""
    permeability: Permeability | Quantity | None
    """The hydraulic conductivity, with its unit. Give one value, or a table of two. Unit: m/day."""
    young_gradient: Quantity | None
    """The gain in Young's modulus for each unit of depth under the datum. Unit: kN/m³. Default: 0."""
    datum: Quantity | None
    """The level from which gradients count. Unit: m."""


class Permeability(TypedDict, total=False):
    x: Required[Quantity]
    """The permeability along the first axis. Unit: m/day."""
    y: Required[Quantity]
    """The permeability along the second axis. Unit: m/day."""
    angle: Quantity | None
    """The turn of the first axis, anticlockwise from the model's x. Unit: degrees. Default: 0."""


class DuncanWong(TypedDict, total=False):
    model: Required[Literal["duncan_wong"]]
    """Duncan and Wong's hyperbolic soil."""
    unit_weight: Required[Quantity]
    """The total unit weight. Unit: kN/m³."""
    cohesion: Required[Quantity]
    """The effective cohesion. With no friction, it is the undrained strength. Unit: kPa."""
    friction: Required[Quantity]
    """The effective angle of friction. Unit: degrees."""
    modulus_number: Required[Quantity]
    """K, the initial Young's modulus at a confinement of one atmosphere, in atmospheres."""
    unloading_number: Required[Quantity]
    """Kur, the same in unloading and reloading."""
    exponent: Required[Quantity]
    """n, the power of the confinement with which Young's modulus grows."""
    failure_ratio: Required[Quantity]
    """Rf, the strength over the hyperbola's asymptote."""
    saturated_unit_weight: Quantity | None
    """The total unit weight under the water. Unit: kN/m³. Default: `unit_weight`."""
    k0: Quantity | None
    """The ratio of horizontal to vertical effective stress in a K0 start. Default: nu / (1 - nu), or else what the
    friction and the preconsolidation give."""
    ru: Quantity | None
    """Pore pressure over overburden, in place of that of the water table or the flow."""
    porous: bool | None
    """Whether it has pore water. If not, it is watertight and works in total stress. Default: `true`."""
    drainage: Literal["drained", "undrained"] | None
    """Whether its pore water is trapped until it consolidates. Cemented material cannot be undrained. Default:
    `"drained"`."""
    permeability: Permeability | Quantity | None
    """The hydraulic conductivity, with its unit. Give one value, or a table of two. Unit: m/day."""
    dilation: Quantity | None
    """The angle of dilation at failure. Unit: degrees. Default: 0."""
    tension: Quantity | None
    """The tensile strength, or tension cut-off. Unit: kPa. Default: the apex of the envelope."""
    poisson: Quantity | None
    """Poisson's ratio. Give this, or else `bulk_number` and `bulk_exponent`."""
    bulk_number: Quantity | None
    """Kb, the bulk modulus at a confinement of one atmosphere, in atmospheres."""
    bulk_exponent: Quantity | None
    """m, the power of the confinement with which the bulk modulus grows."""
    minimum_confinement: Quantity | None
    """The least confinement that the moduli are given. Unit: kPa. Default: 0.1 atmospheres."""
    bounded: bool | None
    """Whether the strength, with its `dilation` and `tension`, is enforced. If not, passing it gives a warning.
    Default: `false`."""


class MohrCoulomb(TypedDict, total=False):
    model: Required[Literal["mohr_coulomb"]]
    """Elastic and perfectly plastic Mohr-Coulomb soil, which may also soften."""
    unit_weight: Required[Quantity]
    """The total unit weight. Unit: kN/m³."""
    cohesion: Required[Quantity]
    """The effective cohesion. With no friction, it is the undrained strength. Unit: kPa."""
    friction: Required[Quantity]
    """The effective angle of friction. Unit: degrees."""
    young: Required[Quantity]
    """Young's modulus. Unit: kPa."""
    poisson: Required[Quantity]
    """Poisson's ratio."""
    saturated_unit_weight: Quantity | None
    """The total unit weight under the water. Unit: kN/m³. Default: `unit_weight`."""
    k0: Quantity | None
    """The ratio of horizontal to vertical effective stress in a K0 start. Default: nu / (1 - nu), or else what the
    friction and the preconsolidation give."""
    ru: Quantity | None
    """Pore pressure over overburden, in place of that of the water table or the flow."""
    porous: bool | None
    """Whether it has pore water. If not, it is watertight and works in total stress. Default: `true`."""
    drainage: Literal["drained", "undrained"] | None
    """Whether its pore water is trapped until it consolidates. Cemented material cannot be undrained. Default:
    `"drained"`."""
    permeability: Permeability | Quantity | None
    """The hydraulic conductivity, with its unit. Give one value, or a table of two. Unit: m/day."""
    dilation: Quantity | None
    """The angle of dilation at failure. Unit: degrees. Default: 0."""
    tension: Quantity | None
    """The tensile strength, or tension cut-off. Unit: kPa. Default: the apex of the envelope."""
    young_gradient: Quantity | None
    """The gain in Young's modulus for each unit of depth under the datum. Unit: kN/m³. Default: 0."""
    datum: Quantity | None
    """The level from which gradients count. Unit: m."""
    cohesion_gradient: Quantity | None
    """The gain in cohesion for each unit of depth under the datum. Unit: kN/m³. Default: 0."""
    residual_cohesion: Quantity | None
    """The cohesion that is left after softening. Give it together with `softening_slip`. Unit: kPa. Default: no
    softening."""
    softening_slip: Quantity | None
    """The slip across a shear band over which the cohesion falls to its residual. Unit: m."""
    fracture_energy: Quantity | None
    """The work to open a unit area of crack, which softens the tensile strength. Unit: kN/m. Default: no softening."""


class HoekBrown(TypedDict, total=False):
    model: Required[Literal["hoek_brown"]]
    """A rock mass with the generalized Hoek-Brown strength."""
    unit_weight: Required[Quantity]
    """The total unit weight. Unit: kN/m³."""
    young: Required[Quantity]
    """Young's modulus. Unit: kPa."""
    poisson: Required[Quantity]
    """Poisson's ratio."""
    ucs: Required[Quantity]
    """The uniaxial compressive strength of the intact rock. Unit: kPa."""
    gsi: Required[Quantity]
    """The geological strength index."""
    mi: Required[Quantity]
    """The Hoek-Brown constant of the intact rock."""
    saturated_unit_weight: Quantity | None
    """The total unit weight under the water. Unit: kN/m³. Default: `unit_weight`."""
    k0: Quantity | None
    """The ratio of horizontal to vertical effective stress in a K0 start. Default: nu / (1 - nu), or else what the
    friction and the preconsolidation give."""
    ru: Quantity | None
    """Pore pressure over overburden, in place of that of the water table or the flow."""
    porous: bool | None
    """Whether it has pore water. If not, it is watertight and works in total stress. Default: `true`."""
    drainage: Literal["drained", "undrained"] | None
    """Whether its pore water is trapped until it consolidates. Cemented material cannot be undrained. Default:
    `"drained"`."""
    permeability: Permeability | Quantity | None
    """The hydraulic conductivity, with its unit. Give one value, or a table of two. Unit: m/day."""
    disturbance: Quantity | None
    """D, from 0 for undisturbed rock to 1 for heavily blasted rock. Default: 0."""
    dilation: Quantity | None
    """The angle of dilation. It never exceeds the local friction, so 90 gives associated flow. Unit: degrees. Default:
    0."""


class Cemented(TypedDict, total=False):
    model: Required[Literal["cemented"]]
    """Soil-mix or weak concrete, which cracks and crushes."""
    unit_weight: Required[Quantity]
    """The total unit weight. Unit: kN/m³."""
    compressive_strength: Required[Quantity]
    """fc, the uniaxial compressive strength. Unit: kPa."""
    saturated_unit_weight: Quantity | None
    """The total unit weight under the water. Unit: kN/m³. Default: `unit_weight`."""
    k0: Quantity | None
    """The ratio of horizontal to vertical effective stress in a K0 start. Default: nu / (1 - nu), or else what the
    friction and the preconsolidation give."""
    ru: Quantity | None
    """Pore pressure over overburden, in place of that of the water table or the flow."""
    porous: bool | None
    """Whether it has pore water. If not, it is watertight and works in total stress. Default: `true`."""
    drainage: Literal["drained", "undrained"] | None
    """Whether its pore water is trapped until it consolidates. Cemented material cannot be undrained. Default:
    `"drained"`."""
    permeability: Permeability | Quantity | None
    """The hydraulic conductivity, with its unit. Give one value, or a table of two. Unit: m/day."""
    tensile_strength: Quantity | None
    """The uniaxial tensile strength. Unit: kPa. Default: fc / 10."""
    young: Quantity | None
    """Young's modulus. Unit: kPa. Default: 1000 fc."""
    poisson: Quantity | None
    """Poisson's ratio. Default: 0.135."""
    fracture_energy: Quantity | None
    """The work to open a unit area of crack. Unit: kN/m. Default: 6 fc^(2/3) N/m, with fc in MPa."""
    peak_plastic_strain: Quantity | None
    """The plastic strain at the peak in compression. Default: from fc, and 3.2e-4 at 5 MPa."""
    crushing_movement: Quantity | None
    """The shortening of a crushed band over which its strength falls. Unit: m. Default: 0.5 mm."""
    cracked_strength: Quantity | None
    """The least fraction of fc that cracks leave. Default: 0.8."""
    eccentricity: Quantity | None
    """The eccentricity of the Menetrey-Willam surface. Default: 0.52."""
    cracks: Literal["fixed", "rotating"] | None
    """Whether a crack keeps its direction, or turns with the principal strains. Default: `"rotating"`."""
    shear_factor: Quantity | None
    """A fixed crack's shear stiffness over its normal stiffness. Default: 20."""


class HardeningSoil(TypedDict, total=False):
    model: Required[Literal["hardening_soil"]]
    """Hardening Soil, with the parameters of PLAXIS's Hardening Soil and HS small."""
    unit_weight: Required[Quantity]
    """The total unit weight. Unit: kN/m³."""
    cohesion: Required[Quantity]
    """The effective cohesion. With no friction, it is the undrained strength. Unit: kPa."""
    friction: Required[Quantity]
    """The effective angle of friction. With 0 the soil has no cap, and the same stiffness at every stress. Unit:
    degrees."""
    e50: Required[Quantity]
    """The secant modulus at half the strength, in a drained triaxial test at the reference pressure. Unit: kPa."""
    exponent: Required[Quantity]
    """m. Each modulus grows as (s3 + c cot phi)^m."""
    saturated_unit_weight: Quantity | None
    """The total unit weight under the water. Unit: kN/m³. Default: `unit_weight`."""
    k0: Quantity | None
    """The ratio of horizontal to vertical effective stress in a K0 start. Default: nu / (1 - nu), or else what the
    friction and the preconsolidation give."""
    ru: Quantity | None
    """Pore pressure over overburden, in place of that of the water table or the flow."""
    porous: bool | None
    """Whether it has pore water. If not, it is watertight and works in total stress. Default: `true`."""
    drainage: Literal["drained", "undrained"] | None
    """Whether its pore water is trapped until it consolidates. Cemented material cannot be undrained. Default:
    `"drained"`."""
    permeability: Permeability | Quantity | None
    """The hydraulic conductivity, with its unit. Give one value, or a table of two. Unit: m/day."""
    dilation: Quantity | None
    """The angle of dilation at failure. Unit: degrees. Default: 0."""
    tension: Quantity | None
    """The tensile strength, or tension cut-off. Unit: kPa. Default: 0."""
    ocr: Quantity | None
    """The overconsolidation ratio: the greatest past vertical effective stress over today's. Default: 1."""
    pop: Quantity | None
    """The pre-overburden pressure: the greatest past vertical effective stress minus today's. Give this or `ocr`. Unit:
    kPa."""
    k0_nc: Quantity | None
    """K0 in first loading. Default: 1 - sin(`friction`)."""
    eoed: Quantity | None
    """The tangent modulus in an oedometer, with the reference pressure as its vertical stress. Unit: kPa. Default:
    `e50`."""
    eur: Quantity | None
    """Young's modulus in unloading and reloading, at the reference pressure. Unit: kPa. Default: 3 `e50`."""
    reference_pressure: Quantity | None
    """The stress at which the moduli are given. Unit: kPa. Default: 100 kPa."""
    poisson: Quantity | None
    """Poisson's ratio in unloading. Default: 0.2."""
    failure_ratio: Quantity | None
    """Rf, the strength over the hyperbola's asymptote. Default: 0.9."""
    g0: Quantity | None
    """The shear modulus at very small strain, at the reference pressure. Give it together with `gamma07`. Unit: kPa."""
    gamma07: Quantity | None
    """The shear strain at which the elastic secant shear modulus has fallen to 0.722 `g0`."""


class CamClay(TypedDict, total=False):
    model: Required[Literal["cam_clay"]]
    """Modified Cam-Clay."""
    unit_weight: Required[Quantity]
    """The total unit weight. Unit: kN/m³."""
    friction: Required[Quantity]
    """The angle of friction at the critical state, in triaxial compression. Unit: degrees."""
    compression_index: Required[Quantity]
    """Cc, the fall in void ratio for each tenfold stress in first loading."""
    swelling_index: Required[Quantity]
    """Cs, the same in isotropic unloading. It is about twice the Cs of an oedometer."""
    void_ratio: Required[Quantity]
    """The void ratio at the start."""
    saturated_unit_weight: Quantity | None
    """The total unit weight under the water. Unit: kN/m³. Default: `unit_weight`."""
    k0: Quantity | None
    """The ratio of horizontal to vertical effective stress in a K0 start. Default: nu / (1 - nu), or else what the
    friction and the preconsolidation give."""
    ru: Quantity | None
    """Pore pressure over overburden, in place of that of the water table or the flow."""
    porous: bool | None
    """Whether it has pore water. If not, it is watertight and works in total stress. Default: `true`."""
    drainage: Literal["drained", "undrained"] | None
    """Whether its pore water is trapped until it consolidates. Cemented material cannot be undrained. Default:
    `"drained"`."""
    permeability: Permeability | Quantity | None
    """The hydraulic conductivity, with its unit. Give one value, or a table of two. Unit: m/day."""
    ocr: Quantity | None
    """The overconsolidation ratio: the greatest past vertical effective stress over today's. Default: 1."""
    pop: Quantity | None
    """The pre-overburden pressure: the greatest past vertical effective stress minus today's. Give this or `ocr`. Unit:
    kPa."""
    k0_nc: Quantity | None
    """K0 in first loading. Default: 1 - sin(`friction`)."""
    poisson: Quantity | None
    """Poisson's ratio in unloading. Give this or `shear_modulus`."""
    shear_modulus: Quantity | None
    """A constant shear modulus. Unit: kPa."""


class Region(TypedDict, total=False):
    material: Required[str]
    """The name of its material."""
    z: Quantity | Numbers | None
    """In a slice, the range of z that it covers. One value is a plane. Unit: m. Default: the whole thickness."""
    polygon: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """The corners of its outline. An entry { via = [x, y] } between two corners makes an arc. Unit: m."""
    circle: Circle | None
    """A circular outline, in place of the polygon."""
    dxf: Drawing | None
    """A drawing to take the outline from, in place of the polygon."""
    size: Quantity | None
    """The size of its elements. Unit: m. Default: `mesh.size`."""


class Circle(TypedDict, total=False):
    centre: Required[Numbers]
    """The x and y of its centre. Unit: m."""
    radius: Required[Quantity]
    """Its radius. Unit: m."""


class Drawing(TypedDict, total=False):
    file: Required[str | os.PathLike[str]]
    """The DXF file, from the model file's folder."""
    layer: str | Sequence[str] | None
    """One layer or several. Without `inside`, every shape on them is part of the region. Default: with `inside`, all
    that are switched on."""
    inside: Numbers | None
    """A point, in the model's units. The region is the face round it that the lines enclose. Unit: m."""
    units: Literal["m", "cm", "mm", "ft", "in"] | None
    """The units of the drawing. Default: the header's `$INSUNITS`, or else the model's."""


class Meshing(TypedDict, total=False):
    element: Literal["q4", "q8", "t6"] | None
    """The kind of element: a quadrilateral of 8 or 4 nodes, or a triangle of 6. Default: `"q8"`."""
    size: Quantity | None
    """The side of an element. Unit: m. Default: about 1,000 elements, graded towards slopes, cut faces, toes and the
    ends of loads."""
    file: str | os.PathLike[str] | None
    """A gmsh mesh to import, in format 2.2 or 4.1."""
    data: Mesh | None
    """In Python, a `fem.Mesh` to use."""


class Slice(TypedDict, total=False):
    thickness: Required[Quantity]
    """Its thickness along z. Unit: m."""
    layers: int | None
    """The number of elements along z. Default: 1 if nothing varies; otherwise 3 or more (6 of `q4`), thinnest beside a
    change."""
    ends: Literal["symmetric", "periodic"] | None
    """Symmetric ends are both held along z. Periodic ends move alike. Default: free, unless supports hold them."""


class Water(TypedDict, total=False):
    table: Sequence[Numbers] | ndarray | None
    """Points along the water table, which is level beyond its ends. It may step. An empty list is no water. Unit: m."""
    unit_weight: Quantity | None
    """The unit weight of water. Unit: kN/m³. Default: 9.81 kN/m³."""
    flow: Literal["hydrostatic", "steady"] | None
    """Whether the pressure is hydrostatic under the table, or comes from steady seepage. Default: `"hydrostatic"`."""
    sides: Sides | None
    """Whether water can pass the sides of the model. Steady flow needs it."""
    regions: Mapping[str, Sequence[Numbers] | ndarray] | None
    """A water table of its own for each named region, as in { rock = [[0, 12]], pit = [] }. Not with steady flow. Unit:
    m."""


class Sides(TypedDict, total=False):
    left: Literal["open", "closed"] | None
    """Whether water can pass the left side. The table sets the head on an open side."""
    right: Literal["open", "closed"] | None
    """Whether water can pass the right side."""


class WaterBoundary(TypedDict, total=False):
    line: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """The points of the line that it lies along. An entry { via = [x, y] } between two points makes an arc. Unit: m."""
    group: str | None
    """A physical curve of an imported mesh, in place of the line."""
    around: str | Sequence[str] | None
    """Regions along whose boundary with the others it lies, in place of the line. A beam has them on its left."""
    point: Numbers | None
    """A point at which it acts, in place of a line. Unit: m."""
    head: Quantity | None
    """The level to which the water rises. Above that, the line is a seepage face. In consolidation it has no excess
    pressure. Unit: m."""
    closed: bool | None
    """No water passes. It may be a cut-off inside the ground."""
    drain: bool | None
    """Water leaves at no pressure, and none enters. In consolidation it has no excess pressure."""
    inflow: Quantity | None
    """Rain or recharge through each unit of the line's area, with its unit. It is negative for pumping, and needs
    steady flow. Unit: m/day."""


class Support(TypedDict, total=False):
    fix: Required[Literal["x", "y", "z", "rotation"] | Sequence[Literal["x", "y", "z", "rotation"]]]
    """The directions that it holds."""
    z: Quantity | Numbers | None
    """In a slice, the range of z that it covers. One value is a plane. Unit: m. Default: the whole thickness."""
    line: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """The points of the line that it lies along. An entry { via = [x, y] } between two points makes an arc. Unit: m."""
    group: str | None
    """A physical curve of an imported mesh, in place of the line."""
    around: str | Sequence[str] | None
    """Regions along whose boundary with the others it lies, in place of the line. A beam has them on its left."""
    point: Numbers | None
    """A point that it holds, in place of a line. Unit: m."""


class Load(TypedDict, total=False):
    z: Quantity | Numbers | None
    """In a slice, the range of z that it covers. One value is a plane. Unit: m. Default: the whole thickness."""
    line: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """The points of the line that it lies along. An entry { via = [x, y] } between two points makes an arc. Unit: m."""
    group: str | None
    """A physical curve of an imported mesh, in place of the line."""
    around: str | Sequence[str] | None
    """Regions along whose boundary with the others it lies, in place of the line. A beam has them on its left."""
    point: Numbers | None
    """A point at which it acts, in place of a line. Unit: m."""
    beam: str | None
    """A beam that it acts all along. A pressure pushes to the right of that beam's line."""
    cable: str | None
    """A cable on whose first point it acts. Only the part along the cable counts."""
    pressure: Quantity | Numbers | None
    """A pressure into the ground. A list gives one value for each point of the line. Unit: kPa."""
    traction: Components | None
    """A stress in fixed directions."""
    force: Components | None
    """A force at a point or a cable, per unit length out of the plane. So one bar takes `spacing` times as much."""
    compaction: Compaction | None
    """The pressure that compacting a backfill puts on a beam."""
    move: Components | None
    """A displacement that is imposed over the stage that adds it, and then held. Adding it again imposes it again."""
    permanent: bool | None
    """Whether a design stage takes it as a permanent load. Otherwise it is variable. Default: `false`."""


class Components(TypedDict, total=False):
    x: Quantity | None
    """The component along x, which is to the right."""
    y: Quantity | None
    """The component along y, which is up."""
    z: Quantity | None
    """The component along z, which is out of the plane."""


class Compaction(TypedDict, total=False):
    weight: Required[Quantity]
    """The machine's static force. Unit: kN."""
    width: Required[Quantity]
    """The width of the drum or plate. Unit: m."""
    distance: Required[Quantity]
    """From the wall to the machine's centre. Zero gives the highest envelope. Unit: m."""
    unit_weight: Required[Quantity]
    """The unit weight of the fill. Unit: kN/m³."""
    friction: Required[Quantity]
    """The fill's angle of friction, which gives Ka = tan²(45° - friction / 2). Unit: degrees."""
    method: Literal["envelope", "point_load", "averaged"] | None
    """The envelope is the Canadian manual's pressure after compacting every layer (equation 5). A point load is the
    machine on top, in its own plane (2). Averaged is that load spread over `width` + 2 heights of wall (3, 4, 8).
    Default: `"envelope"`."""
    centrifugal_force: Quantity | None
    """The machine's dynamic force. Unit: kN. Default: 0."""
    excess: bool | None
    """Leaves out the active pressure. Use it where the fill is meshed, or its weight would act twice. Default:
    `false`."""


class Lining(TypedDict, total=False):
    thickness: Required[Quantity]
    """The thickness of the lining. Unit: m."""
    young: Required[Quantity]
    """Young's modulus. Unit: kPa."""
    poisson: Quantity | None
    """Poisson's ratio. Default: 0.2."""
    unit_weight: Quantity | None
    """The unit weight of the lining. Unit: kN/m³. Default: 0."""
    compressive_strength: Quantity | None
    """The stress at which it crushes, in either principal direction. Unit: kPa. Default: no limit."""
    tensile_strength: Quantity | None
    """The stress at which it yields in tension. Unit: kPa. Default: no limit."""
    z: Quantity | Numbers | None
    """In a slice, the range of z that it covers. One value is a plane. Unit: m. Default: the whole thickness."""
    line: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """The points of the line that it lies along. An entry { via = [x, y] } between two points makes an arc. Unit: m."""
    group: str | None
    """A physical curve of an imported mesh, in place of the line."""
    around: str | Sequence[str] | None
    """Regions along whose boundary with the others it lies, in place of the line. A beam has them on its left."""


class Reinforcement(TypedDict, total=False):
    regions: Required[str | Sequence[str]]
    """The regions that the bars are smeared through."""
    young: Required[Quantity]
    """Young's modulus of a bar. Unit: kPa."""
    area: Required[Quantity]
    """The area of one bar. Unit: m²."""
    spacing: Required[Quantity]
    """The distance between bars, both ways. Unit: m."""
    capacity: Quantity | None
    """The yield force of one bar. Unit: kN. Default: no limit."""
    direction: Numbers | None
    """A vector [x, y, z] along the bars."""
    radial: Radial | None
    """Bars that fan out from a centre, in place of one direction."""


class Radial(TypedDict, total=False):
    centre: Required[Numbers]
    """The x and y that the bars point away from. Unit: m."""
    inclination: Required[Quantity]
    """The angle between the bars and the z axis. Unit: degrees."""


class Cable(TypedDict, total=False):
    young: Required[Quantity]
    """Young's modulus of the bar. Unit: kPa."""
    area: Required[Quantity]
    """The area of one bar. Unit: m²."""
    z: Quantity | Numbers | None
    """In a slice, the range of z that it covers. One value is a plane. Unit: m. Default: the whole thickness."""
    line: Sequence[Numbers] | ndarray | None
    """Its points, from its head to its tail. Unit: m."""
    start: Numbers | None
    """Its head. With `angle` and `length`, in place of the line. Unit: m."""
    angle: Quantity | None
    """Its direction, anticlockwise from +x. So -25 dips to the right. Unit: degrees."""
    length: Quantity | None
    """Its whole length. Unit: m."""
    on: str | None
    """A dig or a fill, in place of `start`. It makes one cable from the middle of each lift's face."""
    repeat: Repeat | None
    """Makes a row or a fan of cables."""
    bend_radius: Quantity | None
    """Rounds the corners of the line. Unit: m."""
    bearing_width: Quantity | None
    """Spreads its force over a strip, so that crushing does not depend on the mesh. Unit: m."""
    spacing: Quantity | None
    """The distance between bars out of the plane. Unit: m. Default: one unit of length."""
    capacity: Quantity | None
    """The yield force of one bar. Unit: kN. Default: no limit."""
    rupture_strain: Quantity | None
    """The total strain at which it breaks. Default: it never does."""
    tension_only: bool | None
    """Whether it goes slack in compression, as a geogrid does. Default: `false`."""
    bond: Bond | None
    """The grip of the ground along it. Default: it cannot slip."""
    free_length: Quantity | None
    """The unbonded length, from the head. For a prop it is the whole length. Unit: m. Default: 0."""
    pretension: Quantity | None
    """The tension in one bar, which is held through the stage that adds it and then locked off. It needs `free_length`
    and `head`. Unit: kN. Default: 0."""
    preload: Quantity | None
    """The same in compression, for a prop. Give it as a positive force. Unit: kN. Default: 0."""
    head: str | None
    """What its first point is tied to: a beam's name, "ground" for a bearing plate, or "fixed". Default: free."""
    tail: str | None
    """What its last point is tied to, likewise. Default: free."""


class Repeat(TypedDict, total=False):
    count: Required[int]
    """The number of cables."""
    step: Numbers | None
    """The x and y from each cable to the next, for a row. Unit: m."""
    centre: Numbers | None
    """The point about which a fan turns. Unit: m."""
    turn: Quantity | None
    """The angle from each cable of a fan to the next, anticlockwise. Unit: degrees."""


class Bond(TypedDict, total=False):
    strength: Quantity | None
    """The resistance to slip of each unit of one bar's length. Unit: kN/m. Default: 0."""
    friction: Quantity | None
    """Adds perimeter x effective confinement x its tangent to that resistance. Unit: degrees. Default: 0."""
    perimeter: Quantity | None
    """The perimeter of the bar or of its hole. Unit: m."""
    flat: bool | None
    """Whether it is a strap, which only the stress across it confines. Default: `false`."""
    stiffness: Quantity | None
    """The force per unit length for each unit of slip. Unit: kPa. Default: the shear modulus of the ground that is
    there."""


class Beam(TypedDict, total=False):
    young: Quantity | None
    """Young's modulus, which with the beam's thickness gives both stiffnesses. Unit: kPa."""
    axial_stiffness: Quantity | None
    """EA, per unit length out of the plane. Unit: kN/m. Default: E t."""
    bending_stiffness: Quantity | None
    """EI, per unit length out of the plane. Unit: kN·m. Default: E t³ / 12."""
    line: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """The points of the line that it lies along. An entry { via = [x, y] } between two points makes an arc. Unit: m."""
    group: str | None
    """A physical curve of an imported mesh, in place of the line."""
    around: str | Sequence[str] | None
    """Regions along whose boundary with the others it lies, in place of the line. A beam has them on its left."""
    on: str | None
    """A dig or a fill, in place of a line. It makes one panel along each lift."""
    thickness: Quantity | None
    """The thickness of a solid section. Unit: m."""
    unit_weight: Quantity | None
    """The unit weight of a solid section. Give this or `weight`. Unit: kN/m³."""
    weight: Quantity | None
    """The weight of each unit of its area. Unit: kPa. Default: 0."""
    axial_capacity: Quantity | None
    """The greatest thrust, and the greatest shear along z. Unit: kN/m. Default: no limit."""
    moment_capacity: Quantity | None
    """The greatest moment, per unit length out of the plane. Unit: kN. Default: no limit."""
    hinged: bool | None
    """Whether it is hinged where it meets other beams. Default: `false`."""
    interface: Quantity | None
    """Gives it an interface with this `share` of the soil's strength, which is named "NAME interface". Default: it is
    bonded."""


class Interface(TypedDict, total=False):
    line: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """The points of the line that it lies along. An entry { via = [x, y] } between two points makes an arc. Unit: m."""
    group: str | None
    """A physical curve of an imported mesh, in place of the line."""
    around: str | Sequence[str] | None
    """Regions along whose boundary with the others it lies, in place of the line. A beam has them on its left."""
    friction: Quantity | None
    """Its angle of friction. Unit: degrees."""
    share: Quantity | None
    """Its fraction of the cohesion and tan(friction) of the soil that it touches, in place of its own. Between two
    soils it follows the weaker at 100 kPa."""
    cohesion: Quantity | None
    """Its adhesion. Unit: kPa. Default: 0."""
    tension: Quantity | None
    """Its tensile strength. Unit: kPa. Default: 0."""
    normal_stiffness: Quantity | None
    """The stress for each unit of closing. Unit: kN/m³. Default: that of ground a twentieth of an element thick."""
    shear_stiffness: Quantity | None
    """The stress for each unit of slip, before it yields. Unit: kN/m³. Default: that of ground a twentieth of an
    element thick."""


class Springs(TypedDict, total=False):
    z: Quantity | Numbers | None
    """In a slice, the range of z that it covers. One value is a plane. Unit: m. Default: the whole thickness."""
    line: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """The points of the line that it lies along. An entry { via = [x, y] } between two points makes an arc. Unit: m."""
    group: str | None
    """A physical curve of an imported mesh, in place of the line."""
    around: str | Sequence[str] | None
    """Regions along whose boundary with the others it lies, in place of the line. A beam has them on its left."""
    table: Sequence[Numbers] | ndarray | None
    """Pairs of [stretch, tension], through [0, 0]. The curve is level past its ends. Unit: m, kPa."""
    shear_stiffness: Quantity | None
    """The shear stress for each unit of sliding. Unit: kN/m³. Default: 0."""


class Building(TypedDict, total=False):
    start: Required[Quantity]
    """The x of its left end. Unit: m."""
    end: Required[Quantity]
    """The x of its right end. Unit: m."""
    height: Required[Quantity]
    """Its height from the foundation to the eaves. Unit: m."""
    stiffness_ratio: Quantity | None
    """E / G of the building as a deep beam. The default is for masonry. Default: 2.6."""
    weight: Quantity | None
    """A pressure over its footprint, which is there from the first stage. Unit: kPa."""
    axial_stiffness: Quantity | None
    """EA of a beam on the ground that stands for it. Give it together with `bending_stiffness`. Unit: kN/m."""
    bending_stiffness: Quantity | None
    """EI of that beam. Unit: kN·m."""


class Stage(TypedDict, total=False):
    name: Required[str]
    """The name of the stage."""
    initial: Literal["k0", "gravity", "uniform"] | None
    """Sets the initial stress, in the first stage only, and ends with the displacements at zero. K0 counts a level
    surcharge over the whole surface as overburden. Default: self-weight is applied as a load."""
    stress: Components | None
    """The normal stresses of a uniform start, with tension positive."""
    remove: str | Sequence[str] | None
    """The regions, loads, supports, structures and water boundaries to take away."""
    add: str | Sequence[str] | None
    """Those to put in. Whatever is first mentioned in an `add` starts absent."""
    materials: Mapping[str, str] | None
    """A new material for each named region, from this stage on. The ground keeps its total stress, and the history that
    both laws share."""
    beams: Mapping[str, NewStiffness] | None
    """A new stiffness for each named beam, from this stage on."""
    each: str | None
    """A dig, a fill or a pattern. The stage is repeated for each of its members."""
    water: StageWater | None
    """Changes to the groundwater, from this stage on. A key that is left out stays as it was."""
    kh: Quantity | None
    """The seismic body force along +x, over the weight. It acts in this stage and the side branches straight after
    it."""
    kv: Quantity | None
    """The same along +y."""
    safety: bool | Safety | None
    """Makes it a side branch that finds a factor of safety by strength reduction. Give true, or a table."""
    design: Literal["A1+M1", "A2+M2", "DA1-1", "DA1-2", "DA2", "DA3"] | Design | None
    """Makes it a side branch with partial factors. Give the name of a set of Eurocode 7, or a table."""
    reset: bool | None
    """Sets the displacements and strains to zero first. Default: `false`."""
    relax: Quantity | None
    """The fraction of the excavation force that has been released so far. A later stage without it releases the rest,
    unless it is a side branch."""
    volume_loss: Quantity | None
    """The volume of the surface trough over that of the tunnel which this stage digs, in place of `relax`."""
    trough_factor: Quantity | None
    """K, the width i of Peck's trough over the tunnel's depth. Default: by the soil."""
    steps: int | None
    """The least number of increments, which are equal unless one has to be cut. Default: automatic."""
    duration: Quantity | None
    """The time over which the stage's changes are ramped while undrained ground consolidates, with its unit. Unit:
    day."""
    consolidate: bool | None
    """Goes on until the excess pore pressure has gone. With no `duration`, the changes come first, at once. Default:
    `false`."""


class NewStiffness(TypedDict, total=False):
    young: Quantity | None
    """Young's modulus, which with the beam's thickness gives both stiffnesses. Unit: kPa."""
    axial_stiffness: Quantity | None
    """EA, per unit length out of the plane. Unit: kN/m. Default: E t."""
    bending_stiffness: Quantity | None
    """EI, per unit length out of the plane. Unit: kN·m. Default: E t³ / 12."""
    creep: bool | None
    """Whether the beam keeps its strains, and so sheds load as its stiffness falls. Otherwise it keeps its forces.
    Default: `false`."""


class StageWater(TypedDict, total=False):
    table: Sequence[Numbers] | ndarray | None
    """Points along the water table, which is level beyond its ends. It may step. An empty list is no water. Unit: m."""
    unit_weight: Quantity | None
    """The unit weight of water. Unit: kN/m³. Default: 9.81 kN/m³."""
    flow: Literal["hydrostatic", "steady"] | None
    """Whether the pressure is hydrostatic under the table, or comes from steady seepage. Default: as before."""
    sides: Sides | None
    """Whether water can pass the sides of the model. Steady flow needs it."""
    regions: Mapping[str, Sequence[Numbers] | ndarray] | None
    """A water table of its own for each named region, as in { rock = [[0, 12]], pit = [] }. Not with steady flow. Unit:
    m."""


class Safety(TypedDict, total=False):
    exclude: str | Sequence[str] | None
    """Regions that keep their strength."""
    structures: bool | None
    """Also divides the capacities of cables, bars, beams and linings. Default: `false`."""
    method: Literal["continuation", "repeat"] | None
    """Continuation reduces the strength from the state before. Repeat builds the whole sequence again with reduced
    strengths and each material's own dilation, bisecting to 1%. It is slower, keeps one mesh and gives one factor.
    Default: `"continuation"`."""
    load: str | None
    """The name of a load, or "kh". It is multiplied from zero until collapse, and the strengths are left alone."""
    adapt: bool | None
    """Whether to refine the mesh along the mechanism, which also estimates the error. Default: true, unless the ground
    softens."""
    refine: bool | None
    """Goes on adapting until the factor moves by under 0.4%. Default: `false`."""
    until: Quantity | None
    """The fraction of its peak down to which the curve of softening ground is shown. The search always goes to 0.8, or
    to a residual plateau. Default: 0.8."""


class Design(TypedDict, total=False):
    strength: Quantity | None
    """Divides the drained strength of ground, bonds and interfaces. Default: 1."""
    undrained_strength: Quantity | None
    """Divides the strength of ground that is undrained or has no friction, and adhesion to it. Default: `strength`."""
    permanent: Quantity | None
    """Multiplies the loads that have `permanent = true`, and the weight of buildings. Default: 1."""
    variable: Quantity | None
    """Multiplies all other loads. Default: 1."""
    effects: Quantity | None
    """Multiplies the structures' forces, the reactions and the pressures on walls afterwards. Default: 1."""


class Solver(TypedDict, total=False):
    relaxation: Quantity | None
    """The under-relaxation of the iteration on Duncan-Wong moduli. Default: 0.7."""
    tolerance: Quantity | None
    """The out-of-balance force that is allowed, over the force that a stage applies. It does not act on a factor of
    safety. Default: 1e-05."""


class Ground(TypedDict, total=False):
    surface: Required[Sequence[Numbers] | ndarray]
    """Points along the ground surface, from one side of the model to the other. Unit: m."""
    layers: Required[Mapping[str, Quantity | Sequence[Numbers] | Layer]]
    """The layers by name, from the top down. Give the level of each one's base, or points along it, or a table. The
    last base is the model's."""


class Layer(TypedDict, total=False):
    base: Required[Quantity | Sequence[Numbers] | ndarray]
    """The level of its base, or points along it. Unit: m."""
    material: str | None
    """The name of its material. Default: the layer's name."""
    size: Quantity | None
    """The size of its elements. Unit: m. Default: `mesh.size`."""


class Earthwork(TypedDict, total=False):
    face: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """Points along its face. Unit: m."""
    side: Literal["left", "right"] | None
    """The side of the face that it takes, out to the side of the model. A dig takes all above, and a fill goes down to
    the ground."""
    polygon: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """An outline, in place of the face and the side. It may overshoot the ground. Unit: m."""
    circle: Circle | None
    """A circular outline, likewise."""
    levels: Quantity | Numbers | None
    """The levels at which its lifts end. Unit: m. Default: one lift."""
    lifts: int | None
    """The number of lifts, if they are equal. Default: 1."""
    size: Quantity | None
    """The size of its elements. Unit: m. Default: that of the ground."""


class Fill(TypedDict, total=False):
    material: Required[str]
    """The name of its material."""
    face: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """Points along its face. Unit: m."""
    side: Literal["left", "right"] | None
    """The side of the face that it takes, out to the side of the model. A dig takes all above, and a fill goes down to
    the ground."""
    polygon: Sequence[Numbers | Mapping[str, Numbers]] | ndarray | None
    """An outline, in place of the face and the side. It may overshoot the ground. Unit: m."""
    circle: Circle | None
    """A circular outline, likewise."""
    levels: Quantity | Numbers | None
    """The levels at which its lifts end. Unit: m. Default: one lift."""
    lifts: int | None
    """The number of lifts, if they are equal. Default: 1."""
    size: Quantity | None
    """The size of its elements. Unit: m. Default: that of the ground."""


class Tunnel(TypedDict, total=False):
    soil: Required[str]
    """The material under any layers."""
    depth: Required[Quantity]
    """From the surface to the tunnel's centre. Unit: m."""
    diameter: Required[Quantity]
    """The diameter as dug. Unit: m."""
    layers: Sequence[TunnelLayer] | None
    """Other soils above it, from the surface down."""
    half_width: Quantity | None
    """From the centre to the far side of the model. Unit: m. Default: the greater of 5 diameters and 2 depths, or 3
    depths with `volume_loss`."""
    base_depth: Quantity | None
    """From the centre to the fixed base. Unit: m. Default: 2.5 diameters."""
    surcharge: Quantity | None
    """A pressure on the whole surface, which is there before the tunnel. Unit: kPa. Default: 0."""
    spiles: TunnelSpiles | None
    """Grouted bars that are put in ahead of the face."""
    lining: TunnelLining | None
    """The tunnel's lining. Default: none."""
    relax: Quantity | None
    """The fraction of the excavation force that is released before the lining goes in. Default: 0."""
    volume_loss: Quantity | None
    """The volume of the surface trough over that of the tunnel, in place of `relax`."""
    trough_factor: Quantity | None
    """K, the width i of Peck's trough over the depth. Default: by the soil."""
    twin_spacing: Quantity | None
    """The distance between the centres of two tunnels. The left is dug first, and each has the `volume_loss`. Unit:
    m."""
    gauge: Quantity | None
    """The length over which distortions are measured. Unit: m. Default: a quarter of the diameter."""
    steps: int | None
    """The number of equal increments in each stage. Default: automatic."""
    buildings: Mapping[str, Building] | None
    """Buildings whose damage is assessed, by name, with x from the centre line."""


class TunnelLayer(TypedDict, total=False):
    soil: Required[str]
    """The name of its material."""
    thickness: Required[Quantity]
    """The thickness of the layer. Unit: m."""


class TunnelSpiles(TypedDict, total=False):
    spacing: Required[Quantity]
    """The distance between spiles, both ways, square to the bars. Unit: m."""
    inclination: Required[Quantity]
    """The angle between the spiles and the tunnel's axis. Unit: degrees."""
    length: Required[Quantity]
    """The length of a spile. Unit: m."""
    bar_diameter: Required[Quantity]
    """The diameter of the steel bar. Unit: m."""
    hole_diameter: Required[Quantity]
    """The diameter of the grouted hole. Unit: m."""
    bar_young: Required[Quantity]
    """Young's modulus of the bar. Unit: kPa."""
    grout_young: Required[Quantity]
    """Young's modulus of the grout. Unit: kPa."""
    capacity: Quantity | None
    """The yield force of one spile. Unit: kN. Default: no limit."""


class TunnelLining(TypedDict, total=False):
    thickness: Required[Quantity]
    """The thickness of the lining. Unit: m."""
    young: Required[Quantity]
    """Young's modulus. Unit: kPa."""
    poisson: Quantity | None
    """Poisson's ratio. Default: 0.2."""
    unit_weight: Quantity | None
    """The unit weight of the lining. Unit: kN/m³. Default: 0."""
    compressive_strength: Quantity | None
    """The stress at which it crushes, in either principal direction. Unit: kPa. Default: no limit."""
    tensile_strength: Quantity | None
    """The stress at which it yields in tension. Unit: kPa. Default: no limit."""
    bending: bool | None
    """Makes it a beam, and not a membrane. Default: `false`."""
    moment_capacity: Quantity | None
    """The greatest moment of a lining that bends, in place of `tensile_strength`. Unit: kN. Default: no limit."""


class Wall(TypedDict, total=False):
    fill: Required[str]
    """The name of the stabilised fill, which is a `mohr_coulomb` material."""
    rock: Required[str]
    """The name of the foundation, which is another."""
    ucs: Required[Quantity]
    """The fill's unconfined compressive strength. Unit: kPa."""
    height: Required[Quantity]
    """The height of the wall. Unit: m."""
    width: Required[Quantity]
    """The width of the wall. Unit: m."""
    lift: Quantity | None
    """The greatest thickness of a lift. The lifts are equal. Unit: m. Default: 1 m."""
    rock_depth: Quantity | None
    """The depth of rock that is modelled. Unit: m. Default: the height."""
    straps: WallStraps | None
    """The steel strips in every layer."""
    tie_rods: WallTieRods | None
    """One row of vertical rods into the rock. An empty table gives rods with every default. Default: no rods."""
    facing: WallFacing | None
    """The hinged panels on pads that face the wall."""
    slab: WallSlab | None
    """The concrete slab on top."""
    old_wall: OldWall | None
    """The existing reinforced soil wall behind it."""
    traffic: Quantity | None
    """A pressure on the top. Unit: kPa. Default: 20 kPa."""
    impact: Quantity | None
    """A force outwards at the top, per unit length of wall. Unit: kN/m. Default: 17 kN/m."""
    kh: Quantity | None
    """The seismic coefficient outwards. Default: 0.14."""
    kv: Quantity | None
    """The vertical seismic coefficient. Default: 0.07."""
    gauge: Quantity | None
    """Peak stresses are means over a square of this side, since the toe is a singularity. Unit: m. Default: 1 m."""
    safety: bool | None
    """Whether to find the static and the seismic factor of safety. Default: `true`."""
    checks: WallChecks | None
    """Inputs of the hand calculations alone."""


class WallStraps(TypedDict, total=False):
    vertical_spacing: Quantity | None
    """The distance between layers of straps. Unit: m. Default: 0.75 m."""
    horizontal_spacing: Quantity | None
    """The distance between straps along the wall. Unit: m. Default: 0.75 m."""
    width: Quantity | None
    """The width of a strap. Unit: m. Default: 50 mm."""
    thickness: Quantity | None
    """The thickness of a new strap. Unit: m. Default: 6 mm."""
    young: Quantity | None
    """Young's modulus of the steel. Unit: kPa. Default: 200 GPa."""
    yield_strength: Quantity | None
    """The yield stress of the steel. Unit: kPa. Default: 350 MPa."""
    friction_coefficient: Quantity | None
    """The friction between a strap and the fill. Default: 0.5."""
    corrosion: Quantity | None
    """The thickness that is lost from each side over the design life. Unit: m. Default: 1.5 mm."""


class WallTieRods(TypedDict, total=False):
    spacing: Quantity | None
    """The distance between rods along the wall. Unit: m. Default: 6 m."""
    pretension: Quantity | None
    """The force that is locked into one rod. Unit: kN. Default: 500 kN."""
    diameter: Quantity | None
    """The diameter of a rod. Unit: m. Default: 40 mm."""
    young: Quantity | None
    """Young's modulus of the steel. Unit: kPa. Default: 200 GPa."""
    capacity: Quantity | None
    """The yield force of one rod. Unit: kN. Default: 1050 kN."""
    position: Quantity | None
    """The distance of the rods from the face, as a fraction of the width. Default: 0.75."""
    bond_length: Quantity | None
    """The length that is grouted into the rock. Unit: m. Default: 4 m."""
    bond_stress: Quantity | None
    """The shear strength between the grout and the rock. Unit: kPa. Default: 1000 kPa."""
    hole_diameter: Quantity | None
    """The diameter of the grouted hole. Unit: m. Default: 150 mm."""


class WallFacing(TypedDict, total=False):
    thickness: Quantity | None
    """The thickness of a panel. Unit: m. Default: 0.14 m."""
    young: Quantity | None
    """Young's modulus of the concrete. Unit: kPa. Default: 30 GPa."""
    unit_weight: Quantity | None
    """The unit weight of the concrete. Unit: kN/m³. Default: 24 kN/m3."""
    axial_stiffness: Quantity | None
    """EA up the face, which is that of the pads. Unit: kN/m. Default: 60000 kN/m."""


class WallSlab(TypedDict, total=False):
    thickness: Quantity | None
    """The thickness of the slab. Unit: m. Default: 0.3 m."""
    young: Quantity | None
    """Young's modulus of the concrete. Unit: kPa. Default: 30 GPa."""
    unit_weight: Quantity | None
    """The unit weight of the concrete. Unit: kN/m³. Default: 24 kN/m3."""


class OldWall(TypedDict, total=False):
    unit_weight: Quantity | None
    """The unit weight of its fill. Unit: kN/m³. Default: 20 kN/m3."""
    friction: Quantity | None
    """The angle of friction of its fill. Unit: degrees. Default: 30."""
    transfer: Quantity | None
    """The fraction of its active pressure that the new wall takes as its reinforcement creeps. Default: 0.2."""


class WallChecks(TypedDict, total=False):
    gsi: Quantity | None
    """The geological strength index of the fill, once it has cracked into blocks. Default: 45."""
    mi: Quantity | None
    """The Hoek-Brown constant of those blocks. Default: 17."""
    blocky_ucs: Quantity | None
    """The compressive strength of those blocks. Unit: kPa. Default: `ucs` / 3."""
    modulus_ratio: Quantity | None
    """Young's modulus of those blocks over their compressive strength. Default: 350."""
    working_share: Quantity | None
    """The load in the old reinforcement, over its capacity. Default: 0.45."""
    relaxed_share: Quantity | None
    """The load that it sheds by relaxing, over its capacity. Default: 0.15."""


class SoilMix(TypedDict, total=False):
    material: Required[str]
    """The name of the soil-mix, which is a `cemented` material."""
    radius: Required[Quantity]
    """The radius inside the bend, which is 2 to 10 bar diameters. Unit: m."""
    stirrup_length: Required[Quantity]
    """The length of a stirrup along the wall. Unit: m."""
    spacing: Required[Quantity]
    """The vertical distance between stirrups. Unit: m."""
    section: Literal["AA", "BB", "3D"] | None
    """The plane section to solve, or the corner in three dimensions. Default: both plane sections."""
    spring_faces: Literal["leg", "cover", "end"] | Sequence[Literal["leg", "cover", "end"]] | None
    """The faces of section AA' that have springs. Default: `["leg"]`."""
    fictitious_supports: bool | None
    """Whether to keep the thesis's fictitious supports. Without them, springs on the leg's face keep the 3D block from
    turning. Default: `true`."""
    bar_diameter: Quantity | None
    """The diameter of the stirrup's bar. Unit: m. Default: 10 mm."""
    cover: Quantity | None
    """The cover to the bar. Unit: m. Default: 50 mm."""
    wall_thickness: Quantity | None
    """The thickness of the wall. Unit: m. Default: 550 mm."""
    steel_young: Quantity | None
    """Young's modulus of the bar. Unit: kPa. Default: 200 GPa."""
    steel_yield: Quantity | None
    """The yield stress of the bar. The bar is elastic in the analysis, and its yield caps the depth. Unit: kPa.
    Default: 500 MPa."""
    bond_stress: Quantity | None
    """The bond strength between the bar and the soil-mix. Unit: kPa. Default: fc / 5."""
    confinement: Quantity | None
    """The vertical stress from the wall above: its unit weight times the depth. Unit: kPa. Default: 0."""
    pressure_gradient: Quantity | None
    """The growth of the pressure on the wall with depth. Unit: kN/m³. Default: 20 kN/m3."""
    factor: Quantity | None
    """The depth at failure over the permissible depth. Default: 1.5."""


Material = Elastic | DuncanWong | MohrCoulomb | HoekBrown | Cemented | HardeningSoil | CamClay
