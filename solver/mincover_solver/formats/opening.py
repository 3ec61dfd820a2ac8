"""From a file's bytes to its format and what it holds: a table, JSON, a draft or an instance.

Each reader is imported when it is first needed, as some load a compiler or a large library.
"""

import re
from typing import Any, NamedTuple

from mincover_solver.formats.detection import detect, is_database, json_format, refuse_test_reports
from mincover_solver.formats.draft import Notes
from mincover_solver.formats.json_text import lines_named, parse_json
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.marxan.opening import doubt_part, read_zipped
from mincover_solver.formats.options import Format, ReadOptions
from mincover_solver.formats.text import decode
from mincover_solver.formats.wrappers import Container, container_of
from mincover_solver.model.errors import InputError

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
    data: bytes = b""  # of a workbook, for its other sheets; or of JSON, for the lines in errors


def open_file(data: bytes, options: ReadOptions, limits: Limits, is_shared: bool = False) -> Opened:
    """`is_shared` says that the encoding may have been given for another file."""
    container = container_of(data, options.format)
    if container == "marxan" and options.format in (None, "marxan"):
        return Opened("marxan", read_zipped(data, options, limits))
    if container or options.format in ("shapefile", "geopackage"):
        return _open_container(data, container, options, limits)
    if is_database(data) and options.format in (None, "coverage"):
        from mincover_solver.formats.suites.records import read_data_file

        return Opened("coverage", read_data_file(data, limits, options.as_written or ()))
    refuse_test_reports(data)
    text, encoding = decode(data, options.encoding, is_shared=is_shared)
    if options.skip_rows:  # The lines stay, empty, so that the others keep their numbers.
        text = _LINE.sub(b"\n", text, options.skip_rows)
    if _BLANK.match(text):
        raise InputError("The file is empty.")
    notes = Notes({"encoding": encoding, "skip_rows": options.skip_rows}, doubt_part(text, options))
    return _open_text(text, options, limits)._replace(notes=notes)


def open_document(document: object, options: ReadOptions, limits: Limits) -> Opened:
    format = options.format if options.format in ("geojson", "coverage") else json_format(document)
    if format == "geojson":
        from mincover_solver.formats.tables.geojson import read_geojson

        return _table(format, read_geojson(document, options, limits), options)
    if format == "coverage":
        from mincover_solver.formats.suites.records import read_report

        return Opened(format, read_report(document, limits, options.as_written or ()))
    return Opened(format, document)


def _open_container(
    data: bytes, container: Container | None, options: ReadOptions, limits: Limits
) -> Opened:
    format = container if container in ("shapefile", "geopackage", "marxan", None) else "table"
    if format is None or options.format not in (None, format):
        actual = f"a {format}{' project' * (format == 'marxan')}" if format else "none"
        raise InputError(f"format is {options.format}, but the file is {actual}.")
    if format != "table":
        from mincover_solver.formats.tables.layers import read_layer

        return _table(format, read_layer(data, format, options, limits), options)
    if container == "parquet":
        from mincover_solver.formats.tables.parquet import read_parquet

        return _table(format, read_parquet(data, limits), options)
    from mincover_solver.formats.tables.workbook import read_workbook

    return _table(format, read_workbook(data, options, limits), options)._replace(data=data)


def _open_text(text: bytes, options: ReadOptions, limits: Limits) -> Opened:
    has_columns = bool(options.model_dump(include=_TABLE_OPTIONS, exclude_none=True))
    format = options.format or detect(text, has_columns)
    if format == "coverage" and detect(text, True) != "json":
        raise InputError("The file is neither coverage.py's data file nor its JSON report.")
    if format in ("json", "geojson", "coverage"):
        with lines_named(text):
            return open_document(parse_json(text, limits), options, limits)._replace(data=text)
    if format == "table":
        from mincover_solver.formats.tables.delimited import read_delimited

        return _table(format, read_delimited(text, options, limits), options)
    if format in ("mps", "lp"):
        from mincover_solver.formats.models import read_model

        return Opened(format, read_model(text, format, limits))
    from mincover_solver.formats.numbered import read_numbered

    instance, format = read_numbered(text, format, limits)
    return Opened(format, instance)


def _table(format: Format, grid: Any, options: ReadOptions) -> Opened:
    from mincover_solver.formats.tables.header_row import with_header

    return Opened(format, with_header(grid, options))
