"""Seeded small models of every kind, against enumeration."""

import pytest

from tests.solver.oracle import COSTS
from tests.solver.several import oracle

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
