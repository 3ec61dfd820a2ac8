"""Tables as they are written in other languages, and by other programs."""

import numpy as np
import pytest

from tests.solver.formats.support import (
    answers_to,
    as_csv,
    as_xlsx,
    options_asked,
    read,
    refusal,
    sets_of,
    warnings_of,
)

NAMED = {"set_column": "Lager", "element_column": "Orte"}
DIAGONAL = {"A": (1, {"a"}), "B": (1, {"b"})}


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize("names", [range(100, 140), [f"Łódź {n}" for n in range(40)]])
def test_printed_arrays_are_lists_under_any_heading(save, names):
    lists = {"A": names[:35], "B": names[30:]}
    rows = [["Lager", "Orte"], *([name, str(np.array(own))] for name, own in lists.items())]
    reading = read(save(rows), **NAMED)
    assert sets_of(reading) == {name: (1, set(map(str, own))) for name, own in lists.items()}
    assert not warnings_of(reading)


def test_intervals_are_not_taken_for_printed_lists():
    rows = [["Lager", "Orte"], ["A", "[0, 5]"], ["B", "[5, 9]"]]
    assert options_asked(as_csv(rows), **NAMED) == ["shape"]


def test_a_column_headed_sets_names_lists_by_element():
    assert "shape=lists_by_element" in refusal('element,sets\na,"A, B"\nb,B\n').detail


@pytest.mark.parametrize(
    ("yes", "no"),
    ["✓x", "✓✗", "✅❌", "√\N{MULTIPLICATION SIGN}", "○x", "●○", "SN", ("●", ""), ("✗", "")],
)
def test_two_signs_in_a_matrix_are_yes_and_no(yes, no):
    reading = read(as_csv([["set", "a", "b"], ["A", yes, no], ["B", no, yes]]))
    assert (sets_of(reading), warnings_of(reading)) == (DIAGONAL, {})


def test_a_cross_beside_a_tick_in_pairs_is_no():
    text = "set,element,ok\nA,a,✓\nA,b,x\nB,b,✓\n"
    assert sets_of(read(text, covered_column="ok")) == DIAGONAL


def test_ticks_and_crosses_beside_blanks_are_asked_about():
    text = "set,a,b\nA,✓,x\nB,,✓\n"
    assert answers_to(text) == [[{"covered_mark": ["✓"]}, {"covered_mark": ["✓", "x"]}]]
    assert sets_of(read(text, covered_mark="✓")) == DIAGONAL
    assert sets_of(read(text, missing="x")) == DIAGONAL


def test_a_matrix_with_signs_of_its_own_needs_only_the_one_for_no():
    text = "set,a,b\nA,E,H\nB,H,E\n"
    assert "give it as missing" in refusal(text).detail
    assert sets_of(read(text, missing="H")) == DIAGONAL


@pytest.mark.parametrize("word", ["Suma", "Razem", "合计"])
def test_a_row_of_totals_is_seen(word):
    matrix = f"set,a,b,{word}\nA,1,0,1\nB,0,1,1\n{word},1,1,2\n"
    assert answers_to(matrix)[0][0] == {"ignore_column": [word]}
    assert sets_of(read(matrix, ignore_column=word)) == DIAGONAL
    assert sets_of(read(f"set,element,cost\nA,a,1\nB,b,1\n{word},,2\n")) == DIAGONAL


@pytest.mark.parametrize(
    "word", ["Koszt", "成本\N{FULLWIDTH LEFT PARENTHESIS}元\N{FULLWIDTH RIGHT PARENTHESIS}"]
)
def test_a_heading_that_can_only_be_a_cost_is_read_as_one(word):
    reading = read(f"set,{word},a,b\nA,3,1,9\nB,4,9,2\n", radius=5)
    assert sets_of(reading) == {"A": (3, {"a"}), "B": (4, {"b"})}


@pytest.mark.parametrize("word", ["yok", "0"])
def test_the_one_element_that_is_unlike_the_sets_may_mean_none(word):
    text = f"set,elements\nm1,m2\nm2,m1|m3\nm3,m2\nm4,{word}\n"
    assert repr(word) in refusal(text, self_cover=True).detail
    assert not warnings_of(read(text.replace(word, "m9"), self_cover=True))


@pytest.mark.parametrize("money", ["{} zł", "R$ {}", "{}元", "EUR {}", "{} €"])
def test_one_currency_is_taken_off(money):
    text = f"set;element;cost\nA;a;{money.format('1 200,50')}\nB;b;{money.format(3)}\n"
    assert read(text).instance.costs.tolist() == [1200.5, 3]
    assert "the cost is" in refusal(f"{text}C;c;4 Kč\n").detail


def test_a_header_without_its_corner_is_read():
    text = '"A" "B"\n"a" 1,5 7,2\n"b" 9,1 2,2\n'
    assert sets_of(read(text, sets_in="columns", radius=5)) == DIAGONAL
    sheet = as_xlsx([["A", "B"], ["a", 1, 0], ["b", 0, 1]])
    assert sets_of(read(sheet, sets_in="columns")) == DIAGONAL


def test_unnamed_sums_beside_a_sheets_matrix_do_not_shift_its_header():
    sheet = as_xlsx([["Ort", "A", "B"], ["a", 1, 7, 8], ["b", 9, 2, 11]])
    assert "row_names" in options_asked(sheet, sets_in="columns", radius=5)


def test_printed_arrays_of_one_length_are_lists():
    sets = sets_of(read("Lager,Orte\nA,[1 2 3]\nB,[2 3 4]\n", **NAMED))
    assert sets == {"A": (1, {"1", "2", "3"}), "B": (1, {"2", "3", "4"})}


def test_a_word_between_the_last_two_names_of_a_list_is_asked_about():
    text = "set;elements\nA;Ávila, Burgos y León\nB;León\nC;Burgos\n"
    assert "'Burgos y León'" in refusal(text).detail
    assert not warnings_of(read(text.replace("Burgos y", "Castilla y")))


def test_a_word_for_no_distance_is_read_or_named():
    text = "set;a;b\nA;4,5;{0}\nB;{0};3\n"
    assert sets_of(read(text.format("k.A."), radius=5)) == DIAGONAL
    assert "give it as missing" in refusal(text.format("lejos"), radius=5).detail
    assert sets_of(read(text.format("lejos"), radius=5, missing="lejos")) == DIAGONAL


def test_a_note_below_a_matrix_is_asked_about():
    data = as_xlsx([["element", "A", "B"], ["a", 1.5, 9], ["b", 9, 2], [], ["Fuente: INE"]])
    assert "'Fuente: INE'" in refusal(data, radius=5).detail
    reading = read(data, radius=5, ignore_column="Fuente: INE")
    assert (reading.instance.element_count, warnings_of(reading)) == (2, {})
