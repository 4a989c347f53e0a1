"""What a mesh is generated from: areas of ground, and points that the mesh must follow."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

Circle = tuple[ArrayLike, float]  # centre, radius


@dataclass(frozen=True, eq=False)
class Area:
    """A region, as either a polygon or a circle. Where areas overlap, the later one wins."""

    name: str
    polygon: ArrayLike | None = None
    circle: Circle | None = None
    size: float | None = None
    dug: bool = False  # if so, automatic sizing grades the face that it leaves
    partial: bool = False  # if so, what it hides shows elsewhere along z, and the mesh follows that too


@dataclass(frozen=True, eq=False)
class Spot:
    """A point that becomes a node if it is in the ground. Automatic sizing refines around a singular one."""

    point: ArrayLike
    singular: bool = False
