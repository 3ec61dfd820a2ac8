"""Finding one job among many."""

import uuid

from playwright.sync_api import expect

from mincover_worker.store.records import search_text
from tests.app.plans import WITH_ISLAND
from tests.mincover.samples import INFEASIBLE, TOWNS
from tests.page.steps import call, choose_file, field, press, solve, try_other_settings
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


def test_a_job_is_named_on_the_form_and_found_without_its_accents(visit):
    page, tag = visit(), uuid.uuid4().hex[:8]
    choose_file(page, TOWNS)
    field(page, "Name of the job").fill(f" SÜD {tag} ")
    solve(page)
    expect(page.get_by_role("heading", level=1)).to_have_text(f"SÜD {tag}")
    try_other_settings(page)
    expect(field(page, "Name of the job")).to_have_value(f"SÜD {tag}")
    page.get_by_role("link", name="Jobs", exact=True).click()
    field(page, "Search the jobs by name").fill(f"sud {tag}")
    expect(page.locator(".pager [role=status]")).to_have_text("1\N{EN DASH}1 of 1")
    expect(page.locator("a.name")).to_have_text([f"SÜD {tag}"])


def test_every_search_box_compares_names_as_the_service_does(visit):
    page = visit()
    names = {
        "SÜD": "sud",
        "Su\u0308d": "sud",
        "Straße": "strasse",
        "Łódź Ørsted": "lodz orsted",
        "İzmir": "izmir",
        "\uff21\ufb01": "afi",
        "\u039f\u0394\u038c\u03a3": "\u03bf\u03b4\u03bf\u03c3",
        "ガス 한국 कुल": "ガス 한국 कुल",  # These marks make other letters.
    }
    for name, plain in names.items():
        assert call(page, "table.js", "folded", name) == search_text(name) == plain


def test_paging_skips_no_job_that_arrives_meanwhile(visit, service):
    api, tag = service.api, uuid.uuid4().hex[:8]
    instance = api.solve(TOWNS)["instance_id"]

    def add(numbers):
        for number in numbers:
            body = {"instance_id": instance, "name": f"{tag} {number}"}
            body_of(api.post("/v1/jobs", json=body), 202)

    def expect_jobs(newest, oldest, place):
        wanted = [f"{tag} {number}" for number in range(newest, oldest - 1, -1)]
        expect(page.locator("a.name")).to_have_text(wanted)
        expect(page.locator(".pager [role=status]")).to_have_text(place.replace("-", "\N{EN DASH}"))

    with service.taking_no_jobs():
        add(range(1, 28))
        page = visit(f"#/jobs?name={tag}")
        expect_jobs(27, 3, "1-25 of 27")
        press(page, "Older")
        expect_jobs(2, 1, "26-27 of 27")
        add(range(28, 31))
        expect_jobs(2, 1, "29-30 of 30")
        press(page, "Newer")
        expect_jobs(27, 3, "4-28 of 30")
        press(page, "Newer")
        expect_jobs(30, 6, "1-25 of 30")
        api.post("/v1/jobs/cancel", params={"name": tag})
