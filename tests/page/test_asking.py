"""From files to a question: the preview, side tables, and the planner's words."""

import os
import struct

import numpy as np
import pyogrio.raw
import pytest
from playwright.sync_api import expect

from tests.app.plans import PLAN
from tests.mincover.samples import TOWNS
from tests.page.looking import MARKUP
from tests.page.steps import (
    call,
    choose_column,
    choose_file,
    choose_with,
    drop_files,
    expect_marked,
    expect_verdict,
    field,
    file_of,
    job_id,
    press,
    solve,
)

PLACES = """name,lat,lon,county,population
Ash,51.500,-0.120,Kent,900
Bay,51.505,-0.120,Kent,300
Cove,51.510,-0.120,Kent,400
Dale,51.600,-0.120,Essex,2500
"""
ROUTES = "set,element\nNorth,a\nNorth,b\nSouth,b\nSouth,c\nAll,a\nAll,b\nAll,c\n"
RENTS = "depot,rent,region\nNorth,30,hills\nSouth,30,coast\nAll,75,coast\n"
PEOPLE = "name,people\na,10\nb,20\nc,70\n"


def config_sent(page):
    """What Solve would submit. The service never sees it, so the form stays open."""
    refusal = {"status": 429, "json": {"detail": "Kept back."}}
    page.route("**/v1/jobs?view=summary", lambda route: route.fulfill(**refusal), times=1)
    with page.expect_request(lambda sent: "/v1/jobs" in sent.url and sent.method == "POST") as sent:
        press(page, "Solve")
    expect(page.get_by_text("Kept back.")).to_be_visible()
    config = sent.value.post_data_json["config"]
    return {name: config[name] for name in config.keys() - {"method", "options", "time_limit"}}


def test_coordinates_lead_to_the_sites_that_reach_the_most_people_past_no_fold(visit, service):
    page = visit(refusals=[422])
    choose_file(page, PLACES, "places.csv")
    expect(page.get_by_text("How far does a site reach?")).to_be_visible()
    expect(field(page, "Radius")).to_be_focused()
    page.keyboard.type("600")
    field(page, "Unit").select_option(label="metres")
    expect(page.locator(".chips")).to_contain_text("Not usedcounty, population")
    options = field(page, "Value column").locator("option")
    expect(options).to_have_text(["none", "county", "population", "Type it in…"])
    field(page, "Do the most").check()
    field(page, "Number of sites").fill("1")
    choose_column(page, "Value column", "population")
    expect(page.locator(".understood")).to_contain_text("The places are worth 4,100 in all")
    expect(page.locator("details[open]")).to_have_count(0)
    solve(page)
    expect_verdict(page, "2,500 of 4,100")
    assert service.api.part({"id": job_id(page)}, "solution")["sets"] == ["Dale"]


def test_a_geopackage_is_read_as_sites_and_places(visit, tmp_path):
    points = np.array([struct.pack("<BIdd", 1, 1, 8, lat) for lat in (50, 50.01, 50.02)], object)
    names = np.array(["Ash", "Bay", "Cove"], object)
    path = tmp_path / "stops.gpkg"
    pyogrio.raw.write(path, points, [names], ["name"], crs="EPSG:4326", geometry_type="Point")
    page = visit(refusals=[422])
    page.locator("input[type=file]").set_input_files(path)
    field(page, "Radius").fill("1.2")
    field(page, "Unit").select_option("km")
    expect(page.locator(".understood")).to_contain_text("3 sites and 3 places, read as a GeoP")
    solve(page)
    expect_verdict(page, "Cost 1,")


