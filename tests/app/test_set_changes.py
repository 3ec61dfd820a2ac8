import json

import pytest

from tests.app.plans import PLAN
from tests.support.api import body_of, detail_of

PLACES = b"name,lat,lon\nAsh,51.500,-0.120\nBay,51.505,-0.120\nDale,51.600,-0.125\n"
DISTANCES = b"depot,shop,km\nA,one,2\nA,two,4\nB,two,3\n"


def change(api, instance, **changes):
    return api.post(f"/v1/instances/{instance['id']}/changes", json=changes)


def document_of(api, instance):
    return api.read(f"/v1/instances/{instance['id']}/file")


def test_the_new_instance_is_what_an_upload_of_it_would_be_and_the_old_one_stays(api):
    plan = api.upload(json.dumps(PLAN), name="plan")
    before = document_of(api, plan)
    new = {"id": "South", "cost": 0.5, "group": "plain", "covers": ["hut", "town"]}
    changed = body_of(change(api, plan, drop=["South"], reprice={"Mid": 7}, add=[new]), 201)
    north, _, east, west, mid = PLAN["sets"]
    expected = api.upload(json.dumps(PLAN | {"sets": [north, east, west, mid | {"cost": 7}, new]}))
    assert document_of(api, changed) == document_of(api, expected)
    assert (changed["name"], changed["changed_from"]) == ("plan", plan["id"])
    assert document_of(api, plan) == before
    job = api.solve(changed["id"])
    assert (job["cost"], job["source"]["changed_from"]) == (6, plan["id"])


def test_a_dropped_set_leaves_the_instances_own_rules_unless_they_require_it(api):
    limit = {"sets": {"North": 2, "East": 1}, "max": 2}
    rules = {"required": ["West"], "excluded": ["Mid", "South"], "limits": [limit]}
    plan = api.upload(json.dumps(PLAN | {"mincover": {"rules": rules}}))
    again = {"id": "South", "cost": 1, "covers": ["farm"]}
    changed = body_of(change(api, plan, drop=["East", "Mid", "South"], add=[again]), 201)
    left = {"excluded": ["South"], "limits": [{"sets": {"North": 2}, "max": 2}]}
    assert document_of(api, changed)["mincover"]["rules"] == rules | left
    assert "require" in detail_of(change(api, plan, drop=["West"]), 422, "invalid_instance")


def test_a_new_site_covers_what_lies_within_the_radius(api):
    places = api.upload(PLACES, radius=600, unit="m")
    site = {"id": "Hill", "lat": 51.509, "lon": -0.12}
    changed = body_of(change(api, places, drop=["Ash", "Bay"], add=[site]), 201)
    job = api.solve(changed["id"], skip_uncoverable=True)
    rows = api.part(job, "solution", include="assignment")["assignment"]
    assert [row["sets"] for row in rows] == [[], ["Hill"], ["Dale"]]
    assert round(rows[1]["distance"]) == 445


def test_a_new_sets_distances_stay_with_their_elements(api):
    columns = {"set_column": "depot", "element_column": "shop", "distance_column": "km"}
    table = api.upload(DISTANCES, radius=5, **columns)
    new = {"id": "C", "covers": ["two", "one"]}
    assert "distances" in detail_of(change(api, table, add=[new]), 422, "invalid_instance")
    changed = body_of(change(api, table, drop=["A"], add=[new | {"distances": [1, 5]}]), 201)
    rows = api.part(api.solve(changed["id"]), "solution", include="assignment")["assignment"]
    assert {row["element"]: row["distance"] for row in rows} == {"one": 5, "two": 1}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "changes nothing"),
        ({"drop": ["Nort"]}, "Did you mean 'North'"),
        ({"drop": ["Mid"], "reprice": {"Mid": 1}}, "both"),
        ({"reprice": {"Mid": -1}}, "reprice"),
        ({"add": [{"id": "Mid", "cost": 1, "covers": []}]}, "'Mid'"),
        ({"add": [{"id": "New", "covers": ["hut"]}]}, "no cost"),
        ({"add": [{"id": "New", "cost": 1, "covers": ["hat"]}]}, "not an element"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(api, changes, words):
    assert words in body_of(change(api, api.upload(json.dumps(PLAN)), **changes), 422)["detail"]


def test_a_dropped_set_leaves_the_instances_own_limits(api):
    limits = [
        {"sets": ["North", "East", "Mid"], "max": 1},
        {"sets": {"Mid": 2, "West": 1}, "max": 2},
    ]
    limited = api.upload(json.dumps(PLAN | {"mincover": {"rules": {"limits": limits}}}))
    changed = body_of(change(api, limited, drop=["Mid"]), 201)
    assert api.part(api.solve(changed["id"]), "solution")["sets"] == ["South", "West"]


def test_a_maximal_covering_model_without_a_total_may_use_every_set_that_is_added(api):
    text = "Maximize\n 2 y + z\nSubject To\n a - y >= 0\n - z >= 0\nBinary\n a y z\nEnd\n"
    changed = body_of(change(api, api.upload(text), add=[{"id": "b", "covers": ["z"]}]), 201)
    job = api.solve(changed["id"])
    assert (job["status"], job["objective"], job["objective_value"]) == ("optimal", "coverage", 3)
