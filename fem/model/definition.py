"""The whole model, and the checks that span its tables."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from inspect import isclass
from typing import Any, Literal, get_args

from pydantic import Field

from fem.errors import InputError
from fem.model.tables.buildings import Building
from fem.model.tables.cables import FIXED, GROUND, Cable
from fem.model.tables.kinds import Kind, Structure
from fem.model.tables.regions import Meshing, Region
from fem.model.tables.slice import Place, Slice
from fem.model.tables.stages import SafetySwitch, Solver, Stage
from fem.model.tables.structures import Beam, Interface, Lining, Reinforcement, Springs
from fem.model.tables.supports_loads import Load, OnEdges, Support
from fem.model.tables.water import Water, WaterBoundary
from materials.base.tables import Table, suggest
from materials.switch import AnyMaterial

FORMAT = 1
Item = tuple[str, str]  # table and name


class Definition(Table):
    format: Literal[1] = 1
    """The version of the model file's format."""
    title: str = ""
    """The heading of the report."""
    units: Literal["SI", "US"] = "SI"
    """The units of bare numbers and of results: m, kN and kPa, or ft, lbf and psf."""
    analysis: Literal["plane_strain", "generalized_plane_strain", "plane_stress", "axisymmetric"] | None = None
    """The kind of section. An axisymmetric one turns about x = 0, and has its reactions per radian. Default: plane
    strain, which is generalized if anything couples to z."""
    materials: dict[str, AnyMaterial] = Field(min_length=1)
    """Soils, rocks and other solids, by name."""
    regions: dict[str, Region] = Field(default_factory=dict)
    """Areas of ground, by name. Where they overlap, the later one wins."""
    mesh: Meshing = Field(default_factory=Meshing)
    """The size and kind of the elements, or a mesh to import."""
    slice: Slice | None = None
    """Extrudes the section along z, to a thin model in three dimensions."""
    water: Water | None = None
    """The groundwater. Default: dry."""
    water_boundaries: dict[str, WaterBoundary] = Field(default_factory=dict)
    """Drains, heads, cut-offs and inflows, by name."""
    supports: dict[str, Support] = Field(default_factory=dict)
    """Fixed lines and points, by name. Default: the underside is fixed, and the sides are on rollers."""
    loads: dict[str, Load] = Field(default_factory=dict)
    """Pressures, forces and imposed displacements, by name."""
    linings: dict[str, Lining] = Field(default_factory=dict)
    """Membranes, which carry thrust and no moment, by name."""
    reinforcements: dict[str, Reinforcement] = Field(default_factory=dict)
    """Families of bars that are smeared through regions, by name."""
    cables: dict[str, Cable] = Field(default_factory=dict)
    """Anchors, nails, straps, geogrids and props, by name."""
    beams: dict[str, Beam] = Field(default_factory=dict)
    """Walls, slabs and linings that bend, by name."""
    interfaces: dict[str, Interface] = Field(default_factory=dict)
    """Joints that can slip and open, by name."""
    springs: dict[str, Springs] = Field(default_factory=dict)
    """Beds of springs on the boundary, by name."""
    buildings: dict[str, Building] = Field(default_factory=dict)
    """Buildings whose damage is assessed, by name."""
    points: dict[str, Place] = Field(default_factory=dict)
    """Places [x, y] whose results are reported in each stage, by name."""
    stages: tuple[Stage, ...] = ()
    """The construction sequence. Default: one stage of self-weight."""
    safety: SafetySwitch = None
    """Adds a safety stage after the last. Give true, or a table."""
    solver: Solver = Field(default_factory=Solver)
    """Settings of the equilibrium iteration."""


def _tables_of(base: type) -> dict[str, Any]:
    """The tables of named items that are of some class, with the class of each."""
    members = {table: get_args(field.annotation)[-1:] for table, field in Definition.model_fields.items()}
    return {table: each for table, last in members.items() for each in last if isclass(each) and issubclass(each, base)}


