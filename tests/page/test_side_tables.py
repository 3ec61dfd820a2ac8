"""Costs that are in another file, or on another sheet."""

import pytest
from playwright.sync_api import expect

from tests.page.steps import (
    choose_column,
    choose_file,
    drop_files,
    expect_verdict,
    field,
    file_of,
    press,
    solve,
)
from tests.solver.formats.support import as_xlsx

PAIRS = [["North", "a"], ["North", "b"], ["South", "b"], ["South", "c"]]
PAIRS += [["All", name] for name in "abc"]
RENTS = [["depot", "rent"], ["North", 30], ["South", 30], ["All", 75]]
ROLES_OF = """async (files) => {
  const { withRoles } = await import("./page/js/start/roles.js");
  const roles = await withRoles(files.map(([name, text]) => new File([text], name)));
  return Object.fromEntries(Object.entries(roles).map(([role, file]) => [role, file.name]));
}"""


def as_csv(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def test_a_larger_workbook_of_rents_is_not_taken_for_the_main_file(visit):
    page = visit(refusals=[422])
    routes = file_of(as_csv([["depot", "village"], *PAIRS]), "routes.csv")
    page.locator("input[type=file]").set_input_files(
        [file_of(as_xlsx(RENTS), "rents.xlsx"), routes]
    )
    expect(field(page, "What routes.csv is")).to_have_value("file")
    expect(field(page, "What rents.xlsx is")).to_have_value("sets_table")
    choose_column(page, "Set column", "depot")
    choose_column(page, "Element column", "village")
    choose_column(page, "Cost column", "rent")
    solve(page)
    expect_verdict(page, "Cost 60,")


def test_a_files_rows_and_name_say_more_of_its_role_than_its_size(visit):
    book, large_book = "PK\3\4\0", "PK\3\4" + "\0" * 9000
    pairs = [["von", "nach"], *PAIRS]
    quoted = as_csv([[f'"{cell}, Ltd"' for cell in row] for row in pairs])
    mains = [as_csv(pairs, mark) for mark in ",;\t"] + [
        quoted,
        "\ufeffPlan\r\n\r\n" + as_csv(pairs),
    ]
    mains += ["Tour,Halte\nNorth,a|b\nSouth,b|c\n", ",a,b,c\nNorth,1,1,0\nSouth,0,1,1\n"]
    long_rents = as_csv([["Lager", "Miete"], *([f"Depot {n}", f"{n},5"] for n in range(900))], ";")
    sites = "site,lat,lon,cost\n" + "".join(f"Mast {n},51.5,-0.1,7\n" for n in range(20))
    routes = as_csv([["set", "element"], *PAIRS])
    cases = [
        *({"file": ("1.csv", text), "sets_table": ("2.xlsx", large_book)} for text in mains),
        {"file": ("1.xlsx", book), "sets_table": ("2.csv", long_rents)},
        {"file": ("routes.xlsx", book), "sets_table": ("rents.xlsx", large_book)},
        {"file": ("routes.xlsx", book), "elements_table": ("Population2024.ods", large_book)},
        {"file": ("towns.xlsx", book), "sets_table": ("sites.csv", sites)},
        {"file": ("towns.csv", "name,lat,lon\nAsh,51,0\n"), "sets_table": ("masts.csv", sites)},
        {"file": (".coverage", "SQLite format 3\0"), "sets_table": ("r.xml", "<?xml " + "x" * 99)},
        {"file": ("1.csv", routes), "sets_table": ("2.csv", "nom,loyer\nNorth,3\n")},
        {"file": ("1.csv", routes), "elements_table": ("2.csv", "nom,habitants\na,3\n")},
    ]
    page = visit()
    for case in cases:
        files = [list(file) for file in case.values()]
        wanted = {role: name for role, (name, _) in case.items()}
        assert page.evaluate(ROLES_OF, files) == page.evaluate(ROLES_OF, files[::-1]) == wanted


@pytest.mark.parametrize("first", ["Sheet", "Sheet with costs"])
def test_the_other_sheets_of_a_workbook_are_offered_for_its_costs(visit, first):
    def add_rents(book):
        book.active.title = "Routes"
        sheet = book.create_sheet("Rents")
        for row in [["depot", "cost"], *RENTS[1:]]:
            sheet.append(row)

    page = visit(refusals=[422])
    choose_file(page, as_xlsx([["set", "element"], *PAIRS], add_rents), "plan.xlsx")
    if first == "Sheet":
        choose_column(page, "Sheet", "Routes")
        expect(page.locator(".chips")).to_contain_text("each set costs 1")
        page.reload()
    expect(field(page, "Sheet with costs")).to_be_visible()
    choose_column(page, "Sheet with costs", "Rents")
    expect(page.locator(".understood")).to_contain_text("Costs run from 30 to 75")
    expect(page.locator("details[open]")).to_have_count(0)


def test_solve_waits_until_a_dropped_file_is_explained(visit):
    page = visit()
    choose_file(page, as_csv([["set", "element"], *PAIRS]), "routes.csv")
    expect(page.locator(".understood")).to_be_visible()
    drop_files(page, {"extra.csv": "name,cost\nNorth,5\nSouth,6\nAll,20\n"})
    press(page, "Solve")
    expect(page.get_by_text("Say what it is before solving.")).to_be_in_viewport()
    assert "jobs" not in page.url
    press(page, "Leave it out")
    solve(page)
    expect_verdict(page, "Cost 1,")
