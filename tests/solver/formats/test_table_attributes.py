"""Demands, values and groups in each shape of table, and in the Python builders."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from mincover_solver.formats.builders import Instance
from mincover_solver.model.errors import InputError
from tests.solver.formats.support import (
    as_csv,
    as_xlsx,
    questions_of,
    read,
    refusal,
    sets_of,
    settled,
)

COLUMNS = {"demand_column": "need", "value_column": "people", "group_column": "base"}
SETS = {"A": (2, {"x", "y"}), "B": (3, {"y"})}
MATRIX = [
    ["set", "cost", "base", "x", "y"],
    ["A", 2, "north", 1, 1],
    ["B", 3, "", 0, 1],
    ["need", "", "", "", 2],
    ["people", "", "", 900, 4.5],
]
TABLES = {
    "pairs": [
        ["set", "element", "cost", "need", "people", "base"],
        ["A", "x", 2, "", 900, ""],
        ["A", "y", 2, 2, 4.5, "north"],
        ["B", "y", 3, "", 4.5, ""],
    ],
    "distances": [
        ["set", "element", "distance", "cost", "need", "people", "base"],
        ["A", "x", 1, 2, "", "", "north"],
        ["A", "y", 1, 2, 2, 4.5, "north"],
        ["B", "x", 7, 3, "", 900, ""],
        ["B", "y", 1, 3, 2, 4.5, ""],
    ],
    "lists": [
        ["set", "elements", "cost", "need", "people", "base"],
        ["A", "x;y", 2, "", "900;4.5", "north"],
        ["B", "y", 3, 2, 4.5, ""],
    ],
    "lists_by_element": [
        ["element", "sets", "cost", "need", "people", "base"],
        ["x", "A", 2, "", 900, "north"],
        ["y", "A;B", "2;3", 2, 4.5, ""],
    ],
    "matrix": MATRIX,
    "turned matrix": [
        ["element", *(row[0] for row in MATRIX[1:])],
        *list(zip(*MATRIX, strict=True))[1:],
    ],
}


def assert_has_attributes(instance):
    assert sets_of(instance) == SETS
    assert (instance.demands.tolist(), instance.values.tolist()) == ([-1, 2], [900, 4.5])
    assert (instance.groups.tolist(), list(instance.group_labels)) == ([0, -1], ["north"])
    assert not instance.warnings


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize("shape", TABLES)
def test_every_shape_holds_demands_values_and_groups(shape, save):
    options = {"distances": {"radius": 5}, "lists_by_element": {"shape": shape}}.get(shape, {})
    data = save(TABLES[shape])
    reading = read(data, **COLUMNS, **options)
    assert_has_attributes(reading.instance)
    assert_has_attributes(read(data, **reading.read_options).instance)


def test_no_heading_turns_them_on():
    instance = read("set,element,demand,value,group\nA,x,2,3,g\n").instance
    assert (instance.demands, instance.values, instance.groups) == (None, None, None)


@pytest.mark.parametrize(
    ("text", "option", "message"),
    [
        ("set,element,n\nA,x,1\nB,x,2\n", "demand", "Line 3: element 'x' has the demand 2, but 1"),
        ("set,element,n\nA,x,1.5\n", "demand", "Line 2: the demand is '1.5'"),
        ("set,element,n\nA,x,-1\n", "value", "Line 2: the value is '-1'"),
        ("set,element,n\nA,,1\n", "value", "Line 2: the element is blank"),
        ("set,element,n\nA,x,p\nA,y,q\n", "group", "Line 3: set 'A' has the group 'q', but 'p'"),
        ("set,elements,n\nA,x;y,500\n", "value", "Line 2 lists 2 elements, but its value is '500'"),
        ("set,n,x,y\nA,2,1,0\n", "value", "does not say where the sets are"),
    ],
)
def test_a_fault_in_such_a_column_names_its_place(text, option, message):
    assert message in refusal(text, **{f"{option}_column": "n"}).detail


def test_a_blank_value_is_asked_about_where_values_count():
    text = "set,element,n\nA,x,5\nA,y,\n"
    (asked,) = questions_of(text, value_column="n")
    assert (asked["when"], asked["choices"]) == ("values", [0, 1])
    assert "in 'n': 'y'" in asked["detail"]
    assert settled(text, value_column="n", blank_value=0).instance.values.tolist() == [5, 0]


def test_the_preview_has_totals_and_an_example_of_each_column():
    text = "set,element,cost,people,base,note\nA,x,2,30,hills,\nB,y,5,12,coast,new\n"
    preview = read(text, value_column="people", group_column="base").preview
    assert [each["example"] for each in preview["columns"]] == ["A", "x", "2", "30", "hills", "new"]
    assert preview["totals"] == {
        "min_cost": 2,
        "max_cost": 5,
        "total_value": 42,
        "has_demands": False,
        "has_amounts": False,
        "groups": ["hills", "coast"],
        "rules": [],
    }


def test_the_preview_shows_the_part_of_each_column():
    text = "set,note,cost,id,towns\nA,hi,2,7,x;y\n"
    preview = read(text, element_column="towns", shape="lists", ignore_column="id").preview
    assert preview["sets"] == [{"id": "A", "cost": 2, "size": 2, "elements": ["x", "y"]}]
    parts = [column["part"] for column in preview["columns"]]
    assert parts == ["set", "unused", "cost", "ignored", "elements"]
    wide = as_csv([["set", *(f"e{at}" for at in range(300)), "cost"], ["A", *[1] * 300, 2]])
    columns = read(wide).preview["columns"]
    assert (len(columns), columns[-1]["position"], columns[-1]["part"]) == (100, 302, "cost")


BY_NAME = {"demands": {"y": 2}, "values": pd.Series({"y": 4.5, "x": 900}), "groups": {"A": "north"}}
IN_ORDER = {"demands": [None, 2], "values": np.array([900, 4.5]), "groups": ["north", np.nan]}
FRAME = pd.DataFrame({"A": [1, 1], "B": [0, 1]}, index=["x", "y"])
PAIRS = pd.DataFrame(TABLES["pairs"][1:], columns=TABLES["pairs"][0]).replace("", None)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Instance.from_sets({"A": ["x", "y"], "B": ["y"]}, [2, 3], **BY_NAME),
        lambda: Instance.from_sets(
            {"A": ["y", "x"], "B": ["y"]}, [2, 3], elements=["x", "y"], **IN_ORDER
        ),
        lambda: Instance.from_pairs(PAIRS[["set", "element", "cost"]], **BY_NAME),
        lambda: Instance.from_pairs(PAIRS, demands="need", values="people", groups="base"),
        lambda: Instance.from_matrix(FRAME, [2, 3], **BY_NAME),
        lambda: Instance.from_matrix(FRAME.T, [2, 3], sets_in="rows", **IN_ORDER),
    ],
)
def test_every_builder_takes_demands_values_and_groups(build):
    assert_has_attributes(build())


def warned(instance):
    return {warning.code: warning.detail for warning in instance.warnings}


def asked_of(build, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        build(*arguments, **keywords)
    assert caught.value.code == "option_needed"
    return caught.value


def test_a_list_of_values_goes_by_the_elements_numbers():
    instance = Instance.from_sets([[2, 0], [1]], values=[10, 20, 30])
    assert dict(zip(instance.element_labels, instance.values, strict=True)) == {0: 10, 1: 20, 2: 30}
    assert Instance.from_sets([["b", "a"]], values=[1, 2]).questions[0]["when"] == "values"
    assert "no order" in asked_of(Instance.from_sets, [["b", "a"]], demands=[1, 2]).detail
    assert not Instance.from_sets([["b", "a"]], values=[1, 2], as_written="values").questions


def test_costs_for_names_without_a_set_get_a_warning_that_spells_them_out():
    name = "tests/test_" + "long_" * 20 + "name.py::test_one"
    instance = Instance.from_sets({"A": ["x"]}, {"A": 2, name: 3})
    assert sets_of(instance) == {"A": (2, {"x"})}
    assert name in warned(instance)["unmatched_names"]
    with pytest.raises(InputError, match=r"'North' has no cost.*'Nroth'") as caught:
        Instance.from_sets({"North": ["x"]}, {"Nroth": 2})
    assert type(caught.value) is InputError


HALF = np.array([[0, np.nan, np.nan], [4, 0, np.nan], [9, 4, 0]])


@pytest.mark.parametrize(
    "matrix",
    [
        HALF,
        np.nan_to_num(HALF),
        pd.DataFrame(HALF).astype("Float64"),
        sparse.coo_array((HALF[np.tril_indices(3)], np.tril_indices(3))),
    ],
)
def test_half_a_matrix_is_asked_about_and_completed(matrix):
    assert asked_of(Instance.from_matrix, matrix, radius=5).extra["options"] == ["symmetric"]
    instance = Instance.from_matrix(matrix, radius=5, symmetric=True)
    assert sets_of(instance) == {0: (1, {0, 1}), 1: (1, {0, 1, 2}), 2: (1, {1, 2})}


def test_pairs_of_the_same_things_are_asked_about_and_completed():
    edges = [("a", "hub"), ("hub", "b")]
    assert asked_of(Instance.from_pairs, edges).extra["options"] == ["self_cover", "symmetric"]
    instance = Instance.from_pairs(edges, symmetric=True, self_cover=True, elements=["a", "b"])
    assert sets_of(instance) == {"a": (1, {"a"}), "hub": (1, {"a", "b"}), "b": (1, {"b"})}
    assert "self_cover" in asked_of(Instance.from_sets, {"a": ["b"], "b": ["a"]}).detail


def test_a_frames_lists_and_odd_columns_are_asked_about():
    lists = pd.DataFrame({"element": ["m", "n"], "set": ["t|all", "all|u"]})
    assert "'t|all'" in asked_of(Instance.from_pairs, lists).detail
    frame = pd.DataFrame({"Leute": [900, 450], "Nord": [1200, 8000], "Süd": [9000, 2500]})
    assert "'Leute'" in asked_of(Instance.from_matrix, frame, radius=5000).detail
    assert Instance.from_matrix(frame, radius=5000, as_written="Leute").set_count == 3
    with pytest.raises(InputError, match="Only the column 'Preis'"):
        Instance.from_matrix(FRAME.assign(Preis=[5, 7]))
