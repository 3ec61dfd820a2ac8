"""An instance in the json format. Its reader checks it, and takes fields of the user's own too."""

from typing import Any

from pydantic import ConfigDict, Field

from mincover_app.schemas.common import Name, Schema

Numbers = list[float | None] | dict[str, float | None]


class OpenSchema(Schema):
    model_config = ConfigDict(extra="allow")


class SetEntry(OpenSchema):
    id: Name | None = None
    """By default its key, or its position."""
    cost: float | None = None
    """By default 1."""
    covers: list[Name] | dict[str, float]
    """Its elements, or the amount that it gives each."""
    group: Name | None = None


class ElementEntry(OpenSchema):
    id: Name
    demand: float | None = None
    """How many chosen sets it needs, or with amounts, how much."""
    demand_share: float | None = None
    """Its demand, as a share of its amount in all sets."""
    value: float | None = None
    """What covering it is worth. By default 1."""


class InstanceDocument(OpenSchema):
    """An instance in the json format."""

    sets: list[SetEntry | list[Name]] | dict[str, SetEntry | list[Name]]
    """Each is an object, or just the list of the elements that it covers."""
    elements: list[Name | ElementEntry] | None = None
    """All that are to be covered. By default those that the sets name."""
    costs: Numbers | None = None
    """In the order of the sets, or by their names. Likewise `groups`, `demands` and `values`."""
    groups: list[Name | None] | dict[str, Name | None] | None = None
    demands: Numbers | None = None
    demand_shares: Numbers | None = None
    values: Numbers | None = None
    mincover: dict[str, Any] | None = Field(default=None, title="Extension")
    """The rules, coordinates and distances of an instance that mincover wrote."""
