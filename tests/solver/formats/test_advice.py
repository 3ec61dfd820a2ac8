"""What is asked, when it is asked, and which answers are offered."""

import json
import random

import pytest

from tests.solver.formats.support import (
    answers_to,
    as_csv,
    as_xlsx,
    options_asked,
    questions_of,
    read,
    refusal,
    sets_of,
    settled,
)


def lists_with(heading, *cells):
    return as_csv(
        [["set", heading, "elements"], *zip("ABC", cells, ["x|y", "y", "z"], strict=True)]
    )


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("price", (1, 2, 3)),
        ("bid", (7, 3, 9)),
        ("Laufzeit", ("7,5", "3,25", "9")),
        ("outlay", ("$1,200.50", "$30", "$9")),
        ("outlay", (7, "", 9)),
        ("outlay", (7, "tbd", 9)),
        ("", (7, 3, 9)),
    ],
)
def test_a_number_for_each_set_may_be_its_cost(heading, cells):
    (asked,) = read(lists_with(heading, *cells)).instance.questions
    assert (asked["when"], asked["options"]) == ("costs", ["cost_column", "ignore_column"])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("rank", (1, 2, 3)),
        ("Depot ID", (70, 31, 95)),
        ("area", ("01234", "04000", "09999")),
        ("version", (4, 4, 4)),
        ("size", (2, 1, 1)),
        ("balance", (-4, 2, 9)),
        ("state", ("open", "shut", "open")),
    ],
)
def test_what_cannot_be_a_cost_is_not_asked_about(heading, cells):
    assert settled(lists_with(heading, *cells)).instance.costs.tolist() == [1, 1, 1]


def test_other_numbers_are_not_asked_about_once_there_are_costs():
    text = lists_with("staff", 7, 3, 9)
    assert settled(text, sets_table="set,cost\nA,1\nB,2\nC,3\n").instance.costs.tolist() == [
        1,
        2,
        3,
    ]


@pytest.mark.parametrize(
    "document",
    [
        {"sets": [{"covers": [1], "weight": 4}, {"covers": [2], "weight": 9}]},
        {"sets": [[1], [2, 3]], "weight": [4, 9]},
        {"sets": {"A": [1], "B": [2, 3]}, "weight": {"B": 9, "A": 4}},
    ],
)
def test_a_field_of_json_is_asked_about_as_a_column_is(document):
    text = json.dumps(document)
    assert answers_to(text) == [[{"cost_column": "weight"}, {"ignore_column": ["weight"]}]]
    assert settled(text, cost_column="weight").instance.costs.tolist() == [4, 9]
    assert settled(text, ignore_column="weight").instance.costs.tolist() == [1, 1]


def test_a_column_of_a_side_table_is_asked_about_too():
    table = "town,Einwohner\nx,900\ny,40\n"
    (asked,) = questions_of("set,element\nA,x\nB,y\n", elements_table=table)
    assert (asked["when"], asked["options"][0]) == ("values", "value_column")


def test_everything_is_asked_at_once():
    text = "town;Fen;Moor;Holt\nEast;1.200;2.500;7\neast;3.100;900;8\n"
    assert options_asked(text, radius=2000) == ["sets_in", "decimal", "ignore_case"]
    points = "name,lat,lon,rent\nA,50,7,30\nB,50.1,7,45\nC,0,0,20\n"
    assert options_asked(points) == ["radius", "unit", "ignore_column", "as_written", "cost_column"]


def test_an_answer_under_which_the_file_makes_no_sense_is_not_offered():
    text = "set,rent,x,y\nA,2.5,1,1\nB,3,0,1\nC,tbd,0,1\n"
    offered = [option for each in answers_to(text)[0] for option in each]
    assert offered == ["group_column", "ignore_column"]


@pytest.mark.parametrize("text", ["t1:1 2 3\nt2:1 2\nt3:2 3 4 5\n", "from,P,Q\nP,0,6\nQ,7,0\n"])
def test_lists_by_element_is_not_offered_for_other_files(text):
    assert "lists_by_element" not in json.dumps(refusal(text).extra)


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize("header_row", [None, 1, 3])
def test_skipped_rows_play_no_part_whatever_their_width(save, header_row):
    rows = [["set", "element", "cost", 9, 9], ["A", "q"], ["set", "element"], ["A", "x"]]
    reading = settled(save(rows), skip_rows=2, header_row=header_row)
    assert (
        sets_of(reading) == sets_of(read(save(rows), **reading.read_options)) == {"A": (1, {"x"})}
    )


