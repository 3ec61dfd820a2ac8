"""Seeded small models of every kind, against enumeration."""

from collections import Counter

import pytest

from mincover_solver.model.covers import further_covers, withouts
from tests.solver import oracle as plain
from tests.solver.further import oracle
from tests.solver.general.oracle import Statement
from tests.solver.oracle import COSTS

KINDS = list(COSTS)


@pytest.mark.parametrize("question", ["alternatives", "curve", "explain"])
@pytest.mark.parametrize("first", range(0, 108, 36))
def test_further_covers_equal_enumerations(question, first):
    for seed in range(first, first + 36):
        oracle.check_tiny(seed, KINDS[seed // 3 % len(KINDS)], question)


@pytest.mark.parametrize("question", ["alternatives", "curve", "explain"])
@pytest.mark.parametrize("settings", [{"method": "branch-and-bound"}, {"threads": 2}])
def test_they_do_so_with_the_exact_search_alone_and_on_two_threads(question, settings):
    for seed in range(1000, 1015):
        oracle.check_tiny(seed, "few", question, **settings)


def covers_within(instance, most):
    """Every cover with no redundant set, by branching on the holders of an uncovered element."""
    sets = [frozenset(members) for members in plain.sets_of(instance)]
    holders = [[j for j, s in enumerate(sets) if i in s] for i in range(instance.element_count)]

    def search(chosen, barred, uncovered, room):
        if not uncovered:
            counts = Counter(i for j in chosen for i in sets[j])
            if all(any(counts[i] == 1 for i in sets[j]) for j in chosen):
                yield sorted(chosen)
            return
        options = min(([j for j in holders[i] if j not in barred] for i in uncovered), key=len)
        for place, j in enumerate(options):
            if (left := room - instance.costs[j]) >= 0:
                yield from search(
                    [*chosen, j], barred | {*options[:place]}, uncovered - sets[j], left
                )

    return sorted(search([], set(), frozenset(range(instance.element_count)), most))


@pytest.mark.parametrize("seed", range(4))
def test_alternatives_are_complete_where_each_branch_takes_a_search(seed):
    kind, gap = [("unit", 0), ("few", 0.06)][seed % 2]
    instance = plain.random_instance(seed, kind, 40, 28, (2 + seed // 2, 6))
    last = plain.solved(instance, alternatives=1000, alternative_gap=gap)
    assert last.covers_complete
    listed = sorted(cover.sets.tolist() for cover in further_covers(last))
    assert listed == covers_within(instance, last.cost * (1 + gap))


@pytest.mark.parametrize("rules", [{}, {"demand": 2}, {"max_sets": 5}, {"penalty": 1}])
def test_explanations_of_middling_models_equal_those_of_highs(rules):
    instance = plain.random_instance(3, "few", 40, 45, (3, 7))
    last = plain.solved(instance, explain=True, **rules)
    for barred, without in zip(last.cover.tolist(), withouts(last), strict=True):
        truth = Statement(instance, rules | {"excluded": [barred]}).highs_optimum()
        assert without == (truth, truth, "optimal")
