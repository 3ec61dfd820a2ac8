"""Each kind of misreading, in several languages, separators and file types."""

import json
import math
import random

import numpy as np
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
    warnings_of,
)

DRESSES = {
    "commas": as_csv,
    "european": lambda rows: as_csv(rows, ";", ",", "\r\n"),
    "tabs": lambda rows: as_csv(rows, "\t").encode("utf-16"),
    "xlsx": as_xlsx,
}
TEXT_DRESSES = list(DRESSES)[:3]
NAMED = {"set_column": "Lager", "element_column": "Ort"}


@pytest.fixture(params=DRESSES)
def save(request):
    return DRESSES[request.param]


def covers(reading):
    return {name: "".join(sorted(members)) for name, (_, members) in sets_of(reading).items()}


def told(data, **options):
    return refusal(data, **options).detail


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


# Lists that are taken for names


@pytest.mark.parametrize("join", [", ".join, ";".join, "|".join, "\n".join, "、".join, str])
def test_lists_on_several_rows_of_a_set_are_asked_about_and_joined(save, join):
    lists = [("N", "ab"), ("N", "cd"), ("M", "bc"), ("S", "de")]
    data = save([["Lager", "Ort"], *([name, join(list(towns))] for name, towns in lists)])
    assert refusal(data, **NAMED).extra["choices"] == ["pairs", "lists"]
    reading = read(data, shape="lists", **NAMED)
    assert covers(reading) == {"N": "abcd", "M": "bc", "S": "de"}


@pytest.mark.parametrize("mark", [",", ", ", ";", "|", " ", "/", "+"])
def test_lists_of_sets_are_asked_about_and_read_by_element(save, mark):
    lists = {"a": ["t1", "all"], "b": ["all", "t2"], "c": ["all", "t3", "t1"], "d": ["t2"]}
    data = save([["Ort", "Lager"], *([name, mark.join(tests)] for name, tests in lists.items())])
    assert "lists_by_element" in told(data, **NAMED)
    reading = read(data, shape="lists_by_element", list_separator=mark.strip() or " ", **NAMED)
    assert covers(reading) == {"t1": "ac", "all": "abc", "t2": "bd", "t3": "c"}
    assert not warnings_of(reading)


@pytest.mark.parametrize(
    "names",
    [
        ["Salem, OR", "Bend, OR", "Kent, WA"],
        ["0,1", "1,0", "1,2"],
        ["(0, 1)", "(1, 0)", "(1, 2)"],
        ["Leeds", "Leeds North", "Leeds South"],
        ["src/a.py", "src/io/a.py", "src/io/b.py"],
        ["1 Mill Lane", "2 Mill Road", "3 High Road"],
    ],
)
def test_names_that_hold_a_separator_are_not_questioned(names):
    rows = [[depot, name] for at, depot in enumerate("ABC") for name in names if name != names[at]]
    assert not warnings_of(read(as_csv([["set", "element"], *rows])))
    assert not warnings_of(read(as_csv([["element", "set"], *rows])))


@pytest.mark.parametrize("cells", [["a, z", "b, z"], ["t_z t_a", "t_z t_b"], ["['a']", "['b']"]])
def test_a_table_that_leaves_nothing_to_choose_is_asked_about_on_any_sign_of_lists(cells):
    text = as_csv([["element", "set"], *zip("pq", cells, strict=True)])
    assert "lists_by_element" in told(text)


@pytest.mark.parametrize("names", [list(range(100, 140)), [f"St {at}'s, X" for at in range(20)]])
@pytest.mark.parametrize("printed", [str, lambda names: str(np.array(names))])
def test_a_list_as_python_or_numpy_prints_it_is_read_whole(save, names, printed):
    data = save([["set", "elements"], ["A", printed(names)], ["B", printed(names[:1])]])
    assert sets_of(read(data)) == {"A": (1, set(map(str, names))), "B": (1, {str(names[0])})}


