"""A limit on any sets, as a config or an instance's own rules give it."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, StrictInt, StrictStr, field_validator, model_validator

from mincover_solver.model.errors import ConfigError, MincoverError, quoted
from mincover_solver.model.labels import label_fault, label_key
from mincover_solver.model.validation import StrictModel, validated

LARGEST_AMOUNT = 1e290  # so that no sum of them overflows
RULE_SLACK = 1e-12  # the share of a limit or a demand by which a sum may miss it
Amount = Annotated[float, Field(strict=True, ge=0, le=LARGEST_AMOUNT)]


class Limit(StrictModel):
    """The chosen sets' amounts must add up to between `min` and `max`."""

    name: StrictStr | None = None
    """What a message calls it."""
    sets: list[StrictInt | StrictStr] | dict[str, Amount]
    """Sets that count 1 each, or an object from set to amount."""
    min: Amount | None = None
    """The least that the chosen ones may add up to."""
    max: Amount | None = None
    """The most that they may add up to."""

    @field_validator("name", mode="after")
    @classmethod
    def _check_name(cls, name: str | None) -> str | None:
        if name is not None and (fault := label_fault(name)):
            raise ValueError(fault)
        return name

    @field_validator("sets", mode="before")
    @classmethod
    def _check_sets(cls, sets: Any) -> Any:
        if not isinstance(sets, Mapping | list | tuple | set | frozenset | range):
            raise ValueError("it must be a list of sets, or an object from set to amount")
        if fault := next(filter(None, map(label_fault, sets)), None):
            raise ValueError(fault)
        # Counted twice or once? Either guess could be a wrong answer.
        if len(set(map(label_key, sets))) < len(sets):
            raise ValueError("it must name each set once. To count a set twice, give amounts")
        if not isinstance(sets, Mapping):
            return list(sets)
        for name, amount in sets.items():
            is_number = isinstance(amount, int | float) and not isinstance(amount, bool)
            if not (is_number and 0 <= amount <= LARGEST_AMOUNT):
                raise ValueError(
                    f"the amount of {quoted(name)} must be a number from 0 to {LARGEST_AMOUNT:g}"
                )
        return {str(name): amount for name, amount in sets.items()}

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("it needs a min, a max or both")
        if (self.min or 0) > (math.inf if self.max is None else self.max):
            raise ValueError(f"its min of {self.min:g} is above its max of {self.max:g}")
        return self


def checked_limits(given: Any, subject: str, error: type[MincoverError]) -> list[Limit]:
    if not isinstance(given, list | tuple):
        raise error(
            f"{subject} is {quoted(given)}, but it must be a list of objects, such as "
            '[{"name": "not both", "sets": ["a", "b"], "max": 1}].'
        )
    limits = [
        each if isinstance(each, Limit) else validated(Limit, each, f"{subject}[{place}]", error)
        for place, each in enumerate(given)
    ]
    names: set[str] = set()
    for name in filter(None, (limit.name for limit in limits)):
        if name in names:
            raise error(f"{subject} has two limits named {quoted(name)}.")
        names.add(name)
    return limits


ConfigLimits = Annotated[
    list[Limit], BeforeValidator(lambda given: checked_limits(given, "config.limits", ConfigError))
]
