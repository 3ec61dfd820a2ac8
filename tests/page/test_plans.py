"""The curve, alternatives and forced choices."""

import json
import re

from playwright.sync_api import expect

from tests.app.plans import PLAN
from tests.page.looking import MARKUP, PHONE, cells, dots, fits, open_job
from tests.page.steps import call, download, expect_state, job_id, press
from tests.support.instances import endless_instance
from tests.support.waiting import wait_for

# No site reaches another, so each further one buys the next largest village.
VILLAGES = "name,x,y,people\nAsh,0,0,50\nBay,30,5,30\nCove,10,20,15\nDale,40,25,5\n"
CHOICES = {
    "sets": [
        {"id": "Only", "cost": 2, "covers": ["a"]},
        {"id": "Cheap", "cost": 1, "covers": ["b"]},
        {"id": "Dear", "cost": 4.1, "covers": ["b"]},
        {"id": "Left", "cost": 3, "covers": ["c"]},
        {"id": MARKUP, "cost": 3, "covers": ["c"]},
    ]
}


def villages(api, **config):
    instance = api.upload(VILLAGES, shape="points", radius=4, value_column="people")
    return api.solve(instance["id"], **config)


def test_a_click_on_the_curve_opens_that_plan_on_the_map_and_in_the_downloads(visit, service):
    page = open_job(visit, villages(service.api, curve=10))
    expect(page.locator(".worth")).to_contain_text("4 sites cover 100 of 100 (100%).")
    page.locator(".curve .u-over").click()  # Its middle is at two sites.
    expect(page).to_have_url(re.compile(r"\?plan=3$"))
    for _ in range(2):
        expect(page.locator(".worth strong")).to_have_text("2 sites cover 80 of 100 (80%).")
        expect(page.locator(".worth")).to_contain_text("One more site buys 15 more (15% of all).")
        expect(cells(page, "Site")).to_have_text(["Ash", "Bay"])
        expect(page.locator(".elements:visible td")).to_have_text(["Cove", "Dale"])
        dots(page, "left-out", 2)
        page.reload()
    name, text = download(page, "Download JSON")
    assert name.endswith("-plan-3-cover.json") and json.loads(text)["sets"] == ["Ash", "Bay"]
    press(page, "Show the job's own answer")
    expect(cells(page, "Site")).to_have_count(4)
    dots(page, "left-out", 0)
    assert "plan" not in page.url


def test_the_keyboard_walks_along_a_curve_of_budgets(visit, service):
    job = service.api.solve(PLAN, curve=7)
    points = service.api.part(job, "covers")["items"]
    page = open_job(visit, job, "?plan=99", **PHONE)
    curve = page.get_by_role("slider", name="Point of the curve")
    curve.press("Home")
    expect(page.locator(".cover h2")).to_have_text("The plan for a budget of 0: 0 sets")
    for point in points[1:]:
        curve.press("ArrowRight")
        words = f"A budget of {point['budget']:g} covers {point['covered_value']:g} of 100"
        expect(curve).to_have_attribute("aria-valuetext", re.compile(f"^{words}"))
        expect(cells(page, "Set")).to_have_text(point["sets"])
    page.get_by_text("The curve as a table").click()
    page.locator(".curve td button").nth(1).click()
    expect(cells(page, "Set")).to_have_text(points[1]["sets"])
    assert fits(page)


def test_a_step_along_the_curve_says_what_it_buys(visit):
    def point(covered, sets, **limit):
        return {"covered_value": covered, "sets": list(range(sets)), **limit}

    page = visit()
    for start, end, words in [
        (
            point(10, 5, max_sets=5),
            point(50, 8, max_sets=8),
            "3 more sets buy 40 more (20% of all), or about 13.3 a set.",
        ),
        (point(10, 1, max_sets=1), point(10, 1, max_sets=2), "One more set buys nothing more."),
        (
            point(1000.1, 2, budget=100.1),
            point(1000.3, 3, budget=100.4),
            "Spending 0.3 more buys 0.2 more (0.1% of all), with one more set.",
        ),
    ]:
        assert call(page, "plans/worth.js", "stepText", start, end, 200) == words


