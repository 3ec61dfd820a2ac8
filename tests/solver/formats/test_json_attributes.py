import json

import pytest

from mincover_solver.formats.read import read_document
from mincover_solver.model.errors import InputError
from tests.solver.formats.support import (
    questions_of,
    read,
    refusal,
    sets_of,
    settled,
    warnings_of,
    written,
)

SETS = {"A": ["x", "y"], "B": ["y", "z"], "C": ["z"]}


def attributes_of(instance):
    groups = [instance.group_labels[at] if at >= 0 else None for at in instance.groups]
    return instance.demands.tolist(), instance.values.tolist(), groups


@pytest.mark.parametrize(
    "document",
    [
        {
            "sets": [
                {"id": "A", "covers": ["x", "y"], "group": "north"},
                {"id": "B", "covers": ["y", "z"], "group": None},
                {"id": "C", "covers": ["z"], "group": 7},
            ],
            "elements": [{"id": "x", "demand": 0, "value": 2.5}, "y", {"id": "z", "demand": 2.0}],
        },
        {
            "sets": SETS,
            "demands": {"z": 2, "x": 0},
            "values": {"x": 2.5},
            "groups": {"C": 7, "A": "north"},
        },
        {
            "sets": SETS,
            "demands": [0, None, 2],
            "values": [2.5, 1, 1],
            "groups": ["north", None, 7],
        },
    ],
)
def test_demands_values_and_groups_are_read_and_written(document):
    for instance in (read_document(document).instance, read(json.dumps(document)).instance):
        again = read(written(instance, "json")).instance
        assert attributes_of(instance) == ([0, -1, 2], [2.5, 1, 1], ["north", None, 7])
        assert (attributes_of(again), sets_of(again)) == (
            attributes_of(instance),
            sets_of(instance),
        )
        assert instance.warnings == again.warnings == ()


@pytest.mark.parametrize(
    ("document", "expected", "asked"),
    [
        ({"sets": [[2, 0], [1]]}, {0: 5, 1: 6, 2: 7}, []),
        ({"sets": [[3, 1], [2]]}, {1: 5, 2: 6, 3: 7}, []),
        ({"sets": [[2, 0], [1]], "elements": [2, 1, 0]}, {2: 5, 1: 6, 0: 7}, []),
        ({"sets": [["c", "a"], ["b"]]}, {"c": 5, "a": 6, "b": 7}, ["values"]),
    ],
)
def test_a_list_goes_by_elements_or_else_by_their_numbers(document, expected, asked):
    reading = read_document(document | {"values": [5, 6, 7]})
    instance = reading.instance
    assert dict(zip(instance.element_labels, instance.values, strict=True)) == expected
    assert [each["when"] for each in instance.questions or ()] == asked


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"values": "high"}, "must be a list or an object"),
        ({"values": [1, 2]}, "has 2 entries, but there are 3 elements"),
        ({"values": {"A": 1, "B": 2}}, "values.A names no element"),
        ({"values": [1, -2, 3]}, "values[1] is -2"),
        ({"demands": {"x": 1.5}}, "a demand must be a whole number"),
        ({"demands": {"x": True}}, "a demand must be a whole number"),
        ({"demands": [{"town": "x"}] * 3}, "a demand must be a whole number"),
    ],
)
def test_values_or_demands_that_do_not_fit_are_asked_about(fields, reason):
    text = json.dumps({"sets": SETS} | fields)
    (asked,) = questions_of(text)
    assert reason in asked["detail"]
    instance = settled(text, **asked["answers"][0]["read_options"]).instance
    assert (instance.demands, instance.values) == (None, None)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"groups": {"north": ["A", "B"]}}, "groups.north is ['A', 'B']"),
        ({"groups": [["A"], ["B"], ["C"]]}, "a name must be a string or an integer"),
        ({"sets": {"A": {"covers": ["x"], "group": ["n", "s"]}}}, "sets.A.group is ['n', 's']"),
        ({"sets": {"A": {"covers": ["x"], "value": 3, "grouping": 1}}}, "'value', 'grouping'"),
        ({"mincover": "0.1", "rules": {"budget": 1}}, "'mincover', 'rules'"),
    ],
)
def test_a_field_of_another_shape_is_left_out_with_a_warning(fields, reason):
    reading = read(json.dumps({"sets": SETS} | fields))
    instance = reading.instance
    assert (instance.demands, instance.values, instance.groups, instance.rules) == (None,) * 4
    assert reason in warnings_of(reading)["unused_fields"]


def test_a_name_that_matches_nothing_is_passed_over_with_a_warning():
    reading = read_document({"sets": SETS, "elements": ["x"], "demands": {"x": 2, "y": 3}})
    assert reading.instance.demands.tolist() == [2]
    assert "'y'" in warnings_of(reading)["unmatched_names"]


@pytest.mark.parametrize(
    ("element", "message"),
    [
        ('{"demand": 2}', 'elements[1] has no "id"'),
        ('{"id": "y", "demand": -1}', "elements[1].demand is -1"),
        ('{"id": "y", "demand": 3e9}', "elements[1].demand is 3000000000"),
        ('{"id": "y", "value": "7"}', "elements[1].value is '7'"),
        ('{"id": "y", "demnd": 2}', "Did you mean 'demand'?"),
        ('{"id": "x", "demand": 2}', "differs from an earlier one for 'x'"),
        ('{"id": "z", "value": 2}', "differs from an earlier one for 'z'"),
    ],
)
def test_a_fault_in_an_elements_own_object_names_its_line(element, message):
    text = f'{{"sets": [], "elements": [{{"id": "x", "demand": 1}},\n{element}, "z"],\n'
    detail = refusal(text + '"values": {"z": 9}}').detail
    assert detail.startswith("Line 2")
    assert message in detail


def test_a_models_rules_survive_the_trip_through_json():
    text = "min\na + b + 2 c\nst\nx: a + b + c = 2\ng: a + b <= 1\nbounds\nc = 1\nbin\na b c\nend"
    again = read(written(read(text).instance, "json")).instance
    limits = [{"name": "g", "sets": ["a", "b"], "max": 1}]
    assert again.rules == {"exact": True, "limits": limits, "required": ["c"]}
    assert again.demands.tolist() == [2]


@pytest.mark.parametrize(
    "extension",
    [
        {"rules": {"time_limit": 1}},
        {"rules": {"required": ["nobody"]}},
        {"rules": [1]},
        {"distances": [1]},
        {"distances": 1},
        {"distances": {"a": 1}},
        {"set_points": [[1, 2], [3]]},
        {"geometry": "flat"},
    ],
)
def test_a_damaged_extension_is_refused(extension):
    refusal(json.dumps({"sets": SETS, "mincover": extension}))


def test_a_format_that_would_lose_demands_is_refused():
    instance = read_document({"sets": SETS, "demands": [1, 2, 1]}).instance
    with pytest.raises(InputError, match="cannot hold"):
        written(instance, "mps")


@pytest.mark.parametrize("field", ["values", "demands"])
def test_the_elements_numbers_are_not_taken_for_costs_where_there_are_as_many_sets(field):
    document = {"sets": SETS, "elements": ["x", "y", "z"], field: [1, 2, 2]}
    assert getattr(settled(json.dumps(document)).instance, field).tolist() == [1, 2, 2]
