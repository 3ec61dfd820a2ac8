"""A cover in detail: what each chosen set does, and which chosen sets hold each element."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mincover_solver.answers.excerpt import Excerpt, entries_of, named
from mincover_solver.compiled.arrays import Float64Array, IndexArray, Int32Array, Int64Array
from mincover_solver.model.labels import Label

Table = dict[str, list[Any]]  # by column

COVERED, LEFT_OUT, UNCOVERED = 1, 0, -1
_STATUS_NAMES = {COVERED: "covered", LEFT_OUT: "left_out", UNCOVERED: "uncovered"}


class CoverDetails:
    """Existing sets, groups, demands, values and distances add columns only where they are."""

    def __init__(self, excerpt: Excerpt, cover: IndexArray) -> None:
        self._excerpt = excerpt
        self._sets = np.searchsorted(excerpt.positions, cover)
        self.names = named(excerpt.set_labels, self._sets)
        self._sizes, self._entries = entries_of(excerpt.starts, self._sets)
        # For each nonzero of a chosen set: the set's rank in the cover, and the element.
        self._ranks = np.repeat(np.arange(len(cover)), self._sizes)
        self._elements = excerpt.members[self._entries]
        self._counts = np.bincount(self._elements, minlength=len(excerpt.element_labels))

    def by_set(self) -> Table:
        excerpt, sets, counts = self._excerpt, self._sets, self._counts
        table: Table = {
            "set": list(self.names),
            "cost": excerpt.costs[sets].tolist(),
            "required": excerpt.is_required[sets].tolist(),
            "element_count": self._sizes.tolist(),
            "unique_count": self._sums(counts == 1, int),
        }
        if excerpt.is_existing is not None:
            table["existing"] = excerpt.is_existing[sets].tolist()
        if excerpt.groups is not None:
            table["group"] = [excerpt.groups[at] for at in sets.tolist()]
        if excerpt.demands is not None:
            table["critical_count"] = self._sums(counts == self.demands, int)
        if excerpt.values is not None:
            table["critical_value"] = self._sums(excerpt.values * (counts == self.demands), float)
        unique = named(excerpt.element_labels, self._elements[counts[self._elements] == 1])
        return table | {"unique_elements": _split(unique, table["unique_count"])}

    def by_element(self) -> Table:
        excerpt = self._excerpt
        ranks = self._ranks[np.argsort(self._elements, kind="stable")]
        table: Table = {
            "element": list(excerpt.element_labels),
            "sets": _split(named(self.names, ranks), self._counts),
        }
        if excerpt.demands is not None:
            table["demand"] = excerpt.demands.tolist()
        if excerpt.values is not None:
            table["value"] = excerpt.values.tolist()
        table["status"] = [_STATUS_NAMES[status] for status in self.statuses().tolist()]
        if excerpt.distances is not None or excerpt.set_points is not None:
            nearest, distances = self.nearest()
            table["nearest"] = [None if at < 0 else self.names[at] for at in nearest.tolist()]
            table["distance"] = with_nulls(distances)
        return table

    @cached_property
    def demands(self) -> Int32Array:
        if self._excerpt.demands is not None:
            return self._excerpt.demands
        demands = np.ones(len(self._counts), np.int32)
        demands[self._excerpt.capped] = 0
        return demands

    def statuses(self) -> NDArray[np.int8]:
        statuses = np.where(self._counts >= self.demands, COVERED, LEFT_OUT).astype(np.int8)
        statuses[self._excerpt.uncovered] = UNCOVERED
        return statuses

    def nearest(self) -> tuple[Int64Array, Float64Array]:
        """For each element, the rank of the nearest chosen set that holds it, and the distance.

        Where none holds it, that is the nearest chosen site by coordinates, or else -1 and NaN.
        """
        excerpt, count = self._excerpt, len(self._counts)
        ranks, distances = np.full(count, -1, np.int64), np.full(count, np.nan)
        if excerpt.distances is not None:
            given = excerpt.distances[self._entries]
            held = np.flatnonzero(self._counts)
            firsts = (np.cumsum(self._counts) - self._counts)[held]
            least = np.lexsort((given, self._elements))[firsts]
            ranks[held], distances[held] = self._ranks[least], given[least]
        sites, places, rest = excerpt.set_points, excerpt.element_points, np.flatnonzero(ranks < 0)
        if sites is not None and places is not None and len(rest) and len(self._sets):
            from mincover_solver.formats.points.neighbours import nearest_sites  # loads scipy

            if found := nearest_sites(sites[self._sets], places[rest], excerpt.geometry or {}):
                ranks[rest], distances[rest] = found
        return ranks, distances

    def reach(self) -> Float64Array:
        """For each chosen set, the distance of its furthest element."""
        furthest = np.zeros(len(self._sets))
        if self._excerpt.distances is not None:
            np.maximum.at(furthest, self._ranks, self._excerpt.distances[self._entries])
        return furthest

    def _sums(self, by_element: NDArray[Any], kind: type) -> list[Any]:
        """For each chosen set, the sum over its elements."""
        sums = np.bincount(self._ranks, by_element[self._elements], len(self._sets))
        return list(sums.astype(kind).tolist())


def rows_of(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def with_nulls(numbers: Float64Array) -> list[float | None]:
    return list(np.where(np.isfinite(numbers), numbers, np.array(None)).tolist())


def _split(names: list[Label], sizes: Any) -> list[list[Label]]:
    return [names[start:end] for start, end in pairwise([0, *np.cumsum(sizes).tolist()])]
