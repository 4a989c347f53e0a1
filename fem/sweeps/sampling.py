"""Latin hypercube samples of independent variables."""

from __future__ import annotations

import math
import re
import zlib

import numpy as np

from fem.errors import InputError
from fem.sweeps.values import QUANTITY
from materials.base.tables import suggest

KINDS = ("normal", "lognormal", "uniform")
FORMS = "write normal(mean, deviation), lognormal(mean, deviation) or uniform(low, high)"


def _read(key: str, text: str) -> tuple[str, float, float, str]:
    """The kind, its two numbers and their unit, from "normal(30, 2)", "normal(30 kPa, 2 kPa)" or "normal(30,2) kPa"."""
    call = re.fullmatch(r"\s*(\w+)\s*\(([^,]*),([^,]*)\)([^,]*)", str(text))
    if not call or not (first := QUANTITY.fullmatch(call[2])) or not (second := QUANTITY.fullmatch(call[3])):
        raise InputError(key, f"{text!r} is not a distribution", FORMS)
    kind, a, b, unit = call[1].lower(), float(first[1]), float(second[1]), call[4].strip()
    if kind not in KINDS:
        raise InputError(key, f"there is no distribution named {call[1]!r}", suggest(kind, KINDS))
    if (first[2] or unit) != (second[2] or unit) or (unit and first[2] not in (None, unit)):
        raise InputError(key, f"the numbers in {text!r} have different units", "give both the same unit")
    if not math.isfinite(a + b) or b <= (a if kind == "uniform" else 0):
        raise InputError(key, f"{text!r} has no spread", f"{FORMS}, with a deviation above 0 or high above low")
    if kind == "lognormal" and a <= 0:
        raise InputError(key, "a lognormal mean must be above 0", "give the mean of the value, not of its logarithm")
    return kind, a, b, first[2] or unit


def draw(key: str, distribution: str, count: int, seed: int) -> list[float | str]:
    """One value from each of `count` equally likely strata. Each key has its own stream, so others cannot alter it."""
    from scipy.special import ndtri

    kind, a, b, unit = _read(key, distribution)
    random = np.random.default_rng([seed, zlib.crc32(key.encode())])
    shares = ((random.permutation(count) + random.random(count)) / count).clip(1e-15, 1 - 1e-15)
    if kind == "uniform":
        values = a + (b - a) * shares
    elif kind == "normal":
        values = a + b * ndtri(shares)
    else:
        variance = math.log1p((b / a) ** 2)
        values = a * np.exp(math.sqrt(variance) * ndtri(shares) - variance / 2)
    # Values are rounded, so that round-off on another machine does not turn a finished case into a new one.
    return [f"{value:.12g} {unit}" if unit else float(f"{value:.12g}") for value in values]
