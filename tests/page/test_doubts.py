"""A doubtful file: its questions stop Solve, and their answers can be chosen and changed."""

import json
import re
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.page.looking import MARKUP, PHONE, fits
from tests.page.steps import (
    choose_file,
    choose_with,
    column,
    expect_marked,
    expect_verdict,
    field,
    file_of,
    job_id,
    press,
    solve,
    try_other_settings,
)

PRICES = "set,price,elements\nAll,90,a|b|c\nLeft,10,a|b\nRight,20,b|c\n"
PLACES = """name,lat,lon,population
Ash,51.500,-0.120,900
Bay,51.505,-0.120,300
Cove,51.510,-0.120,400
Dale,51.600,-0.120,2500
"""
TRIPS = "set,element,km\nNorth,x,1.5\nNorth,y,9.5\nSouth,x,8.5\nSouth,y,2.5\n"
SPELLINGS = "set,element,price\nNorth,Ashby,30\nNorth,Elm,30\nSouth,ashby,25\nWest,Elm,40\n"


class Asked:
    """What the page has sent, and the answers that the service has offered it."""

    def __init__(self, page):
        self.page, self.uploads, self.submits, self._replies = page, [], [], []
        page.on("request", self._note)
        page.on("response", lambda reply: self._replies.append(reply))

    def _note(self, request):
        address = urlsplit(request.url)
        if request.method == "POST" and address.path == "/v1/instances":
            query = parse_qs(address.query)
            self.uploads.append({name: query[name] for name in query.keys() - {"name"}})
        elif request.method == "POST" and address.path == "/v1/jobs":
            self.submits.append(request.post_data_json)

    def answer(self, **read_options):
        """The radio button of the answer that gives these options."""
        expect(self.page.get_by_role("radiogroup").first).to_be_visible()
        bodies = (reply.json() for reply in self._replies if "/v1/instances" in reply.url)
        labels = (
            answer["label"]
            for body in bodies
            for question in body.get("questions", ())
            for answer in question["answers"]
            if answer["read_options"] == read_options
        )
        label = re.sub(r"\b(set|element)\b", r"(\1|site|place)", re.escape(next(labels)))
        return self.page.get_by_role("radio", name=re.compile(f"^{label}$"))


def questions(page):
    return page.get_by_role("radiogroup")


def ignore_costs(page, wanted=True):
    if not field(page, "Ignore the costs").is_visible():
        page.get_by_text("More rules").click()
    field(page, "Ignore the costs").set_checked(wanted)


def expect_stopped(page):
    """Solve leads to the question, which says what it wants."""
    press(page, "Solve")
    expect(questions(page).first).to_have_accessible_description("Choose an answer first.")
    expect(questions(page).first.get_by_role("radio").first).to_be_focused()
    expect(questions(page).first).to_be_in_viewport()


def test_a_question_stops_solve_and_its_answer_can_be_changed_for_the_next_job(visit):
    page = visit()
    asked = Asked(page)
    choose_file(page, PRICES, "prices.csv")
    expect_stopped(page)
    expect(questions(page).get_by_role("radio", checked=True)).to_have_count(0)
    assert asked.submits == []
    as_cost, as_nothing = asked.answer(cost_column="price"), asked.answer(ignore_column=["price"])
    as_cost.check()
    solve(page)
    expect_verdict(page, "Cost 30,")
    page.reload()
    try_other_settings(page)
    expect(as_cost).to_be_checked()
    as_nothing.check()
    solve(page)
    expect_verdict(page, "Cost 1,")
    assert asked.uploads == [{}, {"cost_column": ["price"]}, {"ignore_column": ["price"]}]


def test_a_question_of_costs_is_not_asked_of_a_job_that_ignores_them(visit):
    page = visit()
    choose_file(page, PRICES, "prices.csv")
    expect(questions(page)).to_have_count(1)
    ignore_costs(page)
    expect(questions(page)).to_have_count(0)
    solve(page)
    expect(column(page)).to_have_text(["All"])
    elsewhere = visit(f"#/jobs/{job_id(page)}")
    asked = Asked(elsewhere)
    try_other_settings(elsewhere)
    ignore_costs(elsewhere, False)
    expect_stopped(elsewhere)
    asked.answer(cost_column="price").check()
    choose_with(elsewhere, "Choose prices.csv again", file_of(PRICES, "prices.csv"))
    solve(elsewhere)
    expect_verdict(elsewhere, "Cost 30,")


