"""A cover in detail: what each chosen set does, and which chosen sets hold each element."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mincover_solver.answers.excerpt import Excerpt, named
from mincover_solver.catalog.demands import sums_by_element
from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Float64Table,
    IndexArray,
    indices,
)
from mincover_solver.formats.distances import Distances, Nearest
from mincover_solver.model.geometry import Geometry
from mincover_solver.model.labels import Label
from mincover_solver.model.limits import RULE_SLACK
from mincover_solver.model.membership import entries_in

Table = dict[str, list[Any]]  # by column

COVERED, LEFT_OUT, UNCOVERED = 1, 0, -1
_STATUS_NAMES = {COVERED: "covered", LEFT_OUT: "left_out", UNCOVERED: "uncovered"}


class CoverDetails:
    """Existing sets, groups, demands, amounts, values and distances add columns where they are."""

    def __init__(self, excerpt: Excerpt, cover: IndexArray) -> None:
        self._excerpt = excerpt
        self._sets = indices(np.searchsorted(excerpt.positions, cover))
        self.names = named(excerpt.set_labels, self._sets)
        self._distances = distances = Distances(excerpt)
        self._sizes, entries = entries_in(excerpt.starts, self._sets)
        self._elements = excerpt.members[entries]
        self._amounts = None if excerpt.amounts is None else excerpt.amounts[entries]
        if excerpt.radius is not None:
            reach = distances.reach(excerpt.radius)
            starts, self._elements, _ = distances.members(reach, self._sets)
            if self._amounts is not None and excerpt.distances is not None:
                self._amounts = self._amounts[excerpt.distances[entries] <= reach]
            self._sizes = np.diff(starts).astype(np.int64)
        # For each of `_elements`, the rank in the cover of the set that holds it.
        self._ranks = np.repeat(np.arange(len(cover)), self._sizes)
        self._counts = np.bincount(self._elements, minlength=len(excerpt.element_labels))

    def by_set(self) -> Table:
        excerpt, sets, counts = self._excerpt, self._sets, self._counts
        is_unique = (counts == 1)[self._elements]
        table: Table = {
            "set": list(self.names),
            "cost": excerpt.costs[sets].tolist(),
            "required": excerpt.is_required[sets].tolist(),
            "element_count": self._sizes.tolist(),
            "unique_count": self._sums(is_unique, int),
        }
        if excerpt.is_existing is not None:
            table["existing"] = excerpt.is_existing[sets].tolist()
        if excerpt.groups is not None:
            table["group"] = [excerpt.groups[at] for at in sets.tolist()]
        if excerpt.demands is not None:
            table["critical_count"] = self._sums(self._is_critical, int)
        if excerpt.values is not None:
            at_stake = excerpt.values[self._elements] * self._is_critical
            table["critical_value"] = self._sums(at_stake, float)
        if self._distances.are_known:
            table |= self._served()
        table |= self._axes(None if excerpt.set_points is None else excerpt.set_points[sets])
        unique = named(excerpt.element_labels, self._elements[is_unique])
        return table | {"unique_elements": _split(unique, table["unique_count"])}

    def by_element(self) -> Table:
        excerpt = self._excerpt
        ranks = self._ranks[np.argsort(self._elements, kind="stable")]
        table: Table = {
            "element": list(excerpt.element_labels),
            "sets": _split(named(self.names, ranks), self._counts),
        }
        if excerpt.amounts is not None:
            table["amount"] = self._reached.tolist()
        if excerpt.demands is not None:
            table["demand"] = excerpt.demands.tolist()
        if excerpt.total_amounts is not None:
            table["total_amount"] = excerpt.total_amounts.tolist()
        if excerpt.values is not None:
            table["value"] = excerpt.values.tolist()
        table["status"] = [_STATUS_NAMES[status] for status in self.statuses().tolist()]
        if self._distances.are_known:
            nearest, distances = self.nearest
            table["nearest"] = [None if at < 0 else self.names[at] for at in nearest.tolist()]
            table["distance"] = with_nulls(distances)
        return table | self._axes(excerpt.element_points)

    @cached_property
    def demands(self) -> NDArray[Any]:
        if self._excerpt.demands is not None:
            return self._excerpt.demands
        demands = np.ones(len(self._counts), np.int32)
        demands[self._excerpt.capped] = 0
        return demands

    def statuses(self) -> NDArray[np.int8]:
        statuses = np.where(self._meets(self._reached, self.demands), COVERED, LEFT_OUT).astype(
            np.int8
        )
        statuses[self._excerpt.uncovered] = UNCOVERED
        return statuses

    @cached_property
    def nearest(self) -> Nearest:
        """By its rank in the cover, whether or not it holds the element."""
        return self._distances.nearest(self._sets)

    @cached_property
    def _reached(self) -> NDArray[Any]:
        if self._amounts is None:
            return self._counts
        return sums_by_element(self._elements, self._amounts, len(self._counts))

    def _meets(self, reached: NDArray[Any], demands: NDArray[Any]) -> BoolArray:
        return reached >= (demands if self._amounts is None else demands * (1 - RULE_SLACK))

    @cached_property
    def _is_critical(self) -> BoolArray:
        """For each of `_elements`, whether it is covered, and would not be without that set."""
        elements, demands = self._elements, self.demands[self._elements]
        if self._amounts is None:
            return np.asarray(self._counts[elements] == demands)
        # Cut to the demand, so that taking a large amount away leaves the small ones exact.
        useful = np.minimum(self._amounts, demands)
        reached = sums_by_element(elements, useful, len(self._counts))[elements]
        return self._meets(reached, demands) & ~self._meets(reached - useful, demands)

    def _served(self) -> Table:
        """Each covered element counts once, for the nearest of the sets that hold it."""
        values, count = self._excerpt.values, len(self._sets)
        ranks = self._distances.meeting(np.ones(len(self._counts), np.int32), self._sets).ranks
        is_served = (self.statuses() == COVERED) & (self._counts > 0) & (ranks >= 0)
        table: Table = {"served_count": np.bincount(ranks[is_served], None, count).tolist()}
        if values is not None:
            table["served_value"] = np.bincount(ranks[is_served], values[is_served], count).tolist()
        return table

    def _axes(self, points: Float64Table | None) -> Table:
        if points is None:
            return {}
        names = ("lat", "lon") if Geometry.of(self._excerpt.geometry).is_on_earth else ("x", "y")
        return dict(zip(names, points.T.tolist(), strict=True))

    def _sums(self, numbers: NDArray[Any], kind: type) -> list[Any]:
        """For each chosen set, the sum over its part of `_elements`."""
        sums = np.bincount(self._ranks, numbers, len(self._sets))
        return list(sums.astype(kind).tolist())


def rows_of(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def with_nulls(numbers: Float64Array) -> list[float | None]:
    return list(np.where(np.isfinite(numbers), numbers, np.array(None)).tolist())


def _split(names: list[Label], sizes: Any) -> list[list[Label]]:
    return [names[start:end] for start, end in pairwise([0, *np.cumsum(sizes).tolist()])]
