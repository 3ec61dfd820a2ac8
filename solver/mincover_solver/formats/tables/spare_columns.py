"""Columns that play no part, but may be meant to: flags, distances, and amounts."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.formats.doubts.amounts import counts_up, spare
from mincover_solver.formats.doubts.names import NO_NUMBER
from mincover_solver.formats.draft import Notes, Spare, merged
from mincover_solver.formats.fields import MEANINGS, Kind, one_each
from mincover_solver.formats.headings import (
    heads_amounts,
    heads_names,
    heads_targets,
    stem,
    subject_of,
)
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

_MOST_STATES = 8
Owners = Mapping[Kind, Integers]  # per cell: which set, which element or both it is about


class _SpareColumn(NamedTuple):
    heading: str
    reference: str
    subject: str | None
    cells: Column
    numbers: Float64Array

    @property
    def names_things(self) -> bool:
        is_thing = heads_names(self.heading) and stem(self.heading) not in (
            "demand",
            "area",
            "target",
        )
        return (
            not self.subject
            and not heads_amounts(self.heading)
            and (is_thing or counts_up(self.numbers))
        )

    def amounts(self, owners: Owners) -> list[Spare]:
        each = {kind: _one_each(self.numbers, owners[kind]) for kind in owners}
        found = {kind: numbers for kind, numbers in each.items() if numbers is not None}
        if not found or self.names_things:
            return []
        return spare(self.heading, self.reference, tuple(found), [*found.values()][-1])


def spare_amounts(table: Table, parts: Parts, rows: IndexArray, owners: Owners) -> Notes:
    columns = _spare_columns(table, parts, rows)
    return Notes(spares=[each for column in columns for each in column.amounts(owners)])


def spare_beside_pairs(
    table: Table, layout: Layout, parts: Parts, pairs: Pairs, rows: IndexArray
) -> Notes:
    """`rows` has each pair's row."""
    found = []
    both: dict[Kind, Integers] = {"set": pairs.sets, "element": pairs.elements}
    owner: Kind = "element" if layout.shape == "lists_by_element" else "set"
    for column in _spare_columns(table, parts, rows):
        heading, reference, subject, cells, numbers = column
        sizes, is_number = np.bincount(both[owner])[both[owner]], numbers > 0
        counts_pairs = is_number.any() and np.array_equal(numbers[is_number], sizes[is_number])
        if counts_pairs and not subject and not heads_amounts(heading):
            continue
        answers = [] if layout.listed is not None else [*_conditions(table, layout, column, pairs)]
        doubts = ["which rows cover"] if answers else []
        if as_amount := [*_as_amount(layout, column, pairs)]:
            doubts.append("how much a set gives")
        if doubts:
            name = quoted(heading) if heading else f"Column {reference}"
            detail = f"{name} may say {', or '.join(doubts)}."
            found.append(
                Notes(questions=[question(detail, *answers, *as_amount, left_out(reference))])
            )
        elif layout.listed is None or subject == "demand":
            found.append(Notes(spares=column.amounts(both)))
        elif subject in ("money", "people") and cells.matches(r"\d(\s*[;|]|,\s)\s*\d").any():
            # One number in a row is about its owner, but a list of them is about what is listed.
            listed = tuple(kind for kind in both if kind != owner)
            found.append(Notes(spares=[Spare(heading, reference, listed, numbers[:0])]))
        else:
            found.append(Notes(spares=column.amounts({owner: both[owner]})))
    if layout.listed is None and len(rows) <= len(pairs.set_labels):
        found.append(_further_elements(table, layout, parts, pairs))
    return merged(*found)


def _spare_columns(table: Table, parts: Parts, rows: IndexArray) -> Iterator[_SpareColumn]:
    """Less those that their headings or their first rows show to be labels, or free text."""
    for at in table.unused(parts) if len(rows) else ():
        heading, texts = table.header.names[at], {row[at] for row in table.sample}
        subject = subject_of(heading)
        numeric = sum(any(map(str.isdigit, text[:5])) for text in texts)
        is_index = not heading and table.header.row and at < min(parts)
        is_text = len(texts) > max(_MOST_STATES, 2 * numeric)
        if not (is_index or is_text or subject in ("label", "remark")):
            cells = table.grid.cells_in(at, table.header.row + rows).without(table.missing)
            numbers = rough_numbers(cells, is_amount=subject not in (None, "flag"))
            if heads_targets(heading) and (is_percent := cells.matches("%$")).any():
                numbers = np.where(is_percent, rough_numbers(cells, is_amount=True) / 100, numbers)
            yield _SpareColumn(heading, table.header.reference(at), subject, cells, numbers)