def test_a_question_of_values_comes_and_goes_with_the_goal(visit):
    page = visit(refusals=[422])
    asked = Asked(page)
    choose_file(page, PLACES, "places.csv")
    field(page, "Radius").fill("600")
    field(page, "Unit").select_option("m")
    expect(page.locator(".understood")).to_be_visible()
    for goal in ("Do the most", "Cover a share", "Cover what pays"):
        expect(questions(page)).to_have_count(0)
        field(page, goal).check()
        expect(questions(page)).to_have_count(1)
        field(page, "Cover everything").check()
    page.get_by_text("Trade-off curve").click()
    expect(questions(page)).to_have_count(1)
    page.get_by_text("One plan").click()
    field(page, "Do the most").check()
    field(page, "Number of sites").fill("1")
    expect_stopped(page)
    asked.answer(value_column="population").check()
    solve(page)
    expect_verdict(page, "2,500 of 4,100")


def test_questions_come_together_and_the_file_is_read_once_for_their_answers(visit):
    page = visit(refusals=[422])
    asked = Asked(page)
    choose_file(page, SPELLINGS, "depots.csv")
    expect(questions(page)).to_have_count(2)
    asked.answer(ignore_case=True).check()
    asked.answer(cost_column="price").check()
    solve(page)
    expect_verdict(page, "Cost 30,")
    expect(page.locator(".asked .chips")).to_contain_text("Ignore capitals and spacingyes")
    assert asked.uploads == [{}, {"ignore_case": ["true"], "cost_column": ["price"]}]


def test_a_question_that_the_job_does_not_need_does_not_stop_it_beside_another(visit):
    page = visit(refusals=[422])
    asked = Asked(page)
    choose_file(page, SPELLINGS, "depots.csv")
    expect(questions(page)).to_have_count(2)
    ignore_costs(page)
    expect(questions(page)).to_have_count(1)
    asked.answer(ignore_case=False).check()
    solve(page)
    expect(column(page)).to_have_text(["North", "South"])


def test_an_answer_asks_for_what_it_needs_by_keyboard_and_takes_it_along_when_it_goes(visit):
    page = visit(refusals=[422], **PHONE)
    asked = Asked(page)
    choose_file(page, TRIPS, "trips.csv")
    expect(questions(page).get_by_role("radio").first).to_be_focused()
    expect(field(page, "Radius")).to_be_hidden()
    asked.answer(distance_column="km").press("Space")
    page.keyboard.press("Tab")
    expect(field(page, "Radius")).to_be_focused()
    page.keyboard.type("5\n")
    expect(page.locator(".chips")).to_contain_text("Radius5")
    assert fits(page)
    asked.answer(ignore_column=["km"]).check()
    expect(field(page, "Radius")).to_be_hidden()
    expect(page.locator(".chips")).to_contain_text("Ignore columnkm")
    assert asked.uploads[-1] == {"ignore_column": ["km"]}
    asked.answer(distance_column="km").check()
    press(page, "Solve")
    expect_marked(page, "Radius", "This answer needs it.")
    assert asked.submits == []


def test_another_file_drops_the_answers_and_a_field_settles_a_question(visit):
    page = visit()
    asked = Asked(page)
    choose_file(page, PRICES, "prices.csv")
    asked.answer(cost_column="price").check()
    expect(page.locator(".understood")).to_contain_text("from 10 to 90")
    choose_with(page, "Replace prices.csv", file_of(PRICES.replace("90", "95"), "prices.csv"))
    expect_stopped(page)
    assert asked.uploads[-1] == {}
    field(page, "Cost column").and_(page.locator("select")).select_option("price")
    expect(page.locator(".understood")).to_contain_text("from 10 to 95")
    expect(questions(page)).to_have_count(0)


def test_an_answer_takes_along_those_that_it_led_to(visit):
    page = visit(refusals=[422])
    asked = Asked(page)
    choose_file(page, "set,element\nA,1;2-4\nB,4;5\nC,1;3\n", "spans.csv")
    asked.answer(shape="lists").check()
    expect(questions(page)).to_have_count(2)
    asked.answer(expand_ranges=True).check()
    expect(page.locator(".understood")).to_contain_text("5 elements")
    asked.answer(shape="pairs").check()
    expect(page.locator(".understood")).to_contain_text("3 elements")
    expect(questions(page)).to_have_count(1)
    assert asked.uploads[-1] == {"shape": ["pairs"]}


