"""The marks, amounts or distances of a matrix, and the rows or columns that are unlike the rest."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array
from mincover_solver.formats.doubts.distances import within_matrix
from mincover_solver.formats.doubts.names import NO_NUMBER, totals
from mincover_solver.formats.doubts.odd_lines import edge_positions, odd_line_questions, other_data
from mincover_solver.formats.doubts.same_names import same_names
from mincover_solver.formats.draft import Notes, merged
from mincover_solver.formats.headings import heads_targets
from mincover_solver.formats.pairs import Pairs, amounts_in_matrix, pairs_in_matrix
from mincover_solver.formats.problems import as_written, ask_now, left_out
from mincover_solver.formats.tables.grid import Column, formula_fault
from mincover_solver.formats.tables.marks import NO, UNKNOWN, is_distance_cell, read_marks
from mincover_solver.formats.tables.numbers import looks_like_number, rough_numbers
from mincover_solver.formats.tables.records import row_sizes, short_rows
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import Label
from mincover_solver.model.questions import Question, answer, asking, question

_NUMBERS_MEAN = (
    answer("All the cells are distances", "radius"),
    answer("All the cells are amounts", cell_amounts=True),
)


class Body(NamedTuple):
    """The cells at which a set meets an element, set by set."""

    cells: Column
    set_labels: list[str]
    element_labels: list[str]
    is_row: BoolArray  # which of the table's rows it takes up
    has_sets_in_rows: bool

    def shaped(self, per_cell: Any) -> Any:
        return per_cell.reshape(len(self.set_labels), len(self.element_labels))


def read_body(
    table: Table, body: Body, others: Mapping[str, Column]
) -> tuple[Pairs, dict[str, Float64Array], Notes]:
    """The pairs that cover, and the numbers in the `others`, which share one decimal mark."""
    labels, options = (body.set_labels, body.element_labels), table.options
    ask_now(totals(*labels, in_matrix=True), options)
    if options.cell_amounts:
        if options.radius is not None:
            raise InputError("Give radius or cell_amounts, not both.", "invalid_option")
        is_none = body.cells.where(lambda text: text.casefold() in NO_NUMBER)
        cells = body.cells.or_blank(np.arange(len(is_none)), ~is_none, body.cells.place)
        numbers, notes = _with_numbers(table, body._replace(cells=cells), others, "amount")
        amounts, writes_no = body.shaped(numbers.pop("amount")), False
        table.grid.limits.check_size(nonzeros=int((amounts > 0).sum()))
        pairs = amounts_in_matrix(amounts, *labels)
        questions = [*_sums(body), *odd_line_questions(pairs, False, _heads_of_targets(body))]
        notes = merged(notes, Notes({"cell_amounts": True}))
    elif options.radius is None:
        marks = _marks(table, body)
        covers = body.shaped(marks > NO)
        numbers, notes = table.numbers(others)
        table.grid.limits.check_size(nonzeros=int(covers.sum()))
        pairs, odd = pairs_in_matrix(covers, *labels), _odd_mark_lines(body, covers)
        questions = [*same_names(pairs, options), *odd_line_questions(pairs, True, odd)]
        writes_no = (body.cells.is_filled() & (marks == NO)).any() and not options.missing
        notes = merged(notes, Notes({"covered_mark": options.covered_mark}))
    else:
        numbers, notes = _with_numbers(table, body, others, "distance")
        distances, writes_no = body.shaped(numbers.pop("distance")), False
        table.grid.limits.check_size(nonzeros=int((distances <= options.radius).sum()))
        pairs, questions = within_matrix(distances, *labels, options)
    questions += short_rows(table, _short_rows(table, body, writes_no))
    return pairs, numbers, merged(notes, Notes(questions=questions))


def _heads_of_targets(body: Body) -> tuple[list[Label], list[Label]]:
    """A line of targets looks like any set's, but for its name."""
    edges = [body.set_labels[at] for at in edge_positions(len(body.set_labels))]
    return [name for name in edges if heads_targets(name)], []


def _with_numbers(
    table: Table, body: Body, others: Mapping[str, Column], field: str
) -> tuple[dict[str, Float64Array], Notes]:
    try:
        return table.numbers({**others, field: body.cells})
    except InputError:
        is_odd = ~body.cells.where(is_distance_cell) | body.cells.matches(r"^-[\d.,]")
        _ask_of_odd_line(table, body, is_odd, f"{field}s")
        raise


