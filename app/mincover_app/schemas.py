"""The bodies of requests and responses, for the OpenAPI document."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from mincover_solver.catalog.config import Config
from mincover_solver.formats.options import Format
from mincover_solver.model.questions import When
from mincover_solver.model.result import Objective, Status, StopReason
from mincover_worker.store.records import State

Name = int | str
_JOB_ID = "5f0c8a3e9b7d41c2a6e3d1f4"
_INSTANCE_ID = "9d2f6b1c0e8a47d3b5c4a1f7e6d09283"


class Schema(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Answer(Schema):
    label: str = Field(examples=["It is each set's cost"])
    """A statement in plain words."""
    read_options: dict[str, Any] = Field(examples=[{"cost_column": "weight"}])
    """To give beside the earlier ones. A list adds to the earlier list. Anything else replaces."""
    needs: list[str] = Field(examples=[[]])
    """Further options, whose values only the user knows."""


class Question(Schema):
    """What the user must say before the file is solved."""

    detail: str = Field(examples=["The column 'weight' has one number for each set."])
    options: list[str] = Field(examples=[["cost_column", "ignore_column"]])
    """The read options that settle it."""
    answers: list[Answer]
    """Empty where only the user can name the value of an option."""
    when: When
    """Which jobs need the answer: all, those that count costs, or those that count values."""
    columns: list[str] = []
    """The file's columns, if an option names one."""
    choices: list[Any] = []
    """The values that the option can take, if they are known."""


class Problem(Schema):
    """An error, as RFC 9457 describes it. Some codes add fields of their own."""

    type: str = Field(examples=["about:blank"])
    title: str = Field(examples=["Unprocessable Entity"])
    status: int = Field(examples=[422])
    code: str = Field(examples=["invalid_config"])
    """Stable, and meant for programs."""
    detail: str = Field(examples=["config has no field 'timelimit'. Did you mean 'time_limit'?"])
    """A sentence for people."""
    questions: list[Question] = []
    """Only with `option_needed`: all that must be answered."""


class Notice(Schema):
    """A warning, or the reason why a job failed."""

    code: str = Field(examples=["initial_cover_unknown"])
    detail: str = Field(examples=["config.initial_cover names unknown sets, which were dropped."])


class SetPreview(Schema):
    id: Name = Field(examples=["North"])
    cost: float = Field(examples=[2])
    size: int = Field(examples=[2])
    elements: list[Name] = Field(examples=[["harbour", "mill"]])
    """The first few."""


class ColumnPart(Schema):
    table: Literal["main", "sets", "elements"]
    position: int = Field(examples=[1])
    """From 1."""
    name: str = Field(examples=["Depot"])
    part: str = Field(examples=["set"])
    """The stem of its read option, such as `set` or `cost`, or `cells`, `ignored` or `unused`."""
    example: str = Field(default="", examples=["North"])
    """The first filled cell among the first rows."""


class Totals(Schema):
    min_cost: float | None = Field(examples=[1])
    max_cost: float | None = Field(examples=[4])
    total_value: float | None = Field(examples=[None])
    """Null if the elements have no values."""
    has_demands: bool
    groups: list[Name] | None
    """The first 100."""
    rules: list[str] = []
    """The config's fields that the file itself fixes, such as `exact`."""


class Preview(Schema):
    sets: list[SetPreview]
    """The first few."""
    columns: list[ColumnPart]
    """Empty for a format without columns."""
    totals: Totals | None = None
    """Absent if the instance was stored without them."""


class Source(Schema):
    """An upload, and how it was read."""

    name: str | None = Field(examples=["depots.csv"])
    format: Format = Field(examples=["table"])
    read_options: dict[str, Any] = Field(examples=[{"shape": "pairs", "encoding": "utf-8"}])
    """How the file was understood."""
    preview: Preview | None
    """What was read, to check against the file. Null if it was stored without one."""
    warnings: list[Notice]


class Instance(Source):
    id: str = Field(examples=[_INSTANCE_ID])
    """The same upload gives the same id."""
    element_count: int = Field(examples=[3])
    set_count: int = Field(examples=[3])
    nonzero_count: int = Field(examples=[6])
    has_points: bool
    """Whether its sets and elements have coordinates, which `/points` gives."""
    questions: list[Question]
    """Left open, since only some jobs need the answer. Such a job is refused."""
    created_at: datetime
    expires_at: datetime | None
    """Null, unless the service has a retention time. Each use moves it on, and jobs hold it off."""


