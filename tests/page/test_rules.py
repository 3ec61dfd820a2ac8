"""What a job's page says of the sets that are required, excluded or already there."""

import re

import pytest
from playwright.sync_api import expect

from tests.app.plans import PLAN, WITH_ISLAND
from tests.page.looking import MARKUP, cells, open_job, row_of, saved_workbook
from tests.page.steps import call, expect_verdict, job_id, press
from tests.support.instances import endless_instance

COSTS = {"Old": 40, "Older": 35, "Ash": 20, "Bay": 30, "Cove": 45}
STATIONS = {"sets": {name: [name.lower()] for name in COSTS}, "costs": COSTS}


def test_the_cost_is_split_and_required_sets_can_become_existing_ones(visit, service):
    job = service.api.solve(STATIONS, required=["Old", "Older"], budget=100)
    page = open_job(visit, job)
    detail = page.locator(".verdict + p")
    expect(detail).to_contain_text("cost 95: 75 for the 2 required, and 20 for the 1 other.")
    press(page, "They are already there")
    expect_verdict(page, "Covers 5 of 5")
    expect(detail).to_contain_text("The 3 new sets cost 95. The 2 already there cost nothing.")
    expect(page.locator(".cover h2")).to_have_text("The cover: 3 new sets, and 2 already there")

    page = open_job(visit, service.api.solve(STATIONS, required=["Old", "Older"], budget=60))
    expect(page.locator(".verdict + p")).to_contain_text("“Budget” allows 60")
    press(page, "They are already there")
    expect_verdict(page, "Covers 4 of 5")


def test_an_element_that_cannot_be_covered_twice_can_be_covered_once(visit, service):
    instance = {"sets": {"A": ["town"], "B": ["town"], "Ferry": ["isle"]}}
    page = open_job(visit, service.api.solve(instance, demand=2))
    press(page, "Cover each as often as it can be")
    expect(cells(page, "Set")).to_have_text(["A", "B", "Ferry"])


def test_a_required_set_is_not_called_forced(visit, service):
    instance = {"sets": {"Idle": [], "Built": ["a"], "Only": ["b"]}}
    job = service.api.solve(instance, required=["Idle"], existing=["Built"], explain=True)
    page = open_job(visit, job)
    words = ["required by you", "already there", "nothing works"]
    expect(cells(page, "Without it")).to_have_text(words)
    expect(page.locator(".cover .heading p")).to_have_text(
        "1 set is required by you. 1 set is forced: nothing works without it."
    )


def test_an_excluded_set_is_named_wherever_its_job_is(visit, service):
    api = service.api
    instance = PLAN | {"sets": [*PLAN["sets"], {"id": MARKUP, "cost": 77, "covers": ["hut"]}]}
    jobs = {name: api.solve(instance, excluded=[name]) for name in ("Mid", MARKUP)}
    page = open_job(visit, jobs["Mid"])
    expect(page.locator(".asked strong")).to_contain_text("with “Mid” excluded")
    assert "with “Mid” excluded" in dict(saved_workbook(page)[1]["Plan"])["Question"]
    page.get_by_role("link", name="Compare").click()
    expect(page.locator("th.group")).to_contain_text([f"“{MARKUP}” excluded", "“Mid” excluded"])
    page.get_by_role("link", name="Jobs", exact=True).click()
    for name, job in jobs.items():
        expect(row_of(page, job)).to_contain_text(f"with “{name}” excluded")
    with page.expect_event("dialog") as prompt:
        row_of(page, jobs["Mid"]).get_by_role("button", name="Delete").click()
    assert "with “Mid” excluded" in prompt.value.message


def test_the_earlier_cover_is_the_one_that_was_continued_and_not_its_twin(visit, service):
    api, instance = service.api, endless_instance(61)
    instance["sets"] += [{"id": name, "cost": 999, "covers": [0]} for name in ("A", "B")]
    first, twin = (api.solve(instance, method="greedy", excluded=[name]) for name in "AB")
    assert api.part(first, "solution")["sets"] == api.part(twin, "solution")["sets"]
    page = open_job(visit, first)
    with service.taking_no_jobs():
        press(page, "Continue from this cover")
        page.wait_for_url(lambda url: first["id"] not in url)
        api.cancel(cancelled := {"id": job_id(page)})
    press(page, "Back to the earlier cover")
    page.wait_for_url(lambda url: cancelled["id"] not in url)
    assert job_id(page) == first["id"]


@pytest.mark.parametrize(
    ("instance", "config", "words"),
    [
        (
            PLAN,
            {"exact": True, "required": ["North", "Mid"]},
            "“Exactly once” cannot hold: more required sets hold element 'mill' than its demand.",
        ),
        (
            WITH_ISLAND | {"elements": [*PLAN["elements"], {"id": "island", "value": 8333}]},
            {"min_coverage": 0.95},
            "“Share to cover” is 95%, but all the allowed sets together cover only 1.18% of the",
        ),
        (
            PLAN,
            {"min_coverage": 1, "max_sets": 1},
            re.compile("at once: “Number of sets”; “Share to cover”"),
        ),
    ],
    ids=["exact", "share", "conflict"],
)
def test_a_broken_rule_is_told_in_the_forms_words(visit, service, instance, config, words):
    page = open_job(visit, service.api.solve(instance, **config))
    expect(page.locator(".verdict + p")).to_contain_text(words)


def test_a_message_has_no_word_for_programs_and_keeps_the_users_own(visit):
    page = visit()
    for message, words in [
        ("Give network=true.", "Give “The rows are roads” as yes."),
        ("It is 0.0118577075099 km off.", "It is about 0.0118577 km off."),
        ("Set 'exact true 0.0118577075099' is new.", "Set 'exact true 0.0118577075099' is new."),
        ("The budget is not exact.", "The budget is not exact."),
        ("All: budget; exact, for 'a'.", "All: “Budget”; “Exactly once”, for 'a'."),
        ("limits[0] allows 1.", "limit 1 allows 1."),
    ]:
        assert call(page, "wording.js", "plainWords", message) == words