def _marks(table: Table, body: Body) -> Any:
    marks = read_marks(body.cells, table.options)
    if (marks == UNKNOWN).any():
        ask_now(_sums(body), table.options)
    _ask_of_odd_line(table, body, marks < NO, "marks")
    if (is_unknown := marks == UNKNOWN).any():
        first = int(is_unknown.argmax())
        place, text = body.cells.place(first), body.cells.text(first)
        if cause := formula_fault(text):
            raise InputError(f"{place}: the cell is {quoted(text)}, {cause}")
        fault = f"{place}: {quoted(text)} is not 0, 1, x or blank."
        if looks_like_number(text):
            raise asking([question(fault, *_NUMBERS_MEAN)])
        advice = "If it means no, give it as missing. If it means yes, give it as covered_mark."
        raise InputError(f"{fault} {advice}")
    return marks


def _sums(body: Body) -> Iterator[Question]:
    """A line that adds up the others, whatever it is called."""
    counts = np.nan_to_num(body.shaped(rough_numbers(body.cells)))
    for labels, lines in ((body.set_labels, counts), (body.element_labels, counts.T)):
        for at in (0, -1):
            if len(labels) > 2 and lines[at].max() > 1 and (2 * lines[at] == lines.sum(0)).all():
                name = labels[at]
                kept = as_written("It only happens to", name)
                yield question(f"{quoted(name)} adds up the others.", left_out(name), kept)


def _ask_of_odd_line(table: Table, body: Body, is_odd: BoolArray, expected: str) -> None:
    """If the cells that cannot be read keep to a few lines, those hold other data."""
    if not is_odd.any():
        return
    spots, found = body.shaped(np.arange(len(is_odd))), []
    for kind, labels, lines in (
        ("element", body.element_labels, spots.T),
        ("set", body.set_labels, spots),
    ):
        shares = is_odd[lines].mean(axis=1)
        if 2 * np.count_nonzero(shares) <= len(labels):
            line = int(shares.argmax())
            found.append((shares[line], kind, labels[line], lines[line][is_odd[lines[line]]]))
    if not found:
        return
    share, kind, name, cells = max(found, key=lambda line: line[0])
    place, text = body.cells.place(int(cells[0])), body.cells.text(int(cells[0]))
    if formula_fault(text) or 2 * share < 1 or (len(cells) < 2 and not looks_like_number(text)):
        return
    answers = other_data(name, kind, expected == "amounts")
    if table.options.covered_mark:
        answers.append(as_written(f"It is one of the {kind}s", name))
    elif expected == "marks" and looks_like_number(text):
        answers += _NUMBERS_MEAN
    detail = f"{quoted(name)} holds {quoted(text)}, where the other {kind}s have {expected}."
    ask_now([question(f"{place}: {detail}", *answers)], table.options)


def _short_rows(table: Table, body: Body, writes_no: bool) -> BoolArray:
    """Where every other "no" is written out, blanks at a row's end are cells that are missing."""
    is_filled, is_short = body.shaped(body.cells.is_filled()), body.is_row.copy()
    is_filled = is_filled if body.has_sets_in_rows else is_filled.T
    ends_blank, sizes = ~is_filled[:, -1:].any(axis=1), row_sizes(table)[body.is_row]
    has_gaps = (is_filled[:, 1:] > is_filled[:, :-1]).any()
    is_amiss = writes_no and not has_gaps and 2 * ends_blank.sum() < len(ends_blank)
    is_triangle = len(sizes) > 2 and (np.diff(sizes) == 1).all()
    is_cut = sizes < (table.header.reach or table.header.width)
    is_short[body.is_row] = ends_blank & (is_amiss | is_cut) & (not is_triangle)
    return is_short


def _odd_mark_lines(body: Body, covers: BoolArray) -> tuple[list[Label], list[Label]]:
    """The lines that say yes in a word of their own, as `required` may beside crosses."""
    texts = [text.casefold() for text in body.cells.cleaned_texts()]
    words = np.unique([text.rstrip("0").rstrip(".,") for text in texts], return_inverse=True)[1]
    spelled = body.shaped(words.astype(np.int32)[body.cells.codes])
    counts = np.bincount(spelled[covers], minlength=1)

    def odd(labels: list[str], lines: Any, is_yes: BoolArray) -> Iterator[Label]:
        for at in edge_positions(len(labels)) if len(labels) > 2 else ():
            own = lines[at][is_yes[at]]
            if 1 < len(own) == counts[np.unique(own)].sum() < counts.max():
                yield labels[at]

    odd_sets = [*odd(body.set_labels, spelled, covers)]
    return odd_sets, [*odd(body.element_labels, spelled.T, covers.T)]
