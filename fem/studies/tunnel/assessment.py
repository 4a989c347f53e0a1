"""What the tunnel's results mean for the ground surface, the buildings on it, and the support."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy import ndarray as Array

from fem.results.settlement.surface import HORIZONTAL_LIMIT, VERTICAL_LIMIT
from fem.results.settlement.troughs import damage_on
from fem.results.stage import StageData
from fem.studies.tunnel.meshing import ORDINALS
from fem.studies.tunnel.parameters import TunnelParameters

TAKE_UP = 0.25  # of a spile's length: the most over which it may gain its force, and still strain with the ground
SMEARED = 0.2501  # of the diameter: the widest spacing at which the movements were checked against separate bars
LIMITS = {"vertical": VERTICAL_LIMIT, "horizontal": HORIZONTAL_LIMIT, "angular": VERTICAL_LIMIT}


class TunnelAssessment:
    key = "tunnel"

    def __init__(self, tunnel: TunnelParameters, stage: StageData) -> None:
        self.tunnel, self.stage, self.settlement = tunnel, stage, stage.settlement
        self.surface, self.buildings = self.settlement.surface, tunnel.buildings | stage.model.buildings
        self.distortions = self.surface.distortions(tunnel.gauge_length)
        self.empirical = self.settlement.empirical.distortions(tunnel.gauge_length)
        self.doubts = list(self.settlement.doubts())
        self.warnings = [
            f"The {kind} distortion of the {name}, {value:.2%}, is over the limit of {limit:.2%}."
            for name, distortions in (("surface", self.distortions), ("empirical trough", self.empirical))
            for kind, limit in LIMITS.items()
            if (value := getattr(distortions, f"max_{kind}")) > limit and (name == "surface" or kind != "angular")
        ] + self.doubts
        self.warnings += self._of_smearing()

    def _of_smearing(self) -> Iterator[str]:
        """Where separate bars in a slice have shown the unit cell to fail, or have not been compared with it."""
        if (spiles := self.tunnel.spiles) is None:
            return
        units, crown = self.stage.units, np.array([self.tunnel.radius - self.tunnel.depth])
        shear = float(np.ravel(self.stage.model.materials[self.tunnel.soil].moduli_at(units, crown))[1])
        if np.sqrt(spiles.young * np.pi * spiles.hole_diameter**2 / 4 / shear) > TAKE_UP * spiles.length:
            yield (
                "The spile forces are overstated, perhaps several times. "
                "Smeared spiles share the strain of the ground, "
                "but bars as stiff as these need much of their length to take up a force. "
                "The movements are little affected."
            )
        if spiles.spacing > SMEARED * self.tunnel.diameter:
            yield (
                "The spiles are more than a quarter of the diameter apart, which is too far to smear them. "
                "Ground could fall between them. Model them as separate cables in a [slice]."
            )

    def _within(self, kind: str) -> bool | None:
        """On both troughs. None if so, but the computed one is in doubt."""
        within = all(getattr(each, f"max_{kind}") <= LIMITS[kind] for each in (self.distortions, self.empirical))
        return None if within and self.doubts else within

    def summary(self) -> dict[str, Any]:
        tunnel, stage, trough = self.tunnel, self.stage, self.settlement.trough
        x, centre, radius = tunnel.centres[-1], -tunnel.depth, tunnel.radius
        crown, invert = stage.at("uy", [(x, centre + radius), (x, centre - radius)]).tolist()
        summary: dict[str, Any] = {
            "crown": crown,
            "invert": invert,
            "springline": float(stage.at("ux", (x + radius, centre))),
            "max_settlement": trough.max_settlement,
            "trough_volume": trough.volume,
            "heave_volume": trough.heave_volume,
            "volume_loss": trough.volume / (len(tunnel.centres) * np.pi * radius**2),
            "trough_width": trough.width,
            "gauge": tunnel.gauge_length,
        }
        empirical = self.settlement.empirical_summary(self.buildings)
        for kind in LIMITS:
            summary[f"{kind}_distortion"] = getattr(self.distortions, f"max_{kind}")
            summary[f"{kind}_within_limit"] = self._within(kind)
        empirical |= {
            f"{kind}_distortion": getattr(self.empirical, f"max_{kind}") for kind in ("vertical", "horizontal")
        }
        if tunnel.spiles:
            force = self._of_both("spiles", "force")
            summary |= {"max_spile_force": float(force.max()), "min_spile_force": float(force.min())}
        if tunnel.lining:
            summary["max_lining_thrust"] = float(self._of_both("lining", "thrust").max())
        if tunnel.lining and tunnel.lining.bending:
            summary["max_lining_moment"] = float(np.abs(self._of_both("lining", "moment")).max())
        summary |= {"buildings": damage_on(self.surface, self.buildings), "empirical": empirical}
        return summary | {"failure_surface": self.failure_surface().tolist()}

    def _of_both(self, name: str, quantity: str) -> Array:
        ordinals = ORDINALS[: len(self.tunnel.centres)]
        return np.concatenate([self.stage.structure(ordinal + name)[quantity] for ordinal in ordinals])

    def of_last(self, name: str) -> dict[str, Array]:
        """A structure of the tunnel that was dug last, with x from its centre."""
        found = self.stage.structure(ORDINALS[len(self.tunnel.centres) - 1] + name)
        return found | {"x": found["x"] - self.tunnel.centres[-1]}

    def failure_surface(self) -> Array:
        """The ridge of maximum shear strain, from the most strained place on the wall up to the surface."""
        tunnel = self.tunnel
        angles = np.radians(np.arange(0, 81, 5))
        wall = tunnel.radius * np.column_stack([np.cos(angles), np.sin(angles)]) + np.array(
            [tunnel.centres[-1], -tunnel.depth]
        )
        start = wall[np.nanargmax(self.stage.at("max_shear_strain", wall))]
        x, levels = np.linspace(start[0], min(tunnel.width, start[0] + tunnel.depth), 100), np.linspace(start[1], 0, 16)
        strain = np.nan_to_num(self.stage.at("max_shear_strain", np.stack(np.meshgrid(x, levels), axis=-1)))
        # The path nearest to each level's peak that never turns inwards, nor leans outwards past 60 degrees.
        lean = np.subtract.outer(x, x)
        allowed = (lean >= 0) & (lean <= np.tan(np.radians(60)) * (levels[1] - levels[0]))
        best, origins = np.where(x == x[0], 0.0, -np.inf), []
        for row in strain[1:]:
            options = np.where(allowed, best, -np.inf)
            origins.append(options.argmax(axis=1))
            best = options.max(axis=1) + row / (row.max() or 1)
        path = [int(best.argmax())]
        for origin in reversed(origins):
            path.append(origin[path[-1]])
        return np.column_stack([x[path[::-1]], levels])
