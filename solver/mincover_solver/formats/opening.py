"""From a file's bytes to its format and what it holds: a table, a JSON document or an instance.

Each reader is imported when it is first needed, as some load a compiler or a large library.
"""

import re
from typing import TYPE_CHECKING, Any, NamedTuple

from mincover_solver.formats.containers import grid_format, read_grid
from mincover_solver.formats.detection import detect, is_database, json_format, refuse_test_reports
from mincover_solver.formats.draft import Notes
from mincover_solver.formats.json_text import lines_named, parse_json
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import Format, ReadOptions
from mincover_solver.formats.text import decode
from mincover_solver.formats.wrappers import is_workbook
from mincover_solver.model.errors import InputError

if TYPE_CHECKING:
    from mincover_solver.formats.tables.grid import Grid

# With one of these, a file that starts with two numbers is a table all the same.
_TABLE_OPTIONS = {
    *("shape", "set_column", "element_column", "sets_in", "row_names", "covered_mark"),
    *("x_column", "lat_column", "separator", "header_row"),
}
_BLANK = re.compile(rb"\s*+\Z")
_LINE = re.compile(rb"[^\r\n]*+(\r\n?|\n|\Z)")


class Opened(NamedTuple):
    format: Format
    content: Any
    notes: Notes = Notes()
    text: bytes = b""  # of a JSON document, for the lines in its errors


def open_file(data: bytes, options: ReadOptions, limits: Limits, is_shared: bool = False) -> Opened:
    """`is_shared` says that the encoding may have been given for another file."""
    if (format := grid_format(data)) and options.format in (None, format):
        grid = read_grid(data, format, options, limits)
        return _table(format, grid, options, names_come_first=not is_workbook(data))
    if format or options.format in ("shapefile", "geopackage"):
        raise InputError(
            f"format is {options.format}, but the file is {f'a {format}' if format else 'none'}."
        )
    if is_database(data) and options.format in (None, "coverage"):
        from mincover_solver.formats.suites.data_file import read_data_file

        return Opened("coverage", read_data_file(data, limits, options.as_written or ()))
    refuse_test_reports(data)
    text, encoding = decode(data, options.encoding, is_shared=is_shared)
    if options.skip_rows:  # The lines stay, empty, so that the others keep their numbers.
        text = _LINE.sub(b"\n", text, options.skip_rows)
    if _BLANK.match(text):
        raise InputError("The file is empty.")
    notes = Notes({"encoding": encoding, "skip_rows": options.skip_rows})
    return _open_text(text, options, limits)._replace(notes=notes)


def open_document(document: object, options: ReadOptions, limits: Limits) -> Opened:
    format = options.format if options.format in ("geojson", "coverage") else json_format(document)
    if format == "geojson":
        from mincover_solver.formats.geojson import geojson_grid

        return _table(format, geojson_grid(document, options, limits), options, True)
    if format == "coverage":
        from mincover_solver.formats.suites.report import read_report

        return Opened(format, read_report(document, limits, options.as_written or ()))
    return Opened(format, document)


def _open_text(text: bytes, options: ReadOptions, limits: Limits) -> Opened:
    has_columns = bool(options.model_dump(include=_TABLE_OPTIONS, exclude_none=True))
    format = options.format or detect(text, has_columns)
    if format == "coverage" and detect(text, True) != "json":
        raise InputError("The file is neither coverage.py's data file nor its JSON report.")
    if format in ("json", "geojson", "coverage"):
        with lines_named(text):
            return open_document(parse_json(text, limits), options, limits)._replace(text=text)
    if format == "table":
        from mincover_solver.formats.tables.delimited import read_delimited

        return _table(format, read_delimited(text, options, limits), options, False)
    if format in ("mps", "lp"):
        from mincover_solver.formats.models import read_model

        return Opened(format, read_model(text, format, limits))
    from mincover_solver.formats.numbered import read_numbered

    instance, format = read_numbered(text, format, limits)
    return Opened(format, instance)


def _table(format: Format, grid: "Grid", options: ReadOptions, names_come_first: bool) -> Opened:
    from mincover_solver.formats.tables.header_row import find_header
    from mincover_solver.formats.tables.table import Table

    return Opened(format, Table(grid, find_header(grid, options, names_come_first), options))
