"""Budgets, shares, demands and the other rules, from the submit to the downloads."""

import csv
import json

import pytest

from mincover_app.schemas.jobs import Outcome
from mincover_app.schemas.results import Certificate, SetDetails, Solution
from tests.app.plans import PLAN, WITH_ISLAND
from tests.support.api import body_of, detail_of
from tests.support.instances import check_progress, endless_instance

NOT_BOTH = {"name": None, "sets": {"North": 2, "East": 1, "Mid": 2}, "min": None, "max": 2}
LIMITED_MODEL = b"""Minimize
 cost: 4 north + 3 south + 2 east
Subject To
 town: north + south >= 1
 farm: south + east >= 1
 few: north + south + east <= 2
Bounds
 north = 1
Binary
 south east
General
 north
End
"""


@pytest.mark.parametrize(
    ("config", "objective", "best", "cost", "sets", "left_out"),
    [
        ({}, "cost", 6, 6, ["North", "East"], []),
        ({"max_sets": 1}, "coverage", 80, 4, ["North"], ["farm", "hut"]),
        ({"budget": 3}, "coverage", 50, 3, ["East", "Mid"], ["town"]),
        ({"budget": 0}, "coverage", 0, 0, [], ["town", "mill", "farm", "hut"]),
        ({"min_coverage": 0.8}, "cost", 4, 4, ["North"], ["farm", "hut"]),
        ({"penalty": 0.05}, "cost", 4.5, 1, ["Mid"], ["town", "farm", "hut"]),
        ({"demand": 2}, "cost", 14, 14, ["North", "South", "East", "West"], []),
        ({"exact": True, "required": ["South"]}, "cost", 8, 8, ["South", "West"], []),
        ({"max_per_group": {"hills": 0}}, "cost", 8, 8, ["South", "West"], []),
        ({"min_per_group": {"coast": 2}}, "cost", 9, 9, ["North", "South", "East"], []),
        ({"limits": [NOT_BOTH]}, "cost", 8, 8, ["South", "West"], []),
        ({"min_sets": 3}, "cost", 7, 7, ["North", "East", "Mid"], []),
        ({"existing": ["West"], "max_sets": 1}, "coverage", 100, 3, ["South", "West"], []),
        ({"change_cost": 5, "initial_cover": ["South"]}, "cost", 13, 8, ["South", "West"], []),
    ],
)
def test_each_rule_reaches_the_job_and_its_solution(
    api, config, objective, best, cost, sets, left_out
):
    submitted = api.submit(api.upload(json.dumps(PLAN))["id"], **config)
    assert submitted["objective"] == objective
    assert submitted["config"].items() >= config.items()
    job = api.ended(submitted)
    missed = sum(element["value"] for element in PLAN["elements"] if element["id"] in left_out)
    expected = {
        "status": "optimal",
        "objective": objective,
        **dict.fromkeys(("objective_value", "lower_bound", "upper_bound"), pytest.approx(best)),
        "cost": cost,
        "gap": 0,
        "covered_value": 100 - missed,
        "total_value": 100,
        "uncovered": None,
        "left_out": {"count": len(left_out), "elements": left_out} if left_out else None,
        "mean_distance": None,
        "max_distance": None,
    }
    assert {field: job[field] for field in Outcome.model_fields} == expected
    assert api.part(job, "solution").items() >= {"final": True, "sets": sets, **expected}.items()
    assert api.part(job, "left_out") == {"items": left_out}


def test_what_cannot_be_covered_is_listed_apart_from_what_is_left_out(api):
    job = api.solve(WITH_ISLAND, max_sets=1)
    assert (job["status"], job["covered_value"], job["total_value"]) == ("optimal", 80, 200)
    assert api.part(job, "uncovered") == {"items": ["island"]}
    assert api.part(job, "left_out") == {"items": ["farm", "hut"]}


def test_a_rule_that_cannot_hold_is_named(api):
    job = api.solve(PLAN, budget=3, required=["North"])
    assert (job["state"], job["status"], job["objective_value"]) == (
        "completed",
        "infeasible",
        None,
    )
    for part in ("solution", "left_out"):
        assert "budget" in detail_of(api.get(f"/v1/jobs/{job['id']}/{part}"), 409, "no_solution")
    assert api.part(job, "uncovered") == {"items": []}


