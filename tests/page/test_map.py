"""The map, judged by the pixels that it draws and the words that it shows."""

import math
import random

import pytest
from playwright.sync_api import expect

from tests.page.looking import MARKUP, PHONE, dots, fits, is_shaded, open_job, patches
from tests.page.steps import press
from tests.support.waiting import wait_for

EARTH_KM = 6371.0088
METRES = {"m": 1, "km": 1000}
# Mast reaches the first two, which Pole reaches too. Far could serve Farm, and nothing Isle.
STREET = f"""name,x,y,people
Mast,0,0,10
{MARKUP},6,8,10
Pole,10,0,10
Farm,40,0,10
Isle,20,-25,10
"""


def travelled(lat, lon, km, bearing):
    lat, span, bearing = math.radians(lat), km / EARTH_KM, math.radians(bearing)
    north = math.sin(lat) * math.cos(span) + math.cos(lat) * math.sin(span) * math.cos(bearing)
    east = math.atan2(
        math.sin(bearing) * math.sin(span) * math.cos(lat), math.cos(span) - math.sin(lat) * north
    )
    return math.degrees(math.asin(north)), (lon + math.degrees(east) + 180) % 360 - 180


def ring(api, lat, lon, radius, others=()):
    """A job that chooses the middle of six places within its radius, with one beyond it."""
    near = [travelled(lat, lon, 0.8 * radius, 10 + 60 * step) for step in range(6)]
    points = [(lat, lon), *near, travelled(lat, lon, 1.5 * radius, 100), *others]
    rows = "".join(f"p{at},{lat:.9f},{lon:.9f}\n" for at, (lat, lon) in enumerate(points))
    instance = api.upload(f"name,lat,lon\n{rows}", radius=radius, unit="km")
    return api.solve(instance["id"], max_sets=1, required=["p0"])


@pytest.fixture
def street(service):
    options = {"shape": "points", "radius": 10, "value_column": "people"}
    instance = service.api.upload(STREET, **options)
    return service.api.solve(
        instance["id"], max_sets=2, required=["Mast", "Pole"], excluded=["Isle"]
    )


def canvas_of(page):
    canvas = page.locator(".map canvas")
    canvas.scroll_into_view_if_needed()
    return canvas


def on_page(page, pixel):
    box = canvas_of(page).bounding_box()
    return box["x"] + pixel[0], box["y"] + pixel[1]


def scale_of(page):
    """Pixels for each metre, or for each of a plane's units."""
    text, width = page.locator(".scale").evaluate("bar => [bar.textContent, bar.offsetWidth]")
    length, _, unit = text.replace(",", "").partition(" ")
    return width / (float(length) * METRES.get(unit, 1))


def expect_scale(page, scale):
    wait_for(lambda: scale_of(page) == pytest.approx(scale, rel=0.03))


@pytest.mark.parametrize(
    ("lat", "lon"), [(-16.8, 179.999), (78.2, 15.6), (89.995, 40)], ids=["fiji", "arctic", "pole"]
)
def test_a_reach_is_round_and_true_to_the_scale_anywhere_on_earth(visit, service, lat, lon):
    page = open_job(visit, ring(service.api, lat, lon, radius=2))
    near, [far] = dots(page, "covered", 6), dots(page, "left-out", 1)
    middle = [sum(axis) / 6 for axis in zip(*near, strict=True)]
    metres = [math.dist(middle, dot) / scale_of(page) for dot in [*near, far]]
    assert metres == pytest.approx([1600] * 6 + [3000], rel=0.03)
    assert lat > 89 or (far[0] > middle[0] and far[1] > middle[1])  # It lies east by south.
    for dot in near:
        inside, outside = (
            [at + (end - at) * share / 0.8 for at, end in zip(middle, dot, strict=True)]
            for share in (0.94, 1.06)
        )
        assert is_shaded(page, inside) and not is_shaded(page, outside)
    expect(page.locator(".legend")).to_contain_text("Reach of 2 km")


