import csv
import json
import re
import uuid

import httpx
import pytest
from playwright.sync_api import expect

from mincover import Client
from mincover_solver.catalog.registry import METHODS
from tests.mincover.samples import DISTANCES, INFEASIBLE, TOWNS, VERDICTS, covers, hard
from tests.page.looking import MARKUP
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
    tab_to,
)
from tests.support.waiting import wait_for


@pytest.fixture
def client(service):
    with Client(service.url) as client:
        yield client


def test_upload_watch_reload_stop_download_continue_and_compare(visit, client):
    instance, page = hard(seed=8), visit()
    choose_file(page, instance, "crews.json")
    expect(page.get_by_text("2,000 sets and 400 elements")).to_be_visible()
    solve(page, seconds=300)
    first = job_id(page)
    expect_verdict(page, "above the best possible")
    assert pixels_of(page, "cost") and pixels_of(page, "bound")

    def drawing():
        return page.locator(".chart canvas").evaluate("canvas => canvas.toDataURL()")

    before = drawing()
    wait_for(lambda: drawing() != before)

    page.reload()
    assert pixels_of(page, "cost")
    press(page, "Stop and keep")
    expect_state(page, "Stopped")
    result = client.job(first).result()
    expect_verdict(page, f"Cost {result.cost:g}, at most")

    name, text = download(page, "Download CSV")
    assert name == "crews-cover.csv"
    assert covers(instance, [row["set"] for row in csv.DictReader(text.splitlines())])
    assert json.loads(download(page, "Download JSON")[1])["sets"] == result.sets

    press(page, "Continue from this cover")
    page.wait_for_url(lambda url: first not in url)
    assert client.job(job_id(page)).config["initial_cover"] == result.sets
    expect_verdict(page, "above the best possible")
    press(page, "Stop and keep")
    expect_state(page, "Stopped")
    assert client.job(job_id(page)).upper_bound <= result.cost

    page.get_by_role("link", name="Compare").click()
    for seed in ("seed 0", "seed 1"):
        expect(column(page).filter(has_text=seed)).to_have_count(1)
    assert pixels_of(page, "run-0") and pixels_of(page, "run-1")
    page.get_by_label("Show job 2 in the chart").uncheck()
    expect(page.locator(".names .key")).to_have_text(["1. auto, seed 0"])


def test_the_page_asks_for_columns_and_a_radius(visit):
    page = visit(refusals=[422])
    choose_file(page, DISTANCES, "distances.csv")
    expect(page.get_by_text("The file leaves something open")).to_be_visible()
    press(page, "Solve")
    expect(page.get_by_label("Set column")).to_be_focused()
    page.get_by_label("Set column").select_option("origin")
    page.get_by_label("Element column").select_option("destination")
    page.get_by_label("Distance column").select_option("km")
    page.get_by_label("Radius", exact=True).fill("5")
    expect(page.get_by_text("2 sets and 3 elements")).to_be_visible()
    page.get_by_label("Radius", exact=True).fill("8")  # Solve must not use the reading at 5.
    solve(page)
    expect(column(page)).to_have_text(["Depot B"])
    page.get_by_role("link", name="Try other settings").click()
    page.get_by_label("Radius", exact=True).fill("5")
    page.get_by_label("Radius", exact=True).blur()
    expect(page.locator(".chips")).to_contain_text("Radius5")
    solve(page)
    expect(column(page)).to_have_text(["Depot A", "Depot B"])


def test_a_bad_file_or_config_is_explained_and_starts_no_job(visit):
    page = visit(refusals=[422])
    choose_file(page, '{"sets": [{"id": "A", "cost": -1, "covers": [1]}]}')
    expect(page.get_by_role("alert")).to_contain_text(re.compile("could not be read.*ine 1"))
    press(page, "Solve")
    press(page, "Choose another file")
    choose_file(page, TOWNS)
    page.get_by_text("More rules").click()
    page.get_by_label("Required").fill("Nort")
    press(page, "Solve")
    expect(page.get_by_role("alert")).to_contain_text("Did you mean 'North'")
    assert "jobs" not in page.url


def test_an_infeasible_instance_lists_what_nothing_covers(visit):
    page = visit()
    choose_file(page, INFEASIBLE | {"elements": [*INFEASIBLE["elements"], "=1+1"]})
    solve(page)
    expect_verdict(page, "No choice of sets covers everything")
    expect(column(page)).to_have_text(["Island", "=1+1"])
    rows = csv.reader(download(page, "Download the list")[1].splitlines())
    assert list(rows) == [["element"], ["Island"], ["'=1+1"]]
    press(page, "Cover all the others")
    expect_verdict(page, "Cost 60, proved the best possible")


