"""Models whose tables are put together at run time, where no type checker can follow them."""

from __future__ import annotations

from typing import Any

import fem


def model_of(**tables: Any) -> fem.Model:
    return fem.Model(**tables)
