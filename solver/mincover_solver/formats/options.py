"""How a file is to be read. The routes, the command line and `read` all take these."""

import codecs
import sys
from contextlib import suppress
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field

from mincover_solver.model.errors import InputError
from mincover_solver.model.validation import StrictModel, validated

WrittenFormat = Literal[
    "orlib", "rail", "coursera", "steiner", "hgr", "gr", "mps", "lp", "json", "table"
]
Format = Literal[WrittenFormat, "geojson", "shapefile", "geopackage", "coverage", "marxan"]
Shape = Literal["pairs", "lists", "lists_by_element", "distances", "matrix", "points"]
# Those that are written as well as read.
FORMATS: tuple[Format, ...] = get_args(WrittenFormat)
# The options that take a list, and so may be given several times.
REPEATABLE = ("element_column", "ignore_column", "missing", "covered_mark", "as_written")

# The radius that the readers get under `any_radius`. An infinite distance is still past it.
ANY_RADIUS = sys.float_info.max

# Names for the characters that are awkward in a shell or a URL.
_CHARACTERS = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "pipe": "|",
    "newline": "\n",
    "\\n": "\n",
    "point": ".",
    "dot": ".",
}


def _integer_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value or None


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it must be a number")
    return value


def _character(name: str) -> str:
    return _CHARACTERS.get(name.lower(), name)


def _separator(name: str) -> str:
    mark = _character(name)
    if len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0':
        raise ValueError("it must be one ASCII character, or comma, semicolon, tab, space, pipe")
    return mark


def _decimal(name: str) -> str:
    if _character(name) not in (".", ","):
        raise ValueError("it must be point or comma")
    return _character(name)


def _encoding(given: str) -> str:
    with suppress(LookupError, ValueError):
        name = codecs.lookup(given).name
        "".encode(name)  # Refuses codecs such as zlib, which do not give text.
        if name not in ("idna", "punycode", "unicode-escape", "raw-unicode-escape"):
            return name
    raise ValueError("it must name a text encoding, such as utf-8, utf-16 or cp1252")


NameOrPosition = Annotated[str, BeforeValidator(_integer_as_text)]
Repeatable = Annotated[list[NameOrPosition] | None, BeforeValidator(_as_list)]
Amount = Annotated[float | None, Field(ge=0), BeforeValidator(_no_boolean)]
RowNumber = Annotated[int | None, Field(ge=0, le=1_000_000), BeforeValidator(_no_boolean)]
Separator = Annotated[str, AfterValidator(_separator)]
ListSeparator = Annotated[str, Field(min_length=1, max_length=20), AfterValidator(_character)]


