"""What `verify` says of each claim in a result."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import mincover
from mincover._checks import Statement
from mincover._cli.findings import check
from mincover._cli.result_files import ResultFile
from mincover_solver.catalog.config import parse_config
from tests.mincover.samples import TOWNS
from tests.solver.further import oracle as several
from tests.solver.general import oracle

DEAR = ["Centre", "East", "West"]  # at 76, and none of them is redundant


def verify(cli, result, flags="", file="towns.json"):
    Path("result.json").write_text(json.dumps(result))
    return cli(f"verify {file} result.json {flags}")


def with_verdict(verdict, done):
    return {claim["claim"] for claim in done.json["claims"] if claim["verdict"] == verdict}


@pytest.mark.parametrize(
    "claim", [{"status": "optimal"}, {"lower_bound": 61}, {"gap": 0.2}, {"status": "infeasible"}]
)
def test_a_better_cover_refutes_a_claim(cli, claim):
    done = verify(cli, {"sets": DEAR, "cost": 76} | claim, "--json")
    assert (done.code, done.json["valid"], done.json["confirmed_status"]) == (1, False, None)
    assert (with_verdict("refuted", done), with_verdict("confirmed", done)) == ({*claim}, {"cost"})
    assert "comes to 60: 'North', 'South'" in done.json["problems"][0]


def test_optimal_is_verified_only_with_a_certificate(cli):
    cli("solve towns.json -o result.json --certificate proof.json")
    bare = cli("verify towns.json result.json")
    assert bare.code == 0
    assert bare.out.startswith("A valid cover, but its claim to be optimal is not verified.")
    assert "Not checked: status, lower_bound, gap." in bare.out
    found = cli("verify towns.json result.json --json")
    assert (found.json["valid"], found.json["confirmed_status"]) == (True, None)
    proved = cli("verify towns.json result.json --certificate proof.json --json")
    assert proved.json["confirmed_status"] == "optimal"
    assert with_verdict("unchecked", proved) == {"stop_reason", "elapsed", "statistics", "proof"}


def test_a_weak_certificate_confirms_only_a_weak_bound(cli):
    proof = {"bound": 54, "elements": ["Ashby", "Brook", "Clay", "Dale", "Elm", "Fern"]}
    Path("proof.json").write_text(json.dumps(proof | {"multipliers": [9] * 6}))
    result = {"sets": ["North", "South"], "status": "optimal", "lower_bound": 54}
    done = verify(cli, result, "--certificate proof.json --json")
    assert with_verdict("confirmed", done) == {"lower_bound"}
    assert with_verdict("unchecked", done) == {"status"}


def test_every_field_that_states_something_gets_a_verdict(cli):
    result = mincover.solve(TOWNS, method="lp").to_dict() | {"mood": "fine", "cost": "low"}
    done = verify(cli, result, "--json")
    stated = {name for name, value in result.items() if value or type(value) is float}
    assert {claim["claim"] for claim in done.json["claims"]} == stated - {"sets"}
    assert {"mood", "cost", "primal_values"} <= with_verdict("unchecked", done)


@pytest.mark.parametrize(
    ("path", "false", "claim"),
    [
        (["total_value"], 7, "total_value"),
        (["upper_bound"], 100, "upper_bound"),
        (["gap"], 0.5, "gap"),
        (["left_out"], {"count": 1, "elements": ["Elm"]}, "left_out"),
        (["uncovered"], {"count": 0, "elements": ["Elm"]}, "uncovered"),
        (["added"], [], "added"),
        (["details", 0, "cost"], 29, "details"),
        (["assignment", 0, "sets"], ["Centre"], "assignment"),
        (["details", 0, "without", "bound"], 90, "details[0].without.bound"),
        (["details", 0, "without", "status"], "infeasible", "details[0].without.status"),
        (["details", 0, "without", "objective_value"], 90, "details[0].without.status"),
        (["covers", 1, "cost"], 1, "covers[1].cost"),
        (["covers", 1, "status"], "optimal", "covers[1].status"),
        (["covers", 1, "sets"], ["North"], "covers[1].sets"),
    ],
)
def test_a_false_figure_anywhere_fails(cli, path, false, claim):
    asked = "--explain --assignment --alternatives 3 --alternative-gap 50% --json"
    result = part = cli(f"solve towns.json --initial-cover North {asked}").json
    for step in path[:-1]:
        part = part[step]
    part[path[-1]] = false
    done = verify(cli, result, "--initial-cover North --json")
    assert done.code == 1
    assert claim in with_verdict("refuted", done)


def test_a_point_of_a_curve_is_judged_within_its_own_limit(cli):
    point = {"sets": ["North"], "objective_value": 3, "status": "optimal"}
    covers = [point | {"budget": budget} for budget in (30, 36, 29)]
    done = verify(cli, {"sets": ["North", "South"], "covers": covers}, "--json")
    assert with_verdict("refuted", done) == {
        "covers[1].status",
        "covers[2].sets",
        "covers[2].status",
    }


@pytest.mark.parametrize(("objective", "false"), [("coverage", {"objective"}), (None, set())])
def test_a_wrong_or_missing_objective_hides_no_other_claim(cli, objective, false):
    result = {"sets": DEAR, "objective": objective, "status": "optimal", "objective_value": 1}
    done = verify(cli, result, "--json")
    assert (done.code, with_verdict("refuted", done)) == (1, {"status", "objective_value", *false})


@pytest.mark.parametrize(
    ("question", "status", "code"),
    [
        ("infeasible.json", "infeasible", 3),
        ("towns.json --min-coverage 1 --budget 59", "infeasible", 4),
        ("towns.json --min-coverage 1 --budget 60", "infeasible", 1),
        ("towns.json", "unknown", 4),
    ],
)
def test_a_result_without_a_cover_is_never_valid(cli, question, status, code):
    result = {"status": status, "sets": None}
    assert verify(cli, result, file=question).code == code
    found = verify(cli, result, "--json", question).json
    assert (found["valid"], found["confirmed_status"]) == (False, status if code == 3 else None)


def test_a_workbooks_summary_is_checked_unless_its_sets_were_edited(cli):
    cli("solve towns.json --excluded North --excluded South -o plan.xlsx")
    assert "status" in with_verdict("refuted", cli("verify towns.json plan.xlsx --json"))
    book = openpyxl.load_workbook("plan.xlsx")
    book["Sets"]["A4"] = "South"
    book.save("plan.xlsx")
    done = cli("verify towns.json plan.xlsx --json")
    assert (done.code, done.json["cost"]) == (0, 86)
    assert {"status", "cost", "sheet Sets"} <= with_verdict("unchecked", done)


def test_a_false_cost_in_a_workbooks_summary_is_not_taken_for_an_edit(cli):
    cli("solve towns.json -o plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    next(value for field, value in book["Summary"] if field.value == "cost").value = 1
    book.save("plan.xlsx")
    done = cli("verify towns.json plan.xlsx --json")
    assert (done.code, with_verdict("refuted", done)) == (1, {"cost"})


def test_the_other_columns_of_a_csv_are_said_to_be_unchecked(cli):
    cli("solve towns.json --explain -o plan.csv")
    done = cli("verify towns.json plan.csv --json")
    assert {"cost", "without_status"} <= with_verdict("unchecked", done)


def verdicts(instance, rules, result):
    statement = Statement(instance, parse_config(rules))
    claims = check(statement, ResultFile(result["sets"], result), None).claims
    return {claim.name: claim.verdict.verdict for claim in claims}


@pytest.mark.parametrize("question", ["alternatives", "curve", "explain"])
def test_nothing_that_the_solver_claims_is_refuted(question):
    for seed, kind in enumerate(["integer", "cents", "near ties", "some zero"] * 5):
        instance, rules, asked = several.random_case(seed, kind, question)
        result = mincover.solve(instance, **rules, **asked)
        tables = {"details": result.details(), "assignment": result.assignment_rows()}
        assert "refuted" not in verdicts(instance, rules, result.to_dict() | tables).values(), seed


def test_under_any_rules_a_false_optimum_is_refuted_and_a_true_one_is_not():
    for seed in range(150):
        instance, rules = oracle.random_case(seed, sets=(2, 9))
        stated = oracle.Statement(instance, rules)
        choices, best = stated.every_choice(), stated.enumerated_optimum()
        values = stated.objectives(choices)
        for at in np.random.default_rng(seed).permutation(np.flatnonzero(~np.isnan(values)))[:2]:
            result = {"sets": np.flatnonzero(choices[at]).tolist(), "status": "optimal"}
            is_refuted = verdicts(instance, rules, result)["status"] == "refuted"
            assert is_refuted == (values[at] != pytest.approx(best, rel=1e-9)), seed
