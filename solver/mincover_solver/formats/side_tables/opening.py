"""Opening the side tables, and sharing out the column options between them and the main table."""

from collections.abc import Mapping
from typing import Any

from mincover_solver.formats.containers import grid_format, read_grid
from mincover_solver.formats.detection import detect, json_format
from mincover_solver.formats.geojson import geojson_grid
from mincover_solver.formats.json_text import parse_json
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.side_tables.junit_side import JUnitSide
from mincover_solver.formats.side_tables.side import ELSEWHERE, ROLES, Kind, Side, blamed_on
from mincover_solver.formats.side_tables.table_side import TableSide
from mincover_solver.formats.suites.junit import is_xml
from mincover_solver.formats.tables.names import is_position
from mincover_solver.formats.tables.read import named_table, open_table, table_of
from mincover_solver.formats.tables.table import Table
from mincover_solver.formats.text import decode
from mincover_solver.formats.wrappers import File, content_of, is_workbook
from mincover_solver.model.errors import InputError

_AXES = ("lat", "lon", "x", "y")


def open_sides(
    files: Mapping[str, File | None],
    main: Table | None,
    main_data: bytes,
    options: ReadOptions,
    limits: Limits,
) -> list[Side]:
    """The main table loses the options for columns that only a side table has."""
    sides = []
    for kind in ROLES:
        file, sheet = files[f"{kind}s_table"], getattr(options, f"{kind}s_sheet")
        if file is None and sheet is None:
            continue
        source = f"{kind}s_sheet" if file is None else f"{kind}s_table"
        with blamed_on(source, kind):
            if file is None and not is_workbook(main_data):
                raise InputError(f"The file is no workbook. Give the table as {kind}s_table.")
            data = main_data if file is None else content_of(file, limits)
            side = _open(data, kind, source, options, limits)
            if isinstance(side, TableSide):
                _claim_columns(side, main, options)
                if (
                    file is None
                    and main
                    and side.table.understood["sheet"] == main.understood["sheet"]
                ):
                    raise InputError("It is the main table's own sheet. Give another, or none.")
        if main is not None:
            _release_columns(main, side)
        sides.append(side)
    return sides


def _open(data: bytes, kind: Kind, source: str, options: ReadOptions, limits: Limits) -> Side:
    if kind == "set" and is_xml(data):
        return JUnitSide(kind, source, xml=data, limits=limits)
    # A position is the main table's, unless _claim_columns finds otherwise.
    by_name = [f"{role}_column" for role in _AXES]
    shared = {*(f"{role}_column" for role in (*ROLES[kind], f"{kind}_key")), "decimal", "missing"}
    own = options.model_dump(include=shared) | {
        **{name: at for name in by_name if not is_position(at := getattr(options, name) or "1")},
        "ignore_column": [name for name in options.ignore_column or () if not is_position(name)],
        "sheet": getattr(options, f"{kind}s_sheet"),
        "skip_hidden": options.skip_hidden,
    }
    applied: dict[str, Any] = {}
    if format := grid_format(data):
        grid = read_grid(data, format, ReadOptions(**own, encoding=options.encoding), limits)
        if is_workbook(data):
            table = table_of(grid, ReadOptions(**own), least_width=1)
        else:
            table = named_table(grid, ReadOptions(**own))
    else:
        text = decode(data, options.encoding, is_shared=True)
        if text.encoding == options.encoding:
            applied["encoding"] = text.encoding
        table = _open_text(text.utf8, ReadOptions(**own), options, limits, applied)
    if table.header.ignored:
        applied["ignore_column"] = options.ignore_column
    return TableSide(kind, source, table=table, applied=applied)


def _open_text(
    text: bytes, own: ReadOptions, given: ReadOptions, limits: Limits, applied: dict[str, Any]
) -> Table:
    if not text.strip():
        raise InputError("The file is empty.")
    if detect(text, True) != "json":
        return _open_table(text, own, given, limits, applied)
    if json_format(document := parse_json(text, limits)) != "geojson":
        raise InputError("The file is JSON, but a side table must be CSV, xlsx or GeoJSON.")
    return named_table(geojson_grid(document, own, limits), own)


def _open_table(
    data: bytes, own: ReadOptions, given: ReadOptions, limits: Limits, applied: dict[str, Any]
) -> Table:
    try:
        table = open_table(data, own, limits, least_width=1)
    except InputError as error:
        asked = {"separator", "header_row"}.intersection(error.extra.get("options", ()))
        if not (answers := given.model_dump(include=asked - applied.keys(), exclude_none=True)):
            raise
        applied |= answers
        return _open_table(data, own.model_copy(update=answers), given, limits, applied)
    has_numbers = any(cell[:1].isdigit() for row in table.sample for cell in row[1:])
    is_list = table.header.width == 1 or not has_numbers
    if table.understood.get("separator") == " " != own.separator and is_list:
        # One name on each line, with spaces in some.
        return open_table(data, own.model_copy(update={"separator": "\t"}), limits, least_width=1)
    return table


def _claim_columns(side: TableSide, main: Table | None, options: ReadOptions) -> None:
    header = side.table.header
    for role in ROLES[side.kind]:
        reference = getattr(options, f"{role}_column")
        is_mains = reference is not None and _has(main, reference)
        if is_mains and (is_position(reference) or not header.has(reference)):
            continue
        if (position := header.find(role, reference)) is not None:
            if position in side.columns.values():
                raise header.ask(f"{side.table.title(position)} is given twice.", f"{role}_column")
            side.columns[role] = position


def _release_columns(main: Table, side: Side) -> None:
    for role in side.roles:
        option = f"{role}_column"
        main.understood[option] = ELSEWHERE
        if not _has(main, getattr(main.options, option) or ""):
            main.options = main.options.model_copy(update={option: None})
    if not isinstance(side, TableSide):
        return

    def is_sides(name: str | None) -> bool:
        if name is None or is_position(name):
            return False
        return side.table.header.has(name) and not _has(main, name)

    axes = main.options.model_dump(include={f"{role}_column" for role in _AXES})
    side.applied |= (axes := {option: name for option, name in axes.items() if is_sides(name)})
    ignored = [name for name in main.options.ignore_column or () if not is_sides(name)]
    update = {**dict.fromkeys(axes), "ignore_column": ignored or None}
    main.options = main.options.model_copy(update=update)


def _has(main: Table | None, reference: str) -> bool:
    """Whether the main table has this column to spare or, being a matrix, this row."""
    if main is None or not reference:
        return False
    if is_position(reference) and reference not in main.header.names:
        return main.grid.width > 2 and main.header.has(reference)
    is_row = any(row[0].casefold() == reference.casefold() for row in main.sample)
    return is_row or main.header.has(reference)
