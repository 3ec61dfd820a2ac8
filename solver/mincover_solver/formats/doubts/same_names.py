"""Sets and elements that are the same things, in data without the diagonal or half the pairs."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count, repeat

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Int64Array, indices, mask_of
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import Pairs
from mincover_solver.model.errors import quoted
from mincover_solver.model.labels import Labels
from mincover_solver.model.questions import Question, answer, question

# Of something that chance would bring about this often, none at all is one case in a thousand.
_EXPECTED_BY_CHANCE = 7
_NAMES_PROBED = 300


def same_names(
    stated: Pairs, options: ReadOptions, headings_agree: bool | None = None
) -> Iterator[Question]:
    """`stated` has every pair that the data speaks of, even one that is too far to cover.

    `headings_agree` says whether the two sides are headed as one kind of thing, or as two.
    """
    sameness = options.symmetric, options.self_cover
    if None not in sameness or not len(stated.sets) or stated.amounts is not None:
        return
    twins = twins_of(stated.set_labels, stated.element_labels)
    is_known = any(sameness) or bool(headings_agree)
    # Distances "from" sites "to" other places are as usual as roads between places of one kind.
    if (twins < 0).all() and not (any(sameness) or (headings_agree and stated.distances is None)):
        return
    graph = _NameGraph(stated, twins)
    if is_known:
        lacks_self = graph.lacks_self
        is_one_way = (lacks_self or graph.inner_count > 0) and graph.is_one_way()
    elif graph.is_numbered:
        lacks_self, is_one_way = _among_numbers(graph, headings_agree)
    else:
        lacks_self, is_one_way = _among_names(graph)

    fact = "Sets and elements seem to be the same things, but"
    if lacks_self:
        is_example = ~graph.has_loop & ((twins >= 0) | (graph.shared == 0))
        name = stated.set_labels[int(is_example.argmax())]
        yield question(
            f"{fact} a set such as {quoted(name)} does not cover itself.",
            answer("Each covers itself", self_cover=True),
            answer("Each covers only what is listed", self_cover=False),
        )
    if is_one_way:
        yield question(
            f"{fact} pairs are given one way only.",
            answer("Each pair holds both ways", symmetric=True),
            answer("Each holds only as it is written", symmetric=False),
        )


class _NameGraph:
    """The pairs as arcs between names."""

    def __init__(self, stated: Pairs, twins: Int64Array) -> None:
        self.stated, self.twins = stated, twins
        self.shared = int((twins >= 0).sum())
        self.name_count = len(twins) + len(stated.element_labels) - self.shared
        # Both ends of an arc are positions of elements. A set that is no element is -1.
        self.tails = twins.astype(np.int32)[stated.sets]
        self.is_loop = self.tails == stated.elements
        self.has_loop = mask_of(stated.sets[self.is_loop], len(twins))
        self.loop_count = int(self.has_loop.sum())
        self.lacks_self = 2 * self.loop_count < max(self.shared, 1)
        self.is_shared = mask_of(indices(twins[twins >= 0]), len(stated.element_labels))

    @cached_property
    def is_inner(self) -> BoolArray:
        """Which arcs join two different names that are each a set and an element."""
        return np.asarray((self.tails >= 0) & ~self.is_loop & self.is_shared[self.stated.elements])

    @cached_property
    def inner_count(self) -> int:
        return int(self.is_inner.sum())

    @property
    def is_numbered(self) -> bool:
        some = np.flatnonzero(self.twins >= 0)[:_NAMES_PROBED].tolist()
        return all(str(self.stated.set_labels[at]).isdecimal() for at in some)

    def is_one_way(self) -> bool:
        return self.mutual_share() < 0.02

    def mutual_share(self) -> float:
        """The share of arcs whose reverse is stated too, among those of the first shared names."""
        is_probed = self.is_shared & (np.cumsum(self.is_shared) <= _NAMES_PROBED)
        tails, heads = self.tails[self.is_inner], self.stated.elements[self.is_inner]
        leaving, entering = is_probed[tails], is_probed[heads]
        arcs = tails[leaving].astype(np.int64) << 32 | heads[leaving]
        reverses = heads[entering].astype(np.int64) << 32 | tails[entering]
        return float(np.isin(arcs, reverses).mean()) if len(arcs) else 0.0

    def loops_by_chance(self) -> float:
        """How many sets would hold their own name, if the pairs' ends were shuffled."""
        stated, size = self.stated, len(self.is_shared)
        sizes = np.bincount(self.tails[self.tails >= 0], minlength=size)
        return float(sizes @ np.bincount(stated.elements, minlength=size)) / len(stated.sets)


def _among_names(graph: _NameGraph) -> tuple[bool, bool]:
    """Depots are often named after towns, so a few shared names prove nothing."""
    stated = graph.stated
    if graph.lacks_self:
        is_common = 4 * graph.shared >= min(len(stated.set_labels), len(stated.element_labels))
        return is_common, is_common and 5 * graph.shared >= graph.name_count and graph.is_one_way()
    is_telling = graph.inner_count >= (3 if stated.distances is None else 1)
    return False, is_telling and 2 * graph.shared >= graph.name_count and graph.is_one_way()


def _among_numbers(graph: _NameGraph, headings_agree: bool | None) -> tuple[bool, bool]:
    """Set 3 and element 3 are usually unrelated, so it takes a pattern that chance would not."""
    stated, possible = graph.stated, graph.shared * (graph.shared - 1)
    has_distances = stated.distances is not None
    if graph.loop_count and not has_distances:
        return False, False
    is_triangle = graph.shared == graph.name_count > 2 and 2 * graph.inner_count == possible
    if graph.loop_count:
        is_dense = graph.inner_count**2 >= _EXPECTED_BY_CHANCE * possible > 0
        return False, (is_triangle or is_dense) and graph.is_one_way()
    is_mutual = graph.shared == graph.name_count > (2 if has_distances else 3)
    is_one_series = (
        headings_agree is None
        and graph.shared >= max(2, graph.name_count / 4)
        and len(stated.sets) >= 0.8 * graph.name_count
        and (graph.is_one_way() or graph.mutual_share() == 1)
        and not (_count_up(stated.set_labels) and _count_up(stated.element_labels))
    )
    is_graph = (
        is_one_series
        or (has_distances and is_triangle)
        or (is_mutual and graph.mutual_share() == 1)
        or graph.loops_by_chance() >= _EXPECTED_BY_CHANCE
    )
    return is_graph, is_graph and graph.is_one_way()


def _count_up(labels: Labels) -> bool:
    """Whether these are all the numbers from 0 or 1 on, as a side with its own numbering has."""
    names = set(map(str, labels))
    first = int("0" not in names)
    return names.issuperset(map(str, range(first, first + len(names))))


def twins_of(set_labels: Labels, element_labels: Labels) -> Int64Array:
    """For each set, the position of the element of its name, or -1."""
    if isinstance(set_labels, range) and isinstance(element_labels, range):
        twins = np.arange(len(set_labels)) + set_labels.start - element_labels.start
        return np.where((twins >= 0) & (twins < len(element_labels)), twins, -1)
    position_of = dict(zip(map(str, element_labels), count()))
    if position_of.keys().isdisjoint(map(str, set_labels)):
        return np.full(len(set_labels), -1)
    found = map(position_of.get, map(str, set_labels), repeat(-1))
    return np.fromiter(found, np.int64, len(set_labels))
