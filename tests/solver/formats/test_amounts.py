"""Amounts in tables, matrices, JSON and Python's objects, and their demands."""

import json
import math

import numpy as np
import pandas
import pytest
import scipy.sparse

from mincover_solver.formats.builders import Instance
from mincover_solver.formats.options import FORMATS
from mincover_solver.model.errors import InputError
from tests.solver.formats.support import answers_to, as_xlsx, read, refusal, settled, written

AMOUNTS = {"A": {"fen": 2.5, "bog": 1}, "B": {"fen": 4}, "C": {"bog": 0.5}}
PAIRS = "set,element,size\nA,fen,2.5\nB,fen,4\nC,bog,0.5\nB,bog,0\nA,bog,1\n"
MATRIX = "set,fen,bog\nA,2.5,1\nB,4,-\nC,,0.5\n"
ROWS = [("A", "fen"), ("B", "fen"), ("C", "bog"), ("A", "bog")]
DENSE = np.array([[2.5, 4, 0], [1, 0, 0.5]])
LABELS = {"set_labels": [*"ABC"], "element_labels": ["fen", "bog"]}


def amounts_of(source):
    one = getattr(source, "instance", source)
    return {
        name: {
            one.element_labels[one.members[at]]: one.amounts[at]
            for at in range(one.starts[j], one.starts[j + 1])
        }
        for j, name in enumerate(one.set_labels)
    }


def demands_of(source):
    one = getattr(source, "instance", source)
    arrays = one.amount_demands, one.demand_shares
    return [[None if math.isnan(x) else x for x in ([] if a is None else a)] for a in arrays]


def as_json(sets, **fields):
    return json.dumps({"sets": {name: {"covers": c} for name, c in sets.items()}, **fields})


