"""The scenario format as a JSON Schema for editors, generated from the models."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from netdesign.scenario import Scenario

_TABLE = {"type": "string", "description": "A CSV, TSV or xlsx table, relative to this file."}
# An editor's YAML parser takes `007` for a number and `NO` for false, where netdesign keeps the text.
_NAME = {"type": ["string", "number", "boolean"]}
_NUMBER_AS_TEXT = r"^([+]?[0-9.]+([eE][+-]?[0-9]+)?( ?[A-Za-zµμ*\u00d7].*)?|(OC|STM|DS|E|T|OTU|ODU)-?[0-9].*|\w*GigE)$"
_COLUMNS = {
    "type": "object",
    "description": "The heading that gives each field in this scenario's tables.",
    "additionalProperties": {"type": ["string", "number", "array", "null"]},
}


class _Generator(GenerateJsonSchema):
    """Adds the short forms that the models accept through their validators."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        full = self.generate_inner(schema["schema"])
        match schema["function"]["function"].__name__:
            case "_both_ways":
                return {"anyOf": [dict(full["prefixItems"][0]), full]}
            case "_named":
                return {"anyOf": [_NAME, full]}
            case "names_as_mapping":
                entries = {"anyOf": [full["additionalProperties"], {"type": "null"}]}
                return {"anyOf": [full | {"additionalProperties": entries}, {"type": "array", "items": _NAME}]}
            case "_all_or_none":
                return {"anyOf": [{"enum": ["all", "none"]}, full]}
        return full

    def str_schema(self, schema: Any) -> dict[str, Any]:
        return super().str_schema(schema) | _NAME

    def float_schema(self, schema: Any) -> dict[str, Any]:
        return super().float_schema(schema) | {"type": ["number", "string"], "pattern": _NUMBER_AS_TEXT}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def scenario_schema() -> dict[str, Any]:
    schema = Scenario.model_json_schema(schema_generator=_Generator)
    sections, matrix = schema["properties"], schema["$defs"]["TrafficMatrix"]["properties"]
    for fields, key in ((sections, "nodes"), (sections, "links"), (sections, "demands"), (matrix, "demands")):
        notes = {note: fields[key].pop(note) for note in ("description", "default") if note in fields[key]}
        fields[key] = {"anyOf": [fields[key], _TABLE], **notes}
    hardware = schema["$defs"]["Hardware"]["properties"]
    hardware["components"] = {"anyOf": [hardware["components"], _TABLE]}
    schema["patternProperties"] = {"^columns$": _COLUMNS, "^limits$": _TABLE}  # of the file, and not of the model
    schema["$defs"]["Link"]["properties"]["weight"]["anyOf"][0]["minimum"] = 1  # only one direction can leave a LAN
    del schema["required"]  # a table of links can name the nodes
    return {"$schema": _Generator.schema_dialect, **schema, "title": "netdesign scenario"}