def test_a_first_line_that_counts_the_others_is_asked_about():
    text, options = "9 5\n1 7\n2 7\n2 8\n3 9\n4 8\n", {"set_column": 1, "element_column": 2}
    assert answers_to(text, **options)[0][0] == {"skip_rows": 1, "header_row": 0}
    assert read(text, skip_rows=1, **options).instance.nonzero_count == 5


@pytest.mark.parametrize(("yes", "no"), [("0", "1"), ("0.0", "1.0"), ("FAIL", "pass")])
def test_only_the_covered_mark_covers(yes, no):
    text = as_csv([["set", "a", "b"], ["A", yes, no], ["B", "", yes], ["C", no, no]])
    mark = yes.removesuffix(".0").lower()
    assert sets_of(settled(text, covered_mark=mark)) == {
        "A": (1, {"a"}),
        "B": (1, {"b"}),
        "C": (1, set()),
    }
    assert refusal(text, covered_mark="killed").code == "invalid_option"


def test_a_covered_mark_does_not_hide_a_column_of_costs():
    text = "set,outlay,a,b\nA,7,0,1\nB,9,1,0\n"
    assert "cost_column" in options_asked(text, covered_mark=0)


def test_places_that_share_a_spot_keep_their_distance_of_0():
    text = "set,P,Q,R\nP,0,0,9\nQ,0,0,9\nR,9,9,0\n"
    assert sets_of(settled(text, radius=1))["P"] == (1, {"P", "Q"})


def test_a_0_for_no_route_may_be_written_with_decimals():
    text = "set,element,distance\nA,p,0.00\nA,q,0.00\nB,p,2.5\nB,q,90\n"
    (answers,) = answers_to(text, radius=5)
    assert sets_of(read(text, radius=5, **answers[0])) == {"A": (1, set()), "B": (1, {"p"})}


def test_ignore_case_joins_a_set_to_the_element_of_its_name():
    options = {"self_cover": True, "symmetric": True}
    assert options_asked("set,element\nAsh,Bay\nBAY,Cove\n", **options) == ["ignore_case"]
    instance = read("set,element\nAsh,Bay\nBAY,Cove\n", ignore_case=True, **options).instance
    assert (instance.set_count, instance.element_count, instance.nonzero_count) == (3, 3, 7)


def table(text):
    return text.replace(" / ", "\n") + "\n"


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *(
            (name, (30, 35, 99))
            for name in ("Rent/year", "cost per year", "EUR/year", "Cost Index")
        ),
        ("Preis", ("300,-", "400,-", "990,-")),
        ("price", ("30k", "£1.2m", "Rs. 300")),
        ("duration", ("00:00:03", "00:01:10", "00:00:07")),
        ("elapsed", ("1.5s", "0.2s", "3s")),
        ("price", (30, -5, 99)),
        ("price", (2, 1, 1)),
    ],
)
def test_an_amount_in_any_dress_is_asked_about(heading, cells):
    assert answers_to(lists_with(heading, *cells))[0][0] == {"cost_column": heading}


@pytest.mark.parametrize(
    ("heading", "cells", "answer"),
    [
        ("status", ("killed", "", "", "killed"), {"covered_mark": ["killed"]}),
        ("status", ("KILLED", "SURVIVED", "NO_COVERAGE", "KILLED"), {"covered_mark": ["KILLED"]}),
        ("found", ("TRUE", "FALSE", "NA", "TRUE"), {"missing": ["NA"]}),
        ("hits", (3, 0, 0, 7), {"covered_mark": ["3", "7"]}),
    ],
)
def test_a_flag_with_further_states_is_asked_about(heading, cells, answer):
    text = as_csv([["set", "element", heading], *zip("AABB", "pqpq", cells, strict=True)])
    answer = {"covered_column": heading, **answer}
    assert answer in answers_to(text)[0]
    assert sets_of(settled(text, **answer)) == {"A": (1, {"p"}), "B": (1, {"q"})}