SOURCES = {
    "pairs": lambda: settled(PAIRS, amount_column="size"),
    "commas": lambda: settled(PAIRS.replace(",", ";").replace(".", ","), amount_column=3),
    "xlsx": lambda: settled(
        as_xlsx([["set", "element", "ha"], *([*row, AMOUNTS[row[0]][row[1]]] for row in ROWS)]),
        amount_column="ha",
    ),
    "lists": lambda: settled(
        "set,elements,ha\nA,fen;bog,2.5;1\nB,fen,4\nC,bog,0.5\n", amount_column="ha"
    ),
    "by element": lambda: settled(
        "element,sets,ha\nfen,A;B,2.5;4\nbog,A;C,1;0.5\n",
        amount_column="ha",
        shape="lists_by_element",
    ),
    "matrix": lambda: settled(MATRIX, cell_amounts=True),
    "turned": lambda: settled("element,A,B,C\nfen,2.5,4,0\nbog,1,NA,0.5\n", cell_amounts=True),
    "json": lambda: settled(as_json(AMOUNTS)),
    "from_sets": lambda: Instance.from_sets(AMOUNTS),
    "from_pairs": lambda: Instance.from_pairs(ROWS, amounts=[2.5, 4, 0.5, 1]),
    "frame": lambda: Instance.from_pairs(
        pandas.DataFrame(ROWS, columns=["set", "element"]).assign(ha=[2.5, 4, 0.5, 1]), amounts="ha"
    ),
    "dense": lambda: Instance.from_matrix(DENSE, amounts=True, **LABELS),
    "sparse": lambda: Instance.from_matrix(scipy.sparse.csr_array(DENSE), amounts=True, **LABELS),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_gives_the_same_amounts(source):
    assert amounts_of(SOURCES[source]()) == AMOUNTS


def test_beside_amounts_a_list_gives_1_and_a_listed_element_may_be_a_number():
    reading = settled(as_json({"A": {"7": 2.5, "8": 1}, "B": [7]}, elements=[7]))
    assert amounts_of(reading) == {"A": {7: 2.5}, "B": {7: 1}}


@pytest.mark.parametrize(
    "text",
    [
        PAIRS,
        "set,element,size\nA,x,1\nB,x,0\nA,y,0\nB,y,3\n",
        "set,element,cost,Amount (ha)\nA,x,5,3\nA,y,5,3\nB,x,2,8\n",
        "set,elements,ha\nA,x;y,2;3\nB,x,1\n",
        "set,element,habitat_km2\nA,x,2.5\nA,y,3\nB,x,4\n",
        "set,element,qty\nA,x,2\nA,y,2\nB,x,1\n",
        "set,element,amount\nA,x,1\nB,y,2\nC,z,3\n",
    ],
)
def test_an_unused_column_that_may_hold_amounts_is_asked_about(text):
    heading = text.splitlines()[0].split(",")[-1]
    assert {"amount_column": heading} in answers_to(text)[0]
    assert refusal(text).code == "option_needed"


def test_a_matrix_of_numbers_is_never_guessed_at():
    assert {"radius", "cell_amounts"} <= set(refusal(MATRIX).extra["options"])


def test_a_matrixs_line_of_targets_is_asked_about():
    text = MATRIX + "Target,3.5,0.75\n"
    assert {"demand_column": "Target"} in answers_to(text, cell_amounts=True)[0]
    reading = settled(text, cell_amounts=True, demand_column="Target")
    assert (amounts_of(reading), demands_of(reading)) == (AMOUNTS, [[3.5, 0.75], []])


def test_a_repeated_pair_is_asked_about_unless_a_repeat_gives_nothing():
    text = PAIRS + "A,fen,1\nB,fen,0\n"
    assert answers_to(text, amount_column="size") == [
        [{"repeated_pairs": "sum"}, {"repeated_pairs": "max"}]
    ]
    assert amounts_of(settled(text, amount_column="size", repeated_pairs="max")) == AMOUNTS
    added = amounts_of(settled(text, amount_column="size", repeated_pairs="sum"))
    assert added == AMOUNTS | {"A": {"fen": 3.5, "bog": 1}}
    assert amounts_of(settled(PAIRS + "B,fen,0\n", amount_column="size")) == AMOUNTS


def test_a_blank_amount_is_asked_about():
    text = PAIRS.replace("B,bog,0", "B,bog,")
    ((answer,),) = answers_to(text, amount_column="size")
    assert amounts_of(settled(text, amount_column="size", **answer)) == AMOUNTS


def test_demands_and_shares_come_from_columns_side_tables_and_fields():
    expected, targets = [[3.25, None], [None, 0.3]], "habitat,goal,part\nfen,3.25,\nbog,,30%\n"
    columns = {"amount_column": "size", "demand_column": "goal", "demand_share_column": "part"}
    assert demands_of(settled(PAIRS, elements_table=targets, **columns)) == expected
    table = "set,element,size,goal,part\nA,fen,2.5,3.25,\nA,bog,1,,0.3\n"
    assert demands_of(settled(table, **columns)) == expected
    elements = [{"id": "fen", "demand": 3.25}, {"id": "bog", "demand_share": 0.3}]
    assert demands_of(settled(as_json(AMOUNTS, elements=elements))) == expected
    given = {"demands": {"fen": 3.25}, "demand_shares": {"bog": 0.3}}
    assert demands_of(settled(as_json(AMOUNTS, **given))) == expected
    assert demands_of(Instance.from_sets(AMOUNTS, **given)) == expected


@pytest.mark.parametrize("cells", [("0.3", "0.3"), ("0.3", "0.5"), ("30%", "50%")])
def test_an_unused_column_of_targets_is_asked_about_for_every_job(cells):
    targets = "habitat,target\nfen,{}\nbog,{}\n".format(*cells)
    error = refusal(PAIRS, amount_column="size", elements_table=targets)
    assert "demand_share_column" in error.extra["options"]


def test_a_row_without_an_element_only_names_its_set():
    text = PAIRS.replace("B,fen", "D,,0\nE,,\nB,fen")
    assert amounts_of(settled(text, amount_column="size")) == AMOUNTS | {"D": {}, "E": {}}


def test_points_may_have_shares_without_amounts():
    points = settled(
        "name,x,y,part\nA,0,0,0.5\nB,3,4,1\n", shape="points", radius=5, demand_share_column="part"
    )
    assert (
        demands_of(points)
        == demands_of(settled(written(points.instance, "json")))
        == [[], [0.5, 1]]
    )


def test_a_radius_cuts_amounts_with_their_pairs():
    text = "set,element,distance,ha\nB,x,9,7\nA,y,2,1.5\nA,x,4,3\nB,y,1,2\n"
    reading = settled(text, amount_column="ha", radius=5)
    assert amounts_of(reading) == {"B": {"y": 2}, "A": {"x": 3, "y": 1.5}}
    narrowed = settled(written(reading.instance, "json"), radius=3)
    assert amounts_of(narrowed) == {"B": {"y": 2}, "A": {"y": 1.5}}


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (PAIRS + "C,fen,-2\n", {"amount_column": "size"}, "Line 7: the amount is '-2'"),
        (PAIRS, {"amount_column": "size", "self_cover": True}, "do not go with amounts"),
        ("set,elements,n\nA,x;y,2\n", {"amount_column": "n"}, "List an amount for each"),
        (PAIRS, {"amount_column": "size", "network": True, "radius": 1}, "a path has none"),
        ('{"sets": [{"covers": ["x"], "amounts": [2]}]}', {}, "'amounts' may hold amounts"),
        ('{"sets": [{"covers": ["x"], "weights": [2]}]}', {}, "'weights' may hold amounts"),
        (
            "set,element,distance,ha\nA,x,1,2\nA,x,4,3\n",
            {"amount_column": "ha", "radius": 5, "repeated_pairs": "sum"},
            "that 'A' gives 'x' is stated at two distances",
        ),
        ("set,element\nA,x\n", {"repeated_pairs": "sum"}, "cannot apply"),
        (MATRIX, {"cell_amounts": True, "radius": 3}, "not both"),
        ("set,element,p\nA,x,30\n", {"demand_share_column": "p"}, "0.3 is for 30%"),
        (as_json({"A": {"x": "2"}}), {}, "sets.A.covers.x is '2', but an amount must be a number"),
        (as_json({"A": {"x": None}}), {}, "sets.A.covers.x is None"),
        (as_json(AMOUNTS, demands={"fen": 1}, demand_shares={"fen": 0.5}), {}, "two demands"),
    ],
)
def test_a_fault_is_named(text, options, words):
    assert words in refusal(text, **options).detail


@pytest.mark.parametrize("given", [{}, {"demands": {"fen": 3.25}, "demand_shares": {"bog": 0.3}}])
def test_json_keeps_amounts_and_no_other_format_drops_them(given):
    table = settled(PAIRS, amount_column="size").instance
    for instance in (Instance.from_sets(AMOUNTS, **given), table):
        again = read(written(instance, "json"))
        assert (amounts_of(again), demands_of(again)) == (AMOUNTS, demands_of(instance))
        for format in set(FORMATS) - {"json"}:
            with pytest.raises(InputError, match="without amounts"):
                written(instance, format)
