"""Columns that play no part, but may be meant to: flags, distances, and amounts."""

from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow.compute as pc

from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.formats.doubts.amounts import counts_up, spare
from mincover_solver.formats.draft import Notes, Spare, merged
from mincover_solver.formats.fields import Kind
from mincover_solver.formats.headings import heads_names, stem, subject_of
from mincover_solver.formats.pairs import Pairs
from mincover_solver.formats.problems import left_out
from mincover_solver.formats.tables.grid import Column, clean
from mincover_solver.formats.tables.layout import Layout
from mincover_solver.formats.tables.marks import mark_of
from mincover_solver.formats.tables.numbers import looks_like_number, rough_numbers
from mincover_solver.formats.tables.table import Parts, Table
from mincover_solver.model.errors import quoted
from mincover_solver.model.membership import Integers
from mincover_solver.model.questions import Answer, answer, question

_MOST_MARKS = 8


def spare_amounts(
    table: Table, parts: Parts, rows: IndexArray, owners: Mapping[Kind, Integers]
) -> Notes:
    """`owners` says which set, which element or both each of these rows is about."""
    columns = _spare_columns(table, parts, rows)
    return Notes(
        spares=[
            s for at, cells in columns for s in _amounts(table, at, rough_numbers(cells), owners)
        ]
    )


def spare_beside_pairs(
    table: Table, layout: Layout, parts: Parts, pairs: Pairs, rows: IndexArray
) -> Notes:
    """`rows` has each pair's row."""
    found = [Notes()]
    for at, cells in _spare_columns(table, parts, rows):
        heading, reference = table.header.names[at], table.header.reference(at)
        subject, numbers = subject_of(heading), rough_numbers(cells)
        owners: dict[Kind, Integers] = {"set": pairs.sets, "element": pairs.elements}
        if layout.listed is not None:
            # One number in a row is about its owner, and a list of them is about what is listed.
            kind: Kind = "element" if layout.shape == "lists" else "set"
            if subject in ("money", "people") and cells.matches(r"\d(\s*[;|]|,\s)\s*\d").any():
                found.append(Notes(spares=[Spare(heading, reference, (kind,), numbers[:0])]))
                continue
            listers = owners["set" if kind == "element" else "element"]
            if np.array_equal(numbers[numbers > 0], np.bincount(listers)[listers][numbers > 0]):
                continue  # It counts what is listed.
            owners = {each: owners[each] for each in owners if each != kind or subject == "demand"}
        elif answers := list(_conditions(table, layout, at, cells, numbers, pairs)):
            name = quoted(heading) if heading else f"Column {reference}"
            detail = f"{name} changes from row to row, so it may say which rows cover."
            found.append(Notes(questions=[question(detail, *answers, left_out(reference))]))
            continue
        found.append(Notes(spares=_amounts(table, at, numbers, owners)))
    if layout.listed is None and len(rows) <= len(pairs.set_labels):
        found.append(_further_elements(table, layout, parts, pairs))
    return merged(*found)


def _spare_columns(table: Table, parts: Parts, rows: IndexArray) -> Iterator[tuple[int, Column]]:
    """Less those that their first rows show to be an index, or free text."""
    for at in table.unused(parts) if len(rows) else ():
        heading, texts = table.header.names[at], {row[at] for row in table.sample}
        is_index = subject_of(heading) == "label" or (
            not heading and table.header.row and at < min(parts)
        )
        is_text = len(texts) > _MOST_MARKS and 2 * sum(
            any(map(str.isdigit, t[:5])) for t in texts
        ) < len(texts)
        if not is_index and not is_text:
            yield (
                at,
                table.grid.cells_in(at, table.header.row + rows).without(table.options.missing),
            )


def _amounts(
    table: Table, at: int, numbers: Float64Array, owners: Mapping[Kind, Integers]
) -> list[Spare]:
    heading = table.header.names[at]
    each = {
        kind: found for kind in owners if (found := _one_each(numbers, owners[kind])) is not None
    }
    if not each or _names_rows(heading, numbers):
        return []
    return spare(heading, table.header.reference(at), tuple(each), [*each.values()][-1])


def _conditions(
    table: Table, layout: Layout, at: int, cells: Column, numbers: Float64Array, pairs: Pairs
) -> Iterator[Answer]:
    """A column with one value for each set, or for each element, is a mere fact about those."""
    heading, reference = table.header.names[at], table.header.reference(at)
    texts = sorted(set(map(clean, pc.unique(cells.texts)[: _MOST_MARKS + 1].to_pylist())))
    are_marks = len(texts) <= _MOST_MARKS and all(mark_of(text) is not None for text in texts)
    are_numbers = not are_marks and 2 * (~np.isnan(numbers)).sum() >= max(
        cells.is_filled().sum(), 1
    )
    values = numbers if are_numbers else cells.codes.astype(np.float64)
    of_sets, of_elements = (_one_each(values, owners) is not None for owners in pairs[:2])
    sets, elements, count = len(pairs.set_labels), len(pairs.element_labels), len(pairs.sets)
    if are_numbers:
        is_so_headed = subject_of(heading) == "distance" and (not of_sets or count <= sets)
        is_doubted = is_so_headed or not (of_sets or of_elements or _names_rows(heading, numbers))
        if is_doubted and "distance" not in layout.others:
            shape = {"shape": "distances"} if table.options.shape else {}
            yield answer("It is the distance", "radius", distance_column=reference, **shape)
    elif "covered" not in layout.others and not of_sets:
        if are_marks and (not of_elements or count in (elements, sets * elements)):
            yield answer("It says whether a row covers", covered_column=reference)
        elif len(texts) == 2 and not of_elements and "" not in texts:
            for text in texts:
                label = f"Only the rows with {quoted(text)} cover"
                yield answer(label, covered_column=reference, covered_mark=[text])


def _further_elements(table: Table, layout: Layout, parts: Parts, pairs: Pairs) -> Notes:
    """In a sheet, a list often has a cell for each name."""
    known, header = set(pairs.element_labels), table.header
    later = [at for at in table.unused(parts) if at > layout.elements[-1]]
    for at in later:
        if names := [
            row[at] for row in table.sample if row[at] in known and not looks_like_number(row[at])
        ]:
            detail = (
                f"Column {quoted(header.reference(at))} holds elements too, as {quoted(names[0])}."
                " If each row is a list, only its first element may have a heading."
            )
            return Notes(questions=[question(detail, left_out(*map(header.reference, later)))])
    return Notes()


def _one_each(numbers: Float64Array, owners: Integers) -> Float64Array | None:
    """Each owner's number, unless one has several."""
    found = np.full(int(owners.max()) + 1, np.nan)
    np.fmin.at(found, owners, numbers)
    return None if (numbers > found[owners]).any() else found


def _names_rows(heading: str, numbers: Float64Array) -> bool:
    is_thing = heads_names(heading) and stem(heading) not in ("demand", "area")
    return not subject_of(heading) and (is_thing or (len(numbers) > 1 and counts_up(numbers)))
