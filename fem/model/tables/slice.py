"""The table that extrudes a section along z, and the key that limits an item to part of it."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from materials.base.tables import Table
from materials.base.units import Invalid, Length


def as_span(value: Any) -> Any:
    return (value, value) if isinstance(value, str | int | float) else value


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    if span[1] < span[0]:
        raise Invalid("", "it runs backwards", "give the lesser z first")
    return span


Span = Annotated[tuple[Length, Length], BeforeValidator(as_span), AfterValidator(_rising)]
Place = Annotated[tuple[Length, ...], Field(min_length=2, max_length=3)]  # only a slice has z


class Slice(Table):
    thickness: Annotated[Length, Field(gt=0)]
    """Its thickness along z."""
    layers: Annotated[int, Field(ge=1, le=200, strict=True)] | None = None
    """The number of elements along z. Default: 1 if nothing varies; otherwise 3 or more (6 of `q4`), thinnest beside a
    change."""
    ends: Literal["symmetric", "periodic"] | None = None
    """Symmetric ends are both held along z. Periodic ends move alike. Default: free, unless supports hold them."""


class Partial(Table):
    z: Span | None = None
    """In a slice, the range of z that it covers. One value is a plane. Default: the whole thickness."""

    @property
    def plane(self) -> float | None:
        return self.z[0] if self.z and self.z[0] == self.z[1] else None
