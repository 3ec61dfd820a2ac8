"""Which columns hold the set, the element and the rest, and whether the cells bear that out."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from mincover_solver.formats.doubts.listed_names import (
    LIST_MARKS,
    SPACES,
    Odds,
    are_printed_lists,
    joined_name,
    list_sign,
)
from mincover_solver.formats.fields import ATTRIBUTES
from mincover_solver.formats.headings import LIST_HEADINGS, stem
from mincover_solver.formats.options import Shape
from mincover_solver.formats.problems import as_written, listed, option_needed
from mincover_solver.formats.tables.naming import Named
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import quoted
from mincover_solver.model.questions import Question, answer, question

_OTHER_ROLES = ("distance", "covered", "amount", *ATTRIBUTES)
_TITLE_ROWS = 5
_SET_LISTS = ("sets", "subsets", "coveredby")


class Layout(NamedTuple):
    shape: Shape
    set: int
    elements: list[int]
    others: dict[str, int]  # by role

    @property
    def listed(self) -> int | None:
        """The column whose cells are lists."""
        return {"lists": self.elements[-1], "lists_by_element": self.set}.get(self.shape)

    @property
    def parts(self) -> dict[int, str]:
        parts = {self.set: "set"} | dict.fromkeys(self.elements, "element")
        if self.listed is not None:
            parts[self.listed] += "s"
        return parts | {position: role for role, position in self.others.items()}

    def read_options(self, table: Table) -> dict[str, Any]:
        return table.header.references({"set": self.set, **self.others}) | {
            "shape": self.shape,
            "element_column": list(map(table.header.reference, self.elements)),
            "radius": table.options.radius if self.shape == "distances" else None,
            "covered_mark": table.options.covered_mark if "covered" in self.others else None,
        }


def find_layout(table: Table) -> Layout:
    header, options = table.header, table.options
    headings = {"set": _SET_LISTS} if options.shape == "lists_by_element" else {}
    columns = header.assign(("set", "element", *_OTHER_ROLES), options, headings)
    shape = options.shape or _shape(table, columns)
    needed = ["set", "element", "distance"] if shape == "distances" else ["set", "element"]
    wanted = ["radius"] if shape == "distances" and options.radius is None else []
    if missing := [role for role in needed if role not in columns]:
        fault = f"The header does not say which column is the {' and which the '.join(missing)}"
        fault += " that is compared with radius." if missing[-1] == "distance" else "."
        hint = "" if columns or options.header_row is not None else _header_hint(table)
        if "set" in missing and any(stem(name) in _SET_LISTS for name in header.names):
            hint = " If each row lists the sets of one element, give shape=lists_by_element."
        raise header.ask(fault, *(f"{role}_column" for role in missing), *wanted, hint=hint)
    if wanted:
        detail = "The table holds distances. Give radius: a set covers at that distance or less."
        raise option_needed(detail, "radius")
    roles = [role for role in _OTHER_ROLES if role != "distance" or shape == "distances"]
    others = {role: columns[role][0] for role in roles if role in columns}
    return Layout(shape, columns["set"][0], columns["element"], others)


def _header_hint(table: Table) -> str:
    """The row that was taken for the header may be data, or a title above a gap."""
    head, hint = table.grid.head, " If there is no header, give header_row=0"
    hint += "." if table.options.shape == "lists_by_element" else " and the columns' positions."
    for row in range(table.header.row + 1, min(len(head), table.header.row + _TITLE_ROWS)):
        if any(head[row]) and not any(head[row - 1]):
            place = table.grid.place(row).lower()
            return f"{hint} If it is {listed(head[row])} on {place}, give header_row={row + 1}."
    return hint


def _shape(table: Table, columns: dict[str, list[int]]) -> Shape:
    rows, options = table.sample, table.options
    if "distance" in columns:
        return "distances"
    if options.list_separator:
        return "lists"
    for at in columns.get("element", [])[-1:]:
        if stem(table.header.names[at]) in LIST_HEADINGS:
            return "lists"
        # Brackets say in any language that a cell holds a list.
        names = {row[position] for row in rows for position in columns.get("set", ())}
        if len(names) == len(rows) and are_printed_lists([row[at] for row in rows if row[at]]):
            return "lists"
    return "pairs" if options.radius is None else "distances"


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
        both_repeat = sets.first_repeat and elements.first_repeat
        if recur and both_repeat and not set(example) & set(LIST_MARKS):
            continue
        if odds > Odds.FAINT or (odds and (has_one_row_each or is_idle)):
            kind = "element" if shape == "lists" else "set"
            place = sides[shape].place_of(example)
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
                "give a row to each of" if side is owners else "put the lists' separator between"
            )
            detail = f"{quoted(name)} could be one name or several. If several, {remedy} them."
            place = side.place_of(name)
            yield question(f"{place}: {detail}", as_written("It is one name", place.lower()))
