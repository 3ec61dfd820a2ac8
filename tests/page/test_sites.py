"""From coordinates, with sites that are already there, to new sites on a map."""

import json

import pytest
from playwright.sync_api import expect

from tests.page.steps import (
    answer,
    choose_file,
    download,
    expect_marked,
    expect_verdict,
    field,
    job_id,
    press,
    solve,
    try_other_settings,
)

# On one meridian. A step of 0.1 degrees is 11.1 km.
TOWNS = """name,lat,lon,population,rent
SÜD Markt,50.0,8,500,40
Old Mill,50.1,8,500,35
Ash,50.2,8,900,50
Bay,50.3,8,800,50
Cove,50.4,8,1000,90
Dale,50.5,8,100,20
Elm,50.6,8,100,20
Fen,50.7,8,100,20
Glen,50.8,8,100,20
"""


def open_towns(visit):
    page = visit(refusals=[422])
    choose_file(page, TOWNS, "towns.csv")
    field(page, "Radius").fill("5")
    field(page, "Unit").select_option("km")
    expect(page.locator(".understood")).to_be_visible()
    answer(page, "'s cost").check()
    field(page, "Do the most").check()
    answer(page, "is worth").check()
    field(page, "Budget").fill("100")
    return page


def sets_of(page, service):
    return service.api.part({"id": job_id(page)}, "solution")["sets"]


def expect_a_map_for_qgis(page):
    expect(page.locator(".map canvas")).to_be_visible()
    features = json.loads(download(page, "Download GeoJSON")[1])["features"]
    assert {"type": "Point", "coordinates": [8, 50.1]} in [each["geometry"] for each in features]


def test_two_existing_sites_lead_to_new_ones_on_a_budget_and_to_the_smallest_radius(visit, service):
    page = open_towns(visit)
    expect(field(page, "Already there")).to_be_visible()
    field(page, "Already there").press_sequentially("sud")
    press(page, "SÜD Markt")
    page.keyboard.type("Old Mill")
    expect(field(page, "Budget")).to_have_accessible_description(
        "The most that the new sites may cost."
    )
    expect(page.locator("details[open]")).to_have_count(0)
    solve(page)
    expect_verdict(page, "2,700 of 4,100")
    assert sets_of(page, service) == ["SÜD Markt", "Old Mill", "Ash", "Bay"]
    expect_a_map_for_qgis(page)

    try_other_settings(page)
    field(page, "Be as near as possible").check()
    expect(field(page, "Largest radius to try")).to_have_value("")  # No six reach all within 5 km.
    field(page, "Budget").fill("")
    field(page, "Number of new sites").fill("6")
    solve(page)
    expect_verdict(page, "11.1")
    expect_a_map_for_qgis(page)

    try_other_settings(page)
    field(page, "Do the most").check()
    press(page, "Solve")
    expect(field(page, "Radius")).to_be_focused()
    page.keyboard.type("5")
    solve(page)
    expect_verdict(page, "4,000 of 4,100")


def test_required_sites_are_said_to_use_the_budget_and_can_become_existing(visit, service):
    page = open_towns(visit)
    page.get_by_text("More rules").click()
    field(page, "Required sites").fill("SÜD Markt\nOld Mill")
    expect(page.get_by_text("The 2 required sites count against the budget")).to_be_visible()
    press(page, "They are already there")
    expect(field(page, "Required sites")).to_have_value("")
    field(page, "Budget").fill("60")
    solve(page)
    expect_verdict(page, "1,900 of 4,100")


def test_the_radius_comes_back_with_a_goal_that_needs_it_and_a_conflict_names_its_fields(visit):
    page = open_towns(visit)
    field(page, "Be as near as possible").check()
    field(page, "Exactly once").check()
    press(page, "Solve")
    expect_marked(page, "Exactly once", "“Be as near as possible” does not go with “Exactly once”")
    field(page, "Do the most").check()
    expect(field(page, "Radius")).to_have_value("5")


def test_an_isolated_place_is_offered_one_site_where_the_others_have_two(visit, service):
    page = visit(refusals=[422])
    choose_file(page, "name,lat,lon\nAsh,50,8\nBay,50.01,8\nIsle,51,8\n", "towns.csv")
    field(page, "Radius").fill("5")
    field(page, "Unit").select_option("km")
    field(page, "Times to cover each place").fill("2")
    expect(field(page, "Or as often as it can be")).to_be_visible()
    solve(page)
    expect(page.locator("main")).to_contain_text("“Or as often as it can be”")
    press(page, "Cover each as often as it can be")
    expect_verdict(page, "Cost 3,")
    assert sets_of(page, service) == ["Ash", "Bay", "Isle"]


@pytest.mark.parametrize("marks", [("yes", ""), ("1", "0")])
def test_a_column_that_marks_the_existing_sites_is_offered(visit, marks):
    header, *rows = TOWNS.splitlines()
    lines = [f"{header},Existing", *(f"{row},{marks[at > 1]}" for at, row in enumerate(rows))]
    page = visit(refusals=[422])
    choose_file(page, "\n".join(lines), "towns.csv")
    field(page, "Radius").fill("5")
    field(page, "Unit").select_option("km")
    press(page, "Take them from it")
    expect(field(page, "Already there")).to_have_value("SÜD Markt\nOld Mill")
    expect(page.get_by_text("Does the column")).to_have_count(0)
