"""The rows of a table of points: their names, their coordinates, and the doubts about those."""

import re
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from mincover_solver.compiled.arrays import Float64Table
from mincover_solver.formats.doubts.names import totals
from mincover_solver.formats.draft import Facts, Notes, merged
from mincover_solver.formats.fields import FIELDS, Kind, fields_of
from mincover_solver.formats.headings import is_usual_heading, stem, subject_of
from mincover_solver.formats.points.axes import Axes
from mincover_solver.formats.points.neighbours import LARGEST_COORDINATE
from mincover_solver.formats.problems import as_written, ask_now, left_out, listed
from mincover_solver.formats.tables.grid import Column, Place
from mincover_solver.formats.tables.naming import Named, entries_of, name_cells, stray_quotes
from mincover_solver.formats.tables.numbers import looks_like_number
from mincover_solver.formats.tables.records import read_records, refuse_long_rows
from mincover_solver.formats.tables.spare_columns import spare_amounts
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import Labels
from mincover_solver.model.questions import Question, answer, asking, question
from mincover_solver.model.result import Notice

_NAME_HEADING = re.compile(r".*(id|name|code|label)|no|nr|number|point|zip|fips", re.IGNORECASE)
# Hardly anyone lives south or north of these latitudes.
_PEOPLED = (-60, 80)
_FAR_DEGREES = 5


def read_point_rows(
    table: Table, axes: Axes, kinds: Sequence[Kind], kind: str, name: str | None
) -> Facts:
    """The points are of these `kinds`. `name` is what the option for one `kind` says."""
    header = table.header
    fields = [field for each in kinds for field in fields_of(each)]
    roles = axes | {field: at for field, (at,) in header.assign(fields, table.options).items()}
    name_at = _name_column(table, set(roles.values())) if name is None else header.find(kind, name)
    roles |= {} if name_at is None else {kind: name_at}
    parts = {at: role for role, at in roles.items()}
    for role, at in roles.items():
        if parts[at] != role:
            fault = f"Column {quoted(header.reference(at))} is given twice."
            raise header.ask(fault, f"{role}_column", f"{parts[at]}_column")
    refuse_long_rows(table, max(parts) + 1)
    columns, rows, notes = read_records(table, parts)
    cells = {role: columns[at] for role, at in roles.items()}
    numbers, number_notes = table.numbers(cells)
    for role in (*axes, *numbers.keys() & {"cost"}):
        if (is_blank := np.isnan(numbers[role])).any():
            place = cells[role].place(int(is_blank.argmax()))
            raise InputError(f"{place}: the point has no {FIELDS[role].noun}.")
    labels: Labels = range(1, len(rows) + 1)
    if name_at is not None:
        labels, name_notes = _names(table, cells[kind], kind)
        notes = merged(notes, name_notes)
    points, first = np.column_stack([numbers[role] for role in axes]), cells[next(iter(axes))]
    if len(points) > 2 and np.allclose(2 * points[-1], points.sum(axis=0)):
        ask_now(totals(labels[-1:]), table.options)
    doubt = doubt_degrees if "lat" in axes else doubt_plane
    questions = [*doubt(table, axes, points, first.place), *not_found(points, labels, axes)]
    each = Named(first, np.arange(len(rows), dtype=np.uint32), labels)  # type: ignore[arg-type]
    spares = spare_amounts(table, parts, rows, dict.fromkeys(kinds, each.positions))
    applied = Notes(header.references(roles), questions)
    notes = merged(table.notes(parts), notes, number_notes, spares, applied)
    return Facts(labels, entries_of(table, dict.fromkeys(kinds, each), cells, numbers), notes)


def _name_column(table: Table, taken: set[int]) -> int | None:
    """The first column that is headed like names or holds text, by preference without repeats."""
    header, ranks = table.header, {}
    rows = [row for row in table.sample if any(row[at] for at in taken)]
    for position, name in enumerate(header.names):
        cells = [row[position] for row in rows if row[position]]
        is_fact = subject_of(name) not in (None, "label") or stem(name).startswith(("lat", "lon"))
        if position in taken or position in header.ignored or not cells or is_fact:
            continue
        is_text = not all(map(looks_like_number, cells))
        is_headed = bool(_NAME_HEADING.fullmatch(name)) or (
            is_usual_heading(name) and (is_text or stem(name) not in ("demand", "area"))
        )
        is_distinct = 10 * len(set(cells)) >= 9 * len(rows)
        if is_headed or (is_text and is_distinct):
            ranks[position] = (len(set(cells)) < len(rows), not is_headed)
    return min(ranks, key=ranks.__getitem__, default=None)


