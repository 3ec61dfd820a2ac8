"""The fields of the config and of the read options, as pydantic describes them.

Importing pydantic and building the models would more than double the time of `--help`, and slow
every command that only talks to a service. So their JSON schemas are kept in schemas.json, and
tests/mincover/test_names.py rewrites that file and keeps it true.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

SCHEMAS = Path(__file__).with_name("schemas.json")


class ModelField(NamedTuple):
    name: str
    description: str
    default: object
    types: frozenset[str]  # JSON's, with those of a list's items: {"array", "string", "null"}
    choices: tuple[str, ...]
    holds_objects: bool = False


def config_fields() -> list[ModelField]:
    return _fields_of("Config")


def read_option_fields() -> list[ModelField]:
    return _fields_of("ReadOptions")


@cache
def _fields_of(model: str) -> list[ModelField]:
    properties = json.loads(SCHEMAS.read_bytes())[model]
    return [_field(name, schema) for name, schema in properties.items()]


def _field(name: str, schema: dict[str, Any]) -> ModelField:
    variants = schema.get("anyOf", [schema])
    parts = [*variants, *(variant["items"] for variant in variants if "items" in variant)]
    return ModelField(
        name=name,
        description=" ".join(schema["description"].split()),
        default=schema.get("default"),
        types=frozenset(part["type"] for part in parts if "type" in part),
        choices=tuple(choice for part in parts for choice in part.get("enum", ())),
        holds_objects=any("$ref" in part for part in parts),
    )