class InstanceList(Schema):
    items: list[Instance]
    next: str | None
    """The `cursor` of the next page, or null on the last."""
    total: int
    """The instances on all pages."""


class Uncovered(Schema):
    count: int = Field(examples=[1])
    elements: list[Name] = Field(examples=[["island"]])
    """The first 100."""


class Outcome(Schema):
    status: Status = Field(examples=["feasible"])
    """What is known. `optimal`: no cover is better by more than 1e-9 of this one's value."""
    objective: Objective = Field(examples=["cost"])
    """The least `cost`, with any penalties and change costs, or the most `coverage`."""
    objective_value: float | None = Field(examples=[174])
    """Of the best cover: `upper_bound` under `cost`, and `lower_bound` under `coverage`."""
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


class Job(Outcome):
    id: str = Field(examples=[_JOB_ID])
    name: str | None = Field(examples=["Monday"])
    instance_id: str = Field(examples=[_INSTANCE_ID])
    source: Source | None = None
    """The upload that the job was made from. It never changes. Absent with `view=summary`."""
    config: Config
    """With its defaults filled in. A worker fills in `threads` when it starts the job.

    With `view=summary` it lacks the fields that `list_sizes` names."""
    list_sizes: dict[str, int] = Field(
        examples=[{"required": 2, "excluded": 0, "initial_cover": 0}]
    )
    """The lengths of the config's lists of sets, and of any other field that is long."""
    priority: int = Field(examples=[0])
    """Among one key's queued jobs, the highest starts first."""
    state: State = Field(examples=["running"])
    """`completed`, `cancelled` and `failed` are final."""
    stop_reason: StopReason | None = Field(examples=[None])
    """Null until the job has ended, and if it failed."""
    elapsed: float = Field(examples=[4.2])
    """Seconds of solving, over all attempts."""
    time_to_best: float | None = Field(examples=[3.1])
    cover_count: int = Field(examples=[0])
    """The alternatives, or the points of the curve, that `/covers` has so far."""
    attempt: int = Field(examples=[1])
    """Counts from 1. It is 0 until a worker first starts the job."""
    warnings: list[Notice]
    error: Notice | None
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
    """The jobs that match, on all pages. Null if `name` was sought in only some of them."""


class ProgressPoint(Schema):
    id: str = Field(examples=["17"])
    """Pass it as `after` to get the later points."""
    elapsed: float = Field(examples=[3.1])
    lower_bound: float | None = Field(examples=[173])
    upper_bound: float | None = Field(examples=[174])
    phase: str = Field(examples=["search"])


class Progress(Schema):
    items: list[ProgressPoint]


class Without(Schema):
    objective_value: float | None = Field(examples=[5])
    """Of the best cover found without the set."""
    bound: float | None = Field(examples=[5])
    """No cover without the set is better."""
    status: Status = Field(examples=["optimal"])
    """`infeasible`: nothing works without it."""


class SetDetails(Schema):
    set: Name = Field(examples=["North"])
    cost: float = Field(examples=[2])
    required: bool
    element_count: int = Field(examples=[2])
    unique_count: int = Field(examples=[1])
    """The elements that no other chosen set holds."""
    group: Name | None = None
    """Only if the instance has groups."""
    critical_count: int | None = None
    """The covered elements that would fall short of their demand without it. Only with demands."""
    critical_value: float | None = None
    """The covered value that would be lost without it. Only if the instance has values."""
    unique_elements: list[Name] = Field(examples=[["harbour"]])
    """The elements that no other chosen set holds."""
    without: Without | None = None
    """Only with `explain`, for the main cover. Null until it has been worked out."""


class Assignment(Schema):
    element: Name = Field(examples=["harbour"])
    sets: list[Name] = Field(examples=[["North"]])
    """The chosen sets that hold it."""
    demand: int | None = None
    """How many it needs, after `cap_demand`. Only with demands."""
    value: float | None = None
    """Only if the instance has values."""
    status: Literal["covered", "left_out", "uncovered"]
    nearest: Name | None = None
    """The nearest of `sets`, or if there is none, the nearest chosen site by coordinates.

    Only if the instance has distances or coordinates."""
    distance: float | None = None
    """To `nearest`, in the radius's unit."""


