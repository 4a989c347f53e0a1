"""Soil-mix, weak concrete and the like: smeared cracks in tension, Menetrey-Willam plasticity in compression.

With q, p and the Lode angle those of the compressive part of the stress, and r Willam and Warnke's elliptic function,

    (q / fc)^2 + m (q r / 3 + p) / fc = (rc w)^2,      m = 3 (fc^2 - ft^2) e / (fc ft (e + 1))

w hardens from 2/3 to 1 along an ellipse, then falls linearly as a band crushes. Cracks lower rc (Vecchio & Collins).
Flow keeps the volume. The tangent is by differences.
"""

from __future__ import annotations

import math
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from numpy import ndarray as Array
from pydantic import Field, model_validator

from materials.base.jit import subroutine
from materials.base.units import Invalid, Length, LineForce, Number, Stress, Units
from materials.kernels.bands import width_across
from materials.kernels.cracks import hordijk, open_cracks
from materials.kernels.spectral import AXES, FIRST, OWN, SECOND, decompose
from materials.kernels.tensors import ELASTIC, FAILED, HARDENING, IN_SHEAR, IN_TENSION, Triple, add_elastic, extremes
from materials.law import Law, Point, implements
from materials.material import Envelope, Material, Poisson, laterally_confined
from materials.models.elastic import bulk_and_shear
from materials.reduction import FULL_STRENGTH, Reduction

STATE = np.dtype(
    [
        ("width", float),  # of the widest crack, and its normal's x and y
        ("normal", float, 2),
        ("plastic", float),  # strain
        ("widest", float, 3),  # each crack's greatest strain
        ("relief", float, 6),  # the stress that the cracks have relieved
        ("frame", float, 9),  # the cracks' axes
        ("crack_bands", float, 3),  # their widths, each zero until it starts to soften
        ("crush_band", float),
    ]
)
SHUT, LOCAL, FLOW, BASE, NUDGED, STEP = range(OWN, OWN + 6)  # scratch rows
SLIDING = 10  # passes that halve the deviator would have removed it, unless a crack takes up the flow
ONSET = 2 / 3  # the w at which crushing starts
RESIDUAL = 0.05  # and that at which it ends


class Mix(NamedTuple):
    fc: float
    ft: float
    full_opening: float
    peak_strain: float
    crushing: float
    friction: float  # m
    eccentricity: float
    cracked_share: float
    shear_factor: float
    fixed: bool


class Band(NamedTuple):
    """A point's moduli, and the widths of the bands in which it crushes and cracks."""

    bulk: float
    shear: float
    plane_stress: bool
    crushing: float
    cracking: Triple


