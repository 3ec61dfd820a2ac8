"""Reading an instance from a file: unwrap it, find its format, read that, and join side tables.

Each reader is imported when it is first needed, as some load a compiler or a large library.
"""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from mincover_solver.formats.containers import grid_format, read_grid
from mincover_solver.formats.detection import (
    detect,
    is_database,
    json_format,
    refuse_test_reports,
)
from mincover_solver.formats.json_document import check_document_depth, instance_from_document
from mincover_solver.formats.json_text import lines_named, parse_json
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.named_sets import PathError
from mincover_solver.formats.options import Format, ReadOptions
from mincover_solver.formats.preview import ColumnPart, Preview, preview_of
from mincover_solver.formats.side_tables.join import joined, with_lone_names
from mincover_solver.formats.side_tables.side import ELSEWHERE, Side
from mincover_solver.formats.text import decode
from mincover_solver.formats.wrappers import File as File
from mincover_solver.formats.wrappers import content_of, is_workbook
from mincover_solver.model.errors import InputError, LimitError
from mincover_solver.model.instance import Instance
from mincover_solver.model.result import Notice

if TYPE_CHECKING:
    from mincover_solver.formats.tables.table import Table

SIDE_TABLES = ("sets_table", "elements_table")

# With one of these, a file that starts with two numbers is a table all the same.
_TABLE_OPTIONS = (
    *("shape", "set_column", "element_column", "sets_in", "row_names"),
    *("x_column", "lat_column"),
)
_BLANK = re.compile(rb"\s*+\Z")


@dataclass(frozen=True)
class Reading:
    """An instance, and how its file was understood: the options that would read it again."""

    instance: Instance
    format: Format
    read_options: dict[str, Any]
    preview: Preview


@dataclass
class _Main:
    """The main file. A table is only opened, as its meaning depends on the side tables."""

    format: Format
    content: "Instance | Table"
    understood: dict[str, Any] = field(default_factory=dict)
    workbook: bytes = b""


def read_file(
    path: str | os.PathLike[str],
    options: ReadOptions | None = None,
    limits: Limits | None = None,
    *,
    sets_table: File | None = None,
    elements_table: File | None = None,
) -> Reading:
    """Raises InputError or LimitError for what the files hold, or OSError."""
    return _read(path, options or ReadOptions(), limits or Limits(), sets_table, elements_table)


def read_bytes(
    data: bytes,
    options: ReadOptions | None = None,
    limits: Limits | None = None,
    *,
    sets_table: File | None = None,
    elements_table: File | None = None,
) -> Reading:
    """Raises InputError or LimitError."""
    options, limits = options or ReadOptions(), limits or Limits()
    return _read(bytes(data), options, limits, sets_table, elements_table)


def read_document(
    document: object,
    limits: Limits | None = None,
    *,
    options: ReadOptions | None = None,
    sets_table: File | None = None,
    elements_table: File | None = None,
) -> Reading:
    """Read JSON once it is parsed. Raises InputError or LimitError."""
    options, limits = options or ReadOptions(), limits or Limits()
    check_document_depth(document, limits)
    try:
        main = _open_document(document, options, limits)
    except PathError as error:
        raise InputError(error.detail) from None
    return _completed(main, options, limits, sets_table, elements_table)


def warm_up() -> None:
    """Compile or load the tokenizer. It starts no thread, so it is safe before a fork."""
    read_bytes(b"1 1\n1 0\n", ReadOptions(), Limits.model_construct())


def _read(file: File, options: ReadOptions, limits: Limits, *side_files: File | None) -> Reading:
    # With a further file, the sheet is one of that file.
    sheets = zip(("sets_sheet", "elements_sheet"), side_files, strict=True)
    own = options.model_copy(update={sheet: None for sheet, side in sheets if side is not None})
    with _memory_reported():
        is_shared = any(side is not None for side in side_files)
        main = _open(content_of(file, limits), own, limits, is_shared)
        return _completed(main, options, limits, *side_files)


@contextmanager
def _memory_reported() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise LimitError("Reading the file takes more memory than is allowed.") from None


def _open(data: bytes, options: ReadOptions, limits: Limits, is_shared: bool) -> _Main:
    if format := grid_format(data):
        from mincover_solver.formats.tables.read import named_table, table_of

        if options.format not in (None, format):
            raise InputError(f"format is {options.format}, but the file is a {format}.")
        grid = read_grid(data, format, options, limits)
        if is_workbook(data):
            return _Main(format, table_of(grid, options), workbook=data)
        return _Main(format, named_table(grid, options))
    if options.format in ("shapefile", "geopackage"):
        raise InputError(f"format is {options.format}, but the file is none.")
    if is_database(data) and options.format in (None, "coverage"):
        from mincover_solver.formats.suites.data_file import read_data_file

        return _Main("coverage", read_data_file(data, limits))
    refuse_test_reports(data)
    data, encoding = decode(data, options.encoding, is_shared=is_shared)
    if _BLANK.match(data):
        raise InputError("The file is empty.")
    main = _open_text(data, options, limits)
    main.understood = {"encoding": encoding}
    return main


