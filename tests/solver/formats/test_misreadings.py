"""Tables that could pass for another instance than their author meant."""

import pytest

from tests.solver.formats.support import (
    as_csv,
    as_xlsx,
    options_asked,
    read,
    refusal,
    sets_of,
    warnings_of,
)

UNIT = {"A": (1, {"x", "y"}), "B": (1, {"y"})}


def lists(*cells):
    return [["set", "elements"], *zip("ABC", cells, strict=False)]


@pytest.mark.parametrize("mark", "/+")
def test_a_mark_that_may_be_part_of_a_name_is_asked_about(mark):
    text = as_csv(lists(f"x{mark}y", "y"))
    assert options_asked(text) == ["list_separator"]
    assert sets_of(read(text, list_separator=mark)) == UNIT
    assert sets_of(read(text, list_separator="comma"))["A"] == (1, {f"x{mark}y"})


@pytest.mark.parametrize("mark", "\N{FULLWIDTH COMMA}\N{IDEOGRAPHIC COMMA}")
def test_east_asian_commas_separate_a_list(mark):
    assert sets_of(read(as_csv(lists(f"x{mark}y", "y")))) == UNIT


def test_an_ideographic_space_is_read_as_any_space_is():
    def spaced(*cells):
        return as_csv(lists(*cells)).replace(" ", "\N{IDEOGRAPHIC SPACE}")

    assert options_asked(spaced("x y", "y")) == ["list_separator"]
    assert sets_of(read(spaced("x y", "y"), list_separator="space")) == UNIT
    assert sets_of(read(spaced("1 2", "2")))["A"] == (1, {"1", "2"})
    assert options_asked(spaced("x y", "y z", "z x").replace("elements", "element")) == ["shape"]
    names = read(spaced("山田 太郎;鈴木 花子", "山田 太郎"))
    assert (names.instance.element_count, warnings_of(names)) == (2, {})


@pytest.mark.parametrize("heading", ["Rent", "Fixed (EUR)", "opening_fee", "Zork in k€", "家賃"])
def test_costs_that_look_like_the_distances_are_told_by_a_word_for_money(heading):
    rows = "A,3,1,2,4\nB,4,4,2,1\n"
    assert repr(heading) in refusal(f"set,{heading},Ayr,Ely,Rye\n{rows}", radius=4).detail
    for names in ("Trent,Feering,Brent,Rye", "fee_a,fee_b,fee_c,other"):
        assert not warnings_of(read(f"set,{names}\n{rows}", radius=4))


@pytest.mark.parametrize("cell", ["test[a,b], c", "(1, 2), (2, 3)", '"a, b", c'])
def test_a_separator_within_a_name_does_not_make_two_of_it(cell):
    assert "Line 2: the separator ',' cuts a name" in refusal(as_csv(lists(cell))).detail


def test_names_in_brackets_keep_them():
    reading = read(as_csv(lists("(1, 2); (2, 3)")), list_separator=";")
    assert sets_of(reading) == {"A": (1, {"(1, 2)", "(2, 3)"})}


def test_a_list_that_a_spreadsheet_made_a_decimal_is_refused():
    assert "the number 1.2 may be a list" in refusal(as_xlsx(lists(1.2, "1,2,3", 3))).detail


@pytest.mark.parametrize("cell", ["1-3, 7", "1 \N{EN DASH} 3;7", "[1-3, 7-7]"])
def test_a_range_is_asked_about_and_expanded(cell):
    text = as_csv(lists(cell))
    assert options_asked(text) == ["expand_ranges"]
    assert sets_of(read(text, expand_ranges=True)) == {"A": (1, {"1", "2", "3", "7"})}
    assert read(text, expand_ranges=False).instance.element_count == 2


def test_a_range_past_the_limit_is_refused_before_it_is_expanded():
    assert refusal(as_csv(lists(f"1-{10**17}, 7")), expand_ranges=True).code == "limit_exceeded"


def test_a_matrix_line_that_is_named_like_other_data_is_asked_about():
    text = "set,{},Ayr,Ely,Rye\nA,3,1,2,9\nB,4,9,2,1\n"
    assert "'capacity'" in refusal(text.format("capacity"), radius=2).detail
    assert read(text.format("Miles Platting"), radius=2).instance.element_count == 4


def test_numbered_places_under_usual_headings_are_no_matrix():
    text = "origin,destination,km\n1,7,2\n2,7,9\n3,8,1\n"
    assert options_asked(text, radius=5)[:2] == ["set_column", "element_column"]


def test_a_matrix_without_names_does_not_lose_its_first_row_or_column():
    assert options_asked("1,0,1\n0,1,1\n1,1,0\n", sets_in="rows") == ["header_row"]
    assert options_asked("Ayr,Ely,Rye\n1,0,1\n0,1,1\n", sets_in="rows") == ["row_names"]


def test_a_cost_typed_as_text_in_a_workbook_is_in_doubt_as_in_a_csv():
    rows = [["set", "element", "cost"], ["A", "x", "1.234"]]
    assert options_asked(as_xlsx(rows)) == ["decimal"]
    rows[1][2] = 1.234
    assert sets_of(read(as_xlsx(rows))) == {"A": (1.234, {"x"})}


def test_a_shifted_cell_is_seen_under_a_trailing_separator():
    text = "set,element,cost,\nA,x,2,\nB,y,2,5,\n"
    assert "Line 3 has more cells than the header" in refusal(text).detail


@pytest.mark.parametrize(
    "text",
    [
        "| set | element |\n|---|:--|\n| A | x |\n| A | y |\n| B | y |\n",
        "set,element\nA,x\nA,y\nSET,Element\nB,y\n",
    ],
)
def test_a_rule_or_a_repeated_header_is_no_set(text):
    assert sets_of(read(text)) == UNIT


@pytest.mark.parametrize("below", ["element,set\ny,B\n", "\nset,cost\nA,3\n"])
def test_a_second_table_below_the_first_is_refused(below):
    assert "header of another table" in refusal("set,element\nA,x\n" + below).detail


def test_a_name_that_is_also_a_heading_is_data():
    assert sets_of(read("set,element\nset,set\nA,set\n")) == {
        "set": (1, {"set"}),
        "A": (1, {"set"}),
    }