@pytest.mark.parametrize(
    "cell",
    [
        str(np.arange(2000)),
        str(np.arange(2000).astype(str)),
        "a, b, …",
        "[1, 2, ...]",
        "[1, 2, 3...",
    ],
)
def test_a_list_that_was_shortened_is_refused(save, cell):
    assert "'...'" in refusal(save([["set", "elements"], ["A", cell]])).detail


@pytest.mark.parametrize("printed", [str, ascii, json.dumps])
def test_the_escapes_in_a_printed_list_are_undone(printed):
    names = ["Zürich", 'the "Mill"', "a\\b", 'it\'s "so"', "北"]
    assert sets_of(read(as_csv([["set", "elements"], ["A", printed(names)]])))["A"][1] == set(names)


def test_a_list_that_runs_over_a_sheets_cells_is_asked_about():
    rows = [["Lager", "Ort", "", ""], ["N", "a", "b", ""], ["M", "b", "c", "d"], ["S", "d", "", ""]]
    for data in (as_xlsx(rows), as_csv(rows)):
        assert "list_separator" in options_asked(data, **NAMED)
        reading = read(data, list_separator="comma", **NAMED)
        assert (covers(reading), warnings_of(reading)) == ({"N": "ab", "M": "bcd", "S": "d"}, {})


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("names", ["123456789", ["0", "1", "2", *"ABCDEF"], list("abcdefghi")])
def test_bare_lines_of_sets_are_asked_about_and_read(separator, names):
    text = as_csv(
        [[names[at] for at in line] for line in ([3, 6, 8], [1, 6], [0, 2, 6])], separator
    )
    assert "lists_by_element" in refusal(text).detail
    reading = read(
        "# by hand\n" + text, shape="lists_by_element", header_row=0, separator=separator
    )
    assert covers(reading)[names[6]] == "123"
    assert reading.instance.set_count == 6


# Columns and rows that are unlike the rest


@pytest.mark.parametrize(
    ("yes", "no", "missing"),
    [
        (1, 0, None),
        (True, False, None),
        ("ja", "nein", None),
        ("Y", "N", None),
        ("x", "", None),
        ("tué", "vivant", "vivant"),
    ],
)
def test_a_flag_on_every_pair_is_asked_about(save, yes, no, missing):
    rows = [
        [s, e, yes if e in "ab" * (s == "N") + "bc" * (s == "S") else no]
        for s in "NS"
        for e in "abc"
    ]
    data = save([["Lager", "Ort", "Zustand"], *rows])
    assert {"covered_column", "ignore_column"} <= set(options_asked(data, **NAMED))
    reading = read(data, covered_column="Zustand", missing=missing, **NAMED)
    assert (covers(reading), warnings_of(reading)) == ({"N": "ab", "S": "bc"}, {})
    assert covers(read(data, ignore_column="Zustand", **NAMED)) == {"N": "abc", "S": "abc"}
    some = save([["Lager", "Ort", "Zustand"], *rows[1:]])
    assert "covered_column" in options_asked(some, **NAMED)


def test_a_large_table_is_examined_throughout():
    rows = [[s, f"e{at}", int(s == "NS"[at % 2])] for s in "NS" for at in range(12_000)]
    assert "covered_column" in options_asked(as_csv([["set", "element", "ok"], *rows]))
    rows[-2][1] = "p|q"
    assert "'p|q'" in told(as_csv([["set", "element"], *(row[:2] for row in rows)]))


def test_an_element_that_is_flagged_in_no_row_must_still_be_covered():
    instance = read("set,element,ok\nA,x,1\nA,y,0\nB,y,0\n", covered_column="ok").instance
    assert (list(instance.element_labels), instance.set_count) == (["x", "y"], 2)
    assert "Line 3" in refusal("set,element,ok\nA,x,1\nA,y,2\n", covered_column="ok").detail