class Cemented(Material):
    """Defaults follow from the compressive strength, as in Dik's thesis."""

    can_be_undrained: ClassVar[bool] = False
    model: Literal["cemented"]
    """Soil-mix or weak concrete, which cracks and crushes."""
    compressive_strength: Annotated[Stress, Field(gt=0)]
    """fc, the uniaxial compressive strength."""
    tensile_strength: Annotated[Stress, Field(gt=0)] | None = None
    """The uniaxial tensile strength. Default: fc / 10."""
    young: Annotated[Stress, Field(gt=0)] | None = None
    """Young's modulus. Default: 1000 fc."""
    poisson: Annotated[Poisson, Field(le=0.4)] = 0.135
    """Poisson's ratio."""
    fracture_energy: Annotated[LineForce, Field(gt=0)] | None = None
    """The work to open a unit area of crack. Default: 6 fc^(2/3) N/m, with fc in MPa."""
    peak_plastic_strain: Annotated[Number, Field(gt=0)] | None = None
    """The plastic strain at the peak in compression. Default: from fc, and 3.2e-4 at 5 MPa."""
    crushing_movement: Annotated[Length, Field(gt=0)] | None = None
    """The shortening of a crushed band over which its strength falls. Default: 0.5 mm."""
    cracked_strength: Annotated[Number, Field(gt=0, le=1)] = 0.8
    """The least fraction of fc that cracks leave."""
    eccentricity: Annotated[Number, Field(gt=0.5, le=1)] = 0.52
    """The eccentricity of the Menetrey-Willam surface."""
    cracks: Literal["fixed", "rotating"] = "rotating"
    """Whether a crack keeps its direction, or turns with the principal strains."""
    shear_factor: Annotated[Number, Field(gt=0)] = 20.0
    """A fixed crack's shear stiffness over its normal stiffness."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ft > self.compressive_strength / 2:
            raise Invalid(
                "tensile_strength", "it is over half the compressive strength", "check its unit; a tenth is usual"
            )
        if self.undrained:
            raise Invalid("drainage", "cemented ground has no undrained strength", "give it porous = false instead")
        return self

    def coulomb_strength(self, y: Array) -> None:
        return None

    @property
    def ft(self) -> float:
        return self.tensile_strength or 0.1 * self.compressive_strength

    def derived(self, units: Units) -> dict[str, float]:
        megapascals = self.compressive_strength / (1000 * units.kilopascal)
        defaults = {
            "young": 1000 * self.compressive_strength,
            "tensile_strength": self.ft,
            "fracture_energy": 0.006 * megapascals ** (2 / 3) * units.kilonewton / units.metre,
            "peak_plastic_strain": 3.209e-4 * (megapascals / 5) ** 0.513,
            "crushing_movement": 5e-4 * units.metre,
        }
        return super().derived(units) | {key: getattr(self, key) or value for key, value in defaults.items()}

    def moduli(self, units: Units) -> tuple[float, float]:
        return bulk_and_shear(self.derived(units)["young"], self.poisson)

    def at_rest(self) -> float:
        return laterally_confined(self.poisson) if self.k0 is None else self.k0

    def envelope(self, y: Array) -> Envelope:
        return math.inf, 0.0, self.ft

    def widest_band(self, units: Units) -> float:
        values = self.derived(units)
        return 0.74 * values["young"] * values["fracture_energy"] / self.ft**2

    def law(self, units: Units, reduction: Reduction = FULL_STRENGTH) -> Law:
        fc, ft, e = self.compressive_strength, self.ft, self.eccentricity
        values = self.derived(units)
        constants = Mix(
            *(fc / reduction.factor, ft / reduction.factor, 5.14 * values["fracture_energy"] / ft),
            *(values["peak_plastic_strain"], values["crushing_movement"]),
            *(3 * (fc**2 - ft**2) * e / (fc * ft * (e + 1)), e),
            *(self.cracked_strength, self.shear_factor),
            fixed=self.cracks == "fixed",
        )
        return Law(constants, STATE, symmetric=False, softening=True, cracks=True)


@subroutine
def _overload(mix: Mix, stress: Array, plastic: float, crack: float, width: float) -> float:
    """The Menetrey-Willam function: positive outside the surface."""
    largest, smallest = extremes(stress)
    cap = 1e-4 * mix.fc  # just above zero, so that plane stress does not sit on the kink
    a, b, c = min(largest, cap), min(stress[0] + stress[1] + stress[2] - largest - smallest, cap), min(smallest, cap)
    q = math.sqrt(((a - b) ** 2 + (b - c) ** 2 + (a - c) ** 2) / 2)
    p = (a + b + c) / 3
    e = mix.eccentricity
    cosine = min(max(1.5 * (a - p) / (q + 1e-300), 0.5), 1.0)
    square = 4 * (1 - e * e) * cosine**2
    r = (square + (2 * e - 1) ** 2) / (2 * (1 - e * e) * cosine + (2 * e - 1) * math.sqrt(square + 5 * e * e - 4 * e))
    beyond = plastic - mix.peak_strain
    if beyond < 0:
        fraction = ONSET + (1 - ONSET) * math.sqrt(1 - (beyond / mix.peak_strain) ** 2)
    else:
        fraction = max(1 - beyond * width / mix.crushing, RESIDUAL)
    fraction *= min(max(1 / (0.8 + 170 * crack), mix.cracked_share), 1.0)
    return (q / mix.fc) ** 2 + mix.friction * (q * r / 3 + p) / mix.fc - fraction**2


@subroutine
def _across(band: Band, work: Array, axis: int) -> float:
    """The stress that would open a crack. A sheet in plane stress cannot split in its own plane."""
    return -math.inf if band.plane_stress and abs(work[AXES + axis, 2]) > 0.5 else work[LOCAL, axis]


@subroutine
def _flowed(
    mix: Mix, band: Band, state: Any, done: float, flow: float, work: Array
) -> tuple[float, tuple[float, float, float]]:
    """Set the stress in the cracks' axes after more `flow` than is `done`. Returns its overload and crack strains."""
    bulk, shear, _, width, bands = band
    lame = bulk - 2 * shear / 3
    stress = work[LOCAL]
    opening = mix.full_opening
    full = opening / bands[0], opening / bands[1], opening / bands[2]
    for m in range(6):
        stress[m] = work[SHUT, m] - 2 * shear * flow * work[FLOW, m]
    widest = state.widest[0], state.widest[1], state.widest[2]
    across = _across(band, work, 0), _across(band, work, 1), _across(band, work, 2)
    cracks = open_cracks(across, widest, lame, shear, mix.ft, full)
    for m in range(3):
        stress[m] -= lame * (cracks[0] + cracks[1] + cracks[2]) + 2 * shear * cracks[m]
    for m in range(3, 6):  # shear retention: each open crack adds its compliance
        compliance = 0.0
        for i in (FIRST[m], SECOND[m]):
            if cracks[i] > 0 and stress[m] != 0:
                left = max(hordijk(max(widest[i], cracks[i]) / full[i])[0], 1e-3)
                compliance += cracks[i] / (mix.shear_factor * mix.ft * left)
        stress[m] /= 1 + shear * compliance
    if math.isnan(cracks[0] + cracks[1] + cracks[2]):
        return math.nan, cracks
    crack = max(cracks[0], cracks[1], cracks[2], widest[0], widest[1], widest[2])
    return _overload(mix, stress, state.plastic + math.sqrt(2 / 3) * (done + flow), crack, width), cracks


