"""Cells that each hold several elements."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from mincover_solver.arrays import IndexArray, indices, where
from mincover_solver.errors import InputError, quoted
from mincover_solver.formats.problems import listed, option_needed
from mincover_solver.formats.tables.grid import BLANKS, Column

_SEPARATORS = (",", ";", "|", "\n", "\t")
# As pandas saves a list, a set or a tuple.
_BRACKETED = r"(?s)^(\[.*\]|\{.*\}|\(.*\)|set\(\)|)$"


def split_lists(column: Column, separator: str | None) -> tuple[Column, IndexArray, str]:
    """Every listed element, the cell that each is from, and the separator."""
    cells = column.texts.take(column.codes)
    is_bracketed = bool(column.matches(_BRACKETED).all())
    if is_bracketed:
        cells = pc.replace_substring_regex(cells, r"^set\(\)$|^[\[{(]|[\]})]$", "")
    separator = separator or _find_separator(cells, column)
    lists = (
        pc.utf8_split_whitespace(cells) if separator == " " else pc.split_pattern(cells, separator)
    )
    owners = indices(pc.list_parent_indices(lists).to_numpy())
    items = Column.of([lists.flatten()], lambda at: column.place(int(owners[at])))
    filled = where(items.is_filled())
    if is_bracketed:
        items = _unquoted(items)
    return items.take(filled), owners[filled], separator


def first_list(column: Column) -> int | None:
    """The first cell that could be a list."""
    is_list = column.matches(f"[ {''.join(_SEPARATORS)}]")
    return int(is_list.argmax()) if is_list.any() else None


def _find_separator(cells: Any, column: Column) -> str:
    found = [mark for mark in _SEPARATORS if pc.any(pc.match_substring(cells, mark)).as_py()]
    if len(found) > 1:
        detail = f"The lists of elements hold {listed(found)}. Give list_separator."
        raise option_needed(detail, "list_separator", choices=found)
    spaced = pc.match_substring_regex(cells, r"\S\s+\S").to_numpy(zero_copy_only=False)
    if found or not spaced.any():
        return found[0] if found else ","
    if pc.all(pc.match_substring_regex(cells, r"^[\d\s]*$")).as_py():
        return " "
    first = int(np.argmax(spaced))
    detail = (
        f"{column.place(first)}: {quoted(column.text(first))} could be one element or several. "
        "Give list_separator: space for several, or comma for one."
    )
    raise option_needed(detail, "list_separator", choices=[" ", ","])


def _unquoted(items: Column) -> Column:
    is_torn = items.matches("""^['"]|['"]$""") & ~items.matches("""(?s)^('.*'|".*")$""")
    if is_torn.any():
        first = int(is_torn.argmax())
        fault = f"the separator cuts a quoted name at {quoted(items.text(first))}"
        raise InputError(f"{items.place(first)}: {fault}. Give the table as pairs.")
    texts = pc.replace_substring_regex(items.texts, """^['"]|['"]$""", "")
    return Column(items.codes, pc.utf8_trim(texts, BLANKS), items.place)
