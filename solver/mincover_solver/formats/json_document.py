"""A draft from parsed JSON."""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from mincover_solver.formats.doubts.amounts import spare
from mincover_solver.formats.doubts.same_names import same_names
from mincover_solver.formats.draft import Draft, Facts, Notes, Spare
from mincover_solver.formats.fields import ATTRIBUTES, FIELDS, Kind, is_blank
from mincover_solver.formats.headings import heads_amounts, subject_of
from mincover_solver.formats.json_extension import EXTENSION, is_extension, with_extension
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.nested import (
    Path,
    PathError,
    as_number,
    check_distinct,
    entries_of,
    pairs_in,
    when_needed,
    with_elements,
    with_listed,
    with_named,
)
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import completed, positions_of
from mincover_solver.formats.problems import left_out, listed, option_needed
from mincover_solver.model.errors import quoted
from mincover_solver.model.questions import Question, answer, question
from mincover_solver.model.result import Notice

# Another field is the user's own, unless it seems meant for one of these that is missing.
_EXPECTED = {
    "document": ("sets", "costs", "elements"),
    "set": ("id", "cost", "covers"),
    "element": ("id", "demand", "demand_share", "value"),
}
_SYNONYMS = {"universe": "elements", "subsets": "sets"}
_SYNONYMS |= dict.fromkeys(("elements", "members", "items"), "covers")
_SHARES = ("demand_share", "demand_shares")
_FIELDS_EXAMINED = 100
_DECIMAL = re.compile(r"(0|[1-9][0-9]*)(\.[0-9]+)?")


@dataclass(frozen=True)
class _JsonEntries:
    """The entries of `sets` or of `elements`."""

    kind: Kind
    keys: Sequence[Any]
    entries: list[Any]

    @cached_property
    def fields(self) -> list[Any]:
        return [*dict.fromkeys(chain.from_iterable(e for e in self.entries if isinstance(e, dict)))]

    def having(self, field: object) -> list[int]:
        return [at for at, e in enumerate(self.entries) if isinstance(e, dict) and field in e]

    def path(self, at: int, *field: str) -> Path:
        """An entry that is no object stands for its one field."""
        entry = (f"{self.kind}s", self.keys[at])
        return (*entry, *field) if isinstance(self.entries[at], dict) else entry

    def required(self, field: str) -> list[Any]:
        for at, entry in enumerate(self.entries):
            if isinstance(entry, dict) and field not in entry:
                raise PathError(self.path(at), f'has no "{field}".')
        return [entry[field] if isinstance(entry, dict) else entry for entry in self.entries]


def read_json(document: Any, options: ReadOptions, limits: Limits) -> Draft:
    if not isinstance(document, dict):
        raise PathError((), f'must be an object with "sets", not {_kind(document)}.')
    sides = _sides(document)
    applied = _checked_keys(document, sides, options)
    ignored = applied["ignore_column"]
    draft = _pairs(document, *sides, options, limits)
    # A field is read from the whole document, as `costs`, and from each object, as `cost`.
    shared_keys = {name: options.column_for(name) or f"{name}s" for name in ATTRIBUTES}
    taken = ("sets", "elements", *shared_keys.values(), *ignored)
    rest = {key: value for key, value in document.items() if key not in taken}
    extension = rest.pop(EXTENSION) if is_extension(rest.get(EXTENSION)) else {}
    unused = list(rest)
    for side in sides:
        facts = draft.facts(side.kind)
        fields = [f for f in side.fields if f not in ("id", "covers", options.set_column, *ignored)]
        for name in (name for name in ATTRIBUTES if FIELDS[name].kind == side.kind):
            if shared_keys[name] not in ignored:
                facts = _with_shared(facts, name, document, shared_keys[name])
            if (key := options.column_for(name) or name) in fields:
                fields.remove(key)
                facts = _with_own(facts, name, side, key)
        unused += fields
        spares = [*_spares(side, fields, rest, len(facts.labels))]
        notes = Notes(questions=[*_listed_amounts(side, fields)], spares=spares)
        draft = draft.with_facts(side.kind, facts.noting(notes))
    # Here a cost or a value that is left out is 1 by design.
    draft = with_extension(draft.filled("cost", 1), extension)
    if options.blank_value is None and not options.value_column:
        draft = draft.filled("value", 1)
    warning = Notice("unused_fields", f"These fields were not used: {listed(unused)}.")
    return draft.noting(Notes(applied, warnings=[warning] if unused else []))


