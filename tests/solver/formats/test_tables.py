import csv
import random
import unicodedata

import pytest

from mincover_solver.formats.tables import delimited
from mincover_solver.model.errors import LimitError
from tests.solver.formats.support import (
    DEPOTS,
    SHAPES,
    TOWNS,
    answers_to,
    as_csv,
    as_xlsx,
    depot_rows,
    options_asked,
    read,
    refusal,
    sets_of,
    settled,
    warnings_of,
)

ROLES = {"set", "element", "elements", "cost", "distance"}
SAVED = {
    "plain": as_csv,
    "tabs": lambda rows: as_csv(rows, "\t"),
    "pipes": lambda rows: as_csv(rows, "|"),
    "spaces": lambda rows: as_csv(rows, " ", quoting=csv.QUOTE_ALL),
    "european": lambda rows: as_csv(rows, ";", ",", "\r\n").encode("cp1252"),
    "quoted decimal commas": lambda rows: as_csv(rows, ",", ","),
    "cr": lambda rows: as_csv(rows, ending="\r"),
    "utf-8 mark": lambda rows: as_csv(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: as_csv(rows, "\t").encode("utf-16"),
    "utf-16 unmarked": lambda rows: as_csv(rows).encode("utf-16-be"),
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", as_csv(rows)),
    "excel's separator line": lambda rows: "sep=;\n" + as_csv(rows, ";"),
    "title": lambda rows: as_csv([["Cost of depots; by town"], [], *rows]),
    "title of years": lambda rows: as_csv([["2025 2026"], *rows]),
    "padded title": lambda rows: as_csv([["Plan"] + [""] * (len(rows[0]) - 1), *rows], ";"),
    "empty rows": lambda rows: as_csv([row for data in rows for row in (data, [], ["", " "])]),
    "trailing separator": lambda rows: as_csv([[*row, ""] for row in rows]),
    "trailing separator below": lambda rows: as_csv([rows[0], *([*row, ""] for row in rows[1:])]),
    "margin": lambda rows: as_csv([["", *row] for row in rows]),
    "index": lambda rows: as_csv([[at - 1 if at else "", *row] for at, row in enumerate(rows)]),
    "stray spaces": lambda rows: as_csv([[f" {cell}\xa0" for cell in row] for row in rows]),
    "spaces round quotes": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL).replace('","', '" , "'),
    "capitals": lambda rows: as_csv(
        [[c.upper() if c in ROLES else c for c in row] for row in rows]
    ),
    "fenced": lambda rows: f"```csv\n{as_csv(rows)}```\n",
    "no last newline": lambda rows: as_csv(rows).rstrip("\n"),
    "xlsx": as_xlsx,
    "xlsx with title and margin": lambda rows: as_xlsx(
        [[], ["", "Plan"], *(["", *r] for r in rows)]
    ),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_table_as_people_save_it_gives_the_clean_result(shape, saved):
    rows, options = depot_rows(shape)
    data = SAVED[saved](rows)
    reading = settled(data, **options)
    assert sets_of(reading) == DEPOTS
    assert list(reading.instance.element_labels) == TOWNS
    assert not warnings_of(reading) or saved == "index"
    assert sets_of(read(data, **reading.read_options)) == DEPOTS


def test_the_reading_says_how_the_file_was_understood():
    reading = read("Plan\n\nSet ID;Element;Cost (EUR);note\nSüd;x;1,5;hi\n".encode("cp1252"))
    assert reading.read_options == {
        "encoding": "cp1252",
        "separator": ";",
        "header_row": 3,
        "shape": "pairs",
        "set_column": "Set ID",
        "element_column": ["Element"],
        "cost_column": "Cost (EUR)",
        "decimal": ",",
    }
    assert "'note'" in warnings_of(reading)["unused_columns"]


TWO = {"A": (2, {"x", "y"}), "B": (3, {"y"})}
UNIT = {"A": (1, {"x", "y"}), "B": (1, {"y"})}
BY_POSITION = {"set_column": 1, "element_column": 2}


@pytest.mark.parametrize(
    ("text", "asked", "options", "expected"),
    [
        (
            "depot,town\nA,x\nA,y\nB,y\n",
            ["set_column", "element_column"],
            {"set_column": "Depot", "element_column": 2},
            UNIT,
        ),
        (
            "A x 2\nA  y 2\n B y 3\n",
            ["set_column", "element_column"],
            BY_POSITION | {"cost_column": 3},
            TWO,
        ),
        ("A\tx\nA\ty\nB\ty\n", ["set_column", "element_column"], BY_POSITION, UNIT),
        ("set,set,element\nq,A,x\nq,A,y\nq,B,y\n", ["set_column"], {"set_column": 2}, UNIT),
        ("set,element,distance\nA,x,1\nA,y,2\nB,x,\nB,y,0\n", ["radius"], {"radius": 2}, UNIT),
        (
            "origin,destination,distance\nx,A,1\ny,A,2\ny,B,2\nx,B,inf\n",
            ["set_column", "element_column", "radius"],
            {"set_column": "destination", "element_column": "origin", "radius": 2},
            UNIT,
        ),
        (",x,y\nA,1,1\nB,0,1\n", ["sets_in"], {"sets_in": "rows"}, UNIT),
        ("town,A,B\nx,TRUE,FALSE\ny,yes,1.0\n", ["sets_in"], {"sets_in": "columns"}, UNIT),
        ("set,A,B\ncost,2,3\nx,1,0\ny,1,1\n", ["sets_in"], {"sets_in": "columns"}, TWO),
        ("set,x,y\nA,3,4\nB,9,2\n", ["radius", "cell_amounts"], {"radius": 4}, UNIT),
        (
            "set,rent,x,y\nA,2,1,1\nB,3,0,1\n",
            ["cost_column", "group_column", "ignore_column", "radius", "cell_amounts"],
            {"cost_column": "rent"},
            TWO,
        ),
        ("set,elements\nA,x y\nB,y\n", ["list_separator"], {"list_separator": "space"}, UNIT),
        ("set,cost,elements\nA,2,x,y\nB,3,y\n", ["list_separator"], {"list_separator": ","}, TWO),
        ("set,element\nA,x;y\nB,y\n", ["shape"], {"shape": "lists"}, UNIT),
        ("set,elements\nA,x;y\nA,y\nB,y\n", ["shape"], {"shape": "lists"}, UNIT),
        (
            'set,elements\nA,"x,1;y"\n',
            ["list_separator"],
            {"list_separator": ";"},
            {"A": (1, {"x,1", "y"})},
        ),
    ],
)
def test_what_cannot_be_decided_names_the_option_that_decides_it(text, asked, options, expected):
    assert options_asked(text) == asked
    assert sets_of(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "header_row"),
    [
        ("depot,town\nA,x\nB,y\n", 1),
        ("van,stop\n1,7\n2,8\n", 1),
        ("1 7\n2 8\n", 0),
        ("1 2\n2 1\n", 0),
        ("t1,r1\nt2,r2\n", 0),
    ],
)
def test_columns_by_position_find_out_whether_there_is_a_header(text, header_row):
    reading = read(text, **BY_POSITION)
    assert (reading.read_options["header_row"], reading.instance.set_count) == (header_row, 2)


