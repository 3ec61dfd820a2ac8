"""Names and numbers in nested values, as JSON and Python give them. A fault names its path."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from mincover_solver.formats.draft import Facts, Notes
from mincover_solver.formats.fields import FIELDS, Entries, fields_under
from mincover_solver.formats.join import join, require_costs
from mincover_solver.formats.pairs import Pairs, positions_of
from mincover_solver.formats.problems import as_written, listed
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import LabelPositions, Labels, label_fault, label_key
from mincover_solver.model.membership import owners_of, starts_of
from mincover_solver.model.questions import When, question
from mincover_solver.model.result import Notice

Path = tuple[str | int, ...]
# The path in the user's input of the item at a position.
Locate = Callable[[int], Path]


class PathError(InputError):
    """A reader that has the text can add the line."""

    def __init__(self, path: Path, fault: str) -> None:
        steps = (
            f".{s}" if isinstance(s, str) and s.isidentifier() and len(s) < 60 else f"[{quoted(s)}]"
            for s in path
        )
        super().__init__(f"{''.join(steps).lstrip('.') or 'The instance'} {fault}")
        self.path = path


def check_labels(labels: Collection[Any], locate: Locate) -> None:
    kinds = set(map(type, labels))
    if kinds <= {int} or (kinds == {str} and all(map(str.isascii, labels))):
        return
    for position, label in enumerate(labels):
        if fault := label_fault(label):
            raise PathError(locate(position), f"is {quoted(label)}, but {fault}.")


def check_distinct(labels: Sequence[Any], locate: Locate, kind: str | None = "set") -> None:
    check_labels(labels, locate)
    first: dict[str, int] = {}
    for position, key in enumerate(map(label_key, labels)):
        if first.setdefault(key, position) != position:
            raise PathError(locate(position), f"repeats the {kind} id {quoted(labels[position])}.")


def pairs_in(lists: Sequence[Collection[Any]], set_labels: Labels, locate: Locate) -> Pairs:
    """A mapping gives each of its elements an amount. Beside one, a list gives each 1."""
    # True and 1.0 would pass for 1 in a dictionary, so the types come first.
    if not set(map(type, chain.from_iterable(lists))) <= {int, str}:
        _check_lists(lists, locate)
    positions = LabelPositions()
    members = np.fromiter(map(positions.__getitem__, chain.from_iterable(lists)), np.uint32)
    if any(map(label_fault, positions.labels)):
        _check_lists(lists, locate)
    starts = starts_of(np.fromiter(map(len, lists), np.uint32))
    pairs = Pairs(owners_of(starts), members, set_labels, positions.labels)
    if not any(isinstance(each, Mapping) for each in lists):
        return pairs

    def place(at: int) -> Path:
        owner = int(pairs.sets[at])
        return (*locate(owner), list(lists[owner])[at - int(starts[owner])])

    given = (each.values() if isinstance(each, Mapping) else [1] * len(each) for each in lists)
    return pairs._replace(amounts=entries_of("amount", [*chain.from_iterable(given)], place, True))


def with_elements(pairs: Pairs, elements: Sequence[Any]) -> Pairs:
    """These are what must be covered, in their order, and no others."""
    check_labels(elements, lambda position: ("elements", position))
    wanted = pairs_in([elements], (), lambda _: ()).element_labels
    positions = positions_of(pairs.element_labels, wanted)[pairs.elements]
    return pairs._replace(elements=positions, element_labels=wanted).keep(positions >= 0)


def entries_of(field: str, values: Sequence[Any], locate: Locate, has_amounts: bool) -> Entries:
    """None is a blank, but not as a cost or an amount, where it was more likely forgotten."""
    kind, is_needed = fields_under(has_amounts)[field], field in ("cost", "amount")
    is_given = np.array([value is not None or is_needed for value in values], np.bool_)
    if not kind.rule:
        check_labels(["" if value is None else value for value in values], locate)
        return np.array([np.nan if value is None else value for value in values], object)
    numbers = np.fromiter(map(as_number, values), np.float64, len(values))
    for at in np.flatnonzero(is_given & ~kind.allows(numbers))[:1].tolist():
        is_text = isinstance(values[at], str)
        rule = (
            f"{kind.rule.partition(' must')[0]} must be a number, not text"
            if is_text
            else kind.rule
        )
        raise PathError(locate(at), f"is {quoted(values[at])}, but {rule}.")
    return numbers


def as_number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, str | bytes | bool | np.bool_) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def with_named(own: Facts, field: str, names: Labels, values: Sequence[Any], source: str) -> Facts:
    kind = FIELDS[field].kind
    check_distinct(names, lambda at: (source, names[at]), kind)
    entries = entries_of(field, values, lambda at: (source, names[at]), own.has_amounts)
    warning = Notice("unmatched_names", f"These names in {source} match no {kind}")
    found = join(own, Facts(names, {field: entries}), source, warning)
    if field == "cost":
        require_costs(found, names)
    if len(names) and len(own.labels) and (positions_of(names, own.labels) < 0).all():
        raise PathError((source, names[0]), f"names no {kind}, nor does any other name there.")
    return found


def with_listed(
    own: Facts, field: str, values: Sequence[Any], source: str, has_order: bool
) -> Facts:
    """Unless the user put the elements in order, they go by their numbers or their appearance."""
    kind, count = FIELDS[field].kind, len(own.labels)
    if len(values) != count:
        raise PathError((source,), f"has {len(values):,} entries, but there are {count:,} {kind}s.")
    entries = entries_of(field, values, lambda at: (source, at), own.has_amounts)
    if kind == "element" and not has_order:
        keys = list(map(label_key, own.labels))
        numbers = range(count) if "0" in keys else range(1, count + 1)
        if set(keys) == set(map(str, numbers)):
            entries = entries[positions_of(keys, numbers)]
        elif keys not in (sorted(keys), sorted(keys, key=lambda key: (len(key), key))):
            detail = (
                f"{source} is a list, but the elements have no order. Put them in one, as elements."
            )
            kept = as_written(f"It follows their first appearance: {listed(own.labels)}", source)
            own = own.noting(Notes(questions=[question(detail, kept, when=when_needed(field))]))
    return own._replace(entries={**own.entries, field: entries})


def when_needed(field: str) -> When:
    return "values" if field == "value" else "always"


def _check_lists(lists: Sequence[Collection[Any]], locate: Locate) -> None:
    for position, labels in enumerate(lists):
        check_labels(labels, lambda offset, at=position: (*locate(at), offset))  # type: ignore[misc]