STRUCTURES: dict[str, Kind] = {table: member.kind for table, member in _tables_of(Structure).items()}
STRUCTURES_ON_EDGES = tuple(table for table in _tables_of(OnEdges) if table in STRUCTURES)
STAGED = ("regions", "supports", "loads", *STRUCTURES, "water_boundaries")  # what a stage can add or remove


def on_edges(model: Definition) -> Iterator[tuple[str, OnEdges]]:
    """Everything that the mesh must follow, with its key."""
    for table in STAGED:
        for name, item in getattr(model, table).items():
            if isinstance(item, OnEdges):
                yield f"{table}.{name}", item


def z_couplings(model: Definition) -> list[str]:
    """The keys of whatever moves the ground out of the plane."""
    keys = [f"reinforcements.{name}" for name, bars in model.reinforcements.items() if bars.couples_to_z]
    return keys + [f"loads.{name}" for name, load in model.loads.items() if load.acts_along_z]


def analysis_of(model: Definition) -> str:
    if model.slice:
        return "slice"
    return model.analysis or ("generalized_plane_strain" if z_couplings(model) else "plane_strain")


def require_known(key: str, name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        raise InputError(key, f"there is no {kind} named {name!r}", suggest(name, known))


def check_references(model: Definition) -> None:
    """Refuse a model whose tables do not fit together."""
    if not model.regions:
        raise InputError("regions", "the model has no ground", "add a [regions.NAME] table, or a study")
    for name, region in model.regions.items():
        _check_region(model, f"regions.{name}", region)
    for name, bars in model.reinforcements.items():
        for region_name in bars.regions:
            require_known(f"reinforcements.{name}.regions", region_name, model.regions, "region")
    for key, item in on_edges(model):
        for region_name in item.around or ():
            require_known(f"{key}.around", region_name, model.regions, "region")
        if item.group is not None and not model.mesh.given:
            raise InputError(f"{key}.group", "groups come from an imported mesh", "give a line instead")
    for name, cable in model.cables.items():
        for end, tie in (("head", cable.head), ("tail", cable.tail)):
            if tie is not None:
                require_known(f"cables.{name}.{end}", tie, [*model.beams, GROUND, FIXED], "beam")
            if tie in model.beams and tie in (GROUND, FIXED):
                raise InputError(f"cables.{name}.{end}", f"{tie!r} is both a beam and a kind of end", "rename the beam")
    for name, load in model.loads.items():
        if load.cable is not None:
            require_known(f"loads.{name}.cable", load.cable, model.cables, "cable")
            if load.acts_along_z and len(model.cables[load.cable].line[0]) == 2:
                raise InputError(
                    f"loads.{name}.cable", "a cable lies in the plane, and takes nothing along z", "leave z out"
                )
        if load.beam is not None:
            require_known(f"loads.{name}.beam", load.beam, model.beams, "beam")
            if isinstance(load.pressure, tuple) and len(load.pressure) != len(model.beams[load.beam].line or ()):
                raise InputError(
                    f"loads.{name}.pressure", "the list does not match the beam's line", "give one for each point"
                )
        if load.move is not None and name in model.supports:
            raise InputError(f"loads.{name}", "a support has the same name, and both report a reaction", "rename one")
    for name in model.springs.keys() & {*model.supports, *model.loads}:
        raise InputError(f"springs.{name}", "a support or a load has the same name", "rename one")
    analysis = analysis_of(model)
    for key in () if model.slice else z_couplings(model):
        if analysis != "generalized_plane_strain" and not (analysis == "plane_strain" and "reinforcements." in key):
            raise InputError(key, f"it acts along z, which {analysis} does not model", "leave `analysis` out")


def _check_region(model: Definition, key: str, region: Region) -> None:
    require_known(f"{key}.material", region.material, model.materials, "material")
    given = [name for name in ("polygon", "circle", "size") if getattr(region, name) is not None]
    if model.mesh.given and given:
        raise InputError(f"{key}.{given[0]}", "the imported mesh gives the region its shape", "give only its material")
    if not model.mesh.given and (region.polygon is None) == (region.circle is None):
        raise InputError(key, "a region needs one shape", "give either polygon or circle")
