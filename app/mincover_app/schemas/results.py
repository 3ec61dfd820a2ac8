"""A job's covers, certificate and map."""

from typing import Literal

from pydantic import Field

from mincover_app.schemas.common import Name, Schema
from mincover_app.schemas.jobs import Outcome
from mincover_solver.model.result import Objective, Status


class Without(Schema):
    objective_value: float | None = Field(examples=[5])
    """Of the best cover found without the set."""
    bound: float | None = Field(examples=[5])
    """No cover without the set is better."""
    status: Status = Field(examples=["optimal"])
    """`infeasible`: nothing works without it."""


class Placed(Schema):
    """Only if the instance has coordinates, and of its kind."""

    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None


class SetDetails(Placed):
    """A chosen set."""

    set: Name = Field(examples=["North"])
    cost: float = Field(examples=[2])
    required: bool
    element_count: int = Field(examples=[2])
    unique_count: int = Field(examples=[1])
    """The elements that no other chosen set holds."""
    existing: bool | None = None
    """Only if the job has existing sets. Such a set costs 0, and is not `required`."""
    group: Name | None = None
    """Only if the instance has groups."""
    critical_count: int | None = None
    """The covered elements that would fall short of their demand without it. Only with demands."""
    critical_value: float | None = None
    """The covered value that would be lost without it. Only if the instance has values."""
    served_count: int | None = None
    """The covered elements of which it is the nearest set that holds them. Only with distances."""
    served_value: float | None = None
    """Their value, if the instance has values."""
    unique_elements: list[Name] = Field(examples=[["harbour"]])
    """The elements that no other chosen set holds."""
    without: Without | None = None
    """Only with `explain`, for the main cover. Null until it has been worked out."""


class Assignment(Placed):
    """An element, and the chosen sets that cover it."""

    element: Name = Field(examples=["harbour"])
    sets: list[Name] = Field(examples=[["North"]])
    """The chosen sets that hold it."""
    amount: float | None = None
    """What those sets give it. Only with amounts."""
    demand: float | None = None
    """How many sets it needs, or what amount, after `cap_demand`. Only with demands or amounts."""
    total_amount: float | None = None
    """What all the instance's sets give it, the excluded ones too. Only with amounts."""
    value: float | None = None
    """Only if the instance has values."""
    status: Literal["covered", "left_out", "uncovered"]
    nearest: Name | None = None
    """The nearest chosen set, whether or not it holds the element. Only with distances."""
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
    details: list[SetDetails] = Field(default_factory=list)
    """Only with `include=details`."""
    assignment: list[Assignment] = Field(default_factory=list)
    """Only with `include=assignment`."""


class Cover(Schema):
    sets: list[Name] = Field(examples=[["North", "South"]])
    cost: float = Field(examples=[3])
    objective_value: float = Field(examples=[3])
    """On a curve, the covered value or the radius."""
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
    limit_multipliers: list[float] | None
    """Signed likewise: for the config's `limits`, the instance's own, and then `min_sets`."""


class ElementList(Schema):
    items: list[Name] = Field(examples=[["island"]])


class Map(Schema):
    """A cover by positions in the columns of `/points`, which count from 0."""

    final: bool
    sets: list[int] = Field(examples=[[1]])
    existing: list[int] = Field(examples=[[]])
    """Those of `sets` that are there already."""
    reach: list[float] = Field(examples=[[400]])
    """For each chosen set, its radius in this cover. It is 0 if the geometry is `listed`."""
    covered: list[Literal[1, 0, -1]]
    """For each element: 1 if it is covered, 0 if it is left out, and -1 if it cannot be."""
    needs_none: list[int] = Field(examples=[[]])
    """The elements with a demand of 0, which count as covered."""
    nearest: list[int] = Field(examples=[[1, 1]])
    """For each element, as in the assignment, or -1."""
    distance: list[float | None] = Field(examples=[[556, 0]])
