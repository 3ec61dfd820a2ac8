import gzip
import json

import pytest

from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.read import read_document, read_file
from mincover_solver.model.errors import LimitError
from tests.solver.formats.support import (
    answers_to,
    as_xlsx,
    options_asked,
    read,
    refusal,
    sets_of,
    warnings_of,
)

PAIRS = "set,element\n1,1\n1,2\n2,2\n2,3\n"
RENTS = "depot,rent,region\n2,7.5,south\n1,30,north\n"
PEOPLE = "town,people,need\n3,300,1\n1,100,\n2,200,2\n"
COLUMNS = {
    "cost_column": "rent",
    "group_column": "region",
    "value_column": "people",
    "demand_column": "need",
}


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


def assert_joined(reading):
    instance = reading.instance
    assert instance.costs.tolist() == [30, 7.5]
    assert [instance.group_labels[group] for group in instance.groups] == ["north", "south"]
    assert (instance.values.tolist(), instance.demands.tolist()) == ([100, 200, 300], [-1, 2, 1])
    assert instance.warnings == ()


@pytest.mark.parametrize(
    "main",
    [
        PAIRS,
        'set,elements\n1,"1,2"\n2,"2,3"\n',
        "set,1,2,3\n1,x,x,\n2,,x,x\n",
        '{"sets": {"1": [1, 2], "2": [2, 3]}}',
        "p hs 2 3\n1\n1 2\n2\n",
    ],
)
def test_side_tables_are_joined_by_name_to_any_format(main):
    tables = {"sets_table": RENTS, "elements_table": PEOPLE}
    reading = read(main, **tables, **COLUMNS)
    assert_joined(reading)
    assert_joined(read(main, **tables, **reading.read_options))
    parts = [(c["table"], c["part"]) for c in reading.preview["columns"] if c["table"] != "main"]
    assert parts[:3] == [("sets", "set"), ("sets", "cost"), ("sets", "group")]
    assert reading.preview["sets"][0]["cost"] == 30


def test_side_tables_may_be_paths_and_may_go_with_a_document(tmp_path):
    (tmp_path / "main").write_text(PAIRS)
    (tmp_path / "rents").write_bytes(gzip.compress(RENTS.encode()))
    tables = {"sets_table": tmp_path / "rents", "elements_table": PEOPLE.encode()}
    options = ReadOptions(**COLUMNS)
    assert_joined(read_file(tmp_path / "main", options, **tables))
    assert_joined(read_document({"sets": {1: [1, 2], 2: [2, 3]}}, options=options, **tables))


def test_side_tables_may_be_sheets_of_the_main_workbook():
    def add_sheets(book):
        for name, text in (("Rents", RENTS), ("People", PEOPLE)):
            sheet = book.create_sheet(name, 0)
            for row in rows_of(text):
                sheet.append(row)

    book = as_xlsx(rows_of(PAIRS), add_sheets)
    assert_joined(read(book, sets_sheet="rents", elements_sheet="People", **COLUMNS))
    assert options_asked(PAIRS, sets_table=book) == ["sets_sheet"]
    tables = {"sets_table": book, "sets_sheet": "Rents", "elements_table": PEOPLE}
    assert_joined(read(PAIRS, **tables, **COLUMNS))
    assert_joined(read(as_xlsx(rows_of(PAIRS)), **tables, **COLUMNS))
    assert "no workbook" in refusal(PAIRS, sets_sheet="Rents").detail


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("depot,cost\n1,30\n2,7.5\n", {}),
        ("Rents 2026\n\ndepot;Cost (€)\n1;30\n2;7,5\n".encode("utf-16"), {}),
        (",depot,cost\n0,2,7.5\n1,1,30\n", {}),
        (",cost\n1,30\n2,7.5\n", {}),
        ("cost,depot\n30,1\n7.5,2\n", {}),
        ("region,depot,cost\nn,1,30\nn,2,7.5\n", {"set_key_column": "depot"}),
        ("depot,cost\n1,30\n2,7.5\n1,30\n", {}),
        ("depot,cost\n1,30\n2,7.5\nTotal,37.5\n", {}),
        ("1,30\n2,7.5\n", {"cost_column": 2}),
        ("depot,rent\n1,30\n2,7.5\n", {"cost_column": 2}),
    ],
)
def test_a_side_table_has_a_layout_of_its_own(table, options):
    reading = read(PAIRS, sets_table=table, **options)
    assert reading.instance.costs.tolist() == [30, 7.5]
    assert read(PAIRS, sets_table=table, **reading.read_options).instance.costs.tolist() == [
        30,
        7.5,
    ]


