"""A draft from Python's own collections, or from those of numpy and pandas."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from mincover_solver.formats.doubts.listed_names import Odds, list_sign
from mincover_solver.formats.doubts.names import totals, words_for_none
from mincover_solver.formats.doubts.same_names import same_names
from mincover_solver.formats.draft import Draft, Facts, Notes
from mincover_solver.formats.fields import FIELDS
from mincover_solver.formats.headings import stem
from mincover_solver.formats.nested import (
    Path,
    PathError,
    check_distinct,
    check_labels,
    entries_of,
    pairs_in,
    with_elements,
    with_listed,
    with_named,
)
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import Pairs, completed
from mincover_solver.formats.problems import as_written, listed
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import LabelPositions, Labels
from mincover_solver.model.questions import Question, question

# By field: None, or entries in order or by name. With a data frame of pairs, also a column's name.
Given = Mapping[str, Any]
_PAIR_COLUMNS = (["element", "set"], ["cost", "element", "set"])


def from_sets(sets: Any, elements: Any, given: Given, options: ReadOptions) -> Draft:
    if hasattr(sets, "columns"):
        raise InputError("sets is a data frame. Use from_pairs or from_matrix.")
    labels: Labels
    if _is_keyed(sets):
        labels, entries = _keys_and_values(sets)
        check_distinct(labels, lambda position: ("sets", labels[position]))
    else:
        entries = plain_list(sets, ("sets",), ordered=True)
        labels = range(len(entries))
    lists = [_members(entry, ("sets", name)) for name, entry in zip(labels, entries, strict=True)]
    pairs = pairs_in(lists, labels, lambda at: ("sets", labels[at]))
    # Sets in a list have no names of their own to share with the elements.
    is_named = _is_keyed(sets) or options.symmetric or options.self_cover
    questions = [*same_names(pairs, options, False)] if is_named else []
    return drafted(pairs, given, options, questions, elements)


def _members(entry: Any, path: Path) -> Any:
    if isinstance(entry, Mapping):
        return dict(zip(*_keys_and_values(entry), strict=True))
    return plain_list(entry, path)


def from_pairs(
    pairs: Any, elements: Any, amounts: Any, given: Given, options: ReadOptions
) -> Draft:
    if hasattr(pairs, "columns"):
        if isinstance(amounts, str):
            _require_column(pairs, "amount", amounts)
            pairs, amounts = pairs.drop(columns=amounts), pairs[amounts]
        pairs, given = _unpacked_frame(pairs, given)
    rows, sets = _pair_rows(pairs), LabelPositions()
    owners = [sets[row[0]] for row in rows]
    has_costs = bool(rows) and len(rows[0]) == 3
    if given["cost"] is not None:
        if has_costs or not _is_keyed(given["cost"]):
            raise InputError(
                "With pairs, costs must map each set's name to its cost, and be the only costs."
            )
        names, _ = _keys_and_values(given["cost"])
        check_labels(names, lambda at: ("costs", names[at]))
        for name in names:  # A set that is in no pair is empty.
            sets[name]
    elif has_costs:
        costs = _one_for_each([sets.labels[at] for at in owners], [row[2] for row in rows], "cost")
        given = {**given, "cost": costs}
    lists: list[list[Any]] = [[] for _ in sets.labels]
    for owner, row in zip(owners, rows, strict=True):
        lists[owner].append(row[1])
    stated = pairs_in(lists, sets.labels, lambda _: ("pairs",))
    if amounts is not None:
        amounts = plain_list(amounts, ("amounts",), ordered=True)
        if len(amounts) != len(rows):
            raise InputError(f"There are {len(amounts):,} amounts for {len(rows):,} pairs.")
        numbers = entries_of("amount", amounts, lambda at: ("amounts", at), True)
        stated = stated._replace(amounts=numbers[np.argsort(owners, kind="stable")])
    return drafted(stated, given, options, [*_doubt_pairs(stated, rows, options)], elements)


def _doubt_pairs(stated: Pairs, rows: list[list[Any]], options: ReadOptions) -> Iterator[Question]:
    yield from (*same_names(stated, options), *words_for_none(stated), *totals(*stated.labels))
    for kind, labels in zip(("set", "element"), stated.labels, strict=True):
        odds, name = list_sign(labels, len(rows))
        if odds > Odds.FAINT:
            detail = f"{quoted(name)} could be one {kind} or a list, whose names need a row each."
            yield question(detail, as_written("It is one name", name))
    if rows and [stem(str(name)) for name in rows[0]] == ["set", "element"]:
        detail = f"{quoted(tuple(rows[0]))} may be a header, which must be left out."
        yield question(detail, as_written("It is a pair", rows[0][0]))


def drafted(
    pairs: Pairs,
    given: Given,
    options: ReadOptions,
    questions: list[Question],
    elements: Any = None,
    has_order: bool = False,
) -> Draft:
    pairs = completed(pairs, options)
    if elements is not None:
        pairs, has_order = with_elements(pairs, plain_list(elements, ("elements",))), True
    draft = Draft(pairs, {}, Notes(questions=questions))
    for field, values in given.items():
        if values is not None:
            kind = FIELDS[field].kind or "set"
            draft = draft.with_facts(kind, _with_given(draft.facts(kind), field, values, has_order))
    return draft.filled("value", 1)


def _with_given(facts: Facts, field: str, given: Any, has_order: bool) -> Facts:
    source = f"{field}s"
    if _is_keyed(given):
        names, values = _keys_and_values(given)
    else:
        names, values = None, plain_list(given, (source,), ordered=True)
    # None asks for the default, but NaN is what a join of data frames leaves where it fails.
    if field == "value" and any(value is not None and is_missing(value) for value in values):
        kept = as_written("Each blank is worth 1", source)
        facts = facts.noting(Notes(questions=[question("values holds NaN.", kept, when="values")]))
    values = [None if is_missing(value) and field != "cost" else value for value in values]
    if names is None:
        return with_listed(facts, field, values, source, has_order)
    return with_named(facts, field, names, values, source)


def plain_list(values: Any, path: Path, ordered: bool = False) -> list[Any]:
    """A collection as a list, with numpy's scalars as Python's."""
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise PathError(path, f"must be a collection such as a list, not {quoted(values)}.")
    items = list(values)
    if not set(map(type, items)) <= {int, str}:
        items = [item.item() if isinstance(item, np.generic) else item for item in items]
    if isinstance(values, set | frozenset):
        if ordered:
            raise PathError(path, "must have an order, which a Python set does not.")
        # A set of strings has another order in each run, and the cover could differ with it.
        items.sort(key=lambda item: (0, item) if isinstance(item, int) else (1, str(item)))
    return items


def is_missing(entry: Any) -> bool:
    """None, or what pandas has in its place."""
    is_nan = isinstance(entry, float) and np.isnan(entry)
    return entry is None or is_nan or type(entry).__name__ == "NAType"


def _is_keyed(values: Any) -> bool:
    """A mapping, or a pandas series."""
    return hasattr(values, "items") and not hasattr(values, "columns")


def _keys_and_values(keyed: Any) -> tuple[list[Any], list[Any]]:
    items = list(keyed.items())
    return plain_list([key for key, _ in items], ()), plain_list([value for _, value in items], ())


def _unpacked_frame(frame: Any, given: Given) -> tuple[Any, Given]:
    """The frame's rows. Fields that name a column are taken from it."""
    sources = {field: name for field, name in given.items() if isinstance(name, str)}
    for field, name in sources.items():
        _require_column(frame, field, name)
    columns = [name for name in frame.columns if name not in sources.values()]
    named = {str(name).strip().lower(): name for name in columns}
    if sorted(named) not in _PAIR_COLUMNS or len(named) < len(columns):
        raise InputError(
            "A data frame of pairs must have the columns set, element and optionally cost, not "
            f"{listed(columns)}. Rename or drop the others. If a column says whether a row covers, "
            "or is a distance to compare with a radius, keep only the rows that cover. To use one "
            "as costs, amounts, demands, values or groups, give its name as that argument."
        )
    for field, name in sources.items():
        owners = plain_list(frame[named[str(FIELDS[field].kind)]], ("pairs",))
        check_labels(owners, lambda position: ("pairs", position))
        given = {**given, field: _one_for_each(owners, plain_list(frame[name], ()), field)}
    rows = (frame[named[name]] for name in ("set", "element", "cost") if name in named)
    return zip(*rows, strict=True), given


