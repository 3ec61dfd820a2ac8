"""Coordinates from side tables, where the main file gives the pairs. They only draw the map."""

from typing import Any

import numpy as np

from mincover_solver.formats.draft import Draft, Facts, Notes
from mincover_solver.formats.fields import AXES, KINDS, Kind
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import positions_of
from mincover_solver.formats.problems import listed
from mincover_solver.model.result import Notice

_SIDE_POINTS = "side_points"  # in a draft's `others`, until every table is joined


def with_side_facts(draft: Draft, kind: Kind, facts: Facts) -> Draft:
    """Sets and elements have the same names for their axes, so those are kept apart."""
    axes = {name: facts.entries[name] for name in AXES if name in facts.entries}
    rest = {name: each for name, each in facts.entries.items() if name not in axes}
    draft = draft.with_facts(kind, facts._replace(entries=rest))
    found = {**draft.others.get(_SIDE_POINTS, {}), **({kind: axes} if axes else {})}
    return draft._replace(others={**draft.others, _SIDE_POINTS: found})


def with_map(draft: Draft, options: ReadOptions) -> Draft:
    """Where sets and elements are the same things, one table places both."""
    others = dict(draft.others)
    found, labels = others.pop(_SIDE_POINTS, {}), dict(zip(KINDS, draft.pairs.labels, strict=True))
    draft = draft._replace(others=others)
    are_same = (
        options.self_cover or options.symmetric or list(labels["set"]) == list(labels["element"])
    )
    if not found or others.get("set_points") is not None:
        return draft
    if len(found) < 2 and not are_same:
        return _without_map(draft, f"only the {next(iter(found))}s have coordinates")
    axes, points = [*next(iter(found.values()))], {}
    for kind in KINDS:
        giver = kind if kind in found else next(iter(found))
        if [*found[giver]] != axes:
            return _without_map(draft, "the two tables have different kinds of coordinates")
        given = np.column_stack([*found[giver].values()])
        at = positions_of(labels[kind], labels[giver], options.ignore_case)
        own = np.vstack((given, [np.nan, np.nan]))[np.where(at < len(given), at, -1)]
        is_placed = (np.abs(own) <= ((90, 360) if "lat" in axes else 1e150)).all(axis=1)
        if not is_placed.all():
            names = listed([labels[kind][at] for at in np.flatnonzero(~is_placed).tolist()])
            return _without_map(draft, f"these {kind}s have no valid coordinates: {names}")
        if "lon" in axes:
            own[own[:, 1] > 180, 1] -= 360
        points[f"{kind}_points"] = own
    geometry: dict[str, Any] = {**(others.get("geometry") or {}), "coordinates": "_".join(axes)}
    return draft._replace(others=others | points | {"geometry": geometry | {"listed": True}})


def _without_map(draft: Draft, reason: str) -> Draft:
    return draft.noting(Notes(warnings=[Notice("no_map", f"There is no map, since {reason}.")]))
