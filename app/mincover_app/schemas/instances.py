"""Instances, and how they were read."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from mincover_app.schemas.common import INSTANCE_ID, Name, Notice, Question, Schema
from mincover_solver.formats.options import Format


class SetPreview(Schema):
    id: Name = Field(examples=["North"])
    cost: float = Field(examples=[2])
    size: int = Field(examples=[2])
    elements: list[Name] = Field(examples=[["harbour", "mill"]])
    """The first eight."""
    amounts: list[float] | None = None
    """What it gives each of `elements`. Only with amounts."""


class ColumnPart(Schema):
    table: Literal["main", "sets", "elements"]
    position: int = Field(examples=[1])
    """From 1."""
    name: str = Field(examples=["Depot"])
    part: str = Field(examples=["set"])
    """The stem of its read option, such as `set` or `cost`.

    Otherwise `sets` or `elements` for a column of lists, or `cells`, `ignored` or `unused`."""
    example: str = Field(default="", examples=["North"])
    """The first filled cell among the first rows."""


class Totals(Schema):
    min_cost: float | None = Field(examples=[1])
    max_cost: float | None = Field(examples=[4])
    total_value: float | None = Field(examples=[None])
    """Null if the elements have no values."""
    has_demands: bool
    """Whether any element has a demand or a share of its own."""
    has_amounts: bool = False
    """Whether the sets give their elements amounts, so that a demand is an amount too."""
    groups: list[Name] | None
    """The first 100."""
    rules: list[str] = Field(default_factory=list)
    """The config's fields that the file itself fixes, such as `exact`."""


class Preview(Schema):
    sets: list[SetPreview]
    """The first five."""
    columns: list[ColumnPart]
    """Up to 100. Empty for a format without columns."""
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
    changed_from: str | None = None
    """Only if it was made by `/changes`: the id of the instance that was changed."""


class Instance(Source):
    id: str = Field(examples=[INSTANCE_ID])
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


class Geometry(Schema):
    coordinates: Literal["lat_lon", "x_y"]
    unit: Literal["m", "km", "mi"] | None
    """Of the radius and of distances. Null on a plane."""
    radius: float | None = Field(examples=[400])
    """Null if the sites have their own."""
    listed: bool = Field(examples=[False])
    """Whether the file gave the pairs, so that the coordinates only draw the map."""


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