def test_markup_in_labels_and_names_stays_text(visit):
    page = visit(refusals=[422])
    choose_file(page, f"{MARKUP},b\n{MARKUP},{MARKUP}\n", f"{MARKUP}.csv")
    page.get_by_text("Change how it is read").click()
    page.get_by_label("Header row", exact=True).fill("1")
    page.get_by_label("Set column").and_(page.locator("select")).select_option(MARKUP)
    page.get_by_label("Element column").select_option("b")
    page.get_by_label("Shape").select_option("pairs")
    expect(page.locator(".chips")).to_contain_text(MARKUP)
    solve(page)
    expect(page.get_by_role("heading", level=1)).to_have_text(f"{MARKUP}.csv")
    expect(column(page)).to_have_text([MARKUP])
    page.get_by_text("By element").click()
    expect(column(page, 2)).to_have_text([MARKUP])
    page.get_by_role("link", name="Jobs", exact=True).click()
    expect(column(page).first).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


def test_every_method_gets_a_form_of_its_options(visit, client):
    page = visit()
    choose_file(page, TOWNS)
    page.get_by_text("Method and more options").click()
    for name, method in METHODS.items():
        page.get_by_label("Method", exact=True).select_option(name)
        labels = {
            label.lower().replace(" ", "_") for label in page.locator("label").all_inner_texts()
        }
        assert set(method.options.model_fields) <= labels
    page.get_by_label("Method", exact=True).select_option("lp")
    page.get_by_label("Algorithm").select_option("barrier")
    page.get_by_text("More rules").click()
    page.get_by_label("Excluded").fill("East\n West \n")
    page.get_by_label("Presolve").uncheck()
    page.get_by_text("2 min", exact=True).click()
    solve(page)
    wanted = {
        "options": {"algorithm": "barrier"},
        "excluded": ["East", "West"],
        "presolve": False,
        "time_limit": 120,
    }
    assert wanted.items() <= client.job(job_id(page)).config.items()


@pytest.mark.parametrize(
    "title", ["Fire stations", "Clinics", "Nature reserve", "Test suite", "Bus crews"]
)
def test_each_example_is_solved_by_keyboard_at_phone_width(visit, client, title):
    page = visit(viewport={"width": 340, "height": 700}, color_scheme="dark")

    def fits():
        return page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    tab_to(page, title)
    assert fits()
    page.keyboard.press("Enter")
    expect(page.locator(".understood")).to_be_visible()
    expect(page.locator("main .notice")).to_have_count(0)
    tab_to(page, "Solve")
    assert fits()
    page.keyboard.press("Enter")
    expect_verdict(page, re.compile("Cost|Covers"))
    client.job(job_id(page)).cancel()
    expect(column(page).first).to_be_visible()
    assert fits()


def test_a_dropped_file_is_read(visit):
    page = visit()
    expect(page.get_by_text("Drop a file here")).to_be_visible()
    transfer = page.evaluate_handle(
        """(text) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([text], "towns.json"));
          return transfer;
        }""",
        json.dumps(TOWNS),
    )
    page.dispatch_event("main", "drop", {"dataTransfer": transfer})
    expect(page.get_by_text("5 sets and 6 elements")).to_be_visible()


def test_a_large_cover_is_paged_searched_and_sorted(visit, client):
    sets = {f"Süd {n}": [n] for n in range(100_000)}
    job = client.submit({"sets": sets, "costs": {name: 1 + (name == "Süd 77") for name in sets}})
    page = visit(f"#/jobs/{job.id}")
    expect(page.get_by_text("1\N{EN DASH}15 of 100,000")).to_be_visible()
    press(page, "Next")
    expect(column(page).first).to_have_text("Süd 15")
    press(page, "Cost")
    expect(column(page).first).to_have_text("Süd 77")
    page.get_by_label("Search the sets").fill("SUD 99999")
    expect(column(page)).to_have_text(["Süd 99999"])