def test_each_question_becomes_its_own_fields_and_no_others(visit):
    page = visit(refusals=[429])
    choose_file(page, PLAN)
    assert config_sent(page) == {}
    field(page, "Do the most").check()
    press(page, "Solve")
    expect_marked(page, "Number of sets", "Give a number of sets, a budget, or both.")
    field(page, "Budget").fill("7,5")
    assert config_sent(page) == {"budget": 7.5}
    field(page, "Cover a share").check()
    assert config_sent(page) == {"min_coverage": 0.95, "budget": 7.5}
    field(page, "Cover what pays").check()
    field(page, "Price of leaving out").fill("2")
    field(page, "Budget").fill("")
    assert config_sent(page) == {"penalty": 2}
    field(page, "Cover a share").check()
    field(page, "Share to cover").fill("57 %")
    page.get_by_text("Trade-off curve").click()
    assert config_sent(page) == {"min_coverage": 0.57, "curve": 20}
    field(page, "Cover everything").check()
    field(page, "Exactly once").check()
    page.get_by_text("Alternatives", exact=True).click()
    field(page, "May be worse by").fill("7")
    field(page, "Explain each chosen set").check()
    several = {"alternatives": 5, "alternative_gap": 0.07, "explain": True}
    assert config_sent(page) == {"exact": True, **several}
    field(page, "Times to cover each element").fill("2")
    field(page, "Exactly that often").uncheck()
    field(page, "Or as often as it can be").check()
    page.get_by_text("More rules").click()
    field(page, "Fewest from each group").fill("1")
    field(page, "Most from each group").fill("hills: 2\ncoast = 1")
    groups = {"min_per_group": 1, "max_per_group": {"hills": 2, "coast": 1}}
    assert config_sent(page) == {"demand": 2, "cap_demand": True, **several, **groups}


def test_the_preview_shows_the_first_sets_and_keeps_markup_as_text(visit):
    page = visit()
    rows = "".join(f"{MARKUP},{MARKUP}{n},2.5,7\n" for n in range(10))
    choose_file(page, f"set,element,cost,{MARKUP}\n{rows}B,b,4,7\n", f"{MARKUP}.csv")
    cells = page.locator(".first-sets td")
    expect(cells).to_contain_text([MARKUP, "2.5", f"{MARKUP}7and 2 more", "B", "4", "b"])
    expect(page.locator(".understood")).to_contain_text("Costs run from 2.5 to 4.")
    field(page, "Cover a share").check()
    choose_column(page, "Value column", MARKUP)
    expect(page.get_by_text(f"Each element counts by its {MARKUP}.")).to_be_visible()
    expect(page.locator("main img")).to_have_count(0)
    page.get_by_text("More rules").click()
    expect(field(page, "Excluded sets")).to_be_visible()
    expect(field(page, "Most from each group")).to_be_hidden()


def test_files_dropped_together_find_their_roles_and_offer_their_columns(visit, service):
    page = visit(refusals=[422])
    expect(page.get_by_text("Drop a file here")).to_be_visible()
    drop_files(page, {f"{n}.csv": ROUTES for n in range(4)})
    expect(page.get_by_role("alert")).to_contain_text("That is 4 files")
    drop_files(page, {"people.csv": PEOPLE, "rents.csv": RENTS, "routes.csv": ROUTES})
    expect(field(page, "What people.csv is")).to_have_value("elements_table")
    expect(page.locator("main .notice")).to_contain_text("rents.csv: No column has a heading")
    expect(field(page, "Group column")).to_be_visible()
    choose_column(page, "Cost column", "rent")
    choose_column(page, "Group column", "region")
    choose_column(page, "Value column", "people")
    expect(page.locator(".understood")).to_contain_text("from 30 to 75. The elements are worth 100")
    field(page, "Do the most").check()
    field(page, "Budget").fill("30")
    solve(page)
    expect_verdict(page, "90 of 100")
    assert service.api.job({"id": job_id(page)})["name"] == "routes.csv"