def test_a_reach_on_a_map_of_the_world_holds_its_places_over_the_pole(visit, service):
    elsewhere = [(-30, lon) for lon in range(-170, 180, 40)]
    page = open_job(visit, ring(service.api, 65, 170, radius=4000, others=elsewhere))
    near, far = dots(page, "covered", 6), dots(page, "left-out", 10)
    assert all(is_shaded(page, (x + 9, y)) or is_shaded(page, (x - 9, y)) for x, y in near)
    assert not any(is_shaded(page, (x + 9, y + 4)) for x, y in far)


def test_pointing_names_a_place_or_site_and_says_who_serves_it(visit, street):
    page = open_job(visit, street)
    [served], [farm], [isle] = (
        dots(page, kind, 1) for kind in ("covered", "left-out", "unreached")
    )
    expect(page.locator(".legend .key")).to_have_text(
        ["Chosen sites2", "Reach of 10", "Covered3", "Left out1", "Cannot be covered1"]
    )
    mast = (farm[0] - 40 * scale_of(page), farm[1])
    for pixel, words in [
        (served, [MARKUP, "Covered, value 10", "Served by Pole (8.94) and Mast (10)"]),
        (farm, ["Farm", "Left out, value 10", "The nearest chosen site is Pole (30)"]),
        (isle, ["Isle", "Cannot be covered, value 10", "The nearest chosen site is Pole (26.9)"]),
        (mast, ["Mast", "Chosen, cost 1", "Reaches 3 places within 10, worth 30"]),
    ]:
        page.mouse.move(*on_page(page, pixel))
        expect(page.locator(".map .tip > *")).to_have_text(words)
    expect(page.locator("main img")).to_have_count(0)
    page.mouse.move(0, 0)
    expect(page.locator(".map .tip")).to_be_hidden()

    page.emulate_media(color_scheme="dark")
    assert dots(page, "left-out", 1) == [farm]


def test_the_mouse_drags_the_map_and_zooms_about_the_pointer(visit, street):
    page = open_job(visit, street, viewport={"width": 1000, "height": 2000})  # with no scrolling
    [(x, y)], scale = dots(page, "left-out", 1), scale_of(page)
    page.mouse.move(*on_page(page, (x, y)))
    page.mouse.wheel(0, -100)
    expect_scale(page, math.sqrt(2) * scale)
    assert dots(page, "left-out", 1)[0] == pytest.approx((x, y), abs=1.5)
    page.mouse.down()
    page.mouse.move(*on_page(page, (x - 60, y + 30)), steps=3)
    page.mouse.up()
    wait_for(lambda: dots(page, "left-out", 1)[0] == pytest.approx((x - 60, y + 30), abs=1.5))
    press(page, "Show everything")
    expect_scale(page, scale)
    press(page, "Zoom in")
    expect_scale(page, 2 * scale)


def test_the_keyboard_moves_the_map_and_finds_sites_and_names(visit, street):
    page = open_job(visit, street)
    [(x, y)], scale = dots(page, "left-out", 1), scale_of(page)
    name = page.locator(".map .tip strong")
    canvas_of(page).press("ArrowRight")
    wait_for(lambda: dots(page, "left-out", 1)[0] == pytest.approx((x - 40, y), abs=1.5))
    page.keyboard.press("+")
    expect_scale(page, 2 * scale)
    for key, site in [("n", "Mast"), ("n", "Pole"), ("n", "Mast"), ("p", "Pole")]:
        page.keyboard.press(key)
        expect(name).to_have_text(site)
    page.get_by_label("Find a place or site").fill("ISL")
    expect(name).to_have_text("Isle")
    canvas_of(page).press("Escape")
    expect(name).to_be_hidden()
    page.keyboard.press("Shift+ArrowUp")
    expect(name).to_have_text("Isle")
    page.get_by_label("Find a place or site").fill("Atlantis")
    expect(page.get_by_text("Nothing has that name")).to_be_visible()


def test_fingers_tap_and_pinch_the_map_on_a_phone(visit, street):
    page = open_job(visit, street, has_touch=True, **PHONE)
    [farm], scale = dots(page, "left-out", 1), scale_of(page)
    x, y = on_page(page, farm)
    page.touchscreen.tap(x - 15, y)
    expect(page.locator(".map .tip")).to_contain_text("Farm")
    assert fits(page)
    screen = page.context.new_cdp_session(page)
    for kind, spread in [("Start", 30), ("Move", 50), ("Move", 70), ("Move", 90), ("End", None)]:
        fingers = [{"x": 150 + side * spread, "y": y, "id": side + 1} for side in (-1, 1) if spread]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
    expect_scale(page, 3 * scale)


