"""The parts of the OpenAPI document that FastAPI cannot see, as uploads are streamed by hand."""

import json
from typing import Any

from fastapi import FastAPI, Response
from pydantic.json_schema import models_json_schema

from mincover_app.job_labels import MAX_KEY_LENGTH, MAX_LABELS, MAX_VALUE_LENGTH
from mincover_app.responses import PROBLEM_TYPE
from mincover_app.schemas.common import MAX_NAME_LENGTH, Problem
from mincover_app.schemas.documents import InstanceDocument
from mincover_app.schemas.jobs import JobEndedEvent
from mincover_app.schemas.set_changes import SetChanges
from mincover_solver.formats.options import ReadOptions
from mincover_worker.store.records import MAX_PRIORITY

Schema = dict[str, Any]

_MEANING_OF_STATUS = {
    401: "The service has keys, and none of them was sent.",
    403: "The service has no keys, and the Host or Origin is foreign.",
    404: "There is no such job or instance for this owner.",
    408: "The body made no progress for too long.",
    409: "The state of the job or instance does not allow it. `code` says why.",
    413: "The body is past a limit.",
    422: "A parameter, the file or the config is wrong. `detail` says where.",
    429: "This owner has too many queued jobs.",
    503: "The store is away, or no worker is ready. Try again after `Retry-After`.",
    507: "The store's memory or disk is nearly full, or the owner's share of it.",
}
_FILE = {"type": "string", "format": "binary"}
_SIDE_TABLES = {
    "sets_table": {**_FILE, "description": "A row for each set: its cost, group or coordinates."},
    "elements_table": {**_FILE, "description": "A row for each element: its value or demand."},
}
_NAME = {"type": ["string", "null"], "maxLength": MAX_NAME_LENGTH}
_REFERENCE = "#/components/schemas/{model}"
_UNSEEN_MODELS = (Problem, InstanceDocument, ReadOptions, SetChanges, JobEndedEvent)
_START_FROM = "A job whose covers this one starts from."
_LABELS = {
    "type": ["object", "null"],
    "description": "Pairs of short texts, by which the filter `label` finds the job.",
    "maxProperties": MAX_LABELS,
    "propertyNames": {"minLength": 1, "maxLength": MAX_KEY_LENGTH},
    "additionalProperties": {"type": "string", "maxLength": MAX_VALUE_LENGTH},
}
_EXAMPLE_INSTANCE = {
    "sets": [
        {"id": "North", "cost": 2, "covers": ["harbour", "mill"]},
        {"id": "South", "cost": 1, "covers": ["mill", "school"]},
        {"id": "Centre", "cost": 4, "covers": ["harbour", "school"]},
    ]
}


def _named(model: str) -> Schema:
    return {"$ref": _REFERENCE.format(model=model)}


def _or_null(model: str) -> Schema:
    return {"anyOf": [_named(model), {"type": "null"}]}


