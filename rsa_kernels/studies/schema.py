"""The study file's JSON Schema, made from the same models that validate it."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from rsa_kernels.studies.base import UNIT_SYSTEMS
from rsa_kernels.studies.registry import KINDS

_BOUND = {"type": ["number", "string"]}
_RANGE = {
    "type": "object",
    "properties": {
        "from": _BOUND,
        "to": _BOUND,
        "count": {"type": "integer", "minimum": 1},
        "scale": {"enum": ["linear", "log"]},
    },
    "required": ["from", "to", "count"],
    "additionalProperties": False,
}
_GRID = {
    "description": "Axes, by a setting's name or dotted path: a list, a range, or for a file a glob.",
    "type": "object",
    "additionalProperties": {"anyOf": [{"type": "array", "minItems": 1}, _RANGE, _BOUND]},
}

_PAIR = {"type": "array", "items": _BOUND, "minItems": 2, "maxItems": 2}
_TRUNCATE = {"anyOf": [{"type": "boolean"}, _PAIR]}


def _mapping(required: list[str], **properties: Any) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}


_DISTRIBUTION = _mapping(
    [],
    uniform=_PAIR,
    log_uniform=_PAIR,
    normal=_mapping(["mean", "std"], mean=_BOUND, std=_BOUND, truncate=_TRUNCATE),
    lognormal=_mapping(["mean", "cov"], mean=_BOUND, cov=_BOUND, truncate=_TRUNCATE),
    choice={"type": ["array", "string"]},
    truncate=_TRUNCATE,
)
_POINTS = {
    "grid": _GRID,
    "cases": {
        "description": "A table with a row for each point, or a list of mappings.",
        "anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "object"}, "minItems": 1}],
    },
    "random": {"description": "Scrambled Sobol' points through each setting's distribution."}
    | _mapping(
        ["draws", "settings"],
        draws={"type": "integer", "minimum": 1},
        seed={"type": "integer", "minimum": 0},
        sensitivity={"type": "boolean"},
        truncate={"type": "boolean"},
        settings={"type": "object", "additionalProperties": _DISTRIBUTION},
    ),
    "search": {"description": "Find the least or largest value of a variable between the grid's points."}
    | _mapping(
        [],
        least={"type": "string"},
        largest={"type": "string"},
        at={"type": "object"},
        over={"type": ["array", "string"]},
        evaluations={"type": "integer", "minimum": 20},
    ),
}


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def settings_schemas() -> dict[str, Any]:
    """Every group of settings by its class's name, with what it requires."""
    return models_json_schema([(kind, "validation") for kind in KINDS.values()], schema_generator=_Untitled)[1]["$defs"]


def json_schema() -> dict[str, Any]:
    """Only `kind` and `type` are required here, since a grid axis may supply any other setting."""
    groups = settings_schemas()
    for group in groups.values():
        group["required"] = [name for name in group.get("required", ()) if name in ("kind", "type")]
        if "kind" in group["properties"]:
            group["properties"] |= _POINTS
    study = {
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": list(KINDS)}},
        "allOf": [
            {"if": {"properties": {"kind": {"const": name}}}, "then": {"$ref": f"#/$defs/{kind.__name__}"}}
            for name, kind in KINDS.items()
        ],
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "rsa-study study file",
        "type": "object",
        "required": ["studies"],
        "additionalProperties": False,
        "properties": {
            "$schema": {"type": "string"},
            "title": {"type": "string"},
            "units": {"enum": list(UNIT_SYSTEMS), "description": "Those of the report. Datasets and tables stay SI."},
            "studies": {"type": "object", "minProperties": 1, "additionalProperties": study},
        },
        "$defs": groups,
    }
