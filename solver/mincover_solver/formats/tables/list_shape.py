"""Pairs and lists have the same columns, so the cells must not contradict the shape."""

from collections.abc import Iterator

from mincover_solver.formats.doubts.listed_names import (
    LIST_MARKS,
    SPACES,
    Odds,
    joined_name,
    list_sign,
)
from mincover_solver.formats.problems import as_written
from mincover_solver.formats.tables.layout import Layout
from mincover_solver.formats.tables.naming import Named
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import quoted
from mincover_solver.model.questions import Question, answer, question


def doubt_single_names(
    table: Table, layout: Layout, sets: Named, elements: Named
) -> Iterator[Question]:
    """Lists that are taken for names leave each element in one set, and nothing to choose."""
    if table.options.shape or layout.shape != "pairs":
        return
    sides = {"lists": elements, "lists_by_element": sets}
    signs = {shape: list_sign(side.labels, len(side.cells)) for shape, side in sides.items()}
    for shape in sorted(signs, key=lambda shape: -signs[shape].odds):
        odds, example = signs[shape]
        has_one_row_each = shape == "lists" and sets.first_repeat is None
        # Spaces are usual in a name, but not in one that joins its words with underscores.
        is_idle = elements.first_repeat is None and ("," in example or "_" in example)
        # Names of several words share words too, as streets do, but then the whole names recur.
        recur = 4 * len(sides[shape].labels) <= 3 * len(sides[shape].cells)
        if (
            recur
            and sets.first_repeat
            and elements.first_repeat
            and not set(example) & set(LIST_MARKS)
        ):
            continue
        if odds > Odds.FAINT or (odds and (has_one_row_each or is_idle)):
            kind, place = "element" if shape == "lists" else "set", sides[shape].place_of(example)
            yield question(
                f"{place}: {quoted(example)} could be one {kind} or a list.",
                answer(f"It is one {kind}", shape="pairs"),
                answer(f"It is a list of {kind}s", shape=shape),
            )
            return


def doubt_lists(table: Table, layout: Layout, sets: Named, elements: Named) -> Iterator[Question]:
    owners, items = (sets, elements) if layout.shape == "lists" else (elements, sets)
    row = owners.first_repeat
    if row is not None and not table.options.shape and len(items.cells) > len(owners.cells):
        yield question(
            f"{owners.cells.place(row)}: set {quoted(owners.cells.text(row))} is repeated.",
            answer("The lists in its rows belong together", shape="lists"),
            answer("Each cell is one element", shape="pairs"),
        )
    for side in (items, owners):
        odds, name = list_sign(side.labels, len(side.cells))
        is_spaced = side is items and not table.options.list_separator and set(name) & set(SPACES)
        if not (odds is Odds.LIKELY or (odds is Odds.POSSIBLE and is_spaced)):
            name = joined_name(side.labels) if side is items else ""
        if name:
            remedy = (
                "put the lists' separator between" if side is items else "give a row to each of"
            )
            detail = f"{quoted(name)} could be one name or several. If several, {remedy} them."
            kept = as_written("It is one name", (place := side.place_of(name)).lower())
            yield question(f"{place}: {detail}", kept)
