"""What a column's name says about it."""

import re
from typing import Literal

from mincover_solver.formats.options import ReadOptions

Role = Literal["set", "element", "cost", "distance"]

_LIST_NAMES = {"elements", "covers", "members", "items"}
_ROLES: dict[str, Role] = {
    **dict.fromkeys(("set", "subset"), "set"),
    **dict.fromkeys(("element", "item", *_LIST_NAMES), "element"),
    **dict.fromkeys(("cost", "costs", "setcost"), "cost"),
    **dict.fromkeys(("distance", "distances", "dist"), "distance"),
}
# These show that a row is a header, but not which column is the set.
_OTHER_HEADINGS = re.compile(
    r"(origin|destination|from|to|source|target|input|facility|site|location|depot|station"
    r"|warehouse|store|candidate|customer|client|demand|town|city|zone|area|test|testcase|file"
    r"|line|requirement|feature|skill|person|route|trip|row|column|node|id|name|set)s?"
)
# What tables often say about a set or an element, beside what it covers.
_ATTRIBUTES = re.compile(
    r"\w*(cost|price|weight|capacity|population|distance|duration)s?"
    r"|lat|latitude|lon|lng|longitude|km|miles|minutes|notes?|comments?"
)
_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt"}
_UNNAMED = re.compile(r"(Unnamed: \d+)?")


def role_of(name: str) -> Role | None:
    return _ROLES.get(_stem(name))


def names_a_list(name: str) -> bool:
    return _stem(name) in _LIST_NAMES


def is_usual_heading(name: str) -> bool:
    return bool(role_of(name) or _OTHER_HEADINGS.fullmatch(_stem(name)))


def is_attribute(name: str) -> bool:
    return bool(_ATTRIBUTES.fullmatch(_stem(name)))


def heads_names(name: str) -> bool:
    """Whether a column with this heading holds names, even if they are numbers."""
    return is_usual_heading(name) or name.casefold().endswith(("id", "name", "code"))


def is_unnamed(name: str) -> bool:
    """Blank, or what pandas calls a column that was."""
    return bool(_UNNAMED.fullmatch(name))


def is_total(label: str) -> bool:
    return label.casefold().rstrip(":") in _TOTALS


def is_position(reference: str) -> bool:
    return reference.isascii() and reference.isdigit() and len(reference) < 10


def column_references(options: ReadOptions) -> list[str]:
    single = (options.set_column, options.cost_column, options.distance_column)
    return [name for name in (*single, *(options.element_column or ())) if name is not None]


def known_name_count(row: list[str], options: ReadOptions) -> int:
    """How many roles, and columns that the options name, this row holds."""
    given = {
        name.strip().casefold() for name in column_references(options) if not is_position(name)
    }
    cells = set(row)
    return len(
        {cell.casefold() if cell.casefold() in given else role_of(cell) for cell in cells} - {None}
    )


def _stem(name: str) -> str:
    """`Set ID`, `set_name` and `Cost (EUR)` are `set`, `set` and `cost`."""
    if len(name) > 40:
        return ""
    word = re.sub(r"[(\[].*[)\]]$|^#|[:*]$|[\s_.-]", "", name.casefold())
    return re.sub(r"(?<=.)(id|name)$", "", word)
