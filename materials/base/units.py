"""Unit systems, and field types that accept a bare number or a text such as "2.778 psi"."""

from __future__ import annotations

import math
import re
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator


class Invalid(ValueError):
    """A bad value. `key` is relative to the table that holds it."""

    def __init__(self, key: str, cause: str, remedy: str) -> None:
        super().__init__(key, cause, remedy)
        self.key = key
        self.cause = cause
        self.remedy = remedy


@dataclass(frozen=True)
class Units:
    """The units of bare numbers, and the size of a kilonewton and a metre in them."""

    force: str
    length: str
    stress: str
    kilonewton: float
    metre: float

    @property
    def kilopascal(self) -> float:
        return self.kilonewton / self.metre**2

    @property
    def atmosphere(self) -> float:
        return 101.325 * self.kilopascal


SYSTEMS = {
    "SI": Units("kN", "m", "kPa", 1.0, 1.0),
    "US": Units("lbf", "ft", "psf", 1000 / 4.4482216152605, 1 / 0.3048),
}
# The system of the model being read: nested tables are validated without sight of their parent.
reading_in: ContextVar[Units] = ContextVar("reading_in", default=SYSTEMS["SI"])

_POUND, _FOOT = 4.4482216152605e-3, 0.3048
# Pint takes most of a second to start, so the usual units are listed: powers of force and length, and size in kN and m.
COMMON = {
    **{name: (0, 1, size) for name, size in (("m", 1), ("cm", 0.01), ("mm", 1e-3), ("ft", _FOOT), ("in", _FOOT / 12))},
    **{
        name: (1, -2, size) for name, size in (("kPa", 1), ("MPa", 1e3), ("GPa", 1e6), ("psi", 144 * _POUND / _FOOT**2))
    },
    **{"mm2": (0, 2, 1e-6), "kN": (1, 0, 1), "kN/m": (1, -1, 1), "N/m": (1, -1, 1e-3), "kN/m3": (1, -3, 1)},
}
# The same for times and speeds: the powers of length and time, and the size in metres and days.
COMMON_TIMED = {
    **{name: (0, 1, size) for name, size in (("day", 1), ("days", 1), ("year", 365.25), ("years", 365.25))},
    **{name: (1, -1, size) for name, size in (("m/s", 86400), ("m/day", 1), ("mm/day", 1e-3))},
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d][^,]*|[°%]|)\s*")
_UNIT = re.compile(r"[^\W\d]+(\*\*-?\d)?(\s*[*/ ]\s*[^\W\d]+(\*\*-?\d)?)*")
_FORCE, _LENGTH = r"(?:da|[mkMG])?N|lbf?|kips?|kgf", r"[cm]?m|ft|in"
# How engineers write units, and how pint needs them. The order matters.
_SPELLINGS = (
    (r"\bk(?=[-.*](?:ft|in)\b|[-.*](?:ft|in)\d)", "kip"),  # k-ft
    (r"(?<=[a-zA-Z])(-?\d)", r"**\1"),  # m3 and m-3
    (r"(?<=\w)[-.](?=[a-zA-Z])", "*"),  # kN.m and kip-ft
    (r"\blbm\b", "lb"),  # a pound of mass, and not a pound-metre
    (rf"\b({_FORCE})({_LENGTH})\b", r"\1*\2"),  # kNm and lbft
    (r"\b(ft|in)(lbf?|kips?)\b", r"\1*\2"),  # ftlb
    (r"\blbs?\b", "lbf"),  # no input is a mass
)
_SIGNS = str.maketrans("²³⁴⁻·⋅\u2219\u00d7\u2013", "234-****-")
# Prefixes that pint accepts and that no work on ground uses. Most are a slip of the shift key.
_ODD_PREFIX = re.compile(r"\b(?:[afpnuµ\u03bcmTPE](?:Pa|N|psi|psf|lbf|kips?)|[afpnMGTPE]m)\b")
_MEANT = {"mPa": "MPa", "mN": "MN", "mpsi": "Mpsi", "Mm": "mm"}


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for name, power in (("lf", 1), ("sf", 2), ("cf", 3)):  # per linear, square and cubic foot
        registry.define(f"p{name} = lbf / ft**{power}")
        registry.define(f"k{name} = kip / ft**{power}")
    registry.define("tsf = 2000 * psf")
    return registry


def _spelt(unit: str) -> str:
    spelt = unit.strip().translate(_SIGNS).replace("°", "degree").replace("%", "percent").replace("^", "**")
    for pattern, replacement in _SPELLINGS:
        spelt = re.sub(pattern, replacement, spelt)
    return spelt


def odd_prefix(text: str) -> str | None:
    """What is suspect about a quantity such as "50 mPa", if anything."""
    quantity = _QUANTITY.fullmatch(text)
    if not quantity or not (odd := _ODD_PREFIX.search(_spelt(quantity[2]))):
        return None
    if meant := _MEANT.get(odd[0]):
        side = "smaller" if odd[0].startswith("m") else "larger"
        return f"{odd[0]} is a thousand million times {side} than {meant}. If you mean {meant}, write that."
    return f"{odd[0]} is not a usual unit for ground. Check its first letter."


