"""Partial factors, and the sets of Eurocode 7 (EN 1997-1:2004, annex A)."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from materials.parameters import Table, suggest
from materials.units import Invalid, Number

Factor = Annotated[Number, Field(ge=1, le=5)]
# The weight of the ground cannot be factored, because it also gives the strength. So set A1 is applied to the effects.
A1_M1 = dict(variable=1.5 / 1.35, effects=1.35)
A2_M2 = dict(variable=1.3, strength=1.25, undrained_strength=1.4)
SETS = {"A1+M1": A1_M1, "A2+M2": A2_M2, "DA1-1": A1_M1, "DA1-2": A2_M2, "DA2": A1_M1, "DA3": A2_M2}


class Design(Table):
    strength: Factor = 1.0  # divides cohesion and tan(friction)
    undrained_strength: Factor | None = None  # divides the strength of ground with no friction; default: `strength`
    permanent: Annotated[Number, Field(gt=0, le=5)] = 1.0  # these two multiply the loads
    variable: Annotated[Number, Field(ge=0, le=5)] = 1.0
    effects: Factor = 1.0  # multiplies the forces that the structures report

    @property
    def factors(self) -> dict[str, float]:
        return self.model_dump() | {"undrained_strength": self.undrained_strength or self.strength}


def named(value: Any) -> Any:
    if isinstance(value, str) and value not in SETS:
        raise Invalid("", f"there is no set of factors named {value!r}", suggest(value, SETS) + "; or give a table")
    return SETS[value] if isinstance(value, str) else value


DesignSwitch = Annotated[Design | None, BeforeValidator(named)]
