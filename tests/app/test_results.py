import csv
import io
import math

import pytest

from mincover_app.schemas.results import CoverList, Solution
from mincover_solver.formats.cover_csv import read_cover
from tests.support.api import body_of, detail_of
from tests.support.instances import TOWNS, endless_instance

AWKWARD = ["007", 7, "Süd", "=1+1", "<b>", 'a,"b"\nc', "\U0001f69a", 2**70, -1]


def test_details_and_assignment_describe_the_cover(api):
    job = api.solve(TOWNS, required=["South"])
    solution = api.part(job, "solution", include=["details", "assignment"])
    assert solution.keys() == Solution.model_fields.keys()
    sizes = {"element_count": 2, "unique_count": 1}
    assert solution["details"] == [
        {"set": "North", "cost": 2, "required": False, **sizes, "unique_elements": ["harbour"]},
        {"set": "South", "cost": 1, "required": True, **sizes, "unique_elements": ["school"]},
    ]
    assert solution["assignment"] == [
        {"element": "harbour", "sets": ["North"], "status": "covered"},
        {"element": "mill", "sets": ["North", "South"], "status": "covered"},
        {"element": "school", "sets": ["South"], "status": "covered"},
    ]
    assert api.part(job, "solution", include="details,assignment") == solution
    assert solution.keys() - api.part(job, "solution").keys() == {"details", "assignment"}


def test_details_add_up_to_the_cost_when_costs_are_ignored(api):
    solution = api.part(api.solve(TOWNS, ignore_costs=True), "solution", include="details")
    assert [row["cost"] for row in solution["details"]] == [1, 1]


def test_the_certificate_proves_its_bound(api, running_job):
    api.until(running_job, lambda job: job["lower_bound"])
    certificate = api.part(running_job, "certificate")
    price = dict(zip(certificate["elements"], certificate["multipliers"], strict=True))
    reduced = (s["cost"] - sum(map(price.get, s["covers"])) for s in endless_instance()["sets"])
    bound = sum(price.values()) + sum(min(0, cost) for cost in reduced)
    assert min(price.values()) >= 0
    assert math.isclose(bound, certificate["bound"], rel_tol=1e-6)
    assert 0 < certificate["bound"] <= api.job(running_job)["lower_bound"]


def test_labels_survive_the_whole_way(api):
    sets = [{"id": label, "covers": [label]} for label in AWKWARD]
    instance = {"sets": [*sets, {"id": "@all", "covers": AWKWARD}], "elements": [*AWKWARD, "ö"]}
    job = api.solve(instance, required=[7, "Su\u0308d"], excluded=["@all"], skip_uncoverable=True)
    solution = api.part(job, "solution", include="details")
    assert solution["sets"] == AWKWARD
    assert [row["set"] for row in solution["details"] if row["required"]] == [7, "Süd"]
    assert api.part(job, "certificate")["elements"] == [*AWKWARD, "ö"]
    assert job["uncovered"] == {"count": 1, "elements": ["ö"]}

    download = api.get(f"/v1/jobs/{job['id']}/solution?format=csv")
    assert download.headers["content-type"] == "text/csv; charset=utf-8"
    rows = list(csv.reader(io.StringIO(download.content.decode("utf-8-sig"), newline="")))
    assert rows[0][:5] == ["set", "cost", "required", "element_count", "unique_count"]
    assert (rows[0][5:], rows[1][5:]) == (["uncovered_count", "uncovered_elements"], ["1", "ö"])
    assert rows[4][0] == "'=1+1"
    assert read_cover(download.content) == [str(label) for label in AWKWARD]


def test_an_infeasible_instance_is_an_answer(api):
    lonely = [f"island {number}" for number in range(150)]
    job = api.solve({"sets": {"A": ["town"]}, "elements": ["town", *lonely]})
    assert (job["state"], job["status"], job["stop_reason"]) == (
        "completed",
        "infeasible",
        "proved",
    )
    assert job["uncovered"] == {"count": 150, "elements": lonely[:100]}
    assert api.part(job, "uncovered") == {"items": lonely}
    assert "infeasible" in detail_of(api.get(f"/v1/jobs/{job['id']}/solution"), 409, "no_solution")
    assert api.part(api.solve(TOWNS), "uncovered") == {"items": []}


@pytest.mark.parametrize("sets", [[], [[]]])
def test_nothing_to_cover_has_the_empty_cover(api, sets):
    job = api.solve({"sets": sets})
    solution = api.part(job, "solution", include="details,assignment")
    assert [solution[part] for part in ("sets", "details", "assignment")] == [[], [], []]


def test_results_larger_than_a_chunk_come_back_whole(api):
    """The multipliers alone are over a mebibyte, and elements need more than 16 bits."""
    count, lines = 70_000, (f"{j % 5 + 1} {2 * j} {2 * j + 1}" for j in range(70_000))
    text = f"{2 * count} {count}\n" + "\n".join(lines)
    job = body_of(api.post("/v1/jobs?format=coursera", files={"file": text.encode()}), 202)
    assert api.ended(job)["upper_bound"] == 3 * count
    solution = api.part(job, "solution", include="assignment")
    assert solution["sets"] == list(range(count))
    assert list(solution["assignment"][-1].values()) == [2 * count - 1, [count - 1], "covered"]
    assert math.isclose(sum(api.part(job, "certificate")["multipliers"]), 3 * count)


def test_further_covers_are_listed_and_each_opens_as_the_main_one_does(api):
    job = api.solve(TOWNS, curve=4)
    listed = api.part(job, "covers")
    CoverList.model_validate(listed)
    assert (listed["complete"], len(listed["items"])) == (True, job["cover_count"])
    main = api.part(job, "solution", include="details,assignment")
    for number, item in enumerate(listed["items"]):
        opened = api.part(job, "solution", cover=number, include="details,assignment")
        assert opened.keys() == main.keys()
        assert (opened["sets"], opened["upper_bound"]) == (item["sets"], item["bound"])
        missed = [row["element"] for row in opened["assignment"] if not row["sets"]]
        assert api.part(job, "left_out", cover=number)["items"] == missed
        assert len(missed) == 3 - item["covered_value"]
    path = f"/v1/jobs/{job['id']}/solution"
    assert "numbered from 0" in detail_of(api.get(f"{path}?cover=4"), 404, "not_found")
    detail_of(api.get(f"{path}?table=assignment"), 422, "invalid_request")
    download = api.get(f"{path}?cover=0&format=csv&table=assignment")
    assert download.text.splitlines()[1] == "harbour,,left_out"
    assert f"assignment-{job['id']}-0.csv" in download.headers["content-disposition"]
    assert api.part(api.solve(TOWNS), "covers") == {"items": [], "complete": False}
