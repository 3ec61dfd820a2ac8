"""The form outlasts a reload, and is there again after Back."""

from playwright.sync_api import expect

from tests.mincover.samples import TOWNS
from tests.page.steps import (
    answer,
    call,
    choose_file,
    expect_verdict,
    field,
    job_id,
    press,
    solve,
    try_other_settings,
)
from tests.support.waiting import wait_for

TRIPS = "set,element,km\nNorth,x,1.5\nNorth,y,9.5\nSouth,x,8.5\nSouth,y,2.5\n"
COPIES = """async () => {
  const result = (asked) => new Promise((done) => (asked.onsuccess = () => done(asked.result)));
  const database = await result(indexedDB.open("mincover"));
  return result(database.transaction("files").objectStore("files").count());
}"""


def test_a_reload_and_back_keep_the_file_the_answers_and_all_that_was_typed(visit):
    page = visit(refusals=[422])
    choose_file(page, TRIPS, "trips.csv")
    answer(page, "It is the distance").check()
    field(page, "Radius").fill("5")
    expect(page.locator(".understood")).to_be_visible()
    field(page, "Do the most").check()
    page.get_by_text("More rules").click()
    page.get_by_text("Method and more options").click()
    field(page, "Method").select_option("annealing")
    typed = {"Number of sets": "one", "Excluded sets": "North\n", "Cooling": "0,5"}
    typed |= {"Name of the job": "Monday", "Time limit in seconds": "5"}
    for label, text in typed.items():
        field(page, label).fill(text)
    field(page, "Explain each chosen set").check()

    def expect_all_there():
        expect(page.locator(".chips")).to_contain_text("Radius5")
        expect(answer(page, "It is the distance")).to_be_checked()
        for label in ("Do the most", "Explain each chosen set", "5 s"):
            expect(field(page, label)).to_be_checked()
        for label, text in typed.items():
            expect(field(page, label)).to_be_visible()
            expect(field(page, label)).to_have_value(text)

    wait_for(lambda: page.evaluate(COPIES))
    page.reload()
    expect_all_there()
    expect(page.locator(".file-name")).to_contain_text("as it was when you chose it")
    field(page, "Method").select_option("auto")
    del typed["Cooling"]
    typed["Number of sets"] = "1"
    field(page, "Number of sets").fill("1")
    solve(page)
    expect_verdict(page, "1 of 2")
    job = job_id(page)
    page.go_back()
    expect_all_there()
    answer(page, "It is to be left out").check()  # It takes its radius along, as before the reload.
    expect(page.locator(".chips")).to_contain_text("Ignore columnkm")

    page.go_back()
    expect(page.get_by_text("Drop a file here")).to_be_visible()
    call(page, "start/kept-files.js", "dropFiles", job)
    assert page.evaluate(COPIES) == 0


def test_other_settings_outlast_a_reload_and_do_not_leak_into_the_next_form(visit, service):
    page = visit(f"#/jobs/{service.api.solve(TOWNS, max_sets=2)['id']}")
    try_other_settings(page)
    field(page, "Number of sets").fill("3")
    page.reload()
    expect(field(page, "Number of sets")).to_have_value("3")
    page.get_by_role("link", name="Back to the job").click()
    try_other_settings(page)
    expect(field(page, "Number of sets")).to_have_value("2")
    page.get_by_role("link", name="Solve").click()
    choose_file(page, TOWNS)
    expect(field(page, "Cover everything")).to_be_checked()
    press(page, "Choose another file")
    expect(page.get_by_text("Drop a file here")).to_be_visible()