class PrimalValue(Schema):
    set: Name = Field(examples=["North"])
    value: float = Field(examples=[0.5])


class Solution(Outcome):
    final: bool
    """False while a better cover may still come."""
    sets: list[Name] = Field(examples=[["North", "South"]])
    """Under the input's names, in the input's order."""
    added: list[Name] | None
    """The sets that `initial_cover` lacks. Null without one."""
    dropped: list[Name] | None
    """Those of `initial_cover` that this cover lacks. Null without one."""
    primal_values: list[PrimalValue] | None
    """With `method=lp`, run to its end: the sets above 0 in an optimal solution of the LP."""
    details: list[SetDetails] = []
    """Only with `include=details`."""
    assignment: list[Assignment] = []
    """Only with `include=assignment`."""


class Cover(Schema):
    sets: list[Name] = Field(examples=[["North", "South"]])
    cost: float = Field(examples=[3])
    objective_value: float = Field(examples=[3])
    """On a curve, the covered value."""
    covered_value: float = Field(examples=[3])
    bound: float = Field(examples=[3])
    """No cover is better. On a curve: none within this point's limit."""
    status: Status = Field(examples=["optimal"])
    budget: float | None = None
    """The limit that a point of the curve answers, unless it has `max_sets`."""
    max_sets: int | None = None


class CoverList(Schema):
    items: list[Cover]
    complete: bool
    """Whether every alternative is listed, or every point is proved."""


class Certificate(Schema):
    """Multipliers that prove a lower bound on the cost, or an upper bound on the coverage.

    In plain covering, bound = sum(u) + the sum over sets of min(0, cost - the set's sum of u).
    """

    bound: float = Field(examples=[3])
    elements: list[Name] = Field(examples=[["harbour", "mill", "school"]])
    multipliers: list[float] = Field(examples=[[2, 0, 1]])
    """u: one per element. None is negative, except under `exact`."""
    objective: Objective = Field(examples=["cost"])
    budget_multiplier: float = Field(examples=[0])
    max_sets_multiplier: float = Field(examples=[0])
    min_coverage_multiplier: float = Field(examples=[0])
    groups: list[Name] | None
    group_multipliers: list[float] | None
    """One per group, if groups have limits: above 0 for a minimum, and below 0 for a maximum."""


class ElementList(Schema):
    items: list[Name] = Field(examples=[["island"]])


class Geometry(Schema):
    coordinates: Literal["lat_lon", "x_y"]
    unit: Literal["m", "km", "mi"] | None
    """Of the radius and of distances. Null on a plane."""
    radius: float | None = Field(examples=[400])
    """Null if the sites have their own."""


class PointColumns(Schema):
    names: list[Name] = Field(examples=[["Ash", "Bay"]])
    x: list[float] = Field(examples=[[-0.12, -0.12]])
    """Under `lat_lon`, the longitude."""
    y: list[float] = Field(examples=[[51.5, 51.505]])


class SetPoints(PointColumns):
    costs: list[float] = Field(examples=[[1, 1]])


class ElementPoints(PointColumns):
    values: list[float] | None = Field(examples=[[900, 300]])


class Points(Schema):
    geometry: Geometry
    sets: SetPoints
    elements: ElementPoints


class Map(Schema):
    """A cover by positions in the columns of `/points`, which count from 0."""

    final: bool
    sets: list[int] = Field(examples=[[1]])
    reach: list[float] = Field(examples=[[400]])
    """For each chosen set, the radius. Where each has its own, its furthest element's distance."""
    covered: list[Literal[1, 0, -1]]
    """For each element: 1 if it is covered, 0 if it is left out, and -1 if it cannot be."""
    needs_none: list[int] = Field(examples=[[]])
    """The elements with a demand of 0, which count as covered."""
    nearest: list[int] = Field(examples=[[1, 1]])
    """For each element, as in the assignment, or -1."""
    distance: list[float | None] = Field(examples=[[556, 0]])


class Method(Schema):
    name: str = Field(examples=["auto"])
    summary: str
    source: str
    options: dict[str, Any]
    """A JSON schema of the method's `config.options`."""


class MethodList(Schema):
    items: list[Method]


class Health(Schema):
    status: str = Field(examples=["ok"])


class Readiness(Health):
    workers: int = Field(examples=[1])
    """Workers that are taking jobs."""