def test_a_job_is_shown_from_its_summary_and_continued_with_its_lists(visit, client):
    instance = hard(seed=3)
    names = list(range(11))
    lists = {"required": names[:9], "excluded": names[9:11]}
    job = client.submit(instance, method="greedy", labels={"night": "<1>"}, **lists).wait()
    page, addresses = visit("#/jobs"), []
    page.on("request", lambda request: addresses.append(request.url))
    page.locator(f'a[href="#/jobs/{job.id}"]').click()
    page.get_by_text("Details", exact=True).click()
    expect(page.locator(".facts")).to_contain_text("Required sets9 sets")
    expect(page.locator(".facts")).to_contain_text(f"Labelsnight=<1>Version{job.version}")
    of_jobs = [url for url in addresses if re.search(r"/v1/jobs(/\w+)?(\?|$)", url)]
    assert len([url for url in of_jobs if "view=summary" not in url]) == 1  # for its source
    press(page, "Continue from this cover")
    page.wait_for_url(lambda url: job.id not in url)
    assert client.job(job_id(page)).cancel().config.items() >= lists.items()


def test_a_label_too_large_for_javascript_is_shown_exactly(visit, client):
    job = client.submit({"sets": [{"id": 2**53 + 1, "covers": [1]}]})
    expect(column(visit(f"#/jobs/{job.id}"))).to_have_text([str(2**53 + 1)])


def test_the_job_list_is_live_and_a_deleted_job_is_gone(visit, client):
    page, name = visit("#/jobs", refusals=[404]), uuid.uuid4().hex
    expect(page.get_by_role("heading", name="Jobs", exact=True)).to_be_visible()
    job = client.submit(TOWNS, name=name)
    page.get_by_role("link", name=name).click()
    page.get_by_text("Details", exact=True).click()
    press(page, "Delete this job")
    page.wait_for_url("**/#/jobs")
    page.goto(job.page_url)
    expect(page.get_by_role("heading", name="Not found")).to_be_visible()


def test_a_service_with_keys_asks_once_and_an_outage_is_waited_out(visit, start_service):
    keyed = start_service(MINCOVER_API_KEYS="open-sesame-0123456789", MINCOVER_WORKERS=1)
    page = visit(url=keyed.url, refusals=[401, "net::"])
    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    page.get_by_label("API key").fill("wrong")
    press(page, "Continue")
    expect(page.get_by_text("That key was not accepted")).to_be_visible()
    page.get_by_label("API key").fill("open-sesame-0123456789")
    press(page, "Continue")
    choose_file(page, hard())
    solve(page, seconds=300)
    page.reload()
    assert pixels_of(page, "cost")

    page.context.set_offline(True)
    expect(page.get_by_text("The service is not answering")).to_be_visible()
    page.context.set_offline(False)
    expect(page.get_by_text("The service is not answering")).to_be_hidden()
    press(page, "Stop and keep")
    assert download(page, "Download CSV")[1].startswith("set,cost")
    assert not any("sesame" in address for address in addresses)
    press(page, "Forget key")
    expect(page.get_by_label("API key")).to_be_visible()


def test_a_plain_event_source_stops_after_the_end(visit, client):
    script = """(path) => new Promise((resolve) => {
      const source = new EventSource(path);
      let ends = 0;
      source.addEventListener("end", () => ++ends > 1 && resolve(ends));
      source.onerror = () => source.readyState === EventSource.CLOSED && resolve(ends);
    })"""
    assert visit().evaluate(script, f"v1/jobs/{client.submit(TOWNS).id}/events") == 1


def test_the_page_says_what_the_command_line_says(visit):
    page = visit()
    for cost, lower_bound, sentence in VERDICTS:
        assert call(page, "text.js", "verdict", cost, lower_bound) == sentence


def test_a_poor_start_does_not_flatten_the_chart(visit):
    bounds = [(0, 90_000), (100, 180), (171, 176), (172, 175), (173, 174)]
    points = [{"lower_bound": lower, "upper_bound": upper} for lower, upper in bounds]
    page = visit()
    low, high = call(page, "chart/series.js", "costRange", [{"points": points}], False)
    assert 165 < low < 171 and 176 < high < 185
    assert call(page, "chart/series.js", "costRange", [{"points": points}], True)[1] >= 90_000


def test_files_are_served_under_a_strict_policy(service):
    response = httpx.get(service.url)
    policy = response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
    assert sources == {"'none'", "'self'", "'script'"}
    assert (
        httpx.get(service.url, headers={"If-None-Match": response.headers["ETag"]}).status_code
        == 304
    )
    assert "MIT" in httpx.get(f"{service.url}/page/vendor/uplot/LICENSE").text
    assert httpx.get(f"{service.url}/page/%2E%2E/__init__.py").status_code == 404
