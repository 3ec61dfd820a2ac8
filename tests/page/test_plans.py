"""The curve, alternatives and forced choices."""

import json
import random
import re

from playwright.sync_api import expect

from tests.app.plans import PLAN
from tests.page.looking import MARKUP, PHONE, cells, dots, fits, open_job
from tests.page.steps import call, download, expect_state, expect_verdict, job_id, press
from tests.support.instances import endless_instance
from tests.support.waiting import wait_for

# No site reaches another, so each further one buys the next largest village.
VILLAGES = "name,x,y,people\nAsh,0,0,50\nBay,30,5,30\nCove,10,20,15\nDale,40,25,5\n"
# Any cover ends the main answer, so the points need not wait for its share of the time.
POINTS_AT_ONCE = {"target_cost": 10**6, "time_limit": 300}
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


def scattered(api, **config):
    """With too little work to prove anything."""
    chance = random.Random(5)
    rows = "".join(
        f"p{at},{chance.random():.4f},{chance.random():.4f},{chance.randint(1, 99)}\n"
        for at in range(600)
    )
    options = {"shape": "points", "radius": 0.11, "value_column": "people"}
    instance = api.upload(f"name,x,y,people\n{rows}", **options)
    return api.solve(instance["id"], work_limit=3e7, **config)


def unproved_curve(api):
    return scattered(api, min_coverage=0.95, curve=6)


def figures_in(column):
    return [float(re.sub(r"[^\d.]", "", text) or 0) for text in column.all_text_contents()]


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
    expect(page.locator(".cover h2")).to_have_text("Plan 1, for a budget of 0: 0 sets")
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
    def point(covered, size, **more):
        return {"objective_value": covered, "size": size, "status": "optimal", **more}

    page = visit()
    for start, end, words in [
        (
            point(10, 5, max_sets=5),
            point(50, 8, max_sets=8),
            "3 more sets buy 40 more (20% of all), or about 13.3 a set.",
        ),
        (
            point(1000.1, 2, budget=100.2, cost=100.1),
            point(1000.3, 3, budget=100.9, cost=100.4),
            "Spending 0.3 more buys 0.2 more (0.1% of all), with one more set.",
        ),
        (
            point(9, 1, max_sets=1, radius=9, bound=9),
            point(6, 2, max_sets=2, radius=6, bound=5, unit="km", status="feasible"),
            "One more set takes 3 km off the radius, among the plans found. "
            "Between the best possible plans, it may be anything from 3 to 4 km.",
        ),
    ]:
        assert call(page, "plans/worth.js", "stepText", start, end, 200) == words


def test_a_point_of_a_running_curve_opens_and_stays_open_to_the_end(visit, service):
    job = service.api.submit(endless_instance(51), curve=6, **POINTS_AT_ONCE)
    page = open_job(visit, job, "?plan=2")
    expect(page.locator(".cover h2")).to_contain_text(re.compile(r"Plan \d, for a budget"))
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
    job = api.submit(endless_instance(52), curve=3, **POINTS_AT_ONCE)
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
      const job = { objective: "cost", objective_value: 10, config: {} };
      return withoutColumn(job, job).saved({ without });
    }"""
    without = {"status": "unknown", "objective_value": None, "bound": 12.9999999}
    assert visit().evaluate(script, without) == "at least 2.99999 more"


def test_a_step_costs_what_the_next_plan_costs_more_whatever_the_points_spacing(visit, service):
    instance = {"sets": {"A": ["a"], "B": ["b", "c"]}, "costs": {"A": 128, "B": 153}}
    job = service.api.solve(instance, curve=70)
    points = service.api.part(job, "covers")["items"]
    numbers = [number for number, point in enumerate(points, 1) if point["cost"] == 128]
    for number in (numbers[0], numbers[-1]):
        page = open_job(visit, job, f"?plan={number}")
        expect(page.locator(".worth")).to_contain_text("Spending 25 more buys 1 more")


def test_gains_between_unproved_points_are_hedged_and_no_dropping_beats_one(visit, service):
    api = service.api
    job = unproved_curve(api)
    *_, point, last = points = api.part(job, "covers")["items"]
    assert point["status"] == "feasible"
    page = open_job(visit, job, f"?plan={len(points) - 1}")
    least = max(last["covered_value"] - point["bound"], 0)
    most = last["bound"] - point["covered_value"]
    expect(page.locator(".worth")).to_contain_text("among the plans found")
    shown = re.search(r"from ([\d,.]+) to ([\d,.]+)\.", page.locator(".worth").inner_text())
    low, high = (float(text.replace(",", "")) for text in shown.groups())
    assert least - 1 < low <= least and most <= high < most + 1
    page.get_by_text("The curve as a table").click()
    expect(cells(page, "Gain", ".curve").last).to_contain_text("about")

    places = api.part(job, "solution", include="assignment")["assignment"]
    kept = set(api.part(job, "solution")["sets"])

    def covered(sites):
        return sum(place["value"] for place in places if not sites.isdisjoint(place["sets"]))

    for point, figure in reversed(
        list(zip(points, figures_in(cells(page, "Covers", ".curve")), strict=True))
    ):
        while len(kept) > point["max_sets"]:
            kept = max((kept - {site} for site in sorted(kept)), key=covered)
        assert figure >= covered(kept)


def test_no_loss_without_a_site_is_above_its_value_at_stake(visit, service):
    page = open_job(visit, scattered(service.api, max_sets=15, explain=True))
    losses = cells(page, "Without it")
    expect(losses).to_have_count(15)
    expect(losses.filter(has_text=re.compile("not known|at least"))).to_have_count(0)
    mosts = [text.rpartition("\N{MINUS SIGN}")[2] for text in losses.all_text_contents()]
    for most, stake in zip(mosts, figures_in(cells(page, "Value at stake")), strict=True):
        assert most == "no loss" or float(most.replace(",", "")) <= stake


def test_a_link_to_a_plan_shows_its_figures_first_and_continues_from_it(visit, service):
    api = service.api
    job = unproved_curve(api)
    point = api.part(job, "covers")["items"][2]
    page = open_job(visit, job, "?plan=3")
    first_seen = page.locator(".verdict").inner_text()
    assert first_seen.startswith(f"Plan 3: Covers {point['covered_value']:,g} of")
    expect(page.locator(".figures")).to_contain_text(f"Covered value{point['covered_value']:,g}")
    press(page, "Continue from this plan")
    page.wait_for_url(lambda url: job["id"] not in url)
    after = api.ended({"id": job_id(page)})
    assert after["config"]["initial_cover"] == point["sets"]
    assert (after["objective"], after["config"]["max_sets"]) == ("coverage", point["max_sets"])
    assert after["covered_value"] >= point["covered_value"]


def test_a_link_to_no_plan_says_so(visit, service):
    page = open_job(visit, villages(service.api, curve=10), "?plan=99")
    lack = page.get_by_text("There is no plan 99")
    expect(lack).to_contain_text("This job has 5 plans")
    expect_verdict(page, "Cost 4, proved")
    page.get_by_role("slider").press("Home")
    expect(lack).to_have_count(0)
    page = open_job(visit, villages(service.api), "?plan=2")
    expect(page.get_by_text("There is no plan 2")).to_be_visible()
