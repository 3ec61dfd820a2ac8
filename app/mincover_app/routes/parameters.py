"""Parameters that several routes take."""

import re
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from fastapi import Query, Request

from mincover_app.job_views import View
from mincover_app.problem import RequestError
from mincover_app.schemas.common import MAX_NAME_LENGTH
from mincover_app.uploads import Body
from mincover_solver.model.errors import quoted, suggestion
from mincover_worker.store.records import MAX_PRIORITY

NUMBER = r"^[0-9]{1,18}$"

Name = Annotated[
    str | None,
    Query(max_length=MAX_NAME_LENGTH, description="A name for people. By default the file's."),
]
Limit = Annotated[int, Query(ge=1, le=1_000, description="The most items on a page.")]
Cursor = Annotated[
    str | None, Query(pattern=NUMBER, description="The `next` of the page before this one.")
]
JobView = Annotated[
    View,
    Query(
        description="`summary` leaves out `source`, and the config's `required`, `excluded`,"
        " `initial_cover` and any other field of over 1 KiB."
    ),
]
Priority = Annotated[
    int | None,
    Query(
        ge=-MAX_PRIORITY,
        le=MAX_PRIORITY,
        description="Among one owner's queued jobs, the highest starts first. By default 0.",
    ),
]
Wait = Annotated[
    float, Query(ge=0, le=60, description="Answer when the job ends, or after these seconds.")
]


Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])
_upload_endpoints: set[Callable[..., Any]] = set()


def takes_read_options(endpoint: Endpoint) -> Endpoint:
    """Marks a route that reads the rest of its query as read options, which refuse a stranger."""
    _upload_endpoints.add(endpoint)
    return endpoint


async def refuse_unknown_parameters(request: Request) -> None:
    """A misspelt filter would list every job, and a script might then cancel them all."""
    route = request.scope["route"]
    if not request.scope["query_string"] or route.endpoint in _upload_endpoints:
        return
    dependants = (route.dependant, *route.dependant.dependencies)
    known = [parameter.alias for dependant in dependants for parameter in dependant.query_params]
    for name in request.query_params:
        if name not in known:
            hint = suggestion(name, known)
            raise RequestError(f"This route has no query parameter {quoted(name)}.{hint}")


def position_of(cursor: str | None) -> int | None:
    return None if cursor is None else int(cursor)


def priority_of(body: Body, in_query: int | None) -> int:
    text = dict(body.fields).get("priority", "").strip()
    if not text:
        return in_query or 0
    if not re.fullmatch("[+-]?[0-9]{1,9}", text) or abs(int(text)) > MAX_PRIORITY:
        rule = f"a whole number from {-MAX_PRIORITY} to {MAX_PRIORITY}"
        raise RequestError(f"priority is {quoted(text)}: it must be {rule}.")
    return int(text)


def names_of(body: Body, in_query: str | None) -> tuple[str | None, str | None]:
    """The name that was given, in the form or the query, and the file's own."""
    name = dict(body.fields).get("name", in_query)
    if len(name or "") > MAX_NAME_LENGTH:
        raise RequestError(f"name is longer than {MAX_NAME_LENGTH:,} characters.")
    return name, body.filename and body.filename[:MAX_NAME_LENGTH]
