"""What a job's page says of its question and of its cover."""

import csv
import json
import re
import zipfile

from playwright.sync_api import expect

from tests.app.plans import PLAN, WITH_ISLAND
from tests.page.looking import MARKUP, PHONE, broken_numbers, cells, fits, open_job
from tests.page.steps import call, download, expect_verdict, press
from tests.support.instances import check_solution, endless_instance

DISTANCES = "depot,town,km\nHill,Ash,2\nHill,Bay,4.5\nDell,Bay,1.5\nDell,Cove,3\nDell,Isle,9\n"
QUESTIONS = [
    ({}, "Cover everything at the least cost"),
    ({"ignore_costs": True, "demand": 2}, "Cover everything twice by the fewest sets"),
    ({"exact": True}, "Cover everything exactly once at the least cost"),
    ({"min_coverage": 0.57}, "Cover 57% at the least cost"),
    ({"min_coverage": 1, "max_sets": 2}, "Cover everything at the least cost, with at most 2 sets"),
    ({"skip_uncoverable": True}, "Cover all that can be covered at the least cost"),
    (
        {"budget": 1500, "max_per_group": 1, "excluded": ["West"]},
        "Cover as much as possible, with a budget of 1,500, at most 1 set from each group "
        "and “West” excluded",
    ),
    (
        {"penalty": 0.5, "min_per_group": {"coast": 1}},
        "Cover what is worth its cost, with a penalty of 0.5 for each unit of value left out "
        "and a minimum for 1 group",
    ),
]


def from_distances(api, **config):
    columns = {"set_column": "depot", "element_column": "town", "distance_column": "km"}
    return api.solve(api.upload(DISTANCES, radius=5.5, **columns)["id"], **config)


def test_a_job_shows_its_question_and_how_its_file_was_read(visit, service):
    page = open_job(visit, from_distances(service.api, max_sets=1))
    expect(page.locator(".asked p")).to_have_text("Cover as much as possible, with at most 1 set.")
    page.get_by_text("2 sets and 4 elements, radius 5.5").click()
    expect(page.locator(".asked dd").get_by_text("km")).to_be_visible()
    for config, words in QUESTIONS:
        job = service.api.submit(PLAN, **config)
        assert call(page, "job/question.js", "questionText", job) == words


def test_the_assignment_has_the_nearest_set_and_tells_left_out_from_skipped(visit, service):
    page = open_job(visit, from_distances(service.api, max_sets=1, required=["Hill"]))
    page.get_by_text("By element").click()
    holders = ["Hill", "Hill", "left out", "cannot be covered"]
    expect(cells(page, "Covered by")).to_have_text(holders)
    expect(cells(page, "Distance")).to_have_text(["2", "4.5", "\N{EN DASH}", "\N{EN DASH}"])
    expect(cells(page, "Nearest").first).to_have_text("Hill")
    expect(page.locator(".elements h2")).to_have_text(
        ["1 element left out", "1 element that cannot be covered"]
    )
    name, text = download(page, "Download CSV")
    statuses = [row["status"] for row in csv.DictReader(text.splitlines())]
    assert name.endswith("-assignment.csv")
    assert statuses == ["covered", "covered", "left_out", "uncovered"]


def test_a_set_unfolds_into_the_elements_that_it_alone_covers(visit, service):
    sets = {"Wide": [MARKUP, *(f"e{n}" for n in range(29)), "both"], "Slim": ["both", "own"]}
    page = open_job(visit, service.api.solve({"sets": sets}))
    press(page, "30 that only Wide covers")
    press(page, "and 6 more")
    expect(page.locator(".unfolded li")).to_have_text(sets["Wide"][:-1])
    press(page, "30 that only Wide covers")
    expect(page.locator(".unfolded")).to_have_count(0)


def test_a_warm_start_shows_what_was_added_and_dropped(visit, service):
    job = service.api.solve(WITH_ISLAND, initial_cover=["North", "West"], skip_uncoverable=True)
    page = open_job(visit, job)
    expect(page.locator(".changes div")).to_have_text(["Added 1East", "Dropped 1West"])
    expect(cells(page, "Set")).to_have_text(["North", "Eastadded"])


def test_a_proof_can_be_downloaded_and_the_lack_of_one_is_explained(visit, service):
    page = open_job(visit, service.api.solve(WITH_ISLAND, certify=True))
    with page.expect_download() as started:
        press(page, "Download the proof")
    assert zipfile.ZipFile(started.value.path()).namelist() == ["model.opb", "proof.pbp"]
    page = open_job(visit, service.api.solve(endless_instance(), certify=True, method="greedy"))
    expect(page.get_by_text("There is no proof to download")).to_be_visible()


