"""The JSON Schema of the model file, from which editors offer completion."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from fem.model.input.reference import keys_of
from fem.model.tables.earthworks import as_layer, as_level
from fem.model.tables.regions import listed
from fem.model.tables.slice import as_span
from fem.model.tables.stages import SETS, named, switched

QUANTITY = {"type": "string", "pattern": r"^\s*[-+]?[0-9.]"}
ONE = {"type": ["string", "number"]}
SHORT: dict[Any, dict[str, Any]] = {listed: ONE, as_level: ONE, as_span: ONE, switched: {"type": "boolean"}}
SHORT |= {named: {"enum": list(SETS)}, as_layer: {"type": ["string", "number", "array"]}}


class _AsTyped(GenerateJsonSchema):
    """Describes what a user may write, where that differs from what is kept."""

    def model_schema(self, schema: Any) -> dict[str, Any]:
        described = super().model_schema(schema)
        for name, key in keys_of(schema["cls"]).items():
            described["properties"][name]["description"] = key.description
        return described

    def float_schema(self, schema: Any) -> dict[str, Any]:
        return {"anyOf": [super().float_schema(schema), QUANTITY]}

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        kept = super().function_before_schema(schema)
        short = SHORT.get(schema["function"]["function"])
        return {"anyOf": [kept, short]} if short else kept

    def function_wrap_schema(self, schema: Any) -> dict[str, Any]:
        """A corner of an outline may be an arc."""
        point = super().function_wrap_schema(schema)
        return {"anyOf": [point, {"type": "object", "properties": {"via": point}, "required": ["via"]}]}

    def is_instance_schema(self, schema: Any) -> dict[str, Any]:
        return {"not": {}, "description": "For Python only."}


def schema_of(model: type[BaseModel]) -> dict[str, Any]:
    return {"$schema": _AsTyped.schema_dialect} | model.model_json_schema(schema_generator=_AsTyped)
