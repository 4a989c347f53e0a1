"""Tables that describe the ground and its mesh."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import BeforeValidator, Field, InstanceOf, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from fem.model.tables.slice import Partial
from materials.base.tables import Table
from materials.base.units import Invalid, Length
from meshes.mesh import Mesh


def listed(value: Any) -> Any:
    """Lets one value stand for a list of one."""
    return (value,) if isinstance(value, str | int | float) else value


Point = tuple[Length, Length]


class Via(tuple[float, float]):
    """The point that an arc passes through, on its way between the two points beside it in a list."""


def _vertex(value: Any, read_point: ValidatorFunctionWrapHandler) -> Point:
    if isinstance(value, Mapping) and set(value) != {"via"}:
        raise Invalid("", "it is neither a point nor an arc", "give [x, y], or { via = [x, y] } between two points")
    return (
        Via(read_point(value["via"]))
        if isinstance(value, Mapping)
        else value
        if isinstance(value, Via)
        else read_point(value)
    )


Vertex = Annotated[Point, WrapValidator(_vertex)]
Outline = Annotated[tuple[Vertex, ...], Field(min_length=3)]
Size = Annotated[Length, Field(gt=0)]
Names = Annotated[tuple[str, ...], BeforeValidator(listed)]


class Circle(Table):
    centre: Point
    """The x and y of its centre."""
    radius: Size
    """Its radius."""


class Drawing(Table):
    file: Path
    """The DXF file, from the model file's folder."""
    layer: str | tuple[str, ...] | None = None
    """One layer or several. Without `inside`, every shape on them is part of the region. Default: with `inside`, all
    that are switched on."""
    inside: Point | None = None
    """A point, in the model's units. The region is the face round it that the lines enclose."""
    units: Literal["m", "cm", "mm", "ft", "in"] | None = None
    """The units of the drawing. Default: the header's `$INSUNITS`, or else the model's."""
    _rescaled_from: str | None = None
    _z_range: tuple[float, float] | None = None
    _more: tuple[tuple[Point, ...], ...] = ()
    _notes: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.layer and self.inside is None:
            raise Invalid("layer", "this value is missing", "add it, or give a point `inside` the region")
        return self

    def as_read(
        self, rescaled_from: str | None, z_range: tuple[float, float] | None, more: Any = (), notes: Any = ()
    ) -> Self:
        """A copy that remembers what was found and assumed in reading it."""
        read = self.model_copy()
        read._rescaled_from, read._z_range, read._more, read._notes = rescaled_from, z_range, tuple(more), tuple(notes)
        return read

    @property
    def more(self) -> tuple[tuple[Point, ...], ...]:
        """The outlines on its layer after the first."""
        return self._more

    @property
    def notes(self) -> tuple[str, ...]:
        return self._notes

    @property
    def rescaled_from(self) -> str | None:
        """The unit in the drawing's header, if the drawing was rescaled only because of that header."""
        return self._rescaled_from

    @property
    def z_range(self) -> tuple[float, float] | None:
        """Its lowest and highest z, if it was flattened."""
        return self._z_range


class Region(Partial):
    material: str
    """The name of its material."""
    polygon: Outline | None = None
    """The corners of its outline. An entry { via = [x, y] } between two corners makes an arc."""
    circle: Circle | None = None
    """A circular outline, in place of the polygon."""
    dxf: Drawing | None = None
    """A drawing to take the outline from, in place of the polygon."""
    size: Size | None = None
    """The size of its elements. Default: `mesh.size`."""

    def covers(self, points: Array) -> Array:
        import shapely

        if self.circle is not None:
            return np.hypot(*(points - self.circle.centre).T) < self.circle.radius
        return shapely.contains_xy(shapely.make_valid(shapely.Polygon(self.polygon)), *points.T)


class Meshing(Table):
    element: Literal["q4", "q8", "t6"] | None = None
    """The kind of element: a quadrilateral of 8 or 4 nodes, or a triangle of 6. Default: `"q8"`."""
    size: Size | None = None
    """The side of an element. Default: about 1,000 elements, graded towards slopes, cut faces, toes and the ends of
    loads."""
    file: Path | None = None
    """A gmsh mesh to import, in format 2.2 or 4.1."""
    data: InstanceOf[Mesh] | None = None
    """In Python, a `fem.Mesh` to use."""

    @property
    def given(self) -> bool:
        return self.file is not None or self.data is not None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.given:
            self.require_one("file", "data", "size")
        if self.file is not None and self.file.suffix.lower() != ".msh":
            raise Invalid("file", f"{self.file.name} is not a gmsh mesh", "save the mesh as .msh, version 2.2 or 4.1")
        return self
