"""Cells that each hold several names."""

import json
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.formats.doubts.listed_names import DOUBTFUL_MARKS, LIST_MARKS, SPACES
from mincover_solver.formats.draft import Notes
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.problems import listed
from mincover_solver.formats.tables.grid import BLANKS, EXACT, Column
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import answer, asking, question

# As pandas and numpy save a list, a set, a tuple or an array.
_BRACKETED = r"(?s)^(\[.*\]|\{.*\}|\(.*\)|set\(\)|)$"
# But not "(1, 2); (2, 3)", whose first bracket closes early.
_CLOSED_EARLY = r"""(?s)^(\[[^\['"]*\]|\{[^{'"]*\}|\([^('"]*\))."""
_QUOTED_NAME = r"""(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|(\.\.\.))[\s,]*"""
_ELISION = r"^(\.\.\.|\x{2026})$|^[\[{][^\]}]*(\.\.\.|\x{2026})$"
_AS_JSON = {"\\'": "'", '"': '\\"', "\\x": "\\u00"}
# No name holds this.
_BETWEEN = "\0,"


def split_lists(
    column: Column, options: ReadOptions, limits: Limits
) -> tuple[Column, IndexArray, Notes]:
    """Every listed name, and the cell that each is from."""
    items, owners, separator = _listed(column, options.list_separator, options.missing)
    notes = Notes({"list_separator": separator, "expand_ranges": options.expand_ranges})
    if options.expand_ranges is False or not (ranges := _ranges(items)):
        return items, owners, notes
    if options.expand_ranges:
        return *_expanded(items, owners, ranges, limits), notes
    at = int((items.codes == next(iter(ranges))).argmax())
    detail = f"{items.place(at)}: {quoted(items.text(at))} could be one name, or a range."
    whole = answer("It stands for each number in it", expand_ranges=True)
    asked = question(detail, whole, answer("It is one name", expand_ranges=False))
    return items, owners, notes._replace(questions=[asked])


def _listed(
    column: Column, separator: str | None, missing: list[str] | None
) -> tuple[Column, IndexArray, str]:
    """Also gives the separator, which it finds if need be."""
    refuse_elisions(column)
    inner = column
    is_bracketed = bool((column.matches(_BRACKETED) & ~column.matches(_CLOSED_EARLY)).all())
    if is_bracketed:
        inner = column.replaced(r"^set\(\)$|^[\[{(]|[\]})]$", "")
    are_quoted = is_bracketed and inner.matches(rf"(?s)^\s*({_QUOTED_NAME})*$").all()
    if are_quoted:
        ended = inner.replaced(f"(?s){_QUOTED_NAME}", rf"\1\2\3{_BETWEEN}")
        lists, separator = pc.split_pattern(ended.texts, _BETWEEN), separator or ","
    elif (separator := separator or _find_separator(inner, column, is_bracketed)) == " ":
        lists = pc.utf8_split_whitespace(inner.texts)
    else:
        lists = pc.split_pattern(inner.texts, separator)
    items, owners = _flattened(lists, column)
    is_listed = items.is_filled()
    if are_quoted and items.matches(r"\\").any():
        items = items.with_texts(pa.array(map(_unescaped, items.texts.to_pylist())))
    elif not are_quoted:
        _check_whole(items, separator, "\"'" if is_bracketed else '"')
        if is_bracketed:
            bare = items.replaced("""(?s)^(?:'(.*)'|"(.*)")$""", r"\1\2")
            items = bare.with_texts(pc.utf8_trim(bare.texts, BLANKS))
    refuse_elisions(items)
    _check_not_converted(items, separator)
    if missing:
        is_listed &= items.without(missing).is_filled()
    return items.keep(is_listed), owners[is_listed], separator


def _flattened(lists: Any, column: Column) -> tuple[Column, IndexArray]:
    """From a list for each of the column's texts: every item, and the cell that each is from."""
    lists = lists.take(column.codes)
    owners = indices(pc.list_parent_indices(lists).to_numpy())
    return Column.of([lists.flatten()], lambda at: column.place(int(owners[at]))), owners


def refuse_elisions(names: Column) -> None:
    """numpy and pandas print a long list with dots in place of most of it."""
    if (is_elided := names.matches(_ELISION)).any():
        raise InputError(
            f"{names.place(int(is_elided.argmax()))}: the list holds '...', so part of it was left "
            "out when it was saved. Save it whole, for instance by turning an array into a list."
        )


