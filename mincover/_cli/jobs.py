"""The commands about a service's jobs and instances."""

from datetime import UTC, datetime
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any

import typer

import mincover
from mincover._cli.filters import (
    EndedAfter,
    InstanceId,
    Labels,
    NamePart,
    States,
    Statuses,
    filters_of,
)
from mincover._cli.parameters import AsJson, JobId, Url
from mincover._cli.text import UNKNOWN, cost_text, counted, percent_text, seconds_text, share_text
from mincover_solver.model.errors import ConfigError

if TYPE_CHECKING:
    from mincover import Job

_SECONDS_TO_STOP = 30

Summary = Annotated[
    bool, typer.Option("--summary", help="With --json: leave the config's long lists out.")
]
Limit = Annotated[int, typer.Option(min=1, metavar="NUMBER", help="How many to list.")]


def jobs(
    label: Labels = None,
    state: States = None,
    status: Statuses = None,
    ended_after: EndedAfter = None,
    instance_id: InstanceId = None,
    name: NamePart = None,
    limit: Limit = 20,
    url: Url = None,
    as_json: AsJson = False,
    summary: Summary = False,
) -> None:
    """List a service's jobs, newest first."""
    from mincover._cli.report import print_json

    filters = filters_of(label, state, status, ended_after, instance_id, name)
    with mincover.Client(url) as client:
        every = client.jobs(summary=summary or not as_json, **filters)
        listed = list(islice(every, min(limit, 2**31)))
    if as_json:
        print_json({"items": [job.to_dict() for job in listed], "total": every.total})
    elif listed:
        print_jobs(listed)
        _print_if_cut_short(len(listed), every.total)
    else:
        print("No jobs.")


def status(
    job_id: JobId, url: Url = None, as_json: AsJson = False, summary: Summary = False
) -> None:
    """Show a job's state and bounds."""
    with mincover.Client(url) as client:
        _print_job(client.job(job_id, summary=summary or not as_json), as_json)


def cancel(
    job_id: Annotated[str | None, typer.Argument(metavar="[ID]", help="The job's id.")] = None,
    label: Labels = None,
    state: States = None,
    status: Statuses = None,
    ended_after: EndedAfter = None,
    instance_id: InstanceId = None,
    name: NamePart = None,
    url: Url = None,
    as_json: AsJson = False,
    summary: Summary = False,
) -> None:
    """Stop a job, or all that the filters match, and keep their best covers."""
    from mincover._cli.report import print_json

    filters = filters_of(label, state, status, ended_after, instance_id, name)
    _require_ids_or_filters(job_id is not None, filters)
    with mincover.Client(url) as client:
        if job_id is not None:
            job = client.job(job_id, summary=summary or not as_json).cancel()
            _print_job(job.wait(_SECONDS_TO_STOP), as_json)
        elif as_json:
            print_json({"cancelled": client.cancel_jobs(**filters)})
        else:
            print(f"Cancelled {counted(client.cancel_jobs(**filters), 'job')}.")


def delete(
    job_ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID...]", help="The jobs' ids.")
    ] = None,
    label: Labels = None,
    state: States = None,
    status: Statuses = None,
    ended_after: EndedAfter = None,
    instance_id: InstanceId = None,
    name: NamePart = None,
    url: Url = None,
) -> None:
    """Erase ended jobs and their results, by their ids or by filters."""
    filters = filters_of(label, state, status, ended_after, instance_id, name)
    _require_ids_or_filters(bool(job_ids), filters)
    with mincover.Client(url) as client:
        for job_id in dict.fromkeys(job_ids or ()):
            _delete_job(client.job(job_id, summary=True))
        if filters:
            print(f"Deleted {counted(client.delete_jobs(**filters), 'job')}.")
            if left := client.jobs(summary=True, **filters).total:
                print(f"Kept {counted(left, 'job')} that had not ended.")


def instances(limit: Limit = 20, url: Url = None, as_json: AsJson = False) -> None:
    """List a service's instances, newest first."""
    from mincover._cli.report import print_json, print_table
    from mincover._client.listing import Listing

    with mincover.Client(url) as client:
        every = Listing(partial(client._connection.get, "/v1/instances"), dict)
        listed = list(islice(every, min(limit, 2**31)))
    if as_json:
        print_json({"items": listed, "total": every.total})
    elif listed:
        columns = ["id", "format", "sets", "elements", "nonzeros", "age", "name"]
        print_table(columns, map(_instance_row, listed), right=range(2, 6))
        _print_if_cut_short(len(listed), every.total)
    else:
        print("No instances.")


