"""The same explained answer from this process and from a service, in Python and in files."""

import copy
import csv
import json
import pickle
from pathlib import Path

import openpyxl
import pytest

import mincover
from mincover import Client, ConfigError, ConflictError, MincoverError
from tests.mincover.samples import DISTANCES, INFEASIBLE, TOWNS, hard

NEARBY = {"set_column": "origin", "element_column": "destination", "distance_column": "km"}
TRIANGLE = {"sets": [[0, 1], [1, 2], [0, 2]]}
SQUARE = {"sets": {"top": [1, 2], "low": [3, 4], "left": [1, 3], "right": [2, 4], "pin": [5]}}


@pytest.fixture
def client(service):
    with Client(service.url) as client:
        yield client


@pytest.fixture(params=["local", "remote"])
def solved(request):
    return mincover.solve if request.param == "local" else request.getfixturevalue("client").solve


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheets_of(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_a_result_and_its_pickle_tell_who_is_served_by_what(solved):
    result = solved(DISTANCES.encode(), radius=7, **NEARBY)
    for each in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result), result):
        assert [row["unique_elements"] for row in each.details()] == [["Shop 1"], ["Shop 3"]]
        assert each.assignment()["Shop 2"] == ["Depot A", "Depot B"]
        nearest = [(row["nearest"], row["distance"]) for row in each.assignment_rows()]
        assert nearest == [("Depot A", 2), ("Depot A", 4), ("Depot B", 3)]


def test_without_a_cover_there_is_nothing_to_tell(solved, tmp_path):
    result = solved(INFEASIBLE, initial_cover=["North"])
    assert (result.details(), result.assignment(), result.added) == ([], {}, None)
    mincover.save(result, tmp_path / "none.xlsx")
    assert ("uncovered_elements", "Island") in sheets_of(tmp_path / "none.xlsx")["Summary"]
    with pytest.raises(ConfigError, match=r"must end in \.xlsx"):
        mincover.save(result, tmp_path / "none.pdf")


def test_a_warm_start_is_told_what_changed(solved):
    result = solved(TOWNS, initial_cover=["Gone", "West", "North", "Centre"], excluded=["West"])
    assert (result.added, result.dropped) == (["South"], ["Centre", "West", "Gone"])
    assert solved(TOWNS, initial_cover=[]).added == ["North", "South"]
    assert solved(TOWNS).added is None
    numbered = solved(TRIANGLE, initial_cover=["2", "1"])
    assert (numbered.sets, numbered.added, numbered.dropped) == ([1, 2], [], [])


def test_the_lp_gives_its_primal_values(solved):
    result = solved(TRIANGLE, method="lp")
    assert result.primal_values == pytest.approx({0: 0.5, 1: 0.5, 2: 0.5})
    assert result.to_dict()["primal_values"][0] == {"set": 0, "value": pytest.approx(0.5)}
    assert solved(TRIANGLE).primal_values is None


def test_alternatives_and_explanations_come_with_the_result(solved):
    result = solved(SQUARE, alternatives=5, explain=True)
    listed = sorted(cover.sets for cover in result.covers)
    assert listed == [["left", "right", "pin"], ["top", "low", "pin"]]
    assert result.covers_complete
    assert [row["without"] for row in result.details()][1:] == [
        {"objective_value": 3, "bound": 3, "status": "optimal"},
        {"objective_value": None, "bound": None, "status": "infeasible"},
    ]
    other = result.for_cover(-1)
    assert [row["set"] for row in other.details()] == other.sets == result.covers[1].sets
    assert (other.objective, other.cost, other.lower_bound, other.covers) == ("cost", 3, 3, [])
    with pytest.raises(IndexError, match="from 0 to 1"):
        result.for_cover(2)


def test_a_results_covers_serve_as_the_start_of_another_solve(solved):
    covers = solved(SQUARE, alternatives=5).covers
    again = solved(SQUARE, alternatives=5, initial_cover=covers[1], initial_covers=covers)
    assert (again.covers, again.warnings) == (covers[::-1], [])


def test_a_point_of_the_curve_is_the_answer_to_its_own_question(solved):
    result = solved(TOWNS, curve=6, initial_cover=["North", "South"])
    assert (result.covers[0].covered_value, result.covers[-1].covered_value) == (0, 6)
    for number, point in enumerate(result.covers):
        opened = pickle.loads(pickle.dumps(result.for_cover(number)))
        best = mincover.solve(TOWNS, budget=point.budget).covered_value
        assert (opened.objective, opened.lower_bound, opened.upper_bound) == (
            "coverage",
            best,
            best,
        )
        missed = [element for element, sets in opened.assignment().items() if not sets]
        assert (opened.left_out.elements if missed else []) == missed
        assert (len(missed), opened.certificate()) == (6 - best, None)
        assert opened.dropped == [name for name in result.sets if name not in point.sets]


def test_the_service_and_the_library_write_the_same_files(client, tmp_path):
    config = {"max_sets": 1, "curve": 4, "explain": True, "initial_cover": ["North"]}
    job, result = client.submit(INFEASIBLE, **config).wait(), mincover.solve(INFEASIBLE, **config)
    for number, local in ((None, result), (1, result.for_cover(1))):
        for suffix, parse in (("csv", rows_of), ("xlsx", sheets_of)):
            job.download(theirs := tmp_path / f"service.{suffix}", cover=number)
            mincover.save(local, ours := tmp_path / f"library.{suffix}")
            assert timeless(parse(theirs)) == timeless(parse(ours))
    job.download(tmp_path / "whole.xlsx")
    sheets = sheets_of(tmp_path / "whole.xlsx")
    assert list(sheets) == ["Summary", "Sets", "Assignment", "Changes", "Covers", "Sets by cover"]
    assert {("uncovered_elements", "Island"), ("left_out_count", 2)} <= set(sheets["Summary"])
    assert sheets["Assignment"][-1] == ("Island", None, "uncovered")
    assert sheets["Sets"][0][-3:] == ("without_objective_value", "without_bound", "without_status")
    assert len(sheets["Covers"]) == 1 + job.cover_count
    with pytest.raises(mincover.NotFoundError, match="no cover 9"):
        job.download(tmp_path / "none.csv", cover=9)


