"""The commands about a service's jobs."""

from datetime import UTC, datetime
from enum import StrEnum
from itertools import islice
from typing import TYPE_CHECKING, Annotated

import typer

import mincover
from mincover._cli.parameters import AsJson, JobId, Url
from mincover._cli.text import UNKNOWN, bound_text, cost_text, percent_text, seconds_text

if TYPE_CHECKING:
    from mincover import Job

_SECONDS_TO_STOP = 30


class State(StrEnum):
    queued = "queued"
    running = "running"
    completed = "completed"
    cancelled = "cancelled"
    failed = "failed"


def jobs(
    state: Annotated[State | None, typer.Option(help="Only jobs in this state.")] = None,
    instance_id: Annotated[
        str | None, typer.Option(metavar="ID", help="Only jobs on this instance.")
    ] = None,
    limit: Annotated[int, typer.Option(min=1, metavar="NUMBER", help="How many to list.")] = 20,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List a service's jobs, newest first."""
    from mincover._cli.report import print_json, print_table

    with mincover.Client(url) as client:
        every = client.jobs(state=state.value if state else None, instance_id=instance_id)
        listed = list(islice(every, min(limit, 2**31)))
    if as_json:
        print_json({"items": [job.to_dict() for job in listed]})
    elif listed:
        header = ("id", "state", "status", "cost", "gap", "time", "age", "name")
        print_table(header, map(_row, listed), right=range(3, 7))
    else:
        print("No jobs.")


def status(job_id: JobId, url: Url = None, as_json: AsJson = False) -> None:
    """Show a job's state and bounds."""
    with mincover.Client(url) as client:
        _print_job(client.job(job_id), as_json)


def cancel(job_id: JobId, url: Url = None, as_json: AsJson = False) -> None:
    """Stop a job, and keep its best cover."""
    with mincover.Client(url) as client:
        job = client.job(job_id).cancel()
        _print_job(job.wait(_SECONDS_TO_STOP), as_json)


def _row(job: "Job") -> tuple[str, ...]:
    figures = cost_text(job.upper_bound), percent_text(job.gap), seconds_text(job.elapsed)
    return job.id, job.state, job.status, *figures, _age(job.created_at), job.name or UNKNOWN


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
    report.print_uncovered(job.uncovered)
    phase = f" ({job.phase})" if job.state == "running" and job.phase else ""
    report.print_facts(
        [
            ("job", job.id),
            ("name", job.name or UNKNOWN),
            ("method", job.config["method"]),
            ("state", job.state + phase),
            *([("error", job.error.detail)] if job.error else []),
            ("status", job.status),
            ("cost", cost_text(job.upper_bound)),
            ("lower bound", bound_text(job.lower_bound, job.upper_bound)),
            ("gap", percent_text(job.gap)),
            ("time", report.time_text(job.elapsed, job.stop_reason)),
            ("page", job.page_url),
        ]
    )