def test_a_distance_under_any_name_is_asked_about_but_an_id_is_not(save):
    rows = [[11, "N", "a", 3], [12, "N", "b", 19], [13, "S", "a", 17], [14, "S", "b", 4]]
    data = save([["Nr", "Lager", "Ort", "Fahrzeit"], *rows])
    assert answers_to(data, **NAMED) == [
        [
            {"distance_column": "Fahrzeit"},
            {"amount_column": "Fahrzeit"},
            {"ignore_column": ["Fahrzeit"]},
        ]
    ]
    assert covers(read(data, distance_column="Fahrzeit", radius=5, **NAMED)) == {"N": "a", "S": "b"}
    assert set(warnings_of(read(data, ignore_column=4, **NAMED))) == {"unused_columns"}


@pytest.mark.parametrize("sets_in", ["rows", "columns"])
@pytest.mark.parametrize(
    ("line", "option"),
    [(["Prix", 2.5, 3, 1], "cost_column"), (["Région", "N", "Est", "Est"], "group_column")],
)
def test_a_line_of_other_data_among_marks_names_its_option(save, sets_in, line, option):
    rows = [["Ville", "A", "B", "C"], ["p", "x", "", "x"], ["q", "", "x", "x"], line]
    data = save(rows if sets_in == "columns" else turned(rows))
    assert option in options_asked(data, sets_in=sets_in)
    for given in (option, "ignore_column"):
        reading = read(data, sets_in=sets_in, **{given: line[0]})
        assert (covers(reading), warnings_of(reading)) == ({"A": "p", "B": "q", "C": "pq"}, {})


def test_remarks_beside_a_matrix_are_left_out_with_a_warning(save):
    reading = read(save([["set", *"pqr", "Notiz"], ["A", 1, 0, 1, "geprüft"], ["B", 0, 1, 1, ""]]))
    assert covers(reading) == {"A": "pr", "B": "qr"}
    assert "'Notiz'" in warnings_of(reading)["unused_columns"]


def test_a_line_of_marks_in_another_spelling_is_asked_about():
    text = "set,offen,p,q,r\nA,ja,x,,x\nB,nein,,x,x\nC,ja,x,x,\n"
    assert "'offen'" in told(text)
    assert read(text, as_written="offen").instance.element_count == 4


def towns_and_stations(rng):
    towns, stations = rng.randint(5, 30), rng.randint(3, 12)
    places = [(rng.uniform(0, 9000), rng.uniform(0, 9000)) for _ in range(towns + stations)]
    names = rng.sample(
        [a + b for a in "BDFHKLMNPRSTW" for b in ("au", "eim", "orf", "ing")], len(places)
    )
    rows = [
        [names[town], *(round(math.dist(places[town], place)) for place in places[towns:])]
        for town in range(towns)
    ]
    return [["Ort", *names[towns:]], *rows]


def test_people_among_distances_are_nearly_always_found_and_plain_distances_are_left_alone():
    rng, found = random.Random(0), 0
    for _ in range(60):
        rows, sets_in = towns_and_stations(rng), rng.choice(["rows", "columns"])
        people = ["Bedarf", *(round(rng.lognormvariate(8, 1.5)) for _ in rows[1:])]
        at = rng.choice([1, len(rows[0])])
        more = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, people, strict=True)]
        plain, mixed = (as_csv(t if sets_in == "columns" else turned(t)) for t in (rows, more))
        options = {"radius": 5000, "sets_in": sets_in}
        assert not questions_of(plain, **options)
        found += any("'Bedarf'" in each["detail"] for each in questions_of(mixed, **options))
        assert sets_of(read(mixed, ignore_column="Bedarf", **options)) == sets_of(
            read(plain, **options)
        )
    assert found >= 54


@pytest.mark.parametrize("absent", ["NA", "NaN", "NULL", "None", "-", "n/a", "\\N"])
def test_a_word_for_no_distance_needs_no_option(save, absent):
    matrix = [["set", "a", "b"], ["N", 4, absent], ["S", absent, 6]]
    pairs = [["set", "element", "distance"], ["N", "a", 4], ["N", "b", absent], ["S", "b", 6]]
    for rows in (matrix, pairs):
        assert covers(read(save(rows), radius=9)) == {"N": "a", "S": "b"}


