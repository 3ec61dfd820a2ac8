"""Models with a column for each element, and seeded files beside HiGHS's reading of them."""

import math
import random
import re
from collections import Counter

import highspy
import pytest

from mincover_solver.catalog.config import parse_config
from mincover_solver.mip.model_file import write_model
from mincover_solver.model.errors import InputError
from tests.solver.formats.support import read, refusal, sets_of, warnings_of
from tests.solver.general.oracle import Statement

MOST = """Maximize
 10 y1 + 20 y2 + 5 y3
Subject To
 r1: a + b - y1 >= 0
 r2: y2 - b - c <= 0
 r3: - y3 >= 0
 r4: c - y4 >= 0
 count: a + b + c <= 1
Bounds
 y1 <= 1
 y2 <= 1
 y3 <= 1
 y4 <= 1
Binary
 a b c
End
"""
LEAST = """Minimize
 10 y1 + 20 y2 + 5 y3
Subject To
 r1: a + b + y1 >= 1
 r2: - y2 - b - c <= -1
 r3: y3 >= 1
 r4: c + y4 >= 1
 count: a + b + c <= 1
Binary
 a b c
End
"""
SETS = {"a": (1, {"y1"}), "b": (1, {"y1", "y2"}), "c": (1, {"y2", "y4"})}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MOST, None),
        (MOST.replace(" a b c\n", " a b c y1 y2 y3 y4\n"), None),
        (
            MOST.replace("5 y3", "5 y3 + 7 one").replace("Bounds", "Bounds\n one = 1"),
            "constant, 7,",
        ),
        (LEAST, "is 35 less the covered value"),
        (LEAST.replace(" a b c\n", " a b c y1 y2 y3 y4\n"), "is 35 less the covered value"),
    ],
)
def test_a_column_for_each_element_gives_its_value(text, words):
    instance = read(text).instance
    assert (sets_of(instance), instance.rules) == (SETS, {"max_sets": 1})
    assert instance.values.tolist() == [10, 20, 5, 0]
    assert [words in each.detail for each in instance.warnings] == [True] * bool(words)


def test_a_budget_row_gives_the_costs():
    instance = read(MOST.replace("a + b + c <= 1", "4 a + 2.5 c <= 5")).instance
    assert (instance.costs.tolist(), instance.rules) == ([4, 0, 2.5], {"budget": 5})


def test_a_side_table_keeps_the_values():
    reading = read(MOST, sets_table="set,base\na,north\nb,north\nc,south\n", group_column="base")
    assert reading.instance.values.tolist() == [10, 20, 5, 0]


def test_an_exported_model_of_the_most_coverage_is_read_back(tmp_path):
    write_model(read(MOST).instance, parse_config({"demand": 2}), path := tmp_path / "model.mps")
    reading = read(path.read_bytes())
    assert (reading.instance.rules, warnings_of(reading)) == ({"max_sets": 1}, {})
    assert reading.instance.demands[[0, 1, 3]].tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("5 y3", "5 y3 - a", "column 'a' is in the objective and in 2 rows"),
        ("- y1 >= 0", "- y1 = 0", "'y1' does not stand for an element, where row 'r1' is = 0"),
        ("- y1 >= 0", "- y1 >= 1", "'y1' does not stand for an element"),
        ("a + b - y1", "a - b - y1", "'y1' does not stand for an element"),
        (" y1 <= 1\n", "", "'y1' is neither binary nor continuous from 0 to 1"),
        (
            "- y1",
            "- 2 y1",
            "'y1' is in row 'r1', and is continuous, so it could be covered in part",
        ),
        ("a + b - y1", "2 a + b - 2 y1", "the other coefficients there differ"),
        (" a b c\n", " a b\n", "column 'c' is not binary"),
    ],
)
def test_what_is_not_exactly_maximal_covering_is_refused(old, new, words):
    assert words in refusal(MOST.replace(old, new)).detail


