"""Try other settings: another job starts from all that the first was given."""

import re

import pytest
from playwright.sync_api import expect

from tests.app.plans import PLAN
from tests.mincover.samples import DISTANCES, TOWNS
from tests.page.steps import (
    call,
    choose_file,
    choose_with,
    column,
    expect_verdict,
    field,
    file_of,
    job_id,
    press,
    solve,
    try_other_settings,
)
from tests.support.api import body_of

ODD_NAMES = PLAN | {
    "sets": [*PLAN["sets"], {"id": "two\nlines", "covers": ["hut"]}, {"id": 7, "covers": ["hut"]}]
}
CONFIGS = {
    "rules": {
        "time_limit": 7.125,
        "min_coverage": 1 / 3,
        "max_sets": 4,
        "budget": 1234.567,
        "penalty": 0.125,
        "demand": 2,
        "cap_demand": True,
        "required": [7],
        "excluded": ["North", "two\nlines"],
        "initial_cover": [],
        "change_cost": 0.5,
        "max_per_group": {"coast": 1},
        "min_per_group": 0,
        "existing": ["West"],
        "min_sets": 1,
        "limits": [{"sets": [7, "two\nlines"], "max": 1}, {"sets": {"Mid": 0.5}, "min": 0.5}],
        "presolve": ["forced_sets"],
        "seed": 2**60 + 1,
        "alternatives": 3,
        "alternative_gap": 0.07,
        "explain": True,
    },
    "curve": {"min_coverage": 1, "max_sets": 3, "curve": 4, "exact": True, "ignore_costs": True},
    "method": {
        "method": "annealing",
        "options": {"cooling": 0.875},
        "work_limit": 10**4,
        "gap_limit": 0.25,
        "target_cost": 100,
        "stall_limit": 2,
        "presolve": False,
        "skip_uncoverable": True,
        "initial_cover": ["West"],
    },
}


def test_an_excluded_set_stays_excluded_and_in_sight(visit, service):
    page = visit()
    choose_file(page, TOWNS)
    page.get_by_text("More rules").click()
    field(page, "Excluded sets").fill("North")
    solve(page)
    expect_verdict(page, "Cost 76,")
    first = job_id(page)
    try_other_settings(page)
    expect(field(page, "Excluded sets")).to_be_visible()
    page.get_by_text("More rules").click()
    expect(page.locator("summary", has_text="More rules")).to_contain_text("Excluded sets")
    solve(page)
    expect_verdict(page, "Cost 76,")
    assert job_id(page) != first


def test_existing_sets_and_limits_are_asked_in_the_form_and_told_in_words(visit, service):
    page = visit()
    limits = [{"sets": ["Centre"], "max": 1}]
    choose_file(page, TOWNS | {"mincover": {"rules": {"limits": limits}}})
    expect(page.get_by_text("which come first: limits on some sets.")).to_be_visible()
    page.get_by_text("More rules").click()
    field(page, "Already there").fill("North")
    field(page, "Fewest sets").fill("2")
    limit = '{"name": "<b>apart</b>", "sets": ["North", "South"], "max": 1}'
    field(page, "Limits on some sets").fill(limit)
    solve(page)
    expect_verdict(page, "Cost 56,")
    expect(page.locator(".asked strong")).to_have_text(
        "Cover everything at the least cost, with “North” already there; at least 2 new sets; "
        "and "
        "at most 1 of “North” and “South” (“<b>apart</b>”)."
    )
    expect(page.locator("tr", has_text="North").first).to_contain_text("already there")
    first = service.api.job({"id": job_id(page)})
    try_other_settings(page)
    field(page, "Limits on some sets").fill(limit.replace("South", "East"))
    solve(page)
    expect_verdict(page, "Cost 50,")
    jobs = [first, service.api.job({"id": job_id(page)})]
    script = "async jobs => (await import('/page/js/compare/jobs.js')).byQuestion(jobs, new Map())"
    assert len(page.evaluate(script, jobs)) == 2


@pytest.mark.parametrize("name", CONFIGS)
def test_every_setting_is_kept_even_if_no_field_can_show_it(visit, service, name):
    api = service.api
    body = {"instance": ODD_NAMES, "config": CONFIGS[name], "name": "Monday", "priority": 3}
    first = api.cancel(body_of(api.post("/v1/jobs", json=body), 202))
    page = visit(f"#/jobs/{first['id']}")
    try_other_settings(page)
    solve(page)
    second = api.cancel({"id": job_id(page)})
    for job in (first, second):
        del job["config"]["threads"]  # Filled in if a worker was quicker than the cancel.
    kept = ("config", "name", "priority", "instance_id")
    assert [second[part] for part in kept] == [first[part] for part in kept]


