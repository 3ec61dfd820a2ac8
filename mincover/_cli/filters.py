"""The flags that pick a service's jobs."""

from datetime import datetime
from enum import StrEnum
from typing import Annotated, Any

import typer

from mincover_solver.model.errors import ConfigError, quoted


class State(StrEnum):
    queued = "queued"
    running = "running"
    completed = "completed"
    cancelled = "cancelled"
    failed = "failed"


class Status(StrEnum):
    optimal = "optimal"
    feasible = "feasible"
    infeasible = "infeasible"
    unknown = "unknown"


Labels = Annotated[
    list[str] | None,
    typer.Option("--label", metavar="KEY=VALUE", help="Only jobs with this label. All must hold."),
]
States = Annotated[
    list[State] | None, typer.Option(help="Only jobs in this state. Repeat it for either.")
]
Statuses = Annotated[
    list[Status] | None, typer.Option(help="Only jobs with this status. Repeat it for either.")
]
EndedAfter = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="Only jobs that ended after this, such as 2027-01-31T22:00."),
]
InstanceId = Annotated[str | None, typer.Option(metavar="ID", help="Only jobs on this instance.")]
NamePart = Annotated[
    str | None, typer.Option("--name", metavar="TEXT", help="Only jobs whose name holds this.")
]


def filters_of(
    label: list[str] | None,
    state: list[State] | None,
    status: list[Status] | None,
    ended_after: str | None,
    instance_id: str | None,
    name: str | None,
) -> dict[str, Any]:
    """Those that were given, as the client's keywords."""
    filters = {
        "labels": labels_of(label) or None,
        "state": [each.value for each in state] if state else None,
        "status": [each.value for each in status] if status else None,
        "ended_after": None if ended_after is None else _moment(ended_after),
        "instance_id": instance_id,
        "name": name,
    }
    return {keyword: value for keyword, value in filters.items() if value is not None}


def labels_of(flags: list[str] | None) -> dict[str, str]:
    labels: dict[str, str] = {}
    for flag in flags or ():
        key, equals, value = flag.partition("=")
        if not equals:
            raise ConfigError(f"--label is {quoted(flag)}, but it must be KEY=VALUE.")
        if labels.setdefault(key, value) != value:
            raise ConfigError(f"--label gives {quoted(key)} two values, and a job has only one.")
    return labels


def _moment(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text).astimezone()
    except (ValueError, OverflowError):
        example = "such as 2027-01-31 or 2027-01-31T22:00Z"
        raise ConfigError(f"--ended-after is {quoted(text)}: give a time, {example}.") from None