def test_a_table_is_added_given_another_role_and_removed(visit):
    page = visit(refusals=[422])
    choose_file(page, ROUTES, "routes.csv")
    expect(page.locator(".understood")).to_be_visible()
    drop_files(page, {"extra.csv": "name,cost\nNorth,5\nSouth,6\nAll,20\n"})
    press(page, "A table of elements")
    expect(page.locator("main .notice")).to_contain_text("extra.csv: No name in")
    field(page, "What extra.csv is").select_option("sets_table")
    expect(page.locator(".understood")).to_contain_text("Costs run from 5 to 20.")
    press(page, "Remove extra.csv")
    expect(page.locator(".chips")).to_contain_text("each set costs 1")
    choose_with(page, "Add a table", file_of(PEOPLE, "people.csv"))
    choose_column(page, "Value column", "people")
    expect(page.locator(".understood")).to_contain_text("worth 100")
    choose_with(page, "Replace routes.csv", file_of(ROUTES + "West,a\n", "wider.csv"))
    expect(page.locator(".understood")).to_contain_text("4 sets")
    press(page, "Remove people.csv")  # Its column must go with it.
    expect(page.locator(".chips")).not_to_contain_text("people")


def test_a_decimal_comma_is_read_or_questioned_in_every_number_field(visit):
    page = visit(refusals=[422])
    choose_file(page, "set,element,distance\nA,x,12\nA,y,13\nB,y,1\n", "trips.csv")
    expect(field(page, "Radius")).to_be_focused()
    page.keyboard.type("12,5")
    expect(page.locator(".chips")).to_contain_text("Radius12.5")
    field(page, "Radius").fill("1,250")
    press(page, "Solve")
    expect_marked(page, "Radius", "Write 1250 or 1,25.")
    page.get_by_text("Method and more options").click()
    for name in field(page, "Method").locator("option").all_inner_texts():
        field(page, "Method").select_option(name)
        assert page.locator("input[type=number]").count() == 0


@pytest.mark.parametrize("locale", ["en-US", "de-DE"])
def test_numbers_are_read_as_people_write_them_and_never_guessed(visit, locale):
    is_german = locale == "de-DE"
    decimals = {
        **dict.fromkeys(["12,5", "12.5", " 12,50 ", "1.25e1", "\uff11\uff12.\uff15"], 12.5),
        **dict.fromkeys(["1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.5"], 1234.5),
        **dict.fromkeys(["1,234,567", "1.234.567", "1 234 567"], 1_234_567),
        **dict.fromkeys(["1,234", "1,2,3", "12 5", "1,23.4", "0x10", "1e999", "5 km", "-1"], None),
        "0,125": 0.125,
        "1234,567": 1234.567,
        "1.234": None if is_german else 1.234,
    }
    wholes = {"1,000": 1000, "1e9": 10**9, "2,5": None, str(2**60 + 1): str(2**60 + 1)}
    wholes["1.000"] = 1000 if is_german else None
    script = """async ([texts, type]) => {
      const { parseNumber } = await import("./page/js/numbers.js");
      const parsed = (text) => {
        try { return parseNumber(text, { type, minimum: 0 }); } catch { return null; }
      };
      return Object.fromEntries(texts.map((text) => [text, parsed(text)]));
    }"""
    page = visit(locale=locale)
    assert page.evaluate(script, [list(decimals), "number"]) == decimals
    assert page.evaluate(script, [list(wholes), "integer"]) == wholes


def test_a_file_that_was_mended_on_disk_is_asked_for_again(visit, tmp_path):
    path = tmp_path / "costs.csv"

    def save(cost):
        """A browser notices a change by the file's time, which must move."""
        stamp = path.stat().st_mtime + 10 if path.exists() else 10**9
        path.write_text(f"set,element,cost\nA,x,{cost}\n")
        os.utime(path, (stamp, stamp))

    save(-1)
    page = visit(refusals=[422])
    page.locator("input[type=file]").set_input_files(path)
    expect(page.get_by_role("alert")).to_contain_text("could not be read")
    field(page, "Explain each chosen set").check()
    for cost in (2, 3):  # The second time, what was read is sound but out of date.
        save(cost)
        press(page, "Solve")
        expect(page.get_by_text("The file has changed")).to_be_in_viewport()
        expect(page.get_by_role("alert")).to_have_count(0)
        choose_with(page, "Choose costs.csv again", path)
        expect(page.locator(".first-sets td.numeric")).to_have_text(str(cost))
    expect(field(page, "Explain each chosen set")).to_be_checked()
    solve(page)
    expect_verdict(page, "Cost 3,")