def timeless(tables):
    if isinstance(tables, dict):
        tables["Summary"] = [row for row in tables["Summary"] if row[0] != "elapsed"]
    return tables


def test_details_never_describe_another_cover_than_the_results(client, service):
    job = client.submit(hard(), time_limit=600, threads=1)
    service.api.with_cover(job.to_dict())
    whole, bare = job.best(details=True), job.best()
    job.cancel().wait()
    # The job's cover may not have changed, so the result is made to be of another.
    bare._particulars._sets = [0]
    with pytest.raises(ConflictError, match=r"best\(details=True\)"):
        bare.details()
    job.delete()
    assert [row["set"] for row in whole.details()] == whole.sets
    with pytest.raises(MincoverError, match="pickled without its details"):
        pickle.loads(pickle.dumps(bare)).details()


def test_a_result_that_has_its_certificate_is_pickled_though_the_service_is_gone(
    client, monkeypatch
):
    def unreachable(*arguments, **keywords):
        raise mincover.ServiceUnavailableError("No service answers.", "unreachable")

    result = client.solve(TOWNS)
    certificate = result.certificate()
    monkeypatch.setattr(client._connection, "send", unreachable)
    kept = pickle.loads(pickle.dumps(result))
    assert (kept, kept.certificate()) == (result, certificate)


def test_the_command_prints_and_writes_details_and_the_assignment(solve):
    line = "distances.csv --radius 7 --set-column 1 --element-column 2 --distance-column 3"
    lines = [line.split("  ") for line in solve(f"{line} --details --assignment").out.splitlines()]
    cells = [[cell.strip() for cell in line if cell] for line in lines]
    assert ["Depot B", "1", "2", "1", "Shop 3"] in cells
    assert ["Shop 2", "covered", "Depot A", "4", "Depot A, Depot B"] in cells
    document = solve(f"{line} --assignment --json -o who.csv").json
    assert "details" not in document
    assert [row["distance"] for row in document["assignment"]] == [2, 4, 3]
    assert [row["distance"] for row in rows_of("who.csv")] == ["2", "4", "3"]


def test_the_commands_files_show_what_is_left_out_and_read_back(solve, cli):
    for file in ("plan.csv", "plan.xlsx"):
        assert solve(f"infeasible.json --max-sets 1 -o {file}").code == 0
        assert cli(f"verify infeasible.json {file} --max-sets 1 --json").json["valid"]
        again = solve(f"towns.json --initial-cover @{file}").out
        assert "Added, 2 sets:\n  North\n  South\n\nDropped, 1 set:\n  Centre\n" in again
    (row,) = rows_of("plan.csv")
    assert (row["uncovered_elements"], row["left_out_elements"]) == ("Island", "Clay | Fern")


def test_the_command_opens_a_further_cover_and_starts_from_earlier_ones(solve):
    first = solve("towns.json --alternatives 9 --alternative-gap 30% --json -o all.json").json
    last = first["covers"][-1]
    assert last["cost"] == 76
    line = "towns.json --alternatives 9 --alternative-gap 30% --initial-covers @all.json"
    assert solve(f"{line} --cover {len(first['covers']) - 1} --json").json["sets"] == last["sets"]
    missed = solve(f"{line} --cover 8")
    assert (missed.code, "no cover 8" in missed.err) == (2, True)
    assert missed.out.endswith("Cost 60, proved the best possible.\n")


def test_explanations_are_printed_if_the_file_has_no_room_for_them(solve):
    assert "costs 76" in solve("towns.json --explain --assignment -o who.csv").out
    assert "costs 76" not in solve("towns.json --explain --assignment -o all.xlsx").out


def test_the_verdict_on_a_point_of_the_curve_names_its_limit(solve):
    assert "2 of the curve, with a budget of 40\n" in solve("towns.json --curve 4 --cover 2").out
    assert "with at most 1 set\n" in solve("towns.json --curve 4 --cover 1 --ignore-costs").out


def test_the_table_of_large_alternatives_shows_how_each_differs(solve):
    sets = {f"{side}{pair}": [pair] for pair in range(8) for side in "ab"}
    Path("twins.json").write_text(json.dumps({"sets": sets}))
    printed = solve("twins.json --alternatives 200 -o all.json").out
    first, *others = (c["sets"] for c in json.loads(Path("all.json").read_text())["covers"])
    table = printed.partition("200 alternatives, and there are more:\n")[2].splitlines()[2:]
    for sets, line in zip(others, table, strict=False):
        if len(changed := {*sets} ^ {*first}) <= 12:
            assert set(line.replace(",", "").split()[3:]) == changed
    assert len(table) > len(others)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--cover 1", "give --alternatives or --curve"),
        ("--curve 3 --cover 3", "counts from 0 to 2"),
        ("--curve 3 --cover 1 --certificate proof.json", "is for the main cover"),
        ("--details --assignment -o both.csv", "An .xlsx holds both"),
        ("--curve 3 --initial-covers North", "takes @FILE"),
    ],
)
def test_flags_that_do_not_go_together_are_refused_before_the_solve(cli, flags, message):
    done = cli(f"solve towns.json {flags}")
    assert (done.code, done.out, message in done.err) == (2, "", True)
