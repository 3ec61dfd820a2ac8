"""The filters of jobs, which the list, the cancel and the delete share."""

from datetime import UTC, datetime, timedelta
from typing import Annotated

from fastapi import Depends, Query, Request
from pydantic import AwareDatetime, BeforeValidator

from mincover_app.job_labels import MAX_LABELS, label_of
from mincover_app.problem import RequestError
from mincover_app.schemas.common import MAX_NAME_LENGTH
from mincover_solver.model.errors import quoted
from mincover_solver.model.result import Status
from mincover_worker.store.filters import JobQuery
from mincover_worker.store.records import State

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ANY_OF = "It repeats, for jobs in any of them."
_NAMES = ("label", "state", "status", "ended_after", "instance_id", "name")
_SINGLE = ("ended_after", "instance_id", "name")
_A_TIME = "2027-01-31T22:00:00Z"


def _written_as_a_time(text: str) -> str:
    """pydantic would take 20270131 for seconds since 1970, which every job is after."""
    if ":" not in text:
        raise RequestError(f"ended_after is {quoted(text)}: it must be a time, such as {_A_TIME}.")
    return text


Labels = Annotated[
    list[str] | None,
    Query(max_length=MAX_LABELS, description="KEY=VALUE, exactly. It repeats, and all must hold."),
]
States = Annotated[list[State] | None, Query(description=_ANY_OF)]
Statuses = Annotated[list[Status] | None, Query(description=_ANY_OF)]
EndedAfter = Annotated[
    Annotated[AwareDatetime, BeforeValidator(_written_as_a_time)] | None,
    Query(description=f"A time with its zone, such as {_A_TIME}."),
]
NamePart = Annotated[
    str | None,
    Query(max_length=MAX_NAME_LENGTH, description="Text in the name, in any case or accents."),
]


async def _query(
    request: Request,
    label: Labels = None,
    state: States = None,
    status: Statuses = None,
    ended_after: EndedAfter = None,
    instance_id: str | None = None,
    name: NamePart = None,
) -> JobQuery:
    for field in _SINGLE:
        # Only the last would count, and a delete would erase jobs that the others rule out.
        if len(set(request.query_params.getlist(field))) > 1:
            raise RequestError(f"The filter {field} has several values, and takes only one.")
    since = None if ended_after is None else (ended_after - _EPOCH) // timedelta(microseconds=1)
    labels = {label_of(text) for text in label or ()}
    return JobQuery(instance_id, tuple(state or ()), name, tuple(status or ()), labels, since)


Filters = Annotated[JobQuery, Depends(_query)]


def require_filters(request: Request) -> None:
    """An empty one is most likely a variable that did not expand, and would match every job."""
    given = [(name, text) for name, text in request.query_params.multi_items() if name in _NAMES]
    if not given:
        raise RequestError(f"This would act on every job. Give a filter: {', '.join(_NAMES)}.")
    for name, text in given:
        if not text.strip():
            raise RequestError(f"The filter {name} is blank. Give it a value, or leave it out.")
