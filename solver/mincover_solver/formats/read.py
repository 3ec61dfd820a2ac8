"""Reading an instance: open the files, read a draft, join the side tables to it, and check it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mincover_solver.catalog.radius import largest_radius
from mincover_solver.formats.advice import tested_advice
from mincover_solver.formats.checks import applied_options, checked_instance
from mincover_solver.formats.distances import Distances, within_radius
from mincover_solver.formats.draft import Draft, Notes, draft_of, merged
from mincover_solver.formats.json_document import read_json
from mincover_solver.formats.json_extension import has_geometry
from mincover_solver.formats.json_text import check_depth, lines_named
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.map_points import with_map
from mincover_solver.formats.marxan.opening import read_apart
from mincover_solver.formats.opening import Opened, open_document, open_file
from mincover_solver.formats.options import ANY_RADIUS, Format, ReadOptions
from mincover_solver.formats.preview import Preview, preview_of
from mincover_solver.formats.wrappers import File, content_of
from mincover_solver.model.errors import InputError, LimitError
from mincover_solver.model.instance import Instance
from mincover_solver.model.questions import asking, questions_of

if TYPE_CHECKING:
    from mincover_solver.formats.side_tables import Side

SIDE_TABLES = ("sets_table", "elements_table")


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
        read = partial(_read_data, data, sides)
        try:
            return read(options, limits)
        except InputError as error:
            if not (questions := questions_of(error)):
                raise
        size = sum(map(len, [data, *sides.values()]))
        raise asking(tested_advice(questions, read, options, limits, size))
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
    check_depth(document, limits)
    return _read(open_document(document, options, limits), _loaded(tables, limits), options, limits)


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
            if file is not None:
                contents[name] = content_of(file, limits)
        except InputError as error:
            raise type(error)(f"{name}: {error.detail}") from None
    return contents


def _read_data(
    data: bytes, tables: dict[str, bytes], options: ReadOptions, limits: Limits
) -> Reading:
    if project := read_apart(data, tables, options, limits):
        return _read(Opened("marxan", project), {}, options, limits)
    # With a further file, the sheet is one of that file.
    own = options.model_copy(update={name.replace("table", "sheet"): None for name in tables})
    return _read(open_file(data, own, limits, bool(tables)), tables, options, limits)


def _read(main: Opened, tables: dict[str, bytes], options: ReadOptions, limits: Limits) -> Reading:
    """To the readers, `any_radius` is a radius that no distance passes."""
    if options.radius is not None and main.format == "json" and has_geometry(main.content):
        return _narrowed(
            _read(main, tables, options.model_copy(update={"radius": None}), limits), options.radius
        )
    if not options.any_radius:
        return _read_within(main, tables, options, limits)
    if options.radius is not None:
        raise InputError("Give radius or any_radius, not both.", "invalid_option")
    is_table = main.format != "json" and not isinstance(main.content, Instance | Draft)
    own = {"any_radius": None, "radius": ANY_RADIUS if is_table else None}
    reading = _read_within(main, tables, options.model_copy(update=own), limits)
    if not Distances(reading.instance).are_known:
        raise InputError("The file holds no distances, so no radius can apply.", "invalid_option")
    applied = {name: each for name, each in reading.read_options.items() if name != "radius"}
    return replace(reading, read_options=applied | {"any_radius": True})


def _narrowed(reading: Reading, radius: float) -> Reading:
    """An instance that was written with its distances."""
    if radius > (largest := largest_radius(reading.instance) or 0):
        detail = f"radius is {radius:.15g}, but the file has distances only up to {largest:.15g}."
        raise InputError(detail, "invalid_option", {"options": ["radius"]})
    instance = within_radius(reading.instance, radius)
    return Reading(
        instance, "json", reading.read_options | {"radius": radius}, preview_of(instance)
    )


def _read_within(
    main: Opened, tables: dict[str, bytes], options: ReadOptions, limits: Limits
) -> Reading:
    if options.network and (options.amount_column or options.cell_amounts):
        raise InputError("network does not go with amounts: a path has none.", "invalid_option")
    if options.network and options.self_cover is None:
        options = options.model_copy(update={"self_cover": True})
    has_sides = tables or options.sets_sheet or options.elements_sheet
    if isinstance(main.content, Instance) and not has_sides:
        doubted = {"as_written": options.as_written} if main.format == "coverage" else {}
        applied = applied_options(options, merged(main.notes, Notes(doubted)))
        return Reading(main.content, main.format, applied, preview_of(main.content))
    if has_sides:
        from mincover_solver.formats.side_tables import open_sides

        draft = _draft(main, *open_sides(main, tables, options, limits), limits)
    else:
        draft = _draft(main, [], options, limits)
    declined = {
        name: False
        for name in ("any_radius", "network", "cell_amounts")
        if getattr(options, name) is False
    }
    draft = draft.noting(main.notes, Notes({"as_written": options.as_written, **declined}))
    if (value := options.blank_value) is not None and "value" in draft.entries:
        draft = draft.filled("value", value).noting(Notes({"blank_value": value}))
    if draft.pairs.amounts is not None:
        draft = draft.noting(Notes({"repeated_pairs": options.repeated_pairs}))
        if main.format != "json":  # See `require_demands`.
            draft = draft._replace(entries={"demand": np.zeros(0), **draft.entries})
    applied = applied_options(options, draft.notes)
    instance = checked_instance(draft, options, limits)
    return Reading(instance, main.format, applied, preview_of(instance, draft.notes.columns))


def _draft(main: Opened, sides: Sequence["Side"], options: ReadOptions, limits: Limits) -> Draft:
    if isinstance(main.content, Instance):
        draft = draft_of(main.content)
    elif isinstance(main.content, Draft):
        draft = main.content
    elif main.format == "json":
        with lines_named(main.data):
            draft = read_json(main.content, options, limits)
    else:
        from mincover_solver.formats.points.axes import is_points
        from mincover_solver.formats.tables.read import read_table

        table = replace(main.content, options=options)
        if is_points(table) or (main.format != "table" and not options.shape):
            from mincover_solver.formats.points.read import read_points  # loads scipy

            return read_points(table, sides)
        if options.network:
            from mincover_solver.formats.roads import read_roads  # likewise

            draft = read_roads(table, limits)
        else:
            draft = read_table(table)
    if not sides:
        return draft
    from mincover_solver.formats.points.axes import with_axes

    # With self_cover, a further element is a further set, to which the other table must apply.
    for side in reversed(sides) if options.self_cover else sides:
        draft = with_axes(side).joined_to_draft(draft)
    return with_map(draft, options)
