"""The parts of the OpenAPI document that FastAPI cannot see, as uploads are streamed by hand."""

from typing import Any

from fastapi import FastAPI

from mincover_app.children.intake import MAX_NAME_LENGTH
from mincover_app.responses import PROBLEM_TYPE
from mincover_app.schemas import Problem
from mincover_solver.formats.options import ReadOptions
from mincover_worker.store.records import MAX_PRIORITY

Schema = dict[str, Any]

_MEANING_OF_STATUS = {
    401: "The service has keys, and none of them was sent.",
    403: "The service has no keys, and the Host or Origin is foreign.",
    404: "There is no such job or instance for this key.",
    408: "The body made no progress for too long.",
    409: "The state of the job or instance does not allow it. `code` says why.",
    413: "The body is past a limit.",
    422: "A parameter, the file or the config is wrong. `detail` says where.",
    429: "This key has too many queued jobs.",
    503: "The store is away, or no worker is ready. Try again after `Retry-After`.",
    507: "The store's memory or disk is nearly full, or has no room for the job's result.",
}
_FILE = {"type": "string", "format": "binary"}
_SIDE_TABLES = {
    "sets_table": {**_FILE, "description": "A row for each set: its cost, group or coordinates."},
    "elements_table": {**_FILE, "description": "A row for each element: its value or demand."},
}
_NAME = {"type": ["string", "null"], "maxLength": MAX_NAME_LENGTH}
_CONFIG = {"$ref": "#/components/schemas/Config"}
_EXAMPLE_INSTANCE = {
    "sets": [
        {"id": "North", "cost": 2, "covers": ["harbour", "mill"]},
        {"id": "South", "cost": 1, "covers": ["mill", "school"]},
        {"id": "Centre", "cost": 4, "covers": ["harbour", "school"]},
    ]
}
_JOB_REQUEST = {
    "title": "JobRequest",
    "type": "object",
    "properties": {
        "instance_id": {"type": ["string", "null"], "description": "An instance that is stored."},
        "instance": {"type": ["object", "null"], "description": "An instance in the json format."},
        "read_options": {"type": ["object", "null"], "description": "How to read `instance`."},
        "config": {"anyOf": [_CONFIG, {"type": "null"}]},
        "name": _NAME,
        "priority": {
            "type": ["integer", "null"],
            "minimum": -MAX_PRIORITY,
            "maximum": MAX_PRIORITY,
        },
        "unnamed_source": {
            "type": ["boolean", "null"],
            "description": "Leaves the instance's name out of the job's `source`.",
        },
    },
    "description": "Give either `instance_id` or `instance`.",
    "additionalProperties": False,
    "examples": [{"instance": _EXAMPLE_INSTANCE, "config": {"time_limit": 10}, "name": "Monday"}],
}


def problems(*statuses: int) -> dict[int | str, Schema]:
    content = {PROBLEM_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {
        status: {"description": _MEANING_OF_STATUS[status], "content": content}
        for status in statuses
    }


def instance_upload() -> Schema:
    raw = {"schema": {**_FILE, "description": "The file itself, under any content type."}}
    return _upload({"multipart/form-data": _form({}), "application/octet-stream": raw})


def job_upload() -> Schema:
    config = {"type": "string", "description": "JSON.", "examples": ['{"time_limit": 10}']}
    form = _form({"config": config})
    return _upload({"application/json": {"schema": _JOB_REQUEST}, "multipart/form-data": form})


def event_stream() -> Schema:
    def event(name: str, schema: str) -> Schema:
        data = {
            "type": "string",
            "contentMediaType": "application/json",
            "contentSchema": {"$ref": f"#/components/schemas/{schema}"},
        }
        properties = {"event": {"const": name}, "data": data}
        return {"type": "object", "properties": properties, "required": list(properties)}

    events = {"oneOf": [event("progress", "ProgressPoint"), event("end", "Job")]}
    return {"content": {"text/event-stream": {"schema": events}}}


def complete_document(app: FastAPI) -> None:
    generate = app.openapi

    def document() -> Schema:
        if app.openapi_schema is None:
            _complete(generate())
        return generate()

    app.openapi = document  # type: ignore[method-assign]


def _complete(document: Schema) -> None:
    components = document["components"]
    components["schemas"]["Problem"] = Problem.model_json_schema()
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    for path, operations in document["paths"].items():
        for operation in operations.values():
            if path.startswith("/v1/"):
                operation["security"] = [{}, {"key": []}]  # A service may have no keys.
            for parameter in operation.get("parameters", ()):
                parameter["schema"] = _without_null(parameter["schema"])


def _upload(content: Schema) -> Schema:
    parameters = []
    for name, schema in ReadOptions.model_json_schema()["properties"].items():
        description = schema.pop("description")
        parameters.append(
            {"name": name, "in": "query", "description": description, "schema": schema}
        )
    return {"parameters": parameters, "requestBody": {"required": True, "content": content}}


def _form(fields: Schema) -> Schema:
    properties = {"file": _FILE, **_SIDE_TABLES, **fields}
    return {"schema": {"type": "object", "properties": properties, "required": ["file"]}}


def _without_null(schema: Schema) -> Schema:
    """A parameter can be left out, but it cannot be null."""
    kinds: list[Schema] = [kind for kind in schema.get("anyOf", ()) if kind != {"type": "null"}]
    if len(kinds) != 1:
        return schema
    return kinds[0] | {key: schema[key] for key in schema if key not in ("anyOf", "default")}
