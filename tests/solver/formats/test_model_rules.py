import itertools
import random
import re
from collections import Counter

import pytest

from mincover_solver.model.errors import InputError
from tests.solver.formats.support import read, refusal, sets_of

COVER = ["x: a + b >= 1", "y: c + d >= 1"]
PARTITION = ["x: a + b + c = 1", "y: b + c + d = 1"]


def lp(rows, bounds=(), kind="Binary"):
    head = ["Minimize", "2 a + 3 b + 4 c + 5 d", "Subject To"]
    return "\n".join([*head, *rows, "Bounds", *bounds, kind, "a b c d", "End"])


def test_plain_covering_has_no_demands_and_no_rules():
    instance = read(lp([*COVER, "z: a = 1"])).instance
    assert (instance.demands, instance.groups, instance.rules) == (None, None, None)


@pytest.mark.parametrize(
    "row", ["a + b + c >= 2", "-a - b - c <= -2", "2a + 2b + 2c >= 3", ".1a + .1b + .1c >= .2"]
)
def test_a_row_that_asks_for_several_columns_is_a_demand(row):
    instance = read(lp([*COVER, f"z: {row}"])).instance
    assert (instance.demands.tolist(), instance.rules) == ([1, 1, 2], None)


@pytest.mark.parametrize(
    ("rows", "bounds", "rules"),
    [
        (PARTITION, [], {"exact": True}),
        (COVER, ["a = 1", "d = 0"], {"required": ["a"], "excluded": ["d"]}),
        ([*COVER, "off: a + 2 c = 0"], [], {"excluded": ["a", "c"]}),
        ([*COVER, "n: a + b + c + d <= 2.5"], [], {"max_sets": 2, "min_coverage": 1}),
        ([*COVER, "money: 4a + 6b + 8c + 10d <= 15"], [], {"budget": 7.5, "min_coverage": 1}),
    ],
)
def test_what_a_model_fixes_travels_as_rules(rows, bounds, rules):
    reading = read(lp(rows, bounds))
    assert reading.instance.rules == rules
    assert list(reading.instance.element_labels) == ["x", "y"]
    assert reading.instance.warnings == ()


@pytest.mark.parametrize(
    ("row", "limit"),
    [
        ("a + c <= 1", {"sets": ["a", "c"], "max": 1}),
        ("-a - c >= -1", {"sets": ["a", "c"], "max": 1}),
        ("a + d >= 1", {"sets": ["a", "d"], "min": 1}),
        ("-2 a - 3.5 d <= -3", {"sets": {"a": 2, "d": 3.5}, "min": 3}),
        ("2 a + b + d = 2", {"sets": {"a": 2, "b": 1, "d": 1}, "min": 2, "max": 2}),
    ],
)
def test_any_other_row_of_one_sign_is_a_limit_under_its_name(row, limit):
    rules = read(lp([*PARTITION, f"p: {row}", "q: c + d <= 1"])).instance.rules
    overlapping = {"name": "q", "sets": ["c", "d"], "max": 1}
    assert rules == {"exact": True, "limits": [{"name": "p", **limit}, overlapping]}


def test_an_integer_column_may_meet_a_demand_only_if_a_row_keeps_it_binary():
    rows = ["z: a + b + c >= 2", "one: a + b <= 1"]
    assert "column 'c' is not binary" in refusal(lp(rows, kind="General")).detail
    assert sets_of(read(lp([*rows, "two: c <= 1"], kind="General")))["c"] == (4, {"z"})


def allows(instance, chosen):
    rules, sets = instance.rules or {}, sets_of(instance)
    count = Counter(element for name in chosen for element in sets[name][1])
    demands = [1] * instance.element_count if instance.demands is None else instance.demands
    excess = [count[name] - k for name, k in zip(instance.element_labels, demands, strict=True)]
    loads = [
        (sum(k["sets"][s] if type(k["sets"]) is dict else 1 for s in chosen & {*k["sets"]}), k)
        for k in rules.get("limits", ())
    ]
    return (
        all(extra == 0 if rules.get("exact") else extra >= 0 for extra in excess)
        and chosen.issuperset(rules.get("required", ()))
        and chosen.isdisjoint(rules.get("excluded", ()))
        and len(chosen) <= rules.get("max_sets", 4)
        and sum(sets[name][0] for name in chosen) <= rules.get("budget", 99)
        and all(k.get("min", 0) <= load <= k.get("max", 99) for load, k in loads)
    )


def random_row(rng):
    names = rng.sample("abcd", rng.randint(1, 4))
    weights = rng.choice(
        [dict.fromkeys(names, 1)] * 6
        + [dict.fromkeys(names, -2), {name: rng.choice([-1, 1, 2, 3]) for name in names}]
        + [{"a": 2, "b": 3, "c": 4, "d": 5}]
    )
    side = sum(rng.sample(list(weights.values()), rng.randint(0, min(2, len(weights)))))
    return weights, rng.choice([">=", ">=", "=", "<="]), side + rng.choice([0, 0, 0, 0.5])


def test_a_model_that_is_accepted_allows_the_same_choices_as_its_file():
    rng, rules_seen = random.Random(1), Counter()
    for _ in range(500):
        rows = [random_row(rng) for _ in range(rng.randint(1, 4))]
        fixed = {name: rng.randint(0, 1) for name in "abcd" if rng.random() < 0.1}
        lines = [
            f"r{at}: {' '.join(f'{w:+} {name}' for name, w in weights.items())} {sense} {side}"
            for at, (weights, sense, side) in enumerate(rows)
        ]
        text = lp(lines, [f"{name} = {value}" for name, value in fixed.items()])
        try:
            instance = read(text).instance
        except InputError as error:
            assert re.search("row 'r.*(both signs|no choice|fixed at 1)", error.detail), text
            continue
        rules_seen.update(list(instance.rules or ()))
        for picks in itertools.product((0, 1), repeat=4):
            chosen = set(itertools.compress("abcd", picks))
            gaps = [
                (sum(w.get(name, 0) for name in chosen) - side, sense) for w, sense, side in rows
            ]
            holds = all({">=": gap >= 0, "=": gap == 0, "<=": gap <= 0}[s] for gap, s in gaps)
            holds &= all((name in chosen) == value for name, value in fixed.items())
            assert allows(instance, chosen) == holds, (text, chosen)
    assert len(rules_seen) == 7