def _open_text(text: bytes, options: ReadOptions, limits: Limits) -> _Main:
    has_columns = any(getattr(options, name) is not None for name in _TABLE_OPTIONS)
    format: Format | Literal["numbers"] = options.format or detect(text, has_columns)
    if format == "coverage" and detect(text, True) != "json":
        raise InputError("The file is neither coverage.py's data file nor its JSON report.")
    if format in ("json", "geojson", "coverage"):
        with lines_named(text):
            return _open_document(parse_json(text, limits), options, limits)
    if format == "table":
        return _Main(format, _open_table(text, options, limits))
    if format in ("mps", "lp"):
        from mincover_solver.formats.models import read_model

        return _Main(format, read_model(text, format, limits))
    from mincover_solver.formats.numbered import read_numbered

    instance, format = read_numbered(text, format, limits)
    return _Main(format, instance)


def _open_document(document: object, options: ReadOptions, limits: Limits) -> _Main:
    format = options.format if options.format in ("geojson", "coverage") else json_format(document)
    if format == "geojson":
        from mincover_solver.formats.geojson import geojson_grid
        from mincover_solver.formats.tables.read import named_table

        return _Main(format, named_table(geojson_grid(document, options, limits), options))
    if format == "coverage":
        from mincover_solver.formats.suites.report import read_report

        return _Main(format, read_report(document, limits))
    return _Main("json", instance_from_document(document, limits))


def _open_table(data: bytes, options: ReadOptions, limits: Limits) -> "Table":
    from mincover_solver.formats.tables.read import open_table

    return open_table(data, options, limits)


def _completed(
    main: _Main, options: ReadOptions, limits: Limits, *side_files: File | None
) -> Reading:
    content, understood = main.content, main.understood
    sides: list[Side] = []
    if options.sets_sheet or options.elements_sheet or any(f is not None for f in side_files):
        from mincover_solver.formats.side_tables.opening import open_sides

        files = dict(zip(SIDE_TABLES, side_files, strict=True))
        table = None if isinstance(content, Instance) else content
        sides = open_sides(files, table, main.workbook, options, limits)

    columns: list[ColumnPart] = []
    if isinstance(content, Instance):
        instance = content
    else:
        instance, columns = _read_table(content, sides), content.parts()
        understood |= {
            name: at for name, at in content.understood.items() if at not in (None, ELSEWHERE)
        }
    if sides:
        from mincover_solver.formats.points.unused import warn_of_unused_coordinates

        has_costs = any(part["part"] == "cost" for part in columns) or (instance.costs != 1).any()
        warn_of_unused_coordinates(sides)
        if understood.get("self_cover") and not has_costs:
            instance = with_lone_names(instance, sides, limits)
        instance = joined(instance, sides, bool(has_costs), limits)
    for side in sides:
        columns += side.parts()
    understood = _shared(understood, sides, options)

    warnings = []
    given = options.model_dump(exclude_none=True, exclude={"format"})
    if unused := [name for name in given if name not in understood]:
        detail = f"These read options do not apply to this file: {', '.join(unused)}."
        warnings.append(Notice("unused_options", detail))
    # The instance is still ours alone, and dataclasses.replace would check it all again.
    vars(instance)["warnings"] = (*warnings, *instance.warnings)
    return Reading(instance, main.format, understood, preview_of(instance, columns))


def _read_table(table: "Table", sides: Sequence[Side]) -> Instance:
    from mincover_solver.formats.points.axes import is_points
    from mincover_solver.formats.tables.read import read_instance

    if not is_points(table):
        return read_instance(table)
    from mincover_solver.formats.points.read import read_points

    return read_points(table, sides)


def _shared(main: dict[str, Any], sides: Sequence[Side], options: ReadOptions) -> dict[str, Any]:
    """The options that would read all the files again. Their decimal marks may differ."""
    each = [main, *(side.understood() for side in sides)]
    shared = {name: value for understood in each for name, value in understood.items()}
    if len({understood.get("decimal") for understood in each} - {None}) > 1:
        del shared["decimal"]
        shared |= options.model_dump(include={"decimal"}, exclude_none=True)
    return shared