def test_options_settle_what_a_side_table_leaves_in_doubt():
    table = "depot;cost\n1;1.200\n2;7\n"
    assert options_asked(PAIRS, sets_table=table) == ["decimal"]
    reading = read(PAIRS, sets_table=table, decimal="comma")
    assert (reading.instance.costs.tolist(), reading.instance.warnings) == ([1200, 7], ())
    main = json.dumps({"sets": {"Южный": [1]}})
    table = "depot,cost\nЮжный,3\n".encode("cp1251")
    assert sets_of(read(main, sets_table=table, encoding="cp1251")) == {"Южный": (3, {1})}


@pytest.mark.parametrize(
    ("table", "options", "asked"),
    [
        (RENTS, {}, ["cost_column"]),
        (RENTS, {"cost_column": "price"}, ["cost_column"]),
        ("region,depot,cost\nn,1,30\ns,2,7.5\n", {}, ["set_key_column"]),
        (RENTS, {"cost_column": "rent", "set_key_column": "site"}, ["set_key_column"]),
    ],
)
def test_a_side_table_that_would_play_no_part_is_asked_about(table, options, asked):
    assert options_asked(PAIRS, sets_table=table, **options) == asked
    assert "'depot'" in refusal(PAIRS, sets_table=table, **options).detail


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("depot,cost\n1,30\n", "sets_table: Set '2' has no cost"),
        ("depot,cost\n1,30\n02,7\n", "Did you mean '02'?"),
        ("depot,cost\n1,30\n2,\n", "sets_table: Set '2' has no cost"),
        ("depot,cost\n1,30\n2,-1\n", "sets_table: Line 3"),
        ("depot,cost\n1,30\n2,7\n1,31\n", "sets_table: Line 4"),
        ("depot,cost\n1,30\n2,7,5\n", "sets_table: Line 3"),
        ("depot,cost\n1,30\n,7\n", "sets_table: Line 3"),
        ("", "sets_table: The file is empty"),
        (b"%PDF-1.7", "sets_table: The file is a PDF"),
        ('{"1": 30, "2": 7}', "sets_table: The file is JSON"),
    ],
)
def test_a_fault_in_a_side_table_names_that_table(table, message):
    assert message in refusal(PAIRS, sets_table=table).detail


def test_a_set_without_a_row_keeps_the_cost_of_the_main_file():
    reading = read("set,element,cost\nA,x,1\nB,x,2\n", sets_table="set,cost\nB,5\nC,6\n")
    warnings = warnings_of(reading)
    assert sets_of(reading) == {"A": (1, {"x"}), "B": (5, {"x"})}
    assert "'B'" in warnings["values_replaced"]
    assert "'C'" in warnings["unmatched_rows"]


def test_an_element_without_a_value_is_asked_about():
    reading = read(PAIRS, elements_table="town,people\n1,5\n2,\n", value_column="people")
    (asked,) = reading.instance.questions
    assert ("'2', '3'" in asked["detail"], asked["when"]) == (True, "values")


@pytest.mark.parametrize("table", ["town\n1\n4\n", "1\n4\n", "4\n1\n", "town,note\n4,far\n1,\n"])
def test_an_extra_element_must_be_covered(table):
    reading = read(PAIRS, elements_table=table)
    assert list(reading.instance.element_labels) == ["1", "2", "3", "4"]
    assert "'4'" in warnings_of(reading)["elements_added"]


def test_a_list_of_elements_may_have_spaces_in_its_names():
    reading = read('{"sets": [["St Ives"]]}', elements_table="St Ives\nSt Just\n")
    assert list(reading.instance.element_labels) == ["St Ives", "St Just"]


def test_a_column_of_a_side_table_may_be_ignored():
    reading = read(PAIRS, sets_table=RENTS, cost_column="rent", ignore_column="region")
    assert (reading.instance.costs.tolist(), reading.instance.warnings) == ([30, 7.5], ())


