"""Whether a table holds points, and which columns are their coordinates."""

import re

from mincover_solver.formats.geojson import X_COLUMN, Y_COLUMN
from mincover_solver.formats.headings import stem
from mincover_solver.formats.tables.header import Header
from mincover_solver.formats.tables.marks import mark_of
from mincover_solver.formats.tables.table import Table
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
    roles = set(header.roles)
    has_set, has_element = options.set_column or "set" in roles, options.element_column
    has_distance = options.distance_column or "distance" in roles
    if (has_set and (has_element or "element" in roles)) or has_distance or options.list_separator:
        return bool(options.radius_column)
    is_matrix = roles & {"set", "element"} or "z" in map(stem, header.names)
    if (options.unit and not is_matrix) or options.radius_column or _is_headed(header, EARTH):
        return True
    are_marks = all(
        mark_of(row[at]) is not None for at in _headed(header, "x") for row in table.sample
    )
    if (
        (options.radius is not None or not are_marks)
        and _is_headed(header, PLANE)
        and not is_matrix
    ):
        points, matrix = (
            answer("They are coordinates", shape="points"),
            answer("They are distances", shape="matrix"),
        )
        raise asking(
            [question("x and y could place each row, or be two elements.", points, matrix)]
        )
    return False


def find_axes(table: Table) -> Axes:
    header = table.header
    if _given(table, EARTH) and _given(table, PLANE):
        raise header.ask("Points have one kind of coordinates.", "lat_column", "lon_column")
    kinds = [roles for roles in (EARTH, PLANE) if _given(table, roles)]
    kinds += [roles for roles in (EARTH, PLANE) if _is_headed(header, roles)]
    axes = {}
    for role in (roles := kinds[0] if kinds else EARTH):
        reference = getattr(table.options, f"{role}_column")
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


def _named(table: Table, role: str) -> list[int]:
    reference = getattr(table.options, f"{role}_column")
    return table.header.matching(reference) if reference else []


def _given(table: Table, roles: tuple[str, ...]) -> bool:
    return any(getattr(table.options, f"{role}_column") for role in roles)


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
    return [
        at
        for at, name in names.items()
        # `Store Longitude` is one, and `Long Island` is not.
        if any(
            word.lower() in headings and (len(word) > 4 or " " not in name[:-4])
            for word in _WORD.findall(name)
        )
    ]
