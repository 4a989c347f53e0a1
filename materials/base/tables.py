"""The base of every table in a model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from materials.base.units import Invalid, Units


def suggest(name: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name."""
    names = list(known)
    if not names:
        return "define it first"
    close = get_close_matches(str(name).lower(), names, n=1)
    return (f"did you mean {close[0]!r}? Choose from " if close else "choose from ") + ", ".join(names)


class Table(BaseModel):
    """Plain, validated, immutable input."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            for key in data:
                if key not in cls.model_fields:
                    raise Invalid(str(key), "unknown key", suggest(key, cls.model_fields))
        return data

    def derived(self, units: Units) -> dict[str, float]:
        """The values that stand in for keys that were left out."""
        return {}

    def require_one(self, *keys: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            cause = f"{' and '.join(given)} are given together" if given else "a key is missing"
            raise Invalid("", cause, f"give exactly one of {', '.join(keys)}")
