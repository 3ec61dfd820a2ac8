"""Many jobs on one instance, side by side."""

import re
from statistics import mode

from playwright.sync_api import expect

from tests.app.plans import PLAN
from tests.page.looking import MARKUP, open_job, patches, row_of
from tests.page.steps import call, field, job_id, press, solve, try_other_settings
from tests.support.instances import endless_instance
from tests.support.waiting import wait_for


def renamed(name):
    """An instance that no other test has jobs on."""
    return PLAN | {"sets": [*PLAN["sets"], {"id": name, "cost": 99, "covers": ["mill"]}]}


def test_all_of_193_jobs_are_counted_and_the_oldest_may_win(visit, service):
    api = service.api
    first = api.submit(endless_instance(41), time_limit=300)
    greedy = api.solve(first["instance_id"], method="greedy")
    api.until(first, lambda seen: (seen["cost"] or greedy["cost"]) < greedy["cost"])
    api.cancel(first)
    with service.taking_no_jobs():
        for seed in range(191):
            api.submit(first["instance_id"], seed=seed + 1)
        api.post("/v1/jobs/cancel", params={"instance_id": first["instance_id"]}).raise_for_status()
    page = visit(f"#/compare/{first['instance_id']}")
    expect(page.get_by_text("193 jobs on this instance")).to_be_visible()
    expect(page.locator(".badge.good")).to_have_count(1)
    expect(row_of(page, first).locator(".badge.good")).to_have_text("Best")
    expect(page.locator(".names .key").first).to_contain_text("1. auto")
    press(page, "Show all 193 jobs")
    expect(page.locator("td a.name")).to_have_count(193)


def test_tied_lines_are_named_and_all_in_sight_each_in_its_own_colour(visit, service):
    jobs = [service.api.solve(renamed("tied"), seed=seed) for seed in range(10)]
    page = visit(f"#/compare/{jobs[0]['instance_id']}")
    expect(page.get_by_text("10 jobs, of which 10 share the best answer")).to_be_visible()
    soonest = min(jobs, key=lambda job: job["time_to_best"])
    expect(row_of(page, soonest).get_by_text("Best", exact=True)).to_be_visible()
    expect(page.get_by_text("Tied", exact=True)).to_have_count(9)
    for position in range(6, 10):
        page.locator("td input").nth(position).check()
    expect(page.locator("td input:checked")).to_have_count(8)
    names = page.locator(".names .key")
    expect(names).to_have_text([re.compile(r"^\d+\. auto, seed \d$")] * 8)
    assert len({swatch.get_attribute("class") for swatch in names.locator("i").all()}) == 8

    def heights():
        """Not at the lines' ends, where the longest job's dot hides its neighbours."""
        lines = [patches(page.locator(".chart canvas"), f"run-{run}") for run in range(8)]
        return {mode(row for patch in line for row in patch["rows"]) for line in lines if line}

    wait_for(lambda: len(heights()) == 8)


def test_jobs_that_ask_different_questions_have_no_common_winner(visit, service):
    api, instance = service.api, renamed(MARKUP)
    free = api.solve(instance)
    pair = [api.solve(instance, excluded=names) for names in (["East", "Mid"], ["Mid", "East"])]
    other = api.solve(instance, excluded=["North", "South"])
    share = api.solve(instance, min_coverage=0.3)
    page = visit(f"#/compare/{free['instance_id']}")
    expect(page.get_by_text("5 jobs on this instance, which ask 4 different")).to_be_visible()
    expect(page.locator("th.group").first).to_contain_text("Cover 30% at the least cost")
    standings = [row_of(page, job).locator(".check .badge") for job in (*pair, free, other, share)]
    assert sorted(standings[0].all_inner_texts() + standings[1].all_inner_texts()) == [
        "Best",
        "Tied",
    ]
    assert [standing.count() for standing in standings[2:]] == [0, 0, 0]


def test_a_weak_bound_does_not_flatten_the_costs(visit):
    def run(lower, upper, objective):
        points = [{"lower_bound": lower, "upper_bound": upper}]
        return {"points": points, "job": {"objective": objective}}

    page = visit()
    runs = [run(10, 176, "cost"), run(173, 174, "cost")]
    low, high = call(page, "chart/series.js", "costRange", runs, False)
    assert 170 < low < 173 and 176 < high < 180
    assert call(page, "chart/series.js", "costRange", runs, True)[0] <= 10
    runs = [run(174, 9000, "coverage"), run(176, 177, "coverage")]
    low, high = call(page, "chart/series.js", "costRange", runs, False)
    assert 170 < low < 174 and 177 < high < 180


def test_no_tied_line_is_moved_across_its_own_bound(visit):
    proved = [[1], *([174] for _ in range(6))]
    _, *lines = call(visit(), "chart/series.js", "withTiesApart", proved, 0.5)
    uppers, lowers = ([line[0] for line in lines[side::2]] for side in (0, 1))
    assert min(uppers) >= 174 >= max(lowers)
    assert len(set(uppers)) == 3


def test_the_job_that_found_a_cover_wins_over_those_that_inherit_it(visit, service):
    api = service.api
    decoy = {"sets": {"Decoy": [1, 2, 4, 5], "Top": [1, 2, 3], "Low": [4, 5, 6]}}
    decoy["sets"] |= {"Left": [3, 7], "Right": [6, 8], "Ends": [7, 8]}
    instance = decoy | {"costs": dict.fromkeys(decoy["sets"], 2) | {"Left": 3, "Right": 3}}
    first = api.solve(instance, initial_cover=["Decoy", "Left", "Right"], target_cost=8)
    finder = api.solve(first["instance_id"], initial_cover=["Decoy", "Left", "Right"])
    request = {"instance_id": first["instance_id"], "start_from": finder["id"]}
    heir = api.ended(api.post("/v1/jobs", json=request | {"config": {"method": "greedy"}}).json())
    assert (first["cost"], finder["cost"], heir["cost"]) == (8, 6, 6)
    page = visit(f"#/compare/{first['instance_id']}")
    expect(row_of(page, finder).locator(".check .badge")).to_have_text("Best")
    expect(row_of(page, heir)).to_contain_text("inherited")
    row_of(page, heir).get_by_role("link").click()
    expect(page.locator(".verdict + p")).not_to_contain_text("was found after")
    expect(page.locator(".verdict + p")).to_contain_text("the cover that it started from")


def test_other_settings_are_not_handed_the_cover_that_a_job_continued_from(visit, service):
    api = service.api
    first = api.solve(endless_instance(42), method="greedy")
    page = open_job(visit, first)
    press(page, "Continue from this cover")
    page.wait_for_url(lambda url: first["id"] not in url)
    api.cancel({"id": job_id(page)})
    try_other_settings(page)
    page.locator("details", has_text="Method and more options").evaluate("fold => fold.open = true")
    field(page, "Method").select_option("greedy")
    solve(page)
    rival = api.ended({"id": job_id(page)})
    assert (rival["config"]["initial_cover"], rival["cost"]) == (None, first["cost"])