@pytest.mark.parametrize("word", ["NONE", "keine", "-"])
def test_a_word_for_no_element_is_asked_about(save, word):
    data = save([["set", "elements"], ["N", "a|b"], ["M", word], ["S", word]])
    assert answers_to(data) == [[{"missing": [word]}, {"as_written": [word]}]]
    assert covers(read(data, as_written=word))["M"] == word
    assert covers(read(data, missing=word)) == {"N": "ab", "M": "", "S": ""}


def test_missing_text_is_a_blank_in_any_cell():
    text = "set,a,b\nN,4,-1\nS,fern,6\n"
    assert "missing" in refusal(text, radius=9, missing=-1).detail
    assert covers(read(text, radius=9, missing=[-1, "fern"])) == {"N": "a", "S": "b"}


def test_an_ignored_column_loses_the_part_that_its_name_gives():
    reading = read("set,element,cost,distance\nA,x,3,9\n", ignore_column=["cost", 4])
    assert (sets_of(reading), warnings_of(reading)) == ({"A": (1, {"x"})}, {})
    assert options_asked("set,element\nA,x\n", ignore_column="rent") == ["ignore_column"]
    assert options_asked("set,x,y\nA,1,0\n", ignore_column="rent") == ["ignore_column"]


# Uneven rows and misplaced headers


@pytest.mark.parametrize(
    "rows",
    [
        [["set", "element", "cost"], ["N", "a", 30], ["N", 30], ["S", "a", 25]],
        [["set", "cost", "a", "b"], ["N", 3, 1, 0], ["M", 1, 1], ["S", 4, 0, 1]],
        [["element", "N", "S"], ["a", 1, 0], ["b", 1], ["c", 0, 1]],
    ],
)
def test_a_short_row_is_asked_about(save, rows):
    assert " 3 ends early" in told(save(rows))
    assert read(save(rows), as_written=["line 3", "row 3"]).instance.set_count >= 2


@pytest.mark.parametrize("dress", TEXT_DRESSES)
@pytest.mark.parametrize("extra", [[7], [7, 8, 9], ["p", "q", "r", "s", "t"]])
@pytest.mark.parametrize(
    "rows",
    [
        [["Lager", "Ort", "Kosten"], ["N", "a", 3], ["N", "b", 3], ["S", "b", 2], ["S", "c", 2]],
        [["set", "a", "b"], ["N", 1, 0], ["M", 1, 1], ["S", 0, 1], ["W", 0, 1]],
    ],
)
def test_a_long_row_is_refused_before_any_other_question(dress, extra, rows):
    data = DRESSES[dress]([*rows[:3], rows[3] + extra, rows[4]])
    assert "Line 4 has more cells than the header" in refusal(data).detail


@pytest.mark.parametrize("options", [{}, NAMED])
@pytest.mark.parametrize("extra", [[5], [7, 8.5, 9]])
def test_a_row_of_a_sheet_that_runs_on_in_data_is_refused(options, extra):
    rows = [["Lager", "Ort", "cost"], ["N", "a", 3], ["N", "b", 3], ["S", "b", 2, *extra]]
    assert "Row 4 has more cells than the header" in refusal(as_xlsx(rows), **options).detail
    ignored = list(range(4, 4 + len(extra)))
    assert covers(read(as_xlsx(rows), ignore_column=ignored, **NAMED)) == {"N": "ab", "S": "b"}


@pytest.mark.parametrize("note", [["check"], ["", "", "see above"]])
def test_a_note_beside_a_sheet_of_pairs_is_only_warned_of(note):
    pairs = [["set", "element", "cost"], ["N", "a", 3], ["N", "b", 3], ["S", "b", 2, *note]]
    assert list(warnings_of(settled(as_xlsx(pairs)))) == ["unused_columns"]


def test_a_long_row_in_a_sheets_matrix_is_refused():
    assert "Row 3" in refusal(as_xlsx([["set", "a", "b"], ["N", 1, 0], ["S", 0, 1, 1]])).detail


