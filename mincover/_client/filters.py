"""The filters of jobs, as keywords and as a query."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, TypedDict

from mincover._client.job import State
from mincover._keywords import plain
from mincover_solver.model.errors import ConfigError, quoted, suggestion
from mincover_solver.model.result import Status


class JobFilters(TypedDict, total=False):
    labels: Mapping[str, str] | None
    state: State | Iterable[State] | None
    status: Status | Iterable[Status] | None
    ended_after: datetime | str | None
    instance_id: str | None
    name: str | None


def query_of(filters: Mapping[str, Any]) -> dict[str, Any]:
    for name in filters:
        if name not in (known := JobFilters.__annotations__):
            raise ConfigError(f"There is no filter {quoted(name)}.{suggestion(name, known)}")
    query = {name: plain(value) for name, value in filters.items() if value is not None}
    if isinstance(moment := query.get("ended_after"), datetime):
        query["ended_after"] = moment.astimezone().isoformat()  # A naive one is local time.
    if (labels := query.pop("labels", None)) is not None:
        if not isinstance(labels, dict) or any("=" in str(key) for key in labels):
            raise ConfigError(f"labels is {quoted(labels)}: it must be a dict, with no = in a key.")
        query["label"] = [f"{key}={value}" for key, value in labels.items()]
    return query


def query_to_act_on(filters: Mapping[str, Any]) -> dict[str, Any]:
    """An empty list would drop out of the query, which would then match more than was meant."""
    query = query_of(filters)
    for name, value in query.items():
        if value == []:
            raise ConfigError(f"The filter {name} is empty. Give it a value, or leave it out.")
    return query