def test_a_running_job_has_its_downloads_and_keeps_the_search_of_its_table(visit, service):
    instance = endless_instance(31)
    job = service.api.submit(instance, time_limit=300)
    page = open_job(visit, job)
    expect(page.locator(".cover h2")).to_contain_text("The best cover so far")
    solution = json.loads(download(page, "Download JSON")[1])
    assert not solution["final"]
    check_solution(instance, solution)
    assert download(page, "Download CSV")[1].startswith("set,cost")
    with page.expect_download() as started:
        press(page, "Download Excel")
    assert started.value.suggested_filename.endswith("-cover.xlsx")
    assert "xl/workbook.xml" in zipfile.ZipFile(started.value.path()).namelist()

    page.get_by_label("Search the sets").fill("s1")
    service.api.cancel(job)
    sets = service.api.part(job, "solution")["sets"]
    expect(page.locator(".cover h2")).to_have_text(f"The cover: {len(sets)} sets")
    expect(cells(page, "Set")).to_have_text([name for name in sets if "s1" in name][:15])
    expect(page.get_by_label("Search the sets")).to_be_focused()


def test_a_job_has_one_gap_wherever_it_is_shown(visit, service):
    api = service.api
    api.solve(endless_instance(32), method="greedy")
    job = api.submit(endless_instance(32), time_limit=300)
    api.until(job, lambda seen: seen["lower_bound"] and seen["elapsed"] > 0.5)
    assert api.cancel(job)["gap"] > 0.05  # So wide that it matters what it is a share of.
    page = open_job(visit, job)
    expect_verdict(page, "above the best possible")
    [gap] = re.findall(r"[\d.]+%", page.locator(".verdict").inner_text())
    expect(page.locator(".figures")).to_contain_text(f"Gap{gap}")
    page.get_by_role("link", name="Compare").click()
    expect(page.locator(f'tr:has([href="#/jobs/{job["id"]}"])')).to_contain_text(gap)
    page.get_by_role("link", name="Jobs", exact=True).click()
    expect(page.get_by_role("heading", name="Jobs", exact=True)).to_be_visible()
    expect(page.locator(f'tr:has([href="#/jobs/{job["id"]}"])')).to_contain_text(gap)


def test_no_large_number_breaks_or_widens_the_page_on_a_phone(visit, service):
    sets = [{**entry, "cost": entry["cost"] * 12_345_678_901.25} for entry in PLAN["sets"]]
    service.api.solve(PLAN | {"sets": sets}, seed=1)
    job = service.api.solve(PLAN | {"sets": sets}, target_cost=1_234_567_890.125)
    page = open_job(visit, job, **PHONE)
    page.get_by_text("Details", exact=True).click()
    expect(cells(page, "Cost").first).to_have_text("49,382,715,605")
    expect(page.locator(".figures")).to_contain_text("74,074,073,407.5")
    assert (broken_numbers(page), fits(page)) == ([], True)
    for link in ("Compare", "Jobs"):
        page.get_by_role("link", name=link, exact=True).click()
        expect(page.locator("td", has_text="74,074,073,407.5").first).to_be_visible()
        assert (broken_numbers(page), fits(page)) == ([], True)


def test_a_covered_value_is_given_no_share_before_the_total_is_known(visit):
    sentence = call(visit(), "text.js", "coverageVerdict", 5, None, 5)
    assert sentence == "Covers 5, proved the most possible"


def test_an_element_with_too_few_sets_is_not_said_to_have_none(visit, service):
    instance = {"sets": {"A": ["twice", "once"], "B": ["twice"]}}
    page = open_job(visit, service.api.solve(instance, demand=2, skip_uncoverable=True))
    expect(page.locator(".elements:visible h2")).to_have_text("1 element that cannot be covered")
    expect(page.locator("main")).not_to_contain_text("nothing covers")


def test_a_phone_keeps_the_sets_figure_for_value(visit, service):
    page = open_job(visit, service.api.solve(PLAN, explain=True, existing=["East"]), **PHONE)
    expect(cells(page, "Value at stake")).to_have_text(["80", "20"])
    expect(cells(page, "Value at stake").first).to_be_visible()
    assert page.locator(".cover .scrolls").evaluate("box => box.scrollWidth <= box.clientWidth")
