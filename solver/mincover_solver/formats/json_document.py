"""A draft from parsed JSON."""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.formats.doubts.amounts import spare
from mincover_solver.formats.doubts.same_names import same_names
from mincover_solver.formats.draft import Draft, Facts, Notes, Spare, merged
from mincover_solver.formats.fields import ATTRIBUTES, FIELDS, Kind, is_blank
from mincover_solver.formats.json_extension import EXTENSION, is_extension, with_extension
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.nested import (
    Path,
    PathError,
    as_number,
    check_distinct,
    entries_of,
    pairs_in,
    with_elements,
    with_field,
)
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import Pairs, completed, positions_of
from mincover_solver.formats.problems import left_out, listed, option_needed
from mincover_solver.model.errors import quoted
from mincover_solver.model.questions import answer, question
from mincover_solver.model.result import Notice

# Another field is the user's own, unless it seems meant for one of these that is missing.
_EXPECTED = {
    "document": ("sets", "costs", "elements"),
    "set": ("id", "cost", "covers"),
    "element": ("id", "demand", "value"),
}
_SYNONYMS = {"universe": "elements", "subsets": "sets"}
_SYNONYMS |= dict.fromkeys(("elements", "members", "items"), "covers")
_FIELDS_EXAMINED = 100
_DECIMAL = re.compile(r"(0|[1-9][0-9]*)(\.[0-9]+)?")


class _Side(NamedTuple):
    """The entries of `sets` or of `elements`."""

    kind: Kind
    keys: Sequence[Any]
    entries: list[Any]

    def having(self, field: object) -> list[int]:
        return [
            at for at, each in enumerate(self.entries) if isinstance(each, dict) and field in each
        ]

    def fields(self) -> list[Any]:
        return [*dict.fromkeys(chain.from_iterable(e for e in self.entries if isinstance(e, dict)))]

    def path(self, at: int, field: str) -> Path:
        return (f"{self.kind}s", self.keys[at], *[field] * isinstance(self.entries[at], dict))


def read_json(document: Any, options: ReadOptions, limits: Limits) -> Draft:
    if not isinstance(document, dict):
        raise PathError((), f'must be an object with "sets", not {_kind(document)}.')
    given = {name: getattr(options, f"{name}_column") for name in ATTRIBUTES}
    sides, present = _sides(document), field_names(document)
    for name, key in (given | {"set": options.set_column}).items():
        if key is not None and key not in present:
            detail = f"{name}_column is {quoted(key)}, but there is no such field."
            raise option_needed(detail, f"{name}_column", columns=sorted(map(str, present))[:100])
    ignored = [key for key in options.ignore_column or () if key in present]
    _refuse_slips(document, sides, {*given.values(), *ignored, options.set_column})
    pairs, positions, notes = _pairs(document, *sides, options, limits)
    taken = ("id", "covers", options.set_column, *ignored)
    rest = {
        key: value for key, value in document.items() if key not in ("sets", "elements", *ignored)
    }
    extension = rest.pop(EXTENSION) if is_extension(rest.get(EXTENSION)) else {}
    draft, unused = Draft(pairs, {}, notes), []
    for side, places in zip(sides, positions, strict=True):
        facts, fields = draft.facts(side.kind), [f for f in side.fields() if f not in taken]
        for name in (name for name in ATTRIBUTES if FIELDS[name].kind == side.kind):
            own, shared = given[name] or name, given[name] or f"{name}s"
            if (values := rest.pop(shared, None)) is not None:
                has_order = side.kind == "set" or document.get("elements") is not None
                facts = _with_shared(facts, name, values, shared, has_order)
            if own in fields:
                fields.remove(own)
                facts = _with_own(facts, name, side, places, own)
        unused += fields
        spares = _spares(side, fields, rest, len(facts.labels))
        draft = draft.with_facts(side.kind, facts).noting(Notes(spares=[*spares]))
    applied = {f"{name}_column": key for name, key in given.items()} | {"ignore_column": ignored}
    warning = Notice("unused_fields", f"These fields were not used: {listed([*rest, *unused])}.")
    # Here a cost or a value that is left out is 1 by design.
    draft = with_extension(draft.filled("cost", 1), extension)
    draft = draft if options.blank_value is not None or given["value"] else draft.filled("value", 1)
    return draft.noting(Notes(applied, (), [warning] * bool(rest or unused)))


def field_names(document: Any) -> set[Any]:
    if not isinstance(document, dict):
        return set()
    return {*document, *(field for side in _sides(document) for field in side.fields())}


def _sides(document: dict[Any, Any]) -> tuple[_Side, _Side]:
    sets, elements = document.get("sets", []), document.get("elements")
    if not isinstance(sets, list | dict):
        raise PathError(("sets",), f"must be a list or an object, not {_kind(sets)}.")
    if not isinstance(elements, list | None):
        raise PathError(("elements",), f"must be a list, not {_kind(elements)}.")
    keys, entries = (
        (list(sets), list(sets.values())) if isinstance(sets, dict) else (range(len(sets)), sets)
    )
    return _Side("set", keys, entries), _Side("element", range(len(elements or ())), elements or [])