def test_a_job_with_no_cover_shows_which_places_nothing_reaches(visit, service):
    files = {"file": STREET, "sets_table": "site,x,y,reach\nHill,3,3,12\nDell,38,-3,6\n"}
    options = {"shape": "points", "radius_column": "reach"}
    instance = service.api.post("/v1/instances", files=files, data=options).json()
    page = open_job(visit, service.api.solve(instance["id"]))
    expect(page.locator(".legend .key")).to_have_text(["Places4", "Cannot be covered1", "Sites2"])
    dots(page, "unreached", 1)
    page.get_by_label("Find a place or site").fill("Dell")
    expect(page.locator(".map .tip")).to_have_text("DellA site, cost 1")


def test_the_map_of_a_crowd_follows_a_running_job_and_outlasts_its_instance(visit, service):
    api, chance = service.api, random.Random(1)
    rows = "".join(f"p{at},{chance.random():.5f},{chance.random():.5f}\n" for at in range(20_000))
    instance = api.upload(f"name,x,y\n{rows}", shape="points", radius=0.025)
    job = api.submit(instance["id"], time_limit=300)
    page = open_job(visit, job, refusals=[404])
    expect(page.get_by_role("heading", name="The best cover so far, on the map")).to_be_visible()
    expect(page.locator(".legend")).to_contain_text("Covered20,000")
    wait_for(lambda: len(patches(canvas_of(page), "text")) > 400)
    chosen = f"Chosen sites{api.cancel(job)['cost']:g}Reach"
    expect(page.get_by_role("heading", name="The cover, on the map")).to_be_visible()
    expect(page.locator(".legend")).to_contain_text(chosen)
    assert api.delete(f"/v1/instances/{instance['id']}").is_success
    page.reload()
    expect(page.locator(".legend")).to_contain_text(chosen)


def masts(api, **config):
    sites = "site,x,y,reach,rent\nHill,0,0,14,700\nDell,40,0,6,900\nSpare,20,15,1,800\n"
    files = {"file": "name,x,y\nAsh,4,0\nBay,36,0\n", "sets_table": sites}
    options = {"shape": "points", "radius_column": "reach", "cost_column": "rent"}
    return api.solve(api.post("/v1/instances", files=files, data=options).json()["id"], **config)


def test_each_site_has_its_own_radius_and_an_existing_one_its_own_shape(visit, service):
    page = open_job(visit, masts(service.api, existing=["Dell"]))
    (ash, level), _ = sorted(dots(page, "covered", 2))
    scale = scale_of(page)
    for site, inward in [(0, 14), (40, -6)]:
        inside, outside = (ash + (site + share * inward - 4) * scale for share in (0.9, 1.1))
        assert is_shaded(page, (inside, level)) and not is_shaded(page, (outside, level))

    def mark_at(site):
        marks = patches(canvas_of(page), "text")
        middle = (ash + (site - 4) * scale, level)
        rows = min(marks, key=lambda mark: math.dist((mark["x"], mark["y"]), middle))["rows"]
        return len(rows) / len(set(rows)) ** 2  # the share of its box that it fills

    assert mark_at(0) > 0.6 > mark_at(40)  # A disc, and a hollow square.
    expect(page.locator(".legend")).to_contain_text("New sites1Already there1Each site's own reach")


def test_costs_that_are_ignored_are_not_shown(visit, service):
    page = open_job(visit, masts(service.api, ignore_costs=True))
    dots(page, "covered", 2)
    for name, role in [("Hill", "Chosen"), ("Spare", "Not chosen")]:
        page.get_by_label("Find a place or site").fill(name)
        expect(page.locator(".map .tip div").first).to_have_text(role)
    expect(page.locator(".asked")).not_to_contain_text("costs from")
    expect(page.locator(".cover thead")).not_to_contain_text("Cost")