def _conditions(
    table: Table, layout: Layout, column: _SpareColumn, pairs: Pairs
) -> Iterator[Answer]:
    """A column with one value for each set, or for each element, is a mere fact about those."""
    _, reference, subject, cells, numbers = column
    states = sorted(set(map(clean, cells.texts[: 2 * _MOST_STATES].to_pylist())))
    blanks = [text for text in states if text.casefold() in NO_NUMBER and mark_of(text) is None]
    are_marks = all(mark_of(text) is not None or text in blanks for text in states)
    are_numbers = not are_marks and 2 * (numbers == numbers).sum() >= cells.is_filled().sum()
    values = numbers if are_numbers else cells.codes.astype(np.float64)
    of_sets, of_elements = (_one_each(values, owners) is not None for owners in pairs[:2])
    sets, elements, count = len(pairs.set_labels), len(pairs.element_labels), len(pairs.sets)
    if are_numbers and "distance" not in layout.others and subject != "flag":
        is_so_headed = subject == "distance" and (not of_sets or count <= sets)
        if is_so_headed or not (of_sets or of_elements or column.names_things):
            shape = {"shape": "distances"} if table.options.shape else {}
            yield answer("It is the distance", "radius", distance_column=reference, **shape)
    if "covered" in layout.others or (are_numbers and subject != "flag") or len(states) < 2:
        return
    has_no_choice = are_marks and count in (elements, sets * elements)
    if subject != "flag" and (of_sets or (of_elements and not has_no_choice)):
        return
    words = [text for text in states if text and text not in blanks]
    if are_marks:
        missing = {"missing": blanks} if blanks else {}
        yield answer("It says whether a row covers", covered_column=reference, **missing)
    elif are_numbers:
        counts = sorted(set(cells.keep(numbers > 0).compacted().cleaned_texts()))
        yield answer("A row covers unless it has 0", covered_column=reference, covered_mark=counts)
    elif len(states) <= _MOST_STATES and (subject or len(words) < cells.is_filled().sum()):
        for word in words:
            label = f"Only the rows with {quoted(word)} cover"
            yield answer(label, covered_column=reference, covered_mark=[word])


def _as_amount(layout: Layout, column: _SpareColumn, pairs: Pairs) -> Iterator[Answer]:
    """By its heading, or because it is a fact about neither the set nor the element alone."""
    heading, reference, subject, cells, numbers = column
    is_numeric = 2 * (numbers >= 0).sum() >= max(cells.is_filled().sum(), 1)
    if "amount" in layout.others:
        return
    as_amount = answer("It is the amount that the set gives the element", amount_column=reference)
    if layout.listed is not None:  # One number in a row is about its owner.
        is_listed = heads_amounts(heading) and cells.matches(r"\d\s*[;|, ]\s*\d").any()
        yield from [as_amount] if is_listed else []
        return
    if not is_numeric or (numbers[numbers >= 0] == 1).all():
        return
    of_sets, of_elements = (_one_each(numbers, owners) is not None for owners in pairs[:2])
    is_other = subject in ("distance", "flag") or column.names_things or "distance" in layout.others
    are_marks = np.isin(numbers[numbers >= 0], (0, 1)).all()
    if heads_amounts(heading) or not (of_sets or of_elements or is_other or are_marks):
        yield as_amount
        if of_sets and "cost" not in layout.others:
            yield answer(MEANINGS["cost"], cost_column=reference)
        if of_elements and "value" not in layout.others:
            yield answer(MEANINGS["value"], value_column=reference)


def _further_elements(table: Table, layout: Layout, parts: Parts, pairs: Pairs) -> Notes:
    """In a sheet, a list often has a cell for each name."""
    known = set(pairs.element_labels)
    unused = table.unused(parts)
    later = {at: table.header.reference(at) for at in unused if at > layout.elements[-1]}
    for at, name in ((at, row[at]) for row in table.sample for at in later):
        if name in known and not looks_like_number(name):
            detail = (
                f"Column {quoted(later[at])} holds elements too, such as {quoted(name)}. "
                "If each row is a list, only its first element may have a heading."
            )
            return Notes(questions=[question(detail, left_out(*later.values()))])
    return Notes()


def _one_each(numbers: Float64Array, owners: Integers) -> Float64Array | None:
    """Each owner's number, unless one has several."""
    found, differs = one_each(numbers, owners, int(owners.max()) + 1)
    return None if differs.any() else found
