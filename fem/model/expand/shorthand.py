"""Writing out a model's layers, digs, fills, arcs and patterns as ordinary regions, structures and stages."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import Field

from fem.errors import InputError
from fem.model.definition import Definition, on_edges, require_known
from fem.model.expand.arcs import Arcs, has_arcs
from fem.model.expand.patterns import Patterns
from fem.model.snap.rounding import joining_distance
from fem.model.tables.cables import Cable
from fem.model.tables.earthworks import Earthwork, Fill, Ground
from fem.model.tables.regions import Point
from materials.base.units import SYSTEMS


class Shorthand(Definition):
    ground: Ground | None = None
    """The ground as a surface and layers, in place of drawing each region."""
    digs: dict[str, Earthwork] = Field(default_factory=dict)
    """Excavations, by name. Each cuts through whatever ground is there."""
    fills: dict[str, Fill] = Field(default_factory=dict)
    """Fills, by name. Each occupies the space above the existing ground."""


AnyJob = TypeVar("AnyJob", bound=Shorthand)


def _is_plain(job: Shorthand) -> bool:
    return not (
        job.ground
        or job.digs
        or job.fills
        or any(has_arcs(path) for _, path, _ in _paths(job))
        or any(region.dxf and region.dxf.more for region in job.regions.values())
        or any(beam.on or beam.interface for beam in job.beams.values())
        or any(cable.on or cable.repeat for cable in job.cables.values())
        or any(stage.each for stage in job.stages)
    )


def _works(job: Shorthand) -> Iterator[tuple[str, str, Earthwork]]:
    return ((table, name, work) for table in ("fills", "digs") for name, work in getattr(job, table).items())


def _paths(job: Shorthand) -> Iterator[tuple[str, tuple[Point, ...], bool]]:
    """Each key that may have arcs, its points, and whether they close."""
    yield from ((f"regions.{name}.polygon", each.polygon, True) for name, each in job.regions.items() if each.polygon)
    yield from ((f"{key}.line", item.line, False) for key, item in on_edges(job) if item.line)
    for table, name, work in _works(job):
        if path := work.face or work.polygon:
            yield f"{table}.{name}.{'face' if work.face else 'polygon'}", path, not work.face


def written_out(job: AnyJob) -> tuple[AnyJob, Arcs | None]:
    """The same object if there is nothing to write out. The arcs are left as chords, for the mesh to curve."""
    if _is_plain(job):
        return job, None
    _check(job)
    arcs = Arcs(min(filter(None, [job.mesh.size, *(each.size for each in job.regions.values())]), default=None))
    for key, path, closed in _paths(job):
        arcs.note(key, path, closed)
    circles = {name: arcs.note_circle(w.circle.centre, w.circle.radius) for _, name, w in _works(job) if w.circle}
    arcs.note_levels(level for *_, work in _works(job) for level in work.levels or ())
    if arcs.has_circles and any(cable.head for cable in job.cables.values()):
        _mark_heads(job, arcs, circles)
    regions, patterns = _site(job, arcs, circles)
    lined = job.model_copy(update=_with_chords(job, arcs, patterns))
    beams, interfaces = patterns.beams(lined)
    cables = {name: _with_head_on_arc(cable, arcs) for name, cable in patterns.cables(job).items()}
    changes: dict[str, Any] = dict(regions=regions, beams=beams, interfaces=interfaces, cables=cables)
    changes |= dict(stages=patterns.stages(job, beams), water=patterns.water(job.water), ground=None, digs={}, fills={})
    changes["reinforcements"] = {
        name: bars.model_copy(update={"regions": patterns.members(bars.regions, True)})
        for name, bars in job.reinforcements.items()
    }
    if job.safety:
        changes["safety"] = job.safety.model_copy(update={"exclude": patterns.members(job.safety.exclude, True)})
    return lined.model_copy(update=changes), arcs if arcs.chords else None


def _mark_heads(job: Shorthand, arcs: Arcs, circles: dict[str, tuple[Point, ...]]) -> None:
    """Write the cables out beforehand, to find the heads that must be corners of the chords."""
    for cable in _site(job, arcs, circles)[1].cables(job).values():
        _with_head_on_arc(cable, arcs)
    arcs.chords.clear()


def _with_head_on_arc(cable: Cable, arcs: Arcs) -> Cable:
    head, *rest = cable.line
    if not cable.head or len(head) != 2:
        return cable
    return cable.model_copy(update={"line": (arcs.snapped((head[0], head[1])), *rest)})


def _check(job: Shorthand) -> None:
    for key in ("ground", "digs", "fills"):
        if getattr(job, key) and job.mesh.given:
            raise InputError(key, "the imported mesh gives the ground its shape", "give its groups as regions")
    for key, path, _ in _paths(job):
        if has_arcs(path) and job.mesh.given:
            raise InputError(key, "an arc cannot be laid on an imported mesh", "give a group of the mesh instead")
    for name, layer in job.ground.layers.items() if job.ground else ():
        require_known(f"ground.layers.{name}", layer.material or name, job.materials, "material")
    for name, fill in job.fills.items():
        require_known(f"fills.{name}.material", fill.material, job.materials, "material")
    for table, name, _ in _works(job):
        if name in job.regions or (job.ground and name in job.ground.layers) or (table == "digs" and name in job.fills):
            raise InputError(f"{table}.{name}", "a region, a layer or a fill has the same name", "rename one")
    for name, region in job.regions.items():
        if (job.digs or job.fills) and (region.polygon is None) == (region.circle is None):
            raise InputError(f"regions.{name}", "a region needs one shape", "give either polygon or circle")
    for name, load in job.loads.items():
        if isinstance(load.pressure, tuple) and has_arcs(load.line):
            raise InputError(f"loads.{name}.pressure", "it cannot vary along an arc", "give one pressure")


def _site(job: Shorthand, arcs: Arcs, circles: dict[str, tuple[Point, ...]]) -> tuple[dict[str, Any], Patterns]:
    from fem.model.expand.cutting import Site

    site = Site(joining_distance(SYSTEMS[job.units], _extent(job)))
    if job.ground:
        site.lay(job.ground)
    for name, region in job.regions.items():
        key, more = f"regions.{name}", region.dxf.more if region.dxf else ()
        if has_arcs(region.polygon):
            region = region.model_copy(update={"polygon": arcs.cut(f"{key}.polygon", region.polygon or (), True)})
        site.add(key, name, [region, *(region.model_copy(update={"polygon": ring, "circle": None}) for ring in more)])
    for table, name, work in _works(job):
        outline = arcs.cut(f"{table}.{name}", work.face or work.polygon or circles[name], closed=not work.face)
        if isinstance(work, Fill):
            site.fill(name, work, outline)
        else:
            site.dig(name, work, outline)
    return site.regions, Patterns(site.groups, site.pieces, site.faces)


def _extent(job: Shorthand) -> float:
    points = [point for _, path, _ in _paths(job) for point in path] + list(job.ground.surface if job.ground else ())
    return max((max(values) - min(values) for values in zip(*points, strict=True)), default=1.0)


def _with_chords(job: Shorthand, arcs: Arcs, patterns: Patterns) -> dict[str, Any]:
    """The tables of whatever lies along edges."""
    tables: dict[str, Any] = {}
    for key, item in on_edges(job):
        table, _, name = key.partition(".")
        if has_arcs(item.line):
            item = item.model_copy(update={"line": arcs.cut(f"{key}.line", item.line or (), closed=False)})
        if item.around:
            item = item.model_copy(update={"around": patterns.members(item.around, True)})
        tables.setdefault(table, {})[name] = item
    return tables
