"""Cells as the names of sets and elements, and what the cells beside them say of each."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.formats.fields import (
    AXES,
    FIELDS,
    Entries,
    Kind,
    fields_of,
    is_blank,
    one_each,
)
from mincover_solver.formats.pairs import folded
from mincover_solver.formats.problems import as_written
from mincover_solver.formats.tables.grid import EXACT, FORMULA_ERROR, Column, clean, formula_fault
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import Question, question


class Named(NamedTuple):
    cells: Column
    positions: IndexArray  # per cell: its label's position
    labels: list[str]  # in order of first appearance

    @property
    def first_repeat(self) -> int | None:
        """The first cell whose name an earlier cell has."""
        if len(self.labels) == len(self.positions):
            return None
        first = self.positions[: len(self.labels) + 1]
        return int((first != np.arange(len(first))).argmax())

    def place_of(self, name: str) -> str:
        return self.cells.place(int((self.positions == self.labels.index(name)).argmax()))


def name_cells(table: Table, kind: str, cells: Column) -> Named:
    """Raises InputError for a blank cell, or one that cannot be a name."""
    column = cells.compacted()
    texts, positions = pc.utf8_rtrim(column.texts, EXACT), column.codes
    if not pc.all(pc.string_is_ascii(texts)).as_py():
        texts = pa.array(list(map(clean, texts.to_pylist())), pa.string())
    if (is_wrong := column.with_texts(texts).matches(f"^$|{FORMULA_ERROR}")).any():
        text = cells.text(first := int(is_wrong.argmax()))
        fault = f"{text}, {formula_fault(text)}" if text else "blank."
        raise InputError(f"{cells.place(first)}: the {kind} is {fault}")
    keys = pa.array(folded(texts.to_pylist()), pa.string()) if table.options.ignore_case else texts
    # Texts that Arrow found distinct may be one after trimming.
    if not (column.are_distinct and keys.equals(column.texts)):
        codes = indices(keys.dictionary_encode().indices.to_numpy())
        positions, texts = codes[positions], texts.take(np.unique(codes, return_index=True)[1])
    if kind != "group":
        table.grid.limits.check_size(**{f"{kind}s": len(texts)})
    return Named(cells, positions, texts.to_pylist())


def name_joined_cells(table: Table, kind: str, columns: Sequence[Column]) -> Named:
    """Each row's name is its cells, joined with colons."""
    _, positions, labels = name_cells(table, kind, columns[0])
    for column in columns[1:]:
        tails = name_cells(table, kind, column)
        base = len(tails.labels)
        pairs = pa.array(positions.astype(np.int64) * base + tails.positions).dictionary_encode()
        table.grid.limits.check_size(**{f"{kind}s": len(pairs.dictionary)})
        keys = pairs.dictionary.to_pylist()
        labels = [f"{labels[key // base]}:{tails.labels[key % base]}" for key in keys]
        positions = indices(pairs.indices.to_numpy())
        if len(set(labels)) < len(labels):
            fault = "get one name when their columns are joined with a colon"
            raise InputError(f"Two different {kind}s {fault}.")
    return Named(columns[-1], positions, labels)


def stray_quotes(table: Table, *sides: Named) -> Iterator[Question]:
    """A quote that was not meant makes one name of the rows up to the next one."""
    for side in sides if table.grid.separator else ():
        if (is_broken := side.cells.matches("[\r\n]")).any():
            text = side.cells.text(first := int(is_broken.argmax()))
            if table.separator in text:
                place = side.cells.place(first)
                detail = f"{place}: {quoted(text)} spans several lines, perhaps by a stray quote."
                yield question(detail, as_written("It is one name", place.lower()))


def entries_of(
    table: Table,
    sides: Mapping[Kind, Named],
    cells: Mapping[str, Column],
    numbers: Mapping[str, Any],
) -> dict[str, Entries]:
    """One entry for each name. A field's cells, and its numbers, are in step with its side's."""
    entries = {}
    for kind, named in sides.items():
        for field in (name for name in cells if name in (*fields_of(kind), *AXES)):
            stated = numbers[field] if field in numbers else _groups(table, cells[field])
            entries[field] = _one_each(named, stated, cells[field], field)
    # The main table's costs are whole, though a side table may change some.
    if table.name == "main" and "cost" in entries and is_blank(entries["cost"]).any():
        _, positions, labels = sides["set"]
        row = int(is_blank(entries["cost"])[positions].argmax())
        name = quoted(labels[positions[row]])
        raise InputError(f"{cells['cost'].place(row)}: set {name} has no cost.")
    return entries


def _groups(table: Table, cells: Column) -> Entries:
    is_grouped, groups = cells.is_filled(), np.full(len(cells), np.nan, object)
    _, positions, labels = name_cells(table, "group", cells.keep(is_grouped))
    groups[is_grouped] = np.array(labels, object)[positions]
    return groups


def _one_each(named: Named, stated: Entries, cells: Column, field: str) -> Entries:
    """It may stand in any of a name's rows, and must be the same wherever it does."""
    found, differs = one_each(stated, named.positions, len(named.labels))
    if not differs.any():
        return found
    row, kind = int(differs.argmax()), FIELDS[field].kind or "point"
    owner = named.positions[row]
    earlier = int(((named.positions == owner) & ~is_blank(stated)).argmax())
    now, before = map(quoted if field == "group" else "{:.15g}".format, stated[[row, earlier]])
    has = "costs" if field == "cost" else f"has the {field}"
    detail = (
        f"{cells.place(row)}: {kind} {quoted(named.labels[owner])} {has} {now}, but {before} on "
        f"{cells.place(earlier).lower()}. Each {kind} has one {field}."
    )
    if field == "cost":
        detail += " If the column holds distances, give it as distance_column, with a radius."
    raise InputError(detail)
