"""What a file may say of each set or element, wherever it says it. `cost` goes with cost_column."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mincover_solver.compiled.arrays import BoolArray, Float64Array
from mincover_solver.formats.limits import LARGEST_COUNT
from mincover_solver.formats.problems import COST_RULE
from mincover_solver.model.membership import Integers

Kind = Literal["set", "element"]
KINDS: tuple[Kind, ...] = ("set", "element")
# One for each set or element: numbers, or the names of groups. A blank is NaN in both.
Entries = NDArray[Any]


class Field(NamedTuple):
    kind: Kind | None  # what it describes; None for a pair, or for a point of either kind
    noun: str
    rule: str = ""  # for its numbers; a field without one holds names
    is_signed: bool = False
    is_whole: bool = False
    is_share: bool = False
    is_money: bool = False
    may_be_absent: bool = False  # or infinite
    is_degrees: bool = False

    def allows(self, numbers: Float64Array) -> BoolArray:
        is_sound = ~np.isnan(numbers) if self.may_be_absent else np.isfinite(numbers)
        if self.is_whole:
            is_sound &= (numbers == np.floor(numbers)) & (numbers <= LARGEST_COUNT)
        if self.is_share:
            is_sound &= numbers <= 1
        return np.asarray(is_sound & (self.is_signed | (numbers >= 0)))


_AMOUNT = "must be a finite number that is not negative"
_COORDINATE = "a coordinate must be a finite number"
_DEGREES = f"{_COORDINATE}: decimal degrees, with a minus for south and west"
_DISTANCE = "a distance must be blank, or a number that is not negative"
_DEMAND = "a demand must be a whole number that is not negative, unless there are amounts"
_SHARE = "a share must be from 0 to 1, as 0.3 is for 30%"
FIELDS = {
    "cost": Field("set", "cost", COST_RULE, is_money=True),
    "group": Field("set", "group"),
    "demand": Field("element", "demand", _DEMAND, is_whole=True),
    "demand_share": Field("element", "share", _SHARE, is_share=True),
    "value": Field("element", "value", f"a value {_AMOUNT}", is_money=True),
    "radius": Field("set", "radius", f"a radius {_AMOUNT}"),
    "distance": Field(None, "distance", _DISTANCE, may_be_absent=True),
    "amount": Field(None, "amount", f"an amount {_AMOUNT}"),
    "lat": Field(None, "latitude", _DEGREES, is_signed=True, is_degrees=True),
    "lon": Field(None, "longitude", _DEGREES, is_signed=True, is_degrees=True),
    "x": Field(None, "x", _COORDINATE, is_signed=True),
    "y": Field(None, "y", _COORDINATE, is_signed=True),
}
_WITH_AMOUNTS = FIELDS | {"demand": Field("element", "demand", f"a demand {_AMOUNT}")}
# As a question offers them for a column.
MEANINGS = {
    "cost": "It is each set's cost",
    "group": "It names each set's group",
    "value": "It is what each element is worth",
    "demand": "It is how many sets each element needs",
    "demand_share": "It is the share of its total that each element needs",
    "radius": "It is each site's own radius",
}
AMOUNT_MEANINGS = MEANINGS | {"demand": "It is the amount that each element needs"}
# Those that any instance may have.
ATTRIBUTES = ("cost", "group", "demand", "demand_share", "value")
AXES = ("lat", "lon", "x", "y")


def fields_under(has_amounts: bool) -> dict[str, Field]:
    return _WITH_AMOUNTS if has_amounts else FIELDS


def fields_of(kind: Kind) -> list[str]:
    return [name for name, field in FIELDS.items() if field.kind == kind]


def is_blank(entries: Entries) -> BoolArray:
    return np.asarray(entries != entries)


def one_each(entries: Entries, owners: Integers, count: int) -> tuple[Entries, BoolArray]:
    """Each owner's first entry that is not blank, and which of the entries differ from it."""
    found, is_given = np.full(count, np.nan, entries.dtype), ~is_blank(entries)
    given = slice(None) if is_given.all() else is_given
    found[owners[given][::-1]] = entries[given][::-1]  # The last one to be written stays.
    return found, is_given & (entries != found[owners])


def padded(entries: Entries, count: int) -> Entries:
    return np.append(entries, np.full(count - len(entries), np.nan))
