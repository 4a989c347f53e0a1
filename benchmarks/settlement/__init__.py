"""Hardening Soil and Cam-Clay, from one element to the Berlin wall, and the troughs that they give.

The values for single elements are from an independent integration of the same equations.
"""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.rows import Row
from benchmarks.settlement import berlin, elements, troughs

CASES = {
    "elements": elements.rows,
    "plaxis": elements.as_in_plaxis,
    "cavity": elements.cavity,
    "berlin": berlin.rows,
    "troughs": troughs.rows,
    "anchored_wall": troughs.anchored_wall,
    "spiles": troughs.spiles,
}
PARTS = tuple(CASES)


def rows(*parts: str) -> Iterator[Row]:
    for name in parts or PARTS:
        yield from CASES[name]()
