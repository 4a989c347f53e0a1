"""What every study has in common."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from pydantic import Field

from fem.errors import InputError
from fem.model.definition import Definition
from fem.results.run import Assessment, Plot, RunData
from materials.base.tables import Table
from meshes.generate.input import Circle
from meshes.mesh import Mesh
from meshes.modify.order import to_quadratic, to_triangles


def default(value: Any) -> Any:
    """A default that carries its unit, and so holds in either system."""
    return Field(default=value, validate_default=True)


class Kind(NamedTuple):
    """Results of one kind can be compared in size."""

    name: str
    least: float = 0.0  # a change in a smaller value is measured against this


class Study(Table):
    why_bounded: ClassVar[str] = ""  # why no boundary can be moved, if none can
    continuing_loads: ClassVar[tuple[str, ...]] = ()  # those that go on past the side that they reach

    def tables(self, model: Definition) -> dict[str, Any]:
        """The tables of the ordinary model that the study stands for."""
        raise NotImplementedError

    def assess(self, run: RunData) -> Assessment | None:
        raise NotImplementedError

    def plots(self, assessment: Any) -> dict[str, Plot]:
        """The study's plots by name. Import them inside this method, because matplotlib is slow to load."""
        raise NotImplementedError

    def circles(self) -> list[Circle]:
        """The circles that its mesh follows."""
        return []

    def kind_of(self, key: str) -> Kind | None:
        """The kind of a result, given its dotted key. None leaves it out of `verify`, as an input that is echoed."""
        return Kind(key)

    def define(self, model: Definition) -> Definition:
        """The user's tables and the study's, together."""
        for key in ("regions", "supports", "stages"):
            if getattr(model, key):
                raise InputError(key, "the study makes its own", "remove this table, or the study's")
        if model.mesh.given:
            raise InputError("mesh", "the study makes its own mesh", "give only its size and element")
        data = {key: getattr(model, key) for key in Definition.model_fields}
        for key, value in self.tables(model).items():
            if isinstance(value, Mapping) and isinstance(data[key], dict):
                for name in value.keys() & data[key].keys():
                    if key != "points":
                        raise InputError(f"{key}.{name}", "the study uses this name itself", "choose another")
                value = {**value, **data[key]}
            data[key] = value
        return Definition(**data)


def in_element(mesh: Mesh, element: str, circles: Sequence[Circle] = ()) -> Mesh:
    """A mesh of linear cells, in the kind of element asked for."""
    mesh = to_triangles(mesh) if element == "t6" else mesh
    return mesh if element == "q4" else to_quadratic(mesh, circles)