def test_a_name_that_is_being_typed_stays_through_a_pause(visit):
    page = visit(refusals=[422])
    choose_file(page, "element,A,B\nx,1,0\ny,0,1\nin stock,1,1\n", "matrix.csv")
    expect(page.locator(".understood")).to_contain_text("3 elements")
    page.get_by_text("Change how it is read").click()
    field(page, "Cost column").click()
    expect(field(page, "Cost column")).to_be_focused()
    page.keyboard.type("in st")
    expect(page.get_by_text("The file leaves something open")).to_be_visible()
    expect(field(page, "Cost column")).to_have_value("in st")
    page.keyboard.type("ock")
    expect(page.locator(".chips")).to_contain_text("Cost columnin stock")

    press(page, "Choose another file")
    choose_file(page, "set,element,rent\nA,x,3\n", "pairs.csv")
    field(page, "Cost column").and_(page.locator("select")).select_option(label="Type it in…")
    expect(field(page, "Cost column").and_(page.locator("input"))).to_be_focused()
    page.keyboard.type("re")
    expect(page.get_by_text("there is no such column")).to_be_visible()
    page.keyboard.type("nt")
    expect(page.locator(".chips")).to_contain_text("Cost columnrent")


def test_a_mistake_under_a_fold_is_marked_and_in_view_in_the_forms_words(visit):
    page = visit(refusals=[422], viewport={"width": 900, "height": 500})
    choose_file(page, TOWNS)
    page.get_by_text("Method and more options").click()
    field(page, "Method").select_option("annealing")
    field(page, "Cooling").fill("1")
    field(page, "Seed").press("Enter")
    expect_marked(page, "Cooling", "It must be less than 1.")
    field(page, "Cooling").fill("")
    expect(page.locator(".fault:visible")).to_have_count(0)

    page.get_by_text("More rules").click()
    field(page, "Excluded sets").fill("max_sets")
    page.get_by_text("More rules").click()
    press(page, "Solve")
    expect_marked(page, "Excluded sets", "Excluded sets names 'max_sets', which is not a set")
    field(page, "Excluded sets").fill("")
    field(page, "Price of a change").fill("1")
    field(page, "Seed").press("Enter")
    expect_marked(page, "Price of a change", "Price of a change needs “Plan to start from”")

    press(page, "Choose another file")
    choose_file(page, ROUTES, "routes.csv")
    expect(page.locator(".understood")).to_be_visible()
    page.get_by_text("Change how it is read").click()
    field(page, "Separator").fill("ab")
    field(page, "Missing").focus()
    page.get_by_text("Change how it is read").click()
    press(page, "Solve")
    expect_marked(page, "Separator", "Separator is 'ab': it must be one ASCII character")


def test_messages_lose_the_names_of_the_api_and_keep_the_users(visit):
    detail = "config.options.cooling isn't like 'cost_column' or cost_column.csv. Give cost_column."
    assert call(visit(), "wording.js", "plainWords", detail) == (
        "Cooling isn't like 'cost_column' or cost_column.csv. Give “Cost column”."
    )


def test_a_files_own_rules_are_named_before_and_after_solving(visit):
    page = visit()
    words = "The file has rules of its own, which come first: exact covering and a share to cover."
    choose_file(page, PLAN | {"mincover": {"rules": {"exact": True, "min_coverage": 0.5}}})
    expect(page.get_by_text(words)).to_be_visible()
    solve(page)
    expect(page.locator(".asked")).to_contain_text(words)
