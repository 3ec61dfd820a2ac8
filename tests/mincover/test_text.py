import pytest

from mincover._cli.text import bound_text, cost_text, seconds_text, verdict
from tests.mincover.samples import VERDICTS


@pytest.mark.parametrize(("cost", "lower_bound", "sentence"), VERDICTS)
def test_the_verdict_never_claims_more_than_is_known(cost, lower_bound, sentence):
    assert verdict(cost, lower_bound) == f"{sentence}."


def test_a_printed_bound_is_still_a_bound():
    assert bound_text(172.99999999) == "172.999"
    assert bound_text(12_345_678.9) == "12,345,678"
    assert bound_text(0.12345678, cost=0.12345678) == cost_text(0.12345678) == "0.12345678"


def test_times_are_in_units_that_people_use():
    texts = map(seconds_text, (0.042, 12.34, 119.7, 7300))
    assert list(texts) == ["0.04 s", "12.3 s", "2 min 0 s", "2 h 1 min"]
