"""The page under other objectives, and with the readers' further questions."""

from playwright.sync_api import expect

from tests.app.plans import PLAN, WITH_ISLAND
from tests.mincover.samples import COVERAGE_VERDICTS
from tests.page.steps import (
    call,
    choose_file,
    column,
    download,
    expect_state,
    expect_verdict,
    job_id,
    pixels_of,
    press,
    solve,
)
from tests.support.instances import endless_instance


def test_under_coverage_the_best_choice_is_a_value_and_no_cost(visit, service):
    page = visit()
    choose_file(page, WITH_ISLAND)
    page.get_by_label("Do the most").check()
    page.get_by_label("Number of sets").fill("1")
    page.get_by_text("More rules").click()
    page.get_by_label("Most from each group").fill("coast: 1")
    solve(page)
    expect_verdict(page, "Covers 80 of 200 (40%), proved the most possible")
    expect(page.get_by_text("The chosen set costs 4.")).to_be_visible()
    expect(page.locator(".figures")).to_contain_text("Covered value80Upper bound80")
    expect(column(page)).to_have_text(["North", "farm", "hut", "island"])
    expect(page.get_by_role("heading", name="2 elements left out")).to_be_visible()
    assert (
        download(page, "Download CSV")[1].splitlines()[1].startswith("North,4,false,2,2,hills,80")
    )
    assert service.api.job({"id": job_id(page)})["config"]["max_per_group"] == {"coast": 1}
    page.get_by_role("link", name="Jobs", exact=True).click()
    expect(column(page, 3).first).to_have_text("4covers 80")


def test_a_running_job_of_coverage_is_drawn_and_compared_apart_from_costs(visit, service):
    api = service.api
    cheapest = api.solve(endless_instance(7), method="greedy")
    job = api.submit(cheapest["instance_id"], budget=300, time_limit=300)
    page = visit(f"#/jobs/{job['id']}")
    expect_verdict(page, "below the most possible")
    assert pixels_of(page, "cost") and pixels_of(page, "bound")
    expect(page.locator(".chart")).to_contain_text("Upper bound")
    press(page, "Stop and keep")
    expect_state(page, "Stopped")
    expect_verdict(page, f"Covers {api.job(job)['lower_bound']:g} of 400")

    page.get_by_role("link", name="Compare").click()
    first, second = (page.get_by_label(f"Show job {n} in the chart") for n in (1, 2))
    expect(second).to_be_checked()
    expect(first).not_to_be_checked()
    first.check()
    expect(second).not_to_be_checked()
    expect(page.locator(".chart")).to_contain_text("Lower bound")


def test_a_total_with_penalties_is_not_called_the_cost(visit, service):
    page = visit(f"#/jobs/{service.api.solve(PLAN, penalty=0.05)['id']}")
    expect_verdict(page, "Total 4.5, proved the best possible")
    expect(page.get_by_text("The chosen set costs 1.")).to_contain_text("30 of 100 (30%)")


def test_a_rule_that_cannot_hold_is_not_blamed_on_an_element(visit, service):
    job = service.api.solve(WITH_ISLAND, budget=3, required=["North"])
    page = visit(f"#/jobs/{job['id']}")
    expect_verdict(page, "No choice of sets obeys all the rules")
    expect(page.locator(".verdict + p")).to_contain_text("“Budget” allows 3")
    expect(page.get_by_role("button", name="Cover all the others")).to_have_count(0)


def test_the_page_says_of_coverage_what_the_command_line_says(visit):
    page = visit()
    for *figures, sentence in COVERAGE_VERDICTS:
        assert call(page, "text.js", "coverageVerdict", *figures) == sentence


def test_the_page_asks_for_the_unit_of_a_radius(visit):
    page = visit(refusals=[422])
    choose_file(page, "name,lat,lon\na,50.00,8\nb,50.01,8\nc,50.02,8\n", "places.csv")
    page.get_by_label("Radius", exact=True).fill("1.2")
    page.get_by_label("Unit").select_option("km")
    expect(page.locator(".understood")).to_contain_text("read as a table of points")
    solve(page)
    expect(column(page)).to_have_text(["b"])