def delete_instance(
    instance_ids: Annotated[list[str], typer.Argument(metavar="ID...", help="The instances' ids.")],
    with_jobs: Annotated[
        bool, typer.Option("--with-jobs", help="Erase their jobs and those jobs' results too.")
    ] = False,
    url: Url = None,
) -> None:
    """Delete instances that no unfinished job uses.

    The results of their jobs stay readable, so an instance keeps its room until those are erased.
    """
    with mincover.Client(url) as client:
        for instance_id in dict.fromkeys(instance_ids):
            its_jobs = list(client.jobs(instance_id=instance_id, summary=True))
            client.delete_instance(instance_id)  # First, so that a refusal erases no job.
            print(f"Deleted instance {instance_id}.")
            if with_jobs:
                for job in its_jobs:
                    _delete_job(job)
            elif its_jobs:
                listing = f"mincover jobs --instance-id {instance_id}"
                print(f"It keeps its room until its jobs are deleted. `{listing}` lists them.")


def _require_ids_or_filters(has_ids: bool, filters: dict[str, Any]) -> None:
    if has_ids == bool(filters):
        raise ConfigError("Give either a job's id, or filters such as --label, and not both.")


def _delete_job(job: "Job") -> None:
    job.delete()
    print(f"Deleted job {job.id}.")


def _instance_row(instance: dict[str, Any]) -> list[str]:
    return [
        instance["id"],
        instance["format"],
        *(f"{instance[f'{kind}_count']:,}" for kind in ("set", "element", "nonzero")),
        _age(datetime.fromisoformat(instance["created_at"])),
        instance["name"] or UNKNOWN,
    ]


def _print_if_cut_short(shown: int, total: int | None) -> None:
    if total is not None and total > shown:
        print(f"\nThe newest {shown:,} of {total:,}. --limit lists more.")


def print_jobs(listed: "list[Job]") -> None:
    from mincover._cli.report import is_partial, print_table

    rows = [_row(job) for job in listed]
    columns = list(rows[0])
    if not any(job.objective == "coverage" or is_partial(job) for job in listed):
        columns.remove("covered")
    for field in ("uncovered", "left_out", "priority"):
        if not any(getattr(job, field) for job in listed):
            columns.remove(field.replace("_", " "))
    cells = ([row[column] for column in columns] for row in rows)
    print_table(columns, cells, right=range(3, len(columns) - 1))


def _row(job: "Job") -> dict[str, str]:
    return {
        "id": job.id,
        "state": job.state,
        "status": job.status,
        "cost": cost_text(job.cost),
        "covered": share_text(job.covered_value, job.total_value),
        "uncovered": f"{job.uncovered.count:,}" if job.uncovered else UNKNOWN,
        "left out": f"{job.left_out.count:,}" if job.left_out else UNKNOWN,
        "gap": percent_text(job.gap),
        "time": seconds_text(job.elapsed),
        "age": _age(job.created_at),
        "priority": str(job.priority),
        "name": job.name or UNKNOWN,
    }


def _age(created_at: datetime) -> str:
    seconds = max((datetime.now(UTC) - created_at).total_seconds(), 0)
    for unit, length in (("d", 86_400), ("h", 3_600), ("min", 60)):
        if seconds >= length:
            return f"{seconds // length:.0f} {unit}"
    return f"{seconds:.0f} s"


def _print_job(job: "Job", as_json: bool) -> None:
    from mincover._cli import report

    if as_json:
        report.print_json(job.to_dict())
        return
    report.print_warnings(job.warnings)
    report.print_uncovered(job)
    phase = f" ({job.phase})" if job.state == "running" and job.phase else ""
    if job.queue_position:
        phase = f" (behind {job.queue_position:,} of your jobs)"
    report.print_facts(
        [
            ("job", job.id),
            ("name", job.name or UNKNOWN),
            *(("label", f"{key}={value}") for key, value in job.labels.items()),
            ("method", job.config["method"]),
            *([("priority", str(job.priority))] if job.priority else []),
            ("state", job.state + phase),
            *([("error", job.error.detail)] if job.error else []),
            ("status", job.status),
            *report.figure_rows(job),
            *([("further covers", f"{job.cover_count:,}")] if job.cover_count else []),
            ("time", report.time_text(job.elapsed, job.stop_reason)),
            *([("version", job.version)] if job.version else []),
            ("page", job.page_url),
        ]
    )
