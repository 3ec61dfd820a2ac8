"""Reading an instance: open the files, read a draft, join the side tables to it, and check it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from mincover_solver.formats.advice import with_tested_advice
from mincover_solver.formats.checks import applied_options, checked_instance
from mincover_solver.formats.draft import Notes, draft_of, merged
from mincover_solver.formats.json_document import field_names, read_json
from mincover_solver.formats.json_text import check_document_depth, lines_named
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.opening import Opened, open_document, open_file
from mincover_solver.formats.options import Format, ReadOptions
from mincover_solver.formats.preview import Preview, preview_of
from mincover_solver.formats.wrappers import File, content_of
from mincover_solver.model.errors import InputError, LimitError
from mincover_solver.model.instance import Instance

if TYPE_CHECKING:
    from mincover_solver.formats.side_tables.opening import Side

SIDE_TABLES = ("sets_table", "elements_table")
_TABLES = ("table", "geojson", "shapefile", "geopackage")


@dataclass(frozen=True)
class Reading:
    """An instance, and how its file was understood: the options that would read it again."""

    instance: Instance
    format: Format
    read_options: dict[str, Any]
    preview: Preview


def read_file(
    file: File,
    options: ReadOptions | None = None,
    limits: Limits | None = None,
    **tables: File | None,
) -> Reading:
    """From a path or from bytes, with any of the SIDE_TABLES. Raises InputError, or OSError."""
    limits, options = limits or Limits(), options or ReadOptions()
    try:
        data, sides = content_of(file, limits), _loaded(tables, limits)
        size = sum(map(len, [data, *sides.values()]))
        return with_tested_advice(partial(_read_data, data, sides), options, limits, size)
    except MemoryError:
        raise LimitError("Reading the file takes more memory than is allowed.") from None


def read_document(
    document: object,
    options: ReadOptions | None = None,
    limits: Limits | None = None,
    **tables: File | None,
) -> Reading:
    """The same for JSON once it is parsed."""
    limits, options = limits or Limits(), options or ReadOptions()
    check_document_depth(document, limits)
    return _read(
        open_document(document, options, limits), b"", _loaded(tables, limits), options, limits
    )


def warm_up() -> None:
    """Compile or load the tokenizer. It leaves no thread, so it is safe before a fork."""
    from mincover_solver.compiled.kernel import Kernel
    from mincover_solver.formats import scanner

    for value in vars(scanner).values():
        if isinstance(value, Kernel):
            value.prepare()
    read_file(b"1 1\n1 0\n", ReadOptions(), Limits.model_construct())


def _loaded(tables: Mapping[str, File | None], limits: Limits) -> dict[str, bytes]:
    contents: dict[str, bytes] = {}
    for name, file in tables.items():
        try:
            contents |= {} if file is None else {name: content_of(file, limits)}
        except InputError as error:
            raise type(error)(f"{name}: {error.detail}") from None
    return contents


def _read_data(
    data: bytes, tables: dict[str, bytes], options: ReadOptions, limits: Limits
) -> Reading:
    # With a further file, the sheet is one of that file.
    own = options.model_copy(update={name.replace("table", "sheet"): None for name in tables})
    return _read(open_file(data, own, limits, bool(tables)), data, tables, options, limits)


def _read(
    main: Opened, data: bytes, tables: dict[str, bytes], options: ReadOptions, limits: Limits
) -> Reading:
    sides: list[Side] = []
    own, table = options, main.content if main.format in _TABLES else None
    if tables or options.sets_sheet or options.elements_sheet:
        from mincover_solver.formats.side_tables import opening, reading

        fields = field_names(main.content) if main.format == "json" else set()
        sides, own = opening.open_sides(tables, data, table, fields, options, limits)
    with lines_named(main.text):
        if table is not None:
            from mincover_solver.formats.points.axes import is_points
            from mincover_solver.formats.tables.read import read_table

            table = replace(table, options=own)
            if is_points(table) or (main.format != "table" and not own.shape):
                from mincover_solver.formats.points.read import read_points  # loads scipy

                found, sides = read_points(table, sides), []
            else:
                found = read_table(table)
        elif main.format == "json":
            found = read_json(main.content, own, limits)
        else:
            found = main.content
    if isinstance(found, Instance) and not sides:
        doubted = {"as_written": options.as_written} if main.format == "coverage" else {}
        applied = applied_options(options, merged(main.notes, Notes(doubted)))
        return Reading(found, main.format, applied, preview_of(found))
    draft = (draft_of(found) if isinstance(found, Instance) else found).noting(
        main.notes, Notes({"as_written": options.as_written})
    )
    if sides:
        draft = reading.with_sides(draft, sides, options)
    if (value := options.blank_value) is not None and "value" in draft.entries:
        draft = draft.filled("value", value).noting(Notes({"blank_value": value}))
    applied = applied_options(options, draft.notes)
    instance = checked_instance(draft, options, limits)
    return Reading(instance, main.format, applied, preview_of(instance, draft.notes.columns))