@subroutine
def _crush(mix: Mix, band: Band, state: Any, done: float, over: float, work: Array, sliding: bool) -> float:
    """The flow along the deviator that brings the stress back to the surface, or else halves the deviator.

    It need not be exact, since `_solve` measures what is left and calls again. A fixed crack that is `sliding` takes
    up most of a flow in shear, so then the flow may be far longer.
    """
    mean = (work[LOCAL, 0] + work[LOCAL, 1] + work[LOCAL, 2]) / 3
    size = 0.0
    for m in range(6):
        work[FLOW, m] = work[LOCAL, m] - mean * (m < 3)
        size += work[FLOW, m] ** 2 * (1 if m < 3 else 2)
    size = math.sqrt(size)
    for m in range(6):
        work[FLOW, m] /= size
    low, high = 0.0, size / (4 * band.shear)
    under = _flowed(mix, band, state, done, high, work)[0]
    while sliding and 0 < under < over:
        further = _flowed(mix, band, state, done, 2 * high, work)[0]
        if not further < under:
            break
        low = high
        over = under
        high = 2 * high
        under = further
    if under > 0:
        return high
    for _ in range(100):  # the Illinois method
        flow = high - under * (high - low) / (under - over)
        miss = _flowed(mix, band, state, done, flow, work)[0]
        low, over = (high, under) if miss * under < 0 else (low, over / 2)
        high = flow
        under = miss
        if abs(miss) < 1e-13 or abs(high - low) <= 1e-15 * high:
            break
    return high


@subroutine
def _turn(axes: Array, back: bool, source: Array, target: Array) -> None:
    """A stress into the axes, or back out of them."""
    for m in range(len(target)):
        total = 0.0
        for n in range(len(source)):
            (i, j), (k, l) = (FIRST[m], SECOND[m]), (FIRST[n], SECOND[n])  # noqa: E741
            if back:
                weight = axes[k, i] * axes[l, j] + (axes[l, i] * axes[k, j] if n > 2 else 0.0)
            else:
                weight = axes[i, k] * axes[j, l] + (axes[i, l] * axes[j, k] if n > 2 else 0.0)
            total += weight * source[n]
        target[m] = total


