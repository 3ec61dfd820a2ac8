"""The files that a job's page saves."""

import json
import re
import subprocess
import sys

from playwright.sync_api import expect

from mincover_solver.formats.cover_csv import read_cover
from tests.app.plans import PLAN
from tests.page.looking import cells, open_job, saved_workbook
from tests.page.steps import download, expect_verdict
from tests.page.test_plans import unproved_curve, villages
from tests.support.api import detail_of

TOWNS = "name,lat,lon,people\n=1+1,51.5,0,50\n007,51.6,0,30\nCove,51.7,0,15\nDale,51.8,0,5\n"


def test_a_plans_workbook_has_the_pages_number_words_and_headings(visit, service):
    instance = service.api.upload(TOWNS, radius=400, unit="m", value_column="people")
    job = service.api.solve(instance["id"], curve=10)
    page = open_job(visit, job, "?plan=3")
    expect(cells(page, "Site")).to_have_count(2)
    data, sheets = saved_workbook(page)
    assert list(sheets) == ["Plan", "Sites", "Places", "Plans", "Sites by plan"]
    about = dict(sheets["Plan"])
    assert about["Answer"] == page.locator(".verdict").inner_text()
    assert about["Answer"].startswith("Plan 3: Covers 80 of 100")
    assert about["Question"] == "Cover as much as possible, with at most 2 sites"
    assert (about["Radius"], about["Unit"]) == (400, "m")
    assert set(page.locator(".cover thead th").all_text_contents()) <= set(sheets["Sites"][0])
    assert not any("_" in heading for rows in sheets.values() for heading in rows[0])
    sites = [dict(zip(sheets["Sites"][0], row, strict=True)) for row in sheets["Sites"][1:]]
    figures = [(site["Site"], site["Value at stake"], site["Latitude"]) for site in sites]
    assert figures == [("=1+1", 50, 51.5), ("007", 30, 51.6)]
    assert [row[0] for row in sheets["Plans"][1:]] == [1, 2, 3, 4, 5]
    assert [site for plan, site in sheets["Sites by plan"] if plan == 3] == ["=1+1", "007"]
    assert read_cover(data) == ["=1+1", "007"]
    assert "critical_value" in download(page, "Download CSV")[1].splitlines()[0]


def test_a_workbook_has_the_pages_gap(visit, service):
    page = open_job(visit, unproved_curve(service.api), "?plan=3")
    expect_verdict(page, re.compile("^Plan 3: .* below the most possible"))
    gap = page.locator(".figures div", has_text="Gap").locator("dd").inner_text()
    assert dict(saved_workbook(page)[1]["Plan"])["Gap"] == gap != "0%"


def test_while_a_plan_loads_it_is_the_one_that_is_downloaded(visit, service):
    page = open_job(visit, villages(service.api, curve=10), "?plan=2")
    expect(cells(page, "Site")).to_have_text(["Ash"])
    held = []
    page.route(re.compile("cover=2&include=details$"), lambda route: held.append(route), times=1)
    with page.expect_request(re.compile("cover=2")):
        page.get_by_role("slider").press("ArrowRight")
    name, text = download(page, "Download JSON")
    assert name.endswith("plan-3-cover.json") and json.loads(text)["sets"] == ["Ash", "Bay"]
    assert download(page, "Download the list")[1].split() == ["element", '"Cove"', '"Dale"']
    expect(page.locator(".cover")).to_have_attribute("aria-busy", "true")
    held[0].continue_()
    expect(cells(page, "Site")).to_have_text(["Ash", "Bay"])
    expect(page.locator(".cover")).not_to_have_attribute("aria-busy", "true")


def test_the_pages_workbook_can_be_verified(visit, service, tmp_path):
    page = open_job(visit, service.api.solve(PLAN))
    (tmp_path / "plan.xlsx").write_bytes(saved_workbook(page)[0])
    (tmp_path / "plan.json").write_text(json.dumps(PLAN))
    command = [sys.executable, "-m", "mincover", "verify", "plan.json", "plan.xlsx", "--json"]
    found = json.loads(subprocess.check_output(command, cwd=tmp_path))
    assert (found["valid"], found["cost"]) == (True, 6)


def test_only_tables_with_plain_headings_are_packed(service):
    for sheets in ([], {}, {"a/b": [["A"]]}, {"Plan": [["=1"]]}, {"Plan": [["A"], [1, 2]]}):
        detail_of(service.api.post("/v1/workbook", json=sheets), 422, "invalid_request")
