import json

import pytest

from mincover_solver.formats.json_text import parse_json
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.read import read_document
from mincover_solver.model.errors import InputError, LimitError
from tests.solver.formats.support import read, refusal, sets_of, warnings_of


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        ({"sets": [{"id": "A", "cost": 3, "covers": ["x"]}]}, {"A": (3, {"x"})}),
        ({"sets": [{"covers": ["x", "x"]}, {"covers": []}]}, {0: (1, {"x"}), 1: (1, set())}),
        ({"sets": [[1, 2], [2, 3]], "costs": [3, 0]}, {0: (3, {1, 2}), 1: (0, {2, 3})}),
        (
            {"sets": {"A": ["x"], "B": []}, "costs": {"B": 2, "A": 3}},
            {"A": (3, {"x"}), "B": (2, set())},
        ),
        ({"sets": {"A": {"cost": 2, "covers": [1]}}}, {"A": (2, {1})}),
        ({"sets": [[1], ["1", "01"]]}, {0: (1, {1}), 1: (1, {1, "01"})}),
        ({"sets": [["e\u0301"], ["\xe9"]]}, {0: (1, {"e\u0301"}), 1: (1, {"e\u0301"})}),
        ({"sets": [[1, 2], [2]], "elements": ["1", 3]}, {0: (1, {"1"}), 1: (1, set())}),
        ({"sets": []}, {}),
    ],
)
def test_each_layout_is_read_as_text_and_as_values(document, expected):
    assert sets_of(read(json.dumps(document))) == sets_of(read_document(document)) == expected


def test_elements_are_what_must_be_covered():
    reading = read_document({"sets": [["x", "w"]], "elements": ["z", "x", "z"]})
    assert list(reading.instance.element_labels) == ["z", "x"]


@pytest.mark.parametrize(
    ("second_set", "message"),
    [
        ('{"id": "1", "covers": []}', "sets[1].id repeats the set id '1'"),
        ('{"id": null, "covers": []}', "sets[1].id is None, but a name must be"),
        ('{"id": "B"}', 'sets[1] has no "covers"'),
        ('{"id": "B", "covers": "xy"}', "sets[1].covers must be a list"),
        ('{"id": "B", "covers": [1, true]}', "sets[1].covers[1] is True"),
        ('{"id": "B", "covers": [1.0]}', "sets[1].covers[0] is 1.0"),
        ('{"id": "B", "covers": [[1]]}', "sets[1].covers[0] is [1]"),
        ('{"id": "B", "covers": ["\\ud800"]}', "valid Unicode"),
        ('{"id": "B", "covers": [], "cost": NaN}', "sets[1].cost is nan"),
        ('{"id": "B", "covers": [], "cost": -1}', "sets[1].cost is -1"),
        ('{"id": "B", "covers": [], "cost": true}', "sets[1].cost is True"),
        ('{"id": "B", "covers": [], "cost": "3"}', "a number, not text"),
        ('{"id": "B", "covers": [], "cost": 1' + "0" * 400 + "}", "sets[1].cost is 1000"),
        ('{"id": "B", "covers": [], "Cost": 3}', "Did you mean 'cost'?"),
        ('{"id": "B", "covers": [], "cost": 1, "cost": 2}', "'cost' is repeated"),
        ('{"id": "B", "covers": [1,]}', "the JSON is not valid"),
    ],
)
def test_a_fault_names_its_line_and_path(second_set, message):
    detail = refusal(f'{{"sets": [\n{{"id": 1, "covers": [1]}},\n{second_set}\n]}}').detail
    assert detail.startswith("Line 3")
    assert message in detail


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([[1]], "must be an object"),
        ({}, 'has no "sets"'),
        ({"sets": 3}, "sets must be a list or an object"),
        ({"sets": [[1]], "costs": [1, 2]}, "costs has 2 entries, but there are 1 sets"),
        ({"sets": {"A": [], "B": []}, "costs": {"A": 1}}, "'B' has no cost"),
        (
            {"sets": {"North": []}, "costs": {"Nort": 1}},
            "'North' has no cost. Did you mean 'Nort'?",
        ),
        ({"sets": [{"cost": 2, "covers": []}], "costs": [3]}, "a set has one cost"),
        ({"sets": [[1]], "cost": [3]}, "Did you mean 'costs'?"),
        ({"sets": [[1]], "elements": 3}, "elements must be a list"),
    ],
)
def test_a_wrong_document_is_refused(document, message):
    with pytest.raises(InputError) as caught:
        read_document(document)
    assert message in caught.value.detail
    assert message in refusal(json.dumps(document)).detail


def test_the_users_own_fields_are_named_in_a_warning():
    reading = read_document({"sets": [{"covers": [1], "colour": "red"}], "note": "hi"})
    assert "'note', 'colour'" in warnings_of(reading)["unused_fields"]


def test_json_that_is_cut_short_says_so():
    assert "cut short" in refusal('{"sets": [["a"],\n ["b').detail


def test_json_under_a_comment_gets_a_json_error():
    assert "Line 1, column 1: the JSON is not valid" in refusal('// mine\n{"sets": []}').detail


def test_depth_is_limited_but_brackets_in_names_do_not_count():
    def nested(depth):
        return '{"sets": [], "note": ' + "[" * (depth - 1) + "]" * (depth - 1) + "}"

    assert read(nested(20)).format == read_document(json.loads(nested(20))).format == "json"
    assert "MINCOVER_MAX_JSON_DEPTH" in refusal(nested(21)).detail
    assert isinstance(refusal("[" * 100_000), LimitError)
    with pytest.raises(LimitError):
        read_document(json.loads(nested(21)))
    names = ["\\", '"' + "[" * 50]
    assert parse_json(json.dumps(names).encode(), Limits()) == names