def _unescaped(text: str) -> str:
    """As JSON and Python write quotes, and letters such as ü, within a name."""
    as_json = re.sub(r'\\.|"', lambda found: _AS_JSON.get(found[0], found[0]), text)
    try:
        return str(json.loads(f'"{as_json}"', strict=False).replace(EXACT, "").encode().decode())
    except ValueError:
        return text


def _ranges(items: Column) -> dict[int, range]:
    """By the code of its text, each range, as coverage tools write lines: `1-3, 7`."""
    is_range = items.matches(r"^(0|[1-9]\d{0,17}) ?([-~\x{2013}]|\.\.) ?[1-9]\d{0,17}$")
    if not is_range.any() or not (is_range.all() or items.matches(r"^\d+$").any()):
        return {}
    codes = np.unique(items.codes[is_range]).tolist()
    texts = items.texts.take(codes).to_pylist()
    ends = [map(int, re.findall(r"\d+", text)) for text in texts]
    ranges = {code: range(low, high + 1) for code, (low, high) in zip(codes, ends, strict=True)}
    return ranges if all(ranges.values()) else {}


def _expanded(
    items: Column, owners: IndexArray, ranges: dict[int, range], limits: Limits
) -> tuple[Column, IndexArray]:
    lists = [ranges.get(code, [text]) for code, text in enumerate(items.texts.to_pylist())]
    limits.check_size(elements=max(map(len, lists)))
    limits.check_size(nonzeros=int(np.array(list(map(len, lists)))[items.codes].sum()))
    names, origins = _flattened(pa.array([list(map(str, each)) for each in lists]), items)
    return names, owners[origins]


def _find_separator(inner: Column, column: Column, is_bracketed: bool) -> str:
    """`inner` is the column without its brackets."""
    numbers = r"^[-+.\deE\s]*$" if is_bracketed else rf"^([\d\s{SPACES}]|\.\.\.)*$"
    if inner.matches(f"[{SPACES}]").any() and inner.matches(numbers).all():
        return " "
    found = [mark for mark in LIST_MARKS if inner.matches(f"[{mark}]").any()]
    if is_bracketed and inner.matches(r"\n[ \t]|,\r?\n").any():
        found.remove("\n")  # A long list was wrapped as it was printed.
    if len(found) > 1:
        answers = (answer(f"Only {quoted(m)} separates names", list_separator=m) for m in found)
        raise asking([question(f"The lists hold {listed(found)}.", *answers)])
    if found:
        return found[0]
    for mark in DOUBTFUL_MARKS:
        pattern = r"\S\s+\S" if mark == " " else rf"\S\s*[{mark}]\s*\S"
        if (has_mark := inner.matches(pattern)).any():
            at = int(has_mark.argmax())
            detail = f"{column.place(at)}: {quoted(column.text(at))} could be one name or several."
            several = answer("It is several names", list_separator=mark.strip() or " ")
            raise asking([question(detail, several, answer("It is one name", list_separator=","))])
    return ","


def _check_whole(items: Column, separator: str, quotes: str) -> None:
    """A separator within brackets or quotes, as in `test[a,b]`, would make two names of one."""
    if not items.matches(rf"[(\[{{{quotes}]").any():
        return
    halves = [(items.matches(f"^{q}[^{q}]*$"), items.matches(f"^[^{q}]*{q}$")) for q in quotes]
    for pair in ("()", "[]", "{}"):
        opened, closed = (pc.count_substring(items.texts, bracket) for bracket in pair)
        excess = pc.subtract(opened, closed).to_numpy()[items.codes]
        halves.append((excess > 0, excess < 0))
    for is_head, is_tail in halves:
        if is_head.any() and is_tail.any():
            first = int(is_head.argmax())
            raise InputError(
                f"{items.place(first)}: the separator {quoted(separator)} cuts a name in brackets "
                f"or quotes at {quoted(items.text(first))}. Give the table as pairs, or put "
                "another list_separator between the names."
            )


def _check_not_converted(items: Column, separator: str) -> None:
    """With decimal commas, a spreadsheet turns the list `1,2` into a number as it is typed."""
    is_fraction = items.per_cell(pc.ends_with(items.texts, EXACT))
    if separator != "," or not is_fraction.any():
        return
    is_whole = items.matches(r"^\d+$")
    if is_whole.any() and (is_whole | is_fraction | ~items.is_filled()).all():
        first = int(is_fraction.argmax())
        raise InputError(
            f"{items.place(first)}: the number {items.text(first)} may be a list that the "
            "spreadsheet took for a decimal. Format the column as text, and type it again."
        )
