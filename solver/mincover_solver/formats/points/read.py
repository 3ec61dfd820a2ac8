"""A draft from a table of points, and from its side tables."""

from collections.abc import Sequence

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, Float64Table, indices, where
from mincover_solver.formats.draft import Draft, Facts, Notes, merged
from mincover_solver.formats.fields import FIELDS, KINDS, Kind
from mincover_solver.formats.options import ANY_RADIUS
from mincover_solver.formats.pairs import Pairs
from mincover_solver.formats.points.axes import Axes, find_axes, shape_hint, side_axes
from mincover_solver.formats.points.neighbours import on_earth, on_plane
from mincover_solver.formats.points.rows import far_apart, read_point_rows
from mincover_solver.formats.problems import option_needed
from mincover_solver.formats.side_tables import Side
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.geometry import METRES
from mincover_solver.model.membership import owners_of


def read_points(table: Table, sides: Sequence[Side]) -> Draft:
    axes, options, limits = find_axes(table), table.options, table.grid.limits
    sites, places = _sites_and_places(table, axes, sides)
    limits.check_size(len(sites.labels), len(places.labels))
    unit = _unit(table, "lat" in axes, has_radii="radius" in sites.entries)
    radii = _radii(sites, options.radius)
    site_points, place_points = _points(sites, axes), _points(places, axes)
    # A further place from a side table may have no coordinates, and then no site covers it.
    located = where(~np.isnan(place_points.sum(axis=1)))
    is_whole = len(located) == len(place_points)
    reached = site_points if np.array_equal(site_points, place_points) else place_points[located]
    radius = float(radii[0]) if radii.min() == radii.max() else None
    geometry = {"coordinates": "_".join(axes), "unit": unit, "radius": radius}
    if radii.max() == ANY_RADIUS:
        geometry |= {"radius": None, "any_radius": True}
    distances: Float64Array | None
    if radius == ANY_RADIUS and is_whole:  # Each job works out the pairs that it needs.
        starts, members, distances = np.zeros(len(radii) + 1, np.uint32), indices([]), None
    elif unit:
        starts, members, distances = on_earth(site_points, reached, radii, unit, limits)
    else:
        starts, members, distances = on_plane(site_points, reached, radii, limits)
    members = members if is_whole else located[members]
    others = {
        "set_points": site_points,
        "element_points": place_points if is_whole else None,
        "geometry": geometry,
        "set_radii": radii if radius is None else None,
    }
    pairs = Pairs(owners_of(starts), members, sites.labels, places.labels, distances)
    applied = {"shape": "points", "unit": unit, "radius": options.radius}
    notes = merged(sites.notes, places.notes, Notes(applied, [*far_apart(site_points, reached)]))
    return Draft(pairs, {**sites.entries, **places.entries}, notes, others)


def _points(facts: Facts, axes: Axes) -> Float64Table:
    points = np.column_stack([facts.entries[axis] for axis in axes])
    if "lon" in axes:
        points[points[:, 1] > 180, 1] -= 360
    return points


def _sites_and_places(table: Table, axes: Axes, sides: Sequence[Side]) -> tuple[Facts, Facts]:
    """The first side table with coordinates is one of the two, and the others are joined."""
    found: dict[Kind, Facts] = {}
    rest = []
    for side in sides:
        own_axes = side_axes(side.content, tuple(axes)) if isinstance(side.content, Table) else {}
        with side.blamed():
            if own_axes and own_axes.keys() != axes.keys():
                raise InputError(
                    f"It has {' and '.join(own_axes)}, but the main file has "
                    f"{' and '.join(axes)}. Sites and places need one kind of coordinates."
                )
            if own_axes and not found and isinstance(side.content, Table):
                found[side.kind] = _side_points(side, side.content, own_axes)
            else:
                rest.append(side._replace(columns=side.columns | own_axes))
    kinds = [kind for kind in KINDS if kind not in found]
    labels, entries, notes, _ = _main_points(table, axes, kinds)
    for kind in kinds:
        own = {name: entries[name] for name in entries if FIELDS[name].kind in (kind, None)}
        found[kind] = Facts(labels, own, notes if kind == kinds[0] else Notes())
    for side in rest:
        found[side.kind] = side.joined_to(found[side.kind])
    return found["set"], found["element"]


def _side_points(side: Side, table: Table, axes: Axes) -> Facts:
    """A table of sites may have the column that set_column names."""
    key, name = side.options.column_for(f"{side.kind}_key"), side.options.set_column
    if key or side.kind != "set" or name is None or not table.header.has(name):
        name = None
    facts = read_point_rows(table, axes, [side.kind], side.kind, key if name is None else name)
    return facts._replace(notes=side.own_notes(facts.notes)).noting(Notes({"set_column": name}))


def _main_points(table: Table, axes: Axes, kinds: Sequence[Kind]) -> Facts:
    options, header = table.options, table.header
    if len(options.element_column or ()) > 1:
        raise header.ask("Points are named by one column.", "element_column")
    element = options.element_column[0] if options.element_column else None
    # Either option may name the points, but with a table of sites each has its own.
    references = {"set": options.set_column, "element": element}
    fitting = [kind for kind, name in references.items() if name and header.has(name)]
    kind = next((kind for kind in (*kinds, *fitting) if references[kind]), kinds[0])
    facts = read_point_rows(table, axes, kinds, kind, references[kind])
    is_twice = references["set"] == references["element"] is not None
    both = options.model_dump(include={"set_column", "element_column"}) if is_twice else {}
    return facts.noting(Notes(both))


def _unit(table: Table, is_needed: bool, has_radii: bool) -> str | None:
    """Also asks for the radius, so that one question names all that is missing."""
    options, hint = table.options, shape_hint(table)
    has_radius = has_radii or options.radius is not None
    if is_needed and not options.unit:
        wanted = ["unit"] if has_radius else ["radius", "unit"]
        detail = (
            f"The table has latitudes and longitudes. Give {' and '.join(wanted)}: a site covers "
            f"the places within the radius, whose unit is m, km or mi.{hint}"
        )
        raise option_needed(detail, *wanted, **({"choices": list(METRES)} if has_radius else {}))
    if not has_radius:
        detail = f"Give radius or radius_column: a site covers the places within it.{hint}"
        raise option_needed(detail, "radius", "radius_column")
    return options.unit if is_needed else None


def _radii(sites: Facts, radius: float | None) -> Float64Array:
    own = sites.entries.get("radius", np.full(len(sites.labels), np.nan))
    if radius is None and np.isnan(own).any():
        name = quoted(sites.labels[int(np.isnan(own).argmax())])
        raise option_needed(f"Site {name} has no radius. Give radius for such sites.", "radius")
    return np.nan_to_num(own, nan=radius or 0)
