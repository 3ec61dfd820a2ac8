"""A set covering instance, as read."""

import json
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, Float64Table, IndexArray, Int32Array
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.file_rules import checked_rules
from mincover_solver.model.labels import Labels, label_fault, label_key
from mincover_solver.model.membership import sort_members, sort_numbers
from mincover_solver.model.questions import Question
from mincover_solver.model.result import Notice

_LARGEST_COUNT = 2**31 - 1
_KERNEL_READY: Any = ("C_CONTIGUOUS", "ALIGNED", "WRITEABLE", "ENSUREARRAY")


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Sets, their costs and their elements. Users get it with its builders, from `formats`.

    Set `j` holds the elements at positions `members[starts[j]:starts[j + 1]]`, in rising order and
    each once. The arrays are contiguous and writable. Costs and their sum are finite and not
    negative, and so are values. The constructor makes all that so, or raises InputError. A repeated
    member keeps its least distance, and the sum of its amounts.

    An element has a demand of its own in at most one of `demands`, `amount_demands` and
    `demand_shares`. Without `amounts`, a set gives each of its elements 1.
    """

    costs: Float64Array
    starts: IndexArray
    members: IndexArray
    set_labels: Labels
    element_labels: Labels
    warnings: tuple[Notice, ...] = ()
    demands: Int32Array | None = None  # per element; -1 where it has none of its own
    values: Float64Array | None = None  # per element; without them each is worth 1
    groups: Int32Array | None = None  # per set: a position in `group_labels`, or -1 for none
    group_labels: Labels | None = None
    rules: Mapping[str, Any] | None = None  # what its file fixes, in the config's words
    set_points: Float64Table | None = None  # latitude and longitude, or x and y
    element_points: Float64Table | None = None
    distances: Float64Array | None = None  # one for each of `members`
    geometry: Mapping[str, Any] | None = None  # the kind of coordinates, the unit and the radius
    questions: Sequence[Question] | None = None  # left open, since only some jobs need the answer
    set_radii: Float64Array | None = None  # where the sites have radii of their own
    far_pairs: Float64Table | None = None  # a set, an element that it does not cover, the distance
    amounts: Float64Array | None = None  # one for each of `members`: what the set gives it
    amount_demands: Float64Array | None = None  # per element, with `amounts` only; NaN for none
    demand_shares: Float64Array | None = None  # of its amount in all sets, up to 1; NaN for none

    def __post_init__(self) -> None:
        fields = vars(self)  # The class is frozen.
        fields["set_labels"] = _checked_labels(self.set_labels, "set")
        fields["element_labels"] = _checked_labels(self.element_labels, "element")
        fields["costs"] = _checked_weights(self.costs, "cost", self.set_labels, "set")
        members = _positions(self.members, "members", self.element_count)
        starts = _positions(self.starts, "starts", len(members) + 1)
        if len(starts) != self.set_count + 1:
            raise InputError("starts must have one entry for each set, and one more.")
        if starts[0] != 0 or starts[-1] != len(members) or (starts[1:] < starts[:-1]).any():
            raise InputError("starts must rise from 0 to the number of members.")
        fields["starts"], fields["members"] = sort_members(starts, members)
        fields["warnings"] = tuple(self.warnings)
        fields["questions"] = list(self.questions or ()) or None
        for name, merge in (("distances", np.minimum), ("amounts", np.add)):
            if fields[name] is not None:
                numbers = fields[name] = _one_per_member(fields[name], name, len(members))
                if self.members is not members:
                    fields[name] = sort_numbers(starts, members, numbers, merge)
        self._check_model()
        self._check_demands()
        self._check_geometry()

    def _check_model(self) -> None:
        fields, elements = vars(self), self.element_labels
        if self.demands is not None:
            fields["demands"] = _codes(self.demands, "demand", elements, "element", _LARGEST_COUNT)
        if self.values is not None:
            fields["values"] = _checked_weights(self.values, "value", elements, "element")
        if (self.groups is None) != (self.group_labels is None):
            raise InputError("groups and group_labels must be given together.")
        if self.groups is not None:
            names = fields["group_labels"] = _checked_labels(self.group_labels, "group")
            fields["groups"] = _codes(self.groups, "group", self.set_labels, "set", len(names) - 1)
        if self.rules is not None:
            fields["rules"] = checked_rules(self.rules, self.set_labels, self.group_labels) or None

    def _check_demands(self) -> None:
        fields, elements = vars(self), self.element_labels
        if self.amount_demands is not None and self.amounts is None:
            raise InputError("amount_demands needs amounts.")
        own = [] if self.demands is None else [self.demands >= 0]
        for name, most in (("amount_demands", sys.float_info.max), ("demand_shares", 1.0)):
            if fields[name] is not None:
                fields[name] = _checked_demands(fields[name], name, elements, most)
                own.append(~np.isnan(fields[name]))
        if len(own) > 1 and len(twice := np.flatnonzero(np.sum(own, axis=0) > 1)):
            name = quoted(elements[int(twice[0])])
            raise InputError(f"Element {name} has two demands: give it one demand, or one share.")

    def _check_geometry(self) -> None:
        fields = vars(self)
        for kind, count in (("set", self.set_count), ("element", self.element_count)):
            if (points := getattr(self, f"{kind}_points")) is not None:
                fields[f"{kind}_points"] = _checked_points(points, kind, count)
        if self.set_radii is not None:
            fields["set_radii"] = _checked_weights(self.set_radii, "reach", self.set_labels, "set")
        if self.far_pairs is not None:
            fields["far_pairs"] = _checked_pairs(self.far_pairs, self.set_count, self.element_count)
        if self.geometry is not None:
            try:
                fields["geometry"] = json.loads(json.dumps({**self.geometry}, allow_nan=False))
            except (TypeError, ValueError):
                raise InputError("geometry must be an object of plain values.") from None

    @property
    def element_count(self) -> int:
        return len(self.element_labels)

    @property
    def set_count(self) -> int:
        return len(self.set_labels)

    @property
    def nonzero_count(self) -> int:
        return len(self.members)

    def __repr__(self) -> str:
        return f"<Instance of {self.element_count} elements and {self.set_count} sets>"


def _checked_labels(labels: Any, kind: str) -> Labels:
    if isinstance(labels, range):
        if labels[_LARGEST_COUNT:]:
            raise InputError(f"An instance holds at most {_LARGEST_COUNT:,} {kind}s.")
        return labels
    if not isinstance(labels, Sequence) or isinstance(labels, str | bytes):
        raise InputError(f"{kind}_labels must be a list or a range, not {quoted(labels)}.")
    if _are_plainly_distinct(labels):
        return labels
    seen = set()
    for label in labels:
        if fault := label_fault(label):
            raise InputError(f"The {kind} {quoted(label)} is not valid: {fault}.")
        if (key := label_key(label)) in seen:
            raise InputError(f"Two {kind}s are named {quoted(label)}.")
        seen.add(key)
    return labels


def _are_plainly_distinct(labels: Sequence[Any]) -> bool:
    """The usual case, checked at the speed of C."""
    kinds = set(map(type, labels))
    is_plain = kinds <= {int} or (kinds == {str} and all(map(str.isascii, labels)))
    return is_plain and len(set(labels)) == len(labels)


def _one_each(values: Any, noun: str, labels: Labels, kind: str, kinds: str) -> Any:
    array = _array(values, f"{noun}s", kinds)
    if len(array) != len(labels):
        raise InputError(f"There are {len(array):,} {noun}s for {len(labels):,} {kind}s.")
    return array


def _checked_weights(values: Any, noun: str, labels: Labels, kind: str) -> Float64Array:
    """The sets' costs, or the elements' values."""
    amounts = np.require(_one_each(values, noun, labels, kind, "iuf"), np.float64, _KERNEL_READY)
    faults = np.flatnonzero(~np.isfinite(amounts) | (amounts < 0))
    if len(faults):
        name, amount = quoted(labels[int(faults[0])]), amounts[faults[0]]
        fact = f"{kind.title()} {name} {'costs' if noun == 'cost' else 'is worth'} {amount:g}"
        raise InputError(f"{fact}: a {noun} must be finite and not negative.")
    with np.errstate(over="ignore"):
        if not math.isfinite(amounts.sum()):
            raise InputError(f"The {noun}s are too large: their sum must be finite.")
    return np.abs(amounts) if np.signbit(amounts).any() else amounts


def _codes(values: Any, noun: str, labels: Labels, kind: str, most: int) -> Int32Array:
    """Whole numbers, among which -1 stands for none."""
    array = _one_each(values, noun, labels, kind, "iu")
    faults = np.flatnonzero((array < -1) | (array > most))
    if len(faults):
        fact = f"{kind.title()} {quoted(labels[int(faults[0])])} has {noun} {array[faults[0]]}"
        raise InputError(f"{fact}: it must be from 0 to {most:,}, or -1 for none.")
    return np.require(array, np.int32, _KERNEL_READY)


def _checked_demands(values: Any, name: str, labels: Labels, most: float) -> Float64Array:
    noun = name.replace("_", " ").removesuffix("s")
    array = np.require(_one_each(values, noun, labels, "element", "iuf"), np.float64, _KERNEL_READY)
    faults = np.flatnonzero((array < 0) | (array > most))
    if len(faults):
        fact = f"Element {quoted(labels[int(faults[0])])} has the {noun} {array[faults[0]]:g}"
        rule = "from 0 to 1" if most == 1 else "finite and not negative"
        raise InputError(f"{fact}: it must be {rule}.")
    return array


def _one_per_member(values: Any, name: str, count: int) -> Float64Array:
    numbers = np.require(_array(values, name, "iuf"), np.float64, _KERNEL_READY)
    if len(numbers) != count:
        raise InputError(f"There are {len(numbers):,} {name} for {count:,} members.")
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} must be finite.")
    with np.errstate(over="ignore"):
        if name == "amounts" and (numbers.min(initial=0) < 0 or math.isinf(numbers.sum())):
            raise InputError("amounts must not be negative, and their sum must be finite.")
    return numbers


def _checked_points(values: Any, kind: str, count: int) -> Float64Table:
    rule = f"{kind}_points must hold two finite numbers for each {kind}."
    try:
        points = np.require(values, np.float64, _KERNEL_READY)
    except (TypeError, ValueError):
        raise InputError(rule) from None
    if points.shape != (count, 2) or not np.isfinite(points).all():
        raise InputError(rule)
    return points


def _checked_pairs(values: Any, set_count: int, element_count: int) -> Float64Table:
    pairs = np.require(values, np.float64, _KERNEL_READY)
    is_table = pairs.ndim == 2 and pairs.shape[1] == 3
    if not is_table or not ((pairs >= 0) & (pairs < (set_count, element_count, math.inf))).all():
        raise InputError("far_pairs must hold rows of a set, an element and their distance.")
    return pairs


def _positions(values: Any, name: str, end: int) -> IndexArray:
    array = _array(values, name, "iu")
    if len(array) > _LARGEST_COUNT:
        raise InputError(f"{name} may have at most {_LARGEST_COUNT:,} entries.")
    if len(array) and not 0 <= array.min() <= array.max() < end:
        raise InputError(f"{name} must be at least 0 and less than {end:,}.")
    return np.require(array, np.uint32, _KERNEL_READY)


def _array(values: Any, name: str, kinds: str) -> Any:
    rule = f"{name} must be a flat array of {'numbers' if 'f' in kinds else 'integers'}."
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        raise InputError(rule) from None
    if array.ndim != 1 or (len(array) and array.dtype.kind not in kinds):
        raise InputError(rule)
    return array
