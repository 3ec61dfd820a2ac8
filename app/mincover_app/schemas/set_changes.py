"""The body of `POST /v1/instances/{id}/changes`. These models also check it."""

from typing import Annotated, Any

from pydantic import Field, StrictInt, StrictStr, field_validator

from mincover_app.problem import RequestError
from mincover_app.schemas.common import MAX_NAME_LENGTH
from mincover_solver.model.validation import StrictModel, validated

Label = StrictInt | StrictStr
Number = Annotated[float, Field(strict=True)]
Amount = Annotated[float, Field(strict=True, ge=0)]


class NewSet(StrictModel):
    """A set to add. On an instance of points, it covers what lies within its radius."""

    id: Label
    cost: Amount | None = None
    """It may be left out if every set costs 1."""
    covers: list[Label] | dict[str, Amount] | None = None
    """Elements that the instance has. If it has amounts, an object with the amount of each."""
    distances: list[Number] | None = None
    """One for each of `covers`, if the instance has distances."""
    group: Label | None = None
    lat: Number | None = Field(default=None, ge=-90, le=90)
    lon: Number | None = Field(default=None, ge=-180, le=360)
    x: Number | None = Field(default=None, ge=-1e150, le=1e150)
    y: Number | None = Field(default=None, ge=-1e150, le=1e150)
    radius: Amount | None = None
    """By default the instance's."""


class SetChanges(StrictModel):
    """Sets are dropped, then repriced, then added. To replace one, drop it and add it.

    A dropped set also leaves the instance's own rules. One that they require cannot be dropped.
    """

    drop: list[Label] = Field(default_factory=list)
    reprice: dict[str, Amount] = Field(default_factory=dict)
    """The new cost, by the set's name."""
    add: list[NewSet] = Field(default_factory=list)
    name: StrictStr | None = Field(default=None, max_length=MAX_NAME_LENGTH)
    """By default that of the instance that is changed."""

    @field_validator("add", mode="before")
    @classmethod
    def _name_the_entry_at_fault(cls, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        return [validated(NewSet, e, f"add[{at}]", RequestError) for at, e in enumerate(value)]