def test_only_one_of_two_columns_can_be_answered_to_be_the_cost(visit):
    page = visit(refusals=[422])
    # The weight could be a value too, so each column has a question of its own.
    choose_file(page, "name,lat,lon,price,weight\nA,50,7,3,4\nB,51,7,9,2\n", "two.csv")
    field(page, "Radius").fill("600")
    field(page, "Unit").select_option("m")
    expect(page.locator(".understood")).to_be_visible()
    as_price, as_weight = (questions(page).nth(at).get_by_role("radio").first for at in (0, 1))
    as_price.check()
    as_weight.check()
    expect(as_price).not_to_be_checked()
    questions(page).first.get_by_role("radio").last.check()
    solve(page)
    expect_verdict(page, "Cost 6,")


def test_markup_in_a_question_stays_text(visit):
    page = visit()
    choose_file(page, PRICES.replace("price", MARKUP), "prices.csv")
    expect(questions(page)).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


def test_a_refused_submit_shows_its_questions_also_from_a_jobs_page(visit):
    def count_costs(route):
        """As if the page and the service disagreed on what the job needs."""
        body = route.request.post_data_json
        body["config"]["ignore_costs"] = False
        route.continue_(post_data=json.dumps(body))

    page = visit(refusals=[422])
    asked = Asked(page)
    choose_file(page, PRICES, "prices.csv")
    ignore_costs(page)
    page.route("**/v1/jobs?view=summary", count_costs, times=1)
    press(page, "Solve")
    expect(questions(page).get_by_role("radio").first).to_be_focused()
    ignore_costs(page, False)
    ignore_costs(page)
    field(page, "Excluded sets").fill("All\nRight")
    solve(page)

    page.route("**/v1/jobs?view=summary", count_costs, times=1)
    press(page, "Cover all the others")
    expect(questions(page).get_by_role("radio").first).to_be_focused()
    expect(field(page, "Skip what cannot be covered")).to_be_checked()
    asked.answer(cost_column="price").check()
    solve(page)
    expect(column(page).first).to_have_text("Left")


def test_options_do_not_outlive_their_file_or_their_shape(visit):
    page = visit(refusals=[422])
    asked = Asked(page)
    choose_file(page, PLACES, "places.csv")
    field(page, "Radius").fill("600")
    field(page, "Unit").select_option("m")
    expect(page.locator(".understood")).to_be_visible()
    distances = TRIPS.replace("km", "distance")
    choose_with(page, "Replace places.csv", file_of(distances, "trips.csv"))
    expect(page.get_by_text("The file leaves something open")).to_be_visible()
    assert asked.uploads[-1] == {}
    field(page, "Radius").fill("5")
    solve(page)

    elsewhere = visit(f"#/jobs/{job_id(page)}", refusals=[422])
    asked = Asked(elsewhere)
    try_other_settings(elsewhere)
    elsewhere.get_by_text("Change how it is read").click()
    field(elsewhere, "Shape").select_option("pairs")
    with elsewhere.expect_response("**/v1/instances?*"):
        choose_with(elsewhere, "Choose trips.csv again", file_of(distances, "trips.csv"))
    assert asked.uploads[-1]["shape"] == ["pairs"]
    assert not asked.uploads[-1].keys() & {"radius", "distance_column"}


def test_an_option_that_cannot_apply_is_pointed_out_and_can_be_taken_away(visit):
    page = visit(refusals=[422])
    choose_file(page, "set,elements\nAll,a|b\nLeft,a\n", "lists.csv")
    expect(page.locator(".chips")).to_contain_text("Encodingutf-8")
    page.get_by_text("Change how it is read").click()
    field(page, "Unit").select_option("km")
    expect(page.get_by_text("A setting does not fit this file")).to_be_visible()
    press(page, "Solve")
    expect(field(page, "Unit")).to_be_focused()
    press(page, "Read it without “Unit”")
    solve(page)
    expect_verdict(page, "Cost 1,")


def test_lines_are_skipped_and_a_mark_is_named_in_plain_words(visit):
    page = visit(refusals=[422])
    choose_file(page, "run 7,of,May\nmutant,t1,t2\nm1,0,1\nm2,0,0\n", "kills.csv")
    page.get_by_text("Change how it is read").click()
    for label in ("Ignore capitals and spacing", "Leave out what is hidden"):
        expect(field(page, label).locator("option")).to_contain_text(["yes", "no"])
    field(page, "Lines to skip").fill("1")
    field(page, "Mark that means covered").fill("0")
    field(page, "Sets in").select_option("columns")
    solve(page)
    expect(column(page)).to_have_text(["t1"])
