"""Coordinates that cannot be what they are said to be, or may not be."""

from collections.abc import Iterator

import numpy as np

from mincover_solver.compiled.arrays import Float64Table
from mincover_solver.formats.points.axes import Axes
from mincover_solver.formats.points.neighbours import LARGEST_COORDINATE
from mincover_solver.formats.problems import as_written, left_out
from mincover_solver.formats.tables.grid import Place
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import Labels
from mincover_solver.model.questions import Question, answer, asking, question

# Hardly anyone lives south or north of these latitudes.
_PEOPLED = (-60, 80)
_FAR_DEGREES = 5


def doubt_degrees(
    table: Table, axes: Axes, points: Float64Table, place: Place
) -> Iterator[Question]:
    (lat, lon), (lat_name, lon_name) = points.T, map(table.header.reference, axes.values())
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
        yield question(
            "The points lie near a pole.", swap, as_written("They do lie there", lat_name)
        )


def doubt_plane(table: Table, axes: Axes, points: Float64Table, place: Place) -> Iterator[Question]:
    sizes = np.abs(points)
    if (is_huge := sizes.max(axis=1) > LARGEST_COORDINATE).any():
        fault = f"a coordinate is larger than {LARGEST_COORDINATE:g}"
        raise InputError(f"{place(int(is_huge.argmax()))}: {fault}.")
    if sizes.max() > 180 or sizes.max(axis=0).min() > 90 or (points == np.round(points)).all():
        return
    x_name, y_name = map(table.header.reference, axes.values())
    degrees = answer(
        "They are", *["unit"] * (not table.options.unit), lon_column=x_name, lat_column=y_name
    )
    detail = f"{quoted(x_name)} and {quoted(y_name)} could be longitudes and latitudes."
    if table.options.unit:
        raise asking([question(f"{detail} If not, give no unit.", degrees)])
    # Made-up coordinates start near the origin, and a region of the Earth seldom does.
    is_region = (
        len(points) > 1 and (sizes.min(axis=0) > np.maximum(np.ptp(points, axis=0), 10)).any()
    )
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
        dropped = [left_out(*names)] * (not isinstance(labels, range))
        yield question(detail, *dropped, as_written("It does lie there", names[0]))


def far_apart(sites: Float64Table, places: Float64Table) -> Iterator[Question]:
    """The sites may lie far from the places, and among them with their coordinates swapped."""
    low, high, middle = places.min(axis=0), places.max(axis=0), np.median(sites, axis=0)
    away, swapped = (np.abs(at - np.clip(at, low, high)).max() for at in (middle, middle[::-1]))
    if away > max(10 * swapped, (high - low).max(), 1):
        detail = "The sites lie far from the places, as if one table had its coordinates swapped."
        yield question(
            f"{detail} If so, swap its headings.", as_written("They do lie there", "sites")
        )