@cache
def _factor(unit: str, target: str) -> float:
    """How many of `target` make one `unit`."""
    spelt = _spelt(unit)
    registry = _registry()
    try:
        if not _UNIT.fullmatch(spelt):
            raise ValueError(spelt)
        given = registry.Quantity(1.0, registry.parse_units(spelt))
    except (AttributeError, TypeError, ValueError):
        usual = "days, years, m/s or mm/day" if "day" in target else "m, in, kPa, psi or kN/m3"
        raise Invalid("", f"{unit!r} is not a known unit", f"use one such as {usual}") from None
    # Pint takes angles and percentages for the same kind of thing; an engineer does not.
    kind = given.to_root_units().units
    wanted = registry.Quantity(1.0, target).to_root_units().units
    if kind != wanted:
        remedy = f"give the value as {target.replace('**', '') or 'a plain number'} or the like"
        if kind == wanted * registry.metre and target.startswith(("kN", "lbf")) and "/" not in unit + target:
            per = "m" if target.startswith("kN") else "ft"
            remedy = f"give the value for a unit length out of the plane, as in {unit}/{per}"
        raise Invalid("", f"{unit!r} is the wrong kind of unit", remedy)
    return float(given.to(target).magnitude)


def _unit_name(units: Units, force: int, length: int, time: int = 0) -> str:
    if time:
        return "day" if time > 0 else f"{units.length}/day"
    lengths = units.length + (f"**{abs(length)}" if abs(length) > 1 else "")
    if not force:
        return lengths if length else ""
    return units.force + ("" if not length else ("*" if length > 0 else "/") + lengths)


@dataclass(frozen=True)
class Dimension:
    """Powers of force, length and time. Calling it turns a user's value into a number in the model's units and days."""

    force: int = 0
    length: int = 0
    angle: bool = False
    time: int = 0

    def unit(self, units: Units) -> str:
        """As it is printed."""
        if (self.force, self.length) == (1, -2):
            return units.stress
        return "degrees" if self.angle else _unit_name(units, self.force, self.length, self.time).replace("**", "")

    def _timed(self, value: Any) -> float:
        """Seconds and days differ too much to guess between them, so the unit must be given."""
        if not (isinstance(value, str) and (match := _QUANTITY.fullmatch(value)) and match[2]):
            usual = '"100 days" or "2 years"' if self.time > 0 else '"1e-9 m/s" or "5 mm/day"'
            raise Invalid("", f"{value!r} has no unit", f"write the number and its unit in quotes, as in {usual}")
        length, time, size = COMMON_TIMED.get(match[2], (0, 0, 0))
        if (length, time) == (self.length, self.time):
            return float(match[1]) * size * reading_in.get().metre ** length
        return float(match[1]) * _factor(match[2], _unit_name(reading_in.get(), 0, self.length, self.time))

    def __call__(self, value: Any) -> float:
        if self.time:
            number = self._timed(value)
        elif isinstance(value, str) and (match := _QUANTITY.fullmatch(value)):
            number = float(match[1])
            force, length, size = COMMON.get(match[2], (0, 0, 0))
            if size and (force, length) == (self.force, self.length):
                number *= size * reading_in.get().kilonewton ** force * reading_in.get().metre ** length
            elif match[2]:
                target = "degree" if self.angle else _unit_name(reading_in.get(), self.force, self.length)
                number *= _factor(match[2], target)
        elif isinstance(value, Real) and not isinstance(value, bool):
            number = float(value)
        else:
            remedy = 'write a number, or a number and its unit in quotes such as "4.5 in"'
            raise Invalid("", f"{value!r} is not a number", remedy)
        if not math.isfinite(number):
            raise Invalid("", f"{value!r} is not finite", "write an ordinary number")
        return number


Number = Annotated[float, BeforeValidator(Dimension())]
Angle = Annotated[float, BeforeValidator(Dimension(angle=True))]
Length = Annotated[float, BeforeValidator(Dimension(length=1))]
Area = Annotated[float, BeforeValidator(Dimension(length=2))]
Force = Annotated[float, BeforeValidator(Dimension(force=1))]
Stress = Annotated[float, BeforeValidator(Dimension(force=1, length=-2))]
UnitWeight = Annotated[float, BeforeValidator(Dimension(force=1, length=-3))]
LineForce = Annotated[float, BeforeValidator(Dimension(force=1, length=-1))]  # also an energy per area
Moment = Annotated[float, BeforeValidator(Dimension(force=1, length=1))]  # also EI per unit length
Time = Annotated[float, BeforeValidator(Dimension(time=1))]
Speed = Annotated[float, BeforeValidator(Dimension(length=1, time=-1))]  # also a flow per area
