"""The generalized Hoek-Brown criterion (Hoek, Carranza-Torres & Corkum, 2002 edition). With compression positive:

    s1 = s3 + UCS (mb s3 / UCS + s)^a
    mb = mi exp((GSI - 100) / (28 - 14 D))    s = exp((GSI - 100) / (9 - 3 D))
    a = 1/2 + (exp(-GSI / 15) - exp(-20 / 3)) / 6

Each tangent to the curve is a Mohr-Coulomb line, so reducing each one's cohesion and friction divides the shear
envelope by the factor. The return finds the tangent whose own return lands on the point where it touches the envelope.
Tangents are told apart by x = ln(mb s3 / UCS + s).
"""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from numpy import ndarray as Array
from pydantic import Field

from materials.base.jit import subroutine
from materials.base.units import SYSTEMS, Angle, Number, Stress, Units
from materials.kernels.coulomb_return import Line, excess, on_line, return_principal, vertex
from materials.kernels.spectral import MATRIX, OWN, decompose, recompose
from materials.kernels.tensors import ELASTIC, FAILED, IN_SHEAR, Triple, add_elastic, extremes
from materials.law import Law, Point, implements
from materials.material import Envelope
from materials.models.elastic import Hookean
from materials.reduction import FULL_STRENGTH, Reduction, davis_scale

TIP = 1e-4  # of s: the first tangent, which runs on to the tensile strength
TANGENTS = 120  # tried for an undrained strength, which they give to a thousandth


class RockMass(NamedTuple):
    ucs: float
    mb: float
    s: float
    a: float
    factor: float
    tan_dilation: float
    davis: bool
    associated: bool


def rock_mass_constants(gsi: float, mi: float, disturbance: float) -> tuple[float, float, float]:
    """mb, s and a."""
    mb = mi * math.exp((gsi - 100) / (28 - 14 * disturbance))
    s = math.exp((gsi - 100) / (9 - 3 * disturbance))
    return mb, s, 0.5 + (math.exp(-gsi / 15) - math.exp(-20 / 3)) / 6


class HoekBrown(Hookean):
    model: Literal["hoek_brown"]
    """A rock mass with the generalized Hoek-Brown strength."""
    ucs: Annotated[Stress, Field(gt=0)]
    """The uniaxial compressive strength of the intact rock."""
    gsi: Annotated[Number, Field(ge=1, le=100)]
    """The geological strength index."""
    mi: Annotated[Number, Field(gt=0, le=100)]
    """The Hoek-Brown constant of the intact rock."""
    disturbance: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """D, from 0 for undisturbed rock to 1 for heavily blasted rock."""
    dilation: Annotated[Angle, Field(ge=0, le=90)] = 0.0
    """The angle of dilation. It never exceeds the local friction, so 90 gives associated flow."""

    @property
    def dilates(self) -> bool:
        return self.dilation > 0

    def envelope(self, y: Array) -> Envelope:
        mb, s, _ = rock_mass_constants(self.gsi, self.mi, self.disturbance)
        return math.inf, 0.0, s * self.ucs / mb

    def coulomb_strength(self, y: Array) -> None:
        return None

    def undrained_strength(self, centre: Array, y: Array) -> Array:
        """The envelope is concave, so the circle is the least that any of its tangents allows."""
        rock = self.law(SYSTEMS["SI"], Reduction(flow="associated")).constants
        top = math.log(rock.mb * max(centre.max(), 0) / rock.ucs + rock.s)
        sines, _, limits = np.array([_tangent(rock, x) for x in np.linspace(math.log(TIP * rock.s), top, TANGENTS)]).T
        return (limits / 2 + sines * centre[..., None]).min(axis=-1)

    def undrained_law(self, units: Units) -> Law:
        return self.model_copy(update={"dilation": 0.0}).law(units)

    def law(self, units: Units, reduction: Reduction = FULL_STRENGTH) -> Law:
        rock = self.ucs, *rock_mass_constants(self.gsi, self.mi, self.disturbance)
        tan_dilation = math.tan(math.radians(self.dilation)) / reduction.factor
        flow = reduction.flow == "davis", reduction.flow == "associated"
        return Law(RockMass(*rock, reduction.factor, tan_dilation, *flow), symmetric=any(flow) or self.dilation == 90)