@pytest.mark.parametrize(
    ("text", "options", "answer"),
    [
        ("set,element,covered / A,p,yes / B,p,yes / A,q,no", {}, {"covered_column": "covered"}),
        ("set,element,way / A,p,3.5 km / A,q,9 km / B,q,1 km", {}, {"distance_column": "way"}),
        ("set,element,min_sets / A,p,2 / B,p,2", {}, {"demand_column": "min_sets"}),
        ("set,p,q / Total,1,1 / A,1,0 / B,0,1", {}, {"ignore_column": ["Total"]}),
        (
            "set,p,q,r / A,1,1,0 / B,0,1,0 / C,0,0,1 / Jumlah,1,2,1",
            {},
            {"ignore_column": ["Jumlah"]},
        ),
        ("set,p,q / A,4,9 / B,8,3 / Min,4,3", {"radius": 5}, {"ignore_column": ["Min"]}),
        (
            "name,lat,lon / A,5,7 / B,6,8 / Total,11,15",
            {"radius": 5, "unit": "km"},
            {"ignore_column": ["Total"]},
        ),
        ("set,secs,p,q / A,3.5,F,P / B,4,P,F", {"covered_mark": "F"}, {"cost_column": "secs"}),
        ("set,element / A,1 / A,2 / B,1.0", {}, {"ignore_case": True}),
        ("set,element,base / A,p,East / B,q,east", {"group_column": "base"}, {"ignore_case": True}),
        ("set | element / A | p / B | q / (2 rows)", {}, {"ignore_column": ["(2 rows)"]}),
        ("name,x,y / A,1,2 / B,3,1", {}, {"shape": "points"}),
        ('{"sets": [{"name": "A", "covers": [1]}]}', {}, {"set_column": "name"}),
        ('{"sets": {"P": ["M"], "Q": ["M"], "M": ["P", "Q"]}}', {}, {"self_cover": True}),
        (
            '{"sets": [{"covers": [1], "fee": "3.50"}, {"covers": [1], "fee": "9"}]}',
            {},
            {"cost_column": "fee"},
        ),
        (
            '{"sets": [["p", "q"]], "elements": [{"id": "p", "n": 3}, "q"]}',
            {"value_column": "n"},
            {"blank_value": 0},
        ),
    ],
)
def test_the_right_answer_is_among_those_offered(text, options, answer):
    assert answer in answers_to(table(text), **options)[0]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("set,element,created_at / A,p,2024-01-02 / A,q,2024-01-03 / B,p,2024-01-03", {}),
        ("set,element,stop_sequence,weight,size / A,p,4,1,2 / A,q,9,1,2 / B,p,7,1,1", {}),
        ("bug,test_cost,test_add,test_price / b1,1,0,0 / b2,0,1,1", {"sets_in": "columns"}),
        ("set,elements / A,00-950|01-100 / B,01-100", {}),
        (
            "order_id,product_id / 1,3 / 1,7 / 2,7 / 2,9 / 3,4 / 4,12",
            {"set_column": 1, "element_column": 2},
        ),
        ("# by a tool, version 3 / set,element / A,p / B,q", {}),
    ],
)
def test_a_clean_file_is_not_asked_about(text, options):
    assert not questions_of(table(text), **options)


def test_streets_that_share_words_are_not_taken_for_lists():
    stops = ["Oak St & Elm St", "Elm St & Bay St", "Bay St & Oak St", "High Street North"]
    rows = [[line, stop] for at, line in enumerate("ABCD") for stop in stops if stop != stops[at]]
    assert settled(as_csv([["set", "element"], *rows])).instance.element_count == 4


def test_a_few_zeros_among_made_up_distances_are_seldom_asked_about():
    rng, asked = random.Random(0), 0
    for _ in range(40):
        rows = ([f"s{at}", *(rng.randint(0, 60) for _ in range(15))] for at in range(15))
        asked += bool(
            questions_of(as_csv([["set", *(f"e{at}" for at in range(15))], *rows]), radius=20)
        )
    assert asked <= 2


def test_0_for_no_route_leaves_names_and_costs_alone():
    text = table("set,element,distance,cost / 0,0,0,0 / 0,7,4,0 / 5,0,3,2 / 5,7,0,2")
    reading = read(text, radius=5, missing=0, self_cover=False, symmetric=False)
    assert sets_of(reading) == {"0": (0, {"7"}), "5": (2, {"0"})}


def test_the_many_columns_of_a_layer_are_one_question_that_stops_no_upload():
    rows = (
        [name, 50 + at, 7, *(n * n * at + 10.5 for n in range(1, 40))]
        for at, name in enumerate("ABC")
    )
    text = as_csv([["name", "lat", "lon", *(f"field{n}" for n in range(1, 40))], *rows])
    (asked,) = read(text, radius=1, unit="km").instance.questions
    assert asked["when"] == "either"
    assert settled(text, radius=1, unit="km", **asked["answers"][-1]["read_options"])


def test_one_unit_is_taken_off_distances():
    text = "set,p,q\nA,3.5 km,9 km\nB,8km,{}\n"
    assert sets_of(read(text.format("1 km"), radius=5)) == {"A": (1, {"p"}), "B": (1, {"q"})}
    assert "'900 m'" in refusal(text.format("900 m"), radius=5).detail


def test_an_ignored_column_takes_no_row_of_its_name_with_it():
    reading = read("set,element,note\nNote,p,x\nB,q,y\n", ignore_column="note")
    assert list(sets_of(reading)) == ["Note", "B"]
