"""The outlines of a region, from a DXF drawing."""

from __future__ import annotations

import cmath
import math
import os
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fem.errors import InputError
from fem.model.input.dxf_faces import DrawingFaces
from materials.base.tables import suggest
from materials.base.units import Invalid

MAX_BYTES = 100_000_000
FACET = math.radians(5)  # of the chords that stand for an arc; they miss 0.13% of its sector's area
# Metres by which a chord may miss its arc: among several chords, and where one chord would stand for the whole arc.
STRAY, STRAY_ALONE = 0.01, 0.001
HALVINGS = 4  # the most times that those chords are halved; they then miss 0.4% of what they did
TILT = 1e-3  # z may vary by this share of the shape's shorter side
GAP = 1e-6  # ends meet if they are within this share of the shape's size
OVERSHOOT = 10  # times the gap that is closed: a line that runs further past a shape may be part of another
NO_AREA = "holds no shape with an area", "draw one closed outline on it"
NOT_FLAT = "is not drawn in the x-y plane", "rotate the section into that plane"
_INSUNITS = {1: "in", 2: "ft", 3: "miles", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yards", 14: "dm", 21: "survey feet"}
_METRES = {"mm": 1e-3, "cm": 1e-2, "dm": 0.1, "m": 1.0, "km": 1e3}
_METRES |= {"in": 0.0254, "ft": 0.3048, "survey feet": 1200 / 3937, "yards": 0.9144, "miles": 1609.344}
_LINES = {"LINE", "ARC", "CIRCLE", "LWPOLYLINE", "POLYLINE", "SPLINE", "ELLIPSE"}  # the last two are refused by name
_NOTES = {"TEXT", "MTEXT", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER", "POINT", "HATCH", "ATTDEF"}


class _Edge(NamedTuple):
    """Points are complex numbers. `sweep` is the angle of an arc, counter-clockwise, and 0 for a line."""

    start: complex
    end: complex
    sweep: float = 0.0

    def reversed(self) -> _Edge:
        return _Edge(self.end, self.start, -self.sweep)

    @property
    def centre(self) -> complex:
        return (self.start + self.end) / 2 + 0.5j * (self.end - self.start) / math.tan(self.sweep / 2)

    @property
    def middle(self) -> complex:
        return (self.start + self.end) / 2 - 0.5j * (self.end - self.start) * math.tan(self.sweep / 4)

    def chords(self, metre: float) -> int:
        """How many chords replace an arc. It depends only on the arc, so two regions that share one still meet."""
        count = max(math.ceil(abs(self.sweep) / FACET - 1e-6), 1)
        radius = abs(self.start - self.centre)
        stray = (STRAY if count > 1 else STRAY_ALONE) * metre
        for _ in range(HALVINGS):
            if 2 * radius * math.sin(self.sweep / count / 4) ** 2 > stray:
                count *= 2
        return count

    def points(self, metre: float) -> list[complex]:
        """The points along the edge. Its end is left out, because the next edge starts there."""
        count = self.chords(metre) if self.sweep else 1
        turns = (cmath.exp(1j * self.sweep * step / count) for step in range(1, count))
        return [self.start, *(self.centre + (self.start - self.centre) * turn for turn in turns)]


class Outline(NamedTuple):
    shape: dict[str, Any]  # a region's `polygon` or `circle`
    rescaled_from: str | None  # the unit in the header, if that alone made the shape change scale
    z_range: tuple[float, float] | None  # in the drawing's units, if the shape had to be flattened
    more: tuple[tuple[tuple[float, float], ...], ...] = ()  # the outlines of the layer's other shapes
    notes: tuple[str, ...] = ()


def read_layer(
    path: str | os.PathLike[str],
    layer: str | Sequence[str] | None,
    key: str,
    metre: float,
    unit: str | None = None,
    inside: tuple[float, float] | None = None,
) -> Outline:
    """The shapes on some layers, or the face round a point that their lines enclose. No layer stands for all.

    `metre` is a metre in the model's units, and `unit` overrules the header.
    """
    try:
        edges, rescaled_from, z_range = _read(path, layer, metre, unit)
        if inside is not None:
            shape, notes = _face_round(inside, _faces(edges, metre), bool(layer))
            return Outline(shape, rescaled_from, z_range, notes=notes)
        try:
            return Outline(_shape(_loop(edges), metre), rescaled_from, z_range)
        except Invalid as fault:
            first, *more = _all_faces(_faces(edges, metre), fault)
            return Outline({"polygon": first}, rescaled_from, z_range, tuple(tuple(map(_pair, ring)) for ring in more))
    except Invalid as fault:
        place = f"layer {layer!r} of {path}" if fault.key and layer else str(path)
        raise InputError(key, f"{place} {fault.cause}", fault.remedy) from None


def faces_of(path: str | os.PathLike[str], metre: float, unit: str | None) -> DrawingFaces | None:
    """Of a whole drawing. None if it cannot be read."""
    try:
        return _faces(_read(path, None, metre, unit)[0], metre)
    except Invalid:
        return None


def _read(
    path: str | os.PathLike[str], layer: str | Sequence[str] | None, metre: float, unit: str | None
) -> tuple[list[_Edge], str | None, tuple[float, float] | None]:
    drawing = _open(path)
    drawn_in = unit or _header_unit(drawing)
    scale = _METRES[drawn_in] * metre if drawn_in else 1.0
    names = [layer] if isinstance(layer, str) else layer or ()
    entities = [entity for name in names for entity in _on_layer(drawing, name)] if names else _shown(drawing)
    edges = [edge for entity in entities for edge in _edges(entity)]
    scaled = [_Edge(edge.start * scale, edge.end * scale, edge.sweep) for edge in edges]
    return scaled, None if unit or math.isclose(scale, 1, rel_tol=1e-5) else drawn_in, _z_range(entities, edges)


def _pair(point: Sequence[float]) -> tuple[float, float]:
    return point[0], point[1]


def _faces(edges: list[_Edge], metre: float) -> DrawingFaces:
    edges = [edge for edge in edges if edge.start != edge.end]
    if not edges or not all(cmath.isfinite(edge.start + edge.end) for edge in edges):
        raise Invalid("layer", *NO_AREA)
    return DrawingFaces([np.array([*edge.points(metre), edge.end]).view(float).reshape(-1, 2) for edge in edges], metre)


def _face_round(
    point: tuple[float, float], faces: DrawingFaces, on_layer: bool
) -> tuple[dict[str, Any], tuple[str, ...]]:
    if (face := faces.round(point)) is None:
        ends = sorted(faces.loose, key=lambda loose: loose[1])[:1]
        gap = "".join(f", and a line ends loose at {_near(complex(*end))}" for end, _ in ends)
        remedy = (
            "leave out `layer`, so that every line counts; or " * on_layer
            + "run `terrafem check`, which draws the faces"
        )
        raise Invalid("layer", f"has no closed face round {_near(complex(*point))}{gap}", remedy)
    return {"polygon": faces.outline(face)}, tuple(faces.near_misses(face))


def _all_faces(faces: DrawingFaces, fault: Invalid) -> list[list[list[float]]]:
    """Those of a layer that is not one clean loop. `fault` says how it is not."""
    if not faces.faces:
        hint = ". If it only parts two regions, give each a point `inside` it, and no `layer`" * bool(faces.loose)
        raise Invalid("layer", fault.cause, fault.remedy + hint)
    for end, _ in [loose for loose in faces.loose if loose[1] > OVERSHOOT * faces.gap]:
        raise Invalid(
            "layer", f"has an open end at {_near(complex(*end))}", "close the outline, or remove the stray line"
        )
    if any(face.interiors for face in faces.faces):
        remedy = "give each a layer of its own, and list the inner region later"
        raise Invalid("layer", "holds one shape inside another, which may be a hole or more of the same", remedy)
    return [faces.outline(face) for face in faces.faces]


def _shown(drawing: Any) -> list[Any]:
    """The lines on every layer that is switched on. Blocks are taken to be symbols."""
    hidden = {layer.dxf.name.lower() for layer in drawing.layers if layer.is_off() or layer.is_frozen()}
    return [
        entity
        for entity in drawing.modelspace()
        if entity.dxftype() in _LINES and entity.dxf.layer.lower() not in hidden
    ]


def _open(path: str | os.PathLike[str]) -> Any:
    try:
        from ezdxf.filemanagement import readfile
    except ImportError:
        raise Invalid("", "needs the ezdxf package", "install it with: pip install 'terrafem[dxf]'") from None
    try:
        size = os.path.getsize(path)
    except OSError as error:
        raise Invalid("", f"cannot be read ({error.strerror})", "check the path") from None
    if size > MAX_BYTES:
        raise Invalid("", f"is larger than the limit of {MAX_BYTES // 10**6} MB", "export only the layers needed")
    try:
        return readfile(path)
    except Exception:  # a damaged file raises whatever the parser happens to meet
        raise Invalid("", "is not a DXF drawing, or is damaged", "export it again as DXF; DWG is not read") from None


def _header_unit(drawing: Any) -> str | None:
    # R12 has no units, but ezdxf gives metres to a file that comes without a header.
    code = drawing.header.get("$INSUNITS", 0) if drawing.dxfversion > "AC1009" else 0
    if code and code not in _INSUNITS:
        raise Invalid("", f"has unusual units ($INSUNITS = {code})", 'state them in `dxf`, as in units = "m"')
    return _INSUNITS.get(code)


def _on_layer(drawing: Any, layer: str) -> list[Any]:
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    layers: dict[str, list[Any]] = {}
    for entity in drawing.modelspace():
        if entity.dxftype() not in _NOTES and entity.dxf.is_supported("layer"):
            # Before R2007, a letter outside the drawing's code page is written as an escape.
            layers.setdefault(decode_dxf_unicode(entity.dxf.layer).lower(), []).append(entity)
    name = layer.strip().lower()
    if name not in layers:
        remedy = suggest(name, sorted(layers)) if layers else "draw the outline in model space"
        raise Invalid("layer", "holds no lines", remedy + "; shapes inside blocks must be exploded first")
    return layers[name]


def _edges(entity: Any) -> Iterator[_Edge]:
    kind, values = entity.dxftype(), entity.dxf
    if kind == "LINE":
        yield _Edge(_flat(values.start), _flat(values.end))
        return
    if kind in ("ARC", "CIRCLE"):
        corners, closed = _arc(entity), False
    elif kind == "LWPOLYLINE":
        corners, closed = [(complex(x, y), 4 * math.atan(b)) for x, y, b in entity.get_points("xyb")], entity.closed
    elif kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]  # 16: a spline's frame
        corners, closed = [(_flat(at.location), 4 * math.atan(at.bulge)) for at in drawn], entity.is_closed
    else:
        what = "a block" if kind == "INSERT" else f"an entity of type {kind}"
        raise Invalid("layer", f"holds {what}", "explode it, convert it to a polyline, or move it to another layer")
    normal = values.extrusion
    if math.hypot(normal.x, normal.y) > GAP * abs(normal.z):
        raise Invalid("layer", *NOT_FLAT)
    mirrored = normal.z < 0 and not getattr(entity, "is_3d_polyline", False)  # its own x axis then points left
    for (start, sweep), (end, _) in pairwise(corners + corners[:1] if closed else corners):
        sweep = sweep if abs(sweep) > GAP else 0.0
        yield _Edge(-start.conjugate(), -end.conjugate(), -sweep) if mirrored else _Edge(start, end, sweep)


def _levels(entity: Any) -> list[float]:
    """The z of an entity's corners."""
    kind, values = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [values.start.z, values.end.z]
    if kind == "POLYLINE" and entity.is_3d_polyline:
        return [point.z for point in entity.points()]
    if kind in ("ARC", "CIRCLE"):
        level = values.center.z
    else:
        level = values.elevation if kind == "LWPOLYLINE" else values.elevation.z
    return [level if values.extrusion.z > 0 else -level]


def _z_range(entities: list[Any], edges: list[_Edge]) -> tuple[float, float] | None:
    """The lowest and highest z, unless they are the same. A shape that is seen edge on is refused."""
    if not edges:
        return None
    levels = [level for entity in entities for level in _levels(entity)]
    low, high = min(levels, default=0.0), max(levels, default=0.0)
    points = [point for edge in edges for point in (edge.start, edge.middle, edge.end)]
    side = min(max(values) - min(values) for values in ([at.real for at in points], [at.imag for at in points]))
    if side < GAP * (high - low):
        raise Invalid("layer", *NOT_FLAT)
    return (low, high) if high - low > TILT * side else None


def _arc(entity: Any) -> list[tuple[complex, float]]:
    """The corners of an arc or a circle, each with the sweep to the next. An arc with equal angles is only a point."""
    from ezdxf.math import arc_angle_span_deg

    values = entity.dxf
    first, last = (values.start_angle, values.end_angle) if entity.dxftype() == "ARC" else (0, 360)
    sweep = math.radians(arc_angle_span_deg(first, last))
    count = 2 if sweep > math.tau - FACET else 1  # the ends of a whole circle do not fix its centre
    angles = [math.radians(first) + sweep * step / count for step in range(count + 1)]
    return [(_flat(values.center) + cmath.rect(values.radius, at), sweep / count) for at in angles]


def _flat(point: Any) -> complex:
    return complex(point.x, point.y)


def _near(point: complex) -> str:
    return f"({point.real:.10g}, {point.imag:.10g})"


def _loop(edges: list[_Edge]) -> list[_Edge]:
    """The edges in order round the shape, less those of no length and those drawn twice."""
    from scipy.spatial import KDTree

    ends = [point for edge in edges for point in (edge.start, edge.end)]
    if not all(map(cmath.isfinite, ends)) or not ends:
        raise Invalid("layer", *NO_AREA)
    places = [(point.real, point.imag) for point in ends]
    gap = GAP * max(abs(point - ends[0]) for point in ends)
    joints = [ends[min(near)] for near in KDTree(places).query_ball_point(places, gap)]
    leaving: dict[complex, list[_Edge]] = {}
    for edge in map(_Edge, joints[::2], joints[1::2], (edge.sweep for edge in edges)):
        drawn = leaving.get(edge.start, [])
        if edge.start != edge.end and not any(o.end == edge.end and abs(o.sweep - edge.sweep) < GAP for o in drawn):
            leaving.setdefault(edge.start, []).append(edge)
            leaving.setdefault(edge.end, []).append(edge.reversed())
    if not leaving:
        raise Invalid("layer", *NO_AREA)
    for joint, meeting in leaving.items():
        if len(meeting) == 1:
            raise Invalid("layer", f"has an open end at {_near(joint)}", "close the outline, or remove the stray line")
        if len(meeting) > 2:
            raise Invalid("layer", f"has lines that branch at {_near(joint)}", "give each shape a layer of its own")
    loop = [next(iter(leaving.values()))[0]]
    while loop[-1].end != loop[0].start:
        loop.append(next(edge for edge in leaving.pop(loop[-1].end) if edge != loop[-1].reversed()))
    del leaving[loop[0].start]
    if leaving:
        cause = f"holds several shapes, one at {_near(loop[0].start)} and another at {_near(next(iter(leaving)))}"
        raise Invalid("layer", cause, "give each shape a layer of its own")
    return loop


def _shape(loop: list[_Edge], metre: float) -> dict[str, Any]:
    if all(edge.sweep for edge in loop):
        centre = loop[0].centre
        radius = abs(loop[0].start - centre)
        if all(abs(edge.centre - centre) < GAP * radius for edge in loop):
            return {"circle": {"centre": [centre.real, centre.imag], "radius": radius}}
    return {"polygon": [[point.real, point.imag] for edge in loop for point in edge.points(metre)]}
