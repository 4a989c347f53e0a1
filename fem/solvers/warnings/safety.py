"""What an engineer must know about a factor of safety."""

from __future__ import annotations

import numpy as np

from fem.model.definition import STRUCTURES
from fem.solvers.discretisation.domain import Domain
from fem.solvers.discretisation.structures.base import Readings
from fem.solvers.limits.marking import Slip
from fem.solvers.record import NOT_CONVERGED, Record
from fem.solvers.warnings.stage import FEW_CELLS

APART = 0.1  # the two factors are further apart than this only where the friction is high
AMPLE = 2.0  # no decision rests on the error of a higher factor of safety
LARGE_ERROR = 0.1  # unless that error is so large
TAKES_UP = (
    0.1  # a structure whose force grows by more than this fraction on the way to the limit is helping to resist it
)


def own_changes_failed(staged: Record) -> str:
    return (
        f"Stage {staged.name!r}: at full strength the ground carried only {staged.carried:.1%} of this stage's "
        "changes, so the search for a limit began from there."
    )


def lost_after_peak(stage: str, name: str, fallen_to: float) -> str:
    return (
        f"Stage {stage!r}: the path to the {name} was lost after its peak. It had fallen to "
        f"{fallen_to:.0%} of the peak. Held above the peak the ground ran away, so the peak is taken as the limit."
    )


def unfinished(stage: str, failed: str) -> str:
    return (
        f"Stage {stage!r}: it follows {failed!r}, whose jacking or imposed move was not completed. "
        "Its result is for the ground as that stage left it, and does not show that the stage can be built."
    )


def after_safety(domain: Domain, record: Record) -> list[str]:
    stage = f"Stage {record.name!r}"
    value = record.limits.value
    name = record.limits.name
    if record.status == NOT_CONVERGED:
        return [f"{stage} did not converge: no mechanism was reached, so there is no {name}."]
    if value is None:
        return [f"{stage}: no mechanism forms up to a {name} of {record.limits.davis.exceeds:.3g}."]
    warnings = []
    if value == 0:
        warnings.append(f"{stage}: the ground collapses even at the least {name} tried, so it is given as 0.")
    elif value < 1 and record.limits.kh is None:
        could_stand = (record.limits.associated.value or value) >= 1
        verdict = "whether the ground stands rests on its dilation" if could_stand else "the ground does not stand"
        warnings.append(f"{stage}: the {name} is {value:.3f}, which is under 1: {verdict}.")
    if record.cracking is not None:  # cracks are local by nature, and a multiplier's size is the user's choice
        return warnings if not (record.limits.on_load and value) else []
    upper = record.limits.associated.value
    if upper and value and upper > (1 + APART) * value:
        warnings.append(
            f"{stage}: dilation governs the {name}. It is {value:.3f} for Davis's ground and {upper:.3f} with "
            "associated flow. The second compares with a slices analysis, and the first is on the safe side. "
            "Dense sand and rockfill usually dilate by their friction angle less 30 degrees, and loose sand and clay "
            "not at all. The default dilation is 0."
        )
    if not domain.mesh.quadratic:
        warnings.append(f'{stage}: linear elements overstate the {name}, often by 5 to 10%. Use element = "q8".')
    if record.mechanism is not None and record.limits.mesh_error is None:
        slip = Slip.of(record.mesh, record.active, record.mechanism)
        if 0 < slip.cells.sum() <= FEW_CELLS:
            warnings.append(
                f"{stage}: the mechanism moves only {slip.cells.sum()} cells, near {slip.where}. "
                "The mesh may be too coarse for it, and it may hide a deeper one: "
                "refine there, or list that region under safety.exclude."
            )
    return warnings


def mesh_error(record: Record, good_enough: float, settled: float | None) -> list[str]:
    """For a stage that set out to adapt its mesh. `settled` is the change that `refine` aims for."""
    start = f"Stage {record.name!r}: the {record.limits.name}"
    error, change = record.limits.mesh_error, record.limits.last_change
    if error is None or change is None:
        return [
            f"{start} could not be checked on a finer mesh, which was too large or gave no result. "
            "Its error is unknown, and is likely to be on the unsafe side."
        ]
    ample = not record.limits.on_load and (record.limits.value or 0) > AMPLE and error < LARGE_ERROR
    if error >= good_enough and not ample:
        return [
            f"{start} may be {error:.1%} too high. It still moved by {change:+.1%} in the last refinement that "
            "could be made. Use smaller cells round the mechanism, and larger ones elsewhere."
        ]
    return (
        [f"{start} still moved by {change:+.1%} in the last refinement."] if settled and abs(change) >= settled else []
    )


def not_adapted(record: Record) -> str:
    return (
        f"Stage {record.name!r}: the ground softens, so the {record.limits.name} is that of one mesh. "
        "Its error is not known. Give safety = { adapt = true } to try finer meshes, which is slow, or adapt = false "
        "to accept it."
    )


def in_slice(record: Record) -> str:
    return (
        f"Stage {record.name!r}: a slice is not adapted, so the {record.limits.name} is that of one mesh. It is "
        "likely to be a few percent too high. Run `terrafem verify` to try a finer mesh, or give safety = "
        "{ adapt = false } to accept it."
    )


def local_slip(record: Record, length: str) -> str:
    assert record.mechanism is not None
    slip = Slip.of(record.mesh, record.active, record.mechanism)
    name = record.limits.name
    found = (
        f"Stage {record.name!r}: the {name} of {record.limits.value:.3f} is that of a slip that shrinks with the "
        f"cells. On the last mesh it is {slip.length:.2g} {length} long and {slip.thickness:.2g} {length} thick, near "
        f"{slip.where}."
    )
    if record.deeper is None:
        return f"{found} No separate, deeper mechanism was found. If the soil has any cohesion there, give it."
    return (
        f"{found} With that slip held, the next mechanism has {record.deeper.limits.value:.3f} on the first mesh. "
        "The plot 'deeper_mechanism' shows that one."
    )


def edge_slip(record: Record, factor: float, load: str) -> str:
    return (
        f"Stage {record.name!r}: a slip at the edge of loads.{load} is weaker than the mechanism found, "
        "and the mesh is "
        f"too coarse to show it. By the bearing capacity of a strip 1 m wide, its factor is about {factor:.2f}. "
        "That matters if the load is a footing, and seldom if it stands for traffic."
    )


def without_capacity(domain: Domain, record: Record, before: dict[str, Readings]) -> list[str]:
    """The structures that cannot fail, and that took up load as the limit was approached."""
    if record.fields is None or record.mechanism is None or record.cracking is not None:
        return []
    names = []
    worst = []
    for table, group in record.fields.structures.items():
        if not STRUCTURES[table].capacities:
            continue
        force, capacity = next(iter(STRUCTURES[table].capacities.items()))
        helping = {}
        for name, values in group.items():
            at_limit = np.abs(values[force]).max()
            staged = np.abs(before[table][name][force]).max() if name in before.get(table, {}) else 0.0
            unlimited = getattr(domain.model, table)[name].capacity_for(force) is None
            if unlimited and at_limit > (1 + TAKES_UP) * staged:
                helping[f"{table}.{name}"] = at_limit
        if helping:
            key = max(helping, key=helping.__getitem__)
            names += list(helping)
            worst.append(f"{key} has no {capacity}, and a {force} of {helping[key]:.4g}")
    if not names:
        return []
    return [
        f"Stage {record.name!r}: the result rests on structures that were given no capacity, so they cannot fail. "
        f"They are {', '.join(names)}. At the limit, {'; '.join(worst)}. Give capacities, or check these forces."
    ]
