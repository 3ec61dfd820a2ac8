"""Whether a table holds points, and which columns are their coordinates."""

import re

from mincover_solver.formats.headings import stem
from mincover_solver.formats.side_tables import Side
from mincover_solver.formats.tables.geojson import X_COLUMN, Y_COLUMN
from mincover_solver.formats.tables.marks import mark_of
from mincover_solver.formats.tables.table import Header, Table
from mincover_solver.model.questions import answer, asking, question

EARTH, PLANE = ("lat", "lon"), ("x", "y")
_HEADINGS = {
    "lat": {"lat", "latitude", "latitud", "latitudine", "breitengrad", "纬度", "緯度"},
    "lon": {"lon", "lng", "long", "longitude", "longitud", "longitudine", "längengrad"}
    | {"经度", "経度"},
    "x": {"x", "easting", "xcoord"},
    "y": {"y", "northing", "ycoord"},
}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")

# The position of each of two roles' columns.
Axes = dict[str, int]


def is_points(table: Table) -> bool:
    """Asks where x and y could be coordinates as well as a matrix's columns."""
    options, header = table.options, table.header
    if options.shape or options.sets_in:
        return options.shape == "points"
    if _given(table, EARTH) or _given(table, PLANE):
        return True
    if table.has_pairs:
        return bool(options.radius_column)
    is_matrix = {"set", "element"} & set(header.roles) or "z" in map(stem, header.names)
    if (options.unit and not is_matrix) or options.radius_column or _is_headed(header, EARTH):
        return True
    cells = (row[at] for at in _headed(header, "x") for row in table.sample)
    are_marks = options.radius is None and all(mark_of(cell) is not None for cell in cells)
    if _is_headed(header, PLANE) and not are_marks and not is_matrix:
        detail = "x and y could place each row, or be two elements."
        points = answer("They are coordinates", shape="points")
        raise asking([question(detail, points, answer("They are distances", shape="matrix"))])
    return False


def find_axes(table: Table) -> Axes:
    header = table.header
    if _given(table, EARTH) and _given(table, PLANE):
        raise header.ask("Points have one kind of coordinates.", "lat_column", "lon_column")
    kinds = [roles for roles in (EARTH, PLANE) if _given(table, roles)]
    kinds += [roles for roles in (EARTH, PLANE) if _is_headed(header, roles)]
    axes, roles = {}, kinds[0] if kinds else EARTH
    for role in roles:
        reference = table.options.column_for(role)
        found = [header.find(role, reference)] if reference else _headed(header, role)
        if len(found) == 1 and found[0] is not None:
            axes[role] = found[0]
    if missing := [f"{role}_column" for role in roles if role not in axes]:
        hint = " For points on a plane, give x_column and y_column." if roles == EARTH else ""
        hint += shape_hint(table)
        raise header.ask("The header does not say where the coordinates are.", *missing, hint=hint)
    return axes


def shape_hint(table: Table) -> str:
    return "" if table.options.shape else " If the table is no list of points, give its shape."


def side_axes(table: Table, roles: tuple[str, ...]) -> Axes:
    """A side table's coordinates, if it has any, and of this kind if it has both."""
    for kind in (roles, EARTH, PLANE):
        found = {role: _named(table, role) or _headed(table.header, role) for role in kind}
        if all(len(positions) == 1 for positions in found.values()):
            return {role: positions[0] for role, positions in found.items()}
    return {}


def with_axes(side: Side) -> Side:
    """It also gives its coordinates, if it has any that play no other part."""
    axes = side_axes(side.content, EARTH) if isinstance(side.content, Table) else {}
    is_taken = set(axes.values()) & set(side.columns.values())
    return side if is_taken else side._replace(columns=side.columns | axes)


def _named(table: Table, role: str) -> list[int]:
    reference = table.options.column_for(role)
    return table.header.matching(reference) if reference else []


def _given(table: Table, roles: tuple[str, ...]) -> bool:
    return any(table.options.column_for(role) for role in roles)


def _is_headed(header: Header, roles: tuple[str, ...]) -> bool:
    return all(_headed(header, role) for role in roles)


def _headed(header: Header, role: str) -> list[int]:
    """GeoJSON's own coordinates come first, then `lat`, and then the likes of `stop_lat`."""
    names = {at: name for at, name in enumerate(header.names) if at not in header.ignored}
    own, headings = Y_COLUMN if role in ("lat", "y") else X_COLUMN, _HEADINGS[role]
    found = [at for at, name in names.items() if name == own]
    found = found or [at for at, name in names.items() if stem(name) in headings]
    if found or role in PLANE:
        return found
    return [at for at, name in names.items() if _has_word(name, headings)]


def _has_word(name: str, words: set[str]) -> bool:
    """`Store Longitude` has one, and `Long Island` has not."""
    telling = (word for word in _WORD.findall(name) if len(word) > 4 or " " not in name[:-4])
    return any(word.lower() in words for word in telling)
