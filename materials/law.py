"""The contract between a material and the solver.

A material gives a `Law`: a named tuple of constants, a named state, and some flags. Its kernel is found from the type
of that tuple, so a model compiles only the laws that it uses. The kernel is

    update(constants, point, before, strain, state, stress, tangent) -> status

`before` is the committed stress, `strain` the increment since then, and `state` a copy of the committed state. The
kernel writes the new `stress` and `state`. Unless the status is ELASTIC it also writes the whole `tangent`, except that
a tangent with no rows is not wanted.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba.extending import overload
from numpy import ndarray as Array

from materials.base.jit import FLAGS, kernel
from materials.kernels.plane_stress import condense, next_thickness_strain
from materials.kernels.tensors import BULK, ELASTIC, FAILED, SHEAR, XX, XY, YY, ZZ

Function = TypeVar("Function", bound=Callable[..., int])
NO_STATE = np.dtype([("unused", np.int8)])
MAX_THICKNESS_STEPS = 60  # enough to bisect to the last digit


@dataclass(frozen=True)
class Law:
    constants: Any  # a named tuple of floats
    state: np.dtype = NO_STATE  # of one point
    # Raises states until they hold some stresses, given whether those come from an overburden. They begin at zero.
    start: Callable[[Any, Array, Array, bool], None] | None = None
    secant_moduli: Callable[..., None] | None = None  # if the solver must iterate on the elastic moduli
    symmetric: bool = True  # whether the tangent is
    hardening: bool = False  # whether it has moduli of its own, of which the point's are only an upper bound
    softening: bool = False  # whether the strength can fall
    slips: bool = False  # whether it needs the width of a shear band
    cracks: bool = False  # whether its state has a `width` and a `normal` to show
    bound: Law | None = None  # a perfectly plastic law with no dilation, to which the stress is returned afterwards


class Point(NamedTuple):
    """What a law is told of where it is."""

    bulk: float
    shear: float
    site: Array  # its level and the time step: see materials.kernels.tensors
    work: Array  # scratch: see materials.kernels.spectral
    plane_stress: bool


class Points(NamedTuple):
    """Arrays indexed (cell, point, ...), and the cells among them that follow one law."""

    cells: Array
    moduli: Array
    site: Array
    stress: Array
    state: Array


def update(
    constants: Any, point: Point, before: Array, strain: Array, state: Any, stress: Array, tangent: Array
) -> int:
    """Inside a kernel, this stands for the function that `implements` the type of the constants."""
    raise NotImplementedError


def implements(kind: type) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        @overload(update, jit_options=cast(Any, FLAGS), strict=False)
        def choose(constants: Any, *others: Any) -> Function | None:
            return function if constants.instance_class is kind else None

        return function

    return register


@kernel
def update_points(
    constants: Any, old: Points, strain: Array, new: Points, tangent: Array, status: Array, work: Array
) -> None:
    """Write the stress, state, tangent and status that follow from the committed points and a strain increment."""
    for cell in old.cells:
        for p in range(strain.shape[1]):
            point = Point(new.moduli[cell, p, BULK], new.moduli[cell, p, SHEAR], new.site[cell, p], work, False)
            new.state[cell, p] = old.state[cell, p]
            status[cell, p] = update(
                constants,
                point,
                old.stress[cell, p],
                strain[cell, p],
                new.state[cell, p],
                new.stress[cell, p],
                tangent[cell, p],
            )


@kernel
def update_plane_stress(
    constants: Any, old: Points, strain: Array, new: Points, tangent: Array, status: Array, work: Array
) -> None:
    """The same, but the strain out of the plane is an unknown. It is found here, and written into `strain`."""
    for cell in old.cells:
        for p in range(strain.shape[1]):
            point = Point(new.moduli[cell, p, BULK], new.moduli[cell, p, SHEAR], new.site[cell, p], work, True)
            before = old.stress[cell, p]
            step = strain[cell, p]
            stress = new.stress[cell, p]
            slopes = tangent[cell, p]
            constrained = point.bulk + 4 * point.shear / 3
            low = -np.inf
            high = np.inf
            step[ZZ] = -((constrained - 2 * point.shear) * (step[XX] + step[YY]) + before[ZZ]) / constrained
            scale = abs(before[XX]) + abs(before[YY]) + abs(before[XY])
            scale += constrained * (abs(step[XX]) + abs(step[YY]) + abs(step[XY]))
            status[cell, p] = FAILED
            for attempt in range(MAX_THICKNESS_STEPS):
                new.state[cell, p] = old.state[cell, p]
                found = update(constants, point, before, step, new.state[cell, p], stress, slopes)
                if abs(stress[ZZ]) <= 1e-11 * scale + 1e-100 or found == FAILED:
                    status[cell, p] = found
                    if found > ELASTIC:
                        condense(slopes, constrained)
                    break
                stiffness = constrained if found == ELASTIC else slopes[ZZ, ZZ], constrained / 2**attempt
                step[ZZ], low, high = next_thickness_strain(step[ZZ], stress[ZZ], stiffness, low, high)
