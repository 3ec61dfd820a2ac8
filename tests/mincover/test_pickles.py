"""Each release's own code wrote its file. Never write one anew to make a test pass."""

import json
import pickle
from pathlib import Path

import pytest

import mincover
from mincover import Instance, MincoverError
from mincover_solver.formats.cover_csv import read_cover


def pickled_by(release):
    return pickle.loads(Path(__file__).with_name(f"release_{release}.pickle").read_bytes())


def test_the_pickles_of_the_first_release_open(tmp_path):
    kept = pickled_by("9adb35f")
    assert mincover.solve(kept["instance"], skip_uncoverable=True).details()[1]["set"] == "C"
    for result in (kept["local"], kept["remote"]):
        assert (result.sets, result.objective_value, result.covers) == (["A", "C"], 3, [])
        assert result.certificate().multipliers == [2, 0, 1, 0]
        assert pickle.loads(pickle.dumps(result)) == result
        mincover.save(result, tmp_path / "old.json")
        assert json.loads((tmp_path / "old.json").read_text())["uncovered"]["count"] == 1
        with pytest.raises(MincoverError) as caught:
            result.details()
        assert caught.value.code == "no_details"


def test_the_instances_of_the_second_release_are_solved_here_and_on_a_service(service):
    kept = pickled_by("4397aa8")
    assert type(kept["instance"]) is Instance
    for solve in (mincover.solve, mincover.Client(service.url).solve):
        assert solve(kept["instance"]).sets == ["A\0", "C"]
        assert solve(kept["instance"], budget=3, max_per_group={"s": 0}).covered_value == 90
        assert [row["distance"] for row in solve(kept["points"]).assignment_rows()] == [5, 0, 5]
    assert (kept["uploaded"].name, kept["uploaded"].questions) == ("letters", ())


@pytest.mark.parametrize("where", ["local", "remote"])
def test_the_results_of_the_second_release_open_whole(tmp_path, where):
    result = pickled_by("4397aa8")[where]
    assert (result.sets, result.objective_value, result.dropped) == (
        ["A\0", "C"],
        3.75,
        ["B", "gone"],
    )
    assert [cover.objective_value for cover in result.covers] == [3.75, 5.25]
    assert result.certificate().multipliers == [1.125, 1.125, 1.25]
    assert [row["without"]["bound"] for row in result.details()] == [5.25, 5.25]
    assert result.assignment() == {"x": ["A\0"], "y": ["A\0"], "z": ["C"]}
    assert pickle.loads(pickle.dumps(result)) == result
    for path in (tmp_path / name for name in ("old.csv", "old.json", "old.xlsx")):
        mincover.save(result, path)
        assert read_cover(path.read_bytes()) == result.sets


def test_a_local_result_of_the_second_release_keeps_its_further_covers_and_distances():
    kept = pickled_by("4397aa8")
    assert kept["local"].for_cover(1).assignment()["z"] == ["B"]
    assert [row["distance"] for row in kept["located"].assignment_rows()] == [5, 0, 5]