@subroutine
def _tangent(rock: RockMass, x: float) -> Line:
    """The reduced line at x."""
    ucs, mb, a = rock.ucs, rock.mb, rock.a
    bracket = math.exp(x)
    power = math.exp(a * x)
    slope = 1 + a * mb * power / bracket
    scale = 1 / (2 * math.sqrt(slope) * rock.factor)
    cohesion = scale * ucs * (power + (1 - slope) * (bracket - rock.s) / mb)
    friction = scale * (slope - 1)
    dilation = min(rock.tan_dilation, friction)
    if rock.davis:
        scale = davis_scale(friction, dilation)
        cohesion = scale * cohesion
        friction = scale * friction
    if rock.davis or rock.associated:
        dilation = friction
    cosine = 1 / math.sqrt(1 + friction**2)
    return friction * cosine, dilation / math.sqrt(1 + dilation**2), 2 * cohesion * cosine


@subroutine
def _miss(rock: RockMass, x: float, trial: Triple, lame: float, shear: float, work: Array) -> tuple[float, Triple]:
    """The return to the tangent at x, and how far its s1 is above the point of contact."""
    line = _tangent(rock, x)
    result = on_line(line, trial, lame, shear, work) if excess(line, trial[0], trial[2]) > 0 else trial
    return result[0] - vertex(_tangent(rock, x - 3e-4), _tangent(rock, x + 3e-4))[0], result


@subroutine
def _contact(rock: RockMass, first: float, trial: Triple, lame: float, shear: float, work: Array) -> float:
    """The x at which the miss is zero, by Newton's method on exp(x) inside a bracket. NaN if not found."""
    reach = rock.mb / rock.ucs
    low = first
    high = math.inf
    before = 0.0
    missed = 0.0
    x = math.log(max(rock.s - reach * trial[0], rock.s))
    slope = 1 / reach
    for attempt in range(60):
        miss = _miss(rock, x, trial, lame, shear, work)[0]
        low, high = (low, x) if miss > 0 else (x, high)
        if attempt and (miss - missed) * (math.exp(x) - before) > 0:
            slope = (miss - missed) / (math.exp(x) - before)
        before = math.exp(x)
        missed = miss
        following = math.log(max(before - miss / slope, 1e-300))
        if abs(following - x) < 1e-8 or high - low < 1e-8:
            return min(max(following, low), high)
        x = following if low < following < high else (low + high) / 2
    return math.nan


@subroutine
def _well_inside(rock: RockMass, stress: Array) -> bool:
    """A quick test that passes most elastic points.

    The strength grows with confinement. So a stress is inside if its circle is smaller than one that touches the
    envelope under less confinement.
    """
    largest, smallest = extremes(stress)
    if largest >= 0:
        return False
    x = math.log(rock.s - rock.mb * largest / rock.ucs)
    for _ in range(2):  # reduction moves the point of contact, so the guess may need to be lowered once
        s1, s3 = vertex(_tangent(rock, x - 3e-4), _tangent(rock, x + 3e-4))
        if s1 >= largest:
            return largest - smallest < s1 - s3
        x += math.log(max(0.9 * largest / s1, 1e-3))
    return False


@implements(RockMass)
def update(
    rock: RockMass, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array
) -> int:
    bulk, shear, work = point.bulk, point.shear, point.work
    add_elastic(bulk, shear, before, strain, stress)
    if _well_inside(rock, stress):
        return ELASTIC
    trial = decompose(stress, work)
    lame = bulk - 2 * shear / 3
    x = math.log(TIP * rock.s)
    tension = rock.s * rock.ucs / rock.mb
    on_curve = _miss(rock, x, trial, lame, shear, work)[0] < 0
    if on_curve:
        x = _contact(rock, x, trial, lame, shear, work)
        if math.isnan(x):
            return FAILED
    result, status = return_principal(_tangent(rock, x), tension, trial, bulk, shear, work)
    if status == ELASTIC:
        return status
    if on_curve and status == IN_SHEAR and len(tangent):  # the point of contact moves with the trial stress
        over, ahead = _miss(rock, x + 1e-3, trial, lame, shear, work[OWN:])
        under, behind = _miss(rock, x - 1e-3, trial, lame, shear, work[OWN:])
        for j in range(3):
            shift = -work[MATRIX, j] / (over - under)
            for i in range(3):
                work[MATRIX + i, j] += (ahead[i] - behind[i]) * shift
    recompose(trial, result, bulk, shear, work, stress, tangent)
    return status