@subroutine
def _to_crack_axes(mix: Mix, state: Any, shut: Array, work: Array) -> None:
    """Set the cracks' axes, and the stress in them."""
    if mix.fixed and state.widest[0] > 0:
        for k in range(9):
            work[AXES + k // 3, k % 3] = state.frame[k]
        _turn(work, False, shut, work[SHUT])
    else:
        principal = decompose(shut, work)
        for m in range(6):
            work[SHUT, m] = principal[m] if m < 3 else 0.0


@subroutine
def _band(site: Array, kept: float, work: Array, axis: int) -> float:
    """A band keeps the width with which it began, or else a turning crack would gain or lose energy."""
    return kept or width_across(site, work[AXES + axis, 0], work[AXES + axis, 1], work[AXES + axis, 2])


@subroutine
def _bands(site: Array, state: Any, work: Array) -> tuple[float, Triple]:
    """The widths of the crushing band, which lies across the greatest compression, and of the three cracks' bands."""
    x, y, z = work[SHUT, 0], work[SHUT, 1], work[SHUT, 2]
    crushed = 2 if z <= min(x, y) else 1 if y <= x else 0
    return _band(site, state.crush_band, work, crushed), (
        _band(site, state.crack_bands[0], work, 0),
        _band(site, state.crack_bands[1], work, 1),
        _band(site, state.crack_bands[2], work, 2),
    )


@subroutine
def _solve(
    mix: Mix, band: Band, state: Any, shut: Array, work: Array, stress: Array
) -> tuple[float, tuple[float, float, float]]:
    """The stress, flow and crack strains, from the stress that there would be with no flow and all cracks shut."""
    _to_crack_axes(mix, state, shut, work)
    for m in range(6):
        work[FLOW, m] = 0.0
    flow = 0.0
    for attempt in range(200):  # cracks change the deviator's direction as it flows, so it is followed in stages
        over, cracks = _flowed(mix, band, state, flow, 0.0, work)
        if over <= 1e-10:
            _turn(work, True, work[LOCAL], stress)
            return flow, cracks
        if math.isnan(over):
            break
        more = _crush(mix, band, state, flow, over, work, mix.fixed and attempt >= SLIDING)
        for m in range(6):
            work[SHUT, m] -= 2 * band.shear * more * work[FLOW, m]
        flow += more
    return math.nan, (0.0, 0.0, 0.0)


@implements(Mix)
def update(mix: Mix, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array) -> int:
    add_elastic(point.bulk, point.shear, before, strain, stress)
    size = len(stress)
    work = point.work
    shut = work[BASE][:size]
    nudged = work[NUDGED][:size]
    step = work[STEP][:size]
    uncracked = state.widest[0] == 0 and extremes(stress)[0] <= mix.ft
    if uncracked and _overload(mix, stress, state.plastic, 0.0, state.crush_band) <= 1e-10:
        return ELASTIC
    scale = mix.ft
    for m in range(size):
        shut[m] = stress[m] + state.relief[m]
        scale += abs(shut[m])
    _to_crack_axes(mix, state, shut, work)
    crush_band, bands = _bands(point.site, state, work)
    band = Band(point.bulk, point.shear, point.plane_stress, crush_band, bands)
    nudge = 1e-8 * scale / point.shear
    flow = 0.0
    cracks = (0.0, 0.0, 0.0)
    for n in range(len(tangent) + 1):  # the stress after a small strain along each axis, and then with none
        for m in range(size):
            step[m] = nudge * (m == n < len(tangent))
        add_elastic(point.bulk, point.shear, shut, step, nudged)
        flow, cracks = _solve(mix, band, state, nudged, work, stress)
        if math.isnan(flow):
            return FAILED
        for m in range(size if n < len(tangent) else 0):
            tangent[m, n] = stress[m]
    _turn(work, True, work[SHUT], nudged)
    for m in range(size):
        state.relief[m] = nudged[m] - stress[m]
        for n in range(len(tangent)):
            tangent[m, n] = (tangent[m, n] - stress[m]) / nudge
    widest = 0 if cracks[0] >= max(cracks[1], cracks[2]) else 1 if cracks[1] >= cracks[2] else 2
    state.width, state.normal[0], state.normal[1] = (
        cracks[widest] * bands[widest],
        work[AXES + widest, 0],
        work[AXES + widest, 1],
    )
    state.plastic += math.sqrt(2 / 3) * flow
    if state.plastic > mix.peak_strain:
        state.crush_band = crush_band
    for k in range(9):
        state.frame[k] = work[AXES + k // 3, k % 3]
    for i in range(3):
        state.widest[i] = max(state.widest[i], cracks[i])
        if cracks[i] > 0:
            state.crack_bands[i] = bands[i]
    if cracks[widest] > 0:
        return IN_TENSION
    return ELASTIC if flow <= 0 else HARDENING if state.plastic < mix.peak_strain else IN_SHEAR