@pytest.mark.parametrize("dress", TEXT_DRESSES)
@pytest.mark.parametrize("options", [{}, NAMED])
def test_lists_without_quotes_name_list_separator(dress, options):
    rows = [["Lager", "Ort"], ["N", "a", "b", "c", "d", "e"], ["M", "b", "c"], ["S", "e", "a", "d"]]
    data = DRESSES[dress](rows)
    assert "list_separator" in options_asked(data, **options)
    mark = {"commas": ",", "european": ";", "tabs": "\t"}[dress]
    assert covers(read(data, list_separator=mark, **NAMED)) == {"N": "abcde", "M": "bc", "S": "ade"}


@pytest.mark.parametrize(
    "titles",
    [
        [["Plan"], ["Erstellt von:", "Planung"], []],
        [["Autor", "Planung"], ["Stand", 2024], []],
        [["Autor", "Planung"]],
        [["Autor:", "Planung", "Stand:", "Mai"]],
    ],
)
def test_a_title_of_several_cells_is_not_the_header(save, titles):
    rows = [["Lager", "Kosten", "Orte"], ["N", 30, "a|b"], ["M", 12, "b"], ["S", 25, "b|c"]]
    width = max(map(len, [*titles, *rows]))
    data = save([row + [""] * (width - len(row)) for row in [*titles, *rows]])
    assert refusal(data).extra["columns"][:3] == rows[0]


@pytest.mark.parametrize(
    "rows",
    [
        [["set", "element", "cost"], ["", "", "in €"], ["N", "a", 4], ["S", "b", 6]],
        [["set", "cost", "elements"], ["(name)", "[EUR]", "-"], ["N", 4, "a"], ["S", 6, "b"]],
        [["set", "cost", "a", "b"], ["", "EUR", "", ""], ["N", 4, 1, 0], ["S", 6, 0, 1]],
    ],
)
def test_a_row_of_units_is_skipped(save, rows):
    reading = read(save(rows))
    assert sets_of(reading) == {"N": (4, {"a"}), "S": (6, {"b"})}
    assert "units" in warnings_of(reading)["rows_skipped"]


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (['"N" "S"', '"a" 1 0', '"b" 0 1'], {"sets_in": "columns"}),
        (["N S", "a 1 0", "b 0 1"], {"sets_in": "columns"}),
        (['"a" "b"', '"N" 2.5 NA', '"S" 9 1'], {"sets_in": "rows", "radius": 3}),
        (['"set" "element"', '"1" "N" "a"', '"3" "S" "b"'], {}),
        (["set element", "1 N a", "2 S b"], {"row_names": True}),
    ],
)
def test_a_header_with_no_cell_above_the_row_names_is_shifted(separator, lines, options):
    text = "\n".join(lines).replace(" ", separator) + "\n"
    reading = read(text, **options)
    assert covers(reading) == {"N": "a", "S": "b"}
    assert covers(read(text, **reading.read_options)) == covers(reading)


def test_decimal_commas_without_quotes_in_every_row_are_not_taken_for_row_names():
    assert "more cells" in refusal("set,element,cost\n1,7,2,5\n2,8,3,5\n").detail
    assert "more cells" in refusal("set,cost,a,b\nN,2,5,1,0\nS,3,1,0,1\n").detail


@pytest.mark.parametrize("names", [["0", "1", "2"], ["Nord", "Süd", "West"], ["site", "b", "c"]])
def test_a_matrix_with_a_header_and_no_row_names_is_asked_about(save, names):
    data = save([names, [1, 0, 0], [0, 1, 1], [1, 0, 1]])
    assert "row_names" in refusal(data, sets_in="columns").detail
    reading = read(data, sets_in="columns", row_names=False)
    assert covers(reading) == dict(zip(names, ["13", "2", "23"], strict=True))


# Sets and elements that are the same things

EDGES = [(0, 2), (1, 2), (2, 3), (4, 3), (2, 4)]