_JOB_REQUEST = {
    "title": "JobRequest",
    "type": "object",
    "properties": {
        "instance_id": {"type": ["string", "null"], "description": "An instance that is stored."},
        "instance": _or_null("InstanceDocument"),
        "read_options": _or_null("ReadOptions"),
        "config": _or_null("Config"),
        "name": _NAME,
        "labels": _LABELS,
        "start_from": {"type": ["string", "null"], "description": _START_FROM},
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


def _forms() -> dict[str, Schema]:
    """They have names, as the names that generators make up clash with those of operations."""
    of_a_job = {
        "config": {"type": "string", "description": "JSON.", "examples": ['{"time_limit": 10}']},
        "labels": {"type": "string", "description": "JSON.", "examples": ['{"batch": "monday"}']},
        "start_from": {"type": "string", "description": _START_FROM},
    }
    files = {"file": _FILE, **_SIDE_TABLES}
    return {
        name: {"type": "object", "properties": files | fields, "required": ["file"]}
        for name, fields in (("InstanceForm", {}), ("JobForm", of_a_job))
    }


def problems(*statuses: int) -> dict[int | str, Schema]:
    content = {PROBLEM_TYPE: {"schema": _named("Problem")}}
    return {
        status: {"description": _MEANING_OF_STATUS[status], "content": content}
        for status in statuses
    }


def instance_upload() -> Schema:
    raw = {"schema": {**_FILE, "description": "The file itself, under any content type."}}
    return _upload({"multipart/form-data": _form("InstanceForm"), "application/octet-stream": raw})


def job_upload() -> Schema:
    document = {"schema": _named("JobRequest")}
    return _upload({"application/json": document, "multipart/form-data": _form("JobForm")})


def changes_upload() -> Schema:
    return {"requestBody": _json_body("SetChanges")}


def file_answer(*media_types: str) -> dict[str, Any]:
    """A route's options. Generators take the first type that they know, and keep bytes as bytes."""
    content: Schema = {"application/octet-stream": {"schema": _FILE}}
    content |= {media_type: {} for media_type in media_types}
    return {"response_class": Response, "responses": {200: {"content": content}}}


def event_stream() -> Schema:
    def event(name: str, schema: str) -> Schema:
        data = {
            "type": "string",
            "contentMediaType": "application/json",
            "contentSchema": _named(schema),
        }
        properties = {"event": {"const": name}, "data": data}
        return {"type": "object", "properties": properties, "required": list(properties)}

    events = {"oneOf": [event("progress", "ProgressPoint"), event("end", "Job")]}
    # `schema` is of the whole body. OpenAPI 3.1 has no `itemSchema`, and generators refuse one.
    stream = {"schema": {"description": "Server-sent events."}, "x-itemSchema": events}
    return {"content": {"text/event-stream": stream}}


def complete_document(app: FastAPI) -> None:
    generate = app.openapi

    def document() -> Schema:
        if app.openapi_schema is None:
            _complete(generate())
        return generate()

    app.openapi = document  # type: ignore[method-assign]


def _complete(document: Schema) -> None:
    components = document["components"]
    models = [(model, "validation") for model in _UNSEEN_MODELS]
    unseen = models_json_schema(models, ref_template=_REFERENCE)[1]["$defs"]  # type: ignore[arg-type]
    components["schemas"] = {**unseen, **components["schemas"], "JobRequest": _JOB_REQUEST}
    for schema in components["schemas"].values():
        for field in schema.get("properties", {}).values():
            _describe_default(field)
            if field.get("title") == "Set":  # In TypeScript, it would become the built-in type.
                field["title"] = "Set Name"
    components["schemas"] |= _forms()
    document["webhooks"] = {"job.ended": {"post": _webhook()}}
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    for path, operations in document["paths"].items():
        for operation in operations.values():
            if path.startswith("/v1/"):
                operation["security"] = [{}, {"key": []}]  # A service may have no keys.
            for parameter in operation.get("parameters", ()):
                parameter["schema"] = _without_null(parameter["schema"])


def _describe_default(field: Schema) -> None:
    """Generators take a field with a `default` for one that is always there, and so require it."""
    if (default := field.pop("default", None)) not in (None, [], ""):
        field["description"] = f"{field.get('description', '')} By default {json.dumps(default)}."


def _webhook() -> Schema:
    return {
        "description": "Sent to the owner's `webhook_url`, and signed as Standard Webhooks says.",
        "requestBody": _json_body("JobEndedEvent"),
        "responses": {"2XX": {"description": "After any other answer, it is sent again."}},
    }


def _json_body(model: str) -> Schema:
    return {"required": True, "content": {"application/json": {"schema": _named(model)}}}


def _upload(content: Schema) -> Schema:
    parameters = []
    for name, schema in ReadOptions.model_json_schema()["properties"].items():
        description = schema.pop("description")
        parameters.append(
            {"name": name, "in": "query", "description": description, "schema": schema}
        )
    return {"parameters": parameters, "requestBody": {"required": True, "content": content}}


def _form(model: str) -> Schema:
    return {"schema": _named(model)}


def _without_null(schema: Schema) -> Schema:
    """A parameter can be left out, but it cannot be null."""
    kinds: list[Schema] = [kind for kind in schema.get("anyOf", ()) if kind != {"type": "null"}]
    if len(kinds) != 1:
        return schema
    return kinds[0] | {key: schema[key] for key in schema if key not in ("anyOf", "default")}
