import re
import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def output_of(capsys):
    def run(name):
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_stations_cost_less_as_the_radius_grows(output_of):
    output = output_of("stations.py")
    *by_radius, constrained = map(int, re.findall(r"rent (\d+)", output))
    assert "6 km: no site is in reach" in output
    assert len(by_radius) >= 2
    assert by_radius == sorted(by_radius, reverse=True)
    assert constrained >= by_radius[-1]
    assert "\nSite 1, " in output
    answers = re.findall(r"(\d+) stations for (\d+) reach ([\d.]+)%", output)
    five, most, twice = ([float(value) for value in answer] for answer in answers)
    assert five[0] == 5
    assert five[2] < 100
    assert most[2] >= 95
    assert most[1] < by_radius[-1] < twice[1]


def test_a_shrunken_suite_runs_every_line_in_less_time(output_of):
    rows = re.findall(r"(\d+) tests, +([\d.]+) s, (\d+) lines", output_of("shrink_tests.py"))
    whole, quickest, fewest, updated, hurried = ([float(value) for value in row] for row in rows)
    assert whole[2] == quickest[2] == fewest[2] == updated[2] > hurried[2] > whole[2] / 2
    assert hurried[1] <= 30
    assert quickest[1] < fewest[1] < whole[1]
    assert fewest[0] < quickest[0] < whole[0]


def test_column_generation_packs_every_parcel_near_its_bound(output_of):
    output = output_of("column_generation.py")
    at_least = int(re.search(r"at least (\d+) vans", output)[1])
    assert re.search(r"The LP is (\S+)", output)[1] == re.search(r"add up to (\S+)\.", output)[1]
    weights = [int(weight) for weight in re.findall(r"(\d+) kg", output)]
    assert sorted(re.findall(r"P\d+", output)) == sorted(f"P{n + 1}" for n in range(30))
    assert max(weights) <= 100
    assert sum(weights) / 100 <= at_least <= len(weights) <= at_least + 1