def _require_column(frame: Any, field: str, name: str) -> None:
    if name not in frame.columns:
        raise InputError(f"{field}s is {quoted(name)}, but the data frame has no such column.")


def _one_for_each(names: list[Any], entries: list[Any], field: str) -> dict[Any, Any]:
    found: dict[Any, Any] = {}
    for position, (name, entry) in enumerate(zip(names, entries, strict=True)):
        if is_missing(found.get(name)):
            found[name] = entry
        elif not is_missing(entry) and found[name] != entry:
            advice = " If it is a flag or a distance, keep only the pairs that cover."
            raise PathError(("pairs", position), f"gives {quoted(name)} a second {field}.{advice}")
    return found


def _pair_rows(pairs: Any) -> list[list[Any]]:
    items = plain_list(pairs, ("pairs",))
    rows = [plain_list(row, ("pairs", at), ordered=True) for at, row in enumerate(items)]
    for position, row in enumerate(rows):
        if len(row) not in (2, 3) or len(row) != len(rows[0]):
            rule = "every row must be (set, element), or every row (set, element, cost)"
            raise PathError(("pairs", position), f"is {quoted(tuple(row))}, but {rule}.")
    names = [name for row in rows for name in row[:2]]
    try:
        check_labels(names, lambda at: ("pairs", *divmod(at, 2)))
    except PathError as error:
        if is_missing(name := rows[int(error.path[1])][int(error.path[2])]):
            error.detail += " Leave out the rows with no name, as pandas' dropna does."
        elif isinstance(name, list | set | np.ndarray):
            error.detail += " Give each item of a list a row of its own, as pandas' explode does."
        raise
    return rows
