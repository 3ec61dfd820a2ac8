import dataclasses

import pytest

from mincover_solver.core.parameters import ParameterSet, TeamParameters
from tests.solver import oracle


def test_a_kind_that_was_not_given_has_its_defaults_and_none_can_be_changed():
    given = TeamParameters(settled_after=1)
    assert ParameterSet([given])[TeamParameters] is given
    assert ParameterSet()[TeamParameters] == TeamParameters()
    with pytest.raises(dataclasses.FrozenInstanceError):
        given.settled_after = 2


@pytest.mark.parametrize("rules", [{}, {"min_coverage": 0.9}], ids=["plain", "general"])
def test_a_member_that_is_switched_off_does_no_work(rules):
    instance = oracle.random_instance(0, "unit", 300, 600, (10, 20))
    config = {"work_limit": 400_000_000, **rules}
    for without in (set(), {"row weighting"}):
        last = oracle.solved(instance, parameters=[TeamParameters(frozenset(without))], **config)
        assert ("row weighting" in last.statistics["work_by_member"]) == (not without)