@pytest.mark.parametrize("text", ["van,stop\nA,x\nB,y\n", "0,1\nA,7\nB,8\n"])
def test_a_first_row_that_could_be_data_is_not_guessed(text):
    assert options_asked(text, **BY_POSITION) == ["header_row"]
    assert read(text, **BY_POSITION, header_row=0).instance.set_count == 3


def test_a_separator_in_doubt_is_asked_for():
    assert options_asked("A x 1,5\nB y 2,5\n", **BY_POSITION, header_row=0) == ["separator"]
    assert options_asked("A;1,x\nB;2,y\n", **BY_POSITION, header_row=0) == ["separator"]


def test_a_column_goes_by_name_before_position():
    assert sets_of(read("2,1\nA,x\n", set_column=2, element_column=1, header_row=1)) == {
        "A": (1, {"x"})
    }


def test_a_column_that_is_not_there_lists_those_that_are():
    error = refusal("set,element\nA,x\n", cost_column="rent")
    assert (error.extra["options"], error.extra["columns"]) == (["cost_column"], ["set", "element"])


def test_element_columns_are_joined_with_a_colon():
    options = {"set_column": "test", "element_column": ["file", "line"]}
    expected = {"t": (1, {"a.py:1", "a.py:2", "b.py:1"})}
    assert sets_of(read("test,file,line\nt,a.py,1\nt,a.py,2\nt,b.py,1\n", **options)) == expected
    assert "get one name" in refusal("test,file,line\nt,a:b,c\nt,a,b:c\n", **options).detail
    lists = read("test,file,line\nt,a.py,1 2\n", shape="lists", **options)
    assert sets_of(lists) == {"t": (1, {"a.py:1", "a.py:2"})}