def field_names(document: Any) -> set[Any]:
    if not isinstance(document, dict):
        return set()
    return {*document, *(field for side in _sides(document) for field in side.fields)}


def _sides(document: dict[Any, Any]) -> tuple[_JsonEntries, _JsonEntries]:
    sets, elements = document.get("sets", []), document.get("elements")
    if not isinstance(sets, list | dict):
        raise PathError(("sets",), f"must be a list or an object, not {_kind(sets)}.")
    if not isinstance(elements, list | None):
        raise PathError(("elements",), f"must be a list, not {_kind(elements)}.")
    keys = list(sets) if isinstance(sets, dict) else range(len(sets))
    entries = [sets[key] for key in keys]
    return _JsonEntries("set", keys, entries), _JsonEntries(
        "element", range(len(elements or ())), elements or []
    )


def _checked_keys(
    document: Any, sides: Sequence[_JsonEntries], options: ReadOptions
) -> dict[str, Any]:
    """The options that name fields, as far as they apply."""
    present = {*document, *sides[0].fields, *sides[1].fields}
    given = {f"{name}_column": options.column_for(name) for name in (*ATTRIBUTES, "set")}
    for option, key in given.items():
        if key is not None and key not in present:
            detail = f"{option} is {quoted(key)}, but there is no such field."
            raise option_needed(detail, option, columns=sorted(map(str, present))[:100])
    ignored = [key for key in options.ignore_column or () if key in present]
    _refuse_slips(document, sides, {*given.values(), *ignored})
    return given | {"ignore_column": ignored}


def _refuse_slips(
    document: dict[Any, Any], sides: Sequence[_JsonEntries], meant: Collection[Any]
) -> None:
    holders: list[tuple[str, Any, Path]] = [("document", document, ())]
    for side in sides:
        firsts = {side.having(field)[0] for field in side.fields[:_FIELDS_EXAMINED]}
        holders += [(side.kind, side.entries[at], side.path(at)) for at in sorted(firsts)]
    for kind, fields, path in holders:
        missing = [field for field in _EXPECTED[kind] if field not in fields]
        known = (*_EXPECTED[kind], *meant, "demands", "values", "groups", "group", *_SHARES)
        for field in [field for field in fields if field not in known][:_FIELDS_EXAMINED]:
            word = str(field)[:100].strip().lower()
            for near in difflib.get_close_matches(_SYNONYMS.get(word, word), missing, 1, 0.75):
                raise PathError((*path, field), f"is not a known field. Did you mean {near!r}?")


def _pairs(
    document: dict[Any, Any],
    sets: _JsonEntries,
    elements: _JsonEntries,
    options: ReadOptions,
    limits: Limits,
) -> Draft:
    if "sets" not in document:
        raise PathError((), 'has no "sets".')
    limits.check_size(sets=len(sets.keys))
    key = options.set_column or "id"
    labels, questions = sets.keys, []
    if not isinstance(labels, range) or key in sets.fields:
        entries = zip(sets.keys, sets.entries, strict=True)
        labels = [entry.get(key, at) if isinstance(entry, dict) else at for at, entry in entries]
        check_distinct(labels, lambda at: sets.path(at, key))
    elif "name" in sets.fields:
        named = answer("It names the sets", set_column="name")
        questions.append(question("The sets have a 'name', but no 'id'.", named, left_out("name")))
    lists, names = sets.required("covers"), elements.required("id")
    for at, members in enumerate(lists):
        if not isinstance(members, list | dict):
            fault = f"must be a list of elements, or an object of amounts, not {_kind(members)}."
            raise PathError(sets.path(at, "covers"), fault)
    limits.check_size(nonzeros=sum(map(len, lists)))
    pairs = pairs_in(lists, labels, lambda at: sets.path(at, "covers"))
    # Names against lists of names is also how a graph is written.
    if isinstance(document["sets"], dict) and not all(str(name).isdecimal() for name in labels[:9]):
        questions += same_names(pairs, options, False)
    pairs = completed(pairs, options)
    pairs = pairs if document.get("elements") is None else with_elements(pairs, names)
    applied = options.model_dump(include={"symmetric", "self_cover"})
    return Draft(pairs, {}, Notes(applied, questions))