def test_a_first_name_that_could_be_a_heading_is_asked_about():
    main, table = "set,element\nA,Ash\n", "Zion\nAsh\n"
    assert options_asked(main, elements_table=table) == ["elements_header_row"]
    for row, count in ((0, 2), (1, 1)):
        instance = read(main, elements_table=table, elements_header_row=row).instance
        assert instance.element_count == count


def test_a_side_table_has_a_separator_and_a_header_of_its_own():
    options = {"sets_separator": ":", "sets_header_row": 0, "cost_column": 2, "header_row": 1}
    reading = read(PAIRS, sets_table="1:30\n2:7.5\n", separator=",", **options)
    assert reading.instance.costs.tolist() == [30, 7.5]


@pytest.mark.parametrize(
    "main", ["set,element\nNorth,a\nSouth,b\n", '{"sets": {"North": [1], "South": [2]}}']
)
def test_names_in_another_case_are_asked_about(main):
    table = "depot,cost\nNORTH,3\nSOUTH,4\n"
    assert answers_to(main, sets_table=table) == [[{"ignore_case": True}]]
    instance = read(main, sets_table=table, ignore_case=True).instance
    assert (list(instance.set_labels), instance.costs.tolist()) == (["North", "South"], [3, 4])


def test_a_row_that_nearly_matches_a_name_without_one_is_asked_about():
    main = "set,element,cost\nNorth,a,1\nSouth,b,2\n"
    assert (
        "Did you mean 'North'?" in refusal(main, sets_table="depot,cost\nNorht,3\nSouth,4").detail
    )
    reading = read(main, sets_table="depot,cost\nNorht,3\nSouth,4", as_written="sets_table")
    assert reading.instance.costs.tolist() == [1, 4]


def test_costs_that_come_with_a_table_of_groups_do_not_replace_others_unasked():
    main, table = "set,element,cost\nA,a,1\n", "set,cost,base\nA,5,north\n"
    assert answers_to(main, sets_table=table, group_column="base") == [[{"cost_column": "cost"}]]


def test_an_extra_element_keeps_its_value_beside_those_of_the_main_file():
    main = '{"sets": [[1, 2]], "values": [5, 6], "demands": [1, 0]}'
    instance = read(main, elements_table="id,people\n2,6\n9,7\n", value_column="people").instance
    assert (instance.values.tolist(), instance.demands.tolist()) == ([5, 6, 7], [1, 0, -1])


def test_a_side_table_may_not_change_what_a_models_rules_mean():
    model = "min\n2a + 3b\nst\nx: a + b >= 1\nmoney: 2a + 3b <= 4\nbin\na b\nend"
    assert "limits the cost" in refusal(model, sets_table="set,cost\na,5\nb,1\n").detail


@pytest.mark.parametrize(
    ("limits", "table"),
    [
        ({"max_unpacked_bytes": 200}, gzip.compress(b"town\n" + b"1\n" * 200, mtime=0)),
        ({"max_elements": 4}, "town\n1\n4\n5\n"),
        ({"max_label_length": 5}, "town\n1\nLondon\n"),
    ],
)
def test_the_limits_hold_for_a_side_table(limits, table):
    assert isinstance(refusal(PAIRS, limits, elements_table=table), LimitError)


def test_under_self_cover_an_element_in_no_pair_covers_itself():
    towns = "town,cost,people\nA,1,10\nB,2,20\nD,4,40\n"
    reading = read(
        "set,element,distance\nA,B,3\n",
        sets_table=towns,
        elements_table=towns,
        value_column="people",
        radius=5,
        symmetric=True,
        self_cover=True,
    )
    assert sets_of(reading) == {"A": (1, {"A", "B"}), "B": (2, {"A", "B"}), "D": (4, {"D"})}
    assert reading.instance.values.tolist() == [20, 10, 40]
    assert "'D'" in warnings_of(reading)["elements_added"]


def test_a_second_column_that_matches_the_names_is_asked_about():
    pairs, costs = "set,element\n1,a\n2,b\n", "row,set,cost\n1,2,3\n2,1,4\n"
    assert refusal(pairs, sets_table=costs).extra["choices"] == ["row", "set"]
    assert read(pairs, sets_table=costs, set_key_column="set").instance.costs.tolist() == [4, 3]
