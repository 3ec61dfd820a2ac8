"""A first look at what was read, in plain values, for a user to check against the file."""

from collections.abc import Sequence
from typing import Literal, NotRequired, TypedDict

from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import Label

SETS_SHOWN = 5
ELEMENTS_SHOWN = 8
COLUMNS_SHOWN = 100
GROUPS_SHOWN = 100


class ColumnPart(TypedDict):
    """The part that a column played.

    `part` is the stem of the column's option, such as `set` or `cost`; `sets` or `elements` for a
    column of lists; `cells` in a matrix; `ignored` by the user's choice; or `unused`.
    """

    table: Literal["main", "sets", "elements"]
    position: int  # from 1
    name: str  # blank if it has no heading
    part: str
    example: str  # the first filled cell among the first rows, or blank


class SetPreview(TypedDict):
    id: Label
    cost: float
    size: int
    elements: list[Label]
    amounts: NotRequired[list[float]]  # one for each of `elements`


class Totals(TypedDict):
    min_cost: float | None  # None without sets
    max_cost: float | None
    total_value: float | None  # None without values
    has_demands: bool
    has_amounts: bool
    groups: list[Label] | None  # the first few
    rules: list[str]  # the config's fields that the file itself fixes


class Preview(TypedDict):
    sets: list[SetPreview]
    columns: list[ColumnPart]  # empty for a format without columns
    totals: Totals


def preview_of(instance: Instance, columns: Sequence[ColumnPart] = ()) -> Preview:
    """The first sets with their first elements, and what the columns were taken for."""
    sets = [_set_preview(instance, at) for at in range(min(instance.set_count, SETS_SHOWN))]
    # A wide matrix must not crowd out the few columns that play another part.
    by_interest = sorted(range(len(columns)), key=lambda at: columns[at]["part"] == "cells")
    shown = [columns[at] for at in sorted(by_interest[:COLUMNS_SHOWN])]
    return {"sets": sets, "columns": shown, "totals": _totals(instance)}


def _totals(instance: Instance) -> Totals:
    costs, values, groups = instance.costs, instance.values, instance.group_labels
    demands = instance.demands, instance.amount_demands, instance.demand_shares
    return {
        "min_cost": float(costs.min()) if len(costs) else None,
        "max_cost": float(costs.max()) if len(costs) else None,
        "total_value": None if values is None else float(values.sum()),
        "has_demands": any(each is not None and (each >= 0).any() for each in demands),
        "has_amounts": instance.amounts is not None,
        "groups": list(groups[:GROUPS_SHOWN]) if groups else None,
        "rules": list(instance.rules or ()),
    }


def _set_preview(instance: Instance, position: int) -> SetPreview:
    entries = slice(instance.starts[position], instance.starts[position + 1])
    members = instance.members[entries]
    preview: SetPreview = {
        "id": instance.set_labels[position],
        "cost": float(instance.costs[position]),
        "size": len(members),
        "elements": [instance.element_labels[at] for at in members[:ELEMENTS_SHOWN].tolist()],
    }
    if instance.amounts is not None:
        preview["amounts"] = instance.amounts[entries][:ELEMENTS_SHOWN].tolist()
    return preview
