"""Buttons under second clicks, lost replies, outages and other tabs."""

import re
import signal
import uuid
from contextlib import contextmanager, suppress

import psutil
import pytest
from playwright.sync_api import expect

from tests.mincover.samples import TOWNS, hard
from tests.page.steps import (
    call,
    choose_file,
    expect_state,
    expect_verdict,
    field,
    job_id,
    press,
    solve,
)
from tests.support.api import Api, body_of
from tests.support.processes import Service
from tests.support.waiting import wait_for

KEY_A, KEY_B = "key-of-alpha-0123456789", "key-of-bravo-0123456789"
SECOND_CLICK_MS = 700


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """A service with keys and one slot, which a test may stop."""
    folder = tmp_path_factory.mktemp("service")
    running = Service(folder, MINCOVER_API_KEYS=f"{KEY_A},{KEY_B}", MINCOVER_WORKERS=1)
    yield running
    running.stop()


@pytest.fixture
def api(own):
    with Api(own.url, KEY_A) as api:
        yield api
        for job in api.read("/v1/jobs", state=["queued", "running"])["items"]:
            api.cancel(job)


def sign_in(page, key, remember=False):
    field(page, "API key").fill(key)
    page.get_by_label("Remember it").set_checked(remember)
    press(page, "Continue")
    return page


def submit_named(api, name):
    return body_of(api.post("/v1/jobs", json={"instance": TOWNS, "name": name}), 202)


def jobs_on(api, job):
    return api.read("/v1/jobs", instance_id=job["instance_id"])["items"]


def is_stored(page, job):
    """Whether its file is in the browser, as a tab that never had it can tell."""
    return call(page, "start/kept-files.js", "keptFiles", job) is not None


@contextmanager
def hanging(processes):
    processes = list(processes)

    def signal_all(number):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    signal_all(signal.SIGSTOP)
    try:
        yield
    finally:
        signal_all(signal.SIGCONT)


def click_twice(page, name, replacement):
    """The second click is timed from the replacement's arrival, which a slow machine delays."""
    script = """([name, delay]) => {
      window.second = new Promise((resolve) => {
        const observer = new MutationObserver(() => {
          const buttons = [...document.querySelectorAll("button")];
          const button = buttons.find((one) => one.textContent.match(name));
          if (!button) return;
          observer.disconnect();
          setTimeout(() => resolve(button.click() ?? button.ariaBusy), delay);
        });
        observer.observe(document.body, { childList: true, subtree: true });
      });
    }"""
    page.evaluate(script, [replacement, SECOND_CLICK_MS])
    press(page, name)
    assert page.evaluate("window.second") is None


def test_a_second_click_on_stop_or_continue_does_not_hit_what_takes_its_place(visit, service):
    api = service.api
    job = api.with_cover(api.submit(hard(seed=41), time_limit=300))
    page = visit(f"#/jobs/{job['id']}")
    click_twice(page, "Stop and keep", "^Continue from")
    assert [one["state"] for one in jobs_on(api, job)] == ["cancelled"]
    click_twice(page, "Continue from this cover", "^(Stop and keep|Cancel)$")
    second, _ = jobs_on(api, job)
    assert second["state"] in ("queued", "running")
    api.cancel(second)


def test_a_lost_reply_never_doubles_a_job(visit, service):
    page, name = visit(refusals=["net::"]), f"{uuid.uuid4().hex}.json"

    def count():
        return service.api.read("/v1/jobs", name=name)["total"]

    def lose_replies(times):
        def lose(route):
            route.fetch()
            route.abort()

        page.route("**/v1/jobs?view=summary", lose, times=times)

    choose_file(page, hard(seed=42), name)
    page.get_by_text("Method and more options").click()
    field(page, "Method").select_option("greedy")
    lose_replies(3)
    press(page, "Solve")
    expect(page.get_by_role("alert")).to_contain_text("did not answer")
    solve(page)
    assert count() == 1
    first = job_id(page)
    lose_replies(1)
    press(page, "Continue from this cover")
    page.wait_for_url(lambda url: first not in url)
    assert count() == 2
    service.api.cancel({"id": job_id(page)})
    page.go_back()
    press(page, "Continue from this cover")  # The same request, but meant this time.
    page.wait_for_url(lambda url: first not in url)
    assert count() == 3
    service.api.cancel({"id": job_id(page)})


def test_a_cancelled_continue_leads_back_to_its_cover(visit, own, api):
    first = api.solve(hard(seed=43), method="greedy")
    api.solve(hard(seed=43), method="greedy", required=[0, 1, 2])  # Newer, with another cover.
    api.with_cover(api.submit(hard(seed=44), time_limit=300))  # It holds the only slot.
    page = sign_in(visit(f"#/jobs/{first['id']}", own.url, refusals=[401]), KEY_A)
    press(page, "Continue from this cover")
    press(page, "Cancel")
    expect_verdict(page, "before it started")
    cancelled = job_id(page)
    page.reload()
    press(page, "Back to the earlier cover")
    page.wait_for_url(f"**/#/jobs/{first['id']}")
    page.go_back()
    press(page, "Start it again")
    page.wait_for_url(lambda url: cancelled not in url)
    assert api.job({"id": job_id(page)})["config"] == api.job({"id": cancelled})["config"]


