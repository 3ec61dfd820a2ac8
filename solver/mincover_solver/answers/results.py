"""A snapshot as a whole result: with its further covers, its changes and its details."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mincover_solver.answers.details import LEFT_OUT, CoverDetails, rows_of
from mincover_solver.answers.excerpt import Excerpt, excerpt_of, named
from mincover_solver.catalog.config import Config
from mincover_solver.compiled.arrays import Float64Table, IndexArray
from mincover_solver.formats.distances import travel_of
from mincover_solver.model.covers import FurtherCover, further_covers, withouts
from mincover_solver.model.labels import Label, Labels, find_labels, label_key
from mincover_solver.model.proof import proof_state
from mincover_solver.model.result import (
    UNCOVERED_SHOWN,
    Cover,
    Part,
    Result,
    Rows,
    Uncovered,
    gap_between,
    no_certificate,
)
from mincover_solver.model.snapshot import Snapshot, result_of


@dataclass(frozen=True, eq=False)
class WithoutRows:
    """They are made only when they are read, since a million take seconds. Pickles name it."""

    table: Float64Table  # a snapshot's `without`

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (each._asdict() for each in withouts(Snapshot(without=self.table)) or ())


@dataclass(frozen=True, eq=False)
class LocalParticulars:
    """A result keeps this, and so pickles name its fields."""

    excerpt: Excerpt
    cover: IndexArray | None
    warm_start: list[Label] | None
    without: Iterable[dict[str, Any] | None] | None = None  # per set, if it was asked for
    further: Sequence[IndexArray] = ()

    def rows(self, part: Part) -> Rows:
        assert self.cover is not None
        details = CoverDetails(self.excerpt, self.cover)
        if part == "assignment":
            return rows_of(details.by_element())
        table = details.by_set()
        if self.without is not None:
            table["without"] = [each and dict(each) for each in self.without]
        return rows_of(table)

    def for_cover(self, result: Result, number: int) -> Result:
        cover, positions = result.covers[number], self.further[number]
        excerpt, is_radius = self.excerpt, result.objective == "radius"
        excerpt = replace(excerpt, radius=cover.objective_value) if is_radius else excerpt
        details = CoverDetails(excerpt, positions)
        missed = np.flatnonzero(details.statuses() == LEFT_OUT)
        shown = named(self.excerpt.element_labels, missed[:UNCOVERED_SHOWN])
        is_point = cover.budget is not None or cover.max_sets is not None
        objective = "coverage" if is_point and not is_radius else result.objective
        bounds = cover.bound, cover.objective_value
        lower, upper = reversed(bounds) if objective == "coverage" else bounds
        return replace(
            result,
            status=cover.status,
            sets=cover.sets,
            cost=cover.cost,
            objective=objective,
            objective_value=cover.objective_value,
            covered_value=cover.covered_value,
            lower_bound=lower,
            upper_bound=upper,
            gap=gap_between(lower, upper),
            left_out=Uncovered(len(missed), shown) if shown else None,
            covers=[],
            covers_complete=False,
            _certificate=no_certificate,
            _particulars=LocalParticulars(excerpt, positions, self.warm_start),
            **travel_of(details.nearest.distances, excerpt.values),
            **changes_of(self.warm_start, cover.sets),
        )


def whole_result(instance: Any, config: Config, snapshot: Snapshot) -> Result:
    """`instance` is an `Instance`, or has its fields."""
    result, labels = result_of(instance, snapshot), instance.set_labels
    further, warm_start = further_covers(snapshot), warm_start_of(labels, config)
    others = [cover.sets for cover in further]
    covers = others if snapshot.cover is None else [snapshot.cover, *others]
    particulars = None
    if covers:
        excerpt = excerpt_of(instance, config, covers, snapshot.uncovered, snapshot.objective_value)
        without = _without(snapshot) if config.explain else None
        particulars = LocalParticulars(excerpt, snapshot.cover, warm_start, without, others)
    return replace(
        result,
        covers=[named_cover(labels, cover) for cover in further],
        covers_complete=bool(snapshot.covers_complete),
        primal_values=primal_values_of(labels, snapshot),
        proof=proof_state(config.certify, snapshot.proof, snapshot.status, ended=True),
        _particulars=particulars,
        **changes_of(warm_start, result.sets),
    )


def named_cover(set_labels: Labels, cover: FurtherCover) -> Cover:
    return replace(Cover(**cover._asdict()), sets=named(set_labels, cover.sets))


def primal_values_of(set_labels: Labels, snapshot: Snapshot) -> dict[Label, float] | None:
    if snapshot.lp_sets is None or snapshot.lp_values is None:
        return None
    return dict(zip(named(set_labels, snapshot.lp_sets), snapshot.lp_values.tolist(), strict=True))


def warm_start_of(set_labels: Labels, config: Config) -> list[Label] | None:
    """Its sets as the instance spells and orders them, and then those that the instance lacks."""
    if config.initial_cover is None:
        return None
    names = [*config.initial_cover, *config.existing]
    found = list(zip(names, find_labels(set_labels, names), strict=True))
    unknown = {label_key(name): name for name, position in found if position is None}
    known = sorted({position for _, position in found if position is not None})
    return [*(set_labels[position] for position in known), *unknown.values()]


def changes_of(warm_start: list[Label] | None, sets: list[Label] | None) -> dict[str, Any]:
    if warm_start is None or sets is None:
        return {"added": None, "dropped": None}
    before, after = set(warm_start), set(sets)
    return {
        "added": [name for name in sets if name not in before],
        "dropped": [name for name in warm_start if name not in after],
    }


def _without(snapshot: Snapshot) -> Iterable[dict[str, Any] | None]:
    if snapshot.without is None:
        return [None] * (0 if snapshot.cover is None else len(snapshot.cover))
    return WithoutRows(snapshot.without)
