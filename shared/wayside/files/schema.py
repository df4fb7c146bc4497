"""JSON Schemas of the files that people type, for editors to check and complete them."""

import json
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from wayside.files.speed_units import mps_per_unit, other_spellings

_BOUNDS = ("minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum")


class _ForEditors(GenerateJsonSchema):
    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        # An editor takes the id `01` for a number, and some take `NO` for false.
        return super().str_schema(schema) | {"type": ["string", "number", "boolean"]}

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        whole = super().model_schema(schema)
        _allow_other_units(whole)
        bare_key = getattr(schema["cls"], "bare_key", None)
        return whole if bare_key is None else {"anyOf": [whole, whole["properties"][bare_key]]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _allow_other_units(record: JsonSchemaValue) -> None:
    for key, speed in list(record.get("properties", {}).items()):
        others = other_spellings(key)
        for other in others:
            record["properties"][other] = _in_unit(speed, mps_per_unit(other))
        if others and key in record.get("required", ()):
            record["required"].remove(key)
            one = {"oneOf": [{"required": [name]} for name in (key, *others)]}
            record.setdefault("allOf", []).append(one)


def _in_unit(speed: JsonSchemaValue, unit_mps: float) -> JsonSchemaValue:
    scaled = {key: round(speed[key] / unit_mps, 6) for key in _BOUNDS if key in speed}
    if "anyOf" in speed:
        scaled["anyOf"] = [_in_unit(choice, unit_mps) for choice in speed["anyOf"]]
    return {key: value for key, value in speed.items() if key != "default"} | scaled


def schema_text(model: type[BaseModel]) -> str:
    schema = model.model_json_schema(schema_generator=_ForEditors)
    return json.dumps({"$schema": _ForEditors.schema_dialect, **schema}, indent=2) + "\n"