class ReadOptions(StrictModel):
    """What detection cannot or should not decide. Most are for tables."""

    format: Format | None = None
    """The file's format. By default it is detected."""
    shape: Shape | None = None
    """The table's shape. By default it follows from the header."""
    set_column: NameOrPosition | None = None
    """The column of set names: its name, or else its position from 1."""
    element_column: Repeatable = None
    """The column of element names. Repeat it to join several columns with a colon."""
    cost_column: NameOrPosition | None = None
    """The column of costs, or a matrix's row of costs. Without one, every set costs 1."""
    distance_column: NameOrPosition | None = None
    """The column of distances, which are compared with radius."""
    radius: Amount = None
    """A set covers the elements at this distance or less."""
    any_radius: bool | None = None
    """Read with no radius, so that each job gives its own or asks for the smallest."""
    network: bool | None = None
    """The rows of a table of distances are roads, and a distance is the shortest path."""
    list_separator: ListSeparator | None = None
    """What stands between the elements in one cell: any text, or comma, semicolon, space, pipe."""
    sets_in: Literal["rows", "columns"] | None = None
    """Whether a matrix has a set in each row or in each column."""
    separator: Separator | None = None
    """What stands between cells: one character, or comma, semicolon, tab, space, pipe."""
    decimal: Annotated[str, AfterValidator(_decimal)] | None = None
    """The decimal mark: point or comma, by name or as the character."""
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    """The text encoding, such as utf-8, utf-16 or cp1252. By default it is detected."""
    sheet: NameOrPosition | None = None
    """The workbook's sheet, or the map's layer: its name, or else its position from 1."""
    header_row: RowNumber = None
    """The row that holds the column names, from 1, or 0 if there is none."""
    ignore_column: Repeatable = None
    """A column, a field or the name of a row that plays no part. Repeat it for several."""
    covered_column: NameOrPosition | None = None
    """The column that says whether a row's pair covers: 0 or 1, yes or no, true or false."""
    self_cover: bool | None = None
    """Whether a set covers the element of its own name. If so, every name is both."""
    symmetric: bool | None = None
    """Whether a pair or a distance holds both ways, as in an edge list or a mileage chart."""
    missing: Repeatable = None
    """Text that means "none", and is read as a blank. Repeat it for several."""
    row_names: bool | None = None
    """False for a matrix that has a header, but no column of names for its rows."""
    demand_column: NameOrPosition | None = None
    """The column that says how many chosen sets each element needs, or what amount."""
    demand_share_column: NameOrPosition | None = None
    """The column that says what share of its amount in all sets each element needs."""
    amount_column: NameOrPosition | None = None
    """The column that says how much of the element a row's set gives, such as hectares."""
    cell_amounts: bool | None = None
    """The cells of a matrix are the amounts that its sets give their elements."""
    repeated_pairs: Literal["sum", "max"] | None = None
    """Whether a pair with several amounts has their sum, or the largest."""
    value_column: NameOrPosition | None = None
    """The column that says what covering each element is worth, such as its people."""
    group_column: NameOrPosition | None = None
    """The column that names each set's group, such as its region or supplier."""
    lat_column: NameOrPosition | None = None
    """The column of latitudes, in degrees."""
    lon_column: NameOrPosition | None = None
    """The column of longitudes, in degrees."""
    x_column: NameOrPosition | None = None
    """The column of x coordinates on a plane."""
    y_column: NameOrPosition | None = None
    """The column of y coordinates on a plane."""
    radius_column: NameOrPosition | None = None
    """The column that gives each site a radius of its own."""
    unit: Literal["m", "km", "mi"] | None = None
    """The unit of the radius, for latitudes and longitudes."""
    sets_sheet: NameOrPosition | None = None
    """The workbook's sheet that has a row for each set: its name, or else its position from 1."""
    elements_sheet: NameOrPosition | None = None
    """The workbook's sheet that has a row for each element."""
    set_key_column: NameOrPosition | None = None
    """The column of names in the table of sets. By default it is the first."""
    element_key_column: NameOrPosition | None = None
    """The column of names in the table of elements. By default it is the first."""
    ignore_case: bool | None = None
    """Whether names that differ only in case, spacing or width are one name."""
    skip_hidden: bool | None = None
    """Whether a sheet's hidden rows and columns are left out."""
    skip_rows: RowNumber = None
    """Lines to pass over before anything is read, whatever their width."""
    covered_mark: Repeatable = None
    """The text that means "covers", where nothing else does. Repeat it for several."""
    expand_ranges: bool | None = None
    """Whether 1-3 in a list stands for 1, 2 and 3."""
    blank_value: Amount = None
    """What an element is worth if its value is blank."""
    as_written: Repeatable = None
    """What a question doubted, and is meant just as the file has it. Repeat it for several."""
    sets_separator: Separator | None = None
    """What stands between the cells of the table of sets."""
    elements_separator: Separator | None = None
    """What stands between the cells of the table of elements."""
    sets_header_row: RowNumber = None
    """The header's row in the table of sets, or 0 if there is none."""
    elements_header_row: RowNumber = None
    """The header's row in the table of elements, or 0 if there is none."""

    def column_for(self, role: str) -> Any:
        """What `cost_column` says, for the role `cost`."""
        return getattr(self, f"{role}_column")

    def for_job(self, radius: float | None, minimizes: bool) -> Self:
        """For a file that comes with its job's config, and so needs no radius of its own."""
        if self.radius is not None or self.any_radius is not None:
            return self
        if radius is not None and self.network:  # All the paths of a network may be too many.
            return self.model_copy(update={"radius": radius})
        return self.model_copy(update={"any_radius": minimizes or radius is not None or None})


def parse_read_options(values: object) -> ReadOptions:
    """The options that a user's values describe, typed or as text. Raises InputError."""
    try:
        return validated(ReadOptions, values, "read_options", InputError)
    except InputError as error:
        raise InputError(error.detail, "invalid_option") from None
