"""The smallest radius, roads and existing sites, on the page."""

import json

from playwright.sync_api import expect

from tests.page.looking import MARKUP, cells, dots, open_job
from tests.page.steps import choose_file, download, expect_verdict, field, press, solve

PLACES = f"name,lat,lon\nAsh,51.50,0\n{MARKUP},51.51,0\nCove,51.52,0\nDale,51.60,0\n"
ROADS = f"set,element,distance\nAsh,{MARKUP},4\n{MARKUP},Cove,5\nCove,Dale,30\n"


def test_a_planner_gives_no_radius_and_gets_the_smallest_with_its_curve(visit):
    page = visit(refusals=[422])
    choose_file(page, PLACES, "places.csv")
    field(page, "Unit").select_option("km")
    field(page, "Be as near as possible").check()
    expect(page.locator(".understood")).to_contain_text("4 sites")
    field(page, "Number of sites").fill("2")
    page.get_by_text("Trade-off curve").click()
    solve(page)
    expect_verdict(page, "Radius 1.11196 km, proved")
    expect(page.locator(".figures")).to_contain_text("Radius1.11196 kmLower bound1.11196 km")
    expect(page.locator(".asked")).to_contain_text("Cover everything within the smallest radius")
    expect(page.locator(".legend")).to_contain_text("Reach of 1.11 km")
    expect(page.locator(".curve .key").first).to_have_text("Radius (km)")
    expect(page.locator(".worth")).to_contain_text("one more site takes 7.784 km off the radius")
    expect(page.locator(".cover")).to_contain_text("0.556 km away on average")
    name, text = download(page, "Download GeoJSON")
    assert name == "places-plan.geojson"
    assert json.loads(text)["features"][0]["properties"]["name"] == MARKUP
    page.get_by_role("link", name="Try other settings").click()
    expect(field(page, "Be as near as possible")).to_be_checked()


def test_roads_have_a_map_without_circles_which_tells_existing_sites(visit, service):
    files = {"file": ROADS.encode(), "elements_table": PLACES.encode()}
    instance = service.api.post("/v1/instances?network=true&radius=6", files=files).json()
    page = open_job(visit, service.api.solve(instance["id"], existing=["Dale"]))
    dots(page, "covered", 2)
    expect(page.locator(".legend .key")).to_have_text(["New sites1", "Already there1", "Covered4"])
    page.get_by_label("Find a place or site").fill("Cove")
    expect(page.locator(".map .tip")).to_contain_text(f"The nearest chosen site is {MARKUP} (5)")
    page.get_by_label("Find a place or site").fill("Dale")
    expect(page.locator(".map .tip")).to_contain_text("Already there")


def test_other_plans_and_losses_of_the_smallest_radius_are_distances(visit, service):
    instance = service.api.upload(PLACES, any_radius=True, unit="km")
    asked = {"alternatives": 2, "alternative_gap": 1, "explain": True}
    page = open_job(
        visit, service.api.solve(instance["id"], minimize="radius", max_sets=2, **asked)
    )
    expect(cells(page, "Without it")).to_have_text(["+1.11196 km", "+7.78366 km"])
    radii = page.locator(".matrix .figure").first.locator("td")
    expect(radii).to_have_text(["1.11196 km", "2.22391 km"])
    press(page, "Plan 2")
    expect_verdict(page, "Plan 2: Radius 2.22391 km, at most 10")
    expect(page.locator(".legend")).to_contain_text("Reach of 2.22 km")