def _with_shared(facts: Facts, name: str, document: dict[Any, Any], key: str) -> Facts:
    """Users' files hold fields of these names with meanings of their own, which do not fit."""
    if (values := document.get(key)) is None:
        return facts
    try:
        if isinstance(values, dict):
            return with_named(facts, name, list(values), list(values.values()), key)
        if isinstance(values, list):
            return with_listed(facts, name, values, key, document.get("elements") is not None)
        raise PathError((key,), f"must be a list or an object, not {_kind(values)}.")
    except PathError as error:
        if name == "cost" or key != f"{name}s":
            raise
        detail = f"The field {key!r} cannot be read as the {key}: {error}"
        asked = question(detail, left_out(key), when=when_needed(name))
        questions = (
            [] if name == "group" else [asked]
        )  # A job that limits groups is refused anyway.
        return facts.noting(Notes({}, questions, [Notice("unused_fields", detail)]))


def _with_own(facts: Facts, name: str, side: _JsonEntries, key: str) -> Facts:
    holders = side.having(key)
    values = [side.entries[at][key] for at in holders]
    try:
        own = entries_of(
            name, values, lambda rank: side.path(holders[rank], key), facts.has_amounts
        )
    except PathError as error:
        if key != "group":
            raise
        warning = Notice("unused_fields", f"The field 'group' was not used: {error}")
        return facts.noting(Notes(warnings=[warning]))
    entries = facts.entries.get(name, np.full(len(facts.labels), np.nan, own.dtype)).copy()
    places = holders  # but an element may be listed twice
    if side.kind == "element":
        places = positions_of(side.required("id"), facts.labels)[holders].tolist()
    for rank in np.flatnonzero(~is_blank(own)).tolist():
        earlier = entries[places[rank]]
        if earlier == earlier != own[rank]:
            label = quoted(facts.labels[places[rank]])
            fault = f"differs from an earlier one for {label}: a {side.kind} has one {name}."
            raise PathError(side.path(holders[rank], key), fault)
        entries[places[rank]] = own[rank]
    if name == "cost" and key != name and is_blank(entries).any():
        raise PathError(side.path(int(is_blank(entries).argmax())), f"has no {key!r}.")
    return facts._replace(entries={**facts.entries, name: entries})


def _listed_amounts(side: _JsonEntries, fields: list[Any]) -> Iterator[Question]:
    for field in fields[:_FIELDS_EXAMINED] if side.kind == "set" else ():
        is_so_named = heads_amounts(str(field)) or subject_of(str(field)) == "amount"
        if is_so_named and isinstance(side.entries[side.having(field)[0]][field], list | dict):
            advice = 'To use them, write them as "covers": {"x": 2.5}.'
            yield question(f"The field {quoted(field)} may hold amounts. {advice}", left_out(field))


def _spares(
    side: _JsonEntries, fields: list[Any], rest: dict[Any, Any], count: int
) -> Iterator[Spare]:
    """The user's own numbers: in each object, or for all of them in one list or object."""
    columns = {
        field: [entry.get(field) if isinstance(entry, dict) else None for entry in side.entries]
        for field in fields[:_FIELDS_EXAMINED]
    }
    for key, values in list(rest.items())[:_FIELDS_EXAMINED]:
        if isinstance(values, list | dict) and len(values) == count:
            columns[key] = list(values.values() if isinstance(values, dict) else values)
    for key, values in columns.items():
        texts = (float(v) if isinstance(v, str) and _DECIMAL.fullmatch(v) else v for v in values)
        numbers = np.array([*map(as_number, texts)][:count])
        yield from spare(str(key), str(key), (side.kind,), numbers)


def _kind(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return "null" if value is None else quoted(value)
