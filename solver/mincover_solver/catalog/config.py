"""What a user can ask of a solve."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, StrictBool, StrictInt, StrictStr, field_validator, model_validator

from mincover_solver.catalog.registry import find_method
from mincover_solver.model.errors import ConfigError, quoted, suggestion
from mincover_solver.model.labels import label_fault, label_key
from mincover_solver.model.limits import LARGEST_AMOUNT, ConfigLimits
from mincover_solver.model.validation import StrictModel, validated

PresolveRule = Literal[
    "forced_sets",
    "duplicate_elements",
    "dominated_elements",
    "expensive_sets",
    "replaceable_sets",
    "dominated_sets",
    "folding",
    "unconfined_sets",
    "crowns",
    "components",
]
PRESOLVE_RULES: tuple[PresolveRule, ...] = get_args(PresolveRule)
SetName = StrictInt | StrictStr
Number = Annotated[float, Field(strict=True)]
LARGEST_INTEGER = 2**63 - 1
LARGEST_DEMAND = 2**31 - 1
MOST_ALTERNATIVES, MOST_CURVE_POINTS = 1000, 200
GroupLimit = StrictInt | dict[str, StrictInt]


class Config(StrictModel):
    """How to solve an instance, and when to stop."""

    method: StrictStr = "auto"
    """The method's name."""
    options: dict[str, Any] = Field(default_factory=dict)
    """The method's own options."""
    time_limit: Number = Field(default=30, gt=0)
    """Seconds of solving, all phases included."""
    gap_limit: Number | None = Field(default=None, ge=0, le=1)
    """Stop at this relative gap: 0.01 is 1%."""
    target_cost: Number | None = Field(default=None, ge=0)
    """Stop at a cover that costs this much or less, with its penalties and change costs."""
    stall_limit: Number | None = Field(default=None, gt=0)
    """Stop after this many seconds without a better cover."""
    work_limit: int | None = Field(default=None, gt=0, le=LARGEST_INTEGER)
    """Stop after this much counted work. With one thread, the cover is then repeatable."""
    seed: StrictInt = Field(default=0, ge=0, le=LARGEST_INTEGER)
    """The seed of every random choice."""
    threads: StrictInt | None = Field(default=None, ge=1, le=LARGEST_INTEGER)
    """Threads to use, capped at the cores. By default the worker's share, or 1 with work_limit."""
    presolve: StrictBool | list[PresolveRule] = True
    """Whether to shrink the instance first, or the rules to do it with."""
    certify: StrictBool = False
    """Once optimal or infeasible, go on to write a proof that the checker VeriPB accepts."""
    ignore_costs: StrictBool = False
    """Every set costs 1."""
    required: list[SetName] = Field(default_factory=list)
    """Sets that must be in the cover."""
    excluded: list[SetName] = Field(default_factory=list)
    """Sets that must not be in the cover."""
    existing: list[SetName] = Field(default_factory=list)
    """Sets that are there already: in the cover, at no cost, and outside budget and max_sets."""
    skip_uncoverable: StrictBool = False
    """Cover every element that can be covered, and list the others."""
    initial_cover: list[SetName] | None = None
    """A cover, or part of one, to start from."""
    radius: Number | None = Field(default=None, ge=0)
    """A set covers only up to this distance, at most the radius that the instance was read with."""
    minimize: Literal["radius"] | None = None
    """Find the smallest radius at which max_sets or budget covers everything, or min_coverage."""
    demand: StrictInt | Number = 1
    """How many chosen sets an element needs, or what amount, unless it has a demand of its own."""
    demand_share: Number | None = Field(default=None, ge=0, le=1)
    """In place of demand: this share of the element's amount in all sets. 0.3 is 30%."""
    cap_demand: StrictBool = False
    """Lower each demand to the number of allowed sets that hold the element, or their amount."""
    exact: StrictBool = False
    """No element may lie in more chosen sets than its demand: set partitioning."""
    budget: Number | None = Field(default=None, ge=0)
    """The most that the chosen sets may cost."""
    max_sets: StrictInt | None = Field(default=None, ge=0, le=LARGEST_INTEGER)
    """The most sets that may be chosen."""
    min_sets: StrictInt | None = Field(default=None, ge=0, le=LARGEST_INTEGER)
    """The fewest sets to choose."""
    min_coverage: Number | None = Field(default=None, ge=0, le=1)
    """Cover at least this share of the total value: 0.95 is 95%."""
    penalty: Number | None = Field(default=None, ge=0)
    """An element may stay uncovered, at this price for each unit of its value."""
    max_per_group: GroupLimit | None = None
    """The most sets from a group: one number for every group, or an object by group."""
    min_per_group: GroupLimit | None = None
    """The fewest sets from a group: one number for every group, or an object by group."""
    limits: ConfigLimits = Field(default_factory=list)
    """For each, the chosen ones among its sets must add up to between its min and its max."""
    change_cost: Number | None = Field(default=None, ge=0)
    """A price for each set added to or dropped from initial_cover."""
    skip_unknown_sets: StrictBool = False
    """With change_cost: a name in initial_cover that is no set is one that is gone, and no slip."""
    alternatives: StrictInt | None = Field(default=None, ge=1, le=MOST_ALTERNATIVES)
    """List up to this many different covers, the best first."""
    alternative_gap: Number = Field(default=0, ge=0, le=1)
    """How much worse than the best an alternative may be: 0.05 is 5%."""
    curve: StrictInt | None = Field(default=None, ge=2, le=MOST_CURVE_POINTS)
    """Give up to this many points of the most covered value, or the radius, against the budget."""
    explain: StrictBool = False
    """For each chosen set, find the best objective without it."""
    initial_covers: list[list[SetName]] | None = Field(default=None, max_length=MOST_ALTERNATIVES)
    """Alternatives or points of a curve to start from, such as an earlier job's."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in_options(cls, values: Any) -> Any:
        if not isinstance(values, Mapping) or not isinstance(values.get("method", ""), str):
            return values
        method = find_method(values.get("method", "auto"))
        options = validated(method.options, values.get("options", {}), "config.options")
        filled = {**values, "options": options.model_dump(mode="json")}
        if values.get("work_limit") is not None and values.get("threads") is None:
            filled["threads"] = 1
        return filled

    @field_validator("presolve", mode="before")
    @classmethod
    def _name_unknown_rules(cls, value: Any) -> Any:
        if isinstance(value, bool):
            return value
        if not isinstance(value, list | tuple | set | frozenset):
            raise ValueError("it must be true, false or a list of rule names")
        for rule in value:
            if rule not in PRESOLVE_RULES:
                hint = suggestion(rule, PRESOLVE_RULES)
                raise ConfigError(f"config.presolve has no rule {quoted(rule)}.{hint}")
        return value

    @field_validator("work_limit", mode="before")
    @classmethod
    def _refuse_non_numbers(cls, value: Any) -> Any:
        # Not strict, so that 1e9 is accepted.
        if isinstance(value, bool | str):
            raise ValueError("it must be a whole number")
        return value

    @field_validator("demand", mode="before")
    @classmethod
    def _check_demand(cls, value: Any) -> Any:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not (is_number and 0 <= value <= LARGEST_AMOUNT):
            raise ValueError(f"it must be a number from 0 to {LARGEST_AMOUNT:g}")
        return int(value) if value == int(value) <= LARGEST_DEMAND else float(value)

    @field_validator("required", "excluded", "existing", "initial_cover", mode="before")
    @classmethod
    def _refuse_masks(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and any(isinstance(name, bool) for name in value):
            raise ValueError(
                "it must list the sets' names, not true or false for each set. "
                "Give the names of those that are true"
            )
        return value

    @field_validator("initial_covers", mode="before")
    @classmethod
    def _refuse_one_cover(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and any(isinstance(each, str | int) for each in value):
            raise ValueError(
                "it must be a list of covers, each a list of sets. One cover is initial_cover"
            )
        return value

    @field_validator("min_coverage", "alternative_gap", "demand_share", mode="before")
    @classmethod
    def _refuse_percentages(cls, value: Any) -> Any:
        if isinstance(value, int | float) and 1 < value <= 100:
            raise ValueError(f"it must be a share from 0 to 1, so {value:g}% is {value / 100:g}")
        return value

    @field_validator("max_per_group", "min_per_group", mode="before")
    @classmethod
    def _check_group_limits(cls, value: Any) -> Any:
        if value is None:
            return None
        by_group = isinstance(value, Mapping)
        for limit in value.values() if by_group else [value]:
            if type(limit) is not int or not 0 <= limit <= LARGEST_INTEGER:
                raise ValueError(
                    "it must be a whole number that is not negative, or an object of such by group"
                )
        if not by_group:
            return value
        if fault := next(filter(None, map(label_fault, value)), None):
            raise ValueError(fault)
        if len(set(map(label_key, value))) < len(value):
            raise ValueError("it must name each group once")
        return {str(name): limit for name, limit in value.items()}

    @model_validator(mode="after")
    def _need_something_to_change(self) -> Self:
        if self.change_cost is not None and self.initial_cover is None:
            raise ConfigError("config.change_cost needs config.initial_cover, the plan to keep to.")
        return self

    @model_validator(mode="after")
    def _need_one_demand(self) -> Self:
        if self.demand_share is not None and self.demand != 1:
            raise ConfigError("A job has config.demand or config.demand_share, not both.")
        return self

    @model_validator(mode="after")
    def _check_several_covers(self) -> Self:
        if self.alternatives and self.curve:
            raise ConfigError("A job has config.alternatives or config.curve, not both.")
        if self.alternative_gap and not self.alternatives:
            raise ConfigError("config.alternative_gap needs config.alternatives, how many to list.")
        if self.initial_covers and not (self.alternatives or self.curve):
            raise ConfigError(
                "config.initial_covers needs config.alternatives or config.curve. "
                "One cover to start from is config.initial_cover."
            )
        for field in ("penalty", "change_cost"):
            if self.curve and getattr(self, field) is not None:
                raise ConfigError(
                    f"config.curve sets the covered value against the budget, where config.{field} "
                    "plays no part. Leave one of them out."
                )
        return self

    @property
    def further_questions(self) -> list[str]:
        """The fields that ask for more than the main cover."""
        return [field for field in ("alternatives", "curve", "explain") if getattr(self, field)]

    @property
    def presolve_rules(self) -> frozenset[PresolveRule]:
        if isinstance(self.presolve, bool):
            return frozenset(PRESOLVE_RULES if self.presolve else ())
        return frozenset(self.presolve)


def parse_config(values: object) -> Config:
    """The config that a user's values describe. Raises ConfigError."""
    return validated(Config, values, "config")
