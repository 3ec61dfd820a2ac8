import pytest

from mincover_solver.model.errors import LimitError
from tests.solver.formats.support import read, refusal, sets_of

FROM_ONE = {1: (5, {1, 2}), 2: (2.5, {2, 3}), 3: (0, set()), 4: (7, {3})}
ORLIB = "3 4\n5 2.5 0 7\n1 1\n2 1 2\n2 4 2\n"
RAIL = "3 4\n5 2 2 1\n2.5 2 2 3\n0 0\n7 1 3\n"
COURSERA = "3 4\n5 0 1\n2.5 2 1\n0\n7 2\n"
STEINER = "4 3\n1 2 3\n2 3 4\n4 3 1\n"
HGR = "c a comment\np hs 3 2\n1 2\nc another\n2 2 3\n"
GR = "p ds 4 2\n1 2\n3 2\n"
FILES = {
    "orlib": (ORLIB, FROM_ONE),
    "rail": (RAIL, FROM_ONE),
    "coursera": (COURSERA, {0: (5, {0, 1}), 1: (2.5, {1, 2}), 2: (0, set()), 3: (7, {2})}),
    "steiner": (STEINER, {1: (1, {1, 3}), 2: (1, {1, 2}), 3: (1, {1, 2, 3}), 4: (1, {2, 3})}),
    "hgr": (HGR, {1: (1, {1}), 2: (1, {1, 2}), 3: (1, {2})}),
    "gr": (GR, {1: (1, {1, 2}), 2: (1, {1, 2, 3}), 3: (1, {2, 3}), 4: (1, {4})}),
}
SAVED = {
    "plain": lambda text: text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no last newline": str.rstrip,
    "blank lines and indents": lambda text: "\n " + text.replace("\n", " \n\n "),
    "comment": lambda text: "# exported\n" + text,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "ctrl-z": lambda text: text + "\x1a",
}


def answers_to(text):
    asked = refusal(text).extra.get("questions", ())
    return [answer["read_options"] for question in asked for answer in question["answers"]]


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("format", FILES)
def test_each_format_is_detected_and_read(format, saved):
    text, expected = FILES[format]
    reading = read(SAVED[saved](text))
    assert (reading.format, sets_of(reading)) == (format, expected)


@pytest.mark.parametrize("gap", [" ", "\n"])
def test_line_breaks_mean_nothing_in_orlib(gap):
    assert sets_of(read(gap.join(ORLIB.split()))) == FROM_ONE


def test_a_file_that_fits_two_grammars_is_refused_until_format_is_given():
    text = "2 2\n3 1\n1 1\n2 1 2\n"
    error = refusal(text)
    assert error.code == "option_needed"
    assert (error.extra["options"], error.extra["choices"]) == (["format"], ["orlib", "rail"])
    assert answers_to(text) == [{"format": "orlib"}, {"format": "rail"}]
    assert sets_of(read(text, format="orlib")) == {1: (3, {1, 2}), 2: (1, {2})}
    assert sets_of(read(text, format="rail")) == {1: (3, {1}), 2: (1, {1, 2})}


def test_grammars_that_agree_are_no_doubt():
    assert sets_of(read("1 1\n4 1 1\n")) == {1: (4, {1})}


def test_a_reading_that_leaves_an_element_uncovered_yields():
    text = "4 2\n1 2 3\n3 1 2\n"
    assert read(text, format="coursera").instance.element_count == 4
    assert read(text).format == "steiner"


def test_having_nothing_to_cover_does_not_win():
    assert refusal("3 0\n").extra["choices"] == ["rail", "coursera", "steiner"]


def test_an_infeasible_file_is_still_an_instance():
    instance = read("3 2\n4 0\n5 0 1\n").instance
    assert (instance.element_count, instance.members.tolist()) == (3, [0, 0, 1])


@pytest.mark.parametrize("gap", [" ", "\t"])
@pytest.mark.parametrize(
    "lines",
    [
        [[3, 5, 8], [5, 6], [1, 2, 5]],
        [[1, 2], [2, 3, 4], [1, 4, 5], [3, 5, 6]],
        [[0, 4], [0, 1, 2], [3]],
    ],
)
def test_lines_of_sets_get_a_question_whose_answer_reads_them(lines, gap):
    text = "".join(gap.join(map(str, line)) + "\n" for line in lines)
    assert "lists_by_element" in refusal(text).detail
    options = answers_to(text)[-1]
    holders = {str(name): set() for line in lines for name in line}
    for number, line in enumerate(lines, start=1):
        for name in line:
            holders[str(name)].add(str(number))
    assert {name: held for name, (_, held) in sets_of(read(text, **options)).items()} == holders