def _names(table: Table, cells: Column, kind: str) -> tuple[list[str], Notes]:
    """Each row is a point of its own, even if it has no name or shares one."""
    is_named = cells.is_filled()
    named = name_cells(table, kind, cells.keep(is_named))
    notes = Notes(questions=[*stray_quotes(table, named)])
    if len(named.labels) == len(cells):
        return named.labels, notes
    names = np.full(len(cells), "unnamed", object)
    names[is_named] = np.array(named.labels, object)[named.positions]
    taken, labels = set(names), []
    numbers: dict[str, Iterator[int]] = {}
    for name in names:
        if name in numbers:
            name = next(new for n in numbers[name] if (new := f"{name} ({n})") not in taken)
        else:
            numbers[name] = count(2)
        labels.append(name)
    repeated = listed([*dict.fromkeys(names[~is_named | (names != np.array(labels, object))])])
    detail = f"Each row is a point of its own, so rows that share a name were numbered: {repeated}."
    return labels, notes._replace(warnings=[Notice("repeated_names", detail)])


def doubt_degrees(
    table: Table, axes: Axes, points: Float64Table, place: Place
) -> Iterator[Question]:
    lat, lon = points.T
    lat_name, lon_name = map(table.header.reference, axes.values())
    is_wrong = (np.abs(lat) > 90) | (lon < -180) | (lon > 360)
    could_swap = bool(np.abs(lon).max() <= 90 and np.abs(lat).max() <= 180)
    swap = answer("Latitude and longitude are swapped", lat_column=lon_name, lon_column=lat_name)
    if is_wrong.any():
        row = int(is_wrong.argmax())
        noun, value = ("latitude", lat[row]) if abs(lat[row]) > 90 else ("longitude", lon[row])
        span = "-90 to 90" if noun == "latitude" else "-180 to 360"
        fault = f"{place(row)}: the {noun} is {value:.10g}, which is not from {span}."
        if could_swap:
            raise asking([question(fault, swap)])
        if 2 * is_wrong.sum() > len(is_wrong):
            label = "They are projected, and the radius is in their own unit, so it needs no other"
            raise asking([question(fault, answer(label, x_column=lon_name, y_column=lat_name))])
        raise InputError(fault)
    is_peopled = [_PEOPLED[0] < np.median(each) < _PEOPLED[1] for each in (lat, lon)]
    if could_swap and is_peopled == [False, True]:
        kept = as_written("They do lie there", lat_name)
        yield question("The points lie near a pole.", swap, kept)


def doubt_plane(table: Table, axes: Axes, points: Float64Table, place: Place) -> Iterator[Question]:
    sizes = np.abs(points)
    if (is_huge := sizes.max(axis=1) > LARGEST_COORDINATE).any():
        fault = f"a coordinate is larger than {LARGEST_COORDINATE:g}"
        raise InputError(f"{place(int(is_huge.argmax()))}: {fault}.")
    if sizes.max() > 180 or sizes.max(axis=0).min() > 90 or (points == np.round(points)).all():
        return
    x_name, y_name = map(table.header.reference, axes.values())
    needs = [] if table.options.unit else ["unit"]
    degrees = answer("They are", *needs, lon_column=x_name, lat_column=y_name)
    detail = f"{quoted(x_name)} and {quoted(y_name)} could be longitudes and latitudes."
    if table.options.unit:
        raise asking([question(f"{detail} If not, give no unit.", degrees)])
    # Made-up coordinates start near the origin, and a region of the Earth seldom does.
    is_away = sizes.min(axis=0) > np.maximum(np.ptp(points, axis=0), 10)
    is_region = len(points) > 1 and is_away.any()
    if is_region or not (table.options.shape or table.options.x_column):
        yield question(detail, degrees, as_written("They lie on a plane", x_name))


def not_found(points: Float64Table, labels: Labels, axes: Axes) -> Iterator[Question]:
    """A geocoder that fails leaves 0, 0."""
    is_origin = ~points.any(axis=1)
    if not is_origin.any() or len(others := np.abs(points[~is_origin])) < 2:
        return
    if "lat" in axes:
        is_far = others.max(axis=1).min() > _FAR_DEGREES
    else:
        is_far = others.min() > 10 * np.ptp(others, axis=0).max()
    if is_far:
        names = [labels[at] for at in np.flatnonzero(is_origin).tolist()]
        detail = (
            f"{quoted(names[0])} lies at 0, 0, far from the rest, as if its place was not found."
        )
        dropped = [] if isinstance(labels, range) else [left_out(*names)]
        yield question(detail, *dropped, as_written("It does lie there", names[0]))


def far_apart(sites: Float64Table, places: Float64Table) -> Iterator[Question]:
    """The sites may lie far from the places, and among them with their coordinates swapped."""
    low, high, middle = places.min(axis=0), places.max(axis=0), np.median(sites, axis=0)
    away, swapped = (np.abs(at - np.clip(at, low, high)).max() for at in (middle, middle[::-1]))
    if away > max(10 * swapped, (high - low).max(), 1):
        detail = "The sites lie far from the places, as if one table had its coordinates swapped."
        kept = as_written("They do lie there", "sites")
        yield question(f"{detail} If so, swap its headings.", kept)