@pytest.mark.parametrize(
    "cell", ["1;2", "1 | 2|", "1 2", "1\n2", "[1, 2]", "['1', '2']", "{1, 2}", "[1 2]"]
)
def test_lists_as_people_and_pandas_write_them(cell):
    assert sets_of(read(as_csv([["set", "covers"], ["A", cell], ["B", ""]]))) == {
        "A": (1, {"1", "2"}),
        "B": (1, set()),
    }


def test_a_list_may_be_longer_than_pythons_csv_limit():
    cell, limit = " ".join(map(str, range(40_000))), csv.field_size_limit()
    assert read(f"set,elements\nA,{cell}\n").instance.element_count == 40_000
    assert csv.field_size_limit() == limit


def test_a_matrix_without_names_is_numbered_from_one():
    reading = read("1 0 1\n0 1 1\n", sets_in="rows", header_row=0)
    assert sets_of(reading) == {"1": (1, {"1", "3"}), "2": (1, {"2", "3"})}


def test_a_matrix_with_numbered_columns_is_read_again_by_its_own_options():
    text = "\t1\t2\nA\t1\t0\nB\t0\t1\n"
    assert options_asked(text) == ["sets_in"]
    understood = read(text, sets_in="rows").read_options
    assert sets_of(read(text, **understood)) == {"A": (1, {"1"}), "B": (1, {"2"})}


def test_elements_spread_over_columns_are_not_taken_for_marks():
    assert options_asked("set,cost,first,second\nA,3,x,y\nB,2,y,\n") == ["element_column"]
    assert options_asked("set,first,second\nA,x,y\nB,y,x\n") == ["element_column"]


def test_an_element_out_of_every_sets_reach_still_exists():
    instance = read("set,element,distance\nA,x,1\nA,y,9\nB,z,\n", radius=1).instance
    assert (list(instance.element_labels), instance.set_count) == (["x", "y", "z"], 2)
    assert instance.members.tolist() == [0]


def costs_table(cells, separator):
    return as_csv(
        [["set", "element", "cost"], *([at, "x", c] for at, c in enumerate(cells))], separator
    )


@pytest.mark.parametrize(
    ("cells", "separator", "options", "costs"),
    [
        (["1,234"], ",", {"decimal": "point"}, [1234]),
        (["1,234"], ";", {"decimal": "comma"}, [1.234]),
        (["1,234", "0,5"], ";", {}, [1.234, 0.5]),
        (["1.234"], ",", {}, [1.234]),
        (["1.234", "2.5"], ";", {}, [1.234, 2.5]),
        (["1,234.5", "1,234,567"], ",", {}, [1234.5, 1234567]),
        (["1.234,5", "1 234,5"], ";", {}, [1234.5, 1234.5]),
        (["331,000", "1,084,000"], ",", {}, [331_000, 1_084_000]),
        (["331.000", "1.200,5"], ";", {}, [331_000, 1200.5]),
        (["\N{FULLWIDTH DIGIT ONE}2"], ",", {}, [12]),
        (["$3.50", "$ 4"], ",", {}, [3.5, 4]),
        (["1e-3", "+2", ".5", "-0"], ",", {}, [0.001, 2, 0.5, 0]),
    ],
)
def test_costs_are_read_under_a_mark_that_is_given_or_proved(cells, separator, options, costs):
    assert read(costs_table(cells, separator), **options).instance.costs.tolist() == costs


