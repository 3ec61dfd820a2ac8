"""Writing an instance, in any format that can hold it."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, pairwise
from typing import IO, Any

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, mask_of
from mincover_solver.formats.json_extension import EXTENSION, extension_of
from mincover_solver.model.errors import InputError, quoted, suggestion
from mincover_solver.model.instance import Instance
from mincover_solver.model.membership import group_pairs, owners_of

_LINES_PER_WRITE = 10_000
_NUMBERS_PER_LINE = 12


def write_instance(instance: Instance, format: str, file: IO[bytes]) -> None:
    """Only json and table keep the labels: the other formats number sets and elements in order.
    Only json keeps coordinates and distances.

    Raises InputError, before it writes anything, if the format cannot hold the instance.
    """
    if format not in _WRITERS:
        raise InputError(f"There is no format {quoted(format)}.{suggestion(format, _WRITERS)}")
    further = instance.demands, instance.values, instance.groups, instance.rules, instance.questions
    if format != "json":
        need = "one without amounts or shares, which json holds"
        _require(instance.amounts is None and instance.demand_shares is None, format, need)
        need = "one without demands, values, groups, rules or open questions, which json holds"
        _require(all(field is None for field in further), format, need)
    if format in ("steiner", "hgr", "gr"):
        _require((instance.costs == 1).all(), format, "every cost to be 1")
    lines = _WRITERS[format](instance)
    while batch := list(islice(lines, _LINES_PER_WRITE)):
        file.write("\n".join([*batch, ""]).encode())


def _orlib(instance: Instance) -> Iterator[str]:
    yield f"{instance.element_count} {instance.set_count}"
    yield from _wrapped(_costs(instance))
    for sets in _lists(*_by_element(instance), first=1):
        yield str(len(sets))
        yield from _wrapped(sets)


def _rail(instance: Instance) -> Iterator[str]:
    yield f"{instance.element_count} {instance.set_count}"
    for cost, members in _costed_sets(instance, first=1):
        yield _joined([cost, len(members), *members])


def _coursera(instance: Instance) -> Iterator[str]:
    yield f"{instance.element_count} {instance.set_count}"
    for cost, members in _costed_sets(instance, first=0):
        yield _joined([cost, *members])


def _steiner(instance: Instance) -> Iterator[str]:
    starts, sets = _by_element(instance)
    _require((np.diff(starts) == 3).all(), "steiner", "every element to be in three sets")
    yield f"{instance.set_count} {instance.element_count}"
    yield from map(_joined, _lists(starts, sets, first=1))


def _hgr(instance: Instance) -> Iterator[str]:
    starts, sets = _by_element(instance)
    _require(np.diff(starts).all(), "hgr", "every element to be in a set")
    yield f"p hs {instance.set_count} {instance.element_count}"
    yield from map(_joined, _lists(starts, sets, first=1))


def _gr(instance: Instance) -> Iterator[str]:
    starts, sets = _by_element(instance)
    tails, heads = owners_of(instance.starts), instance.members
    is_symmetric = np.array_equal(starts, instance.starts) and np.array_equal(sets, heads)
    is_graph = is_symmetric and (tails == heads).sum() == instance.set_count
    _require(is_graph, "gr", "each set to be a vertex and its neighbours")
    edges = np.column_stack((tails, heads))[tails < heads] + 1
    yield f"p ds {instance.set_count} {len(edges)}"
    yield from (f"{tail} {head}" for tail, head in edges)


def _mps(instance: Instance) -> Iterator[str]:
    rows, columns = range(1, instance.element_count + 1), range(1, instance.set_count + 1)
    yield from ("NAME cover", "ROWS", " N cost")
    yield from (f" G e{row}" for row in rows)
    yield from ("COLUMNS", " MARKER 'MARKER' 'INTORG'")
    for column, (cost, members) in zip(columns, _costed_sets(instance, first=1), strict=True):
        yield f" s{column} cost {cost}"
        yield from (f" s{column} e{row} 1" for row in members)
    yield from (" MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f" rhs e{row} 1" for row in rows)
    yield "BOUNDS"
    yield from (f" BV bound s{column}" for column in columns)
    yield "ENDATA"


def _lp(instance: Instance) -> Iterator[str]:
    _require(instance.set_count > 0, "lp", "at least one set")
    yield from ("Minimize", " cost:")
    yield from _wrapped([f"+ {cost} s{j}" for j, cost in enumerate(_costs(instance), start=1)])
    yield "Subject To"
    for row, sets in enumerate(_lists(*_by_element(instance), first=1), start=1):
        yield f" r{row}:"
        yield from _wrapped([f"+ s{column}" for column in sets] or ["0 s1"])
        yield " >= 1"
    yield "Binary"
    yield from _wrapped([f"s{column}" for column in range(1, instance.set_count + 1)])
    yield "End"


def _json(instance: Instance) -> Iterator[str]:
    elements = list(instance.element_labels)
    groups = [] if instance.groups is None else instance.groups.tolist()
    yield f'{{"elements": {json.dumps(_json_elements(instance), ensure_ascii=False)},'
    if extension := extension_of(instance):
        yield f' "{EXTENSION}": {json.dumps(extension, ensure_ascii=False)},'
    yield ' "sets": ['
    for position, (cost, members) in enumerate(_costed_sets(instance, first=0)):
        covers: Any = [elements[member] for member in members]
        if instance.amounts is not None:
            amounts = instance.amounts[instance.starts[position] : instance.starts[position + 1]]
            covers = dict(zip(covers, amounts.tolist(), strict=True))
        entry = {"id": instance.set_labels[position], "cost": cost, "covers": covers}
        if groups and groups[position] >= 0 and instance.group_labels:
            entry["group"] = instance.group_labels[groups[position]]
        comma = "," if position + 1 < instance.set_count else ""
        yield f"  {json.dumps(entry, ensure_ascii=False)}{comma}"
    yield "]}"


def _json_elements(instance: Instance) -> list[Any]:
    fields = (
        ("demand", instance.demands),
        ("demand", instance.amount_demands),
        ("demand_share", instance.demand_shares),
        ("value", instance.values),
    )
    if all(numbers is None for _, numbers in fields):
        return list(instance.element_labels)
    entries: list[dict[str, Any]] = [{"id": label} for label in instance.element_labels]
    for name, numbers in fields:
        for at, number in enumerate([] if numbers is None else numbers.tolist()):
            if number >= 0:  # Neither -1 nor NaN is a demand.
                entries[at][name] = number
    if instance.amount_demands is not None and entries:
        entries[0].setdefault("demand", None)  # Even if none has one, they are expected.
    return entries


def _table(instance: Instance) -> Iterator[str]:
    """Pairs. An empty set has a row with no element."""
    is_covered = mask_of(instance.members, instance.element_count).all()
    _require(instance.set_count and is_covered, "table", "a set, and every element in one")
    labels = [*instance.set_labels, *instance.element_labels]
    is_trimmed = all(str(label).strip() == str(label) != "" for label in labels)
    _require(is_trimmed, "table", "names that are not blank and have no space at either end")
    sets, elements = map(_cell, instance.set_labels), list(map(_cell, instance.element_labels))
    yield "set,element,cost"
    for name, (cost, members) in zip(sets, _costed_sets(instance, first=0), strict=True):
        for element in [elements[member] for member in members] or [""]:
            yield f"{name},{element},{cost}"


def _cell(label: object) -> str:
    text = io.StringIO()
    csv.writer(text).writerow([label])
    return text.getvalue().removesuffix("\r\n")


def _require(holds: object, format: str, need: str) -> None:
    if not holds:
        raise InputError(f"The {format} format cannot hold this instance: it needs {need}.")


def _costs(instance: Instance) -> list[float]:
    costs = instance.costs.tolist()
    return [int(cost) if cost.is_integer() and cost < 1e15 else cost for cost in costs]


def _costed_sets(instance: Instance, first: int) -> Iterator[tuple[float, list[int]]]:
    return zip(_costs(instance), _lists(instance.starts, instance.members, first), strict=True)


def _by_element(instance: Instance) -> tuple[IndexArray, IndexArray]:
    return group_pairs(instance.members, owners_of(instance.starts), instance.element_count)


def _lists(starts: IndexArray, positions: IndexArray, first: int) -> Iterator[list[int]]:
    numbers = positions + first
    return (numbers[start:end].tolist() for start, end in pairwise(starts.tolist()))


def _joined(values: Iterable[object]) -> str:
    return " ".join(map(str, values))


def _wrapped(values: list[float] | list[int] | list[str]) -> Iterator[str]:
    for start in range(0, len(values), _NUMBERS_PER_LINE):
        yield " " + _joined(values[start : start + _NUMBERS_PER_LINE])


_WRITERS: dict[str, Callable[[Instance], Iterator[str]]] = {
    "orlib": _orlib,
    "rail": _rail,
    "coursera": _coursera,
    "steiner": _steiner,
    "hgr": _hgr,
    "gr": _gr,
    "mps": _mps,
    "lp": _lp,
    "json": _json,
    "table": _table,
}