def test_a_point_of_a_running_curve_opens_and_stays_open_to_the_end(visit, service):
    job = service.api.submit(endless_instance(51), curve=6, time_limit=300)
    page = open_job(visit, job, "?plan=2")
    expect(page.locator(".cover h2")).to_contain_text("The plan for a budget of")
    expect_state(page, "Running")
    assert not json.loads(download(page, "Download JSON")[1])["final"]
    service.api.cancel(job)
    points = service.api.part(job, "covers")["items"]

    def shows_the_final_plan():
        number = int(page.evaluate("location.hash").partition("?plan=")[2])
        shown = cells(page, "Set").all_text_contents()
        return number <= len(points) and shown == points[number - 1]["sets"][:15]

    expect(page.get_by_text("Details", exact=True)).to_be_visible()
    wait_for(shows_the_final_plan)


def test_alternatives_stand_side_by_side_with_the_sets_that_all_share(visit, service):
    job = service.api.solve(CHOICES, alternatives=5)
    second = service.api.part(job, "covers")["items"][1]["sets"]
    page = open_job(visit, job, **PHONE)
    expect(page.get_by_role("heading", name="2 equally good plans")).to_be_visible()
    expect(page.locator(".alternatives")).to_contain_text("The list is complete")
    expect(page.locator(".shared li")).to_have_text(["Only", "Cheap"])
    rows = page.locator(".matrix tbody tr:not(.figure)")
    assert sorted(rows.locator("th").all_text_contents()) == [MARKUP, "Left"]
    press(page, "Plan 2")
    expect(rows.filter(has=page.locator(".open .holds"))).to_have_text([second[-1]])
    expect(cells(page, "Set")).to_have_text(second)
    expect(page).to_have_url(re.compile(r"\?plan=2$"))
    expect(page.locator("main img")).to_have_count(0)
    assert fits(page)


def test_a_list_that_was_cut_short_is_not_called_complete(visit, service):
    page = open_job(visit, service.api.solve(CHOICES, alternatives=3, alternative_gap=0.6))
    expect(page.get_by_role("heading", name="3 plans")).to_be_visible()
    expect(page.locator(".alternatives")).to_contain_text("may not be complete")
    expect(page.locator(".matrix .figure").first.locator("td")).to_have_text(["6", "6", "9.1"])


def test_the_table_of_sets_says_which_choices_are_forced(visit, service):
    page = open_job(visit, service.api.solve(CHOICES, explain=True))
    expect(cells(page, "Without it")).to_have_text(["nothing works", "+3.1", "no loss"])
    expect(cells(page, "Set").first).to_have_text("Onlyforced")
    expect(page.locator(".cover")).to_contain_text("1 set is forced")
    page = open_job(visit, villages(service.api, max_sets=2, explain=True))
    expect(cells(page, "Without it")).to_have_text(["\N{MINUS SIGN}35", "\N{MINUS SIGN}15"])


def test_a_plan_whose_map_failed_does_not_stay_under_the_jobs_own_answer(visit, service):
    page = open_job(visit, villages(service.api, curve=10), refusals=[500])
    expect(page.get_by_role("heading", name="The cover, on the map")).to_be_visible()
    page.route(re.compile(r"/map\?cover="), lambda route: route.fulfill(status=500, json={}))
    page.locator(".curve .u-over").click()
    expect(cells(page, "Site")).to_have_count(2)
    expect(page.get_by_role("alert")).to_be_visible()
    press(page, "Show the job's own answer")
    expect(cells(page, "Site")).to_have_count(4)


def test_continue_carries_the_curve_on_and_counts_its_covers(visit, service):
    api = service.api
    job = api.submit(endless_instance(52), curve=3, time_limit=300)
    api.until(job, lambda seen: seen["cover_count"] > 1)
    api.cancel(job)
    covers = [point["sets"] for point in api.part(job, "covers")["items"]]
    page = open_job(visit, job)
    press(page, "Continue from this cover")
    page.wait_for_url(lambda url: job["id"] not in url)
    assert api.cancel({"id": job_id(page)})["config"]["initial_covers"] == covers
    expect(page.locator(".facts")).to_contain_text(f"Initial covers{len(covers)} covers")
    page.get_by_role("link", name="Compare").click()
    expect(page.locator("td a.name")).to_have_count(2)
    expect(page.locator("main")).not_to_contain_text("initial covers")


def test_the_least_loss_without_a_set_is_never_rounded_up(visit):
    script = """async (without) => {
      const { withoutColumn } = await import("./page/js/cover/without.js");
      return withoutColumn({ objective: "cost", objective_value: 10 }).cell({ without });
    }"""
    without = {"status": "unknown", "objective_value": None, "bound": 12.9999999}
    assert visit().evaluate(script, without) == "at least 2.99999 more"
