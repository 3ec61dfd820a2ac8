"""Pairs and lists have the same columns, so the cells must not contradict the shape."""

from typing import NamedTuple

from mincover_solver.formats.doubts.listed_names import SPACES, Odds, joined_name, list_sign
from mincover_solver.formats.problems import option_needed
from mincover_solver.formats.tables.grid import Column
from mincover_solver.formats.tables.layout import Layout
from mincover_solver.formats.tables.naming import Named, first_repeat
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import quoted


class Side(NamedTuple):
    """The sets, or the elements."""

    named: Named
    cells: Column

    @property
    def repeats(self) -> bool:
        return len(self.named.labels) < len(self.named.positions)

    def place_of(self, name: str) -> str:
        first = (self.named.positions == self.named.labels.index(name)).argmax()
        return self.cells.place(int(first))


def check_list_shape(table: Table, layout: Layout, sets: Side, elements: Side) -> None:
    """Ask where this reading is more likely wrong than right, and otherwise warn."""
    if layout.listed is not None:
        _check_lists(table, layout, sets, elements)
    elif not table.options.shape and layout.shape == "pairs":
        _check_single_names(table, sets, elements)


def _check_single_names(table: Table, sets: Side, elements: Side) -> None:
    """Lists that are taken for names leave each element in one set, and nothing to choose."""
    signs = [list_sign(side.named.labels, len(side.cells)) for side in (elements, sets)]
    sides = [("element", elements, "lists"), ("set", sets, "lists_by_element")]
    ranked = sorted(zip(signs, sides, strict=True), key=lambda entry: -entry[0].odds)
    for (odds, example), (kind, side, shape) in ranked:
        if odds is Odds.NONE:
            break
        fault = f"{side.place_of(example)}: {quoted(example)} could be one {kind} or a list."
        detail = f"{fault} Give shape: pairs or {shape}."
        if (side is elements and not sets.repeats) or (
            odds is Odds.LIKELY and not elements.repeats
        ):
            raise option_needed(detail, "shape", choices=["pairs", shape])
        # Spaces are usual in a name, but not in one that joins its words with underscores.
        if odds > Odds.FAINT or (not elements.repeats and ("," in example or "_" in example)):
            table.warn("possible_list", f"{detail} It was read as one.")


def _check_lists(table: Table, layout: Layout, sets: Side, elements: Side) -> None:
    kind, owners, listed = (
        ("set", sets, elements) if layout.shape == "lists" else ("element", elements, sets)
    )
    if (repeat := first_repeat(owners.named)) is not None:
        fault = (
            f"{owners.cells.place(repeat)}: {kind} {quoted(owners.cells.text(repeat))} is repeated."
        )
        if not table.options.shape:
            detail = f"{fault} Give shape: lists if its rows belong together, or pairs."
            raise option_needed(detail, "shape", choices=["lists", "pairs"])
        table.warn("rows_joined", f"{fault} The lists of its rows were joined.")
    for side, advice in (
        (listed, "If it is several, give list_separator."),
        (owners, "If it is several, give each its own row."),
    ):
        odds, example = list_sign(side.named.labels, len(side.cells))
        is_spaced = side is listed and any(space in example for space in SPACES)
        if odds is Odds.LIKELY or (odds is Odds.POSSIBLE and is_spaced):
            detail = f"{side.place_of(example)}: {quoted(example)} was read as one name. {advice}"
            table.warn("possible_list", detail)
    if name := joined_name(listed.named.labels):
        detail = f"{quoted(name)} was read as one name. If it is two, put a separator between them."
        table.warn("possible_list", f"{listed.place_of(name)}: {detail}")
