"""All that the rest of the program knows of a kind of structure, in one record."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import ClassVar, Literal

from materials.base.tables import Table

Measure = Literal["force per length", "moment per length", "stress", "force in one bar"]
PLACES = ("x", "y", "z", "broken")  # the readings that say only where a structure is, and where it has broken
OWN_MOVEMENT = ("ux_since_built", "uy_since_built")


@dataclass(frozen=True)
class Line:
    """How a structure is drawn, in matplotlib's words."""

    color: str
    linewidth: float
    linestyle: str = "-"


@dataclass(frozen=True)
class Kind:
    # What it reports. A design stage multiplies every force by its factor on effects.
    forces: dict[str, Measure]
    displacements: tuple[str, ...] = ()
    # The key that limits each force. A safety stage warns if the first force helps, and its key was left out.
    capacities: dict[str, str] = field(default_factory=dict)

    # How it meets the other features.
    watertight: bool = False  # whether no water can cross it
    holds_loose_ground: bool = False  # whether it can hold ground that no support does
    lines_tunnels: bool = False  # whether it ends the closure of a tunnel that is dug to a volume loss
    ahead_of_digging: bool = False  # whether it is in place during that closure, if the same stage adds it
    instead_in_slice: str | None = None  # a slice refuses it, with this remedy

    # How it is shown.
    line: Line | None = None  # None if it does not lie along a line
    in_every_plot: bool = True  # or else only in the drawing of the model
    diagrams: tuple[str, ...] = ()  # the forces that can be drawn across it
    has_profile: bool = False  # whether the report draws those from end to end, with their envelopes
    read_at_ends: bool = False  # whether its readings are at both ends of each element, or at integration points


class Structure(Table):
    """The keys of one structure. Each table of them in the model is a kind that stages can add and remove."""

    kind: ClassVar[Kind]

    def capacity_for(self, force: str) -> float | None:
        """The most of one of its forces that it can carry. None if there is no limit."""
        key = self.kind.capacities.get(force)
        return None if key is None else getattr(self, key)
