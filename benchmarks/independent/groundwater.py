"""Closed forms of seepage and consolidation. Time is the factor T = cv t / length^2."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable

import numpy as np
from numpy import ndarray as Array
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ellipk

TERMS = 200


def sheet_pile(depth: float, thickness: float) -> tuple[float, float]:
    """The discharge over k H, and the exit gradient over H, by conformal mapping (Harr, Groundwater and Seepage)."""
    sine = math.sin(math.pi * depth / (2 * thickness))
    whole, other = float(ellipk(sine**2)), float(ellipk(1 - sine**2))
    return other / (2 * whole), math.pi / (4 * thickness * sine * whole)


def head_under_prism(depth: float, thickness: float) -> float:
    """The mean excess head over H on the base of Terzaghi's prism, which is half as wide as the pile is deep."""
    angle = math.pi * depth / thickness
    scale = sheet_pile(depth, thickness)[1] * math.sqrt(1 - math.cos(angle))

    def lost(x: float) -> float:
        """The fall of head along the base, weighted by how much of the base lies beyond."""
        gradient = scale / cmath.sqrt(cmath.cosh(math.pi * x / thickness + 1j * angle) - math.cos(angle))
        return abs(gradient.imag) * (1 - 2 * x / depth)

    return 0.5 - float(quad(lost, 0, depth / 2)[0])


def terzaghi(time: float, ramp: float = 0.0) -> float:
    """The degree of settlement. A ramp is the time over which the load is applied (Olson)."""
    rates = (math.pi * (np.arange(TERMS) + 0.5)) ** 2
    if not ramp:
        return float(1 - (2 / rates * np.exp(-rates * time)).sum())
    loaded = min(time, ramp)
    return float(loaded - (2 / rates**2 * (np.exp(-rates * (time - loaded)) - np.exp(-rates * time))).sum()) / ramp


def _roots(function: Callable[[float], float], offset: float) -> Array:
    return np.array(
        [brentq(function, (n + offset) * math.pi + 1e-6, (n + offset + 0.5) * math.pi) for n in range(TERMS)]
    )


def mandel(time: float, poisson: float) -> float:
    """The pressure at the centre over the load."""
    roots = _roots(lambda a: math.sin(a) - (1 - poisson) / (0.5 - poisson) * a * math.cos(a), 0)
    sines, cosines = np.sin(roots), np.cos(roots)
    return float((sines * (1 - cosines) / (roots - sines * cosines) * np.exp(-(roots**2) * time)).sum())


def cryer(time: float, poisson: float) -> float:
    """The same in a sphere (Verruijt, Theory and Problems of Poroelasticity)."""
    eta = (1 - poisson) / (1 - 2 * poisson)
    roots = _roots(lambda a: (1 - eta * a * a / 2) * math.sin(a) - a * math.cos(a), 0.5)
    terms = (np.sin(roots) - roots) / (eta * roots * np.cos(roots) / 2 + (eta - 1) * np.sin(roots))
    return float(eta * (terms * np.exp(-(roots**2) * time)).sum())
