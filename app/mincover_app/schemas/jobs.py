"""Jobs, their lists and their progress."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from mincover_app.schemas.common import INSTANCE_ID, JOB_ID, Name, Notice, Schema
from mincover_app.schemas.instances import Source
from mincover_solver.catalog.config import Config
from mincover_solver.model.proof import ProofState
from mincover_solver.model.result import Objective, Status, StopReason
from mincover_worker.store.records import State


class Uncovered(Schema):
    count: int = Field(examples=[1])
    elements: list[Name] = Field(examples=[["island"]])
    """The first 100."""


class Outcome(Schema):
    status: Status = Field(examples=["feasible"])
    """What is known. `optimal`: no cover is better by more than 1e-9 of this one's value."""
    objective: Objective = Field(examples=["cost"])
    """The least `cost`, with penalties and change costs, the most `coverage`, or least `radius`."""
    objective_value: float | None = Field(examples=[174])
    """Of the best cover: `lower_bound` under `coverage`, and otherwise `upper_bound`."""
    cost: float | None = Field(examples=[174])
    """What the best cover's sets cost, and nothing else."""
    lower_bound: float | None = Field(examples=[173])
    """The objective's optimum is no less. It never falls."""
    upper_bound: float | None = Field(examples=[174])
    """The objective's optimum is no more. It never rises."""
    gap: float | None = Field(examples=[0.00575])
    """(upper_bound - lower_bound) / upper_bound."""
    covered_value: float | None = Field(examples=[3])
    """The value of the elements whose demand the best cover meets."""
    total_value: float | None = Field(examples=[4])
    """The value of all elements."""
    uncovered: Uncovered | None
    """The elements that the allowed sets cannot cover, if there are any."""
    left_out: Uncovered | None
    """The other elements that the best cover leaves out, if there are any."""
    mean_distance: float | None = Field(examples=[None])
    """To the nearest chosen set, weighted by value. Only with distances, once the solve ends."""
    max_distance: float | None = Field(examples=[None])
    """The longest of those distances."""


class Job(Outcome):
    id: str = Field(examples=[JOB_ID])
    name: str | None = Field(examples=["Monday"])
    instance_id: str = Field(examples=[INSTANCE_ID])
    source: Source | None = None
    """The upload that the job was made from. It never changes. Absent with `view=summary`."""
    config: Config
    """With its defaults filled in. A worker fills in `threads` when it starts the job.

    With `view=summary` it lacks the fields that `list_sizes` names."""
    list_sizes: dict[str, int] = Field(
        examples=[{"required": 2, "excluded": 0, "initial_cover": 0}]
    )
    """The lengths of the config's lists of sets, and of any other field that is long."""
    short_lists: dict[str, list[Name]] = Field(examples=[{"required": ["North", "South"]}])
    """`required` and `excluded`, if they have 1 to 20 names and 1 KiB, to tell summaries apart."""
    priority: int = Field(examples=[0])
    """Among one owner's queued jobs, the highest starts first."""
    labels: dict[str, str] = Field(examples=[{"batch": "monday"}])
    start_from: str | None = Field(examples=[None])
    """The job whose covers this one started from."""
    queue_position: int | None = Field(examples=[None])
    """How many of the owner's queued jobs are ahead of it. Null unless it is queued."""
    version: str | None = Field(examples=["0.1.0"])
    """Of the worker that ran its latest attempt. Null before that, or if it was not recorded."""
    state: State = Field(examples=["running"])
    """`completed`, `cancelled` and `failed` are final."""
    stop_reason: StopReason | None = Field(examples=[None])
    """Null until the job has ended, and if it failed. `finished`: the method had no more to do."""
    elapsed: float = Field(examples=[4.2])
    """Seconds of solving, over all attempts."""
    time_to_best: float | None = Field(examples=[3.1])
    """Seconds of solving until the best cover was found."""
    cover_count: int = Field(examples=[0])
    """The alternatives, or the points of the curve, that `/covers` has so far."""
    proof: ProofState = Field(examples=["not_requested"])
    """`ready` once `/proof` has what `config.certify` asks for, and otherwise why there is none."""
    attempt: int = Field(examples=[1])
    """Counts from 1. It is 0 until a worker first starts the job."""
    warnings: list[Notice]
    error: Notice | None
    """Why it failed: `crashed`, `out_of_memory` or `solver_error`. It keeps its best cover."""
    phase: str = Field(examples=["search"])
    """For people. Its values may change between versions."""
    statistics: dict[str, Any]
    """For people. Its contents, and the unit of work, may change between versions."""
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    """Null, unless the job has ended and the service has a retention time."""


class JobList(Schema):
    items: list[Job]
    next: str | None
    """The `cursor` of the next page, or null on the last."""
    total: int | None
    """The jobs that match, on all pages. Null if only some could be looked at."""


class EndedJobs(Schema):
    items: list[Job]
    """Summaries, in the order in which the jobs ended."""
    next: str = Field(examples=["1767225600000000"])
    """The `cursor` that gives the jobs that end after these."""


class JobEndedEvent(Schema):
    """The body of a webhook."""

    type: Literal["job.ended"]
    timestamp: datetime
    """When the job ended."""
    data: Job
    """Its summary."""


class CancelledJobs(Schema):
    cancelled: int = Field(examples=[3])
    """The matching jobs that had not ended."""


class DeletedJobs(Schema):
    deleted: int = Field(examples=[200])
    not_ended: int = Field(examples=[0])
    """The matching jobs that were left, because they are queued or running."""


class ProgressPoint(Schema):
    id: str = Field(examples=["17"])
    """Pass it as `after` to get the later points."""
    elapsed: float = Field(examples=[3.1])
    lower_bound: float | None = Field(examples=[173])
    upper_bound: float | None = Field(examples=[174])
    phase: str = Field(examples=["search"])


class Progress(Schema):
    items: list[ProgressPoint]