@pytest.mark.parametrize(
    ("cells", "separator", "options"),
    [
        (["1,234"], ",", {}),
        (["1,234", "7"], ";", {}),
        (["1,234", "2.5"], ",", {}),
        (["1.234", "7"], ";", {}),
        (["1.234", "2,5"], ";", {}),
        (["1.5", "2,5"], ";", {}),
        (["2,5"], ";", {"decimal": "point"}),
    ],
)
def test_a_decimal_mark_in_doubt_is_not_guessed(cells, separator, options):
    assert options_asked(costs_table(cells, separator), **options) == ["decimal"]


def test_a_cost_may_stand_in_just_one_of_a_sets_rows():
    assert sets_of(read("set,element,cost\nA,x,\nA,y,2\nB,y,3\nB,y,3.0\n")) == TWO


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,y,3\n", "Line 4: set 'A' costs 3, but 2 on line 3"),
        ("B,y,\n", "Line 4: set 'B' has no cost"),
        ("B,y,-1\n", "Line 4: the cost is '-1'"),
        ("B,y,NaN\n", "Line 4: the cost is 'NaN'"),
        ("B,y,inf\n", "Line 4: the cost is 'inf'"),
        ("B,y,5%\n", "Line 4: the cost is '5%'"),
        ("B,y,$5\nC,y,€5\n", "Line 5: the cost is '€5'"),
        ("B,y,2,5\n", "Line 4 has more cells than the header"),
        (",y,2\n", "Line 4: the set is blank"),
        ("B,#N/A,2\n", "Line 4: the element is #N/A"),
        ('B,"y\nz",2\nB,y,x\n', "Line 6: the cost is 'x'"),
        ('B,"y,2\nC,y,3\n', "Line 4: a quote is never closed"),
        ("A,y,2\nA,z,2\nA,w,2\nA,lon", "Line 7: the file is cut short"),
    ],
)
def test_a_fault_in_a_row_names_its_line(rows, message):
    assert message in refusal("set,element,cost\n\nA,x,2\n" + rows).detail


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("set,element\n", "no rows below its header"),
        ("set,elements\nA,x;y\nA,z\n", "Line 3: set 'A' is repeated"),
        ("set,elements\nA,\"['a, b', 3]\"\n", "Line 2: the separator ',' cuts a name"),
        ("set,x,y\nA,1,0\nB,0,?\n", "Line 3, column 3: '?' is not 0, 1, x or blank"),
        ("set,x,y\nA,1,0\nA,0,1\n", "Line 3: set 'A' is repeated"),
        ("set,x,x\nA,1,0\nB,0,1\n", "Line 1, column 3: element 'x' is repeated"),
        ("set,x,y\nA,1,0,1\n", "Line 2 has more cells than the header"),
        ("set,cost,x,y\nA,,1,0\n", "Line 2, column 2: set 'A' has no cost"),
    ],
)
def test_a_fault_in_a_list_or_matrix_names_its_place(text, message):
    assert message in refusal(text).detail