def test_details_gain_groups_demands_and_values(api):
    job = api.solve(PLAN, demand=2, cap_demand=True, excluded=["North"], existing=["Mid"])
    solution = api.part(job, "solution", include="details,assignment")
    Solution.model_validate(solution)
    columns = ("set", "group", "unique_count", "critical_count", "critical_value")
    assert [tuple(map(row.get, columns)) for row in solution["details"]] == [
        ("South", "coast", 0, 2, 45),
        ("East", "coast", 0, 2, 20),
        ("West", None, 1, 2, 55),
        ("Mid", "hills", 0, 1, 30),
    ]
    assert solution["assignment"][:2] == [
        {"element": "town", "sets": ["West"], "demand": 1, "value": 50, "status": "covered"},
        {
            "element": "mill",
            "sets": ["South", "Mid"],
            "demand": 2,
            "value": 30,
            "status": "covered",
        },
    ]
    rows = list(csv.reader(api.get(f"/v1/jobs/{job['id']}/solution?format=csv").text.splitlines()))
    assert rows[0] == [name for name in solution["details"][0] if name != "unique_elements"]
    assert set(rows[0]) <= set(SetDetails.model_fields)
    assert rows[3] == ["West", "5", "false", "2", "1", "false", "", "2", "55"]


def test_a_running_job_of_coverage_has_a_cover_below_and_a_proof_above(api):
    instance, budget = endless_instance(), 200
    job = api.submit(instance, budget=budget, time_limit=600)
    api.until(job, lambda seen: seen["lower_bound"] and (seen["upper_bound"] or 400) < 400)
    job = api.cancel(job)
    solution, proof = api.part(job, "solution"), api.part(job, "certificate")
    chosen = [entry for entry in instance["sets"] if entry["id"] in solution["sets"]]
    covered = {element for entry in chosen for element in entry["covers"]}
    assert job["objective_value"] == job["lower_bound"] == len(covered)
    assert job["cost"] == sum(entry["cost"] for entry in chosen) <= budget
    assert set(api.part(job, "left_out")["items"]) == set(proof["elements"]) - covered
    check_progress([p for p in api.part(job, "progress")["items"] if p["lower_bound"] is not None])

    assert proof.keys() == Certificate.model_fields.keys()
    price, rate = (
        dict(zip(proof["elements"], proof["multipliers"], strict=True)),
        proof["budget_multiplier"],
    )
    gains = (sum(map(price.get, s["covers"])) - rate * s["cost"] for s in instance["sets"])
    bound = sum(max(0, 1 - u) for u in price.values()) + sum(max(0, gain) for gain in gains)
    assert proof["objective"] == "coverage"
    assert proof["bound"] == pytest.approx(bound + rate * budget, rel=1e-6)
    assert job["upper_bound"] <= proof["bound"]


def test_the_rules_of_a_file_travel_with_its_instance(api):
    instance = api.upload(LIMITED_MODEL)["id"]
    details = api.part(api.solve(instance), "solution", include="details")["details"]
    assert [(row["set"], row["required"]) for row in details] == [("north", True), ("east", False)]
    for config, named in (({"max_sets": 3}, "tighten"), ({"excluded": ["north"]}, "own rules")):
        refused = api.post("/v1/jobs", json={"instance_id": instance, "config": config})
        assert named in detail_of(refused, 422, "invalid_config")


@pytest.mark.parametrize(
    ("config", "named"),
    [
        ({"budget": -1}, "config.budget"),
        ({"max_sets": 1.5}, "config.max_sets"),
        ({"min_coverage": 95}, "config.min_coverage"),
        ({"demand": -1}, "config.demand"),
        ({"penalty": "1"}, "config.penalty"),
        ({"max_per_group": {"hils": 1}}, "Did you mean 'hills'?"),
        ({"min_per_group": -1}, "config.min_per_group"),
        ({"method": "greedy", "budget": 3}, "does not support budget"),
        ({"presolve": ["folding"], "exact": True}, "does not support exact"),
        ({"budget": 3, "target_cost": 2}, "config.target_cost"),
        ({"change_cost": 1}, "initial_cover"),
    ],
)
def test_a_senseless_rule_is_refused_by_name_before_it_is_queued(api, config, named):
    stored = api.upload(json.dumps(PLAN))["id"]
    before = api.read("/v1/jobs", instance_id=stored)["total"]
    for sent in (
        {"json": {"instance_id": stored, "config": config}},
        {"json": {"instance": PLAN, "config": config}},
        {"files": {"file": json.dumps(PLAN).encode()}, "data": {"config": json.dumps(config)}},
    ):
        assert named in detail_of(api.post("/v1/jobs", **sent), 422, "invalid_config")
    assert api.read("/v1/jobs", instance_id=stored)["total"] == before


def test_the_demands_of_a_stored_instance_refuse_a_method_that_lacks_them(api):
    stored = api.upload(json.dumps({"sets": [[0], [0]], "demands": [2]}))["id"]
    refused = api.post("/v1/jobs", json={"instance_id": stored, "config": {"method": "greedy"}})
    assert "demands above 1" in detail_of(refused, 422, "invalid_config")
    assert body_of(api.post("/v1/jobs?wait=60", json={"instance_id": stored}), 202)["cost"] == 2
