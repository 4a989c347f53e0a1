"""What a script sees of a model: its keys, to read and never to change."""

from __future__ import annotations

from types import MappingProxyType
from typing import Any

from materials.base.tables import Table


class View:
    """A table's keys as attributes. Its methods are hidden, so that scripts cannot come to depend on them."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):  # copy and pickle look up attributes before the table is set
            raise AttributeError(key)
        if key not in (keys := type(self._table).model_fields):
            raise AttributeError(f"There is no key {key!r} here. Choose from {', '.join(keys)}.")
        return _viewed(getattr(self._table, key))

    def __setattr__(self, key: str, value: Any) -> None:
        if not key.startswith("_"):
            raise AttributeError(f"A model cannot be changed, so {key!r} cannot be set. Use model.replace.")
        super().__setattr__(key, value)

    def __dir__(self) -> list[str]:
        return [*dir(type(self)), *type(self._table).model_fields]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, View) and self._table == other._table

    def __repr__(self) -> str:
        return repr(self._table)


def _viewed(value: Any) -> Any:
    if isinstance(value, Table):
        return View(value)
    if isinstance(value, dict):
        return MappingProxyType({name: _viewed(member) for name, member in value.items()})
    return tuple(map(_viewed, value)) if isinstance(value, tuple) else value