def test_the_radius_shows_on_a_reloaded_job_and_can_change(visit, service):
    page = visit(refusals=[422])
    choose_file(page, DISTANCES.replace("origin,destination,km", "set,element,distance"), "km.csv")
    field(page, "Radius").fill("8")
    solve(page)
    page.reload()
    expect(page.locator("main")).to_contain_text(re.compile(r"[Rr]adius\D{0,4}8"))
    try_other_settings(page)
    expect(field(page, "Radius")).to_have_value("8")
    field(page, "Radius").fill("5")
    solve(page)
    expect_verdict(page, "Cost 2,")


def test_an_instance_that_was_deleted_meanwhile_is_sent_again(visit, service):
    page = visit(refusals=[404])
    with page.expect_response("**/v1/instances?*") as upload:
        choose_file(page, {"sets": {"Only": ["deleted meanwhile"]}})
    expect(page.locator(".understood")).to_be_visible()
    assert service.api.delete(f"/v1/instances/{upload.value.json()['id']}").status_code == 204
    solve(page)
    expect_verdict(page, "Cost 1,")


def test_a_browser_without_the_files_asks_for_them_to_change_the_radius(visit, service):
    files = {"file": ("km.csv", DISTANCES), "sets_table": "depot,cost\nDepot A,3\nDepot B,4\n"}
    columns = {"set_column": "origin", "element_column": "destination", "distance_column": "km"}
    upload = service.api.post("/v1/instances", files=files, params={**columns, "radius": 8})
    job = service.api.solve(body_of(upload, 201)["id"])
    page = visit(f"#/jobs/{job['id']}")
    try_other_settings(page)
    field(page, "Radius").fill("5")
    press(page, "Solve")
    expect(page.get_by_text("Reading it another way needs the file")).to_be_in_viewport()
    choose_with(page, "Choose km.csv again", file_of(DISTANCES, "km.csv"))
    choose_with(page, "Choose the table of sets again", file_of(files["sets_table"], "rents.csv"))
    solve(page)
    expect_verdict(page, "Cost 7,")


def test_a_job_keeps_its_radius_when_another_gives_the_same_pairs(visit):
    page = visit(refusals=[422])
    choose_file(page, "set,element,distance\nA,near,1\nB,near,2\nB,far,3\nA,far,9\n", "km.csv")
    field(page, "Radius").fill("5")
    page.get_by_text("Method and more options").click()
    field(page, "Method").select_option("greedy")
    solve(page)
    first = page.url
    try_other_settings(page)
    field(page, "Radius").fill("6")
    solve(page)
    expect(page.locator(".asked summary")).to_contain_text("radius 6")
    page.goto(first)
    page.reload()
    expect(page.locator(".asked summary")).to_contain_text("radius 5")
    elsewhere = visit(f"#/jobs/{job_id(page)}")
    expect(elsewhere.locator(".asked summary")).to_contain_text("radius 5")
    try_other_settings(page)
    expect(field(page, "Radius")).to_have_value("5")
    solve(page)
    expect(page.locator(".asked summary")).to_contain_text("radius 5")


def test_a_job_shows_and_solves_its_own_file_after_another_with_the_same_pairs(visit, service):
    def start(name, far):
        choose_file(page, f"set,element,distance\nA,x,1\nA,y,{far}\nB,y,2\nC,x,9\n", name)
        field(page, "Radius").fill("5")
        solve(page)
        return job_id(page)

    page = visit(refusals=[422])
    first = start("spring.csv", 7)
    page.goto(f"{service.url}/#/")
    second = start("autumn.csv", 70)
    page.goto(f"{service.url}/#/jobs/{first}")
    page.reload()
    try_other_settings(page)
    expect(page.locator(".file-name")).to_contain_text("spring.csv")
    field(page, "Radius").fill("8")
    solve(page)
    expect(column(page)).to_have_text(["A"])
    assert service.api.job({"id": job_id(page)})["source"]["name"] == "spring.csv"

    page.goto(f"{service.url}/#/jobs/{second}")
    press(page, "Delete this job")
    page.wait_for_url("**/#/jobs")
    kept = [call(page, "start/kept-files.js", "keptFiles", job) for job in (first, second)]
    assert [each is not None for each in kept] == [True, False]


def test_a_job_whose_instance_was_deleted_shows_its_source_and_asks_for_its_file(visit, service):
    api, table = service.api, "set,element,distance\nA,first come,1\nB,first come,9\n"
    instance = api.upload(table, name="early.csv", radius=5)
    job = api.solve(instance["id"])
    assert api.delete(f"/v1/instances/{instance['id']}").status_code == 204
    api.upload(table, name="late.csv", radius=6)
    page = visit(f"#/jobs/{job['id']}", refusals=[404, 409])
    expect(page.locator(".asked summary")).to_contain_text("radius 5")
    page.get_by_role("link", name="Try other settings").click()
    expect(page.get_by_text("Another job needs the file")).to_be_visible()
    choose_with(page, "Choose early.csv again", file_of(table, "early.csv"))
    solve(page)
    source = api.job({"id": job_id(page)})["source"]
    assert (source["name"], source["read_options"]["radius"]) == ("early.csv", 5)
