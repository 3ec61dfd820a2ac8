"""Finding one job among many."""

import uuid

from playwright.sync_api import expect

from tests.app.plans import WITH_ISLAND
from tests.mincover.samples import INFEASIBLE, TOWNS
from tests.page.steps import field, press
from tests.support.api import body_of


def submit(api, name, instance=TOWNS, **config):
    body = {"instance": instance, "name": name, "config": config}
    return body_of(api.post("/v1/jobs", json=body), 202)


def test_an_old_job_is_found_and_deleted_and_the_page_is_in_the_address(visit, service):
    api, tag = service.api, uuid.uuid4().hex[:8]
    api.ended(submit(api, f"{tag} 0 Süd"))
    with service.taking_no_jobs():
        for number in range(1, 51):
            api.cancel(submit(api, f"{tag} {number}"))
    page = visit("#/jobs")
    names, status = page.locator("a.name"), page.locator(".pager [role=status]")

    def places():
        return [page.get_by_role("button", name=name).bounding_box() for name in ("Newer", "Older")]

    field(page, "Search the jobs by name").fill(tag.upper())
    expect(status).to_have_text("1\N{EN DASH}25 of 51")
    before = places()
    for first in (25, "0 Süd"):
        press(page, "Older")
        expect(names.first).to_have_text(f"{tag} {first}")
        assert places() == before
    assert page.url.endswith(f"#/jobs?name={tag.upper()}&page=3")
    names.first.click()
    expect(page.get_by_role("button", name="Delete this job")).to_be_in_viewport()
    page.go_back()
    expect(names).to_have_text([f"{tag} 0 Süd"])
    page.go_back()
    expect(status).to_have_text("26\N{EN DASH}50 of 51")

    names.first.click()
    press(page, "Delete this job")
    expect(status).to_have_text("26\N{EN DASH}50 of 50")
    field(page, "Show").select_option(label="Completed")
    page.reload()
    expect(names).to_have_text([f"{tag} 0 Süd"])
    press(page, f"Delete {tag} 0 Süd")
    expect(page.get_by_text("No job matches")).to_be_visible()
    page.goto(f"{service.url}/#/jobs?name={tag}&page=900")
    expect(status).to_have_text("26\N{EN DASH}49 of 49")


def test_the_list_says_what_each_job_skipped_or_left_out(visit, service):
    api, tag = service.api, uuid.uuid4().hex[:8]
    api.ended(submit(api, tag))
    api.ended(submit(api, tag, INFEASIBLE))
    api.ended(submit(api, tag, INFEASIBLE, skip_uncoverable=True))
    api.ended(submit(api, tag, WITH_ISLAND, max_sets=1))
    page = visit(f"#/jobs?name={tag}", viewport={"width": 340, "height": 700})
    expect(page.locator(".omitted:visible")).to_have_text(
        [
            "2 elements left out, 1 element skipped",
            "1 element skipped",
            "1 element that cannot be covered",
        ]
    )
    expect(page.locator("tbody tr").first).to_contain_text("at most 1 set")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
