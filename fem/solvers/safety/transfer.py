"""Carrying a state at a limit on to a finer mesh.

A perfectly plastic limit does not depend on the path to it. So the finer mesh need not be built stage by stage. It
takes the stresses as they stand, and the search brings them back into balance a little under the limit.
"""

from __future__ import annotations

import numpy as np
from numpy import ndarray as Array

from fem.model.phases import Phase
from fem.solvers.discretisation.probes import Probes
from fem.solvers.staging.construction import Construction
from fem.solvers.water.fitting import smoothed_excess


def take_state(fine: Construction, coarse: Construction, parents: Array, phase: Phase) -> None:
    """`parents` is the coarse cell that each fine one lies in."""
    old, new = coarse.domain, fine.domain
    fine.start_in(phase, coarse.history.age)
    fine.hold({name: cells[parents] for name, cells in coarse.history.held.items()})
    fields = [solid.committed["stress"] for solid in old.solids]
    moduli = np.concatenate([solid.committed["moduli"].mean(axis=1) for solid in old.solids])
    yielded = np.concatenate([solid.committed["yielded"].max(axis=1) for solid in old.solids])
    of_water = _of_water(coarse)
    least = np.concatenate([solid.held_strength.min(axis=1) for solid in old.solids])
    for index, (solid, span) in enumerate(zip(new.solids, new.mesh.spans, strict=True)):
        cells = parents[span]
        points = solid.geometry.volumes.shape[1]
        probes = Probes.within(old.mesh, solid.geometry.positions.reshape(-1, 2), np.repeat(cells, points))
        solid.prestress(probes.reader(old.solids)(fields).reshape(len(cells), points, -1))
        inherited = {"moduli": moduli[cells], "yielded": yielded[cells]}
        solid.restore(solid.committed | {key: np.repeat(value[:, None], points, 1) for key, value in inherited.items()})
        if new.waters or fine.groundwater.changes_weight:
            excess, strength, wet = np.moveaxis(
                probes.reader(old.solids)(of_water).reshape(len(cells), points, 3), -1, 0
            )
            solid.hold_strength(np.maximum(strength, least[cells, None] / 2))
            solid.amend(saturation=np.clip(wet, 0, 1))
            for water in new.waters[index : index + 1]:
                water.set_excess(excess)
    fine.groundwater.saturate(phase)
    for table, other in zip(new.structures, old.structures, strict=True):
        table.take_forces(other)
    fine.load_interfaces(phase)


def _of_water(construction: Construction) -> list[Array]:
    """The excess pore pressure, the undrained strength and the saturation (cell, point, 3)."""
    solids = construction.domain.solids
    excess = smoothed_excess(construction.domain) or [np.zeros(solid.geometry.volumes.shape) for solid in solids]
    pairs = zip(solids, excess, strict=True)
    return [np.stack([own, solid.held_strength, solid.committed["saturation"]], axis=-1) for solid, own in pairs]