@pytest.mark.parametrize("names", ["abcde", "12345", "01234"])
def test_an_edge_list_is_asked_about_and_completed(save, names):
    data = save([["Lager", "Ort"], *([names[u], names[v]] for u, v in EDGES)])
    assert options_asked(data, **NAMED) == ["self_cover", "symmetric"]
    assert options_asked(data, symmetric=True, **NAMED) == ["self_cover"]
    assert options_asked(data, self_cover=True, **NAMED) == ["symmetric"]
    assert read(data, symmetric=False, self_cover=False, **NAMED).instance.nonzero_count == 5
    reading = read(data, symmetric=True, self_cover=True, **NAMED)
    near = {u: {u} | {a + b - u for a, b in EDGES if u in (a, b)} for u in range(5)}
    assert sets_of(reading) == {names[u]: (1, {names[v] for v in near[u]}) for u in range(5)}
    assert not warnings_of(reading)


@pytest.mark.parametrize("names", ["abc", "123"])
@pytest.mark.parametrize("filler", ["", "-", 0])
@pytest.mark.parametrize("turn", [list, turned])
def test_half_a_mileage_chart_is_asked_about_and_completed(save, names, filler, turn):
    half = [[0, filler, filler], [4, 0, filler], [9, 4, 0]]
    data = save(turn([["set", *names], *([n, *row] for n, row in zip(names, half, strict=True))]))
    assert options_asked(data, radius=5) == ["symmetric"]
    reading = read(data, radius=5, symmetric=True)
    assert list(covers(reading).values()) == [names[:2], names, names[1:]]
    assert reading.instance.distances.tolist() == [0, 4, 4, 0, 4, 4, 0]


@pytest.mark.parametrize("names", ["abc", "123"])
def test_distances_without_the_diagonal_are_asked_about(save, names):
    far = {(0, 2), (2, 0)}
    rows = [
        [names[u], names[v], 9 if (u, v) in far else 4]
        for u in range(3)
        for v in range(3)
        if u != v
    ]
    data = save([["set", "element", "distance"], *rows])
    assert options_asked(data, radius=5) == ["self_cover"]
    assert covers(read(data, radius=5, self_cover=True))[names[1]] == names


def test_sets_and_elements_that_are_numbered_apart_are_not_questioned():
    rng = random.Random(0)
    for _ in range(200):
        count = rng.randint(2, 12)
        pairs = {(rng.randint(1, count), element) for element in range(1, rng.randint(3, 15))}
        pairs |= {(at, rng.choice(sorted(pairs))[1]) for at in range(1, count + 1)}
        assert not warnings_of(read(as_csv([["Lager", "Ort"], *sorted(pairs)]), **NAMED))


def test_a_name_that_becomes_a_set_needs_a_cost():
    assert (
        "no cost: 'b'"
        in refusal("set,element,cost\na,b,2\n", self_cover=True, symmetric=False).detail
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("set,a,b\nN,1,0\n", {"covered_column": "a"}),
        ("set,element\nN,a\n", {"row_names": False}),
        ("set,element\nN,a\n", {"unit": "km"}),
        ("set,element\nN,a\n", {"skip_hidden": True}),
        ("set,element\nN,a\n", {"covered_mark": "x"}),
        ("set,element\nN,a\n", {"blank_value": 0}),
        ("set,element\nN,a\n", {"sets_separator": ";"}),
        ("set,elements\nN,a|b\n", {"radius": 2}),
        ("set,a,b\nN,1,9\n", {"radius": 2, "unit": "km"}),
        ("p hs 2 1\n1 2\n", {"cost_column": "rent"}),
        ('{"sets": [[1]]}', {"missing": "none"}),
        ("p hs 2 1\n1 2\n", {"as_written": "Total"}),
        ("1 2\n2 3\n", {"shape": "lists_by_element", "header_row": 0, "radius": 2}),
    ],
)
def test_an_option_that_cannot_apply_is_an_error(text, options):
    error = refusal(text, **options)
    assert (error.code, error.extra["options"]) == ("invalid_option", [[*options][-1]])
