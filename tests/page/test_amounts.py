"""Amounts and targets on the form: a Marxan project, and a table of hectares."""

from playwright.sync_api import expect

from tests.page.steps import (
    choose_file,
    drop_files,
    drop_folder,
    expect_marked,
    expect_verdict,
    field,
    press,
    solve,
    try_other_settings,
)

PROJECT = {
    "input.dat": "BLM 0\nINPUTDIR input\nPUNAME pu.dat\nSPECNAME spec.dat\nPUVSPRNAME puvspr.dat\n",
    "pu.dat": "id,cost,status\n1,10,0\n2,20,0\n3,40,0\n4,1,3\n",
    "spec.dat": "id,prop,name\n1,0.1,Heath\n2,0.1,Señora's fen\n",
    "puvspr.dat": "species,pu,amount\n1,1,2.5\n2,1,2\n1,2,3.5\n2,2,4\n1,3,3\n2,3,3\n1,4,1\n2,4,1\n",
}


def test_the_files_of_a_marxan_project_are_dropped_together_and_given_another_target(visit):
    page = visit()
    expect(page.get_by_text("Drop a file here")).to_be_visible()
    drop_files(page, PROJECT)
    expect(page.locator(".understood")).to_contain_text("4 planning units and 2 features")
    expect(page.get_by_text("from “prop”, as a share of the feature's total")).to_be_visible()
    expect(page.get_by_text("locked-out units")).to_be_visible()
    expect(page.locator(".first-sets .labels").first).to_have_text("Heath 2.5Señora's fen 2")
    solve(page)
    expect_verdict(page, "Cost 10,")
    try_other_settings(page)
    field(page, "Target share").fill("50")
    press(page, "Use it for every feature")
    expect(page.get_by_text("The file has no targets")).to_be_visible()
    solve(page)
    expect_verdict(page, "Cost 30,")


def test_a_dropped_folder_is_read_if_it_is_a_marxan_project(visit, tmp_path):
    folder = tmp_path / "Moor"
    (folder / "input").mkdir(parents=True)
    page = visit()
    expect(page.get_by_text("Drop a file here")).to_be_visible()
    drop_folder(page, folder)
    expect(page.get_by_role("alert")).to_contain_text("“Moor” holds no Marxan project. Drop the")
    for name, text in PROJECT.items():
        (folder / ("" if name == "input.dat" else "input") / name).write_text(text, "utf-8")
    (folder / "pu.dat").write_text("id,cost\n1,1\n")  # Not the one that input.dat names.
    drop_folder(page, folder)
    expect(page.locator(".understood")).to_contain_text("4 planning units and 2 features")


def test_a_table_of_amounts_needs_a_target(visit):
    page = visit(refusals=[422])
    choose_file(page, "set,element,amount\nA,heath,6\nB,heath,3\nC,heath,1\n", "land.csv")
    page.get_by_role("radiogroup").get_by_role("radio").first.check()
    expect(page.locator(".chips")).to_contain_text("Amount columnamount")
    press(page, "Solve")
    expect_marked(page, "Target share", "The file has no targets, so give one.")
    page.keyboard.type("70%")
    solve(page)
    expect_verdict(page, "Cost 2,")