def _refuse_slips(document: dict[Any, Any], sides: Sequence[_Side], meant: Collection[Any]) -> None:
    holders: list[tuple[str, Any, Path]] = [("document", document, ())]
    for side in sides:
        firsts = {side.having(field)[0] for field in side.fields()[:_FIELDS_EXAMINED]}
        holders += [(side.kind, side.entries[at], side.path(at, "")[:-1]) for at in sorted(firsts)]
    for kind, fields, path in holders:
        missing = [field for field in _EXPECTED[kind] if field not in fields]
        known = (*_EXPECTED[kind], *meant, "demands", "values", "groups", "group")
        for field in [field for field in fields if field not in known][:_FIELDS_EXAMINED]:
            word = str(field)[:100].strip().lower()
            for near in difflib.get_close_matches(_SYNONYMS.get(word, word), missing, 1, 0.75):
                raise PathError((*path, field), f"is not a known field. Did you mean {near!r}?")


def _pairs(
    document: dict[Any, Any], sets: _Side, elements: _Side, options: ReadOptions, limits: Limits
) -> tuple[Pairs, Any, Notes]:
    """Also where each entry of either side stands among its labels."""
    if "sets" not in document:
        raise PathError((), 'has no "sets".')
    limits.check_size(sets=len(sets.keys))
    labels, key, questions = sets.keys, options.set_column or "id", []
    if not isinstance(labels, range) or sets.having(key):
        labels = [
            e.get(key, at) if isinstance(e, dict) else at for at, e in zip(*sets[1:], strict=True)
        ]
        check_distinct(labels, lambda at: sets.path(at, key))
    elif sets.having("name"):
        named = answer("It names the sets", set_column="name")
        questions.append(question("The sets have a 'name', but no 'id'.", named, left_out("name")))
    lists, names = _required(sets, "covers"), _required(elements, "id")
    for at, members in enumerate(lists):
        if not isinstance(members, list):
            raise PathError(
                sets.path(at, "covers"), f"must be a list of elements, not {_kind(members)}."
            )
    limits.check_size(nonzeros=sum(map(len, lists)))
    pairs = pairs_in(lists, labels, lambda at: sets.path(at, "covers"))
    # Names against lists of names is also how a graph is written.
    if isinstance(document["sets"], dict) and not all(str(name).isdecimal() for name in labels[:9]):
        questions += same_names(pairs, options, False)
    pairs = completed(pairs, options)
    pairs = pairs if document.get("elements") is None else with_elements(pairs, names)
    notes = Notes(options.model_dump(include={"set_column", "symmetric", "self_cover"}), questions)
    return pairs, (np.arange(len(labels)), positions_of(names, pairs.element_labels)), notes


def _required(side: _Side, field: str) -> list[Any]:
    for at, entry in enumerate(side.entries):
        if isinstance(entry, dict) and field not in entry:
            raise PathError(side.path(at, field)[:-1], f'has no "{field}".')
    return [entry[field] if isinstance(entry, dict) else entry for entry in side.entries]


def _with_shared(facts: Facts, name: str, values: Any, key: str, has_order: bool) -> Facts:
    """Users' files hold fields of these names with meanings of their own, which do not fit."""
    try:
        if not isinstance(values, list | dict):
            raise PathError((key,), f"must be a list or an object, not {_kind(values)}.")
        return with_field(facts, name, values, key, has_order)
    except PathError as error:
        if name == "cost" or key != f"{name}s":
            raise
        detail = f"The field {key!r} cannot be read as the {key}: {error}"
        asked = question(detail, left_out(key), when="values" if name == "value" else "always")
        # Without groups, a job that limits them is refused.
        notes = Notes({}, [asked] * (name != "group"), [Notice("unused_fields", detail)])
        return facts._replace(notes=merged(facts.notes, notes))


def _with_own(facts: Facts, name: str, side: _Side, places: Any, key: str) -> Facts:
    holders = side.having(key)
    values = [side.entries[at][key] for at in holders]
    try:
        own = entries_of(name, values, lambda rank: side.path(holders[rank], key))
    except PathError as error:
        if key != "group":
            raise
        warning = Notice("unused_fields", f"The field 'group' was not used: {error}")
        return facts._replace(notes=merged(facts.notes, Notes(warnings=[warning])))
    entries = facts.entries.get(name, np.full(len(facts.labels), np.nan, own.dtype)).copy()
    for rank in np.flatnonzero(~is_blank(own)).tolist():
        earlier = entries[place := places[holders[rank]]]
        if earlier == earlier != own[rank]:
            fault = f"differs from an earlier one for {quoted(facts.labels[place])}"
            raise PathError(
                side.path(holders[rank], key), f"{fault}: a {side.kind} has one {name}."
            )
        entries[place] = own[rank]
    if name == "cost" and key != name and is_blank(entries).any():
        raise PathError(side.path(int(is_blank(entries).argmax()), key)[:-1], f"has no {key!r}.")
    return facts._replace(entries={**facts.entries, name: entries})


def _spares(side: _Side, fields: list[Any], rest: dict[Any, Any], count: int) -> Iterator[Spare]:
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
        yield from spare(
            str(key), str(key), (side.kind,), np.array([*map(as_number, texts)][:count])
        )


def _kind(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return "null" if value is None else quoted(value)
