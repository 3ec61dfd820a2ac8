"""Amounts and their targets, on a job's page."""

import re

from playwright.sync_api import expect

from mincover_solver.formats.cover_csv import read_cover
from tests.page.looking import PHONE, cells, fits, open_job, row_of, saved_workbook
from tests.page.steps import expect_verdict, press

RESERVE = {
    "file": "species,pu,amount\n1,1,18\n1,2,12\n1,3,30\n2,2,2.5\n2,3,9.9999999\n",
    "sets_table": "id,cost,status\n1,5,2\n2,10,0\n3,40,0\n",
    "elements_table": "id,prop,target,name\n1,0.5,0,Oak wood\n2,0,10,Fen\n",
}
COUNTS_SETS = re.compile(r"\b(times|twice|often|too few|Covers|Covered)\b")


def reserve(api, **config):
    return api.solve(api.post("/v1/instances", files=RESERVE).json()["id"], **config)


def targets(page, title):
    return cells(page, title, ".targets")


def test_each_feature_has_its_amount_beside_its_target(visit, service):
    page = open_job(visit, reserve(service.api, budget=45, required=[3]), **PHONE)
    expect(page.locator(".asked strong")).to_contain_text("Meet as many targets as possible")
    expect_verdict(page, "Meets 1 of the 2 targets (50%), proved")
    expect(page.locator(".targets h2")).to_have_text("1 of 2 targets met")
    expect(targets(page, "Feature")).to_have_text(["Oak woodmet", "Fennot met"])
    expect(targets(page, "Held")).to_have_text(["48", "9.99999"])
    expect(targets(page, "Target")).to_have_text(["30", "10"])
    assert not COUNTS_SETS.search(page.locator("main").inner_text()) and fits(page)
    data, sheets = saved_workbook(page)
    assert [row[:4] for row in sheets["Features"]] == [
        ("Feature", "State", "Held", "Target"),
        ("Oak wood", "met", 48, 30),
        ("Fen", "not met", 9.9999999, 10),
    ]
    assert read_cover(data) == ["1", "3"]


def test_a_target_that_cannot_be_met_can_be_lowered_and_the_page_says_so(visit, service):
    page = open_job(visit, reserve(service.api, excluded=[3]))
    expect_verdict(page, "No choice of planning units meets every target")
    expect(page.locator(".elements h2")).to_have_text("1 feature whose target cannot be met")
    press(page, "Lower such targets")
    expect(page.locator(".targets h2")).to_have_text("2 of 2 targets met, after some were lowered")
    expect(targets(page, "Target")).to_have_text(["30", "2.5"])


def test_an_amount_in_the_question_is_never_a_number_of_times(visit, service):
    sets = [{"id": "A", "covers": {"x": 1.5}}, {"id": "B", "covers": {"x": 4, "y": 2}}]
    amount, share = (
        service.api.solve({"sets": sets}, **config)
        for config in ({"demand": 2}, {"demand_share": 0.3, "curve": 3})
    )
    page = open_job(visit, share, "?plan=1")
    expect(page.locator(".asked strong")).to_have_text(
        "Meet every target at the least cost, with each element's target at 30% of its amount."
    )
    expect(page.locator(".worth")).to_contain_text("One more set buys 2 more targets.")
    page.get_by_role("link", name="Compare").click()
    expect(page.locator("th.group")).to_contain_text(["target at 30%", "target at 2"])
    twice = service.api.solve({"sets": {"A": ["x"], "B": ["x"]}}, demand=2)
    page.get_by_role("link", name="Jobs", exact=True).click()
    expect(row_of(page, amount)).to_contain_text("with each element's target at 2")
    expect(row_of(page, twice)).to_contain_text("Cover everything twice at the least cost")