def random_model(rng):
    """Some form of covering, in which each number may be one that makes it something else."""
    highs, sets = highspy.Highs(), range(rng.randint(2, 6))
    highs.silent()
    sense, form = rng.choice([1, -1]), rng.choice(["covered", "covered", "left out", "plain"])
    highs.changeObjectiveSense(highspy.ObjSense(sense))

    def mostly(usual, *odd):
        return usual if rng.random() > 0.025 else rng.choice(odd)

    def add_column(cost, lower, upper, is_integer):
        highs.addCol(sense * cost, lower, upper, 0, [], [])
        highs.changeColIntegrality(highs.getNumCol() - 1, highspy.HighsVarType(is_integer))
        return highs.getNumCol() - 1

    def add_row(lower, amounts, upper):
        sign = rng.choice([1, -1])
        lower, upper = sorted((sign * lower, sign * upper))
        highs.addRow(lower, upper, len(amounts), [*amounts], [sign * x for x in amounts.values()])

    for _ in sets:
        cost = rng.randint(0, 9) if form == "plain" else mostly(0, 0, 0, 1, -1)
        add_column(cost, *mostly((0, 1), (1, 1), (0, 0), (0, 3)), mostly(1, 1, 1, 0))
    for _ in range(rng.randint(1, 5)):
        held = rng.sample(sets, mostly(rng.randint(1, len(sets)), 0))
        row, demand = {j: mostly(1, 2, 0.5, -1) for j in held}, rng.choice([1, 1, 1, 1, 2])
        side, sign = (0, -1) if form == "covered" else (demand, 1)
        if form != "plain" and mostly(True, False):
            ends = mostly((0, 1), (0, 2), (-1, 1), (1, 1), (0, 0.5), (0.5, 1), (0, 0))
            cost = sign * mostly(rng.randint(0, 9), -3)
            own = add_column(cost, *ends, int(rng.random() < 0.7))
            row[mostly(own, max(own - 1, 0))] = sign * mostly(demand, 0.5, 3)
        side += mostly(0, 1, -1, -0.5, 0.5)
        add_row(side, row, mostly(math.inf, side, side + 1))
    for some in (sets, *(rng.sample(sets, 2) for _ in range(rng.randint(0, 2)))):
        row = rng.choice([dict.fromkeys(some, 1), {j: rng.randint(1, 9) / 2 for j in some}])
        side = sum(rng.sample([*row.values()], rng.randint(1, len(row) - 1)))
        below, above = rng.choice([(math.inf, 0)] * 3 + [(0, 0), (0, math.inf), (1, 0.5)])
        add_row(side - below, row, side + above)
    return highs


def optimum_of(instance):
    """By enumeration, in the instance's own terms."""
    at = {name: position for position, name in enumerate(instance.set_labels)}

    def numbered(sets):
        return {at[s]: sets[s] for s in sets} if type(sets) is dict else [at[s] for s in sets]

    rules = dict(instance.rules or {})
    rules |= {rule: numbered(rules.get(rule, [])) for rule in ("required", "excluded")}
    rules["limits"] = [each | {"sets": numbered(each["sets"])} for each in rules.get("limits", ())]
    return Statement(instance, rules).enumerated_optimum()


def check_file(seed, folder):
    """Returns how the file was read."""
    rng = random.Random(seed)
    random_model(rng).writeModel(str(path := folder / rng.choice(["model.lp", "model.mps"])))
    try:
        instance = (reading := read(path.read_bytes())).instance
    except InputError as error:
        assert re.search("covering problem: .*(row|column) '|not integer", error.detail), seed
        return "refused"
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("presolve", "off"), ("threads", 1)):
        highs.setOptionValue(option, value)
    highs.readModel(str(path))
    highs.run()
    if (found := optimum_of(instance)) is None:
        assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible, seed
        return "infeasible"
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, seed
    # The warnings say how the two objectives differ.
    said = warnings_of(reading)
    numbers = re.findall(
        r"-?\d+", said.get("objective_negated", "") + said.get("objective_constant", "")
    )
    found = sum(map(float, numbers)) + (-found if "objective_negated" in said else found)
    assert found == pytest.approx(highs.getInfo().objective_function_value, abs=1e-4), seed
    return "cost" if instance.values is None else "coverage"


def test_a_file_that_is_accepted_has_the_optimum_that_highs_finds(tmp_path):
    seen = Counter(check_file(seed, tmp_path) for seed in range(300))
    assert min(seen[how] for how in ("cost", "coverage", "infeasible", "refused")) > 15, seen
