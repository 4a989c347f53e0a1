"""The keys of the tunnel study, and the dimensions that follow from them."""

from __future__ import annotations

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from fem.model.tables.buildings import Building
from fem.model.tables.regions import Size
from fem.model.tables.stages import Share, Steps, TroughFactor, VolumeLoss
from fem.model.tables.structures import Capacity, Modulus, Shotcrete
from materials.base.tables import Table
from materials.base.units import Angle, Invalid, Stress, Units

WIDTHS_FOR_LOSS = 3  # depths to the side, by default, where the whole of the trough's volume must be in the model


class Spiles(Table):
    spacing: Size
    """The distance between spiles, both ways, square to the bars."""
    inclination: Annotated[Angle, Field(gt=0, le=90)]
    """The angle between the spiles and the tunnel's axis."""
    length: Size
    """The length of a spile."""
    bar_diameter: Size
    """The diameter of the steel bar."""
    hole_diameter: Size
    """The diameter of the grouted hole."""
    bar_young: Modulus
    """Young's modulus of the bar."""
    grout_young: Annotated[Stress, Field(ge=0)]
    """Young's modulus of the grout."""
    capacity: Capacity | None = None
    """The yield force of one spile. Default: no limit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.bar_diameter > self.hole_diameter:
            raise Invalid("bar_diameter", "the bar is wider than its hole", "check both diameters and their units")
        if self.spacing <= self.hole_diameter:
            raise Invalid("spacing", "the holes would overlap", "use a spacing above hole_diameter")
        return self

    @property
    def reach(self) -> float:
        """The thickness of the reinforced ring."""
        return self.length * math.sin(math.radians(self.inclination))

    @property
    def young(self) -> float:
        """Of bar and grout together, over the hole's area."""
        steel = (self.bar_diameter / self.hole_diameter) ** 2
        return steel * self.bar_young + (1 - steel) * self.grout_young


class Layer(Table):
    soil: str
    """The name of its material."""
    thickness: Size
    """The thickness of the layer."""


class TunnelLining(Shotcrete):
    bending: StrictBool = False
    """Makes it a beam, and not a membrane."""
    moment_capacity: Capacity | None = None
    """The greatest moment of a lining that bends, in place of `tensile_strength`. Default: no limit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.bending and self.tensile_strength is not None:
            raise Invalid("tensile_strength", "a lining that bends is limited by its moment", "give moment_capacity")
        if self.moment_capacity and not self.bending:
            raise Invalid("moment_capacity", "a membrane has no moment", "give bending = true")
        return self

    def section(self) -> dict[str, Any]:
        """The keys of its entry under `beams` or `linings`."""
        if not self.bending:
            return {key: getattr(self, key) for key in Shotcrete.model_fields}
        axial = self.young * self.thickness / (1 - self.poisson**2)
        return {
            "axial_stiffness": axial,
            "bending_stiffness": axial * self.thickness**2 / 12,
            "weight": self.unit_weight * self.thickness,
            "axial_capacity": self.compressive_strength and self.compressive_strength * self.thickness,
            "moment_capacity": self.moment_capacity,
        }


class TunnelParameters(Table):
    soil: str
    """The material under any layers."""
    layers: tuple[Layer, ...] = ()
    """Other soils above it, from the surface down."""
    depth: Size
    """From the surface to the tunnel's centre."""
    diameter: Size
    """The diameter as dug."""
    half_width: Size | None = None
    """From the centre to the far side of the model. Default: the greater of 5 diameters and 2 depths, or 3 depths with
    `volume_loss`."""
    base_depth: Size | None = None
    """From the centre to the fixed base. Default: 2.5 diameters."""
    surcharge: Annotated[Stress, Field(ge=0)] = 0.0
    """A pressure on the whole surface, which is there before the tunnel."""
    spiles: Spiles | None = None
    """Grouted bars that are put in ahead of the face."""
    lining: TunnelLining | None = None
    """The tunnel's lining. Default: none."""
    relax: Share = 0.0
    """The fraction of the excavation force that is released before the lining goes in."""
    volume_loss: VolumeLoss | None = None
    """The volume of the surface trough over that of the tunnel, in place of `relax`."""
    trough_factor: TroughFactor | None = None
    """K, the width i of Peck's trough over the depth. Default: by the soil."""
    twin_spacing: Size | None = None
    """The distance between the centres of two tunnels. The left is dug first, and each has the `volume_loss`."""
    gauge: Size | None = None
    """The length over which distortions are measured. Default: a quarter of the diameter."""
    steps: Steps | None = None
    """The number of equal increments in each stage. Default: automatic."""
    buildings: dict[str, Building] = Field(default_factory=dict)
    """Buildings whose damage is assessed, by name, with x from the centre line."""

    @property
    def radius(self) -> float:
        return self.diameter / 2

    @property
    def width(self) -> float:
        usual = max(5 * self.diameter, (WIDTHS_FOR_LOSS if self.volume_loss else 2) * self.depth)
        return self.half_width or usual + self.centres[-1]

    @property
    def centres(self) -> list[float]:
        """The x of each tunnel."""
        return [-self.twin_spacing / 2, self.twin_spacing / 2] if self.twin_spacing else [0.0]

    @property
    def reach(self) -> float:
        """The radius of the opening with any ring of spiles."""
        return self.radius + (self.spiles.reach if self.spiles else 0.0)

    @property
    def base(self) -> float:
        return self.base_depth or 2.5 * self.diameter

    @property
    def gauge_length(self) -> float:
        return self.gauge or self.diameter / 4

    @property
    def levels(self) -> list[float]:
        return (-np.cumsum([layer.thickness for layer in self.layers])).tolist()

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, room, side in (
            ("depth", self.depth, "surface"),
            ("half_width", self.width - self.centres[-1], "side"),
            ("base_depth", self.base, "base"),
        ):
            if room < 1.05 * self.radius:
                cause = f"a tunnel of radius {self.radius:g} would break through the model's {side}, or all but"
                raise Invalid(key, cause, f"use at least {1.05 * self.radius:g}, measured from the tunnel's centre")
            if self.spiles and room < 1.02 * (self.radius + self.spiles.reach):
                cause = (
                    f"the spiles end {self.radius + self.spiles.reach:g} from the centre, at or past the model's {side}"
                )
                raise Invalid("spiles.length", cause, f"shorten or flatten them, or increase {key}")
        if self.volume_loss and self.relax:
            raise Invalid("volume_loss", "it decides the share that is released", "leave out relax")
        if self.twin_spacing and self.twin_spacing < 2.1 * self.reach:
            cause = "the two tunnels, with any spiles, would meet or all but"
            raise Invalid("twin_spacing", cause, f"use at least {2.1 * self.reach:g}, from centre to centre")
        if self.lining and self.lining.thickness >= self.radius:
            raise Invalid("lining.thickness", "the lining would fill the tunnel", 'check its unit, as in "4 in"')
        if self.layers and -self.levels[-1] >= self.depth + self.base:
            raise Invalid("layers", "they reach the base, leaving no room for `soil`", "give the lowest one as `soil`")
        if self.gauge_length > self.width:
            raise Invalid("gauge", "it is longer than the model's surface", "use a length under half_width")
        for name, building in self.buildings.items():
            if not -self.width <= building.start < building.end <= self.width:
                remedy = f"keep -{self.width:g} <= start < end <= {self.width:g}"
                raise Invalid(f"buildings.{name}", "it does not stand on the model's surface", remedy)
        return self

    def derived(self, units: Units) -> dict[str, float]:
        return {"half_width": self.width, "base_depth": self.base, "gauge": self.gauge_length}