@pytest.mark.parametrize(
    ("text", "mention", "answer", "set_count"),
    [
        ("set,element\nA,x\na,y\n", "'A', 'a'", {"ignore_case": False}, 2),
        ("set,element\nA b,x\nA\xa0b.,y\n", "'A b'", {"ignore_case": True}, 1),
        ("set,element,\nA,x,late\n", "Line 2", {"ignore_column": ["3"]}, 1),
        ("B,y\nset,element\nA,x\n", "Line 1", {"header_row": 2}, 1),
        ("A,3\n\nset,element\nA,x\n", "Line 1", {"header_row": 3}, 1),
        ("set,element,cost\nA,x,3\nTotal,1,3\n", "'Total'", {"as_written": ["Total"]}, 2),
        ("set,element,cost\nA,x,3\nTotal,1,3\n", "'Total'", {"ignore_column": ["Total"]}, 1),
        ("set,element,cost\nA,x,3\n\nSee p. 2,,\n", "note", {"ignore_column": ["See p. 2"]}, 1),
        ('set,element\n"A,x\nB",y\n', "stray quote", {"as_written": ["line 2"]}, 1),
    ],
)
def test_what_may_be_a_mistake_is_asked_about(text, mention, answer, set_count):
    assert mention in refusal(text).detail
    assert answer in answers_to(text)[0]
    assert read(text, **answer).instance.set_count == set_count


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("set,element,cost\nA,x,2\nA,y,2\nB,y,3\nTotal,,5\n", ["rows_skipped"]),
        ("Made by,me\n\nset,element,cost\nA,x,2\nA,y\nB,y,3\n", []),
        ("set,elements,cost\nA,x,2\nA,y,2\nB,y,3\n", []),
        ("set,cost,elements,remark\nA,2,x|y,new\nB,3,y\n", ["unused_columns"]),
    ],
)
def test_what_cannot_change_the_answer_is_not_asked_about(text, codes):
    reading = settled(text)
    assert (sets_of(reading), list(warnings_of(reading))) == (TWO, codes)


def test_a_header_repeated_by_joining_files_is_skipped():
    assert sets_of(read("set,element\nA,x\nA,y\n\ufeffset,element\nB,y\n")) == UNIT


def test_long_runs_of_one_name_are_read_like_any_cells():
    sets = {f"s{at}": (at % 7, {f"e{k}" for k in range(at % 23 + 1)}) for at in range(400)}
    rows = [[name, element, cost] for name, (cost, members) in sets.items() for element in members]
    assert sets_of(read(as_csv([["set", "element", "cost"], *rows]))) == sets


def test_a_table_too_wide_or_too_large_is_past_a_limit():
    assert isinstance(refusal("set,element" + "," * 100_000 + "\nA,x\n"), LimitError)
    uneven = "set,element\n" + "A,x\n" * 1000 + "," * 1000 + "\n"
    assert "MINCOVER_MAX_UNPACKED_BYTES" in refusal(uneven, {"max_unpacked_bytes": 10**6}).detail


def test_arrow_reads_the_bulk_as_the_standard_library_would(monkeypatch):
    def outcome(text):
        try:
            return sets_of(read(text, shape="pairs", separator=separator))
        except ValueError as error:
            return str(error)

    def parse_and_count(*arguments):
        parsed.append(parse(*arguments))
        return parsed[-1]

    rng, parse, parsed = random.Random(0), delimited._parse_with_arrow, []
    monkeypatch.setattr(delimited, "HEAD_ROWS", 2)
    plain = ["a", "b", "é", '"a,b"', '"a""b"', '"a\nb"']
    odd = [
        "",
        " a",
        ' "b"',
        '"a" ',
        'a"b',
        '"a"b',
        '"',
        '"a',
        '""',
        '"""',
        "a,b",
        "\n",
        "a b",
        "a\nb",
    ]
    for _ in range(400):
        separator, ending = rng.choice(", "), rng.choice(["\n", "\r\n", "\r"])
        cells = [rng.choice(plain if rng.random() < 0.85 else odd) for _ in range(8)]
        rows = [["set", "element"], ["é", "x"], *zip(cells[::2], cells[1::2], strict=True)]
        text = ending.join(map(separator.join, rows)) + rng.choice(["", ending])
        monkeypatch.setattr(delimited, "_parse_with_arrow", parse_and_count)
        fast = outcome(text)
        monkeypatch.setattr(delimited, "_parse_with_arrow", lambda *_: None)
        assert fast == outcome(text), text
    assert sum(table is not None for table in parsed) > 100
