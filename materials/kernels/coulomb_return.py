"""The return to a tension cut-off and a straight line in the plane of the extreme principal stresses s1 >= s3:

    f = (1 + sin phi) s1 - (1 - sin phi) s3 - limit <= 0,      flow along (1 + sin psi, 0, -(1 - sin psi))

The cut-off is such a line too, with phi = psi = 90 degrees. Every case is in closed form: a face, an edge, the corner
between the two lines, and the apex. Each leaves d(principal stress) / d(principal trial stress) in `work`.
"""

from __future__ import annotations

from numpy import ndarray as Array

from materials.base.jit import subroutine
from materials.kernels.spectral import MATRIX, decompose, recompose
from materials.kernels.tensors import ELASTIC, IN_SHEAR, IN_TENSION, Triple, extremes

Line = tuple[float, float, float]  # sin phi, sin psi, limit
NO_CUT_OFF = 1e30


@subroutine
def excess(line: Line, largest: float, smallest: float) -> float:
    return (1 + line[0]) * largest - (1 - line[0]) * smallest - line[2]


@subroutine
def vertex(steep: Line, flat: Line) -> tuple[float, float]:
    """s1 and s3 where two lines meet."""
    determinant = 2 * (steep[0] - flat[0])
    largest = ((1 - flat[0]) * steep[2] - (1 - steep[0]) * flat[2]) / determinant
    return largest, ((1 + flat[0]) * largest - flat[2]) / (1 - flat[0])


@subroutine
def merged(values: Triple, edge: int) -> Triple:
    """On edge 1 the first two values are shared equally, and on edge 2 the last two."""
    if edge == 1:
        return (values[0] + values[1]) / 2, (values[0] + values[1]) / 2, values[2]
    if edge == 2:
        return values[0], (values[1] + values[2]) / 2, (values[1] + values[2]) / 2
    return values


@subroutine
def on_line(line: Line, trial: Triple, lame: float, shear: float, work: Array) -> Triple:
    """Return to one line: to its face, or to the edge that the path meets first."""
    normal = (1 + line[0], 0.0, line[0] - 1)
    volume = 2 * lame * line[1]
    path = (volume + 2 * shear * (1 + line[1]), volume, volume - 2 * shear * (1 - line[1]))  # D times the flow
    over = excess(line, trial[0], trial[2])
    multiplier = over / (normal[0] * path[0] + normal[2] * path[2])
    upper, lower = (trial[0] - trial[1]) / (path[0] - path[1]), (trial[1] - trial[2] + 1e-300) / (path[1] - path[2])
    edge = 0 if multiplier <= min(upper, lower) else 1 if upper <= lower else 2
    normal = merged(normal, edge)
    path = merged(path, edge)
    start = merged(trial, edge)
    stiffness = normal[0] * path[0] + normal[1] * path[1] + normal[2] * path[2]
    multiplier = excess(line, start[0], start[2]) / stiffness
    for j in range(3):
        unit = merged((1.0 * (j == 0), 1.0 * (j == 1), 1.0 * (j == 2)), edge)
        for i in range(3):
            work[MATRIX + i, j] = unit[i] - path[i] * normal[j] / stiffness
    return start[0] - multiplier * path[0], start[1] - multiplier * path[1], start[2] - multiplier * path[2]


@subroutine
def _in_corner(largest: float, smallest: float, trial: Triple, poisson: float, work: Array) -> Triple:
    """With s1 and s3 known. Nothing flows along the middle axis unless its stress meets one of them."""
    middle = trial[1] + poisson * (largest - trial[0] + smallest - trial[2])
    free = 1.0 if smallest < middle < largest else 0.0
    for j in range(3):
        work[MATRIX, j] = work[MATRIX + 2, j] = 0.0
        work[MATRIX + 1, j] = free * (1.0 if j == 1 else -poisson)
    return largest, min(max(middle, smallest), largest), smallest


@subroutine
def return_principal(
    line: Line, tension: float, trial: Triple, bulk: float, shear: float, work: Array
) -> tuple[Triple, int]:
    """The principal stresses after the return, and its kind. The cut-off is never beyond the line's apex."""
    if line[0] > 0:
        tension = min(tension, line[2] / (2 * line[0]))
    cut_off = (1.0, 1.0, 2 * tension)
    lame = bulk - 2 * shear / 3
    poisson = lame / (2 * (lame + shear))
    round_off = 1e-12 * (abs(trial[0]) + abs(trial[2]))
    if trial[0] > tension + round_off:
        result = on_line(cut_off, trial, lame, shear, work)
        if result[2] > tension:
            return _in_corner(tension, tension, trial, poisson, work), IN_TENSION
        if excess(line, result[0], result[2]) <= 0:
            return result, IN_TENSION
    elif excess(line, trial[0], trial[2]) <= round_off:
        return trial, ELASTIC
    result = on_line(line, trial, lame, shear, work)
    if result[0] > tension:
        return _in_corner(tension, min(vertex(cut_off, line)[1], tension), trial, poisson, work), IN_TENSION
    return result, IN_SHEAR


@subroutine
def enforce(line: Line, tension: float, bulk: float, shear: float, work: Array, stress: Array, tangent: Array) -> int:
    """Bring an elastic trial stress within the strength, and give the tangent if it was outside."""
    largest, smallest = extremes(stress)
    if largest <= tension and excess(line, largest, smallest) <= 0:
        return ELASTIC
    trial = decompose(stress, work)
    result, status = return_principal(line, tension, trial, bulk, shear, work)
    if status != ELASTIC:
        recompose(trial, result, bulk, shear, work, stress, tangent)
    return status