@pytest.mark.parametrize("remember", [False, True])
def test_other_tabs_follow_a_change_of_key(visit, own, api, remember):
    of_a, of_b, new = (uuid.uuid4().hex for _ in range(3))
    with Api(own.url, KEY_B) as other_api:
        submit_named(api, of_a), submit_named(other_api, of_b)
        first = visit("#/jobs", own.url, refusals=[401])
        second, away = (visit("#/jobs", own.url, refusals=[401], beside=first) for _ in range(2))
        for page in (second, away):
            expect(field(page, "API key")).to_be_visible()
        sign_in(first, KEY_A, remember)
        for page in (second, away):
            expect(page.get_by_role("link", name=of_a)).to_be_visible()
        away.goto("about:blank")

        press(first, "Forget key")
        expect(field(second, "API key")).to_be_visible()
        expect(second.get_by_text(of_a)).to_have_count(0)
        sign_in(first, KEY_B, remember)
        expect(second.get_by_role("link", name=of_b)).to_be_visible()
        second.get_by_role("link", name="New job").click()
        choose_file(second, TOWNS, new)
        solve(second)
        assert [one.read("/v1/jobs", name=new)["total"] for one in (api, other_api)] == [0, 1]
        job = job_id(second)
        assert is_stored(first, job) == remember
        away.go_back()
        expect(away.get_by_role("link", name=of_b)).to_be_visible()

        press(second, "Forget key")
        wait_for(lambda: not is_stored(first, job))


def test_a_new_tab_gets_the_key_of_an_open_one_and_each_says_whose_it_is(visit, own, api):
    name = uuid.uuid4().hex
    job = submit_named(api, name)
    first = sign_in(visit("", own.url, refusals=[401]), KEY_A)
    choose_file(first, TOWNS)
    expect(first.locator(".understood")).to_be_visible()
    second = visit(f"#/jobs/{job['id']}", own.url, refusals=[401], beside=first)
    expect(second.get_by_role("heading", name=name)).to_be_visible()
    for page in (first, second):
        expect(page.get_by_role("banner")).to_contain_text("Signed in as key 1")
    assert KEY_A not in second.evaluate("JSON.stringify(localStorage)")

    first.reload()  # The browser has no copy of the file, but the service has what it read.
    expect(first.get_by_text("is not in this browser")).to_be_visible()
    expect(first.locator(".understood")).to_contain_text("5 sets")

    press(second, "Forget key")
    expect(first.get_by_role("banner", include_hidden=True)).not_to_contain_text("key 1")
    sign_in(second, KEY_B)
    for page in (first, second):
        expect(page.get_by_role("banner")).to_contain_text("Signed in as key 2")
    assert "plan.json" not in first.evaluate("JSON.stringify(sessionStorage)")


def test_a_stop_that_the_service_never_got_is_sent_after_a_reload(visit, service):
    api = service.api
    job = api.with_cover(api.submit(hard(seed=47), time_limit=600))
    page = visit(f"#/jobs/{job['id']}", refusals=["net::"])
    expect_state(page, "Running")
    page.route("**/cancel?*", lambda route: route.abort())
    press(page, "Stop and keep")
    expect(page.get_by_text("will be stopped as soon as the service answers")).to_be_visible()
    page.goto("about:blank")
    page.unroute("**/cancel?*")
    assert api.job(job)["state"] == "running"
    page.go_back()
    expect_state(page, "Stopped")


def test_the_error_of_a_download_goes_when_redis_is_back(visit, own, api):
    job = api.solve(TOWNS)
    page = sign_in(visit(f"#/jobs/{job['id']}", own.url, refusals=[401, 503]), KEY_A)
    expect(page.get_by_role("button", name="Delete this job")).to_be_visible()
    expect(page.get_by_role("button", name="Download CSV")).to_be_visible()
    error = page.get_by_text("The store is not answering")
    with hanging(each for each in own.descendants() if "redis" in each.name()):
        press(page, "Download CSV")
        expect(error).to_be_visible()
        expect(page.locator("#offline")).to_be_visible()
    expect(error).to_have_count(0)
    expect(page.locator("#offline")).to_be_hidden()


def test_a_job_that_was_to_stop_in_an_outage_stops_and_a_hang_is_reported(visit, own, api):
    job = api.with_cover(api.submit(hard(seed=45), time_limit=600))
    page = sign_in(visit(f"#/jobs/{job['id']}", own.url, refusals=[401, 503, "net::"]), KEY_A)
    banner = page.get_by_text("The service is not answering")
    expect_state(page, "Running")

    with hanging([psutil.Process(own.popen.pid), *own.descendants()]):
        expect(banner).to_be_visible()
    expect(banner).to_be_hidden()

    own.stop()
    page.get_by_role("button", name=re.compile("^(Stop and keep|Cancel)$")).click()
    expect(page.get_by_text("will be stopped as soon as the service answers")).to_be_visible()
    own.start()
    expect_state(page, "Stopped")
    expect(
        page.get_by_text(re.compile("service (answers|did not|is not)")).filter(visible=True)
    ).to_have_count(0)


def test_any_button_reports_a_hang_and_loses_its_error_after_an_outage(visit, service):
    job = service.api.solve(hard(seed=46), method="greedy")
    page = visit(f"#/jobs/{job['id']}", refusals=["net::"])
    expect(page.get_by_role("button", name="Delete this job")).to_be_visible()
    page.context.set_offline(True)
    press(page, "Continue from this cover")
    expect(page.get_by_text("The service did not answer")).to_be_visible()
    expect(page.locator("#offline")).to_be_visible()
    page.context.set_offline(False)
    expect(page.get_by_role("alert")).to_have_count(0)

    page.route(re.compile("/v1/|/healthz"), lambda route: None)
    press(page, "Continue from this cover")
    expect(page.locator("#offline")).to_be_visible()
