"""A table of distances as a network: each row is a road, and a distance is the shortest path."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from mincover_solver.compiled.arrays import Float64Array, indices
from mincover_solver.formats.draft import Draft, Notes
from mincover_solver.formats.fields import padded
from mincover_solver.formats.headings import column_references, name_one_kind, stem, subject_of
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import ANY_RADIUS
from mincover_solver.formats.pairs import MOST_FAR_PAIRS, Pairs, positions_of
from mincover_solver.formats.problems import option_needed
from mincover_solver.formats.tables.read import read_table
from mincover_solver.formats.tables.table import Table
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import Question, answer, question

_CELLS_PER_BATCH = 1 << 22
_LENGTHS = ("length", "time", "duration", "seconds", "hours", "weight")
_DESTINATIONS = ("to", "target", "dst", "head")
_DIGITS = 12  # of a path's length, so that roads of 0.1 and 0.2 are within 0.3


def read_roads(table: Table, limits: Limits) -> Draft:
    """Each end of a road is both a set and an element."""
    options = table.options
    if not options.self_cover:
        raise InputError("With network, every place covers itself.", "invalid_option")
    # A road may be longer than the radius, or listed one way, and still be a road.
    plain = {"radius": ANY_RADIUS, "symmetric": False, **_usual_columns(table)}
    draft = read_table(replace(table, options=options.model_copy(update=plain)))
    if options.radius is None:
        raise option_needed("Give radius: a set covers as far as that along the roads.", "radius")
    draft = _in_one_order(draft, options.ignore_case)
    labels, count = draft.pairs.labels, len(draft.pairs.element_labels)
    roads = _shortest_roads(draft.pairs)
    keeps_far = count * count <= MOST_FAR_PAIRS
    limit = np.inf if keeps_far else options.radius * (1 + 1e-9)
    parts, total, step = [], 0, max(1, _CELLS_PER_BATCH // count)
    for first in range(0, count, step):
        batch = np.arange(first, min(first + step, count))
        paths = dijkstra(roads, options.symmetric is False, batch, limit=limit)
        sets, elements = np.nonzero(np.isfinite(paths))
        parts.append((indices(sets + first), indices(elements), _rounded(paths[sets, elements])))
        total += int((parts[-1][2] <= options.radius).sum())
        limits.check("max_nonzeros", total, f"The roads give at least {total:,} nonzeros")
    sets, elements, distances = map(np.concatenate, zip(*parts, strict=True))
    pairs = Pairs(sets, elements, *labels, distances).within(options.radius)
    questions = [] if options.symmetric is not None else [*_one_way(roads, draft.pairs)]
    applied = {**draft.notes.read_options, "network": True, "radius": options.radius}
    notes = draft.notes._replace(read_options=applied | {"symmetric": options.symmetric})
    return draft._replace(pairs=pairs, notes=notes).noting(Notes(questions=questions))


def _usual_columns(table: Table) -> dict[str, Any]:
    """For a header such as `from,to,minutes`."""
    names = table.header.names
    if len(names) != 3 or column_references(table.options) or not name_one_kind(*names[:2]):
        return {}
    is_length = subject_of(names[2]) == "distance" or stem(names[2]) in _LENGTHS
    if not is_length or stem(names[0]) in _DESTINATIONS:
        return {}
    return {"set_column": "1", "element_column": ["2"], "distance_column": "3"}


def _in_one_order(draft: Draft, ignore_case: bool | None) -> Draft:
    """The elements take the order of the sets, so that a position is one end of a road."""
    pairs, elements = draft.pairs, draft.facts("element")
    order = positions_of(*pairs.labels, ignore_case)
    spares = [
        spare._replace(numbers=padded(spare.numbers, len(order))[order])
        if spare.kinds[-1] == "element"
        else spare
        for spare in draft.notes.spares
    ]
    return draft._replace(
        pairs=pairs._replace(
            elements=order.argsort()[pairs.elements], element_labels=pairs.set_labels
        ),
        entries={**draft.entries, **{name: each[order] for name, each in elements.entries.items()}},
        notes=draft.notes._replace(spares=spares),
    )


def _shortest_roads(pairs: Pairs) -> csr_array:
    """Of two roads between the same ends, scipy would add the lengths."""
    assert pairs.distances is not None
    count, order = len(pairs.element_labels), np.argsort(pairs.distances)
    keys, firsts = np.unique((pairs.sets.astype(np.int64) * count + pairs.elements)[order], True)
    ends = tuple(end.astype(np.int32) for end in np.divmod(keys, count))
    return csr_array((pairs.distances[order[firsts]], ends), (count, count))


def _rounded(lengths: Float64Array) -> Float64Array:
    places = (_DIGITS - np.ceil(np.log10(lengths.clip(1e-10)))).clip(0)
    return np.asarray(np.round(lengths * 10**places) / 10**places)


def _one_way(roads: csr_array, pairs: Pairs) -> Iterator[Question]:
    """A table that gives some roads in both directions may mean the others to have only one."""
    listed = roads.tocoo()
    is_road = listed.row != listed.col
    tails, heads, lengths = listed.row[is_road], listed.col[is_road], listed.data[is_road]
    count = np.int64(len(pairs.element_labels))
    keys, mirrored = tails * count + heads, heads * count + tails
    back = keys.searchsorted(mirrored).clip(max=len(keys) - 1)
    has_back = keys[back] == mirrored
    if has_back.any() and (is_odd := ~has_back | (lengths[back] != lengths)).any():
        at = int(is_odd.argmax())
        ends = (quoted(pairs.element_labels[int(end[at])]) for end in (tails, heads))
        yield question(
            "Some roads are given in both directions, but the one from {} to {} has no like one "
            "back.".format(*ends),
            answer("Every road runs both ways", symmetric=True),
            answer("Each runs only as it is written", symmetric=False),
        )