def test_lines_of_sets_that_fit_coursera_by_chance_are_asked_about():
    text = "9 2\n2 7\n1 3 7\n"
    as_coursera, as_lists = (sets_of(read(text, **options)) for options in answers_to(text))
    assert as_coursera == {0: (2, {7}), 1: (1, {3, 7})}
    assert as_lists["7"] == (1, {"2", "3"})


def test_coursera_is_not_doubted_where_its_lines_cannot_be_lists_of_sets():
    reading = read("9 2\n2.5 7\n1 3 7\n")
    assert (reading.format, reading.instance.warnings) == ("coursera", ())


@pytest.mark.parametrize(
    "text", [ORLIB[:-4], RAIL[:-6], "7 4\n1 2 3\n2 5 7\n4 6 1\n", "1 2 3\n4.5 5\n", "3 3 4\n4 5\n"]
)
def test_a_damaged_file_is_offered_no_other_reading(text):
    error = refusal(text)
    assert error.code != "option_needed"
    assert "lists_by_element" not in error.detail


def test_a_damaged_rail_file_is_not_taken_for_coursera():
    assert (
        "Line 3: the count is 3, but 2" in refusal("9 4\n5 2 2 1\n2 3 2 3\n1 1 4\n7 1 3\n").detail
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RAIL.replace("7 1 3", "7 1 4"), "Line 5: element 4 is out of range: they go from 1 to 3"),
        (RAIL.replace("2 2 1", "2 2 -1"), "Line 2: element -1 is out of range"),
        (RAIL.replace("2 2 1", "2 2 1.5"), "Line 2: element 1.5 is out of range"),
        (RAIL.replace("2 2 1", "2 2 4294967297"), "Line 2: element 4294967297 is out of range"),
        (RAIL.replace("2.5 2", "2.5 1"), "Line 3: the count is 1, but 2 elements follow"),
        (RAIL.replace("2.5 2 2 3", "2.5"), "Line 3: the count is missing"),
        (RAIL.replace("2.5", "-2.5"), "Line 3: the cost is -2.5"),
        (RAIL.replace("2.5", "1e999"), "Line 3: the cost is inf"),
        (RAIL.replace("2.5", "nan"), "Line 3: 'nan' is not a number"),
        (RAIL.replace("2.5", "2,5"), "Line 3: '2,5' is not a number. Write decimals with a point"),
        (RAIL[:-3], "Line 5: the file is cut short, after 3 of the 4 sets"),
        (RAIL + "1 1 1\n", "Line 6: the file goes on after the 4 sets"),
        (ORLIB.replace("2 4 2", "2 5 2"), "Line 5: set 5 is out of range"),
        ("30 20\n" + "5 6 7 8\n" * 3, "Line 4: the file is cut short, after 12 of the 20 costs"),
        (COURSERA.replace("7 2", "7 3"), "Line 5: element 3 is out of range: they go from 0 to 2"),
        (COURSERA[:-6], "Line 3: the file is cut short, after 2 of the 4 sets"),
        (STEINER.replace("2 3 4", "2 3 5"), "Line 3: set 5 is out of range"),
        (HGR.replace("2 2 3", "2 4"), "Line 5: set 4 is out of range"),
        (HGR.replace("3 2", "3 3"), "Line 5: the file is cut short, after 2 of the 3 elements"),
        (GR.replace("3 2", "3 2 1"), "Line 3: an edge must have two vertices"),
        (GR.replace("3 2", "0 2"), "Line 3: vertex 0 is out of range"),
        ("p edge 4 2\n1 2\n3 2\n", "Line 1: the header must start with 'p ds'"),
        ("1 2\n1e308 0\n1e308 0\n", "their sum must be finite"),
    ],
)
def test_a_fault_is_reported_where_it_is(text, message):
    assert message in refusal(text).detail


def test_a_table_of_numbers_may_be_pairs_or_lists():
    text = "9 7\n9 8\n2 8\n"
    pairs, lists = answers_to(text)
    reading = read(text, set_column=1, element_column=2, **pairs)
    assert sets_of(reading) == {"9": (1, {"7", "8"}), "2": (1, {"8"})}
    assert sets_of(read(text, **lists))["8"] == (1, {"2", "3"})


def test_a_table_of_zeros_and_ones_may_be_a_matrix():
    text = "1 0 1\n0 1 1\n"
    (options,) = answers_to(text)
    assert sets_of(read(text, sets_in="rows", **options)) == {
        "1": (1, {"1", "3"}),
        "2": (1, {"2", "3"}),
    }


@pytest.mark.parametrize(
    "header", ["5 1000000000000", "p hs 1000000000000 1", "p ds 10" + "0" * 40 + " 1"]
)
def test_a_huge_header_is_past_the_limit(header):
    error = refusal(f"{header}\n1 1 1\n")
    assert isinstance(error, LimitError)
    assert "MINCOVER_MAX_SETS" in error.detail
